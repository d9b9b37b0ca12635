//! One plan for many structures, such as the event trees of a plant.
//!
//! One diagram of them all would be far too large, so each has its own. Those that differ only in which event is which,
//! as the trees for earthquakes of several sizes do, are solved once and share the tape.

use foldhash::HashMap;

use super::{Plan, Structure};
use crate::base::{Budget, Result};
use crate::run::Pool;

impl Plan {
    /// Leaves each structure with the tape that [`Plan::tape`] would give it, where it is like another.
    pub(crate) fn share_tapes(pool: &Pool, structures: &[&Structure], budget: &Budget) -> Result<()> {
        let forms = pool.map(structures, |it| Ok(it.circuit.form()))?;
        let (mut families, mut by_key) =
            (Vec::<(usize, Vec<(usize, Vec<u32>)>)>::new(), HashMap::<u64, Vec<usize>>::default());
        for (place, (structure, form)) in structures.iter().zip(&forms).enumerate() {
            budget.cancel.check()?;
            let likeness =
                |first: usize| structures[first].circuit.likeness(&forms[first], (&structure.circuit, form));
            let candidates = by_key.entry(form.key).or_default();
            match candidates.iter().find_map(|&it| Some((it, likeness(families[it].0)?))) {
                Some((family, images)) => families[family].1.push((place, images)),
                None => {
                    candidates.push(families.len());
                    families.push((place, Vec::new()));
                }
            }
        }
        families.retain(|it| !it.1.is_empty());
        let solve = |(first, others): &(usize, Vec<(usize, Vec<u32>)>)| {
            if let Some(solution) = Self::tape(structures[*first], budget)? {
                others
                    .iter()
                    .for_each(|(place, images)| structures[*place].adopt(solution.with_variables(images)));
            }
            Ok(())
        };
        pool.map(&families, solve).map(drop)
    }
}

//! However many truncations are cut, no state of the event is left out.

use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::{Envelope, Form};
use crate::base::{Budget, Cancel, Nodes, Probability, Seats};
use crate::circuit::random::{VARIABLES, is_true, random_circuit};
use crate::sets::{DrawnSet, Member, SetSampler};

#[test]
fn every_state_of_the_event_holds_a_set() {
    let budget = Budget::new(Nodes::Limit(1 << 24), Seats::new(1), Cancel::default());
    let mut excluding = 0;
    for seed in 0..600 {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let circuit = random_circuit(rng, seed % 2 == 1);
        let mut draw = |_| Probability::of_failure(10f64.powf(rng.random_range(-3.0..0.0))).unwrap();
        let probabilities: Vec<Probability> = (0..VARIABLES).map(&mut draw).collect();
        let table: Vec<bool> = (0..1 << VARIABLES).map(|state| is_true(&circuit, state)).collect();
        for (form, cutoff) in [Form::Sets, Form::Function]
            .into_iter()
            .flat_map(|it| [0.1, 1e-3, 1e-5, 0.0].map(|cutoff| (it, cutoff)))
        {
            let envelope =
                Envelope::by(&circuit, &probabilities, Some(0), &mut budget.meter(), |builder, root| {
                    Ok((builder.pass(form, root, cutoff)?, true))
                });
            let (sets, mut counts) = (SetSampler::new(&envelope.unwrap().family, &probabilities), Vec::new());
            for first in (0..table.len()).step_by(64) {
                let has =
                    |member: Member, state: usize| (state >> member.variable() & 1 == 1) != member.works();
                let holds = |member| (0..64).map(|lane| u64::from(has(member, first + lane)) << lane).sum();
                sets.count(&mut DrawnSet::default(), u64::MAX, holds, |count| counts.push(count));
            }
            assert!(
                table.iter().zip(&counts).all(|(&is_in, &count)| count >= 1.0 || !is_in),
                "{seed} {form:?} {cutoff}"
            );
            excluding += usize::from(counts.contains(&0.0));
        }
    }
    // The empty set alone would pass too.
    assert!(excluding > 2400, "{excluding}");
}

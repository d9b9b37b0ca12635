//! Splits a family into the sets that lie within a few variables, and those that reach beyond them.

use super::{EMPTY_SET, FIRST_MEMBER, Family, Member, NO_SET, Term};
use crate::base::{List, Metered};

/// The most sets that are listed on the way.
const MAX_LISTED: usize = 1 << 20;

impl Family {
    fn members(&self) -> impl Iterator<Item = Member> {
        (0..self.first_term - FIRST_MEMBER).map(Member)
    }

    /// The sets of up to 16 `variables` alone. For each, the mask has a bit for its failure and one for its working.
    /// None if there are too many.
    pub(crate) fn sets_within(&self, variables: &[usize]) -> Option<Vec<u32>> {
        let bit = |it: Member| {
            Some(1 << (2 * variables.iter().position(|&own| own == it.variable())? as u32 + it.0 % 2))
        };
        let (mut lists, mut listed) = (vec![Vec::new(), vec![0u32]], 0);
        lists.extend(self.members().map(|it| Vec::from_iter(bit(it))));
        for term in self.terms.iter() {
            let [factor, high, low] = [term.factor, term.high, term.low].map(|it| &lists[it as usize]);
            listed += factor.len() * high.len() + low.len();
            if listed > MAX_LISTED {
                return None;
            }
            lists.push(
                factor
                    .iter()
                    .flat_map(|a| high.iter().map(move |b| a | b))
                    .chain(low.iter().copied())
                    .collect(),
            );
        }
        Some(lists.swap_remove(self.root as usize))
    }

    /// The sets that have some other variable, and of the [rest](Self::sets_within) those that are `kept`.
    pub(crate) fn beyond(&self, variables: &[usize], kept: &[u32]) -> Metered<Self> {
        let mut terms = List::default();
        self.terms.iter().try_for_each(|&it| terms.push(it))?;
        let mut join = |factor: u32, high: u32, low: u32| -> Metered<u32> {
            if factor == NO_SET || high == NO_SET {
                return Ok(low);
            }
            terms.push(Term { factor, high, low })?;
            Ok(self.first_term + terms.len() as u32 - 1)
        };
        // By part: its sets within, and its sets beyond.
        let mut sides = vec![(NO_SET, NO_SET), (EMPTY_SET, NO_SET)];
        sides.extend(self.members().map(|it| match FIRST_MEMBER + it.0 {
            part if variables.contains(&it.variable()) => (part, NO_SET),
            part => (NO_SET, part),
        }));
        for (part, term) in (self.first_term..).zip(self.terms.iter()) {
            let [factor, high, low] = [term.factor, term.high, term.low].map(|it| sides[it as usize]);
            sides.push(match join(factor.0, high.0, low.0)? {
                NO_SET => (NO_SET, part),
                within => {
                    let rest = join(factor.0, high.1, low.1)?;
                    (within, join(factor.1, term.high, rest)?)
                }
            });
        }
        let mut root = sides[self.root as usize].1;
        for &mask in kept {
            let bits = (0..2 * variables.len() as u32).filter(|bit| mask >> bit & 1 == 1);
            let mut members = bits.map(|bit| FIRST_MEMBER + 2 * variables[bit as usize / 2] as u32 + bit % 2);
            let set = members.try_fold(EMPTY_SET, |set, member| join(member, set, NO_SET))?;
            root = join(set, EMPTY_SET, root)?;
        }
        Ok(Self { first_term: self.first_term, terms, root })
    }
}

//! How a family's mass depends on each member, and the family that draws sets for their members' sake.

use super::{EMPTY_SET, FIRST_MEMBER, Family, Member, NO_SET, Term};
use crate::base::{List, Metered};

impl Family {
    /// The empty set alone, which every state holds.
    pub(crate) fn of_empty_set(variables: usize) -> Self {
        Self { first_term: FIRST_MEMBER + 2 * variables as u32, terms: List::default(), root: EMPTY_SET }
    }

    /// The [`sum`](Self::sum), and by member its derivative in that member's weight.
    pub(crate) fn sum_with_slopes(&self, weight: impl Fn(Member) -> f64) -> Metered<(f64, Vec<f64>)> {
        let sums =
            self.fold_all([0.0, 1.0], weight, |factor, high, low| (factor * high + low).min(f64::MAX))?;
        let mut slopes = vec![0.0f64; self.size()];
        slopes[self.root as usize] = 1.0;
        for (index, term) in self.terms.iter().enumerate().rev() {
            let own = slopes[self.first_term as usize + index].min(f64::MAX);
            slopes[term.factor as usize] += own * sums[term.high as usize];
            slopes[term.high as usize] += own * sums[term.factor as usize];
            slopes[term.low as usize] += own;
        }
        Ok((sums[self.root as usize], slopes[FIRST_MEMBER as usize..self.first_term as usize].to_vec()))
    }

    /// Each set once for each of its members, with that member marked. Of n variables, the marked copy of the
    /// i-th is the (n + i)-th. This is the product rule, term by term.
    pub(crate) fn marked(&self) -> Metered<Self> {
        let members = self.first_term - FIRST_MEMBER;
        let (first_term, mut terms) = (self.first_term + members, List::default());
        let plain = |part: u32| if part < self.first_term { part } else { part + members };
        for it in self.terms.iter() {
            terms.push(Term { factor: plain(it.factor), high: plain(it.high), low: plain(it.low) })?;
        }
        let mut marked = vec![NO_SET; FIRST_MEMBER as usize];
        marked.extend(self.first_term..first_term);
        for it in self.terms.iter() {
            let mut low = marked[it.low as usize];
            for [factor, high] in
                [[plain(it.factor), marked[it.high as usize]], [marked[it.factor as usize], plain(it.high)]]
            {
                if factor != NO_SET && high != NO_SET {
                    terms.push(Term { factor, high, low })?;
                    low = first_term + terms.len() as u32 - 1;
                }
            }
            marked.push(low);
        }
        Ok(Self { first_term, terms, root: marked[self.root as usize] })
    }
}

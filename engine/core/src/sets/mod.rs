//! Families of minimal sets: cuts, paths and prime implicants. They are counted, summed and walked without
//! being listed.

mod bounds;
mod envelope;
mod likeliest;
mod marked;
mod polynomial;
mod set_sampler;
mod split;
mod walk;

use bytemuck::{Pod, Zeroable};

pub(crate) use bounds::union_from_below;
pub(crate) use envelope::Envelope;
pub(crate) use likeliest::Likeliest;
pub(crate) use polynomial::Expansion;
pub use polynomial::Polynomial;
pub(crate) use set_sampler::{DrawnSet, SetSampler};
pub(crate) use walk::{Limits, Walk};

use crate::base::{Halt, List, Meter, Metered, Pages, Probability};
use crate::circuit::Literal;

/// What to derive from a function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// The least sets of failures that make it true, when all else works.
    Failures,
    /// The least sets of working components that make it true, when all else has failed.
    Survivals,
    /// The least sets of either that make it true, whatever the rest do.
    Implicants,
}

/// A variable in one state: twice the variable, and one more if it works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Member(pub(crate) u32);

impl Member {
    pub(crate) fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub(crate) fn works(self) -> bool {
        self.0 % 2 == 1
    }

    pub(crate) fn probability(self, probabilities: &[Probability]) -> Probability {
        let own = probabilities[self.variable()];
        if self.works() { own.complement() } else { own }
    }
}

/// Every union of a set of `factor` with one of `high`, and the sets of `low`. The factor is one member, or all
/// of a module's sets, which is what keeps a family of billions small.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Term {
    pub(crate) factor: u32,
    pub(crate) high: u32,
    pub(crate) low: u32,
}

const NO_SET: u32 = Literal::FALSE.index() as u32;
pub(crate) const EMPTY_SET: u32 = Literal::TRUE.index() as u32;
const FIRST_MEMBER: u32 = 2;

/// Parts are numbered: no set, the empty set, each member alone, and then the terms, each after its own parts.
pub(crate) struct Family {
    pub(crate) first_term: u32,
    pub(crate) terms: List<Term>,
    pub(crate) root: u32,
}

/// What was found before the work ran out stands.
fn spare(outcome: Metered<()>) -> Metered<()> {
    outcome.or_else(|halt| if matches!(halt, Halt::Steps | Halt::Nodes) { Ok(()) } else { Err(halt) })
}

impl Family {
    fn term(&self, part: u32) -> Option<Term> {
        part.checked_sub(self.first_term).map(|index| self.terms[index as usize])
    }

    pub(crate) fn size(&self) -> usize {
        self.first_term as usize + self.terms.len()
    }

    /// A value for every part. `term` takes those of the factor, the high part and the low part.
    fn fold_all<T: Pod>(
        &self,
        ends: [T; 2],
        mut member: impl FnMut(Member) -> T,
        mut term: impl FnMut(T, T, T) -> T,
    ) -> Metered<Pages<T>> {
        let mut pages = Pages::zeroed(self.size())?;
        let values = &mut *pages;
        values[..2].copy_from_slice(&ends);
        (FIRST_MEMBER..self.first_term)
            .for_each(|part| values[part as usize] = member(Member(part - FIRST_MEMBER)));
        for (part, it) in (self.first_term as usize..).zip(self.terms.iter()) {
            values[part] =
                term(values[it.factor as usize], values[it.high as usize], values[it.low as usize]);
        }
        Ok(pages)
    }

    pub(crate) fn fold<T: Pod>(
        &self,
        ends: [T; 2],
        member: impl FnMut(Member) -> T,
        term: impl FnMut(T, T, T) -> T,
    ) -> Metered<T> {
        Ok(self.fold_all(ends, member, term)?[self.root as usize])
    }

    /// Over the sets, of the product of their members' weights.
    pub(crate) fn sum(&self, weight: impl Fn(Member) -> f64) -> Metered<f64> {
        self.fold(
            [0.0, 1.0],
            weight,
            |factor, high, low| if factor == 0.0 || high == 0.0 { low } else { factor * high + low },
        )
    }

    /// None from 2^64 − 1 on.
    pub(crate) fn count(&self) -> Metered<Option<u64>> {
        let count =
            self.fold([0u64, 1], |_| 1, |factor, high, low| factor.saturating_mul(high).saturating_add(low))?;
        Ok((count < u64::MAX).then_some(count))
    }

    /// Each size up to `most` that some set has, with the number of those sets.
    pub(crate) fn count_by_order(&self, most: usize, meter: &mut Meter) -> Metered<Vec<(usize, f64)>> {
        // A part's counts are a run of `counts`: its start, its least size, and the size past its greatest.
        let mut counts: List<f64> = List::default();
        counts.push(1.0)?;
        let mut outcome = Ok(());
        let mut combine = |[f, f0, f1]: [usize; 3], [h, h0, h1]: [usize; 3], [l, l0, l1]: [usize; 3]| {
            let joined = if f0 < f1 && h0 < h1 { f0 + h0..f1 + h1 - 1 } else { 0..0 };
            let runs = || [joined.clone(), l0..l1].into_iter().filter(|run| !run.is_empty());
            let end = runs().map(|run| run.end).max().unwrap_or(0).min(most.saturating_add(1));
            let (start, least) = (counts.len(), runs().map(|run| run.start).min().unwrap_or(0).min(end));
            meter.spend((end - least + (f1 - f0) * (h1 - h0)) / 8)?;
            counts.extend_by(end - least)?;
            let (done, own) = counts.split_at_mut(start);
            own.fill(0.0);
            (l0..l1.min(end)).for_each(|size| own[size - least] = done[l + size - l0]);
            for a in f0..f1 {
                (h0..h1.min(end.saturating_sub(a)))
                    .for_each(|b| own[a + b - least] += done[f + a - f0] * done[h + b - h0]);
            }
            Ok([start, least, end])
        };
        let [start, least, end] = self.fold(
            [[0, 0, 0], [0, 0, 1]],
            |_| [0, 1, 2],
            |factor, high, low| {
                outcome
                    .and_then(|()| combine(factor, high, low))
                    .map_err(|halt| outcome = Err(halt))
                    .unwrap_or([0; 3])
            },
        )?;
        outcome?;
        Ok((least..end)
            .zip(counts[start..].iter().copied())
            .filter(|&(size, count)| size <= most && count > 0.0)
            .collect())
    }
}

//! The universal generating function: a distribution over levels of performance, and its compositions.

use crate::base::MIN_POSSIBLE;
use crate::model::Flow;

/// Levels that differ by less than this share are one, and take the lower value.
const TOLERANCE: f64 = 1e-12;

/// Each level with its probability, rising.
#[derive(Clone, Debug, Default)]
pub(crate) struct Levels(pub(crate) Vec<(f64, f64)>);

pub(crate) fn are_one(lower: f64, higher: f64) -> bool {
    higher - lower <= TOLERANCE * higher
}

impl Levels {
    pub(crate) fn certain(level: f64) -> Self {
        Self(vec![(level, 1.0)])
    }

    /// From possible terms in any order. The sort is quick on runs that are in order.
    ///
    /// Terms that have underflowed are dropped, but for the lowest level and the highest. Those two say whether a
    /// demand can be missed, and whether it can be met.
    pub(crate) fn merged(mut terms: Vec<(f64, f64)>) -> Self {
        let mut lost = [f64::INFINITY, f64::NEG_INFINITY];
        terms.retain(|term| {
            if term.1 == 0.0 {
                lost = [lost[0].min(term.0), lost[1].max(term.0)];
            }
            term.1 > 0.0
        });
        if lost[0] <= lost[1] {
            let is_beyond = [terms.iter().all(|it| lost[0] < it.0), terms.iter().all(|it| lost[1] > it.0)];
            terms.extend(lost.into_iter().zip(is_beyond).filter(|it| it.1).map(|it| (it.0, MIN_POSSIBLE)));
        }
        terms.sort_by(|a, b| a.0.total_cmp(&b.0));
        terms.dedup_by(|next, kept| are_one(kept.0, next.0) && (kept.1 += next.1, true).1);
        Self(terms)
    }

    /// The terms that [`compose`](Self::compose) goes through.
    pub(crate) fn cost(&self, flow: &Flow, other: &Self) -> usize {
        if *flow == Flow::Sum {
            self.0.len().saturating_mul(other.0.len())
        } else {
            self.0.len() + other.0.len()
        }
    }

    /// Of two independent ones.
    pub(crate) fn compose(&self, flow: &Flow, other: &Self) -> Self {
        let mut terms = Vec::with_capacity(self.cost(flow, other));
        match flow {
            Flow::Sum => {
                let (few, many) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
                for a in &few.0 {
                    terms.extend(many.0.iter().map(|b| (a.0 + b.0, a.1 * b.1)));
                }
            }
            Flow::Maximum => extreme(self.0.iter(), other.0.iter(), |a, b| a <= b, &mut terms),
            _ => {
                extreme(self.0.iter().rev(), other.0.iter().rev(), |a, b| a >= b, &mut terms);
                terms.reverse();
            }
        }
        Self::merged(terms)
    }
}

/// A level is the result when the other's is one of those that came before it. Nothing is subtracted.
fn extreme<'a, I: Iterator<Item = &'a (f64, f64)>>(
    a: I,
    b: I,
    is_first: fn(f64, f64) -> bool,
    terms: &mut Vec<(f64, f64)>,
) {
    let (mut sides, mut passed) = ([a.peekable(), b.peekable()], [0.0; 2]);
    loop {
        let side = match sides.each_mut().map(|side| side.peek().map(|term| term.0)) {
            [Some(a), Some(b)] => usize::from(!is_first(a, b)),
            [a, _] => usize::from(a.is_none()),
        };
        let Some(&(level, chance)) = sides[side].next() else { return };
        if passed[1 - side] > 0.0 {
            terms.push((level, chance * passed[1 - side]));
        }
        passed[side] += chance;
    }
}

//! How much of an output's probability the listed sets hold.

use super::{MinimalSets, SetKind};
use crate::base::{Interval, Metered, Probability, Range};
use crate::plan::Plan;
use crate::sets::Member;

/// The union is taken of the first sets, up to this many members in all. Of the rest, only the sum is known.
const MAX_MEMBERS: usize = 50_000;

/// Both hold for certain. They are of failure for cuts, and of success for paths.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    /// That the outcome occurs, with one of the listed sets.
    pub probability: Interval,
    /// That over the outcome's probability. None if the outcome is impossible.
    pub share: Option<Interval>,
}

/// The sets that were listed so far.
#[derive(Default)]
pub(super) struct Listed {
    pub(super) count: u64,
    first: Vec<Vec<Member>>,
    members: usize,
    /// The sum of the probabilities of the others.
    rest: f64,
}

impl Listed {
    pub(super) fn add(&mut self, set: Vec<Member>, probability: f64) {
        (self.count, self.members) = (self.count + 1, self.members + set.len());
        if self.members <= MAX_MEMBERS {
            self.first.push(set)
        } else {
            self.rest += probability.max(f64::MIN_POSITIVE)
        }
    }
}

impl MinimalSets {
    pub(super) fn cover(&self) -> Metered<Coverage> {
        let (problem, budget, listed) = (&self.problem, &self.budget, &self.listed);
        let (circuit, of_success) = (&problem.structure.circuit, self.kind.is_of_success());
        let whole = Plan::bounds(problem, self.solution.as_deref(), budget)?.negated_if(of_success);
        // Where logic negates, a further failure may undo a cut.
        let is_enough = circuit.coherent_outputs()[0] || !matches!(self.kind, SetKind::Cuts | SetKind::Paths);
        if is_enough && self.count == Some(listed.count) && self.limits == Default::default() {
            return Ok(Coverage { probability: whole.interval(), share: Some(Interval::point(1.0)) });
        }
        let mut part = Plan::any_of(problem, &listed.first, None, budget)?;
        if !is_enough {
            let both = Plan::any_of(problem, &listed.first, Some(circuit.outputs[0] ^ of_success), budget)?;
            part = both.within(Range { low: Probability::WORKING, ..part });
        }
        if listed.rest > 0.0 {
            // The margin is far above the rounding of the sum.
            part.high = part.high.complement().less(listed.rest * 1.0001).complement().rounded_up(0);
        }
        let (mut part, mut whole) = (part.interval(), whole.interval());
        (part.high, whole.low) = (part.high.min(whole.high), whole.low.max(part.low));
        let share = (whole.high > 0.0).then(|| Interval {
            low: (part.low / whole.high).next_down().max(0.0),
            high: (part.high / whole.low).next_up().min(1.0),
        });
        Ok(Coverage { probability: part, share })
    }
}

//! Bounds from only the short or the probable cuts.

use super::{Bounder, Direction, Rule};
use crate::base::{MIN_EXACT, Meter, Metered, Probability, Range, UNDERFLOW_BOUND};
use crate::plan::Plan;
use crate::sets::{Family, Limits};

const MAX_KEPT: usize = 200_000;

impl Bounder<'_> {
    pub(super) fn truncate(&mut self, cuts: &Family, limits: Limits, meter: &mut Meter) -> Metered<()> {
        let mut walk = self.walk(cuts, limits, false)?;
        let (mut kept, mut count, mut sum) = (Vec::new(), 0, 0.0);
        while let Some((members, probability)) = walk.next(cuts, meter)? {
            (count, sum) = (count + 1, sum + probability);
            if count <= MAX_KEPT {
                kept.push(members);
            }
        }
        // Where the long cuts were never found, each of them needs that many failures.
        let unfound =
            limits.order.filter(|_| self.found.cuts.is_none()).map_or(0.0, |it| self.more_failures_than(it));
        let most = self.range.interval().high;
        let error = match (walk.dropped + unfound).min(if unfound > 0.0 { most } else { 1.0 }) {
            ..MIN_EXACT if self.found.cuts != Some(count as f64) => UNDERFLOW_BOUND,
            error => error,
        };
        (self.found.kept, self.found.truncation_error) = (Some(count as f64), Some(error));
        self.add(Rule::TruncatedRareEvent, Direction::Either, sum);
        if count > MAX_KEPT {
            self.found
                .omissions
                .push(format!("the lower bound from truncation takes at most {MAX_KEPT} cuts; keep fewer"));
            return Ok(());
        }
        let union = Plan::exactly_any_of(self.problem, &kept, &self.budget)?;
        self.range.low = self.range.low.max(Range::of_exact(union, self.problem.probabilities.len()).low);
        // No more can be lost than lies between the kept cuts and the upper bound.
        let lower = union.failed;
        let error = if unfound > 0.0 { error.min((most - lower).max(UNDERFLOW_BOUND)) } else { error };
        self.found.truncation_error = Some(error);
        self.add(Rule::Truncation, Direction::Lower, lower);
        self.add(Rule::TruncationWithError, Direction::Upper, lower + error);
        Ok(())
    }

    fn more_failures_than(&self, most: usize) -> f64 {
        let probabilities = &self.problem.probabilities;
        // Entry k: at least k have failed.
        let mut at_least = vec![0.0; most.min(probabilities.len()).min(1000) + 2];
        at_least[0] = 1.0;
        for Probability { failed, working } in probabilities {
            (1..at_least.len())
                .rev()
                .for_each(|k| at_least[k] = failed * at_least[k - 1] + working * at_least[k]);
        }
        at_least[at_least.len() - 1]
    }
}

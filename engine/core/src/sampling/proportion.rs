//! What direct and dagger sampling share: the estimate is the share of trials that failed.

use crate::base::{Estimate, EstimateKind, Interval, Method, Probability};
use crate::executor::cpu::Counts;

pub(super) fn merge(total: &mut Counts, next: &Counts) {
    total.tiles += next.tiles;
    total.failures += next.failures;
    total.squares += next.squares;
}

pub(super) struct Proportion {
    failures: u64,
    successes: u64,
    pub(super) trials: f64,
    /// The count of the rarer outcome. Intervals are worked out for it, where the digits are.
    pub(super) events: f64,
}

impl Proportion {
    pub(super) fn new(counts: &Counts, trials_per_tile: u64) -> Self {
        let trials = counts.tiles * trials_per_tile;
        let (failures, successes) = (counts.failures, trials - counts.failures);
        Self { failures, successes, trials: trials as f64, events: failures.min(successes) as f64 }
    }

    /// The variance of the proportion of independent trials, if the event has this probability.
    pub(super) fn binomial_variance(&self, probability: f64) -> f64 {
        probability * (1.0 - probability) / self.trials
    }

    /// Both intervals are for the rarer outcome. When that was never seen, the variance reported is the largest
    /// that the interval allows, since zero would claim certainty.
    pub(super) fn estimate(
        &self,
        method: Method,
        variance: f64,
        interval: Interval,
        anytime: Interval,
    ) -> Estimate {
        let kind = match (self.failures, self.successes) {
            (0, _) => EstimateKind::UpperBound,
            (_, 0) => EstimateKind::LowerBound,
            _ => EstimateKind::Estimated,
        };
        let (unavailability, availability) = if self.failures <= self.successes {
            (interval, interval.complement())
        } else {
            (interval.complement(), interval)
        };
        Estimate {
            method,
            kind,
            probability: Probability {
                failed: self.failures as f64 / self.trials,
                working: self.successes as f64 / self.trials,
            },
            variance: if self.events == 0.0 {
                self.binomial_variance(interval.high.min(0.5))
            } else {
                variance
            },
            unavailability,
            availability,
            guaranteed: Interval::UNKNOWN,
            anytime: if self.failures <= self.successes { anytime } else { anytime.complement() },
        }
    }
}

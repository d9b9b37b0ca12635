//! Merges blocks in the order of their indices, and decides on that prefix when to stop. How the blocks were
//! shared among threads therefore changes nothing.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Stopping;
use super::stopping::MOST_TRIALS;
use crate::estimators::Estimator;
use crate::stats::Confidence;
use crate::{Estimate, Probability, StopReason, Update};

pub(super) struct Ledger<E: Estimator> {
    stopping: Stopping,
    confidence: Confidence,
    /// For each output, whether it has failed, if the logic alone settles that.
    constants: Vec<Option<bool>>,
    totals: Vec<E::Tally>,
    /// Runs of blocks that wait for an earlier one, by their first index.
    early: BTreeMap<u64, Vec<E::Tally>>,
    /// The output that was last found short of its precision, and most likely still is.
    laggard: usize,
    pub(super) merged: u64,
    pub(super) most_blocks: u64,
}

impl<E: Estimator> Ledger<E> {
    pub(super) fn new(estimator: &E, stopping: Stopping, constants: Vec<Option<bool>>) -> Self {
        let trials = stopping.trials.unwrap_or(MOST_TRIALS).max(estimator.least_trials().0);
        Self {
            stopping,
            confidence: Confidence::new(stopping.confidence),
            totals: vec![E::Tally::default(); constants.len()],
            constants,
            early: BTreeMap::new(),
            laggard: 0,
            merged: 0,
            most_blocks: trials.div_ceil(estimator.trials_per_block()),
        }
    }

    /// Takes the tallies of consecutive blocks from `first` on, one per output for each block.
    pub(super) fn enter(&mut self, estimator: &E, first: u64, tallies: Vec<E::Tally>) -> Option<StopReason> {
        self.early.insert(first, tallies);
        while let Some(tallies) = self.early.remove(&self.merged) {
            for block in tallies.chunks_exact(self.totals.len()) {
                self.totals.iter_mut().zip(block).for_each(|(total, tally)| E::merge(total, tally));
                self.merged += 1;
                if self.is_precise(estimator) {
                    return Some(StopReason::Precision);
                }
            }
        }
        (self.merged == self.most_blocks).then_some(StopReason::Trials)
    }

    fn is_precise(&mut self, estimator: &E) -> bool {
        let Some(target) = self.stopping.relative_error else { return false };
        let from_laggard = (self.laggard..self.totals.len()).chain(0..self.laggard);
        let mut sampled = from_laggard.filter(|&output| self.constants[output].is_none());
        let is_far =
            |&output: &usize| estimator.least_relative_error(&self.totals[output], self.confidence) > target;
        let laggard = (sampled.clone().find(is_far)).or_else(|| {
            sampled.find(|&output| !self.meets_target(estimator, &self.estimate(estimator, output)))
        });
        self.laggard = laggard.unwrap_or(0);
        laggard.is_none()
    }

    fn meets_target(&self, estimator: &E, estimate: &Estimate) -> bool {
        let may_stop = self.trials(estimator) >= estimator.least_trials().1;
        let errors = estimate.relative_error().zip(self.stopping.relative_error);
        errors.is_some_and(|(error, target)| error == 0.0 || (may_stop && error <= target))
    }

    fn trials(&self, estimator: &E) -> u64 {
        self.merged * estimator.trials_per_block()
    }

    fn estimate(&self, estimator: &E, output: usize) -> Estimate {
        match self.constants[output] {
            Some(failed) => Estimate::exact(Probability::certain(failed)),
            None => estimator.estimate(output, &self.totals[output], self.confidence),
        }
    }

    pub(super) fn update(&self, estimator: &E, elapsed: Duration, stop: Option<StopReason>) -> Update {
        let estimates: Vec<_> =
            (0..self.totals.len()).map(|output| self.estimate(estimator, output)).collect();
        let precise = estimates.iter().map(|estimate| self.meets_target(estimator, estimate)).collect();
        Update { estimates, precise, trials: self.trials(estimator), elapsed, stop }
    }
}

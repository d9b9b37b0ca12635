//! Merges blocks in the order of their indices, and decides on that prefix when to stop. How the blocks were
//! shared among threads therefore changes nothing.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::shards::{Shard, encode};
use super::stopping::MAX_TRIALS;
use super::{Answer, Start, Stopping};
use crate::base::stats::Confidence;
use crate::base::{Estimate, EstimateKind};
use crate::run::{Effort, Estimator, StopReason, Update};

/// With the last block on top, a shard fits the 4 MiB that clients take by default.
const SHARD_BYTES: usize = 2 << 20;

pub(super) struct OrderedMerge<E: Estimator> {
    stopping: Stopping,
    confidence: Confidence,
    answers: Vec<Answer>,
    deciding: usize,
    note: String,
    inexact_note: String,
    direct_work: Option<f64>,
    /// By output of the sampled circuit.
    pub(super) totals: Vec<E::Tally>,
    /// Runs of blocks that wait for an earlier one, by their first index.
    early: BTreeMap<u64, Vec<E::Tally>>,
    /// The output that was last found short of its precision, and most likely still is.
    laggard: usize,
    pub(super) merged: u64,
    pub(super) max_blocks: u64,
    /// If this is set, the blocks are written to it and not merged.
    recording: Option<Arc<Mutex<Shard>>>,
}

impl<E: Estimator> Clone for OrderedMerge<E> {
    fn clone(&self) -> Self {
        let (answers, note, totals) = (self.answers.clone(), self.note.clone(), self.totals.clone());
        let (inexact_note, early, recording) =
            (self.inexact_note.clone(), self.early.clone(), self.recording.clone());
        Self { answers, note, inexact_note, totals, early, recording, ..*self }
    }
}

impl<E: Estimator> OrderedMerge<E> {
    pub(super) fn new(estimator: &E, start: &Start<'_>) -> Self {
        let stopping = start.settings.stopping;
        let trials = stopping.trials.unwrap_or(MAX_TRIALS).max(estimator.min_trials().0);
        Self {
            stopping,
            confidence: Confidence::new(stopping.confidence),
            totals: vec![E::Tally::default(); start.circuit.outputs.len()],
            answers: start.answers.clone(),
            deciding: start.deciding,
            note: start.note.clone(),
            inexact_note: start.inexact_note.clone(),
            direct_work: start.direct_work,
            early: BTreeMap::new(),
            laggard: 0,
            merged: 0,
            recording: None,
            max_blocks: estimator.blocks_in_all().unwrap_or(trials.div_ceil(estimator.trials_per_block())),
        }
    }

    pub(super) fn recording(&self, blocks: Range<u64>, shard: Arc<Mutex<Shard>>) -> Self {
        Self { merged: blocks.start, max_blocks: blocks.end, recording: Some(shard), ..self.clone() }
    }

    pub(super) fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    /// Takes the tallies of consecutive blocks from `first` on, one per output for each block.
    pub(super) fn enter(&mut self, estimator: &E, first: u64, tallies: Vec<E::Tally>) -> Option<StopReason> {
        self.early.insert(first, tallies);
        while let Some(tallies) = self.early.remove(&self.merged) {
            for block in tallies.chunks_exact(self.totals.len()) {
                self.merged += 1;
                if let Some(mut shard) = self.recording.as_ref().map(|it| it.lock()) {
                    (shard.tallies, shard.blocks.end) =
                        (encode(block, std::mem::take(&mut shard.tallies)), self.merged);
                    if shard.tallies.len() >= SHARD_BYTES {
                        return Some(StopReason::Trials);
                    }
                    continue;
                }
                self.totals.iter_mut().zip(block).for_each(|(total, tally)| E::merge(total, tally));
                if self.is_precise(estimator) {
                    return Some(StopReason::Precision);
                }
            }
        }
        let reason = if estimator.blocks_in_all().is_some() { StopReason::Exact } else { StopReason::Trials };
        (self.merged == self.max_blocks).then_some(reason)
    }

    fn is_precise(&mut self, estimator: &E) -> bool {
        let Some(target) = self.stopping.relative_error else { return false };
        let mut outputs = (self.laggard..self.deciding).chain(0..self.laggard);
        let is_far = |&output: &usize| {
            matches!(self.answers[output], Answer::Sampled(index)
                if estimator.min_relative_error(index, &self.totals[index], self.confidence) > target)
        };
        let falls_short = |&output: &usize| {
            !matches!(self.answers[output], Answer::Known(_))
                && !self.meets_target(estimator, &self.estimate(estimator, output))
        };
        let laggard = outputs.clone().find(is_far).or_else(|| outputs.find(falls_short));
        self.laggard = laggard.unwrap_or(0);
        laggard.is_none()
    }

    fn meets_target(&self, estimator: &E, estimate: &Estimate) -> bool {
        let may_stop = self.trials(estimator) >= estimator.min_trials().1;
        (may_stop || estimate.kind == EstimateKind::Exact) && self.stopping.is_met_by(estimate)
    }

    fn trials(&self, estimator: &E) -> u64 {
        self.merged * estimator.trials_per_block()
    }

    fn estimate(&self, estimator: &E, output: usize) -> Estimate {
        self.answers[output].given(|index| estimator.estimate(index, &self.totals[index], self.confidence))
    }

    fn effort(&self, estimator: &E, output: usize, estimate: &Estimate) -> Option<Effort> {
        // A known result has had none of the trials.
        let Some(index) = self.answers[output].output() else { return Some(Effort::default()) };
        let spent = estimator.spent(index, &self.totals[index])?;
        let direct_variance =
            estimate.probability.failed * estimate.probability.working / spent.trials as f64;
        let variance_reduction = Some(direct_variance / estimate.variance)
            .filter(|ratio| estimate.kind == EstimateKind::Estimated && ratio.is_finite());
        let gain =
            variance_reduction.map(|it| it * (self.direct_work.unwrap_or(spent.direct_work) / spent.work));
        Some(Effort { trials: spent.trials, variance_reduction, gain, note: spent.note.into() })
    }

    pub(super) fn update(&self, estimator: &E, elapsed: Duration, stop: Option<StopReason>) -> Update {
        let estimates: Vec<_> =
            (0..self.answers.len()).map(|output| self.estimate(estimator, output)).collect();
        let precise = estimates.iter().map(|estimate| self.meets_target(estimator, estimate)).collect();
        let efforts =
            estimates.iter().enumerate().map(|(output, it)| self.effort(estimator, output, it)).collect();
        let (polynomials, note) = (Vec::new(), self.note.clone());
        Update {
            estimates,
            precise,
            polynomials,
            efforts,
            note,
            inexact_note: self.inexact_note.clone(),
            executor: ("cpu", String::new()),
            trials: self.trials(estimator),
            elapsed,
            stop,
        }
    }
}

//! An estimator turns blocks of trials into tallies that merge, and tallies into estimates.

use super::{Observer, Update};
use crate::base::stats::Confidence;
use crate::base::{Cancel, Estimate, Result};
use crate::executor::Offload;

/// A tally belongs to one output. Blocks are merged in the order of their indices.
pub(crate) trait Estimator: Send + Sync + 'static {
    type Tally: Clone + Default + Send + Sync + serde::Serialize + serde::de::DeserializeOwned;
    /// One thread's scratch memory.
    type Workspace: Send;

    fn trials_per_block(&self) -> u64;

    /// The fewest trials after which the error can be judged, and those after which it may stop the run.
    fn min_trials(&self) -> (u64, u64) {
        (0, 0)
    }

    /// Set by a method that is exact after this many blocks, and stops no sooner for trials or precision.
    fn blocks_in_all(&self) -> Option<u64> {
        None
    }

    fn workspace(&self) -> Self::Workspace;

    /// Fills one tally per output. They depend on the seed and the block, and on nothing else.
    fn run_block(
        &self,
        workspace: &mut Self::Workspace,
        seed: u64,
        block: u64,
        tallies: &mut [Self::Tally],
        cancel: &Cancel,
    ) -> Result<()>;

    /// For a method that has a kernel.
    fn offload(&self) -> Option<&dyn Offload<Self::Tally>> {
        None
    }

    fn merge(total: &mut Self::Tally, next: &Self::Tally);

    /// A cheap floor under the relative error, so that most blocks need no interval.
    fn min_relative_error(&self, output: usize, tally: &Self::Tally, confidence: Confidence) -> f64;

    fn estimate(&self, output: usize, tally: &Self::Tally, confidence: Confidence) -> Estimate;

    /// A run that reports more than its estimates does so here, from the tallies of the sampled outputs.
    fn publish(&self, _totals: &[Self::Tally], update: Update, observer: &Observer) {
        observer(Ok(update));
    }

    /// None if the trials are not random.
    fn spent(&self, _output: usize, _tally: &Self::Tally) -> Option<Spent<'_>> {
        None
    }
}

/// What went into one output's estimate. Work is counted, in units of about a nanosecond.
pub(crate) struct Spent<'a> {
    pub(crate) trials: u64,
    /// Of one trial, and of one by direct sampling.
    pub(crate) work: f64,
    pub(crate) direct_work: f64,
    pub(crate) note: &'a str,
}

//! Estimators turn blocks of trials into tallies that merge, and tallies into estimates.

mod bound;
mod choice;
mod coverage;
mod dagger;
mod destruction;
mod direct;
mod enumerate;
mod envelope;
pub(crate) mod exact;
mod inclusion_exclusion;
mod less_information;
mod one_batch;
mod order;
mod proportion;
pub(crate) mod scored;

use std::str::FromStr;

pub(crate) use one_batch::BatchEstimator;

use crate::device::Offload;
use crate::run::{Observer, Start};
use crate::stats::Confidence;
use crate::text::{quote, suggest};
use crate::{Cancel, Error, Estimate, Result, Update};

/// A tally belongs to one output. Blocks are merged in the order of their indices.
pub(crate) trait Estimator: Send + Sync + 'static {
    type Tally: Clone + Default + Send + Sync + serde::Serialize + serde::de::DeserializeOwned;
    /// One thread's scratch memory.
    type Workspace: Send;

    fn trials_per_block(&self) -> u64;

    /// The fewest trials after which the error can be judged, and those after which it may stop the run.
    fn least_trials(&self) -> (u64, u64) {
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
    fn least_relative_error(&self, output: usize, tally: &Self::Tally, confidence: Confidence) -> f64;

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

/// A way to answer a question.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    name: &'static str,
    pub(crate) approach: Approach,
    pub(crate) start: fn(Start<'_>) -> Result<()>,
}

/// What a method means to an analysis that goes beyond one probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Approach {
    /// The tape if it is affordable, and otherwise sampling.
    Either,
    Tape,
    /// Sampling by independent trials.
    Independent,
    Other,
}

const METHODS: [Method; 12] = [
    Method { name: "auto", approach: Approach::Either, start: exact::start_auto },
    Method { name: "exact", approach: Approach::Tape, start: exact::start_exact },
    Method { name: "enumerate", approach: Approach::Other, start: enumerate::start },
    Method { name: "inclusion-exclusion", approach: Approach::Other, start: inclusion_exclusion::start },
    Method { name: "sample", approach: Approach::Independent, start: choice::start_aloud },
    Method { name: "direct", approach: Approach::Independent, start: direct::start },
    Method { name: "dagger", approach: Approach::Other, start: dagger::start },
    Method { name: "bound", approach: Approach::Other, start: bound::start },
    Method { name: "coverage", approach: Approach::Other, start: coverage::start },
    Method { name: "destruction", approach: Approach::Other, start: destruction::start },
    Method { name: "less-information", approach: Approach::Other, start: less_information::start },
    Method { name: "envelope", approach: Approach::Other, start: envelope::start },
];

impl Method {
    pub(crate) fn direct() -> Self {
        METHODS[5]
    }

    pub(crate) fn sample() -> Self {
        METHODS[4]
    }

    /// Every method that makes no choice of another.
    pub fn distinct() -> impl Iterator<Item = Self> {
        METHODS.into_iter().filter(|method| !["auto", "sample"].contains(&method.name))
    }

    /// Whether it has a kernel, or may choose a method that has.
    pub(crate) fn has_kernel(self) -> bool {
        ["auto", "sample", "direct", "dagger", "enumerate"].contains(&self.name)
    }

    pub fn name(self) -> &'static str {
        self.name
    }
}

impl Default for Method {
    fn default() -> Self {
        METHODS[0]
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        METHODS.into_iter().find(|method| method.name == name).ok_or_else(|| {
            let names = METHODS.map(|method| method.name);
            let (known, hint) = (names.join(", "), suggest(name, names));
            Error::InvalidRequest(format!(
                "{} is not one of this engine's methods ({known}){hint}",
                quote(name)
            ))
        })
    }
}

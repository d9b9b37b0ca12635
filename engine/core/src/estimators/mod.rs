//! Estimators turn blocks of trials into tallies that merge, and tallies into estimates.

mod dagger;
mod direct;
mod proportion;

use std::str::FromStr;

use crate::run::Start;
use crate::stats::Confidence;
use crate::text::{quote, suggest};
use crate::{Cancel, Error, Estimate, Result};

/// A tally belongs to one output. Blocks are merged in the order of their indices.
pub(crate) trait Estimator: Send + Sync + 'static {
    type Tally: Clone + Default + Send;
    /// One thread's scratch memory.
    type Workspace: Send;

    fn trials_per_block(&self) -> u64;

    /// The fewest trials after which the error can be judged, and those after which it may stop the run.
    fn least_trials(&self) -> (u64, u64) {
        (0, 0)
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

    fn merge(total: &mut Self::Tally, next: &Self::Tally);

    /// A cheap floor under the relative error, so that most blocks need no interval.
    fn least_relative_error(&self, tally: &Self::Tally, confidence: Confidence) -> f64;

    fn estimate(&self, output: usize, tally: &Self::Tally, confidence: Confidence) -> Estimate;
}

/// A way to answer a question.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    name: &'static str,
    pub(crate) start: fn(Start<'_>) -> Result<()>,
}

const METHODS: [Method; 4] = [
    Method { name: "auto", start: direct::start },
    Method { name: "sample", start: direct::start },
    Method { name: "direct", start: direct::start },
    Method { name: "dagger", start: dagger::start },
];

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

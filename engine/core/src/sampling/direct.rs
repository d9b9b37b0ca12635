//! Direct Monte Carlo: independent trials, so the failures are binomial.

use super::proportion::{self, Proportion};
use crate::base::stats::{Confidence, anytime, clopper_pearson};
use crate::base::{Cancel, Estimate, Method, Result};
use crate::executor::Offload;
use crate::executor::cpu::{Counts, Independent, Sampler, Workspace};
use crate::run::{Estimator, Spent, Start};

pub(crate) struct Direct(pub(super) Sampler<Independent>);

pub(crate) fn start(start: Start<'_>) -> Result<()> {
    let direct = Direct::new(&start)?;
    start.run(direct)
}

impl Direct {
    pub(crate) fn new(start: &Start<'_>) -> Result<Self> {
        Sampler::new(&start.circuit, start.probabilities, start.pool.path(), &start.cancel).map(Self)
    }

    /// Of one trial.
    pub(crate) fn work(&self) -> f64 {
        self.0.work
    }
}

impl Estimator for Direct {
    type Tally = Counts;
    type Workspace = Workspace;

    fn trials_per_block(&self) -> u64 {
        self.0.trials_per_block()
    }

    fn workspace(&self) -> Workspace {
        self.0.workspace()
    }

    fn run_block(
        &self,
        space: &mut Workspace,
        seed: u64,
        block: u64,
        counts: &mut [Counts],
        cancel: &Cancel,
    ) -> Result<()> {
        self.0.run_block(space, seed, block, counts, cancel)
    }

    fn offload(&self) -> Option<&dyn Offload<Counts>> {
        Some(&self.0)
    }

    fn merge(total: &mut Counts, next: &Counts) {
        proportion::merge(total, next);
    }

    /// The normal interval, which is the narrower.
    fn min_relative_error(&self, _: usize, counts: &Counts, confidence: Confidence) -> f64 {
        let seen = Proportion::new(counts, self.0.trials_per_tile());
        confidence.z * (1.0 / seen.events - 1.0 / seen.trials).sqrt()
    }

    fn spent(&self, _: usize, counts: &Counts) -> Option<Spent<'_>> {
        Some(Spent {
            trials: counts.tiles * self.0.trials_per_tile(),
            work: self.work(),
            direct_work: self.work(),
            note: "",
        })
    }

    fn estimate(&self, _: usize, counts: &Counts, confidence: Confidence) -> Estimate {
        let seen = Proportion::new(counts, self.0.trials_per_tile());
        let variance = seen.binomial_variance(seen.events / seen.trials);
        let interval = clopper_pearson(seen.events, seen.trials, confidence);
        seen.estimate(
            Method::Direct,
            variance,
            interval,
            anytime::of_events(seen.events, seen.trials, confidence),
        )
    }
}

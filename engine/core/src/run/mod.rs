//! Runs a method on a problem and reports as it goes.

mod ledger;
mod pool;
mod sampling;
mod stopping;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use pool::Pool;
pub use stopping::Stopping;

use crate::estimators::Estimator;
use crate::{Cancel, Estimate, Method, Probability, Problem, Result, StopReason, Update, VectorPath};
use sampling::Sampling;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub stopping: Stopping,
    pub seed: u64,
    /// The most threads that the run may use at once. None means all of the pool's.
    pub threads: Option<NonZeroUsize>,
    /// The least time between two updates. The first and the last do not wait.
    pub pace: Duration,
}

type Observer = Box<dyn Fn(Result<Update>) + Send>;

impl Pool {
    /// Plans on the calling thread, starts the run and returns. `observer` is then called in order, on compute
    /// threads, and must not block. Its last call brings an error or an update with a reason for stopping.
    ///
    /// `cancel` must be this run's own, since the run sets it when it ends.
    pub fn estimate(
        &self,
        problem: &Problem,
        settings: Settings,
        cancel: Cancel,
        observer: impl Fn(Result<Update>) + Send + 'static,
    ) -> Result<()> {
        let started = Instant::now();
        let constants = problem.circuit.outputs.iter().map(|output| output.as_constant());
        if let Some(constants) = constants.collect::<Option<Vec<bool>>>() {
            observer(Ok(Update {
                estimates: constants
                    .iter()
                    .map(|&failed| Estimate::exact(Probability::certain(failed)))
                    .collect(),
                precise: vec![settings.stopping.relative_error.is_some(); constants.len()],
                trials: 0,
                elapsed: started.elapsed(),
                stop: Some(StopReason::Exact),
            }));
            return Ok(());
        }
        let observer = Box::new(observer);
        (settings.method.start)(Start {
            problem,
            path: self.path,
            cancel,
            pool: self,
            settings,
            started,
            observer,
        })
    }
}

/// What a method is given: enough to build its estimator, and the way to run it.
pub(crate) struct Start<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) path: VectorPath,
    pub(crate) cancel: Cancel,
    pool: &'a Pool,
    settings: Settings,
    started: Instant,
    observer: Observer,
}

impl Start<'_> {
    pub(crate) fn run(self, estimator: impl Estimator) -> Result<()> {
        self.cancel.check()?;
        let constants = self.problem.circuit.outputs.iter().map(|output| output.as_constant()).collect();
        let job =
            Sampling::new(estimator, self.settings, constants, self.started, self.cancel, self.observer);
        self.pool.submit(Arc::new(job), self.settings.threads.map_or(self.pool.threads(), NonZeroUsize::get));
        Ok(())
    }
}

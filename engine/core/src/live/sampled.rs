//! A reading of a model that has no exact solution.

use std::sync::mpsc;
use std::time::Duration;

use super::conditions::Overrides;
use super::{Bench, Case, Monitor, SEED};
use crate::base::{Error, Estimate, Result};
use crate::model::ElementId;
use crate::plan::{Plan, Problem};
use crate::run::{Settings, Stopping, Update};

/// The time limit of a reading.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);
pub(super) const PRECISION: f64 = 0.01;
const PACE: Duration = Duration::from_millis(200);

pub(super) struct Sampler<'a> {
    pub(super) monitor: &'a Monitor,
    pub(super) bench: Bench<'a>,
    pub(super) case: Case<'a>,
}

impl Sampler<'_> {
    pub(super) fn settings(&self, error: f64, patience: Duration) -> Result<Settings> {
        let stopping = Stopping::new(None, Some(error), Some(patience.as_secs_f64()), None)?.shared_by(1);
        Ok(Plan::untaped(stopping, SEED, PACE, self.bench.nodes))
    }

    /// What is certain is fixed, unless `is_free` accepts it.
    pub(super) fn problem(
        &self,
        outputs: &[ElementId],
        overrides: &Overrides,
        is_free: impl Fn(ElementId) -> bool,
    ) -> Result<Problem> {
        let (monitor, bench, conditioning) = (self.monitor, self.bench, self.case.conditioning);
        let posteriors = conditioning.posteriors(bench.compiled, overrides);
        let state = |id| {
            let probability = posteriors.get(&id).copied().unwrap_or_else(|| monitor.usual(id));
            probability.as_certain().filter(|_| !conditioning.dependent.contains(&id) && !is_free(id))
        };
        let base = bench.compiled.structure_with(outputs, monitor.hours, |id| Ok(state(id)), bench.cancel)?;
        let structure = conditioning.replace(base, state, bench.cancel)?;
        let probabilities = monitor.probabilities(&structure, &posteriors);
        Ok(Problem::new(outputs, monitor.hours, structure, probabilities))
    }

    /// Like [`estimates`](Self::estimates), but `interim` is first told what the plan can say at once.
    pub(super) fn promptly(
        &self,
        mut interim: impl FnMut(Vec<(Estimate, u64)>),
    ) -> Result<Vec<(Estimate, u64)>> {
        let (monitor, Case { overrides, conditioning }) = (self.monitor, self.case);
        let mut first = None;
        if conditioning.dependent.is_empty() {
            let posteriors = conditioning.posteriors(self.bench.compiled, overrides);
            let probabilities = monitor.probabilities(&monitor.free, &posteriors);
            first = monitor.plan.first_estimates(&probabilities, SEED, &self.bench.budget())?;
        }
        first.iter().cloned().for_each(&mut interim);
        let error = |it: &Estimate| it.relative_error().unwrap_or(f64::INFINITY);
        let no_wider = |mut all: Vec<(Estimate, u64)>| {
            for (own, first) in all.iter_mut().zip(first.iter().flatten()) {
                *own = if error(&first.0) < error(&own.0) { *first } else { *own };
            }
            all
        };
        self.estimates(PATIENCE, |all| interim(no_wider(all))).map(no_wider)
    }

    /// Each with its trials.
    pub(super) fn estimates(
        &self,
        patience: Duration,
        mut interim: impl FnMut(Vec<(Estimate, u64)>),
    ) -> Result<Vec<(Estimate, u64)>> {
        let (problem, (sender, updates)) =
            (self.problem(&self.monitor.outputs, self.case.overrides, |_| false)?, mpsc::channel());
        let (settings, Bench { pool, cancel, .. }) = (self.settings(PRECISION, patience)?, self.bench);
        std::thread::scope(|scope| {
            // A method that takes long to prepare has updates meanwhile.
            scope.spawn(move || {
                let failures = sender.clone();
                let started =
                    pool.estimate(&problem, settings, cancel, move |update| drop(sender.send(update)));
                started.unwrap_or_else(|error| drop(failures.send(Err(error))));
            });
            for update in updates {
                let Update { estimates, efforts, stop, .. } = update?;
                let trials =
                    |output: usize| efforts.get(output).and_then(Option::as_ref).map_or(0, |it| it.trials);
                let all =
                    estimates.into_iter().enumerate().map(|(output, it)| (it, trials(output))).collect();
                if stop.is_some() {
                    return Ok(all);
                }
                interim(all);
            }
            Err(Error::Cancelled)
        })
    }
}

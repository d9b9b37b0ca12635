//! A reading of a model that has no exact solution.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::conditions::Overrides;
use super::priorities::{LISTED, most_pressing};
use super::{Bench, Case, Monitor, Priorities, Priority, Reading, SEED};
use crate::analysis::sample_importance;
use crate::base::{Error, Estimate, Method, Probability, Result};
use crate::model::ElementId;
use crate::plan::Problem;
use crate::run::{Settings, Stopping, Update};

/// The time limit of a reading, and of each estimate behind its priorities.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);
const BRIEF: Duration = Duration::from_millis(500);
const PRECISION: f64 = 0.01;
const PACE: Duration = Duration::from_millis(200);
const MAX_RANKED: usize = 3;

pub(super) struct Sampler<'a> {
    pub(super) monitor: &'a Monitor,
    pub(super) bench: Bench<'a>,
    pub(super) case: Case<'a>,
}

impl Sampler<'_> {
    fn settings(&self, method: Method, patience: Duration) -> Result<Settings> {
        let stopping = Stopping::new(None, Some(PRECISION), Some(patience.as_secs_f64()), None)?.shared_by(1);
        Ok(Settings::new(method, stopping, SEED, PACE, self.bench.nodes))
    }

    fn problem(&self, outputs: &[ElementId], overrides: &Overrides) -> Result<Problem> {
        let (monitor, bench, conditioning) = (self.monitor, self.bench, self.case.conditioning);
        let posteriors = conditioning.posteriors(bench.compiled, overrides);
        let state = |id| {
            let probability = posteriors.get(&id).copied().unwrap_or_else(|| monitor.usual(id));
            probability.as_certain().filter(|_| !conditioning.dependent.contains(&id))
        };
        let base = bench.compiled.structure_with(outputs, monitor.hours, |id| Ok(state(id)), bench.cancel)?;
        let structure = conditioning.replace(base, state, bench.cancel)?;
        let probabilities = monitor.probabilities(&structure, &posteriors);
        Ok(Problem { outputs: outputs.to_vec(), hours: monitor.hours, structure, probabilities })
    }

    /// Each with its trials.
    pub(super) fn estimates(
        &self,
        patience: Duration,
        mut interim: impl FnMut(Vec<(Estimate, u64)>),
    ) -> Result<Vec<(Estimate, u64)>> {
        let (problem, (sender, updates)) =
            (self.problem(&self.monitor.outputs, self.case.overrides)?, mpsc::channel());
        let (settings, Bench { pool, cancel, .. }) = (self.settings(Method::Sample, patience)?, self.bench);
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

    pub(super) fn rank(&self, readings: &mut [Reading]) -> Result<()> {
        for index in most_pressing(readings, MAX_RANKED) {
            let output = self.monitor.outputs[index];
            let priorities = Priorities {
                restore: self.restore(output)?,
                protect: self.protect(output, &readings[index])?,
            };
            readings[index].priorities = Some(priorities);
        }
        Ok(())
    }

    fn briefly(&self, output: ElementId, overrides: &Overrides) -> Result<Estimate> {
        let (problem, settings) =
            (self.problem(&[output], overrides)?, self.settings(Method::Sample, BRIEF)?);
        Ok(self.bench.pool.estimate_once(&problem, settings, self.bench.cancel)?.estimates[0])
    }

    fn restore(&self, output: ElementId) -> Result<Vec<Priority>> {
        let (compiled, mut restore) = (self.bench.compiled, Vec::new());
        let under: Vec<_> = compiled.inputs(&[output]).collect();
        let is_under = |id: &ElementId| compiled.parts(id).iter().any(|it| under.binary_search(it).is_ok());
        for id in self.monitor.impaired(self.case).filter(is_under).take(2 * LISTED) {
            let estimate = self.briefly(output, &self.monitor.restored(compiled, self.case.overrides, id))?;
            let unavailability = estimate
                .relative_error()
                .map_or(estimate.unavailability.high, |_| estimate.probability.failed);
            restore.push(Priority { component: self.monitor.owners.of(id), unavailability });
        }
        restore.sort_by(|a, b| a.unavailability.total_cmp(&b.unavailability));
        restore.truncate(LISTED);
        Ok(restore)
    }

    /// The single points of failure, and then the components that direct sampling shows to matter.
    fn protect(&self, output: ElementId, reading: &Reading) -> Result<Vec<Priority>> {
        let (problem, (sender, rankings)) = (self.problem(&[output], self.case.overrides)?, mpsc::channel());
        if problem.structure.circuit.outputs[0].as_constant().is_some() {
            return Ok(Vec::new());
        }
        let components =
            problem.structure.components.iter().copied().zip(problem.probabilities.iter().copied());
        let settings = self.settings(Method::Direct, BRIEF)?;
        let start = problem.start(self.bench.pool, settings, self.bench.cancel, Arc::new(drop));
        sample_importance(start, &problem, components.collect(), move |ranking| drop(sender.send(ranking)))?;
        let last = rankings.into_iter().find(|it| !it.as_ref().is_ok_and(|it| it.update.stop.is_none()));
        let (ranking, total) = (last.ok_or(Error::Cancelled)??, reading.estimate.probability.failed);
        // Each with the least ratio that its interval allows, and its unavailability.
        let components =
            ranking.components.iter().filter(|it| !self.case.conditioning.is_choice(it.component));
        let mut measured: Vec<_> = components
            .filter_map(|it| Some((it.achievement.interval?.low, it.component, it.achievement.value * total)))
            .collect();
        // The causes of the larger sets are numbered later.
        for id in self.monitor.suspects(self.case).rev().take(LISTED) {
            let lost = self.briefly(output, &self.case.overrides.with(id, Probability::FAILED))?;
            measured.push((
                lost.unavailability.low / reading.estimate.unavailability.high,
                id,
                lost.probability.failed,
            ));
        }
        measured.retain(|it| it.0 > 1.0);
        measured.sort_by(|a, b| b.0.total_cmp(&a.0));
        let single = reading.single_points.as_deref().unwrap_or_default();
        let others = measured.into_iter().map(|(_, id, unavailability)| Priority {
            component: self.monitor.owners.of(id),
            unavailability: unavailability.min(1.0),
        });
        let first = single.iter().map(|&component| Priority { component, unavailability: 1.0 });
        Ok(first.chain(others.filter(|it| !single.contains(&it.component))).take(LISTED).collect())
    }
}

//! The priorities of an output that is sampled. They come from the same ask of the plan as importance, and leave out
//! whatever does not stand out from its noise.

use std::collections::BTreeSet;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::conditions::Overrides;
use super::priorities::{LISTED, leading, most_pressing};
use super::sampled::{PRECISION, Sampler};
use super::{Priorities, Priority, Reading};
use crate::base::{Error, Estimate, Probability, Result};
use crate::model::ElementId;
use crate::plan::{Plan, Problem};
use crate::sampling::effects::{Aim, Ranked};

const MAX_RANKED: usize = 3;
/// The time limits of an output's ranking, and of an estimate with one component changed.
const RANKING_LIMIT: Duration = Duration::from_secs(3);
const VARIANT_LIMIT: Duration = Duration::from_millis(500);
const RANKING_ERROR: f64 = 0.05;
/// The floors under Birnbaum's measure, as shares of Q, for what to restore and for what to protect.
const FLOORS: [f64; 2] = [0.01, 0.1];

/// A variable, its probability, and its Birnbaum's measure.
type Slope = (ElementId, Probability, f64);

impl Sampler<'_> {
    pub(super) fn rank(&self, readings: &mut [Reading]) -> Result<()> {
        let (monitor, case) = (self.monitor, self.case);
        let (evidence, impaired): (BTreeSet<_>, BTreeSet<_>) =
            monitor.impaired(case).partition(|id| case.is_evidence(id));
        // One that is known to work can still be lost.
        let is_up = |id: ElementId| {
            monitor.usual(id).as_certain().is_none()
                && case.overrides.probabilities.get(&id).is_some_and(|it| it.failed == 0.0)
        };
        for index in most_pressing(readings, MAX_RANKED) {
            let (output, reading) = (monitor.outputs[index], &readings[index]);
            let problem =
                self.problem(&[output], case.overrides, |id| impaired.contains(&id) || is_up(id))?;
            let slopes = self.slopes(&problem, &impaired)?;
            let mut restore = self.restore(output, &reading.estimate, &slopes, [&impaired, &evidence])?;
            if restore.is_empty() && reading.estimate.availability.high == 0.0 {
                restore = self.needed(output, impaired.iter().chain(&evidence).copied())?;
            }
            let protect = self.protect(output, reading, &slopes)?;
            readings[index].priorities = Some(Priorities { restore, protect });
        }
        Ok(())
    }

    fn is_component(&self, id: ElementId) -> bool {
        !self.case.conditioning.is_choice(id) && !self.bench.compiled.is_switch(id)
    }

    /// Of the variables whose failure clearly harms the output.
    fn slopes(&self, problem: &Problem, impaired: &BTreeSet<ElementId>) -> Result<Vec<Slope>> {
        if problem.structure.circuit.outputs[0].as_constant().is_some() {
            return Ok(Vec::new());
        }
        let variables =
            || problem.structure.components.iter().copied().zip(problem.probabilities.iter().copied());
        let weights = |(id, own): (ElementId, Probability)| {
            (
                if impaired.contains(&id) { own.failed } else { 0.0 },
                if self.is_component(id) { own.working } else { 0.0 },
            )
        };
        let (falls, rises) = variables().map(weights).unzip();
        let rankings =
            [Ranked { weights: falls, floor: FLOORS[0] }, Ranked { weights: rises, floor: FLOORS[1] }];
        let (settings, (sender, updates)) = (self.settings(RANKING_ERROR, RANKING_LIMIT)?, mpsc::channel());
        let start = problem.start(self.bench.pool, settings, self.bench.cancel, Arc::new(drop));
        let observer = Arc::new(move |update| drop(sender.send(update)));
        Plan::sample_effects(start, problem, &Aim { rankings, error: RANKING_ERROR }, observer)?;
        let last = updates.into_iter().find(|it| !it.as_ref().is_ok_and(|it| it.0.stop.is_none()));
        let slopes = variables().zip(last.ok_or(Error::Cancelled)??.1).map(|(it, [slope, ..])| (it, slope));
        let clear = slopes.filter(|(_, slope)| slope.value > 0.0 && !slope.is_within_noise());
        Ok(clear.map(|((id, own), slope)| (id, own, slope.value)).collect())
    }

    fn variant(&self, output: ElementId, overrides: &Overrides) -> Result<Estimate> {
        let problem = self.problem(&[output], overrides, |_| false)?;
        let settings = self.settings(PRECISION, VARIANT_LIMIT)?;
        Ok(self.bench.pool.estimate_once(&problem, settings, self.bench.cancel)?.estimates[0])
    }

    fn priority(&self, id: ElementId, unavailability: f64) -> Priority {
        Priority { component: self.monitor.owners.of(id), unavailability: unavailability.min(1.0) }
    }

    fn restore(
        &self,
        output: ElementId,
        now: &Estimate,
        slopes: &[Slope],
        [impaired, evidence]: [&BTreeSet<ElementId>; 2],
    ) -> Result<Vec<Priority>> {
        let (compiled, total) = (self.bench.compiled, now.probability.failed);
        let restored = |id| self.variant(output, &self.monitor.restored(compiled, self.case.overrides, id));
        let value =
            |it: Estimate| it.relative_error().map_or(it.unavailability.high, |_| it.probability.failed);
        let falls = slopes.iter().filter(|it| impaired.contains(&it.0)).map(|it| (it.0, it.1.failed * it.2));
        let mut restore = Vec::new();
        for (id, fall) in leading(falls.collect()) {
            // The remainder of a large fall would be mostly error.
            restore.push(
                self.priority(id, if fall < total / 3.0 { total - fall } else { value(restored(id)?) }),
            );
        }
        let under: Vec<_> = compiled.inputs(&[output]).collect();
        let is_under = |id: &&ElementId| compiled.parts(id).iter().any(|it| under.binary_search(it).is_ok());
        for &id in evidence.iter().filter(is_under).take(2 * LISTED) {
            let restored = Some(restored(id)?).filter(|it| is_clearly_below(it, now));
            restore.extend(restored.map(|it| self.priority(id, value(it))));
        }
        restore.sort_by(|a, b| a.unavailability.total_cmp(&b.unavailability));
        restore.truncate(LISTED);
        Ok(restore)
    }

    /// No one repair brings it back. With each as likely done as not, those that some recovery needs stand out.
    fn needed(&self, output: ElementId, impaired: impl Iterator<Item = ElementId>) -> Result<Vec<Priority>> {
        let own: Vec<_> = impaired.map(|id| (id, self.bench.compiled.parts(&id)[0])).collect();
        let variables: BTreeSet<_> = own.iter().map(|it| it.1).collect();
        let mut problem = self.problem(&[output], self.case.overrides, |id| variables.contains(&id))?;
        for (id, probability) in problem.structure.components.iter().zip(&mut problem.probabilities) {
            if variables.contains(id) {
                *probability = Probability { failed: 0.5, working: 0.5 };
            }
        }
        let slopes = self.slopes(&problem, &variables)?;
        let slope = |variable| slopes.binary_search_by_key(&variable, |it| it.0).ok().map(|it| slopes[it].2);
        let needed = own.into_iter().filter_map(|(id, variable)| Some((id, slope(variable)?)));
        Ok(leading(needed.collect()).into_iter().map(|it| self.priority(it.0, 1.0)).collect())
    }

    /// The single points of failure come first, as they are known for certain.
    fn protect(&self, output: ElementId, reading: &Reading, slopes: &[Slope]) -> Result<Vec<Priority>> {
        let (now, single) = (&reading.estimate, reading.single_points.as_deref().unwrap_or_default());
        let mut rises: Vec<_> = slopes
            .iter()
            .filter(|it| self.is_component(it.0))
            .map(|it| (it.0, it.1.working * it.2))
            .collect();
        // The causes of the larger sets are numbered later.
        for id in self.monitor.suspects(self.case).rev().take(LISTED) {
            let lost = self.variant(output, &self.case.overrides.with(id, Probability::FAILED))?;
            rises.extend(
                is_clearly_below(now, &lost)
                    .then_some((id, lost.probability.failed - now.probability.failed)),
            );
        }
        rises.retain(|it| it.1 > 0.0 && !single.contains(&self.monitor.owners.of(it.0)));
        let others =
            leading(rises).into_iter().map(|(id, rise)| self.priority(id, now.probability.failed + rise));
        let first = single.iter().map(|&component| Priority { component, unavailability: 1.0 });
        Ok(first.chain(others).take(LISTED).collect())
    }
}

fn is_clearly_below(lower: &Estimate, higher: &Estimate) -> bool {
    lower.unavailability.high < higher.unavailability.low || higher.availability.high < lower.availability.low
}

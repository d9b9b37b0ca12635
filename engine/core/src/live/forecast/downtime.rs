//! A forecast's mean unavailability, which gives its downtime. The points play no part in it where something ages.

use std::sync::Arc;

use super::Schedule;
use crate::analysis::time::{self, MAX_INSTANTS, Timeline, edges, integrate, interior, sample_mean};
use crate::base::{Error, Estimate, EstimateKind, Interval, Method, Probability, Result};
use crate::live::{Case, SEED, sampled};
use crate::model::ElementId;
use crate::plan::Structure;
use crate::run::Stopping;

/// About the nanoseconds that the exact integrals may take.
const MAX_WORK: usize = 5_000_000_000;
const PRECISION: f64 = 0.01;

type Points = [(f64, Vec<Estimate>)];

fn is_solved(estimate: &Estimate) -> bool {
    estimate.kind == EstimateKind::Exact || estimate.underflows()
}

impl Schedule<'_> {
    pub(super) fn stages(&self) -> Vec<f64> {
        edges(self.changes().chain([0.0, self.question.hours]))
    }

    fn instants(&self, max: usize) -> Result<Vec<f64>> {
        let mut instants = Vec::new();
        for stage in self.stages().windows(2) {
            let laws = self.ageing(stage[0]).map(|(_, law, age)| (law, age));
            instants.extend(time::instants(
                laws,
                [stage[0], stage[1]],
                max - instants.len(),
                self.bench.cancel,
            )?);
        }
        Ok(instants)
    }

    /// Where nothing ages, each value holds until the next planned change. Adding up the ends of the intervals allows
    /// for their sharing one seed.
    pub(super) fn stepwise_means(&self, points: &Points) -> Vec<Estimate> {
        let stages = self.stages();
        let mean = |&output: &usize| {
            let at = |hours: f64| &points[points.partition_point(|it| it.0 < hours)].1[output];
            let parts = || stages.windows(2).map(|it| ((it[1] - it[0]) / self.question.hours, at(it[0])));
            let sum = |of: &dyn Fn(&Estimate) -> f64| {
                parts().map(|(share, it)| share * of(it)).sum::<f64>().min(1.0)
            };
            let interval = |of: fn(&Estimate) -> Interval| Interval {
                low: sum(&|it| of(it).low),
                high: sum(&|it| of(it).high),
            };
            let weakest = parts().map(|it| it.1).find(|it| it.kind != EstimateKind::Exact).unwrap_or(at(0.0));
            let is_alike = parts().all(|it| it.1.kind == weakest.kind);
            let has_values = parts().all(|it| it.1.relative_error().is_some());
            Estimate {
                method: weakest.method,
                kind: match weakest.kind {
                    kind if is_alike => kind,
                    _ if parts().all(|it| is_solved(it.1))
                        && sum(&|it| it.probability.smaller()) > 1e-270 =>
                    {
                        EstimateKind::Exact
                    }
                    _ if has_values => EstimateKind::Estimated,
                    _ => EstimateKind::Unreliable,
                },
                probability: Probability {
                    failed: sum(&|it| it.probability.failed),
                    working: sum(&|it| it.probability.working),
                },
                variance: sum(&|it| it.variance.sqrt()).powi(2),
                unavailability: interval(|it| it.unavailability),
                availability: interval(|it| it.availability),
                guaranteed: Interval::UNKNOWN,
                anytime: interval(|it| it.anytime),
            }
        };
        self.question.outputs.iter().map(mean).collect()
    }

    pub(super) fn ageing_means(&mut self, points: &Points) -> Result<Vec<Estimate>> {
        let outputs = self.question.outputs;
        if points.iter().flat_map(|it| &it.1).any(|it| it.method == Method::Simulation) {
            return self.drawn_means();
        }
        let exact = match points.iter().flat_map(|it| &it.1).all(is_solved).then(|| self.exact_means()) {
            None | Some(Err(Error::OverBudget(_))) => vec![None; outputs.len()],
            Some(means) => means?,
        };
        let seconds = sampled::PATIENCE.as_secs_f64() / 2.0;
        let stopping = Stopping::new(None, Some(PRECISION), Some(seconds), None)?;
        let stopping = stopping.shared_by(exact.iter().filter(|it| it.is_none()).count().max(1));
        let settings = self.monitor.plan.settings(stopping, SEED, self.bench.nodes);
        let mean = |(&output, exact): (&usize, Option<Estimate>)| match exact {
            Some(mean) => Ok(mean),
            None => {
                let mut timeline = Outlook { schedule: self, output: self.monitor.outputs[output] };
                Ok(sample_mean(&mut timeline, &settings, &self.bench.budget())?.estimate)
            }
        };
        outputs.iter().zip(exact).map(mean).collect()
    }

    /// About the nanoseconds that one time takes.
    fn work(&self) -> Result<usize> {
        let (monitor, overrides) = (self.monitor, self.overrides(0.0)?);
        let conditioning = monitor.conditioning(self.bench.compiled, &overrides.failed)?;
        let solution =
            monitor.solution(self.bench, Case { overrides: &overrides, conditioning: &conditioning })?;
        let inputs = monitor.free.components.len() * if monitor.plan.tape().is_some() { 5 } else { 50 };
        let laws: usize = self.ageing(0.0).map(|it| it.1.terms()).sum();
        let entries = 4
            + 50 * monitor.groups.all.len()
            + laws
            + self.conditions.len()
            + self.question.outages.len()
            + monitor.outputs.len();
        Ok(2 * solution.map_or(0, |it| it.1.tape.slots()) + inputs + conditioning.work() + 150 * entries)
    }

    /// None for an integral that does not converge.
    fn exact_means(&mut self) -> Result<Vec<Option<Estimate>>> {
        let (outputs, mut left) = (self.question.outputs, MAX_WORK / self.work()?);
        // No piece takes fewer than 64 times.
        let edges = edges(self.instants(MAX_INSTANTS.min(left / 64))?.into_iter().chain(self.stages()));
        let mut underflows = vec![false; outputs.len()];
        let sums = integrate(&edges, 2 * outputs.len(), &mut |times| {
            let mut values = Vec::new();
            left = left.checked_sub(times.len()).ok_or(Error::OverBudget(String::new()))?;
            for time in times {
                let estimates = self.at(time.hours)?;
                for (estimate, underflows) in outputs.iter().map(|&it| &estimates[it]).zip(&mut underflows) {
                    if !is_solved(estimate) {
                        return Err(Error::OverBudget(String::new()));
                    }
                    *underflows |= estimate.underflows();
                    values.extend([estimate.unavailability.low, estimate.availability.low]);
                }
            }
            Ok(values)
        })?;
        let mean = |(sums, underflows): (&[Option<f64>], bool)| {
            let [failed, working] = [sums[0]?, sums[1]?].map(|it| (it / self.question.hours).min(1.0));
            Some(match (Probability { failed, working }, underflows) {
                (mean, false) if mean.smaller() == 0.0 => {
                    Estimate::exact(Probability::certain(working == 0.0))
                }
                (mean, _) => Estimate::uncertain(Method::Exact, mean),
            })
        };
        Ok(sums.chunks(2).zip(underflows).map(mean).collect())
    }
}

/// One output of a schedule.
struct Outlook<'a, 'b> {
    schedule: &'a Schedule<'b>,
    output: ElementId,
}

impl Timeline for Outlook<'_, '_> {
    fn stages(&self) -> Vec<f64> {
        self.schedule.stages()
    }

    fn instants(&self, max: usize) -> Result<Vec<f64>> {
        self.schedule.instants(max)
    }

    fn structure(&mut self, [from, _]: [f64; 2]) -> Result<Option<Arc<Structure>>> {
        let Schedule { monitor, bench, .. } = *self.schedule;
        let (overrides, mut ageing) = (self.schedule.overrides(from)?, self.schedule.ageing_groups(from));
        ageing.extend(self.schedule.ageing(from).map(|it| it.0));
        ageing.sort_unstable();
        let conditioning = monitor.conditioning(bench.compiled, &overrides.failed)?;
        let state = |id| {
            let probability = overrides.probabilities.get(&id).copied().unwrap_or_else(|| monitor.usual(id));
            Ok(probability
                .as_certain()
                .filter(|_| ageing.binary_search(&id).is_err() && !conditioning.affects(id)))
        };
        let base = bench.compiled.structure_with(&[self.output], monitor.hours, state, bench.cancel)?;
        conditioning.replace(base, |_| None, bench.cancel).map(Some)
    }

    fn probabilities(&mut self, structure: &Structure, hours: f64) -> Result<Vec<Probability>> {
        let (Schedule { monitor, bench, .. }, overrides) = (self.schedule, self.schedule.overrides(hours)?);
        let conditioning = monitor.conditioning(bench.compiled, &overrides.failed)?;
        Ok(monitor.probabilities(structure, &conditioning.posteriors(bench.compiled, &overrides)))
    }

    fn extremes(&mut self, structure: &Structure, [from, to]: [f64; 2]) -> Result<Vec<[Probability; 2]>> {
        let (schedule, middle) = (self.schedule, from.midpoint(to));
        let mut extremes: Vec<_> =
            self.probabilities(structure, middle)?.into_iter().map(|it| [it; 2]).collect();
        for (id, law, age) in schedule.ageing(middle) {
            if let Ok(variable) = structure.components.binary_search(&id) {
                // A member that is down has this cause held at 1, though a partner that is up has restarted it.
                let ([from, to], [held, _]) = (interior([age + from, age + to]), extremes[variable]);
                let [least, most] = law.extremes(from, to);
                let lower = |a: Probability, b: Probability| a.failed < b.failed;
                extremes[variable] = [
                    if lower(held, least) { held } else { least },
                    if lower(most, held) { held } else { most },
                ];
            }
        }
        let conditioning =
            schedule.monitor.conditioning(schedule.bench.compiled, &schedule.overrides(middle)?.failed)?;
        let groups = schedule.ageing_groups(middle);
        for (own, _) in extremes
            .iter_mut()
            .zip(&structure.components)
            .filter(|it| conditioning.affects(*it.1) || groups.contains(it.1))
        {
            *own = [Probability::WORKING, Probability::FAILED];
        }
        Ok(extremes)
    }
}

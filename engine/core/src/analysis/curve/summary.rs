//! What a curve comes to: its mean, its steady state, and the mean time to failure.

use super::evaluator::Evaluator;
use super::period::Period;
use super::{Curve, Point};
use crate::analysis::time::{self, MAX_INSTANTS, Mean, Timeline, integrate, rising_mean, sample_mean};
use crate::base::text::quote;
use crate::base::{Budget, Error, Estimate, EstimateKind, MIN_EXACT, Method, Probability, Result};
use crate::model::{ElementId, Law, Time};
use crate::plan::{CompiledModel, MethodsOverTime, Plan, Structure};
use crate::run::Pool;

/// Slots that one integral may evaluate, for each node of the budget.
const SLOTS_PER_NODE: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// From the first point to the last.
    pub period: [f64; 2],
    pub mean: Option<Mean>,
    /// Failures per hour.
    pub mean_frequency: Option<f64>,
    pub steady_state: Option<Point>,
    /// In hours. Infinite if the output may never fail.
    pub time_to_failure: Option<f64>,
    /// Whether it follows a calendar of tests, as a function that waits for a demand does.
    pub is_safety_function: bool,
    /// What is left out, and why.
    pub omissions: Vec<String>,
}

/// The name of the first component whose law `fits` refuses.
fn misfit(compiled: &CompiledModel, components: &[ElementId], fits: fn(&Law) -> bool) -> Option<String> {
    components.iter().find(|&&id| !fits(compiled.law(id))).map(|&id| quote(compiled.model().name_of(id)))
}

fn several_signals(compiled: &CompiledModel, structure: &Structure) -> Option<String> {
    let name =
        quote(compiled.model().name_of(*structure.components.iter().find(|&&id| compiled.is_choice(id))?));
    Some(format!("the logic reads {name} apart, though they interact; use ram"))
}

pub(super) fn no_frequency(compiled: &CompiledModel, structure: &Structure) -> Option<String> {
    if let Some(cause) = several_signals(compiled, structure) {
        return Some(format!("no failure frequency: {cause}"));
    } else if !structure.circuit.coherent_outputs()[0] {
        return Some("no failure frequency: the logic negates, so a repair may fail the output".into());
    }
    misfit(compiled, &structure.components, Law::has_frequency)
        .map(|name| format!("no failure frequency: the law of {name} gives no rate of failure"))
}

/// Evaluations, for as long as the budget of one integral lasts.
struct Allowance<'a> {
    compiled: &'a CompiledModel,
    budget: &'a Budget,
    slots: usize,
}

impl<'a> Allowance<'a> {
    fn new(compiled: &'a CompiledModel, budget: &'a Budget) -> Self {
        Self { compiled, budget, slots: budget.nodes * SLOTS_PER_NODE }
    }

    /// Of some of the probability and the frequency, between `edges`.
    fn integrate<const N: usize>(
        &mut self,
        evaluator: &mut Evaluator,
        edges: &[f64],
        with_frequency: bool,
        pick: fn((Probability, f64)) -> [f64; N],
    ) -> Result<Vec<Option<f64>>> {
        let (work, nodes) = (evaluator.work(self.compiled), self.budget.nodes);
        let refusal =
            || Error::OverBudget(format!("it needs more evaluations than a budget of {nodes} nodes allows"));
        // No piece takes fewer.
        if (edges.len() - 1).saturating_mul(64 * work) > self.slots {
            return Err(refusal());
        }
        integrate(edges, N, &mut |times| {
            self.slots = self.slots.checked_sub(times.len() * work).ok_or_else(refusal)?;
            Ok(evaluator
                .at(self.compiled, times, with_frequency, self.budget)?
                .into_iter()
                .flat_map(pick)
                .collect())
        })
    }
}

fn diverges() -> Error {
    Error::OverBudget("its integral does not converge".into())
}

impl Summary {
    /// IEC 61508's band for a function on low demand, by its mean probability of failure. Zero for none.
    pub fn safety_integrity_level(&self) -> Option<u32> {
        let mean = self.mean.filter(|it| it.times == 0 && it.trials == 0)?.estimate.unavailability.high;
        Some([1e-1, 1e-2, 1e-3, 1e-4].into_iter().filter(|&limit| mean < limit * (1.0 - 1e-9)).count() as u32)
    }

    pub(super) fn new(curve: &mut Curve, compiled: &CompiledModel, pool: &Pool) -> Result<Self> {
        let (components, is_sequence) =
            (&curve.structure.clone().components, compiled.model().is_sequence(curve.output));
        let mut summary = Self {
            period: [curve.times[0], curve.times[curve.times.len() - 1]],
            is_safety_function: !is_sequence && components.iter().any(|&id| compiled.law(id).is_tested()),
            ..Self::default()
        };
        let degrading = compiled.degrading(&[curve.output]).map(|id| quote(compiled.model().name_of(id)));
        match degrading.or_else(|| misfit(compiled, components, Law::has_steady_state)) {
            Some(name) => summary.omissions.push(format!("no steady state: {name} has none")),
            None => {
                let points =
                    summary.attempt("steady state", curve.points(compiled, pool, &[f64::INFINITY]))?;
                summary.steady_state = points.and_then(|mut it| it.pop());
            }
        }
        summary.omissions.extend(curve.no_frequency.clone().filter(|_| curve.evaluator.is_some()));
        if summary.period[0] < summary.period[1] && curve.is_simulated {
            summary.simulate_mean(curve, compiled, pool)?;
        } else if summary.period[0] < summary.period[1] {
            summary.add_mean(curve, compiled)?;
        } else {
            summary.omissions.push("no mean: it needs two times or more".into());
        }
        let Some(evaluator) = &mut curve.evaluator else {
            let cause = if curve.is_simulated {
                "`ram` simulates them"
            } else {
                "they need one exact solution for all times"
            };
            summary.omissions.push(format!("no failure frequency or mean time to failure: {cause}"));
            return Ok(summary);
        };
        let laws = || components.iter().map(|&id| compiled.law(id));
        let cause = match misfit(compiled, components, Law::is_lifetime) {
            Some(name) => several_signals(compiled, &curve.structure)
                .unwrap_or_else(|| format!("{name} is repaired, or its law is no lifetime")),
            None if !curve.structure.circuit.coherent_outputs()[0] => "the logic negates".into(),
            None if !laws().any(Law::depends_on_time) => "no law depends on time".into(),
            None => {
                let hours = time_to_failure(laws, evaluator, Allowance::new(compiled, &curve.budget));
                summary.time_to_failure = summary.attempt("mean time to failure", hours)?;
                return Ok(summary);
            }
        };
        summary.omissions.push(format!("no mean time to failure: {cause}"));
        Ok(summary)
    }

    fn attempt<T>(&mut self, what: &str, outcome: Result<T>) -> Result<Option<T>> {
        crate::analysis::optional(outcome, |cause| self.omissions.push(format!("no {what}: {cause}")))
    }

    fn simulate_mean(&mut self, curve: &Curve, compiled: &CompiledModel, pool: &Pool) -> Result<()> {
        match pool.simulate_mean(
            &compiled.whole(curve.output),
            self.period,
            curve.mean_settings(),
            &curve.budget.cancel,
        ) {
            Ok(update) => {
                self.mean = Some(Mean { estimate: update.estimates[0], times: 0, trials: update.trials })
            }
            Err(Error::Inapplicable(cause)) => self
                .omissions
                .push(format!("no mean: the output would have to be simulated whole, but {cause}")),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn add_mean(&mut self, curve: &Curve, compiled: &CompiledModel) -> Result<()> {
        let mut period = Period::new(compiled, curve.output, self.period, &curve.budget.cancel)?;
        if curve.methods.tries_exact_mean() {
            let exact = self.exact_mean(curve, compiled, &period);
            self.mean = self.attempt("exact mean", exact)?.map(Mean::exact);
        }
        let needs_points =
            curve.sampled.last().is_some_and(|it| !MethodsOverTime::suits_drawn_times(it.estimate.method));
        let only_rises = || {
            compiled.degrading(&[curve.output]).is_none()
                && curve.structure.circuit.coherent_outputs()[0]
                && misfit(compiled, &curve.structure.components, Law::never_falls).is_none()
        };
        if self.mean.is_none() && needs_points && only_rises() {
            let points: Vec<_> = curve.sampled.iter().map(|it| (it.hours, it.estimate, it.trials)).collect();
            self.mean = Some(rising_mean(&points));
        }
        if self.mean.is_none() {
            self.mean = Some(sample_mean(&mut period, &curve.mean_settings(), &curve.budget)?);
        }
        if self.is_safety_function && self.safety_integrity_level().is_none() {
            self.omissions.push("no SIL band: it needs an exact mean".into());
        }
        Ok(())
    }

    fn exact_mean(&mut self, curve: &Curve, compiled: &CompiledModel, period: &Period) -> Result<Estimate> {
        if period.stages.is_empty() {
            return Err(Error::OverBudget("degradation changes the logic too often".into()));
        }
        let budget = &curve.budget;
        let (ends, instants) = (period.stages(), period.instants(MAX_INSTANTS)?);
        let (mut allowance, length) =
            (Allowance::new(compiled, &curve.budget), self.period[1] - self.period[0]);
        let has_frequency = curve.evaluator.is_some() && curve.no_frequency.is_none();
        let (mut mean, mut is_certain) = (Probability { failed: 0.0, working: 0.0 }, true);
        for ((_, structure), range) in period.stages.iter().zip(ends.windows(2)) {
            let plan = Plan::lasting(structure, curve.methods.mean, budget)?;
            let mut evaluator = Evaluator::new(structure, &plan)?.ok_or(Error::OverBudget(plan.reason))?;
            let edges = time::edges(
                instants.iter().filter(|&&it| range[0] < it && it < range[1]).chain(range).copied(),
            );
            let sums = allowance.integrate(&mut evaluator, &edges, has_frequency, |(it, rate)| {
                [it.failed, it.working, rate]
            })?;
            let (failed, working) = sums[0].zip(sums[1]).ok_or_else(diverges)?;
            (mean.failed, mean.working) = (mean.failed + failed / length, mean.working + working / length);
            if has_frequency {
                self.mean_frequency =
                    self.attempt("mean frequency", sums[2].map(|it| it / length).ok_or_else(diverges))?;
            }
            // What is impossible in the middle of a smooth piece is so throughout it.
            for piece in edges.windows(2).filter(|_| mean.smaller() < MIN_EXACT) {
                let middle = evaluator.estimate(
                    compiled,
                    piece[0].midpoint(piece[1]),
                    Probability::WORKING,
                    budget,
                )?;
                is_certain &= middle.kind == EstimateKind::Exact && middle.probability.as_certain().is_some();
            }
        }
        let mean = Probability { failed: mean.failed.min(1.0), working: mean.working.min(1.0) };
        Ok(match mean.as_certain().filter(|_| is_certain) {
            Some(failed) => Estimate::exact(Probability::certain(failed)),
            None => Estimate::uncertain(Method::Exact, mean),
        })
    }
}

/// The integral of the reliability, over pieces that grow until nothing is left of it.
fn time_to_failure<'a, L: Iterator<Item = &'a Law>>(
    laws: impl Fn() -> L,
    evaluator: &mut Evaluator,
    mut allowance: Allowance<'_>,
) -> Result<f64> {
    let Allowance { compiled, budget, .. } = allowance;
    let mut survives = |hours: f64| {
        evaluator.at(compiled, &[Time::from(hours)], false, budget).map(|it| it[0].0.working > 0.0)
    };
    if survives(f64::INFINITY)? {
        return Ok(f64::INFINITY);
    }
    let mut end = laws().filter_map(Law::time_scale).reduce(f64::min).unwrap_or(1.0).max(f64::MIN_POSITIVE);
    let mut ends = vec![0.0, end];
    while survives(end)? {
        end *= 8.0;
        if !end.is_finite() {
            return Err(Error::OverBudget("the reliability lasts beyond the largest number of hours".into()));
        }
        ends.push(end);
    }
    ends.extend(time::instants(laws().map(|law| (law, 0.0)), [0.0, end], MAX_INSTANTS, &budget.cancel)?);
    allowance.integrate(evaluator, &time::edges(ends), false, |(it, _)| [it.working])?[0].ok_or_else(diverges)
}

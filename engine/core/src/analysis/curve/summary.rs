//! What a curve comes to: its mean, its steady state, and the mean time to failure.

use super::quadrature::integrate;
use super::times::instants;
use super::{Curve, Point};
use crate::compiled::Structure;
use crate::model::{ElementId, Law};
use crate::text::quote;
use crate::{CompiledModel, Error, Pool, Probability, Result};

/// Pieces between tests in one integral.
const MOST_PIECES: usize = 100_000;
/// Slots that one integral may evaluate, for each node of the budget.
const SLOTS_PER_NODE: usize = 64;
/// Evaluating a law takes about as long as this many slots.
const SLOTS_PER_LAW: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// From the first point to the last.
    pub period: [f64; 2],
    pub mean: Option<Probability>,
    /// False when the mean is only that of the straight lines between sampled points.
    pub is_mean_exact: bool,
    /// Failures per hour.
    pub mean_frequency: Option<f64>,
    pub steady_state: Option<Point>,
    /// In hours. Infinite if the output may never fail.
    pub time_to_failure: Option<f64>,
    /// What is left out, and why.
    pub omissions: Vec<String>,
}

/// The name of the first component whose law `fits` refuses.
fn misfit(compiled: &CompiledModel, components: &[ElementId], fits: fn(&Law) -> bool) -> Option<String> {
    components.iter().find(|&&id| !fits(compiled.law(id))).map(|&id| quote(compiled.model().name_of(id)))
}

pub(super) fn no_frequency(compiled: &CompiledModel, structure: &Structure) -> Option<String> {
    if !structure.circuit.coherent_outputs()[0] {
        return Some("no failure frequency: the logic negates, so a repair may fail the output".into());
    }
    misfit(compiled, &structure.components, Law::has_frequency)
        .map(|name| format!("no failure frequency: the law of {name} gives no rate of failure"))
}

impl Summary {
    /// IEC 61508's band for a function on low demand, by its mean probability of failure. Zero for none.
    pub fn safety_integrity_level(&self) -> Option<u32> {
        let mean = self.mean.filter(|_| self.is_mean_exact)?.failed;
        Some([1e-1, 1e-2, 1e-3, 1e-4].into_iter().filter(|&limit| mean < limit * (1.0 - 1e-9)).count() as u32)
    }

    pub(super) fn new(curve: &mut Curve, compiled: &CompiledModel, pool: &Pool) -> Result<Self> {
        let mut summary =
            Self { period: [curve.times[0], curve.times[curve.times.len() - 1]], ..Self::default() };
        let components = &curve.structure.clone().components;
        let degrading = compiled.degrading(&[curve.output]).map(|id| quote(compiled.model().name_of(id)));
        let unsteady = degrading.or_else(|| misfit(compiled, components, Law::has_steady_state));
        summary.omissions.extend(unsteady.iter().map(|name| format!("no steady state: {name} has none")));
        let Some(evaluator) = &mut curve.evaluator else {
            if unsteady.is_none() {
                summary.steady_state =
                    Some(curve.sample(compiled, pool, f64::INFINITY, &curve.budget.cancel)?);
            }
            summary.mean = trapezoid(curve);
            summary.omissions.extend(
                summary
                    .mean
                    .is_none()
                    .then(|| "no mean: it needs two points or more, each with an estimate".into()),
            );
            summary.omissions.push(
                "no SIL band, failure frequency or mean time to failure: they need one exact solution for all times".into(),
            );
            return Ok(summary);
        };
        let has_frequency = evaluator.no_frequency.is_none();
        summary.omissions.extend(evaluator.no_frequency.clone());
        let (budget, cost) = (&curve.budget, evaluator.slots() + SLOTS_PER_LAW * components.len());
        let mut left = budget.nodes * SLOTS_PER_NODE / cost;
        let mut evaluate = |times: &[f64], with_frequency: bool| {
            left = left.checked_sub(times.len()).ok_or_else(|| {
                Error::OverBudget(format!(
                    "it needs more evaluations than a budget of {} nodes allows",
                    budget.nodes
                ))
            })?;
            evaluator.at(compiled, components, times, with_frequency, budget)
        };
        if unsteady.is_none()
            && let Some(limit) = summary.attempt("steady state", evaluate(&[f64::INFINITY], has_frequency))?
        {
            summary.steady_state = Some(Point::exact(f64::INFINITY, limit[0], has_frequency));
        }
        let laws = || components.iter().map(|&id| compiled.law(id));
        let period = summary.period;
        if period[0] < period[1] {
            let means = means(laws(), period, &mut |times| evaluate(times, has_frequency));
            if let Some([failed, working, frequency]) = summary.attempt("mean", means)? {
                (summary.mean, summary.is_mean_exact) =
                    (Some(Probability { failed: failed.min(1.0), working: working.min(1.0) }), true);
                summary.mean_frequency = Some(frequency).filter(|it| has_frequency && !it.is_nan());
            }
        }
        let cause = match misfit(compiled, components, Law::is_lifetime) {
            Some(name) => format!("{name} is repaired, or its law is no lifetime"),
            None if !curve.structure.circuit.coherent_outputs()[0] => "the logic negates".into(),
            None if !laws().any(Law::depends_on_time) => "no law depends on time".into(),
            None => {
                let hours = time_to_failure(laws, &mut |times| evaluate(times, false));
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
}

fn trapezoid(curve: &Curve) -> Option<Probability> {
    let length = curve.sampled.last()?.hours - curve.sampled[0].hours;
    let mean = |side: fn(Probability) -> f64| {
        let area = |pair: &[Point]| {
            (pair[1].hours - pair[0].hours)
                * side(pair[0].estimate.probability).midpoint(side(pair[1].estimate.probability))
        };
        (curve.sampled.windows(2).map(area).sum::<f64>() / length).min(1.0)
    };
    // A point at which no trial failed has no value to average.
    let has_values = curve.sampled.iter().all(|point| point.estimate.relative_error().is_some());
    (length > 0.0 && has_values)
        .then(|| Probability { failed: mean(|it| it.failed), working: mean(|it| it.working) })
}

type Evaluate<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<(Probability, f64)>>;

/// The ends of the pieces on which every law is smooth.
fn ends<'a>(laws: impl Iterator<Item = &'a Law>, range: [f64; 2]) -> Result<Vec<f64>> {
    let inner = instants(laws, range, MOST_PIECES)
        .ok_or_else(|| Error::OverBudget(format!("the period has more than {MOST_PIECES} tests")))?;
    Ok([&range[..1], &inner, &range[1..]].concat())
}

/// Of the unavailability, the availability and the failure frequency.
fn means<'a>(laws: impl Iterator<Item = &'a Law>, period: [f64; 2], evaluate: Evaluate) -> Result<[f64; 3]> {
    let mut all = |times: &[f64]| {
        Ok(evaluate(times)?.into_iter().map(|(it, rate)| [it.failed, it.working, rate]).collect())
    };
    let ends = ends(laws, period)?;
    let totals = ends
        .windows(2)
        .try_fold([0.0; 3], |total, piece| integrate([piece[0], piece[1]], total, &mut all))?;
    Ok(totals.map(|total| total / (period[1] - period[0])))
}

/// The integral of the reliability, over pieces that grow until nothing is left of it.
fn time_to_failure<'a, L: Iterator<Item = &'a Law>>(laws: impl Fn() -> L, evaluate: Evaluate) -> Result<f64> {
    let mut reliability =
        |times: &[f64]| Ok(evaluate(times)?.into_iter().map(|(it, _)| [it.working]).collect::<Vec<_>>());
    if reliability(&[f64::INFINITY])? != [[0.0]] {
        return Ok(f64::INFINITY);
    }
    let shortest = laws().filter_map(Law::time_scale).reduce(f64::min).unwrap_or(1.0);
    let (mut range, mut total) = ([0.0, shortest.max(f64::MIN_POSITIVE)], [0.0]);
    while reliability(&range[..1])?[0][0] >= f64::MIN_POSITIVE {
        if !range[1].is_finite() {
            return Err(Error::OverBudget("the reliability lasts beyond the largest number of hours".into()));
        }
        for piece in ends(laws(), range)?.windows(2) {
            total = integrate([piece[0], piece[1]], total, &mut reliability)?;
        }
        range = [range[1], 8.0 * range[1]];
    }
    Ok(total[0])
}

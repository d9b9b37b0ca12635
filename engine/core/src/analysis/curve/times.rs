//! The times at which a curve is evaluated.

use crate::analysis::time::{edges, instants};
use crate::base::{Cancel, Error, Result};
use crate::model::Law;

const USUAL_POINTS: usize = 101;
const MAX_POINTS: usize = 100_000;
/// With more tests than this in the period, the usual points do not show each.
const MAX_SHOWN_INSTANTS: usize = 500;

#[derive(Clone, Debug, Default)]
pub struct CurveQuestion {
    pub from: f64,
    /// None for the mission time, or failing that the time in which the laws settle.
    pub to: Option<f64>,
    /// Evenly spaced, both ends included. None also adds a point on each side of every test.
    pub points: Option<usize>,
    /// In place of all the above.
    pub times: Vec<f64>,
}

impl CurveQuestion {
    /// The latest time that it names.
    pub fn end(&self) -> Option<f64> {
        self.times.iter().copied().chain(self.to).reduce(f64::max)
    }
}

pub(crate) fn times<'a, L: Iterator<Item = &'a Law>>(
    question: &CurveQuestion,
    mission_time: Option<f64>,
    laws: impl Fn() -> L,
    cancel: &Cancel,
) -> Result<Vec<f64>> {
    let refuse = |cause: String| Err(Error::InvalidRequest(cause));
    let count = question.points.unwrap_or(USUAL_POINTS);
    if !(2..=MAX_POINTS).contains(&count) || question.times.len() > MAX_POINTS {
        return refuse(format!("a curve has from 2 to {MAX_POINTS} points"));
    }
    let mut times = question.times.clone();
    if let Some(hours) =
        times.iter().chain([&question.from]).chain(&question.to).find(|it| !(it.is_finite() && **it >= 0.0))
    {
        return refuse(format!("a curve's times must be finite, and zero or more hours, not {hours}"));
    }
    if times.is_empty() {
        let settled = || {
            let slowest = laws().filter_map(Law::time_scale).reduce(f64::max).map_or(8760.0, |it| 5.0 * it);
            let unit = 10f64.powf(slowest.log10().floor());
            laws()
                .all(Law::has_steady_state)
                .then(|| (slowest / unit).ceil() * unit)
                .filter(|it| it.is_finite())
        };
        let (from, Some(to)) = (question.from, question.to.or(mission_time).or_else(settled)) else {
            return refuse(
                "the model has no mission time and no steady state, so say where the curve ends, with --to"
                    .into(),
            );
        };
        if to <= from {
            return refuse(format!("the curve must end after its start at {from} h, not at {to} h"));
        }
        times.extend(
            (0..count - 1).map(|index| from + (to - from) * index as f64 / (count - 1) as f64).chain([to]),
        );
        let shown = question
            .points
            .is_none()
            .then(|| instants(laws().map(|law| (law, 0.0)), [from, to], MAX_SHOWN_INSTANTS, cancel));
        let has_expression = laws().any(|law| law.terms() > 1);
        let moment = 10f64.powf((to - from).log10().floor() - 5.0);
        times.extend(
            shown
                .into_iter()
                .flatten()
                .flatten()
                .flat_map(|instant| sides(instant, moment, [from, to], has_expression)),
        );
    }
    Ok(edges(times))
}

/// A test has not yet happened at its very instant, but an expression may have jumped by then.
fn sides(instant: f64, moment: f64, [from, to]: [f64; 2], has_expression: bool) -> impl Iterator<Item = f64> {
    has_expression
        .then_some((instant - moment).max(from))
        .into_iter()
        .chain([instant, (instant + moment).min(to)])
}

//! The one treatment of time, for curves, forecasts and downtime.
//!
//! A period is cut at every instant at which a law jumps or bends. Exact values are integrated between those
//! instants. Where the instants or the values are not to be had, the mean is sampled, and the time is drawn too.

mod quadrature;
mod rising;
mod sampled;

pub(crate) use quadrature::integrate;
pub(crate) use rising::rising_mean;
pub use sampled::Mean;
pub(crate) use sampled::{Timeline, sample_mean};

use crate::base::{Cancel, Error, Result};
use crate::model::{InstantSearch, Law};

/// The most instants in one integral.
pub(crate) const MAX_INSTANTS: usize = 200_000;
/// The terms of expressions that one search may evaluate, which is about a second's work.
const MAX_STEPS: usize = 30_000_000;

/// The times strictly within a range at which some law jumps or bends, in order. Each law comes with its age at
/// time 0. Past `max` of them, or if an expression hides some, the error is [`Error::OverBudget`].
pub(crate) fn instants<'a>(
    laws: impl Iterator<Item = (&'a Law, f64)>,
    [from, to]: [f64; 2],
    max: usize,
    cancel: &Cancel,
) -> Result<Vec<f64>> {
    let (mut search, mut previous) =
        (InstantSearch { instants: Vec::new(), max, steps: MAX_STEPS, cancel }, None);
    let too_many = || Error::OverBudget(format!("the laws jump or bend more than {max} times in the period"));
    let tidy = |instants: &mut Vec<f64>| {
        instants.retain(|&it| from < it && it < to);
        instants.sort_by(f64::total_cmp);
        instants.dedup();
        if instants.len() > max { Err(too_many()) } else { Ok(()) }
    };
    for (law, age) in laws.filter(|&it| previous.replace(it) != Some(it)) {
        let known = search.instants.len();
        let is_complete = law.instants(age + from, age + to, &mut search);
        cancel.check()?;
        if search.instants.len() - known > max {
            return Err(too_many());
        } else if !is_complete {
            return Err(Error::OverBudget(
                "an expression of time jumps or bends where that cannot be found".into(),
            ));
        }
        search.instants[known..].iter_mut().for_each(|it| *it -= age);
        if search.instants.len() > 2 * max {
            tidy(&mut search.instants)?;
        }
    }
    tidy(&mut search.instants).map(|()| search.instants)
}

/// All of these times, in order and each once.
pub(crate) fn edges(times: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut edges: Vec<f64> = times.into_iter().collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

/// Without its very ends, where a law may still have the value of the range beside it.
pub(crate) fn interior([from, to]: [f64; 2]) -> [f64; 2] {
    let (middle, margin) = (from.midpoint(to), 64.0 * f64::EPSILON);
    [(from * (1.0 + margin)).max(to * 1e-20).min(middle), (to * (1.0 - margin)).max(middle)]
}

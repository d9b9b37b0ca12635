//! The mean of an unavailability that only rises, from estimates at some times.
//!
//! Between two of them it lies between their values, so no grid can miss anything. The interval runs from the lower sum
//! to the upper one, and so holds the whole error of integration.

use super::Mean;
use crate::base::{Estimate, EstimateKind, Interval, Probability};

/// `points` are two or more, in the order of their times, each with its trials.
pub(crate) fn rising_mean(points: &[(f64, Estimate, u64)]) -> Mean {
    let (period, last) = (points[points.len() - 1].0 - points[0].0, points[points.len() - 1].1);
    let shares = || points.windows(2).map(|it| ((it[1].0 - it[0].0) / period, &it[0].1, &it[1].1));
    let has_value = |it: &Estimate| it.relative_error().is_some();
    let (mut low, mut high, mut value, mut variance) = (0.0, 0.0, 0.0, 0.0);
    // A point with no value of its own is bounded by the next that has one.
    let mut ceiling = 1.0f64;
    for (share, start, end) in shares().rev() {
        ceiling = if has_value(end) { end.unavailability.high } else { ceiling.min(end.unavailability.high) };
        let ends = [start, end].map(|it| if has_value(it) { it.probability.failed } else { ceiling / 2.0 });
        (low, high) = (low + share * start.unavailability.low, high + share * ceiling);
        value += share * ends[0].midpoint(ends[1]);
        variance += if has_value(end) { share * share * end.variance } else { 0.0 };
    }
    let unavailability = Interval { low: low.min(value), high: high.clamp(value.min(1.0), 1.0) };
    let estimate = Estimate {
        method: last.method,
        kind: if low > high / 4.0 { EstimateKind::Estimated } else { EstimateKind::Unreliable },
        probability: Probability { failed: value, working: 1.0 - value },
        variance,
        unavailability,
        availability: unavailability.complement(),
        guaranteed: Interval::UNKNOWN,
        anytime: Interval::UNKNOWN,
    };
    Mean { estimate, times: 0, trials: points.iter().map(|it| it.2).sum() }
}

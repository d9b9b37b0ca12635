//! The Clopper-Pearson interval: the probabilities under which the count seen is in neither tail.
//!
//! Up to [`LARGEST_SUM`] events the binomial tail is summed. Past that, Paulson's cube-root approximation
//! to the beta quantile moves a limit by less than a thousandth of the interval's width. Both hold for any
//! number of trials, where continued fractions for the incomplete beta function stop converging.

use super::{Confidence, Interval, bisect};

const LARGEST_SUM: f64 = 200.0;

/// Limits on the probability of an event seen `events` times in `trials`, with events ≤ trials / 2.
/// An effective count need not be whole; a small one is rounded outward.
pub(crate) fn clopper_pearson(events: f64, trials: f64, confidence: Confidence) -> Interval {
    if events > LARGEST_SUM {
        return Interval {
            low: beta_quantile(events, trials - events + 1.0, -confidence.z),
            high: beta_quantile(events + 1.0, trials - events, confidence.z),
        };
    }
    let (fewest, most) = (events.floor(), events.ceil());
    let low = if fewest == 0.0 {
        0.0
    } else {
        bisect(0.0, fewest / trials, |p| tail(fewest, trials, p, true) >= confidence.tail)
    };
    let high = if most >= trials {
        1.0
    } else {
        bisect(most / trials, 1.0, |p| tail(most, trials, p, false) <= confidence.tail)
    };
    Interval { low, high }
}

/// Pr{X ≥ k} when `upward`, else Pr{X ≤ k}, for a binomial X whose mean is on the other side of k.
fn tail(k: f64, n: f64, p: f64, upward: bool) -> f64 {
    let odds = p / (1.0 - p);
    let (mut term, mut sum, mut j) = (libm::exp(n * libm::log1p(-p)), 0.0, 0.0);
    while term > sum * 1e-17 && (upward || j <= k) {
        if !upward || j >= k {
            sum += term;
        }
        term *= (n - j) / (j + 1.0) * odds;
        j += 1.0;
    }
    sum
}

/// The quantile of Beta(a, b) that matches the normal quantile `z`.
fn beta_quantile(a: f64, b: f64, z: f64) -> f64 {
    let (c, d) = (1.0 / (9.0 * a), 1.0 / (9.0 * b));
    let spread = ((1.0 - d) * (1.0 - d) * c + (1.0 - c) * (1.0 - c) * d - z * z * c * d).sqrt();
    let root = ((1.0 - c) * (1.0 - d) + z * spread) / ((1.0 - d) * (1.0 - d) - z * z * d);
    let odds = a * root * root * root;
    odds / (b + odds)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The limits are SciPy's beta quantiles, and gamma quantiles over n for 1e18 trials.
    #[test]
    fn limits_match_an_independent_beta_quantile() {
        for (events, trials, level, low, high) in [
            (0.0, 1e6, 0.95, 0.0, 3.68887265021e-06),
            (1.0, 4096.0, 0.95, 6.18108636192e-06, 1.35950563069e-03),
            (5.0, 10.0, 0.9, 2.22441101008e-01, 7.77558898992e-01),
            (7.0, 1e18, 0.95, 2.81436305152e-18, 1.44226753617e-17),
            (200.0, 1e9, 0.999999, 1.38289834747e-07, 2.78144880905e-07),
            (201.0, 1e9, 0.95, 1.74171647648e-07, 2.30791046721e-07),
            (201.0, 1e9, 0.999999, 1.39117570943e-07, 2.79316832805e-07),
            (2048.0, 4096.0, 0.99, 4.79763778982e-01, 5.20236221018e-01),
            (1e9, 1e12, 0.95, 9.99938052439e-04, 1.00006195045e-03),
        ] {
            let got = clopper_pearson(events, trials, Confidence::new(level));
            let tolerance = (high - low) * if events > LARGEST_SUM { 1e-3 } else { 1e-9 };
            assert!(
                (got.low - low).abs() < tolerance && (got.high - high).abs() < tolerance,
                "{events}: {got:?}"
            );
        }
    }

    #[test]
    fn a_fractional_count_is_rounded_outward() {
        let limits = |events| clopper_pearson(events, 1e6, Confidence::new(0.95));
        assert_eq!(limits(2.5), Interval { low: limits(2.0).low, high: limits(3.0).high });
    }
}

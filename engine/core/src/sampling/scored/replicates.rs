//! The interval of a method whose scores have no known limit. Each score is a replicate: an independent and unbiased
//! estimate of Q from a whole population of trials, over the scale's span.

use super::Scale;
use crate::base::stats::{Confidence, Scores};
use crate::base::{Estimate, EstimateKind, Interval, MIN_EXACT, Method, Probability};

/// An estimate is not reliable until its replicates are worth this many equal ones.
const MIN_EFFECTIVE: f64 = 30.0;
/// The interval allows for replicates not yet seen that lie at least this many standard deviations above the mean, or at
/// twice the mean if that is more.
const UNSEEN_DEVIATIONS: f64 = 8.0;

/// The variance of one replicate over the square of the mean. It is not a number if all are zero.
pub(crate) fn relative_variance(scores: &Scores) -> f64 {
    scores.variance() / scores.means()[0].powi(2)
}

/// The room above the mean that the interval allows for, as a multiple of the mean.
fn room(relative_variance: f64) -> f64 {
    // Weights that vary much are skewed too, and a sample of them understates both.
    (UNSEEN_DEVIATIONS * relative_variance.sqrt() * (1.0 + relative_variance / 2.0)).max(1.0)
}

/// About how many replicates a relative `error` takes.
pub(crate) fn needed(relative_variance: f64, error: f64, z: f64) -> f64 {
    let for_error = z * z * (relative_variance / error + room(relative_variance)) / error;
    for_error.max(MIN_EFFECTIVE * (1.0 + relative_variance))
}

/// Each end is Wilson's with Student's quantile, as if the scores had the limits 0 and [`room`]. So the upper end
/// leans out as far as the skew of such weights calls for, and calm replicates are not taken at their word.
pub(super) fn estimate(scale: &Scale, method: Method, scores: &Scores, confidence: Confidence) -> Estimate {
    let (mean, count, spread) = (scale.mean(scores).failed, scores.trials as f64, relative_variance(scores));
    let effective = count / (1.0 + spread);
    let is_reliable = effective >= MIN_EFFECTIVE && (MIN_EXACT..1.0).contains(&mean);
    let failed = mean.clamp(0.0, 1.0);
    let mut estimate = Estimate {
        kind: EstimateKind::Unreliable,
        probability: Probability { failed, working: 1.0 - failed },
        ..Estimate::bounded(method, Interval::UNKNOWN, Interval::UNKNOWN)
    };
    if is_reliable {
        let k = confidence.student(effective - 1.0).powi(2) / count;
        let reach = |room: f64| k * room / 2.0 + ((k * room / 2.0).powi(2) + k * spread).sqrt();
        let (low, high) = (mean / (1.0 + reach(1.0)), (mean * (1.0 + reach(room(spread)))).min(1.0));
        estimate.kind = EstimateKind::Estimated;
        estimate.variance = mean * mean * (spread + 1.0 / count) / count;
        estimate.unavailability = Interval { low, high };
        estimate.availability = estimate.unavailability.complement();
    }
    estimate
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::sampling::scored::generator;

    #[test]
    fn intervals_cover_the_mean_of_skewed_replicates_when_precision_stops_the_run() {
        let (scale, confidence) = (Scale::up_to(1e-9), Confidence::new(0.95));
        for (sigma, error) in [(0.05, 0.05), (0.5, 0.1), (1.0, 0.5), (1.5, 0.3), (2.0, 0.5)] {
            let covers = |&seed: &u64| {
                let (mut rng, mut scores) = (generator(seed, 0, 0), Scores::default());
                loop {
                    let score = libm::exp(sigma * rng.sample::<f64, _>(StandardNormal) - sigma * sigma / 2.0);
                    scores.add(score, 1.0 - score);
                    let it = estimate(&scale, Method::Annealing, &scores, confidence);
                    if it.relative_error().is_some_and(|it| it <= error) {
                        return (it.unavailability.low..=it.unavailability.high).contains(&1e-9);
                    }
                }
            };
            let covered = (0..1000).filter(covers).count();
            assert!(covered >= 930, "{covered} at {sigma}");
        }
    }
}

//! Intervals and variances mean what they say, over many seeds.

use ninefold_server::proto::{Estimate, EstimateRequest, ModelSource, StopReason, Stopping};

use crate::support::engine::estimate;
use crate::support::models::{BRIDGE, example, gate, request};

const SEEDS: u64 = 1000;

/// A plain case, few failures, few successes, and logic that negates.
fn cases() -> [(ModelSource, f64); 4] {
    [
        (example("bridge"), BRIDGE),
        (gate("all_failed = ALL", &[0.003, 0.004]), 1.2e-5),
        (gate("any_failed = ALL", &[0.99, 0.97]), 0.9997),
        (gate("odd_failed = ALL", &[0.1, 0.1, 0.3]), (1.0 - 0.8 * 0.8 * 0.4) / 2.0),
    ]
}

fn runs(model: &ModelSource, method: &str, stopping: Stopping) -> Vec<Estimate> {
    let request = EstimateRequest { stopping: Some(stopping), threads: 1, ..request(model, method, 0) };
    (0..SEEDS).map(|seed| estimate(EstimateRequest { seed: Some(seed), ..request.clone() })).collect()
}

fn coverage(runs: &[Estimate], truth: f64) -> f64 {
    let holds = |run: &&Estimate| run.interval.is_some_and(|it| (it.low..=it.high).contains(&truth));
    runs.iter().filter(holds).count() as f64 / runs.len() as f64
}

fn trials(count: u64) -> Stopping {
    Stopping { trials: Some(count), ..Stopping::default() }
}

#[test]
fn intervals_cover_the_truth_with_fixed_trials() {
    for (model, truth) in cases() {
        for method in ["direct", "dagger"] {
            let share = coverage(&runs(&model, method, trials(500_000)), truth);
            assert!(share >= 0.93, "{method} covers {truth} in {share}");
            // An interval of [0, 1] would cover too. Only small counts excuse being much too wide.
            assert!(share <= 0.975 || truth < 1e-4, "{method} covers {truth} in {share}");
        }
    }
}

#[test]
fn intervals_cover_the_truth_when_precision_stops_the_run() {
    for ((model, truth), target) in cases().into_iter().zip([0.03, 0.4, 0.1, 0.002]) {
        for method in ["direct", "dagger"] {
            let runs = runs(&model, method, Stopping { relative_error: Some(target), ..Stopping::default() });
            for run in &runs {
                let (interval, smaller) = (run.interval.unwrap(), run.unavailability.min(run.availability));
                assert_eq!((run.stop_reason(), run.precision_reached), (StopReason::Precision, true));
                assert!((interval.high - interval.low) / 2.0 <= target * smaller * (1.0 + 1e-9));
            }
            let share = coverage(&runs, truth);
            assert!(share >= 0.93, "{method} covers {truth} in {share}");
        }
    }
}

/// The mean variance that was reported, and the variance across the seeds.
fn variances(runs: &[Estimate], truth: f64) -> (f64, f64) {
    let mean = |of: &dyn Fn(&Estimate) -> f64| runs.iter().map(of).sum::<f64>() / runs.len() as f64;
    (mean(&|run| run.variance), mean(&|run| (run.unavailability - truth).powi(2)))
}

#[test]
fn the_reported_variance_matches_the_variance_across_seeds() {
    let series = (gate("any_failed = ALL", &[0.03, 0.02]), 1.0 - 0.97 * 0.98);
    for (model, truth) in cases().into_iter().chain([series]) {
        for method in ["direct", "dagger"] {
            let (reported, seen) = variances(&runs(&model, method, trials(1_000_000)), truth);
            // Four standard errors of a variance from this many seeds.
            let tolerance = 4.0 * (2.0 / SEEDS as f64).sqrt();
            assert!((seen / reported - 1.0).abs() < tolerance, "{method} at {truth}: {reported:e}, {seen:e}");
        }
    }
}

#[test]
fn dagger_beats_the_binomial_variance_on_a_series() {
    let run = estimate(request(&gate("any_failed = ALL", &[0.03, 0.02]), "dagger", 10_000_000));
    assert!(run.variance < 0.1 * run.unavailability * run.availability / run.trials as f64);
}

#[test]
fn one_direct_trial_of_the_bridge_has_its_known_variance() {
    let run = estimate(request(&example("bridge"), "direct", 1_000_000_000));
    let relative_standard_error = run.variance.sqrt() / BRIDGE;
    assert!((run.variance * run.trials as f64 / 2.231283034e-3 - 1.0).abs() < 5.0 * relative_standard_error);
}

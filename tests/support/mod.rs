//! What the tests share.

pub(crate) mod cuda;
pub(crate) mod data;
pub(crate) mod engine;
pub(crate) mod live;
pub(crate) mod models;
pub(crate) mod process;
pub(crate) mod random;

use ninefold_server::proto::{Estimate, EstimateKind};

/// To a relative error.
#[track_caller]
pub(crate) fn assert_close(got: f64, expected: f64, tolerance: f64) {
    assert!(got == expected || (got / expected - 1.0).abs() <= tolerance, "{got:e} is not {expected:e}");
}

/// Five standard errors of direct sampling, worked out from the truth and not from what the engine reports.
/// The constant allows for counts too small to be normal.
#[track_caller]
pub(crate) fn assert_agrees(estimate: &Estimate, truth: f64, context: &str) {
    let trials = estimate.trials as f64;
    let tolerance = match estimate.kind() {
        EstimateKind::Exact => 1e-10 * truth,
        _ => 5.0 * (truth * (1.0 - truth).max(0.0) / trials).sqrt() + 3.0 / trials,
    };
    let got = estimate.unavailability;
    assert!((got - truth).abs() <= tolerance, "{}: {got:e} is not {truth:e}\n{context}", estimate.output);
}

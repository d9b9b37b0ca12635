//! What the tests share.

pub(crate) mod batch_reactor;
pub(crate) mod cuda;
pub(crate) mod data;
pub(crate) mod engine;
pub(crate) mod groups;
pub(crate) mod live;
pub(crate) mod models;
pub(crate) mod plants;
pub(crate) mod process;
pub(crate) mod random;

use ninefold_server::proto::{Estimate, EstimateKind, Figure};

/// Like `zip`, which alone would pass over what one side lacks.
#[track_caller]
pub(crate) fn paired<A, B>(
    got: impl IntoIterator<Item = A>,
    expected: impl IntoIterator<Item = B>,
) -> Vec<(A, B)> {
    let (got, expected) = (Vec::from_iter(got), Vec::from_iter(expected));
    assert!(!got.is_empty() && got.len() == expected.len(), "{} results for {}", got.len(), expected.len());
    got.into_iter().zip(expected).collect()
}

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
        // Only a value below 1e-290 has an excuse for being neither exact nor sampled.
        EstimateKind::Bounded => 1e-10 * truth + 1e-290,
        _ if trials == 0.0 => panic!("{estimate:?} has no trials\n{context}"),
        _ => 5.0 * (truth * (1.0 - truth).max(0.0) / trials).sqrt() + 3.0 / trials,
    };
    let got = estimate.unavailability;
    assert!((got - truth).abs() <= tolerance, "{}: {got:e} is not {truth:e}\n{context}", estimate.output);
}

/// An exact figure must be the truth, and a simulated one must have it in an interval that says something.
#[track_caller]
pub(crate) fn assert_holds(figure: Option<Figure>, truth: f64, context: &str) {
    let it = figure.unwrap_or_else(|| panic!("no figure for {truth:e}: {context}"));
    let holds = it.low * (1.0 - 1e-8) <= truth && truth <= it.high * (1.0 + 1e-8);
    assert!(holds && it.kind() != EstimateKind::Unreliable, "{it:?} for {truth:e}: {context}");
}

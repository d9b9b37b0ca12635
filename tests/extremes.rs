//! Probabilities very near 0 and 1, mixed in one model, against truth tables and closed forms.

use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::Code;

use crate::support::assert_close;
use crate::support::engine::{ENGINE, assert_refusal, estimate, try_on};
use crate::support::models::{request, toml};
use crate::support::random::RandomModel;

const METHODS: [&str; 10] = [
    "coverage",
    "destruction",
    "less-information",
    "bound",
    "envelope",
    "sample",
    "direct",
    "exact",
    "enumerate",
    "inclusion-exclusion",
];

/// A law, with the probabilities of working and of having failed.
fn extreme(rng: &mut Pcg64Dxsm) -> (String, [f64; 2]) {
    let exponent = *[1, 1, 3, 3, 9, 12, 17, 18, 18, 30, 100, 160, 300].choose(rng).unwrap();
    let small: f64 = format!("1e-{exponent}").parse().unwrap();
    match rng.random_range(0..40) {
        0 => ("weibull = { scale = 1e4, shape = 100 }".into(), [1.0, 0.0]),
        1 => ("failure_rate = 1000".into(), [0.0, 1.0]),
        2..18 => (format!("availability = {small:e}"), [small, 1.0 - small]),
        _ => (format!("unavailability = {small:e}"), [1.0 - small, small]),
    }
}

#[test]
fn every_method_is_right_or_refuses() {
    let (mut answered, mut precise) = ([0; METHODS.len()], [0; METHODS.len()]);
    for seed in (0..800).step_by(2) {
        let (model, rng) = (RandomModel::new(seed, 6), &mut Pcg64Dxsm::seed_from_u64(seed));
        let laws: Vec<_> = model.unavailabilities.iter().map(|_| extreme(rng)).collect();
        let (source, tables) = (model.source_with(|it| laws[it].0.clone()), model.truth_tables());
        let chance = |state: usize| (0..laws.len()).map(|it| laws[it].1[state >> it & 1]).product::<f64>();
        for (index, method) in METHODS.into_iter().enumerate() {
            let (confidence, time_hours) = (Some(1.0 - 1e-7), Some(1.0));
            let asked = EstimateRequest { confidence, time_hours, ..request(&source, method, 2000) };
            let runs = match try_on(&ENGINE, asked) {
                Ok(runs) => runs,
                Err(status) => {
                    assert_eq!(method, "destruction", "seed {seed}: {status}");
                    assert_refusal(&status, Code::FailedPrecondition, "INAPPLICABLE", "below 1e-150");
                    continue;
                }
            };
            answered[index] += 1;
            for (run, table) in runs.iter().zip(&tables) {
                precise[index] += usize::from(run.relative_error.is_some_and(|it| it < 0.5));
                for (outcome, interval) in [(true, run.interval), (false, run.availability_interval)] {
                    let truth: f64 = (0..table.len()).filter(|&it| table[it] == outcome).map(chance).sum();
                    let Interval { low, high } = interval.unwrap();
                    // The truth is itself a sum of doubles, and may have underflowed.
                    let holds = low <= truth * (1.0 + 1e-10) && truth * (1.0 - 1e-10) <= high;
                    let excludes_the_possible = high == 0.0 && table.contains(&outcome);
                    assert!(
                        holds && !excludes_the_possible,
                        "{method}, seed {seed}: {truth:e} {run:?} {laws:?}"
                    );
                }
            }
        }
    }
    // Neither a refusal nor an interval of [0, 1] is always the answer.
    assert!(answered.iter().all(|&it| it > 200), "{answered:?}");
    assert!(precise.iter().all(|&it| it > 100), "{precise:?}");
}

#[test]
fn coverage_keeps_the_availability_beside_a_cut_that_is_nearly_certain() {
    for (availability, other) in [(1e-18, 1e-30), (1e-9, 1e-17), (1e-18, 1e-200)] {
        let model = toml(&format!(
            "components = {{ a.availability = {availability:e}, b.unavailability = {other:e}, c.unavailability = {other:e} }}
             blocks.top.cuts = [['a'], ['b', 'c']]"
        ));
        assert_close(estimate(request(&model, "coverage", 1000)).availability, availability, 1e-12);
    }
}

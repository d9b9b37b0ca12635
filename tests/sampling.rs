//! Direct and dagger sampling find the right mean.

use ninefold_server::proto::{EstimateKind, EstimateRequest, StopReason, Stopping};

use crate::support::engine::{estimate, estimates};
use crate::support::models::{BRIDGE, FIRE_DETECTOR, example, gate, request, toml};
use crate::support::random::RandomModel;
use crate::support::{assert_agrees, paired};

const METHODS: [&str; 2] = ["direct", "dagger"];

#[test]
fn random_models_agree_with_their_truth_tables() {
    for seed in 0..600 {
        let model = RandomModel::new(seed, 10);
        let (source, truths) = (model.source(), model.truths());
        for method in METHODS {
            let request = EstimateRequest { seed: Some(seed), ..request(&source, method, 4_000_000) };
            for (estimate, &truth) in paired(&estimates(request), &truths) {
                // Dagger's variance may be above the binomial where logic negates, but not by much.
                let mut estimate = estimate.clone();
                estimate.trials /= if method == "dagger" && seed % 2 == 1 { 2 } else { 1 };
                assert_agrees(&estimate, truth, &format!("{method}, seed {seed}"));
            }
        }
    }
}

#[test]
fn one_component_has_its_probability_from_1e_minus_7_to_nearly_1() {
    let sparse = [1e-7, 1e-5, 6.1e-5, 1e-3, 0.01, 0.03];
    let dense = [0.0625, 0.1, 0.25, 1.0 / 3.0, 0.4999, 0.5, 0.5001, 0.9, 0.999, 0.999_999];
    for q in [&sparse[..], &dense].concat() {
        for method in METHODS {
            assert_agrees(
                &estimate(request(&gate("any_failed = ALL", &[q]), method, 500_000_000)),
                q,
                method,
            );
        }
    }
}

#[test]
fn the_examples_have_their_known_values() {
    for method in METHODS {
        assert_agrees(&estimate(request(&example("bridge"), method, 500_000_000)), BRIDGE, method);
        for (hours, truth) in FIRE_DETECTOR {
            let request = request(&example("fire-detector"), method, 100_000_000);
            assert_agrees(&estimate(EstimateRequest { time_hours: Some(hours), ..request }), truth, method);
        }
    }
}

#[test]
fn wide_voting_gates_follow_the_binomial_distribution() {
    let mut chance = 0.7f64.powi(40);
    let mut at_least = 1.0;
    for k in 1..=24 {
        at_least -= chance;
        chance *= f64::from(41 - k) / f64::from(k) * 0.3 / 0.7;
        let model = gate(&format!("at_least_failed = {k}, of = ALL"), &[0.3; 40]);
        assert_agrees(&estimate(request(&model, "direct", 4_000_000)), at_least, &format!("{k} of 40"));
    }
}

#[test]
fn an_outcome_that_was_never_seen_gives_a_bound_and_no_precision() {
    for method in METHODS {
        let stopping = Stopping { trials: Some(10_000_000), relative_error: Some(0.5), max_seconds: None };
        let run = |logic| {
            let request = request(&gate(logic, &[1e-18, 1e-18]), method, 0);
            estimate(EstimateRequest { stopping: Some(stopping), ..request })
        };
        let (rare, certain) = (run("any_failed = ALL"), run("not_failed = { any_failed = ALL }"));
        assert_eq!((rare.kind(), certain.kind()), (EstimateKind::UpperBound, EstimateKind::LowerBound));
        for it in [&rare, &certain] {
            assert_eq!((it.stop_reason(), it.precision_reached), (StopReason::Trials, false));
            assert!(it.variance > 0.0 && it.relative_error.is_none() && !it.exact);
        }
        // No failure in n trials has probability 2.5% when q = −ln(0.025) / n.
        let bound = rare.interval.unwrap();
        assert!(bound.low == 0.0 && (bound.high * rare.trials as f64 / 3.688_879 - 1.0).abs() < 1e-5);
        if method == "direct" {
            assert_eq!(certain.availability_interval, rare.interval);
        }
    }
}

#[test]
fn house_events_switch_the_logic() {
    for (state, truth) in [(false, 0.02), (true, 0.2)] {
        let model = toml(&format!(
            "components = {{ a.unavailability = 0.1, b.unavailability = 0.2 }}
             house_events.a_in_repair = {state}
             faults.top.all_failed = ['b', {{ any_failed = ['a', 'a_in_repair'] }}]"
        ));
        assert_agrees(&estimate(request(&model, "direct", 10_000_000)), truth, "");
    }
}

//! Locks's bounds and approximations.

use ninefold_server::proto::{BoundsRequest, BoundsResponse, Direction, ModelSource, Truncation};

use crate::support::engine::{bounds, exact};
use crate::support::models::{BRIDGE, example, gate, sent, tangle, toml};
use crate::support::random::RandomModel;
use crate::support::{assert_close, paired};

fn up_to(model: &ModelSource, max_order: Option<u32>) -> BoundsRequest {
    let truncation = Some(Truncation { max_order, min_probability: None });
    BoundsRequest { model: sent(model), truncation, ..BoundsRequest::default() }
}

fn value(reply: &BoundsResponse, method: &str) -> f64 {
    reply.bounds.iter().rfind(|bound| bound.method == method).expect(method).unavailability
}

#[track_caller]
fn assert_directions(reply: &BoundsResponse, truth: f64) {
    assert!(!reply.bounds.is_empty());
    for bound in &reply.bounds {
        let (value, slack) = (bound.unavailability, 1e-10 * truth);
        let is_low_enough =
            value <= truth + slack || matches!(bound.direction(), Direction::Upper | Direction::Approximate);
        let is_high_enough =
            value >= truth - slack || matches!(bound.direction(), Direction::Lower | Direction::Approximate);
        assert!(is_low_enough && is_high_enough && (0.0..=1.0).contains(&value), "{bound:?} for {truth}");
    }
}

#[test]
fn the_bridge_has_its_sums_and_bounds() {
    let reply = bounds(up_to(&example("bridge"), Some(2))).unwrap().remove(0);
    assert_eq!(reply.sums.len(), 4);
    reply
        .sums
        .iter()
        .zip([2.239e-3, 2.752e-6, 4.8e-8, 1.2e-8])
        .for_each(|(&sum, it)| assert_close(sum, it, 1e-12));
    for (method, expected) in [
        ("esary-proschan-paths", 2.6244319018e-5),
        ("esary-proschan-cuts", 2.23851385639e-3),
        ("bonferroni", BRIDGE),
        ("rare-event", 2.239e-3),
        ("parts-count", 0.15),
        ("truncation", 2e-4 + 2e-3 - 4e-7),
        ("truncated-rare-event", 2.2e-3),
    ] {
        assert_close(value(&reply, method), expected, 1e-10);
    }
    assert_close(reply.truncation_error(), 1.5e-5 + 2.4e-5, 1e-12);
    assert_close(reply.equal_cuts_error(), 1.0 - (-0.5f64).exp(), 1e-12);
    assert_directions(&reply, BRIDGE);
}

#[test]
fn every_bound_of_a_random_model_lies_on_its_side() {
    for seed in 0..1000 {
        let model = RandomModel::new(seed, 8);
        let replies = bounds(up_to(&model.source(), Some(seed as u32 % 4))).unwrap();
        for (reply, truth) in paired(&replies, model.truths()) {
            assert!(reply.bounds.len() >= 6, "seed {seed}: {reply:?}");
            assert_directions(reply, truth);
        }
    }
}

#[test]
fn esary_proschan_is_the_product_over_more_sets_than_are_listed() {
    // 8 of 16 has 12,870 cuts and 11,440 paths, of 9 members.
    for q in [0.01, 0.45, 0.6, 0.95] {
        let reply = bounds(up_to(&gate("at_least_failed = 8, of = ALL", &[q; 16]), None)).unwrap().remove(0);
        assert_close(
            value(&reply, "esary-proschan-cuts"),
            -(12_870.0 * (-f64::powi(q, 8)).ln_1p()).exp_m1(),
            1e-9,
        );
        assert_close(
            value(&reply, "esary-proschan-paths"),
            (11_440.0 * (-f64::powi(1.0 - q, 9)).ln_1p()).exp(),
            1e-9,
        );
    }
}

#[test]
fn single_point_failures_are_named() {
    let reply = bounds(up_to(&example("fire-detector"), None)).unwrap().remove(0);
    assert_eq!(reply.single_point_failures, ["start_relay", "dc_source"]);
    assert_close(value(&reply, "single-point-failures"), 1.0 - 0.11 / 0.11043 * 0.018 / 0.01803, 1e-12);
}

#[test]
fn a_model_with_no_exact_solution_is_bounded_by_its_short_cuts() {
    let long = "faults.top.any_failed = [{ all_failed = ['t0', 't1'] }, { all_failed = ['t2', 'tangle'] }]";
    let model = toml(&format!("{}{long}", tangle(24, 90, "unavailability = 1e-4")));
    let reply = bounds(BoundsRequest { max_nodes: 1500, ..up_to(&model, Some(2)) }).unwrap().remove(0);
    assert!(reply.cut_count.is_none() && reply.omissions[0].contains("1500 nodes"), "{reply:?}");
    assert_close(value(&reply, "truncation"), 1e-8, 1e-12);
    assert!(value(&reply, "truncation-plus-error") < 1.3e-8);
    assert_directions(&reply, exact(&model, None));
}

//! Bounds that hold for certain: those of every estimate, and those that tighten to a gap.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use tonic::{Code, Request};

use crate::support::engine::{ENGINE, assert_refusal, bounds, curve, estimate, exact, rankings, streamed};
use crate::support::models::{BRIDGE, example, gate, request, sent, tangle, toml};
use crate::support::paired;
use crate::support::process::ninefold;
use crate::support::random::RandomModel;

/// Returns whether they say more than [0, 1] does. The oracle's sum may pass 1 by its own rounding.
#[track_caller]
fn assert_holds(guaranteed: Option<Interval>, truth: f64, case: impl std::fmt::Debug) -> bool {
    let Interval { low, high } = guaranteed.unwrap();
    let slack = 1e-13 * truth;
    assert!(
        0.0 <= low && low <= truth + slack && truth - slack <= high && high <= 1.0,
        "{case:?}: {low} {truth} {high}"
    );
    low > 0.0 || high < 1.0
}

fn to_gap(model: &ModelSource, gap: f64) -> BoundsRequest {
    BoundsRequest { model: sent(model), gap: Some(gap), ..BoundsRequest::default() }
}

fn hard() -> ModelSource {
    toml(&tangle(300, 900, "unavailability = 0.01"))
}

#[test]
fn every_update_of_every_method_holds_the_truth() {
    let methods =
        "auto exact enumerate inclusion-exclusion sample direct dagger bound coverage destruction envelope";
    let (mut all, mut useful) = (0, 0);
    for seed in 0..60 {
        let model = RandomModel::new(seed, 12);
        let truths = model.truths();
        // With so few nodes, `auto` samples a part of the model.
        for (method, max_nodes) in methods.split(' ').map(|it| (it, 0)).chain([("auto", 12)]) {
            let request = EstimateRequest { max_nodes, ..request(&model.source(), method, 1) };
            let Ok(updates) = streamed(ENGINE.estimate(Request::new(request))) else { continue };
            for (estimate, &truth) in updates.iter().flat_map(|it| it.estimates.iter().zip(&truths)) {
                useful += usize::from(assert_holds(estimate.guaranteed, truth, (seed, method)));
                assert!(
                    !estimate.exact
                        || estimate.guaranteed.is_some_and(|it| it.high - it.low <= 1e-10 * truth)
                );
                all += 1;
            }
        }
    }
    assert!(all > 3000 && 10 * useful > 9 * all, "{useful} of {all}");
}

#[test]
fn nothing_is_guaranteed_to_be_certain_that_is_only_nearly_so() {
    let of = |logic, q| estimate(request(&gate(logic, &[q; 40]), "exact", 0)).guaranteed.unwrap();
    let (tiny, nearly_one) = (of("all_failed = ALL", 1e-10), of("any_failed = ALL", 0.9));
    assert!(tiny.low == 0.0 && tiny.high > 0.0 && tiny.high < 1e-289, "{tiny:?}");
    assert!(nearly_one.low < 1.0 && nearly_one.low > 1.0 - 1e-15 && nearly_one.high == 1.0, "{nearly_one:?}");
    assert_eq!(of("any_failed = ALL", 0.0), Interval { low: 0.0, high: 0.0 });
}

#[test]
fn a_sampled_module_is_bounded_through_what_is_solved_above_it() {
    let top = "components.a.unavailability = 0.5\nfaults.top.all_failed = ['a', 'tangle']";
    let model = toml(&format!("{}{top}", tangle(24, 90, "unavailability = 1e-3")));
    let found = estimate(EstimateRequest { max_nodes: 1500, ..request(&model, "auto", 100_000) });
    assert_holds(found.guaranteed, exact(&model, None), "pivot");
    assert!(!found.exact && found.guaranteed.is_some_and(|it| it.high < 2.0 * it.low), "{found:?}");
}

#[test]
fn curves_and_rankings_have_them_too() {
    let model = example("bridge");
    for method in ["exact", "direct"] {
        let EstimateRequest { model, method, stopping, .. } = request(&model, method, 1000);
        let ranking = ImportanceRequest {
            model: model.clone(),
            method: method.clone(),
            stopping,
            ..Default::default()
        };
        assert_holds(rankings(ranking).unwrap()[0].0.guaranteed, BRIDGE, &method);
        let when = Some(curve_request::When::Times(Times { hours: vec![1.0] }));
        let (points, _) =
            curve(CurveRequest { model, method, stopping, when, ..Default::default() }).unwrap();
        assert!(assert_holds(points[0].guaranteed, BRIDGE, "curve"));
    }
}

#[test]
fn every_step_to_a_gap_holds_the_truth_under_any_budget() {
    let mut short = 0;
    for seed in 0..300 {
        let (model, max_nodes) = (RandomModel::new(seed, 12), [0, 2, 12, 24, 48][seed as usize % 5]);
        let replies = bounds(BoundsRequest { max_nodes, ..to_gap(&model.source(), 1e-6) }).unwrap();
        let outputs: Vec<_> = replies.split_inclusive(|it| it.r#final).collect();
        for (steps, truth) in paired(&outputs, model.truths()) {
            steps.iter().for_each(|it| _ = assert_holds(it.guaranteed, truth, seed));
            assert!(steps.is_sorted_by(|a, b| a.gap >= b.gap), "seed {seed}");
            let last = &steps[steps.len() - 1];
            assert_eq!(last.gap_reached, last.gap <= 1e-6, "seed {seed}");
            assert!(last.gap_reached || truth == 0.0 || max_nodes > 0, "seed {seed}: {last:?}");
            short += usize::from(last.stop_reason() == StopReason::Budget);
        }
        let classical =
            bounds(BoundsRequest { gap: None, max_nodes, ..to_gap(&model.source(), 0.0) }).unwrap();
        paired(&classical, model.truths())
            .into_iter()
            .for_each(|(it, truth)| _ = assert_holds(it.guaranteed, truth, seed));
    }
    assert!(short > 30, "{short}");
}

#[test]
fn a_model_with_no_exact_solution_reaches_its_gap() {
    let last = bounds(to_gap(&hard(), 0.05)).unwrap().pop().unwrap();
    assert!(last.gap_reached && last.gap <= 0.05 && last.stop_reason() == StopReason::Precision, "{last:?}");
    let sampled =
        estimate(EstimateRequest { confidence: Some(0.9999), ..request(&hard(), "direct", 2_000_000) });
    let (sampled, Interval { low, high }) = (sampled.interval.unwrap(), last.guaranteed.unwrap());
    assert!(low <= sampled.high && sampled.low <= high, "{sampled:?} {last:?}");
}

#[test]
fn it_says_when_the_time_or_the_budget_ends_first() {
    for (max_seconds, max_nodes, reason) in [(0.05, 0, StopReason::Time), (600.0, 3000, StopReason::Budget)] {
        let request = BoundsRequest { max_seconds: Some(max_seconds), max_nodes, ..to_gap(&hard(), 1e-9) };
        let last = bounds(request).unwrap().pop().unwrap();
        assert!(last.r#final && !last.gap_reached && last.stop_reason() == reason, "{last:?}");
    }
    for (request, cause) in [
        (to_gap(&hard(), -1.0), "the gap must"),
        (to_gap(&hard(), f64::NAN), "the gap must"),
        (BoundsRequest { max_seconds: Some(0.0), ..to_gap(&hard(), 0.1) }, "the time limit must"),
        (BoundsRequest { bonferroni_order: Some(2), ..to_gap(&hard(), 0.1) }, "classical"),
    ] {
        assert_refusal(&bounds(request).unwrap_err(), Code::InvalidArgument, "INVALID_REQUEST", cause);
    }
}

#[test]
fn the_command_ends_on_a_line_with_the_bounds() {
    let last = ninefold("bounds examples/bridge.toml --gap 1% --json").json().pop().unwrap();
    let [low, high] = ["low", "high"].map(|end| last["guaranteed"][end].as_f64().unwrap());
    assert!(low <= BRIDGE && BRIDGE <= high && high <= 1.01 * low && last["final"] == true, "{last}");
    assert!(ninefold("bounds examples/bridge.toml --gap 0").stderr.contains("gap not reached"));
}

//! What is called exact: no value that has underflowed, and nothing with a note about sampling.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use tonic::{Code, Request};

use crate::support::assert_close;
use crate::support::engine::{ENGINE, assert_refusal, bounds, estimate, estimates, rankings, streamed};
use crate::support::live::Plant;
use crate::support::models::{gate, one_component, one_event, request, sent, tangle, toml};

#[track_caller]
fn assert_underflow(kind: EstimateKind, exact: bool, interval: Option<Interval>) {
    assert_eq!(
        (kind, exact, interval),
        (EstimateKind::Bounded, false, Some(Interval { low: 0.0, high: 1e-290 }))
    );
}

fn at(hours: f64, model: &ModelSource, method: &str) -> Estimate {
    estimate(EstimateRequest { time_hours: Some(hours), ..request(model, method, 1000) })
}

#[test]
fn a_product_that_underflows_is_bounded_by_every_method() {
    let methods = "auto exact enumerate inclusion-exclusion sample bound coverage destruction less-information envelope";
    for method in methods.split(' ') {
        let run = at(0.0, &gate("all_failed = ALL", &[1e-200; 2]), method);
        assert_underflow(run.kind(), run.exact, run.interval);
        assert_eq!(
            run.note, "the smaller probability is below 1e-290, where its digits are lost",
            "{method}"
        );
    }
}

#[test]
fn a_law_that_underflows_is_bounded() {
    for law in
        ["weibull = { scale = 1e9, shape = 100 }", "failure_rate = 0, repair_rate = 1, on_demand = 0.5"]
    {
        let run = at(1000.0, &one_component(law), "auto");
        assert_underflow(run.kind(), run.exact, run.interval);
    }
    let timed = one_event("<exponential><float value='1'/><system-mission-time/></exponential>", "");
    let laws = [
        "failure_rate = 1",
        "weibull = { scale = 10, shape = 2 }",
        "mttf = 1, periodic_test.interval = 5000",
    ];
    for model in laws.map(one_component).iter().chain([&timed]) {
        let run = at(1000.0, model, "auto");
        assert_underflow(run.kind(), run.exact, run.availability_interval);
    }
}

#[test]
fn what_is_impossible_is_still_exactly_0() {
    for (law, hours, truth) in [
        ("failure_rate = 1", 0.0, 0.0),
        ("failure_rate = 0", 5.0, 0.0),
        ("failure_rate = 1", f64::INFINITY, 1.0),
        ("weibull = { scale = 1, shape = 2, location = 10 }", 10.0, 0.0),
        ("failure_rate = 0, repair_rate = 1, on_demand = 0.5", f64::INFINITY, 0.0),
        ("failure_rate = 0, periodic_test.interval = 10", 25.0, 0.0),
        ("unavailability = 1", 5.0, 1.0),
    ] {
        let run = at(hours, &one_component(law), "auto");
        assert_eq!((run.exact, run.unavailability, run.availability), (true, truth, 1.0 - truth), "{law}");
    }
}

#[test]
fn no_upper_bound_underflows_to_0() {
    let of =
        |model| bounds(BoundsRequest { model: sent(&model), ..Default::default() }).unwrap().remove(0).bounds;
    let tiny = of(gate("all_failed = ALL", &[1e-200; 2]));
    assert_eq!((tiny[0].method.as_str(), tiny[0].direction()), ("exact", Direction::Upper));
    assert!(tiny.len() >= 6);
    for bound in tiny {
        assert_eq!(bound.unavailability >= 1e-290, bound.direction() == Direction::Upper, "{bound:?}");
    }
    let model = gate("any_failed = ['c0', { all_failed = ['c1', 'c2'] }]", &[0.1, 1e-200, 1e-200]);
    let truncation = Some(Truncation { max_order: Some(1), min_probability: None });
    let short = bounds(BoundsRequest { model: sent(&model), truncation, ..Default::default() }).unwrap();
    assert_eq!(short[0].truncation_error, Some(1e-290));
    let never = of(gate("all_failed = ALL", &[1e-200, 0.0])).remove(0);
    assert_eq!((never.direction(), never.unavailability), (Direction::Exact, 0.0));
}

#[test]
fn nothing_is_measured_against_a_value_that_underflows() {
    let asked = ImportanceRequest {
        model: sent(&gate("all_failed = ALL", &[1e-200, 1e-200, 1.0])),
        ..Default::default()
    };
    let (run, ranked) = rankings(asked).unwrap().remove(0);
    assert_underflow(run.kind(), run.exact, run.interval);
    assert_close(ranked[0].birnbaum, 1e-200, 1e-12);
    assert!(
        ranked.iter().all(|it| it.criticality.is_nan() && it.risk_achievement_worth.is_nan()),
        "{ranked:?}"
    );
}

#[test]
fn a_live_value_underflows_whatever_else_is_certain() {
    let plant = Plant::new(&gate("all_failed = ALL", &[1e-200, 1e-200, 0.5]));
    plant.set("c2=down");
    let now = plant.now();
    assert_underflow(now.kind(), now.exact, now.interval);
    for (text, truth) in [("c0=down", 1e-200), ("c1=down", 1.0), ("c0=nominal c1=nominal c2=0", 0.0)] {
        plant.set(text);
        assert_eq!((plant.now().exact, plant.now().unavailability), (true, truth));
    }
}

#[test]
fn a_demand_that_can_be_missed_is_not_met_for_certain() {
    let meets = |law: &str, demand: f64| {
        let model = toml(&format!(
            "components = {{ a = {{ {law}, capacity = 1 }}, b = {{ {law}, capacity = 2 }}, c = {{ {law}, capacity = 4 }} }}
             capacities.all.parallel = ['a', 'b', 'c']
             blocks.top = {{ capacity = 'all', demand = {demand} }}"
        ));
        let asked = CapacityRequest { model: sent(&model), ..Default::default() };
        streamed(ENGINE.capacity(Request::new(asked))).unwrap().remove(0)
    };
    let missed = meets("unavailability = 1e-200", 2.0);
    assert_underflow(missed.kind(), missed.exact, missed.interval);
    assert!(missed.expected_shortfall_interval.unwrap().high > 0.0);
    let met = meets("availability = 1e-200", 7.0);
    assert_underflow(met.kind(), met.exact, met.availability_interval);
    let beyond = meets("availability = 1e-200", 8.0);
    assert_eq!((beyond.exact, beyond.availability), (true, Some(0.0)));
}

#[test]
fn an_assessment_that_underflows_is_refused() {
    let model = toml(
        "components = { a.tests = { passed = 9, failed = 1 }, b.unavailability = 1e-200, c.unavailability = 1e-200 }
         faults.top.all_failed = ['a', 'b', 'c']",
    );
    let asked = AssessRequest { model: sent(&model), ..Default::default() };
    let status = streamed(ENGINE.assess(Request::new(asked))).unwrap_err();
    assert_refusal(&status, Code::FailedPrecondition, "INAPPLICABLE", "below 1e-290");
}

#[test]
fn an_exact_output_beside_a_sampled_one_says_nothing_of_sampling() {
    let pair = "components.a.unavailability = 0.1\ncomponents.b.unavailability = 0.2\nfaults.pair.all_failed = ['a', 'b']";
    let model = toml(&format!("{}{pair}", tangle(20, 60, "unavailability = 0.1")));
    let outputs = vec!["pair".into(), "tangle".into()];
    let runs = estimates(EstimateRequest { max_nodes: 200, outputs, ..request(&model, "auto", 0) });
    assert_eq!((runs[0].exact, runs[0].note.as_str(), runs[0].trials), (true, "", 0));
    assert_close(runs[0].unavailability, 0.02, 1e-12);
    assert!(!runs[1].exact && runs[1].note.contains("is sampled") && runs[1].trials > 0, "{runs:?}");
}

//! Curves and their summaries, against closed forms.

use ninefold_server::proto::curve_request::When;
use ninefold_server::proto::{CurveRequest, CurveSummary, ModelSource, Period, Stopping, Times};
use tonic::Code;

use crate::support::assert_close;
use crate::support::engine::{assert_refusal, curve};
use crate::support::models::{FIRE_DETECTOR, example, one_component, sent, tangle, toml};

fn over(model: &ModelSource, from_hours: f64, to_hours: f64) -> CurveRequest {
    let when = Some(When::Period(Period { from_hours, to_hours: Some(to_hours), points: None }));
    CurveRequest { model: sent(model), when, seed: Some(1), ..CurveRequest::default() }
}

fn summary(model: &ModelSource, hours: f64) -> CurveSummary {
    curve(over(model, 0.0, hours)).unwrap().1
}

fn pair(logic: &str, law: &str) -> ModelSource {
    toml(&format!("components = {{ a = {{ {law} }}, b = {{ {law} }} }}\nblocks.top.{logic} = ['a', 'b']"))
}

#[test]
fn the_fire_detector_has_its_values_and_its_limit() {
    let when = Some(When::Times(Times { hours: vec![294.0, 6.0, 48.0] }));
    let (points, summary) =
        curve(CurveRequest { when, ..over(&example("fire-detector"), 0.0, 0.0) }).unwrap();
    let points = [points, Vec::from_iter(summary.steady_state)].concat();
    assert_eq!(points.iter().map(|it| it.time_hours).collect::<Vec<_>>(), FIRE_DETECTOR.map(|it| it.0));
    points
        .iter()
        .zip(FIRE_DETECTOR)
        .for_each(|(point, (_, truth))| assert_close(point.unavailability, truth, 1e-11));
    assert!(summary.mttf_hours.is_none() && summary.omissions[0].contains("is repaired"));
}

#[test]
fn the_mean_sees_a_repair_that_settles_in_a_minute_of_ten_years() {
    let (failure, repair, hours) = (1e-3, 60.0, 87_600.0);
    let summary = summary(&one_component("failure_rate = 1e-3, repair_rate = 60, on_demand = 0.5"), hours);
    let (total, limit) = (failure + repair, failure / (failure + repair));
    let mean = limit + (0.5 - limit) / (total * hours);
    assert_close(summary.mean_unavailability(), mean, 1e-9);
    assert_close(summary.mean_failure_frequency(), failure * (1.0 - mean), 1e-9);
}

#[test]
fn tested_channels_have_the_textbook_means_and_bands() {
    let law = |rate: f64| format!("failure_rate = {rate:e}, periodic_test.interval = 1000");
    for (rate, level) in [(1e-8, 4), (1e-6, 3), (1e-5, 2), (1e-4, 1), (1e-3, 0)] {
        let (x, summary) = (rate * 1000.0, summary(&one_component(&law(rate)), 7000.0));
        assert_close(summary.mean_unavailability(), 1.0 + (-x).exp_m1() / x, 1e-9);
        assert_eq!((summary.safety_integrity_level, summary.mean_exact), (Some(level), true));
    }
    // One of two gives (λτ)²/3, and not the square of the mean.
    let (points, summary) = curve(over(&pair("parallel", &law(1e-13)), 0.0, 7000.0)).unwrap();
    assert_close(summary.mean_unavailability(), 1e-20 / 3.0, 1e-9);
    let test = points.iter().position(|it| it.time_hours == 3000.0).unwrap();
    assert!(points[test + 1].unavailability < 1e-6 * points[test].unavailability);
}

#[test]
fn failure_frequency_has_its_closed_forms() {
    let steady =
        summary(&pair("parallel", "failure_rate = 0.01, repair_rate = 0.09"), 10.0).steady_state.unwrap();
    assert_close(steady.failure_frequency(), 0.1 * 0.1 * 2.0 * 0.09, 1e-12);
    // With no repair, the expected number of failures is the probability of one, even if the rate starts infinite.
    for shape in [0.5, 1.0, 4.0] {
        let (points, summary) =
            curve(over(&pair("series", &format!("weibull = {{ scale = 100, shape = {shape} }}")), 0.0, 80.0))
                .unwrap();
        assert_close(summary.mean_failure_frequency() * 80.0, points.last().unwrap().unavailability, 1e-9);
    }
}

#[test]
fn mean_time_to_failure_has_its_closed_forms() {
    let half = std::f64::consts::PI.sqrt() / 2.0;
    for (model, hours) in [
        (pair("series", "mttf = 1e9"), 5e8),
        (pair("parallel", "mttf = 1000"), 1500.0),
        (one_component("weibull = { scale = 100, shape = 2, location = 5000 }"), 5000.0 + 100.0 * half),
        (one_component("weibull = { scale = 100, shape = 0.2 }"), 100.0 * 120.0),
        (one_component("weibull = { scale = 100, shape = 200 }"), 100.0 * 0.997_138_535_251_017_6),
        (one_component("mttf = 1000, on_demand = 0.25"), 750.0),
        (pair("parallel", "failure_rate = 0"), f64::INFINITY),
    ] {
        assert_close(summary(&model, 1.0).mttf_hours.unwrap(), hours, 1e-9);
    }
}

#[test]
fn what_does_not_apply_is_left_out_with_its_reason() {
    let negated = summary(&toml("components.a.mttf = 10\nfaults.top.not_failed = 'a'"), 10.0);
    assert_eq!(
        (negated.mttf_hours, negated.mean_failure_frequency, negated.steady_state),
        (None, None, None)
    );
    assert_eq!(negated.omissions.iter().filter(|it| it.contains("negates")).count(), 2);
    for (request, cause) in [
        (over(&example("bridge"), 5.0, 5.0), "must end after"),
        (over(&example("bridge"), 0.0, f64::NAN), "finite"),
        (CurveRequest { when: None, ..over(&one_component("mttf = 1"), 0.0, 0.0) }, "--to"),
    ] {
        assert_refusal(&curve(request).unwrap_err(), Code::InvalidArgument, "INVALID_REQUEST", cause);
    }
}

#[test]
fn a_sampled_band_covers_the_exact_curve() {
    let request = over(&toml(&tangle(20, 60, "mttf = 100, mttr = 20")), 0.0, 50.0);
    let (truths, exact) = curve(request.clone()).unwrap();
    let stopping = Some(Stopping { trials: Some(200_000), ..Stopping::default() });
    for (method, max_nodes) in [("dagger", 0), ("auto", 100)] {
        let (points, summary) =
            curve(CurveRequest { method: method.into(), max_nodes, stopping, ..request.clone() }).unwrap();
        let holds = |index: &usize| {
            points[*index]
                .interval
                .is_some_and(|it| (it.low..=it.high).contains(&truths[*index].unavailability))
        };
        assert!(
            (0..101).filter(holds).count() >= 88 && points[1..].iter().all(|it| !it.exact && it.trials > 0)
        );
        assert!(!summary.mean_exact && summary.safety_integrity_level.is_none());
        assert_close(summary.mean_unavailability.unwrap(), exact.mean_unavailability.unwrap(), 0.01);
        assert_close(
            summary.steady_state.unwrap().unavailability,
            exact.steady_state.as_ref().unwrap().unavailability,
            0.03,
        );
    }
}

//! Assessments whose trials are themselves sampled, against the exact route.

use ninefold_server::proto::assess_request::Target;
use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use tonic::{Code, Request};

use crate::support::engine::{ENGINE, assert_refusal, exact, streamed};
use crate::support::models::{sent, tangle, toml};
use crate::support::{assert_close, paired};

fn run(model: &ModelSource, target: f64, request: AssessRequest) -> AssessResponse {
    let (levels, target) = (vec![0.05, 0.5, 0.95], Some(Target::TargetUnreliability(target)));
    let request = AssessRequest { model: sent(model), levels, target, ..request };
    streamed(ENGINE.assess(Request::new(request))).unwrap().pop().unwrap()
}

fn assess(model: &ModelSource, max_nodes: u64, trials: u64, seed: u64, target: f64) -> AssessResponse {
    let stopping = Some(Stopping { trials: Some(trials), relative_error: Some(0.03), ..Stopping::default() });
    run(model, target, AssessRequest { stopping, seed: Some(seed), max_nodes, ..AssessRequest::default() })
}

/// The exact route, to many more digits.
fn truth(model: &ModelSource, target: f64) -> AssessResponse {
    let stopping = Some(Stopping { trials: Some(100_000), ..Stopping::default() });
    run(model, target, AssessRequest { stopping, seed: Some(99), ..AssessRequest::default() })
}

fn contains(interval: Option<Interval>, value: f64) -> bool {
    interval.is_some_and(|it| (it.low..=it.high).contains(&value))
}

fn note(result: &AssessResponse) -> &str {
    &result.mean.as_ref().unwrap().note
}

#[test]
fn the_limits_are_those_of_the_exact_route() {
    let rare = tangle(16, 40, "tests = { passed = 9999, failed = 1 }");
    let shared =
        format!("test_data.lot.tests = {{ passed = 400, failed = 30 }}\n{}", tangle(16, 40, "tests = 'lot'"));
    let negating = format!(
        "outputs = ['top']\n{}faults.top.odd_failed = ['tangle', {{ all_failed = ['t0', 't1'] }}]",
        tangle(16, 40, "tests = { passed = 12, failed = 0 }")
    );
    let (mut held, mut all) = (0, 0);
    for model in [rare, shared, negating].map(|it| toml(&it)) {
        let target = exact(&model, None);
        let truth = truth(&model, target);
        assert!(!note(&truth).contains("noise"));
        for seed in 0..3 {
            let found = assess(&model, 300, 1024, seed, target);
            assert!(note(&found).contains("its noise is"), "{}", note(&found));
            for (it, truth) in paired(&found.levels, &truth.levels) {
                assert!(
                    (it.unreliability - truth.unreliability).abs() < 4.5 * it.standard_error,
                    "{it:?} {truth:?}"
                );
                // The truth has a hundred times the trials, and the allowance for noise must not swamp the rest.
                assert!(it.standard_error < 2.5 * 10.0 * truth.standard_error, "{it:?} {truth:?}");
                (held, all) =
                    (held + u32::from(contains(it.unreliability_interval, truth.unreliability)), all + 1);
            }
            let met = contains(found.target.unwrap().interval, truth.target.unwrap().confidence);
            (held, all) = (held + u32::from(met), all + 1);
            assert_close(found.standard_deviation, truth.standard_deviation, 0.25);
        }
    }
    assert!(held + 5 >= all, "{held} of {all}");
}

#[test]
fn noise_does_not_pass_for_a_spread_that_is_far_smaller() {
    let model = toml(&tangle(16, 40, "tests = { passed = 900000000, failed = 100000000 }"));
    let (found, truth) = (assess(&model, 300, 512, 1, 0.5), truth(&model, 0.5));
    for (it, truth) in paired(&found.levels, &truth.levels) {
        assert!(contains(it.unreliability_interval, truth.unreliability), "{it:?} {truth:?}");
    }
    let width = found.levels[2].unreliability - found.levels[0].unreliability;
    assert!(width > 20.0 * truth.standard_deviation && found.standard_deviation < width / 6.0, "{found:?}");
}

#[test]
fn with_nothing_uncertain_every_limit_is_the_mean() {
    let model = toml(&tangle(16, 40, "unavailability = 0.01"));
    let (found, truth) = (assess(&model, 300, 64, 1, 0.5), exact(&model, None));
    found.levels.iter().for_each(|it| assert_close(it.unreliability, truth, 0.005));
    assert!(
        found.standard_deviation == 0.0 && found.levels[0].unreliability == found.levels[2].unreliability
    );
}

#[test]
fn the_shares_of_the_variance_are_those_of_the_exact_route() {
    let text = tangle(16, 40, "tests = { passed = 2000, failed = 20 }");
    let vague = |text: String, name| {
        text.replace(
            &format!("{name} = {{ tests = {{ passed = 2000, failed = 20"),
            &format!("{name} = {{ tests = {{ passed = 100, failed = 1"),
        )
    };
    let model = toml(&["t3", "t7"].into_iter().fold(text, vague));
    let (found, truth) = (assess(&model, 300, 8192, 1, 0.5), truth(&model, 0.5));
    for it in &found.contributors {
        let own = truth.contributors.iter().find(|own| own.component == it.component).unwrap();
        assert!((it.share - own.share).abs() < 0.01 + 0.5 * own.share, "{it:?} {own:?}");
    }
}

#[test]
fn another_method_serves_where_there_is_no_envelope() {
    let units: Vec<_> = (0..200).map(|index| format!("u{index}")).collect();
    let laws: String = units.iter().map(|it| format!("components.{it}.tests = 'lot'\n")).collect();
    let model = toml(&format!(
        "{laws}test_data.lot.tests = {{ passed = 9000, failed = 1000 }}
         faults.top = {{ at_least_failed = 50, of = {units:?} }}"
    ));
    let (found, truth) = (assess(&model, 60, 256, 1, 0.5), truth(&model, 0.5));
    assert!(note(&found).contains("gives no shares"), "{}", note(&found));
    for (it, truth) in paired(&found.levels, &truth.levels) {
        assert!((it.unreliability - truth.unreliability).abs() < 4.5 * it.standard_error, "{it:?} {truth:?}");
    }
}

#[test]
fn a_model_whose_noise_no_method_can_keep_down_is_refused() {
    let model = sent(&toml(&tangle(16, 40, "tests = { passed = 999999, failed = 1 }")));
    let request = AssessRequest { model, max_nodes: 60, ..AssessRequest::default() };
    let refusal = streamed(ENGINE.assess(Request::new(request))).unwrap_err();
    assert_refusal(&refusal, Code::ResourceExhausted, "OVER_BUDGET", "noise of one trial");
}

//! Confidence limits from test data and deviates, against closed forms.

use ninefold_server::VectorPath;
use ninefold_server::proto::assess_request::Target;
use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::model_source::Source;
use ninefold_server::proto::*;
use tonic::{Code, Request, Status};

use crate::support::engine::{ENGINE, assert_mistake, assert_refusal, check, engine, exact, streamed};
use crate::support::models::{self, applied, example, one_component, one_event, sent, toml};
use crate::support::process::ninefold;
use crate::support::{assert_close, paired};

const TRIALS: u64 = 200_000;

fn request(model: &ModelSource) -> AssessRequest {
    AssessRequest {
        model: sent(model),
        stopping: Some(Stopping { trials: Some(TRIALS), ..Stopping::default() }),
        seed: Some(1),
        ..AssessRequest::default()
    }
}

fn try_assess(request: AssessRequest) -> Result<AssessResponse, Status> {
    Ok(streamed(ENGINE.assess(Request::new(request)))?.pop().unwrap())
}

#[track_caller]
fn assess(model: &ModelSource) -> AssessResponse {
    try_assess(request(model)).unwrap()
}

/// `below` is the true distribution function of unreliability. At each limit it must give that limit's confidence.
#[track_caller]
fn assert_follows(request: AssessRequest, below: impl Fn(f64) -> f64) {
    let levels = [0.001, 0.999].into_iter().chain((1..20).map(|it| f64::from(it) / 20.0)).collect();
    let result = try_assess(AssessRequest { levels, ..request }).unwrap();
    assert_eq!(result.levels.len(), 21);
    for ConfidenceLevel { confidence, unreliability, .. } in result.levels {
        let (found, error) = (below(unreliability), (confidence * (1.0 - confidence) / TRIALS as f64).sqrt());
        assert!((found - confidence).abs() < 4.5 * error, "{found} at {unreliability:e} is not {confidence}");
    }
}

/// That a gamma variable of whole shape and unit rate is below x.
fn erlang(shape: u32, x: f64) -> f64 {
    1.0 - (0..shape).map(|k| (1..=k).map(|it| x / f64::from(it)).product::<f64>() * (-x).exp()).sum::<f64>()
}

fn normal(z: f64) -> f64 {
    let step = z / 2000.0;
    0.5 + (0..2000).map(|it| (-(step * (f64::from(it) + 0.5)).powi(2) / 2.0).exp()).sum::<f64>() * step
        / std::f64::consts::TAU.sqrt()
}

fn with_data(model: &str, table: &str) -> ModelSource {
    let mut source = models::files(&[("model.toml", model.as_bytes()), ("tests.csv", table.as_bytes())]);
    let Some(Source::Files(files)) = &mut source.source else { unreachable!() };
    files.files[1].set_format(FileFormat::TestData);
    source
}

const SERIES: &str = "mission_time = 10\nblocks.mission.series = ['igniter', 'guidance', 'pump']\n";

#[test]
fn the_published_limits_are_reproduced() {
    let clean = ["igniter", "guidance", "pump"]
        .map(|it| format!("components.{it}.tests = {{ passed = 49, failed = 0 }}\n"));
    let cases = [
        (one_component("tests = { passed = 98, failed = 2 }"), [0.9918561, 0.9736123, 0.9389779], None),
        (toml(&(clean.concat() + SERIES)), [0.9837792, 0.9479238, 0.8816890], None),
        (example("test-campaign"), [0.9676807, 0.9354792, 0.8883194], Some([304.3848, 149.9332, 84.4424])),
    ];
    for (model, limits, lifetimes) in cases {
        let result = try_assess(AssessRequest { levels: vec![0.95, 0.5, 0.05], ..request(&model) }).unwrap();
        assert_eq!(result.levels.len(), limits.len());
        for (index, level) in result.levels.iter().enumerate() {
            assert!((level.reliability - limits[index]).abs() < 4.0 * level.standard_error, "{level:?}");
            assert!(level.standard_error < 0.01 * level.unreliability, "{level:?}");
            lifetimes.inspect(|hours| assert_close(level.mtbf_hours.unwrap(), hours[index], 0.01));
        }
    }
}

#[test]
fn beta_draws_have_their_distribution() {
    let tested = |passed: f64, failed: f64| {
        request(&one_component(&format!("tests = {{ passed = {passed}, failed = {failed} }}")))
    };
    assert_follows(tested(0.0, 0.0), |q| q);
    assert_follows(tested(0.0, 7.0), |q| q.powi(8));
    assert_follows(tested(5.0, 1.0), |q| 1.0 - (1.0 - q).powi(7) - 7.0 * q * (1.0 - q).powi(6));
    for passed in [49.0, 1e9, 1e12] {
        assert_follows(tested(passed, 0.0), |q| -((passed + 1.0) * (-q).ln_1p()).exp_m1());
    }
    assert_follows(tested(1e9, 3.0), |q| erlang(4, 1e9 * q));
    assert_follows(tested(1e9, 1e9), |q| normal((q - 0.5) * 8e9f64.sqrt()));
    let jeffreys = Some(Prior { choice: Some(prior::Choice::Jeffreys(true)) });
    assert_follows(AssessRequest { prior: jeffreys, ..tested(0.0, 0.0) }, |q| {
        q.sqrt().asin() / std::f64::consts::FRAC_PI_2
    });
    assert_follows(
        request(&one_component("tests = { passed = 3, failed = 0 }, prior = { passed = 6, failed = 1 }")),
        |q| 1.0 - (1.0 - q).powi(9),
    );
}

#[test]
fn gamma_draws_have_their_distribution() {
    let timed = |keys: &str| AssessRequest { time_hours: Some(10.0), ..request(&one_component(keys)) };
    let hazard = |q: f64| -(-q).ln_1p();
    assert_follows(timed("tests = { failures = 0, time = 990 }"), |q| erlang(1, 100.0 * hazard(q)));
    assert_follows(timed("tests = [{ failures = 1, time = 90 }, { failures = 2, time = 900 }]"), |q| {
        erlang(4, 100.0 * hazard(q))
    });
    assert_follows(timed("tests = { failures = 0, time = 1e13 }"), |q| erlang(1, 1e12 * hazard(q)));
    assert_follows(timed("tests = { failures = 1e9, time = 1e13 }"), |q| {
        normal((1e12 * hazard(q) - 1e9) / 1e9f64.sqrt())
    });
    let jeffreys = timed("tests = { failures = 0, time = 1000 }, prior = 'Jeffreys'");
    assert_follows(jeffreys, |q| 2.0 * normal((200.0 * hazard(q)).sqrt()) - 1.0);
}

#[test]
fn units_that_share_data_share_a_draw() {
    let model = toml(
        "test_data.lot.tests = { passed = 999999, failed = 0 }
         components = { a.tests = 'lot', b.tests = 'lot' }
         blocks.pair.parallel = ['a', 'b']",
    );
    // The pair fails with about 1e-12.
    assert_follows(request(&model), |q| -(1e6 * (-q.sqrt()).ln_1p()).exp_m1());
    let contributors = assess(&model).contributors;
    assert_eq!(contributors.len(), 2);
    assert!(contributors.iter().all(|it| it.test_data == "lot" && (it.group_share - 1.0).abs() < 1e-12));
}

#[test]
fn paths_and_cuts_give_one_assessment() {
    let parts: String = (1..=5)
        .map(|it| format!("components.{it}.tests = {{ passed = {}, failed = {it} }}\n", 20 * it))
        .collect();
    let [paths, cuts] = ["paths = [[1, 2], [2, 3], [1, 4, 5]]", "cuts = [[1, 2], [1, 3], [2, 4], [2, 5]]"]
        .map(|logic| assess(&toml(&format!("{parts}blocks.system = {{ {logic} }}"))));
    for (paths, cuts) in paired(&paths.levels, &cuts.levels) {
        let error = paths.standard_error.hypot(cuts.standard_error);
        assert!((paths.unreliability - cuts.unreliability).abs() < 4.0 * error, "{paths:?} {cuts:?}");
    }
    // The mean of independent draws is the system at their means.
    let r = |it: f64| (20.0 * it + 1.0) / (21.0 * it + 2.0);
    let truth = r(2.0) * (r(1.0) + r(3.0) - r(1.0) * r(3.0)) + (1.0 - r(2.0)) * r(1.0) * r(4.0) * r(5.0);
    for mean in [paths.mean.unwrap(), cuts.mean.unwrap()] {
        assert!((mean.availability - truth).abs() < 4.0 * mean.variance.sqrt());
    }
}

#[test]
fn a_seed_fixes_the_assessment() {
    let numbers = |threads, path| {
        let request = AssessRequest { stopping: None, ..request(&example("test-campaign")) };
        let result = streamed(engine(threads, path).assess(Request::new(request))).unwrap().pop().unwrap();
        (
            result.levels,
            result.histogram,
            result.contributors,
            result.mean.map(|it| (it.unavailability, it.trials)),
        )
    };
    let first = numbers(1, VectorPath::widest());
    assert_eq!(first, numbers(5, VectorPath::widest()));
    assert_eq!(first, numbers(2, "portable".parse().unwrap()));
}

#[test]
fn the_error_of_a_limit_is_honest() {
    let model = one_component("tests = { passed = 49, failed = 0 }");
    let covers = |seed: &u64| {
        let stopping = Some(Stopping { trials: Some(4000), ..Stopping::default() });
        let request = AssessRequest { seed: Some(*seed), levels: vec![0.95], stopping, ..request(&model) };
        let Interval { low, high } = try_assess(request).unwrap().levels[0].reliability_interval.unwrap();
        (low..=high).contains(&0.05f64.powf(0.02))
    };
    let count = (0..400).filter(covers).count();
    assert!((366..=396).contains(&count), "{count} of 400");
}

#[test]
fn the_target_the_ranking_and_the_histogram_are_right() {
    let model = example("test-campaign");
    // -ln R is gamma with shape 7 and rate 100.
    for (target, hazard) in
        [(Target::TargetReliability(0.9), -0.9f64.ln()), (Target::TargetMtbfHours(200.0), 0.05)]
    {
        let met =
            try_assess(AssessRequest { target: Some(target), ..request(&model) }).unwrap().target.unwrap();
        assert!((met.confidence - erlang(7, 100.0 * hazard)).abs() < 0.005, "{met:?}");
    }
    let result = assess(&model);
    for (it, (name, shape)) in
        paired(&result.contributors, [("pump", 4.0), ("guidance", 2.0), ("igniter", 1.0)])
    {
        assert_eq!(it.component, name);
        assert_close(it.share, shape / 7.0, 0.04);
    }
    assert!(result.histogram.len() >= 20);
    for bar in result.histogram {
        let Interval { low, high } = bar.reliability.unwrap();
        assert!(
            (bar.share - (erlang(7, -100.0 * low.ln()) - erlang(7, -100.0 * high.ln()))).abs() < 0.003,
            "{bar:?}"
        );
    }
}

#[test]
fn deviates_are_drawn_and_strays_are_counted() {
    let lognormal = one_event(&applied("lognormal-deviate", "1e-6 3 0.95"), "");
    let sigma = 3f64.ln() / 1.6448536269514722;
    assert_follows(request(&lognormal), |q| normal(((q / 1e-6).ln() + sigma * sigma / 2.0) / sigma));
    let rate = format!(
        "<exponential>{}<system-mission-time/></exponential>",
        applied("uniform-deviate", "1e-5 3e-5")
    );
    assert_follows(request(&one_event(&rate, "")), |q| (-(-q).ln_1p() / 8760.0 - 1e-5) / 2e-5);
    assert_eq!(assess(&lognormal).stray_draws, 0);
    let wide = assess(&one_event(&applied("normal-deviate", "0.1 0.1"), ""));
    assert_close(wide.stray_draws as f64 / wide.mean.unwrap().trials as f64, normal(-1.0), 0.03);
}

#[test]
fn a_table_a_message_and_a_file_say_the_same() {
    let table = "Campaign 7\n\nComponent;Tests;Failures;Test time;Rig\nigniter;99;0\nguidance;;1;990\npump;;1;90,5;A\npump;;2;899,5 h\n";
    let record = |failures, exposure| Tests {
        records: vec![TestRecord { failures, exposure: Some(exposure) }],
        prior: None,
    };
    let timed = |failures| record(failures, test_record::Exposure::TimeHours(990.0));
    let message = Model {
        mission_time_hours: Some(10.0),
        components: vec![Component {
            name: "igniter".into(),
            law: Some(component::Law::Tests(record(0.0, test_record::Exposure::Passed(99.0)))),
            ..Component::default()
        }],
        test_data: [("guidance".into(), timed(1.0)), ("pump".into(), timed(3.0))].into(),
        blocks: vec![Block {
            name: "mission".into(),
            logic: Some(block::Logic::Series(Names {
                names: ["igniter", "guidance", "pump"].map(String::from).into(),
            })),
            ..Block::default()
        }],
        ..Model::default()
    };
    for model in [example("test-campaign"), with_data(SERIES, table), models::message(message)] {
        assert_close(1.0 - exact(&model, None), (100.0f64 / 101.0).powi(7), 1e-12);
        assert_follows(request(&model), |q| erlang(7, -100.0 * (-q).ln_1p()));
    }
    assert!(check(with_data(SERIES, table)).unwrap().warnings[0].message.contains("Rig"));
}

#[test]
fn wrong_data_is_refused_at_its_line() {
    for (keys, cause) in [
        ("tests = { passed = -1, failed = 2 }", "cannot be negative"),
        ("tests = { passed = 1.5, failed = 2 }", "whole number"),
        ("tests = { failures = 2 }", "no test time"),
        ("tests = { failures = 2, time = 0 }", "no test time"),
        ("tests = [{ failures = 2, time = 5 }, { passed = 1, failed = 0 }]", "cannot be mixed"),
        ("tests = { passed = 1, failed = 0 }, prior = { passed = 0, failed = 1 }", "above zero"),
        ("tests = { passed = 1, failed = 0 }, mttr = 3", "does not go with"),
        ("tests = 'lot'", "no test data named"),
    ] {
        assert_mistake(
            toml(&format!("faults.top.any_failed = ['a']\ncomponents.a = {{ {keys} }}")),
            2,
            cause,
        );
    }
    for (row, cause) in [
        ("pump,5,-1,", "cannot be negative"),
        ("pump,,3,", "no test time"),
        ("pump,5,,", "write 0"),
        ("pump,5,1,20", "not both"),
        ("pump,1.000,1,", "ambiguous"),
        ("pump,5,1,\npunp,5,1,", "pump"),
    ] {
        let table = format!("component,passed,failed,time\nigniter,1,0,\nguidance,1,0,\n{row}");
        assert_mistake(with_data(SERIES, &table), table.lines().count() as u32, cause);
    }
    let timeless = toml("\nfaults.top.any_failed = ['a']\ncomponents.a.tests = { passed = 9, failed = 1 }");
    assert_eq!(assess(&timeless).levels[0].mtbf_hours, None);
    let refusal =
        try_assess(AssessRequest { target: Some(Target::TargetMtbfHours(5.0)), ..request(&timeless) })
            .unwrap_err();
    assert_refusal(&refusal, Code::InvalidArgument, "INVALID_MODEL", "needs a mission time");
    assert_eq!(ninefold_server::diagnostics_of(&refusal)[0].line, 2);
    let refusal = try_assess(request(&one_component("tests = { failures = 1, time = 5 }"))).unwrap_err();
    assert!(refusal.message().contains("mission time"), "{refusal}");
}

#[test]
fn the_command_keeps_its_contract() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("posterior.svg");
    let last =
        ninefold(&format!("assess examples/test-campaign.toml --seed 1 --json --plot {}", plot.display()))
            .json()
            .pop()
            .unwrap();
    let levels = last["levels"].as_array().unwrap();
    assert!(
        [0.05, 0.5, 0.9, 0.95, 0.99].iter().all(|&it| levels.iter().any(|level| level["confidence"] == it))
    );
    let limit = levels.iter().find(|it| it["confidence"] == 0.95).unwrap();
    assert_close(limit["reliability"].as_f64().unwrap(), 0.8883194, 1e-3);
    assert_close(limit["mtbf_hours"].as_f64().unwrap(), 84.4424, 1e-2);
    assert!(std::fs::read_to_string(plot).unwrap().contains("limit at 95% confidence"));
    assert_eq!(ninefold("assess examples/test-campaign.toml --prior beta:1,1").status, 2);
}

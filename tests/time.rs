//! Means and downtime over a period, against closed forms and plain quadrature.

use ninefold_server::proto::curve_request::When;
use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::*;
use ninefold_server::{Config, Engine, Limits, VectorPath};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use tonic::Request;

use crate::support::assert_close;
use crate::support::engine::{curve, unary};
use crate::support::live::{Plant, changes};
use crate::support::models::{case, example, one_component, one_event, sent, tangle, toml, xml};

const T: &str = "<system-mission-time/>";

fn request(model: &ModelSource, hours: f64) -> CurveRequest {
    let when = Some(When::Period(Period { from_hours: 0.0, to_hours: Some(hours), points: Some(2) }));
    CurveRequest { model: sent(model), when, seed: Some(1), ..CurveRequest::default() }
}

fn summary(model: &ModelSource, hours: f64) -> CurveSummary {
    curve(request(model, hours)).unwrap().1
}

fn sampled(model: &ModelSource, hours: f64, method: &str, seed: u64, error: f64) -> CurveSummary {
    let stopping = Some(Stopping { relative_error: Some(error), trials: Some(1 << 28), max_seconds: None });
    curve(CurveRequest { method: method.into(), stopping, seed: Some(seed), ..request(model, hours) })
        .unwrap()
        .1
}

#[track_caller]
fn assert_exact_mean(summary: &CurveSummary, truth: f64, tolerance: f64) {
    assert!(summary.mean_exact, "{summary:?}");
    assert_close(summary.mean_unavailability(), truth, tolerance);
}

fn holds(interval: Option<Interval>, truth: f64) -> bool {
    (interval.unwrap().low..=interval.unwrap().high).contains(&truth)
}

/// An Open-PSA operator, whose arguments are numbers or expressions.
fn op(name: &str, arguments: &[&dyn ToString]) -> String {
    let argument = |it: String| if it.starts_with('<') { it } else { format!("<float value='{it}'/>") };
    format!("<{name}>{}</{name}>", arguments.iter().map(|it| argument(it.to_string())).collect::<String>())
}

fn forecast(plant: &Plant, hours: f64, supposed: &str, outages: Vec<Outage>) -> OutputForecast {
    let (name, changes) = (plant.name.clone(), changes(supposed));
    let request =
        ForecastRequest { name, hours: Some(hours), changes, outages, ..ForecastRequest::default() };
    unary(plant.engine.forecast(Request::new(request))).unwrap().outputs.remove(0)
}

#[test]
fn the_cooling_plant_is_down_for_146_hours_of_its_first_year() {
    let summary = summary(&example("cooling-plant"), 8760.0);
    assert_exact_mean(&summary, 0.016_687_3, 3e-6);
    assert_close(summary.downtime_hours(), 146.18, 1e-4);
    assert!(!summary.safety_function);
}

#[test]
fn a_bypass_of_two_days_is_found() {
    let (points, summary) = curve(CurveRequest { when: None, ..request(&case("bypass.xml"), 0.0) }).unwrap();
    assert_exact_mean(&summary, 5.529_178_082e-3, 1e-9);
    assert_eq!(summary.safety_integrity_level, Some(2));
    let bypassed: Vec<f64> =
        points.iter().filter(|it| it.unavailability == 1.0).map(|it| it.time_hours).collect();
    assert_eq!(bypassed, [3000.0, 3000.01, 3047.99]);
}

#[test]
fn a_sampled_mean_does_not_fall_in_step_with_the_tests() {
    let (model, truth) = (case("daily-tests.toml"), 0.085_436_6);
    assert_exact_mean(&summary(&model, 9600.0), truth, 1e-6);
    for method in ["direct", "dagger", "sample", "envelope", "bound"] {
        let summary = sampled(&model, 9600.0, method, 1, 0.02);
        assert_eq!((summary.mean_exact, summary.mean_kind()), (false, EstimateKind::Estimated));
        assert_close(summary.mean_unavailability(), truth, 0.02);
        assert!(
            holds(summary.mean_interval, truth) && holds(summary.downtime_interval, 820.2),
            "{summary:?}"
        );
    }
}

#[test]
fn a_sampled_mean_is_fixed_by_its_seed() {
    let mean = |seed| sampled(&case("daily-tests.toml"), 240.0, "direct", seed, 0.1).mean_unavailability();
    assert!(mean(1) == mean(1) && mean(1) != mean(2));
}

#[test]
fn a_forecast_sees_every_test() {
    let it = forecast(&Plant::new(&case("daily-tests.toml")), 9600.0, "a=up b=up", Vec::new());
    assert!(it.exact);
    assert_close(it.expected_downtime_hours, 0.085_436_6 * 9600.0, 1e-6);
}

#[test]
fn a_forecast_with_too_many_tests_is_sampled_and_says_so() {
    let model = toml(
        "components.a = { failure_rate = 1e-3, periodic_test = { interval = 1, duration = 0.25 } }
         components.b.unavailability = 0.1\nfaults.top.all_failed = ['a', 'b']\nmission_time = 10",
    );
    let outages = vec![Outage { component: "b".into(), start_hours: 0.0, end_hours: 1e5 }];
    let it = forecast(&Plant::new(&model), 1e6, "a=up", outages);
    let truth = (1.0 + (-0.75e-3f64).exp_m1() / 1e-3) * (1e5 + 0.1 * 9e5);
    assert!(!it.exact && holds(it.expected_downtime_interval, truth), "{:?}", it.expected_downtime_interval);
    assert_close(it.expected_downtime_hours, truth, 0.05);
}

#[test]
fn a_forecast_of_a_model_with_no_exact_solution_sees_its_tests() {
    let law = "failure_rate = 1e-4, periodic_test = { interval = 24, duration = 1, first = 12 }";
    let model = toml(&format!(
        "mission_time = 100\n{}",
        tangle(20, 60, "unavailability = 1e-3").replacen("unavailability = 1e-3", law, 2)
    ));
    let limits = Limits { nodes: 100, ..Limits::default() };
    let small = Engine::new(Config::new(2.try_into().unwrap(), VectorPath::widest(), limits)).unwrap();
    let [exact, sampled] = [Plant::new(&model), Plant::on(small, &model)]
        .map(|it| forecast(&it, 1152.0, "t0=up t1=up", Vec::new()));
    assert!(exact.exact && sampled.kind() == EstimateKind::Estimated, "{:?}", sampled.kind());
    // Every point falls between the tests.
    assert!(exact.points.iter().all(|it| it.unavailability < exact.mean_unavailability / 2.0));
    assert!(holds(sampled.expected_downtime_interval, exact.expected_downtime_hours));
    assert_close(sampled.expected_downtime_hours, exact.expected_downtime_hours, 0.05);
}

#[test]
fn a_certain_output_needs_no_sampled_mean() {
    assert_exact_mean(&sampled(&one_component("unavailability = 1"), 10.0, "direct", 1, 0.01), 1.0, 0.0);
}

#[test]
fn infinite_slopes_and_shifted_laws_end_with_the_right_values() {
    let early = summary(&case("early-wear.toml"), 2000.0);
    assert_exact_mean(&early, 0.126_794_826_8, 1e-9);
    assert_close(early.mttf_hours(), 11_000.0, 1e-9);
    for (shape, location) in [(0.5, 1000.0), (0.15, 1e-3), (0.2, 1999.0), (300.0, 10.0)] {
        let model =
            one_component(&format!("weibull = {{ scale = 700, shape = {shape}, location = {location} }}"));
        let failed = -(-((2000.0f64 - location) / 700.0).powf(shape)).exp_m1();
        assert_close(summary(&model, 2000.0).mean_failure_frequency() * 2000.0, failed, 1e-8);
    }
    // Part of its failures come sooner than a double can tell, so there is no frequency to give.
    let steep = summary(&one_component("weibull = { scale = 700, shape = 0.01, location = 5 }"), 2000.0);
    assert!(steep.mean_exact && steep.mean_failure_frequency.is_none());
    assert!(steep.omissions.iter().any(|it| it.starts_with("no mean frequency")));
}

#[test]
fn every_way_to_write_a_short_pulse_is_found() {
    let (from_start, from_middle) = (op("sub", &[&T, &3000]), op("sub", &[&T, &3001]));
    let step = |x: &dyn ToString| op("div", &[&1, &op("add", &[&1, &op("exp", &[&op("mul", &[&-50, x])])])]);
    let within = op("and", &[&op("gt", &[&T, &3000]), &op("leq", &[&T, &3002])]);
    let case =
        |until: u32, value: u32| format!("<case>{}<float value='{value}'/></case>", op("lt", &[&T, &until]));
    for (pulse, area) in [
        (op("ite", &[&within, &1, &0]), 2.0),
        (format!("<switch>{}{}<float value='0'/></switch>", case(3000, 0), case(3002, 1)), 2.0),
        (op("lt", &[&op("mod", &[&T, &730]), &0.5]), 6.0),
        (op("eq", &[&op("floor", &[&op("div", &[&T, &2])]), &1500]), 2.0),
        (op("not", &[&op("ceil", &[&from_start])]), 1.0),
        (op("max", &[&0, &op("sub", &[&1, &op("abs", &[&from_middle])])]), 1.0),
        (op("max", &[&0, &op("min", &[&from_start, &op("sub", &[&3001, &T])])]), 0.25),
        (op("exp", &[&op("neg", &[&op("pow", &[&from_middle, &2])])]), std::f64::consts::PI.sqrt()),
        (op("mul", &[&step(&from_start), &step(&op("sub", &[&3002, &T]))]), 2.0),
        (op("gt", &[&op("sin", &[&op("div", &[&T, &2000])]), &0.999_999]), 4000.0 * 0.999_999f64.acos()),
        (
            op("geq", &[&op("exponential", &[&1e-3, &op("mod", &[&T, &5000])]), &(1.0 - (-4.999f64).exp())]),
            1.0,
        ),
    ] {
        let summary = summary(&one_event(&pulse, ""), 8760.0);
        assert!(summary.mean_exact, "{pulse}");
        assert!(
            (summary.downtime_hours() / area - 1.0).abs() < 1e-7,
            "{pulse}: {}",
            summary.downtime_hours()
        );
    }
}

#[test]
fn a_mean_whose_jumps_cannot_be_found_is_not_called_exact() {
    let (always, flicker) =
        (op("leq", &[&T, &op("add", &[&T, &0])]), op("lt", &[&op("mod", &[&T, &1e-3]), &1e-4]));
    for (condition, truth) in [(always, 0.3), (flicker, 0.12)] {
        let summary = summary(&one_event(&op("ite", &[&condition, &0.3, &0.1]), ""), 8760.0);
        assert_eq!(
            (summary.mean_exact, summary.safety_integrity_level, &*summary.mean_method),
            (false, None, "random-times")
        );
        assert!(
            holds(summary.mean_interval, truth)
                && summary.omissions.iter().any(|it| it.starts_with("no exact mean"))
        );
        assert_close(summary.mean_unavailability(), truth, 0.01);
    }
}

#[test]
fn a_mean_that_underflows_is_no_exact_zero() {
    let pair = |law: &str| {
        toml(&format!("components = {{ a = {law}, b = {law} }}\nfaults.top.all_failed = ['a', 'b']"))
    };
    let (points, tiny) = curve(request(&pair("{ failure_rate = 1e-200 }"), 10.0)).unwrap();
    assert_eq!((points[0].kind(), points[1].kind()), (EstimateKind::Exact, EstimateKind::Bounded));
    assert_eq!((tiny.mean_kind(), tiny.mean_unavailability), (EstimateKind::Bounded, None));
    assert_exact_mean(
        &summary(&pair("{ weibull = { scale = 1, shape = 2, location = 50 } }"), 10.0),
        0.0,
        0.0,
    );
}

#[test]
fn a_degrading_capacity_has_an_exact_mean() {
    // One pump meets the demand until 100·e^(−t/1000) = 60, and two until it is 30.
    let pump = "{ unavailability = 0.1, capacity = 100, degradation = { scale = 1000, shape = 1 } }";
    let model = toml(&format!(
        "components = {{ a = {pump}, b = {pump} }}\ncapacities.flow.parallel = ['a', 'b']
         blocks.enough = {{ capacity = 'flow', demand = 60 }}"
    ));
    let [one, two] = [0.6f64, 0.3].map(|left| -1000.0 * left.ln());
    let truth = (0.01 * one + 0.19 * (two - one) + (2000.0 - two)) / 2000.0;
    assert_exact_mean(&summary(&model, 2000.0), truth, 1e-7);
    assert!(holds(sampled(&model, 2000.0, "sample", 1, 0.02).mean_interval, truth));
}

#[test]
fn a_rising_curve_has_its_mean_between_the_sums_over_its_points() {
    let laws: String = (0..200)
        .map(|it| format!("components.u{it}.failure_rate = {:e}\n", 1e-4 + 1e-7 * f64::from(it)))
        .collect();
    let names: Vec<String> = (0..200).map(|it| format!("u{it}")).collect();
    let model = toml(&format!("{laws}faults.top = {{ at_least_failed = 40, of = {names:?} }}"));
    let when = Some(When::Period(Period { from_hours: 500.0, to_hours: Some(600.0), points: Some(41) }));
    let stopping = Some(Stopping { relative_error: Some(0.05), trials: Some(1 << 30), max_seconds: None });
    let mean = |method: &str| {
        curve(CurveRequest { method: method.into(), when: when.clone(), stopping, ..request(&model, 0.0) })
            .unwrap()
            .1
    };
    let (truth, summary) = (mean("exact").mean_unavailability(), mean("tilting"));
    assert_eq!(
        (&*summary.mean_method, summary.mean_exact, summary.safety_integrity_level),
        ("tilting", false, None)
    );
    assert!(
        truth < 1e-9 && holds(summary.mean_interval, truth) && !holds(summary.mean_interval, 1.3 * truth)
    );
    assert_close(summary.mean_unavailability(), truth, 0.05);
}

type Oracle = Box<dyn Fn(f64) -> f64>;

/// An expression, and its value. Every jump and bend is at a whole hour.
fn random_law(rng: &mut Pcg64Dxsm, scale: f64) -> (String, Oracle) {
    let rate = scale * 10f64.powf(rng.random_range(-3.0..-1.5));
    let [interval, first, length] = [5..40, 1..30, 1..4].map(|it| f64::from(rng.random_range(it)));
    let failed = move |hours: f64| -(-rate * hours).exp_m1();
    match rng.random_range(0..7) {
        0 => (op("exponential", &[&rate, &T]), Box::new(failed)),
        1 => (
            op("GLM", &[&0, &rate, &0.2, &T]),
            Box::new(move |t| rate / (rate + 0.2) * (1.0 - (-(rate + 0.2) * t).exp())),
        ),
        2 => (
            op("Weibull", &[&(rate.powf(-0.5) * 20.0), &2, &first, &T]),
            Box::new(move |t| failed(((t - first).max(0.0) / 20.0).powi(2))),
        ),
        3 => (
            op("periodic-test", &[&rate, &interval, &first, &T]),
            Box::new(move |t| failed(if t < first { t } else { (t - first) % interval })),
        ),
        4 => (
            op("periodic-test", &[&rate, &interval, &interval, &op("add", &[&T, &first])]),
            Box::new(move |t| failed((t + first) % interval)),
        ),
        5 => (
            op("ite", &[&op("lt", &[&op("mod", &[&T, &interval]), &length]), &1, &rate]),
            Box::new(move |t| if t % interval < length { 1.0 } else { rate }),
        ),
        _ => {
            (op("exponential", &[&rate, &op("min", &[&T, &first])]), Box::new(move |t| failed(t.min(first))))
        }
    }
}

/// A random model of four events, and its mean over 100 h by Gauss's two-point rule.
fn random_model(rng: &mut Pcg64Dxsm, scale: f64) -> (ModelSource, f64) {
    let (laws, oracles): (Vec<String>, Vec<Oracle>) = (0..4).map(|_| random_law(rng, scale)).unzip();
    let events: String = laws
        .iter()
        .enumerate()
        .map(|(index, law)| format!("<define-basic-event name='e{index}'>{law}</define-basic-event>"))
        .collect();
    let [a, b, c, d] = [0, 1, 2, 3].map(|index| format!("<event name='e{index}'/>"));
    let (logic, fails): (String, fn([bool; 4]) -> bool) = match rng.random_range(0..3) {
        0 => {
            (format!("<atleast min='2'>{a}{b}{c}{d}</atleast>"), |x| x.iter().filter(|it| **it).count() >= 2)
        }
        1 => (format!("<or><and>{a}{b}</and><and>{b}{c}{d}</and></or>"), |[a, b, c, d]| b && (a || c && d)),
        _ => (format!("<and>{a}<or>{b}<xor>{c}{d}</xor></or></and>"), |[a, b, c, d]| a && (b || c != d)),
    };
    let value = |t: f64| {
        let q: Vec<f64> = oracles.iter().map(|it| it(t)).collect();
        let states =
            (0..16).map(|bits: u32| [0, 1, 2, 3].map(|it| bits >> it & 1 == 1)).filter(|it| fails(*it));
        states
            .map(|state| {
                state.iter().zip(&q).map(|(&failed, q)| if failed { *q } else { 1.0 - q }).product::<f64>()
            })
            .sum::<f64>()
    };
    let offsets = [-1.0, 1.0].map(|side| 0.5 + side * 0.5 / 3f64.sqrt());
    let sum: f64 = (0..2000).flat_map(|step| offsets.map(|it| value((f64::from(step) + it) / 20.0))).sum();
    (xml(&format!("<define-gate name='top'>{logic}</define-gate>{events}")), sum / 4000.0)
}

#[test]
fn random_laws_and_schedules_agree_with_plain_quadrature() {
    let rng = &mut Pcg64Dxsm::seed_from_u64(1);
    for round in 0..150 {
        let (model, truth) = random_model(rng, [1.0, 1e-7][round % 2]);
        assert_exact_mean(&summary(&model, 100.0), truth, 1e-6);
        if round < 40 {
            let it = forecast(&Plant::new(&model), 100.0, "e0=up e1=up e2=up e3=up", Vec::new());
            assert!(it.exact);
            assert_close(it.expected_downtime_hours, 100.0 * truth, 1e-6);
        }
    }
}

#[test]
fn sampled_means_hold_their_level_however_rare() {
    let (rng, mut held) = (&mut Pcg64Dxsm::seed_from_u64(2), 0);
    for seed in 0..60 {
        let (model, truth) = random_model(rng, [1.0, 1e-7][seed as usize % 2]);
        let method = if seed % 4 == 0 { "direct" } else { "sample" };
        let summary = sampled(&model, 100.0, method, seed, 0.1);
        assert_close(summary.mean_unavailability.unwrap(), truth, 0.2);
        held += usize::from(holds(summary.mean_interval, truth));
    }
    assert!(held >= 54, "{held}");
}

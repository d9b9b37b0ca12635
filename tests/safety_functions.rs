//! Models as safety engineers write them, against IEC 61508-6's formulas and a chain that is stepped hour by hour.

use ninefold_server::proto::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use crate::support::assert_close;
use crate::support::engine::{assert_mistake, check, curve, exact};
use crate::support::models::{case_text, message, one_component, sent, toml};

fn summary(model: &ModelSource) -> CurveSummary {
    curve(CurveRequest { model: sent(model), ..CurveRequest::default() }).unwrap().1
}

fn by_rate(case: &str) -> ModelSource {
    toml(&case_text(case).replace("beta = 0.1", "beta = 0.1, split = 'rate'"))
}

/// Channels in one group, of which `failing` fail the function.
fn channels(laws: &[String], factors: &str, failing: usize) -> ModelSource {
    let names: Vec<String> = (0..laws.len()).map(|index| format!("c{index}")).collect();
    let laws: String =
        names.iter().zip(laws).map(|(name, law)| format!("components.{name} = {{ {law} }}\n")).collect();
    toml(&format!(
        "mission_time = '10 y'\n{laws}common_cause.group = {{ members = {names:?}, {factors} }}
         faults.top = {{ at_least_failed = {failing}, of = {names:?} }}"
    ))
}

#[test]
fn twin_pumps_share_their_rate() {
    assert_close(exact(&toml(&case_text("twin-pumps.toml")), None), 0.36641, 2e-5);
    let model = by_rate("twin-pumps.toml");
    assert_close(exact(&model, None), 0.413_809_736_9, 1e-9);
    assert_close(summary(&model).mttf_hours(), 2000.0 - 1000.0 / 1.9, 1e-9);
    assert_eq!(check(model).unwrap().warnings, []);
}

#[test]
fn a_member_keeps_its_own_law_when_the_rate_is_split() {
    for law in [
        "mttf = 9e4",
        "weibull = { scale = 7e4, shape = 2.5, location = 100 }",
        "lognormal = { median = 8e4, sigma = 0.7 }",
        "lognormal = { median = 1e9, sigma = 0.7 }",
        "mttf = 9e4, periodic_test = { interval = 1100, proof_coverage = 0.8, overhaul = 9000 }",
    ] {
        for factors in ["beta = 0.2", "mgl = [0.1, 0.3]", "alpha = [0.9, 0.07, 0.03]"] {
            let group = format!(
                "components = {{ a = {{ {law} }}, b = {{ {law} }}, c = {{ {law} }} }}\noutputs = ['a']
                 common_cause.group = {{ members = ['a', 'b', 'c'], {factors}, split = 'rate' }}"
            );
            assert_close(exact(&toml(&group), 8e4), exact(&one_component(law), 8e4), 1e-11);
        }
    }
}

#[test]
fn any_members_test_finds_a_common_cause() {
    assert_close(summary(&by_rate("staggered.toml")).mean_unavailability(), 2.314_663_904e-4, 1e-9);
    assert_mistake(toml(&case_text("staggered.toml")), 8, "staggered tests need split = \"rate\"");
    let fixed = ["unavailability = 0.1", "unavailability = 0.1"].map(String::from);
    assert_mistake(channels(&fixed, "beta = 0.1, split = 'rate'", 2), 4, "no failure rate to divide");
    assert_mistake(channels(&fixed, "beta = 0.1, split = 'rates'", 2), 4, "\"rate\" or \"probability\"");
}

#[test]
fn a_partial_proof_test_never_finds_the_rest() {
    let text = case_text("partial-proof-test.toml");
    assert_close(summary(&toml(&text)).mean_unavailability(), 0.0144, 0.01);
    let model = toml(&text.replace("coverage", "proof_coverage"));
    assert_close(summary(&model).mean_unavailability(), 0.054_494_499_85, 1e-9);
    assert_eq!(check(model).unwrap().warnings, []);
    assert_mistake(
        one_component("mttf = 9, periodic_test = { interval = 9, overhaul = 8 }"),
        1,
        "more frequent",
    );
}

/// The standard's formulas are to first order in λ·T, which is below 1e-3 here.
#[test]
fn voted_channels_have_the_standards_averages() {
    let (rate, beta, interval, overhaul) = (2e-8f64, 1e-4, 4380.0, 43_800.0);
    for coverage in [1.0, 0.7] {
        let law = format!(
            "failure_rate = {rate}, periodic_test = {{ interval = {interval}, overhaul = {overhaul}, proof_coverage = {coverage} }}"
        );
        let mean = |n: usize, failing| {
            summary(&channels(&vec![law.clone(); n], &format!("beta = {beta}, split = 'rate'"), failing))
                .mean_unavailability()
        };
        // The channel's equivalent mean down time is down(2), and the group's down(3) and down(4).
        let down = |over: f64| (coverage * interval + (1.0 - coverage) * overhaul) / over;
        let (own, common) = ((1.0 - beta) * rate, beta * rate * down(2.0));
        assert_close(mean(2, 1), (2.0 - beta) * rate * down(2.0), 1e-3);
        // With two intervals the standard's product of mean times is itself only near.
        let tolerance = if coverage == 1.0 { 1e-3 } else { 0.1 };
        assert_close(mean(2, 2), 2.0 * own * own * down(2.0) * down(3.0) + common, tolerance);
        assert_close(mean(3, 2), 6.0 * own * own * down(2.0) * down(3.0) + common, tolerance);
        assert_close(mean(3, 3), 6.0 * own.powi(3) * down(2.0) * down(3.0) * down(4.0) + common, 2e-3);
    }
}

/// One cause, as working, hidden and in repair. Tests take no time, and a repair rate of 0 stands for none needed.
fn stepped(rate: f64, repair: f64, found: impl Fn(u32) -> f64, hours: u32) -> f64 {
    let mut state = [1.0, 0.0, 0.0];
    for hour in 0..hours {
        let caught = state[1] * found(hour);
        state[1] -= caught;
        state[if repair == 0.0 { 0 } else { 2 }] += caught;
        // The matrix exponential of one hour, by its series.
        let mut term = state;
        for order in (1..25).map(f64::from) {
            term =
                [repair * term[2] - rate * term[0], rate * term[0], -repair * term[2]].map(|it| it / order);
            state = [0, 1, 2].map(|it| state[it] + term[it]);
        }
    }
    state[1] + state[2]
}

#[test]
fn random_calendars_agree_with_a_stepped_chain() {
    let rng = &mut Pcg64Dxsm::seed_from_u64(1);
    for _ in 0..200 {
        let (interval, overhaul, hours) =
            (rng.random_range(3..20), rng.random_range(20..200), rng.random_range(1..700));
        let firsts: [u32; 3] = std::array::from_fn(|_| rng.random_range(1..90));
        let [coverage, proof, repair] =
            [[1.0, 0.6], [1.0, 0.8], [0.0, 0.1]].map(|it| it[rng.random_range(0..2)]);
        let mended = if repair > 0.0 { format!("repair_rate = {repair}, ") } else { String::new() };
        let law = |first| {
            format!(
                "failure_rate = 4e-3, {mended}periodic_test = {{ interval = {interval}, first = {first}, \
                 coverage = {coverage}, proof_coverage = {proof}, overhaul = {overhaul} }}"
            )
        };
        let cause = |share: f64, firsts: &[u32]| {
            let is_tested = |hour: u32| {
                firsts.iter().any(|&first| hour >= first && (hour - first).is_multiple_of(interval))
            };
            let part = |share: f64, coverage: f64| {
                let found = |hour| {
                    if hour % overhaul == 0 {
                        1.0
                    } else if is_tested(hour) {
                        coverage
                    } else {
                        0.0
                    }
                };
                1.0 - stepped(4e-3 * share, repair, found, hours)
            };
            1.0 - part(share * proof, coverage) * part(share * (1.0 - proof), 0.0)
        };
        let (common, each) = (cause(0.3, &firsts), firsts.map(|first| cause(0.7, &[first])));
        let model = channels(&firsts.map(law), "beta = 0.3, split = 'rate'", 3);
        assert_close(
            exact(&model, f64::from(hours)),
            common + (1.0 - common) * each.iter().product::<f64>(),
            1e-9,
        );
    }
}

#[test]
fn a_test_takes_down_its_own_member_alone_and_an_overhaul_waits_for_its_end() {
    let law = |first| {
        format!("failure_rate = 1e-4, periodic_test = {{ interval = 100, first = {first}, duration = 10 }}")
    };
    for beta in [0.5, 1.0] {
        let model = channels(&[law(100), law(50)], &format!("beta = {beta}, split = 'rate'"), 2);
        // The second member's test ended at 60, and found any common cause.
        assert_close(exact(&model, 105.0), -(-1e-4 * 45.0f64).exp_m1(), 1e-12);
    }
    let model = one_component(
        "failure_rate = 1e-4, periodic_test = { interval = 100, duration = 10, available = true, proof_coverage = 0, overhaul = 205 }",
    );
    for (hours, exposure) in
        [(204.0, 204.0), (208.0, 208.0), (211.0, 1.0), (409.0, 199.0), (450.0, 40.0), (620.0, 5.0)]
    {
        assert_close(exact(&model, hours), -(-1e-4f64 * exposure).exp_m1(), 1e-11);
    }
}

#[test]
fn a_lognormal_life_has_its_quantiles_and_its_mean() {
    let model = toml(
        "mission_time = 3000\ncomponents.a.lognormal = { median = '1000 h', sigma = 0.5 }\noutputs = ['a']",
    );
    for (z, failed) in [(0.0f64, 0.5), (1.959_963_984_540_054, 0.975), (-10.0, 7.619_853_024_160_527e-24)] {
        assert_close(exact(&model, 1000.0 * (0.5 * z).exp()), failed, 1e-12);
    }
    let summary = summary(&model);
    assert_close(summary.mttf_hours(), 1000.0 * 0.125f64.exp(), 1e-9);
    assert_close(summary.mean_failure_frequency() * 3000.0, exact(&model, 3000.0), 1e-9);
    assert_mistake(one_component("lognormal = { median = 1, sigma = 0 }"), 1, "sigma must be");
}

#[test]
fn the_new_keys_mean_the_same_in_a_message() {
    let test = |first| PeriodicTest {
        failure_rate: Some(1e-4),
        interval_hours: 100.0,
        first_test_hours: Some(first),
        proof_coverage: Some(0.7),
        overhaul_hours: Some(450.0),
        ..PeriodicTest::default()
    };
    let component = |name: &str, law| Component { name: name.into(), law: Some(law), ..Component::default() };
    let names = vec!["c0".to_owned(), "c1".to_owned()];
    let group = CommonCause {
        name: "group".into(),
        members: names.clone(),
        model: Some(common_cause::Model::Beta(0.1)),
        split: common_cause::Split::Rate.into(),
    };
    let model = |laws: [component::Law; 2]| {
        message(Model {
            components: names.iter().zip(laws).map(|(name, law)| component(name, law)).collect(),
            common_causes: vec![group.clone()],
            faults: vec![Fault {
                name: "top".into(),
                logic: Some(fault::Logic::AllFailed(Names { names: names.clone() })),
                ..Fault::default()
            }],
            ..Model::default()
        })
    };
    let tested = |first| {
        format!(
            "failure_rate = 1e-4, periodic_test = {{ interval = 100, first = {first}, proof_coverage = 0.7, overhaul = 450 }}"
        )
    };
    let life = component::Law::Lognormal(Lognormal { median_hours: 900.0, sigma: 0.3 });
    for (laws, written) in [
        ([100.0, 50.0].map(|first| component::Law::PeriodicTest(test(first))), [100, 50].map(tested)),
        ([life.clone(), life], [(); 2].map(|()| "lognormal = { median = 900, sigma = 0.3 }".into())),
    ] {
        assert_eq!(
            exact(&model(laws), 777.0),
            exact(&channels(&written, "beta = 0.1, split = 'rate'", 2), 777.0)
        );
    }
}

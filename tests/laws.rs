//! Periodic tests and common-cause groups, in every way that they can be written.

use ninefold_server::proto::*;

use crate::support::assert_close;
use crate::support::engine::{assert_mistake, check, exact, ranking};
use crate::support::models::{applied, message, one_component, one_event, toml};

#[test]
fn a_test_renews_a_component_just_after_its_instant() {
    let model = one_component("failure_rate = 1e-18, periodic_test = { interval = 0.1, first = 0.05 }");
    for (hours, exposure) in [(0.05, 0.05), (0.06, 0.01), (0.35, 0.1), (0.36, 0.01), (1e4 + 0.07, 0.02)] {
        assert_close(exact(&model, hours), 1e-18 * exposure, 1e-9);
    }
}

#[test]
fn slow_repair_after_a_test_keeps_its_digits() {
    // To first order in λ: what was found is still in repair, and new failures have come since.
    let model = one_component("failure_rate = 1e-18, mttr = 10, periodic_test.interval = 1000");
    assert_close(exact(&model, 1020.0), 1e-18 * (1000.0 * (-2.0f64).exp() + 20.0), 1e-10);
    // With equal rates, repair and then failure is an Erlang time.
    let equal = one_component("failure_rate = 0.01, repair_rate = 0.01, periodic_test.interval = 100");
    let (found, x) = (1.0 - (-1.0f64).exp(), 0.5f64);
    assert_close(exact(&equal, 150.0), 1.0 - (-x).exp() * (1.0 - found + found * x), 1e-12);
}

#[test]
fn a_full_periodic_test_is_one_law_in_all_three_forms() {
    let native = one_component(
        "failure_rate = 1e-4, repair_rate = 0.05, periodic_test = { interval = 500, first = 100, duration = 4, \
         failure_rate = 2e-3, failure_at_start = 0.01, coverage = 0.9, bad_restart = 0.02 }",
    );
    let open_psa = one_event(&applied("periodic-test", "1e-4 2e-3 0.05 500 100 0.01 4 0 0.9 0.02 t"), "");
    let test = PeriodicTest {
        failure_rate: Some(1e-4),
        interval_hours: 500.0,
        first_test_hours: Some(100.0),
        repair_rate: Some(0.05),
        duration_hours: 4.0,
        available_in_test: false,
        failure_rate_in_test: Some(2e-3),
        failure_at_start: 0.01,
        coverage: Some(0.9),
        bad_restart: 0.02,
        ..PeriodicTest::default()
    };
    let components = vec![Component {
        name: "a".into(),
        label: String::new(),
        law: Some(component::Law::PeriodicTest(test)),
        ..Component::default()
    }];
    let sent = message(Model { components, outputs: vec!["a".into()], ..Model::default() });
    for hours in [50.0, 602.0, 610.0, 5000.0] {
        assert_eq!([exact(&open_psa, hours), exact(&sent, hours)], [exact(&native, hours); 2]);
    }
    assert!(exact(&native, 602.0) > 0.999);
}

fn group(factors: &str, logic: &str) -> ModelSource {
    toml(&format!(
        "components = {{ a.unavailability = 0.1, b.unavailability = 0.1, c.unavailability = 0.1 }}
         common_cause.pumps = {{ members = ['a', 'b', 'c'], {factors} }}
         faults.top.{logic} = ['a', 'b', 'c']"
    ))
}

#[test]
fn each_common_cause_model_shares_the_total_by_its_formula() {
    for (factors, [one, two, three]) in [
        ("beta = 0.2", [0.08, 0.0, 0.02]),
        ("mgl = [0.2, 0.25]", [0.08, 0.2 * 0.75 * 0.1 / 2.0, 0.2 * 0.25 * 0.1]),
        ("mgl = [0.2]", [0.08, 0.01, 0.0]),
        ("alpha = [0.7, 0.2, 0.1]", [0.07 / 1.4, 2.0 * 0.02 / (2.0 * 1.4), 3.0 * 0.01 / 1.4]),
        ("phi = [0.7, 0.2, 0.1]", [0.07, 0.02, 0.01]),
    ] {
        let none = f64::powi((1.0 - one) * (1.0 - two), 3) * (1.0 - three);
        assert_close(exact(&group(factors, "any_failed"), None), 1.0 - none, 1e-12);
        // With no pair failed it takes all three alone, with one pair the third, and with more nothing else.
        let by_pairs = f64::powi((1.0 - two) * one, 3)
            + 3.0 * two * (1.0 - two) * (1.0 - two) * one
            + two * two * (3.0 - 2.0 * two);
        assert_close(exact(&group(factors, "all_failed"), None), three + (1.0 - three) * by_pairs, 1e-12);
    }
    assert_eq!(ranking(&group("beta = 0.2", "all_failed"))[0].component, "pumps[a,b,c]");
}

#[test]
fn a_group_is_the_same_as_a_message() {
    let names: Vec<String> = ["a", "b", "c"].map(String::from).into();
    let component = |name: &String| Component {
        name: name.clone(),
        label: String::new(),
        law: Some(component::Law::Unavailability(0.1)),
        ..Component::default()
    };
    let logic = Some(fault::Logic::AllFailed(Names { names: names.clone() }));
    let factors = common_cause::Model::Mgl(Factors { factors: vec![0.2, 0.25] });
    let model = message(Model {
        components: names.iter().map(component).collect(),
        faults: vec![Fault { name: "top".into(), label: String::new(), logic }],
        common_causes: vec![CommonCause {
            name: "pumps".into(),
            members: names,
            model: Some(factors),
            split: 0,
        }],
        ..Model::default()
    });
    let [sent, written] =
        [model, group("mgl = [0.2, 0.25]", "all_failed")].map(|it| check(it).unwrap().model);
    assert_eq!(sent, written);
}

#[test]
fn a_group_that_would_be_vast_is_refused() {
    for (count, factors, cause) in
        [(20, "0.5, ".repeat(19), "65536 sets"), (5000, "1, ".repeat(4998), "10000000 members")]
    {
        let names: Vec<String> = (0..count).map(|index| format!("c{index}")).collect();
        let components: String = names.iter().map(|name| format!("components.{name}.mttf = 1\n")).collect();
        assert_mistake(
            toml(&format!("common_cause.g = {{ members = {names:?}, mgl = [{factors}] }}\n{components}")),
            1,
            cause,
        );
    }
}

#[test]
fn wrong_groups_and_tests_are_refused() {
    for (factors, cause) in [
        ("beta = 1.5", "between 0 and 1"),
        ("phi = [0.5, 0.2]", "add up to 0.7"),
        ("mgl = [0.1, 0.1, 0.1]", "from 1 to 2"),
        ("alpha = [0, 0]", "all zero"),
        ("beta = 0.1, alpha = [1]", "not both"),
    ] {
        assert_mistake(group(factors, "all_failed"), 2, cause);
    }
    let members = |members: &str| {
        toml(&format!(
            "components = {{ a.mttf = 10, b.mttf = 10, c.mttf = 20 }}
             common_cause.g = {{ members = [{members}], beta = 0.1 }}\nfaults.top.any_failed = ['a', 'b', 'c']"
        ))
    };
    for (listed, cause) in [
        ("'a'", "two members"),
        ("'a', 'c'", "another law"),
        ("'a', 'a'", "already"),
        ("'a', 'top'", "no component"),
    ] {
        assert_mistake(members(listed), 2, cause);
    }
    assert_mistake(
        one_component("mttf = 1, periodic_test = { interval = 5, duration = 6 }"),
        1,
        "longer than its interval",
    );
    assert_mistake(one_component("mttf = 1, periodic_test.interval = 0"), 1, "above zero");
}

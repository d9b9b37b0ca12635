//! Live states of components that interact.

use std::time::{Duration, SystemTime};

use ninefold_server::proto::*;

use crate::support::assert_close;
use crate::support::live::{Plant, change};
use crate::support::models::{self, example, toml};
use crate::support::plants::{Distribution, RandomPlant};

fn said(plant: &Plant, component: &str, state: &str, hours_ago: f64) {
    let since = Some((SystemTime::now() - Duration::from_secs_f64(hours_ago * 3600.0)).into());
    let changes = vec![Change { since, ..change(component, state) }];
    plant.apply(ApplyChangesRequest { changes, ..Default::default() }).unwrap();
}

fn names(list: &[Priority]) -> Vec<&str> {
    list.iter().map(|it| it.component.as_str()).collect()
}

#[test]
fn a_failure_starts_the_standby_and_the_repair() {
    let mut seen = 0;
    for seed in 0..12 {
        let model = RandomPlant::new(seed);
        let plant = Plant::new(&toml(&model.text()));
        let [nominal, _] = model.after(&model.start(), 1500.0, None, false);
        assert_close(plant.now().unavailability, model.unavailability(&nominal), 1e-9);

        let mut failed = Distribution::new();
        let total: f64 = nominal.iter().map(|(state, mass)| mass * model.speed(state, 0)).sum();
        for (state, mass) in nominal.iter().filter(|it| !it.0.failed[0]) {
            model.fail(state.clone(), 0, mass * model.speed(state, 0) / total, &mut failed);
        }
        said(&plant, "u0", "failed", 2.0);
        let [now, _] = model.after(&failed, 2.0, Some(0), false);
        assert_close(plant.now().unavailability, model.unavailability(&now), 2e-3);
        let own =
            plant.components().into_iter().find(|it| it.component == "u1").and_then(|it| it.unavailability);
        assert_close(own.unwrap(), now.iter().filter(|it| it.0.failed[1]).map(|it| it.1).sum(), 2e-3);

        let forecast = plant
            .forecast(ForecastRequest { hours: Some(5.0), points: Some(2), ..Default::default() })
            .remove(0);
        let [later, mean] = model.after(&now, 5.0, None, false);
        assert_close(forecast.points[1].unavailability, model.unavailability(&later), 2e-3);
        assert_close(forecast.mean_unavailability, model.unavailability(&mean), 2e-3);
        seen +=
            usize::from(forecast.exact && model.unavailability(&later) < 0.7 * model.unavailability(&now));
    }
    assert!(seen >= 6, "{seen}");
}

#[test]
fn the_advice_names_units_and_is_what_setting_them_gives() {
    let plant = Plant::new(&example("duty-and-standby"));
    let nominal = plant.now();
    assert_eq!(names(&nominal.protect_now).len(), 5);
    assert!(nominal.single_points.is_empty() && nominal.restore_first.is_empty());
    plant.set("pump_a=down");
    let now = plant.now();
    assert_eq!((names(&now.restore_first), names(&now.single_points)), (vec!["pump_a"], vec!["pump_b"]));
    let promised = nominal.protect_now.iter().find(|it| it.component == "pump_a").unwrap();
    assert_close(now.unavailability, promised.unavailability, 1e-9);
    for (advice, state) in
        now.protect_now.iter().map(|it| (it, "down")).chain([(&now.restore_first[0], "up")])
    {
        let given = plant.what_if(&format!("{}={state}", advice.component)).unwrap();
        assert_close(given.outputs[0].unavailability, advice.unavailability, 1e-3);
    }
    plant.set("pump_a=nominal");
    assert_eq!(plant.now().unavailability, nominal.unavailability);
}

#[test]
fn a_standby_that_is_seen_to_work_has_started() {
    let pump = "failure_rate = 1e-9, mttr = 20, fails_to_start = 0.02";
    let plant = Plant::new(&toml(&format!(
        "components.a = {{ {pump} }}\ncomponents.b = {{ {pump} }}\nblocks.pumps.standby = ['a', 'b']"
    )));
    plant.set("a=failed");
    assert_close(plant.now().unavailability, 0.02, 1e-3);
    plant.set("b=up");
    assert!(plant.now().unavailability < 1e-9);
}

#[test]
fn a_group_with_no_chain_is_simulated_in_its_state() {
    let model = toml(&models::case_text("standby-pair.toml").replace("mission_time", "#"));
    let plant = Plant::new(&model);
    let is_near = |interval: Option<Interval>, truth: f64| {
        interval.is_some_and(|it| {
            (it.low.midpoint(it.high) - truth).abs() <= it.high - it.low && it.high < 1.3 * it.low
        })
    };
    let nominal = plant.now();
    assert!(
        is_near(nominal.interval, 4.814130076e-3) && nominal.method == "simulation" && !nominal.exact,
        "{nominal:?}"
    );
    plant.set("duty=down");
    assert!(is_near(plant.now().interval, 1.0 / 11.0));

    // The crew is at work on the duty pump until it is said to be back, so a failure of the standby lasts.
    let plant = Plant::new(&model);
    said(&plant, "standby", "up", 30.0);
    said(&plant, "duty", "failed", 30.001);
    let now = plant.now();
    assert!(
        is_near(now.interval, 1.0 - (-0.06f64).exp()) && names(&now.restore_first) == ["duty"],
        "{now:?}"
    );
    let forecast = plant
        .forecast(ForecastRequest { hours: Some(1000.0), points: Some(2), ..Default::default() })
        .remove(0);
    assert!(is_near(forecast.points[1].interval, 4.814130076e-3), "{forecast:?}");
    assert!(!forecast.exact && (5e-3..8e-3).contains(&forecast.mean_unavailability), "{forecast:?}");
}

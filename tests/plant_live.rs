//! Live totals: equipment, priorities, and what accumulates.

use std::time::{Duration, SystemTime};

use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::*;
use tonic::Request;

use crate::support::assert_close;
use crate::support::batch_reactor::{excess, runaway};
use crate::support::engine::unary;
use crate::support::live::{Plant, changes};
use crate::support::models::{example, toml};
use crate::support::process::{Server, ninefold};

fn reactor() -> Plant {
    Plant::new(&example("small-plant"))
}

fn said(plant: &Plant, text: &str, hours_ago: f64) {
    let since = Some((SystemTime::now() - Duration::from_secs_f64(hours_ago * 3600.0)).into());
    let changes = changes(text).into_iter().map(|it| Change { since, ..it }).collect();
    plant.apply(ApplyChangesRequest { changes, ..Default::default() }).unwrap();
}

fn accumulated_by(plant: &Plant, by: CalendarPeriod) -> (usize, f64) {
    let request = GetHistoryRequest { name: plant.name.clone(), by: by.into(), ..Default::default() };
    let mut periods = unary(plant.engine.get_history(Request::new(request))).unwrap().periods;
    periods.retain(|it| it.output == "runaway");
    // The first Monday of 1970 was its fifth day.
    let is_monday = |it: &PeriodRisk| it.start_time.unwrap().seconds % (7 * 86_400) == 4 * 86_400;
    assert!(by != CalendarPeriod::Week || periods.iter().all(is_monday));
    (periods.len(), periods.iter().map(|it| it.accumulated_probability).sum())
}

#[test]
fn overlapping_outages_of_one_event_end_with_the_last() {
    let plant = reactor();
    for (change, state) in [
        ("pump_a=down", "pump_a=down"),
        ("bus_a=down", "bus_a=down"),
        ("pump_a=nominal pump_a_run=up", "bus_a=down"),
        ("pump_a=down bus_a=in-service pump_a_run=nominal", "pump_a=down"),
        ("pump_a=nominal", ""),
    ] {
        plant.set(change);
        let (now, components) = (plant.now(), plant.components());
        let pump = components.iter().find(|it| it.component == "pump_a").unwrap();
        assert_eq!(pump.held_by == ["bus_a"], state == "bus_a=down");
        assert!(now.is_total && now.unavailability.is_nan());
        assert_close(now.frequency_per_year(), runaway(state), 1e-12);
        assert_close(now.risk_ratio(), runaway(state) / runaway(""), 1e-12);
        assert_eq!(
            components.iter().find(|it| it.component == "pump_a_run").unwrap().held_by.is_empty(),
            state.is_empty()
        );
    }
}

#[test]
fn equipment_is_ranked_by_its_effect_on_the_total() {
    let plant = reactor();
    plant.set("pump_b=down diesel=down");
    let now = plant.now();
    let restore: Vec<_> = now.restore_first.iter().map(|it| it.component.as_str()).collect();
    assert_eq!((restore, now.status()), (vec!["diesel", "pump_b"], RiskStatus::Alarm));
    assert_close(now.restore_first[0].frequency_per_year(), runaway("pump_b=down"), 1e-12);
    assert!(now.protect_now.is_sorted_by(|a, b| a.frequency_per_year() >= b.frequency_per_year()));
    for name in ["quench_valve", "pump_a", "bus_a"] {
        let listed = now.protect_now.iter().find(|it| it.component == name).unwrap();
        assert_close(
            listed.frequency_per_year(),
            runaway(&format!("pump_b=down diesel=down {name}=down")),
            1e-9,
        );
    }
    assert!(now.protect_now.iter().all(|it| it.component != "pump_a_run"));
    assert_eq!(
        (now.initiators[0].initiator.as_str(), now.sequences[0].sequence.as_str()),
        ("grid_loss", "grid_loss.blackout")
    );
}

#[test]
fn a_configuration_accumulates_from_when_it_began() {
    let plant = reactor();
    assert_eq!((plant.now().accumulated_probability(), plant.now().allowed_hours()), (0.0, f64::INFINITY));
    said(&plant, "pump_b=down", 1000.0);
    let (now, first) = (plant.now(), excess("pump_b=down", 1000.0));
    assert_close(now.accumulated_probability(), first, 1e-4);
    assert_close(now.allowed_hours(), 1e-5 / excess("pump_b=down", 1.0) - 1000.0, 1e-4);
    assert_eq!(now.status(), RiskStatus::Normal);
    let supposed = plant.what_if("diesel=down").unwrap().outputs.remove(0);
    assert_close(supposed.allowed_hours(), (1e-5 - first) / excess("pump_b=down diesel=down", 1.0), 1e-4);

    // The storm began before the pump went out, and alone is no alarm.
    said(&plant, "storm=true", 1200.0);
    let (now, both) = (plant.now(), excess("storm=true", 200.0) + excess("storm=true pump_b=down", 1000.0));
    assert_close(now.accumulated_probability(), both, 1e-4);
    assert_eq!((now.allowed_hours(), now.status()), (0.0, RiskStatus::Alarm));

    said(&plant, "storm=nominal pump_b=nominal", 500.0);
    let now = plant.now();
    assert_eq!(
        (now.accumulated_probability(), now.accumulating_since, now.status()),
        (0.0, None, RiskStatus::Normal)
    );
    for (by, counts) in
        [(CalendarPeriod::Day, 51..53), (CalendarPeriod::Week, 8..10), (CalendarPeriod::Year, 1..3)]
    {
        let (count, sum) = accumulated_by(&plant, by);
        assert!(counts.contains(&count), "{count}");
        assert_close(sum, both - excess("storm=true pump_b=down", 500.0), 1e-4);
    }
}

#[test]
fn watchers_are_told_when_the_limit_is_reached() {
    let plant = reactor();
    let mut updates = plant.watch();
    said(&plant, "pump_b=down", 1e-5 / excess("pump_b=down", 1.0) - 1.5 / 3600.0);
    let alarm = std::iter::repeat_with(|| updates.next())
        .take(60)
        .find(|it| it.outputs[0].status() == RiskStatus::Alarm)
        .unwrap();
    assert_eq!((alarm.revision, alarm.outputs[0].allowed_hours()), (1, 0.0));
}

#[test]
fn what_has_accumulated_survives_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Server::start(&format!("--data-dir {}", folder.path().display()));
    let run = |server: &Server, arguments: &str| {
        ninefold(&format!("{arguments} --json --server {}", server.address)).json()
    };
    let server = start();
    run(&server, "load examples/small-plant.toml --name plant");
    run(&server, "set plant diesel=down duty=b grid_loss=2 --since 500h");
    let before = run(&server, "watch plant --count 1").remove(0);
    drop(server);
    let server = start();
    let (after, truth) =
        (run(&server, "watch plant --count 1").remove(0), excess("diesel=down duty=b grid_loss=2", 500.0));
    let accumulated = |it: &serde_json::Value| it["accumulated_probability"].as_f64().unwrap();
    assert!(
        accumulated(&after) > accumulated(&before)
            && after["accumulating_since"] == before["accumulating_since"]
    );
    assert_close(accumulated(&after), truth, 1e-4);
    let weeks = run(&server, "history plant --by week");
    assert_close(weeks.iter().filter(|it| it["output"] == "runaway").map(accumulated).sum(), truth, 1e-4);
    let metrics = server.http("GET /metrics", "", "").1;
    let series = |name: &str| metrics.lines().any(|it| it.starts_with(name) && it.contains("runaway"));
    assert!(series("ninefold_live_frequency") && !series("ninefold_live_availability"), "{metrics}");

    run(&server, "delete plant");
    run(&server, "load examples/small-plant.toml --name plant");
    assert!(run(&server, "history plant --by year").iter().all(|it| accumulated(it) == 0.0));
}

#[test]
fn a_model_with_more_than_5000_outputs_has_a_live_state() {
    let line = |it| format!("components.c{it}.unavailability = 0.5\nfaults.f{it}.any_failed = ['c{it}']\n");
    let plant = Plant::new(&toml(&(0..5100).map(line).collect::<String>()));
    plant.set("c5099=down");
    let all = plant.watch().settled();
    assert_eq!((all.outputs.len(), all.output_count), (5000, 5100));
    let last = plant
        .watch_with(WatchRequest { outputs: vec!["f5099".into()], ..Default::default() })
        .unwrap()
        .settled();
    assert_eq!(last.outputs[0].unavailability, 1.0);
}

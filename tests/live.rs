//! Live values and advice, against truth tables and closed forms.

use std::time::{Duration, SystemTime};

use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::{Code, Request};

use crate::support::engine::{assert_mistake, assert_refusal, exact, unary};
use crate::support::live::{Plant, batch, change, changes, with_nodes};
use crate::support::models::{self, example, one_component, toml};
use crate::support::random::{RandomModel, probability};
use crate::support::{assert_close, paired};

fn names(list: &[Priority]) -> Vec<&str> {
    list.iter().map(|it| it.component.as_str()).collect()
}

fn single_points(table: &[bool], state: &[f64]) -> Vec<usize> {
    let failed: usize = (0..state.len()).filter(|&it| state[it] == 1.0).map(|it| 1 << it).sum();
    (0..state.len()).filter(|it| !table[failed] && table[failed | 1 << it]).collect()
}

#[test]
fn after_any_changes_the_live_value_and_the_advice_are_those_of_the_state() {
    let mut advised = [0; 3];
    for seed in 0..150 {
        let (model, rng) = (RandomModel::new(seed, 8), &mut Pcg64Dxsm::seed_from_u64(seed));
        let (plant, tables, nominal) =
            (Plant::new(&model.source()), model.truth_tables(), &model.unavailabilities);
        let (mut updates, mut state) = (plant.watch(), nominal.clone());
        updates.next();
        for revision in 1..=12 {
            let count = rng.random_range(1..=2);
            let mut text = String::new();
            for index in rand::seq::index::sample(rng, state.len(), count) {
                let q = rng.random::<f64>().powi(4);
                let (word, q) = [
                    ("down".into(), 1.0),
                    ("up".into(), 0.0),
                    ("nominal".into(), nominal[index]),
                    (q.to_string(), q),
                ]
                .choose(rng)
                .unwrap()
                .clone();
                (state[index], text) = (q, format!("{text} n{index}={word}"));
            }
            assert_eq!(plant.set(&text), revision);
            let update = updates.next();
            assert_eq!((update.revision, update.changes.len()), (revision, count));
            for (output, table) in paired(&update.outputs, &tables) {
                let (truth, context) =
                    (probability(table, &state), format!("seed {seed}, {state:?}, {output:?}"));
                let given = |index: usize, q| {
                    probability(table, &[&state[..index], &[q], &state[index + 1..]].concat())
                };
                let index = |it: &Priority| it.component[1..].parse::<usize>().unwrap();
                assert!(
                    output.exact && (output.unavailability - truth).abs() <= 1e-12 * truth,
                    "{truth}: {context}"
                );
                for (list, q) in [(&output.restore_first, 0.0), (&output.protect_now, 1.0)] {
                    list.iter().for_each(|it| assert_close(it.unavailability, given(index(it), q), 1e-9));
                }
                let best = (0..state.len())
                    .filter(|&it| state[it] > nominal[it])
                    .map(|it| given(it, 0.0))
                    .fold(truth, f64::min);
                let worst = (0..state.len()).map(|it| given(it, 1.0)).fold(truth, f64::max);
                assert_close(output.restore_first.first().map_or(truth, |it| it.unavailability), best, 1e-9);
                assert_close(output.protect_now.first().map_or(truth, |it| it.unavailability), worst, 1e-9);
                let (mut new, mut found) = (
                    single_points(table, &state),
                    output.single_points.iter().map(index).collect::<Vec<_>>(),
                );
                new.retain(|it| !single_points(table, nominal).contains(it));
                found.sort();
                assert_eq!(found, new, "{context}");
                advised
                    .iter_mut()
                    .zip([&output.restore_first, &output.protect_now, &output.single_points])
                    .for_each(|(count, it)| *count += it.len());
            }
        }
    }
    assert!(advised.iter().all(|&count| count > 300), "{advised:?}");
}

#[test]
fn the_nominal_state_is_the_estimate_and_thresholds_give_the_status() {
    let plant = Plant::new(&example("cooling-plant"));
    let nominal = plant.now();
    assert_close(nominal.unavailability, exact(&example("cooling-plant"), None), 1e-12);
    assert_eq!(
        (nominal.status(), nominal.risk_ratio, nominal.single_point_count),
        (RiskStatus::Normal, Some(1.0), Some(0))
    );
    plant.set("diesel_in_maintenance=true");
    assert_eq!(
        (plant.now().status(), names(&plant.now().single_points)),
        (RiskStatus::Warning, vec!["grid"])
    );
    plant.set("pump_a=down");
    let alarm = plant.now();
    assert_eq!(
        (alarm.status(), names(&alarm.restore_first)),
        (RiskStatus::Alarm, vec!["pump_a", "diesel_in_maintenance"])
    );
    assert_close(alarm.risk_ratio(), alarm.unavailability / nominal.unavailability, 1e-12);
    plant.set("pump_b=down pump_c=down sensor_1=down");
    let failed = plant.now();
    assert_eq!((failed.status(), failed.availability), (RiskStatus::Failed, 0.0));
    assert!(names(&failed.restore_first)[..3].iter().all(|it| it.starts_with("pump")), "{failed:?}");

    let plain = Plant::new(&one_component("unavailability = 1e-3"));
    for (q, status) in
        [("1.9e-3", RiskStatus::Normal), ("2e-3", RiskStatus::Warning), ("1e-2", RiskStatus::Alarm)]
    {
        plain.set(&format!("a={q}"));
        assert_eq!(plain.now().status(), status);
    }
    let model = "components.a.unavailability = 0.1\nfaults.top.any_failed = ['a']\nthresholds.";
    assert_mistake(
        toml(&format!("{model}top = {{ warning = 0.999, alarm = 0.99 }}")),
        3,
        "not of availability",
    );
    assert_mistake(toml(&format!("{model}a.alarm = 0.5")), 3, "is no output");
}

#[test]
fn a_component_that_is_known_up_ages() {
    let plant = Plant::new(&one_component("failure_rate = 0.01, repair_rate = 0.09"));
    let (mut updates, since) = (plant.watch(), SystemTime::now() - Duration::from_secs(5 * 3600));
    assert_close(updates.next().outputs[0].unavailability, 0.1, 1e-14);
    plant
        .apply(ApplyChangesRequest {
            changes: vec![Change { since: Some(since.into()), ..change("a", "up") }],
            ..batch("", "")
        })
        .unwrap();
    let [changed, aged] = [updates.next(), updates.next()];
    assert_eq!((changed.cause(), aged.cause(), aged.revision), (UpdateCause::Change, UpdateCause::Time, 1));
    assert!(aged.outputs[0].unavailability > changed.outputs[0].unavailability);
    for update in [changed, aged] {
        let hours =
            SystemTime::try_from(update.time.unwrap()).unwrap().duration_since(since).unwrap().as_secs_f64()
                / 3600.0;
        assert_close(update.outputs[0].unavailability, 0.1 * (1.0 - (-0.1 * hours).exp()), 1e-9);
    }
    let future = Change { since: Some((since + Duration::from_secs(6 * 3600)).into()), ..change("a", "up") };
    assert!(
        plant
            .apply(ApplyChangesRequest { changes: vec![future], ..batch("", "") })
            .unwrap_err()
            .message()
            .contains("future")
    );
}

#[test]
fn members_of_groups_and_units_with_levels_can_be_set() {
    let pair = Plant::new(&toml(
        "components = { a.unavailability = 0.1, b.unavailability = 0.1 }
         common_cause.both = { members = ['a', 'b'], beta = 0.2 }
         faults.top.all_failed = ['a', 'b']",
    ));
    pair.set("a=down");
    let now = pair.now();
    assert_close(now.unavailability, 1.0 - 0.92 * 0.98, 1e-12);
    assert_eq!((names(&now.restore_first), names(&now.single_points)), (vec!["a"], vec!["b"]));
    pair.set("b=up");
    assert_eq!(pair.now().unavailability, 0.0);

    let pumps = Plant::new(&example("pumping-station"));
    pumps.set("pump_2=down pump_1=0 pump_4=0.25");
    assert_close(pumps.now().unavailability, 0.25, 1e-12);
    let levels = Plant::new(&toml(
        "components.t.levels = [{ capacity = 0, probability = 0.1 }, { capacity = 5, probability = 0.2 }, { capacity = 9, probability = 0.7 }]
         blocks.full = { capacity = 't', demand = 9 }",
    ));
    for (text, truth) in [("t=nominal", 0.3), ("t=down", 1.0), ("t=up", 0.0), ("t[<9]=0.5", 0.5)] {
        levels.set(text);
        assert_close(levels.now().unavailability, truth, 1e-12);
    }
}

#[test]
fn a_model_that_is_solvable_only_with_its_switches_fixed_is_solved_for_each_setting() {
    let text = models::tangle(60, 200, "unavailability = 0")
        + "components.a.unavailability = 0.01\nfaults.top.any_failed = ['a', 'tangle']";
    let cut: Vec<&str> =
        text.split_once("all_failed = [").unwrap().1.split('"').skip(1).step_by(2).take(3).collect();
    let plant = Plant::on(with_nodes(3000), &toml(&text));
    let mut updates = plant.watch();
    assert_eq!(updates.settled().outputs[0].unavailability, 0.01);
    plant.set(&format!("{}=down {}=down", cut[0], cut[1]));
    let pending = updates.next();
    assert!(
        pending.pending
            && pending.outputs[0].unavailability.is_nan()
            && pending.outputs[0].status() == RiskStatus::Unspecified
    );
    assert!(names(&updates.settled().outputs[0].single_points).contains(&cut[2]));
    plant.set(&format!("{}=0.5", cut[2]));
    let now = updates.settled().outputs.remove(0);
    assert_eq!((now.exact, now.restore_first.len()), (true, 3));
    for it in &now.restore_first {
        assert!(cut.contains(&it.component.as_str()), "{it:?}");
        assert_close(it.unavailability, 0.01, 1e-12);
    }
    assert_close(now.unavailability, 0.505, 1e-12);
}

#[test]
fn a_model_with_no_exact_solution_is_sampled_and_a_newer_revision_supersedes() {
    let text = models::tangle(28, 90, "unavailability = 0.02");
    let plant = Plant::on(with_nodes(200), &toml(&text));
    let mut updates = plant.watch();
    (0..20).for_each(|step| _ = plant.set(&format!("t1={}", f64::from(step) / 20.0)));
    let last = plant.set("t0=down t1=nominal");
    let (mut revision, mut update) = (0, updates.next());
    while !(update.revision == last && update.outputs[0].r#final) {
        assert!(update.revision >= revision);
        (revision, update) = (update.revision, updates.next());
    }
    let (now, truth) = (
        &update.outputs[0],
        exact(&toml(&text.replace("t0 = { unavailability = 0.02", "t0 = { unavailability = 1")), None),
    );
    assert!(
        !now.exact && now.trials > 0 && (now.unavailability - truth).abs() < 4.5 * now.variance.sqrt(),
        "{truth} {now:?}"
    );
    assert_eq!((names(&now.restore_first), now.protect_now.len()), (vec!["t0"], 10));
    let if_lost = |name: &str| {
        let lost = |text: &str, name: &str| {
            text.replace(
                &format!("{name} = {{ unavailability = 0.02"),
                &format!("{name} = {{ unavailability = 1"),
            )
        };
        exact(&toml(&lost(&lost(&text, "t0"), name)), None)
    };
    let worst = (1..28).map(|it| if_lost(&format!("t{it}"))).fold(0.0, f64::max);
    assert_close(if_lost(&now.protect_now[0].component), worst, 0.1);
    now.protect_now.iter().for_each(|it| assert_close(it.unavailability, if_lost(&it.component), 0.1));
    assert!(now.protect_now.is_sorted_by(|a, b| a.unavailability >= b.unavailability), "{now:?}");
    let history = unary(
        plant
            .engine
            .get_history(Request::new(GetHistoryRequest { name: plant.name.clone(), ..Default::default() })),
    )
    .unwrap();
    assert_eq!(history.entries.last().unwrap().outputs[0].unavailability, now.unavailability);
}

#[test]
fn a_batch_is_atomic_idempotent_and_may_expect_a_revision() {
    let plant = Plant::new(&example("cooling-plant"));
    for (text, cause) in [
        ("pump_a=down pupm_b=down", "did you mean `pump_b`"),
        ("pump_a=down pumps=down", "set those"),
        ("pump_a=down pump_a=up", "twice"),
        ("pump_a=down pump_b=1.5", "between 0 and 1"),
        ("pump_a=down pump_b=true", "no house event"),
        ("pump_a=down diesel_in_maintenance=down", "is a house event"),
        ("", "no changes"),
    ] {
        assert_refusal(
            &plant.apply(batch("", text)).unwrap_err(),
            Code::InvalidArgument,
            "INVALID_REQUEST",
            cause,
        );
    }
    assert_eq!((plant.watch().next().revision, plant.now().risk_ratio), (0, Some(1.0)));
    let first = ApplyChangesRequest {
        request_id: "one".into(),
        expected_revision: Some(0),
        ..batch("", "pump_a=down")
    };
    let applied = plant.apply(first.clone()).unwrap();
    assert_eq!(plant.set("pump_a=nominal grid=down bus=0.1"), 2);
    assert_eq!(plant.apply(first.clone()).unwrap(), ApplyChangesResponse { duplicate: true, ..applied });
    assert!(
        plant
            .apply(ApplyChangesRequest { changes: changes("grid=up"), ..first.clone() })
            .unwrap_err()
            .message()
            .contains("other changes")
    );
    let late = plant.apply(ApplyChangesRequest { request_id: "two".into(), ..first }).unwrap_err();
    assert_refusal(&late, Code::Aborted, "REVISION_CONFLICT", "at revision 2, not 0");
    plant.apply(ApplyChangesRequest { replace: true, ..batch("", "bus=0.5") }).unwrap();
    let page = |search: &str, page_token| {
        let request = GetStateRequest {
            name: plant.name.clone(),
            search: search.into(),
            page_size: 2,
            page_token,
            ..Default::default()
        };
        unary(plant.engine.get_state(Request::new(request))).unwrap()
    };
    let states = page("", String::new());
    let [bus, next] = [0, 1].map(|it| states.components[it].clone());
    assert_eq!(
        (states.revision, bus.component.as_str(), bus.unavailability, next.change),
        (3, "bus", Some(0.5), None)
    );
    assert_eq!(page("", states.next_page_token).components[0].component, "chiller_2");
    assert_eq!(page("OLDER", String::new()).components[0].component, "pump_c");
}

#[test]
fn what_if_applies_nothing_and_a_forecast_integrates_the_plan() {
    let plant = Plant::new(&toml(
        "components = { a = { failure_rate = 0.01, repair_rate = 0.09 }, b.unavailability = 0.2 }
         faults.top.all_failed = ['a', 'b']",
    ));
    let request = WhatIfRequest { name: plant.name.clone(), changes: changes("b=down"), outputs: Vec::new() };
    let reply = unary(plant.engine.what_if(Request::new(request))).unwrap();
    assert_close(reply.current[0].unavailability, 0.02, 1e-12);
    assert_close(reply.outputs[0].unavailability, 0.1, 1e-12);
    assert_eq!((plant.watch().next().revision, names(&reply.outputs[0].single_points)), (0, vec!["a"]));
    let forecast = |text| {
        let outages = vec![Outage { component: "b".into(), start_hours: 2.5, end_hours: 8.0 }];
        let request = ForecastRequest {
            name: plant.name.clone(),
            outages,
            changes: changes(text),
            ..ForecastRequest::default()
        };
        unary(plant.engine.forecast(Request::new(request))).unwrap().outputs.remove(0)
    };
    assert_close(forecast("").expected_downtime_hours, 0.02 * 18.5 + 0.1 * 5.5, 1e-12);
    let (fresh, integral) = (forecast("a=up"), |hours: f64| 0.1 * hours + (-0.1 * hours).exp() - 1.0);
    assert!(fresh.exact);
    assert_close(
        fresh.expected_downtime_hours,
        0.2 * integral(24.0) + 0.8 * (integral(8.0) - integral(2.5)),
        1e-9,
    );
    assert!(fresh.points.len() > 10);
    for ForecastPoint { hours, unavailability, .. } in fresh.points {
        assert_close(
            unavailability,
            -0.1 * (-0.1 * hours).exp_m1() * if (2.5..8.0).contains(&hours) { 1.0 } else { 0.2 },
            1e-12,
        );
    }
}

#[test]
#[ignore = "reads public models"]
fn public_trees_follow_their_changes() {
    for tree in ["baobab1", "das9601", "edf9202"] {
        let text =
            std::fs::read_to_string(crate::support::data::path(&format!("aralia/{tree}.xml"))).unwrap();
        let source = |text: &str| models::files(&[("tree.xml", text.as_bytes())]);
        let (plant, rng) = (Plant::new(&source(&text)), &mut Pcg64Dxsm::seed_from_u64(1));
        let mut parts: Vec<String> = text.split("<define-basic-event name=\"").map(String::from).collect();
        for _ in 0..8 {
            let (index, q) = (rng.random_range(1..parts.len()), *["0", "1", "0.3"].choose(rng).unwrap());
            let mut words: Vec<&str> = parts[index].split('"').collect();
            plant.set(&format!("{}={q}", words[0]));
            words[2] = q;
            parts[index] = words.join("\"");
            assert_close(
                plant.now().unavailability,
                exact(&source(&parts.join("<define-basic-event name=\"")), None),
                1e-10,
            );
        }
    }
}

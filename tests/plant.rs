//! A plant's totals: frequencies, importance and cuts, against enumeration and closed forms.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::model_source::Source;
use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::{Code, Request};

use crate::support::engine::{
    ENGINE, assert_mistake, assert_refusal, minimal_sets, ranking, risk, try_on, unary,
};
use crate::support::live::changes;
use crate::support::models::{example, message, request, sent, toml};
use crate::support::process::ninefold;
use crate::support::random::{RandomModel, probability};
use crate::support::{assert_close, batch_reactor};

const FREQUENCIES: [f64; 2] = [2.5, 0.01];

/// Each initiator asks three gates in turn, and some of the eight paths end in damage. Also that end's truth tables.
fn random_plant(seed: u64) -> (RandomModel, ModelSource, [Vec<bool>; 2]) {
    let (model, rng) = (RandomModel::new(seed, 9), &mut Pcg64Dxsm::seed_from_u64(seed));
    let (names, tables, mut text) = (model.outputs(), model.truth_tables(), String::new());
    let damage = [0, 1].map(|initiator| {
        let asked: Vec<usize> = rand::seq::index::sample(rng, names.len(), names.len().min(3)).into_vec();
        let paths: Vec<usize> =
            (0..1 << asked.len()).filter(|&path| path == 1 || rng.random_bool(0.4)).collect();
        let sequence = |path: &usize| {
            let side = |bit| {
                (0..asked.len())
                    .filter(|it| path >> it & 1 == bit)
                    .map(|it| &names[asked[it]])
                    .collect::<Vec<_>>()
            };
            format!("{{ failed = {:?}, worked = {:?}, end = 'damage' }},", side(1), side(0))
        };
        text += &format!("initiators.i{initiator}.frequency = '{} /y'\n", FREQUENCIES[initiator]);
        text += &format!(
            "event_trees.i{initiator}.sequences = [{}]\n",
            paths.iter().map(sequence).collect::<String>()
        );
        let path =
            |state: usize| (0..asked.len()).map(|it| usize::from(tables[asked[it]][state]) << it).sum();
        (0..tables[0].len()).map(|state| paths.contains(&path(state))).collect()
    });
    let mut source = model.source();
    let Some(Source::Files(files)) = &mut source.source else { unreachable!() };
    files.files.push(File {
        name: "plant.toml".into(),
        content: text.into_bytes().into(),
        ..File::default()
    });
    (model, source, damage)
}

#[test]
fn totals_and_their_importance_agree_with_enumeration() {
    let mut compared = 0;
    for seed in 0..60 {
        let (model, source, damage) = random_plant(seed);
        let given = |component: usize, state: f64| {
            let mut own = model.unavailabilities.clone();
            own[component] = state;
            (0..2).map(|it| FREQUENCIES[it] * probability(&damage[it], &own)).sum::<f64>()
        };
        let (truth, total) = (given(0, model.unavailabilities[0]), risk(&source, "").remove(0));
        assert!(total.exact);
        assert_close(total.frequency_per_year, truth, 1e-11);
        assert_close(total.initiators.iter().map(|it| it.frequency_per_year).sum(), truth, 1e-11);
        assert!(
            total.sequences.len() == 10
                || (total.sequences.iter().map(|it| it.frequency_per_year).sum::<f64>() - truth).abs()
                    <= 1e-11 * truth
        );
        assert_close(risk(&source, "n0=down")[0].frequency_per_year, given(0, 1.0), 1e-11);
        for it in ranking(&source).iter().filter(|_| truth > 0.0) {
            let component = it.component[1..].parse().unwrap();
            assert_close(it.risk_achievement_worth, given(component, 1.0) / truth, 1e-8);
            assert_close(1.0 / it.risk_reduction_worth, given(component, 0.0) / truth, 1e-8);
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn every_configuration_of_the_example_has_its_closed_form() {
    let states =
        ["pump_a=down", "pump_b=down", "bus_a=down", "diesel=down", "duty=b", "storm=true", "grid_loss=2"];
    for chosen in 0..1 << states.len() {
        let set: Vec<_> = (0..states.len()).filter(|it| chosen >> it & 1 == 1).map(|it| states[it]).collect();
        let totals = risk(&example("small-plant"), &set.join(" "));
        for (name, truth) in ["runaway", "release"].iter().zip(batch_reactor::frequencies(&set.join(" "))) {
            assert_close(
                totals.iter().find(|it| it.output == *name).unwrap().frequency_per_year,
                truth,
                1e-12,
            );
        }
    }
}

#[test]
fn the_cuts_of_a_total_come_by_frequency_with_their_initiators() {
    let model = sent(&example("small-plant"));
    let request =
        MinimalSetsRequest { model, outputs: vec!["runaway".into()], limit: Some(3), ..Default::default() };
    let reply = minimal_sets(request).unwrap().remove(0);
    let leaders =
        [("diesel_start operator", 2e-5), ("diesel_run operator", 1e-5), ("diesel_start quench_valve", 4e-6)];
    assert!(reply.ranking_certain && reply.sets.len() == 3);
    for (set, (members, frequency)) in reply.sets.iter().zip(leaders) {
        assert_eq!((set.initiator.as_str(), set.failed.join(" ").as_str()), ("grid_loss", members));
        assert_close(set.frequency_per_year(), frequency, 1e-12);
    }
}

#[test]
fn a_frequency_is_never_labelled_a_probability() {
    let source = example("small-plant");
    let status =
        try_on(&ENGINE, EstimateRequest { outputs: vec!["runaway".into()], ..request(&source, "auto", 0) })
            .unwrap_err();
    assert!(status.message().contains("is a frequency, and no probability"), "{status:?}");
    for command in ["risk", "importance", "cuts"] {
        let text = ninefold(&format!("{command} examples/small-plant.toml --output runaway")).stdout;
        assert!(text.contains(" /y") && !text.contains("availab") && !text.contains("probab"), "{text}");
    }
    let lines = ninefold("risk tests/cases/frequency.xml --json").json();
    let value =
        |name| lines.iter().find(|it| it["output"] == name).unwrap()["frequency_per_year"].as_f64().unwrap();
    assert_close(value("safe"), 2.49, 1e-12);
    assert_close(value("damage"), 0.01, 1e-12);
}

#[test]
fn a_model_message_describes_a_plant() {
    let (name, names) = (str::to_owned, |it: &str| vec![it.to_owned()]);
    let pump = Component {
        name: name("pump"),
        law: Some(component::Law::Unavailability(0.1)),
        ..Default::default()
    };
    let sequence =
        Sequence { failed: vec![name("pump"), name("hot")], end: name("damage"), ..Default::default() };
    let phase = |own: &str, fraction, is_hot| Phase {
        name: name(own),
        fraction,
        set: [(name("hot"), is_hot)].into(),
    };
    let source = message(Model {
        components: vec![pump],
        house_events: vec![HouseEvent { name: name("hot"), ..Default::default() }],
        initiators: vec![Initiator { name: name("trip"), frequency_per_year: 3.0, ..Default::default() }],
        event_trees: [(name("trip"), EventTree { sequences: vec![sequence] })].into(),
        totals: vec![Total { name: name("all"), of: names("damage"), ..Default::default() }],
        equipment: vec![Equipment { name: name("train"), down: names("pump"), ..Default::default() }],
        conditions: vec![PlantCondition {
            name: name("storm"),
            multiply: [(name("trip"), 7.0)].into(),
            ..Default::default()
        }],
        alignments: vec![Alignment {
            name: name("mode"),
            phases: vec![phase("on", 0.75, true), phase("2", 0.25, false)],
            ..Default::default()
        }],
        ..Model::default()
    });
    for (set, truth) in
        [("", 0.225), ("mode=on", 0.3), ("mode=2", 0.0), ("train=down storm=true", 15.75), ("trip=40/y", 3.0)]
    {
        assert_close(risk(&source, set)[0].frequency_per_year, truth, 1e-14);
    }
}

#[test]
fn a_state_that_does_not_fit_is_refused() {
    for (set, cause) in [
        ("grid_loss=down", "is an initiator"),
        ("grid_loss=-1", "zero or more"),
        ("grid_loss=NaN", "zero or more"),
        ("pump_a=0.5", "is equipment"),
        ("storm=down", "is a condition"),
        ("duty=c", "has no phase `c`"),
        ("operator=2", "between 0 and 1"),
        ("operator=2/y", "is no initiator"),
        ("operator=dwon", "`dwon` is no state"),
    ] {
        let request =
            RiskRequest { model: sent(&example("small-plant")), changes: changes(set), ..Default::default() };
        assert_refusal(
            &unary(ENGINE.risk(Request::new(request))).unwrap_err(),
            Code::InvalidArgument,
            "INVALID_REQUEST",
            cause,
        );
    }
}

#[test]
fn a_mistake_in_a_plant_has_its_line() {
    let base =
        "components.a.unavailability = 0.1\nevent_trees.t.sequences = [{ failed = ['a'], end = 'damage' }]\n";
    for (line, cause) in [
        ("initiators.i = { frequency = '1 /y', tree = 'tt' }", "no event tree `tt`"),
        ("initiators.t.frequency = '-1 /y'", "-1"),
        ("equipment.e.down = ['b']\ninitiators.t.frequency = '1 /y'", "`b`"),
        ("totals.all = ['damge']\ninitiators.t.frequency = '1 /y'", "did you mean `damage`"),
    ] {
        assert_mistake(toml(&format!("{base}{line}")), 3, cause);
    }
}

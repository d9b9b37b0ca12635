//! What a live state remembers: ages, the order of observations, and what could not be worked out.

use std::time::{Duration, SystemTime};

use ninefold_server::proto::*;
use serde_json::Value;
use tempfile::TempDir;
use tokio_stream::StreamExt;

use crate::support::assert_close;
use crate::support::data::repository;
use crate::support::engine::wait;
use crate::support::live::{Plant, batch, change};
use crate::support::models::{self, one_component};
use crate::support::process::{Outcome, Server, ninefold};

/// An engine with a data folder, and a model under the name `plant`.
struct Site {
    server: Server,
    folder: TempDir,
}

impl Site {
    fn start(folder: TempDir) -> Self {
        Self {
            server: Server::start(&format!("--data-dir {} --history-days 1e9", folder.path().display())),
            folder,
        }
    }

    fn new(files: &str) -> Self {
        let site = Self::start(tempfile::tempdir().unwrap());
        site.json(&format!("load {files} --name plant"));
        site
    }

    fn from_dump(format: u32) -> Self {
        let (folder, dump) = (tempfile::tempdir().unwrap(), format!("tests/stores/format-{format}.sql"));
        let store = rusqlite::Connection::open(folder.path().join("ninefold.sqlite")).unwrap();
        store.execute_batch(&std::fs::read_to_string(repository().join(dump)).unwrap()).unwrap();
        drop(store);
        Self::start(folder)
    }

    /// Returns also the format that the store had meanwhile.
    fn restart(self) -> (Self, u32) {
        drop(self.server);
        let store = rusqlite::Connection::open(self.folder.path().join("ninefold.sqlite")).unwrap();
        let format = store.pragma_query_value(None, "user_version", |row| row.get(0)).unwrap();
        drop(store);
        (Self::start(self.folder), format)
    }

    fn run(&self, arguments: &str) -> Outcome {
        ninefold(&format!("{arguments} --server {}", self.server.address))
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json().remove(0)
    }

    /// Returns the components whose changes were passed over.
    #[track_caller]
    fn set(&self, arguments: &str) -> Vec<String> {
        let reply = self.json(&format!("set plant {arguments}"));
        let component = |it: &Value| it["change"]["component"].as_str().unwrap().to_owned();
        reply["passed_over"].as_array().unwrap().iter().map(component).collect()
    }

    #[track_caller]
    fn now(&self) -> f64 {
        self.json("watch plant --count 1")["unavailability"].as_f64().unwrap()
    }

    fn states(&self, name: &str) -> Vec<Value> {
        let reply = self.json(&format!("state {name}"));
        reply["components"].as_array().unwrap().iter().map(|it| it["change"].clone()).collect()
    }
}

const WORN_PUMP: &str = "tests/cases/worn-pump.toml";
const NONE: [&str; 0] = [];

/// By the ages of the pump and the valve, in years.
fn worn(pump: f64, valve: f64) -> f64 {
    -(-(pump / 5.0).powi(3) - 0.876 * valve).exp_m1()
}

#[test]
fn a_repeated_picture_does_not_make_the_plant_new() {
    let site = Site::new(WORN_PUMP);
    site.set("pump=up valve=up --since 4y");
    let before = site.states("plant");
    for flag in ["--replace", ""] {
        assert_eq!(site.json(&format!("set plant pump=up valve=up {flag}"))["unchanged"], true);
        assert_eq!(site.states("plant"), before);
        assert_close(site.now(), 0.981_975_7, 1e-5);
    }
    assert_close(
        site.json("what-if plant pump=up")["unavailability"].as_f64().unwrap(),
        worn(4.0, 4.0),
        1e-5,
    );
    assert_eq!(site.json("set plant valve=up --since 1y")["unchanged"], false);
    assert_close(site.now(), worn(4.0, 1.0), 1e-5);
    site.set("pump=renewed");
    assert_close(site.now(), worn(0.0, 1.0), 1e-5);
    assert_eq!(site.states("plant")[0]["condition"], "CONDITION_UP");
}

#[test]
fn a_unit_returns_to_service_with_its_age() {
    let mut site = Site::new(WORN_PUMP);
    site.set("pump=up valve=up --since 4y");
    for state in ["down", "failed", "0.5"] {
        site.set(&format!("pump={state}"));
        site = site.restart().0;
        assert_close(
            site.json("what-if plant pump=in-service")["unavailability"].as_f64().unwrap(),
            worn(4.0, 4.0),
            1e-5,
        );
    }
    site.set("pump=in-service valve=nominal");
    site.set("valve=in-service");
    let site = site.restart().0;
    assert_close(site.now(), worn(4.0, 1.0), 1e-5);
    let ahead = site.json("forecast plant --hours 2y --points 2");
    assert_close(ahead["outputs"][0]["points"][1]["unavailability"].as_f64().unwrap(), worn(6.0, 1.0), 1e-5);

    let fixed = Plant::new(&one_component("unavailability = 0.25"));
    for (state, truth) in
        [("up", 0.0), ("failed", 1.0), ("in-service", 0.25), ("up", 0.0), ("in-service", 0.25)]
    {
        fixed.set(&format!("a={state}"));
        assert_eq!(fixed.now().unavailability, truth);
    }
}

#[test]
fn an_older_observation_is_passed_over() {
    let site = Site::new(WORN_PUMP);
    site.set("pump=down --since 2h");
    site.set("valve=nominal --since 2h");
    let site = site.restart().0;
    assert_eq!(site.set("pump=up valve=down --since 3h"), ["pump", "valve"]);
    assert_eq!(site.set("pump=nominal --since 3h"), ["pump"]);
    let late = "set plant --replace --since 2026-01-01T00:00:00Z --request-id late";
    for _ in 0..2 {
        assert!(site.run(late).stderr.contains("pump=nominal of 2026-01-01T00:00:00Z was passed over"));
    }
    assert_eq!((site.now(), site.states("plant").len()), (1.0, 1));
    assert!(site.run("history plant").stdout.contains("passed over: pump=up, valve=down"));

    assert_eq!(site.set("--replace --since 1h"), NONE);
    let site = site.restart().0;
    assert_eq!(site.set("pump=down valve=down --since 90min"), ["pump", "valve"]);
    assert_eq!(site.set("pump=up valve=up --since 4y --observed now"), NONE);
    assert_close(site.now(), worn(4.0, 4.0), 1e-5);
    assert_eq!(site.set("pump=down --since 1h"), ["pump"]);
    assert_eq!(site.set("pump=down"), NONE);
    assert_eq!(site.now(), 1.0);
}

#[test]
fn a_feed_that_runs_late_loses_nothing() {
    let plant = Plant::new(&models::file(&repository().join(WORN_PUMP)));
    for (minutes, component) in [(30, "pump"), (20, "valve"), (10, "pump")] {
        let since = Some((SystemTime::now() - Duration::from_secs(60 * minutes)).into());
        let changes = vec![Change { since, ..change(component, "down") }];
        plant.apply(ApplyChangesRequest { changes, replace: true, ..batch("", "") }).unwrap();
        let set: Vec<_> =
            plant.components().into_iter().filter_map(|it| Some(it.change?.component)).collect();
        assert_eq!(set, [component]);
    }
}

#[test]
fn a_reload_says_what_it_drops() {
    let site = Site::new(WORN_PUMP);
    site.set("pump=down valve=down");
    site.set("valve=nominal");
    let loaded = site.run("load tests/cases/twin-pumps.toml --name plant --json");
    let reply = loaded.json().remove(0);
    assert!(loaded.stderr.contains("dropped: pump=down\n"), "{}", loaded.stderr);
    assert_eq!(
        (&reply["dropped_states"][0]["component"], &reply["dropped_state_count"]),
        (&"pump".into(), &1.into())
    );
    assert_eq!((&reply["component_count"], site.restart().0.states("plant").len()), (&3.into(), 0));
}

#[test]
fn a_store_of_format_1_moves_to_format_2_with_its_first_change() {
    let (site, untouched) = Site::from_dump(1).restart();
    let before = site.states("pair");
    site.json("set pair a=failed");
    let (site, moved) = site.restart();
    let after = site.states("pair");
    assert_eq!((untouched, moved, before.len(), &after[1..]), (1, 2, 3, &before[1..]));
    assert_eq!(after[0]["condition"], "CONDITION_FAILED");
}

#[test]
fn a_store_of_format_2_opens() {
    let site = Site::from_dump(2);
    let [pump] = site.states("plant").try_into().unwrap();
    assert_eq!(
        (&pump["condition"], &pump["renewed"]),
        (&"CONDITION_FAILED".into(), &"2022-01-01T00:00:00Z".into())
    );
    assert_eq!(site.set("valve=down --since 2025-01-01T00:00:00Z"), ["valve"]);
}

const SHORT_LAW: [&str; 2] = ["tests/cases/short-law.toml", "tests/cases/short-law.xml"];

#[test]
fn watchers_are_told_when_a_law_ages_past_its_end() {
    let texts = SHORT_LAW.map(|it| std::fs::read(repository().join(it)).unwrap());
    let plant = Plant::new(&models::files(&[("a.toml", &texts[0]), ("b.xml", &texts[1])]));
    let mut updates =
        plant.watch_with(WatchRequest { heartbeat_seconds: Some(0.05), ..Default::default() }).unwrap();
    let since = Some((SystemTime::now() - Duration::from_secs(100 * 3600 - 1)).into());
    plant
        .apply(ApplyChangesRequest {
            changes: vec![Change { since, ..change("seal", "up") }],
            ..batch("", "")
        })
        .unwrap();
    let told = std::iter::repeat_with(|| updates.next()).take(20).find(|it| !it.problem.is_empty()).unwrap();
    assert!(told.problem.contains("seal") && told.outputs[0].unavailability.is_nan(), "{told:?}");
    assert_eq!(told.outputs[0].status(), RiskStatus::Unspecified);
    assert!(wait(updates.0.next()).unwrap().unwrap().problem.contains("seal"));
    let chances: Vec<_> = plant.components().into_iter().map(|it| it.unavailability).collect();
    assert_eq!(chances, [None, Some(0.5)]);
    let mended = plant.what_if("seal=renewed").unwrap();
    assert!(mended.current[0].unavailability.is_nan() && mended.outputs[0].unavailability == 0.5);
    plant.set("seal=0");
    assert_eq!(plant.now().unavailability, 0.5);
}

#[test]
fn the_terminal_the_history_and_the_metrics_show_a_problem() {
    let site = Site::new(&SHORT_LAW.join(" "));
    let metrics = || -> Vec<String> {
        let page = site.server.http("GET /metrics", "", "").1;
        let lines =
            page.lines().filter(|it| it.starts_with("ninefold_live_p") || it.starts_with("ninefold_live_u"));
        lines.map(|it| it.rsplit(' ').next().unwrap().to_owned()).collect()
    };
    site.set("seal=0");
    assert_eq!(metrics(), ["0", "0.5"]);
    site.set("seal=up --since 200h --observed now");
    for command in ["watch plant --count 1", "history plant --limit 1"] {
        let text = site.run(command).stdout;
        assert!(text.contains("no values can be worked out") && !text.contains("availability"), "{text}");
    }
    assert_eq!(metrics(), ["1"]);
    // With no mission time it cannot be evaluated at all.
    site.json(&format!("load {} --name plant", SHORT_LAW[1]));
    assert_eq!((metrics(), site.run("watch plant --count 1").status), (vec!["1".to_owned()], 2));
}

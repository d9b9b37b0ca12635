//! Watches: resuming, falling behind, new versions, the history and the commands.

use std::time::Duration;

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::live_service_server::LiveService;
use ninefold_server::proto::stream_changes_response::Outcome;
use ninefold_server::proto::*;
use tokio_stream::StreamExt;
use tonic::{Code, Request};

use crate::support::assert_close;
use crate::support::engine::{assert_refusal, unary, wait};
use crate::support::live::{Plant, batch, update, watching};
use crate::support::models::{one_component, toml};
use crate::support::process::{Server, ninefold};

fn plant() -> Plant {
    Plant::new(&one_component("unavailability = 0.5"))
}

fn step(plant: &Plant, count: u32) {
    (1..=count).for_each(|step| _ = plant.set(&format!("a={}", f64::from(step) / 1000.0)));
}

#[test]
fn a_watcher_resumes_from_its_revision_or_is_told_why_not() {
    let plant = plant();
    step(&plant, 300);
    let state_id = plant.watch().next().state_id;
    let resume = |revision, id: &str| {
        plant
            .watch_with(WatchRequest {
                after_revision: Some(revision),
                state_id: id.into(),
                ..Default::default()
            })
            .unwrap()
    };
    let mut updates = resume(297, &state_id);
    for revision in 298..=300 {
        let it = updates.next();
        assert_eq!(
            (it.revision, it.cause(), it.superseded, it.skipped_revisions),
            (revision, UpdateCause::Change, revision < 300, 0)
        );
        assert_eq!(it.outputs[0].unavailability, revision as f64 / 1000.0);
    }
    for (revision, id, skipped, reset) in [
        (300, "", 0, false),
        (10, "", 289, false),
        (301, "", 0, true),
        (u64::MAX, "", 0, true),
        (299, "other", 0, true),
    ] {
        let it = resume(revision, id).next();
        assert_eq!(
            (it.cause(), it.revision, it.skipped_revisions, it.reset),
            (UpdateCause::Snapshot, 300, skipped, reset)
        );
    }
}

#[test]
fn a_slow_watcher_skips_to_the_newest_and_a_quiet_one_gets_heartbeats() {
    let plant = plant();
    let mut slow =
        plant.watch_with(WatchRequest { heartbeat_seconds: Some(0.05), ..Default::default() }).unwrap();
    slow.next();
    step(&plant, 5);
    std::thread::sleep(Duration::from_millis(1100));
    let it = slow.next();
    assert_eq!((it.revision, it.skipped_revisions, it.outputs[0].unavailability), (5, 4, 0.005));
    let beat = wait(slow.0.next()).unwrap().unwrap();
    assert_eq!((beat.cause(), beat.revision, beat.outputs.len()), (UpdateCause::Heartbeat, 5, 0));
}

#[test]
fn a_new_version_keeps_the_states_that_remain() {
    let version = |other: &str, q| {
        toml(&format!(
            "components = {{ a.unavailability = 0.1, {other}.unavailability = 0.5, c.unavailability = {q} }}\nfaults.top.all_failed = ['a', '{other}', 'c']"
        ))
    };
    let plant = Plant::new(&version("b", 0.2));
    plant.set("a=down b=down");
    let mut updates = plant.watch();
    let old = updates.next();
    plant.load(&version("b", 0.2));
    plant.load(&version("d", 0.4));
    let new = updates.next();
    assert_eq!(
        (new.cause(), new.revision, new.changes.len(), new.changes[0].component.as_str()),
        (UpdateCause::Model, 2, 1, "b")
    );
    assert!(new.model_id != old.model_id && new.state_id == old.state_id);
    assert_close(new.outputs[0].unavailability, 0.2, 1e-12);

    plant.load(&one_component("failure_rate = 1"));
    assert_refusal(
        &wait(update(&mut updates.0)).unwrap_err(),
        Code::InvalidArgument,
        "INVALID_MODEL",
        "mission time",
    );
    plant.load(&version("d", 0.4));
    let mut updates = plant.watch();
    assert_close(updates.next().outputs[0].unavailability, 0.2, 1e-12);
    unary(plant.engine.delete_model(Request::new(DeleteModelRequest { model: plant.name.clone() }))).unwrap();
    assert_refusal(&wait(update(&mut updates.0)).unwrap_err(), Code::NotFound, "MODEL_NOT_FOUND", "deleted");
    plant.load(&version("d", 0.4));
    let afresh = plant.watch().next();
    assert!(afresh.revision == 0 && afresh.state_id != old.state_id && afresh.changed_component_count == 0);
}

#[test]
fn the_history_is_paged_by_time() {
    let plant = plant();
    step(&plant, 9);
    let all = |request: GetHistoryRequest| {
        let page = |page_token| {
            let request =
                GetHistoryRequest { name: plant.name.clone(), page_size: 2, page_token, ..request.clone() };
            unary(plant.engine.get_history(Request::new(request))).unwrap()
        };
        let mut whole = page(String::new());
        while !whole.next_page_token.is_empty() {
            let next = page(whole.next_page_token);
            whole.entries.extend(next.entries);
            whole.next_page_token = next.next_page_token;
        }
        whole
    };
    let mut entries = all(GetHistoryRequest::default()).entries;
    entries.retain(|it| it.cause() == UpdateCause::Change);
    assert!(
        entries.len() == 9
            && entries.iter().all(|it| it.outputs[0].unavailability == it.revision as f64 / 1000.0)
    );
    for (newest_first, revisions) in [(false, [3, 4, 5, 6, 7]), (true, [7, 6, 5, 4, 3])] {
        let part = all(GetHistoryRequest {
            start_time: entries[2].time,
            end_time: entries[7].time,
            newest_first,
            ..Default::default()
        });
        assert_eq!(part.entries.iter().map(|it| it.revision).collect::<Vec<_>>(), revisions);
        assert_eq!(part.preceding.unwrap().revision, 2);
    }
}

#[tokio::test]
async fn a_stream_of_batches_goes_on_past_a_refusal_and_streams_are_limited() {
    let server = Server::with_plant("--max-watchers 2");
    let mut client = server.live().await;
    let mut updates = client.watch(watching("plant")).await.unwrap().into_inner();
    let batches = ["pump_a=down", "nothing=down", "pump_a=up"]
        .map(|it| StreamChangesRequest { batch: Some(batch("plant", it)) });
    let mut replies = client
        .stream_changes(tokio_stream::iter(batches).chain(tokio_stream::pending()))
        .await
        .unwrap()
        .into_inner();
    for expected in [Ok(1), Err("INVALID_REQUEST".to_owned()), Ok(2)] {
        match replies.message().await.unwrap().unwrap().outcome.unwrap() {
            Outcome::Applied(it) => assert_eq!(Ok(it.revision), expected),
            Outcome::Refused(it) => assert_eq!(Err(it.reason), expected),
        }
    }
    assert_eq!(update(&mut updates).await.unwrap().revision, 0);
    assert_refusal(
        &client.watch(watching("plant")).await.unwrap_err(),
        Code::ResourceExhausted,
        "BUSY",
        "--max-watchers",
    );
}

#[test]
fn the_commands_keep_their_contract() {
    let server = Server::with_plant("");
    let run = |arguments: &str| ninefold(&format!("{arguments} --server {}", server.address));
    assert_eq!(
        run("set plant pump_a=down diesel=0.5 diesel_in_maintenance=on --note drill").stdout,
        "revision 1\n"
    );
    let refused = run("set plant pump_b=down pmup_c=down");
    assert!(refused.status == 2 && refused.stderr.contains("pump_c"));
    let [now] = run("watch plant --count 1 --json").json().try_into().unwrap();
    let keys = "output method executor unavailability availability variance interval trials elapsed_seconds exact final revision time";
    keys.split(' ').for_each(|key| assert!(!now[key].is_null(), "{key}"));
    assert_eq!((&now["revision"], &now["status"]), (&1.into(), &"RISK_STATUS_ALARM".into()));
    let text = run("watch plant --count 1").stdout;
    assert!(text.contains("ALARM") && text.contains("restore first") && text.contains("pump_b"), "{text}");
    assert_eq!(run("what-if plant pump_b=down --json").json()[0]["unavailability"], 1.0);
    assert!(
        run("state plant").stdout.lines().count() == 5
            && run("history plant --from 1h").stdout.contains("drill")
    );
    assert_eq!(run("history plant --limit 1 --json").json()[0]["changes"][0]["component"], "pump_a");
    let downtime = run("forecast plant --hours 10 --outage pump_b=1h..4h --json").json()[0]["outputs"][0]["expected_downtime_hours"].as_f64();
    assert_close(downtime.unwrap(), 3.0 + 7.0 * now["unavailability"].as_f64().unwrap(), 1e-12);
    assert_eq!((run("watch other --count 1").status, ninefold("watch plant").status), (2, 2));
}

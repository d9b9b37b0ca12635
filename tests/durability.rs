//! The data directory: kills, a full disk, damage and retention.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::Code;

use crate::support::data::repository;
use crate::support::engine::assert_refusal;
use crate::support::live::{batch, update, watching};
use crate::support::process::{Server, ninefold};
use crate::support::{assert_close, batch_reactor};

fn flag(folder: &Path) -> String {
    format!("--data-dir {}", folder.display())
}

fn numbered(number: u64) -> ApplyChangesRequest {
    ApplyChangesRequest {
        request_id: number.to_string(),
        ..batch("plant", &format!("pump_a={number}e-9 pump_b={number}e-9"))
    }
}

/// `NINEFOLD_KILLS` sets the number of rounds.
#[tokio::test]
async fn no_acknowledged_change_is_lost_to_a_kill_and_none_is_applied_twice() {
    let (folder, rng) = (tempfile::tempdir().unwrap(), &mut Pcg64Dxsm::seed_from_u64(1));
    drop(Server::with_plant(&flag(folder.path())));
    let (rounds, mut acknowledged, mut repeated) =
        (std::env::var("NINEFOLD_KILLS").map_or(5, |it| it.parse().unwrap()), 0, 0);
    for round in 0..=rounds {
        let server = Server::start(&flag(folder.path()));
        let mut client = server.live().await;
        let state = client
            .get_state(GetStateRequest { name: "plant".into(), changed_only: true, ..Default::default() })
            .await
            .unwrap()
            .into_inner();
        assert!(
            (acknowledged..=acknowledged + 1).contains(&state.revision),
            "{} after {acknowledged}",
            state.revision
        );
        assert_eq!(state.components.len(), if state.revision == 0 { 0 } else { 2 });
        state
            .components
            .iter()
            .for_each(|it| assert_eq!(it.unavailability, format!("{}e-9", state.revision).parse().ok()));
        // The batch that was cut off is sent again, as a client would.
        let retry = client.apply_changes(numbered(acknowledged + 1)).await.unwrap().into_inner();
        assert_eq!(
            (retry.revision, retry.duplicate, retry.durable),
            (acknowledged + 1, state.revision > acknowledged, true)
        );
        (acknowledged, repeated) = (acknowledged + 1, repeated + u32::from(retry.duplicate));
        if round == rounds {
            let output = ninefold(&format!("history plant --json --server {}", server.address)).json();
            let ids = output
                .iter()
                .filter(|it| it["cause"] == "UPDATE_CAUSE_CHANGE")
                .map(|it| it["request_id"].as_str().unwrap().parse::<u64>().unwrap());
            assert!(ids.eq(1..=acknowledged));
            break;
        }
        let lifetime = Duration::from_micros(rng.random_range(5000..150_000));
        let killer = std::thread::spawn(move || (std::thread::sleep(lifetime), drop(server)));
        while let Ok(reply) = client.apply_changes(numbered(acknowledged + 1)).await {
            acknowledged += 1;
            assert_eq!(reply.get_ref().revision, acknowledged);
        }
        killer.join().unwrap();
    }
    println!("{rounds} kills, {acknowledged} batches, {repeated} stored but not yet acknowledged");
}

#[test]
fn a_restart_brings_back_models_names_and_states() {
    let folder = tempfile::tempdir().unwrap();
    let describe = |server: &Server| {
        let run =
            |arguments: &str| ninefold(&format!("{arguments} --json --server {}", server.address)).json();
        let now = run("watch plant --count 1").remove(0);
        (
            run("models"),
            run("history plant"),
            ["revision", "state_id", "unavailability"].map(|key| now[key].clone()),
        )
    };
    let mut server = Server::with_plant(&flag(folder.path()));
    for arguments in [
        "load examples/metro-ring.csv --terminals all",
        "load examples/fire-detector.toml --name old",
        "load examples/bridge.toml --name old",
        "load examples/high-pressure-trip.toml --name gone",
        "delete gone",
        "set plant pump_a=down grid=0.25 diesel_in_maintenance=true",
        "set plant grid=nominal",
    ] {
        assert_eq!(ninefold(&format!("{arguments} --server {}", server.address)).status, 0, "{arguments}");
    }
    let before = describe(&server);
    let second = ninefold(&format!("serve --listen 127.0.0.1:0 {}", flag(folder.path())));
    assert!(second.status == 1 && second.stderr.contains("another engine"), "{}", second.stderr);
    assert!(server.terminate().success());
    assert_eq!((before.0.len(), describe(&Server::start(&flag(folder.path())))), (3, before));
}

fn store(dump: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let store = rusqlite::Connection::open(folder.path().join("ninefold.sqlite")).unwrap();
    store
        .execute_batch(
            &std::fs::read_to_string(repository().join(format!("tests/stores/{dump}.sql"))).unwrap(),
        )
        .unwrap();
    folder
}

/// A kill leaves some first part of the write-ahead log, so every such part is tried.
#[test]
fn a_migration_that_is_cut_off_anywhere_loses_nothing() {
    let (folder, keep) = (store("format-1"), "--history-days 1e9");
    let server = Server::start(&format!("{} {keep}", flag(folder.path())));
    assert_eq!(ninefold(&format!("set pair a=nominal --server {}", server.address)).status, 0);
    drop(server);
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    let (store, log, mut seen) = (read("ninefold.sqlite"), read("ninefold.sqlite-wal"), Vec::new());
    for length in (0..log.len()).step_by(4120).chain([log.len()]) {
        let copy = tempfile::tempdir().unwrap();
        std::fs::write(copy.path().join("ninefold.sqlite"), &store).unwrap();
        std::fs::write(copy.path().join("ninefold.sqlite-wal"), &log[..length]).unwrap();
        let server = Server::start(&format!("{} {keep}", flag(copy.path())));
        let run =
            |arguments: &str| ninefold(&format!("{arguments} --json --server {}", server.address)).json();
        let state = run("state pair").remove(0);
        assert!(run("history pair").iter().any(|it| it["note"] == "for repair"));
        drop(server);
        let store = rusqlite::Connection::open(copy.path().join("ninefold.sqlite")).unwrap();
        let format: u32 = store.pragma_query_value(None, "user_version", |row| row.get(0)).unwrap();
        let has_ledger = store.prepare("SELECT * FROM accounts, days").is_ok();
        seen.push((
            format,
            has_ledger,
            state["revision"].as_u64().unwrap(),
            state["components"].as_array().unwrap().len(),
        ));
    }
    assert!(seen.len() > 5);
    seen.dedup();
    assert_eq!(seen, [(1, false, 2, 3), (2, true, 3, 2)]);
}

#[test]
fn a_store_with_a_plants_accounts_opens() {
    let folder = store("format-2-plant");
    let server = Server::start(&flag(folder.path()));
    let run = |arguments: &str| ninefold(&format!("{arguments} --json --server {}", server.address)).json();
    assert_eq!(run("watch plant --count 1")[0]["accumulating_since"], "2026-12-21T00:00:00Z");
    let day = run("history plant --by day --from 2026-12-22T00:00:00Z --to 2026-12-23T00:00:00Z").remove(0);
    let truth = batch_reactor::excess("diesel=down duty=b grid_loss=2", 24.0);
    assert_close(day["accumulated_probability"].as_f64().unwrap(), truth, 1e-12);
}

/// The first format's store must open in every release.
#[test]
fn a_store_of_format_1_opens() {
    let folder = store("format-1");
    let server = Server::start(&format!("{} --history-days 1e9", flag(folder.path())));
    let run = |arguments: &str| ninefold(&format!("{arguments} --json --server {}", server.address)).json();
    let now = run("watch pair --count 1").remove(0);
    assert_eq!(
        (&now["revision"], &now["unavailability"], &now["changed_component_count"]),
        (&2.into(), &0.25.into(), &3.into())
    );
    assert_eq!(run("set pair a=down --request-id first")[0]["duplicate"], true);
    assert!(run("history pair").iter().any(|it| it["note"] == "for repair"));
}

fn files(folder: &Path) -> BTreeMap<std::ffi::OsString, Vec<u8>> {
    folder
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
        .map(|it| (it.file_name(), std::fs::read(it.path()).unwrap()))
        .collect()
}

#[test]
fn a_newer_or_damaged_store_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    assert!(Server::with_plant(&flag(folder.path())).terminate().success());
    let path = folder.path().join("ninefold.sqlite");
    let sound = std::fs::read(&path).unwrap();
    let with = |at: usize, bytes: &[u8]| [&sound[..at], bytes, &sound[at + bytes.len()..]].concat();
    let rate = sound.windows(4).position(|it| it == b"0.02").unwrap();
    for (content, cause) in [
        (with(63, &[99]), "newer release"),
        (Vec::new(), "damaged"),
        (b"not a database".repeat(100), "damaged"),
        (sound[..sound.len() / 2].to_vec(), "malformed"),
        (with(4096, &[0xff; 4096]), "damaged"),
        (with(rate, b"0.03"), "checksum"),
    ] {
        std::fs::write(&path, content).unwrap();
        let (before, outcome) =
            (files(folder.path()), ninefold(&format!("serve --listen 127.0.0.1:0 {}", flag(folder.path()))));
        assert!(outcome.status == 1 && outcome.stderr.contains(cause), "{cause}: {}", outcome.stderr);
        assert!(before == files(folder.path()), "{cause}");
    }
}

#[tokio::test]
async fn a_full_disk_refuses_the_write_and_serves_reads() {
    let folder = tempfile::tempdir().unwrap();
    assert!(Server::with_plant(&flag(folder.path())).terminate().success());
    // A limit on the size of files fails a write as a full disk does.
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 400; exec \"$0\" serve --listen 127.0.0.1:0 --data-dir \"$1\"",
        env!("CARGO_BIN_EXE_ninefold"),
    ]);
    let server = Server::spawn(limited.arg(folder.path()));
    let (mut client, mut stored) = (server.live().await, 0);
    let refusal = loop {
        match client.apply_changes(numbered(stored + 1)).await {
            Ok(_) if stored < 1000 => stored += 1,
            outcome => break outcome.unwrap_err(),
        }
    };
    assert_refusal(&refusal, Code::ResourceExhausted, "NOT_STORED", "nothing was changed");
    let now = update(&mut client.watch(watching("plant")).await.unwrap().into_inner()).await.unwrap();
    let run = |server: &Server, arguments: &str| {
        ninefold(&format!("{arguments} --json --server {}", server.address))
    };
    assert_eq!(
        (now.revision, &run(&server, "history plant --limit 1").json()[0]["revision"]),
        (stored, &stored.into())
    );
    assert_eq!(
        (run(&server, "load examples/bridge.toml --name b").status, run(&server, "models").json().len()),
        (1, 1)
    );
    drop(server);
    assert_eq!(
        run(&Server::start(&flag(folder.path())), "watch plant --count 1").json()[0]["unavailability"],
        now.outputs[0].unavailability
    );
}

#[tokio::test]
async fn the_history_keeps_to_its_limits() {
    for (flags, most) in [("--history-entries 20", 36), ("--history-days 1e-12", 17)] {
        let server = Server::with_plant(flags);
        let (mut live, request) =
            (server.live().await, GetHistoryRequest { name: "plant".into(), ..Default::default() });
        for number in 1..=100 {
            live.apply_changes(numbered(number)).await.unwrap();
        }
        let page = live.get_history(request).await.unwrap().into_inner();
        assert!((most - 16..=most).contains(&page.entries.len()), "{}", page.entries.len());
        assert_eq!((page.entries.last().unwrap().revision, page.oldest_time), (100, page.entries[0].time));
        assert!(server.log().contains("keeps nothing"));
    }
}

#[tokio::test]
async fn sigterm_ends_the_watches_and_lets_an_estimate_finish() {
    let mut server = Server::with_plant("--drain-seconds 60");
    let mut updates = server.live().await.watch(watching("plant")).await.unwrap().into_inner();
    let stopping = Some(Stopping { max_seconds: Some(1.5), ..Stopping::default() });
    let request = EstimateRequest {
        model: crate::support::models::loaded("plant"),
        method: "direct".into(),
        stopping,
        ..Default::default()
    };
    let mut estimates = server.client().await.estimate(request).await.unwrap().into_inner();
    update(&mut updates).await.unwrap();
    let ending = tokio::task::spawn_blocking(move || server.terminate());
    assert_refusal(&update(&mut updates).await.unwrap_err(), Code::Unavailable, "SHUTTING_DOWN", "stopping");
    while !estimates.message().await.unwrap().unwrap().estimates[0].r#final {}
    assert!(ending.await.unwrap().success());
}

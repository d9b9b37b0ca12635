//! SAPHIRE's solver files, and the generic reactor as one model.

use std::path::PathBuf;
use std::sync::LazyLock;

use ninefold_server::proto::*;

use crate::support::engine::{assert_mistake, check, risk};
use crate::support::live::Plant;
use crate::support::models::{file, files};
use crate::support::{assert_close, data};

const TEXT: &str = include_str!("cases/two-trains.JSInp");

fn total(pumps: [f64; 3]) -> f64 {
    let [a, b, c] = pumps;
    let feed = (a * b + a * c + b * c - 2.0 * a * b * c) * 0.75;
    2.5 * (feed + (1.0 - feed) * 0.01)
}

#[test]
fn votes_negated_events_and_success_branches_are_read() {
    let source = files(&[("a.JSInp", TEXT.as_bytes())]);
    assert_eq!(risk(&source, "")[0].output, "total");
    assert_close(risk(&source, "")[0].frequency_per_year, total([0.1, 0.2, 0.3]), 1e-14);
    assert_close(
        risk(&source, "PUMP-B=down IE-TRIP=5")[0].frequency_per_year,
        2.0 * total([0.1, 1.0, 0.3]),
        1e-14,
    );
}

#[test]
fn an_event_is_forced_in_its_own_file_whatever_its_state() {
    let other = TEXT
        .replace("TRIP", "LEAK")
        .replace(r#""value": 0.3, "calctype": "3""#, r#""value": 0.0, "calctype": "F""#);
    let source = files(&[("a.JSInp", TEXT.as_bytes()), ("b.JSInp", other.as_bytes())]);
    assert_close(
        risk(&source, "PUMP-A=0.5 PUMP-C=down")[0].frequency_per_year,
        total([0.5, 0.2, 1.0]) + total([0.5, 0.2, 0.0]),
        1e-14,
    );
}

#[test]
fn what_is_not_understood_is_refused_by_name() {
    for (old, new, line, cause) in [
        ("\"2/3\"", "\"xor\"", 7, "`xor` is not understood"),
        ("\"calctype\": \"3\"", "\"calctype\": \"Q\"", 16, "`calctype` is `Q`"),
        ("\"seqphase\": 1", "\"seqphase\": 2", 2, "`seqphase` is `2`"),
        ("\"ftcount\"", "\"recoveryrules\": [], \"ftcount\"", 2, "`recoveryrules` is not understood"),
        ("\"sqcount\": 2", "\"sqcount\": 3", 2, "but 2 are listed"),
        ("[262151]", "[262153]", 10, "names no fault tree"),
        ("[2, 3, 4]", "[2, 3, 9]", 7, "no event has the id 9"),
        ("[71]", "[70]", 6, "cycle"),
    ] {
        assert_mistake(files(&[("a.JSInp", TEXT.replace(old, new).as_bytes())]), line, cause);
    }
    let changed = TEXT.replace("TRIP", "LEAK").replace("0.25", "0.5");
    for (other, cause) in [(changed, "has another value in"), (TEXT.to_owned() + " ", "would count twice")] {
        let status =
            check(files(&[("a.JSInp", TEXT.as_bytes()), ("b.JSInp", other.as_bytes())])).unwrap_err();
        assert!(status.message().contains(cause), "{status:?}");
    }
}

static REACTOR: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR"));
    let mut tar = std::process::Command::new("tar");
    assert!(
        tar.arg("-xJf")
            .arg(data::path("plant/saphsolve.tar.xz"))
            .arg("-C")
            .arg(&folder)
            .status()
            .unwrap()
            .success()
    );
    folder.join("plant")
});

/// One row for each file, without that of their sum.
fn shares() -> Vec<Vec<String>> {
    let rows: Vec<_> = data::expected("plant").into_iter().filter(|row| row[0].ends_with(".JSInp")).collect();
    assert_eq!(rows.len(), 95);
    rows
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn every_file_of_the_reactor_has_its_expected_share() {
    for row in shares() {
        let total = risk(&file(&REACTOR.join(&row[0])), "").remove(0);
        assert!(total.exact && total.initiators[0].initiator == row[1], "{row:?}");
        assert_close(total.frequency_per_year, row[3].parse().unwrap(), 1e-10);
    }
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn the_reactor_is_one_live_model() {
    let all: Vec<_> =
        shares().into_iter().map(|row| (std::fs::read(REACTOR.join(&row[0])).unwrap(), row)).collect();
    let plant = Plant::new(&files(
        &all.iter().map(|(content, row)| (row[0].as_str(), &content[..])).collect::<Vec<_>>(),
    ));
    let mut updates = plant.watch();
    assert_close(updates.next().outputs[0].frequency_per_year(), 5.07723423453e-5, 1e-10);
    for (changes, truth) in [
        ("AFW-MDP-FS-A=down", 6.49307358208e-5),
        ("AFW-MDP-FS-A=nominal EPS-DGN-FS-DGNA=down", 1.17524732820e-4),
        ("IE-LOOPWR=0.0637", 1.76167358068e-4),
    ] {
        let revision = plant.set(changes);
        let first = std::iter::repeat_with(|| updates.next()).find(|it| it.revision == revision).unwrap();
        assert_close(first.outputs[0].frequency_per_year(), truth, 1e-10);
    }
    let now = plant.now();
    assert!(
        now.exact && now.ranked && now.sequences.len() == 5 && now.status() == RiskStatus::Warning,
        "{now:?}"
    );
    let (restore, protect) = (&now.restore_first[0], &now.protect_now[0]);
    for (it, state) in [(restore, "nominal"), (protect, "down")] {
        let supposed = plant.what_if(&format!("{}={state}", it.component)).unwrap();
        assert_close(it.frequency_per_year(), supposed.outputs[0].frequency_per_year(), 1e-9);
    }
}

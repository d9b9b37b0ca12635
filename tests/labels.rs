//! What the terminal calls a number, and the warnings beside it.

use std::io::Write;

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use tonic::Request;

use crate::support::engine::{ENGINE, check, streamed};
use crate::support::live::Plant;
use crate::support::models::{case_text, loaded, one_component, toml};
use crate::support::process::{Outcome, Server, ninefold};

fn on(command: &str, ending: &str, model: &str) -> Outcome {
    let mut file = tempfile::Builder::new().suffix(ending).tempfile().unwrap();
    file.write_all(model.as_bytes()).unwrap();
    let outcome = ninefold(&format!("{command} {}", file.path().display()));
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome
}

#[test]
fn downtime_comes_from_a_mean_or_a_steady_state() {
    let instant = ninefold("estimate examples/cooling-plant.toml").stdout;
    assert!(instant.contains("99.9693% at 720 h") && !instant.contains("a year"), "{instant}");
    let table =
        ninefold("estimate examples/cooling-plant.toml --output pumps --output grid --output no_power")
            .stdout;
    assert!(table.contains("720 h") && !table.contains("a year"), "{table}");
    assert!(
        ninefold("curve examples/cooling-plant.toml --to 1y").stdout.contains("146 h expected in the period")
    );
    assert!(
        ninefold("estimate examples/fire-detector.toml")
            .stdout
            .contains("48.6 h a year, in the steady state")
    );
    assert!(
        ninefold("estimate examples/bridge.toml")
            .stdout
            .contains("19.6 h a year, if the fixed probabilities are")
    );
}

#[test]
fn a_sequence_has_no_downtime_and_no_availability() {
    let tree = include_str!("fuzz/seeds/open-psa/event-tree.xml");
    let server = Server::start("");
    on(&format!("load --name tree --server {}", server.address), ".xml", tree);
    let forecast = ninefold(&format!("forecast tree --server {}", server.address));
    for outcome in [on("estimate", ".xml", tree), on("curve --sil", ".xml", tree), forecast] {
        let text = outcome.stdout;
        assert!(text.contains("given the initiating event"), "{text}");
        assert!(["downtime", "availab", "SIL"].iter().all(|word| !text.contains(word)), "{text}");
    }
    let summary = on("curve --json", ".xml", tree).json().pop().unwrap();
    assert!(summary["sequence"] == true && summary.get("downtime_hours").is_none());
}

#[test]
fn a_sil_band_is_for_safety_functions_and_says_what_it_assumes() {
    let trip = ninefold("curve examples/high-pressure-trip.toml").stdout;
    assert!(trip.contains("SIL 2") && trip.contains("assumes a safety function on low demand"), "{trip}");
    assert!(!ninefold("curve examples/cooling-plant.toml").stdout.contains("SIL"));
    assert!(ninefold("curve examples/cooling-plant.toml --sil").stdout.contains("SIL 3"));
    assert_eq!(
        ninefold("curve examples/cooling-plant.toml --json").json().pop().unwrap()["safety_integrity_level"],
        3
    );
}

fn group(members: usize, law: &str, factors: &str) -> ModelSource {
    let names: Vec<String> = (0..members).map(|index| format!("c{index}")).collect();
    let laws: String = names.iter().map(|name| format!("components.{name} = {{ {law} }}\n")).collect();
    toml(&format!(
        "mission_time = 100\n{laws}common_cause.g = {{ members = {names:?}, {factors} }}\nfaults.top.all_failed = {names:?}"
    ))
}

#[test]
fn keys_that_are_likely_misunderstood_are_warned_of_with_every_result() {
    for (model, words) in [
        (toml(&case_text("partial-proof-test.toml")), "use `proof_coverage`"),
        (toml(&case_text("twin-pumps.toml")), "as large as 0.63"),
        (group(2, "mttf = 100, periodic_test.interval = 45", "mgl = [0.1]"), "as large as 0.36"),
        (one_component("mttf = 100, mttr = 1, on_demand = 0.01"), "fades to nothing"),
        (group(4, "unavailability = 0.01", "phi = [0.7, 0.2, 0.07, 0.03]"), "1.540 times as often"),
    ] {
        let [warning] = check(model.clone()).unwrap().warnings.try_into().unwrap();
        assert!(warning.message.contains(words) && warning.line > 0, "{warning:?}");
        let plant = Plant::new(&model);
        let request = EstimateRequest { model: loaded(&plant.name), ..EstimateRequest::default() };
        assert_eq!(
            streamed(ENGINE.estimate(Request::new(request))).unwrap()[0].warnings,
            std::slice::from_ref(&warning)
        );
        assert_eq!(plant.watch().next().warnings, [warning]);
    }
    for model in [
        one_component("mttf = 100, on_demand = 0.01"),
        group(2, "mttf = 1e4", "beta = 0.1"),
        group(2, "mttf = 1e5, periodic_test = { interval = 50, duration = 5 }", "beta = 0.1"),
        group(2, "unavailability = 0.01", "phi = [0.9, 0.1]"),
    ] {
        assert_eq!(check(model).unwrap().warnings, []);
    }
}

#[test]
fn a_late_time_brings_its_own_warning() {
    let model = case_text("twin-pumps.toml").replace("1000 h", "10 h");
    assert_eq!(on("estimate", ".toml", &model).stderr, "");
    for command in ["estimate --time 1000", "curve --to 1000", "importance --time 1000", "bounds --time 1000"]
    {
        assert!(on(command, ".toml", &model).stderr.contains("as large as 0.63"), "{command}");
    }
}

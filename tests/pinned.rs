//! The digits that each estimator gives for one seed. A change to a random stream must change them on purpose.

use ninefold_server::VectorPath;

use crate::support::assert_close;
use crate::support::process::ninefold;

/// A call, a place in its last line of JSON, and the method, the trials and the value that it gives.
#[rustfmt::skip]
const PINNED: &[(&str, &str, &str, u64, f64)] = &[
    ("estimate --output common --method direct", "/unavailability", "direct", 262_144, 1.38092041016e-2),
    ("estimate --output common --method dagger", "/unavailability", "dagger", 262_144, 1.37519836426e-2),
    ("estimate --output common --method bound", "/unavailability", "bound", 51_200, 1.35188411312e-2),
    ("estimate --output common --method coverage", "/unavailability", "coverage", 50_688, 1.34940585172e-2),
    ("estimate --output common --method destruction", "/unavailability", "destruction", 50_176, 1.33030201574e-2),
    ("estimate --output common --method less-information", "/unavailability", "less-information", 50_336, 1.32789592233e-2),
    ("estimate --output common --method envelope", "/unavailability", "envelope", 51_200, 1.34869222965e-2),
    ("estimate --output common --method sample", "/unavailability", "envelope", 51_200, 1.34869222965e-2),
    ("estimate --output rare --method bound", "/unavailability", "bound", 51_200, 1.53179574782e-7),
    ("estimate --output rare --method coverage", "/unavailability", "coverage", 50_688, 1.52957291418e-7),
    ("estimate --output rare --method destruction", "/unavailability", "destruction", 50_176, 1.47785025379e-7),
    ("estimate --output rare --method less-information", "/unavailability", "less-information", 50_016, 7.56220132316e-7),
    ("estimate --output rare --method envelope", "/unavailability", "envelope", 51_200, 1.52915006889e-7),
    ("estimate --output rare --method sample", "/unavailability", "envelope", 51_200, 1.52915006889e-7),
    ("estimate --output rare --method direct --trials 1e8", "/unavailability", "direct", 100_139_008, 1.59777895942e-7),
    ("estimate --output rare --method dagger --trials 1e8", "/unavailability", "dagger", 100_007_936, 1.29989684019e-7),
    ("estimate --output common --method auto --max-nodes 20", "/unavailability", "direct", 262_144, 1.36108398438e-2),
    ("estimate --output rare --method auto --max-nodes 20", "/unavailability", "bound", 50_176, 1.55086756373e-7),
    ("estimate --output rare --method annealing --trials 5000", "/unavailability", "annealing", 5_056, 1.53238170679e-7),
    ("estimate tests/cases/pinned-methods.toml --output pinned-vote --method tilting", "/unavailability", "tilting", 50_880, 2.15089800171e-4),
    ("estimate tests/cases/pinned-methods.toml --output pinned-network --method partition", "/unavailability", "partition", 50_304, 2.27559491094e-3),
    ("importance --output common --method direct", "/components/0/birnbaum", "direct", 262_144, 8.03864820765e-2),
    ("importance --output rare --method sample", "/components/0/birnbaum", "envelope", 73_728, 3.80307491445e-3),
    ("assess --output tested", "/mean/unavailability", "assess", 51_200, 7.10194075714e-2),
    ("assess --output tested --levels 0.9", "/levels/0/unreliability", "assess", 51_200, 1.05637321369e-1),
    ("capacity --output supply --max-terms 1", "/mean_performance", "direct", 50_176, 7.89668367347),
    ("capacity --output supply --max-terms 1", "/unavailability", "direct", 50_176, 3.30237563776e-2),
];

#[test]
fn every_estimator_keeps_its_digits_on_every_vector_path() {
    for path in VectorPath::available() {
        for &(call, place, method, trials, value) in PINNED {
            let stop = if call.contains("--trials") { "" } else { "--trials 50000" };
            let call = format!("{call} tests/released/pinned.toml {stop} --seed 1 --vector {path} --json");
            println!("{call}");
            let line = ninefold(&call).json().pop().unwrap();
            let run = line.get("estimate").or(line.get("mean")).unwrap_or(&line);
            assert_eq!((run["method"].as_str(), run["trials"].as_u64()), (Some(method), Some(trials)));
            assert_close(line.pointer(place).unwrap().as_f64().unwrap(), value, 1e-11);
        }
    }
}

#[test]
fn every_method_that_samples_is_pinned() {
    let lines = ninefold("compare examples/bridge.toml --trials 1000 --json").json();
    let sampled: Vec<_> = lines.iter().filter(|it| it["exact"] == false).collect();
    assert!(sampled.len() >= 6, "{lines:?}");
    for line in sampled {
        assert!(PINNED.iter().any(|it| line["method"] == it.2), "{line}");
    }
}

#[test]
fn the_simulator_keeps_its_digits_on_any_number_of_threads() {
    for (model, method, value) in [
        ("standby-pair", "simulation", 4.618519055032661e-3),
        ("three-and-a-crew", "failure-biasing", 1.5698440784883952e-11),
    ] {
        for threads in [1, 3] {
            let call = format!(
                "ram tests/cases/{model}.toml --method simulate --trials 20000 --seed 1 --threads {threads} --json"
            );
            let line = ninefold(&call).json().pop().unwrap();
            assert_eq!(line["method"], method);
            assert_close(line["mean_unavailability"]["value"].as_f64().unwrap(), value, 1e-11);
        }
    }
}

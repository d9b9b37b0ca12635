//! The CUDA executor, as far as it can be run without a GPU. Every model that is loaded is also compared with the CPU
//! bit for bit, by the executor itself.

use ninefold_server::proto::*;
use tonic::Code;

use crate::support::cuda::{Simulated, with_nvrtc, with_stand_in};
use crate::support::engine::{assert_refusal, estimate, exact};
use crate::support::models::{self, BRIDGE, example, gate, request, toml};
use crate::support::process::{ninefold, outcome};
use crate::support::random::RandomModel;
use crate::support::{assert_agrees, assert_close, data, paired};

const METHODS: [&str; 2] = ["direct", "dagger"];

fn assert_compiles(model: &str, kernels: usize) -> Vec<serde_json::Value> {
    let reports = outcome(&mut with_nvrtc(&format!("doctor --json --compile {model}"))).json();
    let architectures: Vec<_> = reports.iter().map(|it| it["architecture"].as_u64().unwrap()).collect();
    assert_eq!(architectures, [70, 80, 90].repeat(kernels));
    assert!(reports.iter().all(|it| (8..=255).contains(&it["registers"].as_u64().unwrap())), "{reports:?}");
    reports
}

#[test]
fn nvrtc_compiles_small_models_with_no_spills() {
    for model in ["examples/bridge.toml", "examples/fire-detector.toml"] {
        assert!(assert_compiles(model, 3).iter().all(|it| it["spill_store_bytes"] == 0));
    }
}

#[test]
#[ignore = "reads public models"]
fn the_largest_public_tree_compiles_and_runs() {
    let path = data::path("aralia/nus9601.xml");
    assert_compiles(path.to_str().unwrap(), 2);
    let truth =
        data::expected("aralia").into_iter().find(|row| row[0] == "nus9601.xml").unwrap()[1].parse().unwrap();
    assert_agrees(
        &Simulated::start("").estimates(request(&models::file(&path), "direct", 4_000_000))[0],
        truth,
        "",
    );
}

#[test]
fn random_models_agree_with_their_truth_tables() {
    let device = Simulated::start("");
    for seed in 0..16 {
        let model = RandomModel::new(seed, 14);
        let method = ["direct", "dagger", "enumerate"][seed as usize % 3];
        for (mut estimate, truth) in
            paired(device.estimates(request(&model.source(), method, 2_000_000)), model.truths())
        {
            // As for the CPU: dagger's variance may be above the binomial where logic negates.
            estimate.trials /= if method == "dagger" && seed % 2 == 1 { 2 } else { 1 };
            assert_agrees(&estimate, truth, &format!("{method}, seed {seed}"));
        }
    }
}

#[test]
fn one_component_has_its_probability_and_the_model_stays_resident() {
    let device = Simulated::start("");
    for q in [
        1e-7,
        1e-6,
        1e-5,
        6.1e-5,
        1e-3,
        0.03,
        0.0625,
        0.1,
        1.0 / 3.0,
        0.4999,
        0.5,
        0.5001,
        0.999,
        0.999_999f64,
    ] {
        for method in METHODS {
            let trials = (300.0 / q.min(1.0 - q)).clamp(2e7, 1e9) as u64;
            assert_agrees(
                &device.estimates(request(&gate("any_failed = ALL", &[q]), method, trials))[0],
                q,
                method,
            );
        }
    }
    let (loaded, again) = (device.count("module"), request(&gate("any_failed = ALL", &[2e-3]), "direct", 1));
    device.estimates(again);
    assert_eq!(device.count("module"), loaded);
    let tiny = device.estimates(request(
        &gate("at_least_failed = 2, of = ALL", &[1e-18, 1e-9, 1e-9]),
        "enumerate",
        0,
    ));
    assert_close(tiny[0].unavailability, 1e-18 + 2e-27, 1e-12);
}

#[test]
fn a_network_is_sampled_and_enumerated() {
    let (device, ring) =
        (Simulated::start(""), models::file(&data::repository().join("examples/metro-ring.csv")));
    let ring = models::as_network(ring, "all", None);
    for method in ["direct", "enumerate"] {
        assert_agrees(&device.estimates(request(&ring, method, 100_000_000))[0], exact(&ring, None), method);
    }
}

#[test]
fn variances_and_intervals_are_honest_and_daggers_is_the_cpus() {
    let device = Simulated::start("");
    for method in METHODS {
        let runs = (0..300).map(|seed| {
            device
                .estimates(EstimateRequest {
                    seed: Some(seed),
                    ..request(&example("bridge"), method, 1_000_000)
                })
                .remove(0)
        });
        let runs: Vec<Estimate> = runs.collect();
        let mean = |of: &dyn Fn(&Estimate) -> f64| runs.iter().map(of).sum::<f64>() / runs.len() as f64;
        let covers =
            |it: &Estimate| f64::from(it.interval.is_some_and(|it| (it.low..=it.high).contains(&BRIDGE)));
        // Four standard errors of a variance from 300 runs, and of a share.
        assert_close(mean(&|it| (it.unavailability - BRIDGE).powi(2)), mean(&|it| it.variance), 0.33);
        assert!(mean(&covers) >= 0.9, "{method}");
    }
    let model = gate("any_failed = ALL", &[0.1, 0.02]);
    let [own, cpu] = [
        device.estimates(request(&model, "dagger", 50_000_000)).remove(0),
        estimate(request(&model, "dagger", 50_000_000)),
    ];
    assert!(own.variance_reduction() > 10.0);
    assert_close(own.variance, cpu.variance, 0.15);
}

#[test]
fn neither_the_devices_nor_their_memory_change_a_seeds_answer() {
    let numbers = |device: &Simulated| {
        let it = device.estimates(request(&example("bridge"), "dagger", 600_000_000)).remove(0);
        (it.unavailability, it.variance, it.trials)
    };
    let [one, two, failing] = ["", "DEVICES=2", "DEVICES=2 FAIL_FROM=500"].map(Simulated::start);
    assert_eq!([numbers(&two), numbers(&failing)], [numbers(&one); 2]);
    assert!(two.count("device 0") > 5 && two.count("device 1") > 5);

    let many: Vec<String> = (0..20)
        .map(|it| format!("components.c{it}.unavailability = 1e-4\nfaults.f{it}.any_failed = ['c{it}']"))
        .collect();
    let numbers = |device: &Simulated| {
        device
            .estimates(request(&toml(&many.join("\n")), "direct", 100_000_000))
            .iter()
            .map(|it| it.unavailability)
            .collect::<Vec<_>>()
    };
    let small = Simulated::start("MEMORY=41000");
    assert_eq!(numbers(&small), numbers(&one));
    assert!(small.count("out of memory") > 0);
}

/// Its states take many blocks, each with a good share of the probability.
fn enumeration() -> (EstimateRequest, f64) {
    let model = gate("at_least_failed = 14, of = ALL", &[0.45; 31]);
    (request(&model, "enumerate", 0), exact(&model, None))
}

#[test]
fn auto_moves_a_long_run_to_the_device_and_back_when_that_fails() {
    let ((long, truth), device) = (enumeration(), Simulated::start("FAIL_FROM=4400"));
    let short = device.try_on("auto", request(&example("bridge"), "direct", 1000)).unwrap().remove(0);
    assert_eq!((short.executor.as_str(), device.count("module")), ("cpu", 0));
    assert!(short.executor_note.contains("too short"));
    let rare = device.try_on("auto", request(&example("bridge"), "coverage", 1000)).unwrap().remove(0);
    assert!(rare.executor_note.contains("no CUDA kernel"));
    assert_refusal(
        &device.try_on("cuda", request(&example("bridge"), "coverage", 1)).unwrap_err(),
        Code::FailedPrecondition,
        "INAPPLICABLE",
        "no CUDA kernel",
    );

    // One block lost or counted twice would be an error of about 1e-4.
    let moved = device.try_on("auto", long.clone()).unwrap().remove(0);
    assert_eq!(
        (moved.executor.as_str(), moved.exact, moved.trials),
        ("cpu+cuda", true, 1 << 31),
        "{moved:?}"
    );
    assert!(moved.executor_note.contains("mid-run: CUDA_ERROR_LAUNCH_FAILED"), "{moved:?}");
    assert_close(moved.unavailability, truth, 1e-12);
    assert_refusal(
        &device.try_on("cuda", long).unwrap_err(),
        Code::FailedPrecondition,
        "INAPPLICABLE",
        "LAUNCH_FAILED",
    );
}

#[test]
fn a_device_that_is_wrong_or_absent_is_never_used() {
    let (long, truth) = enumeration();
    for (settings, cause) in [
        ("CORRUPT=generate", "not Philox's"),
        ("CORRUPT=run", "otherwise than the CPU"),
        ("CORRUPT=fold", "where the exact value is"),
        ("MEMORY=8", "out of memory"),
        ("DEVICES=0", "no CUDA device"),
    ] {
        let device = Simulated::start(settings);
        let it = device.try_on("auto", long.clone()).unwrap().remove(0);
        assert!(it.executor == "cpu" && it.executor_note.contains(cause), "{it:?}");
        assert_close(it.unavailability, truth, 1e-12);
        assert_refusal(
            &device.try_on("cuda", long.clone()).unwrap_err(),
            Code::FailedPrecondition,
            "INAPPLICABLE",
            cause,
        );
    }
}

#[test]
fn the_doctor_tells_a_sound_device_from_a_wrong_one() {
    let report = outcome(&mut with_stand_in("doctor --json", "")).json().remove(0);
    assert_eq!(
        (&report["executor"], &report["driver"], &report["devices"][0]["speeds"][1]["method"]),
        (&"cuda".into(), &"12.9".into(), &"dagger".into())
    );
    let wrong = outcome(&mut with_stand_in("doctor", "CORRUPT=fold"));
    assert!(
        wrong.status == 1 && wrong.stdout.contains("FAILED") && wrong.stdout.contains("on cpu"),
        "{}",
        wrong.stdout
    );
}

#[test]
fn a_machine_without_cuda_says_so() {
    let hidden = |arguments: &str| {
        outcome(crate::support::process::command(arguments).env("CUDA_VISIBLE_DEVICES", ""))
    };
    assert_eq!(hidden("doctor --json").json()[0]["executor"], "cpu");
    let refusal = hidden("estimate examples/bridge.toml --method direct --executor cuda");
    assert!(refusal.status == 2 && refusal.stderr.contains("there is no CUDA"), "{}", refusal.stderr);
    assert!(ninefold("estimate examples/bridge.toml --method direct").stdout.contains("cpu, as the"));
}

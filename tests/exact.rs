//! The three exact methods, and `auto` when it cannot be exact.

use ninefold_server::proto::{EstimateKind, EstimateRequest, StopReason, Stopping};
use tonic::Code;

use crate::support::engine::{ENGINE, assert_refusal, estimate, estimates, exact, try_on};
use crate::support::models::{BRIDGE, FIRE_DETECTOR, example, gate, request, tangle, toml};
use crate::support::random::{RandomModel, probability};
use crate::support::{assert_agrees, assert_close, paired};

const METHODS: [&str; 3] = ["exact", "enumerate", "inclusion-exclusion"];

#[test]
fn thousands_of_random_models_agree_with_their_truth_tables() {
    for seed in 0..4000 {
        let model = RandomModel::new(seed, 9);
        let (source, tables) = (model.source(), model.truth_tables());
        // Alone, an output has other modules and rewrites than it has among the rest.
        let last = model.outputs().split_off(tables.len() - 1);
        for (method, outputs) in METHODS.map(|it| (it, Vec::new())).into_iter().chain([("exact", last)]) {
            let first = if outputs.is_empty() { 0 } else { tables.len() - 1 };
            let estimates = estimates(EstimateRequest { outputs, ..request(&source, method, 0) });
            for (estimate, table) in paired(&estimates, &tables[first..]) {
                let opposite: Vec<bool> = table.iter().map(|failed| !failed).collect();
                assert!(estimate.exact && estimate.variance == 0.0, "{method}, seed {seed}: {estimate:?}");
                assert_close(estimate.unavailability, probability(table, &model.unavailabilities), 1e-11);
                assert_close(estimate.availability, probability(&opposite, &model.unavailabilities), 1e-11);
            }
        }
    }
}

#[test]
fn larger_random_models_agree_with_enumeration() {
    for seed in 0..1500 {
        let model = RandomModel::new(seed, 22);
        let outputs = model.outputs().into_iter().rev().take(1 + seed as usize % 3).collect::<Vec<_>>();
        let [exact, enumerated] = ["exact", "enumerate"].map(|method| {
            estimates(EstimateRequest { outputs: outputs.clone(), ..request(&model.source(), method, 0) })
        });
        assert_eq!(exact.len(), outputs.len());
        paired(exact, enumerated)
            .into_iter()
            .for_each(|(a, b)| assert_close(a.unavailability, b.unavailability, 1e-11));
    }
}

#[test]
fn a_diagram_large_enough_to_be_swept_and_collected_agrees_with_enumeration() {
    let model = toml(&tangle(31, 170, "unavailability = 0.1"));
    assert_close(exact(&model, None), estimate(request(&model, "enumerate", 0)).unavailability, 1e-11);
}

#[test]
fn the_papers_systems_have_their_values() {
    for method in METHODS {
        assert_close(estimate(request(&example("bridge"), method, 0)).unavailability, BRIDGE, 1e-13);
        for (count, availability) in [(10, 0.9900448802097), (24, 0.9762739865836), (200, 0.8186488294786)] {
            match try_on(&ENGINE, request(&gate("any_failed = ALL", &vec![0.001; count]), method, 0)) {
                Err(status) if (method, count) == ("enumerate", 200) => {
                    assert_refusal(
                        &status,
                        Code::ResourceExhausted,
                        "OVER_BUDGET",
                        "40 components; try --method exact",
                    );
                }
                result => assert_close(result.unwrap()[0].availability, availability, 1e-12),
            }
        }
        for (hours, truth) in FIRE_DETECTOR {
            let request =
                EstimateRequest { time_hours: Some(hours), ..request(&example("fire-detector"), method, 0) };
            assert_close(estimate(request).unavailability, truth, 1e-11);
        }
    }
}

#[test]
fn small_numbers_keep_their_digits_on_both_sides() {
    for method in METHODS {
        let run = |logic, q: &[f64]| estimate(request(&gate(logic, q), method, 0));
        assert_close(run("any_failed = ALL", &[1e-18; 3]).unavailability, 3e-18, 1e-11);
        assert_close(run("at_least_failed = 2, of = ALL", &[1e-30; 3]).unavailability, 3e-60, 1e-11);
        assert_close(run("any_failed = ALL", &[0.999_999; 3]).availability, 1e-18, 1e-11);
    }
    let underflow = estimate(request(&gate("all_failed = ALL", &[1e-200; 2]), "exact", 0));
    assert!(underflow.kind() == EstimateKind::Bounded && underflow.interval.unwrap().high > 0.0);
}

#[test]
fn inclusion_exclusion_prints_its_polynomial_and_owns_up_to_cancellation() {
    let components: String = (1..=5).map(|it| format!("components.{it}.availability = 0.9\n")).collect();
    let paths = toml(&format!("{components}blocks.top.paths = [[1, 2], [2, 3], [1, 4, 5]]"));
    assert_eq!(
        estimate(request(&paths, "inclusion-exclusion", 0)).polynomial,
        "R = r(1)·r(2) + r(2)·r(3) − r(1)·r(2)·r(3) + r(1)·r(4)·r(5) − r(1)·r(2)·r(4)·r(5)"
    );
    // Its cuts have 2^30 terms, and its one path leaves nothing of 1 − R.
    let lost = estimate(request(&gate("any_failed = ALL", &[1e-40; 30]), "inclusion-exclusion", 0));
    let interval = lost.interval.unwrap();
    assert!(lost.kind() == EstimateKind::Bounded && lost.note.contains("cancellation"));
    assert!(interval.low <= 3e-39 && 3e-39 <= interval.high && interval.high < 1e-28);
}

#[test]
fn an_enumeration_that_is_cut_short_gives_certain_bounds() {
    let stopping = Some(Stopping { max_seconds: Some(0.05), ..Stopping::default() });
    let model = gate("any_failed = ALL", &[0.05; 39]);
    let run = estimate(EstimateRequest { stopping, ..request(&model, "enumerate", 0) });
    let (truth, interval) = (1.0 - 0.95f64.powi(39), run.interval.unwrap());
    assert_eq!((run.kind(), run.stop_reason()), (EstimateKind::Bounded, StopReason::Time));
    assert!(0.0 < interval.low && interval.low < truth && truth < interval.high && interval.high < 1.0);
}

#[test]
fn auto_is_right_under_any_budget() {
    let mut sampled = 0;
    for seed in 0..1000 {
        let model = RandomModel::new(seed, 11);
        let max_nodes = 4 + seed % 30;
        let estimates = estimates(EstimateRequest { max_nodes, ..request(&model.source(), "auto", 50_000) });
        sampled += usize::from(estimates.iter().any(|it| !it.exact));
        paired(&estimates, model.truths())
            .into_iter()
            .for_each(|(it, truth)| assert_agrees(it, truth, &format!("seed {seed}")));
    }
    assert!((200..800).contains(&sampled), "{sampled}");
}

#[test]
fn auto_samples_only_the_module_that_it_cannot_solve() {
    let rest = "components.a.unavailability = 1e-9\ncomponents.b.unavailability = 1e-11\n";
    let top = "faults.top.any_failed = ['b', { all_failed = ['a', 'tangle'] }]";
    let model = toml(&format!("{rest}{}{top}", tangle(20, 60, "unavailability = 0.1")));
    let truth = estimate(request(&model, "enumerate", 0)).unavailability;
    let run =
        |seed| estimate(EstimateRequest { max_nodes: 200, seed: Some(seed), ..request(&model, "auto", 0) });
    let runs: Vec<_> = (0..400).map(run).collect();
    assert!(
        runs.iter().all(|it| it.precision_reached && it.trials < 10_000_000 && it.note.contains("20 inputs"))
    );
    let covered =
        runs.iter().filter(|it| it.interval.is_some_and(|it| (it.low..=it.high).contains(&truth))).count();
    assert!((364..=394).contains(&covered), "{covered}");
}

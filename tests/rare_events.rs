//! The methods for rare events, against truth tables, closed forms and published values.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::{Code, Request};

use crate::networks::random_network;
use crate::support::engine::{ENGINE, assert_refusal, estimate, estimates, exact, streamed, try_on};
use crate::support::models::{BRIDGE, as_network, example, file, files, gate, request, tangle, toml};
use crate::support::random::{RandomModel, probability};
use crate::support::{assert_close, data, paired};

const KUMAMOTO: [&str; 4] = ["bound", "coverage", "destruction", "less-information"];

/// At a level at which no test here should ever miss.
pub(crate) fn surely(model: &ModelSource, method: &str, trials: u64) -> EstimateRequest {
    EstimateRequest { confidence: Some(1.0 - 1e-7), ..request(model, method, trials) }
}

pub(crate) fn to(error: f64, request: EstimateRequest) -> EstimateRequest {
    EstimateRequest {
        stopping: Some(Stopping { relative_error: Some(error), ..Stopping::default() }),
        ..request
    }
}

pub(crate) fn holds(estimate: &Estimate, truth: f64) -> bool {
    let Interval { low, high } = estimate.interval.unwrap();
    (low * (1.0 - 1e-10)..=high * (1.0 + 1e-10)).contains(&truth)
}

#[track_caller]
pub(crate) fn assert_precise(request: EstimateRequest, truth: f64) -> Estimate {
    let run = estimate(to(0.1, request));
    assert!(holds(&run, truth) && run.precision_reached, "not {truth:e}: {run:?}");
    run
}

#[test]
fn each_method_has_the_mean_and_the_variance_of_its_paper_on_the_bridge() {
    let variances = [4.351147934e-8, 4.824e-14, 2.960643488e-5, 1.11736361e-5];
    for (method, variance) in KUMAMOTO.into_iter().zip(variances) {
        let run = estimate(request(&example("bridge"), method, 4_000_000));
        let trials = run.trials as f64;
        assert!((run.unavailability - BRIDGE).abs() < 4.0 * (variance / trials).sqrt(), "{run:?}");
        // The scores' kurtosis is at most 160, so this is three standard errors or more.
        assert_close(run.variance * trials, variance, 0.02);
        assert_close(run.variance_reduction.unwrap(), 2.231283034e-3 / variance, 0.02);
        assert_eq!(run.method, method);
    }
}

#[test]
fn every_method_agrees_with_the_truth_table_of_random_models() {
    for seed in 0..160 {
        let model = RandomModel::new(seed, 10);
        let (source, truths) = (model.source(), model.truths());
        for method in ["envelope", "sample"].iter().chain(&KUMAMOTO) {
            // Odd seeds may negate, and Kumamoto's methods must then refuse.
            if let Err(status) = try_on(&ENGINE, surely(&source, method, 1)) {
                assert!(seed % 2 == 1 && KUMAMOTO.contains(method), "seed {seed}: {status}");
                assert_refusal(&status, Code::FailedPrecondition, "INAPPLICABLE", "needs a coherent system");
                continue;
            }
            for (run, &truth) in paired(&estimates(surely(&source, method, 10_000)), &truths) {
                assert!(holds(run, truth), "seed {seed}: not {truth:e}: {run:?}");
                assert!((run.unavailability + run.availability - 1.0).abs() < 1e-9, "seed {seed}: {run:?}");
            }
        }
    }
}

#[test]
fn sampling_reaches_its_precision_on_random_models_made_rare() {
    let mut rare = 0;
    for seed in 0..300 {
        let (mut model, rng) = (RandomModel::new(seed, 12), &mut Pcg64Dxsm::seed_from_u64(seed));
        model.unavailabilities.iter_mut().for_each(|q| *q = 10f64.powf(rng.random_range(-9.0..-2.0)));
        let runs = estimates(to(0.1, surely(&model.source(), "sample", 0)));
        for (run, table) in paired(&runs, model.truth_tables()) {
            let works: Vec<bool> = table.iter().map(|failed| !failed).collect();
            let [down, up] = [&table, &works].map(|it| probability(it, &model.unavailabilities));
            let of_success = Estimate { interval: run.availability_interval, ..run.clone() };
            assert!(holds(run, down) && holds(&of_success, up), "seed {seed}: not {down:e}: {run:?}");
            assert!(run.precision_reached || down * up == 0.0, "seed {seed}: {run:?}");
            rare += usize::from(!run.exact && run.trials > 0 && down.min(up) < 1e-6);
        }
    }
    assert!(rare > 300, "{rare}");
}

#[test]
fn every_method_agrees_with_a_search_of_random_networks() {
    for seed in 0..120 {
        let (model, truth) = random_network(seed);
        for method in ["envelope"].into_iter().chain(KUMAMOTO) {
            let run = estimate(surely(&model, method, 10_000));
            assert!(holds(&run, truth), "seed {seed}: not {truth:e}: {run:?}");
        }
    }
}

/// One component, a common cause under four trains, and a million long cuts each give a third.
pub(crate) fn three_modes() -> (ModelSource, f64) {
    let mut text =
        "components.alone.unavailability = 1e-12\ncomponents.common.unavailability = 1e-12\n".to_owned();
    let mut stage = |name: String, count: usize, q: f64, more: &[&str]| {
        let own: Vec<String> = (0..count).map(|index| format!("{name}_{index}")).collect();
        text.extend(own.iter().map(|it| format!("components.{it}.unavailability = {q:e}\n")));
        text += &format!(
            "faults.{name}.any_failed = {:?}\n",
            [own, more.iter().map(|&it| it.into()).collect()].concat()
        );
        name
    };
    let trains: Vec<String> = (0..4).map(|index| stage(format!("t{index}"), 1, 1e-5, &["common"])).collect();
    let stages: Vec<String> = (0..6).map(|index| stage(format!("s{index}"), 10, 1e-3, &[])).collect();
    text += &format!(
        "faults.top.any_failed = ['alone', {{ all_failed = {trains:?} }}, {{ all_failed = {stages:?} }}]"
    );
    (toml(&text), 2e-12 + 1e-20 + (1.0 - 0.999f64.powi(10)).powi(6))
}

pub(crate) fn coverage(request: EstimateRequest, truth: f64, seeds: u64) -> f64 {
    let run = |seed| estimate(EstimateRequest { seed: Some(seed), threads: 1, ..request.clone() });
    let covers = |run: &Estimate| run.precision_reached && holds(run, truth);
    (0..seeds).map(run).filter(covers).count() as f64 / seeds as f64
}

#[test]
fn intervals_cover_the_truth_when_precision_stops_the_run() {
    for method in KUMAMOTO.into_iter().chain(["envelope"]) {
        let error = if matches!(method, "destruction" | "less-information") { 0.1 } else { 0.001 };
        let share = coverage(to(error, request(&example("bridge"), method, 0)), BRIDGE, 400);
        assert!(share >= 0.92, "{method} covers {share}");
    }
    let (model, truth) = three_modes();
    let share = coverage(to(0.002, request(&model, "sample", 0)), truth, 200);
    assert!((0.91..0.995).contains(&share), "{share}");
}

#[test]
fn a_method_that_has_not_seen_every_mode_says_so_and_keeps_going() {
    let (model, truth) = three_modes();
    for method in ["destruction", "less-information"] {
        let stopping = Some(Stopping { trials: Some(20_000), relative_error: Some(0.5), max_seconds: None });
        let run = estimate(EstimateRequest { stopping, ..request(&model, method, 0) });
        assert_eq!((run.kind(), run.stop_reason()), (EstimateKind::Unreliable, StopReason::Trials));
        assert!(holds(&run, truth) && run.relative_error.is_none() && run.gain.is_none(), "{run:?}");
    }
}

#[test]
fn the_order_methods_keep_their_digits_past_170_components() {
    // At least 3 of 400.
    let (q, mut term, mut truth): (f64, f64, f64) = (1e-7, (1.0 - 1e-7f64).powi(400), 0.0);
    for count in 1..20 {
        term *= q / (1.0 - q) * f64::from(401 - count) / f64::from(count);
        truth += if count >= 3 { term } else { 0.0 };
    }
    for method in ["destruction", "less-information"] {
        let run = assert_precise(surely(&gate("at_least_failed = 3, of = ALL", &[q; 400]), method, 0), truth);
        assert_close(run.unavailability, truth, 1e-5);
    }
}

#[test]
fn bounds_that_meet_and_a_single_cut_are_exact() {
    for method in ["bound", "coverage"] {
        let run = estimate(request(&gate("all_failed = ALL", &[1e-9, 1e-9]), method, 0));
        assert!(run.exact && run.trials == 0, "{run:?}");
        assert_close(run.unavailability, 1e-18, 1e-12);
    }
}

#[test]
fn the_choice_follows_the_model_and_is_explained() {
    let common = estimate(request(&gate("any_failed = ALL", &[0.2, 0.1]), "sample", 0));
    assert_eq!(common.method, "direct");
    assert!(common.note.starts_with("chose direct"), "{}", common.note);
    assert_close(common.gain.unwrap(), 1.0, 1e-9);

    let (model, truth) = three_modes();
    let rare = assert_precise(surely(&model, "sample", 0), truth);
    assert!(
        rare.note.starts_with("chose envelope by variance × work") && rare.note.contains("direct"),
        "{}",
        rare.note
    );
    assert!(rare.gain.unwrap() > 1e6 && !rare.exact && rare.trials > 0);

    // The cuts of a vote overlap too much for an envelope.
    let vote = gate("at_least_failed = 30, of = ALL", &[0.15; 60]);
    assert_eq!(assert_precise(surely(&vote, "sample", 0), exact(&vote, None)).method, "tilting");
}

#[test]
fn auto_samples_a_rare_model_that_it_cannot_solve() {
    // Each cut has 1e-18, and two that overlap add a millionth of that. The generator repeats none.
    let model = toml(&tangle(300, 600, "unavailability = 1e-6"));
    let run = |method| estimate(EstimateRequest { max_nodes: 500_000, ..request(&model, method, 0) });
    let (chosen, paired) = (run("auto"), run("coverage"));
    assert!(chosen.method == "envelope" && chosen.precision_reached, "{chosen:?}");
    assert!(chosen.note.contains("is sampled") && chosen.note.contains("chose"), "{}", chosen.note);
    assert_close(chosen.unavailability, 600e-18, 0.02);
    assert!(paired.note.starts_with("600 minimal cuts"));
    assert_close(paired.unavailability, 600e-18, 1e-6);
}

#[test]
fn a_torus_too_wide_to_solve_fails_by_its_lone_nodes() {
    let node = |row: usize, column: usize| format!("n{}_{}", row % 12, column % 12);
    let links = (0..144).map(|it| (it / 12, it % 12)).map(|(row, column)| {
        format!("{0},{1}\n{0},{2}\n", node(row, column), node(row + 1, column), node(row, column + 1))
    });
    let table = format!("from,to\n{}", links.collect::<String>());
    for (terminals, lone) in [("all", 144.0), ("n0_0,n6_6", 2.0)] {
        let model = as_network(files(&[("torus.csv", table.as_bytes())]), terminals, 1e-5);
        // The next cuts have six links.
        assert_close(estimate(to(0.02, request(&model, "sample", 0))).unavailability, lone * 1e-20, 0.05);
    }
}

#[test]
fn a_method_that_does_not_fit_is_refused_with_another() {
    for method in KUMAMOTO {
        let status = try_on(&ENGINE, request(&gate("odd_failed = ALL", &[0.1, 0.2]), method, 0)).unwrap_err();
        assert_refusal(&status, Code::FailedPrecondition, "INAPPLICABLE", "needs a coherent system");
        assert!(status.message().contains("--method envelope"));
    }
    let model = toml(&tangle(300, 600, "unavailability = 1e-6"));
    let status =
        try_on(&ENGINE, EstimateRequest { max_nodes: 500, ..request(&model, "coverage", 0) }).unwrap_err();
    assert_refusal(&status, Code::ResourceExhausted, "OVER_BUDGET", "all the minimal cuts");
    assert!(status.message().contains("--method envelope"));
}

#[test]
fn a_comparison_gives_each_method_or_why_not() {
    let model = gate("odd_failed = ALL", &[0.1, 0.2]);
    let compare = |methods: &[&str]| {
        let (question, methods) =
            (Some(surely(&model, "", 0)), methods.iter().map(|&it| it.into()).collect());
        streamed(ENGINE.compare(Request::new(CompareRequest { question, methods })))
    };
    let replies = compare(&[]).unwrap();
    assert_eq!(replies.len(), 13);
    for reply in replies {
        match (
            &reply.estimates[..],
            KUMAMOTO.contains(&reply.method.as_str())
                || ["partition", "annealing"].contains(&reply.method.as_str()),
        ) {
            ([run], false) => assert!(holds(run, 0.26) && run.gain.is_some() != run.exact, "{run:?}"),
            ([], true) => assert!(reply.refusal.contains("coherent")),
            ([], false) => assert!(reply.method == "tilting" && reply.refusal.contains("vote"), "{reply:?}"),
            _ => panic!("{reply:?}"),
        }
    }
    assert_eq!(compare(&["sample"]).unwrap()[0].estimates[0].method, "direct");
    assert_refusal(&compare(&["daggr"]).unwrap_err(), Code::InvalidArgument, "INVALID_REQUEST", "`dagger`?");
}

fn tree(name: &str) -> (ModelSource, f64) {
    let row = data::expected("aralia").into_iter().find(|row| row[0].starts_with(name)).unwrap();
    (file(&data::path("aralia").join(&row[0])), row[1].parse().unwrap())
}

#[test]
#[ignore = "needs NINEFOLD_DATA"]
fn sample_covers_the_rare_public_models() {
    let mut cases = Vec::new();
    for name in ["das9204", "das9209", "edf9206", "baobab1"] {
        let (text, rng) =
            (data::path("aralia").join(format!("{name}.xml")), &mut Pcg64Dxsm::seed_from_u64(1));
        let text = std::fs::read_to_string(text).unwrap();
        let (head, parts) = text.split_once("\"0.01\"").unwrap();
        let redraw = |part| format!("\"{:e}\"{part}", 10f64.powf(rng.random_range(-7.0..-2.0)));
        let text = head.to_owned() + &parts.split("\"0.01\"").map(redraw).collect::<String>();
        let redrawn = files(&[("redrawn.xml", text.as_bytes())]);
        cases.extend([tree(name), (redrawn.clone(), exact(&redrawn, None))]);
    }
    for row in
        data::expected("networks").into_iter().filter(|row| ["1e-3", "1e-6"].contains(&row[2].as_str()))
    {
        let model =
            as_network(file(&data::path("networks").join(&row[0])), &row[1], row[2].parse::<f64>().unwrap());
        cases.push((model, row[3].parse().unwrap()));
    }
    assert_eq!(cases.len(), 11);
    for (model, truth) in cases {
        // A true 95% falls below this once in a thousand.
        let share = coverage(to(0.05, request(&model, "sample", 0)), truth, 40);
        assert!(share >= 0.82, "{share} at {truth:e}");
    }
}

#[test]
#[ignore = "needs NINEFOLD_DATA"]
fn the_methods_work_on_large_public_trees() {
    let fitting = [
        ("bound", &["das9209", "edf9206", "edfpa14o"][..]),
        ("coverage", &["das9209", "edf9206", "das9207"]),
        ("destruction", &["edf9203", "isp9602"]),
        ("less-information", &["edf9203", "isp9602"]),
        ("envelope", &["das9601", "cea9601", "das9701"]),
    ];
    for (method, names) in fitting {
        for (model, truth) in names.iter().map(|name| tree(name)) {
            assert_precise(surely(&model, method, 0), truth);
        }
    }
    let (model, published) = tree("nus9601");
    for method in ["sample", "bound"] {
        let run = estimate(to(0.003, request(&model, method, 0)));
        assert!(
            (run.unavailability - published).abs() < 4.0 * (run.variance + 3.1e-8f64.powi(2)).sqrt(),
            "{run:?}"
        );
    }
}

//! Tilting, partition and annealing, on models that the other samplers cannot handle and against exact values.

use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::Code;

use crate::networks::random_network;
use crate::rare_events::{assert_precise, coverage, holds, surely, three_modes, to};
use crate::support::engine::{ENGINE, assert_refusal, estimate, exact, try_on};
use crate::support::models::{example, gate, request, toml};
use crate::support::random::RandomModel;
use crate::support::{assert_close, paired};

/// A block `net` of links that each fail with `q` times a factor from 1 to `spread`.
fn network(
    links: impl Iterator<Item = [String; 2]>,
    key: &str,
    terminals: &str,
    q: f64,
    spread: f64,
) -> String {
    let (rng, mut text, mut rows) = (&mut Pcg64Dxsm::seed_from_u64(1), String::new(), Vec::new());
    for (index, [from, to]) in links.enumerate() {
        text += &format!("components.e{index}.unavailability = {:e}\n", q * spread.powf(rng.random()));
        rows.push([from, to, format!("e{index}")]);
    }
    let others = if key == "links" { "" } else { "links = [], " };
    format!("{text}blocks.net = {{ {others}{key} = {rows:?}, terminals = {terminals} }}\n")
}

pub(crate) fn complete(nodes: usize, q: f64) -> String {
    let links = (0..nodes).flat_map(|a| (0..a).map(move |b| [a, b].map(|it| format!("n{it}"))));
    network(links, "links", "'all'", q, 1.0)
}

/// A square grid between two bus bars.
fn crossing(rows: usize, q: f64, spread: f64) -> String {
    let node = move |(row, at): (usize, usize)| format!("n{}_{at}", if at % rows == 0 { 0 } else { row });
    let places = || (0..rows).flat_map(|row| (0..rows).map(move |at| (row, at)));
    let along = places().map(|(row, at)| [(row, at), (row, at + 1)]);
    let across = places().filter(|it| it.0 > 0 && it.1 > 0).map(|(row, at)| [(row - 1, at), (row, at)]);
    network(along.chain(across).map(|it| it.map(node)), "links", &format!("['n0_0', 'n0_{rows}']"), q, spread)
}

/// Each node of a layer feeds every node of the next, and the inner ones can fail.
fn layers(width: usize, q: f64) -> String {
    let layer = |depth: usize| {
        (0..if depth.is_multiple_of(4) { 1 } else { width }).map(move |it| format!("n{depth}_{it}"))
    };
    let links = (0..4).flat_map(|at| layer(at).flat_map(move |a| layer(at + 1).map(move |b| [a.clone(), b])));
    let nodes: String =
        (1..4).flat_map(layer).map(|it| format!("components.{it}.unavailability = {q}\n")).collect();
    nodes + &network(links, "one_way_links", "['n0_0', 'n4_0']", q, 3.0)
}

/// A fault `all` of trains that must all be down, each pair of which shares a cause.
fn pair_causes(trains: usize, q: f64) -> String {
    let (mut text, mut each) = (String::new(), Vec::new());
    for train in 0..trains {
        let causes: Vec<String> =
            (0..trains).map(|it| format!("c{}_{}", it.max(train), it.min(train))).collect();
        text.extend(causes[..=train].iter().map(|it| format!("components.{it}.unavailability = {q}\n")));
        each.push(format!("{{ any_failed = {causes:?} }}"));
    }
    format!("{text}faults.all.all_failed = [{}]\n", each.join(", "))
}

/// By the chance that the last train is down by its own cause, or else by the causes that it shares.
fn of_pair_causes(trains: usize, q: f64) -> f64 {
    // By the trains that are left and those of them that are not down yet.
    let mut down = vec![vec![1.0; trains + 1]; trains + 1];
    for (left, up) in (1..=trains).flat_map(|left| (1..=left).map(move |up| (left, up))) {
        let (mut ways, mut sum) = (1.0, 0.0);
        for taken in 0..up {
            let otherwise = if taken > 0 { 1.0 } else { 1.0 - (1.0 - q).powi((left - up + 1) as i32) };
            let chance = ways * q.powi(taken as i32) * (1.0 - q).powi((up - 1 - taken) as i32) * otherwise;
            sum += chance * down[left - 1][up - 1 - taken];
            ways *= (up - 1 - taken) as f64 / (taken + 1) as f64;
        }
        down[left][up] = sum;
    }
    down[trains][trains]
}

#[test]
fn a_module_that_is_an_and_is_sampled_as_a_failure() {
    let model = toml(&format!(
        "{}components.x.unavailability = 0.5\nfaults.top.all_failed = ['x', 'all']",
        pair_causes(24, 0.01)
    ));
    let stopping = Some(Stopping { relative_error: Some(0.2), ..Stopping::default() });
    let run = estimate(EstimateRequest { stopping, ..request(&model, "auto", 0) });
    assert!(run.precision_reached && run.note.contains("the rest is solved"), "{run:?}");
    assert_close(run.unavailability, 0.5 * of_pair_causes(24, 0.01), 0.3);
}

#[test]
fn annealing_agrees_with_the_truth_table_of_random_models() {
    let mut estimated = 0;
    for seed in (0..60).step_by(2) {
        let (mut model, rng) = (RandomModel::new(seed, 10), &mut Pcg64Dxsm::seed_from_u64(seed));
        model.unavailabilities.iter_mut().for_each(|q| *q = 10f64.powf(rng.random_range(-5.0..-0.5)));
        let runs = try_on(&ENGINE, surely(&model.source(), "annealing", 8000)).unwrap();
        for (run, &truth) in paired(&runs, &model.truths()) {
            assert!(holds(run, truth), "seed {seed}: not {truth:e}: {run:?}");
            estimated += usize::from(run.kind() == EstimateKind::Estimated);
        }
    }
    assert!(estimated > 30, "{estimated}");
}

#[test]
fn partition_and_annealing_agree_with_a_search_of_random_networks() {
    for (method, seeds) in [("partition", 200), ("annealing", 60)] {
        let mut precise = 0;
        for seed in 0..seeds {
            let (model, truth) = random_network(seed);
            match try_on(&ENGINE, surely(&model, method, 12_000)) {
                Ok(runs) => {
                    assert!(holds(&runs[0], truth), "seed {seed}: not {truth:e}: {runs:?}");
                    precise +=
                        usize::from(runs[0].trials > 0 && runs[0].relative_error.is_some_and(|it| it < 0.4));
                }
                Err(status) => assert_refusal(&status, Code::FailedPrecondition, "INAPPLICABLE", "--method"),
            }
        }
        assert!(precise > 20, "{method}: {precise}");
    }
}

#[test]
fn partition_agrees_with_the_exact_value_of_random_block_diagrams() {
    let mut precise = 0;
    for seed in 0..80 {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let (width, depth): (usize, usize) = (rng.random_range(2..5), rng.random_range(2..5));
        let (mut text, mut edges) = (String::new(), Vec::new());
        for block in 0..width * depth {
            text += &format!(
                "components.b{block}.unavailability = {:e}\n",
                10f64.powf(rng.random_range(-4.0..-0.7))
            );
            let mut feeds: Vec<String> = (block.saturating_sub(2 * width)..block / width * width)
                .filter(|&it| it + width == block || rng.random_bool(0.3))
                .map(|it| format!("b{it}"))
                .collect();
            feeds.extend((block < width).then(|| "IN".into()));
            edges.extend(feeds.into_iter().map(|it| [it, format!("b{block}")]));
            edges.extend((block / width == depth - 1).then(|| [format!("b{block}"), "OUT".into()]));
        }
        let model = toml(&format!("{text}blocks.top.edges = {edges:?}"));
        // What is only series and parallel is refused.
        if let Ok(runs) = try_on(&ENGINE, surely(&model, "partition", 50_000)) {
            assert!(holds(&runs[0], exact(&model, None)), "seed {seed}: {runs:?}");
            precise += usize::from(runs[0].relative_error.is_some_and(|it| it < 0.1));
        }
    }
    assert!(precise > 40, "{precise}");
}

#[test]
fn tilting_agrees_with_the_exact_vote_on_either_side() {
    let rng = &mut Pcg64Dxsm::seed_from_u64(1);
    for (k, q) in [(2, 1e-9), (60, 0.05), (299, 0.3), (20, 0.4), (90, 0.3)] {
        let units: Vec<f64> = (0..300).map(|_| q * rng.random_range(0.5..1.5)).collect();
        let model = gate(&format!("at_least_failed = {k}, of = ALL"), &units);
        let truth = estimate(request(&model, "exact", 0));
        let run = assert_precise(surely(&model, "tilting", 0), truth.unavailability);
        assert_close(run.availability, truth.availability, 0.1);
    }
}

#[test]
fn replicates_cover_the_truth_when_precision_stops_the_run() {
    let cases = [
        ("partition", crossing(4, 0.02, 10.0)),
        ("partition", layers(3, 0.02)),
        ("partition", complete(6, 0.3)),
        ("annealing", pair_causes(8, 0.01)),
    ];
    for (method, text) in cases {
        let model = toml(&text);
        let share = coverage(to(0.1, request(&model, method, 0)), exact(&model, None), 100);
        assert!(share >= 0.92, "{method} covers {share}");
    }
}

#[test]
fn annealing_finds_a_short_cut_among_a_great_many_long_ones() {
    let (model, truth) = three_modes();
    assert_precise(surely(&model, "annealing", 0), truth);
    // The short cut shares a component with the long ones, and is half of the value.
    let long = of_pair_causes(20, 0.003);
    let short = format!(
        "components.rare.unavailability = {:e}\nfaults.top.any_failed = ['all', {{ all_failed = ['rare', 'c0_0'] }}]",
        long / 0.003
    );
    assert_precise(surely(&toml(&(pair_causes(20, 0.003) + &short)), "annealing", 0), 2.0 * long);
}

#[test]
fn the_choice_reaches_its_precision_on_hard_models() {
    let vote = gate("at_least_failed = 150, of = ALL", &[0.02, 0.06].repeat(1000));
    let under_a_tree = "components.pump.unavailability = 1e-17\nfaults.top.any_failed = ['net', 'pump']";
    // In the networks, the cuts that are not the shortest add a few parts in ten thousand.
    let cases = [
        ("partition", toml(&crossing(12, 1e-5, 1.0)), 12e-60),
        ("partition", toml(&(complete(19, 0.1) + under_a_tree)), 2.9e-17),
        ("annealing", toml(&pair_causes(24, 0.005)), of_pair_causes(24, 0.005)),
        ("tilting", vote.clone(), exact(&vote, None)),
    ];
    for (method, model, truth) in cases {
        assert_eq!(assert_precise(surely(&model, "sample", 0), truth).method, method);
    }
}

#[test]
fn a_shuffled_line_is_solved_and_enveloped_in_little_space() {
    let (rng, stations, q) = (&mut Pcg64Dxsm::seed_from_u64(1), 2000, 1e-4f64);
    let mut line: Vec<String> = (0..stations).map(|it| format!("s{it}")).collect();
    let components: String =
        line.iter().map(|it| format!("components.{it}.unavailability = {q}\n")).collect();
    line.shuffle(rng);
    let mut runs: Vec<String> = line.windows(6).map(|it| format!("{{ all_failed = {it:?} }}")).collect();
    runs.shuffle(rng);
    let model = toml(&format!("{components}faults.top.any_failed = [{}]", runs.join(", ")));
    // A run starts at the first station or after a working one, and two runs are far less likely than one.
    let truth = q.powi(6) * (1.0 + f64::from(stations - 6) * (1.0 - q));
    let small = |method| EstimateRequest { max_nodes: 400_000, ..surely(&model, method, 0) };
    assert_close(estimate(small("exact")).unavailability, truth, 1e-9);
    assert_precise(small("envelope"), truth);
}

#[test]
fn a_few_replicates_are_unreliable_and_stop_no_run() {
    for method in ["partition", "annealing"] {
        let stopping = Some(Stopping { trials: Some(1000), relative_error: Some(1.0), max_seconds: None });
        let run = estimate(EstimateRequest { stopping, ..request(&toml(&complete(8, 0.01)), method, 0) });
        assert_eq!((run.kind(), run.stop_reason()), (EstimateKind::Unreliable, StopReason::Trials));
        assert!(run.relative_error.is_none() && run.note.contains("replicates"), "{run:?}");
    }
}

#[test]
fn each_refuses_what_it_does_not_fit() {
    let cases = [
        ("tilting", example("bridge"), "one vote"),
        ("partition", gate("all_failed = ALL", &[0.1, 0.2]), "needs a network"),
        ("annealing", gate("odd_failed = ALL", &[0.1, 0.2]), "needs a coherent system"),
        ("annealing", gate("all_failed = ALL", &[1e-200; 2]), "below 1e-280"),
        ("partition", toml(&complete(5, 1e-90)), "below 1e-280"),
    ];
    for (method, model, reason) in cases {
        let status = try_on(&ENGINE, request(&model, method, 0)).unwrap_err();
        assert_refusal(&status, Code::FailedPrecondition, "INAPPLICABLE", reason);
    }
}

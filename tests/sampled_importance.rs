//! Importance from weighted states, against truth tables and the exact route.

use ninefold_server::proto::*;

use crate::support::engine::{ranking, rankings};
use crate::support::models::{as_network, files, gate, sent, tangle, toml};
use crate::support::paired;
use crate::support::process::ninefold;
use crate::support::random::{RandomModel, probability};

fn sampled(model: &ModelSource, seed: u64) -> ImportanceRequest {
    ImportanceRequest { model: sent(model), method: "sample".into(), seed: Some(seed), ..Default::default() }
}

fn values(it: &ComponentImportance) -> [f64; 5] {
    [it.birnbaum, it.criticality, it.diagnostic, it.risk_achievement_worth, it.risk_reduction_worth]
}

fn intervals(it: &ComponentImportance) -> Option<[Interval; 5]> {
    let all = it.intervals?;
    Some([
        all.birnbaum?,
        all.criticality?,
        all.diagnostic?,
        all.risk_achievement_worth?,
        all.risk_reduction_worth?,
    ])
}

/// `scale` is that of the truth's own rounding.
fn holds(Interval { low, high }: Interval, truth: f64, scale: f64) -> bool {
    let slack = 1e-11 * (scale + truth.abs().min(1e300));
    (low - slack..=high + slack).contains(&truth)
}

fn error(interval: Option<Interval>, value: f64) -> f64 {
    interval.map_or(f64::INFINITY, |it| (it.high - it.low) / 2.0 / value.abs())
}

#[test]
fn intervals_hold_the_measures_of_random_models() {
    let (mut held, mut all, mut narrow) = ([0; 5], 0, 0);
    for seed in 0..200 {
        let model = RandomModel::new(seed, 9);
        let stopping = Some(Stopping { trials: Some(10_000), ..Stopping::default() });
        let found = rankings(ImportanceRequest { stopping, ..sampled(&model.source(), seed) }).unwrap();
        for ((_, ranked), table) in paired(&found, model.truth_tables()) {
            let total = probability(&table, &model.unavailabilities);
            for (it, intervals) in
                ranked.iter().filter(|_| total > 0.0).filter_map(|it| Some((it, intervals(it)?)))
            {
                let (mut given, index) =
                    (model.unavailabilities.clone(), it.component[1..].parse::<usize>().unwrap());
                let [q0, q1] = [0.0, 1.0].map(|state| {
                    given[index] = state;
                    probability(&table, &given)
                });
                let q = it.unavailability;
                let truths = [q1 - q0, (total - q0) / total, q * q1 / total, q1 / total, total / q0];
                for (measure, scale) in [q0.max(q1), 1.0, 0.0, 0.0, 0.0].into_iter().enumerate() {
                    held[measure] += u32::from(holds(intervals[measure], truths[measure], scale));
                }
                // No error is far outside its interval, and nothing without an effect stands out.
                let (Interval { low, high }, rounding) = (intervals[0], 1e-11 * q0.max(q1));
                assert!(
                    (it.birnbaum - truths[0]).abs() <= 1.5 * (high - low) + rounding,
                    "{seed}: {truths:?} {it:?}"
                );
                assert!(
                    truths[0].abs() > rounding || it.within_noise || it.birnbaum.abs() <= rounding,
                    "{seed}: {it:?}"
                );
                (all, narrow) = (all + 1, narrow + u32::from(error(Some(intervals[0]), it.birnbaum) < 0.1));
            }
        }
    }
    assert!(all > 1000 && 2 * narrow > all, "{narrow} of {all}");
    assert!(held.iter().all(|&it| f64::from(it) > 0.94 * f64::from(all)), "{held:?} of {all}");
}

/// One cut overshadows the rest by far, a negation guards it, and `rare` hardly ever fails but then matters most.
fn overshadowed() -> ModelSource {
    let laws = "a.unavailability = 0.02, b.unavailability = 0.03, guard.unavailability = 0.01, rare.unavailability = 1e-24";
    let laws: String = laws.split(", ").map(|it| format!("components.{it}\n")).collect();
    toml(&format!(
        "outputs = ['top']\n{laws}{}
         faults.top.any_failed = [{{ all_failed = ['a', 'b', 'z', {{ not_failed = 'guard' }}] }},
                                  {{ all_failed = ['tangle', 'z'] }}, {{ all_failed = ['rare', 'a', 'b'] }}]
         components.z.unavailability = 1e-12",
        tangle(24, 70, "unavailability = 1e-4")
    ))
}

fn grid(link_unavailability: f64) -> ModelSource {
    let links =
        (0..16).flat_map(|it| [(it % 4 < 3).then_some((it, it + 1)), (it < 12).then_some((it, it + 4))]);
    let edges: String = links.flatten().map(|(a, b)| format!("<edge source='{a}' target='{b}'/>")).collect();
    let nodes: String = (0..16).map(|it| format!("<node id='{it}'/>")).collect();
    let text = format!("<graphml><graph edgedefault='undirected'>{nodes}{edges}</graph></graphml>");
    as_network(files(&[("grid.graphml", text.as_bytes())]), "0,15", link_unavailability)
}

#[test]
fn the_leaders_reach_the_precision_and_their_intervals_hold_where_the_run_stops() {
    let nearly_failed = toml(&tangle(20, 60, "unavailability = 0.8"));
    for (name, model) in [("overshadowed", overshadowed()), ("grid", grid(1e-3)), ("failed", nearly_failed)] {
        let (truths, mut held, mut all) = (ranking(&model), [0; 5], 0);
        let mut by_worth: Vec<_> = truths.iter().collect();
        by_worth.sort_by(|a, b| b.risk_achievement_worth.total_cmp(&a.risk_achievement_worth));
        for seed in 0..12 {
            let stopping = Some(Stopping { relative_error: Some(0.1), ..Stopping::default() });
            let (estimate, ranked) =
                rankings(ImportanceRequest { stopping, ..sampled(&model, seed) }).unwrap().remove(0);
            assert!(estimate.precision_reached, "{name}: {estimate:?}");
            let find = |truth: &ComponentImportance| {
                ranked.iter().find(|it| it.component == truth.component).unwrap()
            };
            for it in truths[..10].iter().chain(by_worth[..1].iter().copied()).map(find) {
                let own = it.intervals.unwrap();
                let errors = [error(own.birnbaum, it.birnbaum), error(own.criticality, it.criticality)];
                assert!(!it.within_noise && errors.iter().all(|&it| it < 0.125), "{name}: {it:?}");
            }
            for truth in &truths {
                for (held, (interval, truth)) in
                    held.iter_mut().zip(paired(intervals(find(truth)).unwrap(), values(truth)))
                {
                    *held += u32::from(holds(interval, truth, 0.0));
                }
                all += 1;
            }
        }
        assert!(held.iter().all(|&it| f64::from(it) > 0.91 * f64::from(all)), "{name}: {held:?} of {all}");
    }
}

#[test]
fn a_seed_fixes_the_ranking_at_any_thread_count() {
    let [one, all] = [1, 0].map(|threads| {
        rankings(ImportanceRequest { threads, ..sampled(&overshadowed(), 3) }).unwrap().remove(0)
    });
    assert_eq!((one.0.trials, one.1), (all.0.trials, all.1));
}

#[test]
fn where_no_envelope_helps_nothing_stands_out_and_the_result_says_so() {
    let model = gate("at_least_failed = 150, of = ALL", &[0.2; 400]);
    let stopping = Some(Stopping { trials: Some(2000), ..Stopping::default() });
    let (estimate, ranked) =
        rankings(ImportanceRequest { stopping, ..sampled(&model, 1) }).unwrap().remove(0);
    assert!(estimate.note.contains("say little") && ranked.iter().all(|it| it.within_noise), "{estimate:?}");
}

#[test]
fn a_table_leaves_out_what_is_noise_and_json_marks_it() {
    let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    std::fs::write(&file, tangle(12, 20, "unavailability = 0.2").replacen("= 0.2", "= 1e-9", 2)).unwrap();
    let call = format!("importance {} --method direct --trials 1e6 --seed 1", file.path().display());
    let (whole, table) = (ninefold(&format!("{call} --json")).json().pop().unwrap(), ninefold(&call).stdout);
    let components = whole["components"].as_array().unwrap();
    let noise = components.iter().filter(|it| it["within_noise"] == true).count();
    assert!((1..components.len()).contains(&noise) && whole["within_noise_count"] == noise, "{whole}");
    assert!(table.contains(&format!("within noise: {noise} of {}", components.len())), "{table}");
    for it in components {
        let start = format!("{} ", it["component"].as_str().unwrap());
        assert_eq!(
            table.lines().any(|line| line.starts_with(&start)),
            it["within_noise"] == false,
            "{table}"
        );
    }
}

//! Importance measures.

use ninefold_server::proto::{ComponentImportance, ImportanceRequest, Interval, ModelSource, Stopping};
use tonic::Code;

use crate::support::engine::{assert_refusal, ranking, rankings};
use crate::support::models::{BRIDGE, example, gate, sent, tangle, toml};
use crate::support::random::{RandomModel, probability};
use crate::support::{assert_close, paired};

const BIRNBAUM: [f64; 5] = [0.0213484, 0.0110942, 0.0012228, 0.0505396, 0.04025048];

fn by(model: &ModelSource, method: &str) -> ImportanceRequest {
    ImportanceRequest { model: sent(model), method: method.into(), ..ImportanceRequest::default() }
}

fn number(name: &str) -> usize {
    name[1..].parse().unwrap()
}

#[track_caller]
fn assert_ranks_all_that_matter(ranked: &[ComponentImportance], table: &[bool]) {
    for index in 0..table.len().ilog2() as usize {
        let matters = (0..table.len()).any(|state| table[state] != table[state ^ 1 << index]);
        assert!(!matters || ranked.iter().any(|it| number(&it.component) == index), "{index} in {ranked:?}");
    }
}

#[test]
fn the_bridge_has_its_birnbaum_measures_in_order_of_criticality() {
    let (_, ranked) =
        rankings(ImportanceRequest { by_cuts: true, ..by(&example("bridge"), "") }).unwrap().remove(0);
    assert_eq!(ranked.iter().map(|it| number(&it.component)).collect::<Vec<_>>(), [4, 5, 2, 1, 3]);
    ranked.iter().for_each(|it| assert_close(it.birnbaum, BIRNBAUM[number(&it.component) - 1], 1e-12));
    // The cuts with c1 are {1, 2} and {1, 3, 5}.
    assert_close(
        ranked[3].fussell_vesely_by_cuts(),
        0.01 * (1.0 - 0.98 * (1.0 - 0.03 * 0.05)) / BRIDGE,
        1e-12,
    );
}

#[test]
fn every_measure_follows_its_formula_on_random_models() {
    // With room for every component, and with too little.
    let mut checked = [0; 2];
    for seed in 0..1500 {
        let model = RandomModel::new(seed, 8);
        // A small budget leaves no room for certain components, which are then freed one by one.
        let max_nodes = if seed % 3 == 0 { 40 } else { 0 };
        let all = match rankings(ImportanceRequest { max_nodes, ..by(&model.source(), "exact") }) {
            Err(status) if max_nodes > 0 => {
                assert_refusal(&status, Code::ResourceExhausted, "OVER_BUDGET", "40 nodes");
                continue;
            }
            all => all.unwrap(),
        };
        for ((estimate, ranked), table) in paired(&all, model.truth_tables()) {
            assert_ranks_all_that_matter(ranked, &table);
            let total = probability(&table, &model.unavailabilities);
            assert_close(estimate.unavailability, total, 1e-11);
            for it in ranked {
                if it.birnbaum.is_nan() {
                    let is_certain = [0.0, 1.0].contains(&it.unavailability);
                    assert!(
                        max_nodes > 0 && is_certain && estimate.note.contains("undefined"),
                        "seed {seed}"
                    );
                    continue;
                }
                checked[usize::from(max_nodes > 0)] += 1;
                let mut given = model.unavailabilities.clone();
                let q = given[number(&it.component)];
                let [q0, q1] = [0.0, 1.0].map(|state| {
                    given[number(&it.component)] = state;
                    probability(&table, &given)
                });
                let criticality = (total - q0) / total;
                for (got, expected, scale) in [
                    (it.birnbaum, q1 - q0, q0.max(q1)),
                    (it.criticality, criticality, 1.0),
                    (it.fussell_vesely, criticality, 1.0),
                    (it.diagnostic, q * q1 / total, 0.0),
                    (it.risk_achievement_worth, q1 / total, 0.0),
                    (it.risk_reduction_worth, total / q0, 0.0),
                ] {
                    let is_same = got == expected || (got.is_nan() && expected.is_nan());
                    let is_close =
                        expected.is_finite() && (got - expected).abs() <= 1e-9 * (scale + expected.abs());
                    assert!(is_same || is_close, "seed {seed}: {got} is not {expected} in {it:?}");
                }
            }
        }
    }
    assert!(checked[0] > 10_000 && checked[1] > 1000, "{checked:?}");
}

#[test]
fn the_measure_by_cuts_follows_its_definition_on_random_models() {
    for seed in (0..1000).step_by(2) {
        // One component in ten has a probability of 0 or 1.
        let model = RandomModel::new(seed, 9);
        let all = rankings(ImportanceRequest { by_cuts: true, ..by(&model.source(), "") }).unwrap();
        for ((estimate, ranked), table) in paired(&all, model.truth_tables()) {
            assert_ranks_all_that_matter(ranked, &table);
            let is_minimal =
                |&cut: &usize| table[cut] && (0..9).all(|it| cut >> it & 1 == 0 || !table[cut ^ 1 << it]);
            let cuts: Vec<usize> = (0..table.len()).filter(is_minimal).collect();
            for it in ranked {
                if estimate.unavailability == 0.0 {
                    assert!(it.fussell_vesely_by_cuts.unwrap().is_nan());
                    continue;
                }
                let own = 1 << number(&it.component);
                let through: Vec<bool> = (0..table.len())
                    .map(|state| cuts.iter().any(|cut| cut & own != 0 && cut & !state == 0))
                    .collect();
                assert_close(
                    it.fussell_vesely_by_cuts.unwrap(),
                    probability(&through, &model.unavailabilities) / estimate.unavailability,
                    1e-11,
                );
            }
        }
    }
}

#[test]
fn a_component_that_has_failed_for_certain_stays_in_its_cuts() {
    let by_cuts = |logic: &str| {
        let asked = ImportanceRequest { by_cuts: true, ..by(&gate(logic, &[0.1, 0.2, 1.0, 0.3]), "") };
        let (estimate, mut ranked) = rankings(asked).unwrap().remove(0);
        ranked.sort_by_key(|it| number(&it.component));
        (estimate.note, ranked.iter().map(|it| it.fussell_vesely_by_cuts).collect::<Vec<_>>())
    };
    let cuts = "{ all_failed = ['c0', 'c2'] }, { all_failed = ['c0', 'c1'] }, { all_failed = ['c1', 'c3'] }";
    let (note, found) = by_cuts(&format!("any_failed = [{cuts}]"));
    assert_eq!(note, "");
    for (found, through) in paired(found, [0.1, 0.2 * 0.37, 0.1, 0.06]) {
        assert_close(found.unwrap(), through / 0.154, 1e-12);
    }
    // This has no minimal cuts until c2 is fixed.
    let (note, found) = by_cuts(&format!("any_failed = [{cuts}, {{ not_failed = 'c2' }}]"));
    assert!(note.contains("--fold-certain") && found[2].is_none(), "{note} {found:?}");
    assert_close(found[1].unwrap(), 0.06 / 0.154, 1e-12);
}

#[test]
fn a_component_that_dominates_leaves_the_others_their_digits() {
    let ranked = ranking(&toml(
        "components = { a.unavailability = 0.1, b.unavailability = 1e-15, c.unavailability = 1e-12 }
         faults.top.any_failed = ['a', { all_failed = ['b', 'c'] }]",
    ));
    assert_close(ranked[0].risk_reduction_worth, 0.1 / 1e-27, 1e-12);
    assert_close(ranked.iter().find(|it| it.component == "b").unwrap().birnbaum, 0.9e-12, 1e-12);
}

#[test]
fn a_long_ranking_arrives_whole() {
    let ranked = ranking(&gate("any_failed = ALL", &[1e-4; 2500]));
    assert_eq!(ranked.len(), 2500);
    ranked.iter().for_each(|it| assert_close(it.birnbaum, 0.9999f64.powi(2499), 1e-11));
}

#[test]
fn sampled_intervals_cover_the_exact_measures() {
    let (truths, seeds) = (ranking(&example("bridge")), 400);
    let stopping = Some(Stopping { relative_error: Some(0.05), ..Stopping::default() });
    let mut covered = [0; 5];
    for seed in 0..seeds {
        let request = ImportanceRequest { seed: Some(seed), stopping, ..by(&example("bridge"), "direct") };
        let (estimate, ranked) = rankings(request).unwrap().remove(0);
        for it in ranked {
            let (truth, all) =
                (truths.iter().find(|truth| truth.component == it.component).unwrap(), it.intervals.unwrap());
            let pairs = [
                (all.birnbaum, truth.birnbaum),
                (all.criticality, truth.criticality),
                (all.diagnostic, truth.diagnostic),
                (all.risk_achievement_worth, truth.risk_achievement_worth),
                (all.risk_reduction_worth, truth.risk_reduction_worth),
            ];
            for (covered, (interval, truth)) in covered.iter_mut().zip(pairs) {
                let Interval { low, high } = interval.unwrap();
                *covered += u32::from((low..=high).contains(&truth));
            }
            // Bonferroni's split may widen it, but not beyond twice the errors of its two factors.
            let (q, d) = (truth.unavailability, truth.diagnostic);
            let error = (BRIDGE * d * (1.0 - d) / estimate.trials as f64).sqrt() / (q * (1.0 - q));
            assert!(
                all.birnbaum.is_some_and(|it| it.high - it.low < 2.0 * (4.0 * error + 0.1 * truth.birnbaum))
            );
        }
    }
    let shares = covered.map(|count| f64::from(count) / (5 * seeds) as f64);
    assert!(shares[0] >= 0.95 && shares[1..].iter().all(|share| (0.93..0.98).contains(share)), "{shares:?}");
}

#[test]
fn auto_samples_where_there_is_no_exact_solution_and_says_so() {
    let model = toml(&tangle(20, 60, "unavailability = 0.1"));
    let (estimate, ranked) =
        rankings(ImportanceRequest { max_nodes: 100, seed: Some(1), ..by(&model, "") }).unwrap().remove(0);
    assert!(estimate.note.contains("sampled") && ranked.iter().all(|it| it.intervals.is_some()));
    assert_eq!(ranked[0].component, ranking(&model)[0].component);
    assert_refusal(
        &rankings(by(&model, "dagger")).unwrap_err(),
        Code::FailedPrecondition,
        "INAPPLICABLE",
        "use auto",
    );
}

#[test]
fn with_no_failure_seen_no_sampled_measure_is_claimed() {
    let stopping = Some(Stopping { trials: Some(1), ..Stopping::default() });
    let request = ImportanceRequest { stopping, ..by(&gate("all_failed = ALL", &[1e-9; 2]), "direct") };
    let it = rankings(request).unwrap().remove(0).1.remove(0);
    assert!(it.criticality.is_nan() && it.birnbaum.is_nan());
    assert_eq!(it.intervals.unwrap().diagnostic, Some(Interval { low: 0.0, high: 1.0 }));
}

//! The likeliest minimal sets where all of them cannot be found, and the share of the probability that listed sets hold.

use ninefold_server::proto::*;

use crate::support::engine::minimal_sets;
use crate::support::models::{gate, sent, tangle, toml};
use crate::support::paired;
use crate::support::random::{RandomModel, probability};

fn state(names: &[String]) -> usize {
    names.iter().map(|name| 1 << name[1..].parse::<usize>().unwrap()).sum()
}

#[test]
fn listed_sets_are_minimal_and_hold_the_share_that_is_stated() {
    let mut searched = 0;
    for seed in 0..400 {
        let (model, paths) = (RandomModel::new(seed, 9), seed % 7 < 2);
        let (max_nodes, one_sided) = ([0, 6, 24][seed as usize % 3], seed % 5 == 0);
        let request = MinimalSetsRequest {
            model: sent(&model.source()),
            limit: Some(3),
            paths,
            one_sided,
            max_nodes,
            ..Default::default()
        };
        let replies = match minimal_sets(request) {
            // So few nodes may find all the sets, and yet not be enough to rank them.
            Err(status) if max_nodes > 0 && status.message().starts_with("listing") => continue,
            replies => replies.unwrap(),
        };
        let outputs: Vec<_> = replies.split_inclusive(|it| it.r#final).collect();
        for (messages, table) in outputs.iter().zip(model.truth_tables()) {
            let (last, sets) = (&messages[messages.len() - 1], messages.iter().flat_map(|it| &it.sets));
            let sets: Vec<[usize; 2]> = sets.map(|it| [state(&it.failed), state(&it.working)]).collect();
            let outcome: Vec<bool> = table.iter().map(|&failed| failed != paths).collect();
            if last.count_unknown {
                assert!(
                    last.count.is_none() && last.approximate_count.is_nan() && !messages[0].note.is_empty()
                );
                let occurs =
                    |members: usize| outcome[if paths { (table.len() - 1) ^ members } else { members }];
                for members in sets.iter().map(|it| it[usize::from(paths)]) {
                    assert!(
                        occurs(members) && (0..members).all(|part| part & members != part || !occurs(part)),
                        "seed {seed}"
                    );
                }
                searched += sets.len();
            }
            assert!(last.ranking_certain || last.count_unknown);
            let is_listed = |state: usize| {
                sets.iter().any(|&[failed, working]| state & failed == failed && state & working == 0)
            };
            let held: Vec<bool> = (0..table.len()).map(|it| outcome[it] && is_listed(it)).collect();
            let [part, whole] = [&held, &outcome].map(|it| probability(it, &model.unavailabilities));
            assert!(last.listed_probability.is_some() || sets.is_empty(), "seed {seed}");
            let truths =
                [(last.listed_probability, part), (last.listed_share.filter(|_| whole > 0.0), part / whole)];
            for (Interval { low, high }, truth) in truths.into_iter().filter_map(|it| Some((it.0?, it.1))) {
                assert!(
                    low <= truth * (1.0 + 1e-12) && truth <= high * (1.0 + 1e-12),
                    "seed {seed}: {low} {truth} {high}"
                );
                assert!(high - low <= 1e-3 * truth + 1e-280 || max_nodes > 0, "seed {seed}: {low} {high}");
            }
        }
    }
    assert!(searched > 200, "{searched}");
}

#[test]
fn a_search_gives_the_head_of_the_full_ranking() {
    let law = |index: usize| {
        format!("components.t{index} = {{ unavailability = {} }}\n", 0.001 * (1 + index) as f64)
    };
    let gates =
        tangle(24, 90, "").lines().filter(|it| !it.starts_with("components")).collect::<Vec<_>>().join("\n");
    let model = toml(&((0..24).map(law).collect::<String>() + &gates));
    let list = |max_nodes| {
        let request =
            MinimalSetsRequest { model: sent(&model), limit: Some(10), max_nodes, ..Default::default() };
        minimal_sets(request).unwrap().remove(0)
    };
    let (all, found) = (list(0), list(5000));
    assert!(!all.count_unknown && found.count_unknown && found.ranking_certain, "{found:?}");
    for (own, best) in paired(&found.sets, all.sets.iter().map(|it| it.probability()).collect::<Vec<_>>()) {
        assert!((own.probability() / best - 1.0).abs() < 1e-12, "{own:?} {best}");
    }
}

#[test]
fn a_large_vote_has_its_likeliest_units_first() {
    let unavailabilities: Vec<f64> = (1..=400).map(|it| 1e-3 * f64::from(it)).collect();
    let model = sent(&gate("at_least_failed = 50, of = ALL", &unavailabilities));
    let found =
        minimal_sets(MinimalSetsRequest { model, limit: Some(5), max_nodes: 5000, ..Default::default() })
            .unwrap()
            .remove(0);
    assert!(
        found.count_unknown && !found.sets.is_empty() && found.sets.iter().all(|it| it.failed.len() == 50)
    );
    assert_eq!(found.sets[0].failed, (350..400).map(|it| format!("c{it}")).collect::<Vec<_>>());
}

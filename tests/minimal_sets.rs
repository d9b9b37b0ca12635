//! Minimal cuts, minimal paths and prime implicants.

use std::collections::BTreeSet;

use ninefold_server::proto::{
    MinimalSet, MinimalSetsRequest, MinimalSetsResponse, ModelSource, SetKind, Truncation,
};

use crate::support::assert_close;
use crate::support::engine::minimal_sets;
use crate::support::models::{example, gate, sent, toml, xml};
use crate::support::random::RandomModel;

fn all(model: &ModelSource) -> MinimalSetsRequest {
    MinimalSetsRequest { model: sent(model), limit: Some(u64::MAX), ..MinimalSetsRequest::default() }
}

fn listed(request: MinimalSetsRequest) -> Vec<String> {
    let sets = minimal_sets(request).unwrap().into_iter().flat_map(|reply| reply.sets);
    sets.map(|set| format!("{}/{}", set.failed.join(" "), set.working.join(" "))).collect()
}

/// The failed and the working members, as bits.
type Bits = (usize, usize);

/// By trying every set: those that give the outcome, and of which no lesser set does.
fn oracle(table: &[bool], kind: SetKind) -> BTreeSet<Bits> {
    let states = 0..table.len();
    let outcome = matches!(kind, SetKind::Cuts | SetKind::PrimeImplicants);
    let gives = |&(failed, working): &Bits| match kind {
        SetKind::Cuts => working == 0 && table[failed],
        SetKind::Paths => failed == 0 && !table[!working % table.len()],
        _ => states
            .clone()
            .filter(|it| it & failed == failed && it & working == 0)
            .all(|it| table[it] == outcome),
    };
    let pairs = states.clone().flat_map(|a| states.clone().map(move |b| (a, b)));
    let sets: Vec<Bits> = pairs.filter(|(a, b)| a & b == 0).filter(gives).collect();
    let is_least =
        |set: &&Bits| !sets.iter().any(|it| it != *set && it.0 & !set.0 == 0 && it.1 & !set.1 == 0);
    sets.iter().filter(is_least).copied().collect()
}

fn bits(set: &MinimalSet) -> Bits {
    let mask = |names: &[String]| names.iter().map(|name| 1 << name[1..].parse::<usize>().unwrap()).sum();
    (mask(&set.failed), mask(&set.working))
}

fn check(reply: &MinimalSetsResponse, table: &[bool], q: &[f64], truncation: Truncation, seed: u64) {
    let chance = |(failed, working): Bits| -> f64 {
        let factor = |(index, &q): (usize, &f64)| {
            [1.0, q, 1.0 - q][(failed >> index & 1) + 2 * (working >> index & 1)]
        };
        q.iter().enumerate().map(factor).product()
    };
    let order = |set: Bits| (set.0 | set.1).count_ones();
    let mut expected = oracle(table, reply.kind());
    expected.retain(|&set| {
        order(set) <= truncation.max_order.unwrap_or(99) && chance(set) >= truncation.min_probability()
    });
    assert_eq!(
        reply.sets.iter().map(bits).collect::<BTreeSet<_>>(),
        expected,
        "seed {seed}, {:?}",
        reply.kind()
    );
    assert_eq!((reply.count, reply.sets.len()), (Some(expected.len() as u64), expected.len()), "seed {seed}");
    reply.sets.iter().for_each(|set| assert_close(set.probability.unwrap(), chance(bits(set)), 1e-12));
    assert!(
        reply.sets.is_sorted_by(|a, b| a.probability() >= b.probability() * (1.0 - 1e-11)),
        "seed {seed}"
    );
    let of_order = |wanted| expected.iter().filter(|&&set| order(set) == wanted).count() as f64;
    let orders: Vec<_> = (0..9).map(|it| (it, of_order(it))).filter(|it| it.1 > 0.0).collect();
    assert_eq!(reply.orders.iter().map(|it| (it.order, it.count)).collect::<Vec<_>>(), orders, "seed {seed}");
}

#[test]
fn random_models_have_the_sets_that_their_truth_tables_give() {
    for seed in 0..1500 {
        let model = RandomModel::new(seed, 7);
        let truncation = Truncation {
            max_order: (seed % 3 == 0).then_some(seed as u32 / 3 % 4),
            min_probability: (seed % 5 == 0).then_some(0.02),
        };
        for (paths, one_sided) in [(false, false), (false, true), (true, false), (true, true)] {
            let request =
                MinimalSetsRequest { paths, one_sided, truncation: Some(truncation), ..all(&model.source()) };
            let (replies, tables) = (minimal_sets(request).unwrap(), model.truth_tables());
            assert_eq!(replies.len(), tables.len());
            for (reply, table) in replies.iter().zip(&tables) {
                assert_eq!(matches!(reply.kind(), SetKind::Paths | SetKind::SuccessImplicants), paths);
                check(reply, table, &model.unavailabilities, truncation, seed);
            }
        }
    }
}

#[test]
fn the_bridge_has_its_cuts_and_paths_from_the_most_probable() {
    assert_eq!(listed(all(&example("bridge"))), ["c4 c5/", "c1 c2/", "c2 c3 c4/", "c1 c3 c5/"]);
    let paths = MinimalSetsRequest { paths: true, limit: Some(3), ..all(&example("bridge")) };
    assert_eq!(listed(paths), ["/c1 c4", "/c2 c5", "/c2 c3 c4"]);
}

#[test]
fn locks_non_coherent_system_inverts_to_its_prime_implicants() {
    // True means working there: x1 or (x2 and not x3).
    let model = toml(
        "components = { x1.availability = 0.9, x2.availability = 0.8, x3.availability = 0.3 }
         blocks.system.parallel = ['x1', { series = ['x2', { not_failed = 'x3' }] }]",
    );
    assert_eq!(listed(all(&model)), ["x1/x3", "x1 x2/"]);
}

#[test]
fn a_family_too_large_to_list_is_counted_and_its_best_come_first() {
    let train =
        |it| format!("components.a{it}.unavailability = 0.2\ncomponents.b{it}.unavailability = 0.1\n");
    let model = |count: usize| {
        let trains: Vec<String> = (0..count).map(|it| format!("{{ series = ['a{it}', 'b{it}'] }}")).collect();
        toml(&format!(
            "{}blocks.top.parallel = [{}]",
            (0..count).map(train).collect::<String>(),
            trains.join(", ")
        ))
    };
    let first =
        |count| minimal_sets(MinimalSetsRequest { limit: Some(2), ..all(&model(count)) }).unwrap().remove(0);
    let (countable, beyond) = (first(60), first(100));
    assert_eq!(
        (countable.count, beyond.count, beyond.approximate_count),
        (Some(1 << 60), None, 2f64.powi(100))
    );
    assert_close(beyond.sets[0].probability(), 0.2f64.powi(100), 1e-12);
    assert_close(beyond.sets[1].probability(), 0.2f64.powi(99) * 0.1, 1e-12);
}

#[test]
fn a_cut_off_keeps_a_set_that_is_exactly_at_it() {
    let truncation = Some(Truncation { max_order: None, min_probability: Some(1e-3) });
    assert_eq!(
        listed(MinimalSetsRequest { truncation, ..all(&gate("all_failed = ALL", &[0.1; 3])) }),
        ["c0 c1 c2/"]
    );
    let truncation = Some(Truncation { max_order: None, min_probability: Some(0.343) });
    assert_eq!(
        listed(MinimalSetsRequest { truncation, ..all(&gate("all_failed = ALL", &[0.7; 3])) }),
        ["c0 c1 c2/"]
    );
}

#[test]
fn certain_components_are_members_unless_they_are_folded() {
    let model = gate("at_least_failed = 2, of = ALL", &[1.0, 0.0, 0.5]);
    assert_eq!(listed(all(&model)).len(), 3);
    assert_eq!(listed(MinimalSetsRequest { fold_certain: true, ..all(&model) }), ["c2/"]);
}

#[test]
fn a_model_with_no_probabilities_has_its_cuts_by_order() {
    let model = xml(
        "<define-gate name='top'><or><and><event name='a'/><event name='b'/></and><event name='c'/></or></define-gate>
         <define-basic-event name='a'/><define-basic-event name='b'/><define-basic-event name='c'/>",
    );
    assert_eq!(listed(all(&model)), ["c/", "a b/"]);
    let reply = minimal_sets(all(&model)).unwrap().remove(0);
    assert!(
        reply.sets[0].probability.is_none()
            && reply.warnings[0].message.contains("`a`: it has no probability")
    );
}

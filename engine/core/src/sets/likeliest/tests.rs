//! However little work the search has, all that it says is true.

use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::Likeliest;
use crate::base::{Budget, Cancel, Nodes, Probability, Seats};
use crate::circuit::random::{is_true, random_circuit};
use crate::sets::Limits;

#[test]
fn the_cuts_are_minimal_and_those_called_certain_are_the_likeliest() {
    let budget = Budget::new(Nodes::Limit(1 << 24), Seats::new(1), Cancel::default());
    let mut uncertain = 0;
    for seed in 0..600 {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let mut circuit = random_circuit(rng, seed % 2 == 1);
        let mut draw = |_| {
            Probability::of_failure(
                [0.0, 1.0, 0.1, 0.1, 0.01, rng.random(), rng.random()][rng.random_range(0..7)],
            )
            .unwrap()
        };
        let probabilities: Vec<Probability> = circuit.renumber_inputs().into_iter().map(&mut draw).collect();
        let chance = |state: usize| -> f64 {
            (0..probabilities.len())
                .filter(|it| state >> it & 1 == 1)
                .map(|it| probabilities[it].failed)
                .product()
        };
        let failed: Vec<usize> = (0..1 << probabilities.len()).filter(|&it| is_true(&circuit, it)).collect();
        let limits =
            Limits { order: (seed % 5 == 0).then_some(2), probability: (seed % 7 == 0).then_some(3e-3) };
        let mut all: Vec<usize> = (failed.iter().copied())
            .filter(|&state| failed.iter().all(|&other| other == state || other & state != other))
            .filter(|&it| {
                it.count_ones() as usize <= limits.order.unwrap_or(64)
                    && chance(it) >= limits.probability.unwrap_or(0.0)
            })
            .collect();
        all.sort_by(|&a, &b| chance(b).total_cmp(&chance(a)));
        let wanted = 1 + seed as usize % 9;
        for steps in [1, 30, 300, 1 << 20] {
            let found = Likeliest::new(&circuit, &probabilities, limits, wanted, steps, &budget).unwrap();
            let states: Vec<usize> =
                found.cuts.iter().map(|cut| cut.iter().map(|it| 1 << it).sum()).collect();
            assert!(states.iter().all(|it| all.contains(it)), "seed {seed}: {states:?} in {all:?}");
            for (&own, &best) in states[..found.certain].iter().zip(&all) {
                assert!(chance(own) >= chance(best) * (1.0 - 1e-10), "seed {seed}");
            }
            assert!(all.iter().all(|it| states.contains(it) || chance(*it) <= found.others), "seed {seed}");
            assert!(found.certain == wanted.min(all.len()) || steps < 1 << 20, "seed {seed}");
            uncertain += usize::from(found.certain < states.len());
        }
    }
    assert!(uncertain > 100, "{uncertain}");
}

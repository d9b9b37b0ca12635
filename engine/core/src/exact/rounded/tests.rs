//! However much is rounded, the truth stays between the bounds.

use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::pass::pass;
use super::{HEURISTICS, Rounded};
use crate::base::{Budget, Cancel, Nodes, Probability, Range, Seats};
use crate::circuit::Circuit;
use crate::circuit::random::{is_true, random_circuit};
use crate::sets::Envelope;

/// Each side from its own states.
fn enumerate(circuit: &Circuit, probabilities: &[Probability]) -> Probability {
    let mut sums = [0.0; 2];
    for state in 0..1 << probabilities.len() {
        let factors = probabilities.iter().enumerate();
        let chance: f64 =
            factors.map(|(index, it)| if state >> index & 1 == 1 { it.failed } else { it.working }).product();
        sums[usize::from(is_true(circuit, state))] += chance;
    }
    Probability { failed: sums[1], working: sums[0] }
}

/// The oracle has its own rounding.
#[track_caller]
fn assert_holds(range: Range, truth: Probability, seed: u64) {
    let slack = 1.0 + 1e-13;
    let is_above =
        |a: Probability, b: Probability| a.failed * slack >= b.failed && a.working <= b.working * slack;
    assert!(is_above(truth, range.low) && is_above(range.high, truth), "seed {seed}: {truth:?} {range:?}");
}

#[test]
fn every_method_holds_the_truth_at_every_tolerance() {
    let budget = Budget::new(Nodes::Limit(1 << 24), Seats::new(1), Cancel::default());
    let mut rounded = 0;
    for seed in 0..1500 {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let mut circuit = random_circuit(rng, seed % 2 == 1);
        let mut draw = |_| {
            let own = Probability::of_failure(10f64.powf(rng.random_range(-3.0..0.0))).unwrap();
            if rng.random_bool(0.2) { own.complement() } else { own }
        };
        let probabilities: Vec<Probability> = circuit.renumber_inputs().into_iter().map(&mut draw).collect();
        let (truth, root) = (enumerate(&circuit, &probabilities), circuit.outputs[0]);
        // Every third circuit has inputs that are only bounded, as unsolved modules are.
        let input = |variable: usize| match probabilities[variable] {
            own if seed % 3 == 0 => {
                Range { low: own.and(Probability { failed: 0.9, working: 0.1 }), high: own.or(own) }
            }
            own => Range::point(own),
        };
        for steps in [0, 64] {
            assert_holds(
                circuit.gate_bounds(input, steps)[root.node()].negated_if(root.is_negated()),
                truth,
                seed,
            );
        }
        let (gates, order) = (circuit.gate_bounds(input, 64), HEURISTICS[0](&circuit).unwrap());
        for tolerance in [1.0, 0.1, 1e-2, 1e-3, 1e-5, 0.0] {
            let outcome = pass(&circuit, &order, &gates, tolerance, &mut budget.meter()).unwrap();
            assert_holds(outcome.range, truth, seed);
            let is_tight = outcome.range.width() <= 1e-12 * truth.smaller() + 1e-289;
            assert!(is_tight || tolerance > 0.0 || seed % 3 == 0, "seed {seed}");
            rounded += usize::from(!outcome.is_whole && outcome.range.width() < truth.smaller());
        }
        let family = Envelope::finest(&circuit, &probabilities, seed % 200, &mut budget.meter()).unwrap();
        assert_holds(
            family.bounds(&circuit, &probabilities, seed, &mut budget.meter()).unwrap(),
            truth,
            seed,
        );
        let mut modules = Rounded::new(&circuit, &probabilities, &budget.meter()).unwrap();
        for steps in [0, 100, 1000, 1 << 20] {
            modules.tighten(steps, &budget).unwrap();
            assert_holds(modules.range(), truth, seed);
        }
        assert!(modules.is_exact(), "seed {seed}");
    }
    // Bounds that were always exact, or always trivial, would pass too.
    assert!(rounded > 1000, "{rounded}");
}

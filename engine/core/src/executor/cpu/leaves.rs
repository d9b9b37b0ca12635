//! What is drawn for each input of a circuit: always its rarer state, so that rows are sparse.

use std::f64::consts::LN_2;

use foldhash::HashMap;

use crate::base::Probability;
use crate::circuit::{Circuit, Literal};

/// Indexed by node.
pub(super) struct Leaves {
    /// The probability of a set bit, at most one half. Zero for a gate, and for an input that another covers.
    pub(super) probability: Vec<f64>,
    /// Whether a set bit means working.
    flipped: Vec<bool>,
}

impl Leaves {
    pub(super) fn new(circuit: &Circuit, probabilities: &[Probability]) -> Self {
        let mut leaves = Self { probability: vec![0.0; circuit.len()], flipped: vec![false; circuit.len()] };
        for (node, variable) in circuit.inputs() {
            let own = probabilities[variable as usize];
            (leaves.probability[node], leaves.flipped[node]) = (own.smaller(), own.working < own.failed);
        }
        leaves
    }

    pub(super) fn is_flipped(&self, node: usize) -> bool {
        self.flipped[node]
    }

    /// Whether `literal` is an input that is true where its bits are set.
    pub(super) fn is_drawn(&self, literal: Literal) -> bool {
        self.probability[literal.node()] > 0.0 && literal.is_negated() == self.flipped[literal.node()]
    }

    /// Lets one input stand for all that feed exactly the same `or` gates and nothing else. No gate can tell
    /// them apart, and the union of independent random rows is a random row, so only the cost changes.
    pub(super) fn pool(&mut self, circuit: &Circuit) {
        let classes = circuit.twins(|literal| self.is_drawn(literal));
        // The input that stands for each class, with its hazard so far.
        let mut pools: HashMap<u32, (usize, f64)> = HashMap::default();
        for (input, _) in circuit.inputs() {
            let Some(class) = classes[(Literal::of(input) ^ self.flipped[input]).index()] else { continue };
            let hazard = -libm::log1p(-self.probability[input]);
            match pools.get_mut(&class) {
                Some((first, total)) if *total + hazard <= LN_2 => {
                    *total += hazard;
                    self.probability[*first] = -libm::expm1(-*total);
                    self.probability[input] = 0.0;
                }
                _ => {
                    pools.insert(class, (input, hazard));
                }
            }
        }
    }
}

//! What is drawn for each input of a circuit: always its rarer state, so that rows are sparse.

use std::f64::consts::LN_2;

use crate::Problem;
use crate::circuit::{Literal, Node};

/// Indexed by node.
pub(super) struct Leaves {
    /// The probability of a set bit, at most one half. Zero for a gate, and for an input that another covers.
    pub(super) probability: Vec<f64>,
    /// Whether a set bit means working.
    flipped: Vec<bool>,
}

impl Leaves {
    pub(super) fn new(problem: &Problem) -> Self {
        Self {
            probability: problem.probabilities.iter().map(|it| it.smaller()).collect(),
            flipped: problem.probabilities.iter().map(|it| it.working < it.failed).collect(),
        }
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
    pub(super) fn pool(&mut self, problem: &Problem) {
        let circuit = &problem.circuit;
        let mut other_uses = circuit.uses(&circuit.outputs);
        // Each gate splits the classes that it touches. A class remembers the last gate to split it.
        let mut class = vec![0u32; circuit.len()];
        let mut splits = vec![(0, 0u32)];
        for gate in (0..circuit.len()).filter(|&node| circuit.node(node) == Node::Or) {
            for input in circuit.arguments(gate).iter().filter(|&&it| self.is_drawn(it)).map(|it| it.node()) {
                other_uses[input] -= 1;
                let old = class[input] as usize;
                if splits[old].0 != gate {
                    splits[old] = (gate, splits.len() as u32);
                    splits.push((0, 0));
                }
                class[input] = splits[old].1;
            }
        }
        let mut pools: Vec<Option<(usize, f64)>> = vec![None; splits.len()];
        for (input, _) in circuit.inputs().filter(|&(input, _)| other_uses[input] == 0) {
            let hazard = -libm::log1p(-self.probability[input]);
            match &mut pools[class[input] as usize] {
                Some((first, total)) if *total + hazard <= LN_2 => {
                    *total += hazard;
                    self.probability[*first] = -libm::expm1(-*total);
                    self.probability[input] = 0.0;
                }
                pool => *pool = Some((input, hazard)),
            }
        }
    }
}

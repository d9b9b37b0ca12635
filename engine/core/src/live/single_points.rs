//! The variables whose failure alone fails an output, in the state where only the certain failures have occurred.
//! Each is tried by following its change up the circuit, so this needs no exact solution.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::Probability;
use crate::circuit::{Circuit, Literal, Node};

/// About half a second. A chain of gates makes the work grow as the square of its depth.
const MAX_STEPS: usize = 100_000_000;

/// By node: the gates that use it, negated where they use its negation, and the outputs that it is.
#[derive(Default)]
pub(super) struct Wiring {
    parents: Vec<Vec<Literal>>,
    outputs: Vec<Vec<usize>>,
    /// What the state with no failure takes, which is as much as most take.
    steps: usize,
}

struct Trial<'a> {
    circuit: &'a Circuit,
    values: Vec<bool>,
    /// By gate, its true arguments.
    counts: Vec<u32>,
    steps: usize,
}

impl Trial<'_> {
    fn is_true(&self, literal: Literal) -> bool {
        self.values[literal.node()] != literal.is_negated()
    }

    fn gate(&mut self, node: usize) -> bool {
        match self.circuit.node(node) {
            Node::False | Node::Input(_) => self.values[node],
            Node::Or => self.counts[node] > 0,
            Node::Xor => self.counts[node] % 2 == 1,
            Node::AtLeast(k) => self.counts[node] >= k,
            Node::Disconnected(graph) => {
                let arguments = self.circuit.arguments(node);
                self.steps += arguments.len();
                !self.circuit.graph(graph).connects(|vertex| !self.is_true(arguments[vertex]))
            }
        }
    }

    fn flip(&mut self, node: usize, parents: &[Literal]) {
        self.values[node] ^= true;
        self.steps += 1 + parents.len();
        for parent in parents {
            let count = &mut self.counts[parent.node()];
            *count = if self.values[node] != parent.is_negated() { *count + 1 } else { *count - 1 };
        }
    }
}

impl Wiring {
    pub(super) fn new(circuit: &Circuit) -> Self {
        let mut wiring = Self {
            parents: vec![Vec::new(); circuit.len()],
            outputs: vec![Vec::new(); circuit.len()],
            steps: 0,
        };
        for gate in 0..circuit.len() {
            for argument in circuit.arguments(gate) {
                wiring.parents[argument.node()].push(Literal::of(gate) ^ argument.is_negated());
            }
        }
        circuit.outputs.iter().enumerate().for_each(|(index, it)| wiring.outputs[it.node()].push(index));
        wiring.steps = wiring.search(circuit, |_| false).1;
        wiring
    }

    /// In about nanoseconds.
    pub(super) fn work(&self) -> usize {
        5 * self.steps
    }

    /// By output, in order. None past the budget.
    pub(super) fn single_points(
        &self,
        circuit: &Circuit,
        probabilities: &[Probability],
    ) -> Option<Vec<Vec<usize>>> {
        let search = || self.search(circuit, |variable| probabilities[variable].working == 0.0);
        (self.steps <= MAX_STEPS).then(search).filter(|it| it.1 <= MAX_STEPS).map(|it| it.0)
    }

    fn search(&self, circuit: &Circuit, has_failed: impl Fn(usize) -> bool) -> (Vec<Vec<usize>>, usize) {
        let (values, counts) = (vec![false; circuit.len()], vec![0; circuit.len()]);
        let mut trial = Trial { circuit, values, counts, steps: circuit.size() };
        for node in 0..circuit.len() {
            trial.counts[node] =
                circuit.arguments(node).iter().filter(|&&it| trial.is_true(it)).count() as u32;
            trial.values[node] = match circuit.node(node) {
                Node::Input(variable) => has_failed(variable as usize),
                _ => trial.gate(node),
            };
        }
        let (mut found, mut flipped, mut waiting) =
            (vec![Vec::new(); circuit.outputs.len()], Vec::new(), BinaryHeap::new());
        for (input, variable) in circuit.inputs().filter(|it| !has_failed(it.1 as usize)) {
            waiting.push(Reverse(input));
            // From the lowest, so that a gate's arguments are settled before it, and it flips at most once.
            while let Some(Reverse(node)) = waiting.pop() {
                if node == input || trial.gate(node) != trial.values[node] {
                    trial.flip(node, &self.parents[node]);
                    flipped.push(node);
                    waiting.extend(self.parents[node].iter().map(|it| Reverse(it.node())));
                    let failed = self.outputs[node].iter().filter(|&&it| trial.is_true(circuit.outputs[it]));
                    failed.for_each(|&output| found[output].push(variable as usize));
                }
            }
            flipped.drain(..).for_each(|node| trial.flip(node, &self.parents[node]));
            if trial.steps > MAX_STEPS {
                break;
            }
        }
        (found, trial.steps)
    }
}

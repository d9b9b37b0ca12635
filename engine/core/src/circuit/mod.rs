//! The one form that every method reads: a flat array of gates, each after its arguments.
//!
//! True means failed. Negation is a bit on an edge, so `and` is stored as a negated `or` of negations and
//! every rewrite has one case instead of two. Probabilities are no part of a circuit.

mod band;
mod builder;
mod compile;
mod demand;
mod gate_bounds;
mod generating_function;
mod likeness;
mod modules;
mod preorder;
mod propagate;
#[cfg(test)]
pub(crate) mod random;
mod simplify;
mod specialise;
mod stand_ins;
mod symmetric_literals;
mod ternary;

use std::ops::{BitXor, Not};

use bytemuck::{Pod, Zeroable};

pub(crate) use band::banded;
pub(crate) use builder::CircuitBuilder;
pub(crate) use generating_function::{Levels, are_one};
pub(crate) use modules::{Cutter, find as find_modules};
pub(crate) use preorder::preorder;
pub(crate) use propagate::{Parents, State};
pub(crate) use simplify::simplify;
pub(crate) use stand_ins::{Reading, StandIns};

use crate::model::graph::Graph;

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Literal(u32);

impl Literal {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(crate) fn of(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub(crate) fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Twice the node, and one more if negated.
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    /// What this becomes when each node is replaced by its entry in `images`.
    pub(crate) fn under(self, images: &[Self]) -> Self {
        images[self.node()] ^ self.is_negated()
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn as_constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self.is_negated())
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self ^ true
    }
}

impl BitXor<bool> for Literal {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

/// That a vertex has failed, from the arguments of a [`Node::Disconnected`]. IN and OUT never do.
pub(crate) fn vertex_failed(arguments: &[Literal], vertex: u32) -> Literal {
    vertex.checked_sub(Graph::FIRST).map_or(Literal::FALSE, |index| arguments[index as usize])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// Node 0, and no other.
    False,
    /// A variable, by a number whose meaning is up to the circuit's owner.
    Input(u32),
    Or,
    Xor,
    /// With 1 < k < n. An argument may repeat, and then counts that many times.
    AtLeast(u32),
    /// No path leads from IN to some terminal in the graph of this index. The arguments say which vertices have failed,
    /// and may be constants.
    Disconnected(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Circuit {
    nodes: Vec<Node>,
    starts: Vec<u32>,
    arguments: Vec<Literal>,
    graphs: Vec<Graph>,
    pub(crate) outputs: Vec<Literal>,
}

impl Circuit {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn node(&self, node: usize) -> Node {
        self.nodes[node]
    }

    pub(crate) fn arguments(&self, node: usize) -> &[Literal] {
        &self.arguments[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    pub(crate) fn graph(&self, index: u32) -> &Graph {
        &self.graphs[index as usize]
    }

    pub(crate) fn has_graph(&self) -> bool {
        !self.graphs.is_empty()
    }

    /// Each input's node, with its variable.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (usize, u32)> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| match node {
            Node::Input(variable) => Some((index, *variable)),
            _ => None,
        })
    }

    /// Numbers the variables from 0 in the order of their nodes, and returns their old numbers.
    pub(crate) fn renumber_inputs(&mut self) -> Vec<u32> {
        let mut old = Vec::new();
        for node in &mut self.nodes {
            if let Node::Input(variable) = node {
                old.push(std::mem::replace(variable, old.len() as u32));
            }
        }
        old
    }

    /// With more gates after its own, and the outputs that `add` returns.
    pub(crate) fn extended(&self, add: impl FnOnce(&mut CircuitBuilder) -> Vec<Literal>) -> Self {
        let mut builder = CircuitBuilder::after(self.clone());
        let outputs = add(&mut builder);
        builder.finish(outputs)
    }

    /// Its nodes and their arguments.
    pub(crate) fn size(&self) -> usize {
        self.nodes.len() + self.arguments.len()
    }

    /// How often each node is used by `roots` and by the nodes below them.
    pub(crate) fn uses(&self, roots: &[Literal]) -> Vec<u32> {
        let mut uses = vec![0u32; self.len()];
        roots.iter().for_each(|root| uses[root.node()] += 1);
        for node in (0..self.len()).rev() {
            if uses[node] > 0 {
                self.arguments(node).iter().for_each(|argument| uses[argument.node()] += 1);
            }
        }
        uses
    }

    /// For each node, whether its form shows that a further failure can only make it true, and whether only
    /// false. Constants are both.
    fn monotony(&self) -> Vec<[bool; 2]> {
        let mut monotony: Vec<[bool; 2]> = Vec::with_capacity(self.len());
        for node in 0..self.len() {
            let all = |falling: bool| {
                self.arguments(node)
                    .iter()
                    .all(|it| monotony[it.node()][usize::from(falling ^ it.is_negated())])
            };
            monotony.push(match self.node(node) {
                Node::Input(_) => [true, false],
                Node::Xor => [false, false],
                Node::False | Node::Or | Node::AtLeast(_) | Node::Disconnected(_) => [all(false), all(true)],
            });
        }
        monotony
    }

    /// By literal, whether the only output can rise with it. There must be no parity gate.
    pub(crate) fn polarities(&self) -> Vec<bool> {
        let mut rises = vec![false; 2 * self.len()];
        rises[self.outputs[0].index()] = true;
        for literal in (1..self.len()).rev().flat_map(|it| [Literal::of(it), !Literal::of(it)]) {
            if rises[literal.index()] {
                self.arguments(literal.node())
                    .iter()
                    .for_each(|&it| rises[(it ^ literal.is_negated()).index()] = true);
            }
        }
        rises
    }

    /// For each output, whether its form shows that no failure ever repairs it.
    pub(crate) fn coherent_outputs(&self) -> Vec<bool> {
        let monotony = self.monotony();
        self.outputs.iter().map(|output| monotony[output.node()][usize::from(output.is_negated())]).collect()
    }
}

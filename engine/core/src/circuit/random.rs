//! Random circuits for the tests, with an evaluation that shares no code with the methods.

use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::{Circuit, CircuitBuilder, Literal, Node};
use crate::base::Cancel;
use crate::model::graph::Graph;

pub(crate) const VARIABLES: usize = 10;

pub(crate) fn random_circuit(rng: &mut Pcg64Dxsm, negates: bool) -> Circuit {
    let mut builder = CircuitBuilder::new();
    let mut made: Vec<Literal> = (0..VARIABLES as u32).map(|variable| builder.input(variable)).collect();
    for _ in 0..rng.random_range(1..14) {
        let mut pick = |count: usize, among: usize| -> Vec<Literal> {
            (0..count).map(|_| made[rng.random_range(0..among)] ^ (negates && rng.random_bool(0.2))).collect()
        };
        let (few, links, plain) = (pick(4, made.len()), pick(40, made.len()), pick(40, VARIABLES));
        made.push(match rng.random_range(0..7) {
            0 | 1 => builder.or(few),
            2 | 3 => builder.and(few[..2].to_vec()),
            4 => builder.at_least(rng.random_range(2..4), few),
            kind => {
                // A ladder that may be long enough to be taken in stages, with some of its links one-way.
                let count = [8, 40][rng.random_range(0..2)];
                let ends = (0..count).map(|link: usize| {
                    [link * 2 / 3, link * 2 / 3 + 1 + usize::from(!link.is_multiple_of(3))]
                });
                let ends: Vec<_> = ends.map(|it| (it, rng.random_bool(0.1))).collect();
                let graph = Graph::network(
                    29,
                    ends.into_iter(),
                    &[0, count * 2 / 3 + 1, 3][..rng.random_range(2..4)],
                );
                builder.disconnected(
                    &graph,
                    [vec![Literal::FALSE; 29], (if kind == 5 { links } else { plain })[..count].to_vec()]
                        .concat(),
                )
            }
        });
    }
    let last = made[made.len() - 2..].to_vec();
    let top = builder.and(last) ^ (negates && rng.random_bool(0.3));
    builder.finish(vec![top]).specialise(&[top], |_| None, &Cancel::default()).unwrap()
}

pub(crate) fn is_true(circuit: &Circuit, state: usize) -> bool {
    let mut values: Vec<bool> = Vec::new();
    for node in 0..circuit.len() {
        let arguments: Vec<bool> =
            circuit.arguments(node).iter().map(|it| values[it.node()] != it.is_negated()).collect();
        values.push(match circuit.node(node) {
            Node::Input(variable) => state >> variable & 1 == 1,
            Node::AtLeast(k) => arguments.iter().filter(|&&it| it).count() >= k as usize,
            Node::Disconnected(graph) => !circuit.graph(graph).connects(|vertex| !arguments[vertex]),
            _ => arguments.contains(&true),
        });
    }
    values[circuit.outputs[0].node()] != circuit.outputs[0].is_negated()
}

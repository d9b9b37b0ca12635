//! A depth-first walk, which keeps together the variables that meet in a gate.

use super::{Circuit, Literal, Node};
use crate::model::graph::Graph;

/// The nodes under the outputs, depth first, with each gate's arguments in the order of their keys.
pub(crate) fn preorder<K: Ord>(
    circuit: &Circuit,
    key: impl Fn(usize) -> K,
    vertices: fn(&Graph) -> Vec<u32>,
) -> Vec<usize> {
    let ranked = |literals: &[Literal]| {
        let mut nodes: Vec<usize> = literals.iter().map(|it| it.node()).collect();
        nodes.sort_by_key(|&node| key(node));
        nodes
    };
    let (mut order, mut is_seen) = (Vec::new(), vec![false; circuit.len()]);
    let mut waiting: Vec<usize> = ranked(&circuit.outputs).into_iter().rev().collect();
    while let Some(node) = waiting.pop() {
        if std::mem::replace(&mut is_seen[node], true) {
            continue;
        }
        order.push(node);
        let arguments = circuit.arguments(node);
        match circuit.node(node) {
            Node::Disconnected(graph) => {
                let vertices = vertices(circuit.graph(graph)).into_iter().rev();
                waiting.extend(
                    vertices.filter_map(|it| Some(arguments[it.checked_sub(Graph::FIRST)? as usize].node())),
                );
            }
            _ => waiting.extend(ranked(arguments).into_iter().rev()),
        }
    }
    order
}

//! The graph that an output stands for, if there is one.

use super::network::{Network, PERFECT};
use crate::circuit::{Circuit, Literal, Node, find_modules, vertex_failed};
use crate::model::graph::Graph;
use crate::sampling::hazards::hazard;
use crate::sampling::scored::Event;

/// None unless the only output is a graph whose vertices are distinct components, or gates that are wired as one.
pub(super) fn network(event: &Event) -> Option<Network> {
    let (circuit, root) = (&event.circuit, event.circuit.outputs[0]);
    // A vertex's probability of failure, and its capacity.
    let of = |failed: Literal| match circuit.node(failed.node()) {
        Node::Input(variable) => {
            let own = event.probabilities[variable as usize];
            (own.failed, hazard(own.complement()).min(PERFECT))
        }
        _ if failed == Literal::TRUE => (1.0, 0.0),
        _ => (0.0, PERFECT),
    };
    let Node::Disconnected(graph) = circuit.node(root.node()) else {
        let nodes = [0; Graph::FIRST as usize].into_iter().chain(0..circuit.len());
        return Some(Network::new(
            &from_gates(circuit)?,
            &nodes.map(|it| of(Literal::of(it))).collect::<Vec<_>>(),
        ));
    };
    let (graph, arguments, uses) =
        (circuit.graph(graph), circuit.arguments(root.node()), circuit.uses(&[root]));
    let is_plain =
        |it: &Literal| it.node() == 0 || (circuit.arguments(it.node()).is_empty() && uses[it.node()] == 1);
    let vertices = (0..graph.vertices() as u32).map(|it| of(vertex_failed(arguments, it)));
    arguments.iter().all(is_plain).then(|| Network::new(graph, &vertices.collect::<Vec<_>>()))
}

/// A block diagram with no cycle is compiled to gates, and this undoes that. Element i is reached from IN while node i
/// has not failed. The arguments of an `and` are in parallel, and those of an `or` in series, which can be drawn if at
/// most one of them shares anything. With nothing shared at all there is no need for a graph.
pub(super) fn from_gates(circuit: &Circuit) -> Option<Graph> {
    let (root, uses, is_module) = (circuit.outputs[0], circuit.uses(&circuit.outputs), find_modules(circuit));
    if uses.iter().all(|&it| it <= 1) {
        return None;
    }
    let vertex = |node: usize| Graph::FIRST + node as u32;
    let is_own = |it: &&Literal| {
        uses[it.node()] == 1 && (is_module[it.node()] || circuit.arguments(it.node()).is_empty())
    };
    // By node: the vertex that feeds its part of the diagram, and whether it fails when it is false.
    let mut feeds = vec![(Graph::IN, root.is_negated()); circuit.len()];
    let mut edges = vec![(vertex(root.node()), Graph::OUT)];
    for node in (1..circuit.len()).rev().filter(|&it| uses[it] > 0) {
        let ((mut feed, is_and), arguments) = (feeds[node], circuit.arguments(node));
        let (own, shared): (Vec<&Literal>, Vec<&Literal>) = arguments.iter().partition(is_own);
        match circuit.node(node) {
            Node::Input(_) => edges.push((feed, vertex(node))),
            Node::Or if is_and => {
                for it in arguments {
                    feeds[it.node()] = (feed, !it.is_negated());
                    edges.push((vertex(it.node()), vertex(node)));
                }
            }
            Node::Or if shared.len() <= 1 => {
                for it in shared.into_iter().chain(own) {
                    feeds[it.node()] = (feed, it.is_negated());
                    feed = vertex(it.node());
                }
                edges.push((feed, vertex(node)));
            }
            _ => return None,
        }
    }
    Some(Graph::new(circuit.len(), edges))
}

//! What is certain of the gates when only some inputs are known, for 64 cases at once.

use super::{Circuit, Literal, Node, vertex_failed};
use crate::model::graph::Graph;

impl Circuit {
    /// By literal: the cases in which it is certainly true. `input` gives those in which a variable is certainly
    /// true, and those in which it is certainly false.
    pub(crate) fn certainties(&self, input: impl Fn(usize) -> [u64; 2]) -> Vec<u64> {
        let mut sure: Vec<u64> = Vec::with_capacity(2 * self.len());
        for node in 0..self.len() {
            let arguments = self.arguments(node);
            let of = |it: Literal| sure[it.index()];
            let sides = match self.node(node) {
                Node::False => [0, !0],
                Node::Input(variable) => input(variable as usize),
                Node::Or => arguments.iter().fold([0, !0], |[any, none], &it| [any | of(it), none & of(!it)]),
                Node::Xor => arguments.iter().fold([0, !0], |[odd, even], &it| {
                    [odd & of(!it) | even & of(it), odd & of(it) | even & of(!it)]
                }),
                Node::AtLeast(k) => [
                    at_least(k as usize, arguments.iter().map(|&it| of(it))),
                    at_least(arguments.len() + 1 - k as usize, arguments.iter().map(|&it| of(!it))),
                ],
                Node::Disconnected(graph) => {
                    let graph = self.graph(graph);
                    [
                        !connected(graph, |vertex| !of(vertex_failed(arguments, vertex))),
                        connected(graph, |vertex| of(!vertex_failed(arguments, vertex))),
                    ]
                }
            };
            sure.extend(sides);
        }
        sure
    }
}

/// A binary counter for each case, which starts `k` short of overflowing.
fn at_least(k: usize, events: impl Iterator<Item = u64>) -> u64 {
    let start = k.next_power_of_two() - k;
    let mut bits: Vec<u64> =
        (0..k.next_power_of_two().ilog2()).map(|bit| ((start >> bit & 1) as u64).wrapping_neg()).collect();
    events.filter(|&it| it != 0).fold(0, |reached, mut carry| {
        bits.iter_mut().for_each(|bit| (*bit, carry) = (*bit ^ carry, *bit & carry));
        reached | carry
    })
}

fn connected(graph: &Graph, works: impl Fn(u32) -> u64) -> u64 {
    let mut reached = vec![0; graph.vertices()];
    reached[Graph::IN as usize] = !0;
    let mut waiting = std::collections::VecDeque::from([Graph::IN]);
    while let Some(vertex) = waiting.pop_front() {
        for &next in graph.successors(vertex) {
            let new = reached[vertex as usize] & works(next) & !reached[next as usize];
            reached[next as usize] |= new;
            waiting.extend((new != 0).then_some(next));
        }
    }
    graph.terminals().iter().fold(!0, |all, &it| all & reached[it as usize])
}

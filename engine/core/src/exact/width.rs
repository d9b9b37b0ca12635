//! Predicts from a module's wiring alone that its diagram will be too large.
//!
//! Cut a variable order at some level. The diagram needs a node there for each way that the gates across the cut can
//! stand, so up to two to the power of their number. That limit is far too high where gates share all their inputs and
//! so move together. A gate with an input of its own can be set apart from the rest, and does double the count.
//!
//! A wrong prediction costs time and never a wrong value. The thresholds lie between the Aralia trees that can be solved
//! and the generated trees of 1,000 events that cannot.

use super::order::HEURISTICS;
use crate::circuit::{Circuit, Node};
use crate::model::graph::Graph;

/// Too wide is this many gates with an input of their own across one cut, if all the cuts have this many in all.
const MAX_INDEPENDENT: (usize, usize) = (20, 3300);
/// So is this many gates of any kind.
const MAX_CROSSING: usize = 120;
/// The frontier of a network is the vertices that are done and have a neighbour that is not. This is the most ways to
/// join them, over all its frontiers.
const MAX_FRONTIER_STATES: f64 = 8e6;
/// A vote of k among n takes k·(n − k) nodes under any order.
const MAX_VOTE_NODES: usize = 1 << 21;

/// How many things cross the widest cut, if that is too many under every order.
pub(super) fn excess(circuit: &Circuit) -> Option<usize> {
    let own_width = |node: usize| match circuit.node(node) {
        Node::AtLeast(k) => {
            let (k, others) = (k as usize, circuit.arguments(node).len() + 1 - k as usize);
            (k * others > MAX_VOTE_NODES).then_some(k.min(others))
        }
        Node::Disconnected(graph) => excess_frontier(circuit.graph(graph)),
        _ => None,
    };
    if let Some(width) = (0..circuit.len()).filter_map(own_width).max() {
        return Some(width);
    }
    let gates = circuit.len() - circuit.inputs().count();
    let mut orders =
        HEURISTICS.iter().filter(|_| gates > MAX_INDEPENDENT.0).filter_map(|heuristic| heuristic(circuit));
    orders.try_fold(None, |least: Option<usize>, order| {
        excess_under(circuit, &order).map(|width| Some(least.map_or(width, |least| least.min(width))))
    })?
}

fn excess_under(circuit: &Circuit, order: &[usize]) -> Option<usize> {
    // By node: the level at which its value is known, and the last at which a gate still waits with it.
    let (mut known, mut needed) = (vec![0; circuit.len()], vec![0; circuit.len()]);
    order.iter().enumerate().for_each(|(level, &node)| known[node] = level);
    let uses = circuit.uses(&circuit.outputs);
    let (mut open, mut independent) = (Spans::new(order.len()), Spans::new(order.len()));
    for gate in 1..circuit.len() {
        let arguments = || circuit.arguments(gate).iter().map(|it| it.node()).filter(|&it| it != 0);
        let levels = || arguments().map(|it| known[it]);
        let Some((first, last)) = levels().min().zip(levels().max()) else { continue };
        open.add(first, last);
        if arguments().any(|it| uses[it] == 1 && circuit.arguments(it).is_empty()) {
            independent.add(first, last);
        }
        known[gate] = last;
        arguments().for_each(|it| needed[it] = needed[it].max(last));
    }
    // The values that the open gates wait with tell how they stand too, so the fewer of the two count.
    let mut waiting = Spans::new(order.len());
    known.into_iter().zip(needed).for_each(|(known, needed)| waiting.add(known, needed));
    let (mut widest, mut most, mut total) = (0, 0, 0);
    for ((open, waiting), independent) in open.counts().zip(waiting.counts()).zip(independent.counts()) {
        let independent = independent.min(waiting);
        (widest, most, total) = (widest.max(open.min(waiting)), most.max(independent), total + independent);
    }
    (widest >= MAX_CROSSING || (most >= MAX_INDEPENDENT.0 && total >= MAX_INDEPENDENT.1)).then_some(widest)
}

fn excess_frontier(graph: &Graph) -> Option<usize> {
    let mut places = vec![None; graph.vertices()];
    graph.sweep().iter().enumerate().for_each(|(place, &vertex)| places[vertex as usize] = Some(place));
    let mut last_neighbour = vec![0; graph.vertices()];
    for (a, b) in graph.edges().filter_map(|(from, to)| places[from as usize].zip(places[to as usize])) {
        last_neighbour[a.min(b)] = last_neighbour[a.min(b)].max(a.max(b));
    }
    let mut spans = Spans::new(graph.vertices());
    last_neighbour.into_iter().enumerate().for_each(|(place, last)| spans.add(place, last));
    let widths: Vec<usize> = spans.counts().collect();
    // Catalan's number counts the ways that do not cross, which are all that a flat network has.
    let states =
        |width: &usize| (0..(*width).min(100)).map(|k| (4 * k + 2) as f64 / (k + 2) as f64).product::<f64>();
    widths.iter().copied().max().filter(|_| widths.iter().map(states).sum::<f64>() > MAX_FRONTIER_STATES)
}

/// Counts the spans that cross each cut, by how many start and end at each level.
struct Spans(Vec<isize>);

impl Spans {
    fn new(levels: usize) -> Self {
        Self(vec![0; levels + 1])
    }

    fn add(&mut self, first: usize, last: usize) {
        if first < last {
            self.0[first] += 1;
            self.0[last] -= 1;
        }
    }

    fn counts(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().scan(0, |count, change| {
            *count += change;
            Some(*count as usize)
        })
    }
}

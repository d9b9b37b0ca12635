//! Variable orders. Each walks the circuit depth first, which keeps together the variables that meet in a
//! gate, and they differ in which argument they take next. None is best on every model.

use std::cmp::Reverse;

use crate::circuit::{Circuit, Node, banded, preorder};

/// Sets of variables for each node take the square of the circuit's size.
const MAX_NODES_WITH_SUPPORTS: usize = 4096;

/// Gives the node of each level's variable, or nothing if it does not suit the circuit.
pub(super) type Heuristic = fn(&Circuit) -> Option<Vec<usize>>;

pub(super) const HEURISTICS: [Heuristic; 4] = [banded_or_most_shared, lightest, deepest, least_new];

fn banded_or_most_shared(circuit: &Circuit) -> Option<Vec<usize>> {
    let uses = circuit.uses(&circuit.outputs);
    let usual = walk(circuit, |node| Reverse(uses[node]));
    Some(banded(circuit, &usual).map_or(usual, |order| inputs(circuit, order)))
}

/// By the leaves that a node would have as a tree.
fn lightest(circuit: &Circuit) -> Option<Vec<usize>> {
    let weights = upward(circuit, |below| below.fold(0u64, u64::saturating_add).max(1));
    Some(walk(circuit, |node| weights[node]))
}

fn deepest(circuit: &Circuit) -> Option<Vec<usize>> {
    let heights = upward(circuit, |below| below.max().map_or(0, |height| height + 1));
    Some(walk(circuit, |node| Reverse(heights[node])))
}

fn upward(circuit: &Circuit, value: impl Fn(&mut dyn Iterator<Item = u64>) -> u64) -> Vec<u64> {
    let mut values = Vec::with_capacity(circuit.len());
    for node in 0..circuit.len() {
        values.push(value(&mut circuit.arguments(node).iter().map(|it| values[it.node()])));
    }
    values
}

fn walk<K: Ord>(circuit: &Circuit, key: impl Fn(usize) -> K) -> Vec<usize> {
    // Outward from IN, so that few vertices are on the frontier at once.
    inputs(circuit, preorder(circuit, key, |graph| graph.sweep().into_owned()))
}

fn inputs(circuit: &Circuit, mut order: Vec<usize>) -> Vec<usize> {
    order.retain(|&node| matches!(circuit.node(node), Node::Input(_)));
    order
}

/// The argument with the least share of its variables still to place, and then the smallest.
fn least_new(circuit: &Circuit) -> Option<Vec<usize>> {
    let is_unfit =
        |node| circuit.arguments(node).len() > 256 || matches!(circuit.node(node), Node::Disconnected(_));
    if circuit.len() > MAX_NODES_WITH_SUPPORTS
        || circuit.outputs.len() > 256
        || (0..circuit.len()).any(is_unfit)
    {
        return None;
    }
    let words = circuit.inputs().count().div_ceil(64);
    let mut supports = vec![vec![0u64; words]; circuit.len()];
    for (index, (node, _)) in circuit.inputs().enumerate() {
        supports[node][index / 64] = 1 << (index % 64);
    }
    for node in 0..circuit.len() {
        let (below, above) = supports.split_at_mut(node);
        for argument in circuit.arguments(node) {
            above[0].iter_mut().zip(&below[argument.node()]).for_each(|(own, other)| *own |= other);
        }
    }
    let (mut order, mut is_seen, mut placed) = (Vec::new(), vec![false; circuit.len()], vec![0u64; words]);
    let mut path = vec![&circuit.outputs[..]];
    while let Some(arguments) = path.last() {
        let key = |&node: &usize| {
            let all: u32 = supports[node].iter().map(|word| word.count_ones()).sum();
            let new: u32 =
                supports[node].iter().zip(&placed).map(|(word, old)| (word & !old).count_ones()).sum();
            ((new << 16) / all.max(1), all)
        };
        let Some(node) = arguments.iter().map(|it| it.node()).filter(|&it| !is_seen[it]).min_by_key(key)
        else {
            path.pop();
            continue;
        };
        is_seen[node] = true;
        if let Node::Input(_) = circuit.node(node) {
            order.push(node);
            placed.iter_mut().zip(&supports[node]).for_each(|(placed, own)| *placed |= own);
        }
        path.push(circuit.arguments(node));
    }
    Some(order)
}

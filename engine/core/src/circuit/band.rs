//! An order for a wide gate whose arguments overlap with their neighbours, as along a pipeline or across a panel.
//!
//! A depth-first walk takes such arguments as they were listed. Cuthill and McKee's order, breadth first from one end
//! of the wiring, finds which are neighbours.

use super::{Circuit, Node, preorder};

/// A gate with this many gates for arguments ties together what is otherwise far apart.
const MIN_WIDE: usize = 32;
/// So does a node with this many arguments and uses.
const MIN_HUB: usize = 256;
/// The order must make the gates this many times shorter than the usual one does.
const MIN_GAIN: usize = 4;

/// The nodes as from [`preorder`], if this order is clearly better than the `usual` one.
pub(crate) fn banded(circuit: &Circuit, usual: &[usize]) -> Option<Vec<usize>> {
    let below = |node: usize| circuit.arguments(node).iter().map(|it| it.node());
    let is_wide =
        |node: usize| below(node).filter(|&it| !circuit.arguments(it).is_empty()).count() >= MIN_WIDE;
    if circuit.has_graph() || !(0..circuit.len()).any(is_wide) {
        return None;
    }
    let uses = circuit.uses(&circuit.outputs);
    let is_local: Vec<bool> = (0..circuit.len())
        .map(|it| !is_wide(it) && below(it).len() + (uses[it] as usize) < MIN_HUB)
        .collect();
    let mut neighbours = vec![Vec::new(); circuit.len()];
    for gate in (0..circuit.len()).filter(|&it| is_local[it]) {
        for argument in below(gate).filter(|&it| is_local[it]) {
            neighbours[gate].push(argument);
            neighbours[argument].push(gate);
        }
    }
    // By node: the mean place of the inputs under it.
    let mut places = vec![0.0f64; circuit.len()];
    breadth_first(&neighbours).into_iter().enumerate().for_each(|(place, node)| places[node] = place as f64);
    for node in 0..circuit.len() {
        let (sum, count) = below(node)
            .filter(|&it| is_local[it])
            .fold((0.0, 0.0), |all, it| (all.0 + places[it], all.1 + 1.0));
        if count > 0.0 {
            places[node] = sum / count;
        }
    }
    let order = preorder(circuit, |node| places[node].to_bits(), |graph| graph.sweep().into_owned());
    (MIN_GAIN * length(circuit, &order, &is_local) < length(circuit, usual, &is_local)).then_some(order)
}

/// Each piece in turn, from the node that a first search of it reaches last.
fn breadth_first(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let (mut searches, mut order) = (vec![0u8; neighbours.len()], Vec::new());
    for mut start in 0..neighbours.len() {
        let first = order.len();
        for search in searches[start]..2 {
            order.truncate(first);
            order.push(start);
            searches[start] = search + 1;
            let mut done = first;
            while let Some(&node) = order.get(done) {
                let is_new = |&&it: &&usize| std::mem::replace(&mut searches[it], search + 1) == search;
                order.extend(neighbours[node].iter().filter(is_new));
                (start, done) = (node, done + 1);
            }
        }
    }
    order
}

/// The levels that lie between a gate's first and last local argument, over all the local gates.
fn length(circuit: &Circuit, order: &[usize], is_local: &[bool]) -> usize {
    let (mut levels, mut length) = (vec![0; circuit.len()], 0);
    let inputs = order.iter().filter(|&&node| matches!(circuit.node(node), Node::Input(_)));
    inputs.enumerate().for_each(|(level, &node)| levels[node] = level);
    for gate in (0..circuit.len()).filter(|&it| is_local[it]) {
        let own =
            || circuit.arguments(gate).iter().filter(|it| is_local[it.node()]).map(|it| levels[it.node()]);
        if let Some((first, last)) = own().min().zip(own().max()) {
            (levels[gate], length) = (last, length + last - first);
        }
    }
    length
}

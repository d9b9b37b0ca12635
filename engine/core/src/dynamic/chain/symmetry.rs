//! Like parts of a system, which can trade places without changing what it does.
//!
//! Two children of a gate are paired off node by node, and the swap is then checked against the whole system. A state
//! is made canonical by sorting the like parts, the innermost first.

use super::key::Layout;
use crate::dynamic::System;
use crate::dynamic::groups::Sets;

/// A smaller standby block has few states anyway, and its members' shares of the downtime can be told apart.
const MIN_MERGED_MEMBERS: usize = 6;

/// For each of some like parts, its cells in a key, in corresponding order.
type Class = Vec<Vec<usize>>;

#[derive(Default)]
pub(super) struct Symmetry {
    classes: Vec<Class>,
    /// As in a chain.
    pub(super) unit_classes: Option<Vec<usize>>,
    order: Vec<usize>,
    sorted: Vec<u8>,
}

struct Finder<'a> {
    system: &'a System,
    shapes: Vec<u64>,
    /// By node, whether it must stay where it is.
    is_fixed: Vec<bool>,
}

impl Finder<'_> {
    fn ordered_children(&self, node: usize) -> Vec<usize> {
        let mut children: Vec<usize> = self.system.children(node).collect();
        if self.system.is_commutative(node) {
            children.sort_by_key(|&it| self.shapes[it]);
        }
        children
    }

    /// The pairs of nodes that trade places, if two children of `gate` can.
    fn swap(&self, gate: usize, first: [usize; 2]) -> Option<Vec<[usize; 2]>> {
        let system = self.system;
        let mut images: Vec<usize> = (0..system.nodes.len()).collect();
        let (mut pairs, mut waiting) = (Vec::new(), vec![first]);
        while let Some([a, b]) = waiting.pop() {
            if a == b || pairs.contains(&[a, b]) {
                continue;
            }
            let [one, other] = [a, b].map(|it| &system.nodes[it]);
            let are_alike = match (system.unit(a), system.unit(b)) {
                (Some(a), Some(b)) => system.units[a] == system.units[b],
                _ => one.rule == other.rule && system.edges(a).len() == system.edges(b).len(),
            };
            let is_free = |it: usize| images[it] == it && !self.is_fixed[it];
            if !are_alike || one.is_governed != other.is_governed || !is_free(a) || !is_free(b) {
                return None;
            }
            images.swap(a, b);
            pairs.push([a, b]);
            waiting.extend(
                self.ordered_children(a).into_iter().zip(self.ordered_children(b)).map(<[usize; 2]>::from),
            );
        }
        let is_kept = |node: usize| {
            let mut moved: Vec<usize> = system.children(node).map(|it| images[it]).collect();
            let mut wanted: Vec<usize> = system.children(images[node]).collect();
            if node == gate || system.is_commutative(node) {
                moved.sort_unstable();
                wanted.sort_unstable();
            }
            moved == wanted
        };
        (0..system.nodes.len()).all(is_kept).then_some(pairs)
    }

    /// The classes among a gate's children. Each part is the place of its child, and its nodes.
    fn classes(&self, gate: usize) -> Vec<Vec<(usize, Vec<usize>)>> {
        let children: Vec<usize> = self.system.children(gate).collect();
        let mut classes: Vec<Vec<(usize, Vec<usize>)>> = Vec::new();
        for (place, &child) in children.iter().enumerate() {
            let joined = classes.iter_mut().any(|class| {
                let first = children[class[0].0];
                let is_like = first != child && self.shapes[first] == self.shapes[child];
                let Some(pairs) = is_like.then(|| self.swap(gate, [first, child])).flatten() else {
                    return false;
                };
                let (own, image): (Vec<usize>, Vec<usize>) =
                    pairs.into_iter().map(<(usize, usize)>::from).unzip();
                if class.len() == 1 {
                    class[0].1.clone_from(&own);
                }
                let fits =
                    class[0].1 == own && !class.iter().flat_map(|it| &it.1).any(|it| image.contains(it));
                class.extend(fits.then_some((place, image)));
                fits
            });
            classes.extend((!joined).then(|| vec![(place, Vec::new())]));
        }
        classes.retain(|it| it.len() > 1);
        classes
    }
}

impl Symmetry {
    pub(super) fn none(system: &System) -> Self {
        Self { unit_classes: Some((0..system.units.len()).collect()), ..Self::default() }
    }

    pub(super) fn new(system: &System, layout: &Layout) -> Self {
        // Where two blocks can want one spare at once, their order decides, and a swap would change that.
        if system.has_races || system.has_repair() && system.nodes.iter().any(|it| it.is_shared) {
            return Self::none(system);
        }
        let mut finder =
            Finder { system, shapes: system.shapes(), is_fixed: vec![false; system.nodes.len()] };
        let linked = system.dependencies.iter().chain(&system.restrictions).flat_map(|it| &it.nodes);
        linked.chain(&system.signals).for_each(|&it| finder.is_fixed[it] = true);
        let (mut classes, mut sets, mut merges_members) = (Vec::new(), Sets::new(system.units.len()), false);
        for gate in 0..system.nodes.len() {
            let members = system.edges(gate).len();
            let is_block = system.is_standby(gate) && members >= MIN_MERGED_MEMBERS;
            if !is_block && !system.is_commutative(gate) {
                continue;
            }
            // Which member is called makes no difference only if all are alike.
            for class in finder.classes(gate).into_iter().filter(|it| !is_block || it.len() == members) {
                merges_members |= is_block;
                for (a, b) in class.iter().flat_map(|part| class[0].1.iter().zip(&part.1)) {
                    system.unit(*a).zip(system.unit(*b)).into_iter().for_each(|(a, b)| sets.join(a, b));
                }
                let cells = |(place, nodes): &(usize, Vec<usize>)| {
                    let memory = is_block.then(|| layout.cells(gate).start + 1 + place);
                    nodes.iter().flat_map(|&it| layout.cells(it)).chain(memory).collect()
                };
                classes.push(class.iter().map(cells).collect());
            }
        }
        let unit_classes =
            (!merges_members).then(|| (0..system.units.len()).map(|it| sets.find(it)).collect());
        Self { classes, unit_classes, ..Self::default() }
    }

    pub(super) fn sort(&mut self, key: &mut [u8]) {
        for class in &self.classes {
            let part = |place: usize| class[place].iter().map(|&cell| key[cell]);
            self.order.clear();
            self.order.extend(0..class.len());
            self.order.sort_by(|&a, &b| part(a).cmp(part(b)));
            self.sorted.clear();
            self.sorted.extend(self.order.iter().flat_map(|&it| part(it)));
            class.iter().flatten().zip(&self.sorted).for_each(|(&cell, &value)| key[cell] = value);
        }
    }
}

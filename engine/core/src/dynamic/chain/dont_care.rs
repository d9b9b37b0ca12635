//! Forgets what can no longer matter to the signals, so that states which differ only in that are one.
//!
//! A node is decided once it has failed for good, or can no longer fail. What only decided nodes read does not matter.

use super::key::{FAILED, FROZEN, Layout};
use crate::dynamic::System;
use crate::dynamic::logic::{IDLE, OUT_OF_TURN};
use crate::dynamic::state::State;
use crate::dynamic::system::Rule;

pub(super) struct DontCare {
    /// These are by node.
    lasts: Vec<bool>,
    is_immortal: Vec<bool>,
    /// It starts or takes something that others use too, and so matters even when nothing reads it.
    has_side_effects: Vec<bool>,
    triggers: Vec<Vec<usize>>,
    /// What matters whatever reads it.
    roots: Vec<usize>,
    is_safe: Vec<bool>,
    matters: Vec<bool>,
    waiting: Vec<usize>,
}

impl DontCare {
    pub(super) fn new(system: &System) -> Self {
        let count = system.nodes.len();
        let mut uses: Vec<usize> = (0..count).map(|it| system.parents(it).len()).collect();
        let links = system
            .dependencies
            .iter()
            .map(|it| &it.nodes[..1])
            .chain(system.restrictions.iter().map(|it| &it.nodes[..]));
        links.flatten().chain(&system.signals).for_each(|&it| uses[it] += 1);
        // A unit that keeps a crew busy or takes spares bears on their other users.
        let competing =
            (0..system.units.len()).filter(|&it| system.units[it].crew.or(system.units[it].shelf).is_some());
        let mut roots: Vec<usize> = competing.map(|it| system.unit_nodes[it]).collect();
        roots.iter().for_each(|&it| uses[it] += 1);

        let (mut feels_activity, mut has_side_effects) = (vec![false; count], vec![false; count]);
        for (node, own) in system.nodes.iter().enumerate() {
            let unit = system.unit(node).map(|it| &system.units[it]);
            feels_activity[node] = own.is_governed
                && (unit.is_some_and(|it| it.dormancy != 1.0 || it.fails_to_start.failed > 0.0)
                    || system.children(node).any(|it| feels_activity[it]));
            let is_felt = |it: usize| {
                system.nodes[it].is_shared || feels_activity[it] && (uses[it] > 1 || has_side_effects[it])
            };
            has_side_effects[node] =
                (system.is_standby(node) || own.is_governed) && system.children(node).any(is_felt);
        }
        roots.extend((0..count).filter(|&it| has_side_effects[it]));
        roots.extend(system.restrictions.iter().flat_map(|it| &it.nodes));
        let mut triggers = vec![Vec::new(); count];
        for link in &system.dependencies {
            link.nodes[1..].iter().for_each(|&it| triggers[it].push(link.nodes[0]));
        }
        Self {
            lasts: system.permanence(),
            is_immortal: (0..count)
                .map(|it| system.unit(it).is_some_and(|it| !system.is_mortal(it)))
                .collect(),
            has_side_effects,
            triggers,
            roots,
            is_safe: vec![false; count],
            matters: vec![false; count],
            waiting: Vec::new(),
        }
    }

    /// Whether a working node can no longer fail. Its children have been asked.
    fn is_safe(&self, system: &System, state: &State, node: usize) -> bool {
        let (memory, mut children) = (&state.memory[system.edges(node)], system.children(node));
        match system.nodes[node].rule {
            _ if state.nodes[node].is_frozen => true,
            Rule::Unit(_) => self.is_immortal[node],
            Rule::Count { min, .. } => children.filter(|&it| !self.is_safe[it]).count() < min as usize,
            Rule::InOrder => {
                self.lasts[node] && memory.contains(&OUT_OF_TURN) || children.any(|it| self.is_safe[it])
            }
            Rule::FailedFirst => self.lasts[node] && memory.iter().any(|&it| it != IDLE),
            Rule::Parity { .. } | Rule::Other(_) | Rule::Standby { .. } => false,
        }
    }

    /// `key` is that of `state`.
    pub(super) fn forget(&mut self, system: &System, layout: &Layout, state: &State, key: &mut [u8]) {
        for node in 0..system.nodes.len() {
            self.is_safe[node] = !state.nodes[node].is_failed && self.is_safe(system, state, node);
        }
        let is_decided = |node: usize| self.is_safe[node] || state.nodes[node].is_failed && self.lasts[node];
        // The work of crews and shelves is measured after the signals are decided too.
        let is_over = state.queues.is_empty() && system.signals.iter().all(|&it| is_decided(it));
        let is_open = |node: usize| !is_over && (self.has_side_effects[node] || !is_decided(node));
        self.matters.fill(false);
        self.waiting.extend(system.signals.iter().chain(self.roots.iter().filter(|_| !is_over)));
        while let Some(node) = self.waiting.pop() {
            if !std::mem::replace(&mut self.matters[node], true) && is_open(node) {
                self.waiting.extend(system.children(node).chain(self.triggers[node].iter().copied()));
            }
        }
        for node in (0..system.nodes.len()).filter(|&it| !self.matters[it] || !is_open(it)) {
            let cells = &mut key[layout.cells(node)];
            cells.fill(0);
            cells[0] = FROZEN | if self.matters[node] && self.is_safe[node] { 0 } else { FAILED };
        }
        if is_over {
            key[layout.cells(system.nodes.len() - 1).end..].fill(0);
        }
    }
}

//! The groups of elements that really interact, and the signals by which static logic reads them.
//!
//! A group's core is what lies under a dynamic gate or a coupling, or shares a crew or a shelf. A static gate that reads
//! one group and nothing else is counted to that group, as it adds no state and leaves fewer signals.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::model::{Definition, ElementId, Gate, Logic, Model};

const NONE: u32 = u32::MAX;

/// That any of some elements has failed, or all of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Signal {
    pub(crate) elements: Vec<ElementId>,
    pub(crate) needs_all: bool,
}

impl Signal {
    pub(crate) fn of(element: ElementId) -> Self {
        Self { elements: vec![element], needs_all: false }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Group {
    /// In order.
    pub(crate) core: Vec<ElementId>,
    pub(crate) signals: Vec<Signal>,
    /// The places of its couplings among the model's.
    pub(super) couplings: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Groups {
    pub(crate) all: Vec<Group>,
    /// By element. Empty for a static model.
    owners: Vec<u32>,
    /// By element: whether it is active only when a standby block says so.
    governed: Vec<bool>,
    /// By static gate and argument, the place of the signal that it reads, among those of the argument's group.
    pub(crate) readings: HashMap<(ElementId, ElementId), usize>,
}

/// Disjoint sets, each known by its lowest member.
pub(super) struct Sets(Vec<u32>);

impl Sets {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(super) fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

pub(super) fn gate(model: &Model, id: ElementId) -> Option<&Gate> {
    if let Definition::Gate(gate) = &model.element(id).definition { Some(gate) } else { None }
}

impl Groups {
    pub(crate) fn new(model: &Model) -> Self {
        let (dynamics, count) = (model.dynamics(), model.elements().len());
        let is_dynamic = |id| gate(model, id).is_some_and(|it| it.logic.is_dynamic());
        if dynamics.behaviours.is_empty()
            && dynamics.couplings.is_empty()
            && !model.elements().any(|it| is_dynamic(it.0))
        {
            return Self::default();
        }
        let (mut is_core, mut sets, mut first_users) =
            (vec![false; count], Sets::new(count), BTreeMap::new());
        for (id, it) in dynamics.behaviours.iter().filter(|it| it.1.changes_law()) {
            is_core[id.index()] = true;
            for resource in [(0, &it.crew), (1, &it.spare)].into_iter().filter(|it| it.1.is_some()) {
                sets.join(*first_users.entry(resource).or_insert(id.index()), id.index());
            }
        }
        for coupling in &dynamics.couplings {
            for id in &coupling.elements {
                is_core[id.index()] = true;
                sets.join(coupling.elements[0].index(), id.index());
            }
        }
        for id in (0..count as u32).rev().map(ElementId) {
            is_core[id.index()] |= is_dynamic(id);
            for argument in model.element(id).definition.arguments() {
                if is_core[id.index()] {
                    is_core[argument.index()] = true;
                    sets.join(id.index(), argument.index());
                }
            }
        }
        let mut groups = Self { owners: vec![NONE; count], governed: governed(model), ..Self::default() };
        for index in (0..count).filter(|&it| is_core[it]) {
            let first = sets.find(index);
            if first == index {
                groups.owners[index] = groups.all.len() as u32;
                groups.all.push(Group::default());
            }
            groups.owners[index] = groups.owners[first];
            groups.all[groups.owners[index] as usize].core.push(ElementId(index as u32));
        }
        for (place, coupling) in dynamics.couplings.iter().enumerate() {
            groups.all[groups.owners[coupling.elements[0].index()] as usize].couplings.push(place);
        }
        groups.find_signals(model);
        groups
    }

    fn find_signals(&mut self, model: &Model) {
        let mut known = BTreeMap::new();
        for (id, _) in model.elements() {
            let Some(Gate { logic, arguments }) = gate(model, id).filter(|_| self.of(id).is_none()) else {
                continue;
            };
            let mut read: Vec<_> = arguments.iter().filter_map(|&it| Some((self.of(it)?, it))).collect();
            let is_pure = read.len() == arguments.len() && model.no_process(id).is_none();
            read.sort_unstable();
            read.dedup();
            if is_pure && read.len() > 1 && read[0].0 == read[read.len() - 1].0 {
                self.owners[id.index()] = read[0].0 as u32;
                continue;
            }
            let merges = logic.fails_with_any() || matches!(logic, Logic::And | Logic::Parallel);
            for together in read.chunk_by(|a, b| merges && a.0 == b.0) {
                let elements: Vec<_> = together.iter().map(|it| it.1).collect();
                let signal = Signal { needs_all: elements.len() > 1 && !logic.fails_with_any(), elements };
                let signals = &mut self.all[together[0].0].signals;
                let place = *known.entry(signal).or_insert_with_key(|signal| {
                    signals.push(signal.clone());
                    signals.len() - 1
                });
                self.readings.extend(together.iter().map(|it| ((id, it.1), place)));
            }
        }
    }

    /// The group whose state alone decides that of the element.
    pub(crate) fn of(&self, id: ElementId) -> Option<usize> {
        self.owners.get(id.index()).filter(|&&it| it != NONE).map(|&it| it as usize)
    }

    pub(super) fn is_governed(&self, id: ElementId) -> bool {
        self.governed.get(id.index()).is_some_and(|&it| it)
    }

    /// What `output` is the `or` of, in parts that share no component and no group.
    pub(crate) fn series_parts(&self, model: &Model, output: ElementId) -> Vec<Signal> {
        let (mut terms, mut waiting, mut seen) = (Vec::new(), vec![output], foldhash::HashSet::default());
        while let Some(id) = waiting.pop() {
            match gate(model, id).filter(|it| it.logic.fails_with_any()) {
                Some(gate) => waiting.extend(gate.arguments.iter().rev().filter(|&&it| seen.insert(it))),
                None => terms.push(id),
            }
        }
        let (mut sets, mut first_users) = (Sets::new(terms.len()), HashMap::default());
        for (place, &term) in terms.iter().enumerate() {
            waiting.push(term);
            while let Some(id) = waiting.pop() {
                let group = self.of(id);
                match first_users.insert(group.map_or(id, |it| self.all[it].core[0]), place) {
                    Some(other) => sets.join(other, place),
                    None if group.is_none() => waiting.extend(model.element(id).definition.arguments()),
                    None => {}
                }
            }
        }
        let mut parts: BTreeMap<usize, Vec<ElementId>> = BTreeMap::new();
        terms
            .into_iter()
            .enumerate()
            .for_each(|(place, id)| parts.entry(sets.find(place)).or_default().push(id));
        parts.into_values().map(|elements| Signal { elements, needs_all: false }).collect()
    }
}

/// What lies under a standby block is governed, unless logic that always runs needs it too. A block's own member
/// obeys the block whatever else reads it, but a dynamic fault tree makes no such exception.
fn governed(model: &Model) -> Vec<bool> {
    let count = model.elements().len();
    let (mut may_wait, mut is_member, mut is_needed) =
        (vec![false; count], vec![false; count], vec![false; count]);
    let mut is_output = vec![false; count];
    model.outputs().iter().for_each(|it| is_output[it.index()] = true);
    for index in (0..count).rev() {
        is_needed[index] = (is_needed[index] || is_output[index] && !may_wait[index]) && !is_member[index];
        let Some(Gate { logic, arguments }) = gate(model, ElementId(index as u32)) else { continue };
        for argument in arguments.iter().map(|it| it.index()) {
            may_wait[argument] |= may_wait[index] || logic.need().is_some();
            is_member[argument] |= matches!(logic, Logic::Standby(_));
            is_needed[argument] |= is_needed[index] && logic.need().is_none();
        }
    }
    may_wait.into_iter().zip(is_needed).map(|(may_wait, is_needed)| may_wait && !is_needed).collect()
}

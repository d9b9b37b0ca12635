//! The next-state generator's gates: how a failure or a repair passes upward, and how a standby block calls its members.
//!
//! The lowest gate that is waiting goes first. So a gate sees all that one event does to its children as
//! simultaneous, and no parent sees a standby block between the loss of one member and the start of the next.

use super::state::{Driver, Mode, State};
use super::system::{Rule, System};
use crate::model::Logic;

/// What a gate remembers of a child. For a standby block that is whether it waits, runs, or has failed and is still
/// active. For an order it is whether it works, has failed in its turn, or has failed out of turn.
pub(super) const IDLE: u8 = 0;
pub(super) const RUNS: u8 = 1;
const STILL_ACTIVE: u8 = 2;
const IN_TURN: u8 = 1;
pub(super) const OUT_OF_TURN: u8 = 2;

impl State {
    #[inline]
    pub(super) fn set_failed(&mut self, system: &System, node: usize, is_failed: bool) {
        if self.nodes[node].is_failed != is_failed {
            self.flip(system, node);
            if is_failed && system.nodes[node].is_trigger {
                self.triggered.push(node);
            }
        }
    }

    #[inline]
    fn flip(&mut self, system: &System, node: usize) {
        self.nodes[node].is_failed ^= true;
        let step = if self.nodes[node].is_failed { 1 } else { -1 };
        for (parent, _) in system.parents(node) {
            let own = &mut self.nodes[parent];
            own.failed_children = own.failed_children.wrapping_add_signed(step);
            if let Rule::Count { min, max } = system.nodes[parent].rule
                && (min <= own.failed_children && own.failed_children <= max) == own.is_failed
            {
                continue;
            }
            let parent = parent as u32;
            if self.pending.last().is_none_or(|&it| it > parent) {
                self.pending.push(parent);
            } else if let Err(place) = self.pending.binary_search_by(|it| parent.cmp(it)) {
                self.pending.insert(place, parent);
            }
        }
    }

    #[inline]
    pub(super) fn settle_gates(&mut self, system: &System, driver: &mut impl Driver) {
        while let Some(node) = self.pending.pop().map(|it| it as usize) {
            let is_failed = match system.nodes[node].rule {
                _ if self.nodes[node].is_frozen => continue,
                Rule::Standby { need, keeps_active } => {
                    self.call_members(system, node, need, keeps_active, driver)
                }
                Rule::InOrder => self.note_order(system, node),
                Rule::FailedFirst => self.note_first(system, node),
                _ => self.verdict(system, node),
            };
            self.set_failed(system, node, is_failed);
        }
    }

    /// Of a static gate. A dynamic one that has failed is taken to recover with any child that it needs.
    #[inline]
    fn verdict(&self, system: &System, node: usize) -> bool {
        let own = self.nodes[node];
        match &system.nodes[node].rule {
            Rule::Count { min, max } => *min <= own.failed_children && own.failed_children <= *max,
            Rule::Unit(_) => own.is_failed,
            Rule::Parity { is_odd } => (own.failed_children % 2 == 1) == *is_odd,
            Rule::Other(logic) => self.other_verdict(system, node, logic),
            Rule::Standby { need, .. } => {
                let serves = |&edge: &usize| self.memory[edge] == RUNS || self.is_ready(system, edge);
                own.is_failed && system.edges(node).filter(serves).count() < *need as usize
            }
            Rule::InOrder => own.is_failed && own.failed_children as usize == system.edges(node).len(),
            Rule::FailedFirst => own.is_failed && self.child_failed(system, system.edges(node).start),
        }
    }

    #[inline(never)]
    fn other_verdict(&self, system: &System, node: usize, logic: &Logic) -> bool {
        let first = system.edges(node).start;
        let failed = |place: usize| self.child_failed(system, first + place);
        let sets = |sizes: &[u32]| {
            let ranges =
                sizes.iter().scan(0, |end, &size| Some(std::mem::replace(end, *end + size as usize)..*end));
            ranges.collect::<Vec<_>>().into_iter()
        };
        match logic {
            Logic::Imply => !failed(0) || failed(1),
            Logic::Paths(sizes) => sets(sizes).all(|mut path| path.any(failed)),
            Logic::Cuts(sizes) => sets(sizes).any(|mut cut| cut.all(failed)),
            Logic::Diagram(graph) => !graph.connects(|vertex| !failed(vertex)),
            _ => unreachable!("a system has a rule for all other logic"),
        }
    }

    #[inline]
    fn child_failed(&self, system: &System, edge: usize) -> bool {
        self.nodes[system.children[edge] as usize].is_failed
    }

    /// Whether a member works, and runs in no block.
    #[inline]
    fn is_ready(&self, system: &System, edge: usize) -> bool {
        let member = system.children[edge] as usize;
        let runs_in = |(block, edge): (usize, usize)| system.is_standby(block) && self.memory[edge] == RUNS;
        !self.nodes[member].is_failed
            && self.memory[edge] != RUNS
            && !(system.nodes[member].is_shared && system.parents(member).any(runs_in))
    }

    /// Returns whether the block is short of members.
    #[inline]
    fn call_members(
        &mut self,
        system: &System,
        block: usize,
        need: u32,
        keeps_active: bool,
        driver: &mut impl Driver,
    ) -> bool {
        // A block that was short can only have got a member back from repair, which then runs for certain.
        let (may_fail_to_start, is_active) = (!self.nodes[block].is_failed, self.nodes[block].activity > 0);
        let mut running = 0;
        for edge in system.edges(block) {
            match (self.memory[edge], self.child_failed(system, edge)) {
                (RUNS, false) => running += 1,
                (RUNS, true) if keeps_active => self.memory[edge] = STILL_ACTIVE,
                (RUNS, true) | (STILL_ACTIVE, false) => {
                    self.memory[edge] = IDLE;
                    if is_active {
                        self.pass_activity(system, edge, false, false, driver);
                    }
                }
                _ => {}
            }
        }
        for edge in system.edges(block) {
            if running < need && self.is_ready(system, edge) {
                (self.memory[edge], running) = (RUNS, running + 1);
                if is_active {
                    self.pass_activity(system, edge, true, may_fail_to_start, driver);
                }
            }
        }
        running < need
    }

    /// Whether an active gate keeps this child active.
    #[inline]
    pub(super) fn keeps_active(&self, system: &System, gate: usize, edge: usize) -> bool {
        let child = &system.nodes[system.children[edge] as usize];
        child.is_governed
            && match system.is_standby(gate) {
                true => self.memory[edge] != IDLE,
                false => system.nodes[gate].is_governed && !child.is_member,
            }
    }

    /// Starts or stops the member at the end of `edge`, with all that only it keeps active.
    #[inline]
    fn pass_activity(
        &mut self,
        system: &System,
        edge: usize,
        starts: bool,
        may_fail: bool,
        driver: &mut impl Driver,
    ) {
        let mut next = Some(system.children[edge] as usize).filter(|&it| system.nodes[it].is_governed);
        while let Some(node) = next {
            let own = &mut self.nodes[node];
            own.activity = own.activity.wrapping_add_signed(if starts { 1 } else { -1 });
            match system.unit(node) {
                _ if own.activity != u32::from(starts) => {}
                Some(unit) if own.mode == Mode::Working && !own.is_frozen => {
                    let chance = system.units[unit].fails_to_start;
                    if may_fail && chance.as_certain().unwrap_or_else(|| driver.chance(chance)) {
                        self.fail(system, unit, driver);
                    } else {
                        driver.changed_speed(unit, self.speed(system, unit));
                    }
                }
                Some(_) => {}
                None => {
                    for edge in system.edges(node).rev() {
                        if self.keeps_active(system, node, edge) {
                            self.scratch.push(system.children[edge] as usize);
                        }
                    }
                }
            }
            next = self.scratch.pop();
        }
    }

    fn note_order(&mut self, system: &System, gate: usize) -> bool {
        let (mut is_turn, mut are_all_in_turn) = (true, true);
        for edge in system.edges(gate) {
            let is_failed = self.child_failed(system, edge);
            self.memory[edge] = match self.memory[edge] {
                _ if !is_failed => IDLE,
                IDLE | IN_TURN if is_turn => IN_TURN,
                _ => OUT_OF_TURN,
            };
            (is_turn, are_all_in_turn) = (is_failed, are_all_in_turn && self.memory[edge] == IN_TURN);
        }
        are_all_in_turn
    }

    fn note_first(&mut self, system: &System, gate: usize) -> bool {
        let edges = system.edges(gate);
        let (first, others) = (edges.start, edges.start + 1..edges.end);
        self.memory[first] = match self.memory[first] {
            _ if !self.child_failed(system, first) => IDLE,
            IDLE if self.memory[others.clone()].iter().all(|&it| it == IDLE) => IN_TURN,
            IDLE => OUT_OF_TURN,
            known => known,
        };
        for edge in others {
            self.memory[edge] = if self.child_failed(system, edge) { OUT_OF_TURN } else { IDLE };
        }
        self.memory[first] == IN_TURN
    }

    /// The pattern if this failed unit alone were working. The state is left as it was.
    pub(super) fn pattern_if_restored(&mut self, system: &System, unit: usize) -> u32 {
        let mut next = Some(system.unit_nodes[unit]);
        while let Some(node) = next {
            if self.scratch.is_empty()
                || !self.nodes[node].is_frozen && self.verdict(system, node) != self.nodes[node].is_failed
            {
                self.flip(system, node);
                self.scratch.push(node);
            }
            next = self.pending.pop().map(|it| it as usize);
        }
        let pattern = self.pattern(system);
        while let Some(node) = self.scratch.pop() {
            self.flip(system, node);
        }
        self.pending.clear();
        pattern
    }
}

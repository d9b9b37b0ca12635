//! The next-state generator: what an event does to the units, the crews and the shelves.
//!
//! It knows no clock. A [`Driver`] decides each chance, and is told what starts and stops.

use super::system::{Link, System};
use crate::base::Probability;
use crate::model::{CouplingRule, TimeLaw};

/// Each holds the place of a unit, a shelf or an inspection in its system.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    /// A phase of the unit's life ends. With the last it fails.
    Wear(usize),
    /// It reaches the age of its planned replacement.
    Replace(usize),
    /// Its repair or replacement ends, or it is seen to be as new.
    Restore(usize),
    Delivery(usize),
    /// A stage of the time between two inspections ends.
    Inspection(usize),
    /// It is seen to have failed.
    Fail(usize),
}

/// What has been seen of a real plant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Observation {
    /// A unit that is seen to fail stays failed until more is said of it.
    Event(Event),
    /// From here on nothing more is known of this failed unit, so its repair may end.
    Unwatched(usize),
}

pub(super) trait Driver {
    fn chance(&mut self, probability: Probability) -> bool;
    /// The unit is new, and ages at this speed.
    fn renewed(&mut self, _unit: usize, _speed: f64) {}
    /// It has worn, and still works.
    fn survived(&mut self, _unit: usize) {}
    fn changed_speed(&mut self, _unit: usize, _speed: f64) {}
    fn stopped(&mut self, _unit: usize) {}
    /// Its repair or replacement begins.
    fn began(&mut self, _unit: usize, _takes: TimeLaw, _crew: Option<usize>) {}
    fn ordered(&mut self, _shelf: usize, _became_empty: bool) {}
    fn refilled(&mut self, _shelf: usize) {}
}

/// For a trial run in which nothing goes wrong by chance.
pub(super) struct Lucky;

impl Driver for Lucky {
    fn chance(&mut self, _: Probability) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mode {
    #[default]
    Working,
    AwaitsSpare,
    AwaitsCrew,
    InRepair,
    InReplacement,
    /// Down, with nothing under way.
    Out,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct NodeState {
    pub(super) is_failed: bool,
    /// Set by a chain on what can no longer change, or no longer matters.
    pub(super) is_frozen: bool,
    /// These two are for a unit.
    pub(super) mode: Mode,
    pub(super) phase: u8,
    pub(super) failed_children: u32,
    /// The parents that keep it active.
    pub(super) activity: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub(super) nodes: Vec<NodeState>,
    /// By edge, what a dynamic gate remembers of that child.
    pub(super) memory: Vec<u8>,
    /// The units that wait for each crew, and then for each shelf. The first is served first.
    pub(super) queues: Vec<Vec<usize>>,
    /// By crew.
    pub(super) busy: Vec<u32>,
    /// By shelf, the orders that have not arrived.
    pub(super) orders: Vec<u32>,
    /// By inspection.
    pub(super) stages: Vec<u8>,
    /// Gates to be looked at, the lowest last.
    pub(super) pending: Vec<u32>,
    /// Triggers that have just failed.
    pub(super) triggered: Vec<usize>,
    pub(super) scratch: Vec<usize>,
}

impl State {
    pub(super) fn new(system: &System) -> Self {
        let node = |it: &super::system::Node| NodeState {
            activity: u32::from(!it.is_governed),
            ..NodeState::default()
        };
        let mut state = Self {
            nodes: system.nodes.iter().map(node).collect(),
            memory: vec![0; system.children.len()],
            queues: vec![Vec::new(); system.crews.len() + system.shelves.len()],
            busy: vec![0; system.crews.len()],
            orders: vec![0; system.shelves.len()],
            stages: vec![0; system.inspections.len()],
            pending: (0..system.nodes.len() as u32).rev().collect(),
            ..Self::default()
        };
        state.settle_gates(system, &mut Lucky);
        state
    }

    /// Like `clone_from`, with no allocation.
    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.nodes.copy_from_slice(&other.nodes);
        self.memory.copy_from_slice(&other.memory);
        if !self.queues.is_empty() {
            self.queues.clone_from(&other.queues);
            self.busy.copy_from_slice(&other.busy);
            self.orders.copy_from_slice(&other.orders);
        }
        if self.stages.len() + self.triggered.len() + other.triggered.len() > 0 {
            self.stages.copy_from_slice(&other.stages);
            self.triggered.clone_from(&other.triggered);
        }
    }

    /// Draws the units that are failed at time 0. `chance` is given each that may be, with its probability.
    pub(super) fn start<D: Driver>(
        &mut self,
        system: &System,
        driver: &mut D,
        mut chance: impl FnMut(&mut D, usize, Probability) -> bool,
    ) {
        for (unit, it) in system.units.iter().enumerate().filter(|it| it.1.initial.failed > 0.0) {
            if chance(driver, unit, it.initial) && self.may_fail(system, unit) {
                self.fail(system, unit, driver);
                // A restriction is checked against logic that has settled.
                if !system.restrictions.is_empty() {
                    self.settle_gates(system, driver);
                }
            }
        }
        self.settle(system, driver);
    }

    #[inline]
    pub(super) fn unit(&self, system: &System, unit: usize) -> NodeState {
        self.nodes[system.unit_nodes[unit]]
    }

    /// How fast a working unit ages.
    #[inline]
    pub(super) fn speed(&self, system: &System, unit: usize) -> f64 {
        if self.unit(system, unit).activity > 0 { 1.0 } else { system.units[unit].dormancy }
    }

    #[inline]
    pub(super) fn pattern(&self, system: &System) -> u32 {
        system.signals.iter().rev().fold(0, |all, &it| all << 1 | u32::from(self.nodes[it].is_failed))
    }

    pub(super) fn is_empty(&self, system: &System, shelf: usize) -> bool {
        self.orders[shelf] >= system.shelves[shelf].stock
    }

    #[inline]
    pub(super) fn apply(&mut self, system: &System, event: Event, driver: &mut impl Driver) {
        match event {
            Event::Wear(unit) => {
                let node = system.unit_nodes[unit];
                if self.nodes[node].phase + 1 < system.units[unit].phases {
                    self.nodes[node].phase += 1;
                    driver.survived(unit);
                } else if self.may_fail(system, unit) {
                    self.fail(system, unit, driver);
                } else {
                    driver.survived(unit);
                }
            }
            Event::Restore(unit) => {
                self.end_work(system, unit, driver);
                self.renew(system, unit, driver);
            }
            Event::Replace(unit) => {
                self.stop(system, unit, Mode::InReplacement, driver);
                system.units[unit].replacement.iter().for_each(|it| driver.began(unit, it.takes, None));
            }
            Event::Delivery(shelf) => self.deliver(system, shelf, driver),
            Event::Inspection(place) => self.inspect(system, place, driver),
            Event::Fail(unit) if self.unit(system, unit).mode == Mode::Working => {
                self.fail(system, unit, driver)
            }
            Event::Fail(_) => {}
        }
        self.settle(system, driver);
    }

    /// Failures pass through the gates at once. Then dependent units fail, one at a time.
    #[inline]
    fn settle(&mut self, system: &System, driver: &mut impl Driver) {
        self.settle_gates(system, driver);
        if !self.triggered.is_empty() {
            self.fail_dependents(system, driver);
        }
    }

    #[inline(never)]
    fn fail_dependents(&mut self, system: &System, driver: &mut impl Driver) {
        while !self.triggered.is_empty() {
            let triggered = std::mem::take(&mut self.triggered);
            for Link { rule, nodes } in
                system.dependencies.iter().filter(|it| triggered.contains(&it.nodes[0]))
            {
                let CouplingRule::Dependency { probability } = *rule else { continue };
                let can_fail =
                    |state: &Self, node: usize| !state.nodes[node].is_failed && !state.nodes[node].is_frozen;
                let chance = Probability::of_failure(probability).unwrap_or(Probability::FAILED);
                if !nodes[1..].iter().any(|&it| can_fail(self, it))
                    || !chance.as_certain().unwrap_or_else(|| driver.chance(chance))
                {
                    continue;
                }
                for (&node, unit) in nodes[1..].iter().filter_map(|it| Some((it, system.unit(*it)?))) {
                    if can_fail(self, node) && self.may_fail(system, unit) {
                        self.fail(system, unit, driver);
                        self.settle_gates(system, driver);
                    }
                }
            }
        }
    }

    #[inline]
    fn may_fail(&self, system: &System, unit: usize) -> bool {
        !system.nodes[system.unit_nodes[unit]].is_restricted || self.keeps_restrictions(system, unit)
    }

    #[inline(never)]
    fn keeps_restrictions(&self, system: &System, unit: usize) -> bool {
        let mut after = self.clone();
        after.fail(system, unit, &mut Lucky);
        after.settle_gates(system, &mut Lucky);
        let is_failed = |node: &usize| after.nodes[*node].is_failed;
        let is_new = |node: &usize| is_failed(node) && !self.nodes[*node].is_failed;
        !system.restrictions.iter().any(|Link { rule, nodes }| match rule {
            CouplingRule::Sequence => nodes.windows(2).any(|pair| is_new(&pair[1]) && !is_failed(&pair[0])),
            _ => nodes.iter().any(is_new) && nodes.iter().filter(|it| is_failed(it)).count() > 1,
        })
    }

    #[inline]
    fn stop(&mut self, system: &System, unit: usize, mode: Mode, driver: &mut impl Driver) {
        let node = system.unit_nodes[unit];
        (self.nodes[node].mode, self.nodes[node].phase) = (mode, 0);
        driver.stopped(unit);
        self.set_failed(system, node, true);
    }

    #[inline]
    fn renew(&mut self, system: &System, unit: usize, driver: &mut impl Driver) {
        let node = system.unit_nodes[unit];
        (self.nodes[node].mode, self.nodes[node].phase) = (Mode::Working, 0);
        driver.renewed(unit, self.speed(system, unit));
        self.set_failed(system, node, false);
    }

    /// The gates above it are left to settle.
    #[inline]
    pub(super) fn fail(&mut self, system: &System, unit: usize, driver: &mut impl Driver) {
        self.stop(system, unit, Mode::Out, driver);
        if let Some(shelf) = system.units[unit].shelf {
            let was_empty = self.is_empty(system, shelf);
            self.orders[shelf] += 1;
            driver.ordered(shelf, !was_empty && self.is_empty(system, shelf));
            if was_empty {
                return self.enqueue(system, unit, system.crews.len() + shelf, Mode::AwaitsSpare);
            }
        }
        self.seek_repair(system, unit, driver);
    }

    #[inline]
    fn seek_repair(&mut self, system: &System, unit: usize, driver: &mut impl Driver) {
        let own = &system.units[unit];
        let Some(takes) = own.repair else { return };
        match own.crew {
            Some(crew) if self.busy[crew] == system.crews[crew].size => {
                return self.enqueue(system, unit, crew, Mode::AwaitsCrew);
            }
            Some(crew) => self.busy[crew] += 1,
            None => {}
        }
        self.nodes[system.unit_nodes[unit]].mode = Mode::InRepair;
        driver.began(unit, takes, own.crew);
    }

    fn enqueue(&mut self, system: &System, unit: usize, queue: usize, mode: Mode) {
        let (queue, priority) = (&mut self.queues[queue], system.units[unit].priority);
        queue.insert(queue.partition_point(|&it| system.units[it].priority >= priority), unit);
        self.nodes[system.unit_nodes[unit]].mode = mode;
    }

    #[inline]
    fn serve(&mut self, system: &System, queue: usize, driver: &mut impl Driver) {
        if !self.queues[queue].is_empty() {
            let next = self.queues[queue].remove(0);
            self.seek_repair(system, next, driver);
        }
    }

    /// Frees its member of the crew, or its place in a queue.
    #[inline]
    fn end_work(&mut self, system: &System, unit: usize, driver: &mut impl Driver) {
        let own = &system.units[unit];
        match (self.unit(system, unit).mode, own.crew, own.shelf) {
            (Mode::InRepair, Some(crew), _) => {
                self.busy[crew] -= 1;
                self.serve(system, crew, driver);
            }
            (Mode::AwaitsCrew, Some(crew), _) => self.queues[crew].retain(|&it| it != unit),
            (Mode::AwaitsSpare, _, Some(shelf)) => {
                self.queues[system.crews.len() + shelf].retain(|&it| it != unit);
                self.orders[shelf] -= 1;
            }
            _ => {}
        }
    }

    fn deliver(&mut self, system: &System, shelf: usize, driver: &mut impl Driver) {
        self.orders[shelf] -= 1;
        if self.orders[shelf] + 1 == system.shelves[shelf].stock {
            driver.refilled(shelf);
        }
        self.serve(system, system.crews.len() + shelf, driver);
    }

    fn inspect(&mut self, system: &System, place: usize, driver: &mut impl Driver) {
        let Link { rule: CouplingRule::Inspection { phases, .. }, nodes } = &system.inspections[place] else {
            return;
        };
        self.stages[place] = (self.stages[place] + 1) % *phases as u8;
        for (&node, unit) in nodes.iter().filter_map(|it| Some((it, system.unit(*it)?))) {
            let own = self.nodes[node];
            let is_found = own.mode == Mode::Out || own.phase >= system.units[unit].threshold.max(1);
            if self.stages[place] == 0 && is_found && !own.is_frozen {
                self.renew(system, unit, driver);
            }
        }
    }
}

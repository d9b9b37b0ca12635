//! What makes components depend on each other or on their past: standby, crews, spares, renewal and dependencies.

use std::collections::BTreeMap;

use super::{Definition, ElementId, Law, Model, ModelBuilder, Position, TimeLaw};
use crate::base::Probability;

/// What a component does besides following its law.
#[derive(Clone, Debug, PartialEq)]
pub struct Behaviour {
    /// For a law that has no repair rate of its own.
    pub repair_time: Option<TimeLaw>,
    pub crew: Option<String>,
    /// The higher is served first, by a crew and from a shelf.
    pub priority: i32,
    /// The shelf that each repair takes a part from.
    pub spare: Option<String>,
    pub replacement: Option<Replacement>,
    /// How fast it ages while it waits, as a share of how fast it ages at work.
    pub dormancy: f64,
    pub fails_to_start: f64,
    /// It fails after this many stages of wear, each of which ends at the law's rate.
    pub phases: u32,
    /// An inspection finds the wear once this many stages have ended.
    pub threshold: u32,
}

impl Default for Behaviour {
    fn default() -> Self {
        Self {
            repair_time: None,
            crew: None,
            priority: 0,
            spare: None,
            replacement: None,
            dormancy: 0.0,
            fails_to_start: 0.0,
            phases: 1,
            threshold: 1,
        }
    }
}

impl Behaviour {
    /// Whether the component departs from its law even outside a standby block.
    pub(crate) fn changes_law(&self) -> bool {
        self.repair_time.is_some()
            || self.crew.is_some()
            || self.spare.is_some()
            || self.replacement.is_some()
            || self.phases > 1
    }
}

/// A planned renewal, during which the component is down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Replacement {
    /// In hours.
    pub at_age: f64,
    pub takes: TimeLaw,
}

#[derive(Clone, Debug)]
pub struct Crew {
    pub name: String,
    pub size: u32,
    pub at: Position,
}

#[derive(Clone, Debug)]
pub struct Shelf {
    pub name: String,
    pub stock: u32,
    pub lead_time: TimeLaw,
    pub at: Position,
}

/// A rule over elements that has no state of its own for a gate to read.
#[derive(Clone, Debug)]
pub struct Coupling {
    pub name: String,
    pub rule: CouplingRule,
    pub elements: Vec<ElementId>,
    pub at: Position,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CouplingRule {
    /// When the first element fails, so do all the others with this probability. Those are components.
    Dependency { probability: f64 },
    /// Each element can fail only once the one before it has.
    Sequence,
    /// At most one of the elements can be failed.
    Exclusion,
    /// At intervals of `phases` exponential stages, each component that has failed or shows wear is made new.
    Inspection { phases: u32, rate: f64 },
}

#[derive(Debug, Default)]
pub(crate) struct Dynamics {
    pub(crate) behaviours: BTreeMap<ElementId, Behaviour>,
    /// By name, once the model is frozen.
    pub(crate) crews: Vec<Crew>,
    pub(crate) shelves: Vec<Shelf>,
    /// In the order in which they were written, which settles what happens at one instant.
    pub(crate) couplings: Vec<Coupling>,
    /// Whether that order, or the order of the blocks, may change a result.
    pub(crate) has_races: bool,
}

impl Dynamics {
    pub(crate) fn crew(&self, name: &str) -> Option<usize> {
        self.crews.binary_search_by(|it| it.name.as_str().cmp(name)).ok()
    }

    pub(crate) fn shelf(&self, name: &str) -> Option<usize> {
        self.shelves.binary_search_by(|it| it.name.as_str().cmp(name)).ok()
    }

    pub(super) fn renumbered(mut self, new_ids: &[ElementId]) -> Self {
        self.behaviours = self.behaviours.into_iter().map(|(id, it)| (new_ids[id.index()], it)).collect();
        self.couplings.iter_mut().flat_map(|it| &mut it.elements).for_each(|id| *id = new_ids[id.index()]);
        self.crews.sort_by(|a, b| a.name.cmp(&b.name));
        self.shelves.sort_by(|a, b| a.name.cmp(&b.name));
        self
    }
}

/// A law as a course of events.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Process {
    /// At time 0.
    pub(crate) initial: Probability,
    /// None if it never fails by itself.
    pub(crate) life: Option<TimeLaw>,
    /// The age before which it cannot fail.
    pub(crate) location: f64,
    pub(crate) repair: Option<TimeLaw>,
}

impl Law {
    /// None for a law that gives a probability at each time, and does not say when failures and repairs happen.
    pub(crate) fn process(&self) -> Option<Process> {
        let exponential = |rate: f64| (rate > 0.0).then_some(TimeLaw::Exponential { rate });
        let new = Process { initial: Probability::WORKING, life: None, location: 0.0, repair: None };
        Some(match *self.point() {
            Self::Exponential { failure_rate } => Process { life: exponential(failure_rate), ..new },
            Self::Weibull { scale, shape, location } => {
                Process { life: Some(TimeLaw::Weibull { scale, shape }), location, ..new }
            }
            Self::Lognormal(it) if it.hazard_share == 1.0 => {
                Process { life: Some(TimeLaw::Lognormal { median: it.median, sigma: it.sigma }), ..new }
            }
            Self::Repairable { failure_rate, repair_rate, on_demand } => Process {
                initial: Probability::of_failure(on_demand).ok()?,
                life: exponential(failure_rate),
                repair: exponential(repair_rate),
                ..new
            },
            ref law if !law.depends_on_time() => Process { initial: law.at(0.0).ok()?, ..new },
            _ => return None,
        })
    }
}

impl Model {
    pub(crate) fn dynamics(&self) -> &Dynamics {
        &self.dynamics
    }

    /// Of a component, with the repair time that its behaviour gives it.
    pub(crate) fn process(&self, component: ElementId) -> Option<Process> {
        let Definition::Component(law) = &self.element(component).definition else { return None };
        let own = self.dynamics.behaviours.get(&component).and_then(|it| it.repair_time);
        law.process().map(|it| Process { repair: it.repair.or(own), ..it })
    }
}

/// Names and numbers are checked when the model is finished, so these may come in any order.
impl ModelBuilder {
    pub fn set_behaviour(&mut self, component: ElementId, behaviour: Behaviour) {
        if behaviour != Behaviour::default() {
            self.dynamics.behaviours.insert(component, behaviour);
        }
    }

    pub fn add_crew(&mut self, crew: Crew) {
        self.dynamics.crews.push(crew);
    }

    pub fn add_shelf(&mut self, shelf: Shelf) {
        self.dynamics.shelves.push(shelf);
    }

    pub fn add_coupling(&mut self, coupling: Coupling) {
        self.dynamics.couplings.push(coupling);
    }
}

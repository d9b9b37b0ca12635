//! What the user said: components with their laws, logic and outputs. Checked once, then frozen.

mod builder;
mod capacity;
mod cautions;
mod checks;
mod common_cause;
mod course;
mod deviate;
mod dynamic_checks;
mod dynamics;
mod enclosure;
mod event_tree;
mod evidence;
mod expression;
mod fingerprint;
pub(crate) mod graph;
mod group_law;
mod items;
mod law;
mod logic;
mod lognormal;
mod lookup;
mod names;
mod network;
mod operator;
mod order;
mod periodic_test;
mod races;
mod rate_split;
mod test_schedule;
mod thresholds;
mod time_law;
mod totals;
mod underflow;

use std::collections::BTreeMap;

pub use builder::{ModelBuilder, check_name};
pub use capacity::{Degradation, Flow, Profile};
pub use common_cause::{CommonCause, Factors, Split};
pub(crate) use course::InstantSearch;
pub(crate) use deviate::Deviate;
pub use dynamic_checks::MAX_PHASES;
pub(crate) use dynamics::Dynamics;
pub use dynamics::{Behaviour, Coupling, CouplingRule, Crew, Replacement, Shelf};
pub use event_tree::Sequence;
pub use evidence::{Evidence, History, Prior};
pub(crate) use expression::Term;
pub use expression::{Expression, Flaw, TermId, Terms};
pub use group_law::GroupLaw;
pub(crate) use group_law::{GroupTraits, SolvedGroup};
pub use items::{Effect, Item, Phase, Switches};
pub use law::Law;
pub(crate) use law::Time;
pub use logic::{Gate, Logic, Vertex};
pub use lognormal::Lognormal;
pub use network::{Link, Network, NetworkNode, Terminals};
pub use operator::{Number, Operator};
pub use periodic_test::PeriodicTest;
pub use thresholds::Thresholds;
pub use time_law::TimeLaw;
pub use totals::{MAX_TOTALS, Response, Total};

use crate::base::text::{quote, suggest};
use crate::base::{Diagnostic, Error, Result};
use names::Names;

/// The most elements, named or not, that one model may have.
pub const MAX_ELEMENTS: usize = 20_000_000;
/// The longest name, in bytes.
pub const MAX_NAME_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ElementId(pub(crate) u32);

impl ElementId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A place in a source file. The default is no place, as for a model sent as a message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub file: u32,
    /// Counted from 1.
    pub line: u32,
    /// Counted in bytes from 1.
    pub column: u32,
}

impl Position {
    fn diagnostic(self, files: &[String], message: String) -> Diagnostic {
        let file = files.get(self.file as usize).filter(|_| self.line > 0).cloned().unwrap_or_default();
        // A parser's own message may repeat a character of the file.
        let message = message.replace(char::is_control, "\u{fffd}");
        Diagnostic { message, file, line: self.line, column: self.column, ..Diagnostic::default() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    Component(Law),
    HouseEvent(bool),
    Gate(Gate),
    Item(Box<Item>),
}

impl Definition {
    pub(crate) fn arguments(&self) -> &[ElementId] {
        match self {
            Self::Gate(gate) => &gate.arguments,
            Self::Component(_) | Self::HouseEvent(_) | Self::Item(_) => &[],
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Component(_) => Kind::Component,
            Self::HouseEvent(_) => Kind::HouseEvent,
            Self::Gate(gate) if gate.logic == Logic::Causes => Kind::Member,
            Self::Gate(Gate { logic: Logic::Capacity(_), .. }) => Kind::Capacity,
            Self::Gate(gate) if gate.logic.is_block() => Kind::Block,
            Self::Gate(_) => Kind::Fault,
            Self::Item(item) => item.kind(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Component,
    /// A component in a common-cause group. It has failed when one of its causes has.
    Member,
    HouseEvent,
    Block,
    Fault,
    /// It has a level of performance, and neither works nor fails.
    Capacity,
    Initiator,
    Equipment,
    Condition,
    Alignment,
}

#[derive(Debug)]
pub struct Element {
    pub label: Box<str>,
    pub at: Position,
    pub definition: Definition,
}

/// Elements are numbered depth first from the outputs, so each comes after its arguments and the numbering
/// does not depend on the order of the definitions.
#[derive(Debug)]
pub struct Model {
    pub name: String,
    pub description: String,
    /// In hours.
    pub mission_time: Option<f64>,
    pub warnings: Vec<Diagnostic>,
    files: Vec<String>,
    names: Names,
    elements: Vec<Element>,
    outputs: Vec<ElementId>,
    /// In order.
    sequences: Vec<ElementId>,
    thresholds: BTreeMap<ElementId, Thresholds>,
    probability_splits: Vec<cautions::ProbabilitySplit>,
    /// What uncertain laws refer to, with the deviates in place of their means.
    terms: Vec<Term>,
    dynamics: Dynamics,
    totals: Vec<Total>,
    safety_functions: Vec<ElementId>,
    /// The items and the choices of the alignments, each in order.
    items: Vec<ElementId>,
    phases: Vec<ElementId>,
    /// How many of the last elements are the plan's, and not the user's.
    stand_ins: usize,
}

impl Model {
    pub fn elements(&self) -> impl ExactSizeIterator<Item = (ElementId, &Element)> {
        let own = &self.elements[..self.elements.len() - self.stand_ins];
        own.iter().enumerate().map(|(index, element)| (ElementId(index as u32), element))
    }

    pub fn element(&self, id: ElementId) -> &Element {
        &self.elements[id.index()]
    }

    /// Empty for a gate that was written inside another.
    pub fn name_of(&self, id: ElementId) -> &str {
        self.names.get(id)
    }

    /// What is reported when a request names no output.
    pub fn outputs(&self) -> &[ElementId] {
        &self.outputs
    }

    /// Whether it ends a path of an event tree. Its probability is given the initiating event, and is no share of time.
    pub fn is_sequence(&self, id: ElementId) -> bool {
        self.sequences.binary_search(&id).is_ok()
    }

    pub fn thresholds(&self, output: ElementId) -> Thresholds {
        *self.thresholds.get(&output).unwrap_or(&Thresholds::USUAL)
    }

    /// Like [`find`](Self::find), with no search for a near name.
    pub fn lookup(&self, name: &str) -> Option<ElementId> {
        self.names.find(name)
    }

    pub fn find(&self, name: &str) -> Result<ElementId> {
        self.names.find(name).ok_or_else(|| {
            let hint =
                suggest(name, self.elements().map(|(id, _)| self.name_of(id)).filter(|n| !n.is_empty()));
            Error::InvalidRequest(format!("the model has nothing named {}{hint}", quote(name)))
        })
    }

    pub(crate) fn term(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }

    /// The rule and the arguments of a capacity.
    pub(crate) fn flow(&self, id: ElementId) -> (&Flow, &[ElementId]) {
        match &self.element(id).definition {
            Definition::Gate(Gate { logic: Logic::Capacity(flow), arguments }) => (flow, arguments),
            _ => unreachable!("the builder lets only capacities into a capacity"),
        }
    }

    /// A message about an element, placed at its definition.
    pub(crate) fn diagnostic(&self, id: ElementId, message: String) -> Diagnostic {
        self.element(id).at.diagnostic(&self.files, message)
    }
}

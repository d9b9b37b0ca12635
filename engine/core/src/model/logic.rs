//! How an element follows from others, in the terms that the user chose.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::{ElementId, Flow, Profile};
use crate::model::graph::Graph;

/// The rule of a gate over its arguments.
#[derive(Clone, Debug, PartialEq)]
pub enum Logic {
    // Failure logic: an argument is true when it has failed, and so is the gate.
    Or,
    And,
    AtLeast(u32),
    /// Between `min` and `max` arguments, both included.
    Cardinality {
        min: u32,
        max: u32,
    },
    /// An odd number of arguments.
    Xor,
    Not,
    Nor,
    Nand,
    /// Chained equivalence: an even number of the arguments are false.
    Iff,
    Imply,
    Constant(bool),
    /// An `or` over the causes that fail a member of a common-cause group.
    Causes,
    /// Priority AND: all have failed, each no sooner than the one before it.
    InOrder,
    /// Priority OR: the first has failed, and none of the others had before it.
    FailedFirst,
    /// The spare gate of a dynamic fault tree. It is a standby block that needs one member, except that a member
    /// which has run stays active while it is failed, and that active logic elsewhere keeps a member active.
    Spare,

    // Success logic: the block works when enough of its arguments work.
    Series,
    Parallel,
    KOfN(u32),
    /// This many members run, and the others wait to be called.
    Standby(u32),
    /// The arguments are the sets end to end, and these are the sets' sizes.
    Paths(Box<[u32]>),
    Cuts(Box<[u32]>),
    /// Also a network. The arguments are the graph's vertices, after IN and OUT.
    Diagram(Box<Graph>),
    /// The first argument is a capacity, and the others are the steps up in the demand.
    Meets(Profile),

    /// A level of performance.
    Capacity(Flow),
}

impl Logic {
    pub fn is_block(&self) -> bool {
        matches!(
            self,
            Self::Series
                | Self::Parallel
                | Self::KOfN(_)
                | Self::Standby(_)
                | Self::Paths(_)
                | Self::Cuts(_)
                | Self::Diagram(_)
                | Self::Meets(_)
        )
    }

    /// Whether its state depends on what has happened, and not only on the present state of its arguments.
    pub(crate) fn is_dynamic(&self) -> bool {
        matches!(self, Self::InOrder | Self::FailedFirst | Self::Spare | Self::Standby(_))
    }

    /// Whether it is a capacity, or a demand on one.
    pub(crate) fn has_levels(&self) -> bool {
        matches!(self, Self::Capacity(_) | Self::Meets(_))
    }

    pub(crate) fn fails_with_any(&self) -> bool {
        matches!(self, Self::Or | Self::Series | Self::Causes)
    }

    /// How many members run, if it has members that wait.
    pub(crate) fn need(&self) -> Option<usize> {
        match *self {
            Self::Spare => Some(1),
            Self::Standby(need) => Some(need as usize),
            _ => None,
        }
    }

    /// Whether naming an argument twice would change the meaning.
    pub(crate) fn counts_arguments(&self) -> bool {
        matches!(
            self,
            Self::AtLeast(_)
                | Self::Cardinality { .. }
                | Self::Xor
                | Self::Iff
                | Self::KOfN(_)
                | Self::Capacity(Flow::Sum)
        ) || self.is_dynamic()
    }

    /// Whether naming an argument twice is harmless, but most likely a slip.
    pub(crate) fn ignores_repeats(&self) -> bool {
        matches!(self, Self::Or | Self::And | Self::Nor | Self::Nand | Self::Series | Self::Parallel)
    }

    /// What is wrong with having `count` arguments, worded to follow the gate's name.
    pub(crate) fn check(&self, count: usize) -> Result<(), String> {
        match *self {
            Self::Constant(_) | Self::Capacity(Flow::Unit { .. }) => Ok(()),
            Self::Diagram(ref graph) if !graph.is_network() && !graph.connects(|_| true) => {
                Err("has no path from IN to OUT".into())
            }
            Self::Diagram(_) => Ok(()),
            _ if count == 0 => Err("has no arguments".into()),
            Self::Not if count != 1 => Err(format!("negates {count} arguments, but takes exactly one")),
            Self::Imply if count != 2 => {
                Err(format!("is an implication, which takes 2 arguments, not {count}"))
            }
            Self::AtLeast(0) | Self::KOfN(0) | Self::Standby(0) => {
                Err(format!("asks for 0 of {count}, but k must be at least 1"))
            }
            Self::AtLeast(k) | Self::KOfN(k) | Self::Standby(k) | Self::Cardinality { min: k, .. }
                if k as usize > count =>
            {
                Err(format!("asks for {k} of only {count}: k cannot be above n"))
            }
            Self::Cardinality { min, max } if min > max => {
                Err(format!("has a minimum of {min}, above its maximum of {max}"))
            }
            Self::Paths(ref sizes) | Self::Cuts(ref sizes) if sizes.contains(&0) => {
                Err("lists an empty set".into())
            }
            _ => Ok(()),
        }
    }
}

/// A rule with its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    pub(crate) logic: Logic,
    pub(crate) arguments: Box<[ElementId]>,
}

/// An end of an edge in a block diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vertex {
    In,
    Out,
    Element(ElementId),
}

impl Gate {
    /// For every rule but paths, cuts and diagrams, which have their own constructors.
    pub fn new(logic: Logic, arguments: impl Into<Box<[ElementId]>>) -> Self {
        debug_assert!(!matches!(logic, Logic::Paths(_) | Logic::Cuts(_) | Logic::Diagram(_)));
        Self { logic, arguments: arguments.into() }
    }

    /// Works when every member of some set works.
    pub fn paths(sets: &[Vec<ElementId>]) -> Self {
        Self { logic: Logic::Paths(sizes(sets)), arguments: sets.concat().into() }
    }

    /// Fails when every member of some set has failed.
    pub fn cuts(sets: &[Vec<ElementId>]) -> Self {
        Self { logic: Logic::Cuts(sizes(sets)), arguments: sets.concat().into() }
    }

    /// Works when directed edges lead from IN to OUT through working elements.
    pub fn diagram(edges: &[(Vertex, Vertex)]) -> Self {
        let mut arguments = Vec::new();
        let mut vertices = HashMap::default();
        let mut number = |vertex| match vertex {
            Vertex::In => Graph::IN,
            Vertex::Out => Graph::OUT,
            Vertex::Element(element) => match vertices.entry(element) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    arguments.push(element);
                    *unknown.insert(Graph::FIRST + arguments.len() as u32 - 1)
                }
            },
        };
        let edges = edges.iter().map(|&(from, to)| (number(from), number(to))).collect();
        Self {
            logic: Logic::Diagram(Box::new(Graph::new(arguments.len(), edges))),
            arguments: arguments.into(),
        }
    }
}

fn sizes(sets: &[Vec<ElementId>]) -> Box<[u32]> {
    sets.iter().map(|set| set.len() as u32).collect()
}

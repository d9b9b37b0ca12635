//! Networks: nodes and links that may fail, and terminals that must stay connected.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::{Definition, ElementId, Gate, Logic, ModelBuilder, Position};
use crate::base::text::{list, quote, suggest};
use crate::model::graph::Graph;

/// The nodes that must be connected. Each must work, and be reached from the first.
#[derive(Clone, Debug, PartialEq)]
pub enum Terminals {
    All,
    /// By a node's name, or by a label that only one node has.
    Named(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct NetworkNode {
    pub name: String,
    pub label: String,
    /// What it fails with. None if it never does.
    pub element: Option<ElementId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [usize; 2],
    pub is_directed: bool,
    pub element: Option<ElementId>,
}

/// Links may be parallel, and may be loops.
#[derive(Default)]
pub struct Network {
    pub nodes: Vec<NetworkNode>,
    pub links: Vec<Link>,
    index: HashMap<String, usize>,
}

impl Network {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index.get(name).copied()
    }

    /// An accent is one character or two, as the system that saved it prefers.
    pub fn find_in_either_form(&self, name: &str) -> Option<usize> {
        let other =
            || [name.nfc().collect::<String>(), name.nfd().collect()].iter().find_map(|it| self.find(it));
        self.find(name).or_else(other)
    }

    /// The node of this name, which is added if it is new.
    pub fn node(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            self.index.insert(name.to_owned(), self.nodes.len());
            self.nodes.push(NetworkNode { name: name.to_owned(), label: String::new(), element: None });
            self.nodes.len() - 1
        })
    }

    /// `role` is what the node was wanted as.
    pub fn known(&self, name: &str, role: &str) -> Result<usize, String> {
        if let Some(node) = self.find_in_either_form(name) {
            return Ok(node);
        }
        let labelled: Vec<usize> = (0..self.nodes.len())
            .filter(|&it| !name.is_empty() && self.nodes[it].label.nfc().eq(name.nfc()))
            .collect();
        match labelled[..] {
            [only] => Ok(only),
            [] => {
                let names = self
                    .nodes
                    .iter()
                    .flat_map(|node| [node.name.as_str(), &node.label])
                    .filter(|it| !it.is_empty());
                Err(format!("the {role} {} is no node of the network{}", quote(name), suggest(name, names)))
            }
            _ => {
                let names = list(labelled.iter().map(|&it| self.nodes[it].name.as_str()));
                Err(format!("the {role} {} is the label of several nodes; name one of {names}", quote(name)))
            }
        }
    }

    /// A block that works while the terminals are connected.
    pub fn into_gate(
        self,
        terminals: &Terminals,
        builder: &mut ModelBuilder,
        at: Position,
    ) -> Result<Gate, String> {
        let terminals: Vec<usize> = match terminals {
            Terminals::All => (0..self.nodes.len()).collect(),
            Terminals::Named(names) => {
                names.iter().map(|name| self.known(name, "terminal")).collect::<Result<_, _>>()?
            }
        };
        if terminals.iter().all(|&terminal| terminal == terminals[0]) {
            return Err("a network needs at least two different terminals".into());
        }
        let links: Vec<Link> = self.links.into_iter().filter(|link| link.ends[0] != link.ends[1]).collect();
        let graph = Graph::network(
            self.nodes.len(),
            links.iter().map(|link| (link.ends, link.is_directed)),
            &terminals,
        );
        let reached = graph.reach(Graph::IN, |_| true);
        let apart = terminals.iter().filter(|&&node| !reached[Graph::FIRST as usize + node]);
        let apart = list(apart.map(|&node| self.nodes[node].name.as_str()));
        if !apart.is_empty() {
            let first = quote(&self.nodes[terminals[0]].name);
            builder.warn(at, format!("no path leads from {first} to {apart}, so the network never works"));
        }
        let elements =
            self.nodes.iter().map(|node| node.element).chain(links.iter().map(|link| link.element));
        let mut perfect = None;
        let mut never_fails = || {
            *perfect.get_or_insert_with(|| {
                let id = builder.unnamed(at);
                builder.define(id, Definition::Gate(Gate::new(Logic::Constant(false), [])));
                id
            })
        };
        let arguments = elements.map(|element| element.unwrap_or_else(&mut never_fails)).collect();
        Ok(Gate { logic: Logic::Diagram(Box::new(graph)), arguments })
    }
}

//! The definitions of event trees, and what their names refer to.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;
use ninefold_core::model::{ElementId, TermId};
use ninefold_core::text::{quote, suggest};

use crate::Parsed;
use crate::xml::Element;

const PARTS: [&str; 4] = ["define-functional-event", "define-sequence", "define-branch", "initial-state"];

/// Definitions of one kind, in the order of the files.
#[derive(Default)]
pub(super) struct Definitions<'a> {
    pub(super) all: Vec<Element<'a>>,
    /// By the tree that holds it, if any, and its name.
    index: HashMap<(Option<usize>, &'a str), usize>,
    /// By its name alone. None if several trees have it.
    anywhere: HashMap<&'a str, Option<usize>>,
}

impl<'a> Definitions<'a> {
    pub(super) fn add(&mut self, tree: Option<usize>, element: Element<'a>) -> Parsed<usize> {
        let (name, index) = (element.required("name")?, self.all.len());
        if self.index.insert((tree, name), index).is_some() {
            return element.wrong(format!("{} is defined twice", quote(name)));
        }
        self.anywhere.entry(name).and_modify(|only| *only = None).or_insert(Some(index));
        self.all.push(element);
        Ok(index)
    }

    /// What an attribute of `mention` names: the tree's own, or else the only one of that name.
    pub(super) fn find(
        &self,
        tree: Option<usize>,
        mention: Element<'a>,
        attribute: &str,
        what: &str,
    ) -> Parsed<usize> {
        let name = mention.required(attribute)?;
        let found = self.index.get(&(tree, name)).copied().or_else(|| *self.anywhere.get(name)?);
        found.map_or_else(
            || {
                mention.wrong(format!(
                    "the {what} {} is not defined{}",
                    quote(name),
                    suggest(name, self.anywhere.keys().copied())
                ))
            },
            Ok,
        )
    }
}

#[derive(Default)]
pub(super) struct EventTrees<'a> {
    pub(super) initiators: Definitions<'a>,
    /// Whether any of those has one.
    pub(super) has_frequencies: bool,
    pub(super) initiator_groups: Definitions<'a>,
    pub(super) trees: Definitions<'a>,
    /// By tree.
    pub(super) initial_states: Vec<Element<'a>>,
    pub(super) functional_events: Definitions<'a>,
    pub(super) sequences: Definitions<'a>,
    pub(super) branches: Definitions<'a>,
    pub(super) rules: Definitions<'a>,
    pub(super) consequences: Definitions<'a>,
    pub(super) consequence_groups: Definitions<'a>,
}

pub(super) type Houses = BTreeMap<ElementId, bool>;

/// What the `set-` instructions on a path have changed.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Settings {
    pub(super) houses: Houses,
    /// Gates and basic events, each with what takes its place.
    pub(super) replaced: BTreeMap<ElementId, ElementId>,
    /// Each value is in its parameter's own unit.
    pub(super) parameters: BTreeMap<usize, TermId>,
}

impl Settings {
    pub(super) fn len(&self) -> usize {
        self.houses.len() + self.replaced.len() + self.parameters.len()
    }
}

/// What an expression sees of the path that it is on.
#[derive(Clone, Default)]
pub(super) struct Situation<'a> {
    pub(super) initiator: &'a str,
    pub(super) tree: Option<usize>,
    /// By functional event.
    pub(super) states: BTreeMap<usize, &'a str>,
    pub(super) settings: Rc<Settings>,
}

impl<'a> EventTrees<'a> {
    pub(super) fn declare(&mut self, tree: Element<'a>) -> Parsed<()> {
        let parts = tree.allow(&["name"])?.children()?;
        let mut initial_states = parts.iter().filter(|part| part.tag() == "initial-state");
        let (Some(initial_state), None) = (initial_states.next(), initial_states.next()) else {
            return tree.wrong("an event tree has one <initial-state>");
        };
        let initial_state = initial_state.allow(&[])?;
        let index = Some(self.trees.add(None, tree)?);
        self.initial_states.push(initial_state);
        for part in parts {
            match part.tag() {
                "define-functional-event" => self.functional_events.add(index, part.leaf(&["name"])?)?,
                "define-sequence" => self.sequences.add(index, part.allow(&["name"])?)?,
                "define-branch" => self.branches.add(index, part.allow(&["name"])?)?,
                "initial-state" => continue,
                _ => return part.out_of_place("in an event tree", &PARTS),
            };
        }
        Ok(())
    }

    pub(super) fn test(&self, test: Element<'a>, situation: &Situation) -> Parsed<bool> {
        if test.tag() == "test-initiating-event" {
            self.initiators.find(None, test.leaf(&["name"])?, "name", "initiating event")?;
            return Ok(test.required("name")? == situation.initiator);
        }
        let state = test.leaf(&["name", "state"])?.required("state")?;
        // Outside a tree, as when a parameter is checked, no fork has been passed.
        let Some(tree) = situation.tree else { return Ok(false) };
        let event = self.functional_events.find(Some(tree), test, "name", "functional event")?;
        Ok(situation.states.get(&event) == Some(&state))
    }
}

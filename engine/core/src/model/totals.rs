//! End states and totals: how often, per year, the plant comes to some ends of its event trees.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    Definition, ElementId, Item, Kind, Logic, Model, ModelBuilder, Position, Thresholds, check_name,
};
use crate::base::text::{quote, suggest};
use crate::base::{Error, Result};

/// Each is evaluated at every change, and is in every update.
pub const MAX_TOTALS: usize = 1000;

/// The sum, over its outcomes, of the initiator's frequency times the gate's probability. Totals have names of their
/// own, apart from those of the elements.
#[derive(Clone, Debug)]
pub struct Total {
    pub name: String,
    pub label: String,
    pub thresholds: Thresholds,
    pub(crate) outcomes: Vec<Outcome>,
}

/// That a response ends in some of its sequences.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) response: Response,
    pub(crate) gate: ElementId,
    pub(crate) sequences: Vec<ElementId>,
}

/// An initiator's event tree. One whose sequences come in several parts that exclude each other has a response for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Response {
    pub initiator: ElementId,
    pub part: u32,
}

struct Draft {
    name: String,
    label: String,
    at: Position,
    ends: Vec<(Response, ElementId)>,
    /// The totals that it includes. None for an end state.
    members: Option<Vec<String>>,
}

#[derive(Default)]
pub(super) struct Drafts {
    all: Vec<Draft>,
    places: BTreeMap<String, usize>,
}

impl ModelBuilder {
    fn draft(&mut self, name: &str, members: Option<Vec<String>>, at: Position) -> usize {
        match self.totals.places.get(name) {
            Some(&place) if members.is_none() && self.totals.all[place].members.is_none() => return place,
            Some(_) => self.error(at, format!("{} is the name of two totals or end states", quote(name))),
            None => check_name(name).unwrap_or_else(|cause| self.error(at, cause)),
        }
        self.totals.places.insert(name.into(), self.totals.all.len());
        self.totals.all.push(Draft {
            name: name.into(),
            label: String::new(),
            at,
            ends: Vec::new(),
            members,
        });
        self.totals.all.len() - 1
    }

    /// Says that a sequence ends in this end state. A sequence may be in several.
    pub fn add_end(&mut self, end_state: &str, response: Response, sequence: ElementId, at: Position) {
        let place = self.draft(end_state, None, at);
        self.totals.all[place].ends.push((response, sequence));
    }

    /// Over end states and other totals. A sequence that is in several of those counts once.
    pub fn add_total(&mut self, name: &str, members: Vec<String>, at: Position) {
        self.draft(name, Some(members), at);
    }

    pub fn has_total(&self, name: &str) -> bool {
        self.totals.places.contains_key(name)
    }

    /// Of a total or an end state that has been added.
    pub fn set_total_label(&mut self, name: &str, label: &str) {
        if let Some(&place) = self.totals.places.get(name) {
            self.totals.all[place].label = super::builder::tidy(label);
        }
    }

    /// A live state shows it beside the totals, unless the model lists its outputs.
    pub fn add_safety_function(&mut self, id: ElementId) {
        self.safety_functions.push(id);
    }

    /// The totals over others come first. Each outcome gets a gate.
    pub(super) fn settle_totals(&mut self) -> Vec<Total> {
        let Drafts { all, places } = std::mem::take(&mut self.totals);
        if let Some(last) = all.get(MAX_TOTALS) {
            self.error(last.at, format!("a model may have at most {MAX_TOTALS} totals and end states"));
            return Vec::new();
        }
        let (mut totals, mut gates) = (Vec::new(), BTreeMap::new());
        for draft in
            all.iter().filter(|it| it.members.is_some()).chain(all.iter().filter(|it| it.members.is_none()))
        {
            let (mut waiting, mut seen, mut ends) =
                (vec![draft], BTreeSet::new(), BTreeMap::<Response, BTreeSet<ElementId>>::new());
            while let Some(next) = waiting.pop() {
                next.ends
                    .iter()
                    .for_each(|&(response, sequence)| _ = ends.entry(response).or_default().insert(sequence));
                for member in next.members.iter().flatten().filter(|&it| seen.insert(it)) {
                    match places.get(member) {
                        Some(&place) => waiting.push(&all[place]),
                        None if std::ptr::eq(next, draft) => {
                            let hint = suggest(member, places.keys().map(String::as_str));
                            self.error(
                                draft.at,
                                format!(
                                    "{}: no sequence ends in {}{hint}",
                                    quote(&draft.name),
                                    quote(member)
                                ),
                            );
                        }
                        None => {}
                    }
                }
            }
            if seen.contains(&draft.name) || draft.members.as_ref().is_some_and(Vec::is_empty) {
                self.error(
                    draft.at,
                    format!("the total {} must be over end states or other totals", quote(&draft.name)),
                );
            }
            let outcome = |(response, sequences): (Response, BTreeSet<ElementId>)| {
                if self.kind_of(response.initiator).is_some_and(|it| it != Kind::Initiator) {
                    self.error(draft.at, format!("{} is not an initiator", self.subject(response.initiator)));
                }
                let sequences: Vec<ElementId> = sequences.into_iter().collect();
                let gate = *gates
                    .entry(sequences.clone())
                    .or_insert_with(|| self.inner_gate(Logic::Or, &sequences, draft.at));
                Outcome { response, gate, sequences }
            };
            let outcomes = ends.into_iter().map(outcome).collect();
            totals.push(Total {
                name: draft.name.clone(),
                label: draft.label.clone(),
                thresholds: Thresholds::USUAL_OF_TOTAL,
                outcomes,
            });
        }
        totals
    }
}

impl Total {
    pub(super) fn renumber(&mut self, new_ids: &[ElementId]) {
        for Outcome { response, gate, sequences } in &mut self.outcomes {
            sequences
                .iter_mut()
                .chain([gate, &mut response.initiator])
                .for_each(|id| *id = new_ids[id.index()]);
        }
    }
}

impl Model {
    pub fn totals(&self) -> &[Total] {
        &self.totals
    }

    /// Its place among the totals.
    pub fn lookup_total(&self, name: &str) -> Option<usize> {
        self.totals.iter().position(|it| it.name == name)
    }

    /// The same, with a hint where there is none.
    pub fn find_total(&self, name: &str) -> Result<usize> {
        self.lookup_total(name).ok_or_else(|| {
            let hint = suggest(name, self.totals.iter().map(|it| it.name.as_str()));
            Error::InvalidRequest(format!("the model has no total or end state named {}{hint}", quote(name)))
        })
    }

    /// What a live state gives the probability of: the outputs, or where there are totals the safety functions.
    pub fn watched(&self) -> &[ElementId] {
        if self.totals.is_empty() { &self.outputs } else { &self.safety_functions }
    }

    pub fn item(&self, id: ElementId) -> Option<&Item> {
        if let Definition::Item(item) = &self.element(id).definition { Some(item) } else { None }
    }

    pub fn items(&self) -> impl Iterator<Item = (ElementId, &Item)> {
        self.items.iter().filter_map(|&id| Some((id, self.item(id)?)))
    }

    /// Whether it is a component that only stands for a phase of an alignment.
    pub fn is_phase(&self, id: ElementId) -> bool {
        self.phases.binary_search(&id).is_ok()
    }
}

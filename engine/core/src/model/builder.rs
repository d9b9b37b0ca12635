//! Gathers definitions in any order, from any number of files, and freezes them into a [`Model`].

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::capacity::Ratings;
use super::cautions::{Cautions, ProbabilitySplit};
use super::evidence::Bodies;
use super::names::Names;
use super::totals::Drafts;
use super::{
    CommonCause, Definition, Dynamics, Element, ElementId, Gate, Item, Law, MAX_ELEMENTS, MAX_NAME_BYTES,
    Model, Phase, Position, Term, Terms, Thresholds, Vertex, law,
};
use crate::base::text::quote;
use crate::base::{Cancel, Diagnostic, Error, Result};

/// More errors than this bury the first, which usually explains the rest.
pub(super) const MAX_DIAGNOSTICS: usize = 20;

pub(super) struct Slot {
    pub(super) label: Box<str>,
    /// The definition's place, or the first mention's until there is one.
    pub(super) at: Position,
    pub(super) declared: bool,
    pub(super) definition: Option<Definition>,
}

/// Mistakes are collected as they are met, and [`ModelBuilder::finish`] reports them together.
#[derive(Default)]
pub struct ModelBuilder {
    pub name: String,
    pub description: String,
    /// Whether it may have nothing to report on, as when a file of data is checked by itself.
    pub may_be_data_alone: bool,
    /// Parameters are data too, though they are no elements.
    pub has_parameters: bool,
    /// Whether its format gives every component a dormancy, whether that ever waits or not.
    pub has_usual_dormancy: bool,
    mission_time: Option<f64>,
    default_mission_time: Option<f64>,
    files: Vec<String>,
    pub(super) names: Names,
    pub(super) slots: Vec<Slot>,
    /// In the order of declaration.
    pub(super) declared: Vec<ElementId>,
    pub(super) outputs: Vec<ElementId>,
    pub(super) sequences: Vec<ElementId>,
    pub(super) groups: Vec<CommonCause>,
    pub(super) evidence: Bodies,
    pub(super) ratings: Ratings,
    pub(super) thresholds: BTreeMap<ElementId, (Thresholds, Position)>,
    /// Until the totals are known, with whether they are frequencies.
    pub(super) named_thresholds: Vec<(String, Thresholds, bool, Position)>,
    pub(super) totals: Drafts,
    pub(super) safety_functions: Vec<ElementId>,
    pub(super) alignments: Vec<(ElementId, Vec<Phase>)>,
    /// The house events that follow those.
    pub(super) aligned: Vec<ElementId>,
    pub(super) cautions: Cautions,
    pub(super) dynamics: Dynamics,
    pub(super) probability_splits: Vec<ProbabilitySplit>,
    terms: Vec<Term>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    pub(super) cancel: Cancel,
}

impl ModelBuilder {
    pub fn new(cancel: Cancel) -> Self {
        Self { cancel, ..Self::default() }
    }

    /// Returns the number that positions in this file carry.
    pub fn add_file(&mut self, name: &str) -> u32 {
        self.files.push(name.to_owned());
        self.files.len() as u32 - 1
    }

    pub fn error(&mut self, at: Position, message: impl Into<String>) {
        if !self.has_enough_errors() {
            self.errors.push(at.diagnostic(&self.files, message.into()));
        }
    }

    pub fn warn(&mut self, at: Position, message: impl Into<String>) {
        if self.warnings.len() < MAX_DIAGNOSTICS {
            self.warnings.push(at.diagnostic(&self.files, message.into()));
        } else if self.warnings.len() == MAX_DIAGNOSTICS {
            self.warnings.push(Diagnostic::new("further warnings are not shown"));
        }
    }

    /// For a reader of something that is no model.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    pub(super) fn has_enough_errors(&self) -> bool {
        self.errors.len() >= MAX_DIAGNOSTICS
    }

    /// Readers ask this between definitions, and give up when it fails.
    pub fn proceed(&mut self) -> Result<()> {
        self.cancel.check()?;
        self.check_room(0)?;
        if self.has_enough_errors() { self.fail_on_errors() } else { Ok(()) }
    }

    pub(super) fn check_room(&self, more_elements: usize) -> Result<()> {
        if self.slots.len().saturating_add(more_elements) > MAX_ELEMENTS {
            return Err(Error::OverBudget(format!("a model may have at most {MAX_ELEMENTS} elements")));
        }
        Ok(())
    }

    pub fn fail_on_errors(&mut self) -> Result<()> {
        if self.errors.is_empty() {
            Ok(())
        } else {
            Err(Error::InvalidModel(std::mem::take(&mut self.errors)))
        }
    }

    pub fn set_mission_time(&mut self, hours: f64, at: Position) {
        if let Err(cause) = law::not_negative("mission time", hours) {
            self.error(at, cause);
        } else if let Some(other) = self.mission_time.replace(hours).filter(|&other| other != hours) {
            self.error(at, format!("the mission time is {hours} h here but {other} h in another file"));
        }
    }

    /// A format's own default, which any stated mission time overrides.
    pub fn set_default_mission_time(&mut self, hours: f64) {
        self.default_mission_time = Some(hours);
    }

    /// The element of this name, which may be declared later.
    pub fn mention(&mut self, name: &str, at: Position) -> ElementId {
        if let Some(known) = self.names.find(name) {
            return known;
        }
        if let Err(cause) = check_name(name) {
            self.error(at, cause);
            return self.unnamed(at);
        }
        self.slots.push(Slot { label: Box::default(), at, declared: false, definition: None });
        self.names.push(name)
    }

    /// An end of an edge in a block diagram, where the names IN and OUT are the diagram's own.
    pub fn vertex(&mut self, name: &str, at: Position) -> Vertex {
        match name {
            "IN" => Vertex::In,
            "OUT" => Vertex::Out,
            _ => Vertex::Element(self.mention(name, at)),
        }
    }

    /// False for an inner gate, and for a declaration that was refused.
    pub fn is_named(&self, id: ElementId) -> bool {
        !self.names.get(id).is_empty()
    }

    /// Claims a name. The caller goes on to [`define`](Self::define) it or to report an error.
    pub fn declare(&mut self, name: &str, at: Position) -> ElementId {
        let id = self.mention(name, at);
        let slot = &mut self.slots[id.index()];
        if slot.declared && !self.names.get(id).is_empty() {
            let first = slot.at.diagnostic(&self.files, String::new());
            let place = if first.line == 0 {
                String::new()
            } else {
                format!(", first at {}:{}", first.file, first.line)
            };
            self.error(at, format!("{} is defined twice{place}", quote(name)));
            return self.unnamed(at);
        }
        (slot.declared, slot.at) = (true, at);
        self.declared.push(id);
        id
    }

    /// An element written inside another. The caller goes on to define it or to report an error.
    pub fn unnamed(&mut self, at: Position) -> ElementId {
        self.slots.push(Slot { label: Box::default(), at, declared: true, definition: None });
        self.names.push("")
    }

    pub fn define(&mut self, id: ElementId, definition: Definition) {
        self.slots[id.index()].definition = Some(definition);
    }

    pub fn set_label(&mut self, id: ElementId, label: &str) {
        self.slots[id.index()].label = tidy(label).into();
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.names.find(name).is_some_and(|id| self.slots[id.index()].declared)
    }

    /// Whether the element is a component whose law is known, and is not this one.
    pub fn has_other_law(&self, id: ElementId, law: &Law) -> bool {
        matches!(&self.slots[id.index()].definition, Some(Definition::Component(own)) if own.point() != law.point() && *own != Law::Unknown)
    }

    /// Keeps the deviates that uncertain laws refer to. A model has one set of terms.
    pub fn keep(&mut self, terms: Terms) {
        self.terms = terms.unfolded();
    }

    pub fn add_common_cause(&mut self, group: CommonCause) {
        self.groups.push(group);
    }

    /// The logic of `root` with some elements in the place of others. `images` holds those, and gains the copies
    /// that are made, for the next call.
    pub fn substitute(&mut self, root: ElementId, images: &mut HashMap<ElementId, ElementId>) -> ElementId {
        let mut waiting: Vec<(ElementId, Gate)> = Vec::new();
        let mut image = |builder: &mut Self, waiting: &mut Vec<_>, id: ElementId| {
            *images.entry(id).or_insert_with(|| {
                let Some(Definition::Gate(gate)) = builder.slots[id.index()].definition.clone() else {
                    return id;
                };
                waiting.push((builder.unnamed(builder.slots[id.index()].at), gate));
                waiting[waiting.len() - 1].0
            })
        };
        let root = image(self, &mut waiting, root);
        while let Some((copy, mut gate)) = waiting.pop() {
            gate.arguments.iter_mut().for_each(|argument| *argument = image(self, &mut waiting, *argument));
            self.define(copy, Definition::Gate(gate));
        }
        root
    }

    /// The end of a path through an event tree.
    pub fn add_sequence(&mut self, id: ElementId) {
        self.sequences.push(id);
    }

    /// With no call of this, the outputs are the sequences, or failing those the top events.
    pub fn add_output(&mut self, id: ElementId) {
        self.outputs.push(id);
    }

    pub fn finish(mut self) -> Result<Model> {
        self.proceed()?;
        self.settle_evidence();
        self.settle_capacities();
        self.settle_alignments();
        let mut totals = self.settle_totals();
        self.settle_thresholds(&mut totals);
        self.check_definitions()?;
        self.fail_on_errors()?;
        self.settle_equipment();
        self.warn_of_laws();
        self.expand_groups()?;
        let mission_time = self.mission_time.or(self.default_mission_time);
        self.warn_of_splits(mission_time);
        let order = self.order(&totals);
        self.check_thresholds(!totals.is_empty());
        self.fail_on_errors()?;
        self.cancel.check()?;

        let mut new_ids = vec![ElementId(0); self.slots.len()];
        for (new, old) in order.iter().enumerate() {
            new_ids[old.index()] = ElementId(new as u32);
        }
        self.names.renumber(&order, &new_ids);
        let (mut elements, mut items, mut phases) = (Vec::with_capacity(order.len()), Vec::new(), Vec::new());
        for old in &order {
            let slot = &mut self.slots[old.index()];
            let mut definition = slot
                .definition
                .take()
                .ok_or_else(|| Error::Internal("an element was left undefined".into()))?;
            if let Definition::Gate(gate) = &mut definition {
                gate.arguments.iter_mut().for_each(|argument| *argument = new_ids[argument.index()]);
            } else if let Definition::Item(item) = &mut definition {
                item.renumber(&new_ids);
                items.push(ElementId(elements.len() as u32));
                phases.extend(if let Item::Alignment { choices, .. } = &**item { &choices[..] } else { &[] });
            }
            elements.push(Element { label: std::mem::take(&mut slot.label), at: slot.at, definition });
        }
        let mut sequences: Vec<ElementId> = self.sequences.iter().map(|old| new_ids[old.index()]).collect();
        sequences.sort_unstable();
        phases.sort_unstable();
        totals.iter_mut().for_each(|it| it.renumber(&new_ids));
        let mut model = Model {
            safety_functions: self.safety_functions.iter().map(|old| new_ids[old.index()]).collect(),
            totals,
            items,
            phases,
            dynamics: self.dynamics.renumbered(&new_ids),
            stand_ins: 0,
            name: self.name,
            description: self.description,
            mission_time,
            sequences,
            probability_splits: self.probability_splits,
            warnings: self.warnings,
            files: self.files,
            names: self.names,
            elements,
            terms: self.terms,
            thresholds: self.thresholds.iter().map(|(old, it)| (new_ids[old.index()], it.0)).collect(),
            outputs: self.outputs.iter().map(|old| new_ids[old.index()]).collect(),
        };
        model.check_dynamics(self.has_usual_dormancy)?;
        Ok(model)
    }

    /// The element as the subject of a message.
    pub(super) fn subject(&self, id: ElementId) -> String {
        match self.names.get(id) {
            "" => "this gate".to_owned(),
            name => quote(name),
        }
    }
}

/// Runs of white space and control characters in a label become single spaces.
pub(super) fn tidy(label: &str) -> String {
    let words = label.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// The rule for the names of elements and of loaded models.
pub fn check_name(name: &str) -> std::result::Result<(), String> {
    if name.is_empty() {
        Err("a name cannot be empty".into())
    } else if name.len() > MAX_NAME_BYTES {
        Err(format!("the name {} is longer than {MAX_NAME_BYTES} bytes", quote(name)))
    } else if name.chars().any(char::is_control) || name.trim() != name {
        Err(format!("the name {} has a control character, or a space at one end", quote(name)))
    } else {
        Ok(())
    }
}

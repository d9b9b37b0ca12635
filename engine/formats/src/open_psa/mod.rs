//! The Open-PSA Model Exchange Format. All files are declared first, so that any may refer to any other.

mod alignment;
mod common_cause;
mod declare;
mod event_tree;
mod exchange;
mod expression;
mod formula;
mod frequency;
mod include;
mod initiators;
mod instruction;
mod operators;
mod parameters;
mod project;
mod rewrite;
mod scope;
mod sequences;
mod substitution;
mod totals;
mod units;

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use ninefold_core::Result;
use ninefold_core::model::{Definition, ElementId, Law, ModelBuilder, Terms};
use ninefold_core::text::quote;

use crate::source::Source;
use crate::xml::{Document, Element};
use crate::{Format, Mistake, Parsed};
use event_tree::{Definitions, EventTrees};
pub(crate) use include::normal as normal_path;
use parameters::{Parameter, SharedTerms};
use project::Project;
use scope::{Container, Containers, Namespace};
use sequences::{Variants, Walker};
use units::Units;

#[derive(Clone, Copy, PartialEq)]
enum EventKind {
    Gate,
    Basic,
    House,
}

impl EventKind {
    fn tag(self) -> &'static str {
        match self {
            Self::Gate => "gate",
            Self::Basic => "basic-event",
            Self::House => "house-event",
        }
    }
}

#[derive(Clone, Copy)]
struct Event {
    id: ElementId,
    kind: EventKind,
}

struct Reader<'a, 'b> {
    builder: &'b mut ModelBuilder,
    sources: &'a [Source<'a>],
    /// By source. None for a native file.
    documents: &'a [Option<Document<'a>>],
    /// Each source that was read, with the container that it was read into.
    included: HashSet<(usize, Container)>,
    containers: Containers,
    events: Namespace<'a, Event>,
    /// Declared, and waiting for every name to be known.
    undefined: Vec<(Event, Element<'a>, Container)>,
    groups: Vec<(Element<'a>, Container)>,
    /// By member, its common-cause group.
    members: HashMap<ElementId, (Element<'a>, Container)>,
    /// By basic event, an expression that `set-parameter` may change.
    expressions: HashMap<ElementId, (Element<'a>, Container)>,
    variants: Variants,
    /// By name, the basic events that are frequencies, and their definitions.
    frequency_events: HashMap<&'a str, Option<(Element<'a>, Container)>>,
    alignments: Definitions<'a>,
    substitutions: Vec<(Element<'a>, Container)>,
    /// The gates that no formula has used so far, if there are substitutions to apply to them.
    top_events: BTreeSet<ElementId>,
    project: Project,
    parameter_names: Namespace<'a, usize>,
    parameters: Vec<Parameter<'a>>,
    terms: Terms,
    /// None unless paths set probabilities.
    shared_terms: Option<SharedTerms>,
    trees: EventTrees<'a>,
    units: Units<'a>,
    /// The steps that were spent on other versions of the logic and of the parameters.
    work: usize,
}

pub(crate) fn includes(source: &Source) -> Vec<String> {
    Document::parse(source).map(|document| include::wanted(&document)).unwrap_or_default()
}

/// Reads those of the sources that are in this format.
pub(crate) fn read(sources: &[Source], applies_units: bool, builder: &mut ModelBuilder) -> Result<()> {
    let xml = sources.iter().map(|source| Some(source).filter(|it| it.format == Format::OpenPsa));
    let documents: Vec<_> =
        xml.map(|it| Document::parse(it?).map_err(|it| it.report(builder)).ok()).collect();
    builder.fail_on_errors()?;
    let mut reader = Reader {
        builder,
        sources,
        documents: &documents,
        included: HashSet::default(),
        containers: Containers::new(),
        events: Namespace::new(),
        undefined: Vec::new(),
        groups: Vec::new(),
        members: HashMap::default(),
        expressions: HashMap::default(),
        variants: Variants::new(),
        frequency_events: HashMap::default(),
        alignments: Definitions::default(),
        substitutions: Vec::new(),
        top_events: BTreeSet::new(),
        project: Project::default(),
        shared_terms: None,
        work: 0,
        parameter_names: Namespace::new(),
        parameters: Vec::new(),
        terms: Terms::default(),
        trees: EventTrees::default(),
        units: Units::default(),
    };
    reader.units.are_applied = applies_units;
    let mut settings = reader.elements("set-parameter").chain(reader.elements("set-basic-event"));
    reader.shared_terms = settings.next().map(|_| SharedTerms::default());
    reader.find_frequency_events();
    reader.declare_files()?;
    reader.define_all()?;
    reader.warn_of_labels();
    reader.builder.keep(reader.terms);
    Ok(())
}

impl<'a> Reader<'a, '_> {
    fn define_all(&mut self) -> Result<()> {
        let mut groups = Vec::new();
        for (group, scope) in std::mem::take(&mut self.groups) {
            let members = self.declare_members(group, scope);
            groups.extend(self.reported(group, members)?.map(|members| (group, scope, members)));
        }
        for index in 0..self.parameters.len() {
            let outcome = self.check_parameter(index);
            self.reported(self.parameters[index].element, outcome)?;
        }
        // What uses a name that is lost, or a parameter that is wrong, would only repeat the mistake.
        self.builder.fail_on_errors()?;
        if !self.substitutions.is_empty() {
            let gates = self.undefined.iter().filter(|it| it.0.kind == EventKind::Gate);
            self.top_events = gates.map(|it| it.0.id).collect();
        }
        if !groups.is_empty() {
            self.warn_of_common_causes();
        }
        for (event, element, scope) in std::mem::take(&mut self.undefined) {
            let outcome = self.define(event, element, scope);
            self.reported(element, outcome)?;
        }
        for (group, scope, members) in groups {
            let outcome = self.define_group(group, scope, members);
            self.reported(group, outcome)?;
        }
        self.define_plant().unwrap_or_else(|mistake| mistake.report(self.builder));
        Ok(())
    }

    /// Initiators and alignments come after the sequences, which have the first claim to a name.
    fn define_plant(&mut self) -> Parsed<()> {
        let trees = self.trees.trees_of_initiators()?;
        let reached = Walker::define_sequences(self, &trees)?;
        let roots: Vec<_> =
            reached.iter().map(|it| it.output).chain(std::mem::take(&mut self.top_events)).collect();
        self.apply_substitutions(&roots)?;
        let items = self.define_initiators(&trees)?;
        self.define_totals(&reached, &trees, &items)?;
        self.alignments.all.clone().into_iter().try_for_each(|it| self.define_alignment(it))
    }

    /// In all the files. Most have none, and the text tells that faster.
    fn elements(&self, tag: &'static str) -> impl Iterator<Item = Element<'a>> + use<'a> {
        self.documents
            .iter()
            .flatten()
            .filter(move |it| it.source.text.contains(tag))
            .flat_map(move |it| it.all(tag))
    }

    fn keep_expression(&mut self, event: ElementId, expression: Element<'a>, scope: Container) {
        if self.shared_terms.is_some() && expression.all("parameter").next().is_some() {
            self.expressions.insert(event, (expression, scope));
        }
    }

    fn reported<T>(&mut self, definition: Element, outcome: Parsed<T>) -> Result<Option<T>> {
        let report = |Mistake { at, cause }| {
            self.builder
                .error(at, format!("{}: {cause}", quote(definition.optional("name").unwrap_or_default())));
        };
        let value = outcome.map_err(report).ok();
        self.builder.proceed().map(|()| value)
    }

    fn define(&mut self, event: Event, element: Element<'a>, scope: Container) -> Parsed<()> {
        let definition = match event.kind {
            EventKind::Gate => return self.define_formula(event.id, element.only_child("formula")?, scope),
            EventKind::Basic => {
                let expression = element.optional_child("probability")?;
                expression.into_iter().for_each(|it| self.keep_expression(event.id, it, scope));
                Definition::Component(expression.map_or(Ok(Law::Unknown), |it| self.law(it, scope, None))?)
            }
            EventKind::House => {
                Definition::HouseEvent(element.optional_child("constant")?.map_or(Ok(false), state)?)
            }
        };
        self.builder.define(event.id, definition);
        Ok(())
    }
}

fn state(constant: Element) -> Parsed<bool> {
    match constant.tag() {
        "constant" | "bool" => constant.leaf(&["value"])?.flag("value"),
        _ => constant.out_of_place("in a house event", &["constant"]),
    }
}

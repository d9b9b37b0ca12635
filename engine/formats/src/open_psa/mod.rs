//! The Open-PSA Model Exchange Format. All files are declared first, so that any may refer to any other.

mod common_cause;
mod event_tree;
mod expression;
mod formula;
mod include;
mod scope;
mod sequences;
mod units;

use foldhash::HashSet;
use ninefold_core::Result;
use ninefold_core::model::{Definition, ElementId, Law, ModelBuilder, Terms};
use ninefold_core::text::quote;

use crate::source::Source;
use crate::xml::{Document, Element};
use crate::{Format, Mistake, Parsed};
use event_tree::EventTrees;
use expression::Parameter;
pub(crate) use include::normal as normal_path;
use scope::{Container, Containers, Namespace};
use sequences::Walker;
use units::{Measures, Units};

/// In hours.
const DEFAULT_MISSION_TIME: f64 = 8760.0;
const MAX_INCLUDES: usize = 10_000;
const ROOTS: [&str; 2] = ["opsa-mef", "open-psa"];
const DEFINITIONS: [&str; 12] = [
    "define-fault-tree",
    "define-component",
    "model-data",
    "define-gate",
    "define-basic-event",
    "define-house-event",
    "define-parameter",
    "define-CCF-group",
    "define-event-tree",
    "define-initiating-event",
    "define-rule",
    "include",
];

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
    parameter_names: Namespace<'a, usize>,
    parameters: Vec<Parameter<'a>>,
    terms: Terms,
    trees: EventTrees<'a>,
    units: Units<'a>,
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
        parameter_names: Namespace::new(),
        parameters: Vec::new(),
        terms: Terms::default(),
        trees: EventTrees::default(),
        units: Units::default(),
    };
    reader.units.are_applied = applies_units;
    reader.declare_files()?;
    reader.define_all()?;
    reader.warn_of_labels();
    reader.builder.keep(reader.terms);
    Ok(())
}

impl<'a> Reader<'a, '_> {
    /// A file that another includes is read in that place, and not on its own as well.
    fn declare_files(&mut self) -> Result<()> {
        let includes = self
            .documents
            .iter()
            .flatten()
            .filter(|_| self.sources.len() > 1)
            .flat_map(|it| it.all("include"));
        let inner: HashSet<usize> =
            includes.take(MAX_INCLUDES).filter_map(|it| include::resolve(it, self.sources).ok()).collect();
        let mut order: Vec<usize> = (0..self.sources.len()).collect();
        order.sort_by_key(|index| inner.contains(index));
        for (index, document) in
            order.into_iter().filter_map(|index| Some((index, self.documents[index].as_ref()?)))
        {
            if !inner.contains(&index) || !self.included.iter().any(|read| read.0 == index) {
                self.builder.set_default_mission_time(DEFAULT_MISSION_TIME);
                self.included.insert((index, Container::MODEL));
                self.declare_all(document.root())?;
            }
        }
        Ok(())
    }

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
        for (event, element, scope) in std::mem::take(&mut self.undefined) {
            let outcome = self.define(event, element, scope);
            self.reported(element, outcome)?;
        }
        for (group, scope, members) in groups {
            let outcome = self.define_group(group, scope, members);
            self.reported(group, outcome)?;
        }
        Walker::define_sequences(self).unwrap_or_else(|mistake| mistake.report(self.builder));
        Ok(())
    }

    fn reported<T>(&mut self, definition: Element, outcome: Parsed<T>) -> Result<Option<T>> {
        let report = |Mistake { at, cause }| {
            self.builder
                .error(at, format!("{}: {cause}", quote(definition.optional("name").unwrap_or_default())));
        };
        let value = outcome.map_err(report).ok();
        self.builder.proceed().map(|()| value)
    }

    fn declare_all(&mut self, root: Element<'a>) -> Result<()> {
        if !ROOTS.contains(&root.tag()) && !DEFINITIONS.contains(&root.tag()) {
            let cause = format!("an Open-PSA file starts with <opsa-mef>, not with {}", quote(root.tag()));
            self.builder.error(root.at(), cause);
            return Ok(());
        }
        let mut waiting = vec![(root, Container::MODEL)];
        while let Some((element, scope)) = waiting.pop() {
            self.builder.proceed()?;
            if let Err(mistake) = self.declare(element, scope, &mut waiting) {
                mistake.report(self.builder);
            }
        }
        Ok(())
    }

    /// What a container holds joins `waiting`, whose last entry is the next.
    fn declare(
        &mut self,
        element: Element<'a>,
        scope: Container,
        waiting: &mut Vec<(Element<'a>, Container)>,
    ) -> Parsed<()> {
        match element.tag() {
            "define-gate" => self.declare_definition(element, scope, EventKind::Gate)?,
            "define-basic-event" => self.declare_definition(element, scope, EventKind::Basic)?,
            "define-house-event" => self.declare_definition(element, scope, EventKind::House)?,
            "define-parameter" => self.declare_parameter(element, scope)?,
            "define-CCF-group" => self.groups.push((element, scope)),
            "define-event-tree" => self.trees.declare(element)?,
            "define-initiating-event" => {
                if let Some(frequency) = element.children()?.first() {
                    let name = quote(element.required("name")?);
                    return frequency.wrong(format!(
                        "the initiating event {name} has a frequency, which is not supported; without it, each \
                         sequence has its probability given that event"
                    ));
                }
                self.trees.initiators.add(None, element.leaf(&["name", "event-tree"])?)?;
            }
            "define-rule" => {
                self.trees.rules.add(None, element.allow(&["name"])?)?;
            }
            "include" if self.included.len() > MAX_INCLUDES => {
                return element.wrong(format!("a model may have at most {MAX_INCLUDES} includes"));
            }
            "include" => {
                let index = include::resolve(element, self.sources)?;
                let document =
                    self.documents[index].as_ref().filter(|_| self.included.insert((index, scope)));
                waiting.extend(document.map(|it| (it.root(), scope)));
            }
            "opsa-mef" | "open-psa" | "model-data" => {
                self.enter(element.allow(&["name"])?, scope, waiting)?
            }
            "define-fault-tree" | "define-component" => {
                let inner = self.containers.open(scope, element.allow(&["name", "role"])?)?;
                self.enter(element, inner, waiting)?;
            }
            _ => return element.out_of_place("as a definition", &DEFINITIONS),
        }
        Ok(())
    }

    fn enter(
        &mut self,
        element: Element<'a>,
        inner: Container,
        waiting: &mut Vec<(Element<'a>, Container)>,
    ) -> Parsed<()> {
        if self.builder.name.is_empty() {
            self.builder.name = element.optional("name").unwrap_or_default().to_owned();
        }
        if self.builder.description.is_empty() && ROOTS.contains(&element.tag()) {
            self.builder.description = element.label().unwrap_or_default().trim().to_owned();
        }
        waiting.extend(element.children()?.into_iter().rev().map(|child| (child, inner)));
        Ok(())
    }

    fn declare_parameter(&mut self, element: Element<'a>, scope: Container) -> Parsed<()> {
        let name = element.allow(&["name", "role", "unit"])?.required("name")?;
        let is_private = self.containers.is_private(scope, element)?;
        let clash = self.parameter_names.insert(scope, name, is_private, self.parameters.len());
        self.parameters.push(Parameter {
            element,
            scope,
            term: None,
            is_open: false,
            measures: Measures::default(),
        });
        clash.map_or(Ok(()), |_| element.wrong(format!("the parameter {} is defined twice", quote(name))))
    }

    fn declare_definition(&mut self, element: Element<'a>, scope: Container, kind: EventKind) -> Parsed<()> {
        let event = self.declare_event(element, scope, kind)?;
        self.undefined.push((event, element, scope));
        Ok(())
    }

    fn declare_event(&mut self, element: Element<'a>, scope: Container, kind: EventKind) -> Parsed<Event> {
        let name = element.allow(&["name", "role"])?.required("name")?;
        let is_private = self.containers.is_private(scope, element)?;
        let id = if is_private {
            self.builder.declare(&self.containers.path(scope, name), element.at())
        } else {
            self.builder.declare(name, element.at())
        };
        if let Some(label) = element.label() {
            self.builder.set_label(id, &label);
        }
        let event = Event { id, kind };
        // The builder has reported a clash of two public names, or of two private ones.
        match self.events.insert(scope, name, is_private, event) {
            Some(_) if self.builder.is_named(id) => {
                element.wrong(format!("{} is defined twice", quote(name)))
            }
            _ => Ok(event),
        }
    }

    fn define(&mut self, event: Event, element: Element<'a>, scope: Container) -> Parsed<()> {
        let definition = match event.kind {
            EventKind::Gate => return self.define_formula(event.id, element.only_child("formula")?, scope),
            EventKind::Basic => {
                let expression = element.optional_child("probability")?;
                Definition::Component(expression.map_or(Ok(Law::Unknown), |it| self.law(it, scope))?)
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

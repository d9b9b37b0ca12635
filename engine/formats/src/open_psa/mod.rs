//! The Open-PSA Model Exchange Format. All files are declared first, so that any may refer to any other.

mod formula;
mod scope;
mod xml;

use ninefold_core::model::{Definition, ElementId, Law, ModelBuilder};
use ninefold_core::text::quote;
use ninefold_core::{Probability, Result};

use crate::source::Source;
use crate::{Mistake, Parsed, units};
use scope::{Container, Containers, Namespace};
use xml::{Document, Element};

/// In hours.
const DEFAULT_MISSION_TIME: f64 = 8760.0;
const DEFINITIONS: [&str; 6] = [
    "define-fault-tree",
    "define-component",
    "model-data",
    "define-gate",
    "define-basic-event",
    "define-house-event",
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
    containers: Containers,
    events: Namespace<'a, Event>,
    /// Declared, and waiting for every name to be known.
    undefined: Vec<(Event, Element<'a>, Container)>,
}

pub(crate) fn read(sources: &[&Source], builder: &mut ModelBuilder) -> Result<()> {
    let parsed = sources.iter().filter_map(|it| Document::parse(it).map_err(|it| it.report(builder)).ok());
    let documents: Vec<Document> = parsed.collect();
    let mut reader =
        Reader { builder, containers: Containers::new(), events: Namespace::new(), undefined: Vec::new() };
    for document in &documents {
        reader.builder.set_default_mission_time(DEFAULT_MISSION_TIME);
        reader.declare_all(document.root())?;
    }
    for (event, element, scope) in std::mem::take(&mut reader.undefined) {
        reader.builder.proceed()?;
        if let Err(Mistake { at, cause }) = reader.define(event, element, scope) {
            reader
                .builder
                .error(at, format!("{}: {cause}", quote(element.optional("name").unwrap_or_default())));
        }
    }
    Ok(())
}

impl<'a> Reader<'a, '_> {
    fn declare_all(&mut self, root: Element<'a>) -> Result<()> {
        if root.tag() != "opsa-mef" {
            let cause = format!("an Open-PSA file starts with <opsa-mef>, not with {}", quote(root.tag()));
            self.builder.error(root.at(), cause);
            return Ok(());
        }
        let mut waiting = vec![(root, Container::default())];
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
        let inner = match element.tag() {
            "define-gate" => return self.declare_event(element, scope, EventKind::Gate),
            "define-basic-event" => return self.declare_event(element, scope, EventKind::Basic),
            "define-house-event" => return self.declare_event(element, scope, EventKind::House),
            "opsa-mef" | "model-data" => element.allow(&["name"]).map(|_| scope)?,
            "define-fault-tree" | "define-component" => {
                self.containers.open(scope, element.allow(&["name", "role"])?)?
            }
            _ => return element.out_of_place("as a definition", &DEFINITIONS),
        };
        if self.builder.name.is_empty() {
            self.builder.name = element.optional("name").unwrap_or_default().to_owned();
        }
        if self.builder.description.is_empty() && element.tag() == "opsa-mef" {
            self.builder.description = element.label().unwrap_or_default().trim().to_owned();
        }
        waiting.extend(element.children()?.into_iter().rev().map(|child| (child, inner)));
        Ok(())
    }

    fn declare_event(&mut self, element: Element<'a>, scope: Container, kind: EventKind) -> Parsed<()> {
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
        self.undefined.push((event, element, scope));
        // The builder has reported a clash of two public names, or of two private ones.
        match self.events.insert(scope, name, is_private, event) {
            Some(_) if self.builder.is_named(id) => {
                element.wrong(format!("{} is defined twice", quote(name)))
            }
            _ => Ok(()),
        }
    }

    fn define(&mut self, event: Event, element: Element<'a>, scope: Container) -> Parsed<()> {
        let definition = match event.kind {
            EventKind::Gate => return self.define_formula(event.id, element.only_child("formula")?, scope),
            EventKind::Basic => Definition::Component(law(element.only_child("probability")?)?),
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

fn law(expression: Element) -> Parsed<Law> {
    if !matches!(expression.tag(), "float" | "int") {
        return expression.out_of_place("as a probability", &["float", "int"]);
    }
    let text = expression.leaf(&["value"])?.required("value")?;
    let parsed = units::refuse_comma(text).and_then(|()| Probability::parse_failure(text));
    parsed.map(Law::Fixed).or_else(|cause| expression.wrong(cause))
}

//! The first pass over the files, which finds every definition and claims its name.

use foldhash::HashSet;
use ninefold_core::Result;
use ninefold_core::text::quote;

use super::scope::Container;
use super::{Event, EventKind, Reader, include, project};
use crate::Parsed;
use crate::xml::Element;

/// In hours.
const DEFAULT_MISSION_TIME: f64 = 8760.0;
const MAX_INCLUDES: usize = 10_000;
const ROOTS: [&str; 2] = ["opsa-mef", "open-psa"];
const DEFINITIONS: [&str; 17] = [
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
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-alignment",
    "define-substitution",
    "define-rule",
    "include",
];

impl<'a> Reader<'a, '_> {
    /// A file that another includes is read in that place, and not on its own as well.
    pub(super) fn declare_files(&mut self) -> Result<()> {
        let includes =
            self.documents.iter().flatten().filter(|_| self.sources.len() > 1).flat_map(include::all);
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

    fn declare_all(&mut self, root: Element<'a>) -> Result<()> {
        if root.tag() != project::ROOT && !ROOTS.contains(&root.tag()) && !DEFINITIONS.contains(&root.tag()) {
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
            "define-basic-event" => self.declare_basic_event(element, scope)?,
            "define-house-event" => self.declare_definition(element, scope, EventKind::House)?,
            "define-parameter" => self.declare_parameter(element, scope)?,
            "define-CCF-group" => self.groups.push((element, scope)),
            "define-event-tree" => self.trees.declare(element)?,
            "define-initiating-event" => self.declare_initiator(element)?,
            "define-initiating-event-group" => {
                self.trees.initiator_groups.add(None, element.allow(&["name", "event-tree"])?)?;
            }
            "define-consequence" => _ = self.trees.consequences.add(None, element.allow(&["name"])?)?,
            "define-consequence-group" => {
                _ = self.trees.consequence_groups.add(None, element.allow(&["name"])?)?
            }
            // The second is what earlier drafts of the format call it.
            "define-alignment" | "define-mission" => {
                _ = self.alignments.add(None, element.allow(&["name"])?)?
            }
            "define-substitution" => self.substitutions.push((element, scope)),
            project::ROOT if element.at() == element.document.root().at() => {
                for file in self.read_project(element)?.into_iter().rev() {
                    self.include(file, scope, waiting)?;
                }
            }
            "define-rule" => {
                self.trees.rules.add(None, element.allow(&["name"])?)?;
            }
            "include" => self.include(element, scope, waiting)?,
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

    fn include(
        &mut self,
        include: Element<'a>,
        scope: Container,
        waiting: &mut Vec<(Element<'a>, Container)>,
    ) -> Parsed<()> {
        if self.included.len() > MAX_INCLUDES {
            return include.wrong(format!("a model may have at most {MAX_INCLUDES} includes"));
        }
        let index = include::resolve(include, self.sources)?;
        let document = self.documents[index].as_ref().filter(|_| self.included.insert((index, scope)));
        waiting.extend(document.map(|it| (it.root(), scope)));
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

    fn declare_basic_event(&mut self, element: Element<'a>, scope: Container) -> Parsed<()> {
        let name = element.allow(&["name", "role"])?.required("name")?;
        match self.frequency_events.get_mut(name) {
            Some(definition) if !self.containers.is_private(scope, element)? => {
                let twice = |_| element.wrong(format!("{} is defined twice", quote(name)));
                definition.replace((element, scope)).map_or(Ok(()), twice)
            }
            _ => self.declare_definition(element, scope, EventKind::Basic),
        }
    }

    fn declare_definition(&mut self, element: Element<'a>, scope: Container, kind: EventKind) -> Parsed<()> {
        let event = self.declare_event(element, scope, kind)?;
        self.undefined.push((event, element, scope));
        Ok(())
    }

    pub(super) fn declare_event(
        &mut self,
        element: Element<'a>,
        scope: Container,
        kind: EventKind,
    ) -> Parsed<Event> {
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
}

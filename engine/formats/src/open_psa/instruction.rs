//! What the instructions of event trees and of phases have in common.

use ninefold_core::model::ElementId;
use ninefold_core::text::{quote, suggest};

use super::scope::Container;
use super::{EventKind, Reader};
use crate::Parsed;
use crate::xml::Element;

/// The part of a path that a `set-` instruction applies to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
    Both,
}

impl Element<'_> {
    /// Those inside, with the first at the end, to be taken from a stack. Each comes with `depth`.
    pub(super) fn instructions(self, depth: usize) -> Parsed<Vec<(Self, usize)>> {
        Ok(self.children()?.into_iter().rev().map(|child| (child, depth)).collect())
    }

    pub(super) fn direction(self) -> Parsed<Direction> {
        match self.optional("direction") {
            None | Some("forward") => Ok(Direction::Forward),
            Some("backward") => Ok(Direction::Backward),
            Some("both") => Ok(Direction::Both),
            Some(other) => {
                self.wrong(format!("a direction is forward, backward or both, not {}", quote(other)))
            }
        }
    }
}

impl Reader<'_, '_> {
    /// The event that a `set-` instruction names.
    pub(super) fn settable(&self, set: Element, kind: EventKind) -> Parsed<ElementId> {
        let name = set.required("name")?;
        match self.events.find(&self.containers, Container::MODEL, name).filter(|it| it.kind == kind) {
            Some(event) => Ok(event.id),
            None => {
                let hint = suggest(name, self.events.names(|event| event.kind == kind));
                set.wrong(format!("{} is not a {}{hint}", quote(name), kind.tag().replace('-', " ")))
            }
        }
    }
}

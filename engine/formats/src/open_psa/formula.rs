//! Boolean formulas.

use ninefold_core::model::{Definition, ElementId, Gate, Logic};
use ninefold_core::text::quote;

use super::scope::Container;
use super::{EventKind, Reader};
use crate::Parsed;
use crate::xml::Element;

const REFERENCES: [&str; 4] = ["event", "gate", "basic-event", "house-event"];
const CONNECTIVES: [&str; 11] =
    ["and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality", "constant"];

impl<'a> Reader<'a, '_> {
    /// Formulas nest to any depth, so the inner ones wait in a list.
    pub(super) fn define_formula(
        &mut self,
        id: ElementId,
        formula: Element<'a>,
        scope: Container,
    ) -> Parsed<()> {
        let mut waiting = vec![(id, formula)];
        while let Some((id, formula)) = waiting.pop() {
            let (logic, children) = if REFERENCES.contains(&formula.tag()) {
                (Logic::Or, vec![formula])
            } else {
                (logic(formula)?, formula.children()?)
            };
            let mut arguments = Vec::with_capacity(children.len());
            for child in children {
                arguments.push(if REFERENCES.contains(&child.tag()) {
                    self.event(child, scope)?
                } else {
                    let inner = self.builder.unnamed(child.at());
                    waiting.push((inner, child));
                    inner
                });
            }
            self.builder.define(id, Definition::Gate(Gate::new(logic, arguments)));
        }
        Ok(())
    }

    pub(super) fn event(&mut self, reference: Element<'a>, scope: Container) -> Parsed<ElementId> {
        let is_typed = reference.tag() != "event";
        let name = reference.leaf(if is_typed { &["name"] } else { &["name", "type"] })?.required("name")?;
        let wanted = if is_typed { Some(reference.tag()) } else { reference.optional("type") };
        // A native file may define it, and the builder reports it if none does.
        let Some(event) = self.events.find(&self.containers, scope, name) else {
            if self.frequency_events.contains_key(name) {
                let name = quote(name);
                return reference.wrong(format!(
                    "{name} is the frequency of an initiating event, so no formula can use it"
                ));
            }
            return Ok(self.builder.mention(name, reference.at()));
        };
        self.top_events.remove(&event.id);
        match wanted {
            Some(wanted) if wanted != event.kind.tag() => {
                reference.wrong(format!("{} is a {}, not a {}", quote(name), event.kind.tag(), quote(wanted)))
            }
            _ => Ok(event.id),
        }
    }

    /// The gate that a formula is, or is the negation of.
    pub(super) fn gate_of(&self, formula: Element<'a>, scope: Container) -> Option<ElementId> {
        let inner = if formula.tag() == "not" { formula.only_child("formula").ok()? } else { formula };
        let event = self.events.find(&self.containers, scope, inner.optional("name")?)?;
        (event.kind == EventKind::Gate).then_some(event.id)
    }
}

fn logic(formula: Element) -> Parsed<Logic> {
    let plain = match formula.tag() {
        "atleast" => return Ok(Logic::AtLeast(formula.allow(&["min"])?.count("min")?)),
        "cardinality" => {
            formula.allow(&["min", "max"])?;
            return Ok(Logic::Cardinality { min: formula.count("min")?, max: formula.count("max")? });
        }
        "constant" => return Ok(Logic::Constant(formula.leaf(&["value"])?.flag("value")?)),
        "and" => Logic::And,
        "or" => Logic::Or,
        "not" => Logic::Not,
        "xor" => Logic::Xor,
        "iff" => Logic::Iff,
        "nand" => Logic::Nand,
        "nor" => Logic::Nor,
        "imply" => Logic::Imply,
        _ => return formula.out_of_place("in a formula", &[CONNECTIVES.as_slice(), &REFERENCES].concat()),
    };
    formula.allow(&[])?;
    Ok(plain)
}

//! The events of one solver file, which are the model's by their names.

use foldhash::HashMap;
use ninefold_core::model::{Definition, ElementId, Item, Law, ModelBuilder};
use ninefold_core::text::quote;

use super::keys;
use super::trees::Formula;
use crate::native::value::{Fields, Value};
use crate::source::Source;
use crate::{Parsed, mistake};

/// For all files: each event that has been used, with its value and the file that gave it.
pub(super) type Names = HashMap<String, (ElementId, Definition, String)>;

pub(super) struct Events<'r, 'v, 'a> {
    by_id: HashMap<u32, (Fields<'v, 'a>, Option<Formula>)>,
    names: &'r mut Names,
    file: &'r str,
}

impl<'r, 'v, 'a> Events<'r, 'v, 'a> {
    pub(super) fn new(list: &'v Value<'a>, names: &'r mut Names, source: &'r Source) -> Parsed<Self> {
        let mut by_id = HashMap::default();
        for value in list.list("a list of events")? {
            let event = keys::known(value, keys::EVENT)?;
            let id = event.required("id")?.count()?;
            if by_id.insert(id, (event, None)).is_some() {
                return mistake(value.at, format!("two events have the id {id}"));
            }
        }
        Ok(Self { by_id, names, file: &source.name })
    }

    fn find(&self, id: &Value) -> Parsed<&(Fields<'v, 'a>, Option<Formula>)> {
        let number = id.count()?;
        self.by_id.get(&number).map_or_else(|| mistake(id.at, format!("no event has the id {number}")), Ok)
    }

    fn define(
        &mut self,
        id: &Value,
        definition: Definition,
        builder: &mut ModelBuilder,
    ) -> Parsed<ElementId> {
        let event = &self.find(id)?.0;
        let (name, at) = (event.required("name")?.text("a name")?, event.required("value")?.at);
        match self.names.get(name) {
            Some((known, own, _)) if *own == definition => Ok(*known),
            Some((.., file)) => mistake(
                at,
                format!("{} has another value in {file}, and a name is one event in all files", quote(name)),
            ),
            None => {
                let declared = builder.declare(name, at);
                builder.define(declared, definition.clone());
                self.names.insert(name.into(), (declared, definition, self.file.into()));
                Ok(declared)
            }
        }
    }

    pub(super) fn initiator(&mut self, id: &Value, builder: &mut ModelBuilder) -> Parsed<ElementId> {
        let event = &self.find(id)?.0;
        if let Some(forced) = event.get("calctype").filter(|it| matches!(it.text(""), Ok("T" | "F"))) {
            return mistake(forced.at, "the initiator is forced true or false, so it has no frequency");
        }
        self.define(id, Item::Initiator { per_year: event.required("value")?.number()? }.into(), builder)
    }

    /// One that this file forces is a constant, so that no live state can change it here.
    pub(super) fn formula(&mut self, id: &Value, builder: &mut ModelBuilder) -> Parsed<Formula> {
        let (event, None) = self.find(id)? else {
            return Ok(self.find(id)?.1.unwrap_or(Formula::Constant(false)));
        };
        let (name, flag) = (event.required("name")?.text("a name")?, |key| {
            event.get(key).map_or(Ok(""), |it| it.text("text"))
        });
        let formula = match (flag("calctype")?, name) {
            ("T", _) | (_, "<TRUE>") => Formula::Constant(true),
            ("F", _) | (_, "<FALSE>") => Formula::Constant(false),
            _ if name == "<PASS>" || flag("initf")? == "I" => {
                return mistake(
                    id.at,
                    format!("{} is used in a fault tree, where it is not understood", quote(name)),
                );
            }
            _ => {
                let law = Law::Fixed(event.required("value")?.probability()?);
                Formula::Element(self.define(id, Definition::Component(law), builder)?)
            }
        };
        self.by_id.entry(id.count()?).and_modify(|it| it.1 = Some(formula));
        Ok(formula)
    }
}

//! The checks that each definition must pass on its own.

use super::{Definition, ElementId, Gate, Logic, ModelBuilder};
use crate::base::Result;
use crate::base::text::{list, quote, suggest};
use crate::model::graph::Graph;

impl ModelBuilder {
    pub(super) fn check_definitions(&mut self) -> Result<()> {
        // The gate in which each element was last met, to find repeats without sorting.
        let mut last_user = vec![None; self.slots.len()];
        for index in 0..self.slots.len() {
            self.proceed()?;
            let id = ElementId(index as u32);
            let (errors, warnings) = self.review(id, &mut last_user);
            let at = self.slots[index].at;
            errors.into_iter().for_each(|message| self.error(at, message));
            warnings.into_iter().for_each(|message| self.warn(at, message));
        }
        Ok(())
    }

    /// The errors and the warnings about one element.
    fn review(&self, id: ElementId, last_user: &mut [Option<ElementId>]) -> (Vec<String>, Vec<String>) {
        let (mut errors, mut warnings) = (Vec::new(), Vec::new());
        let slot = &self.slots[id.index()];
        match &slot.definition {
            None if !slot.declared => {
                let name = self.names.get(id);
                let hint = suggest(name, self.declared.iter().map(|&other| self.names.get(other)));
                errors.push(format!("{} is not defined{hint}", quote(name)));
            }
            None | Some(Definition::HouseEvent(_)) => {}
            Some(Definition::Component(law)) => {
                errors.extend(law.check().err().map(|cause| format!("{}: {cause}", self.subject(id))));
            }
            Some(Definition::Item(item)) => {
                errors.extend(
                    self.item_error(item).err().map(|cause| format!("{}: {cause}", self.subject(id))),
                );
            }
            Some(Definition::Gate(gate)) => {
                let mut repeated = None;
                for &argument in &gate.arguments {
                    if last_user[argument.index()].replace(id) == Some(id) {
                        repeated.get_or_insert(argument);
                    }
                }
                errors.extend(
                    self.gate_error(gate, repeated).map(|cause| format!("{} {cause}", self.subject(id))),
                );
                warnings.extend(
                    self.gate_warning(gate, repeated).map(|cause| format!("{} {cause}", self.subject(id))),
                );
            }
        }
        (errors, warnings)
    }

    /// A rated component in the place of its unit.
    fn shown(&self, id: ElementId) -> ElementId {
        self.ratings.iter().find(|(_, unit)| **unit == id).map_or(id, |(component, _)| *component)
    }

    fn gate_error(&self, gate: &Gate, repeated: Option<ElementId>) -> Option<String> {
        if let Err(cause) = gate.logic.check(gate.arguments.len()) {
            return Some(cause);
        }
        if let Some(twice) = repeated.filter(|_| gate.logic.counts_arguments()) {
            return Some(format!("counts its arguments but lists {} twice", self.subject(self.shown(twice))));
        }
        let is_item =
            |id: &&ElementId| matches!(self.slots[id.index()].definition, Some(Definition::Item(_)));
        if let Some(&item) = gate.arguments.iter().find(is_item) {
            return Some(format!("reads {}, which neither works nor fails", self.subject(item)));
        }
        let is_house = |id: &&ElementId| {
            matches!(self.slots[id.index()].definition, Some(Definition::HouseEvent(_)))
                || self.aligned.contains(id)
        };
        let house = gate.arguments.iter().find(is_house).filter(|_| gate.logic.is_block())?;
        Some(format!(
            "is a block, where the house event {} could be read as working or as failed; use it in a fault, \
             and that fault in the block",
            self.subject(*house)
        ))
    }

    fn gate_warning(&self, gate: &Gate, repeated: Option<ElementId>) -> Option<String> {
        if let Logic::Diagram(graph) = &gate.logic
            && !graph.is_network()
        {
            if graph.connects(|_| false) {
                return Some("joins IN straight to OUT, so it always works".into());
            }
            let (fed, drained) =
                (graph.reach(Graph::IN, |_| true), graph.reversed().reach(Graph::OUT, |_| true));
            let on_a_path = fed.iter().zip(&drained).skip(Graph::FIRST as usize).map(|(a, b)| a & b);
            let idle = gate.arguments.iter().zip(on_a_path).filter(|(_, on_a_path)| !on_a_path);
            let idle = list(idle.map(|(&id, _)| self.names.get(id)));
            return (!idle.is_empty()).then(|| format!("has no path from IN to OUT through {idle}"));
        }
        let twice = repeated.filter(|_| gate.logic.ignores_repeats())?;
        Some(format!("lists {} twice, which counts as once", self.subject(twice)))
    }
}

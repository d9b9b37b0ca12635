//! An event tree that is written as a list of its sequences.

use super::{Definition, ElementId, Gate, Logic, ModelBuilder, Position, Response};
use crate::base::text::quote;

/// Past this many, the sequences are not compared with each other.
const MAX_COMPARED: usize = 2000;

#[derive(Clone, Debug)]
pub struct Sequence {
    /// Empty for its number.
    pub name: String,
    pub label: String,
    /// The functions that fail on its path, and those that work.
    pub failed: Vec<ElementId>,
    pub worked: Vec<ElementId>,
    pub end_state: String,
    pub at: Position,
}

impl Sequence {
    fn excludes(&self, other: &Self) -> bool {
        self.failed.iter().any(|it| other.worked.contains(it))
            || other.failed.iter().any(|it| self.worked.contains(it))
    }
}

impl ModelBuilder {
    /// Each sequence becomes an output, named `initiator.sequence`.
    pub fn add_event_tree(&mut self, initiator: ElementId, sequences: &[Sequence]) {
        for (place, it) in sequences.iter().enumerate() {
            let name = |place: usize| {
                Some(sequences[place].name.clone())
                    .filter(|it| !it.is_empty())
                    .unwrap_or((place + 1).to_string())
            };
            let id = self.declare(&format!("{}.{}", self.names.get(initiator), name(place)), it.at);
            if let Some(&both) = it.failed.iter().find(|id| it.worked.contains(id)) {
                self.error(
                    it.at,
                    format!("{}: {} both fails and works", self.subject(id), self.subject(both)),
                );
            }
            if let Some(other) =
                sequences[..place].iter().position(|other| place < MAX_COMPARED && !other.excludes(it))
            {
                let text = format!(
                    "{} and the sequence {} can both happen, as no function fails in one and works in the other; a total \
                     counts such cases once, but the sequences' shares add up to more",
                    self.subject(id),
                    quote(&name(other))
                );
                self.warn(it.at, text);
            }
            let worked = (!it.worked.is_empty()).then(|| self.inner_gate(Logic::Nor, &it.worked, it.at));
            let arguments: Vec<ElementId> = it.failed.iter().copied().chain(worked).collect();
            let logic = if arguments.is_empty() { Logic::Constant(true) } else { Logic::And };
            self.define(id, Definition::Gate(Gate::new(logic, arguments)));
            self.set_label(id, &it.label);
            self.add_sequence(id);
            self.add_end(&it.end_state, Response { initiator, part: 0 }, id, it.at);
            it.failed.iter().chain(&it.worked).for_each(|&function| self.add_safety_function(function));
        }
    }
}

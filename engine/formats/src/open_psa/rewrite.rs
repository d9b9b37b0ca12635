//! Copies of logic with some elements in the place of others. What does not change is shared.

use foldhash::{HashMap, HashSet};
use ninefold_core::model::{Definition, ElementId, Gate, Logic};

use super::Reader;
use crate::Parsed;
use crate::xml::Element;

/// Copies of copies can be exponential in the file's length.
const MAX_WORK: usize = 50_000_000;
/// A copy stays in memory, so it counts for more than a look does.
const WORK_OF_COPY: usize = 20;

/// What has become of each element under one set of replacements.
pub(super) type Images = HashMap<ElementId, ElementId>;

enum Step {
    Enter(ElementId),
    /// The first stands for the second, whose image is known by now.
    Replace(ElementId, ElementId),
    Leave(ElementId),
}

impl Reader<'_, '_> {
    pub(super) fn gate(&mut self, logic: Logic, arguments: &[ElementId], place: Element) -> ElementId {
        self.unnamed(Definition::Gate(Gate::new(logic, arguments)), place)
    }

    pub(super) fn unnamed(&mut self, definition: Definition, place: Element) -> ElementId {
        let id = self.builder.unnamed(place.at());
        self.builder.define(id, definition);
        id
    }

    /// What a gate is now, under no name, so that it stays when the name gets another meaning.
    pub(super) fn body(&mut self, gate: ElementId, place: Element) -> ElementId {
        self.builder.definition_of(gate).cloned().map_or(gate, |it| self.unnamed(it, place))
    }

    pub(super) fn spend(&mut self, work: usize, place: Element) -> Parsed<()> {
        self.work += work;
        if self.work > MAX_WORK {
            return place.wrong(format!(
                "applying the substitutions and the set- instructions takes more than {MAX_WORK} steps"
            ));
        }
        Ok(())
    }

    /// The image of `root`. What `replace` gives for an element is rewritten in its turn.
    pub(super) fn rewrite(
        &mut self,
        root: ElementId,
        images: &mut Images,
        place: Element,
        mut replace: impl FnMut(&mut Self, ElementId) -> Parsed<ElementId>,
    ) -> Parsed<ElementId> {
        let (mut waiting, mut open) = (vec![Step::Enter(root)], HashSet::default());
        while let Some(step) = waiting.pop() {
            self.spend(1, place)?;
            match step {
                Step::Enter(id) if images.contains_key(&id) => {}
                Step::Enter(id) if !open.insert(id) => return place.wrong("the logic here has a cycle"),
                Step::Enter(id) => match (replace(self, id)?, self.builder.definition_of(id)) {
                    (other, _) if other != id => {
                        waiting.extend([Step::Replace(id, other), Step::Enter(other)])
                    }
                    (_, Some(Definition::Gate(gate))) => {
                        waiting.push(Step::Leave(id));
                        waiting.extend(gate.arguments().iter().rev().map(|&it| Step::Enter(it)));
                    }
                    _ => _ = images.insert(id, id),
                },
                Step::Replace(id, other) => _ = images.insert(id, images[&other]),
                Step::Leave(id) => {
                    let image = match self.builder.definition_of(id) {
                        Some(Definition::Gate(gate))
                            if gate.arguments().iter().any(|it| images[it] != *it) =>
                        {
                            self.work += WORK_OF_COPY;
                            self.unnamed(Definition::Gate(gate.map_arguments(|it| images[&it])), place)
                        }
                        _ => id,
                    };
                    images.insert(id, image);
                }
            }
        }
        Ok(images[&root])
    }
}

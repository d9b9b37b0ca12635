//! Lets a reader look at what it has defined so far, to make other versions of it.

use super::{Definition, ElementId, Gate, Logic, ModelBuilder};

impl ModelBuilder {
    /// None while it is only mentioned or declared.
    pub fn definition_of(&self, id: ElementId) -> Option<&Definition> {
        self.slots[id.index()].definition.as_ref()
    }

    /// Empty for an inner gate.
    pub fn name_of(&self, id: ElementId) -> &str {
        self.names.get(id)
    }

    pub fn label_of(&self, id: ElementId) -> &str {
        &self.slots[id.index()].label
    }
}

impl Gate {
    pub fn logic(&self) -> &Logic {
        &self.logic
    }

    pub fn arguments(&self) -> &[ElementId] {
        &self.arguments
    }

    /// The same rule, over the image of each argument.
    pub fn map_arguments(&self, image: impl FnMut(ElementId) -> ElementId) -> Self {
        Self { logic: self.logic.clone(), arguments: self.arguments.iter().copied().map(image).collect() }
    }
}

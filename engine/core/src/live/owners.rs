//! The causes that fail one member of a common-cause group alone.

use foldhash::HashMap;

use crate::model::{ElementId, Kind, Model};

/// By such a cause, its member. No logic reads a cause but through the members.
pub(super) struct Owners(HashMap<ElementId, ElementId>);

impl Owners {
    pub(super) fn new(model: &Model) -> Self {
        let mut users: HashMap<ElementId, Option<ElementId>> = HashMap::default();
        for (member, element) in model.elements().filter(|(_, it)| it.definition.kind() == Kind::Member) {
            for &cause in element.definition.arguments() {
                users.entry(cause).and_modify(|it| *it = None).or_insert(Some(member));
            }
        }
        Self(users.into_iter().filter_map(|(cause, member)| Some((cause, member?))).collect())
    }

    /// The name under which an operator knows a variable.
    pub(super) fn of(&self, id: ElementId) -> ElementId {
        *self.0.get(&id).unwrap_or(&id)
    }
}

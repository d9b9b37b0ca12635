//! The law by which a group of components that interact stands in static logic as if it were one.

use std::fmt;
use std::sync::Arc;

use super::{Definition, Element, ElementId, Law, Model};
use crate::base::Probability;

/// What the form of a group shows. They mean what [`Law`]'s methods of these names do.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GroupTraits {
    pub(crate) has_frequency: bool,
    pub(crate) has_steady_state: bool,
    pub(crate) is_lifetime: bool,
    pub(crate) time_scale: Option<f64>,
}

/// The solver is in a later layer.
pub(crate) trait SolvedGroup: Send + Sync {
    /// A side is 0 only if that outcome is impossible.
    fn at(&self, hours: f64) -> Result<Probability, String>;
    fn frequency(&self, hours: f64) -> f64;
    fn traits(&self) -> GroupTraits;
}

#[derive(Clone)]
pub struct GroupLaw(pub(crate) Arc<dyn SolvedGroup>);

impl PartialEq for GroupLaw {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for GroupLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("GroupLaw")
    }
}

impl Model {
    /// A variable that the user did not define. It has a name and a place for messages, and is in no list or index.
    pub(crate) fn add_stand_in(&mut self, name: &str, like: ElementId) -> ElementId {
        let (at, definition) = (self.element(like).at, Definition::Component(Law::Unknown));
        self.elements.push(Element { label: Box::default(), at, definition });
        self.stand_ins += 1;
        self.names.push_hidden(name)
    }

    pub(crate) fn is_stand_in(&self, id: ElementId) -> bool {
        (self.elements().len()..self.id_count()).contains(&id.index())
    }

    /// The elements and the stand-ins.
    pub(crate) fn id_count(&self) -> usize {
        self.elements.len()
    }
}

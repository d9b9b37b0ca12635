//! Parameters: their definitions, and their values where a path through an event tree has set some.

use foldhash::HashMap;
use ninefold_core::model::{Position, TermId, Terms};
use ninefold_core::text::{quote, suggest};

use super::Reader;
use super::scope::Container;
use super::units::Measures;
use crate::Parsed;
use crate::xml::Element;

pub(super) struct Parameter<'a> {
    pub(super) element: Element<'a>,
    pub(super) scope: Container,
    /// Kept unless it depends on the path through an event tree.
    pub(super) term: Option<TermId>,
    pub(super) is_open: bool,
    /// Of its expression.
    pub(super) measures: Measures<'a>,
}

/// Terms by their place, their value if they are constants, and their arguments. An expression that is read again
/// then gives the very same term unless a setting has changed it, and a deviate is still drawn once.
pub(super) type SharedTerms = HashMap<(Position, u64, Box<[TermId]>), TermId>;

impl<'a> Reader<'a, '_> {
    pub(super) fn declare_parameter(&mut self, element: Element<'a>, scope: Container) -> Parsed<()> {
        let name = element.allow(&["name", "role", "unit"])?.required("name")?;
        let is_private = self.containers.is_private(scope, element)?;
        let clash = self.parameter_names.insert(scope, name, is_private, self.parameters.len());
        self.parameters.push(Parameter {
            element,
            scope,
            term: None,
            is_open: false,
            measures: Measures::default(),
        });
        clash.map_or(Ok(()), |_| element.wrong(format!("the parameter {} is defined twice", quote(name))))
    }

    /// The one that `mention` names.
    pub(super) fn parameter(&self, mention: Element, scope: Container) -> Parsed<usize> {
        let name = mention.required("name")?;
        let undefined = || {
            let hint = suggest(name, self.parameter_names.names(|_| true));
            mention.wrong(format!("the parameter {} is not defined{hint}", quote(name)))
        };
        self.parameter_names.find(&self.containers, scope, name).map_or_else(undefined, Ok)
    }

    /// The parameters that one's own expression names.
    pub(super) fn inputs(&self, index: usize) -> impl Iterator<Item = usize> {
        let Parameter { element, scope, .. } = self.parameters[index];
        element.all("parameter").filter_map(move |it| self.parameter(it, scope).ok())
    }

    /// Makes a term, unless the model sets probabilities along its paths and has this one already.
    pub(super) fn shared(
        &mut self,
        place: Element,
        value: f64,
        arguments: &[TermId],
        make: impl FnOnce(&mut Self) -> Parsed<TermId>,
    ) -> Parsed<TermId> {
        let Some(known) = &self.shared_terms else { return make(self) };
        let key = (place.at(), value.to_bits(), arguments.into());
        if let Some(&term) = known.get(&key) {
            return Ok(term);
        }
        let term = make(self)?;
        self.shared_terms.get_or_insert_default().insert(key, term);
        Ok(term)
    }

    /// A term times or over a number.
    pub(super) fn scaled(
        &mut self,
        term: TermId,
        operator: &str,
        factor: f64,
        place: Element,
    ) -> Parsed<TermId> {
        let apply = |terms: &mut Terms| {
            let factor = terms.constant(factor);
            terms.apply(super::expression::operator(operator), &[term, factor], place.at())
        };
        self.shared(place, factor, &[term], |reader| Ok(apply(&mut reader.terms)?))
    }
}

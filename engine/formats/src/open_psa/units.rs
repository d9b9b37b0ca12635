//! The units of parameters. They are labels, unless the caller asks for them to be applied.

use std::collections::BTreeMap;

use foldhash::HashSet;
use ninefold_core::model::{Position, TermId};
use ninefold_core::text::{list, quote};

use super::Reader;
use crate::Parsed;
use crate::units::{Dimension, Unit};
use crate::xml::Element;

/// The format's units that are neither times nor rates.
const COUNTS: [&str; 6] = ["", "bool", "int", "float", "demands", "demands-1"];

#[derive(Default)]
pub(super) struct Units<'a> {
    pub(super) are_applied: bool,
    /// By unit, the parameters for which it is only a label, each with the place that gives it.
    labels: BTreeMap<&'a str, Vec<(usize, Position)>>,
    noted: HashSet<usize>,
    /// The parameters that a frequency has converted, and those that any other expression names.
    pub(super) in_frequencies: HashSet<usize>,
    pub(super) in_other_use: HashSet<usize>,
    /// The first mission time that has another unit than hours.
    labelled_time: Option<Element<'a>>,
}

/// What is known of the units in one expression, or in one parameter's, while it is read.
#[derive(Clone, Copy, Default)]
pub(super) struct Measures<'a> {
    /// The unit of the parameter that is being defined, if it is not hours or per hour.
    unit: Option<Unit>,
    /// Whether a value in hours or per hour has gone into it.
    is_hourly: bool,
    is_converted: bool,
    labelled_time: Option<Element<'a>>,
}

/// None for a unit that says nothing of time.
pub(super) fn unit_of(element: Element) -> Parsed<Option<Unit>> {
    let Some(text) = element.optional("unit").filter(|it| !COUNTS.contains(&it.to_lowercase().as_str()))
    else {
        return Ok(None);
    };
    match Unit::parse(text).filter(|it| it.dimension != Dimension::Probability) {
        None => element.wrong(format!(
            "the unit {} cannot be applied; the usual ones are hours, hours-1, years, years-1 and fit",
            quote(text)
        )),
        unit => Ok(unit),
    }
}

fn is_harmless(element: Element) -> bool {
    unit_of(element).is_ok_and(|it| it.is_none_or(Unit::changes_nothing))
}

fn mixed<T>(mention: Element) -> Parsed<T> {
    mention.wrong(
        "this value is in another unit than the parameter that it goes into, so the expression may or may not \
         convert it already; give that parameter the unit hours or hours-1, and no factor of its own",
    )
}

impl<'a> Measures<'a> {
    /// A bare number beside a mission time in years could be per hour or per year.
    pub(super) fn check(self) -> Parsed<()> {
        match self.labelled_time.filter(|_| !self.is_converted) {
            Some(time) => time.wrong(
                "the mission time has a unit here, and nothing beside it has; make the rates and times \
                 parameters, and give them units",
            ),
            None => Ok(()),
        }
    }
}

impl<'a> Reader<'a, '_> {
    /// For the expression of a parameter.
    pub(super) fn measures_of(&self, definition: Element<'a>) -> Parsed<Measures<'a>> {
        let unit = if self.units.are_applied { unit_of(definition)? } else { None };
        Ok(Measures { unit: unit.filter(|it| !it.changes_nothing()), ..Measures::default() })
    }

    pub(super) fn measure_time(&mut self, time: Element<'a>, user: &mut Measures<'a>) -> Parsed<()> {
        let labelled = Some(time).filter(|&it| !is_harmless(it));
        if !self.units.are_applied {
            self.units.labelled_time = self.units.labelled_time.or(labelled);
            return Ok(());
        }
        if unit_of(time)?.is_some_and(|it| it.dimension != Dimension::Time) {
            return time.wrong("the mission time cannot have the unit of a rate");
        }
        (user.is_hourly, user.labelled_time) = (true, user.labelled_time.or(labelled));
        if user.unit.is_some() { mixed(time) } else { Ok(()) }
    }

    /// The unit that a parameter has by its definition, or else by `mention`.
    pub(super) fn unit_in_use(&self, index: usize, mention: Element) -> Parsed<Option<Unit>> {
        let (definition, inner) = (self.parameters[index].element, self.parameters[index].measures);
        match (unit_of(definition)?, unit_of(mention)?) {
            (Some(own), Some(other)) if own.dimension != other.dimension || !own.has_size_of(other) => {
                mention.wrong("the parameter has another unit here than in its definition")
            }
            (None, Some(other)) if inner.is_hourly && !other.changes_nothing() => mixed(mention),
            (own, other) => Ok(own.or(other)),
        }
    }

    /// A parameter's value as `mention` uses it. A parameter keeps its value in its own unit, so that one in
    /// FIT which adds up others in FIT is converted once.
    pub(super) fn measured(
        &mut self,
        index: usize,
        mention: Element<'a>,
        term: TermId,
        user: &mut Measures<'a>,
    ) -> Parsed<TermId> {
        if !self.units.are_applied {
            self.note_label(index, mention, term);
            return Ok(term);
        }
        let (unit, inner) = (self.unit_in_use(index, mention)?, self.parameters[index].measures);
        user.is_converted |= inner.is_converted;
        user.labelled_time = user.labelled_time.or(inner.labelled_time);
        match (unit, user.unit) {
            (None, _) if !inner.is_hourly => Ok(term),
            (Some(own), Some(outer)) if own.has_size_of(outer) => Ok(term),
            (_, Some(_)) => mixed(mention),
            (unit, None) => {
                (user.is_hourly, user.is_converted) = (true, user.is_converted || unit.is_some());
                let (times, over) = unit.map_or((1.0, 1.0), Unit::conversion);
                let mut steps = [("mul", times), ("div", over)].into_iter().filter(|it| it.1 != 1.0);
                steps.try_fold(term, |term, (name, factor)| self.scaled(term, name, factor, mention))
            }
        }
    }

    fn note_label(&mut self, index: usize, mention: Element<'a>, term: TermId) {
        let definition = self.parameters[index].element;
        let Some(labelled) = [definition, mention].into_iter().find(|&it| !is_harmless(it)) else { return };
        let is_zero = matches!(self.terms.value(term), Some(Ok(number)) if number.value == 0.0);
        if !is_zero && self.units.noted.insert(index) {
            let unit = labelled.optional("unit").unwrap_or_default();
            self.units.labels.entry(unit).or_default().push((index, labelled.at()));
        }
    }

    pub(super) fn warn_of_labels(&mut self) {
        let converted = self.only_in_frequencies();
        for (unit, mut labelled) in std::mem::take(&mut self.units.labels) {
            labelled.retain(|it| !converted.contains(&it.0));
            let Some(&(_, at)) = labelled.first() else { continue };
            let names: Vec<_> =
                labelled.iter().filter_map(|it| self.parameters[it.0].element.optional("name")).collect();
            let (subject, verb) = if names.len() == 1 { ("parameter", "is") } else { ("parameters", "are") };
            let effect = match Unit::parse(unit).map(|it| it.dimension) {
                Some(Dimension::Time) => "taken as hours; pass --apply-units to convert",
                Some(Dimension::Rate) => "taken as per hour; pass --apply-units to convert",
                _ => "taken as written",
            };
            let (names, unit) = (list(names), quote(unit));
            self.builder.warn(
                at,
                format!("the unit {unit} is only a label, so the {subject} {names} {verb} {effect}"),
            );
        }
        if let Some(time) = self.units.labelled_time {
            let unit = quote(time.optional("unit").unwrap_or_default());
            self.builder
                .warn(time.at(), format!("the unit {unit} is only a label, so the mission time is in hours"));
        }
    }
}

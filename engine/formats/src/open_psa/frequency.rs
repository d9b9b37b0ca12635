//! The units of a frequency. It is per year, so a rate in it is converted whether or not units are applied elsewhere.

use foldhash::HashSet;
use ninefold_core::model::TermId;
use ninefold_core::text::quote;

use super::Reader;
use super::units::unit_of;
use crate::Parsed;
use crate::units::Dimension;
use crate::xml::Element;

const HOURS_PER_YEAR: f64 = 8760.0;

/// What one frequency's expression has in it.
#[derive(Clone, Copy, Default)]
pub(super) struct Conversions {
    has_converted: bool,
    has_hours_of_year: bool,
}

impl Conversions {
    /// Years are taken to have from 365 to 366 days.
    pub(super) fn note(&mut self, number: f64) {
        self.has_hours_of_year |= (HOURS_PER_YEAR..=HOURS_PER_YEAR + 24.0).contains(&number);
    }

    pub(super) fn check(self, expression: Element) -> Parsed<()> {
        if self.has_converted && self.has_hours_of_year {
            return expression.wrong(
                "this frequency seems to convert a rate to years by itself, and the rate's unit does so too; leave \
                 the factor out",
            );
        }
        Ok(())
    }
}

impl<'a> Reader<'a, '_> {
    /// A parameter's value per year. None if it has no unit of time.
    pub(super) fn yearly(
        &mut self,
        index: usize,
        mention: Element<'a>,
        conversions: &mut Conversions,
    ) -> Parsed<Option<TermId>> {
        let Some(unit) = self.unit_in_use(index, mention)? else { return Ok(None) };
        let name = quote(mention.required("name")?);
        if unit.dimension != Dimension::Rate {
            return mention.wrong(format!(
                "a frequency cannot take the time {name}; work it out in a parameter that has the unit of a rate"
            ));
        }
        let Some(term) = self.parameters[index].term else {
            return mention
                .wrong(format!("a frequency cannot take {name}, which depends on the path through a tree"));
        };
        // What it is made of in the same unit has come out right too.
        let mut waiting = vec![index];
        while let Some(next) = waiting.pop() {
            let own = unit_of(self.parameters[next].element).ok().flatten();
            if own.is_none_or(|it| it.has_size_of(unit)) && self.units.in_frequencies.insert(next) {
                waiting.extend(self.inputs(next));
            }
        }
        let (times, over) = unit.conversion();
        let factor = times * HOURS_PER_YEAR / over;
        conversions.has_converted |= factor != 1.0;
        self.scaled(term, "mul", factor, mention).map(Some)
    }

    /// The parameters whose unit is no mere label, since nothing but frequencies uses them.
    pub(super) fn only_in_frequencies(&mut self) -> HashSet<usize> {
        let mut only = std::mem::take(&mut self.units.in_frequencies);
        let mut seen = std::mem::take(&mut self.units.in_other_use);
        let mut waiting: Vec<usize> = seen.iter().copied().collect();
        while let Some(next) = waiting.pop().filter(|_| !only.is_empty()) {
            only.remove(&next);
            waiting.extend(self.inputs(next).filter(|&it| seen.insert(it)));
        }
        only
    }
}

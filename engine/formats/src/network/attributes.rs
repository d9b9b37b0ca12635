//! What a file says of one link or node.

use ninefold_core::Probability;
use ninefold_core::model::{Law, Position};
use ninefold_core::text::quote;

use super::column::Column;
use crate::heading::Quantity;
use crate::sheet::key;
use crate::units::{self, Unit};
use crate::{Mistake, Parsed, mistake};

pub(super) fn flag(text: &str, at: Position) -> Parsed<bool> {
    match key(text).as_str() {
        "true" | "1" | "1.0" | "yes" => Ok(true),
        "false" | "0" | "0.0" | "no" | "" => Ok(false),
        _ => mistake(at, format!("expected true or false, but found {}", quote(text))),
    }
}

/// Of two values that exclude each other, the later kind here is the one that counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    DefaultOfSynonym,
    Default,
    Synonym,
    Own,
}

#[derive(Clone)]
pub(super) struct Attributes {
    pub(super) at: Position,
    pub(super) label: String,
    pub(super) is_terminal: bool,
    fixed: Option<(Probability, Rank)>,
    failure_rate: Option<(f64, Rank)>,
    repair_rate: Option<(f64, Rank)>,
    is_overruled: bool,
}

impl Attributes {
    pub(super) fn new(at: Position) -> Self {
        Self {
            at,
            label: String::new(),
            is_terminal: false,
            fixed: None,
            failure_rate: None,
            repair_rate: None,
            is_overruled: false,
        }
    }

    /// An empty value says nothing. Defaults come after the values that they stand in for.
    pub(super) fn set(&mut self, column: &Column, text: &str, is_default: bool, at: Position) -> Parsed<()> {
        let text = text.trim();
        let is_repeated = match *column {
            _ if text.is_empty() => false,
            Column::Law { quantity, unit, is_synonym } => {
                let rank = match (is_default, is_synonym) {
                    (true, true) => Rank::DefaultOfSynonym,
                    (true, false) => Rank::Default,
                    (false, true) => Rank::Synonym,
                    (false, false) => Rank::Own,
                };
                self.set_law(quantity, unit, text, rank).map_err(|cause| Mistake { at, cause })?
            }
            Column::Label => !std::mem::replace(&mut self.label, text.to_owned()).is_empty(),
            Column::Terminal => std::mem::replace(&mut self.is_terminal, flag(text, at)?),
            Column::Unread(_) => false,
        };
        if is_repeated {
            return mistake(at, format!("{} says again what another value has said; keep one", quote(text)));
        }
        Ok(())
    }

    /// Returns whether a value of the same rank was there.
    fn set_law(
        &mut self,
        quantity: Quantity,
        unit: Option<Unit>,
        text: &str,
        rank: Rank,
    ) -> Result<bool, String> {
        let measure = || units::measure(text, quantity.dimension(), unit);
        let inverse = || {
            measure().and_then(|it| {
                if it > 0.0 { Ok(1.0 / it) } else { Err("a mean time must be above zero".into()) }
            })
        };
        let other = match quantity {
            Quantity::Unavailability => keep(&mut self.fixed, units::share(text, unit)?, rank),
            Quantity::Availability => keep(&mut self.fixed, availability(text, unit)?, rank),
            Quantity::FailureRate => keep(&mut self.failure_rate, measure()?, rank),
            Quantity::Mttf => keep(&mut self.failure_rate, inverse()?, rank),
            Quantity::RepairRate => keep(&mut self.repair_rate, measure()?, rank),
            Quantity::Mttr => keep(&mut self.repair_rate, inverse()?, rank),
        };
        self.is_overruled |= other.is_some_and(|it| it.min(rank) == Rank::Synonym);
        Ok(other == Some(rank))
    }

    /// The law, and whether it leaves out a value that is no default.
    pub(super) fn law(&self) -> Parsed<(Option<Law>, bool)> {
        let rank = |rate: Option<(f64, Rank)>| rate.map(|it| it.1);
        let rates = rank(self.failure_rate).max(rank(self.repair_rate));
        let (law, unused) = match (self.fixed, self.failure_rate, self.repair_rate) {
            (Some((_, own)), ..) if Some(own) == rates => {
                return mistake(self.at, "give a probability or rates, but not both");
            }
            (Some((probability, own)), ..) if Some(own) > rates => (Some(Law::Fixed(probability)), rates),
            (_, None, Some((_, Rank::Own))) => return mistake(self.at, "a repair needs a failure rate"),
            (fixed, None, _) => (fixed.map(|it| Law::Fixed(it.0)), rates),
            (fixed, Some((failure_rate, _)), repair) => {
                let law = repair.map_or(Law::Exponential { failure_rate }, |(repair_rate, _)| {
                    Law::Repairable { failure_rate, repair_rate, on_demand: 0.0 }
                });
                (Some(law), fixed.map(|it| it.1))
            }
        };
        Ok((law, self.is_overruled || unused == Some(Rank::Synonym)))
    }
}

/// Keeps the value of the higher rank, and returns the rank of the one that was there.
fn keep<T>(slot: &mut Option<(T, Rank)>, value: T, rank: Rank) -> Option<Rank> {
    let other = slot.as_ref().map(|it| it.1);
    if other < Some(rank) {
        *slot = Some((value, rank));
    }
    other
}

fn availability(text: &str, unit: Option<Unit>) -> Result<Probability, String> {
    let law = units::share(text, unit)?.complement();
    // A spreadsheet shows 0.999 as 99.9%, and may save it as either.
    if unit.is_some_and(Unit::is_percent) && !text.contains('%') && law.working > 0.0 && law.working <= 0.01 {
        return Err(format!(
            "the availability {} is ambiguous under a heading in percent; give it a % sign, or take that from the heading",
            quote(text)
        ));
    }
    Ok(law)
}

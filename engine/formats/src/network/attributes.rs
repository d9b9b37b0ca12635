//! What a file says of one link or node.

use ninefold_core::Probability;
use ninefold_core::model::{Law, Position};
use ninefold_core::text::{quote, suggest};

use crate::sheet::key;
use crate::{Mistake, Parsed, mistake, units};

const LAWS: [&str; 7] =
    ["unavailability", "availability", "reliability", "failure_rate", "mttf", "repair_rate", "mttr"];

/// Whether a key means something. One that nearly does is a slip, which would leave a link the default.
pub(super) fn is_known(key: &str, at: Position) -> Parsed<bool> {
    if LAWS.contains(&key) || matches!(key, "label" | "terminal") {
        return Ok(true);
    }
    match (LAWS.iter().find(|law| key.contains(*law)), suggest(key, LAWS)) {
        (Some(law), _) => mistake(
            at,
            format!("{} is not read; name it `{law}`, and put any unit in its values", quote(key)),
        ),
        (None, hint) if hint.is_empty() => Ok(false),
        (None, hint) => mistake(at, format!("{} is not read{hint}", quote(key))),
    }
}

pub(super) fn flag(text: &str, at: Position) -> Parsed<bool> {
    match key(text).as_str() {
        "true" | "1" | "yes" => Ok(true),
        "false" | "0" | "no" | "" => Ok(false),
        _ => mistake(at, format!("expected true or false, but found {}", quote(text))),
    }
}

#[derive(Clone)]
pub(super) struct Attributes {
    pub(super) at: Position,
    pub(super) label: String,
    pub(super) is_terminal: bool,
    fixed: Option<Probability>,
    failure_rate: Option<f64>,
    repair_rate: Option<f64>,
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
        }
    }

    /// An empty value, or a key that is not [known](is_known), says nothing.
    pub(super) fn set(&mut self, key: &str, text: &str, at: Position) -> Parsed<()> {
        let text = text.trim();
        let probability = || units::probability(text);
        let rate = || match key.ends_with("rate") {
            true => units::per_hour(text),
            false => units::hours(text).and_then(|it| {
                if it > 0.0 { Ok(1.0 / it) } else { Err("a mean time must be above zero".into()) }
            }),
        };
        let was_set = match key {
            _ if text.is_empty() => Ok(false),
            "unavailability" => probability().map(|it| self.fixed.replace(it).is_some()),
            "availability" | "reliability" => {
                probability().map(|it| self.fixed.replace(it.complement()).is_some())
            }
            "failure_rate" | "mttf" => rate().map(|it| self.failure_rate.replace(it).is_some()),
            "repair_rate" | "mttr" => rate().map(|it| self.repair_rate.replace(it).is_some()),
            "label" => Ok(!std::mem::replace(&mut self.label, text.to_owned()).is_empty()),
            "terminal" => Ok(std::mem::replace(&mut self.is_terminal, flag(text, at)?)),
            _ => Ok(false),
        };
        match was_set.map_err(|cause| Mistake { at, cause })? {
            true => mistake(at, format!("`{key}` says again what another value has said")),
            false => Ok(()),
        }
    }

    pub(super) fn law(&self) -> Parsed<Option<Law>> {
        Ok(Some(match (self.fixed, self.failure_rate, self.repair_rate) {
            (None, None, None) => return Ok(None),
            (Some(probability), None, None) => Law::Fixed(probability),
            (None, Some(failure_rate), None) => Law::Exponential { failure_rate },
            (None, Some(failure_rate), Some(repair_rate)) => {
                Law::Repairable { failure_rate, repair_rate, on_demand: 0.0 }
            }
            (Some(_), ..) => return mistake(self.at, "give a probability or rates, but not both"),
            (None, None, Some(_)) => return mistake(self.at, "a repair rate needs a failure rate"),
        }))
    }
}

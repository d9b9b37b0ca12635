//! What a column of an edge list, or a key of GraphML, holds.

use ninefold_core::model::Position;
use ninefold_core::text::{quote, suggest};

use crate::heading::{self, Quantity, Suffix};
use crate::hint::hint;
use crate::sheet::key;
use crate::units::Unit;
use crate::{Parsed, Purpose, mistake};

const KEYS: [&str; 7] =
    ["unavailability", "availability", "reliability", "failure_rate", "mttf", "repair_rate", "mttr"];

#[derive(Clone)]
pub(super) enum Column {
    Law {
        quantity: Quantity,
        unit: Option<Unit>,
        /// Its name, such as `Repair Time`, is not built on one of the keys.
        is_synonym: bool,
    },
    Label,
    Terminal,
    /// With a warning, if it looks like a law's.
    Unread(Option<String>),
}

impl Column {
    /// A name that is nearly a law's is a slip, which would leave a link the default.
    pub(super) fn named(name: &str, purpose: Purpose, at: Position) -> Parsed<Self> {
        let (key, shown) = (key(name), quote(name));
        match key.as_str() {
            "label" => return Ok(Self::Label),
            "terminal" => return Ok(Self::Terminal),
            _ => {}
        }
        let within = KEYS.into_iter().find(|law| key.contains(law));
        let is_synonym = within.is_none() && suggest(&key, KEYS).is_empty();
        let unread = |advice: &str| Ok(Self::Unread(Some(format!("{shown} is not read{advice}"))));
        let law = |quantity, unit| Ok(Self::Law { quantity, unit, is_synonym });
        let named = heading::parse(name);
        if is_synonym && purpose == Purpose::RestoreWithoutSynonyms {
            let advice = ", as it was not when this model was stored; load the model again to have it read";
            return if named.is_some() { unread(advice) } else { Ok(Self::Unread(None)) };
        }
        let advice =
            |law| format!("; if it is the `{law}`, name it so, with any unit in brackets after that");
        match (named, within, hint(name, &KEYS)) {
            (Some((quantity, Suffix::Nothing)), ..) => law(quantity, None),
            (Some((quantity, Suffix::Unit(unit))), ..) => law(quantity, Some(unit)),
            (Some((_, Suffix::Wrong(cause))), ..) => mistake(at, format!("{shown}: {cause}")),
            (_, Some(law), _) => mistake(at, format!("{shown} is not read{}", advice(law))),
            (Some((quantity, Suffix::Words)), ..) if is_synonym => unread(&advice(quantity.names()[0])),
            (.., hint) if !hint.is_empty() && !is_symbol(&key) => {
                mistake(at, format!("{shown} is not read{hint}"))
            }
            _ => {
                match Quantity::ALL.into_iter().find(|it| it.names().iter().any(|name| key.contains(name))) {
                    Some(quantity) => unread(&advice(quantity.names()[0])),
                    None if is_synonym => Ok(Self::Unread(None)),
                    None => unread(""),
                }
            }
        }
    }
}

/// Such as `R (ohm)`.
fn is_symbol(key: &str) -> bool {
    let name = key.split(['(', '[']).next().unwrap_or_default().trim_end_matches('_');
    Quantity::ALL.into_iter().any(|it| it.symbols().contains(&name))
}

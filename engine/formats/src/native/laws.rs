//! A component's table, as a law.

use ninefold_core::model::Law;

use super::value::{Fields, Value};
use crate::Parsed;

pub(super) const KEYS: &[&str] =
    &["unavailability", "availability", "failure_rate", "mttf", "repair_rate", "mttr", "weibull", "label"];
const REPAIR: &[&str] = &["repair_rate", "mttr"];

pub(super) fn law(fields: &Fields) -> Parsed<Law> {
    let (key, value) =
        fields.one_of(&["unavailability", "availability", "failure_rate", "mttf", "weibull"])?;
    fields.only(key, if matches!(key, "failure_rate" | "mttf") { REPAIR } else { &[] })?;
    Ok(match key {
        "unavailability" => Law::Fixed(value.probability()?),
        "availability" => Law::Fixed(value.probability()?.complement()),
        "weibull" => weibull(value)?,
        _ => {
            let failure_rate = rate((key, value))?;
            match fields.choice(REPAIR)? {
                Some(repair) => Law::Repairable { failure_rate, repair_rate: rate(repair)? },
                None => Law::Exponential { failure_rate },
            }
        }
    })
}

/// From a rate, or from the mean time that is its inverse.
fn rate((key, value): (&str, &Value)) -> Parsed<f64> {
    if key.ends_with("rate") {
        return value.rate();
    }
    let hours = value.hours()?;
    if hours > 0.0 { Ok(1.0 / hours) } else { value.unexpected("a time above zero") }
}

fn weibull(value: &Value) -> Parsed<Law> {
    let fields = value.fields("a table of scale and shape", &["scale", "shape", "location"])?;
    Ok(Law::Weibull {
        scale: fields.required("scale")?.hours()?,
        shape: fields.required("shape")?.number()?,
        location: fields.get("location").map_or(Ok(0.0), Value::hours)?,
    })
}

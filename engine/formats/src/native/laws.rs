//! A component's table, as a law.

use ninefold_core::model::{Law, Lognormal, PeriodicTest, TimeLaw};

use super::capacity::RATING;
use super::dynamics;
use super::value::{Fields, Value};
use crate::{Parsed, mistake};

pub(super) const KEYS: &[&str] = &[
    "unavailability",
    "availability",
    "failure_rate",
    "mttf",
    "mtbf",
    "repair_rate",
    "mttr",
    "repair_time",
    "weibull",
    "lognormal",
    "on_demand",
    "periodic_test",
    "tests",
    "prior",
    "capacity",
    "levels",
    "degradation",
    "label",
];
/// A component has one of these.
pub(super) const KINDS: &[&str] = &[
    "unavailability",
    "availability",
    "failure_rate",
    "mttf",
    "mtbf",
    "weibull",
    "lognormal",
    "tests",
    "levels",
];
pub(super) const REPAIR: &[&str] = &["repair_rate", "mttr", "repair_time"];
const WITH_RATE: &[&str] = &["on_demand", "periodic_test"];
const TEST: &[&str] = &[
    "interval",
    "first",
    "duration",
    "available",
    "failure_rate",
    "failure_at_start",
    "coverage",
    "bad_restart",
    "proof_coverage",
    "overhaul",
];

pub(super) fn law(fields: &Fields, (key, value): (&str, &Value)) -> Parsed<Law> {
    let companions = match key {
        // One that is down with a constant probability can still wait, and fail to start.
        "unavailability" | "availability" => [RATING, &["fails_to_start"]].concat(),
        "weibull" | "lognormal" => [RATING, REPAIR, dynamics::KEYS].concat(),
        _ => [RATING, REPAIR, dynamics::KEYS, WITH_RATE].concat(),
    };
    fields.only(key, &companions)?;
    Ok(match key {
        "unavailability" => Law::Fixed(value.probability()?),
        "availability" => Law::Fixed(value.probability()?.complement()),
        "weibull" => weibull(value)?,
        "lognormal" => lognormal(value)?,
        _ => {
            let failure_rate = rate((key, value))?;
            let repair = dynamics::repair(fields)?;
            let repair_rate =
                if let Some(TimeLaw::Exponential { rate }) = repair { Some(rate) } else { None };
            match (fields.choice(&["on_demand", "periodic_test"])?, repair_rate) {
                (Some(("periodic_test", _)), None) if repair.is_some() => {
                    let cause = "the repair after a periodic test is exponential; give its mean as `mttr`";
                    return mistake(fields.required("repair_time")?.at, cause);
                }
                (Some(("periodic_test", test)), _) => {
                    Law::Tested(Box::new(periodic_test(test, failure_rate, repair_rate)?))
                }
                (None, None) => Law::Exponential { failure_rate },
                (on_demand, _) => Law::Repairable {
                    failure_rate,
                    repair_rate: repair_rate.unwrap_or(0.0),
                    on_demand: on_demand.map_or(Ok(0.0), |it| chance(it.1))?,
                },
            }
        }
    })
}

pub(super) fn chance(value: &Value) -> Parsed<f64> {
    Ok(value.probability()?.failed)
}

fn periodic_test(value: &Value, failure_rate: f64, repair_rate: Option<f64>) -> Parsed<PeriodicTest> {
    let fields = value.fields("a table such as { interval = \"90 d\" }", TEST)?;
    let interval = fields.required("interval")?.hours()?;
    let perfect =
        PeriodicTest::new(failure_rate, interval, fields.get("first").map_or(Ok(interval), Value::hours)?);
    Ok(PeriodicTest {
        repair_rate: repair_rate.unwrap_or(perfect.repair_rate),
        duration: fields.get("duration").map_or(Ok(perfect.duration), Value::hours)?,
        available_in_test: fields.get("available").map_or(Ok(false), Value::flag)?
            || fields.get("duration").is_none(),
        failure_rate_in_test: fields.get("failure_rate").map_or(Ok(failure_rate), Value::rate)?,
        failure_at_start: fields.get("failure_at_start").map_or(Ok(perfect.failure_at_start), chance)?,
        coverage: fields.get("coverage").map_or(Ok(perfect.coverage), chance)?,
        bad_restart: fields.get("bad_restart").map_or(Ok(perfect.bad_restart), chance)?,
        proof_coverage: fields.get("proof_coverage").map_or(Ok(perfect.proof_coverage), chance)?,
        overhaul: fields.get("overhaul").map_or(Ok(perfect.overhaul), Value::hours)?,
        ..perfect
    })
}

/// From a rate, or from the mean time that is its inverse.
pub(super) fn rate((key, value): (&str, &Value)) -> Parsed<f64> {
    if key.ends_with("rate") {
        return value.rate();
    }
    let hours = value.hours()?;
    if hours > 0.0 { Ok(1.0 / hours) } else { value.unexpected("a time above zero") }
}

fn lognormal(value: &Value) -> Parsed<Law> {
    let fields = value.fields("a table of median and sigma", &["median", "sigma"])?;
    Ok(Law::Lognormal(Lognormal::new(
        fields.required("median")?.hours()?,
        fields.required("sigma")?.number()?,
    )))
}

fn weibull(value: &Value) -> Parsed<Law> {
    let fields = value.fields("a table of scale and shape", &["scale", "shape", "location"])?;
    Ok(Law::Weibull {
        scale: fields.required("scale")?.hours()?,
        shape: fields.required("shape")?.number()?,
        location: fields.get("location").map_or(Ok(0.0), Value::hours)?,
    })
}

//! Repair times, crews, shelves of spares, and what a component does besides following its law.

use ninefold_core::model::{Behaviour, Crew, Law, ModelBuilder, Replacement, Shelf, TimeLaw};

use super::laws::{self, REPAIR};
use super::value::{Data, Entry, Fields, Value};
use crate::Parsed;

/// What a component may have beside its law and its repair.
pub(super) const KEYS: &[&str] = &["crew", "priority", "spare", "replace", "dormancy", "fails_to_start"];
const TIME_LAWS: &[&str] = &["fixed", "exponential", "lognormal", "weibull"];
const TIME_EXAMPLE: &str = "a time such as \"20 h\", or a table such as { exponential = \"20 h\" }";

/// From whichever key gives it. A repair rate of 0 is no repair.
pub(super) fn repair(fields: &Fields) -> Parsed<Option<TimeLaw>> {
    Ok(match fields.choice(REPAIR)? {
        None => None,
        Some(("repair_time", value)) => Some(time_law(value)?),
        Some(rate) => Some(TimeLaw::Exponential { rate: laws::rate(rate)? }),
    })
}

pub(super) fn behaviour(fields: &Fields, law: &Law) -> Parsed<Behaviour> {
    let name = |key| fields.get(key).map(|it| it.text("a name").map(str::to_owned)).transpose();
    let share = |key| fields.get(key).map_or(Ok(0.0), laws::chance);
    let has_constant_rate = matches!(law, Law::Repairable { .. } | Law::Tested(_));
    let is_beyond_law = |it: &TimeLaw| match *it {
        TimeLaw::Exponential { rate } => !has_constant_rate && rate != 0.0,
        _ => true,
    };
    Ok(Behaviour {
        repair_time: repair(fields)?.filter(is_beyond_law),
        crew: name("crew")?,
        priority: fields.get("priority").map_or(Ok(0), priority)?,
        spare: name("spare")?,
        replacement: fields.get("replace").map(replacement).transpose()?,
        dormancy: share("dormancy")?,
        fails_to_start: share("fails_to_start")?,
        ..Behaviour::default()
    })
}

fn priority(value: &Value) -> Parsed<i32> {
    match value.number() {
        Ok(number) if f64::from(number as i32) == number => Ok(number as i32),
        _ => value.unexpected("a whole number, of which the higher is served first"),
    }
}

fn replacement(value: &Value) -> Parsed<Replacement> {
    let fields =
        value.fields("a table such as { at_age = \"1 y\", takes = \"4 h\" }", &["at_age", "takes"])?;
    Ok(Replacement {
        at_age: fields.required("at_age")?.hours()?,
        takes: fields.get("takes").map_or(Ok(TimeLaw::Fixed(0.0)), time_law)?,
    })
}

fn time_law(value: &Value) -> Parsed<TimeLaw> {
    if matches!(value.data, Data::Text(_) | Data::Number(_)) {
        return Ok(TimeLaw::Fixed(value.hours()?));
    }
    Ok(match value.fields(TIME_EXAMPLE, TIME_LAWS)?.one_of(TIME_LAWS)? {
        ("fixed", time) => TimeLaw::Fixed(time.hours()?),
        ("exponential", mut mean) => {
            if matches!(mean.data, Data::Table(_)) {
                mean = mean.fields("a table", &["mean"])?.required("mean")?;
            }
            TimeLaw::Exponential { rate: laws::rate(("mean", mean))? }
        }
        ("lognormal", table) => {
            let fields = table.fields("a table of median and sigma", &["median", "sigma"])?;
            let (median, sigma) = (fields.required("median")?, fields.required("sigma")?);
            TimeLaw::Lognormal { median: median.hours()?, sigma: sigma.number()? }
        }
        (_, table) => {
            let fields = table.fields("a table of scale and shape", &["scale", "shape"])?;
            let (scale, shape) = (fields.required("scale")?, fields.required("shape")?);
            TimeLaw::Weibull { scale: scale.hours()?, shape: shape.number()? }
        }
    })
}

/// An entry of `[crews]`.
pub(super) fn add_crew(builder: &mut ModelBuilder, entry: &Entry) -> Parsed<()> {
    let fields = entry.value.fields("a table such as { size = 2 }", &["size"])?;
    let size = fields.get("size").map_or(Ok(1), Value::count)?;
    builder.add_crew(Crew { name: entry.key.trim().into(), size, at: entry.at });
    Ok(())
}

/// An entry of `[spares]`.
pub(super) fn add_shelf(builder: &mut ModelBuilder, entry: &Entry) -> Parsed<()> {
    let example = "a table such as { stock = 2, lead_time = \"6 w\" }";
    let fields = entry.value.fields(example, &["stock", "lead_time"])?;
    builder.add_shelf(Shelf {
        name: entry.key.trim().into(),
        stock: fields.required("stock")?.count()?,
        lead_time: time_law(fields.required("lead_time")?)?,
        at: entry.at,
    });
    Ok(())
}

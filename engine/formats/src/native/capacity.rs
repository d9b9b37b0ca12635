//! Levels of performance, the blocks that combine them, and demands.

use ninefold_core::model::{Degradation, ElementId, Flow, Gate, ModelBuilder, Profile};

use super::logic;
use super::value::{Data, Fields, Value};
use crate::{Parsed, mistake};

/// What any two-state component may have beside its law.
pub(super) const RATING: &[&str] = &["capacity", "degradation"];
const RULES: &[&str] = &["series", "parallel", "maximum"];

/// An entry of `[capacities]`.
pub(super) fn define(builder: &mut ModelBuilder, id: ElementId, value: &Value) -> Parsed<()> {
    let fields =
        value.fields("a table such as { parallel = [...] }", &[RULES, &["needs", "label"]].concat())?;
    let (key, members) = fields.one_of(RULES)?;
    let rule = match key {
        "series" => Flow::Minimum,
        "parallel" => Flow::Sum,
        _ => Flow::Maximum,
    };
    let members =
        members.list("a list of names")?.iter().map(|it| member(builder, it)).collect::<Parsed<_>>()?;
    let needs = fields.get("needs").map(|it| logic::arguments(builder, it)).transpose()?;
    let definition = builder.capacity(rule, members, needs.unwrap_or_default(), value.at);
    builder.define(id, definition);
    super::label(builder, id, &fields)
}

fn member(builder: &mut ModelBuilder, value: &Value) -> Parsed<ElementId> {
    if !matches!(value.data, Data::Table(_)) {
        return Ok(builder.mention(value.text("a name")?, value.at));
    }
    let id = builder.unnamed(value.at);
    define(builder, id, value).map(|()| id)
}

/// A block that works while a capacity meets a demand.
pub(super) fn meets(builder: &mut ModelBuilder, id: ElementId, fields: &Fields) -> Parsed<Gate> {
    let (capacity, demand) = (member(builder, fields.required("capacity")?)?, fields.required("demand")?);
    let profile = match demand.data {
        Data::List(_) => profile(demand, "demand")?,
        _ => demand.checked(Profile::new(vec![(demand.number()?, 1.0)]))?,
    };
    Ok(builder.meets(id, capacity, profile))
}

pub(super) fn define_levels(builder: &mut ModelBuilder, id: ElementId, fields: &Fields) -> Parsed<()> {
    let definition =
        builder.levels(id, &profile(fields.required("levels")?, "capacity")?, degradation(fields)?);
    builder.define(id, definition);
    Ok(())
}

pub(super) fn rate(builder: &mut ModelBuilder, id: ElementId, fields: &Fields) -> Parsed<()> {
    match (fields.get("capacity"), fields.get("degradation")) {
        (Some(capacity), _) => capacity.checked(builder.rate(id, capacity.number()?, degradation(fields)?)),
        (None, Some(degradation)) => mistake(degradation.at, "a degradation needs a `capacity` or `levels`"),
        (None, None) => Ok(()),
    }
}

fn profile(value: &Value, key: &str) -> Parsed<Profile> {
    let example = format!("a list of tables such as {{ {key} = 50, probability = 0.1 }}");
    let level = |item: &Value| {
        let fields = item.fields(&example, &[key, "probability"])?;
        Ok((fields.required(key)?.number()?, fields.required("probability")?.probability()?.failed))
    };
    value.checked(Profile::new(value.list(&example)?.iter().map(level).collect::<Parsed<_>>()?))
}

fn degradation(fields: &Fields) -> Parsed<Option<Degradation>> {
    let Some(value) = fields.get("degradation") else { return Ok(None) };
    let example = "a table such as { scale = \"1000 h\", shape = 3 }";
    let fields = value.fields(example, &["scale", "shape", "time", "fraction"])?;
    let (shape, (key, time)) = (fields.required("shape")?.number()?, fields.one_of(&["scale", "time"])?);
    let degradation = if key == "scale" {
        fields.only(key, &["shape"])?;
        Degradation::new(time.hours()?, shape)
    } else {
        Degradation::through(time.hours()?, fields.required("fraction")?.probability()?, shape)
    };
    value.checked(degradation).map(Some)
}

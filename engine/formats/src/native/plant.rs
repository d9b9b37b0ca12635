//! A whole plant: initiators, event trees, totals, equipment, conditions and alignments.

use ninefold_core::model::{Effect, ElementId, Item, ModelBuilder, Phase, Sequence, Switches};
use ninefold_core::text::{quote, suggest};

use super::label;
use super::value::{Data, Entry, Fields, Value};
use crate::{Parsed, mistake, units};

fn frequency(value: &Value) -> Parsed<f64> {
    value.checked(units::per_year(value.text("a frequency, such as \"0.1 /y\"")?))
}

fn names(builder: &mut ModelBuilder, list: Option<&Value>) -> Parsed<Vec<ElementId>> {
    let list = list.map(|it| it.list("a list of names")).transpose()?.unwrap_or_default();
    list.iter().map(|it| Ok(builder.mention(it.text("a name")?, it.at))).collect()
}

/// A table from names to values.
fn table<T>(
    builder: &mut ModelBuilder,
    table: Option<&Value>,
    example: &str,
    read: impl Fn(&Value) -> Parsed<T>,
) -> Parsed<Vec<(ElementId, T)>> {
    let entries =
        table.map(|it| it.entries(&format!("a table such as {example}"))).transpose()?.unwrap_or_default();
    entries.iter().map(|it| Ok((builder.mention(it.key.trim(), it.at), read(&it.value)?))).collect()
}

fn switches(builder: &mut ModelBuilder, value: Option<&Value>) -> Parsed<Switches> {
    table(builder, value, "{ pump_a_runs = true }", |it| it.flag())
}

fn text(fields: &Fields, key: &str) -> Parsed<String> {
    Ok(fields.get(key).map(|it| it.text("text")).transpose()?.unwrap_or_default().to_owned())
}

/// `trees` are the entries of `[event_trees]` in the same file. Returns the place of its own.
pub(super) fn initiator(
    builder: &mut ModelBuilder,
    id: ElementId,
    entry: &Entry,
    trees: &[Entry],
) -> Parsed<usize> {
    let fields = entry.value.fields(
        "a table such as { frequency = \"0.1 /y\", tree = \"trip\" }",
        &["frequency", "tree", "label"],
    )?;
    builder.define(id, Item::Initiator { per_year: frequency(fields.required("frequency")?)? }.into());
    let name = fields.get("tree").map_or(Ok(entry.key.trim()), |it| it.text("a name"))?;
    let Some(tree) = trees.iter().position(|it| it.key.trim() == name) else {
        let hint = suggest(name, trees.iter().map(|it| it.key.trim()));
        return mistake(
            fields.get("tree").map_or(entry.at, |it| it.at),
            format!("this file has no event tree {}{hint}", quote(name)),
        );
    };
    let list = trees[tree].value.fields("a table with `sequences`", &["sequences"])?.required("sequences")?;
    let sequences = list
        .list("a list of sequences")?
        .iter()
        .map(|it| sequence(builder, it))
        .collect::<Parsed<Vec<_>>>()?;
    if sequences.is_empty() {
        return mistake(list.at, "its event tree has no sequence");
    }
    builder.add_event_tree(id, &sequences);
    label(builder, id, &fields).map(|()| tree)
}

fn sequence(builder: &mut ModelBuilder, value: &Value) -> Parsed<Sequence> {
    let example = "a table such as { failed = [\"cooling\"], worked = [\"trip\"], end = \"damage\" }";
    let fields = value.fields(example, &["name", "failed", "worked", "end", "label"])?;
    Ok(Sequence {
        name: text(&fields, "name")?,
        label: text(&fields, "label")?,
        failed: names(builder, fields.get("failed"))?,
        worked: names(builder, fields.get("worked"))?,
        end_state: fields.required("end")?.text("the name of an end state")?.to_owned(),
        at: value.at,
    })
}

/// An entry of `[totals]`.
pub(super) fn add_total(builder: &mut ModelBuilder, entry: &Entry) -> Parsed<()> {
    let (mut members, mut label) = (&entry.value, String::new());
    if matches!(members.data, Data::Table(_)) {
        let fields = members.fields("a table", &["of", "label"])?;
        (members, label) = (fields.required("of")?, text(&fields, "label")?);
    }
    let members = members.list("a list of end states")?.iter().map(|it| it.text("a name").map(str::to_owned));
    builder.add_total(entry.key.trim(), members.collect::<Parsed<_>>()?, entry.at);
    builder.set_total_label(entry.key.trim(), &label);
    Ok(())
}

pub(super) fn equipment(builder: &mut ModelBuilder, id: ElementId, entry: &Entry) -> Parsed<()> {
    let fields = entry
        .value
        .fields("a table such as { down = [\"pump_start\", \"pump_run\"] }", &["down", "set", "label"])?;
    let item = Item::Equipment {
        down: names(builder, fields.get("down"))?,
        switches: switches(builder, fields.get("set"))?,
    };
    builder.define(id, item.into());
    label(builder, id, &fields)
}

pub(super) fn condition(builder: &mut ModelBuilder, id: ElementId, entry: &Entry) -> Parsed<()> {
    let fields = entry.value.fields(
        "a table such as { multiply = { grid_loss = 10 } }",
        &["multiply", "replace", "set", "label"],
    )?;
    let mut effects =
        table(builder, fields.get("multiply"), "{ grid_loss = 10 }", |it| it.number().map(Effect::Multiply))?;
    effects.extend(table(builder, fields.get("replace"), "{ grid_loss = \"2 /y\" }", |it| {
        frequency(it).map(Effect::Replace)
    })?);
    let item = Item::Condition { effects, switches: switches(builder, fields.get("set"))? };
    builder.define(id, item.into());
    label(builder, id, &fields)
}

pub(super) fn alignment(builder: &mut ModelBuilder, id: ElementId, entry: &Entry) -> Parsed<()> {
    let fields = entry.value.fields("a table with `phases`", &["phases", "normal", "fractions", "label"])?;
    let phase = |it: &Entry| {
        Ok(Phase { name: it.key.trim().into(), fraction: 0.0, switches: switches(builder, Some(&it.value))? })
    };
    let mut phases = fields
        .required("phases")?
        .entries("a table of phases")?
        .iter()
        .map(phase)
        .collect::<Parsed<Vec<_>>>()?;
    let fractions = match fields.one_of(&["normal", "fractions"])? {
        ("normal", name) => vec![(name.text("the name of a phase")?, name.at, 1.0)],
        (_, table) => {
            let entries = table.entries("a table such as { a = 0.5, b = 0.5 }")?.iter();
            entries
                .map(|it| Ok((it.key.trim(), it.at, it.value.probability()?.failed)))
                .collect::<Parsed<_>>()?
        }
    };
    for (name, at, fraction) in fractions {
        let Some(phase) = phases.iter_mut().find(|it| it.name == name) else {
            return mistake(
                at,
                format!(
                    "it has no phase {}{}",
                    quote(name),
                    suggest(name, phases.iter().map(|it| it.name.as_str()))
                ),
            );
        };
        phase.fraction = fraction;
    }
    builder.define_alignment(id, phases);
    label(builder, id, &fields)
}

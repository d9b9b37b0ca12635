//! The native model file, in TOML or in JSON of the same shape.

mod capacity;
mod common_cause;
mod dynamics;
mod evidence;
pub(crate) mod json;
mod laws;
mod logic;
mod mend;
mod network;
mod plant;
mod toml;
pub(crate) mod value;

use std::sync::LazyLock;

use ninefold_core::Result;
use ninefold_core::model::{Definition, ElementId, ModelBuilder, Thresholds};
use ninefold_core::text::quote;

use crate::source::Source;
use crate::{Format, Mistake, Parsed, units};
use logic::Sense;
use value::{Data, Entry, Fields, Value};

/// Defines one element from its entry.
type Section = fn(&mut ModelBuilder, ElementId, &Entry) -> Parsed<()>;
/// Adds something that is no element.
type Annex = fn(&mut ModelBuilder, &Entry) -> Parsed<()>;

const SECTIONS: [(&str, Section); 8] = [
    ("components", component),
    ("house_events", |builder, id, it| house_event(builder, id, &it.value)),
    ("capacities", |builder, id, it| capacity::define(builder, id, &it.value)),
    ("blocks", |builder, id, it| logic::define(builder, id, &it.value, Sense::Success)),
    ("faults", |builder, id, it| logic::define(builder, id, &it.value, Sense::Failure)),
    ("equipment", plant::equipment),
    ("conditions", plant::condition),
    ("alignments", plant::alignment),
];
const ANNEXES: [(&str, Annex); 6] = [
    ("totals", plant::add_total),
    ("common_cause", common_cause::add),
    ("test_data", evidence::add),
    ("thresholds", thresholds),
    ("crews", dynamics::add_crew),
    ("spares", dynamics::add_shelf),
];
static COMPONENT_KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| [laws::KEYS, dynamics::KEYS].concat());
const SETTINGS: [&str; 4] = ["name", "description", "mission_time", "outputs"];

pub(crate) fn read(source: &Source, builder: &mut ModelBuilder) -> Result<()> {
    let mut mended = None;
    let root =
        if source.format == Format::Json { json::parse(source) } else { toml::parse(source, &mut mended) };
    let Some(root) = reported(builder, root) else { return Ok(()) };
    let keys = [
        SETTINGS.as_slice(),
        &SECTIONS.map(|section| section.0),
        &["initiators", "event_trees"],
        &ANNEXES.map(|annex| annex.0),
    ]
    .concat();
    let Some(fields) = reported(builder, root.fields("a model", &keys)) else { return Ok(()) };
    let outcome = settings(builder, &fields);
    reported(builder, outcome);
    for (key, define) in SECTIONS {
        let entries = fields.get(key).and_then(|it| reported(builder, it.entries("a table of definitions")));
        for entry in entries.unwrap_or_default() {
            builder.proceed()?;
            let id = builder.declare(entry.key.trim(), entry.at);
            if let Err(Mistake { at, cause }) = define(builder, id, entry) {
                // In TOML, a key below a heading belongs to it.
                let hint = if SETTINGS.contains(&&*entry.key) {
                    "; settings go above the first heading"
                } else {
                    ""
                };
                builder.error(at, format!("{}: {cause}{hint}", quote(&entry.key)));
            }
        }
    }
    initiators(builder, &fields)?;
    for (key, add) in ANNEXES {
        let entries = fields.get(key).and_then(|it| reported(builder, it.entries("a table of definitions")));
        for entry in entries.unwrap_or_default() {
            builder.proceed()?;
            if let Err(Mistake { at, cause }) = add(builder, entry) {
                builder.error(at, format!("{}: {cause}", quote(&entry.key)));
            }
        }
    }
    Ok(())
}

fn initiators(builder: &mut ModelBuilder, fields: &Fields) -> Result<()> {
    let [initiators, trees] = ["initiators", "event_trees"].map(|key| {
        fields
            .get(key)
            .and_then(|it| reported(builder, it.entries("a table of definitions")))
            .unwrap_or_default()
    });
    let mut used = Vec::new();
    for entry in initiators {
        builder.proceed()?;
        let id = builder.declare(entry.key.trim(), entry.at);
        match plant::initiator(builder, id, entry, trees) {
            Ok(tree) => used.push(tree),
            Err(Mistake { at, cause }) => builder.error(at, format!("{}: {cause}", quote(&entry.key))),
        }
    }
    for (_, tree) in
        trees.iter().enumerate().filter(|it| used.len() == initiators.len() && !used.contains(&it.0))
    {
        builder.error(
            tree.at,
            format!("no initiator of this file leads to the event tree {}", quote(&tree.key)),
        );
    }
    Ok(())
}

fn reported<T>(builder: &mut ModelBuilder, outcome: Parsed<T>) -> Option<T> {
    outcome.map_err(|mistake| mistake.report(builder)).ok()
}

/// Among several files, the first to give a name or a description gives the model's.
fn settings(builder: &mut ModelBuilder, fields: &Fields) -> Parsed<()> {
    for (key, text) in [("name", &mut builder.name), ("description", &mut builder.description)] {
        if let Some(given) =
            fields.get(key).map(|it| it.text("text")).transpose()?.filter(|_| text.is_empty())
        {
            given.clone_into(text);
        }
    }
    if let Some(time) = fields.get("mission_time") {
        builder.set_mission_time(time.hours()?, time.at);
    }
    for output in fields.get("outputs").map(|it| it.list("a list of names")).transpose()?.unwrap_or_default()
    {
        let id = builder.mention(output.text("a name")?, output.at);
        builder.add_output(id);
    }
    Ok(())
}

fn label(builder: &mut ModelBuilder, id: ElementId, fields: &Fields) -> Parsed<()> {
    if let Some(label) = fields.get("label") {
        builder.set_label(id, label.text("text")?);
    }
    Ok(())
}

fn component(builder: &mut ModelBuilder, id: ElementId, entry: &Entry) -> Parsed<()> {
    // A bare number is refused, since 0.999 is as likely to be an availability as its opposite.
    let fields = entry.value.fields("a table such as { unavailability = 1e-3 }", &COMPONENT_KEYS)?;
    match fields.one_of(laws::KINDS)? {
        ("levels", _) => {
            fields.only("levels", &["degradation"])?;
            capacity::define_levels(builder, id, &fields)?;
            return label(builder, id, &fields);
        }
        ("tests", _) => {
            fields.only("tests", &[evidence::KEYS, capacity::RATING].concat())?;
            evidence::define(builder, id, entry.key.trim(), &fields)?;
        }
        kind => {
            let law = laws::law(&fields, kind)?;
            builder.set_behaviour(id, dynamics::behaviour(&fields, &law)?);
            builder.define(id, Definition::Component(law));
            builder.review_law(id);
        }
    }
    capacity::rate(builder, id, &fields)?;
    label(builder, id, &fields)
}

fn house_event(builder: &mut ModelBuilder, id: ElementId, value: &Value) -> Parsed<()> {
    let mut state = value;
    if matches!(value.data, Data::Table(_)) {
        let fields = value.fields("a table", &["state", "label"])?;
        label(builder, id, &fields)?;
        state = fields.required("state")?;
    }
    builder.define(id, Definition::HouseEvent(state.flag()?));
    Ok(())
}

fn thresholds(builder: &mut ModelBuilder, entry: &Entry) -> Parsed<()> {
    let keys = ["warning", "alarm", "warning_ratio", "alarm_ratio", "accumulated_limit"];
    let fields = entry.value.fields("a table such as { warning = 1e-3, alarm = 1e-2 }", &keys)?;
    let is_frequency = |value: &Value| value.text("").is_ok_and(units::is_rate);
    let probability = |value: &Value| value.probability().map(|it| it.failed);
    // Only a total's may be above 1, and whether it is a total's shows once all files are read.
    let level = |value: &Value| match value.number() {
        _ if is_frequency(value) => value.checked(units::per_year(value.text("")?)),
        Ok(number) if number > 1.0 => Ok(number),
        _ => probability(value),
    };
    let ratio = |key| fields.get(key).map(Value::number).transpose();
    let thresholds = Thresholds {
        warning: fields.get(keys[0]).map(level).transpose()?,
        alarm: fields.get(keys[1]).map(level).transpose()?,
        warning_ratio: ratio(keys[2])?,
        alarm_ratio: ratio(keys[3])?,
        accumulated_limit: fields.get(keys[4]).map(probability).transpose()?,
    };
    let has_unit = keys[..2].iter().filter_map(|it| fields.get(it)).any(is_frequency);
    builder.set_thresholds(entry.key.trim(), thresholds, has_unit, entry.at);
    Ok(())
}

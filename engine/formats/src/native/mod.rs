//! The native model file, in TOML or in JSON of the same shape.

mod capacity;
mod common_cause;
mod dynamics;
mod evidence;
mod json;
mod laws;
mod logic;
mod mend;
mod network;
mod toml;
mod value;

use std::sync::LazyLock;

use ninefold_core::Result;
use ninefold_core::model::{Definition, ElementId, ModelBuilder, Thresholds};
use ninefold_core::text::quote;

use crate::source::Source;
use crate::{Format, Mistake, Parsed};
use logic::Sense;
use value::{Data, Entry, Fields, Value};

/// Defines one element from its entry.
type Section = fn(&mut ModelBuilder, ElementId, &Entry) -> Parsed<()>;
/// Adds something that is no element.
type Annex = fn(&mut ModelBuilder, &Entry) -> Parsed<()>;

const SECTIONS: [(&str, Section); 5] = [
    ("components", component),
    ("house_events", |builder, id, it| house_event(builder, id, &it.value)),
    ("capacities", |builder, id, it| capacity::define(builder, id, &it.value)),
    ("blocks", |builder, id, it| logic::define(builder, id, &it.value, Sense::Success)),
    ("faults", |builder, id, it| logic::define(builder, id, &it.value, Sense::Failure)),
];
const ANNEXES: [(&str, Annex); 5] = [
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
    let keys =
        [SETTINGS.as_slice(), &SECTIONS.map(|section| section.0), &ANNEXES.map(|annex| annex.0)].concat();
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
    let keys = ["warning", "alarm", "warning_ratio", "alarm_ratio"];
    let fields = entry.value.fields("a table such as { warning = 1e-3, alarm = 1e-2 }", &keys)?;
    let level = |key| fields.get(key).map(|it| it.probability().map(|it| it.failed)).transpose();
    let ratio = |key| fields.get(key).map(Value::number).transpose();
    let thresholds = Thresholds {
        warning: level(keys[0])?,
        alarm: level(keys[1])?,
        warning_ratio: ratio(keys[2])?,
        alarm_ratio: ratio(keys[3])?,
    };
    builder.set_thresholds(entry.key.trim(), thresholds, entry.at);
    Ok(())
}

//! Models for people.

use ninefold_server::proto::ModelInfo;

use super::numbers::grouped;
use super::table::{card, heading, labelled, table};

const MAX_OUTPUTS: usize = 50;
const BESIDE_TOTALS: usize = 5;

pub(crate) fn description(model: &ModelInfo) -> String {
    let count = |count: u32| if count == 0 { String::new() } else { grouped(count.into()) };
    let mut facts = vec![
        ("description", model.description.split_whitespace().collect::<Vec<_>>().join(" ")),
        ("id", model.id.clone()),
        ("loaded as", model.names.join(", ")),
        ("components", grouped(model.component_count.into())),
        ("house events", count(model.house_event_count)),
        ("initiators", count(model.initiator_count)),
        ("gates", count(model.gate_count)),
        ("mission time", model.mission_time_hours.map_or_else(String::new, |hours| format!("{hours} h"))),
    ];
    for (index, total) in model.totals.iter().take(MAX_OUTPUTS).enumerate() {
        facts.push((if index == 0 { "totals" } else { "" }, labelled(&total.name, &total.label)));
    }
    if model.totals.len() > MAX_OUTPUTS {
        facts.push(("", format!("and {} more", model.totals.len() - MAX_OUTPUTS)));
    }
    // A plant's sequences matter less than its totals.
    let most = if model.totals.is_empty() { MAX_OUTPUTS } else { BESIDE_TOTALS };
    for (index, output) in model.outputs.iter().take(most).enumerate() {
        let remark = if output.coherent { "" } else { "  (uses negation)" };
        facts.push((if index == 0 { "outputs" } else { "" }, labelled(&output.name, &output.label) + remark));
    }
    if model.output_count as usize > most {
        facts.push(("", format!("and {} more", model.output_count as usize - most)));
    }
    card(if model.title.is_empty() { "untitled model" } else { &model.title }, &facts)
}

pub(crate) fn listing(models: &[ModelInfo]) -> String {
    if models.is_empty() {
        return "no model is loaded\n".into();
    }
    let mut rows = vec![heading(&["name", "id", "components", "gates", "outputs", "title"])];
    rows.extend(models.iter().map(|model| {
        let counts =
            [model.component_count, model.gate_count, model.output_count].map(|it| grouped(it.into()));
        [&[model.names.join(", "), model.id.clone()][..], &counts, &[model.title.replace('\n', " ")]].concat()
    }));
    table(&rows)
}

//! The parts of a model message that describe a whole plant.

use std::collections::BTreeMap;

use ninefold_core::model::{Effect, ElementId, Item, ModelBuilder, Phase, Sequence};
use ninefold_core::text::quote;

use super::message::{NOWHERE, add, mention};
use crate::proto;

fn by_name<T: Copy>(builder: &mut ModelBuilder, table: &BTreeMap<String, T>) -> Vec<(ElementId, T)> {
    table.iter().map(|(name, value)| (builder.mention(name, NOWHERE), *value)).collect()
}

fn sequence(builder: &mut ModelBuilder, it: &proto::Sequence) -> Sequence {
    Sequence {
        name: it.name.clone(),
        label: it.label.clone(),
        failed: mention(builder, &it.failed),
        worked: mention(builder, &it.worked),
        end_state: it.end.clone(),
        at: NOWHERE,
    }
}

pub(super) fn read(builder: &mut ModelBuilder, model: &proto::Model) -> ninefold_core::Result<()> {
    let tree_of = |it: &proto::Initiator| if it.tree.is_empty() { it.name.clone() } else { it.tree.clone() };
    for it in &model.initiators {
        add(builder, &it.name, &it.label, |builder, id| {
            let tree = model.event_trees.get(&tree_of(it)).filter(|tree| !tree.sequences.is_empty());
            let tree = tree.ok_or_else(|| {
                format!("the model has no event tree {} with a sequence", quote(&tree_of(it)))
            })?;
            let sequences: Vec<_> = tree.sequences.iter().map(|it| sequence(builder, it)).collect();
            builder.add_event_tree(id, &sequences);
            Ok(Item::Initiator { per_year: it.frequency_per_year }.into())
        })?;
    }
    for name in
        model.event_trees.keys().filter(|name| !model.initiators.iter().any(|it| tree_of(it) == **name))
    {
        builder.warn(NOWHERE, format!("no initiator leads to the event tree {}", quote(name)));
    }
    for it in &model.totals {
        builder.add_total(&it.name, it.of.clone(), NOWHERE);
        builder.set_total_label(&it.name, &it.label);
    }
    for it in &model.equipment {
        add(builder, &it.name, &it.label, |builder, _| {
            Ok(Item::Equipment { down: mention(builder, &it.down), switches: by_name(builder, &it.set) }
                .into())
        })?;
    }
    for it in &model.conditions {
        add(builder, &it.name, &it.label, |builder, _| {
            let factors =
                by_name(builder, &it.multiply).into_iter().map(|(id, it)| (id, Effect::Multiply(it)));
            let others = by_name(builder, &it.replace).into_iter().map(|(id, it)| (id, Effect::Replace(it)));
            Ok(Item::Condition {
                effects: factors.chain(others).collect(),
                switches: by_name(builder, &it.set),
            }
            .into())
        })?;
    }
    for it in &model.alignments {
        let id = builder.declare(&it.name, NOWHERE);
        builder.set_label(id, &it.label);
        let phase = |it: &proto::Phase| Phase {
            name: it.name.clone(),
            fraction: it.fraction,
            switches: by_name(builder, &it.set),
        };
        let phases = it.phases.iter().map(phase).collect();
        builder.define_alignment(id, phases);
    }
    Ok(())
}

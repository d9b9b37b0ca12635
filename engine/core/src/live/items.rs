//! What the states of equipment, conditions, alignments and initiators come to.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Condition, Conditions};
use crate::base::Probability;
use crate::base::text::{list, quote};
use crate::model::{Effect, ElementId, Item};
use crate::plan::CompiledModel;

impl Condition {
    /// Whether equipment in this state is out, or a condition holds.
    pub(super) fn is_in_force(self) -> bool {
        matches!(self, Self::Down | Self::Failed { .. } | Self::Switched(true))
    }
}

impl CompiledModel {
    fn in_force<'a>(&'a self, conditions: &'a Conditions) -> impl Iterator<Item = (ElementId, &'a Item)> {
        conditions
            .iter()
            .filter(|it| it.1.is_in_force())
            .filter_map(|(&id, _)| Some((id, self.model().item(id)?)))
    }

    /// For components and house events alone. An event is out for as long as anything that names it is, whatever its
    /// own state. Where two items set a house event in opposite ways, it is true.
    pub(super) fn expanded<'a>(&self, conditions: &'a Conditions) -> Cow<'a, Conditions> {
        let model = self.model();
        if conditions.keys().all(|&id| model.item(id).is_none()) {
            return Cow::Borrowed(conditions);
        }
        let mut all: Conditions =
            conditions.iter().filter(|it| model.item(*it.0).is_none()).map(|(id, it)| (*id, *it)).collect();
        let mut switches = BTreeMap::new();
        for (_, item) in self.in_force(conditions) {
            item.switches().iter().for_each(|&(id, state)| *switches.entry(id).or_insert(false) |= state);
            for &id in if let Item::Equipment { down, .. } = item { &down[..] } else { &[] } {
                // A failure that has been found stays evidence.
                all.entry(id)
                    .and_modify(|it| *it = if it.is_in_force() { *it } else { Condition::Down })
                    .or_insert(Condition::Down);
            }
        }
        all.extend(switches.into_iter().map(|(id, state)| (id, Condition::Switched(state))));
        for (&id, condition) in conditions {
            if let (Some(Item::Alignment { choices, .. }), &Condition::Phase(phase)) =
                (model.item(id), condition)
            {
                all.extend(
                    (0..).zip(choices).map(|(place, &it)| {
                        (it, Condition::Probability(Probability::certain(place == phase)))
                    }),
                );
            }
        }
        Cow::Owned(all)
    }

    /// For each thing that is held in a state, the equipment and the conditions that hold it.
    pub fn holders(&self, conditions: &Conditions) -> BTreeMap<ElementId, Vec<ElementId>> {
        let mut holders = BTreeMap::<ElementId, Vec<ElementId>>::new();
        let items: Vec<ElementId> = self.model().items().map(|it| it.0).collect();
        for (holder, item) in self.in_force(conditions) {
            let own = match item {
                Item::Equipment { down, .. } => down.clone(),
                Item::Condition { effects, .. } => effects.iter().map(|it| it.0).collect(),
                _ => Vec::new(),
            };
            // Equipment that is part of other equipment has all its components there.
            let is_part = |id: &ElementId| match (self.model().item(*id), item) {
                (Some(Item::Equipment { down, .. }), Item::Equipment { down: whole, .. }) => {
                    *id != holder && !down.is_empty() && down.iter().all(|it| whole.contains(it))
                }
                _ => false,
            };
            own.into_iter()
                .chain(items.iter().copied().filter(is_part))
                .chain(item.switches().iter().map(|it| it.0))
                .for_each(|id| holders.entry(id).or_default().push(holder));
        }
        holders
    }

    /// Per year. Of the frequencies that are set or that conditions put in its place, the highest holds. The factors of
    /// conditions then multiply it.
    pub fn frequency(&self, initiator: ElementId, conditions: &Conditions) -> f64 {
        let Some(&Item::Initiator { per_year }) = self.model().item(initiator) else { return f64::NAN };
        let mut stated = conditions
            .get(&initiator)
            .and_then(|it| if let Condition::Frequency(it) = it { Some(*it) } else { None });
        let mut factor = 1.0;
        for (_, item) in self.in_force(conditions) {
            let Item::Condition { effects, .. } = item else { continue };
            for (_, effect) in effects.iter().filter(|it| it.0 == initiator) {
                match *effect {
                    Effect::Multiply(own) => factor *= own,
                    Effect::Replace(own) => stated = Some(stated.map_or(own, |it| it.max(own))),
                }
            }
        }
        (stated.unwrap_or(per_year) * factor.min(f64::MAX)).min(f64::MAX)
    }

    /// The state in which an alignment is in the phase of this name.
    pub fn phase(&self, id: ElementId, name: &str) -> Result<Condition, String> {
        let subject = quote(self.model().name_of(id));
        let Some(Item::Alignment { phases, .. }) = self.model().item(id) else {
            return Err(format!(
                "{} is no state, and {subject} is no alignment; use down, failed, up, renewed, in-service, nominal, true, false or a number",
                quote(name)
            ));
        };
        let place = phases.iter().position(|it| it == name);
        place.map(Condition::Phase).ok_or_else(|| {
            format!(
                "{subject} has no phase {}; it has {}",
                quote(name),
                list(phases.iter().map(String::as_str))
            )
        })
    }
}

/// Why an item cannot be in a state, if it cannot.
pub(super) fn refusal(item: &Item, condition: Option<Condition>) -> Option<&'static str> {
    use Condition::*;
    match (item, condition?) {
        (Item::Initiator { .. }, Frequency(it)) if it.is_finite() && it >= 0.0 => None,
        (Item::Initiator { .. }, _) => {
            Some("is an initiator, which is nominal or has a frequency per year, zero or more")
        }
        (Item::Equipment { .. }, Down | Failed { .. } | Up { .. } | InService { .. }) => None,
        (Item::Equipment { .. }, _) => Some("is equipment, which is down, in-service or nominal"),
        (Item::Condition { .. }, Switched(_)) | (Item::Alignment { .. }, Phase(_)) => None,
        (Item::Condition { .. }, _) => Some("is a condition, which is true, false or nominal"),
        (Item::Alignment { .. }, _) => Some("is an alignment, which is nominal or in one of its phases"),
    }
}

//! What calls for attention in a plant: the leading sequences, what to restore first, and what to protect.

use std::collections::{BTreeMap, BTreeSet};

use super::{Configuration, RiskMonitor};
use crate::base::{Probability, Result};
use crate::live::priorities::{LISTED, leading};
use crate::live::{Bench, Condition, Conditions, ROUNDING};
use crate::model::{ElementId, Item};

/// The slots that the configurations which are tried for one list may evaluate. That is about a tenth of a second.
const MAX_TRIED_SLOTS: usize = 80_000_000;
/// What trying one takes in each part, besides its tape.
const SLOTS_PER_PART: usize = 2000;

/// Each with the total's frequency if it were restored, or lost.
#[derive(Clone, Debug, Default)]
pub struct Ranked {
    pub restore: Vec<(ElementId, f64)>,
    pub protect: Vec<(ElementId, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub struct SequenceShare {
    pub sequence: ElementId,
    pub initiator: ElementId,
    pub frequency: f64,
}

/// By component: its probability, and by total what that total rises by from its working to its being failed.
pub(super) type Effects = BTreeMap<ElementId, (Probability, Vec<f64>)>;

impl RiskMonitor {
    /// The `count` largest of a total. A part is looked into only if its own share could hold one of them. The first time
    /// that takes a solution of its own, which `before_solving` is told of.
    pub fn sequences(
        &self,
        bench: Bench<'_>,
        (conditions, now): (&Conditions, f64),
        total: usize,
        count: usize,
        mut before_solving: impl FnMut(),
    ) -> Result<Vec<SequenceShare>> {
        let state = Configuration::new(bench, conditions, now);
        let (estimates, outcomes) =
            (self.estimates(&state, true)?, &bench.compiled.model().totals()[total].outcomes);
        let share = |(&[part, output], outcome): (&[usize; 2], _)| {
            (state.frequency(&self.parts[part]) * estimates[part][output].probability.failed, part, outcome)
        };
        let mut parts: Vec<_> =
            self.terms[total].iter().zip(outcomes).map(share).filter(|it| it.0 > 0.0 && count > 0).collect();
        parts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut leaders: Vec<SequenceShare> = Vec::new();
        for batch in parts.chunks(bench.pool.threads()) {
            if leaders.len() == count && batch[0].0 <= leaders[count - 1].frequency {
                break;
            }
            if batch.iter().any(|it| !self.parts[it.1].has_sequences()) {
                before_solving();
            }
            let found = bench.pool.map(batch, |&(_, part, outcome)| {
                let (own, frequency) =
                    (self.parts[part].by_sequence(bench)?, state.frequency(&self.parts[part]));
                let overrides = own.overrides(&state)?;
                let evaluate =
                    || self.with_scratch(|scratch| own.evaluate(bench, scratch, &overrides, (count, true)));
                let estimates = own.known(&overrides).map_or_else(evaluate, Ok)?;
                let within = own
                    .monitor
                    .outputs
                    .iter()
                    .zip(estimates.iter())
                    .filter(|it| outcome.sequences.contains(it.0));
                let initiator = own.response.initiator;
                Ok(within
                    .map(|(&sequence, it)| SequenceShare {
                        sequence,
                        initiator,
                        frequency: frequency * it.probability.failed,
                    })
                    .collect::<Vec<_>>())
            })?;
            leaders.extend(found.into_iter().flatten().filter(|it| it.frequency > 0.0));
            leaders.sort_by(|a, b| b.frequency.total_cmp(&a.frequency).then(a.sequence.cmp(&b.sequence)));
            leaders.truncate(count);
        }
        Ok(leaders)
    }

    /// Of the independent components, from one backward pass in each part. None unless every part has a tape.
    pub(super) fn effects(&self, state: &Configuration<'_>) -> Result<Option<Effects>> {
        let slopes = state
            .bench
            .pool
            .map(&self.parts, |part| self.with_scratch(|scratch| part.slopes(state, scratch)))?;
        let Some(slopes) = slopes.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
        let mut effects = Effects::new();
        for (total, terms) in self.terms.iter().enumerate() {
            for &[part, output] in terms {
                let frequency = state.frequency(&self.parts[part]);
                for (&(id, own), slope) in slopes[part].variables.iter().zip(&slopes[part].by_output[output])
                {
                    effects.entry(id).or_insert_with(|| (own, vec![0.0; self.terms.len()])).1[total] +=
                        frequency * slope;
                }
            }
        }
        Ok(Some(effects))
    }

    /// The units of groups that interact, which no slope speaks for.
    pub(super) fn interacting(&self) -> BTreeSet<ElementId> {
        self.parts.iter().flat_map(|it| it.monitor.groups.units()).collect()
    }

    /// By total. None unless every part has a tape.
    ///
    /// Equipment is ranked in place of the components that it stands for. Each entry is what setting that state gives.
    /// Where not all can be tried, those come first whose components have the largest effects.
    pub fn rank(&self, bench: Bench<'_>, conditions: &Conditions, now: f64) -> Result<Option<Vec<Ranked>>> {
        let (state, compiled, model) =
            (Configuration::new(bench, conditions, now), bench.compiled, bench.compiled.model());
        let Some(effects) = self.effects(&state)? else { return Ok(None) };
        let (present, owners) = (self.frequencies(bench, conditions, now)?, &self.parts[0].monitor.owners);
        let events = |id: ElementId| {
            if let Some(Item::Equipment { down, .. }) = model.item(id) { down.clone() } else { vec![id] }
        };
        let bearing = |id: ElementId, side: fn(&Probability) -> f64| -> f64 {
            let own = events(id).into_iter().filter_map(|it| effects.get(compiled.parts(&it).first()?));
            own.flat_map(|(own, rises)| {
                rises
                    .iter()
                    .zip(&present)
                    .map(move |(rise, total)| rise.abs() * side(own) / total.value.max(f64::MIN_POSITIVE))
            })
            .sum()
        };
        let most = (MAX_TRIED_SLOTS / self.parts.iter().map(|it| it.slots() + SLOTS_PER_PART).sum::<usize>())
            .max(LISTED);
        let tried = |ids: Vec<ElementId>,
                     side: fn(&Probability) -> f64,
                     condition: &dyn Fn(ElementId) -> Option<Condition>| {
            let mut ids: Vec<_> = ids.into_iter().map(|id| (id, bearing(id, side))).collect();
            ids.sort_by(|a, b| b.1.total_cmp(&a.1));
            let each = ids.into_iter().take(most).map(|(id, _)| {
                let mut changed = conditions.clone();
                changed.remove(&id);
                changed.extend(condition(id).map(|it| (id, it)));
                Ok((id, self.frequencies(bench, &changed, now)?))
            });
            each.collect::<Result<Vec<_>>>()
        };
        let is_out = |id: &ElementId| {
            matches!(
                conditions.get(id),
                Some(Condition::Down | Condition::Failed { .. } | Condition::Probability(_))
            )
        };
        let returns = tried(conditions.keys().copied().filter(is_out).collect(), |it| it.failed, &|_| None)?;

        let equipment: Vec<ElementId> =
            model.items().filter(|it| matches!(it.1, Item::Equipment { .. })).map(|it| it.0).collect();
        let covered: BTreeSet<ElementId> = equipment.iter().flat_map(|&it| events(it)).collect();
        let units = self.interacting().into_iter().map(|it| owners.of(it)).filter(|it| !covered.contains(it));
        let losses = tried(
            equipment.into_iter().chain(units).filter(|it| !is_out(it)).collect(),
            |it| it.working,
            &|_| Some(Condition::Down),
        )?;

        let ranked = |(total, present): (usize, &crate::base::Figure)| {
            let (now, least) = (present.value, ROUNDING * present.value + (present.high - present.low) / 2.0);
            let falls = returns.iter().map(|(id, it)| (*id, now - it[total].value)).filter(|it| it.1 > least);
            let rises = effects
                .iter()
                .map(|(&id, (own, rises))| (owners.of(id), rises[total] * own.working))
                .filter(|it| !covered.contains(&it.0) && it.1 > 0.0);
            let rises = rises
                .chain(losses.iter().map(|(id, it)| (*id, it[total].value - now)).filter(|it| it.1 > least));
            let restored = |id| returns.iter().find(|it| it.0 == id).map_or(now, |it| it.1[total].value);
            Ranked {
                restore: leading(falls.collect()).into_iter().map(|(id, _)| (id, restored(id))).collect(),
                protect: leading(rises.collect()).into_iter().map(|(id, rise)| (id, now + rise)).collect(),
            }
        };
        Ok(Some(present.iter().enumerate().map(ranked).collect()))
    }
}

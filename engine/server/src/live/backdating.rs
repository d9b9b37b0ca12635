//! A change that is reported late has counted since it happened.

use ninefold_core::live::{Condition, Conditions};
use ninefold_core::model::ElementId;
use ninefold_core::{Cancel, Result, catch_panic};

use super::Means;
use super::ledger::Correction;
use super::state::Inner;
use crate::clock::Moment;
use crate::proto::Change;

/// A feed's usual delay is not worth another evaluation. In hours.
const LEAST_DELAY: f64 = 1.0 / 3600.0;
/// With more different times than this, neighbouring ones are taken together.
const MAX_SPANS: usize = 50;

fn since(change: &Change) -> Option<Moment> {
    change.since?.try_into().ok()
}

/// The time of such a state is when its law restarted, which says nothing of when the risk changed.
fn is_in_service(condition: Option<&Condition>) -> bool {
    matches!(condition, None | Some(Condition::Up { .. } | Condition::InService { .. }))
}

/// For a batch that leads to `conditions`. What else is set counts from its own time, and as nominal before that. There
/// are none where the totals are sampled.
pub(super) fn corrections<'a>(
    means: &Means,
    inner: &Inner,
    said: impl Iterator<Item = (ElementId, &'a Change)>,
    conditions: &Conditions,
    now: Moment,
) -> Result<Vec<Correction>> {
    let Some(monitor) = inner.model.totals.get() else { return Ok(Vec::new()) };
    let moves = |id| {
        inner.conditions.get(&id) != conditions.get(&id)
            && !(is_in_service(inner.conditions.get(&id)) && is_in_service(conditions.get(&id)))
    };
    let late: Vec<_> = said
        .filter(|it| moves(it.0))
        .filter_map(|(id, it)| Some((id, since(it).filter(|it| it.hours_until(now) > LEAST_DELAY)?)))
        .collect();
    let Some(first) = late
        .iter()
        .map(|it| it.1)
        .min()
        .filter(|_| monitor.work(&inner.model.compiled, conditions).is_some())
    else {
        return Ok(Vec::new());
    };
    let began = |id: &ElementId| inner.records.set.get(id).and_then(since).unwrap_or(first).max(first);
    let mut starts: Vec<Moment> =
        late.iter().map(|it| it.1).chain(inner.conditions.keys().map(began)).filter(|it| *it < now).collect();
    starts.sort_unstable();
    starts.dedup();
    let edges: Vec<Moment> =
        starts.iter().copied().step_by(starts.len().div_ceil(MAX_SPANS)).chain([now]).collect();
    let cancel = Cancel::default();
    let bench = means.bench(&inner.model, &cancel);
    let correction = |span: &[Moment]| {
        let counted: Conditions =
            inner.conditions.iter().filter(|it| began(it.0) < span[1]).map(|(id, it)| (*id, *it)).collect();
        let mut known = counted.clone();
        for (id, _) in late.iter().filter(|it| it.1 < span[1]) {
            known.remove(id);
            known.extend(conditions.get(id).map(|it| (*id, *it)));
        }
        let middle = span[0].hours().midpoint(span[1].hours());
        let [counted, known] =
            [monitor.frequencies(bench, &counted, middle)?, monitor.frequencies(bench, &known, middle)?];
        Ok(Correction {
            span: [span[0], span[1]],
            frequencies: counted.iter().zip(known).map(|(a, b)| [a.value, b.value]).collect(),
        })
    };
    catch_panic(|| edges.windows(2).map(correction).collect())
}

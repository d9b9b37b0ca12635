//! Each component's own probability in a state.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::conditioning::Conditioning;
use super::conditions::Overrides;
use super::{Conditions, Monitor};
use crate::base::Probability;
use crate::model::{ElementId, Kind};
use crate::plan::CompiledModel;

/// Of independent events. None if one has no probability.
fn any(mut events: impl Iterator<Item = Option<Probability>>) -> Option<f64> {
    events.try_fold(0.0, |any, next| next.map(|it| it.failed + it.working * any))
}

impl Monitor {
    /// For each of `ids`, its nominal unavailability and its present one, where it has them. For a unit of several
    /// levels, that of its lowest.
    pub fn chances(
        &self,
        compiled: &CompiledModel,
        ids: &[ElementId],
        conditions: &Conditions,
        now: f64,
    ) -> Vec<[Option<f64>; 2]> {
        let conditions = &*compiled.expanded(conditions);
        // What cannot be worked out takes only the components that depend on it.
        let (mut overrides, mut unknown) = (Overrides::default(), BTreeSet::new());
        for (id, probability) in compiled.known(conditions, now) {
            match probability {
                Ok(probability) => _ = (overrides.probabilities.insert(id, probability), unknown.remove(&id)),
                Err(_) => _ = unknown.insert(id),
            }
        }
        overrides.failed = compiled.failed_members(conditions);
        let evidence: BTreeSet<_> =
            overrides.failed.iter().flat_map(|id| compiled.parts(id)).copied().collect();
        let conditioning = Conditioning::new(self, compiled, &overrides.failed, |_| true).ok();
        let conditioning = conditioning.filter(|_| unknown.is_disjoint(&evidence)).unwrap_or_else(|| {
            unknown.extend(evidence);
            Conditioning::default()
        });
        let (priors, groups) = (conditioning.priors(compiled, &overrides), &conditioning.groups);
        let choices: Vec<_> = groups.iter().map(|it| it.choices(&priors, &overrides.failed)).collect();
        let mut places = HashMap::default();
        for (place, group) in groups.iter().enumerate() {
            places.extend(
                group.causes().chain(group.members.iter().filter_map(|it| it.own)).map(|it| (it, place)),
            );
        }

        let nominal = |part: &ElementId| self.nominal_of(compiled, *part).ok();
        let prior =
            |part| priors.get(part).copied().or_else(|| nominal(part)).filter(|_| !unknown.contains(part));
        let mut all = Vec::new();
        for id in ids {
            if compiled.parts(id).is_empty() {
                all.push([None; 2]);
                continue;
            }
            if compiled.parts(id).iter().any(|&it| compiled.interacts(it)) {
                all.push(
                    [&Conditions::new(), conditions].map(|it| self.groups.chance(compiled, *id, it, now)),
                );
                continue;
            }
            let is_unit = compiled.model().element(*id).definition.kind() == Kind::Capacity;
            let parts = if is_unit { &compiled.parts(id)[..1] } else { compiled.parts(id) };
            let causes: BTreeSet<_> = parts.iter().copied().filter(|it| places.contains_key(it)).collect();
            let touched: BTreeSet<usize> = causes.iter().map(|it| places[it]).collect();
            let conditioned = touched.into_iter().map(|it| groups[it].any(&causes, &priors, &choices[it]));
            let conditioned = conditioned.map(|failed| Some(Probability { failed, working: 1.0 - failed }));
            let others = parts.iter().filter(|it| !causes.contains(it)).map(prior);
            let present =
                if overrides.failed.contains(id) { Some(1.0) } else { any(others.chain(conditioned)) };
            all.push([any(parts.iter().map(nominal)), present]);
        }
        all
    }
}

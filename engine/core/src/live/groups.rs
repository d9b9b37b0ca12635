//! What an operator's word does to components that interact.
//!
//! A unit that is down, or at a probability, has been so all along. One that has failed or is up was seen to be so at
//! its time, when the group was in its nominal state. From there the group follows its rules: a standby starts, and a
//! crew goes to work. A repair does not end while the unit is still said to be failed.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::conditions::Overrides;
use super::priorities::LISTED;
use super::{Condition, Conditions, SEED};
use crate::base::{Cancel, Figure, Probability, Result};
use crate::dynamic::{Allowance, Event, Observation, Situation, Subsystem, Value};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Module};

/// The relative error and the work of a simulation: of the nominal state, of another, and of a unit's loss or return.
const NOMINAL: (f64, f64) = (0.01, 3e8);
const PRESENT: (f64, f64) = (0.01, 5e7);
const VARIANT: (f64, f64) = (0.05, 1e7);
/// The loss of each unit is worked out in a group of up to so many, and for so many in all.
const MAX_GROUP_LOSSES: usize = 12;
const MAX_LOSSES: usize = 256;
/// A group of up to so many units has so small a chain that a reading takes about this long for each.
const SMALL: usize = 4;
const UNIT_WORK: usize = 50_000;

type Held = Vec<(ElementId, Probability)>;

pub(super) struct Group {
    module: Arc<Module>,
    subsystem: Arc<Subsystem>,
    /// The newest first.
    variants: Mutex<VecDeque<(Held, Arc<Subsystem>)>>,
}

/// When, on the clock of the conditions, and up to when each failed unit is known to stay failed.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub(super) now: f64,
    pub(super) watched_until: &'a dyn Fn(ElementId) -> f64,
}

impl Moment<'_> {
    pub(super) fn present(now: f64) -> Self {
        Self { now, watched_until: &|_| f64::INFINITY }
    }
}

/// The state with one unit back or lost.
pub(super) struct Change {
    pub(super) unit: ElementId,
    pub(super) overrides: Overrides,
    /// For a loss, the nominal state with the same.
    pub(super) from_nominal: Option<Overrides>,
}

/// The groups under a model's outputs.
pub(super) struct Groups {
    pub(super) all: Vec<Group>,
    /// Of the nominal state.
    hours: f64,
}

impl Group {
    fn variant(&self, compiled: &CompiledModel, held: Held) -> Arc<Subsystem> {
        if held.is_empty() {
            return self.subsystem.clone();
        }
        let mut kept = self.variants.lock();
        let found = kept.iter().position(|it| it.0 == held).and_then(|it| kept.remove(it));
        let found = found
            .unwrap_or_else(|| (held.clone(), Arc::new(self.subsystem.holding(compiled.model(), &held))));
        kept.push_front(found);
        kept.truncate(2 * MAX_GROUP_LOSSES + 4);
        kept[0].1.clone()
    }

    fn set(&self, value: &Value, overrides: &mut Overrides) {
        let (variables, own) = (self.module.variables.iter().copied(), self.module.variables[0]);
        overrides.simulated.remove(&own);
        match value {
            Value::Exact(patterns) => {
                overrides.probabilities.extend(variables.zip(Module::probabilities(patterns)))
            }
            Value::Simulated(figure) => {
                overrides.probabilities.insert(own, Probability::plain(figure.value));
                overrides.simulated.insert(own, *figure);
            }
        }
    }

    fn has(&self, id: ElementId) -> bool {
        self.subsystem.system.has_input(id)
    }
}

impl Groups {
    pub(super) fn new(compiled: &CompiledModel, outputs: &[ElementId], hours: Option<f64>) -> Result<Self> {
        let group = |module: Arc<Module>| {
            Ok(Group { subsystem: module.subsystem()?.clone(), module, variants: Mutex::default() })
        };
        Ok(Self {
            all: compiled.modules(outputs).into_iter().map(group).collect::<Result<_>>()?,
            hours: hours.unwrap_or(0.0),
        })
    }

    pub(super) fn have(&self, id: ElementId) -> bool {
        self.all.iter().any(|it| it.has(id))
    }

    pub(super) fn units(&self) -> impl Iterator<Item = ElementId> {
        self.all.iter().flat_map(|it| it.subsystem.system.components.iter().copied())
    }

    /// About the nanoseconds that a reading takes, if one pass over the tape takes so many. None if it may be long.
    pub(super) fn work(&self, pass: usize) -> Option<usize> {
        let units = |it: &Group| {
            Some(it.subsystem.system.components.len())
                .filter(|&count| count <= SMALL && it.subsystem.why_not_markov.is_none())
        };
        self.all.iter().map(|it| Some(units(it)? * (UNIT_WORK + pass))).sum()
    }

    /// What the conditions make of a group. None if they say nothing of it.
    fn situation(
        &self,
        compiled: &CompiledModel,
        group: &Group,
        conditions: &Conditions,
        moment: Moment<'_>,
    ) -> Option<(Arc<Subsystem>, Situation)> {
        let (system, mut held, mut script) = (&group.subsystem.system, Held::new(), Vec::new());
        for (id, &condition) in conditions {
            let Some(&first) = compiled.parts(id).first().filter(|&&it| group.has(it)) else { continue };
            match (condition, system.unit_of(*id).filter(|_| compiled.interacts(*id))) {
                (Condition::Failed { since, .. }, Some(unit)) => {
                    script.push((since, 0, Observation::Event(Event::Fail(unit))));
                    let end = (moment.watched_until)(*id).max(since);
                    script.extend((end <= moment.now).then_some((end, 2, Observation::Unwatched(unit))));
                }
                (Condition::Down | Condition::Failed { .. }, _) => held.push((first, Probability::FAILED)),
                (Condition::Probability(probability), _) => held.push((first, probability)),
                (Condition::Switched(state), _) => held.push((first, Probability::certain(state))),
                _ => {}
            }
        }
        // What is seen to work at the instant of a failure has not failed to start.
        let restarts =
            compiled.restarts(conditions).into_iter().filter(|it| !held.iter().any(|own| own.0 == it.0));
        script.extend(restarts.filter_map(|(id, since)| {
            Some((since, 1, Observation::Event(Event::Restore(system.unit_of(id)?))))
        }));
        script.iter_mut().for_each(|it| it.0 = it.0.min(moment.now));
        script.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let first = script.first().map_or(moment.now, |it| it.0);
        let script: Vec<_> = script.into_iter().map(|it| (it.0 - first, it.2)).collect();
        let is_nominal = held.is_empty() && script.is_empty();
        (!is_nominal).then(|| {
            (
                group.variant(compiled, held),
                Situation { hours: self.hours, script, later: moment.now - first },
            )
        })
    }

    fn value(
        &self,
        compiled: &CompiledModel,
        group: &Group,
        state: (&Conditions, Moment<'_>),
        effort: (f64, f64),
        cancel: &Cancel,
    ) -> Result<Value> {
        let nominal = || (group.subsystem.clone(), Situation { hours: self.hours, ..Situation::default() });
        let found = self.situation(compiled, group, state.0, state.1);
        let (relative_error, work) = if found.is_some() {
            effort
        } else {
            (NOMINAL.0, (NOMINAL.1 / self.all.len() as f64).max(VARIANT.1))
        };
        let (subsystem, situation) = found.unwrap_or_else(nominal);
        let seed = [SEED, u64::from(group.module.variables[0].0)];
        subsystem.value(&situation, Allowance { seed, relative_error, work, confidence: 0.95 }, cancel)
    }

    /// Gives every group's variables their probabilities.
    pub(super) fn nominal(&self, compiled: &CompiledModel, cancel: &Cancel) -> Result<Overrides> {
        let mut nominal = Overrides::default();
        for group in &self.all {
            group.set(
                &self.value(compiled, group, (&Conditions::new(), Moment::present(0.0)), NOMINAL, cancel)?,
                &mut nominal,
            );
        }
        Ok(nominal)
    }

    /// Sets those of the groups that the conditions say something of.
    pub(super) fn apply(
        &self,
        compiled: &CompiledModel,
        conditions: &Conditions,
        moment: Moment<'_>,
        overrides: &mut Overrides,
        cancel: &Cancel,
    ) -> Result<()> {
        for group in &self.all {
            let own = Self::own(compiled, group, conditions);
            if self.situation(compiled, group, &own, moment).is_some() {
                group.set(&self.value(compiled, group, (&own, moment), PRESENT, cancel)?, overrides);
            }
        }
        Ok(())
    }

    fn own(compiled: &CompiledModel, group: &Group, conditions: &Conditions) -> Conditions {
        let is_own = |id: &ElementId| compiled.parts(id).iter().any(|&it| group.has(it));
        conditions.iter().filter(|it| is_own(it.0)).map(|(id, it)| (*id, *it)).collect()
    }

    /// The variables whose probabilities change with time under these conditions.
    pub(super) fn ageing(&self, compiled: &CompiledModel, conditions: &Conditions) -> Vec<ElementId> {
        let ages = |group: &&Group| {
            Self::own(compiled, group, conditions).iter().any(|(&id, &it)| compiled.ages(id, it))
        };
        self.all.iter().filter(ages).flat_map(|it| it.module.variables.clone()).collect()
    }

    /// The returns of the units that are out, and the losses of the others. One that changes a simulated figure by
    /// less than its error is left out.
    pub(super) fn changes(
        &self,
        compiled: &CompiledModel,
        conditions: &Conditions,
        now: f64,
        overrides: &Overrides,
        cancel: &Cancel,
    ) -> Result<[Vec<Change>; 2]> {
        let (moment, mut returns, mut losses) = (Moment::present(now), Vec::new(), Vec::new());
        for group in &self.all {
            let (own, units) = (Self::own(compiled, group, conditions), &group.subsystem.system.components);
            let changed = |base: &Conditions, from: &Overrides, unit: ElementId, condition: Condition| {
                let mut changed = (base.clone(), from.clone());
                changed.0.insert(unit, condition);
                group.set(
                    &self.value(compiled, group, (&changed.0, moment), VARIANT, cancel)?,
                    &mut changed.1,
                );
                Ok::<_, crate::base::Error>(changed.1)
            };
            let stands_out = |changed: &Overrides| {
                let variable = group.module.variables[0];
                let ends = |it: &Overrides| {
                    it.simulated
                        .get(&variable)
                        .copied()
                        .or_else(|| Some(Figure::exact(it.probabilities.get(&variable)?.failed)))
                };
                let is_exact = !changed.simulated.contains_key(&variable)
                    && !overrides.simulated.contains_key(&variable);
                is_exact
                    || ends(changed)
                        .zip(ends(overrides))
                        .is_none_or(|(a, b)| a.low > b.high || b.low > a.high)
            };
            let is_out = |id: &ElementId| {
                matches!(
                    own.get(id),
                    Some(Condition::Down | Condition::Failed { .. } | Condition::Probability(_))
                )
            };
            for &unit in own.keys().filter(|it| is_out(it)).take(2 * LISTED) {
                let overrides = changed(&own, overrides, unit, Condition::Up { since: now })?;
                returns.extend(stands_out(&overrides).then_some(Change {
                    unit,
                    overrides,
                    from_nominal: None,
                }));
            }
            for &unit in units
                .iter()
                .filter(|it| units.len() <= MAX_GROUP_LOSSES && !is_out(it))
                .take(MAX_LOSSES - losses.len())
            {
                let overrides = changed(&own, overrides, unit, Condition::Down)?;
                let from_nominal =
                    Some(changed(&Conditions::new(), &Overrides::default(), unit, Condition::Down)?);
                losses.extend(stands_out(&overrides).then_some(Change { unit, overrides, from_nominal }));
            }
        }
        Ok([returns, losses])
    }

    /// A unit's own unavailability, where its state or a chain gives that.
    pub(super) fn chance(
        &self,
        compiled: &CompiledModel,
        id: ElementId,
        conditions: &Conditions,
        now: f64,
    ) -> Option<f64> {
        match conditions.get(&id) {
            Some(Condition::Down | Condition::Failed { .. }) => return Some(1.0),
            Some(Condition::Probability(probability)) => return Some(probability.failed),
            _ => {}
        }
        let group = self.all.iter().find(|it| it.has(id))?;
        let nominal = || (group.subsystem.clone(), Situation { hours: self.hours, ..Situation::default() });
        let own = Self::own(compiled, group, conditions);
        let (subsystem, situation) =
            self.situation(compiled, group, &own, Moment::present(now)).unwrap_or_else(nominal);
        subsystem
            .unavailabilities(&situation, &Cancel::default())
            .ok()?
            .get(subsystem.system.unit_of(id)?)
            .copied()
    }
}

impl CompiledModel {
    /// Whether it is in a group, so that no law of its own says when it is down.
    pub(super) fn interacts(&self, id: ElementId) -> bool {
        self.groups().of(id).is_some()
    }
}

//! What has been said of each component and when, and what a further change makes of that.
//!
//! A state that is repeated keeps its time, and an older observation gives way to a newer one.

use std::collections::{BTreeMap, HashSet};

use ninefold_core::live::Conditions;
use ninefold_core::model::ElementId;
use ninefold_core::{CompiledModel, Result};
use prost_types::Timestamp;

use crate::clock::Moment;
use crate::convert::changes::{Setting, past, setting, settings};
use crate::failure::invalid;
use crate::proto::change::State;
use crate::proto::{ApplyChangesRequest, Change, Condition, PassedOver};

#[derive(Default)]
pub(crate) struct Records {
    /// The components that are not nominal.
    pub(crate) set: BTreeMap<ElementId, Change>,
    /// Those that were returned to nominal, for the time of that.
    returned: BTreeMap<ElementId, Change>,
    /// The last whole picture that had a time, which speaks for all that it left nominal. It names no component.
    picture: Option<Change>,
}

/// What a batch comes to.
#[derive(Default)]
pub(super) struct Outcome {
    /// Those that hold afterwards, with the times that they then have.
    pub(super) changes: Vec<Change>,
    pub(super) passed_over: Vec<PassedOver>,
    /// Whether more has changed than when things were last seen.
    pub(super) is_news: bool,
    /// The records that differ.
    settings: Vec<Setting>,
    picture: Option<Change>,
}

/// The latest time at which it is known to have held.
fn seen(change: &Change) -> Option<Moment> {
    [change.since, change.observed].into_iter().filter_map(|it| it?.try_into().ok()).max()
}

pub(super) fn to_nominal(component: &str, since: Option<Timestamp>) -> Change {
    Change { since, ..Change::new(component, Condition::Nominal) }
}

/// Whether it says nothing but what `held` does, though perhaps later.
fn repeats(change: &Change, held: &Change) -> bool {
    let agrees = |new: Option<Timestamp>, old| new.is_none() || new == old;
    change.state == held.state && agrees(change.since, held.since) && agrees(change.renewed, held.renewed)
}

/// The record of a new state, with the age that the component had.
fn succeeding(mut change: Change, held: &Change, now: Moment) -> Change {
    change.since = change.since.or(change.observed).or(Some(now.into()));
    change
        .observed
        .take_if(|it| Moment::try_from(*it).ok() <= change.since.and_then(|it| it.try_into().ok()));
    match change.condition() {
        Condition::Up | Condition::Renewed => change.state = Some(State::Condition(Condition::Up.into())),
        Condition::Nominal => {}
        _ if held.condition() == Condition::Up => change.renewed = change.renewed.or(held.since),
        _ => change.renewed = change.renewed.or(held.renewed),
    }
    change
}

impl Outcome {
    fn add(&mut self, compiled: &CompiledModel, change: Change, held: Change, now: Moment) -> Result<()> {
        let record = if !repeats(&change, &held) {
            self.is_news = true;
            succeeding(change, &held, now)
        } else if seen(&change) > seen(&held) {
            Change { since: held.since.or(change.observed), observed: change.observed, ..held }
        } else {
            self.changes.push(Change { since: held.since.or(Some(now.into())), ..held });
            return Ok(());
        };
        self.settings.push(setting(compiled, &record, now)?);
        self.changes.push(record);
        Ok(())
    }

    pub(super) fn impose(&self, conditions: &mut Conditions) {
        for it in &self.settings {
            match it.condition {
                Some(condition) => conditions.insert(it.id, condition),
                None => conditions.remove(&it.id),
            };
        }
    }

    /// The records that differ.
    pub(super) fn settings(&self) -> impl Iterator<Item = (ElementId, &Change)> {
        self.settings.iter().map(|it| (it.id, &it.change))
    }

    /// What the store must keep.
    pub(super) fn records(&self) -> impl Iterator<Item = &Change> {
        self.settings.iter().map(|it| &it.change).chain(&self.picture)
    }
}

impl Records {
    /// Returns also those of `changes` that the model has no place for.
    pub(super) fn fit<'a>(
        compiled: &CompiledModel,
        changes: impl Iterator<Item = &'a Change>,
        now: Moment,
    ) -> (Self, Conditions, Vec<Change>) {
        let (mut outcome, mut dropped) = (Outcome::default(), Vec::new());
        for change in changes {
            let known = compiled.model().lookup(&change.component);
            match known.and_then(|_| setting(compiled, change, now).ok()) {
                _ if change.component.is_empty() => outcome.picture = Some(change.clone()),
                Some(setting) => outcome.settings.push(setting),
                None => dropped.push(change.clone()),
            }
        }
        let (mut records, mut conditions) = (Self::default(), Conditions::new());
        outcome.impose(&mut conditions);
        records.take(outcome);
        (records, conditions, dropped)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Change> {
        self.set.values().chain(self.returned.values()).chain(&self.picture)
    }

    fn held(&self, id: ElementId, component: &str) -> Change {
        let nominal = || self.returned.get(&id).into_iter().chain(&self.picture).max_by_key(|it| seen(it));
        let held = self.set.get(&id).or_else(nominal);
        held.map_or_else(
            || to_nominal(component, None),
            |it| Change { component: component.into(), ..it.clone() },
        )
    }

    pub(super) fn weigh(
        &self,
        compiled: &CompiledModel,
        batch: &ApplyChangesRequest,
        now: Moment,
    ) -> Result<Outcome> {
        let observed = past("observed", batch.observed, now).map_err(invalid)?;
        let mut said: Vec<_> =
            settings(compiled, &batch.changes, now)?.into_iter().map(|it| (it.id, it.change)).collect();
        let mut outcome = Outcome::default();
        if batch.replace {
            let named: HashSet<_> = said.iter().map(|it| it.0).collect();
            let others = self.set.iter().filter(|it| !named.contains(it.0));
            // A picture with no time of its own always returns them. It is dated no later than its sender's times
            // show, so that a feed which runs late can still report what happened next.
            let latest = said.iter().filter_map(|it| seen(&it.1)).max().filter(|_| observed.is_none());
            let since = |held| latest.map(|it| seen(held).map_or(it, |held| it.max(held)).into());
            said.extend(others.map(|(&id, it)| (id, to_nominal(&it.component, since(it)))));
            let is_later = observed > self.picture.as_ref().and_then(seen);
            outcome.picture = is_later.then(|| to_nominal("", observed.map(Timestamp::from)));
        }
        for (id, mut change) in said {
            change.observed = change.observed.or(observed.map(Timestamp::from));
            let held = self.held(id, &change.component);
            // A change with no time is of now, whatever the clock of an earlier sender said.
            if seen(&change).is_some_and(|it| Some(it) < seen(&held)) && !repeats(&change, &held) {
                outcome.passed_over.push(PassedOver { change: Some(change), kept: Some(held) });
            } else {
                outcome.add(compiled, change, held, now)?;
            }
        }
        Ok(outcome)
    }

    /// Imposes changes that are not observations, so their times are no reason to pass them over.
    pub(super) fn suppose(
        &self,
        compiled: &CompiledModel,
        changes: &[Change],
        now: Moment,
        conditions: &mut Conditions,
    ) -> Result<()> {
        let mut outcome = Outcome::default();
        for Setting { id, change, .. } in settings(compiled, changes, now)? {
            let held = self.held(id, &change.component);
            outcome.add(compiled, change, held, now)?;
        }
        outcome.impose(conditions);
        Ok(())
    }

    pub(super) fn take(&mut self, outcome: Outcome) {
        for Setting { id, condition, change } in outcome.settings {
            let (to, from) = match condition {
                Some(_) => (&mut self.set, &mut self.returned),
                None => (&mut self.returned, &mut self.set),
            };
            to.insert(id, change);
            from.remove(&id);
        }
        self.picture = outcome.picture.or(self.picture.take());
    }
}

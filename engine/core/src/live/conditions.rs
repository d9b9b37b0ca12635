//! What an operator may say of a component, and the probabilities that follow.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::model::{Definition, ElementId, Flow, Gate, Kind, Logic};
use crate::text::quote;
use crate::{CompiledModel, Probability, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Down,
    /// Seen working at this time, in hours on any clock. Its law restarts then, and a constant one stays at 0.
    Up {
        since: f64,
    },
    Probability(Probability),
    /// For a house event.
    Switched(bool),
}

/// What is not in it is nominal.
pub type Conditions = BTreeMap<ElementId, Condition>;
/// For components and house events alone.
pub(super) type Overrides = BTreeMap<ElementId, Probability>;

impl CompiledModel {
    pub(super) fn is_house_event(&self, id: ElementId) -> bool {
        self.model().element(id).definition.kind() == Kind::HouseEvent
    }

    /// Of a component or a house event.
    pub(super) fn nominal(&self, id: ElementId, hours: Option<f64>) -> Result<Probability> {
        match self.model().element(id).definition {
            Definition::HouseEvent(state) => Ok(Probability::certain(state)),
            _ => self.probability(id, hours),
        }
    }

    /// Whether it is a component, a member of a group, a unit of several levels or a house event.
    pub fn is_settable(&self, id: ElementId) -> bool {
        !self.parts(id, &id).is_empty() && !self.model().name_of(id).is_empty()
    }

    /// The inputs that stand for it. The first is the one that fails it alone, if any does.
    fn parts<'a>(&'a self, id: ElementId, itself: &'a ElementId) -> &'a [ElementId] {
        match &self.model().element(id).definition {
            Definition::Component(_) | Definition::HouseEvent(_) => std::slice::from_ref(itself),
            Definition::Gate(Gate {
                logic: Logic::Causes | Logic::Capacity(Flow::Unit { .. }),
                arguments,
            }) => arguments,
            Definition::Gate(_) => &[],
        }
    }

    pub(super) fn owners(&self) -> HashMap<ElementId, ElementId> {
        let members = self.model().elements().filter(|(_, it)| it.definition.kind() == Kind::Member);
        let mut users: HashMap<ElementId, Option<ElementId>> = HashMap::default();
        for (member, element) in members {
            for &cause in element.definition.arguments() {
                users.entry(cause).and_modify(|it| *it = None).or_insert(Some(member));
            }
        }
        users.into_iter().filter_map(|(cause, member)| Some((cause, member?))).collect()
    }

    /// `condition` is none for a return to nominal.
    pub fn accepts(&self, id: ElementId, condition: Option<Condition>) -> std::result::Result<(), String> {
        let (model, is_up) = (self.model(), matches!(condition, None | Some(Condition::Up { .. })));
        let definition = &model.element(id).definition;
        let cause = match (definition.kind(), condition) {
            _ if !self.is_settable(id) => "follows from its parts; set those".into(),
            (Kind::HouseEvent, None | Some(Condition::Switched(_))) => return Ok(()),
            (Kind::HouseEvent, _) => "is a house event, which is true, false or nominal".into(),
            (_, Some(Condition::Switched(_))) => {
                "is no house event; it is down, up, nominal or at a probability".into()
            }
            (Kind::Capacity, Some(Condition::Down))
                if model.flow(id).0.levels(0.0).is_some_and(|it| it[0] == 0.0) =>
            {
                return Ok(());
            }
            (Kind::Capacity, _) if !is_up => {
                format!(
                    "has levels; set its steps, such as {}",
                    quote(model.name_of(definition.arguments()[0]))
                )
            }
            (Kind::Member, _) if !is_up && !self.has_own_cause(id) => {
                format!(
                    "fails only with others; set their cause, such as {}",
                    quote(model.name_of(definition.arguments()[0]))
                )
            }
            _ => return Ok(()),
        };
        Err(format!("{} {cause}", quote(model.name_of(id))))
    }

    fn has_own_cause(&self, member: ElementId) -> bool {
        let first = self.parts(member, &member)[0];
        // Elements come after their arguments.
        let mut later = self.model().elements().skip(first.index());
        !later.any(|(id, it)| {
            id != member && it.definition.kind() == Kind::Member && it.definition.arguments().contains(&first)
        })
    }

    /// Whether its probability changes with time under this condition.
    pub fn ages(&self, id: ElementId, condition: Condition) -> bool {
        matches!(condition, Condition::Up { .. })
            && self.parts(id, &id).iter().any(|&it| self.law(it).depends_on_time())
    }

    /// Each input that is known to have worked, with the latest such time. A member that works shows that none of its
    /// common causes has occurred.
    pub(super) fn restarts(&self, conditions: &Conditions) -> BTreeMap<ElementId, f64> {
        let mut restarts = BTreeMap::new();
        for (id, condition) in conditions {
            if let Condition::Up { since } = *condition {
                for &part in self.parts(*id, id) {
                    restarts.entry(part).and_modify(|it: &mut f64| *it = it.max(since)).or_insert(since);
                }
            }
        }
        restarts
    }

    pub(super) fn overrides(&self, conditions: &Conditions, now: f64) -> Result<Overrides> {
        let aged = |(id, since): (ElementId, f64)| match self.law(id).depends_on_time() {
            true => Ok((id, self.probability(id, Some((now - since).max(0.0)))?)),
            false => Ok((id, Probability::WORKING)),
        };
        let mut overrides = self.restarts(conditions).into_iter().map(aged).collect::<Result<Overrides>>()?;
        for (id, condition) in conditions {
            let probability = match *condition {
                Condition::Up { .. } => continue,
                Condition::Down => Probability::FAILED,
                Condition::Probability(probability) => probability,
                Condition::Switched(state) => Probability::certain(state),
            };
            overrides.insert(self.parts(*id, id)[0], probability);
        }
        Ok(overrides)
    }

    /// For each of `ids`, its nominal unavailability and its present one, where it has them. For a unit of several
    /// levels, that of its lowest.
    pub fn chances(
        &self,
        ids: &[ElementId],
        conditions: &Conditions,
        now: f64,
        hours: Option<f64>,
    ) -> Result<Vec<[Option<f64>; 2]>> {
        let overrides = self.overrides(conditions, now)?;
        let chances = |id: &ElementId| {
            let is_unit = self.model().element(*id).definition.kind() == Kind::Capacity;
            let parts = self.parts(*id, id).iter().take(if is_unit { 1 } else { usize::MAX });
            [&Overrides::new(), &overrides].map(|known| {
                let nominal = |part| {
                    self.nominal(part, hours.or(self.model().mission_time).or(Some(f64::INFINITY))).ok()
                };
                let mut each = parts.clone().map(|part| known.get(part).copied().or_else(|| nominal(*part)));
                each.try_fold(0.0, |any, next| next.map(|it| it.failed + it.working * any))
            })
        };
        Ok(ids.iter().map(chances).collect())
    }
}

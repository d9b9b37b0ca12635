//! What an operator may say of a component, and the probabilities that follow.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::text::quote;
use crate::base::{Figure, Probability, Result};
use crate::model::{Definition, ElementId, Flow, Gate, Kind, Logic};
use crate::plan::CompiledModel;

/// Times are in hours, on any clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Down,
    /// For a member of a group, evidence that one of its causes has occurred, which are otherwise as when it is in
    /// service. A unit that interacts with others failed at this time. Any other component is down.
    Failed {
        since: f64,
        renewed: Option<f64>,
    },
    /// It follows its law, which last restarted at this time. With no such time it is nominal.
    InService {
        renewed: Option<f64>,
    },
    /// Seen working at this time. Its law restarts then, and a constant one stays at 0.
    Up {
        since: f64,
    },
    Probability(Probability),
    /// For a house event or a condition.
    Switched(bool),
    /// For an initiator, per year.
    Frequency(f64),
    /// For an alignment, the place of its phase.
    Phase(usize),
}

impl Condition {
    /// On a clock that reads 0 at `now`.
    #[must_use]
    pub(super) fn counted_from(self, now: f64) -> Self {
        let moved = |time: f64| (time - now).min(0.0);
        match self {
            Self::Up { since } => Self::Up { since: moved(since) },
            Self::Failed { since, renewed } => {
                Self::Failed { since: moved(since), renewed: renewed.map(moved) }
            }
            Self::InService { renewed } => Self::InService { renewed: renewed.map(moved) },
            _ => self,
        }
    }
}

/// What is not in it is nominal.
pub type Conditions = BTreeMap<ElementId, Condition>;
/// For components and house events alone.
pub(super) type Probabilities = BTreeMap<ElementId, Probability>;

/// What some conditions come to at one time.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Overrides {
    /// Before the evidence.
    pub(super) probabilities: Probabilities,
    /// The members of groups whose failure is evidence.
    pub(super) failed: BTreeSet<ElementId>,
    /// The variables whose probabilities are simulated, the nominal ones too.
    pub(super) simulated: BTreeMap<ElementId, Figure>,
}

impl Overrides {
    pub(super) fn with(&self, id: ElementId, probability: Probability) -> Self {
        let mut changed = self.clone();
        changed.probabilities.insert(id, probability);
        changed
    }
}

impl CompiledModel {
    /// Whether it is a house event or the phase of an alignment, which nobody can protect.
    pub(super) fn is_switch(&self, id: ElementId) -> bool {
        self.model().element(id).definition.kind() == Kind::HouseEvent || self.model().is_phase(id)
    }

    pub(super) fn is_member(&self, id: ElementId) -> bool {
        self.model().element(id).definition.kind() == Kind::Member
    }

    /// Of a component or a house event.
    pub(super) fn nominal(&self, id: ElementId, hours: Option<f64>) -> Result<Probability> {
        match self.model().element(id).definition {
            Definition::HouseEvent(state) => Ok(Probability::certain(state)),
            _ => self.probability(id, hours),
        }
    }

    /// Whether it is a component, a member of a group, a unit of several levels, a house event or an item.
    pub fn is_settable(&self, id: ElementId) -> bool {
        let model = self.model();
        model.item(id).is_some()
            || !self.parts(&id).is_empty() && !model.name_of(id).is_empty() && !model.is_phase(id)
    }

    /// The inputs that stand for it. The first is the one that fails it alone, if any does.
    pub(super) fn parts<'a>(&'a self, id: &'a ElementId) -> &'a [ElementId] {
        match &self.model().element(*id).definition {
            Definition::Component(_) | Definition::HouseEvent(_) => std::slice::from_ref(id),
            Definition::Gate(Gate {
                logic: Logic::Causes | Logic::Capacity(Flow::Unit { .. }),
                arguments,
            }) => arguments,
            Definition::Gate(_) | Definition::Item(_) => &[],
        }
    }

    /// `condition` is none for a return to nominal.
    pub fn accepts(&self, id: ElementId, condition: Option<Condition>) -> std::result::Result<(), String> {
        let model = self.model();
        if let Some(item) = model.item(id) {
            return super::items::refusal(item, condition)
                .map_or(Ok(()), |it| Err(format!("{} {it}", quote(model.name_of(id)))));
        }
        let is_up = matches!(condition, None | Some(Condition::Up { .. } | Condition::InService { .. }));
        let definition = &model.element(id).definition;
        let cause = match (definition.kind(), condition) {
            _ if !self.is_settable(id) => "follows from its parts; set those".into(),
            (_, Some(Condition::Frequency(it))) => format!("is no initiator, and a probability must lie between 0 and 1, not {it:?}"),
            (Kind::HouseEvent, None | Some(Condition::Switched(_))) => return Ok(()),
            (Kind::HouseEvent, _) => "is a house event, which is true, false or nominal".into(),
            (_, Some(Condition::Switched(_))) => {
                "is no house event; it is down, failed, up, in-service, nominal or at a probability".into()
            }
            (Kind::Member, Some(Condition::Failed { .. })) if self.is_solved_with_others(id) => {
                "has common causes and is in a group that interacts, so its failure cannot be weighed; set it down".into()
            }
            (Kind::Member, Some(Condition::Failed { .. })) => return Ok(()),
            (Kind::Capacity, Some(Condition::Down | Condition::Failed { .. }))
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

    fn is_solved_with_others(&self, member: ElementId) -> bool {
        let modules = self.modules(self.model().outputs());
        let mut systems = modules.iter().filter_map(|it| Some(&it.subsystem().ok()?.system));
        systems.any(|system| self.parts(&member).iter().any(|&it| system.has_input(it)))
    }

    fn has_own_cause(&self, member: ElementId) -> bool {
        let first = self.parts(&member)[0];
        // Elements come after their arguments.
        let mut later = self.model().elements().skip(first.index());
        !later.any(|(id, it)| {
            id != member && it.definition.kind() == Kind::Member && it.definition.arguments().contains(&first)
        })
    }

    /// When its law restarted, if this condition has it follow that law.
    fn restart(&self, id: ElementId, condition: Condition) -> Option<f64> {
        match condition {
            Condition::Up { since } => Some(since),
            Condition::InService { renewed } => renewed,
            Condition::Failed { renewed, .. } => renewed.filter(|_| self.is_member(id)),
            _ => None,
        }
    }

    /// Whether its probability changes with time under this condition.
    pub fn ages(&self, id: ElementId, condition: Condition) -> bool {
        let is_timed = self.restart(id, condition).is_some()
            || self.interacts(id) && matches!(condition, Condition::Failed { .. });
        is_timed && self.parts(&id).iter().any(|&it| self.law(it).depends_on_time())
    }

    /// Each input that is known to have worked, with the latest such time. A member that works shows that none of its
    /// common causes has occurred. A law that does not depend on time is restarted only for as long as it is up.
    pub(super) fn restarts(&self, conditions: &Conditions) -> BTreeMap<ElementId, f64> {
        let mut restarts = BTreeMap::new();
        for (id, &condition) in conditions {
            let Some(since) = self.restart(*id, condition) else { continue };
            let is_up = matches!(condition, Condition::Up { .. });
            for &part in self.parts(id).iter().filter(|&&it| is_up || self.law(it).depends_on_time()) {
                restarts.entry(part).and_modify(|it: &mut f64| *it = it.max(since)).or_insert(since);
            }
        }
        restarts
    }

    pub(super) fn failed_members(&self, conditions: &Conditions) -> BTreeSet<ElementId> {
        let failed = conditions.iter().filter(|it| matches!(it.1, Condition::Failed { .. }));
        failed.map(|it| *it.0).filter(|&id| self.is_member(id)).collect()
    }

    /// The independent inputs that are not nominal. Of two entries for one input, the later holds.
    pub(super) fn known(
        &self,
        conditions: &Conditions,
        now: f64,
    ) -> impl Iterator<Item = (ElementId, Result<Probability>)> {
        let aged = move |(id, since): (ElementId, f64)| match self.law(id).depends_on_time() {
            true => (id, self.probability(id, Some((now - since).max(0.0)))),
            false => (id, Ok(Probability::WORKING)),
        };
        let set = |(id, condition): (&ElementId, &Condition)| {
            let probability = match *condition {
                Condition::Up { .. }
                | Condition::InService { .. }
                | Condition::Frequency(_)
                | Condition::Phase(_) => return None,
                Condition::Failed { .. } if self.is_member(*id) => return None,
                Condition::Down | Condition::Failed { .. } => Probability::FAILED,
                Condition::Probability(probability) => probability,
                Condition::Switched(state) => Probability::certain(state),
            };
            Some((self.parts(id)[0], Ok(probability)))
        };
        let restarts = self.restarts(conditions).into_iter().filter(|it| !self.interacts(it.0));
        restarts.map(aged).chain(conditions.iter().filter_map(set).filter(|it| !self.interacts(it.0)))
    }

    pub(super) fn overrides(&self, conditions: &Conditions, now: f64) -> Result<Overrides> {
        let mut probabilities = Probabilities::new();
        for (id, probability) in self.known(conditions, now) {
            probabilities.insert(id, probability?);
        }
        Ok(Overrides { probabilities, failed: self.failed_members(conditions), ..Overrides::default() })
    }
}

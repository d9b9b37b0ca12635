//! Changes of state, checked against their model.

use std::collections::HashSet;

use ninefold_core::live::Condition;
use ninefold_core::model::{ElementId, Item, Kind};
use ninefold_core::text::quote;
use ninefold_core::{CompiledModel, Error, Probability, Result};
use ninefold_formats::units;
use prost_types::Timestamp;

use crate::clock::Moment;
use crate::failure::invalid;
use crate::proto::change::State;
use crate::proto::{self, Change};

pub(crate) const MAX_CHANGES: usize = 10_000;
/// A caller's clock may be this far ahead, in hours.
const SKEW: f64 = 1.0 / 60.0;

/// A change that fits its model.
pub(crate) struct Setting {
    pub(crate) id: ElementId,
    /// None for nominal.
    pub(crate) condition: Option<Condition>,
    /// Its times are whole microseconds.
    pub(crate) change: Change,
}

/// A time that is not in the future.
pub(crate) fn past(
    field: &str,
    time: Option<Timestamp>,
    now: Moment,
) -> std::result::Result<Option<Moment>, String> {
    match time.map(Moment::try_from).transpose()? {
        Some(time) if time.hours() > now.hours() + SKEW => Err(format!("`{field}` is in the future")),
        time => Ok(time),
    }
}

pub(crate) fn setting(compiled: &CompiledModel, change: &Change, now: Moment) -> Result<Setting> {
    use proto::Condition as Said;
    let id = compiled.model().find(&change.component)?;
    let wrong = |cause: String| invalid(format!("{}: {cause}", quote(&change.component)));
    let since = past("since", change.since, now).map_err(wrong)?;
    let observed = past("observed", change.observed, now).map_err(wrong)?;
    let renewal = past("renewed", change.renewed, now).map_err(wrong)?;
    let renewed = renewal.map(Moment::hours);
    let is_house_event = compiled.model().element(id).definition.kind() == Kind::HouseEvent;
    let state = change.state.clone().map(|it| it.meant_for(compiled.model().item(id)));
    let change = &Change { state, ..change.clone() };
    let condition = match (&change.state, change.condition()) {
        (_, Said::Up | Said::Renewed | Said::Nominal) if renewed.is_some() => {
            return Err(wrong("`renewed` is not for a component that is up or nominal; give `since`".into()));
        }
        (_, Said::Down) => Some(Condition::Down),
        (_, Said::Failed) => Some(Condition::Failed { since: since.unwrap_or(now).hours(), renewed }),
        (_, Said::InService) => Some(Condition::InService { renewed }),
        (_, Said::Up | Said::Renewed) => Some(Condition::Up { since: since.unwrap_or(now).hours() }),
        (_, Said::Nominal) => None,
        (Some(State::HouseEvent(state)), _) => Some(Condition::Switched(*state)),
        (Some(State::FrequencyPerYear(it)), _) => Some(Condition::Frequency(*it)),
        (Some(State::Phase(name)), _) => Some(compiled.phase(id, name).map_err(invalid)?),
        (Some(State::Unavailability(state @ (0.0 | 1.0))), _) if is_house_event => {
            Some(Condition::Switched(*state == 1.0))
        }
        (Some(State::Unavailability(it)), _) => {
            Some(Condition::Probability(Probability::of_failure(*it).map_err(wrong)?))
        }
        _ => return Err(wrong("the change has no state that this engine knows".into())),
    };
    compiled.accepts(id, condition).map_err(invalid)?;
    let [since, observed, renewed] = [since, observed, renewal].map(|it| it.map(Timestamp::from));
    Ok(Setting { id, condition, change: Change { since, observed, renewed, ..change.clone() } })
}

pub(crate) fn settings(compiled: &CompiledModel, changes: &[Change], now: Moment) -> Result<Vec<Setting>> {
    if changes.len() > MAX_CHANGES {
        return Err(Error::OverBudget(format!("a batch may have at most {MAX_CHANGES} changes")));
    }
    let mut seen = HashSet::new();
    match changes.iter().find(|it| !seen.insert(&it.component)) {
        Some(repeated) => {
            Err(invalid(format!("{} is changed twice in one batch", quote(&repeated.component))))
        }
        None => changes.iter().map(|it| setting(compiled, it, now)).collect(),
    }
}

impl State {
    /// As people write it. What is no other state is the name of a phase.
    pub fn of_word(word: &str) -> Self {
        use proto::Condition::*;
        let (word, condition) = (word.trim(), |it: proto::Condition| Self::Condition(it.into()));
        let number = word.strip_suffix('%').map_or_else(|| word.to_owned(), |it| format!("{}e-2", it.trim()));
        match word.to_ascii_lowercase().as_str() {
            "down" => condition(Down),
            "up" => condition(Up),
            "failed" => condition(Failed),
            "renewed" => condition(Renewed),
            "in-service" | "in_service" => condition(InService),
            "nominal" => condition(Nominal),
            "true" | "on" => Self::HouseEvent(true),
            "false" | "off" => Self::HouseEvent(false),
            _ => {
                let frequency = || units::per_year(word).ok().map(Self::FrequencyPerYear);
                number
                    .parse()
                    .ok()
                    .map(Self::Unavailability)
                    .or_else(frequency)
                    .unwrap_or_else(|| Self::Phase(word.into()))
            }
        }
    }

    /// A sender need not know what a name stands for, and a phase may be called `on` or `2`.
    fn meant_for(self, item: Option<&Item>) -> Self {
        match (item, &self) {
            (Some(Item::Initiator { .. }), Self::Unavailability(it)) => Self::FrequencyPerYear(*it),
            (Some(Item::Condition { .. }), Self::Unavailability(it @ (0.0 | 1.0))) => {
                Self::HouseEvent(*it == 1.0)
            }
            (Some(Item::Alignment { phases, .. }), _) if self != Self::of_word("nominal") => {
                phases.iter().find(|it| Self::of_word(it) == self).map_or(self, |it| Self::Phase(it.clone()))
            }
            _ => self,
        }
    }
}

impl Change {
    /// With no times.
    pub fn new(component: &str, condition: proto::Condition) -> Self {
        Self {
            component: component.into(),
            state: Some(State::Condition(condition.into())),
            ..Self::default()
        }
    }

    /// Unspecified for any other kind of state.
    pub fn condition(&self) -> proto::Condition {
        let Some(State::Condition(condition)) = self.state else { return proto::Condition::Unspecified };
        condition.try_into().unwrap_or_default()
    }
}

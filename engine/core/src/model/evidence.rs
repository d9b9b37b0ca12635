//! Test data, and what it says of a component's reliability.

use std::sync::Arc;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::law::{not_negative, positive};
use super::{Definition, ElementId, Law, ModelBuilder, Position};
use crate::base::Probability;
use crate::base::text::{list, quote, suggest};

/// Counts above this are no longer whole in a double.
const MAX_COUNT: f64 = 9e15;

/// What tests have shown. As a prior, it holds the distribution's two parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum History {
    /// Reliability has a beta distribution.
    PassFail { passed: f64, failed: f64 },
    /// The failure rate has a gamma distribution. `hours` is the time on test of all the units together.
    Timed { failures: f64, hours: f64 },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Prior {
    /// On the reliability over the mission.
    #[default]
    Uniform,
    Jeffreys,
    Explicit(History),
}

/// One body of data. The components that share it share each draw.
#[derive(Debug, PartialEq)]
pub struct Evidence {
    pub name: String,
    pub history: History,
    /// None leaves it to the question.
    pub prior: Option<Prior>,
}

impl History {
    /// For one record of tests.
    pub fn check(self) -> Result<Self, String> {
        let count = |what: &str, value: f64| match value {
            0.0..=MAX_COUNT if value.fract() == 0.0 => Ok(()),
            ..0.0 => Err(format!("the number of {what} cannot be negative, and is {value}")),
            _ => Err(format!("the number of {what} must be a whole number up to 9e15, not {value}")),
        };
        match self {
            Self::PassFail { passed, failed } => count("passes", passed).and(count("failures", failed))?,
            Self::Timed { failures, hours } => {
                count("failures", failures).and(not_negative("test time", hours))?;
                if failures > 0.0 && hours == 0.0 {
                    return Err(format!("there are failures ({failures}) but no test time"));
                }
            }
        }
        Ok(self)
    }

    pub fn plus(self, other: Self) -> Result<Self, String> {
        match (self, other) {
            (Self::PassFail { passed, failed }, Self::PassFail { passed: more, failed: too }) => {
                Ok(Self::PassFail { passed: passed + more, failed: failed + too })
            }
            (Self::Timed { failures, hours }, Self::Timed { failures: more, hours: too }) => {
                not_negative("test time", hours + too).map(|()| Self::Timed { failures: failures + more, hours: hours + too })
            }
            _ => Err("pass/fail counts and times to failure cannot be mixed in one body of data, or with its prior".into()),
        }
    }

    pub(super) fn numbers(self) -> (&'static str, [f64; 2]) {
        match self {
            Self::PassFail { passed, failed } => ("pass/fail", [passed, failed]),
            Self::Timed { failures, hours } => ("timed", [failures, hours]),
        }
    }
}

impl Prior {
    pub fn check(self) -> Result<Self, String> {
        match self {
            Self::Explicit(History::PassFail { passed, failed }) => {
                positive("prior's `passed`", passed).and(positive("prior's `failed`", failed))?;
            }
            Self::Explicit(History::Timed { failures, hours }) => {
                positive("prior's `failures`", failures).and(not_negative("prior's time", hours))?;
            }
            _ => {}
        }
        Ok(self)
    }
}

impl Evidence {
    fn check(&self) -> Result<(), String> {
        self.prior.unwrap_or_default().check()?;
        self.posterior(Prior::Uniform, 1.0).map(drop)
    }

    /// The posterior's parameters. `usual` is the prior unless the data has its own.
    pub(crate) fn posterior(&self, usual: Prior, mission: f64) -> Result<History, String> {
        let prior = match (self.prior.unwrap_or(usual), self.history) {
            (Prior::Explicit(prior), _) => prior,
            (Prior::Uniform, History::PassFail { .. }) => History::PassFail { passed: 1.0, failed: 1.0 },
            (Prior::Jeffreys, History::PassFail { .. }) => History::PassFail { passed: 0.5, failed: 0.5 },
            (_, History::Timed { .. }) if mission.is_infinite() => {
                return Err("times to failure need a finite mission time".into());
            }
            (Prior::Uniform, History::Timed { .. }) => {
                History::Timed { failures: 1.0, hours: mission.max(f64::MIN_POSITIVE) }
            }
            (Prior::Jeffreys, History::Timed { .. }) => History::Timed { failures: 0.5, hours: 0.0 },
        };
        match self.history.plus(prior)? {
            History::Timed { hours: 0.0, .. } => Err("this prior needs some test time".into()),
            posterior => Ok(posterior),
        }
    }

    pub(super) fn mean(&self, mission: f64) -> Result<Probability, String> {
        Ok(match self.posterior(Prior::Uniform, mission)? {
            History::PassFail { passed, failed } => {
                Probability { failed: failed / (passed + failed), working: passed / (passed + failed) }
            }
            History::Timed { failures, hours } => {
                Probability::from_hazard(failures * libm::log1p(mission / hours))
            }
        })
    }
}

/// The test data of a model while it is read.
#[derive(Default)]
pub(super) struct Bodies {
    bodies: Vec<(Arc<Evidence>, Position)>,
    index: HashMap<String, usize>,
    /// Components, with the name of their data and the place of that.
    users: Vec<(ElementId, String, Position)>,
}

impl ModelBuilder {
    /// A component of the same name takes it too, and is made if the logic only mentions it.
    pub fn add_evidence(&mut self, evidence: Evidence, at: Position) {
        let name = quote(&evidence.name);
        if let Err(cause) = super::check_name(&evidence.name).and_then(|()| evidence.check()) {
            self.error(at, format!("{name}: {cause}"));
        }
        if self.evidence.index.insert(evidence.name.nfc().collect(), self.evidence.bodies.len()).is_some() {
            self.error(at, format!("the test data of {name} is given twice"));
        }
        self.evidence.bodies.push((Arc::new(evidence), at));
    }

    /// Defines a component by data that may come later.
    pub fn use_evidence(&mut self, id: ElementId, name: &str, at: Position) {
        self.define(id, Definition::Component(Law::Unknown));
        self.evidence.users.push((id, name.into(), at));
    }

    pub(super) fn settle_evidence(&mut self) {
        let Bodies { bodies, index, users } = std::mem::take(&mut self.evidence);
        if self.slots.is_empty() {
            // Test data alone has no logic to mention its components.
            for (evidence, at) in &bodies {
                self.mention(&evidence.name, *at);
            }
        }
        let (mut is_used, mut replaced) = (vec![false; bodies.len()], Vec::new());
        for (id, name, at) in users {
            let Some(&body) = index.get(&name.nfc().collect::<String>()) else {
                let hint = suggest(&name, bodies.iter().map(|it| it.0.name.as_str()));
                let hint =
                    if hint.is_empty() { "; give it under [test_data], or with --data".into() } else { hint };
                self.error(at, format!("there is no test data named {}{hint}", quote(&name)));
                continue;
            };
            self.define(id, Definition::Component(Law::Evidence(bodies[body].0.clone())));
            is_used[body] = true;
        }
        for ((evidence, at), is_used) in bodies.into_iter().zip(is_used) {
            let namesake = self.names.find(&evidence.name);
            let cause = match namesake
                .map(|id| (id, &self.slots[id.index()]))
                .map(|(id, it)| (id, it.declared, &it.definition))
            {
                _ if self.has_enough_errors() => return,
                Some((_, _, Some(Definition::Component(Law::Evidence(own))))) if *own == evidence => continue,
                Some((_, _, Some(Definition::Component(Law::Evidence(own))))) => {
                    format!("is for a component that has the data {}", quote(&own.name))
                }
                Some((id, is_declared, law @ (None | Some(Definition::Component(_))))) => {
                    if law.as_ref().is_some_and(|it| *it != Definition::Component(Law::Unknown)) {
                        replaced.push((evidence.name.clone(), at));
                    }
                    if !is_declared {
                        self.declare(&evidence.name, at);
                    }
                    self.define(id, Definition::Component(Law::Evidence(evidence)));
                    continue;
                }
                _ if is_used => continue,
                Some(_) => "is for something that is no component".into(),
                None => {
                    let names = (0..self.slots.len() as u32).map(|index| self.names.get(ElementId(index)));
                    format!(
                        "is for no component{}",
                        suggest(&evidence.name, names.filter(|it| !it.is_empty()))
                    )
                }
            };
            self.error(at, format!("the test data of {} {cause}", quote(&evidence.name)));
        }
        if let Some((_, at)) = replaced.first() {
            self.warn(
                *at,
                format!(
                    "test data takes the place of the law of {}",
                    list(replaced.iter().map(|it| it.0.as_str()))
                ),
            );
        }
    }
}

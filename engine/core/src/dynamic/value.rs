//! The value of a subsystem's signals at one time, given what has been seen, by whichever solver can give it.

use std::sync::Arc;

use super::chain::{Limit, Observed};
use super::{Observation, Subsystem};
use crate::base::stats::Confidence;
use crate::base::{Cancel, Error, Figure, Result};

/// Each observation makes a chain anew. Past this limit a simulation is the quicker, where one will do.
const QUICK: Limit = Limit(1 << 22);
const KEPT: usize = 4;
/// A simulated value serves until the time since the first observation has grown by 0.2%.
const TIME_BITS: u64 = !0 << 43;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// By pattern.
    Exact(Vec<f64>),
    Simulated(Figure),
}

/// The system has run for `hours` from new, which may be infinite. Then the script begins, and `later` is now.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Situation {
    pub(crate) hours: f64,
    /// In order.
    pub(crate) script: Vec<(f64, Observation)>,
    pub(crate) later: f64,
}

/// What a simulation on the calling thread may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Allowance {
    pub(crate) seed: [u64; 2],
    pub(crate) relative_error: f64,
    pub(crate) work: f64,
    pub(crate) confidence: f64,
}

/// The newest first. It has no bearing on the results.
#[derive(Default)]
pub(super) struct Kept {
    observed: Vec<(Situation, Result<Arc<Observed>>)>,
    simulated: Vec<((Situation, Allowance), Figure)>,
}

fn keep<T>(kept: &mut Vec<T>, newest: T) {
    kept.insert(0, newest);
    kept.truncate(KEPT);
}

impl Subsystem {
    pub(crate) fn value(
        &self,
        situation: &Situation,
        allowance: Allowance,
        cancel: &Cancel,
    ) -> Result<Value> {
        let exact = match situation.script.last() {
            None => self.at(situation.hours, cancel).map(|it| it.patterns.clone()),
            Some(last) => self.observed(situation, cancel).and_then(|it| {
                Ok(it
                    .chain()
                    .by_pattern(&it.chain().at(situation.later - last.0, cancel)?, self.system.signals.len()))
            }),
        };
        match exact {
            Err(Error::OverBudget(_)) if self.system.signals.len() == 1 => {}
            exact => return exact.map(Value::Exact),
        }
        let least = situation.script.last().map_or(0.0, |it| it.0);
        let later = f64::from_bits((situation.later - least).to_bits() & TIME_BITS) + least;
        let key = (Situation { later, ..situation.clone() }, allowance);
        if let Some((_, figure)) = self.kept.lock().simulated.iter().find(|it| it.0 == key) {
            return Ok(Value::Simulated(*figure));
        }
        let choice = self.choose(situation.hours, &situation.script, later, cancel)?;
        let Allowance { seed, relative_error, work, confidence } = allowance;
        let figure = choice.simulate(seed, (relative_error, work), Confidence::new(confidence), cancel)?;
        keep(&mut self.kept.lock().simulated, (key, figure));
        Ok(Value::Simulated(figure))
    }

    /// By unit, the probability that it is down. Only a chain gives that.
    pub(crate) fn unavailabilities(&self, situation: &Situation, cancel: &Cancel) -> Result<Vec<f64>> {
        let hours = situation.script.last().map_or(situation.hours, |it| situation.later - it.0);
        self.observed(situation, cancel)?.unavailabilities(&self.system, hours, cancel)
    }

    fn observed(&self, situation: &Situation, cancel: &Cancel) -> Result<Arc<Observed>> {
        self.why_not_markov.clone().map_or(Ok(()), |cause| Err(Error::OverBudget(cause)))?;
        let (Situation { hours, script, .. }, system) = (situation, &*self.system);
        let limit = if system.signals.len() == 1 { QUICK } else { Limit::USUAL };
        let is_start = |it: &&(Situation, _)| it.0.hours == *hours && script.starts_with(&it.0.script);
        let kept =
            self.kept.lock().observed.iter().filter(is_start).max_by_key(|it| it.0.script.len()).cloned();
        let (done, mut observed) = match kept {
            Some((own, observed)) if own.script.len() == script.len() => return observed,
            Some((own, observed)) => (own.script.len(), observed),
            None => (0, Observed::new(system, limit, cancel).map(Arc::new)),
        };
        for (place, &(time, seen)) in script.iter().enumerate().skip(done) {
            let span = place.checked_sub(1).map_or(*hours, |it| time - script[it].0);
            observed = observed.and_then(|it| it.after(system, span, seen, cancel)).map(Arc::new);
        }
        cancel.check()?;
        keep(&mut self.kept.lock().observed, (situation.clone(), observed.clone()));
        observed
    }
}

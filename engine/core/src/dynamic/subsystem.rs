//! A system with what has been solved of it: by a Markov chain where there is one, and otherwise by simulation.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::chain::{Chain, Measure, Options};
use super::simulation::{Choice, Course, Tally};
use super::value::Kept;
use super::{Observation, System};
use crate::base::stats::Confidence;
use crate::base::{Cancel, Error, Figure, Probability, Result};
use crate::model::{ElementId, GroupTraits, Model};
use crate::sampling::scored::generator;

/// A curve asks for a few times at once, and then for the same again.
const RECENT: usize = 8;

/// A chain's measures at one time.
pub(crate) struct Means {
    pub(crate) chain: Arc<Chain>,
    values: Vec<f64>,
    /// By pattern of the signals.
    pub(crate) patterns: Vec<f64>,
}

impl Means {
    pub(crate) fn all(&self) -> impl Iterator<Item = (Measure, f64)> {
        self.chain.measures.iter().copied().zip(self.values.iter().copied())
    }

    /// Failures of the only signal, per hour.
    pub(crate) fn frequency(&self) -> f64 {
        self.all().find(|it| it.0 == Measure::Flow([0, 1])).map_or(0.0, |it| it.1)
    }
}

pub(crate) struct Subsystem {
    pub(crate) system: Arc<System>,
    pub(crate) traits: GroupTraits,
    pub(crate) why_not_markov: Option<String>,
    options: Options,
    /// Its own, or for a system that is not Markov the one that has the same long run.
    chain: Mutex<Option<Result<Arc<Chain>>>>,
    recent: Mutex<VecDeque<(f64, Arc<Means>)>>,
    pub(super) kept: Mutex<Kept>,
}

impl Subsystem {
    pub(crate) fn new(system: Arc<System>, model: &Model, options: Options) -> Self {
        let traits = GroupTraits {
            has_frequency: system.signals.len() == 1,
            has_steady_state: system.unrepaired().is_none(),
            is_lifetime: system.signals.len() == 1 && system.is_permanent(),
            time_scale: system.time_scale(),
        };
        let why_not_markov = system.why_not_markov(model);
        Self {
            system,
            traits,
            why_not_markov,
            options,
            chain: Mutex::default(),
            recent: Mutex::default(),
            kept: Mutex::default(),
        }
    }

    /// With each of these components or house events failed all along with its probability, and otherwise never.
    pub(crate) fn holding(&self, model: &Model, held: &[(ElementId, Probability)]) -> Self {
        Self::new(Arc::new(self.system.holding(held)), model, self.options)
    }

    /// The error is [`Error::OverBudget`] if it has no chain that holds at this time.
    pub(crate) fn chain(&self, hours: f64, cancel: &Cancel) -> Result<Arc<Chain>> {
        let refusal = || Error::OverBudget(self.why_not_markov.clone().unwrap_or_default());
        if self.why_not_markov.is_some() && (hours.is_finite() || self.options.stops_at_failure) {
            return Err(refusal());
        }
        let mut kept = self.chain.lock();
        let found = kept.clone().unwrap_or_else(|| match self.why_not_markov {
            None => Chain::new(&self.system, self.options, cancel).map(Arc::new),
            Some(_) => Chain::new(&self.system.with_mean_rates().ok_or_else(refusal)?, self.options, cancel)
                .map(Arc::new),
        });
        *kept = Some(found.clone()).filter(|it| !matches!(it, Err(Error::Cancelled)));
        found
    }

    pub(crate) fn at(&self, hours: f64, cancel: &Cancel) -> Result<Arc<Means>> {
        if let Some((_, means)) = self.recent.lock().iter().find(|it| it.0 == hours) {
            return Ok(means.clone());
        }
        let chain = match self.why_not_markov {
            Some(_) if hours == 0.0 => Arc::new(Chain::at_start(&self.system, self.options, cancel)?),
            _ => self.chain(hours, cancel)?,
        };
        let values = chain.at(hours, cancel)?;
        let means =
            Arc::new(Means { patterns: chain.by_pattern(&values, self.system.signals.len()), chain, values });
        let mut recent = self.recent.lock();
        recent.push_front((hours, means.clone()));
        recent.truncate(RECENT);
        Ok(means)
    }

    /// The simulation of the only signal at one time, which may be infinite. The times of `script` count from then,
    /// and it is taken `later` hours after that.
    pub(crate) fn choose(
        &self,
        hours: f64,
        script: &[(f64, Observation)],
        later: f64,
        cancel: &Cancel,
    ) -> Result<Choice> {
        if hours.is_infinite() && script.is_empty() {
            return Choice::long_run(&self.system, true, cancel);
        }
        let start = if hours.is_finite() { hours } else { Choice::warm_up(&self.system)? };
        let script: Vec<_> = script.iter().map(|it| (start + it.0, it.1)).collect();
        // What happens at the very end of a window is not in it.
        let end = if script.is_empty() { start } else { (start + later).next_up() };
        Choice::window(&self.system, [end; 2], &script, true, cancel)
    }
}

impl Choice {
    /// The unavailability that [`Subsystem::choose`] was asked for.
    pub(crate) fn figure(&self, tally: &Tally, confidence: Confidence) -> Figure {
        match self.simulation.course() {
            Course::Window([from, to]) if from == to => self.simulation.unavailability(tally, confidence),
            _ => self.simulation.mean_unavailability(tally, confidence),
        }
    }

    /// That figure on the calling thread, to a relative error or for so much work.
    pub(super) fn simulate(
        &self,
        [seed, stream]: [u64; 2],
        (error, work): (f64, f64),
        confidence: Confidence,
        cancel: &Cancel,
    ) -> Result<Figure> {
        let (mut tally, count) = (Tally::default(), (work / 64.0 / self.work).ceil() as u64);
        for block in 0..64 {
            tally.merge(&self.simulation.run(count, generator(seed, block, stream), u64::MAX, cancel)?);
            if self.figure(&tally, confidence).relative_error() <= error || tally.work as f64 >= work {
                break;
            }
        }
        Ok(self.figure(&tally, confidence))
    }
}

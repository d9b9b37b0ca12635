//! The value with each component failed, and working, where there is no tape.
//!
//! Envelopes are built and piloted with ever more work, until the best would take less to finish than the next round
//! would take. What the pilots find also says which variables need the trials. Pilots count in no estimate.

use std::sync::Arc;

use super::{Guarantee, Plan, Problem};
use crate::base::stats::Confidence;
use crate::base::{Budget, Error, Halt, Interval, MIN_EXACT, Method, Probability, Result};
use crate::executor::Executor;
use crate::run::{Start, Update};
use crate::sampling::effects::{
    self, Aim, Allotment, Enclosed, Fineness, Guesses, Measure, Mixtures, Observer, Outcome, Space, Tiers,
    counted,
};
use crate::sampling::scored::{PILOT_BLOCK, explain, generator};

/// The first round's work, and what it gains for each gate and argument.
const FIRST_WORK: (f64, f64) = (2e6, 1e3);
const GROWTH: f64 = 4.0;
const MAX_WORK: f64 = 4e8;
/// The rounds end when the run needs less than this many times a round's work.
const ROUND_COST: f64 = 8.0;
/// A run that would take more work than this gives up its smallest measures.
const AFFORDABLE_WORK: f64 = 2e10;
/// After an envelope that has settled, the next may leave this many times less in doubt.
const FINER: f64 = 30.0;
/// The most that one batch may spend on finding its critical variables.
const MAX_BATCH_WORK: f64 = 3e8;
/// A second envelope takes no failure to be rarer than this, if some is far rarer.
const RAISED: f64 = 3e-3;
/// A pilot with fewer full scores says nothing about Q.
const MIN_HITS: f64 = 3.0;

impl Plan {
    /// Starts a run for the only output, which goes on until the leaders of `aim` are precise too.
    pub(crate) fn sample_effects(
        mut start: Start<'_>,
        problem: &Problem,
        aim: &Aim,
        observer: Observer,
    ) -> Result<()> {
        let guarantee = Guarantee::new(problem);
        let narrowed = |known: Interval| -> Observer {
            Arc::new(move |outcome| {
                observer(outcome.map(|(mut update, measures): (Update, _)| {
                    update.estimates[0].guaranteed = update.estimates[0].guaranteed.within(known);
                    (guarantee.narrow(update), measures)
                }));
            })
        };
        // Only direct sampling has a kernel.
        let is_direct = start.settings.method == Method::Direct || start.settings.executor == Executor::Cuda;
        if !is_direct && start.known().is_none() {
            match Chooser::new(&start, aim).and_then(Chooser::choose) {
                Ok(Choice { mixtures, work, aim, guaranteed }) => {
                    return effects::start(start, mixtures, work, aim, narrowed(guaranteed));
                }
                Err(Error::OverBudget(cause)) => {
                    start.note = format!("the measures come from direct trials, as {cause}")
                }
                Err(error) => return Err(error),
            }
        }
        counted::start(start, narrowed(Interval::UNKNOWN))
    }
}

struct Choice {
    mixtures: Mixtures,
    /// Of one trial.
    work: f64,
    /// By the variables of the mixtures.
    aim: Aim,
    guaranteed: Interval,
}

/// Envelopes, with the work of one of their trials.
struct Tried {
    tiers: Tiers,
    work: f64,
}

struct Chooser {
    outcome: Arc<Outcome>,
    probabilities: Vec<Probability>,
    aim: Aim,
    value_error: f64,
    max_trials: f64,
    budget: Budget,
    /// The narrowest that any pilot has given for each variable.
    slopes: Vec<Measure>,
    /// The outcome's probability by the pilot with the most full scores, and those.
    value: (f64, f64),
    least_mass: f64,
    pilots: u64,
}

impl Chooser {
    fn new(start: &Start<'_>, aim: &Aim) -> Result<Self> {
        let budget = start.budget();
        let outcome = Outcome::new(&start.circuit, 0, start.probabilities, &budget)?;
        Ok(Self {
            probabilities: outcome.select(start.probabilities),
            aim: aim.of(&outcome),
            value_error: start.settings.stopping.relative_error().unwrap_or(aim.error),
            max_trials: start.settings.stopping.trials().map_or(f64::INFINITY, |it| it as f64),
            outcome,
            budget,
            slopes: Vec::new(),
            value: (0.0, 0.0),
            least_mass: 1.0,
            pilots: 0,
        })
    }

    fn refusal(&self, halt: Halt) -> Error {
        explain(halt, &self.budget, "preparing the trials")
    }

    fn guesses(&self, envelope: &Enclosed) -> Result<Guesses> {
        let masses = envelope.masses(&self.probabilities).map_err(|halt| self.refusal(halt))?;
        let value = if self.value.1 < MIN_HITS { 1e-3 * self.least_mass } else { self.value.0 };
        Ok(Guesses::new(masses, &self.slopes, value))
    }

    fn allot(&self, tiers: &Tiers) -> Result<(Vec<Allotment>, f64)> {
        Ok(self.aim.allot(tiers, &self.probabilities, &self.guesses(&tiers.envelopes[0])?, self.value_error))
    }

    fn mixtures(&self, tiers: &Tiers) -> Result<Mixtures> {
        Mixtures::new(tiers, &self.probabilities, &self.allot(tiers)?.0).map_err(|halt| self.refusal(halt))
    }

    fn pilot(&mut self, envelope: Enclosed, work: f64) -> Result<Tried> {
        let shares = self.guesses(&envelope)?.shares(&self.outcome, &self.probabilities);
        let tiers = Tiers::new(envelope, &self.probabilities, &shares, &self.budget)
            .map_err(|halt| self.refusal(halt))?;
        let (mixtures, mut space) = (self.mixtures(&tiers)?, Space::default());
        let (mut sums, mut spent, mut trials) = (mixtures.sums(), 0.0, 0);
        let mut rng = generator(0, PILOT_BLOCK, 2 + self.pilots);
        while trials == 0 || spent < work {
            spent += 1e3
                + mixtures.run_cycle(&mut space, MAX_BATCH_WORK, &mut rng, &mut sums, &self.budget.cancel)?;
            trials += mixtures.trials_per_cycle();
        }
        let mut slopes: Vec<_> =
            mixtures.effects(&sums, Confidence::new(0.95)).iter().map(|it| it.slope()).collect();
        for (new, &old) in slopes.iter_mut().zip(&self.slopes) {
            *new = if old.ends().half_width() < new.ends().half_width() { old } else { *new };
        }
        if sums[0].outcome[0] > self.value.1 {
            self.value = (mixtures.outcome(&sums), sums[0].outcome[0]);
        }
        (self.slopes, self.pilots) = (slopes, self.pilots + 1);
        Ok(Tried { tiers, work: spent / trials as f64 })
    }

    /// None if it is no help.
    fn envelope(&mut self, fineness: Fineness, work: f64) -> Result<Option<Enclosed>> {
        let found = self.outcome.enclose(&self.probabilities, fineness, work, &self.budget)?;
        let Some(envelope) = found else { return Ok(None) };
        let mass = envelope.mass(&self.probabilities);
        if mass < MIN_EXACT && !envelope.is_impossible(&self.probabilities) {
            return Err(Error::OverBudget("the probability is too small for a weight".into()));
        }
        self.least_mass = self.least_mass.min(mass);
        Ok((mass < 1.0).then_some(envelope))
    }

    /// Pilots a new envelope of each fineness that is still `open`, which has the size of its last one.
    fn round(&mut self, open: &mut Vec<(Fineness, usize)>, work: f64) -> Result<Vec<Tried>> {
        let mut tried = Vec::new();
        for (mut fineness, size) in std::mem::take(open) {
            match self.envelope(fineness, work)? {
                None => open.push((fineness, size)),
                Some(envelope) if envelope.is_settled && envelope.family.size() == size => {}
                Some(envelope) => {
                    fineness.doubt /= if envelope.is_settled { FINER } else { 1.0 };
                    open.push((fineness, envelope.family.size()));
                    tried.push(self.pilot(envelope, work / 4.0)?);
                }
            }
        }
        Ok(tried)
    }

    fn need(&self, tried: &Tried) -> Result<f64> {
        Ok(self.allot(&tried.tiers)?.1 * tried.work)
    }

    fn choose(mut self) -> Result<Choice> {
        let mut work = FIRST_WORK.0 + FIRST_WORK.1 * self.outcome.size() as f64;
        let mut open = vec![(Fineness::USUAL, 0)];
        let is_raised = self.outcome.has_threat_below(&self.probabilities, RAISED / 30.0);
        open.extend(is_raised.then_some((Fineness { floor: RAISED, ..Fineness::USUAL }, 0)));
        let mut best = self.pilot(self.outcome.unenclosed(), 0.0)?;
        loop {
            let tried = self.round(&mut open, work)?;
            if tried.is_empty() {
                // A longer pilot still improves the shares.
                best = self.pilot(best.tiers.envelopes.swap_remove(0), work / 4.0)?;
            }
            for other in tried {
                best = if self.need(&other)? <= self.need(&best)? { other } else { best };
            }
            work *= GROWTH;
            let is_near = self.need(&best)?.min(self.max_trials * best.work) < ROUND_COST * work;
            if is_near || open.is_empty() || work > MAX_WORK || self.budget.meter().heed().is_err() {
                break;
            }
        }
        while self.need(&best)? > AFFORDABLE_WORK && self.aim.raise_floors() {}
        let guaranteed = best.tiers.envelopes[0].guaranteed(&self.probabilities, &self.budget);
        Ok(Choice { mixtures: self.mixtures(&best.tiers)?, work: best.work, aim: self.aim, guaranteed })
    }
}

//! Runs a mixture until the value and the leading measures have their precision.

use std::sync::Arc;

use super::{Aim, Effect, Mixtures, Observer, Space, Sums, uncertain};
use crate::base::stats::Confidence;
use crate::base::{Cancel, Estimate, Probability, Result};
use crate::run::{Estimator, Spent, Start, Update};
use crate::sampling::direct::Direct;
use crate::sampling::scored::generator;

/// The least work of a block, in all and for each variable. Judging the leaders then takes a small part of it.
const BLOCK_WORK: (f64, f64) = (2e6, 3e3);

struct EffectRun {
    mixtures: Mixtures,
    aim: Aim,
    /// By variable of the problem.
    probabilities: Vec<Probability>,
    cycles: u64,
    /// Of one trial, and of one by direct sampling.
    work: [f64; 2],
    note: String,
    /// For the value.
    error: Option<f64>,
    confidence: Confidence,
    observer: Observer,
}

/// `work` is that of one trial, and `aim` is by the variables of the mixture's outcome.
pub(crate) fn start(
    mut start: Start<'_>,
    mixtures: Mixtures,
    work: f64,
    aim: Aim,
    observer: Observer,
) -> Result<()> {
    let mixture = &mixtures.all[0];
    let block = BLOCK_WORK.0.max(BLOCK_WORK.1 * mixture.probabilities.len() as f64);
    let side = if mixture.outcome.is_success { "success" } else { "failure" };
    let run = EffectRun {
        note: match mixture.mass() {
            1.0.. => {
                "the states are drawn with no envelope, and with rare failures made more frequent".into()
            }
            mass => format!("the envelope of {side} has a mass of {mass:.3e}"),
        },
        aim,
        probabilities: start.probabilities.to_vec(),
        cycles: (block / work / mixtures.trials_per_cycle() as f64).ceil() as u64,
        mixtures,
        work: [
            work,
            Direct::new(&Start { probabilities: &uncertain(start.probabilities), ..start.clone() })?.work(),
        ],
        error: start.settings.stopping.relative_error(),
        confidence: Confidence::new(start.settings.stopping.confidence()),
        observer: observer.clone(),
    };
    start.observer = Arc::new(move |update| update.err().into_iter().for_each(|error| observer(Err(error))));
    start.run(run)
}

impl Estimator for EffectRun {
    /// By tier.
    type Tally = Vec<Sums>;
    type Workspace = Space;

    fn trials_per_block(&self) -> u64 {
        self.cycles * self.mixtures.trials_per_cycle()
    }

    fn workspace(&self) -> Space {
        Space::default()
    }

    fn run_block(
        &self,
        space: &mut Space,
        seed: u64,
        block: u64,
        sums: &mut [Vec<Sums>],
        cancel: &Cancel,
    ) -> Result<()> {
        let mut rng = generator(seed, block, 0);
        sums[0] = self.mixtures.sums();
        for _ in 0..self.cycles {
            self.mixtures.run_cycle(space, f64::INFINITY, &mut rng, &mut sums[0], cancel)?;
        }
        Ok(())
    }

    fn merge(total: &mut Vec<Sums>, next: &Vec<Sums>) {
        total.resize(next.len(), Sums::default());
        total.iter_mut().zip(next).for_each(|(total, next)| total.merge(next));
    }

    /// The leaders must have their precision too.
    fn min_relative_error(&self, _: usize, sums: &Vec<Sums>, confidence: Confidence) -> f64 {
        let own = self.estimate(0, sums, confidence).relative_error().unwrap_or(f64::INFINITY);
        let worst =
            || self.aim.worst_error(&self.mixtures.effects(sums, confidence), self.mixtures.outcome(sums));
        if self.error.is_some_and(|it| own <= it) && worst() <= self.aim.error { own } else { f64::INFINITY }
    }

    fn estimate(&self, _: usize, sums: &Vec<Sums>, confidence: Confidence) -> Estimate {
        self.mixtures.all[0].estimate(&sums[0], confidence)
    }

    fn spent(&self, _: usize, sums: &Vec<Sums>) -> Option<Spent<'_>> {
        let trials = sums.iter().map(|it| it.trials).sum();
        Some(Spent { trials, work: self.work[0], direct_work: self.work[1], note: &self.note })
    }

    fn publish(&self, totals: &[Vec<Sums>], mut update: Update, _: &crate::run::Observer) {
        let (sums, total) = (&totals[0], update.estimates[0]);
        let effects = self.mixtures.effects(sums, self.confidence);
        let is_short = self.aim.worst_error(&effects, self.mixtures.outcome(sums)) > self.aim.error;
        if update.stop.is_some() && total.relative_error().is_none() && !total.underflows() {
            update.note =
                "no envelope was tight enough to find the states that matter, so the measures say little"
                    .into();
        } else if update.stop.is_some() && is_short && self.error.is_some() {
            update.note =
                format!("some of the leading measures have not reached ±{}%", (1e2 * self.aim.error) as f32);
        }
        update.precise[0] &= !is_short;
        let mut all: Vec<_> = self.probabilities.iter().map(|&own| Effect::none(own, &total)).collect();
        self.mixtures.all[0]
            .outcome
            .variables
            .iter()
            .zip(effects)
            .for_each(|(&it, effect)| all[it as usize] = effect);
        (self.observer)(Ok((update, all.iter().map(Effect::measures).collect())));
    }
}

//! The value of one output for each of many draws of its probabilities, where there is no tape.
//!
//! Each draw gets trials of its own, in two independent halves. A pilot on some draws chooses the method that takes
//! the least work to keep their noise well below the spread between the draws.

use rand_pcg::Pcg64Dxsm;

use super::Structure;
use super::sampler_choice::CANDIDATES;
use crate::base::stats::{Confidence, Scores};
use crate::base::{Budget, Cancel, Error, Method, Probability, Result};
use crate::executor::cpu::BATCH;
use crate::sampling::effects::{Effect, Enclosed, Fineness, Mixture, Outcome, Space, Sums};
use crate::sampling::scored::{PILOT_BLOCK, Prepare, Scale, generator};

const ENVELOPE_WORK: [f64; 4] = [4e6, 1.6e7, 6e7, 2.5e8];
/// What another method may spend on preparing for each draw.
const PREPARING_WORK: f64 = 1e6;
/// The same for a method of replicates, which has a pilot of its own, and the fewest of those that show their variance.
const REPLICATING_WORK: f64 = 1e8;
const MIN_REPLICATES: u64 = 4;
/// A pilot ends early once it has this many draws and has taken this much work.
const LONG_PILOT: (usize, f64) = (8, 3e8);
/// The most work for the trials of one draw, and what is too little to look for another method.
const MAX_WORK: f64 = 1e7;
const EASY_WORK: f64 = 2e6;
/// The most where less would leave the noise above a quarter of the spread.
const UTMOST_WORK: f64 = 1e8;
/// A pilot with fewer full scores says too little about its noise.
const MIN_HITS: f64 = 8.0;
/// The share of the spread that the noise should stay below, and the share that it must, unless it is small anyway.
const NOISE_SHARES: [f64; 2] = [0.1, 0.5];
const SMALL_NOISE: f64 = 0.05;

enum Way {
    /// One envelope holds for every draw. Where its mass passes 1, the second serves.
    Kept(Box<[Enclosed; 2]>),
    /// Prepared anew for each draw.
    Afresh(Prepare, f64),
}

pub(crate) struct NestedSampler {
    outcome: std::sync::Arc<Outcome>,
    way: Way,
    budget: Budget,
    pub(crate) method: Method,
    /// For each half.
    pub(crate) trials: u64,
    /// Of one draw.
    pub(crate) work: f64,
    /// The standard deviations of the rarer probability's logarithm: within a draw, and between the draws.
    pub(crate) noise: f64,
    pub(crate) spread: f64,
}

/// What one draw's trials came to.
struct Scored {
    method: Method,
    scale: Scale,
    scores: Vec<Scores>,
    /// Of preparing, and of the trials.
    work: [f64; 2],
}

impl Scored {
    fn value(&self, scores: &Scores) -> Probability {
        let Probability { failed, working } = self.scale.mean(scores);
        Probability { failed: failed.clamp(0.0, 1.0), working: working.clamp(0.0, 1.0) }
    }

    /// Adds trials to the last scores until they have what they need.
    fn fill(
        &mut self,
        need: impl Fn(&Self) -> u64,
        mut run: impl FnMut(u64, &mut Scores) -> Result<f64>,
    ) -> Result<()> {
        let last = self.scores.len();
        self.scores.push(Scores::default());
        if self.scale.span < f64::MIN_POSITIVE {
            self.scores[last].add_ends(0, 1);
            return Ok(());
        }
        while let need @ 1.. = need(self) {
            self.work[1] += run(need, &mut self.scores[last])?;
        }
        Ok(())
    }
}

impl NestedSampler {
    /// For the structure's only output. `draws` are some that are typical, by variable, and `error` is the relative
    /// one that is wanted of their quantiles. None if no method can keep the noise down.
    pub(crate) fn new(
        structure: &Structure,
        means: &[Probability],
        draws: &[Vec<Probability>],
        error: f64,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let outcome = Outcome::new(&structure.circuit, 0, means, budget)?;
        let tried = |way| {
            // A time limit ends the run between two draws, and not within one.
            let mut budget = budget.clone();
            budget.deadline = None;
            let (outcome, method) = (outcome.clone(), Method::Envelope);
            Self { outcome, way, budget, method, trials: 0, work: 0.0, noise: 0.0, spread: 0.0 }
                .piloted(draws, error)
        };
        let kept = |envelope| Way::Kept(Box::new([envelope, outcome.unenclosed()]));
        let (means, mut all) = (outcome.select(means), Vec::new());
        let (mut least_mass, mut least_need) = (1.0, f64::INFINITY);
        for work in ENVELOPE_WORK {
            let Some(envelope) = outcome.enclose(&means, Fineness::USUAL, work, budget)? else { break };
            let (mass, is_settled) = (envelope.mass(&means), envelope.is_settled);
            if mass < 0.9 * least_mass {
                least_mass = mass;
                all.extend(tried(kept(envelope))?);
            }
            if is_settled {
                break;
            }
        }
        let others = CANDIDATES.iter().filter(|it| it.0 != Method::Envelope).map(|&(method, prepare, _)| {
            Way::Afresh(prepare, if method.is_replicated() { REPLICATING_WORK } else { PREPARING_WORK })
        });
        let mut ways: Vec<Way> = [kept(outcome.unenclosed())].into_iter().chain(others).collect();
        let preparing = |way: &Way| if let Way::Afresh(_, work) = way { *work } else { 0.0 };
        ways.sort_by(|a, b| preparing(a).total_cmp(&preparing(b)));
        for way in ways {
            least_need = all.iter().map(|it| it.0).fold(least_need, f64::min);
            if least_need > EASY_WORK.max(preparing(&way))
                || (least_mass > 0.01 && matches!(way, Way::Kept(_)))
            {
                all.extend(tried(way)?);
            }
        }
        let best = all.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1);
        Ok(best.filter(|it| it.noise <= SMALL_NOISE.max(NOISE_SHARES[1] * it.spread)))
    }

    /// With its trials set, after the work of a draw that would meet the aim. None if it does not apply, or sees too
    /// little.
    fn piloted(mut self, draws: &[Vec<Probability>], error: f64) -> Result<Option<(f64, Self)>> {
        let (mut space, mut rng) = (Space::default(), generator(0, PILOT_BLOCK, 2));
        let hits =
            |it: &Scored| it.value(&it.scores[0]).smaller() / it.scale.span * it.scores[0].trials as f64;
        let need = |it: &Scored| {
            let fewest = if it.method.is_replicated() { MIN_REPLICATES } else { 1 };
            let is_short = it.scores[0].trials < fewest || (hits(it) < MIN_HITS && it.work[1] < MAX_WORK);
            if is_short { BATCH as u64 } else { 0 }
        };
        let mut tried = 0;
        let (mut logarithms, mut variance, mut own_noise, mut work, mut trials) =
            (vec![], 0.0, 0.0, [0.0; 2], 0);
        for draw in draws {
            if tried >= LONG_PILOT.0 && work[0] + work[1] > LONG_PILOT.1 {
                break;
            }
            tried += 1;
            let scored = match self.score(&mut space, draw, (1, need), &mut rng, &self.budget.cancel) {
                Ok(scored) => scored,
                Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(error),
                Err(_) => return Ok(None),
            };
            let (scores, value) = (scored.scores[0], scored.value(&scored.scores[0]).smaller());
            (self.method, trials) = (scored.method, trials + scores.trials);
            work = [work[0] + scored.work[0], work[1] + scored.work[1]];
            if value > 0.0 {
                // Calm scores may only have missed the rare full one that holds most of the value, so allow for one.
                let unseen = if scored.method.is_replicated() { 0.0 } else { 1.0 / scores.trials as f64 };
                let own = (scored.scale.span / value).powi(2) * (scores.variance() + unseen);
                (variance, own_noise) = (variance + own, own_noise + own / scores.trials as f64);
                logarithms.push(libm::log(value));
            } else if scored.scale.span >= f64::MIN_POSITIVE && tried - logarithms.len() > 1 + tried / 16 {
                return Ok(None);
            }
        }
        let count = logarithms.len().max(2) as f64;
        let mean = logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64;
        let deviations: f64 = logarithms.iter().map(|it| (it - mean).powi(2)).sum();
        self.spread = (deviations / (count - 1.0) - own_noise / count).max(0.0).sqrt();
        // A quantile z spreads from the middle moves outward by z·noise²/(2·spread).
        let aim = (NOISE_SHARES[0] * self.spread).min((error * self.spread / 5.0).sqrt()).max(error / 6.0);
        let (variance, fixed, each) = (variance / count, work[0] / tried as f64, work[1] / trials as f64);
        let wanted = variance / aim / aim;
        let bearable = variance / (self.spread / 4.0).max(SMALL_NOISE).powi(2);
        let affordable = bearable.max(MAX_WORK / each).min(UTMOST_WORK / each);
        let step = if self.method.is_replicated() { 1 } else { 64 };
        self.trials = ((wanted.min(affordable) / 2.0).ceil() as u64).max(1).next_multiple_of(step);
        self.noise = (variance / (2 * self.trials) as f64).sqrt();
        self.work = fixed + each * (2 * self.trials) as f64;
        Ok(Some((self.work.max(fixed + each * wanted), self)))
    }

    fn mixture([envelope, everything]: &[Enclosed; 2], probabilities: Vec<Probability>) -> Mixture {
        let mixture = Mixture::plain(envelope, probabilities.clone());
        if mixture.mass() < 1.0 { mixture } else { Mixture::plain(everything, probabilities) }
    }

    /// Makes `parts` independent scores, each for as long as it has a `need` of trials.
    fn score(
        &self,
        space: &mut Space,
        probabilities: &[Probability],
        (parts, need): (usize, impl Fn(&Scored) -> u64),
        rng: &mut Pcg64Dxsm,
        cancel: &Cancel,
    ) -> Result<Scored> {
        let probabilities = self.outcome.select(probabilities);
        let new = |method, scale, work| Scored { method, scale, scores: Vec::new(), work: [work, 0.0] };
        match &self.way {
            Way::Kept(envelopes) => {
                let work = 10.0 * envelopes[0].family.size() as f64 + 30.0 * probabilities.len() as f64;
                let mixture = Self::mixture(envelopes, probabilities);
                let method = if mixture.mass() < 1.0 { Method::Envelope } else { Method::Direct };
                let mut scored = new(method, mixture.scale(), work);
                let mut run = |need: u64, scores: &mut Scores| {
                    let mut sums = Sums::default();
                    let work = mixture.run(space, (BATCH.min(need as usize), 0.0), rng, &mut sums, cancel)?;
                    scores.merge(&mixture.scores(&sums));
                    Ok(work)
                };
                (0..parts).try_for_each(|_| scored.fill(&need, &mut run)).map(|()| scored)
            }
            &Way::Afresh(prepare, work) => {
                let event = self.outcome.event(&probabilities);
                let mut prepared = match prepare(&event, Some(work), &self.budget) {
                    // Once the pilot has chosen the method, an odd draw may take what it needs.
                    Err(Error::OverBudget(_)) if self.trials > 0 => prepare(&event, None, &self.budget)?,
                    prepared => prepared?,
                };
                let mut scored = new(prepared.method, prepared.scale, prepared.work);
                let mut run = |_, scores: &mut Scores| prepared.scorer.score(rng, scores, cancel);
                (0..parts).try_for_each(|_| scored.fill(&need, &mut run)).map(|()| scored)
            }
        }
    }

    /// Two independent and unbiased estimates.
    pub(crate) fn halves(
        &self,
        space: &mut Space,
        probabilities: &[Probability],
        rng: &mut Pcg64Dxsm,
        cancel: &Cancel,
    ) -> Result<[Probability; 2]> {
        let need = |it: &Scored| self.trials.saturating_sub(it.scores[it.scores.len() - 1].trials);
        let scored = self.score(space, probabilities, (2, need), rng, cancel)?;
        Ok([0, 1].map(|half| scored.value(&scored.scores[half])))
    }

    pub(crate) fn has_slopes(&self) -> bool {
        matches!(self.way, Way::Kept(_))
    }

    /// Two independent estimates of Birnbaum's measure, by variable. They are zero unless it has slopes.
    pub(crate) fn slopes(
        &self,
        space: &mut Space,
        probabilities: &[Probability],
        rng: &mut Pcg64Dxsm,
        cancel: &Cancel,
    ) -> Result<[Vec<f64>; 2]> {
        let mut halves = [(); 2].map(|()| vec![0.0; probabilities.len()]);
        let Way::Kept(envelopes) = &self.way else { return Ok(halves) };
        let (mixture, confidence) =
            (Self::mixture(envelopes, self.outcome.select(probabilities)), Confidence::new(0.95));
        for slopes in &mut halves {
            let mut sums = Sums::with_variables(self.outcome.variables.len());
            while sums.trials < self.trials {
                mixture.run(space, (BATCH, f64::INFINITY), rng, &mut sums, cancel)?;
            }
            for (own, &variable) in self.outcome.variables.iter().enumerate() {
                slopes[variable as usize] =
                    Effect::new(own, (&mixture, &sums), (&mixture, &sums), confidence).slope().value;
            }
        }
        Ok(halves)
    }
}

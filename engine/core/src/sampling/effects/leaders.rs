//! Which measures a run must make precise, and how to share its trials for that.

use super::{Allotment, Effect, Enclosed, Measure, Outcome, Tiers};
use crate::base::{Interval, Probability};

/// The length of the head of a ranking.
const LEADERS: usize = 10;
/// About z², doubled for the width of the corners.
const TRIALS_PER_VARIANCE: f64 = 8.0;
/// A variable that needs more trials than this gets no larger a share, so that it does not starve the others.
const MAX_NEED: f64 = 2e6;
/// No floor is raised past this.
const MAX_FLOOR: f64 = 1e-3;
/// The share of the held trials that is spread evenly, so that every measure has some limit.
const EVEN_SHARE: f64 = 0.15;

/// A ranking by Birnbaum's measure times a weight.
#[derive(Clone)]
pub(crate) struct Ranked {
    /// By variable. One with none is not ranked.
    pub(crate) weights: Vec<f64>,
    /// A measure below this share of the rarer outcome's probability needs only the error that this share would.
    pub(crate) floor: f64,
}

/// The leaders of some rankings, each to a relative error.
#[derive(Clone)]
pub(crate) struct Aim {
    pub(crate) rankings: [Ranked; 2],
    pub(crate) error: f64,
}

/// The least and the greatest size that a measure may have.
fn sizes(measure: Measure) -> [f64; 2] {
    let Interval { low, high } = measure.ends();
    [low.max(-high).max(0.0), high.max(-low)]
}

/// What is known, before a run, of each variable's Birnbaum's measure.
pub(crate) struct Guesses {
    /// What the envelope's mass gains with the variable in its rarer state.
    gains: Vec<f64>,
    sizes: Vec<f64>,
    /// With their signs, and claiming no more than was seen.
    modest: Vec<f64>,
    /// The rarer outcome's probability, and its share of the envelope's mass.
    value: f64,
    tightness: f64,
}

impl Guesses {
    /// Pilots have found `slopes`, or nothing yet. Where they have seen too little, the envelope speaks.
    pub(crate) fn new((mass, gains): (f64, Vec<f64>), slopes: &[Measure], value: f64) -> Self {
        let tightness = if mass > 0.0 { (value / mass).min(1.0) } else { 1.0 };
        let guess = |(variable, gain): (usize, &f64)| match slopes.get(variable) {
            None => (gain * tightness, gain * tightness),
            Some(&seen) if !seen.is_within_noise() => (seen.value.abs(), seen.value),
            Some(&seen) => {
                let guess = (gain * tightness).clamp(sizes(seen)[0], sizes(seen)[1]);
                (guess.max(seen.value.abs() / 2.0), guess.min(seen.value))
            }
        };
        let (sizes, modest) = gains.iter().enumerate().map(guess).unzip();
        Self { gains, sizes, modest, value, tightness }
    }

    /// By variable, the probability that it is critical to the outcome.
    pub(crate) fn shares(&self, outcome: &Outcome, probabilities: &[Probability]) -> Vec<f64> {
        let share = |(variable, (size, &own)): (usize, (&f64, &Probability))| {
            size * if outcome.is_threat(variable, own) { own.smaller() } else { 1.0 }
        };
        self.sizes.iter().zip(probabilities).enumerate().map(share).collect()
    }
}

impl Aim {
    /// Gives up the smallest measures, for when they would take too long. False if there are none left to give up.
    pub(crate) fn raise_floors(&mut self) -> bool {
        let low = self.rankings.iter_mut().filter(|it| it.floor < MAX_FLOOR);
        low.map(|it| it.floor = (10.0 * it.floor).min(MAX_FLOOR)).count() > 0
    }

    /// By the outcome's own variables.
    pub(crate) fn of(&self, outcome: &Outcome) -> Self {
        let rankings = self
            .rankings
            .each_ref()
            .map(|it| Ranked { weights: outcome.select(&it.weights), floor: it.floor });
        Self { rankings, error: self.error }
    }

    /// By variable, the least Birnbaum's measure that would make it a leader. `outcome` is the rarer one's probability.
    fn thresholds(&self, slopes: &[f64], outcome: f64) -> Vec<f64> {
        // Where the outcome is impossible as things stand, the greatest effect sets the scale.
        let scale =
            if outcome > 0.0 { outcome } else { slopes.iter().fold(0.0, |all, it| it.abs().max(all)) };
        let mut thresholds = vec![f64::INFINITY; slopes.len()];
        for Ranked { weights, floor } in &self.rankings {
            let mut keys: Vec<f64> = weights.iter().zip(slopes).map(|(weight, it)| weight * it).collect();
            let last = match keys.len() {
                ..LEADERS => 0.0,
                _ => *keys.select_nth_unstable_by(LEADERS - 1, |a, b| b.total_cmp(a)).1,
            };
            for (threshold, weight) in thresholds.iter_mut().zip(weights).filter(|it| *it.1 > 0.0) {
                *threshold = threshold.min((last / weight).max(floor * scale));
            }
        }
        thresholds
    }

    /// The greatest relative error of any variable that might be a leader, in Birnbaum's measure or in its ratio to
    /// the outcome's probability.
    pub(super) fn worst_error(&self, effects: &[Effect], outcome: f64) -> f64 {
        let slopes: Vec<Measure> = effects.iter().map(Effect::slope).collect();
        let thresholds = self.thresholds(&slopes.iter().map(|it| it.ends().low).collect::<Vec<_>>(), outcome);
        let error = |((effect, slope), threshold): ((&Effect, Measure), f64)| {
            if sizes(slope)[1] <= threshold {
                return 0.0;
            }
            let ratio = effect.measure(|it| it.slope / it.outcome).ends().half_width();
            slope.ends().half_width().max(ratio * outcome) / slope.value.abs().max(threshold)
        };
        effects.iter().zip(slopes).zip(thresholds).map(error).fold(0.0, f64::max)
    }

    /// By tier, with about the trials that all would need. The outcome's probability is wanted to `value_error`.
    pub(crate) fn allot(
        &self,
        tiers: &Tiers,
        probabilities: &[Probability],
        guesses: &Guesses,
        value_error: f64,
    ) -> (Vec<Allotment>, f64) {
        let (thresholds, mut total) = (self.thresholds(&guesses.modest, guesses.value), 0.0);
        let allot = |(depth, envelope): (usize, &Enclosed)| {
            let mass = envelope.mass(probabilities);
            let mut usual =
                f64::from(depth == 0) * TRIALS_PER_VARIANCE / 2.0 / guesses.tightness / value_error.powi(2);
            let (mut needs, mut threats) = (vec![0.0; probabilities.len()], Vec::new());
            for variable in (0..needs.len()).filter(|&it| tiers.depths[it] == depth) {
                let level = guesses.sizes[variable].max(thresholds[variable]);
                let (span, size) =
                    ((mass + guesses.gains[variable]) / level, guesses.sizes[variable] / level);
                // One that is far from leading need only be shown to be so.
                let variance =
                    if size > 0.5 { size / self.error.powi(2) } else { 2.0 / (1.0 - size).powi(2) };
                let need =
                    Some(TRIALS_PER_VARIANCE * span * variance).filter(|it| it.is_finite()).unwrap_or(0.0);
                if envelope.outcome.is_threat(variable, probabilities[variable]) {
                    needs[variable] = need;
                    threats.push(variable);
                } else {
                    usual = usual.max(need);
                }
            }
            total += usual + needs.iter().sum::<f64>();
            needs.iter_mut().for_each(|it| *it = it.min(MAX_NEED));
            let held = needs.iter().sum::<f64>().max(1.0);
            threats.iter().for_each(|&it| needs[it] += EVEN_SHARE * held / threats.len() as f64);
            let usual = usual.min(MAX_NEED).max(held / 3.0);
            needs.push(usual.min(3.0 * held));
            (needs, usual + held)
        };
        (tiers.envelopes.iter().enumerate().map(allot).collect(), total)
    }
}

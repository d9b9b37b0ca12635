//! What an assessment's trials come to.

use foldhash::HashMap;

use super::Assessor;
use super::sketch::{self, Sketch};
use super::trials::Tally;
use crate::base::stats::{Confidence, Scores, clopper_pearson};
use crate::base::{Estimate, EstimateKind, Interval, Method, Probability};
use crate::model::ElementId;
use crate::run::Update;

const BARS: usize = 50;
/// Doubling the variance of the noise moves a quantile as far again where the distribution is smooth, and √2 − 1 times
/// as far at an edge. So the noise itself has moved it by at most this many times what doubling does.
const NOISE_REACH: f64 = 2.5;

/// With this confidence, reliability is at least `limit.working`.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub confidence: f64,
    pub limit: Probability,
    /// The limit's own Monte Carlo interval, from the more reliable end.
    pub ends: [Probability; 2],
    pub standard_error: f64,
    /// In hours, for the limit and for the two ends.
    pub mtbf: Option<[f64; 3]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Bar {
    pub ends: [Probability; 2],
    pub share: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct TargetMet {
    pub target: Probability,
    pub confidence: f64,
    pub interval: Interval,
}

#[derive(Clone, Debug)]
pub struct Contributor {
    pub component: ElementId,
    /// The name of its test data, if it has some.
    pub data: String,
    /// Of the variance: its own, and that of all the components that share a draw with it.
    pub share: f64,
    pub group_share: f64,
    /// Draws that were outside [0, 1], or undefined.
    pub strays: u64,
}

#[derive(Clone, Debug)]
pub struct Assessment {
    /// Its only estimate is the mean.
    pub update: Update,
    pub hours: Option<f64>,
    pub limits: Vec<Limit>,
    pub deviation: f64,
    pub histogram: Vec<Bar>,
    pub target: Option<TargetMet>,
    /// The greatest share first.
    pub contributors: Vec<Contributor>,
}

fn half_width([low, high]: [Probability; 2]) -> f64 {
    (if low.failed < 0.5 { high.failed - low.failed } else { low.working - high.working }) / 2.0
}

/// Widens the interval of a `value` for the noise in the trials. With twice the noise's variance it was `noisier`.
fn allow_for_noise([low, high]: [f64; 2], value: f64, noisier: f64) -> [f64; 2] {
    let shift = if value.is_finite() { NOISE_REACH * (value - noisier) } else { 0.0 };
    // Where the shift matters, its own error does too, and that is about twice the value's.
    let shift = shift + shift.abs().min(high - low).copysign(shift);
    [low.min(low + shift), high.max(high + shift)]
}

pub(super) fn worst_error(limits: &[Limit]) -> f64 {
    limits
        .iter()
        .map(|it| half_width(it.ends) / it.limit.smaller().max(f64::MIN_POSITIVE))
        .fold(0.0, f64::max)
}

pub(super) fn mean(results: &Scores, confidence: Confidence) -> Estimate {
    let ([failed, working], variance) = (results.means(), results.variance() / results.trials as f64);
    let reach = confidence.z * variance.sqrt();
    let around = |mean: f64| Interval { low: (mean - reach).max(0.0), high: (mean + reach).min(1.0) };
    Estimate {
        method: Method::Assess,
        kind: if failed.min(working) == 0.0 { EstimateKind::Exact } else { EstimateKind::Estimated },
        probability: Probability { failed, working },
        variance,
        unavailability: around(failed),
        availability: around(working),
        guaranteed: Interval::UNKNOWN,
        anytime: results.anytime(confidence)[0],
    }
}

/// With nothing drawn, the results differ by their noise alone, and every limit is their mean.
fn places_of_mean(tally: &Tally, confidence: Confidence) -> (f64, [f64; 2]) {
    let Estimate { probability, unavailability: down, availability: up, .. } =
        mean(&tally.results, confidence);
    let ends = [(down.low, up.high), (down.high, up.low)];
    (sketch::place(probability), ends.map(|(failed, working)| sketch::place(Probability { failed, working })))
}

impl Assessor {
    fn sketch(&self, tally: &Tally) -> Sketch {
        Sketch::new(self.grid, &tally.counts, tally.range.unwrap_or_default())
    }

    pub(super) fn limits(&self, tally: &Tally, confidence: Confidence) -> Vec<Limit> {
        let (sketch, halves) = (self.sketch(tally), tally.halves.as_ref().map(|it| self.sketch(it)));
        let limit = |&level: &f64| {
            let (place, ends) = (sketch.quantile(level), sketch.interval(level, confidence.z));
            let (place, [low, high]) = match &halves {
                None => (place, ends),
                Some(_) if self.trials.draws().targets.is_empty() => places_of_mean(tally, confidence),
                Some(halves) => (place, allow_for_noise(ends, place, halves.quantile(level))),
            };
            let ends = [low, high].map(sketch::result);
            Limit {
                confidence: level,
                limit: sketch::result(place),
                ends,
                standard_error: half_width(ends) / confidence.z,
                mtbf: self.mission.map(|hours| [place, low, high].map(|it| hours / libm::exp(it))),
            }
        };
        self.levels.iter().map(limit).collect()
    }

    pub(super) fn report(&self, tally: &Tally, mut update: Update) -> Assessment {
        let confidence = Confidence::new(self.settings.stopping.confidence());
        let limits = self.limits(tally, confidence);
        update.precise[0] &=
            self.settings.stopping.relative_error().is_some_and(|it| worst_error(&limits) <= it);
        let bar = |(ends, share): ([f64; 2], f64)| Bar { ends: ends.map(sketch::result), share };
        Assessment {
            update,
            hours: self.hours,
            limits,
            deviation: self.variance(tally).sqrt(),
            histogram: self.sketch(tally).histogram(BARS).into_iter().map(bar).collect(),
            target: self.target.map(|target| self.target_met(target, tally, confidence)),
            contributors: self.contributors(tally),
        }
    }

    /// Without the noise, which is what the halves have more.
    fn variance(&self, tally: &Tally) -> f64 {
        match &tally.halves {
            None => tally.results.variance(),
            Some(_) if self.trials.draws().targets.is_empty() => 0.0,
            Some(halves) => (2.0 * tally.results.variance() - halves.results.variance()).max(0.0),
        }
    }

    fn target_met(&self, target: Probability, tally: &Tally, confidence: Confidence) -> TargetMet {
        let (met, trials) = (tally.meeting_target as f64, tally.results.trials as f64);
        let rarer = clopper_pearson(met.min(trials - met), trials, confidence);
        let Interval { low, high } = if met <= trials - met { rarer } else { rarer.complement() };
        let (share, [low, high]) = match &tally.halves {
            None => (met / trials, [low, high]),
            Some(_) if self.trials.draws().targets.is_empty() => {
                let (place, [best, worst]) = places_of_mean(tally, confidence);
                let meets = |it: f64| f64::from(it <= sketch::place(target));
                (meets(place), [meets(worst), meets(best)])
            }
            Some(halves) => {
                let noisier = halves.meeting_target as f64 / halves.results.trials as f64;
                (met / trials, allow_for_noise([low, high], met / trials, noisier))
            }
        };
        TargetMet { target, confidence: share, interval: Interval { low: low.max(0.0), high: high.min(1.0) } }
    }

    fn contributors(&self, tally: &Tally) -> Vec<Contributor> {
        let (targets, total) =
            (&self.trials.draws().targets, tally.variances.iter().sum::<f64>().max(f64::MIN_POSITIVE));
        let mut groups: HashMap<usize, f64> = HashMap::default();
        targets
            .iter()
            .zip(&tally.variances)
            .for_each(|(it, variance)| *groups.entry(it.group).or_default() += variance);
        let mut all: Vec<Contributor> = (targets.iter().zip(&tally.variances).zip(&tally.strays))
            .map(|((target, variance), &strays)| Contributor {
                component: self.components[target.variable],
                data: target.data.clone(),
                share: variance / total,
                group_share: groups[&target.group] / total,
                strays,
            })
            .collect();
        all.sort_by(|a, b| b.group_share.total_cmp(&a.group_share).then(b.share.total_cmp(&a.share)));
        all
    }
}

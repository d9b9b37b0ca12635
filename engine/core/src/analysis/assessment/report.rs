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

impl Assessor {
    fn sketch(&self, tally: &Tally) -> Sketch {
        Sketch::new(self.grid, &tally.counts, tally.range.unwrap_or_default())
    }

    pub(super) fn limits(&self, tally: &Tally, confidence: Confidence) -> Vec<Limit> {
        let sketch = self.sketch(tally);
        let limit = |&level: &f64| {
            let (place, [low, high]) = (sketch.quantile(level), sketch.interval(level, confidence.z));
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
        let (met, trials) = (tally.meeting_target as f64, tally.results.trials as f64);
        let rarer = clopper_pearson(met.min(trials - met), trials, confidence);
        let interval = if met <= trials - met { rarer } else { rarer.complement() };
        let bar = |(ends, share): ([f64; 2], f64)| Bar { ends: ends.map(sketch::result), share };
        Assessment {
            update,
            hours: self.hours,
            limits,
            deviation: tally.results.variance().sqrt(),
            histogram: self.sketch(tally).histogram(BARS).into_iter().map(bar).collect(),
            target: self.target.map(|target| TargetMet { target, confidence: met / trials, interval }),
            contributors: self.contributors(tally),
        }
    }

    fn contributors(&self, tally: &Tally) -> Vec<Contributor> {
        let (targets, total) =
            (&self.trials.draws.targets, tally.variances.iter().sum::<f64>().max(f64::MIN_POSITIVE));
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

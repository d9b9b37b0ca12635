//! The ratio of the means of two scores that have no known limit, and an interval that allows for their skew.

use super::{Confidence, clopper_pearson};
use crate::base::{EstimateKind, Figure};

/// A mean that rests on fewer scores of full weight than this is not yet reliable.
const MIN_EFFECTIVE: f64 = 12.0;

/// The sums of the first three powers of scores that are never negative.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Powers([f64; 3]);

impl Powers {
    #[inline]
    pub(crate) fn add(&mut self, score: f64, times: f64) {
        let first = score * times;
        self.merge(&Self([first, first * score, first * score * score]));
    }

    #[inline]
    pub(crate) fn merge(&mut self, next: &Self) {
        self.0.iter_mut().zip(next.0).for_each(|(own, next)| *own += next);
    }

    pub(crate) fn sum(&self) -> f64 {
        self.0[0]
    }

    /// How many equal scores would carry as much weight.
    pub(crate) fn effective(&self) -> f64 {
        if self.0[2] >= f64::MIN_POSITIVE { self.0[0] * (self.0[0] / self.0[1]) } else { 0.0 }
    }

    /// The share of the sum that one of its large scores has.
    fn lump(&self) -> f64 {
        self.0[2] / self.0[1] / self.0[0]
    }
}

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Quotient {
    pub(crate) top: Powers,
    pub(crate) bottom: Powers,
    /// The sum of the products.
    pub(crate) cross: f64,
}

impl Quotient {
    /// The same pair, so many times.
    #[inline]
    pub(crate) fn add(&mut self, top: f64, bottom: f64, times: f64) {
        self.top.add(top, times);
        self.bottom.add(bottom, times);
        self.cross += top * bottom * times;
    }

    pub(crate) fn merge(&mut self, next: &Self) {
        self.top.merge(&next.top);
        self.bottom.merge(&next.bottom);
        self.cross += next.cross;
    }

    pub(crate) fn effective(&self) -> f64 {
        self.top.effective().min(self.bottom.effective())
    }

    /// Of the ratio, over its square, by the delta method.
    pub(crate) fn relative_variance(&self) -> f64 {
        let together = self.cross / self.top.sum() / self.bottom.sum();
        (1.0 / self.top.effective() + 1.0 / self.bottom.effective() - 2.0 * together).max(0.0)
    }

    /// Each end is Wilson's with Student's quantile, as if scores as large as the large ones so far were missing from
    /// the top or from the bottom. `most` is what the ratio cannot exceed.
    pub(crate) fn figure(&self, most: f64, confidence: Confidence) -> Figure {
        let value = if self.top.sum() > 0.0 { (self.top.sum() / self.bottom.sum()).min(most) } else { 0.0 };
        if self.effective() < MIN_EFFECTIVE {
            return Figure { value, low: 0.0, high: most, variance: 0.0, kind: EstimateKind::Unreliable };
        }
        let (square, spread) = (confidence.student(self.effective() - 1.0).powi(2), self.relative_variance());
        let reach =
            |lump: f64| square * lump / 2.0 + ((square * lump / 2.0).powi(2) + square * spread).sqrt();
        Figure {
            value,
            low: value / (1.0 + reach(self.bottom.lump())),
            high: (value * (1.0 + reach(self.top.lump()))).min(most),
            variance: value * value * spread,
            kind: EstimateKind::Estimated,
        }
    }

    /// Where every bottom is the same, and every top is 0 or equal to it.
    pub(crate) fn proportion(&self, trials: u64, confidence: Confidence) -> Figure {
        let (trials, value) = (trials as f64, (self.top.sum() / self.bottom.sum()).clamp(0.0, 1.0));
        if value.is_nan() {
            return self.figure(1.0, confidence);
        }
        let events = (value * trials).round();
        let interval = match 2.0 * events <= trials {
            true => clopper_pearson(events, trials, confidence),
            false => clopper_pearson(trials - events, trials, confidence).complement(),
        };
        let kind = match events {
            0.0 => EstimateKind::UpperBound,
            _ if events == trials => EstimateKind::LowerBound,
            _ => EstimateKind::Estimated,
        };
        Figure {
            value,
            low: interval.low,
            high: interval.high,
            variance: value * (1.0 - value) / trials,
            kind,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::{Exp1, StandardNormal};

    use super::*;

    #[test]
    fn intervals_cover_a_skewed_ratio_when_precision_stops_the_run() {
        let confidence = Confidence::new(0.95);
        for (chance, sigma, error) in [(1.0, 0.3, 0.1), (0.1, 0.0, 0.2), (0.2, 1.0, 0.2), (1.0, 1.5, 0.15)] {
            let covers = |&seed: &u64| {
                let (mut rng, mut sample) = (rand_pcg::Pcg64Dxsm::seed_from_u64(seed), Quotient::default());
                loop {
                    for _ in 0..50 {
                        let size =
                            libm::exp(sigma * rng.sample::<f64, _>(StandardNormal) - sigma * sigma / 2.0);
                        sample.add(if rng.random_bool(chance) { size } else { 0.0 }, rng.sample(Exp1), 1.0);
                    }
                    let figure = sample.figure(f64::INFINITY, confidence);
                    if figure.relative_error() <= error {
                        return (figure.low..=figure.high).contains(&chance);
                    }
                }
            };
            let covered = (0..1000).filter(covers).count();
            assert!((930..995).contains(&covered), "{covered} at {chance} and {sigma}");
        }
    }
}

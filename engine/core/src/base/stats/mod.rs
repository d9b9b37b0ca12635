//! Confidence intervals, and the quantiles that they need.

pub(crate) mod anytime;
mod binomial;
mod quantile;
mod quotient;
mod scores;

pub(crate) use binomial::clopper_pearson;
pub(crate) use quantile::Confidence;
pub(crate) use quotient::{Powers, Quotient};
pub(crate) use scores::Scores;

/// Limits on a probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub(crate) const UNKNOWN: Self = Self { low: 0.0, high: 1.0 };

    pub(crate) fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub(crate) fn between(a: f64, b: f64) -> Self {
        Self { low: a.min(b), high: a.max(b) }
    }

    pub fn half_width(self) -> f64 {
        (self.high - self.low) / 2.0
    }

    /// Take this of the rarer event's interval only: the other way loses the digits.
    pub(crate) fn complement(self) -> Self {
        Self { low: 1.0 - self.high, high: 1.0 - self.low }
    }
}

/// Where `is_past` turns true in [low, high], to the last bit. Both ends must be at least zero.
pub(crate) fn bisect(low: f64, high: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    // Non-negative floats are ordered like their bits, so this halves the exponent's range first.
    let (mut low, mut high) = (low.to_bits(), high.to_bits());
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if is_past(f64::from_bits(middle)) { high = middle } else { low = middle }
    }
    f64::from_bits(high)
}

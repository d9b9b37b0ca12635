//! Bounds on a probability that hold for certain, with arithmetic that rounds outward.
//!
//! An end is a [`Probability`], whose smaller side is the one that counts. Results are sums and products of
//! non-negative numbers, so the relative error of each side is at most the number of roundings on the way to it.

use crate::base::{Interval, MIN_EXACT, Probability, UNDERFLOW_BOUND};

/// Eight roundings: enough for one level of a diagram, or one argument of a gate.
const STEP_ERROR: f64 = 4.0 * f64::EPSILON;
/// For the components' own probabilities, and for the terms that inclusion-exclusion cancels.
const INPUT_ERROR: f64 = 2e-11;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub(crate) low: Probability,
    pub(crate) high: Probability,
}

impl Probability {
    /// By the side that has the digits.
    pub(crate) fn is_below(self, other: Self) -> bool {
        if self.failed + other.failed <= 1.0 {
            self.failed < other.failed
        } else {
            self.working > other.working
        }
    }

    pub(crate) fn max(self, other: Self) -> Self {
        if self.is_below(other) { other } else { self }
    }

    /// That two independent things have both failed.
    pub(crate) fn and(self, other: Self) -> Self {
        self.blend(Self::WORKING, other)
    }

    pub(crate) fn or(self, other: Self) -> Self {
        self.blend(other, Self::FAILED)
    }

    /// Of something whose probability is `high` where this has failed, and `low` elsewhere.
    #[inline]
    pub(crate) fn blend(self, low: Self, high: Self) -> Self {
        Self {
            failed: self.failed * high.failed + self.working * low.failed,
            working: self.failed * high.working + self.working * low.working,
        }
    }

    /// No more than the true result of a computation that took this many steps.
    pub(crate) fn rounded_down(self, steps: usize) -> Self {
        self.lowered((steps + 1) as f64 * STEP_ERROR)
    }

    pub(crate) fn rounded_up(self, steps: usize) -> Self {
        self.complement().rounded_down(steps).complement()
    }

    fn lowered(self, share: f64) -> Self {
        if self.failed <= self.working {
            let failed = if self.failed < MIN_EXACT { 0.0 } else { self.failed * (1.0 - share) };
            return Self { failed, working: 1.0 - failed };
        }
        let working = if self.working < MIN_EXACT { UNDERFLOW_BOUND } else { self.working * (1.0 + share) };
        Self { failed: 1.0 - working, working }
    }

    /// Less by `amount`, down to 0.
    pub(crate) fn less(self, amount: f64) -> Self {
        let working = (self.working + amount).min(1.0);
        // The difference may have lost its digits, so it is taken of a value that is safely low.
        Self { failed: (self.failed * (1.0 - STEP_ERROR) - amount).max(0.0), working }
    }
}

impl Range {
    pub(crate) const UNKNOWN: Self = Self { low: Probability::WORKING, high: Probability::FAILED };

    pub(crate) fn point(probability: Probability) -> Self {
        Self { low: probability, high: probability }
    }

    #[must_use]
    pub(crate) fn negated_if(self, negate: bool) -> Self {
        if negate { Self { low: self.high.complement(), high: self.low.complement() } } else { self }
    }

    /// What both allow.
    #[must_use]
    pub(crate) fn within(self, other: Self) -> Self {
        let high = if other.high.is_below(self.high) { other.high } else { self.high };
        Self { low: self.low.max(other.low), high }
    }

    #[must_use]
    pub(crate) fn rounded(self, steps: usize) -> Self {
        Self { low: self.low.rounded_down(steps), high: self.high.rounded_up(steps) }
    }

    /// The most that the rarer outcome may have.
    pub(crate) fn scale(self) -> f64 {
        self.high.failed.min(self.low.working)
    }

    pub(crate) fn width(self) -> f64 {
        let is_rare = self.high.failed <= self.low.working;
        (if is_rare { self.high.failed - self.low.failed } else { self.low.working - self.high.working })
            .max(0.0)
    }

    /// Of failure, as it is reported. An end that is certain stays so.
    pub(crate) fn interval(self) -> Interval {
        let low = match self.low.lowered(INPUT_ERROR) {
            _ if self.low.working == 0.0 => 1.0,
            low => low.failed.next_down().max(0.0),
        };
        let high = match self.high.complement().lowered(INPUT_ERROR) {
            _ if self.high.failed == 0.0 => 0.0,
            high => high.working.next_up().min(1.0),
        };
        Interval { low, high }
    }

    /// Around an exact result for this many components.
    pub(crate) fn of_exact(probability: Probability, components: usize) -> Self {
        let point = Self::point(probability);
        // A module adds a level, and there are fewer modules than components.
        if probability.as_certain().is_some() { point } else { point.rounded(2 * components) }
    }
}

impl Interval {
    /// What both allow.
    #[must_use]
    pub(crate) fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// (high − low)/low. It is 0 for a point, and infinite if nothing but the lower end is 0.
    pub fn gap(self) -> f64 {
        if self.high == self.low { 0.0 } else { (self.high - self.low) / self.low }
    }
}

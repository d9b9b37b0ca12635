//! A probability, with what is known of its error.

use crate::base::{Interval, MIN_EXACT, Method, Probability, Range, UNDERFLOW_BOUND};

/// No model has more components, so this many bound the rounding of any exact result.
const MAX_COMPONENTS: usize = 20_000_000;

/// What kind of statement an estimate makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EstimateKind {
    Exact,
    Estimated,
    /// No failure was seen, so only the interval's upper end says anything.
    UpperBound,
    /// Nothing but failures was seen.
    LowerBound,
    /// There are too few independent samples to judge the error.
    Unreliable,
    /// The truth is certainly in the interval, and nothing more is known.
    Bounded,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub method: Method,
    pub kind: EstimateKind,
    pub probability: Probability,
    /// Of the estimate, not of one trial.
    pub variance: f64,
    pub unavailability: Interval,
    pub availability: Interval,
    /// Of unavailability. The truth is in it for certain.
    pub guaranteed: Interval,
    /// Of the unavailability. It holds at its level for all the updates of a run at once.
    pub anytime: Interval,
}

impl Estimate {
    pub(crate) fn exact(probability: Probability) -> Self {
        Self {
            method: Method::Exact,
            kind: EstimateKind::Exact,
            probability,
            variance: 0.0,
            unavailability: Interval::point(probability.failed),
            availability: Interval::point(probability.working),
            guaranteed: Range::of_exact(probability, MAX_COMPONENTS).interval(),
            anytime: Interval::point(probability.failed),
        }
    }

    /// An exact result that is known to be neither 0 nor 1, though it may be too near for a double.
    pub(crate) fn uncertain(method: Method, probability: Probability) -> Self {
        let tiny = Interval { low: 0.0, high: UNDERFLOW_BOUND };
        match probability {
            Probability { failed: ..MIN_EXACT, .. } => Self::bounded(method, tiny, tiny.complement()),
            Probability { working: ..MIN_EXACT, .. } => Self::bounded(method, tiny.complement(), tiny),
            _ => Self { method, ..Self::exact(probability) },
        }
    }

    /// Whether one of its sides is known only to be too small for a double.
    pub(crate) fn underflows(&self) -> bool {
        self.kind == EstimateKind::Bounded
            && self.unavailability.high.min(self.availability.high) <= UNDERFLOW_BOUND
    }

    /// Its point is the middle, and its variance the largest that the interval allows.
    pub(crate) fn bounded(method: Method, unavailability: Interval, availability: Interval) -> Self {
        let [failed, working] = [unavailability, availability].map(|it| it.low + it.half_width());
        let low = Probability { failed: unavailability.low, working: availability.high };
        let high = Probability { failed: unavailability.high, working: availability.low };
        Self {
            method,
            kind: EstimateKind::Bounded,
            probability: Probability { failed, working },
            variance: unavailability.half_width().max(availability.half_width()).powi(2),
            unavailability,
            availability,
            guaranteed: Range { low, high }.rounded(2 * MAX_COMPONENTS).interval(),
            anytime: unavailability,
        }
    }

    /// The interval's half-width over the smaller probability, where that is defined.
    pub fn relative_error(&self) -> Option<f64> {
        let Probability { failed, working } = self.probability;
        match self.kind {
            EstimateKind::Exact => Some(0.0),
            EstimateKind::Estimated | EstimateKind::Bounded if failed <= working => {
                Some(self.unavailability.half_width() / failed)
            }
            EstimateKind::Estimated | EstimateKind::Bounded => Some(self.availability.half_width() / working),
            EstimateKind::UpperBound | EstimateKind::LowerBound | EstimateKind::Unreliable => None,
        }
    }
}

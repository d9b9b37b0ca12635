//! What a run reports.

use std::time::Duration;

use crate::underflow::{MIN_EXACT, UNDERFLOW_BOUND};
use crate::{Interval, Polynomial, Probability};

pub(crate) const UNDERFLOW_NOTE: &str = "the smaller probability is below 1e-290, where its digits are lost";

/// What kind of statement an estimate makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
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
    pub method: &'static str,
    pub standing: Standing,
    pub probability: Probability,
    /// Of the estimate, not of one trial.
    pub variance: f64,
    pub unavailability: Interval,
    pub availability: Interval,
}

impl Estimate {
    pub(crate) fn exact(probability: Probability) -> Self {
        Self {
            method: "exact",
            standing: Standing::Exact,
            probability,
            variance: 0.0,
            unavailability: Interval::point(probability.failed),
            availability: Interval::point(probability.working),
        }
    }

    /// An exact result that is known to be neither 0 nor 1, though it may be too near for a double.
    pub(crate) fn uncertain(method: &'static str, probability: Probability) -> Self {
        let tiny = Interval { low: 0.0, high: UNDERFLOW_BOUND };
        match probability {
            Probability { failed: ..MIN_EXACT, .. } => Self::bounded(method, tiny, tiny.complement()),
            Probability { working: ..MIN_EXACT, .. } => Self::bounded(method, tiny.complement(), tiny),
            _ => Self { method, ..Self::exact(probability) },
        }
    }

    /// Whether one of its sides is known only to be too small for a double.
    pub(crate) fn underflows(&self) -> bool {
        self.standing == Standing::Bounded
            && self.unavailability.high.min(self.availability.high) <= UNDERFLOW_BOUND
    }

    /// Its point is the middle, and its variance the largest that the interval allows.
    pub(crate) fn bounded(method: &'static str, unavailability: Interval, availability: Interval) -> Self {
        let [failed, working] = [unavailability, availability].map(|it| it.low + it.half_width());
        Self {
            method,
            standing: Standing::Bounded,
            probability: Probability { failed, working },
            variance: unavailability.half_width().max(availability.half_width()).powi(2),
            unavailability,
            availability,
        }
    }

    /// The interval's half-width over the smaller probability, where that is defined.
    pub fn relative_error(&self) -> Option<f64> {
        let Probability { failed, working } = self.probability;
        match self.standing {
            Standing::Exact => Some(0.0),
            Standing::Estimated | Standing::Bounded if failed <= working => {
                Some(self.unavailability.half_width() / failed)
            }
            Standing::Estimated | Standing::Bounded => Some(self.availability.half_width() / working),
            Standing::UpperBound | Standing::LowerBound | Standing::Unreliable => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    Precision,
    Trials,
    Time,
    /// Every output was solved without sampling.
    Exact,
}

/// What sampling has put into one output, and what it has got for that.
#[derive(Clone, Debug, Default)]
pub struct Effort {
    pub trials: u64,
    /// The variance that as many direct trials would have, over the estimate's.
    pub variance_reduction: Option<f64>,
    /// The same for as much counted work.
    pub gain: Option<f64>,
    /// Why this method, and how it was prepared.
    pub note: String,
}

/// The state of a run.
#[derive(Clone, Debug, Default)]
pub struct Update {
    pub estimates: Vec<Estimate>,
    /// For each output, whether it has the precision that was asked for.
    pub precise: Vec<bool>,
    /// For each output, or none: the polynomial that inclusion-exclusion evaluated.
    pub polynomials: Vec<Polynomial>,
    /// For each output, or none. An output whose trials are not random has none.
    pub efforts: Vec<Option<Effort>>,
    /// What is worth saying of every output.
    pub note: String,
    /// Why some outputs are not exact.
    pub inexact_note: String,
    /// "cpu", "cuda" or "cpu+cuda", and why that is not a device alone, where that is worth saying.
    pub executor: (&'static str, String),
    /// The fewest of any sampled output.
    pub trials: u64,
    pub elapsed: Duration,
    /// Set on the last update, and on no other.
    pub stop: Option<StopReason>,
}

impl Update {
    /// The notes that apply to one output. Some may be empty.
    pub fn notes(&self, output: usize) -> [&str; 2] {
        let own = match &self.estimates[output] {
            Estimate { standing: Standing::Exact, .. } => "",
            estimate if estimate.underflows() => UNDERFLOW_NOTE,
            _ => &self.inexact_note,
        };
        [own, &self.note]
    }
}

//! What a run reports.

use std::time::Duration;

use crate::{Interval, Probability};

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

    /// The interval's half-width over the smaller probability, where that is defined.
    pub fn relative_error(&self) -> Option<f64> {
        let Probability { failed, working } = self.probability;
        match self.standing {
            Standing::Exact => Some(0.0),
            Standing::Estimated if failed <= working => Some(self.unavailability.half_width() / failed),
            Standing::Estimated => Some(self.availability.half_width() / working),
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

/// The state of a run. All its outputs are estimated from the same trials.
#[derive(Clone, Debug)]
pub struct Update {
    pub estimates: Vec<Estimate>,
    /// For each output, whether it has the precision that was asked for.
    pub precise: Vec<bool>,
    pub trials: u64,
    pub elapsed: Duration,
    /// Set on the last update, and on no other.
    pub stop: Option<StopReason>,
}

//! What a run reports.

use std::time::Duration;

use crate::base::{Error, Estimate, EstimateKind, Result};
use crate::sets::Polynomial;

pub(crate) const UNDERFLOW_NOTE: &str = "the smaller probability is below 1e-290, where its digits are lost";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    Precision,
    Trials,
    Time,
    /// Every output was solved without sampling.
    Exact,
    /// Bounds can get no tighter within the budget of nodes.
    Budget,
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
    /// Waits for the one that ends a run.
    pub(crate) fn last(updates: impl IntoIterator<Item = Result<Self>>) -> Result<Self> {
        let is_last = |update: &Result<Self>| !update.as_ref().is_ok_and(|it| it.stop.is_none());
        updates.into_iter().find(is_last).unwrap_or(Err(Error::Cancelled))
    }

    /// The notes that apply to one output. Some may be empty.
    pub fn notes(&self, output: usize) -> [&str; 2] {
        let own = match &self.estimates[output] {
            Estimate { kind: EstimateKind::Exact, .. } => "",
            estimate if estimate.underflows() => UNDERFLOW_NOTE,
            _ => &self.inexact_note,
        };
        [own, &self.note]
    }
}

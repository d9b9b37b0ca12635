//! When a run stops.

use std::time::{Duration, Instant};

use crate::base::{Budget, Error, Estimate, Result};

const DEFAULT_CONFIDENCE: f64 = 0.95;
const DEFAULT_RELATIVE_ERROR: f64 = 0.01;
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
/// Counts stay far inside 64 bits.
pub(super) const MAX_TRIALS: u64 = 1 << 62;

/// A run stops at the first of these that it meets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stopping {
    pub(super) trials: Option<u64>,
    pub(super) relative_error: Option<f64>,
    pub(super) time_limit: Option<Duration>,
    /// The time limit, unless it is the default one, which is for sampling alone.
    pub(crate) stated_time_limit: Option<Duration>,
    pub(super) confidence: f64,
}

impl Stopping {
    /// Fills in the defaults. A precision may be out of reach, so it gets a time limit unless it has another.
    pub fn new(
        trials: Option<u64>,
        relative_error: Option<f64>,
        max_seconds: Option<f64>,
        confidence: Option<f64>,
    ) -> Result<Self> {
        let refuse = |cause: String| Err(Error::InvalidRequest(cause));
        if let Some(trials) = trials.filter(|trials| !(1..=MAX_TRIALS).contains(trials)) {
            return refuse(format!("the number of trials must be from 1 to 2^62, not {trials}"));
        }
        if let Some(error) = relative_error.filter(|error| !(*error > 0.0 && *error <= 1.0)) {
            return refuse(format!(
                "the relative error must be above 0 and at most 1, as 0.01 is 1%, not {error}"
            ));
        }
        if let Some(seconds) = max_seconds.filter(|seconds| !(*seconds > 0.0 && seconds.is_finite())) {
            return refuse(format!(
                "the time limit must be a finite number of seconds above 0, not {seconds}"
            ));
        }
        let confidence = confidence.unwrap_or(DEFAULT_CONFIDENCE);
        if !(0.5..1.0).contains(&confidence) {
            return refuse(format!(
                "the confidence must be at least 0.5 and below 1, as 0.95 is 95%, not {confidence}"
            ));
        }
        let time_limit =
            max_seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        if trials.is_some() || time_limit.is_some() {
            return Ok(Self {
                trials,
                relative_error,
                time_limit,
                stated_time_limit: time_limit,
                confidence,
            });
        }
        let relative_error = relative_error.or(Some(DEFAULT_RELATIVE_ERROR));
        Ok(Self {
            trials,
            relative_error,
            time_limit: Some(DEFAULT_TIME_LIMIT),
            stated_time_limit: None,
            confidence,
        })
    }

    /// In place of the default time limit, and for exact work too.
    #[must_use]
    pub fn with_usual_time_limit(self, seconds: f64) -> Self {
        let limit =
            self.time_limit.map(|_| self.stated_time_limit.unwrap_or(Duration::from_secs_f64(seconds)));
        Self { time_limit: limit, stated_time_limit: limit, ..self }
    }

    pub(super) fn untimed(self) -> Self {
        Self { time_limit: None, stated_time_limit: None, ..self }
    }

    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    pub fn relative_error(&self) -> Option<f64> {
        self.relative_error
    }

    pub(crate) fn trials(&self) -> Option<u64> {
        self.trials
    }

    pub(crate) fn is_met_by(&self, estimate: &Estimate) -> bool {
        estimate.relative_error().zip(self.relative_error).is_some_and(|(error, target)| error <= target)
    }

    /// Makes exact work heed a time limit that was asked for.
    pub(crate) fn limit(&self, mut budget: Budget, started: Instant) -> Budget {
        budget.deadline = self.stated_time_limit.and_then(|limit| started.checked_add(limit));
        budget
    }

    /// For one of `runs` that share the time limit.
    #[must_use]
    pub fn shared_by(self, runs: usize) -> Self {
        Self { time_limit: self.time_limit.map(|limit| limit / runs as u32), stated_time_limit: None, ..self }
    }

    /// For a run that follows `runs` others which have `spent` some of the time. It gets as many trials as all of
    /// those, and the time that is left, or at least a quarter.
    pub(crate) fn after(self, runs: u64, spent: Duration) -> Self {
        Self {
            trials: self.trials.map(|trials| trials.saturating_mul(runs)),
            time_limit: self.time_limit.map(|limit| limit.saturating_sub(spent).max(limit / 4)),
            ..self
        }
    }

    pub fn confidence(&self) -> f64 {
        self.confidence
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn defaults_apply_only_where_nothing_else_would_stop_the_run() {
        let limits = |trials, error, seconds| {
            let stopping = Stopping::new(trials, error, seconds, None).unwrap();
            (stopping.trials, stopping.relative_error, stopping.time_limit.map(|limit| limit.as_secs()))
        };
        assert_eq!(limits(None, None, None), (None, Some(0.01), Some(60)));
        assert_eq!(limits(None, Some(0.2), None), (None, Some(0.2), Some(60)));
        assert_eq!(limits(Some(5), None, None), (Some(5), None, None));
        assert_eq!(limits(None, None, Some(3.0)), (None, None, Some(3)));
    }
}

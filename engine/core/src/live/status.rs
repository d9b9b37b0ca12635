//! A reading against its thresholds.

use super::{Reading, Risk};
use crate::base::{Estimate, EstimateKind};
use crate::model::Thresholds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Normal,
    Warning,
    Alarm,
    /// The output has failed for certain.
    Failed,
}

fn has_value(estimate: &Estimate) -> bool {
    matches!(estimate.kind, EstimateKind::Exact | EstimateKind::Estimated)
}

pub(super) fn ratio(estimate: &Estimate, nominal: &Estimate) -> Option<f64> {
    let (now, usual) = (estimate.probability.failed, nominal.probability.failed);
    (has_value(estimate) && has_value(nominal)).then(|| if now == usual { 1.0 } else { now / usual })
}

impl Reading {
    /// The best status and the worst that the intervals allow.
    pub fn statuses(&self, nominal: &Estimate, thresholds: &Thresholds) -> [Status; 2] {
        if self.estimate.kind == EstimateKind::Exact && self.estimate.probability.working == 0.0 {
            return [Status::Failed; 2];
        }
        let ends = |it: &Estimate| [it.unavailability.low, it.unavailability.high];
        statuses(ends(&self.estimate), ends(nominal), self.ratio == Some(1.0), thresholds)
    }
}

impl Risk {
    /// To the nominal frequency.
    pub fn ratio(&self, nominal: &Self) -> Option<f64> {
        Some(self.frequency.value / nominal.frequency.value).filter(|it| !it.is_nan())
    }

    /// Like a reading's.
    pub fn statuses(&self, nominal: &Self, thresholds: &Thresholds) -> [Status; 2] {
        let ends = |it: &Self| [it.frequency.low, it.frequency.high];
        statuses(ends(self), ends(nominal), self.frequency == nominal.frequency, thresholds)
    }
}

fn statuses(
    [low, high]: [f64; 2],
    usual: [f64; 2],
    is_nominal: bool,
    thresholds: &Thresholds,
) -> [Status; 2] {
    [(low, usual[1]), (high, usual[0])].map(|(level, usual)| {
        let ratio = if is_nominal || level == usual { 1.0 } else { level / usual };
        let reaches = |limit: Option<f64>, factor: Option<f64>| {
            // A ratio that is exactly the threshold may come out a rounding below it.
            let is_at = |value: f64, threshold: f64| value >= threshold * (1.0 - 1e-12);
            limit.is_some_and(|it| is_at(level, it)) || factor.is_some_and(|it| is_at(ratio, it))
        };
        if reaches(thresholds.alarm, thresholds.alarm_ratio) {
            Status::Alarm
        } else if reaches(thresholds.warning, thresholds.warning_ratio) {
            Status::Warning
        } else {
            Status::Normal
        }
    })
}

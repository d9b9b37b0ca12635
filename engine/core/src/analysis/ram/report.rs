//! What is known of an output's reliability, availability and maintainability.

use std::time::Duration;

use crate::base::Figure;
use crate::model::ElementId;
use crate::run::StopReason;

#[derive(Clone, Debug, Default)]
pub struct Ram {
    /// The end of the period, which starts with everything new.
    pub hours: f64,
    pub unavailability: Option<Figure>,
    pub mean_unavailability: Option<Figure>,
    /// The probability of at least one outage in the period.
    pub unreliability: Option<Figure>,
    pub steady_unavailability: Option<Figure>,
    /// Outages per hour.
    pub steady_frequency: Option<Figure>,
    /// Infinite if the output may never fail.
    pub mttf_hours: Option<Figure>,
    /// Of one outage, in the long run.
    pub mean_down_hours: Option<Figure>,
    /// The largest first. A component is charged for the downtime during which its repair alone would end the
    /// outage, and the charges are scaled to add up to 1. One that has no charge is left out.
    pub downtime_shares: Vec<(ElementId, Figure)>,
    /// By name, the share of the period for which a member of the crew is at work.
    pub crew_loads: Vec<(String, Figure)>,
    /// By name, the share of the period for which the shelf is empty.
    pub empty_shelves: Vec<(String, Figure)>,
    /// For some levels, the hours of downtime that the period stays within with that probability.
    pub downtime_quantiles: Vec<(f64, Figure)>,
    /// Each field that is left out, by its name here, with the reason.
    pub omissions: Vec<(&'static str, String)>,
    /// How it was solved, and why.
    pub notes: Vec<String>,
    /// "exact", "simulation" or "failure-biasing". Some figures may be exact under the last two.
    pub method: &'static str,
    pub histories: u64,
    pub elapsed: Duration,
    /// Whether the figures that decide when to stop have the precision that was asked for.
    pub is_precise: bool,
    /// Set on the last report, and on no other.
    pub stop: Option<StopReason>,
}

/// Of the spread of the downtime.
pub(super) const LEVELS: [f64; 5] = [0.5, 0.75, 0.9, 0.95, 0.99];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Field {
    Unavailability,
    Mean,
    Unreliability,
    Steady,
    Frequency,
    TimeToFailure,
    OutageLength,
    Shares,
    Crews,
    Shelves,
    Quantiles,
}

impl Field {
    pub(super) const ALL: [Self; 11] = {
        use Field::*;
        [
            Unavailability,
            Mean,
            Unreliability,
            Steady,
            Frequency,
            TimeToFailure,
            OutageLength,
            Shares,
            Crews,
            Shelves,
            Quantiles,
        ]
    };
    pub(super) const LONG_RUN: [Self; 3] = [Self::Steady, Self::Frequency, Self::OutageLength];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Unavailability => "unavailability",
            Self::Mean => "mean_unavailability",
            Self::Unreliability => "unreliability",
            Self::Steady => "steady_unavailability",
            Self::Frequency => "steady_frequency",
            Self::TimeToFailure => "mttf_hours",
            Self::OutageLength => "mean_down_hours",
            Self::Shares => "downtime_shares",
            Self::Crews => "crew_loads",
            Self::Shelves => "empty_shelves",
            Self::Quantiles => "downtime_quantiles",
        }
    }
}

impl Ram {
    /// None for a list.
    pub(super) fn figure_mut(&mut self, field: Field) -> Option<&mut Option<Figure>> {
        Some(match field {
            Field::Unavailability => &mut self.unavailability,
            Field::Mean => &mut self.mean_unavailability,
            Field::Unreliability => &mut self.unreliability,
            Field::Steady => &mut self.steady_unavailability,
            Field::Frequency => &mut self.steady_frequency,
            Field::TimeToFailure => &mut self.mttf_hours,
            Field::OutageLength => &mut self.mean_down_hours,
            Field::Shares | Field::Crews | Field::Shelves | Field::Quantiles => return None,
        })
    }

    pub(super) fn set_shares(&mut self, mut shares: Vec<(ElementId, Figure)>) {
        shares.sort_by(|a, b| b.1.value.total_cmp(&a.1.value).then(a.0.cmp(&b.0)));
        self.downtime_shares = shares;
    }
}

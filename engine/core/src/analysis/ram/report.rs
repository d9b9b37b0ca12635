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

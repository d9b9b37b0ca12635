//! The levels of risk at which an output or a total calls for attention.

use super::{ModelBuilder, Position, Total};
use crate::base::text::quote;

/// Each is reached by that value or more. The levels are unavailabilities, or for a total frequencies per year. The
/// ratios are to the nominal value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Thresholds {
    pub warning: Option<f64>,
    pub alarm: Option<f64>,
    pub warning_ratio: Option<f64>,
    pub alarm_ratio: Option<f64>,
    /// For a total: the probability that a configuration may accumulate.
    pub accumulated_limit: Option<f64>,
}

impl Thresholds {
    /// For an output that the model gives none.
    pub const USUAL: Self = Self {
        warning: None,
        alarm: None,
        warning_ratio: Some(2.0),
        alarm_ratio: Some(10.0),
        accumulated_limit: None,
    };
    pub const USUAL_OF_TOTAL: Self = Self { accumulated_limit: Some(1e-6), ..Self::USUAL };

    fn check(&self, is_total: bool) -> Result<(), String> {
        let (levels, ratios) = ([self.warning, self.alarm], [self.warning_ratio, self.alarm_ratio]);
        let (most, what) = if is_total {
            (f64::MAX, "a frequency above 0")
        } else {
            (1.0, "an unavailability above 0 and at most 1")
        };
        if *self == Self::default() {
            Err("give at least one of warning, alarm, warning_ratio and alarm_ratio".into())
        } else if let Some(level) = levels.iter().flatten().find(|it| !(**it > 0.0 && **it <= most)) {
            Err(format!("a threshold is {what}, not {level}"))
        } else if let Some(ratio) = ratios.iter().flatten().find(|it| !(**it > 1.0 && it.is_finite())) {
            Err(format!("a ratio to the nominal risk must be finite and above 1, not {ratio}"))
        } else if [levels, ratios].iter().any(|[warning, alarm]| alarm.is_some() && warning > alarm) {
            let hint = if is_total { "" } else { "; both are limits of unavailability, not of availability" };
            Err(format!("the warning is above the alarm{hint}"))
        } else if self.accumulated_limit.is_some_and(|it| !(is_total && it > 0.0 && it <= 1.0)) {
            Err("`accumulated_limit` is for a total, and is a probability above 0".into())
        } else {
            Ok(())
        }
    }
}

impl ModelBuilder {
    /// A total has them, if there is one of this name. `is_frequency` says that the levels were given with a unit.
    pub fn set_thresholds(&mut self, name: &str, thresholds: Thresholds, is_frequency: bool, at: Position) {
        self.named_thresholds.push((name.into(), thresholds, is_frequency, at));
    }

    pub(super) fn settle_thresholds(&mut self, totals: &mut [Total]) {
        let mut names = std::collections::BTreeSet::new();
        for (name, thresholds, is_frequency, at) in std::mem::take(&mut self.named_thresholds) {
            let total = totals.iter_mut().find(|it| it.name == name);
            let outcome = match total {
                _ if !names.insert(name.clone()) => Err("they are given twice".into()),
                None if is_frequency => {
                    Err("they are frequencies, and no total or end state has that name".into())
                }
                _ => thresholds.check(total.is_some()),
            };
            outcome.unwrap_or_else(|cause| {
                self.error(at, format!("the thresholds of {}: {cause}", quote(&name)))
            });
            if let Some(total) = total {
                // A limit alone does not turn the usual levels off.
                let (limit, levels) =
                    (thresholds.accumulated_limit, Thresholds { accumulated_limit: None, ..thresholds });
                let levels = if levels == Thresholds::default() { Thresholds::USUAL } else { levels };
                total.thresholds =
                    Thresholds { accumulated_limit: limit.or(total.thresholds.accumulated_limit), ..levels };
            } else {
                let id = self.mention(&name, at);
                self.thresholds.insert(id, (thresholds, at));
            }
        }
    }

    /// A threshold on something that nobody watches would never sound.
    pub(super) fn check_thresholds(&mut self, has_totals: bool) {
        let mut unwatched = self.thresholds.clone();
        unwatched
            .retain(|id, _| !if has_totals { &self.safety_functions } else { &self.outputs }.contains(id));
        for (id, (_, at)) in unwatched {
            self.error(
                at,
                format!("{} has thresholds but is no output; list it in `outputs`", self.subject(id)),
            );
        }
    }
}

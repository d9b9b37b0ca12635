//! The levels of risk at which an output calls for attention.

use super::{ModelBuilder, Position};

/// Each is reached by that value or more. The ratios are to the nominal unavailability.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Thresholds {
    pub warning: Option<f64>,
    pub alarm: Option<f64>,
    pub warning_ratio: Option<f64>,
    pub alarm_ratio: Option<f64>,
}

impl Thresholds {
    /// For an output that the model gives none.
    pub const USUAL: Self =
        Self { warning: None, alarm: None, warning_ratio: Some(2.0), alarm_ratio: Some(10.0) };

    fn check(&self) -> Result<(), String> {
        let (levels, ratios) = ([self.warning, self.alarm], [self.warning_ratio, self.alarm_ratio]);
        if *self == Self::default() {
            Err("give at least one of warning, alarm, warning_ratio and alarm_ratio".into())
        } else if let Some(level) = levels.iter().flatten().find(|it| !(**it > 0.0 && **it <= 1.0)) {
            Err(format!("a threshold is an unavailability above 0 and at most 1, not {level}"))
        } else if let Some(ratio) = ratios.iter().flatten().find(|it| !(**it > 1.0 && it.is_finite())) {
            Err(format!("a ratio to the nominal risk must be finite and above 1, not {ratio}"))
        } else if [levels, ratios].iter().any(|[warning, alarm]| alarm.is_some() && warning > alarm) {
            Err("the warning is above the alarm; both are limits of unavailability, not of availability"
                .into())
        } else {
            Ok(())
        }
    }
}

impl ModelBuilder {
    pub fn set_thresholds(&mut self, name: &str, thresholds: Thresholds, at: Position) {
        let id = self.mention(name, at);
        let is_repeated = self.thresholds.insert(id, (thresholds, at)).is_some();
        let outcome = if is_repeated { Err("they are given twice".into()) } else { thresholds.check() };
        outcome.unwrap_or_else(|cause| {
            self.error(at, format!("the thresholds of {}: {cause}", self.subject(id)))
        });
    }

    /// A threshold on something that nobody watches would never sound.
    pub(super) fn check_thresholds(&mut self) {
        let mut unwatched = self.thresholds.clone();
        unwatched.retain(|id, _| !self.outputs.contains(id));
        for (id, (_, at)) in unwatched {
            self.error(
                at,
                format!("{} has thresholds but is no output; list it in `outputs`", self.subject(id)),
            );
        }
    }
}

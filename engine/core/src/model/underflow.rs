//! Tells an outcome that a law rules out from one whose probability is only too small for a double.

use std::sync::Arc;

use super::Law;
use crate::base::{MIN_POSSIBLE, Probability};

const EVEN: Probability = Probability { failed: 0.5, working: 0.5 };

impl Law {
    /// Like [`at`](Self::at), but a side is 0 only if that outcome is impossible.
    pub(crate) fn at_without_underflow(&self, hours: f64) -> Result<Probability, String> {
        let found = self.at(hours)?;
        if found.as_certain().is_none() {
            return Ok(found);
        }
        let moderate = self.moderated(hours).at(hours)?;
        let side = |found: f64, moderate: f64| if moderate > 0.0 { found.max(MIN_POSSIBLE) } else { found };
        Ok(Probability {
            failed: side(found.failed, moderate.failed),
            working: side(found.working, moderate.working),
        })
    }

    /// A law that allows the same outcomes at this time, and makes none of them rare.
    fn moderated(&self, hours: f64) -> Self {
        let is_inside = hours > 0.0 && hours.is_finite();
        let usual = if is_inside { (1.0 / hours).min(1e300) } else { 1.0 };
        let rate = |rate: f64| if rate > 0.0 && rate.is_finite() { usual } else { rate };
        let even = |it: Probability| it.as_certain().map_or(EVEN, Probability::certain);
        match *self {
            Self::Fixed(probability) => Self::Fixed(even(probability)),
            Self::Exponential { failure_rate } => Self::Exponential { failure_rate: rate(failure_rate) },
            Self::Weibull { location, .. } if hours <= location => Self::Fixed(Probability::WORKING),
            Self::Repairable { failure_rate, repair_rate, on_demand } => Self::Repairable {
                failure_rate: rate(failure_rate),
                repair_rate: rate(repair_rate),
                on_demand,
            },
            Self::Tested(ref test) => {
                let mut test = test.clone();
                for own in [&mut test.failure_rate, &mut test.failure_rate_in_test, &mut test.repair_rate] {
                    *own = rate(*own);
                }
                Self::Tested(test)
            }
            Self::Share { share, ref of } => {
                Self::Share { share: even(share), of: Arc::new(of.moderated(hours)) }
            }
            Self::Uncertain { ref point, .. } => point.moderated(hours),
            // Its arithmetic is the user's own, so only the laws within it are looked into.
            Self::Expression(ref expression) => {
                let underflows = |law: &Self| law.at_without_underflow(hours) != law.at(hours);
                if expression.laws().any(underflows) { Self::Fixed(EVEN) } else { self.clone() }
            }
            // Any other lifetime may have ended at any time after 0, and may go on.
            _ if is_inside => Self::Fixed(EVEN),
            _ => self.clone(),
        }
    }
}

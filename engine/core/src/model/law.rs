//! How a component's probability of being failed depends on time. Times are hours and rates per hour.

use crate::Probability;

#[derive(Clone, Debug, PartialEq)]
pub enum Law {
    Fixed(Probability),
    /// Never repaired: 1 − e^(−λt).
    Exponential {
        failure_rate: f64,
    },
    /// Never repaired: 1 − exp(−((t − location)/scale)^shape), and 0 up to `location`.
    Weibull {
        scale: f64,
        shape: f64,
        location: f64,
    },
    /// Working at time 0, then failed with probability λ/(λ+μ)·(1 − e^(−(λ+μ)t)).
    Repairable {
        failure_rate: f64,
        repair_rate: f64,
    },
}

impl Law {
    pub(crate) fn check(&self) -> Result<(), String> {
        match *self {
            Self::Fixed(_) => Ok(()),
            Self::Exponential { failure_rate } => not_negative("failure rate", failure_rate),
            Self::Weibull { scale, shape, location } => {
                positive("Weibull scale", scale)?;
                positive("Weibull shape", shape)?;
                not_negative("Weibull location", location)
            }
            Self::Repairable { failure_rate, repair_rate } => {
                not_negative("failure rate", failure_rate)?;
                not_negative("repair rate", repair_rate)?;
                not_negative("sum of the rates", failure_rate + repair_rate)
            }
        }
    }

    /// `hours` may be infinite, for the steady state.
    pub fn at(&self, hours: f64) -> Probability {
        match *self {
            Self::Fixed(probability) => probability,
            Self::Exponential { failure_rate: 0.0 } | Self::Repairable { failure_rate: 0.0, .. } => {
                Probability::WORKING
            }
            Self::Exponential { failure_rate } => Probability::from_hazard(failure_rate * hours),
            Self::Weibull { scale, shape, location } => {
                Probability::from_hazard(libm::pow((hours - location).max(0.0) / scale, shape))
            }
            Self::Repairable { failure_rate, repair_rate } => {
                let total = failure_rate + repair_rate;
                let settled = Probability::from_hazard(total * hours);
                Probability {
                    failed: failure_rate / total * settled.failed,
                    working: (repair_rate + failure_rate * settled.working) / total,
                }
            }
        }
    }

    pub fn depends_on_time(&self) -> bool {
        !matches!(self, Self::Fixed(_))
    }

    /// Whether the long run says something other than "it has failed by then".
    pub fn has_steady_state(&self) -> bool {
        match *self {
            Self::Fixed(_) => true,
            Self::Repairable { repair_rate, .. } => repair_rate > 0.0,
            Self::Exponential { .. } | Self::Weibull { .. } => false,
        }
    }
}

pub(crate) fn not_negative(what: &str, value: f64) -> Result<(), String> {
    if value.is_finite() && value >= 0.0 {
        return Ok(());
    }
    Err(format!("the {what} must be a finite number, zero or more, not {value:?}"))
}

pub(crate) fn positive(what: &str, value: f64) -> Result<(), String> {
    if value.is_finite() && value > 0.0 {
        return Ok(());
    }
    Err(format!("the {what} must be a finite number above zero, not {value:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn close(got: f64, expected: f64) {
        assert!((got - expected).abs() <= 1e-13 * expected, "{got:e} is not {expected:e}");
    }

    #[test]
    fn laws_match_their_closed_forms() {
        close(Law::Exponential { failure_rate: 1e-3 }.at(1000.0).failed, 0.632_120_558_828_557_7);
        let weibull = Law::Weibull { scale: 1000.0, shape: 2.0, location: 100.0 };
        close(weibull.at(600.0).failed, 0.221_199_216_928_595_13);
        assert_eq!(weibull.at(50.0), Probability::WORKING);
        let repairable = Law::Repairable { failure_rate: 0.01, repair_rate: 0.09 };
        close(repairable.at(10.0).failed, 0.063_212_055_882_855_77);
        close(repairable.at(10.0).working, 0.936_787_944_117_144_2);
        close(repairable.at(f64::INFINITY).failed, 0.1);
    }

    #[test]
    fn both_tails_keep_their_digits() {
        close(Law::Repairable { failure_rate: 1e-18, repair_rate: 1e-20 }.at(1.0).failed, 1e-18);
        close(Law::Exponential { failure_rate: 1.0 }.at(100.0).working, 3.720_075_976_020_836e-44);
    }

    #[test]
    fn a_zero_rate_never_fails() {
        assert_eq!(Law::Exponential { failure_rate: 0.0 }.at(f64::INFINITY), Probability::WORKING);
        assert_eq!(Law::Repairable { failure_rate: 0.0, repair_rate: 0.0 }.at(5.0), Probability::WORKING);
    }
}

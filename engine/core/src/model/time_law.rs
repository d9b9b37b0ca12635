//! The distribution of how long something takes: a repair, a delivery or a renewal.

use super::law::{not_negative, positive};

/// Times are in hours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeLaw {
    Fixed(f64),
    Exponential {
        rate: f64,
    },
    Weibull {
        scale: f64,
        shape: f64,
    },
    /// `sigma` is the standard deviation of the natural logarithm.
    Lognormal {
        median: f64,
        sigma: f64,
    },
}

impl TimeLaw {
    pub(super) fn check(self, what: &str) -> Result<(), String> {
        match self {
            Self::Fixed(hours) => not_negative(what, hours)?,
            Self::Exponential { rate } => positive(&format!("rate of the {what}"), rate)?,
            Self::Weibull { scale, shape } => {
                positive(&format!("Weibull scale of the {what}"), scale)?;
                positive(&format!("Weibull shape of the {what}"), shape)?;
            }
            Self::Lognormal { median, sigma } => {
                positive(&format!("median of the {what}"), median)?;
                positive(&format!("sigma of the {what}"), sigma)?;
            }
        }
        not_negative(&format!("mean of the {what}"), self.mean())
    }

    pub(crate) fn mean(self) -> f64 {
        self.moment(1.0)
    }

    /// The mean of the time to this power.
    pub(crate) fn moment(self, power: f64) -> f64 {
        match self {
            Self::Fixed(hours) => libm::pow(hours, power),
            Self::Exponential { rate } => libm::tgamma(1.0 + power) / libm::pow(rate, power),
            Self::Weibull { scale, shape } => libm::pow(scale, power) * libm::tgamma(1.0 + power / shape),
            Self::Lognormal { median, sigma } => {
                libm::pow(median, power) * libm::exp(power * power * sigma * sigma / 2.0)
            }
        }
    }

    /// Its rate, if it is exponential.
    pub(crate) fn rate(self) -> Option<f64> {
        match self {
            Self::Exponential { rate } => Some(rate),
            Self::Weibull { scale, shape: 1.0 } => Some(1.0 / scale),
            _ => None,
        }
    }

    pub(super) fn numbers(self) -> (&'static str, [f64; 2]) {
        match self {
            Self::Fixed(hours) => ("fixed", [hours, 0.0]),
            Self::Exponential { rate } => ("exponential", [rate, 0.0]),
            Self::Weibull { scale, shape } => ("weibull", [scale, shape]),
            Self::Lognormal { median, sigma } => ("lognormal", [median, sigma]),
        }
    }
}

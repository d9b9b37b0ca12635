//! A lifetime by its cumulative hazard H, so that it can be drawn from any age on: the unit fails where H has grown by
//! an exponential deviate.

use std::f64::consts::{PI, SQRT_2};

use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::draws;
use crate::base::stats::bisect;
use crate::model::TimeLaw;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Life {
    /// Never a fixed time.
    pub(crate) law: TimeLaw,
    /// The age before which it cannot fail.
    pub(crate) location: f64,
}

impl Life {
    /// Its rate, if that is constant.
    pub(super) fn rate(self) -> Option<f64> {
        self.law.rate().filter(|_| self.location == 0.0)
    }

    pub(crate) fn mean(self) -> f64 {
        self.location + self.law.mean()
    }

    pub(crate) fn hazard(self, age: f64) -> f64 {
        let age = (age - self.location).max(0.0);
        match self.law {
            TimeLaw::Exponential { rate } => rate * age,
            TimeLaw::Weibull { scale, shape } => libm::pow(age / scale, shape),
            TimeLaw::Lognormal { median, sigma } => match libm::log(age / median) / sigma {
                z if z < 0.0 => -libm::log1p(-libm::erfc(-z / SQRT_2) / 2.0),
                z => -libm::log(libm::erfc(z / SQRT_2) / 2.0),
            },
            TimeLaw::Fixed(hours) if age < hours => 0.0,
            TimeLaw::Fixed(_) => f64::INFINITY,
        }
    }

    /// What the hazard grows by in `span` more hours of age.
    pub(super) fn exposure(self, age: f64, span: f64) -> f64 {
        self.rate().map_or_else(|| (self.hazard(age + span) - self.hazard(age)).max(0.0), |rate| rate * span)
    }

    /// Failures per hour of age.
    pub(super) fn hazard_rate(self, age: f64) -> f64 {
        match (self.law, age - self.location) {
            (TimeLaw::Exponential { rate }, 0.0..) => rate,
            (TimeLaw::Weibull { scale, shape }, own) if own > 0.0 => {
                shape / scale * libm::pow(own / scale, shape - 1.0)
            }
            (TimeLaw::Weibull { scale, shape: 1.0 }, 0.0) => 1.0 / scale,
            (TimeLaw::Lognormal { median, sigma }, own) if own > 0.0 => {
                let z = libm::log(own / median) / sigma;
                libm::exp(self.hazard(age) - z * z / 2.0) / ((2.0 * PI).sqrt() * sigma * own)
            }
            _ => 0.0,
        }
    }

    /// The age at which a unit fails that still works at this one.
    #[inline]
    pub(super) fn draw_from(self, age: f64, rng: &mut impl Rng) -> f64 {
        if age == 0.0 {
            self.location + draws::time(self.law, rng)
        } else {
            self.age_after(age, rng.sample(Exp1))
        }
    }

    /// The age at which the hazard has grown by `exposure`.
    pub(super) fn age_after(self, age: f64, exposure: f64) -> f64 {
        let end = match (self.rate(), self.law) {
            (Some(rate), _) => age + exposure / rate,
            (None, TimeLaw::Weibull { scale, shape }) => {
                self.location + scale * libm::pow(self.hazard(age) + exposure, 1.0 / shape)
            }
            (None, _) => {
                let target = self.hazard(age) + exposure;
                bisect(age, f64::MAX, |it| self.hazard(it) >= target)
            }
        };
        end.max(age)
    }
}

//! A lifetime whose logarithm is normal: failed at time t with probability Φ(ln(t / median) / σ).
//!
//! Both tails come from `erfc`, and so keep their digits down to about 1e-300.

use std::f64::consts::{PI, SQRT_2};

use super::law::positive;
use crate::base::Probability;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lognormal {
    pub(super) median: f64,
    pub(super) sigma: f64,
    /// Below 1 for a common cause, which has that share of the hazard.
    pub(super) hazard_share: f64,
}

impl Lognormal {
    /// `median` is in hours, and `sigma` is the standard deviation of the natural logarithm.
    pub fn new(median: f64, sigma: f64) -> Self {
        Self { median, sigma, hazard_share: 1.0 }
    }

    pub(super) fn with_hazard_share(self, hazard_share: f64) -> Self {
        Self { hazard_share, ..self }
    }

    pub(super) fn check(self) -> Result<(), String> {
        positive("lognormal's median", self.median).and(positive("lognormal's sigma", self.sigma))
    }

    fn deviate(self, hours: f64) -> f64 {
        libm::log(hours / self.median) / self.sigma
    }

    /// The logarithm of φ(z)/Φ(−z), by Laplace's continued fraction where Φ(−z) would underflow.
    fn log_hazard_rate(z: f64) -> f64 {
        if z < 30.0 {
            return Self::log_density(z) - libm::log(libm::erfc(z / SQRT_2) / 2.0);
        }
        libm::log((1..=12).rev().fold(z, |rest, k| z + f64::from(k) / rest))
    }

    fn log_density(z: f64) -> f64 {
        -z * z / 2.0 - libm::log(2.0 * PI) / 2.0
    }

    pub(super) fn at(self, hours: f64) -> Probability {
        let z = self.deviate(hours);
        let [failed, working] = [-z, z].map(|it| libm::erfc(it / SQRT_2) / 2.0);
        if self.hazard_share == 1.0 || z.is_infinite() {
            return Probability { failed, working };
        }
        let hazard =
            if z < 0.0 { -libm::log1p(-failed) } else { Self::log_hazard_rate(z) - Self::log_density(z) };
        Probability::from_hazard(self.hazard_share * hazard)
    }

    /// Failures per hour.
    pub(super) fn density(self, hours: f64) -> f64 {
        let z = self.deviate(hours);
        if z.is_infinite() {
            return 0.0;
        }
        self.hazard_share * libm::exp(Self::log_hazard_rate(z)) / (self.sigma * hours)
            * self.at(hours).working
    }
}

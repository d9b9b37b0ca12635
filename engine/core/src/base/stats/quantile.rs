//! Two-sided quantiles of the normal and Student distributions.

use std::f64::consts::SQRT_2;

use super::bisect;

/// A two-sided confidence level.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Confidence {
    /// The probability left out on each side.
    pub(crate) tail: f64,
    /// The normal quantile that leaves out `tail`.
    pub(crate) z: f64,
}

impl Confidence {
    /// `level` lies strictly between 0 and 1.
    pub(crate) fn new(level: f64) -> Self {
        let tail = (1.0 - level) / 2.0;
        Self { tail, z: bisect(0.0, 40.0, |z| libm::erfc(z / SQRT_2) / 2.0 <= tail) }
    }

    /// Student's quantile by Wallace's approximation, which is within 1% from 7 degrees of freedom.
    pub(crate) fn student(self, freedom: f64) -> f64 {
        let exponent = self.z * self.z * (freedom - 1.5) / ((freedom - 1.0) * (freedom - 1.0));
        (freedom * libm::expm1(exponent)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        assert!((Confidence::new(0.95).z - 1.959_963_984_540_054).abs() < 1e-14);
        assert!((Confidence::new(0.999_999).z - 4.891_638_475_698).abs() < 1e-9);
        for (level, freedom, t) in [(0.95, 7.0, 2.364_624), (0.99, 15.0, 2.946_713), (0.999, 63.0, 3.451_769)]
        {
            assert!((Confidence::new(level).student(freedom) / t - 1.0).abs() < 1e-3, "{level} {freedom}");
        }
    }
}

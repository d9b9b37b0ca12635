//! A probability held with its complement, so that whichever is small keeps its digits.

use crate::base::text::quote;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probability {
    pub failed: f64,
    pub working: f64,
}

impl Probability {
    pub const WORKING: Self = Self { failed: 0.0, working: 1.0 };
    pub const FAILED: Self = Self { failed: 1.0, working: 0.0 };

    /// From a probability of failure. 0.999999999999 is taken as the decimal that it prints as, so its
    /// complement is 1e-12 and not 1.00009e-12.
    pub fn of_failure(failed: f64) -> Result<Self, String> {
        if !(0.0..=1.0).contains(&failed) {
            return Err(format!("a probability must lie between 0 and 1, not {failed:?}"));
        }
        if failed <= 0.5 {
            return Ok(Self { failed: failed.abs(), working: 1.0 - failed });
        }
        Self::parse_failure(&failed.to_string())
    }

    /// From a probability of failure written as a decimal or a percentage. The complement is taken on the
    /// digits, so twenty nines are not rounded to 1.
    pub fn parse_failure(text: &str) -> Result<Self, String> {
        let not_a_number = || format!("{} is not a probability", quote(text));
        let out_of_range = || format!("a probability must lie between 0 and 1, not {}", quote(text.trim()));
        let (number, shift) = text.trim().strip_suffix('%').map_or((text.trim(), 0), |n| (n.trim_end(), -2));
        let written: f64 = number.parse().map_err(|_| not_a_number())?;
        if !written.is_finite() {
            return Err(out_of_range());
        }
        let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let exponent = i64::from(exponent.parse::<i32>().map_err(|_| not_a_number())?) + shift;
        let failed = if shift == 0 {
            written
        } else {
            format!("{mantissa}e{exponent}").parse().map_err(|_| not_a_number())?
        };
        if !(0.0..=1.0).contains(&failed) {
            return Err(out_of_range());
        }
        if failed == 0.0 && mantissa.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
            return Err(format!("{} is too small to hold; the least is about 1e-308", quote(text)));
        }
        if failed <= 0.5 {
            return Ok(Self { failed: failed.abs(), working: 1.0 - failed });
        }
        let working = complement_of_digits(mantissa).ok_or_else(out_of_range)?;
        Ok(Self { failed, working })
    }

    /// After a cumulative hazard H: failed is 1 − e^−H.
    pub fn from_hazard(hazard: f64) -> Self {
        Self { failed: -libm::expm1(-hazard), working: libm::exp(-hazard) }
    }

    /// From a probability of failure whose last digits mean nothing.
    pub(crate) fn plain(failed: f64) -> Self {
        Self { failed, working: 1.0 - failed }
    }

    pub fn certain(failed: bool) -> Self {
        if failed { Self::FAILED } else { Self::WORKING }
    }

    #[must_use]
    pub fn complement(self) -> Self {
        Self { failed: self.working, working: self.failed }
    }

    /// Whether it has failed, when that is certain.
    pub fn as_certain(self) -> Option<bool> {
        (self.failed == 0.0 || self.working == 0.0).then_some(self.working == 0.0)
    }

    pub fn smaller(self) -> f64 {
        self.failed.min(self.working)
    }
}

/// 1 − x for a number x that is known to round into (0.5, 1], from its significant digits alone.
/// `None` when x is a hair above 1.
fn complement_of_digits(mantissa: &str) -> Option<f64> {
    let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
    let digits = digits.trim_matches('0');
    if digits.starts_with('1') {
        return (digits == "1").then_some(0.0);
    }
    let last = digits.len() - 1;
    let complement: String = digits
        .bytes()
        .enumerate()
        .map(|(place, digit)| char::from(b'0' + (b'9' - digit) + u8::from(place == last)))
        .collect();
    format!("0.{complement}").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn complements_keep_their_digits() {
        for (text, working) in [
            ("0.99999999999999999999", 1e-20),
            ("99.9999999999 %", 1e-12),
            ("9.75e-1", 0.025),
            ("1", 0.0),
            ("100%", 0.0),
            ("0", 1.0),
        ] {
            assert_eq!(Probability::parse_failure(text).unwrap().working, working, "{text}");
        }
        assert_eq!(Probability::of_failure(0.999_999_999_999).unwrap().working, 1e-12);
        assert_eq!(Probability::from_hazard(1e-18).failed, 1e-18);
    }

    #[test]
    fn what_is_no_probability_is_refused() {
        for text in ["80085", "-0.1", "nan", "inf", "", "1.00000000000000000001", "101%", "1e-999", "0,5"] {
            assert!(Probability::parse_failure(text).is_err(), "{text}");
        }
        assert!(Probability::of_failure(f64::NAN).is_err());
    }
}

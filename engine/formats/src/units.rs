//! Times, rates and probabilities as people write them. Times become hours, and rates are per hour.

use ninefold_core::Probability;
use ninefold_core::text::quote;

use crate::number;

/// Each unit's spellings, and its length as a ratio of hours.
const TIMES: [(&[&str], f64, f64); 7] = [
    (&["s", "sec", "secs", "second", "seconds"], 1.0, 3600.0),
    (&["min", "mins", "minute", "minutes"], 1.0, 60.0),
    (&["h", "hr", "hrs", "hour", "hours"], 1.0, 1.0),
    (&["d", "day", "days"], 24.0, 1.0),
    (&["w", "wk", "wks", "week", "weeks"], 168.0, 1.0),
    (&["mo", "month", "months"], 730.0, 1.0),
    (&["y", "yr", "yrs", "year", "years", "a", "annum"], 8760.0, 1.0),
];
/// What a rate may be said to count, as in `failures/yr`.
const COUNTED: [&str; 12] = [
    "",
    "1",
    "f",
    "fail",
    "failure",
    "failures",
    "faults",
    "outages",
    "events",
    "occ",
    "occurrences",
    "repairs",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Time,
    Rate,
    Probability,
}

impl Dimension {
    /// For a message, with the usual units.
    pub(crate) fn described(self) -> &'static str {
        match self {
            Self::Time => "a time: the units are s, min, h, d, w, month and y",
            Self::Rate => "a rate: the units are /h, /d, /y and their like, FIT and fpmh",
            Self::Probability => "a probability: the units are %, ppm, and h/y and its like",
        }
    }
}

/// Its size is a ratio, so that 90 min is exactly 1.5 h. For a rate, that is the time which it counts over.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    pub(crate) dimension: Dimension,
    size: (f64, f64),
}

impl Unit {
    /// As it follows a number.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = number::narrow(text).to_lowercase().replace('_', " ");
        let text = text.trim();
        let (dimension, size) = match text {
            "%" | "percent" | "per cent" | "pct" => (Dimension::Probability, (1.0, 100.0)),
            "ppm" => (Dimension::Probability, (1.0, 1e6)),
            "fit" | "fits" => (Dimension::Rate, (1e9, 1.0)),
            "fpmh" => (Dimension::Rate, (1e6, 1.0)),
            _ => match (text.split_once('/').or(text.split_once("per")), text.strip_suffix("-1")) {
                (Some((above, below)), _) if COUNTED.contains(&above.trim().trim_end_matches('.')) => {
                    (Dimension::Rate, span(below)?)
                }
                (Some((above, below)), _) => {
                    let (above, below) = (length(above)?, length(below)?);
                    (Dimension::Probability, (above.0 * below.1, above.1 * below.0))
                }
                (None, Some(time)) => (Dimension::Rate, length(time.trim_end_matches('^'))?),
                (None, None) => (Dimension::Time, length(text)?),
            },
        };
        Some(Self { dimension, size })
    }

    /// As it heads a column, where it may have a factor, as `1000 h` and `10⁻⁶/h` have.
    pub(crate) fn of_column(text: &str) -> Option<Self> {
        if matches!(text, "-" | "1" | "0-1" | "pu" | "p.u." | "fraction" | "probability") {
            return Some(Self { dimension: Dimension::Probability, size: (1.0, 1.0) });
        }
        Self::parse(text).or_else(|| {
            let (factor, rest) = factor(text.trim_start_matches(['×', 'x', ' ']))?;
            let Self { dimension, size: (hours, parts) } = Self::parse(&rest)?;
            // A rate "× 10⁶" may have been multiplied by that already, or may be waiting to be.
            match dimension {
                Dimension::Time if factor > 1.0 => Some(Self { dimension, size: (hours * factor, parts) }),
                Dimension::Rate if factor < 1.0 => Some(Self { dimension, size: (hours, parts * factor) }),
                _ => None,
            }
        })
    }

    /// A value in this unit, times the first and over the second, is in hours, per hour or a share of 1.
    pub(crate) fn conversion(self) -> (f64, f64) {
        if self.dimension == Dimension::Rate { (self.size.1, self.size.0) } else { self.size }
    }

    /// True also of years and per year.
    pub(crate) fn has_size_of(self, other: Self) -> bool {
        (self.size.0 * other.size.1 / (self.size.1 * other.size.0) - 1.0).abs() < 1e-12
    }

    pub(crate) fn changes_nothing(self) -> bool {
        self.size.0 == self.size.1
    }

    pub(crate) fn is_percent(self) -> bool {
        self.dimension == Dimension::Probability && self.size == (1.0, 100.0)
    }

    fn apply(self, value: f64) -> f64 {
        let (times, over) = self.conversion();
        value * times / over
    }
}

fn length(unit: &str) -> Option<(f64, f64)> {
    let unit = unit.trim().trim_end_matches('.');
    TIMES.iter().find(|(spellings, ..)| spellings.contains(&unit)).map(|&(_, hours, parts)| (hours, parts))
}

/// A unit of time, or so many of one, as in `10^6 h`.
fn span(text: &str) -> Option<(f64, f64)> {
    length(text).or_else(|| {
        let (factor, unit) = factor(text.trim())?;
        length(&unit).map(|(hours, parts)| (hours * factor, parts))
    })
}

fn factor(text: &str) -> Option<(f64, String)> {
    let mut words = [("thousand", 1e3), ("million", 1e6), ("billion", 1e9)].into_iter();
    words.find_map(|(word, factor)| Some((factor, text.strip_prefix(word)?.to_owned()))).or_else(|| {
        let plain = number::plain(text).ok()?;
        let (number, rest) = number::split(&plain);
        // People write 10E6 for a million, which it is not.
        let factor = number.parse::<f64>().ok().filter(|it| it.is_normal() && *it > 0.0)?;
        (!number.to_lowercase().starts_with("10e")).then(|| (factor, rest.to_owned()))
    })
}

/// A time such as `720`, `720 h` or `30 days`.
pub fn hours(text: &str) -> Result<f64, String> {
    measure(text, Dimension::Time, None)
}

/// A rate such as `2e-4`, `2e-4 /h`, `3 per year` or `150 FIT`.
pub fn per_hour(text: &str) -> Result<f64, String> {
    measure(text, Dimension::Rate, None)
}

/// A frequency such as `0.1`, `0.1 /y` or `1e-5 /h`. Unlike a rate, it is per year if it has no unit.
pub fn per_year(text: &str) -> Result<f64, String> {
    let plain = number::plain(text)?;
    let (number, unit) = number::split(&plain);
    let is_yearly = |it: Unit| it.dimension == Dimension::Rate && it.size == (8760.0, 1.0);
    if unit.is_empty() || Unit::parse(unit).is_some_and(is_yearly) {
        number::parse(number)
    } else {
        Ok(per_hour(text)? * 8760.0)
    }
}

/// Whether it is a number with the unit of a rate.
pub(crate) fn is_rate(text: &str) -> bool {
    number::plain(text)
        .is_ok_and(|it| Unit::parse(number::split(&it).1).is_some_and(|it| it.dimension == Dimension::Rate))
}

/// A probability such as `1e-3` or `0.1%`.
pub fn probability(text: &str) -> Result<Probability, String> {
    Probability::parse_failure(&number::plain(text)?)
}

/// A value in its own unit or in its column's, which must agree if it has both.
pub(crate) fn measure(text: &str, dimension: Dimension, column: Option<Unit>) -> Result<f64, String> {
    let plain = number::plain(text)?;
    let (number, unit) = number::split(&plain);
    let Some(number) = number.parse::<f64>().ok().filter(|it| it.is_finite()) else {
        return Err(format!("{} does not start with a finite number", quote(text)));
    };
    if unit.is_empty() {
        return Ok(column.map_or(number, |it| it.apply(number)));
    }
    match Unit::parse(unit).filter(|it| it.dimension == dimension) {
        Some(own) if column.is_none_or(|it| it.has_size_of(own)) => Ok(own.apply(number)),
        Some(_) => Err(format!("{} has another unit than its heading; keep one of the two", quote(text))),
        None => Err(format!("{} is not {}", quote(text), dimension.described())),
    }
}

/// A probability under a heading that may have a unit.
pub(crate) fn share(text: &str, column: Option<Unit>) -> Result<Probability, String> {
    let Some(unit) = column else { return probability(text) };
    let value = measure(text, Dimension::Probability, column)?;
    // From the digits where that can be done, so that the complement keeps its own.
    let plain = number::plain(text)?;
    match number::split(&plain).0 {
        digits if unit.is_percent() => Probability::parse_failure(&format!("{digits}%")),
        digits if unit.changes_nothing() => Probability::parse_failure(digits),
        _ => Probability::of_failure(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_to_hours() {
        for (text, expected) in
            [("720", 720.0), ("90 min", 1.5), ("2d", 48.0), (" 1\u{a0}Year ", 8760.0), ("1 500 h", 1500.0)]
        {
            assert_eq!(hours(text), Ok(expected), "{text}");
        }
        for (text, expected) in [
            ("2e-4 /h", 2e-4),
            ("12 per day", 0.5),
            ("150 FIT", 1.5e-7),
            ("1/min", 60.0),
            ("0.25 1/h", 0.25),
            ("12 d⁻¹", 0.5),
            ("3 failures per 10^6 h", 3e-6),
        ] {
            assert_eq!(per_hour(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for text in ["5 m", "1,500 h", "1 50 h", "2e-4 /h", "nan", "inf", "1e999", ""] {
            assert!(hours(text).is_err(), "{text}");
        }
        for text in ["5000 h", "0,5 /h", "3 per", "0.000 1/h", "3 per 10E6 h", "2 /km/y", "1 /0 h"] {
            assert!(per_hour(text).is_err(), "{text}");
        }
    }
}

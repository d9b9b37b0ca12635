//! Times, rates and probabilities as people write them. Times become hours, and rates are per hour.

use ninefold_core::Probability;
use ninefold_core::text::quote;

/// Each unit's spellings, and its length as a ratio of hours.
const TIMES: [(&[&str], f64, f64); 7] = [
    (&["s", "sec", "second", "seconds"], 1.0, 3600.0),
    (&["min", "minute", "minutes"], 1.0, 60.0),
    (&["h", "hr", "hrs", "hour", "hours"], 1.0, 1.0),
    (&["d", "day", "days"], 24.0, 1.0),
    (&["w", "wk", "week", "weeks"], 168.0, 1.0),
    (&["month", "months"], 730.0, 1.0),
    (&["y", "yr", "yrs", "year", "years"], 8760.0, 1.0),
];

/// A time such as `720`, `720 h` or `30 days`.
pub fn hours(text: &str) -> Result<f64, String> {
    let (number, unit) = split(text)?;
    let known = if unit.is_empty() { Some((1.0, 1.0)) } else { length(&unit) };
    let (hours, parts) = known.ok_or_else(|| {
        format!("{} is not a time: the units are s, min, h, d, w, month and y", quote(text))
    })?;
    Ok(number * hours / parts)
}

/// A rate such as `2e-4`, `2e-4 /h`, `3 per year` or `150 FIT`.
pub fn per_hour(text: &str) -> Result<f64, String> {
    let (number, unit) = split(text)?;
    let known = match unit.as_str() {
        "" => Some((1.0, 1.0)),
        "fit" | "fits" => Some((1e9, 1.0)),
        "fpmh" => Some((1e6, 1.0)),
        unit => unit.strip_prefix('/').or(unit.strip_prefix("per")).and_then(|time| length(time.trim())),
    };
    let (hours, parts) = known.ok_or_else(|| {
        format!("{} is not a rate: write it as in \"2e-4 /h\", \"3 per year\" or \"150 FIT\"", quote(text))
    })?;
    Ok(number * parts / hours)
}

/// A probability such as `1e-3` or `0.1%`.
pub fn probability(text: &str) -> Result<Probability, String> {
    refuse_comma(text).and_then(|()| Probability::parse_failure(text))
}

fn length(unit: &str) -> Option<(f64, f64)> {
    TIMES.iter().find(|(spellings, ..)| spellings.contains(&unit)).map(|&(_, hours, parts)| (hours, parts))
}

fn split(text: &str) -> Result<(f64, String), String> {
    refuse_comma(text)?;
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(|it| !"0123456789+-.eE".contains(it)).unwrap_or(text.len()));
    match number.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok((number, unit.trim().to_lowercase())),
        _ => Err(format!("{} does not start with a finite number", quote(text))),
    }
}

/// "1,500" is 1.5 to some and 1500 to others.
pub(crate) fn refuse_comma(text: &str) -> Result<(), String> {
    if text.contains(',') {
        return Err(format!(
            "the comma in {} is ambiguous: use a decimal point, and no separators",
            quote(text)
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_to_hours() {
        for (text, expected) in [("720", 720.0), ("90 min", 1.5), ("2d", 48.0), (" 1\u{a0}Year ", 8760.0)] {
            assert_eq!(hours(text), Ok(expected), "{text}");
        }
        for (text, expected) in [("2e-4 /h", 2e-4), ("12 per day", 0.5), ("150 FIT", 1.5e-7), ("1/min", 60.0)]
        {
            assert_eq!(per_hour(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for text in ["5 m", "1,500 h", "1 500 h", "2e-4 /h", "nan", "inf", "1e999", ""] {
            assert!(hours(text).is_err(), "{text}");
        }
        for text in ["5000 h", "0,5 /h", "3 per"] {
            assert!(per_hour(text).is_err(), "{text}");
        }
    }
}

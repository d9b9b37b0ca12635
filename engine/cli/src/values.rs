//! The values of flags, as people type them. The engine checks their ranges.

use std::time::{Duration, SystemTime};

use prost_types::Timestamp;

/// `1000000`, `1_000_000` or `1e6`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let digits = text.replace('_', "");
    let scientific =
        || digits.parse::<f64>().ok().filter(|it| it.fract() == 0.0 && (0.0..1.8e19).contains(it));
    let count = digits.parse().ok().or_else(|| scientific().map(|it| it as u64));
    count.ok_or_else(|| "expected a whole number, such as 1000000 or 1e6".into())
}

/// A count, or `all`.
pub(crate) fn limit(text: &str) -> Result<u64, String> {
    if text.eq_ignore_ascii_case("all") {
        Ok(u64::MAX)
    } else {
        count(text).map_err(|cause| cause + ", or all")
    }
}

pub(crate) fn number(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| format!("`{text}` is not a number"))
}

/// `0.05` or `5%`.
pub(crate) fn fraction(text: &str) -> Result<f64, String> {
    let decimal =
        text.strip_suffix('%').map_or_else(|| text.to_owned(), |percent| format!("{}e-2", percent.trim()));
    decimal.parse().map_err(|_| "expected a number, such as 0.05 or 5%".into())
}

/// `720`, `30d`, or `inf` for the steady state.
pub(crate) fn hours(text: &str) -> Result<f64, String> {
    match text.to_ascii_lowercase().as_str() {
        "inf" | "infinity" => Ok(f64::INFINITY),
        _ => ninefold_server::units::hours(text),
    }
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|it| *it > 0.0).ok_or_else(|| "expected a number above zero".into())
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(number(text)?).map_err(|_| "expected zero or more seconds".into())
}

/// A time with its zone, a time ago such as `2h`, or `now`.
pub(crate) fn moment(text: &str) -> Result<Timestamp, String> {
    if text.eq_ignore_ascii_case("now") {
        return Ok(SystemTime::now().into());
    }
    let has_zone = text.get(11..).is_some_and(|clock| clock.contains(['Z', 'z', '+', '-']));
    let ago = || {
        let hours =
            ninefold_server::units::hours(text).ok().filter(|_| text.ends_with(char::is_alphabetic))?;
        SystemTime::now().checked_sub(Duration::try_from_secs_f64(hours * 3600.0).ok()?).map(Timestamp::from)
    };
    let stated = text.parse().ok().filter(|_| has_zone);
    stated.or_else(ago).ok_or_else(|| {
        "expected a time with its zone, such as 2026-03-01T08:00:00Z, or a time ago such as 2h".into()
    })
}

//! Numbers for people.

pub(super) const HOURS_PER_YEAR: f64 = 8760.0;

/// A bound is rounded away from what it bounds, so that it still holds as printed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Round {
    Nearest,
    Down,
    Up,
}

fn round(value: f64, decimals: i32, round: Round) -> f64 {
    // In two factors, since 10^decimals may be too large for a double.
    let (first, second) = (10f64.powi(decimals / 2), 10f64.powi(decimals - decimals / 2));
    let scaled = value * first * second;
    // A value that is round as a decimal may miss by a bit as a double.
    let slack = scaled.abs() * 4.0 * f64::EPSILON;
    let whole = match round {
        Round::Nearest => scaled.round(),
        Round::Down => (scaled + slack).floor(),
        Round::Up => (scaled - slack).ceil(),
    };
    whole / first / second
}

/// To this many significant digits, as a decimal where that is short.
pub(super) fn significant(value: f64, digits: usize, direction: Round) -> String {
    if value == 0.0 || !value.is_finite() {
        return if value.is_nan() {
            "undefined".into()
        } else {
            value.to_string().replace("inf", "infinite")
        };
    }
    // Such a double has lost its digits, or stands for a value that is smaller still.
    if value.is_subnormal() && value > 0.0 && !matches!(direction, Round::Down) {
        return "below 1e-307".into();
    }
    let decimals_of = |value: f64| digits as i32 - 1 - value.abs().log10().floor() as i32;
    let rounded = round(value, decimals_of(value), direction);
    if (0.01..1e6).contains(&rounded.abs()) {
        format!("{rounded:.*}", decimals_of(rounded).max(0) as usize)
    } else {
        format!("{rounded:.*e}", digits - 1)
    }
}

pub(super) fn short(value: f64) -> String {
    significant(value, 3, Round::Nearest)
}

/// A probability, given with its complement. Near 1 the digits that matter are the complement's.
pub(super) fn probability(value: f64, complement: f64, digits: usize, direction: Round) -> String {
    match direction {
        _ if complement == 0.0 => "1".into(),
        _ if complement >= 0.01 => significant(value, digits, direction),
        Round::Nearest => format!("1 − {}", significant(complement, digits, Round::Nearest)),
        Round::Down => format!("1 − {}", significant(complement, digits, Round::Up)),
        Round::Up => format!("1 − {}", significant(complement, digits, Round::Down)),
    }
}

/// With enough decimals that it is never shown as 100% unless it is.
pub(super) fn percentage(value: f64, complement: f64, direction: Round) -> String {
    if value == 0.0 || complement == 0.0 {
        return format!("{}%", value * 100.0);
    }
    match (2.0 - (100.0 * value.min(complement)).log10().floor()) as i32 {
        decimals @ ..=11 => format!("{:.*}%", decimals as usize, round(100.0 * value, decimals, direction)),
        _ => probability(value, complement, 3, direction),
    }
}

/// Rounded down, so that 2.97 is not taken for three nines.
pub(super) fn nines(unavailability: f64) -> String {
    format!("{:.1}", round(-unavailability.log10(), 1, Round::Down).abs())
}

pub(super) fn duration(seconds: f64, direction: Round) -> String {
    let units = [
        (86_400.0, "days"),
        (3600.0, "h"),
        (60.0, "min"),
        (1.0, "s"),
        (1e-3, "ms"),
        (1e-6, "µs"),
        (1e-9, "ns"),
    ];
    let (length, unit) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1.0, "s"));
    format!("{} {unit}", significant(seconds / length, 3, direction))
}

/// Never in days, which could be taken for working days.
pub(super) fn downtime(hours: f64, direction: Round) -> String {
    let digits = if hours < 1e3 { 3 } else { hours.log10() as usize + 1 };
    if hours < 1.0 {
        duration(hours * 3600.0, direction)
    } else {
        format!("{} h", significant(hours, digits.min(6), direction))
    }
}

pub(super) fn yearly_downtime(unavailability: f64, direction: Round) -> String {
    downtime(unavailability * HOURS_PER_YEAR, direction)
}

pub(super) fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}

/// A count that a double holds, exactly or not.
pub(super) fn count(count: f64) -> String {
    if count < 9e15 {
        grouped(count as u64)
    } else {
        format!("about {}", significant(count, 6, Round::Nearest))
    }
}

/// A level or a share as the user would have typed it: 95%, 99.9%.
pub(crate) fn level(share: f64) -> String {
    format!("{}%", format!("{:.12}", share * 100.0).trim_end_matches('0').trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_still_hold_as_printed() {
        assert_eq!(significant(1.2341e-9, 4, Round::Up), "1.235e-9");
        assert_eq!(significant(0.012349, 4, Round::Down), "0.01234");
        assert_eq!(significant(0.109, 3, Round::Up), "0.109");
        assert_eq!(significant(0.99996, 4, Round::Nearest), "1.000");
        assert_eq!(significant(2.5e-310, 2, Round::Nearest), "below 1e-307");
        assert_eq!(significant(2.5e-305, 2, Round::Nearest), "2.5e-305");
        assert_eq!(probability(1.0, 1.2341e-20, 4, Round::Down), "1 − 1.235e-20");
    }

    #[test]
    fn nothing_short_of_certain_looks_certain() {
        assert_eq!(percentage(0.997763716, 0.002236284, Round::Nearest), "99.776%");
        assert_eq!(percentage(1.0 - 1.06e-9, 1.06e-9, Round::Nearest), "99.999999894%");
        assert_eq!(percentage(1.0, 1e-18, Round::Nearest), "1 − 1.00e-18");
        assert_eq!((nines(1.07e-3), nines(1e-3), nines(1.0)), ("2.9".into(), "3.0".into(), "0.0".into()));
    }

    #[test]
    fn five_nines_are_five_minutes_a_year() {
        assert_eq!(yearly_downtime(1e-5, Round::Nearest), "5.26 min");
    }
}

//! A figure for people. Only one that is exact or estimated is ever shown by its value.

use ninefold_server::proto::{EstimateKind, Figure};

use super::numbers::{self, Round, significant};

const EXACT_DIGITS: usize = 6;
/// A figure comes without its complement, and 1 minus a value nearer to 1 than this has no digits to trust.
const MIN_COMPLEMENT: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(crate) enum Unit {
    Probability,
    Percent,
    Hours,
    /// The figure is a share of this many hours.
    HoursOf(f64),
    /// The figure is per hour, and is shown per this many hours, which have this name.
    Per(f64, &'static str),
}

impl Unit {
    fn show(self, value: f64, digits: usize, round: Round) -> String {
        let complement = 1.0 - value;
        match (self, round) {
            (Self::Probability, Round::Nearest) if complement < MIN_COMPLEMENT => "above 0.999999999".into(),
            (Self::Probability, Round::Down) if complement < MIN_COMPLEMENT => "0.999999999".into(),
            (Self::Probability, Round::Up) if complement < MIN_COMPLEMENT => "1".into(),
            (Self::Probability, _) if complement < 1e-6 => numbers::probability(value, complement, 3, round),
            (Self::Probability, _) => numbers::probability(value, complement, digits, round),
            (Self::Percent, _) if complement < 1e-3 && complement > MIN_COMPLEMENT => {
                numbers::percentage(value, complement, round)
            }
            (Self::Percent, _) => format!("{}%", significant(100.0 * value, 3, round)),
            _ if !value.is_finite() => significant(value, digits, round),
            (Self::Hours, _) => format!("{} h", significant(value, digits, round)),
            (Self::HoursOf(hours), _) => Self::Hours.show(value * hours, digits, round),
            (Self::Per(hours, name), _) => {
                format!("{} per {name}", significant(value * hours, digits, round))
            }
        }
    }
}

/// Whether its value is the answer.
pub(crate) fn has_value(figure: &Figure) -> bool {
    matches!(figure.kind(), EstimateKind::Exact | EstimateKind::Estimated)
}

/// What it is, and how sure that is.
pub(crate) fn cells(figure: &Figure, unit: Unit, confidence: f64) -> [String; 2] {
    let error = (figure.high - figure.low) / 2.0 / figure.value;
    // Enough that the interval's ends differ.
    let digits = match figure.kind() {
        EstimateKind::Exact | EstimateKind::Bounded => EXACT_DIGITS,
        EstimateKind::Estimated if error > 0.0 => (2.0 - error.log10().floor()).clamp(3.0, 10.0) as usize,
        _ => 3,
    };
    let (low, high) = (unit.show(figure.low, digits, Round::Down), unit.show(figure.high, digits, Round::Up));
    let range = match figure.high {
        f64::INFINITY => format!("{low} or more"),
        _ => format!("{} to {high}", without_unit(&low, &high)),
    };
    let (value, level) = (unit.show(figure.value, digits, Round::Nearest), numbers::level(confidence));
    match figure.kind() {
        EstimateKind::Exact => [value, "exact".into()],
        EstimateKind::Estimated if error > 0.0 && error.is_finite() => {
            [value, format!("{level} interval {range}  (±{}%)", significant(100.0 * error, 2, Round::Up))]
        }
        EstimateKind::Estimated => [value, format!("{level} interval {range}")],
        EstimateKind::UpperBound if figure.high.is_finite() => {
            [format!("at most {high}"), format!("only a bound, at {level} confidence")]
        }
        EstimateKind::LowerBound => {
            [format!("at least {low}"), format!("only a bound, at {level} confidence")]
        }
        EstimateKind::Bounded => [range, "for certain".into()],
        _ => ["not yet reliable".into(), format!("{level} interval {range}")],
    }
}

/// The lower end of a range need not repeat the words of the upper.
fn without_unit<'a>(low: &'a str, high: &str) -> &'a str {
    let words = [high.find(" per "), high.find(" h")].into_iter().flatten().min();
    words.and_then(|start| low.strip_suffix(&high[start..])).unwrap_or(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(kind: EstimateKind, [value, low, high]: [f64; 3], unit: Unit) -> String {
        cells(&Figure { value, low, high, kind: kind.into(), ..Figure::default() }, unit, 0.95).join(" | ")
    }

    #[test]
    fn a_bound_or_an_unreliable_figure_never_shows_its_value() {
        assert_eq!(
            shown(EstimateKind::UpperBound, [0.0, 0.0, 3.681e-4], Unit::HoursOf(1000.0)),
            "at most 0.369 h | only a bound, at 95% confidence"
        );
        assert_eq!(
            shown(EstimateKind::LowerBound, [9e9, 2719.0, f64::INFINITY], Unit::Hours),
            "at least 2710 h | only a bound, at 95% confidence"
        );
        assert_eq!(
            shown(EstimateKind::Unreliable, [7.7, 1.0, f64::INFINITY], Unit::Hours),
            "not yet reliable | 95% interval 1.00 h or more"
        );
        assert_eq!(
            shown(EstimateKind::Unspecified, [0.3, 0.1, 0.5], Unit::Probability),
            "not yet reliable | 95% interval 0.100 to 0.500"
        );
    }

    #[test]
    fn an_interval_is_scaled_with_its_value_and_rounded_outward() {
        assert_eq!(
            shown(EstimateKind::Estimated, [1e-4, 0.8e-4, 1.25e-4], Unit::Per(8760.0, "year")),
            "0.876 per year | 95% interval 0.700 to 1.10 per year  (±23%)"
        );
    }

    #[test]
    fn the_infinite_and_the_nearly_certain_are_shown_as_such() {
        assert_eq!(shown(EstimateKind::Exact, [f64::INFINITY; 3], Unit::Hours), "infinite | exact");
        assert_eq!(
            shown(EstimateKind::Exact, [1.0 - 1e-15; 3], Unit::Probability),
            "above 0.999999999 | exact"
        );
    }
}

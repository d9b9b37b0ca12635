//! What the name of a column or of an attribute says: a quantity, and perhaps its unit.

use ninefold_core::text::quote;

use crate::number::narrow;
use crate::units::{Dimension, Unit};

const SEPARATORS: [char; 7] = [' ', '_', '-', '.', ':', '\n', '\r'];
const OPENING: [char; 3] = ['(', '[', '{'];
const CLOSING: [char; 3] = [')', ']', '}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Unavailability,
    Availability,
    FailureRate,
    Mttf,
    RepairRate,
    Mttr,
}

impl Quantity {
    pub(crate) const ALL: [Self; 6] = [
        Self::Unavailability,
        Self::Availability,
        Self::FailureRate,
        Self::Mttf,
        Self::RepairRate,
        Self::Mttr,
    ];

    pub(crate) fn dimension(self) -> Dimension {
        match self {
            Self::Unavailability | Self::Availability => Dimension::Probability,
            Self::FailureRate | Self::RepairRate => Dimension::Rate,
            Self::Mttf | Self::Mttr => Dimension::Time,
        }
    }

    /// The first is its key in a model file.
    pub(crate) fn names(self) -> &'static [&'static str] {
        match self {
            Self::Unavailability => &[
                "unavailability",
                "unreliability",
                "failure_probability",
                "failure_prob",
                "probability_of_failure",
            ],
            Self::Availability => &["availability", "reliability"],
            Self::FailureRate => {
                &["failure_rate", "fail_rate", "fault_rate", "hazard_rate", "failure_frequency"]
            }
            Self::Mttf => &["mttf", "mtbf", "time_to_failure", "time_between_failures"],
            Self::RepairRate => &["repair_rate"],
            Self::Mttr => &[
                "mttr",
                "repair_time",
                "repair_duration",
                "time_to_repair",
                "restoration_time",
                "time_to_restore",
                "mean_down_time",
            ],
        }
    }

    /// These have other uses too, so only a unit makes them mean it.
    pub(crate) fn symbols(self) -> &'static [&'static str] {
        match self {
            Self::FailureRate => &["λ", "lambda", "failures", "outage_rate"],
            Self::RepairRate => &["μ", "mu"],
            Self::Mttr => &["repair", "r", "mdt"],
            _ => &[],
        }
    }
}

/// The letters and digits of a name, in lower case.
pub(crate) fn letters(name: &str) -> String {
    narrow(name).to_lowercase().chars().filter(|it| it.is_alphanumeric()).collect()
}

/// What follows `name` at the start of a text in lower case, however its words are joined.
pub(crate) fn after<'t>(text: &'t str, name: &str) -> Option<&'t str> {
    let mut letters = name.chars().filter(|&it| it != '_');
    letters.try_fold(text, |rest, letter| rest.trim_start_matches(SEPARATORS).strip_prefix(letter))
}

fn after_word<'t>(text: &'t str, name: &str) -> Option<&'t str> {
    after(text, name).filter(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// What follows a quantity's name.
pub(crate) enum Suffix {
    Nothing,
    Unit(Unit),
    /// It stands where a unit does, and is no unit of the quantity. This has the cause.
    Wrong(String),
    /// More words, which make it the name of something else.
    Words,
}

impl Suffix {
    pub(crate) fn parse(rest: &str, dimension: Dimension) -> Self {
        let rest = rest.trim_matches(SEPARATORS);
        if rest.is_empty() {
            return Self::Nothing;
        }
        let enclosed = rest.strip_prefix(OPENING).and_then(|it| it.strip_suffix(CLOSING));
        let marked = enclosed.or(rest.strip_prefix(','));
        let text = marked.unwrap_or(rest).trim();
        let announced = after_word(text, "in").map(|it| it.trim_matches(SEPARATORS));
        let text = announced.unwrap_or(text);
        let is_marked = marked.or(announced).is_some();
        let fitting = |text: &str| Unit::of_column(text).filter(|it| it.dimension == dimension);
        // As in "MTTR / h". Over any other time, it could be the total in that time.
        let divisor = text
            .strip_prefix('/')
            .map(str::trim)
            .filter(|it| dimension != Dimension::Time || it.starts_with('h') || it.starts_with("min"));
        // MTTFd counts dangerous failures, mttr_min may be a minimum, and availability_1 is one of several.
        let is_doubtful = !is_marked && matches!(text, "d" | "s" | "a" | "w" | "min" | "1");
        match fitting(text).or_else(|| fitting(divisor?)) {
            Some(_) if is_doubtful => {
                Self::Wrong(format!("{} may or may not be a unit; if it is, put it in brackets", quote(text)))
            }
            Some(unit) => Self::Unit(unit),
            None if is_marked
                || text.starts_with('/')
                || after_word(text, "per").is_some()
                || Unit::parse(text).is_some() =>
            {
                Self::Wrong(format!("{} is no unit of {}", quote(text), dimension.described()))
            }
            None => Self::Words,
        }
    }
}

/// The quantity that a heading such as `Failure Rate (1/yr)` starts with, and what follows.
pub(crate) fn parse(heading: &str) -> Option<(Quantity, Suffix)> {
    if heading.trim() == "FIT" {
        return Some((Quantity::FailureRate, Suffix::parse("fit", Dimension::Rate)));
    }
    let whole = narrow(heading).to_lowercase();
    let plain = ["mean", "average", "avg"].iter().find_map(|word| after(&whole, word)).unwrap_or(&whole);
    let named = Quantity::ALL.into_iter().filter_map(|quantity| {
        let rests = quantity.names().iter().filter_map(|name| after(&whole, name).or(after(plain, name)));
        Some((quantity, rests.min_by_key(|rest| rest.len())?))
    });
    if let Some((quantity, rest)) = named.min_by_key(|it| it.1.len()) {
        return Some((quantity, Suffix::parse(without_symbol(rest, quantity), quantity.dimension())));
    }
    Quantity::ALL.into_iter().find_map(|quantity| {
        let (symbol, rest) = quantity.symbols().iter().find_map(|&it| Some((it, after_word(plain, it)?)))?;
        let is_greek = matches!(symbol, "λ" | "lambda" | "μ" | "mu");
        match Suffix::parse(rest, quantity.dimension()) {
            unit @ Suffix::Unit(_) => Some((quantity, unit)),
            wrong @ Suffix::Wrong(_) if is_greek => Some((quantity, wrong)),
            _ => is_greek.then_some((quantity, Suffix::Words)),
        }
    })
}

/// A name may be followed by its short form, as in `Failure rate λ (1/yr)` and `Repair time (MTTR) [h]`.
fn without_symbol(rest: &str, quantity: Quantity) -> &str {
    let start = rest.trim_start_matches([' ', ',']);
    let inner = start.strip_prefix(OPENING);
    let shorter = quantity.names().iter().chain(quantity.symbols()).find_map(|name| match inner {
        Some(inner) => after(inner, name)?.strip_prefix(CLOSING),
        None => after_word(start, name),
    });
    shorter.unwrap_or(rest)
}

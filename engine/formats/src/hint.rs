//! Hints for a key that is not known. One that led from a time to a rate would be wrong by orders of magnitude.

use ninefold_core::text::suggest;

use crate::heading::{self, Quantity, Suffix};
use crate::sheet;
use crate::units::Dimension;

/// Shorter names are a slip away from too many other words.
const MIN_NEAR_NAME: usize = 8;
const TIME_WORDS: [&str; 9] = ["time", "duration", "interval", "hour", "day", "year", "date", "life", "mt"];

/// What the words of a key suggest.
fn dimension(key: &str) -> Option<Dimension> {
    let has = |words: &[&str]| words.iter().any(|word| key.contains(word));
    if has(&["rate", "freq", "_per_"]) {
        Some(Dimension::Rate)
    } else if has(&["prob", "bility"]) {
        Some(Dimension::Probability)
    } else {
        has(&TIME_WORDS).then_some(Dimension::Time)
    }
}

/// "; did you mean `x`?" for the one of `keys` that `written` may stand for, or else nothing.
pub(crate) fn hint(written: &str, keys: &[&str]) -> String {
    let offer = |quantity: Quantity, has_more: bool| {
        let key = quantity.names()[0];
        let unit = if has_more { " Its unit must then be given too" } else { "" };
        if keys.contains(&key) { format!("; did you mean `{key}`?{unit}") } else { String::new() }
    };
    match heading::parse(written) {
        Some((quantity, Suffix::Nothing)) => return offer(quantity, false),
        Some((quantity, Suffix::Unit(_))) => return offer(quantity, true),
        Some((_, Suffix::Wrong(_))) => return String::new(),
        _ => {}
    }
    let (name, unit) = written.split_once(['(', '[']).unwrap_or((written, ""));
    let name = sheet::key(name);
    if let Some(quantity) = Quantity::ALL.into_iter().find(|it| it.symbols().contains(&name.as_str())) {
        return offer(quantity, !unit.is_empty());
    }
    let unit = crate::units::Unit::of_column(unit.trim_end_matches([')', ']']));
    let own = unit.map(|it| it.dimension).or(dimension(&name));
    let ends_like_rate = name.rsplit('_').next().is_some_and(|it| strsim::osa_distance(it, "rate") <= 1);
    let fits = |other: Option<Dimension>| match own {
        None => other != Some(Dimension::Rate) || ends_like_rate,
        own => own == other,
    };
    let near = suggest(&name, keys.iter().copied().filter(|key| fits(dimension(key))));
    let is_near = |other: &&str| {
        other.len() >= MIN_NEAR_NAME
            && other.len().abs_diff(name.len()) <= 1
            && strsim::osa_distance(other, &name) <= 1
    };
    let mut fitting = Quantity::ALL.into_iter().filter(|it| fits(Some(it.dimension())));
    match fitting.find(|quantity| quantity.names().iter().any(is_near)) {
        Some(quantity) if near.is_empty() => offer(quantity, unit.is_some()),
        _ => near,
    }
}

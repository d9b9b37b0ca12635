//! Numbers as they are typed and typeset: `10 000`, `0.000 12`, `1.2×10⁻⁶`, or in full-width digits.

use std::borrow::Cow;

use ninefold_core::text::quote;

const SUPERSCRIPTS: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];

/// With ASCII in the place of its typeset forms, and `^` before a superscript. Unicode's own compatibility
/// form will not do, since it turns 10² into 102.
pub(crate) fn narrow(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let (mut narrow, mut was_raised) = (String::new(), false);
    for character in text.chars() {
        let raised = SUPERSCRIPTS.iter().position(|&it| it == character);
        if raised.is_some() && !was_raised {
            narrow.push('^');
        }
        was_raised = raised.is_some();
        narrow.push(match (raised, character) {
            (Some(digit), _) => char::from(b"0123456789-"[digit]),
            (_, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}') => continue,
            (_, '！'..='～') => char::from((u32::from(character) - 0xfee0) as u8),
            (_, '−' | '–' | '‑') => '-',
            (_, '’') => '\'',
            (_, '\u{b5}') => 'μ',
            _ if character.is_whitespace() => ' ',
            _ => character,
        });
    }
    narrow.into()
}

/// The text with its leading number as a parser takes it, and what follows the number left in place.
pub(crate) fn plain(text: &str) -> Result<Cow<'_, str>, String> {
    if text.chars().all(is_in_number) {
        return Ok(text.into());
    }
    let narrow = narrow(text);
    // "1,500" is 1.5 to some and 1500 to others.
    if narrow.contains(',') {
        return Err(format!(
            "the comma in {} is ambiguous: use a decimal point, and no separators but spaces",
            quote(text)
        ));
    }
    let narrow = narrow.trim();
    if let Some(exponent) = narrow.strip_prefix("10^") {
        return Ok(format!("1e{exponent}").into());
    }
    let (sign, unsigned) = narrow.split_at(usize::from(narrow.starts_with(['+', '-'])));
    let (whole, mut rest) = digits(unsigned);
    let mut number = format!("{sign}{whole}");
    if (1..=3).contains(&whole.len()) && !whole.starts_with('0') {
        while let Some((three, after)) = group(rest).filter(|it| it.0.len() == 3) {
            (number, rest) = (number + three, after);
        }
    }
    if let Some((mut last, after)) = rest.strip_prefix('.').map(digits) {
        (number, rest) = (number + "." + last, after);
        while let Some((next, after)) = group(rest).filter(|_| last.len() == 3) {
            if next == "1" && after.trim_start().starts_with('/') {
                return Err(format!(
                    "the last 1 in {} is ambiguous: a digit, or part of the unit?",
                    quote(text)
                ));
            }
            (number, rest, last) = (number + next, after, next);
        }
    }
    let times = rest.trim_start().strip_prefix(['×', 'x', '*', '·', '⋅']);
    Ok(match times.and_then(|it| it.trim_start().strip_prefix("10^")) {
        Some(exponent) => number + "e" + exponent,
        None => number + rest,
    }
    .into())
}

/// A number with nothing after it. It may be infinite.
pub(crate) fn parse(text: &str) -> Result<f64, String> {
    plain(text)?.parse().map_err(|_| format!("{} is not a number", quote(text)))
}

/// The number at the start of a [plain] text, and the rest.
pub(crate) fn split(plain: &str) -> (&str, &str) {
    let (number, rest) = plain.split_at(plain.find(|it| !is_in_number(it)).unwrap_or(plain.len()));
    (number, rest.trim())
}

fn is_in_number(character: char) -> bool {
    matches!(character, '0'..='9' | '+' | '-' | '.' | 'e' | 'E')
}

fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Up to three digits after a separator, and the rest.
fn group(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix([' ', '\'']).map(digits).filter(|it| (1..=3).contains(&it.0.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typeset_numbers_keep_their_value() {
        for (text, value) in [
            ("10 000", 1e4),
            ("1\u{a0}234\u{202f}567.5", 1_234_567.5),
            ("10’000", 1e4),
            ("0.000 012 5", 1.25e-5),
            ("１２．５", 12.5),
            ("2.5e−3", 2.5e-3),
            ("1.2 × 10⁻⁶", 1.2e-6),
            ("10²", 100.0),
        ] {
            assert_eq!(parse(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn digits_that_are_not_in_threes_stay_apart() {
        for text in ["1 50", "1 5000", "1000 000", "0 500", "0.5 5", "1  000", "5²", "1，500"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}

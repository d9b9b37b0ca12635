//! Whether the commas and points in a table's numbers mark decimals or thousands.

use std::borrow::Cow;

use ninefold_core::text::quote;

use crate::number::narrow;

pub(crate) struct Notation {
    /// The separator of thousands, where a number such as 1,234.5 or 1.234.567 leaves no doubt.
    thousands: Option<char>,
    /// Semicolons part the cells where commas mark decimals.
    has_semicolons: bool,
    has_decimal_comma: bool,
}

/// The digits, commas and points that a cell starts with, and the rest.
fn split(cell: &str) -> (&str, &str) {
    cell.split_at(cell.find(|it| !matches!(it, '0'..='9' | ',' | '.')).unwrap_or(cell.len()))
}

/// Whether `separator` is in the number, and parts its whole digits into threes.
fn is_grouped(number: &str, separator: char) -> bool {
    let (whole, fraction) =
        number.split_once(if separator == ',' { '.' } else { ',' }).unwrap_or((number, ""));
    whole.split_once(separator).is_some_and(|(first, others)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && others.split(separator).all(|group| group.len() == 3)
            && !fraction.contains([',', '.'])
    })
}

impl Notation {
    /// From the cells that hold numbers.
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str>, has_semicolons: bool) -> Self {
        let mut notation = Self { thousands: None, has_semicolons, has_decimal_comma: false };
        for cell in cells {
            let number = split(cell).0;
            if number.matches([',', '.']).count() > 1 {
                notation.thousands =
                    notation.thousands.or([',', '.'].into_iter().find(|&it| is_grouped(number, it)));
            }
            notation.has_decimal_comma |= notation.is_decimal_comma(cell);
        }
        notation
    }

    fn is_decimal_comma(&self, cell: &str) -> bool {
        cell.split_once(',').is_some_and(|(whole, rest)| {
            !cell.contains('.')
                && !rest.contains(',')
                && (self.has_semicolons
                    || whole == "0"
                    || rest.bytes().take_while(u8::is_ascii_digit).count() != 3)
        })
    }

    pub(crate) fn has_thousands(&self) -> bool {
        self.thousands.is_some()
    }

    /// With a decimal point, and no commas or points between thousands. A comma with two readings stays.
    pub(crate) fn number<'a>(&self, cell: &'a str) -> Result<Cow<'a, str>, String> {
        let narrow = narrow(cell);
        let (number, rest) = split(&narrow);
        match self.thousands {
            Some(separator) if number.contains(separator) && !is_grouped(number, separator) => Err(format!(
                "the `{separator}` in {} is ambiguous, since it separates thousands elsewhere in the table",
                quote(cell)
            )),
            Some(separator) => Ok((number.replace(separator, "").replace(',', ".") + rest).into()),
            None if self.is_decimal_comma(&narrow) => Ok(narrow.replace(',', ".").into()),
            None => Ok(narrow),
        }
    }

    /// A warning for a number such as 17.520 in a table that has decimal commas.
    pub(crate) fn doubt(&self, cell: &str) -> Option<String> {
        (self.has_decimal_comma && self.thousands.is_none() && is_grouped(split(cell).0, '.')).then(|| {
            format!(
                "the point in {} is read as a decimal point, though the table has decimal commas; if it \
                 separates thousands, take it out",
                quote(cell)
            )
        })
    }
}

//! A table as a spreadsheet saves it, with any usual separator.

use std::borrow::Cow;

use ninefold_core::model::Position;

use crate::source::Source;
use crate::{Mistake, Parsed, mistake};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Rows that decide the separator, so that a title does not.
const SAMPLE: usize = 30;

pub(crate) struct Row {
    pub(crate) at: Position,
    /// Trimmed, and without the empty ones at the end.
    pub(crate) cells: Vec<String>,
}

/// A name as it is compared: `Failure rate` is `failure_rate`.
pub(crate) fn key(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '-', '\u{a0}'], "_")
}

impl Row {
    pub(crate) fn keys(&self) -> Vec<String> {
        self.cells.iter().map(|cell| key(cell)).collect()
    }

    pub(crate) fn fits(&self, header: &Self) -> Parsed<()> {
        let (own, most) = (self.cells.len(), header.cells.len());
        if own > most {
            return mistake(
                self.at,
                format!("this row has {own} cells, and the header {most}; is a comma in a number?"),
            );
        }
        Ok(())
    }
}

/// It has no empty row.
pub(crate) struct Sheet {
    pub(crate) rows: Vec<Row>,
    pub(crate) start: Position,
    separator: u8,
}

fn rows<'a>(source: &'a Source, separator: u8) -> impl Iterator<Item = Parsed<Row>> + 'a {
    let text = source.text.as_bytes();
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .comment(Some(b'#'))
        .from_reader(text);
    let rows = reader.into_records().map(move |record| {
        let record = record.map_err(|error| Mistake {
            at: source.position(0),
            cause: format!("this is not CSV: {error}"),
        })?;
        // A record starts where the one before it ended, which is above any empty lines.
        let after = record.position().map_or(0, |it| it.byte() as usize);
        let start = after + text[after..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Ok(Row { at: source.position(start), cells })
    });
    rows.filter(|row| !row.as_ref().is_ok_and(|row| row.cells.is_empty()))
}

impl Sheet {
    pub(crate) fn parse(source: &Source) -> Parsed<Self> {
        // A tie goes to the later one, since decimal commas come with semicolons.
        let splits = |&separator: &u8| {
            rows(source, separator).take(SAMPLE).flatten().filter(|row| row.cells.len() > 1).count()
        };
        let separator = SEPARATORS.into_iter().max_by_key(splits).unwrap_or(b',');
        Ok(Self {
            rows: rows(source, separator).collect::<Parsed<_>>()?,
            start: source.position(0),
            separator,
        })
    }

    /// With a decimal comma made a point, where it cannot be a separator of thousands.
    pub(crate) fn number<'a>(&self, cell: &'a str) -> Cow<'a, str> {
        let is_decimal = match cell.split_once(',') {
            Some((whole, rest)) if !cell.contains('.') && !rest.contains(',') => {
                self.separator == b';'
                    || whole == "0"
                    || rest.bytes().take_while(u8::is_ascii_digit).count() != 3
            }
            _ => false,
        };
        if is_decimal { cell.replace(',', ".").into() } else { cell.into() }
    }
}

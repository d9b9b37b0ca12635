//! A table as a spreadsheet saves it, with any usual separator.

use ninefold_core::model::{ModelBuilder, Position};

use crate::heading::letters;
use crate::notation::Notation;
use crate::source::Source;
use crate::units::Unit;
use crate::{Mistake, Parsed, mistake};

const SEPARATORS: [u8; 4] = *b",;\t|";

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

    /// None if it is empty.
    pub(crate) fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(String::as_str).filter(|it| !it.is_empty())
    }

    pub(crate) fn is_total(&self) -> bool {
        self.cells.iter().any(|it| matches!(letters(it).as_str(), "total" | "totals" | "sum" | "grandtotal"))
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
    /// The rows at the top, which hold any title and the header, and decide the separator.
    pub(crate) const HEAD: usize = 30;

    pub(crate) fn parse(source: &Source) -> Parsed<Self> {
        // A tie goes to the later one, since decimal commas come with semicolons.
        let splits = |&separator: &u8| {
            rows(source, separator).take(Self::HEAD).flatten().filter(|row| row.cells.len() > 1).count()
        };
        let separator = SEPARATORS.into_iter().max_by_key(splits).unwrap_or(b',');
        Ok(Self {
            rows: rows(source, separator).collect::<Parsed<_>>()?,
            start: source.position(0),
            separator,
        })
    }

    /// The header at `place`, the names of its columns, and the rows of data. A row of units below the header,
    /// which has nothing in the columns of `names`, becomes part of the columns' names.
    pub(crate) fn table(&self, place: usize, names: &[usize]) -> (&Row, Vec<String>, Vec<&Row>) {
        let (header, mut below) = (&self.rows[place], &self.rows[place + 1..]);
        let mut columns = header.cells.clone();
        fn bare(cell: &str) -> &str {
            cell.trim_matches(['(', ')', '[', ']'])
        }
        let has_units = |row: &Row| {
            names.iter().all(|&it| row.cell(it).is_none_or(|it| bare(it) == "-"))
                && row.cells.iter().all(|it| {
                    !it.starts_with(|it: char| it.is_ascii_digit()) || Unit::of_column(it).is_some()
                })
        };
        if let Some((units, rest)) = below.split_first().filter(|it| has_units(it.0)) {
            for (name, unit) in
                columns.iter_mut().zip(&units.cells).filter(|it| !matches!(bare(it.1), "" | "-"))
            {
                *name = format!("{name} ({})", bare(unit));
            }
            below = rest;
        }
        // A long sheet may repeat its header.
        (header, columns, below.iter().filter(|row| row.cells != header.cells).collect())
    }

    /// How the numbers in some columns are written. Warns of the first that may mean something else.
    pub(crate) fn notation(
        &self,
        rows: &[&Row],
        is_number: impl Fn(usize) -> bool,
        builder: &mut ModelBuilder,
    ) -> Notation {
        let cells = || {
            let all = rows
                .iter()
                .flat_map(|row| row.cells.iter().enumerate().map(|(column, it)| (row.at, column, it)));
            all.filter(|it| is_number(it.1))
        };
        let notation = Notation::of(cells().map(|it| it.2.as_str()), self.separator == b';');
        if let Some((at, doubt)) = cells().find_map(|(at, _, cell)| Some((at, notation.doubt(cell)?))) {
            builder.warn(at, doubt);
        }
        notation
    }
}

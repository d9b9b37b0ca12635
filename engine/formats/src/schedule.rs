//! A table of planned work, as a scheduling tool or a spreadsheet exports it.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use ninefold_core::model::{ModelBuilder, Position};
use ninefold_core::text::quote;
use ninefold_core::{Diagnostic, Error, Result};

use crate::heading::letters;
use crate::sheet::{Row, Sheet};
use crate::source::{self, Source};
use crate::units::{self, Dimension, Unit};
use crate::{File, Format, Parsed, mistake};

/// By their letters alone, and without a unit.
const COLUMNS: [&[&str]; 6] = [
    &["equipment", "component", "tag", "name", "item", "event"],
    &["start", "from", "begin", "starttime", "startdate", "starthours"],
    &["end", "to", "finish", "until", "endtime", "enddate", "finishdate", "endhours"],
    &["duration", "hours", "durationhours", "length"],
    &["state"],
    &["task", "label", "description", "workorder", "activity"],
];
/// Besides ISO 8601. A date with slashes may have its day or its month first, and is refused.
const DATES: [&str; 3] = ["%d.%m.%Y %H:%M:%S", "%d.%m.%Y %H:%M", "%d.%m.%Y"];

/// Its times are hours from the origin.
#[derive(Clone, Debug)]
pub struct Task {
    pub equipment: String,
    /// As on the command line. It may be empty.
    pub state: String,
    pub label: String,
    pub hours: [f64; 2],
    /// For a message about it. It has none of its own.
    pub place: Diagnostic,
}

struct Column {
    place: usize,
    unit: Option<Unit>,
}

struct Table {
    columns: [Option<Column>; 6],
    /// In hours since 1970.
    origin: f64,
    /// The first time that has no offset from UTC.
    unzoned: Option<Position>,
}

fn columns(header: &Row) -> [Option<Column>; 6] {
    let split = |cell: &str| {
        let (name, unit) = cell.split_once(['(', '[']).unwrap_or((cell, ""));
        (letters(name), Unit::of_column(unit.trim_end_matches([')', ']'])))
    };
    let cells: Vec<_> = header.cells.iter().map(|it| split(it)).collect();
    COLUMNS.map(|names| {
        let place = names.iter().find_map(|name| cells.iter().position(|it| it.0 == *name))?;
        Some(Column { place, unit: cells[place].1 })
    })
}

impl Table {
    fn cell<'r>(&self, row: &'r Row, column: usize) -> Option<(&'r str, Option<Unit>)> {
        self.columns[column].as_ref().and_then(|it| Some((row.cell(it.place)?, it.unit)))
    }

    fn span((text, unit): (&str, Option<Unit>), at: Position) -> Parsed<f64> {
        // A decimal comma, unless it may stand between thousands.
        let is_decimal =
            text.split_once(',').is_some_and(|it| it.1.chars().take_while(char::is_ascii_digit).count() != 3);
        let text = if is_decimal { text.replacen(',', ".", 1) } else { text.to_owned() };
        units::measure(&text, Dimension::Time, unit).or_else(|cause| mistake(at, cause))
    }

    fn time(&mut self, cell @ (text, _): (&str, Option<Unit>), at: Position) -> Parsed<f64> {
        let is_date = text.len() >= 8 && text.chars().take(10).filter(|it| "-./".contains(*it)).count() >= 2;
        if !is_date {
            return Self::span(cell, at);
        }
        let civil =
            || text.parse().ok().or_else(|| DATES.iter().find_map(|it| DateTime::strptime(it, text).ok()));
        let instant = text.parse::<Timestamp>().ok().or_else(|| {
            self.unzoned.get_or_insert(at);
            Offset::UTC.to_timestamp(civil()?).ok()
        });
        instant.map_or_else(
            || {
                mistake(
                    at,
                    format!("{} is no date that has one reading; write it as 2027-03-01 08:00", quote(text)),
                )
            },
            |it| Ok(it.as_millisecond() as f64 / 3.6e6 - self.origin),
        )
    }

    fn task(&mut self, row: &Row, source: &Source) -> Parsed<Task> {
        let (Some((equipment, _)), Some(start)) = (self.cell(row, 0), self.cell(row, 1)) else {
            return mistake(row.at, "a task needs its equipment and its start");
        };
        let start = self.time(start, row.at)?;
        let end = match (self.cell(row, 2), self.cell(row, 3)) {
            (Some(end), _) => self.time(end, row.at)?,
            (None, Some(duration)) => start + Self::span(duration, row.at)?,
            (None, None) => return mistake(row.at, "a task needs its end or its duration"),
        };
        let text = |column| self.cell(row, column).map_or(String::new(), |it| it.0.to_owned());
        let place = Diagnostic { file: source.name.clone(), line: row.at.line, ..Diagnostic::default() };
        Ok(Task { equipment: equipment.into(), state: text(4), label: text(5), hours: [start, end], place })
    }
}

fn tasks(source: &Source, origin: f64, builder: &mut ModelBuilder) -> Parsed<Vec<Task>> {
    let sheet = Sheet::parse(source)?;
    let is_header = |row: &Row| {
        matches!(columns(row), [Some(_), Some(_), Some(_), ..] | [Some(_), Some(_), _, Some(_), ..])
    };
    let Some(place) = sheet.rows.iter().take(Sheet::HEAD).position(is_header) else {
        return mistake(
            sheet.start,
            "a schedule needs a header with the columns `equipment`, `start`, and `end` or `duration`",
        );
    };
    let header = &sheet.rows[place];
    let (mut table, mut tasks) = (Table { columns: columns(header), origin, unzoned: None }, Vec::new());
    for row in sheet.rows[place + 1..].iter().filter(|it| it.cells != header.cells) {
        row.fits(header)
            .and_then(|()| table.task(row, source))
            .map_or_else(|it| it.report(builder), |it| tasks.push(it));
    }
    if let Some(at) = table.unzoned {
        builder.warn(at, "times that have no offset, such as +01:00, are taken as UTC");
    }
    Ok(tasks)
}

/// With the warnings. `origin` is in hours since 1970.
pub fn read(file: &File<'_>, origin: f64) -> Result<(Vec<Task>, Vec<Diagnostic>)> {
    let mut builder = ModelBuilder::default();
    let file = File { format: Some(Format::Csv), ..*file };
    let sources: Vec<Source> = Source::open(&file, Ok(file.content), &mut builder).into_iter().collect();
    let found =
        sources.first().map(|it| tasks(it, origin, &mut builder).map_err(|it| it.report(&mut builder)));
    match builder.fail_on_errors() {
        Err(Error::InvalidModel(mut errors)) => {
            source::add_excerpts(&sources, &mut errors);
            source::name_foreign(&sources, &mut errors);
            Err(Error::InvalidModel(errors))
        }
        outcome => {
            outcome.map(|()| (found.and_then(|it| it.ok()).unwrap_or_default(), builder.take_warnings()))
        }
    }
}

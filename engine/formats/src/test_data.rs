//! A table with a row for each record of tests. The rows of one name add up.

use foldhash::HashMap;
use ninefold_core::Result;
use ninefold_core::model::{Evidence, History, ModelBuilder, Position};
use ninefold_core::text::{list, quote};
use unicode_normalization::UnicodeNormalization;

use crate::heading::{self, Suffix};
use crate::notation::Notation;
use crate::number::{self, narrow};
use crate::sheet::{Row, Sheet};
use crate::source::Source;
use crate::units::{self, Dimension, Unit};
use crate::{Mistake, Parsed, mistake};

/// The names of each column, in the order of [`Columns`].
const COLUMNS: [&[&str]; 5] = [
    &["component", "name"],
    &["passed", "passes", "successes"],
    &["failed", "failures"],
    &["tests", "trials", "demands"],
    &["time", "hours", "test_time"],
];
/// These count only where the table cannot be read without them.
const SYNONYMS: [&[&str]; 5] = [
    &["componentname", "componentid", "tag", "item", "part", "equipment"],
    &["pass", "success", "testspassed"],
    &["fail", "fails", "failure", "testsfailed"],
    &["tested", "totaltests"],
    &[
        "test_time",
        "operating_time",
        "running_time",
        "total_time",
        "exposure_time",
        "exposure",
        "duration",
        "time",
    ],
];
/// These name the time only with a unit after them, as in `Operating hours`.
const BEFORE_UNIT: [&str; 5] = ["test", "operating", "running", "total", ""];
const TIME: usize = 4;

/// Where the name, the passes, the failures, the number of tests and the time are.
type Columns = [Option<usize>; 5];
/// The column of [`Columns`] that a heading names.
type Vocabulary = fn(&str) -> Option<usize>;

pub(crate) fn read(source: &Source, builder: &mut ModelBuilder) -> Result<()> {
    let outcome = Sheet::parse(source).and_then(|sheet| {
        let suffice = add(&sheet, by_name, &mut ModelBuilder::default()).is_ok();
        add(&sheet, if suffice { by_name } else { by_synonym }, builder)
    });
    outcome.unwrap_or_else(|it| it.report(builder));
    builder.proceed()
}

/// Whether the sheet has a header with a name and two kinds of number.
pub(crate) fn is_in(sheet: &Sheet) -> bool {
    let mut headers = sheet.rows.iter().take(Sheet::HEAD).map(|row| columns(row, by_synonym));
    headers.any(|it| it[0].is_some() && it.iter().flatten().count() > 2)
}

fn by_name(heading: &str) -> Option<usize> {
    let key = crate::sheet::key(heading);
    COLUMNS.iter().position(|names| names.contains(&key.as_str()))
}

fn by_synonym(heading: &str) -> Option<usize> {
    let letters = heading::letters(heading);
    let counted = ["numberof", "noof", "num"].iter().find_map(|it| letters.strip_prefix(it));
    let counted = counted.or(letters.strip_suffix("count")).unwrap_or(&letters);
    let column = (0..TIME).find(|&it| COLUMNS[it].contains(&counted) || SYNONYMS[it].contains(&counted));
    column.or(time_suffix(heading).map(|_| TIME))
}

/// What follows the name of a time.
fn time_suffix(heading: &str) -> Option<Suffix> {
    let text = narrow(heading).to_lowercase();
    let suffix = |name: &&str| Some(Suffix::parse(heading::after(&text, name)?, Dimension::Time));
    let named = SYNONYMS[TIME].iter().find_map(suffix).filter(|it| !matches!(it, Suffix::Words));
    // "Tests" is no time in seconds.
    let is_spelled_out = |it: &Suffix| {
        matches!(it, Suffix::Unit(_)) && ["hour", "hrs", "day", "year"].iter().any(|it| text.contains(it))
    };
    named.or_else(|| BEFORE_UNIT.iter().filter_map(suffix).find(is_spelled_out))
}

fn columns(row: &Row, vocabulary: Vocabulary) -> Columns {
    let named: Vec<_> = row.cells.iter().map(|cell| vocabulary(cell)).collect();
    std::array::from_fn(|column| named.iter().position(|&it| it == Some(column)))
}

/// The unit of the time column, whose heading may have gained one from a row of units.
fn time_unit(header: &Row, names: &[String], column: usize) -> Parsed<Option<Unit>> {
    let name = &names[column];
    match time_suffix(name) {
        // Under a bare `hours`, each cell may have a unit of its own.
        _ if by_name(name).is_some() => Ok(None),
        Some(Suffix::Nothing) => Ok(None),
        Some(Suffix::Unit(unit)) => Ok(Some(unit)),
        Some(Suffix::Wrong(cause)) => mistake(header.at, format!("{}: {cause}", quote(name))),
        _ => mistake(header.at, format!("{} has more than one unit", quote(name))),
    }
}

fn add(sheet: &Sheet, vocabulary: Vocabulary, builder: &mut ModelBuilder) -> Parsed<()> {
    let is_header = |it: &Columns| it[0].is_some() && it.iter().flatten().count() > 1;
    let mut headers = sheet.rows.iter().map(|row| columns(row, vocabulary)).enumerate();
    let Some((place, columns)) = headers.find(|it| is_header(&it.1)) else {
        return mistake(sheet.start, "test data needs a header such as component,passed,failed,time");
    };
    let (header, names, rows) = sheet.table(place, columns[0].as_slice());
    let mut ignored = Vec::new();
    for (_, name) in header.cells.iter().enumerate().filter(|it| !columns.contains(&Some(it.0))) {
        if vocabulary(name).is_some() {
            return mistake(header.at, format!("the column {} says again what another says", quote(name)));
        }
        ignored.extend(Some(name.as_str()).filter(|it| !it.is_empty()));
    }
    let unit = columns[TIME].map_or(Ok(None), |column| time_unit(header, &names, column))?;
    let notation = sheet.notation(&rows, |column| columns[1..].contains(&Some(column)), builder);
    let (mut bodies, mut index) = (Vec::<(Evidence, Position)>::new(), HashMap::default());
    for row in rows {
        row.fits(header)?;
        let [Some(name), numbers @ ..] = columns.map(|column| row.cell(column?)) else {
            return mistake(row.at, "this row names no component");
        };
        let unread = if ignored.is_empty() {
            String::new()
        } else {
            format!(" (not read: {})", list(ignored.clone()))
        };
        let wrong = |cause| Mistake { at: row.at, cause: format!("{}: {cause}{unread}", quote(name)) };
        let history = record(&notation, unit, numbers).and_then(History::check).map_err(wrong)?;
        match *index.entry(name.nfc().collect::<String>()).or_insert(bodies.len()) {
            new if new == bodies.len() => {
                bodies.push((Evidence { name: name.into(), history, prior: None }, row.at))
            }
            old => bodies[old].0.history = bodies[old].0.history.plus(history).map_err(wrong)?,
        }
    }
    if bodies.is_empty() {
        return mistake(header.at, "there is no test data below this header");
    }
    if !ignored.is_empty() {
        builder.warn(header.at, format!("these columns are not read: {}", list(ignored)));
    }
    bodies.into_iter().for_each(|(evidence, at)| builder.add_evidence(evidence, at));
    Ok(())
}

fn record(
    notation: &Notation,
    unit: Option<Unit>,
    [passed, failed, tests, time]: [Option<&str>; 4],
) -> std::result::Result<History, String> {
    let [passed, failed, tests] =
        [passed, failed, tests].map(|it| it.map(|it| count(notation, it)).transpose());
    match (passed?, failed?, tests?, time) {
        (None, Some(failures), None, Some(time)) => Ok(History::Timed {
            failures,
            hours: units::measure(&notation.number(time)?, Dimension::Time, unit)?,
        }),
        (Some(_), .., Some(_)) | (.., Some(_), Some(_)) => {
            Err("give a number of passes or tests, or a time, but not both".into())
        }
        (None, Some(_), None, None) => {
            Err("there is a number of failures, but no test time and no number of passes".into())
        }
        (Some(passed), Some(failed), Some(tests), _) if passed + failed != tests => {
            Err(format!("{passed} passes and {failed} failures do not make {tests} tests"))
        }
        (Some(passed), Some(failed), ..) => Ok(History::PassFail { passed, failed }),
        (Some(passed), None, Some(tests), _) => Ok(History::PassFail { passed, failed: tests - passed }),
        (None, Some(failed), Some(tests), _) => Ok(History::PassFail { passed: tests - failed, failed }),
        // An empty cell may be a count that nobody has entered yet.
        (_, None, ..) => Err("the number of failures is missing; write 0 if there were none".into()),
    }
}

fn count(notation: &Notation, cell: &str) -> std::result::Result<f64, String> {
    if !notation.has_thousands()
        && narrow(cell)
            .rsplit_once(['.', ','])
            .is_some_and(|(_, rest)| rest.len() == 3 && rest.bytes().all(|it| it.is_ascii_digit()))
    {
        return Err(format!("the count {} is ambiguous: write it with no separators", quote(cell)));
    }
    number::parse(&notation.number(cell)?).map_err(|_| format!("{} is not a count", quote(cell)))
}

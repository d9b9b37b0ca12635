//! A table with a row for each record of tests. The rows of one name add up.

use foldhash::HashMap;
use ninefold_core::Result;
use ninefold_core::model::{Evidence, History, ModelBuilder, Position};
use ninefold_core::text::{list, quote};
use unicode_normalization::UnicodeNormalization;

use crate::sheet::{Row, Sheet};
use crate::source::Source;
use crate::{Mistake, Parsed, mistake, units};

/// The spellings of each column, in the order of [`Columns`].
const COLUMNS: [&[&str]; 5] = [
    &["component", "name"],
    &["passed", "passes", "successes"],
    &["failed", "failures"],
    &["tests", "trials", "demands"],
    &["time", "hours", "test_time"],
];

/// Where the name, the passes, the failures, the number of tests and the time are.
type Columns = [Option<usize>; 5];

pub(crate) fn read(source: &Source, builder: &mut ModelBuilder) -> Result<()> {
    Sheet::parse(source).and_then(|sheet| add(&sheet, builder)).unwrap_or_else(|it| it.report(builder));
    builder.proceed()
}

fn columns(row: &Row) -> Columns {
    let keys = row.keys();
    COLUMNS.map(|spellings| keys.iter().position(|key| spellings.contains(&key.as_str())))
}

fn add(sheet: &Sheet, builder: &mut ModelBuilder) -> Parsed<()> {
    let mut rows = sheet.rows.iter();
    let is_header = |it: &Columns| it[0].is_some() && it.iter().flatten().count() > 1;
    let Some((header, columns)) = rows.by_ref().map(|row| (row, columns(row))).find(|it| is_header(&it.1))
    else {
        return mistake(sheet.start, "test data needs a header such as component,passed,failed,time");
    };
    let mut ignored = Vec::new();
    for (column, key) in header.keys().iter().enumerate().filter(|it| !columns.contains(&Some(it.0))) {
        if COLUMNS.concat().contains(&key.as_str()) {
            return mistake(header.at, format!("the column {} says again what another says", quote(key)));
        }
        ignored.extend(Some(header.cells[column].as_str()).filter(|it| !it.is_empty()));
    }
    let (mut bodies, mut index) = (Vec::<(Evidence, Position)>::new(), HashMap::default());
    for row in rows.filter(|row| row.cells != header.cells) {
        row.fits(header)?;
        let cell =
            |column: Option<usize>| row.cells.get(column?).map(String::as_str).filter(|it| !it.is_empty());
        let [Some(name), numbers @ ..] = columns.map(cell) else {
            return mistake(row.at, "this row names no component");
        };
        let unread = if ignored.is_empty() {
            String::new()
        } else {
            format!(" (not read: {})", list(ignored.clone()))
        };
        let wrong = |cause| Mistake { at: row.at, cause: format!("{}: {cause}{unread}", quote(name)) };
        let history = record(sheet, numbers).and_then(History::check).map_err(wrong)?;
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
    sheet: &Sheet,
    [passed, failed, tests, time]: [Option<&str>; 4],
) -> std::result::Result<History, String> {
    let [passed, failed, tests] = [passed, failed, tests].map(|it| it.map(|it| count(sheet, it)).transpose());
    match (passed?, failed?, tests?, time) {
        (None, Some(failures), None, Some(time)) => {
            Ok(History::Timed { failures, hours: units::hours(&sheet.number(time))? })
        }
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

fn count(sheet: &Sheet, cell: &str) -> std::result::Result<f64, String> {
    if cell
        .rsplit_once(['.', ','])
        .is_some_and(|(_, rest)| rest.len() == 3 && rest.bytes().all(|it| it.is_ascii_digit()))
    {
        return Err(format!("the count {} is ambiguous: write it with no separators", quote(cell)));
    }
    sheet.number(cell).parse().map_err(|_| format!("{} is not a count", quote(cell)))
}

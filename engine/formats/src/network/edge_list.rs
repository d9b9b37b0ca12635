//! A table with a row for each link.

use foldhash::HashMap;
use ninefold_core::model::ModelBuilder;
use ninefold_core::text::{list, quote};
use unicode_normalization::UnicodeNormalization;

use super::Drawing;
use super::attributes::{self, Attributes};
use super::column::Column;
use crate::heading::letters;
use crate::sheet::{Row, Sheet};
use crate::{Mistake, Options, Parsed, mistake};

/// A header with one of these pairs goes before any other.
const PLAIN_ENDS: [[&str; 2]; 4] =
    [["source", "target"], ["from", "to"], ["source", "destination"], ["node1", "node2"]];
/// Each pair may have a word for a node before or after it.
const ENDS: [[&str; 2]; 14] = [
    ["from", "to"],
    ["source", "target"],
    ["source", "destination"],
    ["source", "sink"],
    ["origin", "destination"],
    ["src", "dst"],
    ["src", "dest"],
    ["start", "end"],
    ["sending", "receiving"],
    ["u", "v"],
    ["f", "t"],
    ["1", "2"],
    ["a", "b"],
    ["i", "j"],
];
/// The pairs from here on mean nothing without such a word.
const FIRST_LETTER_PAIR: usize = 10;
const NODE_WORDS: [&str; 13] = [
    "substation",
    "station",
    "junction",
    "vertex",
    "router",
    "number",
    "node",
    "name",
    "site",
    "bus",
    "end",
    "id",
    "no",
];

fn plain_ends(row: &Row) -> Option<[usize; 2]> {
    let keys = row.keys();
    let column = |name: &str| keys.iter().position(|key| key == name);
    PLAIN_ENDS.into_iter().find_map(|[from, to]| Some([column(from)?, column(to)?]))
}

/// Such as `From Bus` and `To Bus`, or `Node A` and `Node B`.
fn other_ends(row: &Row) -> Option<[usize; 2]> {
    let names: Vec<String> = row.cells.iter().map(|cell| letters(cell)).collect();
    let is_node = |words: &str| {
        let mut rests =
            std::iter::successors(Some(words), |rest| NODE_WORDS.iter().find_map(|it| rest.strip_prefix(it)));
        rests.by_ref().take(3).any(str::is_empty)
    };
    let column = |name: String| names.iter().position(|it| *it == name);
    ENDS.into_iter().enumerate().find_map(|(pair, [from, to])| {
        let fits = |words: &&str| is_node(words) && (pair < FIRST_LETTER_PAIR || !words.is_empty());
        // A header has few such names, and a row of data could be made of them.
        let halves = names.iter().enumerate().filter_map(|(index, name)| {
            let other = name.strip_prefix(from).filter(fits).map(|words| format!("{to}{words}"));
            Some((
                index,
                other.or_else(|| name.strip_suffix(from).filter(fits).map(|words| format!("{words}{to}")))?,
            ))
        });
        halves.take(8).find_map(|(index, other)| Some([index, column(other)?]))
    })
}

/// The place of the header among the rows, and the columns of the two ends.
pub(super) fn header(sheet: &Sheet) -> Option<(usize, [usize; 2])> {
    let rows = || sheet.rows.iter().enumerate();
    let other = || rows().take(Sheet::HEAD).find_map(|(index, row)| Some((index, other_ends(row)?)));
    rows().find_map(|(index, row)| Some((index, plain_ends(row)?))).or_else(other)
}

pub(super) fn read(
    sheet: &Sheet,
    (place, ends): (usize, [usize; 2]),
    options: &Options,
    builder: &mut ModelBuilder,
) -> Parsed<Drawing> {
    let (header, names, rows) = sheet.table(place, &ends);
    let is_directed: Vec<bool> = header.keys().iter().map(|key| key == "directed").collect();
    let (mut columns, mut ignored) = (Vec::new(), Vec::new());
    for (index, name) in names.iter().enumerate() {
        let is_own = ends.contains(&index) || is_directed[index] || header.cells[index].is_empty();
        let column =
            if is_own { Column::Unread(None) } else { Column::named(name, options.purpose, header.at)? };
        match &column {
            Column::Unread(Some(warning)) => builder.warn(header.at, warning),
            Column::Unread(None) if !is_own => ignored.push(header.cells[index].as_str()),
            _ => {}
        }
        columns.push(column);
    }
    let mut drawing = Drawing::default();
    if !ignored.is_empty() {
        builder.warn(header.at, format!("these columns are not read: {}", list(ignored)));
    }
    let is_law = |index: usize| matches!(columns.get(index), Some(Column::Law { .. }));
    drawing.unread = list(
        (0..columns.len())
            .filter(|it| matches!(columns[*it], Column::Unread(_)) && !ends.contains(it) && !is_directed[*it])
            .map(|it| header.cells[it].as_str())
            .filter(|it| !it.is_empty()),
    );
    let notation = sheet.notation(&rows, is_law, builder);
    // An accent is the same in either of its Unicode forms, and a node keeps the form that comes first.
    let mut nodes = HashMap::default();
    for row in rows {
        row.fits(header)?;
        let (from, to) = match ends.map(|column| row.cell(column)) {
            [Some(from), Some(to)] => (from, to),
            _ if row.is_total() => {
                builder.warn(row.at, "this row of totals is not read");
                continue;
            }
            _ => return mistake(row.at, "a link needs both its ends"),
        };
        let (mut described, mut is_one_way) =
            (Attributes::new(row.at), options.network.is_directed.unwrap_or(false));
        for (index, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let in_column =
                |cause| Mistake { at: row.at, cause: format!("{}: {cause}", quote(&names[index])) };
            if is_directed[index] {
                is_one_way = attributes::flag(cell, row.at)?;
            }
            let text = if is_law(index) { notation.number(cell).map_err(in_column)? } else { cell.into() };
            described.set(&columns[index], &text, false, row.at).map_err(|it| in_column(it.cause))?;
        }
        let ends = [from, to].map(|name| match name.is_ascii() {
            true => drawing.node(name, row.at),
            false => {
                *nodes.entry(name.nfc().collect::<String>()).or_insert_with(|| drawing.node(name, row.at))
            }
        });
        drawing.link(ends, is_one_way, described);
    }
    if drawing.links.is_empty() {
        return mistake(header.at, "there is no link below this header");
    }
    match super::lookalike(&drawing.network) {
        Some((node, cause)) => mistake(drawing.nodes[node].at, cause),
        None => Ok(drawing),
    }
}

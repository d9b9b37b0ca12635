//! A table with a row for each link.

use ninefold_core::model::ModelBuilder;
use ninefold_core::text::list;

use super::attributes::{self, Attributes};
use super::{Drawing, NetworkOptions};
use crate::sheet::{Row, Sheet};
use crate::{Parsed, mistake};

const ENDS: [[&str; 2]; 4] =
    [["source", "target"], ["from", "to"], ["source", "destination"], ["node1", "node2"]];

/// The columns of the two ends, if this row is the header.
fn end_columns(row: &Row) -> Option<[usize; 2]> {
    let keys = row.keys();
    let column = |name: &str| keys.iter().position(|key| key == name);
    ENDS.into_iter().find_map(|[from, to]| Some([column(from)?, column(to)?]))
}

/// None if the sheet has no such header.
pub(super) fn read(
    sheet: &Sheet,
    options: &NetworkOptions,
    builder: &mut ModelBuilder,
) -> Parsed<Option<Drawing>> {
    let mut rows = sheet.rows.iter();
    let Some((header, ends)) = rows.find_map(|row| Some((row, end_columns(row)?))) else { return Ok(None) };
    let (keys, mut ignored) = (header.keys(), Vec::new());
    for (column, key) in
        keys.iter().enumerate().filter(|(column, key)| !ends.contains(column) && *key != "directed")
    {
        if !attributes::is_known(key, header.at)? && !key.is_empty() {
            ignored.push(header.cells[column].as_str());
        }
    }
    if !ignored.is_empty() {
        builder.warn(header.at, format!("these columns are not read: {}", list(ignored)));
    }
    let mut drawing = Drawing::default();
    // A long sheet may repeat its header.
    for row in rows.filter(|row| row.cells != header.cells) {
        row.fits(header)?;
        let [Some(from), Some(to)] = ends.map(|column| row.cells.get(column).filter(|cell| !cell.is_empty()))
        else {
            return mistake(row.at, "a link needs both its ends");
        };
        let (mut described, mut is_directed) =
            (Attributes::new(row.at), options.is_directed.unwrap_or(false));
        for (key, cell) in keys.iter().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()) {
            match key.as_str() {
                "directed" => is_directed = attributes::flag(cell, row.at)?,
                "label" => described.set(key, cell, row.at)?,
                _ => described.set(key, &sheet.number(cell), row.at)?,
            }
        }
        let ends = [drawing.node(from, row.at), drawing.node(to, row.at)];
        drawing.link(ends, is_directed, described);
    }
    match super::lookalike(&drawing.network) {
        Some((node, cause)) => mistake(drawing.nodes[node].at, cause),
        None => Ok(Some(drawing)),
    }
}

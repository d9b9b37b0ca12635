//! An adjacency matrix of 0 and 1, with the nodes' names along its top and its side, or with none.

use foldhash::HashMap;
use ninefold_core::text::quote;
use unicode_normalization::UnicodeNormalization;

use super::attributes::Attributes;
use super::{Drawing, NetworkOptions};
use crate::number::narrow;
use crate::sheet::{Row, Sheet};
use crate::{Parsed, mistake};

const NEITHER: &str = "this is no edge list, as no header has `source` and `target` or `from` and `to`, and no square adjacency matrix";

struct Layout<'a> {
    rows: &'a [Row],
    /// The column that holds the rows' names.
    side: Option<usize>,
    /// For each other column, the row of the same node.
    nodes: Vec<usize>,
}

fn entry(cell: &str) -> Option<f64> {
    narrow(cell).replace(',', ".").parse().ok()
}

fn is_entries(row: &Row) -> bool {
    row.cells.iter().all(|it| matches!(entry(it), Some(0.0 | 1.0)))
}

/// The columns may come in another order than the rows, and their names in another letter case.
fn named(sheet: &Sheet) -> Option<Layout<'_>> {
    let forms: [fn(&str) -> String; 3] =
        [str::to_owned, |it| it.nfc().collect(), |it| it.to_lowercase().nfc().collect()];
    (0..sheet.rows.len().min(Sheet::HEAD)).find_map(|place| {
        let (top, rows) = (&sheet.rows[place], &sheet.rows[place + 1..]);
        if rows.len() < 2 || !(rows.len()..=rows.len() + 1).contains(&top.cells.len()) || is_entries(top) {
            return None;
        }
        let with = |side: usize, form: fn(&str) -> String| {
            let names = rows.iter().enumerate().map(|(node, row)| Some((form(row.cell(side)?), node)));
            let mut unmatched = names.collect::<Option<HashMap<_, _>>>()?;
            let columns = (0..=rows.len()).filter(|&column| column != side);
            let nodes = columns.map(|it| unmatched.remove(&form(top.cell(it)?))).collect::<Option<_>>()?;
            Some(Layout { rows, side: Some(side), nodes })
        };
        [0, rows.len()].into_iter().find_map(|side| forms.into_iter().find_map(|form| with(side, form)))
    })
}

/// Whether the sheet is a matrix with names.
pub(super) fn is_in(sheet: &Sheet) -> bool {
    named(sheet).is_some()
}

fn unnamed(sheet: &Sheet) -> Parsed<Layout<'_>> {
    // A title has one cell.
    let rows = &sheet.rows[sheet.rows.iter().take_while(|row| row.cells.len() < 2).count()..];
    let Some(top) = rows.first() else { return mistake(sheet.start, NEITHER) };
    if top.cells.len() != rows.len() {
        let shape = format!("it has {} columns and {} rows", top.cells.len(), rows.len());
        return mistake(top.at, format!("{NEITHER}: {shape}"));
    }
    if !is_entries(top) {
        let stray = rows[1..].iter().zip(&top.cells[1..]).find(|(row, name)| row.cells[0] != **name);
        let Some((row, name)) = stray else { return mistake(top.at, "the matrix gives a node twice") };
        let names = format!("{} is in the place of {}", quote(&row.cells[0]), quote(name));
        return mistake(row.at, format!("{NEITHER}: its row {names}"));
    }
    Ok(Layout { rows, side: None, nodes: (0..rows.len()).collect() })
}

pub(super) fn read(sheet: &Sheet, options: &NetworkOptions) -> Parsed<Drawing> {
    let Layout { rows, side, nodes } = named(sheet).map_or_else(|| unnamed(sheet), Ok)?;
    let (mut drawing, mut links) = (Drawing::default(), Vec::new());
    for (from, row) in rows.iter().enumerate() {
        drawing.node(&side.map_or_else(|| (from + 1).to_string(), |it| row.cells[it].clone()), row.at);
        let cells = row.cells.iter().enumerate().filter(|it| Some(it.0) != side).map(|it| it.1);
        for (column, cell) in cells.enumerate() {
            match (nodes.get(column), entry(cell)) {
                (None, _) => {
                    return mistake(row.at, format!("this row has more than {} columns", nodes.len()));
                }
                _ if cell.is_empty() => {}
                (_, Some(0.0)) => {}
                (Some(&to), Some(1.0)) => links.push([from, to]),
                _ => {
                    let cause = format!("a matrix holds 0 or 1, not {}", quote(cell));
                    return mistake(row.at, cause + "; give probabilities in an edge list");
                }
            }
        }
    }
    links.sort_unstable();
    let one_way = links.iter().find(|&&[from, to]| links.binary_search(&[to, from]).is_err());
    let is_directed = match (options.is_directed, one_way) {
        (Some(stated), _) => stated,
        (None, None) => false,
        (None, Some(_)) => {
            let top = &sheet.rows[sheet.rows.len() - rows.len() - usize::from(side.is_some())];
            let cause =
                "the matrix is not symmetric, so it has two readings; pass --directed or --undirected";
            return mistake(top.at, cause);
        }
    };
    for &[from, to] in &links {
        if is_directed || from < to || links.binary_search(&[to, from]).is_err() {
            drawing.link([from, to], is_directed, Attributes::new(rows[from].at));
        }
    }
    Ok(drawing)
}

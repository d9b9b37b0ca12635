//! An adjacency matrix of 0 and 1, with the nodes' names along its top and its side, or with none.

use ninefold_core::text::quote;

use super::attributes::Attributes;
use super::{Drawing, NetworkOptions};
use crate::sheet::{Row, Sheet};
use crate::{Parsed, mistake};

const NEITHER: &str = "this is no edge list, as no header has `source` and `target` or `from` and `to`, and no square adjacency matrix";

pub(super) fn read(sheet: &Sheet, options: &NetworkOptions) -> Parsed<Drawing> {
    // A title has one cell.
    let rows = &sheet.rows[sheet.rows.iter().take_while(|row| row.cells.len() < 2).count()..];
    let Some((top, below)) = rows.split_first().filter(|(top, _)| top.cells.len() == rows.len()) else {
        return mistake(rows.first().map_or(sheet.start, |row| row.at), NEITHER);
    };
    let is_named = top.cells.iter().any(|cell| !matches!(cell.as_str(), "0" | "1"));
    let (names, rows): (Vec<String>, &[Row]) = match is_named {
        true => (top.cells[1..].to_vec(), below),
        false => ((1..=rows.len()).map(|number| number.to_string()).collect(), rows),
    };
    let (mut drawing, mut links) = (Drawing::default(), Vec::new());
    for (from, (row, name)) in rows.iter().zip(&names).enumerate() {
        if is_named && row.cells[0] != *name {
            return mistake(
                row.at,
                format!("{NEITHER}: its row {} is in the place of {}", quote(&row.cells[0]), quote(name)),
            );
        }
        if drawing.node(name, row.at) != from {
            return mistake(row.at, format!("the node {} is given twice", quote(name)));
        }
        for (to, cell) in row.cells[usize::from(is_named)..].iter().enumerate() {
            match sheet.number(cell).parse::<f64>() {
                _ if to >= names.len() => {
                    return mistake(row.at, format!("this row has more than {} columns", names.len()));
                }
                _ if cell.is_empty() => {}
                Ok(0.0) => {}
                Ok(1.0) => links.push([from, to]),
                _ => {
                    return mistake(
                        row.at,
                        format!(
                            "a matrix holds 0 or 1, not {}; give probabilities in an edge list",
                            quote(cell)
                        ),
                    );
                }
            }
        }
    }
    let is_symmetric = links.iter().all(|&[from, to]| links.binary_search(&[to, from]).is_ok());
    let is_directed = match options.is_directed {
        Some(stated) => stated,
        None if is_symmetric => false,
        None => {
            return mistake(
                top.at,
                "the matrix is not symmetric, so it has two readings; pass --directed or --undirected",
            );
        }
    };
    for &[from, to] in &links {
        if is_directed || from < to || links.binary_search(&[to, from]).is_err() {
            drawing.link([from, to], is_directed, Attributes::new(rows[from].at));
        }
    }
    Ok(drawing)
}

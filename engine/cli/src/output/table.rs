//! Aligned text.

use console::{Alignment, measure_text_width, pad_str};

const LINE_WIDTH: usize = 100;

pub(super) fn table<Row: AsRef<[String]>>(rows: &[Row]) -> String {
    let columns = rows.iter().map(|row| row.as_ref().len()).max().unwrap_or(0);
    let width = |column| {
        rows.iter().filter_map(|row| row.as_ref().get(column)).map(|it: &String| measure_text_width(it)).max()
    };
    let widths: Vec<usize> = (0..columns).filter_map(width).collect();
    let line = |row: &Row| {
        let cells = row
            .as_ref()
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| pad_str(cell, width, Alignment::Left, None));
        format!("{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

pub(super) fn heading(titles: &[&str]) -> Vec<String> {
    titles.iter().map(|&title| title.to_owned()).collect()
}

/// A title, and named facts below it. Empty facts are left out.
pub(super) fn card(title: &str, facts: &[(&str, String)]) -> String {
    let facts = facts.iter().filter(|(_, fact)| !fact.is_empty());
    let rows: Vec<_> = facts.map(|(name, fact)| [format!("  {name}"), fact.clone()]).collect();
    format!("{title}\n{}", table(&rows))
}

/// In lines that fit a terminal, of which all but the first are indented further.
pub(super) fn wrapped(text: &str, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if measure_text_width(line) + measure_text_width(word) < LINE_WIDTH => {
                line.extend([" ", word]);
            }
            Some(_) => lines.push(format!("{:indent$}  {word}", "")),
            None => lines.push(format!("{:indent$}{word}", "")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

/// "name: label", or the name alone.
pub(super) fn labelled(name: &str, label: &str) -> String {
    if label.is_empty() { name.to_owned() } else { format!("{name}: {label}") }
}

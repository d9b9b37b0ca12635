//! A decoded file, and places in it.

use std::borrow::Cow;

use ninefold_core::Diagnostic;
use ninefold_core::model::{ModelBuilder, Position};

use crate::decode::decode;
use crate::{File, Format};

/// Characters shown on each side of a place in a long line.
const EXCERPT_REACH: usize = 60;
const LONGEST_NAME: usize = 300;

pub(crate) struct Source<'a> {
    pub(crate) name: String,
    pub(crate) text: Cow<'a, str>,
    pub(crate) format: Format,
    /// Whether its code page had to be guessed.
    is_guessed: bool,
    file: u32,
    line_starts: Vec<u32>,
}

impl<'a> Source<'a> {
    /// Tells the builder why, when the file is no text or is empty.
    pub(crate) fn open(file: &File<'a>, builder: &mut ModelBuilder) -> Option<Self> {
        let name = shown_name(file.name);
        let number = builder.add_file(&name);
        let line = |line| Position { file: number, line, column: 0 };
        let decoded = decode(file.content).map_err(|(at, cause)| builder.error(line(at), cause)).ok()?;
        if let Some(at) = decoded.guessed_at {
            builder.warn(line(at), "this is not UTF-8, so the file was read as Windows-1252");
        }
        let text = decoded.text;
        if text.trim_start().is_empty() {
            builder.error(line(1), "the file is empty");
            return None;
        }
        let line_starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        let format = file.format.unwrap_or_else(|| detect(file.name, &text));
        Some(Self { name, text, format, is_guessed: decoded.guessed_at.is_some(), file: number, line_starts })
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len()) as u32;
        let line = self.line_starts.partition_point(|&start| start <= offset);
        Position { file: self.file, line: line as u32, column: offset - self.line_starts[line - 1] + 1 }
    }

    /// For parsers that count columns in characters.
    pub(crate) fn position_of_character(&self, line: u32, column: u32) -> Position {
        let before = self.line(line).chars().take(column.saturating_sub(1) as usize);
        Position { file: self.file, line, column: before.map(char::len_utf8).sum::<usize>() as u32 + 1 }
    }

    fn line(&self, line: u32) -> &str {
        let start = self.line_starts.get((line as usize).wrapping_sub(1));
        start.and_then(|&start| self.text[start as usize..].lines().next()).unwrap_or_default()
    }

    fn add_excerpt(&self, diagnostic: &mut Diagnostic) {
        let line = self.line(diagnostic.line);
        let column = line.char_indices().take_while(|(at, _)| *at + 1 < diagnostic.column as usize).count();
        let indent = line.chars().take(column).take_while(|it| it.is_whitespace()).count();
        let skipped = column.saturating_sub(EXCERPT_REACH).max(indent);
        let shown = line.chars().skip(skipped).take(2 * EXCERPT_REACH);
        diagnostic.excerpt = shown.map(|it| if it.is_control() { ' ' } else { it }).collect();
        diagnostic.excerpt_column = (column - skipped) as u32 + 1;
        diagnostic.column = column as u32 + 1;
    }
}

/// Quotes the line of each diagnostic, and turns its column from bytes to characters.
pub(crate) fn add_excerpts(sources: &[Source], diagnostics: &mut [Diagnostic]) {
    for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.column > 0) {
        let mut named = sources.iter().filter(|source| source.name == diagnostic.file);
        if let (Some(source), None) = (named.next(), named.next()) {
            source.add_excerpt(diagnostic);
        }
    }
}

/// A wrong guess at a code page can be the real cause of any mistake, and warnings are lost with the model.
pub(crate) fn add_guesses(sources: &[Source], errors: &mut [Diagnostic]) {
    for source in sources.iter().filter(|source| source.is_guessed) {
        if let Some(first) = errors.iter_mut().find(|error| error.file == source.name) {
            first.message +=
                " (the file is not UTF-8, and was read as Windows-1252; if that is wrong, save it as UTF-8)";
        }
    }
}

fn shown_name(name: &str) -> String {
    let tail = name.chars().skip(name.chars().count().saturating_sub(LONGEST_NAME));
    let shown: String =
        tail.map(|it| if it.is_control() { char::REPLACEMENT_CHARACTER } else { it }).collect();
    if shown.is_empty() { "(unnamed file)".into() } else { shown }
}

/// A table is known by its name. For the others, the name only decides whose errors a broken file gets.
fn detect(name: &str, text: &str) -> Format {
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
    match (text.trim_start().chars().next(), extension.as_deref()) {
        (Some('<'), _) if !text.contains("<opsa-mef") && text.contains("<graphml") => Format::GraphMl,
        (_, Some("graphml")) => Format::GraphMl,
        (_, Some("csv" | "tsv")) => Format::Csv,
        (Some('<'), _) => Format::OpenPsa,
        (Some('{'), _) | (_, Some("json")) => Format::Json,
        (_, Some("xml" | "opsa")) => Format::OpenPsa,
        _ => Format::Toml,
    }
}

//! A decoded file, and places in it.

use std::borrow::Cow;

use foldhash::HashMap;
use ninefold_core::Diagnostic;
use ninefold_core::model::{ModelBuilder, Position};

use crate::decode::decode;
use crate::sheet::Sheet;
use crate::{File, Format, foreign, galileo, gzip, network, open_psa, saphire, test_data};

/// Characters shown on each side of a place in a long line.
const EXCERPT_REACH: usize = 60;
const LONGEST_NAME: usize = 300;

pub(crate) struct Source<'a> {
    pub(crate) name: String,
    pub(crate) text: Cow<'a, str>,
    pub(crate) format: Format,
    /// Whether its code page had to be guessed.
    is_guessed: bool,
    is_packed: bool,
    file: u32,
    line_starts: Vec<u32>,
}

impl<'a> Source<'a> {
    /// `content` is the file's, unpacked. Tells the builder why, when the file is no text or is empty.
    pub(crate) fn open(
        file: &File,
        content: Result<&'a [u8], &String>,
        builder: &mut ModelBuilder,
    ) -> Option<Self> {
        let name = shown_name(file.name);
        let number = builder.add_file(&name);
        let line = |line| Position { file: number, line, column: 0 };
        let content = content.map_err(|cause| builder.error(line(1), cause)).ok()?;
        let named = |cause| foreign::by_signature(content).or(foreign::by_name(&name)).unwrap_or(cause);
        let decoded = decode(content).map_err(|(at, cause)| builder.error(line(at), named(cause))).ok()?;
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
        let (is_guessed, is_packed) = (decoded.guessed_at.is_some(), gzip::is_packed(file.content));
        let mut source =
            Self { name, text, format: Format::Toml, is_guessed, is_packed, file: number, line_starts };
        source.format = file.format.unwrap_or_else(|| detect(&source));
        Some(source)
    }

    /// The name that it has once it is unpacked.
    pub(crate) fn plain_name(&self) -> &str {
        match self.name.rsplit_once('.') {
            Some((stem, extension)) if self.is_packed && extension.eq_ignore_ascii_case("gz") => stem,
            _ => &self.name,
        }
    }

    /// The plain name, without its folders.
    pub(crate) fn file_name(&self) -> &str {
        self.plain_name().rsplit(['/', '\\']).next().unwrap_or_default()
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

/// One error that names the format takes the place of all that were found in such a file.
pub(crate) fn name_foreign(sources: &[Source], errors: &mut Vec<Diagnostic>) {
    for source in sources {
        let Some(first) = errors.iter().position(|error| error.file == source.name) else { continue };
        if let Some(cause) = foreign::by_text(source) {
            errors.retain(|error| error.file != source.name);
            errors.insert(first, Diagnostic { file: source.name.clone(), line: 1, ..Diagnostic::new(cause) });
        }
    }
}

/// A file that is given twice is read once. Two of one text under different names are two things, as two
/// networks are, and so are two in different folders where includes tell them apart.
pub(crate) fn without_repeats<'a>(sources: Vec<Source<'a>>, builder: &mut ModelBuilder) -> Vec<Source<'a>> {
    if sources.len() < 2 {
        return sources;
    }
    let is_xml = |source: &Source| source.format == Format::OpenPsa;
    let has_includes = sources.iter().any(|it| is_xml(it) && it.text.contains("include"));
    let mut seen = HashMap::default();
    let mut is_new = Vec::new();
    for source in &sources {
        let name = match has_includes && is_xml(source) {
            true => open_psa::normal_path(source.plain_name()),
            false => source.file_name().to_owned(),
        };
        is_new.push(seen.insert((name, &*source.text), source.format) != Some(source.format));
        if is_new.last() == Some(&false) {
            builder.warn(
                Position { column: 0, ..source.position(0) },
                "this file is given twice, and is read once",
            );
        }
    }
    drop(seen);
    sources.into_iter().zip(is_new).filter_map(|(source, is_new)| is_new.then_some(source)).collect()
}

fn shown_name(name: &str) -> String {
    let tail = name.chars().skip(name.chars().count().saturating_sub(LONGEST_NAME));
    let shown: String =
        tail.map(|it| if it.is_control() { char::REPLACEMENT_CHARACTER } else { it }).collect();
    if shown.is_empty() { "(unnamed file)".into() } else { shown }
}

/// The content decides where it can, and the name decides whose errors a broken file gets.
fn detect(source: &Source) -> Format {
    let text = &*source.text;
    let extension = source.file_name().rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
    let is_open_psa = || text.contains("<opsa-mef") || text.contains("<open-psa");
    match (text.trim_start().chars().next(), extension.as_deref()) {
        (Some('<'), _) if !is_open_psa() && text.contains("<graphml") => Format::GraphMl,
        (_, Some("graphml")) => Format::GraphMl,
        (_, Some("csv" | "tsv")) => table(source).unwrap_or(Format::Csv),
        (Some('<'), _) => Format::OpenPsa,
        (_, Some("jsinp")) => Format::Saphire,
        _ if saphire::is_in(text) => Format::Saphire,
        _ if galileo::is_in(text) => Format::Galileo,
        (Some('{'), _) | (_, Some("json")) => Format::Json,
        (_, Some("xml" | "opsa")) => Format::OpenPsa,
        (_, Some("toml")) => Format::Toml,
        (_, Some("dft")) if !galileo::may_be_toml(text) => table(source).unwrap_or(Format::Galileo),
        _ => {
            let first = text.lines().map(str::trim).find(|it| !it.is_empty() && !it.starts_with('#'));
            let may_be_toml = first.is_none_or(|it| it.starts_with('[') || it.contains('='));
            if may_be_toml { Format::Toml } else { table(source).unwrap_or(Format::Toml) }
        }
    }
}

fn table(source: &Source) -> Option<Format> {
    let sheet = Sheet::parse(source).ok()?;
    match network::is_in(&sheet) {
        true => Some(Format::Csv),
        false => test_data::is_in(&sheet).then_some(Format::TestData),
    }
}

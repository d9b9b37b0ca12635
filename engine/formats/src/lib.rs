//! Readers for model files. They work on bytes that the caller supplies, and open nothing themselves.

mod decode;
mod native;
mod network;
mod numbering;
mod open_psa;
mod sheet;
mod source;
mod test_data;
pub mod units;
mod xml;

use ninefold_core::model::{Model, ModelBuilder, Position};
use ninefold_core::{Cancel, Error, Result};

pub use network::NetworkOptions;
use source::Source;

/// The most bytes that one model's files may hold together.
pub const MAX_BYTES: usize = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Toml,
    Json,
    OpenPsa,
    GraphMl,
    /// An edge list or an adjacency matrix.
    Csv,
    /// A table of test results.
    TestData,
}

impl Format {
    fn is_network(self) -> bool {
        matches!(self, Self::GraphMl | Self::Csv)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    /// Shown in messages. It is never opened.
    pub name: &'a str,
    pub content: &'a [u8],
    /// None to tell from the name, or else from the content.
    pub format: Option<Format>,
}

/// Reads the files as one model. They may differ in format and refer to each other's names.
pub fn read(files: &[File<'_>], options: &NetworkOptions, cancel: &Cancel) -> Result<Model> {
    if files.is_empty() {
        return Err(Error::InvalidRequest("no model file was given".into()));
    }
    if files.iter().map(|file| file.content.len()).sum::<usize>() > MAX_BYTES {
        return Err(Error::OverBudget(format!("a model's files may hold at most {} MiB", MAX_BYTES >> 20)));
    }
    let mut builder = ModelBuilder::new(cancel.clone());
    let sources: Vec<Source> = files.iter().filter_map(|file| Source::open(file, &mut builder)).collect();
    let mut outcome = read_sources(&sources, options, builder);
    match &mut outcome {
        Ok(model) => source::add_excerpts(&sources, &mut model.warnings),
        Err(Error::InvalidModel(errors)) => {
            source::add_excerpts(&sources, errors);
            source::add_guesses(&sources, errors);
        }
        Err(_) => {}
    }
    outcome
}

/// The paths of the files that one includes by a relative name, for a caller that gathers them. A file that
/// cannot be read includes none.
pub fn includes(file: &File<'_>) -> Vec<String> {
    let source = Source::open(file, &mut ModelBuilder::default());
    let source = source.filter(|it| it.format == Format::OpenPsa && it.text.contains("include"));
    source.map(|source| open_psa::includes(&source)).unwrap_or_default()
}

/// Any text file, decoded as a model's files are. An error has its line.
pub fn text(content: &[u8]) -> std::result::Result<String, (usize, String)> {
    decode::decode(content).map(|it| it.text.into_owned()).map_err(|(line, cause)| (line as usize, cause))
}

fn read_sources(sources: &[Source], options: &NetworkOptions, mut builder: ModelBuilder) -> Result<Model> {
    builder.fail_on_errors()?;
    if *options != NetworkOptions::default() && !sources.iter().any(|source| source.format.is_network()) {
        let cause =
            "terminals and the other network options are for GraphML and CSV files, and none was given";
        return Err(Error::InvalidRequest(cause.into()));
    }
    for source in sources {
        match source.format {
            Format::Toml | Format::Json => native::read(source, &mut builder)?,
            Format::GraphMl | Format::Csv => network::read(source, options, &mut builder)?,
            Format::TestData => test_data::read(source, &mut builder)?,
            Format::OpenPsa => {}
        }
    }
    open_psa::read(sources, &mut builder)?;
    // A file that could not be read would make every name in it look undefined.
    builder.fail_on_errors()?;
    builder.finish()
}

/// A mistake in one definition. The reader reports it and goes on to the next.
#[derive(Debug)]
struct Mistake {
    at: Position,
    cause: String,
}

impl Mistake {
    fn report(self, builder: &mut ModelBuilder) {
        builder.error(self.at, self.cause);
    }
}

type Parsed<T> = std::result::Result<T, Mistake>;

fn mistake<T>(at: Position, cause: impl Into<String>) -> Parsed<T> {
    Err(Mistake { at, cause: cause.into() })
}

//! Readers for model files. They work on bytes that the caller supplies, and open nothing themselves.

mod decode;
mod foreign;
mod galileo;
mod gzip;
mod heading;
mod hint;
mod native;
mod network;
mod notation;
mod number;
mod numbering;
mod open_psa;
mod saphire;
pub mod schedule;
mod sheet;
mod source;
mod test_data;
pub mod units;
mod xml;

use ninefold_core::model::{Model, ModelBuilder, Position};
use ninefold_core::{Cancel, Error, Result};

use gzip::Unpacked;
pub use gzip::unpacked_size;
pub use network::NetworkOptions;
use source::Source;

/// The most bytes that one model's files may hold together, once they are unpacked.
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
    /// A dynamic fault tree.
    Galileo,
    /// A file that SAPHIRE writes for its solver.
    Saphire,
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

/// Why a model is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Use,
    /// To find its mistakes, so it may be data alone, with nothing to report on.
    Check,
    /// To get back a model that was stored by a version which passed over columns such as `Repair Time (h)`.
    RestoreWithoutSynonyms,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub network: NetworkOptions,
    /// Whether the units of Open-PSA's parameters are more than labels.
    pub applies_units: bool,
    pub purpose: Purpose,
}

/// Reads the files as one model. They may differ in format and refer to each other's names.
pub fn read(files: &[File<'_>], options: &Options, cancel: &Cancel) -> Result<Model> {
    if files.is_empty() {
        return Err(Error::InvalidRequest("no model file was given".into()));
    }
    let (mut contents, mut room) = (Vec::new(), MAX_BYTES);
    for file in files {
        contents.push(match gzip::unpack(file.content, room, cancel)? {
            Unpacked::Whole(bytes) => {
                room = room.saturating_sub(bytes.len());
                Ok(bytes)
            }
            Unpacked::Damaged(cause) => Err(cause),
            Unpacked::TooLarge => {
                let limit = MAX_BYTES >> 20;
                return Err(Error::OverBudget(format!(
                    "a model's files may hold at most {limit} MiB, unpacked"
                )));
            }
        });
    }
    let mut builder = ModelBuilder::new(cancel.clone());
    builder.may_be_data_alone = options.purpose == Purpose::Check;
    let opened =
        files.iter().zip(&contents).filter_map(|(file, it)| Source::open(file, it.as_deref(), &mut builder));
    let sources = source::without_repeats(opened.collect(), &mut builder);
    builder.has_parameters =
        sources.iter().any(|it| it.format == Format::OpenPsa && it.text.contains("define-parameter"));
    let mut outcome = read_sources(&sources, options, builder);
    match &mut outcome {
        Ok(model) => source::add_excerpts(&sources, &mut model.warnings),
        Err(Error::InvalidModel(errors)) => {
            source::add_excerpts(&sources, errors);
            source::add_guesses(&sources, errors);
            source::name_foreign(&sources, errors);
        }
        Err(_) => {}
    }
    outcome
}

/// The paths of the files that one includes or lists by a relative name, for a caller that gathers them. A file that
/// cannot be read includes none.
pub fn includes(file: &File<'_>) -> Vec<String> {
    let Ok(Unpacked::Whole(content)) = gzip::unpack(file.content, MAX_BYTES, &Cancel::default()) else {
        return Vec::new();
    };
    let source = Source::open(file, Ok(&content), &mut ModelBuilder::default());
    let may_include = |text: &str| text.contains("include") || text.contains("<scram");
    let source = source.filter(|it| it.format == Format::OpenPsa && may_include(&it.text));
    source.map(|source| open_psa::includes(&source)).unwrap_or_default()
}

/// Any text file, decoded as a model's files are. An error has its line.
pub fn text(content: &[u8]) -> std::result::Result<String, (usize, String)> {
    decode::decode(content).map(|it| it.text.into_owned()).map_err(|(line, cause)| (line as usize, cause))
}

fn read_sources(sources: &[Source], options: &Options, mut builder: ModelBuilder) -> Result<Model> {
    builder.fail_on_errors()?;
    if options.network != NetworkOptions::default() && !sources.iter().any(|it| it.format.is_network()) {
        // The file that was meant as the network may be in a format that is not read.
        for (source, cause) in sources.iter().filter_map(|it| Some((it, foreign::by_text(it)?))) {
            builder.error(source.position(0), cause);
        }
        builder.fail_on_errors()?;
        let cause =
            "terminals and the other network options are for GraphML and CSV files, and none was given";
        return Err(Error::InvalidRequest(cause.into()));
    }
    for source in sources {
        match source.format {
            Format::Toml | Format::Json => native::read(source, &mut builder)?,
            Format::GraphMl | Format::Csv => network::read(source, options, &mut builder)?,
            Format::TestData => test_data::read(source, &mut builder)?,
            Format::Galileo => galileo::read(source, &mut builder)?,
            Format::OpenPsa | Format::Saphire => {}
        }
    }
    saphire::read(sources, &mut builder)?;
    open_psa::read(sources, options.applies_units, &mut builder)?;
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

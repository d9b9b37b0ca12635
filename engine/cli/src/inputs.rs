//! Gathers a model's files. The engine is sent their bytes, and never a path to open.

use std::collections::{HashMap, HashSet, VecDeque};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use ninefold_server::MAX_BYTES;
use ninefold_server::proto::model_choice::Choice;
use ninefold_server::proto::model_source::Source;
use ninefold_server::proto::{
    File, FileFormat, Files, ModelChoice, ModelSource, Names, NetworkOptions, Terminals, terminals,
};

use crate::failure::{Failure, Result};
use crate::values;

/// The model that a question is about.
#[derive(Args)]
pub(crate) struct ModelArguments {
    /// The model's files (TOML, JSON, Open-PSA XML, SAPHIRE, Galileo, GraphML or CSV), or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "model")]
    files: Vec<PathBuf>,
    /// A model that is loaded in the engine at --server, by name or id
    #[arg(long, value_name = "NAME", conflicts_with = "files", requires = "server")]
    model: Option<String>,
    #[command(flatten)]
    supplements: Supplements,
}

/// What a model's files may leave open.
#[derive(Args)]
pub(crate) struct Supplements {
    /// Test results as CSV, with the columns component, passed, failed and time; may be repeated
    #[arg(long, value_name = "CSV")]
    data: Vec<PathBuf>,
    /// Convert Open-PSA parameters from their units, such as fit and years, which are otherwise only labels
    #[arg(long)]
    apply_units: bool,
    /// The nodes of a network file that must stay connected, by id or label, or all
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', help_heading = "Networks")]
    terminals: Vec<String>,
    /// For the links that have no law of their own
    #[arg(long, value_name = "Q", value_parser = values::fraction, help_heading = "Networks")]
    link_unavailability: Option<f64>,
    /// For the nodes that have no law of their own [default: they never fail]
    #[arg(long, value_name = "Q", value_parser = values::fraction, help_heading = "Networks")]
    node_unavailability: Option<f64>,
    /// Take the links as one-way, from source to target or from row to column
    #[arg(long, conflicts_with = "undirected", help_heading = "Networks")]
    directed: bool,
    /// Take the links as two-way
    #[arg(long, help_heading = "Networks")]
    undirected: bool,
}

impl Supplements {
    fn options(&self) -> NetworkOptions {
        let choice = match &self.terminals[..] {
            [] => None,
            [only] if only.eq_ignore_ascii_case("all") => Some(terminals::Choice::All(true)),
            parts => Some(terminals::Choice::Nodes(Names { names: node_names(parts) })),
        };
        NetworkOptions {
            terminals: choice.map(|choice| Terminals { choice: Some(choice) }),
            link_unavailability: self.link_unavailability,
            node_unavailability: self.node_unavailability,
            directed: (self.directed || self.undirected).then_some(self.directed),
        }
    }
}

/// A comma within brackets is part of a name, as in the `(0, 1)` of a grid that networkx made.
fn node_names(parts: &[String]) -> Vec<String> {
    let is_open = |name: &str| name.matches('(').count() > name.matches(')').count();
    let mut names: Vec<String> = Vec::new();
    for part in parts {
        match names.last_mut().filter(|last| is_open(last)) {
            Some(last) => *last = format!("{last},{part}"),
            None => names.push(part.clone()),
        }
    }
    let names = if names.iter().any(|it| is_open(it)) { parts } else { &names };
    names.iter().map(|it| it.trim().into()).collect()
}

impl ModelArguments {
    /// With a server, a lone argument that is no file and looks like none is a loaded model.
    pub(crate) fn choice(&self, has_server: bool) -> Result<ModelChoice> {
        let is_name = |path: &Path| !path.exists() && !path.to_string_lossy().contains(['.', '/', '\\']);
        let choice = match (&self.model, &self.files[..]) {
            (Some(name), _) => Choice::Loaded(name.clone()),
            (None, [only]) if has_server && only != Path::new("-") && is_name(only) => {
                Choice::Loaded(only.to_string_lossy().into())
            }
            (None, paths) => Choice::Source(source(paths, &self.supplements)?),
        };
        let is_supplemented = self.supplements.options() != NetworkOptions::default()
            || !self.supplements.data.is_empty()
            || self.supplements.apply_units;
        if matches!(choice, Choice::Loaded(_)) && is_supplemented {
            return Err(Failure::Usage(
                "a loaded model keeps the test data, units, terminals and probabilities that `ninefold load` gave it".into(),
            ));
        }
        Ok(ModelChoice { choice: Some(choice) })
    }
}

pub(crate) fn source(paths: &[PathBuf], supplements: &Supplements) -> Result<ModelSource> {
    let (mut files, mut room) = (Vec::new(), MAX_BYTES as u64);
    let data = supplements.data.iter().map(|path| (path.clone(), FileFormat::TestData));
    let untold = |path| (path, FileFormat::Unspecified);
    // A file that is reached by two paths goes under one, so that the engine knows it for the same.
    let mut firsts = HashMap::new();
    let first = |path: &PathBuf| match path.canonicalize() {
        Ok(real) => {
            firsts.entry((real, path.file_name().map(ToOwned::to_owned))).or_insert(path.clone()).clone()
        }
        Err(_) => path.clone(),
    };
    let mut waiting: VecDeque<_> = paths.iter().map(first).map(untold).chain(data).collect();
    let mut known: HashSet<PathBuf> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    while let Some((path, format)) = waiting.pop_front() {
        let name =
            if path == Path::new("-") { "(standard input)".into() } else { path.display().to_string() };
        let content =
            read(&path, room).map_err(|cause| Failure::Usage(format!("cannot read {name}: {cause}")))?;
        room -= content.len() as u64;
        // The engine reports one that is missing, at the line that asks for it.
        let included = ninefold_server::includes(&ninefold_server::File {
            name: &name,
            content: &content,
            format: None,
        });
        let is_new = |path: &PathBuf| path.is_file() && path.canonicalize().is_ok_and(|it| known.insert(it));
        let or_packed =
            |path: String| PathBuf::from(if Path::new(&path).exists() { path } else { path + ".gz" });
        waiting.extend(included.into_iter().map(or_packed).filter(is_new).map(untold));
        files.push(File { name, content: content.into(), format: format.into() });
    }
    let files = Files { files, network: Some(supplements.options()), apply_units: supplements.apply_units };
    Ok(ModelSource { source: Some(Source::Files(files)) })
}

/// A file that includes no other.
pub(crate) fn table(path: &Path) -> Result<File> {
    let name = path.display().to_string();
    let content = read(path, MAX_BYTES as u64)
        .map_err(|cause| Failure::Usage(format!("cannot read {name}: {cause}")))?;
    Ok(File { name, content: content.into(), format: FileFormat::Csv.into() })
}

fn read(path: &Path, room: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("a model's files may hold at most {} MiB", MAX_BYTES >> 20));
    let (input, length): (Box<dyn Read>, u64) = if path == Path::new("-") {
        (Box::new(io::stdin()), 0)
    } else {
        let file = std::fs::File::open(path)?;
        let length = file.metadata()?.len();
        (Box::new(file), length)
    };
    if length > room {
        return Err(too_large());
    }
    // A pipe has no length to check beforehand.
    let mut content = Vec::with_capacity(length as usize);
    if input.take(room + 1).read_to_end(&mut content)? as u64 > room { Err(too_large()) } else { Ok(content) }
}

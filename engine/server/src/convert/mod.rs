//! Between the wire's messages and the core's types.

pub(crate) mod assess;
pub(crate) mod bounds;
pub(crate) mod capacity;
pub(crate) mod changes;
pub(crate) mod curve;
mod dynamics;
mod estimate;
pub(crate) mod importance;
pub(crate) mod live;
mod message;
pub(crate) mod plan;
mod plant;
pub(crate) mod ram;
pub(crate) mod risk;
pub(crate) mod schedule;
pub(crate) mod sets;

use ninefold_core::model::{ElementId, Item, Kind, Model, Terminals, Total};
use ninefold_core::{Cancel, CompiledModel, MAX_OUTPUTS, Probability, Result};
use ninefold_formats::{File, Format, NetworkOptions, Options, Purpose};

pub(crate) use estimate::{Reporter, RunFields};

use crate::failure::invalid;
use crate::proto::model_source::Source;
use crate::proto::{self, FileFormat, ModelInfo, ModelSource, OutputInfo};

// These keep every response within the 4 MiB that clients take by default.
const LABEL_BYTES: usize = 400;
const DESCRIPTION_BYTES: usize = 1000;
const POLYNOMIAL_BYTES: usize = 256 << 10;

pub(crate) fn model(source: Option<ModelSource>, purpose: Purpose, cancel: &Cancel) -> Result<Model> {
    match source.and_then(|it| it.source) {
        Some(Source::Model(model)) => message::read(&model, cancel),
        Some(Source::Files(files)) => {
            let network = network_options(files.network.unwrap_or_default()).map_err(invalid)?;
            let options = Options { network, applies_units: files.apply_units, purpose };
            ninefold_formats::read(
                &files.files.iter().map(file).collect::<Result<Vec<_>>>()?,
                &options,
                cancel,
            )
        }
        None => Err(invalid("the request has neither files nor a model")),
    }
}

fn terminals(terminals: &proto::Terminals) -> std::result::Result<Terminals, String> {
    match &terminals.choice {
        Some(proto::terminals::Choice::Nodes(nodes)) => Ok(Terminals::Named(nodes.names.clone())),
        Some(proto::terminals::Choice::All(true)) => Ok(Terminals::All),
        _ => Err("the terminals are neither some nodes nor all".into()),
    }
}

fn network_options(options: proto::NetworkOptions) -> std::result::Result<NetworkOptions, String> {
    Ok(NetworkOptions {
        terminals: options.terminals.as_ref().map(terminals).transpose()?,
        link_probability: options.link_unavailability.map(Probability::of_failure).transpose()?,
        node_probability: options.node_unavailability.map(Probability::of_failure).transpose()?,
        is_directed: options.directed,
    })
}

fn file(file: &proto::File) -> Result<File<'_>> {
    let format = match FileFormat::try_from(file.format) {
        Ok(FileFormat::Unspecified) => None,
        Ok(FileFormat::Toml) => Some(Format::Toml),
        Ok(FileFormat::Json) => Some(Format::Json),
        Ok(FileFormat::OpenPsa) => Some(Format::OpenPsa),
        Ok(FileFormat::Graphml) => Some(Format::GraphMl),
        Ok(FileFormat::Csv) => Some(Format::Csv),
        Ok(FileFormat::TestData) => Some(Format::TestData),
        Ok(FileFormat::Galileo) => Some(Format::Galileo),
        Ok(FileFormat::Saphire) => Some(Format::Saphire),
        Err(_) => return Err(invalid(format!("this engine knows no file format {}", file.format))),
    };
    Ok(File { name: &file.name, content: &file.content, format })
}

pub(crate) fn info(compiled: &CompiledModel) -> ModelInfo {
    let model = compiled.model();
    let count = |kinds: &[Kind]| {
        let own = model.elements().filter(|it| kinds.contains(&it.1.definition.kind()));
        own.filter(|it| !model.is_phase(it.0)).count() as u32
    };
    let outputs = model.outputs().iter().zip(compiled.coherent_outputs()).take(MAX_OUTPUTS);
    let total = |(place, it): (usize, &Total)| OutputInfo {
        name: it.name.clone(),
        label: risk::total_label(model, place),
        coherent: false,
    };
    ModelInfo {
        id: model.fingerprint(),
        names: Vec::new(),
        title: shortened(&model.name, DESCRIPTION_BYTES),
        description: shortened(&model.description, DESCRIPTION_BYTES),
        mission_time_hours: model.mission_time,
        component_count: count(&[Kind::Component]),
        house_event_count: count(&[Kind::HouseEvent]),
        gate_count: count(&[Kind::Block, Kind::Fault]),
        output_count: model.outputs().len() as u32,
        outputs: outputs
            .map(|(&id, coherent)| OutputInfo {
                name: model.name_of(id).into(),
                label: label(model, id),
                coherent,
            })
            .collect(),
        totals: model.totals().iter().enumerate().map(total).collect(),
        initiator_count: model.items().filter(|it| matches!(it.1, Item::Initiator { .. })).count() as u32,
    }
}

/// A mean unavailability's interval, as that of the downtime in so many hours.
fn scaled(interval: ninefold_core::Interval, hours: f64) -> proto::Interval {
    proto::Interval { low: interval.low * hours, high: interval.high * hours }
}

pub(crate) fn label(model: &Model, id: ElementId) -> String {
    shortened(&model.element(id).label, LABEL_BYTES)
}

pub(crate) fn shortened(text: &str, bytes: usize) -> String {
    if text.len() <= bytes {
        return text.to_owned();
    }
    let end = (0..=bytes - '…'.len_utf8()).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
    format!("{}…", &text[..end])
}

impl From<&ninefold_core::Diagnostic> for proto::Diagnostic {
    fn from(diagnostic: &ninefold_core::Diagnostic) -> Self {
        let ninefold_core::Diagnostic { message, file, line, column, excerpt, excerpt_column } =
            diagnostic.clone();
        Self { message: shortened(&message, DESCRIPTION_BYTES), file, line, column, excerpt, excerpt_column }
    }
}

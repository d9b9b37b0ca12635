//! Loading, describing and forgetting models.

use std::sync::{Arc, OnceLock};

use ninefold_core::{Cancel, CompiledModel, Error};
use ninefold_formats::{Purpose, unpacked_size};
use prost::Message;

use super::Shared;
use crate::convert;
use crate::convert::changes::MAX_CHANGES;
use crate::failure::{Result, invalid};
use crate::proto::model_choice::Choice;
use crate::proto::*;
use crate::registry::{self, Entry, Loaded};
use crate::store::{Writer, seal};

const PAGE_SIZE: usize = 100;
const LISTED_OUTPUTS: usize = 10;

fn compile(source: Option<ModelSource>, purpose: Purpose, cancel: &Cancel) -> Result<Arc<Loaded>> {
    let compiled = CompiledModel::new(convert::model(source, purpose, cancel)?, cancel)?;
    let info = convert::info(&compiled);
    Ok(Arc::new(Loaded {
        id: info.id.clone(),
        compiled,
        info,
        monitor: OnceLock::new(),
        totals: OnceLock::new(),
    }))
}

/// A stored model keeps the meaning that it was loaded with, though more of its columns can now be read.
pub(super) fn restore(id: &str, source: ModelSource) -> Result<Arc<Loaded>> {
    let read = |purpose| compile(Some(source.clone()), purpose, &Cancel::default());
    match read(Purpose::Use) {
        Ok(model) if model.id == id => Ok(model),
        other => read(Purpose::RestoreWithoutSynonyms).ok().filter(|it| it.id == id).map_or(other, Ok),
    }
}

/// Reading a model takes many times its size for a moment.
fn memory_to_read(engine: &Shared, files: &[File], cancel: &Cancel) -> Result<usize> {
    let limit = engine.config.limits.request_bytes;
    let (mut room, mut memory) = (limit, 0);
    for file in files {
        let size = unpacked_size(&file.content, room, cancel)?;
        room = room.checked_sub(size).ok_or_else(|| {
            let limit = limit >> 20;
            Error::OverBudget(format!(
                "once unpacked, the files pass this engine's limit of {limit} MiB for a request"
            ))
        })?;
        let is_xml = file.content.trim_ascii_start().starts_with(b"<");
        let is_saphire =
            file.format() == FileFormat::Saphire || file.name.to_ascii_lowercase().ends_with(".jsinp");
        memory += size * if is_xml || is_saphire { 8 } else { 30 };
    }
    Ok(memory)
}

fn compile_within(
    engine: &Shared,
    source: Option<ModelSource>,
    purpose: Purpose,
    cancel: &Cancel,
) -> Result<Arc<Loaded>> {
    engine.check_memory(match source.as_ref().and_then(|it| it.source.as_ref()) {
        Some(model_source::Source::Files(it)) => memory_to_read(engine, &it.files, cancel)?,
        Some(model_source::Source::Model(it)) => 10 * it.encoded_len(),
        None => 0,
    })?;
    compile(source, purpose, cancel)
}

/// The model that a question is about, with its warnings. `hours` is the latest time that the question names.
pub(super) fn choose(
    engine: &Shared,
    choice: Option<ModelChoice>,
    hours: Option<f64>,
    cancel: &Cancel,
) -> Result<(Arc<Loaded>, Vec<Diagnostic>)> {
    let model = match choice.and_then(|it| it.choice) {
        Some(Choice::Loaded(key)) => engine.registry.get(&key)?.model,
        Some(Choice::Source(source)) => compile_within(engine, Some(source), Purpose::Use, cancel)?,
        None => return Err(invalid("the request has no model").into()),
    };
    let warnings = model.compiled.model().warnings_up_to(hours).iter().map(Diagnostic::from).collect();
    Ok((model, warnings))
}

pub(super) fn warnings(model: &Loaded) -> Vec<Diagnostic> {
    model.compiled.model().warnings.iter().map(Diagnostic::from).collect()
}

fn describe(entry: Entry) -> ModelInfo {
    ModelInfo { names: entry.names, ..entry.model.info.clone() }
}

pub(super) fn load(engine: &Shared, request: LoadModelRequest, cancel: &Cancel) -> Result<LoadModelResponse> {
    let name = Some(request.name.as_str()).filter(|name| !name.is_empty());
    name.map(registry::check_name).transpose()?;
    let (states, store) = (&engine.states, &engine.states.means.store);
    let sealed = request.source.as_ref().filter(|_| store.is_durable).map(seal);
    let model = compile_within(engine, request.source, Purpose::Use, cancel)?;
    let warnings = warnings(&model);
    let model = engine.registry.get(&model.id).map_or(model, |known| known.model);
    if name.and_then(|name| states.get(name)?.newest()).is_some() {
        // Beforehand, so that the old version is served meanwhile. The watchers are told if it fails.
        let _ = states.means.monitor(&model);
    }
    cancel.check()?;
    let mut dropped = Vec::new();
    let (entry, replaced) = engine.registry.insert(model, name, |model| {
        let keep = |writer: &Writer| {
            sealed.map_or(Ok(()), |source| writer.add_model(&model.id, name.is_none(), &source))
        };
        match name {
            Some(name) => states.bind(name, model, keep).map(|it| dropped = it),
            None => store.write(keep),
        }
    })?;
    tracing::info!(name, id = entry.model.id, "a model was loaded");
    Ok(LoadModelResponse {
        model: Some(describe(entry)),
        warnings,
        replaced_id: replaced.unwrap_or_default(),
        dropped_state_count: dropped.len() as u32,
        dropped_states: dropped.into_iter().take(MAX_CHANGES).collect(),
    })
}

pub(super) fn check(
    engine: &Shared,
    request: CheckModelRequest,
    cancel: &Cancel,
) -> Result<CheckModelResponse> {
    let model = compile_within(engine, request.source, Purpose::Check, cancel)?;
    Ok(CheckModelResponse { model: Some(model.info.clone()), warnings: warnings(&model) })
}

pub(super) fn get(engine: &Shared, request: &GetModelRequest) -> Result<GetModelResponse> {
    let entry = engine.registry.get(&request.model)?;
    Ok(GetModelResponse { warnings: warnings(&entry.model), model: Some(describe(entry)) })
}

pub(super) fn list(engine: &Shared, request: &ListModelsRequest) -> ListModelsResponse {
    let size =
        Some(request.page_size as usize).filter(|size| (1..PAGE_SIZE).contains(size)).unwrap_or(PAGE_SIZE);
    let entries = engine.registry.after(&request.page_token);
    let next_page_token =
        if entries.len() > size { entries[size - 1].model.id.clone() } else { String::new() };
    let mut models: Vec<ModelInfo> = entries.into_iter().take(size).map(describe).collect();
    models
        .iter_mut()
        .flat_map(|it| [&mut it.outputs, &mut it.totals])
        .for_each(|it| it.truncate(LISTED_OUTPUTS));
    ListModelsResponse { models, next_page_token }
}

pub(super) fn delete(engine: &Shared, request: &DeleteModelRequest) -> Result<DeleteModelResponse> {
    let (id, still_loaded) = engine.registry.remove(&request.model, |names, id| {
        engine.states.remove(names, |writer| id.map_or(Ok(()), |id| writer.remove_model(id)))
    })?;
    tracing::info!(model = request.model, "a model or its name was deleted");
    Ok(DeleteModelResponse { id, still_loaded })
}

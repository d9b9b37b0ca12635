//! Loading, describing and forgetting models.

use std::sync::Arc;

use ninefold_core::{Cancel, CompiledModel};

use super::Shared;
use crate::convert;
use crate::failure::{Result, invalid};
use crate::proto::model_choice::Choice;
use crate::proto::*;
use crate::registry::{self, Entry, Loaded};

const PAGE_SIZE: usize = 100;
const LISTED_OUTPUTS: usize = 10;

fn compile(source: Option<ModelSource>, cancel: &Cancel) -> Result<Arc<Loaded>> {
    let compiled = CompiledModel::new(convert::model(source, cancel)?, cancel)?;
    let info = convert::info(&compiled);
    Ok(Arc::new(Loaded { id: info.id.clone(), compiled, info }))
}

/// The model that a question is about, with its warnings if it came with the question.
pub(super) fn choose(
    engine: &Shared,
    choice: Option<ModelChoice>,
    cancel: &Cancel,
) -> Result<(Arc<Loaded>, Vec<Diagnostic>)> {
    match choice.and_then(|it| it.choice) {
        Some(Choice::Loaded(key)) => Ok((engine.registry.get(&key)?.model, Vec::new())),
        Some(Choice::Source(source)) => compile(Some(source), cancel).map(|it| (it.clone(), warnings(&it))),
        None => Err(invalid("the request has no model").into()),
    }
}

fn warnings(model: &Loaded) -> Vec<Diagnostic> {
    model.compiled.model().warnings.iter().map(Diagnostic::from).collect()
}

fn describe(entry: Entry) -> ModelInfo {
    ModelInfo { names: entry.names, ..entry.model.info.clone() }
}

pub(super) fn load(engine: &Shared, request: LoadModelRequest, cancel: &Cancel) -> Result<LoadModelResponse> {
    let name = Some(request.name.as_str()).filter(|name| !name.is_empty());
    name.map(registry::check_name).transpose()?;
    let model = compile(request.source, cancel)?;
    let warnings = warnings(&model);
    cancel.check()?;
    let (entry, replaced) = engine.registry.insert(model, name)?;
    Ok(LoadModelResponse {
        model: Some(describe(entry)),
        warnings,
        replaced_id: replaced.unwrap_or_default(),
    })
}

pub(super) fn check(request: CheckModelRequest, cancel: &Cancel) -> Result<CheckModelResponse> {
    let model = compile(request.source, cancel)?;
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
    models.iter_mut().for_each(|model| model.outputs.truncate(LISTED_OUTPUTS));
    ListModelsResponse { models, next_page_token }
}

pub(super) fn delete(engine: &Shared, request: &DeleteModelRequest) -> Result<DeleteModelResponse> {
    let (id, still_loaded) = engine.registry.remove(&request.model)?;
    Ok(DeleteModelResponse { id, still_loaded })
}

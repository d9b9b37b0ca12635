//! An engine in this process, with blocking calls.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use ninefold_server::{Config, Engine, Limits, VectorPath};
use tokio::runtime::Runtime;
use tokio_stream::{Stream, StreamExt};
use tonic::{Code, Request, Response, Status};
use tonic_types::StatusExt;

use super::models;

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());
pub(crate) static ENGINE: LazyLock<Engine> = LazyLock::new(|| engine(2, VectorPath::widest()));

pub(crate) fn engine(threads: usize, vector_path: VectorPath) -> Engine {
    let threads = NonZeroUsize::new(threads).unwrap();
    Engine::new(Config::new(threads, vector_path, Limits::default())).unwrap()
}

pub(crate) fn wait<T>(future: impl Future<Output = T>) -> T {
    RUNTIME.block_on(future)
}

pub(crate) fn unary<T>(call: impl Future<Output = Result<Response<T>, Status>>) -> Result<T, Status> {
    RUNTIME.block_on(call).map(Response::into_inner)
}

pub(crate) fn streamed<T, S: Stream<Item = Result<T, Status>>>(
    call: impl Future<Output = Result<Response<S>, Status>>,
) -> Result<Vec<T>, Status> {
    RUNTIME.block_on(async { call.await?.into_inner().collect().await })
}

/// The final update.
pub(crate) fn try_on(engine: &Engine, request: EstimateRequest) -> Result<Vec<Estimate>, Status> {
    let estimates = streamed(engine.estimate(Request::new(request)))?.pop().unwrap().estimates;
    assert!(!estimates.is_empty() && estimates.iter().all(|estimate| estimate.r#final));
    Ok(estimates)
}

#[track_caller]
pub(crate) fn estimates(request: EstimateRequest) -> Vec<Estimate> {
    try_on(&ENGINE, request).unwrap()
}

#[track_caller]
pub(crate) fn estimate(request: EstimateRequest) -> Estimate {
    let [only] = estimates(request).try_into().unwrap();
    only
}

pub(crate) fn check(source: ModelSource) -> Result<CheckModelResponse, Status> {
    unary(ENGINE.check_model(Request::new(CheckModelRequest { source: Some(source) })))
}

/// The first mistake in a model is on `line`, and its message has `cause` in it.
#[track_caller]
pub(crate) fn assert_mistake(source: ModelSource, line: u32, cause: &str) {
    let status = check(source).expect_err(cause);
    assert_refusal(&status, Code::InvalidArgument, "INVALID_MODEL", cause);
    let first = &ninefold_server::diagnostics_of(&status)[0];
    assert_eq!((first.line, first.file.is_empty()), (line, line == 0), "{first:?}");
}

#[track_caller]
pub(crate) fn assert_refusal(status: &Status, code: Code, reason: &str, cause: &str) {
    let info = status.get_details_error_info().unwrap_or_else(|| panic!("no reason in {status:?}"));
    assert_eq!((status.code(), info.reason.as_str()), (code, reason), "{}", status.message());
    assert!(status.message().contains(cause), "{:?} lacks {cause:?}", status.message());
}

/// The exact unavailability of a model's only output, at its mission time or at `hours`.
#[track_caller]
pub(crate) fn exact(model: &ModelSource, hours: impl Into<Option<f64>>) -> f64 {
    let estimate =
        estimate(EstimateRequest { time_hours: hours.into(), ..models::request(model, "exact", 0) });
    assert!(estimate.exact);
    estimate.unavailability
}

pub(crate) fn minimal_sets(request: MinimalSetsRequest) -> Result<Vec<MinimalSetsResponse>, Status> {
    streamed(ENGINE.minimal_sets(Request::new(request)))
}

pub(crate) fn bounds(request: BoundsRequest) -> Result<Vec<BoundsResponse>, Status> {
    streamed(ENGINE.bounds(Request::new(request)))
}

/// Each output's final ranking, whole.
pub(crate) fn rankings(
    request: ImportanceRequest,
) -> Result<Vec<(Estimate, Vec<ComponentImportance>)>, Status> {
    let mut rankings = Vec::new();
    for reply in streamed(ENGINE.importance(Request::new(request)))? {
        match reply.estimate.filter(|estimate| estimate.r#final) {
            Some(estimate) if reply.offset == 0 => rankings.push((estimate, reply.components)),
            Some(_) => rankings.last_mut().unwrap().1.extend(reply.components),
            None => {}
        }
    }
    Ok(rankings)
}

#[track_caller]
pub(crate) fn ranking(model: &ModelSource) -> Vec<ComponentImportance> {
    rankings(ImportanceRequest { model: models::sent(model), ..ImportanceRequest::default() })
        .unwrap()
        .remove(0)
        .1
}

/// Of the last output.
pub(crate) fn curve(request: CurveRequest) -> Result<(Vec<CurvePoint>, CurveSummary), Status> {
    let mut replies = streamed(ENGINE.curve(Request::new(request)))?;
    let summary = replies.pop().unwrap().summary.unwrap();
    Ok((
        replies.into_iter().flat_map(|reply| reply.points).filter(|it| it.output == summary.output).collect(),
        summary,
    ))
}

/// Each output's final update.
pub(crate) fn try_ram(request: RamRequest) -> Result<Vec<RamResponse>, Status> {
    Ok(streamed(ENGINE.ram(Request::new(request)))?.into_iter().filter(|it| it.r#final).collect())
}

#[track_caller]
pub(crate) fn ram(request: RamRequest) -> RamResponse {
    try_ram(request).unwrap().remove(0)
}

/// `changes` are as on the command line.
#[track_caller]
pub(crate) fn risk(model: &ModelSource, changes: &str) -> Vec<TotalRisk> {
    let request = RiskRequest {
        model: models::sent(model),
        changes: super::live::changes(changes),
        ..RiskRequest::default()
    };
    unary(ENGINE.risk(Request::new(request))).unwrap().totals
}

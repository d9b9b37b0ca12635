//! The streaming estimate.

use ninefold_core::{Question, Update};
use tokio::sync::watch;
use tokio_stream::StreamExt;

use super::call::{Call, Progress, Replies};
use super::models;
use crate::convert::Reporter;
use crate::failure::Result;
use crate::proto::{EstimateRequest, EstimateResponse};

pub(super) async fn start(call: Call, request: EstimateRequest) -> Result<Replies<EstimateResponse>> {
    let settings = call.settings(&request, request.max_nodes)?;
    let (reporter, problem, mut warnings) = call
        .compute(move |engine, cancel| {
            let (model, warnings) = models::choose(engine, request.model, request.time_hours, cancel)?;
            let question = Question { outputs: request.outputs, hours: request.time_hours };
            let problem = model.compiled.pose(&question, cancel)?;
            Ok((Reporter::new(model, &problem.outputs, problem.hours, &settings), problem, warnings))
        })
        .await?;
    // The stream opens first, since a long exact solution has updates of its own.
    let run = watch::Sender::new(Progress::Pending);
    let observer = Progress::observer(run.clone(), |update: &Update| update.stop.is_some());
    let failures = run.clone();
    call.spawn(
        move |engine, cancel| Ok(engine.pool.estimate(&problem, settings, cancel, observer)?),
        move |outcome| outcome.unwrap_or_else(|failure| Progress::Ended(Err(failure)).publish(&failures)),
    );
    Ok(Box::pin(call.stream_newest(run).map(move |update| {
        Ok(EstimateResponse { warnings: std::mem::take(&mut warnings), ..reporter.report(&update?) })
    })))
}

//! The streaming estimate.

use ninefold_core::{Question, Settings, Update};
use tokio::sync::watch;
use tokio_stream::StreamExt;

use super::call::{Call, Progress, Replies};
use super::models;
use crate::convert::Reporter;
use crate::failure::Result;
use crate::proto::{EstimateRequest, EstimateResponse};

pub(super) async fn start(call: Call, request: EstimateRequest) -> Result<Replies<EstimateResponse>> {
    let settings = Settings::try_from(&request)?;
    let run = watch::Sender::new(Progress::Pending);
    let publisher = run.clone();
    let observer = move |update: ninefold_core::Result<Update>| {
        let progress = match update {
            Ok(update) if update.stop.is_none() => Progress::Running(update),
            last => Progress::Ended(last.map_err(Into::into)),
        };
        progress.publish(&publisher);
    };
    let (reporter, mut warnings) = call
        .compute(move |engine, cancel| {
            let (model, warnings) = models::choose(engine, request.model, cancel)?;
            let question = Question { outputs: request.outputs, hours: request.time_hours };
            let problem = model.compiled.pose(&question, cancel)?;
            engine.pool.estimate(&problem, settings, cancel.clone(), observer)?;
            Ok((Reporter::new(&model, &problem, &settings), warnings))
        })
        .await?;
    Ok(Box::pin(call.stream_newest(run).map(move |update| {
        Ok(EstimateResponse { warnings: std::mem::take(&mut warnings), ..reporter.report(&update?) })
    })))
}

//! One question, put to each method in turn.

use std::sync::Arc;

use ninefold_core::{Error, Method, Question, Settings};

use super::call::{Call, Replies};
use super::models;
use crate::convert::Reporter;
use crate::failure::{Result, invalid};
use crate::proto::{CompareRequest, CompareResponse};

const USUAL_SECONDS: f64 = 5.0;
const MAX_METHODS: usize = 64;

pub(super) async fn start(call: Call, request: CompareRequest) -> Result<Replies<CompareResponse>> {
    let question = request.question.unwrap_or_default();
    if !question.method.is_empty() || request.methods.len() > MAX_METHODS {
        return Err(
            invalid(format!("a comparison takes up to {MAX_METHODS} `methods`, and no `method`")).into()
        );
    }
    let named =
        request.methods.iter().map(|name| name.parse()).collect::<ninefold_core::Result<Vec<Method>>>()?;
    let methods = if named.is_empty() { Method::distinct().collect() } else { named };
    let mut settings = call.settings(&question, question.max_nodes)?;
    settings.stopping = settings.stopping.with_usual_time_limit(USUAL_SECONDS);
    let (posed, mut warnings) = call
        .compute(move |engine, cancel| {
            let (model, warnings) = models::choose(engine, question.model, question.time_hours, cancel)?;
            let question = Question { outputs: question.outputs, hours: question.time_hours };
            let problem = model.compiled.pose(&question, cancel)?;
            let (id, reporter) =
                (model.id.clone(), Reporter::new(model, &problem.outputs, problem.hours, &settings));
            Ok((Arc::new((id, reporter, problem)), warnings))
        })
        .await?;
    Ok(call.stream_all(move |call, replies| async move {
        for method in methods {
            let posed = posed.clone();
            let reply = call.compute(move |engine, cancel| {
                let (model_id, reporter, problem) = &*posed;
                let mut reply = CompareResponse {
                    method: method.name().into(),
                    model_id: model_id.clone(),
                    ..Default::default()
                };
                match engine.pool.estimate_once(&problem.afresh(), Settings { method, ..settings }, cancel) {
                    Ok(update) => reply.estimates = reporter.report(&update).estimates,
                    Err(Error::Inapplicable(cause) | Error::OverBudget(cause)) => reply.refusal = cause,
                    Err(error) => return Err(error.into()),
                }
                Ok(reply)
            });
            replies.send(CompareResponse { warnings: std::mem::take(&mut warnings), ..reply.await? }).await;
        }
        Ok(())
    }))
}

//! The calls that change and follow a live state.

use std::sync::Arc;
use std::time::Duration;

use async_stream::try_stream;
use ninefold_core::MAX_OUTPUTS;
use ninefold_core::text::quote;
use tokio::sync::OwnedSemaphorePermit;
use tonic::{Request, Status, Streaming};

use super::call::{Call, Replies};
use super::{Engine, Reply, outlook, periods, risk};
use crate::access::Caller;
use crate::failure::{Failure, Result, invalid};
use crate::live::LiveState;
use crate::proto::live_service_server::LiveService;
use crate::proto::stream_changes_response::Outcome;
use crate::proto::*;
use crate::registry::Loaded;

const USUAL_HEARTBEAT_SECONDS: f64 = 2.0;

/// The places of `names` among a live state's totals and outputs, or with no names the first of them.
pub(super) fn chosen_outputs(model: &Loaded, names: &[String]) -> Result<Vec<usize>> {
    let model = model.compiled.model();
    let (totals, outputs) = (model.totals().len(), model.watched());
    let place = |name: &String| {
        if let Some(total) = model.lookup_total(name) {
            return Ok(total);
        }
        let id = model.find(name)?;
        let cause =
            || invalid(format!("{} is not one of the model's outputs; list it in `outputs`", quote(name)));
        Ok(totals + outputs.iter().position(|it| *it == id).ok_or_else(cause)?)
    };
    let count = totals + outputs.len();
    if names.len() > count.min(MAX_OUTPUTS) {
        let cause = format!(
            "{} outputs are named; the model has {count}, and a call takes {MAX_OUTPUTS}",
            names.len()
        );
        return Err(invalid(cause).into());
    }
    if names.is_empty() {
        Ok((0..count.min(MAX_OUTPUTS)).collect())
    } else {
        names.iter().map(place).collect()
    }
}

fn author<T>(request: &Request<T>) -> String {
    request.extensions().get::<Caller>().map(|it| it.name.clone()).unwrap_or_default()
}

impl Engine {
    pub(super) fn state(&self, name: &str) -> Result<Arc<LiveState>> {
        self.check_serving()?;
        self.0.states.get(name).ok_or_else(|| match self.0.registry.get(name) {
            Ok(_) => {
                invalid("a live state belongs to a name, and this is an id; load the model under a name")
                    .into()
            }
            Err(failure) => failure,
        })
    }

    fn seat_a_watcher(&self) -> Result<OwnedSemaphorePermit> {
        let cause = || {
            format!(
                "the engine has its limit of {} live streams; raise --max-watchers",
                self.limits().watchers
            )
        };
        self.0.watchers.clone().try_acquire_owned().map_err(|_| Failure::Busy(cause()))
    }

    async fn apply(&self, request: ApplyChangesRequest, author: String) -> Result<ApplyChangesResponse> {
        let (state, _permit) = (self.state(&request.name)?, self.admit(&self.0.live_jobs)?);
        state.apply(request, author).await
    }
}

#[tonic::async_trait]
impl LiveService for Engine {
    type StreamChangesStream = Replies<StreamChangesResponse>;
    type WatchStream = Replies<WatchResponse>;

    async fn apply_changes(&self, request: Request<ApplyChangesRequest>) -> Reply<ApplyChangesResponse> {
        let author = author(&request);
        Ok(self.apply(request.into_inner(), author).await?.into())
    }

    async fn stream_changes(
        &self,
        request: Request<Streaming<StreamChangesRequest>>,
    ) -> Reply<Self::StreamChangesStream> {
        let (engine, seat, author, mut batches) =
            (self.clone(), self.seat_a_watcher()?, author(&request), request.into_inner());
        let replies = try_stream! {
            let _seat = seat;
            loop {
                let next = tokio::select! {
                    next = batches.message() => next,
                    () = engine.draining() => Err(Failure::ShuttingDown.into()),
                };
                let Some(batch) = next?.map(|it| it.batch.unwrap_or_default()) else { break };
                let request_id = crate::convert::shortened(&batch.request_id, 200);
                let outcome = match engine.apply(batch, author.clone()).await {
                    Ok(applied) => Outcome::Applied(applied),
                    Err(failure) => {
                        let (code, reason) = failure.code();
                        Outcome::Refused(Refusal { code: code.into(), reason: reason.into(), message: failure.to_string(), request_id })
                    }
                };
                yield StreamChangesResponse { outcome: Some(outcome) };
            }
        };
        Ok((Box::pin(replies) as Replies<_>).into())
    }

    async fn watch(&self, request: Request<WatchRequest>) -> Reply<Self::WatchStream> {
        let WatchRequest { name, outputs, after_revision, state_id, heartbeat_seconds } =
            request.into_inner();
        let seconds = heartbeat_seconds.unwrap_or(USUAL_HEARTBEAT_SECONDS);
        if !(0.05..=3600.0).contains(&seconds) {
            return Err(Failure::from(invalid(format!(
                "the heartbeat must be from 0.05 to 3600 seconds, not {seconds}"
            )))
            .into());
        }
        let (state, seat) = (self.state(&name)?, self.seat_a_watcher()?);
        let after = after_revision.map(|revision| (revision, state_id.as_str()));
        let (mut watcher, model) = state.watch(after, Duration::from_secs_f64(seconds)).await?;
        chosen_outputs(&model, &outputs)?;
        let (engine, mut warned_of) = (self.clone(), String::new());
        let updates = try_stream! {
            let _seat = seat;
            loop {
                let mut update = watcher.next().await.map_err(Status::from)?;
                if !outputs.is_empty() && update.cause() != UpdateCause::Heartbeat {
                    update.outputs.retain(|it| outputs.contains(&it.output));
                    // Silence about an output would leave its last value on the screen.
                    if let Some(gone) = outputs.iter().find(|name| !update.outputs.iter().any(|it| it.output == **name)) {
                        Err(Failure::from(invalid(format!("the model no longer has the output {}", quote(gone)))))?;
                    }
                }
                update.outputs.truncate(MAX_OUTPUTS);
                if update.cause() != UpdateCause::Heartbeat && update.model_id != warned_of {
                    warned_of.clone_from(&update.model_id);
                    let entry = engine.0.registry.get(&warned_of);
                    update.warnings = entry.map(|it| super::models::warnings(&it.model)).unwrap_or_default();
                }
                yield update;
            }
        };
        Ok((Box::pin(updates) as Replies<_>).into())
    }

    async fn get_state(&self, request: Request<GetStateRequest>) -> Reply<GetStateResponse> {
        let (call, request) = Call::begin_live(self, request)?;
        Ok(outlook::components(call, self.state(&request.name)?, request).await?.into())
    }

    async fn what_if(&self, request: Request<WhatIfRequest>) -> Reply<WhatIfResponse> {
        let (call, mut request) = Call::begin_live(self, request)?;
        let (views, ledger) =
            self.state(&request.name)?.suppose(std::mem::take(&mut request.changes)).await?;
        Ok(call
            .compute(move |engine, cancel| {
                outlook::what_if(&engine.states.means, views, &ledger, &request, cancel)
            })
            .await?
            .into())
    }

    async fn forecast(&self, request: Request<ForecastRequest>) -> Reply<ForecastResponse> {
        let (call, mut request) = Call::begin_live(self, request)?;
        let ([_, view], _) = self.state(&request.name)?.suppose(std::mem::take(&mut request.changes)).await?;
        Ok(call
            .compute(move |engine, cancel| outlook::forecast(&engine.states.means, view, &request, cancel))
            .await?
            .into())
    }

    async fn schedule(&self, request: Request<ScheduleRequest>) -> Reply<ScheduleResponse> {
        let (call, request) = Call::begin_live(self, request)?;
        Ok(risk::schedule(self, call, request).await?.into())
    }

    async fn get_history(&self, request: Request<GetHistoryRequest>) -> Reply<GetHistoryResponse> {
        let (call, request) = Call::begin_live(self, request)?;
        let state = self.state(&request.name)?;
        if request.by != 0 {
            return Ok(periods::sums(state, &request).await?.into());
        }
        Ok(call
            .compute(move |engine, _| outlook::history(&engine.states.means.store, &request))
            .await?
            .into())
    }
}

//! The call that assesses reliability from test data.

use std::sync::Arc;

use ninefold_core::analysis::Assessment;

use super::analyses::{Subject, subject};
use super::call::{Call, Replies};
use crate::convert::{self, Reporter};
use crate::failure::{Result, invalid};
use crate::proto::{AssessRequest, AssessResponse};

pub(super) async fn start(call: Call, request: AssessRequest) -> Result<Replies<AssessResponse>> {
    let settings = call.settings(&request, request.max_nodes)?;
    let question = Arc::new(convert::assess::question(&request).map_err(invalid)?);
    let Subject { model, outputs, mut warnings } =
        subject(&call, request.model, request.outputs, request.time_hours).await?;
    Ok(call.stream_all(move |call, replies| async move {
        for output in outputs {
            let (loaded, question) = (model.clone(), question.clone());
            let run = call.follow(
                |it: &Assessment| it.update.stop.is_some(),
                move |engine, cancel, observer| {
                    engine.pool.assess(&loaded.compiled, output, &question, settings, cancel, observer)
                },
            );
            let mut run = run.await?;
            while let Some(assessment) = run.next().await? {
                let mean = Reporter::new(model.clone(), &[output], assessment.hours, &settings)
                    .report(&assessment.update);
                let reply = convert::assess::reply(model.compiled.model(), &assessment, mean);
                replies.send(AssessResponse { warnings: std::mem::take(&mut warnings), ..reply }).await;
            }
        }
        Ok(())
    }))
}

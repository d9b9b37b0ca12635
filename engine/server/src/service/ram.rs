//! The call for the reliability, availability and maintainability of a repairable system.

use ninefold_core::Error;
use ninefold_core::analysis::Ram;
use ninefold_core::text::quote;

use super::analyses::{Subject, subject};
use super::call::{Call, Replies};
use crate::convert;
use crate::failure::{Failure, Result};
use crate::proto::{RamRequest, RamResponse};

const NAMED_REFUSALS: usize = 3;

pub(super) async fn start(call: Call, request: RamRequest) -> Result<Replies<RamResponse>> {
    let question = convert::ram::question(&request)?;
    let settings = call.settings(&request, request.max_nodes)?;
    let Subject { model, outputs, mut warnings } =
        subject(&call, request.model, request.outputs, request.time_hours).await?;
    let settings = convert::ram::settings(settings, request.stopping, outputs.len())?;
    Ok(call.stream_all(move |call, replies| async move {
        let (mut refused, mut first_cause) = (Vec::new(), None);
        for &output in &outputs {
            let answer = async {
                let loaded = model.clone();
                let run = call.follow(
                    |it: &Ram| it.stop.is_some(),
                    move |engine, cancel, observer| {
                        engine.pool.ram(&loaded.compiled, output, question, settings, cancel, observer)
                    },
                );
                let mut run = run.await?;
                while let Some(ram) = run.next().await? {
                    let reply = convert::ram::reply(&model, output, &settings, &ram);
                    replies.send(RamResponse { warnings: std::mem::take(&mut warnings), ..reply }).await;
                }
                Ok(())
            };
            match answer.await {
                Err(Failure::Core(cause @ (Error::Inapplicable(_) | Error::OverBudget(_))))
                    if outputs.len() > 1 =>
                {
                    refused.push(model.compiled.model().name_of(output));
                    first_cause.get_or_insert(cause);
                }
                outcome => outcome?,
            }
        }
        first_cause.map_or(Ok(()), |cause| Err(refusal(&refused, &cause).into()))
    }))
}

/// `cause` is that of the first of the `outputs`.
fn refusal(outputs: &[&str], cause: &Error) -> Error {
    let names: Vec<_> = outputs.iter().take(NAMED_REFUSALS).map(|it| quote(it)).collect();
    let message = match (outputs.len(), names.join(", ")) {
        (1, name) => format!("the output {name} has no answer: {cause}"),
        (..=NAMED_REFUSALS, names) => format!("the outputs {names} have no answer; for the first: {cause}"),
        (count, names) => format!(
            "the outputs {names} and {} more have no answer; for the first: {cause}",
            count - NAMED_REFUSALS
        ),
    };
    if matches!(cause, Error::OverBudget(_)) {
        Error::OverBudget(message)
    } else {
        Error::Inapplicable(message)
    }
}

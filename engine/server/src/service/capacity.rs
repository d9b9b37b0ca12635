//! The call that works out what a multi-state system delivers.

use ninefold_core::analysis::{Capacity, MAX_TERMS};
use ninefold_core::{Error, Settings};

use super::call::{Call, Replies};
use super::models;
use crate::convert;
use crate::failure::{Result, invalid};
use crate::proto::capacity_request::When;
use crate::proto::{CapacityRequest, CapacityResponse, curve_request};

pub(super) async fn start(call: Call, request: CapacityRequest) -> Result<Replies<CapacityResponse>> {
    let settings = call.settings(&request, 0)?;
    let demand = request.demand.as_ref().map(convert::capacity::profile).transpose();
    let demand = demand.map_err(|cause| invalid(format!("the demand: {cause}")))?;
    let max_terms = match usize::try_from(request.max_terms) {
        Ok(0) => MAX_TERMS,
        Ok(terms @ ..=MAX_TERMS) => terms,
        _ => {
            return Err(Error::OverBudget(format!("a composition may have at most {MAX_TERMS} terms")).into());
        }
    };
    let (hours, curve) = match request.when {
        None => (None, None),
        Some(When::TimeHours(hours)) => (Some(hours), None),
        Some(When::Period(it)) => {
            (None, Some(convert::curve::question(Some(curve_request::When::Period(it)))?))
        }
        Some(When::Times(it)) => {
            (None, Some(convert::curve::question(Some(curve_request::When::Times(it)))?))
        }
    };
    let end = hours.or(curve.as_ref().and_then(|it| it.end()));
    let prepared = call.compute(move |engine, cancel| {
        let (model, warnings) = models::choose(engine, request.model, end, cancel)?;
        Ok((model.compiled.capacities(&request.outputs, demand.as_ref())?, model, warnings))
    });
    let (questions, model, mut warnings) = prepared.await?;
    Ok(call.stream_all(move |call, replies| async move {
        for mut question in questions {
            question.max_terms = max_terms;
            let times: Vec<_> = match &curve {
                Some(curve) => {
                    let (model, question, curve) = (model.clone(), question.clone(), curve.clone());
                    let times = call.compute(move |_, cancel| {
                        Ok(model.compiled.capacity_times(&question, &curve, cancel)?)
                    });
                    times.await?.into_iter().map(Some).collect()
                }
                None => vec![hours],
            };
            let settings = Settings { stopping: settings.stopping.shared_by(times.len()), ..settings };
            for hours in times {
                let (loaded, asked) = (model.clone(), question.clone());
                let run = call.follow(
                    |it: &Capacity| it.stop.is_some(),
                    move |engine, cancel, observer| {
                        engine.pool.capacity(&loaded.compiled, &asked, hours, settings, cancel, observer)
                    },
                );
                let mut run = run.await?;
                while let Some(mut capacity) = run.next().await? {
                    if curve.is_some() || capacity.stop.is_none() {
                        (capacity.distribution, capacity.hours) = (Vec::new(), hours.or(capacity.hours));
                    }
                    let reply = convert::capacity::reply(&model, question.output, &settings, capacity);
                    replies.send(CapacityResponse { warnings: std::mem::take(&mut warnings), ..reply }).await;
                }
            }
        }
        Ok(())
    }))
}

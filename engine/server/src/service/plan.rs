//! The call that explains a plan.

use ninefold_core::Question;

use super::call::Call;
use super::models;
use crate::convert;
use crate::failure::{Result, invalid};
use crate::proto::{ExplainPlanRequest, ExplainPlanResponse};

pub(super) async fn explain(call: Call, request: ExplainPlanRequest) -> Result<ExplainPlanResponse> {
    let request = request.question.ok_or_else(|| invalid("the request has no question"))?;
    let settings = call.settings(&request, request.max_nodes)?;
    call.compute(move |engine, cancel| {
        let (model, warnings) = models::choose(engine, request.model, request.time_hours, cancel)?;
        let problem =
            model.compiled.pose(&Question { outputs: request.outputs, hours: request.time_hours }, cancel)?;
        let explanation = engine.pool.explain(&problem, settings, cancel)?;
        Ok(ExplainPlanResponse { warnings, ..convert::plan::reply(&model, &problem.outputs, explanation) })
    })
    .await
}

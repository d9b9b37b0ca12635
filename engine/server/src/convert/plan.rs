//! A plan's explanation.

use ninefold_core::model::ElementId;
use ninefold_core::{Explanation, ModulePlan, OutputPlan};

use crate::proto::{self, ExplainPlanResponse};
use crate::registry::Loaded;

/// Work is counted in about nanoseconds.
const SECONDS_PER_WORK: f64 = 1e-9;
/// With thousands of outputs, a reply would otherwise pass the 4 MiB that clients take by default.
const ALL_REASON_BYTES: usize = 1 << 21;

pub(crate) fn reply(loaded: &Loaded, outputs: &[ElementId], explanation: Explanation) -> ExplainPlanResponse {
    let model = loaded.compiled.model();
    let output = |(&id, it): (&ElementId, OutputPlan)| proto::OutputPlan {
        output: model.name_of(id).into(),
        method: it.method.name().into(),
        reason: super::shortened(&it.reason, ALL_REASON_BYTES / outputs.len()),
        preparation_seconds: it.preparation_work * SECONDS_PER_WORK,
        sampling_seconds: it.sampling_work.map(|work| work * SECONDS_PER_WORK),
    };
    let module = |it: ModulePlan| proto::ModulePlan {
        first_component: model.name_of(it.ends[0]).into(),
        last_component: model.name_of(it.ends[1]).into(),
        component_count: it.components as u64,
        gate_count: it.gates as u64,
        method: it.method.name().into(),
        reason: it.reason,
        seconds: it.work * SECONDS_PER_WORK,
        diagram_nodes: it.tape_nodes as u64,
    };
    ExplainPlanResponse {
        outputs: outputs.iter().zip(explanation.outputs).map(output).collect(),
        modules: explanation.modules.into_iter().map(module).collect(),
        module_count: explanation.module_count as u64,
        diagram_nodes: explanation.tape_nodes as u64,
        exact_seconds: explanation.exact_work * SECONDS_PER_WORK,
        warnings: Vec::new(),
        model_id: loaded.id.clone(),
    }
}

//! What the plan chooses, and what it says of that.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use tonic::{Code, Request};

use crate::support::assert_close;
use crate::support::data;
use crate::support::engine::{ENGINE, assert_refusal, estimate, unary};
use crate::support::live::Plant;
use crate::support::models::{example, file, gate, loaded, request, toml};
use crate::support::process::ninefold;

fn plan(question: EstimateRequest) -> Result<ExplainPlanResponse, tonic::Status> {
    unary(ENGINE.explain_plan(Request::new(ExplainPlanRequest { question: Some(question) })))
}

/// Any of `gates` gates, each over a component of its own and two of `shared` others, or a separate pair.
fn wide(gates: usize, shared: usize) -> ModelSource {
    let rng = &mut Pcg64Dxsm::seed_from_u64(1);
    let mut gate = |own: usize| {
        let (first, step) = (rng.random_range(0..shared), rng.random_range(1..shared));
        format!("{{ all_failed = ['c{}', 'c{first}', 'c{}'] }}", shared + own, (first + step) % shared)
    };
    let gates: Vec<String> = (0..gates).map(&mut gate).collect();
    let laws: String =
        (0..gates.len() + shared).map(|it| format!("components.c{it}.unavailability = 0.01\n")).collect();
    toml(&format!(
        "{laws}components.a.unavailability = 0.01\ncomponents.b.unavailability = 0.01
         faults.top.any_failed = [{}, {{ all_failed = ['a', 'b'] }}]",
        gates.join(", ")
    ))
}

#[test]
fn a_small_model_is_solved_module_by_module() {
    let plan = plan(request(&example("fire-detector"), "", 0)).unwrap();
    assert_eq!((&*plan.outputs[0].output, &*plan.outputs[0].method), ("alarm", "exact"));
    assert!(plan.modules.iter().all(|it| it.method == "exact"));
    assert_eq!(plan.modules.iter().map(|it| it.diagram_nodes).sum::<u64>(), plan.diagram_nodes);
    assert_eq!(plan.modules.iter().map(|it| it.component_count).max(), Some(17));
    // Five of six must fail, which takes 5 × 2 nodes.
    let vote =
        plan.modules.iter().find(|it| it.last_component == "smoke_6" && it.component_count == 6).unwrap();
    assert_eq!((&*vote.first_component, vote.gate_count, vote.diagram_nodes), ("smoke_1", 1, 10));
    let refusal = self::plan(request(&example("bridge"), "direct", 0)).unwrap_err();
    assert_refusal(&refusal, Code::FailedPrecondition, "INAPPLICABLE", "nothing to choose");
    let text = ninefold("plan examples/fire-detector.toml").stdout;
    assert!(text.contains("smoke_1 … smoke_6") && text.contains("its diagram fits the budget"), "{text}");
}

#[test]
fn a_module_that_is_too_wide_is_sampled_after_a_short_try() {
    let model = wide(400, 150);
    let (plan, result) = (plan(request(&model, "", 0)).unwrap(), estimate(request(&model, "", 0)));
    assert_eq!([&plan.outputs[0].method, &plan.modules[0].method], [&result.method; 2]);
    assert!(plan.modules[0].reason.contains("predicts too large") && result.note.contains("too wide"));
    assert!(plan.modules[1..].iter().any(|it| it.method == "exact" && it.last_component == "b"));
    // The whole budget would count as 1.7 s.
    assert!(plan.exact_seconds < 0.02 && plan.outputs[0].sampling_seconds.unwrap() > 0.0, "{plan:?}");
    assert_close(result.unavailability, 5e-4, 0.03);
}

#[test]
fn a_wide_module_is_solved_where_sampling_would_take_longer_whatever_is_kept() {
    // A majority of fair coins, whose diagram has over two million nodes.
    let plant = Plant::new(&gate("at_least_failed = 1501, of = ALL", &[0.5; 3001]));
    let asking = |error: f64| {
        let stopping = Some(Stopping { relative_error: Some(error), ..Stopping::default() });
        estimate(EstimateRequest {
            model: loaded(&plant.name),
            stopping,
            seed: Some(1),
            ..EstimateRequest::default()
        })
    };
    let (rough, fine, again) = (asking(0.05), asking(1e-5), asking(0.05));
    assert!(!rough.exact && fine.exact, "{rough:?} {fine:?}");
    assert_close(fine.unavailability, 0.5, 1e-12);
    assert_close(rough.unavailability, fine.unavailability, 0.1);
    assert_eq!((again.unavailability, again.trials), (rough.unavailability, rough.trials));
    let stated =
        EstimateRequest { model: loaded(&plant.name), max_nodes: 1 << 23, ..EstimateRequest::default() };
    assert_eq!(estimate(stated).unavailability, fine.unavailability);
}

#[test]
#[ignore = "reads public models"]
fn nus9601_gets_only_a_short_try() {
    let plan = plan(request(&file(&data::path("aralia/nus9601.xml")), "", 0)).unwrap();
    assert!(plan.exact_seconds < 0.02 && plan.outputs[0].method != "exact", "{plan:?}");
}

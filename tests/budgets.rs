//! Exact work stops at its budget, or when it is no longer wanted, and says what to try.

use ninefold_server::proto::*;
use tonic::Code;

use crate::support::engine::{ENGINE, assert_refusal, bounds, curve, minimal_sets, rankings, try_on};
use crate::support::models::{gate, loaded, request, sent, tangle, toml};
use crate::support::process::Server;

fn hard() -> ModelSource {
    toml(&tangle(300, 900, "mttf = 100, mttr = 1"))
}

#[test]
fn each_call_names_the_budget_and_what_to_try() {
    let (model, max_nodes, method) = (sent(&hard()), 5000, || "exact".to_owned());
    let wide = gate("at_least_failed = 15, of = ALL", &[0.1; 30]);
    for (status, budget, advice) in [
        (
            try_on(&ENGINE, EstimateRequest { max_nodes, ..request(&hard(), "exact", 0) }).unwrap_err(),
            "5000 nodes",
            "--method auto",
        ),
        (
            minimal_sets(MinimalSetsRequest {
                model: model.clone(),
                max_nodes,
                limit: Some(0),
                ..Default::default()
            })
            .unwrap_err(),
            "5000 nodes",
            "--max-order",
        ),
        (
            rankings(ImportanceRequest {
                model: model.clone(),
                max_nodes,
                method: method(),
                ..Default::default()
            })
            .unwrap_err(),
            "5000 nodes",
            "--method auto",
        ),
        (
            curve(CurveRequest { model: model.clone(), max_nodes, method: method(), ..Default::default() })
                .unwrap_err(),
            "5000 nodes",
            "--method auto",
        ),
        (
            try_on(&ENGINE, request(&wide, "inclusion-exclusion", 0)).unwrap_err(),
            "inclusion-exclusion passed",
            "--method exact",
        ),
        (
            bounds(BoundsRequest { model, max_nodes: 1 << 40, ..Default::default() }).unwrap_err(),
            "the engine's limit",
            "--max-nodes",
        ),
    ] {
        assert_refusal(&status, Code::ResourceExhausted, "OVER_BUDGET", budget);
        assert!(status.message().contains(advice), "{}", status.message());
    }
}

#[test]
fn a_time_limit_fails_exact_and_leaves_auto_an_estimate() {
    let stopping = Some(Stopping { max_seconds: Some(0.1), ..Stopping::default() });
    let run = |method| try_on(&ENGINE, EstimateRequest { stopping, ..request(&hard(), method, 0) });
    assert_refusal(&run("exact").unwrap_err(), Code::ResourceExhausted, "OVER_BUDGET", "time limit");
    let estimate = run("auto").unwrap().remove(0);
    assert!(estimate.stop_reason() == StopReason::Time && estimate.trials > 0);
}

#[tokio::test]
async fn auto_streams_while_it_solves_and_stops_solving_when_dropped() {
    let server = Server::start("--max-jobs 1 --max-nodes 1e9");
    let mut client = server.client().await;
    let request = EstimateRequest { max_nodes: 100_000_000, ..request(&hard(), "auto", 0) };
    let mut updates = client.estimate(request).await.unwrap().into_inner();
    let first = updates.message().await.unwrap().unwrap().estimates.remove(0);
    assert!(!first.r#final && first.note.contains("while the exact solution is tried"));
    drop(updates);
    server.assert_falls_idle().await;
}

#[tokio::test]
async fn what_the_engine_keeps_changes_no_answer() {
    let server = Server::start("");
    let mut client = server.client().await;
    let model = toml(&tangle(20, 60, "unavailability = 0.1"));
    client.load_model(LoadModelRequest { source: Some(model.clone()), name: "m".into() }).await.unwrap();
    let mut seen = Vec::new();
    for max_nodes in [100, 0, 100, 0] {
        let request = EstimateRequest { model: loaded("m"), max_nodes, ..request(&model, "auto", 1) };
        let mut updates = client.estimate(request).await.unwrap().into_inner();
        while let Some(update) = updates.message().await.unwrap() {
            seen.extend(
                update.estimates.iter().filter(|it| it.r#final).map(|it| (it.exact, it.unavailability)),
            );
        }
    }
    assert!(!seen[0].0 && seen[1].0 && seen[..2] == seen[2..]);
}

#[tokio::test]
async fn a_listing_of_billions_waits_for_its_reader_and_ends_with_it() {
    let server = Server::start("--max-jobs 1");
    let mut client = server.client().await;
    let model = sent(&gate("at_least_failed = 20, of = ALL", &[0.1; 40]));
    let request = MinimalSetsRequest { model, limit: Some(u64::MAX), ..Default::default() };
    let mut replies = client.minimal_sets(request.clone()).await.unwrap().into_inner();
    assert_eq!(replies.message().await.unwrap().unwrap().count, Some(137_846_528_820));
    server.assert_falls_idle().await;
    assert!(!replies.message().await.unwrap().unwrap().r#final);
    drop(replies);
    server.assert_falls_idle().await;
    client.minimal_sets(request).await.unwrap();
}

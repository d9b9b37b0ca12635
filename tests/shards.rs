//! A run in pieces on several engines gives what one engine gives.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::plan_run_response::Outcome;
use ninefold_server::proto::run_question::Question;
use ninefold_server::proto::*;
use ninefold_server::{Engine, VectorPath};
use tonic::{Code, Request, Status};

use crate::support::engine::{ENGINE, assert_refusal, engine, estimates, streamed, unary};
use crate::support::models::{self, example, request, toml};

fn planned(question: Question) -> Outcome {
    let question = Some(RunQuestion { question: Some(question) });
    unary(ENGINE.plan_run(Request::new(PlanRunRequest { question }))).unwrap().outcome.unwrap()
}

fn plan(question: Question) -> Plan {
    let Outcome::Plan(plan) = planned(question) else { panic!("nothing is sampled") };
    plan
}

fn run(engine: &Engine, plan: &Plan, first_block: u64, block_count: u64) -> Result<Shard, Status> {
    let request = RunBlocksRequest { plan: Some(plan.clone()), first_block, block_count };
    Ok(unary(engine.run_blocks(Request::new(request)))?.shard.unwrap())
}

fn merge(plan: &Plan, total: Option<Shard>, shards: &[&Shard]) -> Result<MergeShardsResponse, Status> {
    let shards = shards.iter().map(|&it| it.clone()).collect();
    unary(ENGINE.merge_shards(Request::new(MergeShardsRequest {
        plan: Some(plan.clone()),
        total,
        shards,
        ..Default::default()
    })))
}

/// In ranges of many sizes, on engines that have never seen the plan.
pub(crate) fn sharded(question: Question) -> run_result::Result {
    let (plan, engines) =
        (plan(question), [engine(1, "portable".parse().unwrap()), engine(3, VectorPath::widest())]);
    let (mut total, mut next) = (None, 0);
    for round in 0.. {
        let mut shards = Vec::new();
        for (engine, size) in engines.iter().zip([1 + round % 3, 7 + 5 * round]) {
            shards.extend(
                (next < plan.block_count)
                    .then(|| run(engine, &plan, next, size.min(plan.block_count - next)).unwrap()),
            );
            next = shards.last().map_or(next, |it| it.first_block + it.block_count);
        }
        let merged = merge(&plan, total, &shards.iter().rev().collect::<Vec<_>>()).unwrap();
        match merged.result.unwrap() {
            RunResult { result: Some(result), r#final: true } => return result,
            _ => total = merged.total,
        }
    }
    unreachable!()
}

fn untimed(estimate: Estimate) -> Estimate {
    Estimate { elapsed_seconds: 0.0, trials_per_second: 0.0, executor_note: String::new(), ..estimate }
}

#[test]
fn every_method_gives_the_same_digits_and_stops_at_the_same_block() {
    let methods =
        ["direct", "dagger", "sample", "bound", "coverage", "destruction", "less-information", "envelope"];
    let mut requests: Vec<_> = methods
        .iter()
        .flat_map(|method| [0, 3_000_000].map(|trials| request(&example("bridge"), method, trials)))
        .collect();
    let tangle = toml(&models::tangle(24, 70, "unavailability = 0.02"));
    requests.extend([
        request(&models::gate("at_least_failed = 9, of = ALL", &[0.1; 20]), "tilting", 0),
        request(&toml(&crate::hard_models::complete(6, 0.1)), "partition", 20_000),
        request(&tangle, "annealing", 20_000),
        request(&tangle, "enumerate", 0),
        EstimateRequest { max_nodes: 200, ..request(&tangle, "auto", 0) },
    ]);
    for request in requests {
        let run_result::Result::Estimate(found) = sharded(Question::Estimate(request.clone())) else {
            panic!()
        };
        assert_eq!(
            found.estimates.into_iter().map(untimed).collect::<Vec<_>>(),
            estimates(request).into_iter().map(untimed).collect::<Vec<_>>()
        );
    }
    assert!(matches!(
        planned(Question::Estimate(request(&tangle, "exact", 0))),
        Outcome::Result(RunResult { r#final: true, .. })
    ));
}

#[test]
fn an_assessment_gives_the_same_digits() {
    let exact =
        AssessRequest { model: models::sent(&example("test-campaign")), seed: Some(1), ..Default::default() };
    let sampled = AssessRequest {
        model: models::sent(&models::toml(&models::tangle(16, 40, "tests = { passed = 99, failed = 1 }"))),
        stopping: Some(Stopping { trials: Some(256), ..Stopping::default() }),
        max_nodes: 300,
        ..exact.clone()
    };
    for request in [exact, sampled] {
        let run_result::Result::Assess(found) = sharded(Question::Assess(request.clone())) else { panic!() };
        let whole = streamed(ENGINE.assess(Request::new(request))).unwrap().pop().unwrap();
        let [found, whole] = [found, whole].map(|it| AssessResponse { mean: it.mean.map(untimed), ..it });
        assert_eq!(found, whole);
    }
}

#[test]
fn overlaps_gaps_and_other_plans_are_refused() {
    let [own, other] = [1, 2].map(|seed| {
        plan(Question::Estimate(EstimateRequest {
            seed: Some(seed),
            ..request(&example("bridge"), "direct", 10_000_000)
        }))
    });
    let [first, overlap, second, late] = [0, 3, 4, 9].map(|block| run(&ENGINE, &own, block, 4).unwrap());
    let (foreign, total) = (run(&ENGINE, &other, 4, 4).unwrap(), merge(&own, None, &[&first]).unwrap().total);
    for (shard, cause) in [
        (&overlap, "counted twice"),
        (&first, "counted twice"),
        (&late, "from 4 to 8 are missing"),
        (&foreign, "another plan"),
        (&Shard { plan_id: own.id.clone(), ..foreign.clone() }, "damaged"),
        (&Shard { first_block: 4, ..late.clone() }, "damaged"),
        (&Shard { tallies: Vec::new(), ..second.clone() }, "damaged"),
    ] {
        assert_refusal(
            &merge(&own, total.clone(), &[shard]).unwrap_err(),
            Code::InvalidArgument,
            "INVALID_REQUEST",
            cause,
        );
    }
    assert!(
        merge(&own, total.clone(), &[&second]).is_ok()
            && merge(&own, total, &[&second, &second]).is_err()
            && merge(&own, None, &[]).is_err()
    );
    let changed = Plan { question: other.question, ..own.clone() };
    assert_refusal(
        &run(&ENGINE, &changed, 0, 1).unwrap_err(),
        Code::FailedPrecondition,
        "INAPPLICABLE",
        "another plan",
    );
    assert!(
        [(0, 0), (own.block_count, 1), (u64::MAX, 2)]
            .iter()
            .all(|it| run(&ENGINE, &own, it.0, it.1).is_err())
    );
}

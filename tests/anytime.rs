//! The interval that holds whenever its reader stops. Shards show a run's update after any block.

use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use tonic::Request;

use crate::support::engine::{ENGINE, estimate, exact, unary};
use crate::support::models::{BRIDGE, example, gate, request, tangle, toml};

const SEEDS: u64 = 150;

/// The updates after each of a run's first blocks.
fn updates(question: EstimateRequest, blocks: u64) -> Vec<Estimate> {
    let question = Some(RunQuestion { question: Some(run_question::Question::Estimate(question)) });
    let planned = unary(ENGINE.plan_run(Request::new(PlanRunRequest { question }))).unwrap();
    let Some(plan_run_response::Outcome::Plan(plan)) = planned.outcome else { panic!("nothing is sampled") };
    let (plan, mut total) = (Some(plan), None);
    let update = |first_block| {
        let request = RunBlocksRequest { plan: plan.clone(), first_block, block_count: 1 };
        let shards = Vec::from_iter(unary(ENGINE.run_blocks(Request::new(request))).unwrap().shard);
        let request =
            MergeShardsRequest { plan: plan.clone(), total: total.take(), shards, ..Default::default() };
        let merged = unary(ENGINE.merge_shards(Request::new(request))).unwrap();
        total = merged.total;
        let Some(run_result::Result::Estimate(mut reply)) = merged.result.unwrap().result else { panic!() };
        reply.estimates.remove(0)
    };
    (0..blocks).map(update).collect()
}

fn misses(interval: Option<Interval>, truth: f64) -> bool {
    !(interval.unwrap().low..=interval.unwrap().high).contains(&truth)
}

/// The worst reader stops at the first update that is wrong.
#[test]
fn no_rule_for_stopping_breaks_its_level() {
    let under_pivot = toml(&format!(
        "{}components.x.unavailability = 0.3\nfaults.top.all_failed = ['x', {{ not_failed = 'tangle' }}]",
        tangle(20, 60, "unavailability = 0.1")
    ));
    for (model, method, max_nodes) in [
        (example("bridge"), "direct", 0),
        (gate("odd_failed = ALL", &[0.2, 0.3, 0.01]), "dagger", 0),
        (gate("at_least_failed = 2, of = ALL", &[0.99, 0.9, 0.95]), "dagger", 0),
        (gate("at_least_failed = 3, of = ALL", &[0.03; 8]), "envelope", 0),
        (under_pivot, "auto", 100),
    ] {
        let (truth, mut misled) = (exact(&model, None), [0, 0]);
        for seed in 0..SEEDS {
            let all = updates(
                EstimateRequest { seed: Some(seed), max_nodes, ..request(&model, method, 1 << 40) },
                30,
            );
            misled[0] += u64::from(all.iter().any(|it| misses(it.interval, truth)));
            misled[1] += u64::from(all.iter().any(|it| misses(it.anytime, truth)));
        }
        assert!(misled[1] <= SEEDS / 20, "{method}: {misled:?}");
        // Otherwise the updates would be too few to tell the two intervals apart.
        assert!(method != "direct" || misled[0] > SEEDS / 10, "{misled:?}");
    }
}

#[test]
fn it_is_about_twice_as_wide_and_a_point_when_exact() {
    let width = |it: Option<Interval>| it.unwrap().high - it.unwrap().low;
    let rare = gate("at_least_failed = 3, of = ALL", &[0.01; 40]);
    for (model, method) in [(example("bridge"), "direct"), (example("bridge"), "dagger"), (rare, "envelope")]
    {
        let result = estimate(request(&model, method, 3_000_000));
        assert!((1.3..2.6).contains(&(width(result.anytime) / width(result.interval))), "{result:?}");
    }
    let unseen = estimate(request(&gate("all_failed = ALL", &[1e-9; 2]), "direct", 1_000_000));
    assert!(
        unseen.anytime.unwrap().low == 0.0
            && (3.7..9.0).contains(&(width(unseen.anytime) * unseen.trials as f64))
    );
    let solved = estimate(request(&example("bridge"), "", 0));
    assert!(solved.anytime == solved.interval && (solved.unavailability / BRIDGE - 1.0).abs() < 1e-9);
}

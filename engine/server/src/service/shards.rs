//! The calls that spread one run over many engines. Each has all that it needs in its request. Plans that were prepared
//! lately are kept, which saves time and changes no answer.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ninefold_core::analysis::shards::{self, Report, Sharded};
use ninefold_core::model::ElementId;
use ninefold_core::{Cancel, Error, Question, Settings};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::call::Call;
use super::{Shared, models};
use crate::convert::{self, Reporter};
use crate::failure::{Result, invalid};
use crate::proto::run_question::Question as Asked;
use crate::proto::*;
use crate::registry::Loaded;

const KEPT: usize = 8;
const SEAL_BYTES: usize = 16;

/// By the hash of their question, the newest first.
#[derive(Default)]
pub(super) struct Plans(Mutex<VecDeque<(blake3::Hash, Arc<Prepared>)>>);

struct Prepared {
    id: String,
    planned: Sharded<Report>,
    model: Arc<Loaded>,
    outputs: Vec<ElementId>,
    settings: Settings,
    reporter: Reporter,
    warnings: Vec<Diagnostic>,
}

fn settings(call: &Call, asked: &Asked) -> Result<Settings> {
    match asked {
        Asked::Estimate(it) => call.settings(it, it.max_nodes),
        Asked::Assess(it) => call.settings(it, it.max_nodes),
        Asked::Ram(it) => {
            convert::ram::question(it)?;
            Ok(convert::ram::settings(call.settings(it, it.max_nodes)?, it.stopping, 1)?)
        }
    }
}

fn parts(asked: &mut Asked) -> (&mut Option<ModelChoice>, &mut Option<u64>) {
    match asked {
        Asked::Estimate(it) => (&mut it.model, &mut it.seed),
        Asked::Assess(it) => (&mut it.model, &mut it.seed),
        Asked::Ram(it) => (&mut it.model, &mut it.seed),
    }
}

fn hash(asked: &Asked) -> blake3::Hash {
    let mut bytes = Vec::new();
    asked.encode(&mut bytes);
    blake3::hash(&bytes)
}

fn prepare(engine: &Shared, mut asked: Asked, settings: Settings, cancel: &Cancel) -> Result<Arc<Prepared>> {
    let key = hash(&asked);
    if let Some((_, known)) = engine.plans.0.lock().iter().find(|it| it.0 == key) {
        return Ok(known.clone());
    }
    let hours = match &asked {
        Asked::Estimate(it) => it.time_hours,
        Asked::Assess(it) => it.time_hours,
        Asked::Ram(it) => it.time_hours,
    };
    let (model, warnings) = models::choose(engine, parts(&mut asked).0.take(), hours, cancel)?;
    let (compiled, pool) = (&model.compiled, &engine.pool);
    let (planned, outputs, hours) = match &asked {
        Asked::Estimate(it) => {
            let problem =
                compiled.pose(&Question { outputs: it.outputs.clone(), hours: it.time_hours }, cancel)?;
            (pool.shard_estimate(&problem, settings, cancel)?, problem.outputs, problem.hours)
        }
        Asked::Assess(it) => {
            let [output] = compiled.outputs(&it.outputs)?[..] else {
                return Err(invalid("a sharded assessment is of one output; name it").into());
            };
            let question = convert::assess::question(it).map_err(invalid)?;
            (pool.shard_assessment(compiled, output, &question, settings, cancel)?, vec![output], None)
        }
        Asked::Ram(it) => {
            let [output] = compiled.outputs(&it.outputs)?[..] else {
                return Err(invalid("a sharded run of histories is of one output; name it").into());
            };
            let question = convert::ram::question(it)?;
            (pool.shard_ram(compiled, output, question, settings, cancel)?, vec![output], None)
        }
    };
    let extent =
        if let Sharded::Sampled(plan) = &planned { plan.fingerprint(cancel)? } else { String::new() };
    let id = blake3::hash(
        format!("{} {} {} {extent}", env!("CARGO_PKG_VERSION"), model.id, hash(&asked)).as_bytes(),
    )
    .to_hex()[..32]
        .to_owned();
    let prepared = Arc::new(Prepared {
        id,
        planned,
        reporter: Reporter::new(model.clone(), &outputs, hours, &settings),
        model,
        outputs,
        settings,
        warnings,
    });
    let mut kept = engine.plans.0.lock();
    kept.push_front((key, prepared.clone()));
    kept.truncate(KEPT);
    Ok(prepared)
}

impl Prepared {
    fn result(&self, report: &Report) -> RunResult {
        let (result, stop) = match report {
            Report::Estimate(update) => {
                let warnings = self.warnings.clone();
                (
                    run_result::Result::Estimate(EstimateResponse {
                        warnings,
                        ..self.reporter.report(update)
                    }),
                    update.stop,
                )
            }
            Report::Ram(it) => {
                let reply = convert::ram::reply(&self.model, self.outputs[0], &self.settings, it);
                (run_result::Result::Ram(RamResponse { warnings: self.warnings.clone(), ..reply }), it.stop)
            }
            Report::Assessment(it) => {
                let mut mean = self.reporter.report(&it.update);
                mean.estimates[0].time_hours = it.hours;
                let reply = convert::assess::reply(self.model.compiled.model(), it, mean);
                (
                    run_result::Result::Assess(AssessResponse { warnings: self.warnings.clone(), ..reply }),
                    it.update.stop,
                )
            }
        };
        RunResult { result: Some(result), r#final: stop.is_some() }
    }

    fn plan(&self) -> Result<&shards::ShardedRun<Report>> {
        if let Sharded::Sampled(plan) = &self.planned {
            Ok(plan)
        } else {
            Err(invalid("this question has nothing to sample").into())
        }
    }

    fn seal(&self, shard: &shards::Shard, is_total: bool) -> [u8; SEAL_BYTES] {
        let mut hasher = blake3::Hasher::new();
        hasher
            .update(format!("{} {:?} {} {is_total} ", self.id, shard.blocks, shard.executor).as_bytes())
            .update(&shard.tallies);
        let hash = hasher.finalize();
        std::array::from_fn(|byte| hash.as_bytes()[byte])
    }

    fn sealed(&self, mut shard: shards::Shard, is_total: bool) -> Shard {
        shard.tallies.extend(self.seal(&shard, is_total));
        let shards::Shard { blocks, tallies, executor } = shard;
        Shard {
            plan_id: self.id.clone(),
            first_block: blocks.start,
            block_count: blocks.end - blocks.start,
            tallies,
            executor,
        }
    }

    fn opened(&self, shard: Shard, is_total: bool) -> Result<shards::Shard> {
        let Shard { plan_id, first_block, block_count, mut tallies, executor } = shard;
        let seal = tallies.split_off(tallies.len().saturating_sub(SEAL_BYTES));
        let shard =
            shards::Shard { blocks: first_block..first_block.saturating_add(block_count), tallies, executor };
        match (plan_id == self.id, seal == self.seal(&shard, is_total)) {
            (true, true) => Ok(shard),
            (false, _) => {
                Err(invalid(format!("the shard from block {first_block} is of another plan")).into())
            }
            (_, false) => Err(invalid(format!(
                "the shard from block {first_block} is damaged, or a total and a shard are mixed up"
            ))
            .into()),
        }
    }
}

async fn follow(call: &Call, plan: Option<Plan>) -> Result<Arc<Prepared>> {
    let Plan { id, question, .. } = plan.unwrap_or_default();
    let asked = question.and_then(|it| it.question).ok_or_else(|| invalid("the request has no plan"))?;
    let settings = settings(call, &asked)?;
    let prepared = call.compute(move |engine, cancel| prepare(engine, asked, settings, cancel)).await?;
    if prepared.id != id {
        let cause = "this engine makes another plan of the question; the plan was changed, or the engines differ in release or limits";
        return Err(Error::Inapplicable(cause.into()).into());
    }
    Ok(prepared)
}

pub(super) async fn plan(call: Call, request: PlanRunRequest) -> Result<PlanRunResponse> {
    let mut asked =
        request.question.and_then(|it| it.question).ok_or_else(|| invalid("the request has no question"))?;
    let settings = settings(&call, &asked)?;
    *parts(&mut asked).1 = Some(settings.seed);
    call.compute(move |engine, cancel| {
        // A name may move to another model in mid-run.
        if let Some(model_choice::Choice::Loaded(key)) =
            parts(&mut asked).0.as_mut().and_then(|it| it.choice.as_mut())
        {
            *key = engine.registry.get(key)?.model.id.clone();
        }
        let prepared = prepare(engine, asked.clone(), settings, cancel)?;
        let outcome = match &prepared.planned {
            Sharded::Known(report) => plan_run_response::Outcome::Result(prepared.result(report)),
            Sharded::Sampled(plan) => plan_run_response::Outcome::Plan(Plan {
                id: prepared.id.clone(),
                question: Some(RunQuestion { question: Some(asked) }),
                block_count: plan.max_blocks(),
                trials_per_block: plan.trials_per_block(),
                max_seconds: settings.stopping.time_limit().map(|it| it.as_secs_f64()),
            }),
        };
        Ok(PlanRunResponse { outcome: Some(outcome) })
    })
    .await
}

pub(super) async fn run(call: Call, request: RunBlocksRequest) -> Result<RunBlocksResponse> {
    let blocks = request.first_block..request.first_block.saturating_add(request.block_count);
    let (prepared, (sender, done)) = (follow(&call, request.plan).await?, oneshot::channel());
    let (started, plan) = (Instant::now(), prepared.clone());
    call.compute(move |engine, cancel| {
        Ok(plan
            .plan()?
            .run(&engine.pool, blocks, cancel, |shard| drop(sender.send(shard.map_err(Into::into))))?)
    })
    .await?;
    let shard = prepared.sealed(call.receive(done).await?, false);
    Ok(RunBlocksResponse { shard: Some(shard), elapsed_seconds: started.elapsed().as_secs_f64() })
}

pub(super) async fn merge(call: Call, request: MergeShardsRequest) -> Result<MergeShardsResponse> {
    let elapsed = Duration::try_from_secs_f64(request.elapsed_seconds)
        .map_err(|_| invalid("the elapsed time must be zero or more"))?;
    let prepared = follow(&call, request.plan).await?;
    call.compute(move |_, _| {
        let total = request.total.map(|it| prepared.opened(it, true)).transpose()?.unwrap_or_default();
        let shards =
            request.shards.into_iter().map(|it| prepared.opened(it, false)).collect::<Result<_>>()?;
        let (total, report) = prepared.plan()?.merge(&total, shards, elapsed, request.out_of_time)?;
        Ok(MergeShardsResponse {
            total: Some(prepared.sealed(total, true)),
            result: Some(prepared.result(&report)),
        })
    })
    .await
}

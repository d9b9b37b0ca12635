//! The calls that answer for one output after another: minimal sets, bounds, importance and curves.

use std::sync::Arc;
use std::time::Instant;

use ninefold_core::Error;
use ninefold_core::analysis::{Bounds, Curve, ImportanceQuestion, MinimalSets, Ranking, Tightening};
use ninefold_core::model::ElementId;

use super::call::{Call, Replies};
use super::models;
use super::risk::Solved;
use crate::convert::{self, Reporter};
use crate::failure::Result;
use crate::proto::*;
use crate::registry::Loaded;

const SETS_PER_MESSAGE: u64 = 1000;
/// With the longest names and labels, these keep a message within the 4 MiB that clients take by default.
const MEMBERS_PER_MESSAGE: usize = 3000;
const COMPONENTS_PER_MESSAGE: usize = 1000;
const LEADING_COMPONENTS: usize = 20;

pub(super) struct Subject {
    pub(super) model: Arc<Loaded>,
    pub(super) outputs: Vec<ElementId>,
    /// Taken by the first message.
    pub(super) warnings: Vec<Diagnostic>,
}

pub(super) async fn subject(
    call: &Call,
    choice: Option<ModelChoice>,
    names: Vec<String>,
    hours: Option<f64>,
) -> Result<Subject> {
    call.compute(move |engine, cancel| {
        let (model, warnings) = models::choose(engine, choice, hours, cancel)?;
        Ok(Subject { outputs: model.compiled.outputs(&names)?, model, warnings })
    })
    .await
}

/// The same where a name may also be a total's. Those come apart, and with no names a plant has only those.
async fn subject_with_totals(
    call: &Call,
    choice: Option<ModelChoice>,
    names: Vec<String>,
    hours: Option<f64>,
) -> Result<(Subject, Vec<usize>)> {
    call.compute(move |engine, cancel| {
        let (model, warnings) = models::choose(engine, choice, hours, cancel)?;
        let find = |name: &String| model.compiled.model().lookup_total(name);
        let others: Vec<String> = names.iter().filter(|it| find(it).is_none()).cloned().collect();
        let mut totals: Vec<usize> = names.iter().filter_map(find).collect();
        totals.extend((0..model.compiled.model().totals().len()).filter(|_| names.is_empty()));
        let outputs = if others.is_empty() && !totals.is_empty() {
            Vec::new()
        } else {
            model.compiled.outputs(&others)?
        };
        Ok((Subject { outputs, model, warnings }, totals))
    })
    .await
}

pub(super) async fn minimal_sets(
    call: Call,
    request: MinimalSetsRequest,
) -> Result<Replies<MinimalSetsResponse>> {
    let (question, nodes) = (convert::sets::question(&request), call.nodes(request.max_nodes)?);
    let (Subject { model, outputs, mut warnings }, totals) =
        subject_with_totals(&call, request.model, request.outputs, request.time_hours).await?;
    Ok(call.stream_all(|call, replies| async move {
        for total in totals {
            let (loaded, own) = (model.clone(), convert::sets::cut_question(&question)?);
            let found = call.compute(move |engine, cancel| {
                Solved::new(engine, &loaded, question.hours, nodes, cancel)?.cuts(total, own)
            });
            for reply in found.await? {
                replies.send(MinimalSetsResponse { warnings: std::mem::take(&mut warnings), ..reply }).await;
            }
        }
        for output in outputs {
            let loaded = model.clone();
            let found = call.compute(move |engine, cancel| {
                let sets =
                    MinimalSets::new(&loaded.compiled, output, question, engine.pool.budget(nodes, cancel))?;
                let polynomial = request.polynomial.then(|| sets.polynomial()).transpose()?;
                Ok((convert::sets::first(&loaded, output, &sets, polynomial), sets))
            });
            let (mut reply, mut sets) = found.await?;
            reply.warnings.append(&mut warnings);
            let wanted = question.limit.min(sets.count.unwrap_or(u64::MAX));
            let mut left = wanted;
            while !reply.r#final {
                let (batch, most) = (convert::sets::next(&reply), left.min(SETS_PER_MESSAGE) as usize);
                let listed;
                (listed, sets) =
                    call.compute(move |_, _| Ok((sets.next(most, MEMBERS_PER_MESSAGE)?, sets))).await?;
                left -= listed.len() as u64;
                reply.r#final = left == 0 || listed.is_empty();
                convert::sets::fill(&mut reply, model.compiled.model(), output, &listed);
                if reply.r#final {
                    let coverage;
                    (coverage, sets) = call.compute(move |_, _| Ok((sets.coverage()?, sets))).await?;
                    convert::sets::finish(&mut reply, &sets, wanted - left, coverage);
                }
                let next = MinimalSetsResponse { r#final: reply.r#final, ..batch };
                replies.send(std::mem::replace(&mut reply, next)).await;
            }
        }
        Ok(())
    }))
}

pub(super) async fn bounds(call: Call, request: BoundsRequest) -> Result<Replies<BoundsResponse>> {
    let (question, nodes) = (convert::bounds::question(&request), call.nodes(request.max_nodes)?);
    let gap = convert::bounds::gap_question(&request)?;
    let Subject { model, outputs, mut warnings } =
        subject(&call, request.model, request.outputs, request.time_hours).await?;
    Ok(call.stream_all(|call, replies| async move {
        let started = Instant::now();
        for (done, &output) in outputs.iter().enumerate() {
            let model = model.clone();
            if let Some(mut question) = gap {
                // What one output leaves of its share of the time goes to those after it.
                question.time_limit =
                    question.time_limit.saturating_sub(started.elapsed()) / (outputs.len() - done) as u32;
                let loaded = model.clone();
                let start = call.compute(move |engine, cancel| {
                    Ok(Tightening::new(
                        &loaded.compiled,
                        output,
                        question,
                        engine.pool.budget(nodes, cancel),
                    )?)
                });
                let mut going = Some(start.await?);
                while let Some(mut rest) = going.take() {
                    let (update, rest) = call.compute(move |_, _| Ok((rest.advance()?, rest))).await?;
                    going = update.stop.is_none().then_some(rest);
                    let reply = convert::bounds::update(&model, output, update);
                    replies.send(BoundsResponse { warnings: std::mem::take(&mut warnings), ..reply }).await;
                }
                continue;
            }
            let reply = call.compute(move |engine, cancel| {
                let budget = engine.pool.budget(nodes, cancel);
                Ok(convert::bounds::reply(
                    &model,
                    output,
                    Bounds::new(&model.compiled, output, question, budget)?,
                ))
            });
            replies.send(BoundsResponse { warnings: std::mem::take(&mut warnings), ..reply.await? }).await;
        }
        Ok(())
    }))
}

pub(super) async fn importance(
    call: Call,
    request: ImportanceRequest,
) -> Result<Replies<ImportanceResponse>> {
    let settings = call.settings(&request, request.max_nodes)?;
    let relative_error = request.stopping.and_then(|it| it.relative_error);
    let question = ImportanceQuestion { hours: request.time_hours, by_cuts: request.by_cuts, relative_error };
    let (Subject { model, outputs, mut warnings }, totals) =
        subject_with_totals(&call, request.model, request.outputs, request.time_hours).await?;
    if !totals.is_empty() && (request.by_cuts || !["", "auto", "exact"].contains(&request.method.as_str())) {
        let cause = "the importance to a total is exact, and is not worked out from cuts or samples; name one of its sequences";
        return Err(Error::Inapplicable(cause.into()).into());
    }
    Ok(call.stream_all(move |call, replies| async move {
        for total in totals {
            let loaded = model.clone();
            let found = call.compute(move |engine, cancel| {
                Solved::new(engine, &loaded, question.hours, settings.nodes, cancel)?.importance(total)
            });
            let mut whole = found.await?;
            let all = std::mem::take(&mut whole.components);
            for offset in (0..all.len().max(1)).step_by(COMPONENTS_PER_MESSAGE) {
                let components = all.iter().skip(offset).take(COMPONENTS_PER_MESSAGE).cloned().collect();
                let warnings = std::mem::take(&mut warnings);
                replies
                    .send(ImportanceResponse { components, offset: offset as u32, warnings, ..whole.clone() })
                    .await;
            }
        }
        for output in outputs {
            let loaded = model.clone();
            let run = call.follow(
                |it: &Ranking| it.update.stop.is_some(),
                move |engine, cancel, observer| {
                    engine.pool.importance(&loaded.compiled, output, question, settings, cancel, observer)
                },
            );
            let mut run = run.await?;
            while let Some(ranking) = run.next().await? {
                let is_final = ranking.update.stop.is_some();
                let estimate = Reporter::new(model.clone(), &[output], ranking.hours, &settings)
                    .report(&ranking.update)
                    .estimates
                    .pop();
                let shown = if is_final {
                    ranking.components.len()
                } else {
                    ranking.components.len().min(LEADING_COMPONENTS)
                };
                let within_noise = ranking.components.iter().filter(|it| it.is_within_noise()).count();
                for offset in (0..shown.max(1)).step_by(COMPONENTS_PER_MESSAGE) {
                    let components = &ranking.components[offset..shown.min(offset + COMPONENTS_PER_MESSAGE)];
                    let reply = ImportanceResponse {
                        estimate: estimate.clone(),
                        components: components
                            .iter()
                            .map(|it| convert::importance::component(model.compiled.model(), it))
                            .collect(),
                        offset: offset as u32,
                        component_count: ranking.components.len() as u32,
                        within_noise_count: within_noise as u32,
                        warnings: std::mem::take(&mut warnings),
                        model_id: model.id.clone(),
                        total: None,
                    };
                    replies.send(reply).await;
                }
            }
        }
        Ok(())
    }))
}

pub(super) async fn curve(call: Call, request: CurveRequest) -> Result<Replies<CurveResponse>> {
    let settings = call.settings(&request, request.max_nodes)?;
    let question = Arc::new(convert::curve::question(request.when)?);
    let Subject { model, outputs, mut warnings } =
        subject(&call, request.model, request.outputs, question.end()).await?;
    Ok(call.stream_all(move |call, replies| async move {
        for output in outputs {
            let (loaded, question) = (model.clone(), question.clone());
            let started = call.compute(move |engine, cancel| {
                Ok(Curve::new(
                    &loaded.compiled,
                    &engine.pool,
                    output,
                    &question,
                    settings,
                    engine.pool.budget(settings.nodes, cancel),
                )?)
            });
            let (mut curve, mut on_device) = (Some(started.await?), None);
            while let Some(mut rest) = curve.take() {
                let model = model.clone();
                let step = call.compute(move |engine, _| {
                    let points = rest.next(&model.compiled, &engine.pool)?;
                    let summary =
                        points.is_empty().then(|| rest.summary(&model.compiled, &engine.pool)).transpose()?;
                    Ok((
                        summary.is_none().then_some(rest),
                        convert::curve::reply(&model, output, &settings, &points, summary),
                    ))
                });
                let mut reply;
                (curve, reply) = step.await?;
                on_device = on_device.or_else(|| {
                    reply.points.iter().find(|it| it.executor != "cpu").map(|it| it.executor.clone())
                });
                if let Some((summary, executor)) = reply.summary.as_mut().zip(on_device.as_ref()) {
                    summary.executor.clone_from(executor);
                }
                replies.send(CurveResponse { warnings: std::mem::take(&mut warnings), ..reply }).await;
            }
        }
        Ok(())
    }))
}

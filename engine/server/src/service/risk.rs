//! The calls about a plant's totals: their values, importance and cuts, and schedules.

use std::sync::Arc;

use ninefold_core::live::{Bench, Conditions, CutQuestion, RiskMonitor};
use ninefold_core::model::Model;
use ninefold_core::text::quote;
use ninefold_core::{Cancel, Error, Nodes};

use super::call::Call;
use super::{Engine, Shared, models};
use crate::clock::Moment;
use crate::convert;
use crate::failure::{Result, invalid};
use crate::live::View;
use crate::proto::schedule_request::Plant;
use crate::proto::*;
use crate::registry::Loaded;

const USUAL_SEQUENCES: u32 = 10;
const MAX_LISTED: usize = 1000;
/// For all totals together, these keep a response within the 4 MiB that clients take by default.
const ALL_LISTED: usize = 10_000;
const ALL_TASKS: usize = 40_000;
const CUTS_PER_MESSAGE: usize = 200;

/// The places of `names` among the totals, or with no names all of them.
fn chosen_totals(model: &Model, names: &[String]) -> Result<Vec<usize>> {
    if names.len() > model.totals().len().max(MAX_LISTED) {
        return Err(invalid(format!(
            "{} totals are named, and the model has {}",
            names.len(),
            model.totals().len()
        ))
        .into());
    }
    let named = names.iter().map(|it| Ok(model.find_total(it)?));
    if names.is_empty() { Ok((0..model.totals().len()).collect()) } else { named.collect() }
}

/// A model with its totals solved.
pub(super) struct Solved<'a> {
    loaded: &'a Loaded,
    bench: Bench<'a>,
    monitor: Arc<RiskMonitor>,
}

impl<'a> Solved<'a> {
    pub(super) fn new(
        engine: &'a Shared,
        loaded: &'a Loaded,
        hours: Option<f64>,
        nodes: Nodes,
        cancel: &'a Cancel,
    ) -> Result<Self> {
        let bench = Bench { compiled: &loaded.compiled, pool: &engine.pool, nodes, cancel };
        let monitor = match (hours, nodes) {
            (None, Nodes::Limit(_)) => loaded.solve_totals(bench)?.clone(),
            _ => Arc::new(RiskMonitor::new(bench, hours)?),
        };
        Ok(Self { loaded, bench, monitor })
    }

    /// All of the ranking, in one message.
    pub(super) fn importance(&self, total: usize) -> Result<ImportanceResponse> {
        let (model, ranking) = (self.loaded.compiled.model(), self.monitor.importance(self.bench, total)?);
        let total = convert::risk::total(model, &self.monitor, total, &self.monitor.nominal[total], 0);
        let estimate = Estimate {
            output: total.output.clone(),
            label: total.label.clone(),
            exact: true,
            r#final: true,
            unavailability: f64::NAN,
            availability: f64::NAN,
            variance: f64::NAN,
            ..Estimate::default()
        };
        Ok(ImportanceResponse {
            estimate: Some(estimate),
            total: Some(total),
            components: ranking.iter().map(|it| convert::importance::component(model, it)).collect(),
            component_count: ranking.len() as u32,
            model_id: self.loaded.id.clone(),
            ..ImportanceResponse::default()
        })
    }

    pub(super) fn cuts(&self, total: usize, question: CutQuestion) -> Result<Vec<MinimalSetsResponse>> {
        let (model, (cuts, is_certain)) =
            (self.loaded.compiled.model(), self.monitor.cuts(self.bench, total, question)?);
        let (name, count) = (&model.totals()[total].name, cuts.len().div_ceil(CUTS_PER_MESSAGE).max(1));
        let own_label = Some(convert::risk::total_label(model, total)).filter(|it| !it.is_empty());
        let frequency = self.monitor.nominal[total].frequency;
        let message = |place: usize| {
            let (cuts, is_final) =
                (cuts.chunks(CUTS_PER_MESSAGE).nth(place).unwrap_or_default(), place + 1 == count);
            let members = cuts.iter().flat_map(|it| it.failed.iter().chain([&it.initiator]));
            let labels = members.map(|&id| (model.name_of(id).to_owned(), convert::label(model, id)));
            MinimalSetsResponse {
                output: name.clone(),
                kind: SetKind::Cuts.into(),
                count_unknown: true,
                sets: cuts.iter().map(|it| convert::risk::cut(model, it)).collect(),
                labels: labels
                    .filter(|it| !it.1.is_empty())
                    .chain(own_label.clone().map(|it| (name.clone(), it)))
                    .collect(),
                time_hours: self.monitor.hours,
                frequency_per_year: frequency.is_exact().then_some(frequency.value),
                r#final: is_final,
                ranking_certain: is_final && is_certain,
                certain_count: if is_final && is_certain {
                    (place * CUTS_PER_MESSAGE + cuts.len()) as u64
                } else {
                    0
                },
                model_id: self.loaded.id.clone(),
                ..MinimalSetsResponse::default()
            }
        };
        Ok((0..count).map(message).collect())
    }
}

fn configuration(loaded: &Loaded, changes: &[Change], now: Moment) -> Result<Conditions> {
    let settings = convert::changes::settings(&loaded.compiled, changes, now)?;
    Ok(settings.into_iter().filter_map(|it| Some((it.id, it.condition?))).collect())
}

pub(super) async fn totals(call: Call, request: RiskRequest) -> Result<RiskResponse> {
    let (nodes, sequences) =
        (call.nodes(request.max_nodes)?, request.sequences.unwrap_or(USUAL_SEQUENCES) as usize);
    call.compute(move |engine, cancel| {
        let (loaded, warnings) = models::choose(engine, request.model, request.time_hours, cancel)?;
        let (model, now) = (loaded.compiled.model(), Moment::now());
        let chosen = chosen_totals(model, &request.outputs)?;
        let most = (ALL_LISTED / chosen.len().max(1)).min(MAX_LISTED);
        if sequences > most {
            return Err(Error::OverBudget(format!(
                "each of these totals may list {most} sequences, not {sequences}"
            ))
            .into());
        }
        let conditions = configuration(&loaded, &request.changes, now)?;
        let Solved { bench, monitor, .. } = Solved::new(engine, &loaded, request.time_hours, nodes, cancel)?;
        let risks = monitor.read(bench, &conditions, now.hours())?;
        let total = |total: usize| {
            let leaders = monitor.sequences(bench, (&conditions, now.hours()), total, sequences, || ())?;
            let sequences = convert::risk::sequences(model, &risks[total], &leaders);
            Ok(TotalRisk { sequences, ..convert::risk::total(model, &monitor, total, &risks[total], most) })
        };
        let totals = chosen.into_iter().map(total).collect::<Result<_>>()?;
        Ok(RiskResponse { totals, warnings, model_id: loaded.id.clone() })
    })
    .await
}

pub(super) async fn schedule(
    engine: &Engine,
    call: Call,
    mut request: ScheduleRequest,
) -> Result<ScheduleResponse> {
    let (live, choice) = match request.plant.take() {
        Some(Plant::Name(name)) => {
            let ([_, view], _) = engine.state(&name)?.suppose(std::mem::take(&mut request.changes)).await?;
            (Some(view), None)
        }
        Some(Plant::Model(choice)) => (None, Some(choice)),
        None => return Err(invalid("the request has neither a name nor a model").into()),
    };
    let nodes = call.nodes(0)?;
    call.compute(move |engine, cancel| {
        let now = live.as_ref().map_or_else(Moment::now, |it| it.time);
        let origin = request.origin.map_or(Ok(now), Moment::try_from).map_err(invalid)?;
        let revision = live.as_ref().map(|it| it.revision);
        let (loaded, conditions, from) = match live {
            Some(View { model, conditions, .. }) => (model, conditions, origin.hours_until(now)),
            None => {
                let (loaded, _) = models::choose(engine, choice, None, cancel)?;
                let conditions = configuration(&loaded, &request.changes, now)?;
                (loaded, conditions, f64::NEG_INFINITY)
            }
        };
        let (model, (own, tasks, warnings)) = (loaded.compiled.model(), convert::schedule::tasks(&loaded.compiled, &request, origin)?);
        let chosen = chosen_totals(model, &request.outputs)?;
        if chosen.len() * own.len() > ALL_TASKS {
            return Err(Error::OverBudget(format!("with {} tasks, name at most {} totals", own.len(), ALL_TASKS / own.len())).into());
        }
        if let Some(last) = own.iter().max_by(|a, b| a.hours[1].total_cmp(&b.hours[1])).filter(|it| it.hours[1] <= from) {
            let name = quote(model.name_of(last.subject));
            return Err(invalid(format!("every task has ended, the last on {name}; try a past schedule on the model, not on its live state")).into());
        }
        let solved = Solved::new(engine, &loaded, None, nodes, cancel)?;
        let profiles = solved.monitor.profiles(solved.bench, (&conditions, origin.hours()), &own, from, &chosen)?;
        let profile = |(&total, it)| convert::schedule::profile(model, &solved.monitor, total, it);
        Ok(ScheduleResponse {
            tasks,
            origin: Some(origin.into()),
            profiles: chosen.iter().zip(&profiles).map(profile).collect(),
            revision,
            warnings: models::warnings(&loaded).into_iter().chain(warnings.iter().map(Into::into)).collect(),
            model_id: loaded.id.clone(),
        })
    })
    .await
}

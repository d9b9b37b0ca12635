//! The questions about a live state: its components, what if, what comes, and what was.

use std::sync::Arc;

use ninefold_core::live::{Conditions, ForecastQuestion, Scratch};
use ninefold_core::model::{ElementId, Item, Kind};
use ninefold_core::{Cancel, Error};

use super::call::Call;
use super::live::chosen_outputs;
use crate::clock::Moment;
use crate::convert::{self, live};
use crate::failure::{Failure, Result, invalid};
use crate::live::{Ledger, LiveState, Means, View};
use crate::proto::*;
use crate::store::Store;

const PAGE_SIZE: usize = 1000;
const MAX_OUTAGES: usize = 100;
const MAX_POINTS: usize = 20_000;
const MAX_PHASES: usize = 100;
const MAX_HOLDERS: usize = 10;

fn page_size(asked: u32) -> usize {
    Some(asked as usize).filter(|size| (1..PAGE_SIZE).contains(size)).unwrap_or(PAGE_SIZE)
}

fn wrong_token() -> Error {
    invalid("the page token is not one that this call gave")
}

fn kind(model: &ninefold_core::model::Model, id: ElementId) -> ComponentKind {
    match model.item(id) {
        Some(Item::Initiator { .. }) => ComponentKind::Initiator,
        Some(Item::Equipment { .. }) => ComponentKind::Equipment,
        Some(Item::Condition { .. }) => ComponentKind::Condition,
        Some(Item::Alignment { .. }) => ComponentKind::Alignment,
        None if model.element(id).definition.kind() == Kind::HouseEvent => ComponentKind::HouseEvent,
        None => ComponentKind::Component,
    }
}

pub(super) async fn components(
    call: Call,
    state: Arc<LiveState>,
    request: GetStateRequest,
) -> Result<GetStateResponse> {
    let (view, mut changes) =
        state.activate().await.map(|inner| (inner.view(), inner.records.set.clone()))?;
    let offset = match request.page_token.split_once('+') {
        None if request.page_token.is_empty() => 0,
        Some((revision, offset)) if revision.parse() == Ok(view.revision) => {
            offset.parse().map_err(|_| wrong_token())?
        }
        Some(_) => {
            return Err(Failure::Conflict("the state has changed since the first page; start again".into()));
        }
        None => return Err(wrong_token().into()),
    };
    call.compute(move |engine, _| {
        let (compiled, model, search) =
            (&view.model.compiled, view.model.compiled.model(), request.search.to_lowercase());
        let nominal =
            model.elements().map(|it| it.0).filter(|id| !request.changed_only && !changes.contains_key(id));
        let matches = |&id: &ElementId| {
            search.is_empty()
                || [model.name_of(id), &model.element(id).label]
                    .iter()
                    .any(|it| it.to_lowercase().contains(&search))
        };
        let mut all: Vec<ElementId> = changes
            .keys()
            .copied()
            .chain(nominal.filter(|&id| compiled.is_settable(id)))
            .filter(matches)
            .collect();
        let mut holders = compiled.holders(&view.conditions);
        all.sort_by_key(|id| {
            (
                !changes.contains_key(id),
                !holders.contains_key(id),
                matches!(model.item(*id), None | Some(Item::Initiator { .. })),
                model.name_of(*id),
            )
        });
        let page: Vec<ElementId> =
            all.iter().skip(offset).take(page_size(request.page_size)).copied().collect();
        let monitor = engine.states.means.monitor(&view.model)?;
        let chances = monitor.chances(compiled, &page, &view.conditions, view.time.hours());
        let holders = page.iter().map(|id| holders.remove(id).unwrap_or_default());
        let describe = |((&id, chances), holders): ((&ElementId, [Option<f64>; 2]), Vec<ElementId>)| {
            let [nominal_unavailability, unavailability] =
                chances.map(|it| it.filter(|_| model.item(id).is_none()));
            let frequency =
                |conditions: &Conditions| Some(compiled.frequency(id, conditions)).filter(|it| !it.is_nan());
            let phases =
                if let Some(Item::Alignment { phases, .. }) = model.item(id) { &phases[..] } else { &[] };
            ComponentState {
                component: model.name_of(id).into(),
                label: convert::label(model, id),
                is_house_event: kind(model, id) == ComponentKind::HouseEvent,
                change: changes.remove(&id),
                unavailability,
                nominal_unavailability,
                kind: kind(model, id).into(),
                frequency_per_year: frequency(&view.conditions),
                nominal_frequency_per_year: frequency(&Conditions::new()),
                phases: phases.iter().take(MAX_PHASES).cloned().collect(),
                held_by: holders.iter().take(MAX_HOLDERS).map(|&it| model.name_of(it).into()).collect(),
            }
        };
        let end = offset + page.len();
        Ok(GetStateResponse {
            revision: view.revision,
            time: Some(view.time.into()),
            state_id: state.id.clone(),
            model_id: view.model.id.clone(),
            components: page.iter().zip(chances).zip(holders).map(describe).collect(),
            component_count: all.len() as u32,
            next_page_token: if end < all.len() { format!("{}+{end}", view.revision) } else { String::new() },
        })
    })
    .await
}

pub(super) fn what_if(
    means: &Means,
    [view, supposed]: [View; 2],
    ledger: &Ledger,
    request: &WhatIfRequest,
    cancel: &Cancel,
) -> Result<WhatIfResponse> {
    let chosen = chosen_outputs(&view.model, &request.outputs)?;
    let mut scratch = Scratch::default();
    let mut outputs = supposed.read(means, &mut scratch, cancel, drop)?;
    let current = match view.model.is_plant() {
        true => view
            .glance(means, &mut scratch, cancel)
            .map(|it| it.into_iter().map(|it| LiveOutput { r#final: true, ..it }).collect()),
        false => view.read(means, &mut scratch, cancel, drop),
    };
    // The changes may be what mends a state that cannot be worked out.
    let mut current = current.or_else(|_| view.blanks(means))?;
    [&mut outputs, &mut current].into_iter().for_each(|it| ledger.complete(it, view.time));
    cancel.check()?;
    let bare = |it| LiveOutput {
        restore_first: Vec::new(),
        protect_now: Vec::new(),
        single_points: Vec::new(),
        ranked: false,
        ..it
    };
    Ok(WhatIfResponse {
        warnings: super::models::warnings(&view.model),
        revision: view.revision,
        time: Some(view.time.into()),
        current: chosen.iter().map(|&index| bare(current[index].clone())).collect(),
        outputs: chosen.iter().map(|&index| outputs[index].clone()).collect(),
    })
}

pub(super) fn forecast(
    means: &Means,
    view: View,
    request: &ForecastRequest,
    cancel: &Cancel,
) -> Result<ForecastResponse> {
    let (hours, points) = (request.hours.unwrap_or(24.0), request.points.unwrap_or(49));
    if !(hours > 0.0 && hours <= 1e6 && (2..=1000).contains(&points)) {
        return Err(invalid(
            "a forecast is for above 0 and up to 1,000,000 hours, with from 2 to 1,000 points",
        )
        .into());
    }
    let (all, totals) =
        (chosen_outputs(&view.model, &request.outputs)?, view.model.compiled.model().totals().len());
    let chosen: Vec<usize> = all.iter().filter_map(|it| it.checked_sub(totals)).collect();
    if chosen.is_empty() || chosen.len() < request.outputs.len() {
        let cause = "a total is a frequency, and has no downtime to forecast; try planned outages with `ninefold schedule`";
        return Err(Error::Inapplicable(cause.into()).into());
    }
    if request.outages.len() > MAX_OUTAGES
        || chosen.len() * (points as usize + 4 * request.outages.len()) > MAX_POINTS
    {
        let cause = format!(
            "a forecast may have {MAX_OUTAGES} outages, and {MAX_POINTS} points for all its outputs together"
        );
        return Err(Error::OverBudget(cause).into());
    }
    let (compiled, monitor) = (&view.model.compiled, means.monitor(&view.model)?);
    let outages = request
        .outages
        .iter()
        .map(|it| live::outage(compiled, it))
        .collect::<ninefold_core::Result<Vec<_>>>()?;
    let question = ForecastQuestion { outputs: &chosen, outages: &outages, hours, points };
    let forecast =
        monitor.forecast(means.bench(&view.model, cancel), &view.conditions, view.time.hours(), question)?;
    let output = |(&index, mean)| live::forecast(compiled.model(), monitor, &forecast, index, mean, hours);
    Ok(ForecastResponse {
        revision: view.revision,
        time: Some(view.time.into()),
        outputs: chosen.iter().zip(&forecast.means).map(output).collect(),
        nominal_time_hours: monitor.hours,
        warnings: super::models::warnings(&view.model),
    })
}

pub(super) fn history(store: &Store, request: &GetHistoryRequest) -> Result<GetHistoryResponse> {
    let [first, last] = [Moment(i64::MIN), Moment(i64::MAX)];
    let moment = |time: Option<_>, usual| time.map_or(Ok(usual), Moment::try_from).map_err(invalid);
    let mut range = [moment(request.start_time, first)?, moment(request.end_time, last)?];
    let one =
        |range, is_backward| store.history(&request.name, range, is_backward, 1).map(|mut it| it.0.pop());
    let preceding = if request.page_token.is_empty() { one([first, range[0]], true)? } else { None };
    if !request.page_token.is_empty() {
        range[usize::from(request.newest_first)] =
            Moment(request.page_token.parse().map_err(|_| wrong_token())?);
    }
    let (entries, has_more) =
        store.history(&request.name, range, request.newest_first, page_size(request.page_size))?;
    let next = moment(entries.last().and_then(|it| it.time), first)?.0 + i64::from(!request.newest_first);
    Ok(GetHistoryResponse {
        entries,
        next_page_token: if has_more { next.to_string() } else { String::new() },
        preceding: preceding
            .map(|it| HistoryEntry { changes: it.changes.into_iter().take(100).collect(), ..it }),
        oldest_time: one([first, last], false)?.and_then(|it| it.time),
        periods: Vec::new(),
    })
}

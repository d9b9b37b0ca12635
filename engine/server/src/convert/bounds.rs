//! Bounds.

use ninefold_core::analysis::{Bound, Bounds, BoundsQuestion, Direction, GapQuestion, GapUpdate, Rule};
use ninefold_core::model::ElementId;
use ninefold_core::{Result, StopReason};

use crate::failure::invalid;
use crate::proto::{self, BoundsRequest, BoundsResponse};
use crate::registry::Loaded;

const MAX_SINGLE_POINTS: usize = 5000;

pub(crate) fn question(request: &BoundsRequest) -> BoundsQuestion {
    BoundsQuestion {
        hours: request.time_hours,
        bonferroni_order: request.bonferroni_order.map(|it| it as usize),
        truncation: super::sets::truncation(request.truncation),
    }
}

/// None if the request is for the classical bounds.
pub(crate) fn gap_question(request: &BoundsRequest) -> Result<Option<GapQuestion>> {
    if request.gap.is_none() && request.max_seconds.is_none() {
        return Ok(None);
    }
    if request.bonferroni_order.is_some() || request.truncation.is_some_and(|it| it != Default::default()) {
        return Err(invalid(
            "an order and a truncation are for the classical bounds, and go with no gap or time limit",
        ));
    }
    GapQuestion::new(request.time_hours, request.gap, request.max_seconds).map(Some)
}

pub(crate) fn update(loaded: &Loaded, output: ElementId, update: GapUpdate) -> BoundsResponse {
    let found = Bounds { hours: update.hours, guaranteed: Some(update.guaranteed), ..Bounds::default() };
    BoundsResponse {
        r#final: update.stop.is_some(),
        gap_reached: update.stop == Some(StopReason::Precision),
        stop_reason: update.stop.map(proto::StopReason::from).unwrap_or_default().into(),
        elapsed_seconds: update.elapsed.as_secs_f64(),
        ..reply(loaded, output, found)
    }
}

pub(crate) fn reply(loaded: &Loaded, output: ElementId, found: Bounds) -> BoundsResponse {
    let model = loaded.compiled.model();
    BoundsResponse {
        output: model.name_of(output).into(),
        label: super::label(model, output),
        time_hours: found.hours,
        bounds: found.bounds.iter().map(bound).collect(),
        single_point_failures: found
            .single_points
            .iter()
            .take(MAX_SINGLE_POINTS)
            .map(|&id| model.name_of(id).into())
            .collect(),
        cut_count: found.cuts,
        kept_count: found.kept,
        truncation_error: found.truncation_error,
        equal_cuts_error: found.equal_cuts_error(),
        sums: found.sums,
        omissions: found.omissions,
        model_id: loaded.id.clone(),
        guaranteed: found.guaranteed.map(Into::into),
        gap: found.guaranteed.map_or(f64::INFINITY, |it| it.gap()),
        r#final: true,
        ..BoundsResponse::default()
    }
}

fn bound(&Bound { rule, direction, unavailability }: &Bound) -> proto::Bound {
    let method = match rule {
        Rule::Exact => "exact",
        Rule::RareEvent => "rare-event",
        Rule::Bonferroni(_) => "bonferroni",
        Rule::EsaryProschanCuts => "esary-proschan-cuts",
        Rule::EsaryProschanPaths => "esary-proschan-paths",
        Rule::Truncation => "truncation",
        Rule::TruncationWithError => "truncation-plus-error",
        Rule::TruncatedRareEvent => "truncated-rare-event",
        Rule::PartsCount => "parts-count",
        Rule::SinglePoints => "single-point-failures",
    };
    let direction = match direction {
        Direction::Exact => proto::Direction::Exact,
        Direction::Lower => proto::Direction::Lower,
        Direction::Upper => proto::Direction::Upper,
        Direction::Either => proto::Direction::Approximate,
    };
    let order = if let Rule::Bonferroni(order) = rule { order as u32 } else { 0 };
    proto::Bound { method: method.into(), order, direction: direction.into(), unavailability }
}

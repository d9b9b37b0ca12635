//! Bounds.

use ninefold_core::analysis::{Bound, Bounds, BoundsQuestion, Direction, Rule};
use ninefold_core::model::ElementId;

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
        warnings: Vec::new(),
        model_id: loaded.id.clone(),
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

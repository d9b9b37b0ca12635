//! Minimal sets.

use ninefold_core::analysis::{Coverage, MinimalSet, MinimalSets, SetKind, SetQuestion, Truncation};
use ninefold_core::live::CutQuestion;
use ninefold_core::model::{ElementId, Model};
use ninefold_core::{Error, Polynomial};

use super::POLYNOMIAL_BYTES;
use crate::proto::{self, Diagnostic, MinimalSetsRequest, MinimalSetsResponse, OrderCount};
use crate::registry::Loaded;

const USUAL_SETS: u64 = 100;

pub(super) fn truncation(truncation: Option<proto::Truncation>) -> Truncation {
    let proto::Truncation { max_order, min_probability } = truncation.unwrap_or_default();
    Truncation { max_order: max_order.map(|it| it as usize), min_probability }
}

pub(crate) fn question(request: &MinimalSetsRequest) -> SetQuestion {
    SetQuestion {
        of_success: request.paths,
        one_sided: request.one_sided,
        truncation: truncation(request.truncation),
        hours: request.time_hours,
        fold_certain: request.fold_certain,
        limit: request.limit.unwrap_or(USUAL_SETS),
        needs_all: request.polynomial,
    }
}

/// For a total.
pub(crate) fn cut_question(question: &SetQuestion) -> ninefold_core::Result<CutQuestion> {
    if question.of_success || question.needs_all {
        return Err(Error::Inapplicable(
            "a total has neither paths nor a polynomial; name one of its sequences".into(),
        ));
    }
    Ok(CutQuestion { truncation: question.truncation, limit: question.limit })
}

/// An output's first message, with no set yet.
pub(crate) fn first(
    loaded: &Loaded,
    output: ElementId,
    sets: &MinimalSets,
    polynomial: Option<Polynomial>,
) -> MinimalSetsResponse {
    let model = loaded.compiled.model();
    let kind = match sets.kind {
        SetKind::Cuts => proto::SetKind::Cuts,
        SetKind::Paths => proto::SetKind::Paths,
        SetKind::PrimeImplicants => proto::SetKind::PrimeImplicants,
        SetKind::SuccessImplicants => proto::SetKind::SuccessImplicants,
    };
    let causes = if let Some(Error::InvalidModel(causes)) = &sets.unweighted { &causes[..] } else { &[] };
    let warning = |cause| {
        let cause = Diagnostic::from(cause);
        Diagnostic {
            message: format!("the sets come by their order, with no probability: {}", cause.message),
            ..cause
        }
    };
    MinimalSetsResponse {
        output: model.name_of(output).into(),
        kind: kind.into(),
        count: sets.count,
        approximate_count: sets.approximate_count,
        orders: sets
            .by_order
            .iter()
            .map(|&(order, count)| OrderCount { order: order as u32, count })
            .collect(),
        polynomial: polynomial.map(|it| it.text(model, POLYNOMIAL_BYTES)).unwrap_or_default(),
        time_hours: sets.hours,
        count_unknown: sets.partial.is_some(),
        note: sets.partial.as_ref().map(|it| it.reason.clone()).unwrap_or_default(),
        warnings: causes.iter().map(warning).collect(),
        model_id: loaded.id.clone(),
        ..MinimalSetsResponse::default()
    }
}

/// What the next message repeats of this one.
pub(crate) fn next(reply: &MinimalSetsResponse) -> MinimalSetsResponse {
    let MinimalSetsResponse { kind, count, approximate_count, time_hours, count_unknown, .. } = *reply;
    let (output, model_id) = (reply.output.clone(), reply.model_id.clone());
    MinimalSetsResponse {
        output,
        kind,
        count,
        approximate_count,
        time_hours,
        count_unknown,
        model_id,
        ..MinimalSetsResponse::default()
    }
}

/// What an output's last message says of all the `listed` sets.
pub(crate) fn finish(
    reply: &mut MinimalSetsResponse,
    sets: &MinimalSets,
    listed: u64,
    coverage: Option<Coverage>,
) {
    reply.certain_count = sets.partial.as_ref().map_or(listed, |it| it.certain as u64);
    reply.max_unlisted_probability =
        sets.partial.as_ref().filter(|_| sets.unweighted.is_none()).map(|it| it.others);
    reply.ranking_certain = reply.certain_count == listed;
    reply.listed_probability = coverage.map(|it| it.probability.into());
    reply.listed_share = coverage.and_then(|it| it.share).map(Into::into);
}

pub(crate) fn fill(reply: &mut MinimalSetsResponse, model: &Model, output: ElementId, sets: &[MinimalSet]) {
    let names = |members: &[ElementId]| {
        let mut names: Vec<String> = members.iter().map(|&id| model.name_of(id).into()).collect();
        names.sort();
        names
    };
    let set = |set: &MinimalSet| proto::MinimalSet {
        failed: names(&set.failed),
        working: names(&set.working),
        probability: set.probability,
        ..proto::MinimalSet::default()
    };
    reply.sets = sets.iter().map(set).collect();
    let all = sets.iter().flat_map(|set| set.failed.iter().chain(&set.working)).chain([&output]);
    let labelled = all.filter(|&&id| !model.element(id).label.is_empty());
    reply.labels = labelled.map(|&id| (model.name_of(id).into(), super::label(model, id))).collect();
}

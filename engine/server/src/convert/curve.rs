//! Curves.

use ninefold_core::analysis::{CurveQuestion, Point, Summary};
use ninefold_core::model::ElementId;
use ninefold_core::{EstimateKind as CoreKind, Result, Settings};

use crate::failure::invalid;
use crate::proto::curve_request::When;
use crate::proto::{CurvePoint, CurveResponse, CurveSummary, EstimateKind, Period};
use crate::registry::Loaded;

pub(crate) fn question(when: Option<When>) -> Result<CurveQuestion> {
    match when.unwrap_or(When::Period(Period::default())) {
        When::Period(Period { from_hours, to_hours, points }) => Ok(CurveQuestion {
            from: from_hours,
            to: to_hours,
            points: points.map(|it| it as usize),
            times: Vec::new(),
        }),
        When::Times(times) if times.hours.is_empty() => Err(invalid("the list of times is empty")),
        When::Times(times) => Ok(CurveQuestion { times: times.hours, ..CurveQuestion::default() }),
    }
}

pub(crate) fn reply(
    loaded: &Loaded,
    output: ElementId,
    settings: &Settings,
    points: &[Point],
    summary: Option<Summary>,
) -> CurveResponse {
    let model = loaded.compiled.model();
    let point = |&Point { hours, estimate, trials, executor, frequency }: &Point| CurvePoint {
        output: model.name_of(output).into(),
        time_hours: hours,
        kind: EstimateKind::from(estimate.kind).into(),
        unavailability: estimate.probability.failed,
        availability: estimate.probability.working,
        variance: estimate.variance,
        interval: Some(estimate.unavailability.into()),
        availability_interval: Some(estimate.availability.into()),
        guaranteed: Some(estimate.guaranteed.into()),
        method: estimate.method.name().into(),
        trials,
        executor: executor.into(),
        exact: estimate.kind == CoreKind::Exact,
        failure_frequency: frequency,
        sequence: model.is_sequence(output),
    };
    let summary_executor = summary.as_ref().and_then(|it| it.steady_state).map_or("cpu", |it| it.executor);
    let summary = summary.map(|it| {
        let (mean, is_sequence) = (it.mean.map(|mean| mean.estimate), model.is_sequence(output));
        let value = mean
            .filter(|it| matches!(it.kind, CoreKind::Exact | CoreKind::Estimated))
            .map(|it| it.probability);
        let hours = Some(it.period[1] - it.period[0]).filter(|_| !is_sequence);
        CurveSummary {
            output: model.name_of(output).into(),
            label: super::label(model, output),
            from_hours: it.period[0],
            to_hours: it.period[1],
            mean_unavailability: value.map(|mean| mean.failed),
            mean_availability: value.map(|mean| mean.working),
            mean_exact: mean.is_some_and(|it| it.kind == CoreKind::Exact),
            mean_kind: mean.map(|it| EstimateKind::from(it.kind)).unwrap_or_default().into(),
            mean_interval: mean.map(|it| it.unavailability.into()),
            mean_availability_interval: mean.map(|it| it.availability.into()),
            mean_variance: mean.map_or(0.0, |it| it.variance),
            mean_method: mean.map_or("", |it| it.method.name()).into(),
            mean_times: it.mean.map_or(0, |it| it.times),
            mean_trials: it.mean.map_or(0, |it| it.trials),
            downtime_hours: value.zip(hours).map(|(mean, hours)| mean.failed * hours),
            downtime_interval: mean.zip(hours).map(|(mean, hours)| super::scaled(mean.unavailability, hours)),
            safety_integrity_level: it.safety_integrity_level(),
            safety_function: it.is_safety_function,
            sequence: is_sequence,
            mean_failure_frequency: it.mean_frequency,
            steady_state: it.steady_state.as_ref().map(point),
            mttf_hours: it.time_to_failure,
            omissions: (it.omissions.into_iter())
                .chain(
                    (mean.is_some() && value.is_none())
                        .then(|| "no value of the mean: only its interval is known".into()),
                )
                .collect(),
            confidence: settings.stopping.confidence(),
            seed: settings.seed,
            executor: summary_executor.into(),
        }
    });
    CurveResponse {
        points: points.iter().map(point).collect(),
        summary,
        warnings: Vec::new(),
        model_id: loaded.id.clone(),
    }
}

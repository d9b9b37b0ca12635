//! Curves.

use ninefold_core::analysis::{CurveQuestion, Point, Summary};
use ninefold_core::model::ElementId;
use ninefold_core::{Result, Settings, Standing};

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
        kind: EstimateKind::from(estimate.standing).into(),
        unavailability: estimate.probability.failed,
        availability: estimate.probability.working,
        variance: estimate.variance,
        interval: Some(estimate.unavailability.into()),
        availability_interval: Some(estimate.availability.into()),
        method: estimate.method.into(),
        trials,
        executor: executor.into(),
        exact: estimate.standing == Standing::Exact,
        failure_frequency: frequency,
    };
    let summary_executor = summary.as_ref().and_then(|it| it.steady_state).map_or("cpu", |it| it.executor);
    let summary = summary.map(|it| CurveSummary {
        output: model.name_of(output).into(),
        label: super::label(model, output),
        from_hours: it.period[0],
        to_hours: it.period[1],
        mean_unavailability: it.mean.map(|mean| mean.failed),
        mean_availability: it.mean.map(|mean| mean.working),
        mean_exact: it.is_mean_exact,
        safety_integrity_level: it.safety_integrity_level(),
        mean_failure_frequency: it.mean_frequency,
        steady_state: it.steady_state.as_ref().map(point),
        mttf_hours: it.time_to_failure,
        omissions: it.omissions,
        confidence: settings.stopping.confidence(),
        seed: settings.seed,
        executor: summary_executor.into(),
    });
    CurveResponse {
        points: points.iter().map(point).collect(),
        summary,
        warnings: Vec::new(),
        model_id: loaded.id.clone(),
    }
}

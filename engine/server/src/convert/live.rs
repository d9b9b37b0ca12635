//! Readings and forecasts.

use ninefold_core::live::{self, Condition, Forecast, Monitor, Outage, Reading, Status};
use ninefold_core::model::{ElementId, Model, Thresholds};
use ninefold_core::text::quote;
use ninefold_core::{CompiledModel, Estimate, EstimateKind as CoreKind, MAX_OUTPUTS, Result};

use crate::failure::invalid;
use crate::proto::{self, EstimateKind, HistoryValue, Interval, LiveOutput, RiskStatus};

const MAX_SINGLE_POINTS: usize = 20;
/// The outputs that name their single points, and those that the history keeps.
const MAX_DETAILED: usize = 50;
const MAX_REMEMBERED: usize = 100;
/// With thousands of outputs, an update would otherwise pass the 4 MiB that clients take by default.
const ALL_LABEL_BYTES: usize = 1 << 18;

pub(crate) fn outage(compiled: &CompiledModel, outage: &proto::Outage) -> Result<Outage> {
    let (component, hours) =
        (compiled.model().find(&outage.component)?, [outage.start_hours, outage.end_hours]);
    compiled.accepts(component, Some(Condition::Down)).map_err(invalid)?;
    if !(0.0 <= hours[0] && hours[0] < hours[1]) {
        return Err(invalid(format!(
            "the outage of {} must start now or later, and end after that",
            quote(&outage.component)
        )));
    }
    Ok(Outage { component, hours })
}

pub(super) fn thresholds(it: &proto::Thresholds) -> Thresholds {
    Thresholds {
        warning: it.warning,
        alarm: it.alarm,
        warning_ratio: it.warning_ratio,
        alarm_ratio: it.alarm_ratio,
        accumulated_limit: it.accumulated_limit,
    }
}

impl From<Thresholds> for proto::Thresholds {
    fn from(
        Thresholds { warning, alarm, warning_ratio, alarm_ratio, accumulated_limit }: Thresholds,
    ) -> Self {
        Self { warning, alarm, warning_ratio, alarm_ratio, accumulated_limit }
    }
}

fn value(estimate: &Estimate) -> Option<f64> {
    matches!(estimate.kind, CoreKind::Exact | CoreKind::Estimated).then_some(estimate.probability.failed)
}

/// The outputs while they have no values.
pub(crate) fn blanks(model: &Model, monitor: &Monitor) -> Vec<LiveOutput> {
    let blank = |(&id, nominal): (&ElementId, &Estimate)| LiveOutput {
        output: model.name_of(id).into(),
        label: super::shortened(
            &super::label(model, id),
            ALL_LABEL_BYTES / monitor.outputs.len().min(MAX_OUTPUTS),
        ),
        kind: EstimateKind::Unreliable.into(),
        unavailability: f64::NAN,
        availability: f64::NAN,
        variance: f64::NAN,
        interval: Some(Interval { low: 0.0, high: 1.0 }),
        availability_interval: Some(Interval { low: 0.0, high: 1.0 }),
        guaranteed: Some(Interval { low: 0.0, high: 1.0 }),
        executor: "cpu".into(),
        seed: live::SEED,
        nominal_unavailability: value(nominal),
        thresholds: Some(model.thresholds(id).into()),
        ..LiveOutput::default()
    };
    monitor.outputs.iter().zip(&monitor.nominal).map(blank).collect()
}

pub(crate) fn outputs(
    model: &Model,
    monitor: &Monitor,
    readings: Vec<Reading>,
    seconds: f64,
    is_final: bool,
) -> Vec<LiveOutput> {
    let priority = |id, unavailability| proto::Priority {
        component: model.name_of(id).into(),
        label: super::label(model, id),
        unavailability,
        frequency_per_year: None,
    };
    let listed =
        |list: &[live::Priority]| list.iter().map(|it| priority(it.component, it.unavailability)).collect();
    let mut detailed = 0;
    let output = |(index, (blank, reading)): (usize, (LiveOutput, Reading))| {
        let [best, worst] =
            reading.statuses(&monitor.nominal[index], &model.thresholds(monitor.outputs[index]));
        let (estimate, single) = (reading.estimate, reading.single_points.as_deref().unwrap_or_default());
        detailed += usize::from(!single.is_empty());
        let named = single.iter().take(if detailed <= MAX_DETAILED { MAX_SINGLE_POINTS } else { 0 });
        LiveOutput {
            kind: EstimateKind::from(estimate.kind).into(),
            unavailability: estimate.probability.failed,
            availability: estimate.probability.working,
            variance: estimate.variance,
            interval: Some(estimate.unavailability.into()),
            availability_interval: Some(estimate.availability.into()),
            guaranteed: Some(estimate.guaranteed.into()),
            method: estimate.method.name().into(),
            trials: reading.trials,
            elapsed_seconds: seconds,
            exact: estimate.kind == CoreKind::Exact,
            r#final: is_final,
            risk_ratio: reading.ratio,
            status: RiskStatus::from(worst).into(),
            status_certain: best == worst,
            restore_first: reading.priorities.as_ref().map_or(Vec::new(), |it| listed(&it.restore)),
            protect_now: reading.priorities.as_ref().map_or(Vec::new(), |it| listed(&it.protect)),
            ranked: reading.priorities.is_some(),
            single_points: named.map(|&id| priority(id, 1.0)).collect(),
            single_point_count: reading.single_points.as_ref().map(|it| it.len() as u32),
            ..blank
        }
    };
    blanks(model, monitor).into_iter().zip(readings).enumerate().map(output).collect()
}

pub(crate) fn remembered(outputs: &[LiveOutput]) -> Vec<HistoryValue> {
    let value = |it: &LiveOutput| HistoryValue {
        output: it.output.clone(),
        kind: it.kind,
        unavailability: it.unavailability,
        availability: it.availability,
        interval: it.interval,
        status: it.status,
        frequency_per_year: it.frequency_per_year,
        accumulated_probability: it.accumulated_probability,
    };
    let has_value = |it: &&LiveOutput| it.frequency_per_year.is_some() || !it.unavailability.is_nan();
    outputs.iter().take(MAX_REMEMBERED).filter(has_value).map(value).collect()
}

pub(crate) fn forecast(
    model: &Model,
    monitor: &Monitor,
    forecast: &Forecast,
    index: usize,
    mean: &Estimate,
    hours: f64,
) -> proto::OutputForecast {
    let point = |(hours, estimates): &(f64, Vec<Estimate>)| proto::ForecastPoint {
        hours: *hours,
        kind: EstimateKind::from(estimates[index].kind).into(),
        unavailability: estimates[index].probability.failed,
        availability: estimates[index].probability.working,
        interval: Some(estimates[index].unavailability.into()),
    };
    proto::OutputForecast {
        output: model.name_of(monitor.outputs[index]).into(),
        points: forecast.points.iter().map(point).collect(),
        expected_downtime_hours: mean.probability.failed * hours,
        expected_downtime_interval: Some(super::scaled(mean.unavailability, hours)),
        nominal_downtime_hours: value(&monitor.nominal[index]).map(|it| it * hours),
        exact: mean.kind == CoreKind::Exact,
        kind: EstimateKind::from(mean.kind).into(),
        mean_unavailability: mean.probability.failed,
        mean_interval: Some(mean.unavailability.into()),
        sequence: model.is_sequence(monitor.outputs[index]),
    }
}

impl From<Status> for RiskStatus {
    fn from(status: Status) -> Self {
        match status {
            Status::Normal => Self::Normal,
            Status::Warning => Self::Warning,
            Status::Alarm => Self::Alarm,
            Status::Failed => Self::Failed,
        }
    }
}

//! Changes of state, and readings.

use std::collections::HashSet;

use ninefold_core::live::{self, Condition, Conditions, Forecast, Monitor, Outage, Reading, Status};
use ninefold_core::model::{ElementId, Kind, Model, Thresholds};
use ninefold_core::text::quote;
use ninefold_core::{CompiledModel, Estimate, Probability, Result, Standing};

use crate::clock::Moment;
use crate::failure::invalid;
use crate::proto::change::State;
use crate::proto::{self, Change, EstimateKind, HistoryValue, Interval, LiveOutput, RiskStatus};

pub(crate) const MOST_CHANGES: usize = 10_000;
const MOST_SINGLE_POINTS: usize = 20;
/// The outputs that name their single points, and those that the history keeps.
const MOST_DETAILED: usize = 50;
const MOST_REMEMBERED: usize = 100;
/// With thousands of outputs, an update would otherwise pass the 4 MiB that clients take by default.
const ALL_LABEL_BYTES: usize = 1 << 18;
/// A caller's clock may be this far ahead, in hours.
const SKEW: f64 = 1.0 / 60.0;

/// A change that fits its model. Its time is filled in.
pub(crate) struct Setting {
    pub(crate) id: ElementId,
    /// None for nominal.
    pub(crate) condition: Option<Condition>,
    pub(crate) change: Change,
}

pub(crate) fn setting(compiled: &CompiledModel, change: &Change, now: Moment) -> Result<Setting> {
    let id = compiled.model().find(&change.component)?;
    let wrong = |cause: String| invalid(format!("{}: {cause}", quote(&change.component)));
    let since = change.since.map_or(Ok(now), Moment::try_from).map_err(wrong)?;
    if since.hours() > now.hours() + SKEW {
        return Err(wrong("`since` is in the future".into()));
    }
    let is_house_event = compiled.model().element(id).definition.kind() == Kind::HouseEvent;
    let condition = match (change.state, change.condition()) {
        (_, proto::Condition::Down) => Some(Condition::Down),
        (_, proto::Condition::Up) => Some(Condition::Up { since: since.hours() }),
        (_, proto::Condition::Nominal) => None,
        (Some(State::HouseEvent(state)), _) => Some(Condition::Switched(state)),
        (Some(State::Unavailability(state @ (0.0 | 1.0))), _) if is_house_event => {
            Some(Condition::Switched(state == 1.0))
        }
        (Some(State::Unavailability(it)), _) => {
            Some(Condition::Probability(Probability::of_failure(it).map_err(wrong)?))
        }
        _ => return Err(wrong("the change has no state that this engine knows".into())),
    };
    compiled.accepts(id, condition).map_err(invalid)?;
    Ok(Setting { id, condition, change: Change { since: Some(since.into()), ..change.clone() } })
}

impl Change {
    /// Unspecified for a probability or a house event.
    pub fn condition(&self) -> proto::Condition {
        let Some(State::Condition(condition)) = self.state else { return proto::Condition::Unspecified };
        condition.try_into().unwrap_or_default()
    }
}

pub(crate) fn settings(compiled: &CompiledModel, changes: &[Change], now: Moment) -> Result<Vec<Setting>> {
    if changes.len() > MOST_CHANGES {
        return Err(ninefold_core::Error::OverBudget(format!(
            "a batch may have at most {MOST_CHANGES} changes"
        )));
    }
    let mut seen = HashSet::new();
    match changes.iter().find(|it| !seen.insert(&it.component)) {
        Some(repeated) => {
            Err(invalid(format!("{} is changed twice in one batch", quote(&repeated.component))))
        }
        None => changes.iter().map(|it| setting(compiled, it, now)).collect(),
    }
}

pub(crate) fn impose(settings: &[Setting], conditions: &mut Conditions) {
    for it in settings {
        match it.condition {
            Some(condition) => conditions.insert(it.id, condition),
            None => conditions.remove(&it.id),
        };
    }
}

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
    }
}

fn value(estimate: &Estimate) -> Option<f64> {
    matches!(estimate.standing, Standing::Exact | Standing::Estimated).then_some(estimate.probability.failed)
}

/// The outputs while they have no values.
pub(crate) fn blanks(model: &Model, monitor: &Monitor) -> Vec<LiveOutput> {
    let blank = |(&id, nominal): (&ElementId, &Estimate)| {
        let Thresholds { warning, alarm, warning_ratio, alarm_ratio } = model.thresholds(id);
        LiveOutput {
            output: model.name_of(id).into(),
            label: super::shortened(&super::label(model, id), ALL_LABEL_BYTES / monitor.outputs.len()),
            kind: EstimateKind::Unreliable.into(),
            unavailability: f64::NAN,
            availability: f64::NAN,
            variance: f64::NAN,
            interval: Some(Interval { low: 0.0, high: 1.0 }),
            availability_interval: Some(Interval { low: 0.0, high: 1.0 }),
            executor: "cpu".into(),
            seed: live::SEED,
            nominal_unavailability: value(nominal),
            thresholds: Some(proto::Thresholds { warning, alarm, warning_ratio, alarm_ratio }),
            ..LiveOutput::default()
        }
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
    };
    let listed =
        |list: &[live::Priority]| list.iter().map(|it| priority(it.component, it.unavailability)).collect();
    let mut detailed = 0;
    let output = |(index, (blank, reading)): (usize, (LiveOutput, Reading))| {
        let [best, worst] =
            reading.statuses(&monitor.nominal[index], &model.thresholds(monitor.outputs[index]));
        let (estimate, single) = (reading.estimate, reading.single_points.as_deref().unwrap_or_default());
        detailed += usize::from(!single.is_empty());
        let named = single.iter().take(if detailed <= MOST_DETAILED { MOST_SINGLE_POINTS } else { 0 });
        LiveOutput {
            kind: EstimateKind::from(estimate.standing).into(),
            unavailability: estimate.probability.failed,
            availability: estimate.probability.working,
            variance: estimate.variance,
            interval: Some(estimate.unavailability.into()),
            availability_interval: Some(estimate.availability.into()),
            method: estimate.method.into(),
            trials: reading.trials,
            elapsed_seconds: seconds,
            exact: estimate.standing == Standing::Exact,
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
    let value = |&LiveOutput { ref output, kind, unavailability, availability, interval, status, .. }: &LiveOutput| {
        HistoryValue { output: output.clone(), kind, unavailability, availability, interval, status }
    };
    outputs.iter().take(MOST_REMEMBERED).filter(|it| !it.unavailability.is_nan()).map(value).collect()
}

pub(crate) fn forecast(
    model: &Model,
    monitor: &Monitor,
    forecast: &Forecast,
    index: usize,
    hours: f64,
) -> proto::OutputForecast {
    let point = |(hours, estimates): &(f64, Vec<Estimate>)| proto::ForecastPoint {
        hours: *hours,
        kind: EstimateKind::from(estimates[index].standing).into(),
        unavailability: estimates[index].probability.failed,
        availability: estimates[index].probability.working,
        interval: Some(estimates[index].unavailability.into()),
    };
    let [low, high] = forecast.downtime[index].ends;
    proto::OutputForecast {
        output: model.name_of(monitor.outputs[index]).into(),
        points: forecast.points.iter().map(point).collect(),
        expected_downtime_hours: forecast.downtime[index].value,
        expected_downtime_interval: Some(Interval { low, high }),
        nominal_downtime_hours: value(&monitor.nominal[index]).map(|it| it * hours),
        exact: forecast.is_exact,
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

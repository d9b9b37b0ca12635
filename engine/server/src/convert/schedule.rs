//! Planned work, and its risk profile.

use ninefold_core::live::{self, Profile, RiskMonitor, Step};
use ninefold_core::model::{Item, Kind, Model};
use ninefold_core::text::quote;
use ninefold_core::{CompiledModel, Diagnostic, Error, Result};

use super::changes::setting;
use super::{LABEL_BYTES, shortened};
use crate::clock::Moment;
use crate::failure::invalid;
use crate::proto::change::State;
use crate::proto::{self, Change, Condition, OverlapTask, RiskProfile};

const MAX_TASKS: usize = 2000;
/// From the origin, either way.
const MAX_HOURS: f64 = 1e6;
const MAX_ERRORS: usize = 20;

/// The tasks as the core takes them and as the response repeats them, and the warnings about their table.
pub(crate) type Tasks = (Vec<live::Task>, Vec<proto::Task>, Vec<Diagnostic>);

fn task(compiled: &CompiledModel, it: &proto::Task, origin: Moment) -> Result<(live::Task, proto::Task)> {
    let (model, hours) = (compiled.model(), [it.start_hours, it.end_hours]);
    let Change { component, state, .. } =
        it.change.clone().ok_or_else(|| invalid("a task names nothing to work on"))?;
    let id = model.find(&component)?;
    if !(-MAX_HOURS <= hours[0] && hours[0] < hours[1] && hours[1] <= MAX_HOURS) {
        let name = quote(&component);
        return Err(invalid(format!(
            "the task on {name} must end after it starts, and both within 1,000,000 hours of the origin"
        )));
    }
    let is_switch = matches!(model.item(id), Some(Item::Condition { .. }))
        || model.element(id).definition.kind() == Kind::HouseEvent;
    let usual = if is_switch { State::HouseEvent(true) } else { State::Condition(Condition::Down.into()) };
    let change = Change { component, state: state.or(Some(usual)), ..Change::default() };
    let own = setting(compiled, &change, origin.after(hours[0]))?;
    let repeated = proto::Task { change: Some(own.change), label: shortened(&it.label, LABEL_BYTES), ..*it };
    Ok((live::Task { subject: id, condition: own.condition, hours }, repeated))
}

pub(crate) fn tasks(
    compiled: &CompiledModel,
    request: &proto::ScheduleRequest,
    origin: Moment,
) -> Result<Tasks> {
    let read = |file| ninefold_formats::schedule::read(&super::file(file)?, origin.hours());
    let (rows, warnings) = request.table.as_ref().map(read).transpose()?.unwrap_or_default();
    match request.tasks.len() + rows.len() {
        0 => return Err(invalid("the schedule has no tasks")),
        1..=MAX_TASKS => {}
        count => {
            return Err(Error::OverBudget(format!(
                "a schedule may have {MAX_TASKS} tasks, and this has {count}"
            )));
        }
    }
    let mut all = request.tasks.iter().map(|it| task(compiled, it, origin)).collect::<Result<Vec<_>>>()?;
    let mut errors = Vec::new();
    for row in rows {
        let state = (!row.state.is_empty()).then(|| State::of_word(&row.state));
        let change = Some(Change { component: row.equipment, state, ..Change::default() });
        let said =
            proto::Task { change, start_hours: row.hours[0], end_hours: row.hours[1], label: row.label };
        match task(compiled, &said, origin) {
            Ok(task) => all.push(task),
            Err(cause) => errors.push(Diagnostic { message: cause.to_string(), ..row.place }),
        }
        if errors.len() == MAX_ERRORS {
            break;
        }
    }
    let (tasks, repeated) = all.into_iter().unzip();
    if errors.is_empty() { Ok((tasks, repeated, warnings)) } else { Err(Error::InvalidModel(errors)) }
}

impl From<Step> for proto::Step {
    fn from(Step { hours: [start_hours, end_hours], frequency, tasks }: Step) -> Self {
        Self { start_hours, end_hours, frequency_per_year: frequency, task_count: tasks as u32 }
    }
}

pub(crate) fn profile(model: &Model, monitor: &RiskMonitor, total: usize, it: &Profile) -> RiskProfile {
    let task = |&(task, without, alone): &(usize, f64, f64)| OverlapTask {
        task: task as u32,
        frequency_without_per_year: without,
        frequency_alone_per_year: alone,
    };
    let overlap = |it: &live::Overlap| proto::Overlap {
        step: Some(it.step.into()),
        tasks: it.tasks.iter().map(task).collect(),
    };
    RiskProfile {
        output: model.totals()[total].name.clone(),
        label: super::risk::total_label(model, total),
        nominal_frequency_per_year: monitor.nominal[total].frequency.value,
        steps: it.steps.iter().map(|&it| it.into()).collect(),
        peak: it.peak().map(Into::into),
        accumulated_probability: it.accumulated,
        expected_occurrences: it.expected,
        overlaps: it.overlaps.iter().map(overlap).collect(),
        exact: it.is_exact,
        accumulated_limit: model.totals()[total].thresholds.accumulated_limit.unwrap_or(f64::INFINITY),
    }
}

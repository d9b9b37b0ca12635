//! A schedule's risk profile for people.

use ninefold_server::proto::*;
use prost_types::Timestamp;

use super::live::{assignment, some};
use super::numbers::{Round, downtime, grouped, short};
use super::risk::rate;
use super::table::{card, heading, labelled, table};

/// To the nearest second.
pub(super) fn time(origin: Option<Timestamp>, hours: f64) -> String {
    let Timestamp { seconds, nanos } = origin.unwrap_or_default();
    let offset = (hours * 3600.0 + f64::from(nanos) / 1e9).round() as i64;
    super::live::time(Some(Timestamp { seconds: seconds.saturating_add(offset), nanos: 0 }))
}

fn span(reply: &ScheduleResponse, it: &Step) -> String {
    format!(
        "from {} for {}",
        time(reply.origin, it.start_hours),
        downtime(it.end_hours - it.start_hours, Round::Nearest)
    )
}

fn work(task: &Task) -> String {
    task.change.as_ref().map(assignment).unwrap_or_default()
}

fn under_way(reply: &ScheduleResponse, step: &Step) -> String {
    let tasks = reply.tasks.iter().filter(|it| (it.start_hours..it.end_hours).contains(&step.start_hours));
    some(tasks.map(work), step.task_count as usize)
}

fn overlap(reply: &ScheduleResponse, it: &Overlap) -> String {
    let step = it.step.unwrap_or_default();
    let row = |it: &OverlapTask| {
        let task = reply.tasks.get(it.task as usize)?;
        Some(vec![
            format!("    {}", work(task)),
            rate(it.frequency_without_per_year),
            rate(it.frequency_alone_per_year),
            task.label.clone(),
        ])
    };
    let rows: Vec<_> = [heading(&["    task", "if moved", "alone"])]
        .into_iter()
        .chain(it.tasks.iter().filter_map(row))
        .collect();
    format!("\n  overlap at {}, {}\n{}", rate(step.frequency_per_year), span(reply, &step), table(&rows))
}

fn profile(reply: &ScheduleResponse, it: &RiskProfile, has_steps: bool) -> String {
    let (peak, limit) = (it.peak.unwrap_or_default(), short(it.accumulated_limit));
    let ratio = Some(peak.frequency_per_year / it.nominal_frequency_per_year).filter(|it| it.is_finite());
    let ratio = ratio.map(|it| format!(", or {} × nominal", short(it))).unwrap_or_default();
    let verdict = if it.accumulated_probability < it.accumulated_limit { "within" } else { "which EXCEEDS" };
    let facts = [
        ("nominal", rate(it.nominal_frequency_per_year)),
        ("peak", format!("{}{ratio}, {}", rate(peak.frequency_per_year), span(reply, &peak))),
        ("with", under_way(reply, &peak)),
        (
            "accumulated",
            format!(
                "a probability of {} above nominal, {verdict} the limit of {limit}",
                short(it.accumulated_probability)
            ),
        ),
        ("in all", format!("{} expected occurrences", short(it.expected_occurrences))),
        (
            "approximate",
            if it.exact { "" } else { "something is sampled, or a law ages within a step" }.into(),
        ),
    ];
    let row = |it: &Step| {
        vec![
            format!("  {}", time(reply.origin, it.start_hours)),
            downtime(it.end_hours - it.start_hours, Round::Nearest),
            rate(it.frequency_per_year),
            under_way(reply, it),
        ]
    };
    let steps = has_steps.then(|| {
        [vec![heading(&["  from", "for", "frequency", "tasks"])], it.steps.iter().map(row).collect()].concat()
    });
    let overlaps: String = it.overlaps.iter().map(|it| overlap(reply, it)).collect();
    format!(
        "{}{overlaps}{}\n",
        card(&labelled(&it.output, &it.label), &facts),
        steps.map(|it| format!("\n{}", table(&it))).unwrap_or_default()
    )
}

pub(crate) fn result(reply: &ScheduleResponse, profiles: &[RiskProfile], has_steps: bool) -> String {
    let steps = profiles.first().map_or(&[][..], |it| &it.steps);
    let [from, to] = [steps.first().map(|it| it.start_hours), steps.last().map(|it| it.end_hours)]
        .map(|it| time(reply.origin, it.unwrap_or(0.0)));
    let base = reply.revision.map_or("the model, with no live state".into(), |it| {
        format!("revision {it} of the live state; nothing was applied")
    });
    let tasks = if reply.tasks.len() == 1 {
        "1 task".into()
    } else {
        format!("{} tasks", grouped(reply.tasks.len() as u64))
    };
    profiles.iter().map(|it| profile(reply, it, has_steps)).collect::<String>()
        + &format!("{tasks}, from {from} to {to}, on {base}\n")
}

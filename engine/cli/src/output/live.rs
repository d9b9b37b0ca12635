//! Live states for people.

use ninefold_server::proto::change::State;
use ninefold_server::proto::*;
use prost_types::Timestamp;

use super::curves::{downtime, hours};
use super::estimates::GIVEN;
use super::numbers::{self, Round, grouped, short};
use super::table::{card, heading, labelled, table};

const NAMED: usize = 5;

pub(crate) fn time(time: Option<Timestamp>) -> String {
    Timestamp { nanos: 0, ..time.unwrap_or_default() }.to_string()
}

fn state(change: &Change) -> String {
    match (change.state, change.condition()) {
        (Some(State::Unavailability(it)), _) => short(it),
        (Some(State::HouseEvent(it)), _) => it.to_string(),
        (_, Condition::InService) => "in-service".into(),
        (_, condition) => format!("{condition:?}").to_lowercase(),
    }
}

fn assignment(change: &Change) -> String {
    format!("{}={}", change.component, state(change))
}

/// The first few of `count`.
fn some(items: impl Iterator<Item = String>, count: usize) -> String {
    let rest =
        if count > NAMED { format!(" and {} more", grouped((count - NAMED) as u64)) } else { String::new() };
    items.take(NAMED).collect::<Vec<_>>().join(", ") + &rest
}

fn event(cause: UpdateCause, changes: &[Change], count: usize) -> String {
    match cause {
        UpdateCause::Change if count == 0 => "no change".into(),
        UpdateCause::Change => some(changes.iter().map(assignment), count),
        UpdateCause::Model if count > 0 => format!(
            "a model was loaded, which drops the state of {}",
            some(changes.iter().map(|it| it.component.clone()), count)
        ),
        UpdateCause::Model => "a model was loaded".into(),
        UpdateCause::Time => "time has passed".into(),
        UpdateCause::Estimate => "new values".into(),
        _ => "now".into(),
    }
}

pub(crate) fn acknowledgement(reply: &ApplyChangesResponse) -> String {
    let remark = match reply {
        ApplyChangesResponse { duplicate: true, .. } => ", which had been applied before",
        ApplyChangesResponse { unchanged: true, .. } => ", which changes nothing",
        _ => "",
    };
    format!("revision {}{remark}\n", reply.revision)
}

/// A line for each change that came too late.
pub(crate) fn passed_over(reply: &ApplyChangesResponse) -> Vec<String> {
    let dated = |it: &Change| format!("{} of {}", assignment(it), time(it.observed.or(it.since)));
    let line = |it: &PassedOver| {
        Some(format!(
            "{} was passed over, as {} is newer",
            dated(it.change.as_ref()?),
            dated(it.kept.as_ref()?)
        ))
    };
    let mut lines: Vec<_> = reply.passed_over.iter().filter_map(line).collect();
    let rest = u64::from(reply.passed_over_count).saturating_sub(lines.len() as u64);
    lines.extend((rest > 0).then(|| format!("{} more were passed over", grouped(rest))));
    if let Some(last) = lines.last_mut() {
        *last += "; to correct what is known, add --observed now";
    }
    lines
}

pub(crate) fn dropped(reply: &LoadModelResponse) -> Option<String> {
    let named: Vec<_> = reply.dropped_states.iter().map(assignment).collect();
    let rest = u64::from(reply.dropped_state_count).saturating_sub(named.len() as u64);
    let rest = if rest > 0 { format!(" and {} more", grouped(rest)) } else { String::new() };
    let cause = "this version has no place for these live states, which were dropped";
    (!named.is_empty()).then(|| format!("{cause}: {}{rest}", named.join(", ")))
}

fn no_values(problem: &str) -> String {
    format!("no values can be worked out: {}", problem.replace('\n', " "))
}

fn status(status: RiskStatus) -> String {
    if status == RiskStatus::Unspecified { "UNKNOWN".into() } else { format!("{status:?}").to_uppercase() }
}

/// What is not exact is shown by its interval.
fn unavailability(kind: EstimateKind, [failed, working]: [f64; 2], interval: Option<Interval>) -> String {
    let Interval { low, high } = interval.unwrap_or_default();
    match kind {
        EstimateKind::Exact => numbers::probability(failed, working, 4, Round::Nearest),
        _ => format!(
            "{} to {}",
            numbers::significant(low, 3, Round::Down),
            numbers::significant(high, 3, Round::Up)
        ),
    }
}

fn summary(it: &LiveOutput) -> String {
    if it.status() == RiskStatus::Unspecified {
        return "UNKNOWN".into();
    }
    let [failed, working] = it.worst_case();
    let (at_least, round) =
        if failed == it.unavailability { ("", Round::Nearest) } else { ("at least ", Round::Down) };
    format!(
        "{}{}  availability {at_least}{}  unavailability {}{}",
        status(it.status()),
        if it.status_certain { "" } else { " or better" },
        numbers::percentage(working, failed, round),
        unavailability(it.kind(), [it.unavailability, it.availability], it.interval),
        it.risk_ratio.map(|ratio| format!("  {} × nominal", short(ratio))).unwrap_or_default()
    )
}

fn advice(it: &LiveOutput) -> [(&'static str, String); 3] {
    let priorities = |list: &[Priority]| {
        some(list.iter().map(|it| format!("{} ({})", it.component, short(it.unavailability))), 0)
    };
    [
        (
            "new single points",
            some(it.single_points.iter().map(|it| it.component.clone()), it.single_point_count() as usize),
        ),
        ("restore first", priorities(&it.restore_first)),
        ("protect now", priorities(&it.protect_now)),
    ]
}

pub(crate) fn update(update: &WatchResponse) -> String {
    let remarks = [
        (update.reset, "the state has begun afresh".to_owned()),
        (update.skipped_revisions > 0, format!("{} revisions skipped", grouped(update.skipped_revisions))),
        (update.superseded, "superseded".into()),
        (update.pending, "values pending".into()),
        (!update.problem.is_empty(), no_values(&update.problem)),
    ];
    let remarks: String = remarks.iter().filter(|it| it.0).map(|it| format!("  [{}]", it.1)).collect();
    let event = event(update.cause(), &update.changes, update.change_count as usize);
    let is_brief = update.cause() == UpdateCause::Time;
    let output = |it: &LiveOutput| {
        card(
            &format!("{}  {}", it.output, summary(it)),
            &if is_brief { Default::default() } else { advice(it) },
        )
    };
    let outputs: String = update.outputs.iter().map(output).collect();
    format!("{}  revision {}  {event}{remarks}\n{outputs}\n", time(update.time), update.revision)
}

pub(crate) fn what_if(reply: &WhatIfResponse) -> String {
    let output = |(now, then): (&LiveOutput, &LiveOutput)| {
        card(
            &labelled(&now.output, &now.label),
            &[&[("now", summary(now)), ("then", summary(then))][..], &advice(then)].concat(),
        )
    };
    let outputs: String = reply.current.iter().zip(&reply.outputs).map(output).collect();
    format!("{outputs}\nnothing was applied; this is for revision {}\n", reply.revision)
}

pub(crate) fn states(reply: &GetStateResponse) -> String {
    let chance = |it: Option<f64>| it.map(short).unwrap_or_default();
    let row = |it: &ComponentState| {
        let (state, since) =
            it.change.as_ref().map_or(("nominal".into(), String::new()), |it| (state(it), time(it.since)));
        vec![
            it.component.clone(),
            state,
            since,
            it.change.as_ref().and_then(|it| it.renewed).map(|it| time(Some(it))).unwrap_or_default(),
            chance(it.unavailability),
            chance(it.nominal_unavailability),
            it.label.clone(),
        ]
    };
    let titles = heading(&["component", "state", "since", "renewed", "unavailability", "nominal"]);
    let rows: Vec<_> = [titles].into_iter().chain(reply.components.iter().map(row)).collect();
    format!(
        "revision {}\n{}",
        reply.revision,
        if rows.len() > 1 { table(&rows) } else { "no component to list\n".into() }
    )
}

pub(crate) fn forecast(reply: &ForecastResponse) -> String {
    let instant = reply.nominal_time_hours.filter(|it| it.is_finite()).map(hours);
    let say = |text: &dyn Fn(&String) -> String| instant.as_ref().map(text).unwrap_or_default();
    let held =
        say(&|time| format!("components that are nominal do not age, and keep their values at {time}"));
    let throughout = say(&|time| format!(", if the nominal value at {time} held throughout"));
    let output = |it: &OutputForecast| {
        let level = if it.exact || it.kind() == EstimateKind::Bounded { "" } else { "  (95% interval)" };
        let mean = unavailability(
            it.kind(),
            [it.mean_unavailability, 1.0 - it.mean_unavailability],
            it.mean_interval,
        );
        let nominal = it.nominal_downtime_hours.map(|it| numbers::downtime(it, Round::Nearest) + &throughout);
        let facts = match it.sequence {
            true => vec![("mean probability", format!("{mean}, {GIVEN}{level}"))],
            false => vec![
                ("expected downtime", downtime(it.expected_downtime_interval.unwrap_or_default()) + level),
                ("nominally", nominal.unwrap_or_default()),
            ],
        };
        let point = |it: &ForecastPoint| {
            vec![
                format!("  {}", hours(it.hours)),
                unavailability(it.kind(), [it.unavailability, it.availability], it.interval),
            ]
        };
        let rows: Vec<_> =
            [heading(&["  from now", if it.sequence { "probability" } else { "unavailability" }])]
                .into_iter()
                .chain(it.points.iter().map(point))
                .collect();
        format!(
            "{}\n{}\n",
            card(&it.output, &[facts, vec![("assuming", held.clone())]].concat()),
            table(&rows)
        )
    };
    reply.outputs.iter().map(output).collect()
}

pub(crate) fn history(entries: &[HistoryEntry]) -> String {
    let value = |it: &HistoryValue| {
        format!(
            "{} {} {}",
            it.output,
            status(it.status()),
            unavailability(it.kind(), [it.unavailability, it.availability], it.interval)
        )
    };
    let row = |it: &HistoryEntry| {
        let mut event =
            if it.unchanged { "no change".into() } else { event(it.cause(), &it.changes, it.changes.len()) };
        if it.passed_over_count > 0 {
            let late = it.passed_over.iter().filter_map(|it| it.change.as_ref()).map(assignment);
            event += &format!(" (passed over: {})", some(late, it.passed_over_count as usize));
        }
        let values = match it.problem.as_str() {
            "" => some(it.outputs.iter().map(value), it.outputs.len()),
            problem => no_values(problem),
        };
        [
            time(it.time),
            format!("revision {}", it.revision),
            event,
            values,
            it.author.clone(),
            it.note.replace('\n', " "),
        ]
    };
    table(&entries.iter().map(row).collect::<Vec<_>>())
}

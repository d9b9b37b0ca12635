//! Live states for people.

use ninefold_server::MAX_OUTPUTS;
use ninefold_server::proto::change::State;
use ninefold_server::proto::*;
use prost_types::Timestamp;

use super::curves::{downtime, hours};
use super::estimates::GIVEN;
use super::numbers::{self, Round, grouped, short};
use super::risk;
use super::table::{card, heading, labelled, table};

const NAMED: usize = 5;

pub(crate) fn time(time: Option<Timestamp>) -> String {
    Timestamp { nanos: 0, ..time.unwrap_or_default() }.to_string()
}

fn state(change: &Change) -> String {
    match (&change.state, change.condition()) {
        (Some(State::Unavailability(it)), _) => short(*it),
        (Some(State::FrequencyPerYear(it)), _) => format!("{}/y", short(*it)),
        (Some(State::Phase(it)), _) => it.clone(),
        (Some(State::HouseEvent(it)), _) => it.to_string(),
        (_, Condition::InService) => "in-service".into(),
        (_, condition) => format!("{condition:?}").to_lowercase(),
    }
}

pub(super) fn assignment(change: &Change) -> String {
    format!("{}={}", change.component, state(change))
}

/// The first few of `count`.
pub(super) fn some(items: impl Iterator<Item = String>, count: usize) -> String {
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
    let status = status(it.status()) + if it.status_certain { "" } else { " or better" };
    if it.is_total {
        return format!("{status}  {}", risk::summary(it));
    }
    let [failed, working] = it.worst_case();
    let (at_least, round) =
        if failed == it.unavailability { ("", Round::Nearest) } else { ("at least ", Round::Down) };
    format!(
        "{status}  availability {at_least}{}  unavailability {}{}",
        numbers::percentage(working, failed, round),
        unavailability(it.kind(), [it.unavailability, it.availability], it.interval),
        it.risk_ratio.map(|ratio| format!("  {} × nominal", short(ratio))).unwrap_or_default()
    )
}

fn advice(it: &LiveOutput) -> Vec<(&'static str, String)> {
    let effect = |it: &Priority| it.frequency_per_year.map_or_else(|| short(it.unavailability), risk::rate);
    let priorities =
        |list: &[Priority]| some(list.iter().map(|it| format!("{} ({})", it.component, effect(it))), 0);
    let single_points =
        some(it.single_points.iter().map(|it| it.component.clone()), it.single_point_count() as usize);
    let own = [
        ("new single points", single_points),
        ("restore first", priorities(&it.restore_first)),
        ("protect now", priorities(&it.protect_now)),
    ];
    [&[("accumulated", risk::account(it))][..], &risk::shares(it), &own].concat()
}

/// Beside totals, only the safety functions that call for attention are shown, and the worst of those.
fn noteworthy(outputs: &[LiveOutput]) -> (Vec<usize>, String) {
    let (mut shown, mut others): (Vec<usize>, Vec<usize>) =
        (0..outputs.len()).partition(|&it| outputs[it].is_total);
    if shown.is_empty() || others.len() <= NAMED {
        return ((0..outputs.len()).collect(), String::new());
    }
    // One that the model itself holds failed is no news.
    let is_usual = |it: &LiveOutput| {
        it.status() == RiskStatus::Normal || it.risk_ratio == Some(1.0) && it.status() == RiskStatus::Failed
    };
    let count = others.len();
    others.retain(|&it| !is_usual(&outputs[it]) && outputs[it].status() != RiskStatus::Unspecified);
    others.sort_by(|&a, &b| {
        outputs[b]
            .status
            .cmp(&outputs[a].status)
            .then(outputs[b].risk_ratio().total_cmp(&outputs[a].risk_ratio()))
    });
    shown.extend(others.iter().take(NAMED));
    let is_known = outputs.iter().all(|it| it.status() != RiskStatus::Unspecified);
    let rest = match others.len() {
        0 => format!("none of the {} safety functions calls for attention\n", grouped(count as u64)),
        raised => format!(
            "{raised} of {} safety functions call for attention; --output shows any\n",
            grouped(count as u64)
        ),
    };
    (shown, if is_known { rest } else { String::new() })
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
            &if is_brief { vec![("accumulated", risk::account(it))] } else { advice(it) },
        )
    };
    let (shown, mut rest) = noteworthy(&update.outputs);
    if update.outputs.len() == MAX_OUTPUTS && update.output_count as usize > MAX_OUTPUTS {
        rest += &format!(
            "these are the first {} of {} outputs; --output shows any\n",
            grouped(MAX_OUTPUTS as u64),
            grouped(update.output_count.into())
        );
    }
    let outputs = shown.into_iter().map(|it| output(&update.outputs[it])).collect::<String>() + &rest;
    format!("{}  revision {}  {event}{remarks}\n{outputs}\n", time(update.time), update.revision)
}

pub(crate) fn what_if(reply: &WhatIfResponse) -> String {
    let output = |(now, then): (&LiveOutput, &LiveOutput)| {
        card(
            &labelled(&now.output, &now.label),
            &[&[("now", summary(now)), ("then", summary(then))][..], &advice(then)].concat(),
        )
    };
    let (shown, rest) = noteworthy(&reply.outputs);
    let pairs = shown.into_iter().filter_map(|it| reply.current.get(it).zip(reply.outputs.get(it)));
    let outputs = pairs.map(output).collect::<String>() + &rest;
    format!("{outputs}\nnothing was applied; this is for revision {}\n", reply.revision)
}

pub(crate) fn states(reply: &GetStateResponse) -> String {
    let chance = |it: Option<f64>| it.map(short).unwrap_or_default();
    let row = |it: &ComponentState| {
        let (state, since) =
            it.change.as_ref().map_or(("nominal".into(), String::new()), |it| (state(it), time(it.since)));
        vec![
            it.component.clone(),
            if it.held_by.is_empty() { state } else { format!("{state}, held by {}", it.held_by.join(", ")) },
            since,
            it.change.as_ref().and_then(|it| it.renewed).map(|it| time(Some(it))).unwrap_or_default(),
            it.frequency_per_year.map_or_else(|| chance(it.unavailability), risk::rate),
            it.nominal_frequency_per_year.map_or_else(|| chance(it.nominal_unavailability), risk::rate),
            it.label.clone(),
        ]
    };
    let has_frequency = reply.components.iter().any(|it| it.frequency_per_year.is_some());
    let value = if has_frequency { "unavailability or frequency" } else { "unavailability" };
    let titles = heading(&["component", "state", "since", "renewed", value, "nominal"]);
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
            it.frequency_per_year.map_or_else(
                || unavailability(it.kind(), [it.unavailability, it.availability], it.interval),
                risk::rate
            )
        )
    };
    let row = |it: &HistoryEntry| {
        let mut event =
            if it.unchanged { "no change".into() } else { event(it.cause(), &it.changes, it.changes.len()) };
        if it.passed_over_count > 0 {
            let late = it.passed_over.iter().filter_map(|it| it.change.as_ref()).map(assignment);
            event += &format!(" (passed over: {})", some(late, it.passed_over_count as usize));
        }
        // A plant's totals stand for it.
        let totals = it.outputs.iter().filter(|it| it.frequency_per_year.is_some()).count();
        let count = if totals > 0 { totals } else { it.outputs.len() };
        let values = match it.problem.as_str() {
            "" => some(it.outputs.iter().take(count).map(value), count),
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

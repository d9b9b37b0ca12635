//! Bounds for people.

use ninefold_server::proto::{Bound, BoundsResponse, Direction, Interval, StopReason};

use super::estimates::time;
use super::numbers::{Round, count, duration, probability, short, significant};
use super::table::{card, labelled};

const DIGITS: usize = 7;
const MAX_NAMES: usize = 10;

fn value(bound: &Bound) -> String {
    let (words, round) = match bound.direction() {
        Direction::Exact => ("exactly", Round::Nearest),
        Direction::Lower => ("at least", Round::Down),
        Direction::Upper => ("at most", Round::Up),
        Direction::Approximate | Direction::Unspecified => ("about", Round::Nearest),
    };
    format!("{words:<9}{}", significant(bound.unavailability, DIGITS, round))
}

/// Of a probability, rounded outward.
pub(super) fn range(Interval { low, high }: Interval, digits: usize) -> String {
    let end = |value: f64, round| probability(value, 1.0 - value, digits, round);
    format!("{} to {}", end(low, Round::Down), end(high, Round::Up))
}

fn guaranteed(reply: &BoundsResponse) -> String {
    let Some(bounds) = reply.guaranteed else { return String::new() };
    // Enough that the ends differ, and show the gap.
    let digits = (3.0 - reply.gap.log10().floor()).clamp(4.0, 10.0) as usize;
    match reply.gap {
        0.0 | f64::INFINITY => range(bounds, digits),
        gap => format!("{}  (a gap of {}%)", range(bounds, digits), significant(100.0 * gap, 2, Round::Up)),
    }
}

pub(crate) fn progress_line(reply: &BoundsResponse) -> String {
    format!("{}  Q {}", reply.output, guaranteed(reply))
}

/// Why a tightening has ended short of its gap, if it has.
pub(crate) fn caveat(reply: &BoundsResponse) -> Option<String> {
    let advice = match reply.stop_reason() {
        StopReason::Time => "allow more with --max-seconds",
        StopReason::Budget => "allow more with --max-nodes",
        StopReason::Exact => "only rounding is left between the bounds",
        _ => return None,
    };
    Some(format!("{}: gap not reached; {advice}", reply.output))
}

fn stop(reply: &BoundsResponse, seeks_gap: bool) -> String {
    let reason = match reply.stop_reason() {
        StopReason::Precision if seeks_gap => "gap reached",
        StopReason::Precision | StopReason::Exact => "solved exactly",
        StopReason::Time => "time limit",
        StopReason::Budget => "budget of nodes",
        StopReason::Trials | StopReason::Unspecified => return String::new(),
    };
    let missed = if seeks_gap && !reply.gap_reached { ", gap not reached" } else { "" };
    format!("{reason}{missed}, after {}", duration(reply.elapsed_seconds, Round::Nearest))
}

pub(crate) fn result(reply: &BoundsResponse, seeks_gap: bool) -> String {
    let name =
        |it: &Bound| if it.order > 0 { format!("{} to S{}", it.method, it.order) } else { it.method.clone() };
    let names: Vec<String> = reply.bounds.iter().map(name).collect();
    let mut bounds = vec![("guaranteed", guaranteed(reply))];
    bounds.extend(names.iter().map(String::as_str).zip(reply.bounds.iter().map(value)));
    bounds.push(("stopped", stop(reply, seeks_gap)));
    let sums = reply
        .sums
        .iter()
        .zip(1..)
        .map(|(&sum, order)| format!("S{order} = {}", significant(sum, 4, Round::Nearest)));
    let (points, more) =
        reply.single_point_failures.split_at(reply.single_point_failures.len().min(MAX_NAMES));
    let mut facts = vec![
        ("at", time(reply.time_hours)),
        ("minimal cuts", reply.cut_count.map(count).unwrap_or_default()),
        ("sums", sums.collect::<Vec<_>>().join(", ")),
        ("cuts kept", reply.kept_count.map(count).unwrap_or_default()),
        (
            "truncation error",
            reply
                .truncation_error
                .map(|it| format!("at most {}", significant(it, 4, Round::Up)))
                .unwrap_or_default(),
        ),
        (
            "were all cuts alike",
            reply.equal_cuts_error.map(|it| format!("about {}%", short(100.0 * it))).unwrap_or_default(),
        ),
        ("single points", points.join(", ") + if more.is_empty() { "" } else { " and more" }),
    ];
    facts.extend(reply.omissions.iter().map(|cause| ("left out", cause.clone())));
    card(&format!("{}, its unavailability", labelled(&reply.output, &reply.label)), &bounds)
        + &if facts.iter().all(|it| it.1.is_empty()) { String::new() } else { card("", &facts) }
}

//! Bounds for people.

use ninefold_server::proto::{Bound, BoundsResponse, Direction, Interval};

use super::estimates::time;
use super::numbers::{Round, count, probability, short, significant};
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

pub(crate) fn result(reply: &BoundsResponse) -> String {
    let name =
        |it: &Bound| if it.order > 0 { format!("{} to S{}", it.method, it.order) } else { it.method.clone() };
    let names: Vec<String> = reply.bounds.iter().map(name).collect();
    let bounds: Vec<(&str, String)> =
        names.iter().map(String::as_str).zip(reply.bounds.iter().map(value)).collect();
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
        + &card("", &facts)
}

//! A capacity for people.

use ninefold_server::proto::{CapacityResponse, Interval, Level, Profile};

use super::estimates;
use super::numbers::{self, Round, grouped, significant};
use super::table::{card, heading, labelled, table};

const DIGITS: usize = 6;
const MAX_ROWS: usize = 40;

fn demand(profile: &Profile) -> String {
    let level = |it: &Level| match it.probability {
        1.0 => it.level.to_string(),
        share => format!("{} ({})", it.level, numbers::level(share)),
    };
    profile.levels.iter().map(level).collect::<Vec<_>>().join(", ")
}

/// What is sampled is shown by its interval, which is true even where no trial fell short.
fn measure(interval: Option<Interval>) -> String {
    interval.map_or_else(String::new, |Interval { low, high }| match low == high {
        true => significant(low, DIGITS, Round::Nearest),
        false => format!("{} to {}", significant(low, 5, Round::Down), significant(high, 5, Round::Up)),
    })
}

/// Availability, and unavailability.
fn chances(it: &CapacityResponse) -> [String; 2] {
    let Some((failed, working)) = it.interval.zip(it.availability_interval) else {
        return Default::default();
    };
    let ends = |text: &dyn Fn(f64, f64, Round) -> String, own: Interval, other: Interval| match it.exact {
        true => text(own.low, other.low, Round::Nearest),
        false => {
            format!("{} to {}", text(own.low, other.high, Round::Down), text(own.high, other.low, Round::Up))
        }
    };
    let digits = if it.exact { DIGITS } else { 4 };
    [
        ends(&numbers::percentage, working, failed),
        ends(&|q, a, round| numbers::probability(q, a, digits, round), failed, working),
    ]
}

fn method(it: &CapacityResponse) -> String {
    let elapsed = numbers::duration(it.elapsed_seconds, Round::Nearest);
    if it.trials == 0 {
        let kind = if it.exact { "exact" } else { "bounded" };
        return format!("{kind}, by the universal generating function, in {elapsed}");
    }
    format!(
        "{} intervals from {} trials in {elapsed}, seed {}",
        numbers::level(it.confidence),
        grouped(it.trials),
        it.seed
    )
}

pub(crate) fn progress_line(it: &CapacityResponse) -> String {
    format!(
        "{}  mean {}  {} trials",
        it.output,
        measure(it.mean_performance_interval),
        numbers::short(it.trials as f64)
    )
}

pub(crate) fn result(it: &CapacityResponse) -> String {
    let [availability, unavailability] = chances(it);
    let facts = [
        ("demand", it.demand.as_ref().map(demand).unwrap_or_default()),
        ("availability", availability),
        ("unavailability", unavailability),
        ("mean performance", measure(it.mean_performance_interval)),
        ("expected shortfall", measure(it.expected_shortfall_interval)),
        ("at", estimates::time(it.time_hours)),
        ("method", method(it)),
        ("note", it.note.clone()),
    ];
    let mut rows =
        vec![heading(&["  performance", if it.trials == 0 { "probability" } else { "share of the trials" }])];
    let joined = it.distribution.len().div_ceil(MAX_ROWS).max(1);
    rows.extend(it.distribution.chunks(joined).map(|levels| {
        let [low, high] =
            [0, levels.len() - 1].map(|end| significant(levels[end].level, DIGITS + 1, Round::Nearest));
        let chance = significant(levels.iter().map(|it| it.probability).sum(), DIGITS, Round::Nearest);
        vec![if levels.len() == 1 { format!("  {low}") } else { format!("  {low} to {high}") }, chance]
    }));
    let rest = if it.binned { "  levels that lie close together are joined, at their mean\n" } else { "" };
    format!("{}\n{}{rest}\n", card(&labelled(&it.output, &it.label), &facts), table(&rows))
}

/// The columns have fixed widths, since rows are printed as they come.
pub(crate) fn row(it: &CapacityResponse, is_first: bool) -> String {
    let line = |[time, mean, working, shortfall]: [&str; 4]| {
        format!("{}\n", format!("{time:<14}  {mean:<22}  {working:<22}  {shortfall}").trim_end())
    };
    let titles = match &it.demand {
        _ if !is_first => String::new(),
        Some(profile) => {
            let columns = line(["time", "mean performance", "availability", "expected shortfall"]);
            format!("{}, for a demand of {}\n{columns}", it.output, demand(profile))
        }
        None => format!("{}\n{}", it.output, line(["time", "mean performance", "", ""])),
    };
    let [mean, shortfall] = [it.mean_performance_interval, it.expected_shortfall_interval].map(measure);
    titles + &line([&super::curves::hours(it.time_hours.unwrap_or(0.0)), &mean, &chances(it)[0], &shortfall])
}

//! A plant's totals for people. Each figure has its unit, as a frequency is easily taken for a probability.

use ninefold_server::proto::*;

use super::estimates::time;
use super::numbers::{Round, downtime, grouped, short, significant};
use super::table::{card, heading, labelled, table};

const INITIATORS: usize = 10;
const LIVE_SHARES: usize = 3;

pub(super) fn rate(frequency: f64) -> String {
    format!("{} /y", significant(frequency, 4, Round::Nearest))
}

/// What is not exact is shown by its interval.
fn frequency(value: f64, is_exact: bool, interval: Option<Interval>, digits: usize) -> String {
    match interval.filter(|_| !is_exact) {
        None => format!("{} per year", significant(value, digits, Round::Nearest)),
        Some(Interval { low, high }) => format!(
            "{} to {} per year (95% interval)",
            significant(low, 3, Round::Down),
            significant(high, 3, Round::Up)
        ),
    }
}

fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 3, Round::Nearest))
}

pub(super) fn head(it: &TotalRisk) -> String {
    let nominal = it
        .risk_ratio
        .filter(|it| *it != 1.0)
        .map(|ratio| format!("{} × the nominal {}", short(ratio), rate(it.nominal_frequency_per_year)));
    let facts = [
        ("frequency", frequency(it.frequency_per_year, it.exact, it.interval, 9)),
        ("which is", nominal.unwrap_or_default()),
        ("at", time(it.time_hours)),
        ("method", if it.exact { it.method.clone() } else { format!("{}, seed {}", it.method, it.seed) }),
    ];
    card(&labelled(&it.output, &it.label), &facts)
}

pub(crate) fn total(it: &TotalRisk) -> String {
    let adding: Vec<_> = it.initiators.iter().filter(|it| it.frequency_per_year > 0.0).collect();
    let (shown, rest) = adding.split_at(adding.len().min(INITIATORS));
    let mut initiators = vec![heading(&["  initiator", "share", "adds", "occurs"])];
    initiators.extend(shown.iter().map(|it| {
        vec![
            format!("  {}", it.initiator),
            percent(it.share),
            rate(it.frequency_per_year),
            rate(it.initiator_per_year),
            it.label.clone(),
        ]
    }));
    if !rest.is_empty() {
        let (share, adds) =
            rest.iter().fold((0.0, 0.0), |sums, it| (sums.0 + it.share, sums.1 + it.frequency_per_year));
        initiators.push(vec![format!("  {} more", grouped(rest.len() as u64)), percent(share), rate(adds)]);
    }
    let mut sequences = vec![heading(&["  sequence", "share", "adds"])];
    sequences.extend(it.sequences.iter().map(|it| {
        vec![format!("  {}", it.sequence), percent(it.share), rate(it.frequency_per_year), it.label.clone()]
    }));
    let tables = [initiators, sequences].into_iter().filter(|it| it.len() > 1).map(|it| table(&it));
    [head(it)].into_iter().chain(tables).collect::<Vec<_>>().join("\n")
}

/// A live total's value, after its status.
pub(super) fn summary(it: &LiveOutput) -> String {
    let ratio = it.risk_ratio.map(|ratio| format!("  {} × nominal", short(ratio))).unwrap_or_default();
    frequency(it.frequency_per_year(), it.exact, it.frequency_interval, 4) + &ratio
}

/// Empty at or below nominal.
pub(super) fn account(it: &LiveOutput) -> String {
    let Some(since) = it.accumulating_since else { return String::new() };
    let limit = it.thresholds.and_then(|it| it.accumulated_limit).map(short).unwrap_or_default();
    let left = match it.allowed_hours() {
        0.0 => format!("the limit of {limit} is reached"),
        hours => format!("{} left until {limit}", downtime(hours, Round::Down)),
    };
    format!("{} since {}; {left}", short(it.accumulated_probability()), super::live::time(Some(since)))
}

pub(super) fn shares(it: &LiveOutput) -> [(&'static str, String); 2] {
    let list = |shares: Vec<(&String, f64)>| {
        let leading = shares.into_iter().filter(|it| it.1 > 0.0).take(LIVE_SHARES);
        leading.map(|(name, share)| format!("{name} {}", percent(share))).collect::<Vec<_>>().join(", ")
    };
    [
        ("initiators", list(it.initiators.iter().map(|it| (&it.initiator, it.share)).collect())),
        ("sequences", list(it.sequences.iter().map(|it| (&it.sequence, it.share)).collect())),
    ]
}

pub(crate) fn periods(periods: &[PeriodRisk]) -> String {
    let row = |it: &PeriodRisk| {
        vec![
            it.output.clone(),
            super::live::time(it.start_time).chars().take(10).collect(),
            downtime(it.hours, Round::Nearest),
            short(it.accumulated_probability),
            short(it.expected_occurrences),
            rate(it.peak_frequency_per_year),
        ]
    };
    let titles = heading(&[
        "total",
        "from (UTC)",
        "covered",
        "accumulated above nominal",
        "expected occurrences",
        "peak",
    ]);
    if periods.is_empty() {
        "no period to list\n".into()
    } else {
        table(&[vec![titles], periods.iter().map(row).collect()].concat())
    }
}

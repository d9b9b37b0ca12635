//! The reliability, availability and maintainability of an output, for a plant engineer.

use ninefold_server::proto::{EstimateKind, Figure, RamResponse, StopReason};

use super::curves::hours;
use super::figures::{self, Unit};
use super::numbers::{self, HOURS_PER_YEAR, Round, grouped};
use super::table::{labelled, table, wrapped};

const MAX_ROWS: usize = 10;
const LABEL_CHARACTERS: usize = 40;

/// The words for a field of the response, away from the heading that it is shown under.
fn words(field: &str) -> &str {
    match field {
        "unavailability" => "unavailability at the end",
        "mean_unavailability" => "mean unavailability",
        "unreliability" => "chance of an outage",
        "steady_unavailability" => "long-run unavailability",
        "steady_frequency" => "long-run frequency of outages",
        "mttf_hours" => "mean time to the first outage",
        "mean_down_hours" => "mean length of an outage",
        "downtime_shares" => "causes of the downtime",
        "crew_loads" => "loads of the crews",
        "empty_shelves" => "empty shelves",
        "downtime_quantiles" => "spread of the downtime",
        other => other,
    }
}

fn main_figures(it: &RamResponse) -> [(&'static str, Option<Figure>); 7] {
    [
        ("mean_unavailability", it.mean_unavailability),
        ("unreliability", it.unreliability),
        ("steady_unavailability", it.steady_unavailability),
        ("unavailability", it.unavailability),
        ("steady_frequency", it.steady_frequency),
        ("mttf_hours", it.mttf_hours),
        ("mean_down_hours", it.mean_down_hours),
    ]
}

fn row(it: &RamResponse, name: &str, figure: Option<Figure>, unit: Unit) -> Option<Vec<String>> {
    let [value, error] = figures::cells(&figure?, unit, it.confidence);
    Some(vec![format!("    {name}"), value, error])
}

/// Nothing, if it has no rows. `count` is that of all the rows, of which these are the first.
fn section(title: &str, rows: impl IntoIterator<Item = Option<Vec<String>>>, count: u32) -> String {
    let rows: Vec<_> = rows.into_iter().flatten().collect();
    match u64::from(count).saturating_sub(rows.len() as u64) {
        _ if rows.is_empty() => String::new(),
        0 => format!("  {title}\n{}", table(&rows)),
        rest => format!("  {title}\n{}    and {} more\n", table(&rows), grouped(rest)),
    }
}

fn period(it: &RamResponse) -> String {
    let end = hours(it.time_hours);
    let rows = [
        row(it, "mean unavailability", it.mean_unavailability, Unit::Probability),
        row(it, "expected downtime", it.mean_unavailability, Unit::HoursOf(it.time_hours)),
        row(it, "chance of an outage (unreliability)", it.unreliability, Unit::Probability),
        row(it, "unavailability at the end", it.unavailability, Unit::Probability),
    ];
    section(&format!("in the first {end}, starting with everything new"), rows, 0)
}

fn long_run(it: &RamResponse) -> String {
    let rows = [
        row(it, "unavailability", it.steady_unavailability, Unit::Probability),
        row(it, "outages", it.steady_frequency, Unit::Per(1.0, "hour")),
        row(it, "", it.steady_frequency, Unit::Per(HOURS_PER_YEAR, "year")),
        row(it, "mean length of an outage", it.mean_down_hours, Unit::Hours),
    ];
    section("in the long run", rows, 0)
}

fn causes(it: &RamResponse) -> String {
    let rows = it.downtime_shares.iter().take(MAX_ROWS).map(|cause| {
        let mut row = row(it, &cause.component, cause.share, Unit::Percent)?;
        let mut label: String = cause.label.replace('\n', " ").chars().take(LABEL_CHARACTERS).collect();
        label.extend((label.len() < cause.label.len()).then_some('…'));
        row.push(label);
        Some(row)
    });
    section("who causes the downtime", rows, it.downtime_share_count)
}

fn resources(it: &RamResponse) -> [String; 2] {
    let crews = it.crew_loads.iter().take(MAX_ROWS).map(|crew| row(it, &crew.crew, crew.load, Unit::Percent));
    let shelves =
        it.empty_shelves.iter().take(MAX_ROWS).map(|shelf| row(it, &shelf.shelf, shelf.share, Unit::Percent));
    [
        section("crews: the share of the period for which a member is at work", crews, it.crew_count),
        section("spares: the share of the period for which the shelf is empty", shelves, it.shelf_count),
    ]
}

fn spread(it: &RamResponse) -> String {
    let rows = it.downtime_quantiles.iter().map(|quantile| {
        row(it, &format!("{} of periods", numbers::level(quantile.level)), quantile.hours, Unit::Hours)
    });
    section("how bad a bad period is: the downtime that periods stay within", rows, 0)
}

/// Those with one reason are told together.
fn omissions(it: &RamResponse) -> String {
    let mut reasons: Vec<(&str, Vec<&str>)> = Vec::new();
    for omission in &it.omissions {
        match reasons.iter_mut().find(|known| known.0 == omission.reason) {
            Some((_, fields)) => fields.push(words(&omission.field)),
            None => reasons.push((&omission.reason, vec![words(&omission.field)])),
        }
    }
    let lines = reasons.iter().map(|(reason, fields)| format!("{}: {reason}", fields.join(", ")));
    paragraphs("left out", lines)
}

fn paragraphs(title: &str, lines: impl Iterator<Item = String>) -> String {
    let text: String = lines.map(|line| wrapped(&line, 4)).collect();
    if text.is_empty() { text } else { format!("  {title}\n{text}") }
}

fn misses_precision(it: &RamResponse, seeks_precision: bool) -> bool {
    seeks_precision && !it.precision_reached && it.stop_reason() != StopReason::Exact
}

fn method(it: &RamResponse, seeks_precision: bool) -> String {
    let elapsed = numbers::duration(it.elapsed_seconds, Round::Nearest);
    let RamResponse { method, executor, seed, .. } = it;
    let run = match it.histories {
        0 => format!("{method} on {executor}, in {elapsed}"),
        count => format!("{method} on {executor}, {} histories in {elapsed}, seed {seed}", grouped(count)),
    };
    let stop = super::estimates::stop(it.stop_reason(), misses_precision(it, seeks_precision));
    let run = if stop.is_empty() { run } else { format!("{run}; stopped: {stop}") };
    paragraphs("method", [run].into_iter().chain(it.notes.iter().cloned()))
}

pub(crate) fn result(it: &RamResponse, seeks_precision: bool) -> String {
    let first = [row(it, "mean time to the first outage (MTTF)", it.mttf_hours, Unit::Hours)];
    let [crews, shelves] = resources(it);
    let parts = [
        period(it),
        section("from new", first, 0),
        long_run(it),
        causes(it),
        crews,
        shelves,
        spread(it),
        omissions(it),
        method(it, seeks_precision),
    ];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    format!("{}\n{}\n", labelled(&it.output, &it.label), parts.join("\n"))
}

/// It follows the first figure that is still being simulated.
pub(crate) fn progress_line(it: &RamResponse) -> String {
    let simulated = main_figures(it).into_iter().find_map(|(field, figure)| {
        let unit = match field {
            "steady_frequency" => Unit::Per(1.0, "hour"),
            "mttf_hours" | "mean_down_hours" => Unit::Hours,
            _ => Unit::Probability,
        };
        let cells = figures::cells(&figure.filter(|it| !it.exact)?, unit, it.confidence);
        Some(format!("  {} {}", words(field), cells.join(", ")))
    });
    format!("{}  {} histories{}", it.output, grouped(it.histories), simulated.unwrap_or_default())
}

/// What a reader must not overlook, in either format.
pub(crate) fn caveats(it: &RamResponse, seeks_precision: bool) -> Vec<String> {
    let kinds = [
        (EstimateKind::UpperBound, "only an upper bound is known of"),
        (EstimateKind::LowerBound, "only a lower bound is known of"),
        (EstimateKind::Unreliable, "too few histories have counted to estimate"),
    ];
    let weak = kinds.into_iter().filter_map(|(kind, caveat)| {
        let fields = main_figures(it).into_iter().filter(|it| it.1.is_some_and(|it| it.kind() == kind));
        let names: Vec<_> = fields.map(|it| format!("the {}", words(it.0))).collect();
        (!names.is_empty()).then(|| format!("{caveat} {}", names.join(", ")))
    });
    let imprecise = misses_precision(it, seeks_precision)
        .then(|| "precision not reached; allow more with --max-seconds or --trials".to_owned());
    weak.chain(imprecise).map(|caveat| format!("{}: {caveat}", it.output)).collect()
}

//! Curves for people.

use ninefold_server::proto::{CurvePoint, CurveSummary, Interval};

use super::estimates::GIVEN;
use super::numbers::{self, Round, grouped, significant};
use super::table::{card, labelled};

const DIGITS: usize = 6;

pub(super) fn hours(hours: f64) -> String {
    format!("{} h", format!("{hours:.6}").trim_end_matches('0').trim_end_matches('.'))
}

/// A point that is not exact is shown by its interval, which is true even where no trial failed.
fn unavailability(point: &CurvePoint) -> String {
    if point.exact {
        return numbers::probability(point.unavailability, point.availability, DIGITS, Round::Nearest);
    }
    range(point.interval.unwrap_or_default(), point.availability_interval.unwrap_or_default())
}

fn range(Interval { low, high }: Interval, working: Interval) -> String {
    let ends = [(low, working.high, Round::Down), (high, working.low, Round::Up)];
    ends.map(|(value, complement, round)| numbers::probability(value, complement, 4, round)).join(" to ")
}

fn frequency(per_hour: Option<f64>) -> String {
    per_hour.map_or_else(String::new, |it| format!("{} /h", significant(it, DIGITS, Round::Nearest)))
}

/// The columns have fixed widths, since rows are printed as they come.
pub(crate) fn rows(points: &[CurvePoint], is_first: bool) -> String {
    let row = |[time, failed, working, frequency]: [String; 4]| {
        format!("{}\n", format!("{time:<14}  {failed:<22}  {working:<16}  {frequency}").trim_end())
    };
    let titles = points.first().filter(|_| is_first).map(|point| {
        let frequency = if point.failure_frequency.is_some() { "failure frequency" } else { "" };
        let titles = match point.sequence {
            true => ["time", "probability", "", ""],
            false => ["time", "unavailability", "availability", frequency],
        };
        format!("{}\n{}", point.output, row(titles.map(String::from)))
    });
    let cells = |point: &CurvePoint| {
        if point.sequence {
            return [hours(point.time_hours), unavailability(point), String::new(), String::new()];
        }
        let has_value = point.exact || (point.unavailability > 0.0 && point.availability > 0.0);
        let working =
            has_value.then(|| numbers::percentage(point.availability, point.unavailability, Round::Nearest));
        [
            hours(point.time_hours),
            unavailability(point),
            working.unwrap_or_default(),
            frequency(point.failure_frequency),
        ]
    };
    titles.into_iter().chain(points.iter().map(cells).map(row)).collect()
}

/// An expected downtime. One that is not exact is shown by its interval.
pub(super) fn downtime(Interval { low, high }: Interval) -> String {
    match low {
        _ if low == high => numbers::downtime(low, Round::Nearest),
        0.0 => format!("at most {}", numbers::downtime(high, Round::Up)),
        _ => format!("{} to {}", numbers::downtime(low, Round::Down), numbers::downtime(high, Round::Up)),
    }
}

fn mean(summary: &CurveSummary) -> String {
    let Some((failed, working)) = summary.mean_interval.zip(summary.mean_availability_interval) else {
        return String::new();
    };
    let value = |digits| {
        let means = summary.mean_unavailability.zip(summary.mean_availability);
        means.map(|(failed, working)| numbers::probability(failed, working, digits, Round::Nearest))
    };
    match (summary.mean_exact, value(4)) {
        (true, _) => value(DIGITS).unwrap_or_default(),
        (_, Some(value)) => format!("about {value}  ({})", range(failed, working)),
        (_, None) => range(failed, working),
    }
}

/// The band, and what it assumes.
fn band(summary: &CurveSummary) -> [(&'static str, String); 2] {
    let Some(level) = summary.safety_integrity_level else { return Default::default() };
    let band = if level == 0 { "none".into() } else { format!("SIL {level}, by the mean alone") };
    let assumptions = "this assumes a safety function on low demand, with every failure dangerous; architecture and \
                       systematic capability are not judged";
    [("low-demand band", band), ("", assumptions.into())]
}

/// `wants_band` asks for the SIL band of an output that does not look like a safety function.
pub(crate) fn summary(summary: &CurveSummary, has_sampled_points: bool, wants_band: bool) -> String {
    let steady = summary.steady_state.as_ref();
    let lifetime = summary.mttf_hours.map(|it| match it {
        f64::INFINITY => "infinite, as it may never fail".into(),
        _ => format!("{} h", significant(it, DIGITS, Round::Nearest)),
    });
    let mut facts = vec![("period", format!("{} to {}", hours(summary.from_hours), hours(summary.to_hours)))];
    if summary.sequence {
        facts.extend([
            ("mean probability", mean(summary)),
            ("steady probability", steady.map(unavailability).unwrap_or_default()),
            ("sequence", format!("each value is a probability {GIVEN}")),
        ]);
    } else {
        let (about, means) = (
            if summary.mean_exact { "" } else { "about " },
            summary.mean_availability.zip(summary.mean_unavailability),
        );
        let availability = means.map(|(working, failed)| {
            format!("{about}{}", numbers::percentage(working, failed, Round::Nearest))
        });
        facts.extend([
            ("mean unavailability", mean(summary)),
            ("mean availability", availability.unwrap_or_default()),
            (
                "downtime",
                summary
                    .downtime_interval
                    .map(|it| format!("{} expected in the period", downtime(it)))
                    .unwrap_or_default(),
            ),
        ]);
        facts.extend(band(summary).into_iter().filter(|_| summary.safety_function || wants_band));
        facts.extend([
            ("mean frequency", frequency(summary.mean_failure_frequency)),
            ("steady unavailability", steady.map(unavailability).unwrap_or_default()),
            ("steady frequency", frequency(steady.and_then(|it| it.failure_frequency))),
            ("mean time to failure", lifetime.unwrap_or_default()),
        ]);
    }
    if summary.mean_times > 0 {
        let (times, trials) = (grouped(summary.mean_times), grouped(summary.mean_trials));
        facts.push((
            "mean from",
            match summary.mean_trials {
                0 => format!("exact values at {times} random times"),
                _ => format!("{trials} {} trials at {times} random times", summary.mean_method),
            },
        ));
    }
    if summary.mean_method == "simulation" {
        facts.push(("mean from", format!("{} simulated histories", grouped(summary.mean_trials))));
    } else if summary.mean_times == 0 && summary.mean_trials > 0 {
        facts.push(("mean from", "the points, as the curve only rises; more points narrow it".into()));
    }
    if has_sampled_points || summary.mean_times > 0 {
        let level = numbers::level(summary.confidence);
        facts.push(("sampling", format!("{level} intervals, each for its own value; seed {}", summary.seed)));
    }
    facts.extend(summary.omissions.iter().map(|cause| ("", cause.clone())));
    card(&labelled(&summary.output, &summary.label), &facts)
}

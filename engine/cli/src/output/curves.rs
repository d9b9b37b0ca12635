//! Curves for people.

use ninefold_server::proto::{CurvePoint, CurveSummary, Interval};

use super::numbers::{self, Round, significant};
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
    let (Interval { low, high }, working) =
        (point.interval.unwrap_or_default(), point.availability_interval.unwrap_or_default());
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
        format!(
            "{}\n{}",
            point.output,
            row(["time", "unavailability", "availability", frequency].map(String::from))
        )
    });
    let cells = |point: &CurvePoint| {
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

pub(crate) fn summary(summary: &CurveSummary, is_sampled: bool) -> String {
    let means = summary.mean_unavailability.zip(summary.mean_availability);
    let (about, digits) = if summary.mean_exact { ("", DIGITS) } else { ("about ", 3) };
    let mean = |text: &dyn Fn(f64, f64) -> String| {
        means.map_or_else(String::new, |(q, a)| format!("{about}{}", text(q, a)))
    };
    let band = summary.safety_integrity_level.map(|level| match level {
        0 => "none".to_owned(),
        level => format!("SIL {level}, by the mean alone"),
    });
    let steady = summary.steady_state.as_ref();
    let lifetime = summary.mttf_hours.map(|it| match it {
        f64::INFINITY => "infinite, as it may never fail".into(),
        _ => format!("{} h", significant(it, DIGITS, Round::Nearest)),
    });
    let sampling = format!(
        "{} intervals, each for its own point; seed {}",
        numbers::level(summary.confidence),
        summary.seed
    );
    let mut facts = vec![
        ("period", format!("{} to {}", hours(summary.from_hours), hours(summary.to_hours))),
        ("mean unavailability", mean(&|q, a| numbers::probability(q, a, digits, Round::Nearest))),
        ("mean availability", mean(&|q, a| numbers::percentage(a, q, Round::Nearest))),
        ("low-demand band", band.unwrap_or_default()),
        ("mean frequency", frequency(summary.mean_failure_frequency)),
        ("steady unavailability", steady.map(unavailability).unwrap_or_default()),
        ("steady frequency", frequency(steady.and_then(|it| it.failure_frequency))),
        ("mean time to failure", lifetime.unwrap_or_default()),
        ("sampling", if is_sampled { sampling } else { String::new() }),
    ];
    facts.extend(summary.omissions.iter().map(|cause| ("", cause.clone())));
    card(&labelled(&summary.output, &summary.label), &facts)
}

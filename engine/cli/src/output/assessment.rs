//! An assessment for people.

use ninefold_server::proto::{AssessResponse, ConfidenceLevel, UncertaintyShare};

use super::estimates;
use super::numbers::{self, Round, grouped, significant};
use super::table::{card, heading, labelled, table};

const CONTRIBUTORS: usize = 10;

fn limit(it: &ConfidenceLevel) -> Vec<String> {
    vec![
        format!("  {}", numbers::level(it.confidence)),
        numbers::percentage(it.reliability, it.unreliability, Round::Down),
        numbers::probability(it.unreliability, it.reliability, 4, Round::Up),
        format!("±{}", significant(it.standard_error, 2, Round::Up)),
        it.mtbf_hours.map_or_else(String::new, |hours| format!("{} h", significant(hours, 4, Round::Down))),
    ]
}

fn contributor(it: &UncertaintyShare) -> Vec<String> {
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let group = match it.test_data.as_str() {
        _ if it.group_share == it.share => String::new(),
        "" => format!("{} with those that share its deviate", percent(it.group_share)),
        data => format!("{} for all of {data}", percent(it.group_share)),
    };
    vec![format!("  {}", it.component), percent(it.share), group, it.label.clone()]
}

pub(crate) fn result(assessment: &AssessResponse, seeks_precision: bool) -> String {
    let mean = assessment.mean.clone().unwrap_or_default();
    let target = assessment.target.map(|it| {
        let low = it.interval.unwrap_or_default().low;
        format!(
            "{} confidence that reliability is at least {}",
            // No number of trials shows certainty.
            match it.confidence {
                1.0 => format!("at least {}", numbers::percentage(low, 1.0 - low, Round::Down)),
                share => numbers::percentage(share, 1.0 - share, Round::Down),
            },
            numbers::percentage(it.reliability, it.unreliability, Round::Nearest)
        )
    });
    let facts = [
        ("mean reliability", numbers::percentage(mean.availability, mean.unavailability, Round::Nearest)),
        (
            "mean unreliability",
            numbers::probability(mean.unavailability, mean.availability, 4, Round::Nearest),
        ),
        ("standard deviation", numbers::short(assessment.standard_deviation)),
        ("target", target.unwrap_or_default()),
    ];
    let facts = [&facts[..], &estimates::run(&mean, seeks_precision)].concat();
    let has_mtbf = assessment.levels.iter().any(|it| it.mtbf_hours.is_some());
    let titles = [
        "  confidence",
        "reliability ≥",
        "unreliability ≤",
        "standard error",
        if has_mtbf { "MTBF ≥" } else { "" },
    ];
    let limits: Vec<_> = [heading(&titles)].into_iter().chain(assessment.levels.iter().map(limit)).collect();
    let mut parts = vec![card(&labelled(&mean.output, &mean.label), &facts), table(&limits)];
    if assessment.contributors.iter().any(|it| it.share > 0.0) {
        let mut rows = vec![heading(&["  test next", "share of the variance"])];
        rows.extend(assessment.contributors.iter().take(CONTRIBUTORS).map(contributor));
        let rest = (assessment.contributor_count as usize).saturating_sub(CONTRIBUTORS);
        parts.push(
            table(&rows)
                + &if rest > 0 { format!("  and {} more\n", grouped(rest as u64)) } else { String::new() },
        );
    }
    parts.join("\n") + "\n"
}

pub(crate) fn caveats(assessment: &AssessResponse, seeks_precision: bool) -> Vec<String> {
    let worst = assessment.contributors.iter().max_by_key(|it| it.stray_draws);
    let strays = (assessment.stray_draws > 0).then(|| {
        format!(
            "{}: {} draws were outside [0, 1] or undefined, and were moved into it{}",
            assessment.output,
            grouped(assessment.stray_draws),
            worst
                .filter(|it| it.stray_draws > 0)
                .map(|it| format!("; {} had {}", it.component, grouped(it.stray_draws)))
                .unwrap_or_default()
        )
    });
    strays.into_iter().chain(estimates::caveats(assessment.mean.as_slice(), seeks_precision)).collect()
}

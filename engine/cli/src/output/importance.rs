//! A ranking for people.

use ninefold_server::proto::{ComponentImportance, ImportanceResponse, Interval};

use super::numbers::{Round, grouped, significant};
use super::table::{heading, table};
use super::{estimates, risk};

fn measure(value: f64, interval: Option<Interval>) -> String {
    match interval {
        None => significant(value, 4, Round::Nearest),
        Some(Interval { low, high }) => {
            format!("{} to {}", significant(low, 3, Round::Down), significant(high, 3, Round::Up))
        }
    }
}

pub(crate) fn result(ranking: &ImportanceResponse, seeks_precision: bool) -> String {
    let by_cuts = ranking.components.iter().any(|it| it.fussell_vesely_by_cuts.is_some());
    let birnbaum = if ranking.total.is_some() { "Birnbaum /y" } else { "Birnbaum" };
    let mut rows =
        vec![heading(&["component", "q", birnbaum, "criticality = F-V", "diagnostic", "RAW", "RRW"])];
    rows[0].extend(by_cuts.then(|| "F-V by cuts".into()));
    rows.extend(ranking.components.iter().map(|it: &ComponentImportance| {
        let intervals = it.intervals.unwrap_or_default();
        let mut row = vec![
            it.component.clone(),
            measure(it.unavailability, None),
            measure(it.birnbaum, intervals.birnbaum),
            measure(it.criticality, intervals.criticality),
            measure(it.diagnostic, intervals.diagnostic),
            measure(it.risk_achievement_worth, intervals.risk_achievement_worth),
            measure(it.risk_reduction_worth, intervals.risk_reduction_worth),
        ];
        row.extend(by_cuts.then(|| measure(it.fussell_vesely_by_cuts.unwrap_or(f64::NAN), None)));
        row.push(it.label.clone());
        row
    }));
    let rest = match u64::from(ranking.component_count - ranking.within_noise_count)
        - ranking.components.len() as u64
    {
        0 => String::new(),
        rest => format!("and {} more; --limit shows them\n", grouped(rest)),
    };
    let noise = match ranking.within_noise_count {
        0 => String::new(),
        count => format!(
            "left out as within noise: {} of {} components; --json and --csv have their intervals\n",
            grouped(count.into()),
            grouped(ranking.component_count.into())
        ),
    };
    let table = if ranking.components.is_empty() { String::new() } else { table(&rows) };
    let head = ranking
        .total
        .as_ref()
        .map_or_else(|| estimates::result(ranking.estimate.as_slice(), seeks_precision), risk::head);
    format!("{head}\n{table}{rest}{noise}\n")
}

//! Results for spreadsheets. The columns have the proto's field names.

use std::io;

use ninefold_server::proto::{CapacityResponse, CurvePoint, ImportanceResponse, Interval, RiskProfile};
use prost_types::Timestamp;

use crate::failure::Result;

/// Writes the header before the first row.
#[derive(Default)]
pub(crate) struct Csv {
    has_header: bool,
}

type Row = Vec<(String, String)>;

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
fn text(name: &str, text: &str) -> Row {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    vec![(name.into(), format!("{guard}{}", super::inert(text)))]
}

/// Empty where there is none, or it is undefined.
fn number(name: &str, value: impl Into<Option<f64>>) -> Row {
    vec![(
        name.into(),
        value.into().filter(|it| !it.is_nan()).map_or_else(String::new, |it| format!("{it:?}")),
    )]
}

fn with_interval(name: &str, value: impl Into<Option<f64>>, interval: Option<Interval>) -> Row {
    let ends = [("low", interval.map(|it| it.low)), ("high", interval.map(|it| it.high))];
    [number(name, value), ends.map(|(end, value)| number(&format!("{name}_{end}"), value)).concat()].concat()
}

impl Csv {
    fn write(&mut self, rows: impl Iterator<Item = Row>) -> Result<()> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in rows {
            if !std::mem::replace(&mut self.has_header, true) {
                writer.write_record(row.iter().map(|cell| &cell.0)).map_err(io::Error::other)?;
            }
            writer.write_record(row.iter().map(|cell| &cell.1)).map_err(io::Error::other)?;
        }
        writer.flush()?;
        super::text(&String::from_utf8_lossy(writer.get_ref()))
    }

    pub(crate) fn points(&mut self, points: &[CurvePoint]) -> Result<()> {
        self.write(points.iter().map(|it| {
            [
                text("output", &it.output),
                number("time_hours", it.time_hours),
                with_interval("unavailability", it.unavailability, it.interval),
                number("availability", it.availability),
                number("failure_frequency", it.failure_frequency),
                text("kind", &format!("{:?}", it.kind())),
            ]
            .concat()
        }))
    }

    pub(crate) fn capacity(&mut self, it: &CapacityResponse) -> Result<()> {
        let cells = [
            text("output", &it.output),
            number("time_hours", it.time_hours),
            with_interval("mean_performance", it.mean_performance, it.mean_performance_interval),
            with_interval("unavailability", it.unavailability, it.interval),
            number("availability", it.availability),
            with_interval("expected_shortfall", it.expected_shortfall, it.expected_shortfall_interval),
            text("kind", &format!("{:?}", it.kind())),
        ];
        self.write([cells.concat()].into_iter())
    }

    pub(crate) fn distribution(&mut self, capacity: &CapacityResponse) -> Result<()> {
        self.write(capacity.distribution.iter().map(|it| {
            let kind = text("kind", if capacity.trials == 0 { "Exact" } else { "Estimated" });
            [
                text("output", &capacity.output),
                number("level", it.level),
                number("probability", it.probability),
                kind,
            ]
            .concat()
        }))
    }

    pub(crate) fn steps(&mut self, profile: &RiskProfile, origin: Option<Timestamp>) -> Result<()> {
        self.write(profile.steps.iter().map(|it| {
            [
                text("output", &profile.output),
                text("start", &super::schedule::time(origin, it.start_hours)),
                text("end", &super::schedule::time(origin, it.end_hours)),
                number("start_hours", it.start_hours),
                number("end_hours", it.end_hours),
                number("frequency_per_year", it.frequency_per_year),
                text("task_count", &it.task_count.to_string()),
            ]
            .concat()
        }))
    }

    pub(crate) fn importance(&mut self, ranking: &ImportanceResponse) -> Result<()> {
        let output = ranking.estimate.as_ref().map_or("", |estimate| &estimate.output);
        self.write(ranking.components.iter().map(|it| {
            let intervals = it.intervals.unwrap_or_default();
            [
                text("output", output),
                text("component", &it.component),
                text("label", &it.label),
                number("unavailability", it.unavailability),
                with_interval("birnbaum", it.birnbaum, intervals.birnbaum),
                with_interval("criticality", it.criticality, intervals.criticality),
                number("fussell_vesely", it.fussell_vesely),
                with_interval("diagnostic", it.diagnostic, intervals.diagnostic),
                with_interval(
                    "risk_achievement_worth",
                    it.risk_achievement_worth,
                    intervals.risk_achievement_worth,
                ),
                with_interval(
                    "risk_reduction_worth",
                    it.risk_reduction_worth,
                    intervals.risk_reduction_worth,
                ),
                number("fussell_vesely_by_cuts", it.fussell_vesely_by_cuts),
                text("within_noise", &it.within_noise.to_string()),
            ]
            .concat()
        }))
    }
}

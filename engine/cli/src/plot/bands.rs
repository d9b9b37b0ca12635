//! A quantity as a line within its interval: over time, or over trials.

use std::path::Path;

use ninefold_server::proto::{CapacityResponse, CurvePoint, CurveSummary, Estimate, EstimateKind, Interval};
use plotters::prelude::*;

use super::{ACCENT, Drawn, HEIGHT, INK, MAX_PANELS, Panel, chart, legend, range, save};
use crate::failure::Result;

/// An update is kept when the trials have grown by this factor, so a run of any length keeps few.
const GROWTH: f64 = 1.02;

/// Only its interval means anything where the value is none.
struct Mark {
    x: f64,
    value: Option<f64>,
    interval: Interval,
}

impl Mark {
    fn new(x: f64, kind: EstimateKind, value: f64, interval: Option<Interval>) -> Self {
        let value = matches!(kind, EstimateKind::Exact | EstimateKind::Estimated).then_some(value);
        Self { x, value, interval: interval.unwrap_or_default() }
    }
}

struct Band {
    title: String,
    quantity: &'static str,
    marks: Vec<Mark>,
    confidence: f64,
    /// A horizontal line, with its name.
    level: Option<(&'static str, f64)>,
    /// Whether x is the logarithm of the trials, and not hours.
    is_over_trials: bool,
}

pub(crate) fn curves(curves: &[(CurveSummary, Vec<CurvePoint>)], path: &Path) -> Result<()> {
    let band = |(summary, points): &(CurveSummary, Vec<CurvePoint>)| Band {
        title: format!("{} over time", summary.output),
        quantity: "unavailability",
        marks: points
            .iter()
            .map(|it| Mark::new(it.time_hours, it.kind(), it.unavailability, it.interval))
            .collect(),
        confidence: summary.confidence,
        level: summary.mean_unavailability.map(|mean| ("mean", mean)),
        is_over_trials: false,
    };
    save(path, &curves.iter().map(band).collect::<Vec<_>>(), |_| HEIGHT, draw)
}

/// For each output, availability if it has a demand, and mean performance.
pub(crate) fn capacity_curves(points: &[CapacityResponse], path: &Path) -> Result<()> {
    let mut bands = Vec::new();
    for curve in points.chunk_by(|a, b| a.output == b.output) {
        let band = |quantity, mark: fn(&CapacityResponse, f64) -> Mark| Band {
            title: format!("{} over time", curve[0].output),
            quantity,
            marks: curve.iter().map(|it| mark(it, it.time_hours.unwrap_or(0.0))).collect(),
            confidence: curve[0].confidence,
            level: None,
            is_over_trials: false,
        };
        if curve[0].demand.is_some() {
            bands.push(band("availability", |it, x| {
                Mark::new(x, it.kind(), it.availability(), it.availability_interval)
            }));
        }
        bands.push(band("mean performance", |it, x| {
            Mark::new(x, EstimateKind::Estimated, it.mean_performance, it.mean_performance_interval)
        }));
    }
    save(path, &bands, |_| HEIGHT, draw)
}

/// The updates of a run, for its first outputs.
#[derive(Default)]
pub(crate) struct Convergence(Vec<Band>);

impl Convergence {
    pub(crate) fn add(&mut self, estimates: &[Estimate]) {
        for (index, it) in estimates.iter().enumerate().take(MAX_PANELS + 1) {
            if index == self.0.len() {
                let title = format!("{} as trials complete", it.output);
                self.0.push(Band {
                    title,
                    quantity: "unavailability",
                    marks: Vec::new(),
                    confidence: it.confidence,
                    level: None,
                    is_over_trials: true,
                });
            }
            let (band, x) = (&mut self.0[index], (it.trials.max(1) as f64).log10());
            band.level = it.exact.then_some(("exact", it.unavailability));
            if it.trials > 0 {
                // `auto` starts again once it has solved what it can.
                band.marks.retain(|mark| mark.x < x);
                if it.r#final || band.marks.last().is_none_or(|last| x >= last.x + GROWTH.log10()) {
                    band.marks.push(Mark::new(x, it.kind(), it.unavailability, it.interval));
                }
            }
        }
    }

    pub(crate) fn save(&self, path: &Path) -> Result<()> {
        save(path, &self.0, |_| HEIGHT, draw)
    }
}

fn draw(panel: &Panel, band: &Band) -> Drawn {
    let marks = || band.marks.iter();
    // An early interval of [0, 1] would flatten all the rest.
    let shown = marks().filter(|it| {
        it.value.is_some()
            || marks().next_back().is_some_and(|last| last.value.is_none())
            || !band.is_over_trials
    });
    let [bottom, top] = range(
        shown.flat_map(|it| [it.interval.low, it.interval.high]).chain(band.level.map(|it| it.1)),
        0.08,
    );
    // Room for the legend.
    let top = top + 0.12 * (top - bottom);
    let [left, right] = range(marks().map(|it| it.x), 0.0);
    let axes = [if band.is_over_trials { "trials" } else { "hours" }, band.quantity];
    let mut chart = chart(panel, &band.title, axes, [[left, right], [bottom, top]], band.is_over_trials)?;
    if marks().any(|it| it.interval.low < it.interval.high) {
        let outline =
            marks().map(|it| (it.x, it.interval.high)).chain(marks().rev().map(|it| (it.x, it.interval.low)));
        chart
            .draw_series([Polygon::new(outline.collect::<Vec<_>>(), INK.mix(0.2))])?
            .label(format!("{} interval", crate::output::numbers::level(band.confidence)))
            .legend(|(x, y)| Rectangle::new([(x, y - 5), (x + 18, y + 5)], INK.mix(0.2).filled()));
    }
    let line = LineSeries::new(marks().filter_map(|it| Some((it.x, it.value?))), INK.stroke_width(2));
    chart.draw_series(line.point_size(if band.marks.len() < 10 { 3 } else { 0 }))?;
    if let Some((name, level)) = band.level {
        chart
            .draw_series(DashedLineSeries::new(
                [(left, level), (right, level)],
                7,
                5,
                ACCENT.stroke_width(2),
            ))?
            .label(format!("{name} {level:.3e}"))
            .legend(|(x, y)| PathElement::new([(x, y), (x + 18, y)], ACCENT.stroke_width(2)));
    }
    let corner =
        if band.is_over_trials { SeriesLabelPosition::UpperRight } else { SeriesLabelPosition::UpperLeft };
    legend(&mut chart, corner)
}

//! Unavailability as a line within its interval: over time, or over trials.

use std::path::Path;

use ninefold_server::proto::{CurvePoint, CurveSummary, Estimate, EstimateKind, Interval};
use plotters::prelude::*;

use super::{ACCENT, Drawn, GRID, INK, LABELS, MOST_PANELS, Panel, TITLES, caption, save, tick};
use crate::failure::Result;

const HEIGHT: u32 = 420;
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

/// The updates of a run, for its first outputs.
#[derive(Default)]
pub(crate) struct Convergence(Vec<Band>);

impl Convergence {
    pub(crate) fn add(&mut self, estimates: &[Estimate]) {
        for (index, it) in estimates.iter().enumerate().take(MOST_PANELS + 1) {
            if index == self.0.len() {
                let title = format!("{} as trials complete", it.output);
                self.0.push(Band {
                    title,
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

/// Never empty, which the axes need.
fn range(values: impl Iterator<Item = f64>, margin: f64) -> [f64; 2] {
    let [low, high] = values.fold([f64::MAX, f64::MIN], |[low, high], it| [low.min(it), high.max(it)]);
    let pad = match high - low {
        span if span > high * 1e-9 && span > 1e-290 => span * margin,
        _ if high > 1e-290 => high * 0.1,
        _ => return [0.0, 1.0],
    };
    [(low - pad).max(0.0), high + pad]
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
    let mut chart = ChartBuilder::on(panel)
        .caption(caption(&band.title, 70), TITLES)
        .margin(14)
        .margin_right(36)
        .x_label_area_size(46)
        .y_label_area_size(96)
        .build_cartesian_2d(left..right, bottom..top)?;
    let x_tick =
        |&x: &f64| if band.is_over_trials { format!("{:.1e}", 10f64.powf(x)) } else { tick(x, right - left) };
    chart
        .configure_mesh()
        .bold_line_style(GRID)
        .max_light_lines(0)
        .label_style(LABELS)
        .x_desc(if band.is_over_trials { "trials" } else { "hours" })
        .y_desc("unavailability")
        .x_label_formatter(&x_tick)
        .y_label_formatter(&|&y| tick(y, top - bottom))
        .draw()?;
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
    Ok(chart
        .configure_series_labels()
        .position(corner)
        .label_font(LABELS)
        .background_style(WHITE.mix(0.85))
        .draw()?)
}

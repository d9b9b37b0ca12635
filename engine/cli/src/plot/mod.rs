//! SVG plots. A file has one panel for each output, one below another.

mod bands;
mod bars;
mod distributions;
mod downtime;

use std::path::{Path, PathBuf};

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

pub(crate) use bands::{Convergence, capacity_curves, curves};
pub(crate) use bars::importance;
pub(crate) use distributions::{distributions, posteriors};
pub(crate) use downtime::downtimes;

use crate::failure::{Failure, Result};
use crate::output::{inert, messages};

const WIDTH: u32 = 900;
const HEIGHT: u32 = 420;
const MAX_PANELS: usize = 12;
const INK: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);
const ACCENT: RGBColor = RGBColor(0xc2, 0x57, 0x0c);
const GRID: RGBColor = RGBColor(0xe2, 0xe2, 0xe2);
const LABELS: (&str, u32) = ("sans-serif", 16);
const TITLES: (&str, u32) = ("sans-serif", 22);

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Checked before the work starts. It also keeps `--plot model.toml` from overwriting a model.
pub(crate) fn path(text: &str) -> std::result::Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("svg")) {
        return Err("a plot is an SVG file, so its name must end in .svg".into());
    }
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None => Ok(path),
    }
}

fn save<T>(
    path: &Path,
    all: &[T],
    height: impl Fn(&T) -> u32,
    draw: impl Fn(&Panel, &T) -> Drawn,
) -> Result<()> {
    if all.len() > MAX_PANELS {
        messages::warning(&format!(
            "the plot shows the first {MAX_PANELS} outputs; choose others with --output"
        ));
    }
    let (shown, mut svg) = (&all[..all.len().min(MAX_PANELS)], String::new());
    let mut render = || -> Drawn {
        let mut rest =
            SVGBackend::with_string(&mut svg, (WIDTH, shown.iter().map(&height).sum())).into_drawing_area();
        rest.fill(&WHITE)?;
        for item in shown {
            let panel;
            (panel, rest) = rest.split_vertically(height(item));
            draw(&panel, item)?;
        }
        Ok(rest.present()?)
    };
    let saved = render().and_then(|()| Ok(std::fs::write(path, svg)?));
    saved.map_err(|cause| Failure::Other(format!("cannot write {}: {cause}", path.display())))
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

/// With its axes drawn. Where `is_logarithmic`, x is the logarithm of what its ticks show.
fn chart<'a, 'b>(
    panel: &'a Panel<'b>,
    title: &str,
    [across, up]: [&str; 2],
    [[left, right], [bottom, top]]: [[f64; 2]; 2],
    is_logarithmic: bool,
) -> Drawn<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(panel)
        .caption(caption(title, 70), TITLES)
        .margin(14)
        .margin_right(36)
        .x_label_area_size(46)
        .y_label_area_size(96)
        .build_cartesian_2d(left..right, bottom..top)?;
    let x_tick =
        |&x: &f64| if is_logarithmic { format!("{:.1e}", 10f64.powf(x)) } else { tick(x, right - left) };
    chart
        .configure_mesh()
        .bold_line_style(GRID)
        .max_light_lines(0)
        .label_style(LABELS)
        .x_desc(across)
        .y_desc(up)
        .x_label_formatter(&x_tick)
        .y_label_formatter(&|&y| tick(y, top - bottom))
        .draw()?;
    Ok(chart)
}

fn legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>, corner: SeriesLabelPosition) -> Drawn {
    Ok(chart
        .configure_series_labels()
        .position(corner)
        .label_font(LABELS)
        .background_style(WHITE.mix(0.85))
        .draw()?)
}

/// Short enough to fit, and with no character that XML forbids.
fn caption(text: &str, most: usize) -> String {
    let text = inert(text).replace(['\u{fffe}', '\u{ffff}'], " ");
    if text.chars().count() > most { text.chars().take(most - 1).chain(['…']).collect() } else { text }
}

/// With the digits that tell it from the next tick, on an axis of this span.
fn tick(value: f64, span: f64) -> String {
    let digits = ((value.abs() / span).log10().ceil().clamp(0.0, 12.0) + 2.0) as usize;
    let rounded: f64 = format!("{value:.digits$e}").parse().unwrap_or(value);
    match value.abs().max(span) {
        _ if value.abs() < span * 1e-9 => "0".into(),
        1e-2..1e6 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

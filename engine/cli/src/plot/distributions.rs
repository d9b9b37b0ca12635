//! Distributions: a posterior as a histogram, and the levels of a capacity as stems.

use std::path::Path;

use ninefold_server::proto::{AssessResponse, CapacityResponse};
use plotters::prelude::*;

use super::{ACCENT, Drawn, HEIGHT, INK, Panel, chart, legend, range, save};
use crate::failure::Result;
use crate::output::numbers;

const MAX_STEMS: usize = 400;

struct Distribution {
    title: String,
    axes: [&'static str; 2],
    /// The ends of each bar, and its height.
    bars: Vec<([f64; 2], f64)>,
    /// Vertical lines, with their names.
    lines: Vec<(String, f64)>,
    /// Whether x is a logarithm.
    is_logarithmic: bool,
}

/// Over the logarithm of unreliability where it spans decades, and over reliability where that is not near 1.
pub(crate) fn posteriors(assessments: &[AssessResponse], path: &Path) -> Result<()> {
    let posterior = |it: &AssessResponse| {
        let ranges =
            || it.histogram.iter().filter_map(|bar| Some((bar.unreliability?, bar.reliability?, bar.share)));
        let (least, most) =
            (ranges().next().map_or(0.0, |it| it.0.low), ranges().next_back().map_or(0.0, |it| it.0.high));
        let (is_logarithmic, is_reliability) =
            (least > 0.0 && most > 30.0 * least && most < 0.5, most > 0.02);
        let x = |failed: f64, working: f64| match (is_logarithmic, is_reliability) {
            (true, _) => failed.log10(),
            (_, true) => working,
            _ => failed,
        };
        let bars = ranges().map(|(failed, working, share)| {
            let ends = [x(failed.low, working.high), x(failed.high, working.low)];
            (ends, if ends[0] == ends[1] { share } else { share / (ends[1] - ends[0]).abs() })
        });
        let limit = it
            .levels
            .iter()
            .min_by(|a, b| (a.confidence - 0.95).abs().total_cmp(&(b.confidence - 0.95).abs()));
        let limit = limit.map(|it| {
            (
                format!("limit at {} confidence", numbers::level(it.confidence)),
                x(it.unreliability, it.reliability),
            )
        });
        let target = it.target.map(|it| ("target".to_owned(), x(it.unreliability, it.reliability)));
        Distribution {
            title: format!("the posterior of {}", it.output),
            axes: [
                if is_reliability && !is_logarithmic { "reliability" } else { "unreliability" },
                "density",
            ],
            bars: bars.filter(|bar| bar.1.is_finite()).collect(),
            lines: limit.into_iter().chain(target).filter(|line| line.1.is_finite()).collect(),
            is_logarithmic,
        }
    };
    save(path, &assessments.iter().map(posterior).collect::<Vec<_>>(), |_| HEIGHT, draw)
}

pub(crate) fn distributions(capacities: &[CapacityResponse], path: &Path) -> Result<()> {
    let levels = |it: &CapacityResponse| {
        let mut bars: Vec<([f64; 2], f64)> =
            it.distribution.iter().map(|it| ([it.level; 2], it.probability)).collect();
        if bars.len() > MAX_STEMS {
            let (low, width) = (bars[0].0[0], (bars[bars.len() - 1].0[0] - bars[0].0[0]) / 99.0);
            let bin = |bar: &([f64; 2], f64)| ((bar.0[0] - low) / width).floor();
            let joined = bars.chunk_by(|a, b| bin(a) == bin(b));
            bars = joined
                .map(|run| {
                    (
                        [0.0, 1.0].map(|end| low + (bin(&run[0]) + end) * width),
                        run.iter().map(|it| it.1).sum(),
                    )
                })
                .collect();
        }
        let demands = it.demand.iter().flat_map(|it| &it.levels).take(8);
        Distribution {
            title: format!("the performance of {}", it.output),
            axes: ["performance", "probability"],
            bars,
            lines: demands.map(|it| (format!("demand {}", it.level), it.level)).collect(),
            is_logarithmic: false,
        }
    };
    save(path, &capacities.iter().map(levels).collect::<Vec<_>>(), |_| HEIGHT, draw)
}

fn draw(panel: &Panel, it: &Distribution) -> Drawn {
    let places = it.bars.iter().flat_map(|bar| bar.0).chain(it.lines.iter().map(|line| line.1));
    // The helper is for numbers that are not negative.
    let across = match it.is_logarithmic {
        true => range(places.map(f64::abs), 0.03).map(|end| -end),
        false => range(places, 0.03),
    };
    let top = 1.25 * it.bars.iter().map(|bar| bar.1).fold(f64::MIN_POSITIVE, f64::max);
    let across = [across[0].min(across[1]), across[0].max(across[1])];
    let mut chart = chart(panel, &it.title, it.axes, [across, [0.0, top]], it.is_logarithmic)?;
    for &([left, right], height) in &it.bars {
        if left == right {
            chart.draw_series([PathElement::new([(left, 0.0), (left, height)], INK.stroke_width(3))])?;
            chart.draw_series([Circle::new((left, height), 4, INK.filled())])?;
        } else {
            chart.draw_series([Rectangle::new([(left, 0.0), (right, height)], INK.mix(0.6).filled())])?;
        }
    }
    for ((name, x), colour) in it.lines.iter().zip([ACCENT, BLACK].into_iter().cycle()) {
        chart
            .draw_series(DashedLineSeries::new([(*x, 0.0), (*x, top)], 7, 5, colour.stroke_width(2)))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2)));
    }
    legend(&mut chart, SeriesLabelPosition::UpperLeft)
}

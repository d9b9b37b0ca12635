//! The timeline as an SVG file.

use std::path::Path;

use plotters::prelude::*;

use crate::Outcome;
use crate::report::{Report, Sample};

const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    BLACK,
];

type Value = fn(&Sample, &str) -> Option<f64>;

pub(crate) fn save(report: &Report, path: &Path) -> Outcome<()> {
    let measures: Vec<&str> = report.measures.keys().copied().collect();
    let panels: [(&str, &[&str], Value); 3] = [
        ("right answers a second", &measures, |it, name| it.per_second.get(name).copied()),
        ("p99 latency in ms", &measures, |it, name| it.p99_ms.get(name).copied()),
        ("the engine's memory in MiB", &["resident"], |it, _| Some(it.engine?.memory_mib)),
    ];
    let page = SVGBackend::new(path, (1000, 900)).into_drawing_area();
    page.fill(&WHITE)?;
    let end = report.timeline.last().map_or(0.0, |it| it.seconds).max(1.0);
    for (area, (title, names, value)) in page.split_evenly((3, 1)).iter().zip(panels) {
        let points = |name| {
            report
                .timeline
                .iter()
                .filter_map(move |it| Some((it.seconds, value(it, name).filter(|it| *it > 0.0)?)))
        };
        let all = names.iter().flat_map(|name| points(name)).map(|it| it.1);
        let [low, high] =
            all.map(|it| [it; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([1.0; 2]);
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 20))
            .margin(12)
            .x_label_area_size(38)
            .y_label_area_size(70)
            .build_cartesian_2d(0.0..1.3 * end, (low / 3.0..high * 3.0).log_scale())?;
        chart.configure_mesh().max_light_lines(0).x_desc("seconds").label_style(("sans-serif", 15)).draw()?;
        for (name, colour) in names.iter().zip(COLOURS) {
            let line = chart.draw_series(LineSeries::new(points(name), colour.stroke_width(2)))?;
            line.label(*name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3)));
        }
        chart.configure_series_labels().background_style(WHITE).label_font(("sans-serif", 15)).draw()?;
    }
    Ok(page.present()?)
}

//! The leading components of a ranking.

use std::path::Path;

use ninefold_server::proto::{ComponentImportance, ImportanceResponse};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{ACCENT, Drawn, GRID, INK, LABELS, Panel, TITLES, caption, save, tick};
use crate::failure::Result;

const MAX_BARS: usize = 20;

fn leading(ranking: &ImportanceResponse) -> Vec<&ComponentImportance> {
    ranking.components.iter().filter(|it| it.criticality.is_finite()).take(MAX_BARS).collect()
}

pub(crate) fn importance(rankings: &[ImportanceResponse], path: &Path) -> Result<()> {
    save(path, rankings, |ranking| 130 + 24 * leading(ranking).len().max(1) as u32, draw)
}

fn draw(panel: &Panel, ranking: &ImportanceResponse) -> Drawn {
    let bars = leading(ranking);
    // Criticality is at most 1, but has no lower limit.
    let shown = |value: f64| value.clamp(-1.0, 1.0);
    let interval = |it: &ComponentImportance| {
        it.intervals.and_then(|all| all.criticality).map(|it| [it.low, it.high].map(shown))
    };
    let ends = bars.iter().flat_map(|it| interval(it).unwrap_or([shown(it.criticality); 2]));
    let [left, right] =
        ends.fold([0.0f64, 1e-12], |[low, high], it| [low.min(it), high.max(it)]).map(|it| 1.05 * it);
    let output = ranking.estimate.as_ref().map_or("", |estimate| &estimate.output);
    let mut chart = ChartBuilder::on(panel)
        .caption(caption(&format!("What matters most to {output}"), 70), TITLES)
        .margin(14)
        .margin_left(280)
        .margin_right(36)
        .x_label_area_size(46)
        .build_cartesian_2d(left..right, 0.0..bars.len().max(1) as f64)?;
    chart
        .configure_mesh()
        .bold_line_style(GRID)
        .max_light_lines(0)
        .disable_y_mesh()
        .label_style(LABELS)
        .x_labels(7)
        .x_desc("criticality: the share of unavailability that goes if the component never fails")
        .x_label_formatter(&|&x| tick(x, right - left))
        .draw()?;
    let style = TextStyle::from(LABELS.into_font()).pos(Pos::new(HPos::Right, VPos::Center));
    for (rank, bar) in bars.iter().enumerate() {
        let y = (bars.len() - rank) as f64 - 0.5;
        let name = if bar.label.is_empty() {
            bar.component.clone()
        } else {
            format!("{} ({})", bar.component, bar.label)
        };
        chart.draw_series([Rectangle::new(
            [(0.0, y + 0.35), (shown(bar.criticality), y - 0.35)],
            INK.filled(),
        )])?;
        chart.draw_series(
            interval(bar).map(|ends| PathElement::new(ends.map(|x| (x, y)), ACCENT.stroke_width(3))),
        )?;
        chart.draw_series([
            EmptyElement::at((left, y)) + Text::new(caption(&name, 36), (-8, 0), style.clone())
        ])?;
    }
    Ok(())
}

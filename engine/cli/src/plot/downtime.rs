//! Who causes an output's downtime, and how the downtime of a period is spread.

use std::path::Path;

use ninefold_server::proto::{Figure, RamResponse};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{ACCENT, Drawn, GRID, INK, LABELS, Panel, TITLES, caption, save, tick};
use crate::failure::Result;
use crate::output::figures::has_value;
use crate::output::numbers;

const MAX_BARS: usize = 20;

struct Bars {
    title: String,
    axis: String,
    rows: Vec<(String, Figure)>,
    /// What stands in place of the bars, if there are none.
    absence: String,
}

impl Bars {
    fn height(&self) -> u32 {
        if self.rows.is_empty() { 90 } else { 130 + 24 * self.rows.len() as u32 }
    }
}

fn charts(it: &RamResponse) -> [Bars; 2] {
    let absence = |field: &str| match it.omissions.iter().find(|it| it.field == field) {
        Some(omission) => format!("left out: {}", omission.reason),
        None => "nothing to show".into(),
    };
    let causes = it.downtime_shares.iter().take(MAX_BARS).filter_map(|it| match it.label.as_str() {
        "" => Some((it.component.clone(), it.share?)),
        label => Some((format!("{} ({label})", it.component), it.share?)),
    });
    let quantiles = it
        .downtime_quantiles
        .iter()
        .filter_map(|it| Some((format!("{} of periods", numbers::level(it.level)), it.hours?)));
    let axis = |quantity: &str, rows: &[(String, Figure)]| match rows.iter().all(|it| it.1.exact) {
        true => format!("{quantity} (exact)"),
        false => format!("{quantity}, with {} intervals", numbers::level(it.confidence)),
    };
    let (causes, quantiles): (Vec<_>, Vec<_>) = (causes.collect(), quantiles.collect());
    let share = match it.downtime_share_count as usize {
        count if count > causes.len() => {
            format!("share of the downtime: the largest {} of {count}", causes.len())
        }
        _ => "share of the downtime".into(),
    };
    [
        Bars {
            title: format!("Who causes the downtime of {}", it.output),
            axis: axis(&share, &causes),
            rows: causes,
            absence: absence("downtime_shares"),
        },
        Bars {
            title: format!("The downtime in {} h of {}", it.time_hours, it.output),
            axis: axis("hours that periods stay within", &quantiles),
            rows: quantiles,
            absence: absence("downtime_quantiles"),
        },
    ]
}

pub(crate) fn downtimes(results: &[RamResponse], path: &Path) -> Result<()> {
    let outputs: Vec<_> = results.iter().map(charts).collect();
    save(
        path,
        &outputs,
        |[causes, spread]| causes.height() + spread.height(),
        |panel, [causes, spread]| {
            let (above, below) = panel.split_vertically(causes.height());
            draw(&above, causes).and_then(|()| draw(&below, spread))
        },
    )
}

fn draw(panel: &Panel, bars: &Bars) -> Drawn {
    let title = caption(&bars.title, 70);
    if bars.rows.is_empty() {
        let style = TextStyle::from(LABELS.into_font()).pos(Pos::new(HPos::Center, VPos::Center));
        let rest = panel.margin(14, 0, 0, 0).titled(&title, TITLES)?;
        return Ok(rest.draw_text(&caption(&bars.absence, 120), &style, (super::WIDTH as i32 / 2, 24))?);
    }
    let ends = bars.rows.iter().flat_map(|(_, it)| [it.low, it.high]).filter(|it| it.is_finite());
    let right = Some(1.05 * ends.fold(0.0, f64::max)).filter(|it| it.is_normal()).unwrap_or(1.0);
    let mut chart = ChartBuilder::on(panel)
        .caption(title, TITLES)
        .margin(14)
        .margin_left(280)
        .margin_right(36)
        .x_label_area_size(46)
        .build_cartesian_2d(0.0..right, 0.0..bars.rows.len() as f64)?;
    chart
        .configure_mesh()
        .bold_line_style(GRID)
        .max_light_lines(0)
        .disable_y_mesh()
        .label_style(LABELS)
        .x_labels(7)
        .x_desc(&bars.axis)
        .x_label_formatter(&|&x| tick(x, right))
        .draw()?;
    let style = TextStyle::from(LABELS.into_font()).pos(Pos::new(HPos::Right, VPos::Center));
    for (rank, (name, figure)) in bars.rows.iter().enumerate() {
        let (y, x) = ((bars.rows.len() - rank) as f64 - 0.5, |value: f64| value.min(right));
        // A bound, or a figure that is not yet reliable, has its interval and no bar.
        let bar = Rectangle::new([(0.0, y + 0.35), (x(figure.value), y - 0.35)], INK.filled());
        chart.draw_series(has_value(figure).then_some(bar))?;
        let interval = PathElement::new([(x(figure.low), y), (x(figure.high), y)], ACCENT.stroke_width(3));
        chart.draw_series((!figure.exact).then_some(interval))?;
        chart.draw_series([
            EmptyElement::at((0.0, y)) + Text::new(caption(name, 36), (-8, 0), style.clone())
        ])?;
    }
    Ok(())
}

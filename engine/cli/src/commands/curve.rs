//! `ninefold curve`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::curve_request::When;
use ninefold_server::proto::{CurvePoint, CurveRequest, CurveResponse, Period, Times};
use tokio_stream::StreamExt;

use super::flags::{STOPPING_HELP, Sampling, Subject};
use crate::failure::Result;
use crate::output::csv::Csv;
use crate::output::progress::Progress;
use crate::output::{self, curves, messages};
use crate::{plot, values};

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = format!("{STOPPING_HELP} The points share half of the time limit, and the mean gets the rest."))]
pub(crate) struct Arguments {
    /// Start at this time
    #[arg(long, value_name = "HOURS", value_parser = values::hours, default_value = "0")]
    from: f64,
    /// End at this time, such as 720 or 30d [default: the mission time, or when the laws have settled]
    #[arg(long, visible_alias = "time", value_name = "HOURS", value_parser = values::hours)]
    to: Option<f64>,
    /// Evenly spaced points [default: 101, and one on each side of every test]
    #[arg(long, value_name = "N")]
    points: Option<u32>,
    /// Evaluate at these times alone
    #[arg(long, value_name = "HOURS,...", value_parser = values::hours, value_delimiter = ',')]
    #[arg(conflicts_with_all = ["from", "to", "points"])]
    at: Vec<f64>,
    /// Any method of `ninefold estimate`
    #[arg(long, value_name = "M", default_value = "auto")]
    method: String,
    /// Show the SIL band even if nothing in the output is tested
    #[arg(long)]
    sil: bool,
    /// Write the points as CSV, and the summary to standard error
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw the curves in this SVG file
    #[arg(long, value_name = "SVG", value_parser = plot::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    sampling: Sampling,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let Self { subject, sampling, .. } = &self;
        let period = Period { from_hours: self.from, to_hours: self.to, points: self.points };
        let request = CurveRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            when: Some(if self.at.is_empty() {
                When::Period(period)
            } else {
                When::Times(Times { hours: self.at.clone() })
            }),
            method: self.method.clone(),
            executor: sampling.executor.clone(),
            stopping: sampling.stopping(),
            confidence: sampling.confidence,
            seed: sampling.seed,
            threads: subject.threads(),
            max_nodes: subject.max_nodes(),
        };
        let progress = Progress::start(subject.common.json);
        let mut connection = subject.connect().await?;
        let mut replies = connection.curve(request).await?;
        let (mut csv, mut curves, mut points) = (Csv::default(), Vec::new(), Vec::new());
        while let Some(mut reply) = replies.try_next().await? {
            progress.aside(|| self.show(&reply, &points, &mut csv))?;
            points.append(&mut reply.points);
            curves.extend(
                reply
                    .summary
                    .map(|summary| (summary, std::mem::take(&mut points)))
                    .filter(|_| self.plot.is_some()),
            );
        }
        drop(progress);
        self.plot.map_or(Ok(()), |path| plot::curves(&curves, &path))
    }

    fn show(&self, reply: &CurveResponse, earlier: &[CurvePoint], csv: &mut Csv) -> Result<()> {
        messages::diagnostics("warning", &reply.warnings);
        let summary = reply
            .summary
            .as_ref()
            .map(|it| curves::summary(it, earlier.iter().any(|point| point.trials > 0), self.sil));
        if self.subject.common.json {
            output::json(&reply.points)?;
            output::json(reply.summary.as_slice())
        } else if self.csv {
            summary.iter().for_each(|summary| messages::note(summary.trim_end()));
            csv.points(&reply.points)
        } else {
            output::text(
                &summary.map_or_else(
                    || curves::rows(&reply.points, earlier.is_empty()),
                    |it| format!("\n{it}\n"),
                ),
            )
        }
    }
}

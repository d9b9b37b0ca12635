//! `ninefold capacity`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::capacity_request::When;
use ninefold_server::proto::{CapacityRequest, CapacityResponse, Level, Period, Profile, Times};
use tokio_stream::StreamExt;

use super::flags::{STOPPING_HELP, Sampling, Subject, Time};
use crate::failure::Result;
use crate::output::csv::Csv;
use crate::output::progress::Progress;
use crate::output::{self, capacity, messages};
use crate::{plot, values};

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = format!("Only a result past --max-terms is sampled. {STOPPING_HELP}"))]
pub(crate) struct Arguments {
    /// A level such as 3, or levels with their probabilities such as 3:0.6,5:0.4 [default: each block's own]
    #[arg(long, value_name = "W", value_parser = demand)]
    demand: Option<Profile>,
    #[command(flatten)]
    time: Time,
    /// Give a curve from time 0 to --time, or to the mission time
    #[arg(long)]
    curve: bool,
    /// Start the curve at this time
    #[arg(long, value_name = "HOURS", value_parser = values::hours)]
    from: Option<f64>,
    /// End the curve at this time
    #[arg(long, value_name = "HOURS", value_parser = values::hours, conflicts_with = "hours")]
    to: Option<f64>,
    /// Evenly spaced points of the curve [default: 101]
    #[arg(long, value_name = "N")]
    points: Option<u32>,
    /// Give a curve at these times alone
    #[arg(long, value_name = "HOURS,...", value_parser = values::hours, value_delimiter = ',')]
    #[arg(conflicts_with_all = ["from", "to", "points", "hours"])]
    at: Vec<f64>,
    /// The most terms in one composition, past which the result is sampled [default: 4194304]
    #[arg(long, value_name = "N", value_parser = values::count)]
    max_terms: Option<u64>,
    /// Write the distribution, or the curve, as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw the distribution, or the curve, in this SVG file
    #[arg(long, value_name = "SVG", value_parser = plot::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    sampling: Sampling,
}

fn demand(text: &str) -> std::result::Result<Profile, String> {
    let level = |item: &str| match item.split_once(':') {
        Some((level, share)) => {
            Ok(Level { level: values::number(level)?, probability: values::fraction(share.trim())? })
        }
        None if item == text => Ok(Level { level: values::number(item)?, probability: 1.0 }),
        None => Err("expected one level such as 2.5, or a profile such as 3:0.6,5:0.4".to_owned()),
    };
    Ok(Profile { levels: text.split(',').map(level).collect::<std::result::Result<_, _>>()? })
}

impl Arguments {
    fn when(&self) -> Option<When> {
        if !self.at.is_empty() {
            Some(When::Times(Times { hours: self.at.clone() }))
        } else if self.curve || self.from.is_some() || self.to.is_some() || self.points.is_some() {
            let (from_hours, to_hours) = (self.from.unwrap_or(0.0), self.to.or(self.time.hours));
            Some(When::Period(Period { from_hours, to_hours, points: self.points }))
        } else {
            self.time.hours.map(When::TimeHours)
        }
    }

    fn is_curve(&self) -> bool {
        matches!(self.when(), Some(When::Times(_) | When::Period(_)))
    }

    pub(super) async fn run(self) -> Result<()> {
        let Self { subject, sampling, .. } = &self;
        let request = CapacityRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            when: self.when(),
            demand: self.demand.clone(),
            stopping: sampling.stopping(),
            confidence: sampling.confidence,
            seed: sampling.seed,
            threads: subject.threads(),
            update_seconds: None,
            executor: sampling.executor.clone(),
            max_terms: self.max_terms.unwrap_or(0),
        };
        let progress = Progress::start(subject.common.json);
        let mut connection = subject.connect().await?;
        let mut replies = connection.capacity(request).await?;
        let (mut csv, mut results, mut shown) = (Csv::default(), Vec::new(), None);
        while let Some(mut reply) = replies.try_next().await? {
            progress.show(|| capacity::progress_line(&reply));
            let is_first =
                reply.r#final && shown.replace(reply.output.clone()).is_none_or(|it| it != reply.output);
            progress.aside(|| {
                messages::diagnostics("warning", &std::mem::take(&mut reply.warnings));
                self.show(&reply, is_first, &mut csv)
            })?;
            results.extend(Some(reply).filter(|it| it.r#final && self.plot.is_some()));
        }
        drop(progress);
        let draw = if self.is_curve() { plot::capacity_curves } else { plot::distributions };
        self.plot.map_or(Ok(()), |path| draw(&results, &path))
    }

    fn show(&self, reply: &CapacityResponse, is_first: bool, csv: &mut Csv) -> Result<()> {
        if reply.r#final && reply.trials > 0 && self.sampling.seeks_precision() && !reply.precision_reached {
            messages::warning(&format!(
                "{}: precision not reached; allow more with --max-seconds or --trials",
                reply.output
            ));
        }
        match (self.csv, self.is_curve()) {
            _ if self.subject.common.json => output::json(std::slice::from_ref(reply)),
            _ if !reply.r#final => Ok(()),
            (true, true) => csv.capacity(reply),
            (true, false) => csv.distribution(reply),
            (false, true) => output::text(&capacity::row(reply, is_first)),
            (false, false) => output::text(&capacity::result(reply)),
        }
    }
}

//! `ninefold ram`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::{RamRequest, RamResponse};
use tokio_stream::StreamExt;

use super::flags::{STOPPING_HELP, Sampling, Subject};
use crate::failure::Result;
use crate::output::progress::Progress;
use crate::output::{self, messages, ram};
use crate::{plot, values};

const PRECISION_HELP: &str = "A trial is one history. The precision is that of the mean unavailability, the unreliability \
                              and the long-run unavailability, where these are simulated. Several outputs share the \
                              time limit.";

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = format!("{STOPPING_HELP}\n\n{PRECISION_HELP}"))]
pub(crate) struct Arguments {
    /// The end of the period, which starts with everything new, such as 720 or 1y [default: the mission time]
    #[arg(long = "time", value_name = "HOURS", value_parser = values::hours)]
    hours: Option<f64>,
    /// auto, exact, simulate, or plain for a simulation that is never biased
    #[arg(long, value_name = "M", default_value = "auto")]
    method: String,
    /// Draw who causes the downtime, and how it is spread, in this SVG file
    #[arg(long, value_name = "SVG", value_parser = plot::path)]
    plot: Option<PathBuf>,
    /// The least time between two updates [default: 0.1]
    #[arg(long, value_name = "S")]
    update_seconds: Option<f64>,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    sampling: Sampling,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let mut results = Vec::new();
        let outcome = self.follow(&mut results).await;
        // The outputs that were answered are drawn even if another was refused.
        let drawn = self.plot.filter(|_| !results.is_empty()).map(|path| plot::downtimes(&results, &path));
        outcome.and(drawn.unwrap_or(Ok(())))
    }

    /// Prints the replies, and keeps in `results` those that the plot needs.
    async fn follow(&self, results: &mut Vec<RamResponse>) -> Result<()> {
        let Self { subject, sampling, .. } = self;
        let request = RamRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            time_hours: self.hours,
            method: self.method.clone(),
            stopping: sampling.stopping(),
            confidence: sampling.confidence,
            seed: sampling.seed,
            threads: subject.threads(),
            update_seconds: self.update_seconds,
            max_nodes: subject.max_nodes(),
            executor: sampling.executor.clone(),
        };
        let (is_json, seeks_precision) = (subject.common.json, sampling.seeks_precision());
        let progress = Progress::start(is_json);
        let mut connection = subject.connect().await?;
        let mut replies = connection.ram(request).await?;
        while let Some(reply) = replies.try_next().await? {
            progress.show(|| ram::progress_line(&reply));
            progress.aside(|| {
                messages::diagnostics("warning", &reply.warnings);
                if reply.r#final {
                    ram::caveats(&reply, seeks_precision).iter().for_each(|it| messages::warning(it));
                }
                match reply.r#final {
                    _ if is_json => output::json(std::slice::from_ref(&reply)),
                    true => output::text(&ram::result(&reply, seeks_precision)),
                    false => Ok(()),
                }
            })?;
            results.extend(Some(reply).filter(|it| it.r#final && self.plot.is_some()));
        }
        Ok(())
    }
}

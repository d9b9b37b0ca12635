//! `ninefold importance`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::{ImportanceRequest, ImportanceResponse};
use tokio_stream::StreamExt;

use super::flags::{STOPPING_HELP, Sampling, Subject, Time};
use crate::failure::Result;
use crate::output::csv::Csv;
use crate::output::progress::Progress;
use crate::output::{self, estimates, importance, messages};
use crate::{plot, values};

const ROWS: u64 = 30;

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = STOPPING_HELP)]
pub(crate) struct Arguments {
    /// auto, exact, or sample or direct for sampled measures with intervals
    #[arg(long, value_name = "M", default_value = "auto")]
    method: String,
    #[command(flatten)]
    time: Time,
    /// Show this many of the leading components, or all [default: 30 in a table, and all in JSON and CSV]
    #[arg(long, value_name = "N", value_parser = values::limit)]
    limit: Option<u64>,
    /// Also work out Fussell-Vesely from the minimal cuts, which takes an exact solution for each component
    #[arg(long)]
    by_cuts: bool,
    /// Write CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw the leading components in this SVG file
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
        let request = ImportanceRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            time_hours: self.time.hours,
            method: self.method.clone(),
            executor: sampling.executor.clone(),
            stopping: sampling.stopping(),
            confidence: sampling.confidence,
            seed: sampling.seed,
            threads: subject.threads(),
            update_seconds: None,
            max_nodes: subject.max_nodes(),
            by_cuts: self.by_cuts,
        };
        let progress = Progress::start(subject.common.json);
        let mut connection = subject.connect().await?;
        let mut replies = connection.importance(request).await?;
        let (mut csv, mut rankings, mut components) = (Csv::default(), Vec::new(), Vec::new());
        while let Some(mut reply) = replies.try_next().await? {
            progress.aside(|| messages::diagnostics("warning", &std::mem::take(&mut reply.warnings)));
            if reply.total.is_none() {
                progress.show(|| estimates::progress_line(reply.estimate.as_slice()));
            }
            if reply.estimate.as_ref().is_some_and(|estimate| estimate.r#final) {
                components.append(&mut reply.components);
                if components.len() == reply.component_count as usize {
                    let ranking = ImportanceResponse {
                        components: std::mem::take(&mut components),
                        offset: 0,
                        ..reply
                    };
                    rankings.push(progress.aside(|| self.show(ranking, &mut csv))?);
                }
            }
        }
        drop(progress);
        self.plot.map_or(Ok(()), |path| plot::importance(&rankings, &path))
    }

    fn show(&self, mut ranking: ImportanceResponse, csv: &mut Csv) -> Result<ImportanceResponse> {
        let (is_json, seeks_precision) = (self.subject.common.json, self.sampling.seeks_precision());
        if !is_json && !self.csv {
            ranking.components.retain(|it| !it.within_noise);
        }
        ranking
            .components
            .truncate(self.limit.unwrap_or(if is_json || self.csv { u64::MAX } else { ROWS }) as usize);
        match (is_json, self.csv) {
            (true, _) => output::json(std::slice::from_ref(&ranking))?,
            (_, true) => csv.importance(&ranking)?,
            _ => output::text(&importance::result(&ranking, seeks_precision))?,
        }
        estimates::caveats(ranking.estimate.as_slice(), seeks_precision && ranking.total.is_none())
            .iter()
            .for_each(|it| messages::warning(it));
        ranking.components.retain(|it| !it.within_noise);
        ranking.components.truncate(ROWS as usize);
        Ok(ranking)
    }
}

//! `ninefold assess`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::assess_request::Target;
use ninefold_server::proto::test_record::Exposure;
use ninefold_server::proto::{AssessRequest, Prior, TestRecord, prior};
use tokio_stream::StreamExt;

use super::flags::{STOPPING_HELP, Sampling, Subject, Time};
use crate::failure::Result;
use crate::output::progress::Progress;
use crate::output::{self, assessment, estimates, messages};
use crate::{plot, values};

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = STOPPING_HELP)]
pub(crate) struct Arguments {
    #[command(flatten)]
    time: Time,
    /// The confidence levels, such as 0.9,0.95 [default: nine from 0.01 to 0.99]
    #[arg(long, value_name = "C,...", value_parser = values::fraction, value_delimiter = ',')]
    levels: Vec<f64>,
    /// For test data with no prior of its own: uniform, jeffreys, beta:PASSED,FAILED or gamma:FAILURES,HOURS
    #[arg(long, value_name = "PRIOR", value_parser = prior, default_value = "uniform")]
    prior: Prior,
    /// Give the confidence that reliability is at least this
    #[arg(long, value_name = "R", value_parser = unreliability)]
    target: Option<f64>,
    /// Give the confidence that the mean time between failures is at least this
    #[arg(long, value_name = "HOURS", value_parser = values::hours, conflicts_with = "target")]
    target_mtbf: Option<f64>,
    /// Draw the posterior in this SVG file
    #[arg(long, value_name = "SVG", value_parser = plot::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    sampling: Sampling,
}

fn prior(text: &str) -> std::result::Result<Prior, String> {
    let text = text.to_ascii_lowercase();
    let record = |failures: &str, exposure| {
        Ok::<_, String>(prior::Choice::Parameters(TestRecord {
            failures: values::number(failures)?,
            exposure: Some(exposure),
        }))
    };
    let choice = match text.split([':', ',']).collect::<Vec<_>>()[..] {
        ["uniform"] => prior::Choice::Uniform(true),
        ["jeffreys"] => prior::Choice::Jeffreys(true),
        ["beta", passed, failed] => record(failed, Exposure::Passed(values::number(passed)?))?,
        ["gamma", failures, time] => record(failures, Exposure::TimeHours(values::hours(time)?))?,
        _ => return Err("expected uniform, jeffreys, beta:PASSED,FAILED or gamma:FAILURES,HOURS".into()),
    };
    Ok(Prior { choice: Some(choice) })
}

/// From the digits of a reliability, which a double would round.
fn unreliability(text: &str) -> std::result::Result<f64, String> {
    ninefold_server::units::probability(text).map(|it| it.complement().failed)
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let Self { subject, sampling, .. } = &self;
        let request = AssessRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            time_hours: self.time.hours,
            levels: self.levels.clone(),
            prior: Some(self.prior),
            stopping: sampling.stopping(),
            confidence: sampling.confidence,
            seed: sampling.seed,
            threads: subject.threads(),
            update_seconds: None,
            max_nodes: subject.max_nodes(),
            executor: sampling.executor.clone(),
            target: self
                .target
                .map(Target::TargetUnreliability)
                .or(self.target_mtbf.map(Target::TargetMtbfHours)),
        };
        let progress = Progress::start(subject.common.json);
        let mut connection = subject.connect().await?;
        let (mut replies, mut results) = (connection.assess(request).await?, Vec::new());
        while let Some(mut reply) = replies.try_next().await? {
            progress.show(|| estimates::progress_line(reply.mean.as_slice()));
            progress.aside(|| {
                messages::diagnostics("warning", &std::mem::take(&mut reply.warnings));
                if reply.r#final {
                    assessment::caveats(&reply, sampling.seeks_precision())
                        .iter()
                        .for_each(|it| messages::warning(it));
                }
                match reply.r#final {
                    _ if subject.common.json => output::json(std::slice::from_ref(&reply)),
                    true => output::text(&assessment::result(&reply, sampling.seeks_precision())),
                    false => Ok(()),
                }
            })?;
            results.extend(Some(reply).filter(|it| it.r#final && self.plot.is_some()));
        }
        drop(progress);
        self.plot.map_or(Ok(()), |path| plot::posteriors(&results, &path))
    }
}

//! `ninefold compare`.

use clap::Args;
use ninefold_server::proto::CompareRequest;
use tokio_stream::StreamExt;

use super::flags::{Sampling, Subject, Time};
use crate::failure::Result;
use crate::output::progress::Progress;
use crate::output::{self, estimates, messages};

#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Each method stops at ±1% or after 5 seconds, unless it is told otherwise."
)]
pub(crate) struct Arguments {
    /// Run only these methods; may be repeated [default: all but auto and sample]
    #[arg(long = "method", value_name = "M,...", value_delimiter = ',')]
    methods: Vec<String>,
    #[command(flatten)]
    time: Time,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    sampling: Sampling,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let Self { methods, time, subject, sampling } = self;
        let request = CompareRequest { question: Some(sampling.question(&subject, &time)?), methods };
        let (is_json, mut connection) = (subject.common.json, subject.connect().await?);
        let (progress, mut replies) = (Progress::start(is_json), Vec::new());
        let mut stream = connection.compare(request).await?;
        while let Some(reply) = stream.next().await.transpose()? {
            progress.aside(|| messages::diagnostics("warning", &reply.warnings));
            progress.show(|| format!("{} is done", reply.method));
            if is_json {
                output::json(&reply.estimates)?;
                if !reply.refusal.is_empty() {
                    messages::warning(&format!("{}: {}", reply.method, reply.refusal));
                }
            }
            replies.push(reply);
        }
        drop(progress);
        if is_json {
            Ok(())
        } else {
            output::text(&estimates::comparison(&replies, sampling.seeks_precision()))
        }
    }
}

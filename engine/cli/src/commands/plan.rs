//! `ninefold plan`.

use clap::Args;
use ninefold_server::proto::{EstimateRequest, ExplainPlanRequest};

use super::flags::{Sampling, Subject, Time};
use crate::failure::Result;
use crate::output::progress::Progress;
use crate::output::{self, messages, plans};

#[derive(Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "It takes the flags of `ninefold estimate`, since the precision has a part in the choice."
)]
pub(crate) struct Arguments {
    /// auto or sample
    #[arg(long, value_name = "M", default_value = "auto")]
    method: String,
    #[command(flatten)]
    time: Time,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    sampling: Sampling,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let Self { method, time, subject, sampling } = self;
        let question = Some(EstimateRequest { method, ..sampling.question(&subject, &time)? });
        let mut connection = subject.connect().await?;
        let progress = Progress::start(subject.common.json);
        let reply = connection.explain_plan(ExplainPlanRequest { question }).await?;
        drop(progress);
        messages::diagnostics("warning", &reply.warnings);
        if subject.common.json { output::json(&[reply]) } else { output::text(&plans::plan(&reply)) }
    }
}

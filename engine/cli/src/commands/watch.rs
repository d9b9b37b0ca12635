//! `ninefold watch`.

use std::time::Duration;

use clap::Args;
use ninefold_server::proto::{UpdateCause, WatchRequest, WatchResponse};
use tonic::Code;

use super::live::Named;
use crate::failure::{Failure, Result};
use crate::output::{self, live, messages};
use crate::values;

const HEARTBEAT: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    named: Named,
    /// Report on this output alone; may be repeated
    #[arg(long = "output", value_name = "NAME")]
    outputs: Vec<String>,
    /// End after this many updates that have values, the snapshot included
    #[arg(long, value_name = "N", value_parser = values::count)]
    count: Option<u64>,
    /// Resume after this revision
    #[arg(long, value_name = "N")]
    after_revision: Option<u64>,
    /// When the engine is lost, say so and keep trying [default: end with an error]
    #[arg(long)]
    reconnect: bool,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let mut request = WatchRequest {
            name: self.named.name.clone(),
            outputs: self.outputs.clone(),
            after_revision: self.after_revision,
            state_id: String::new(),
            heartbeat_seconds: Some(HEARTBEAT.as_secs_f64()),
        };
        let (mut shown, mut pause) = (0, Duration::ZERO);
        loop {
            let before = shown;
            match self.follow(&mut request, &mut shown).await {
                Err(failure) if self.reconnect && is_passing(&failure) => {
                    if shown > before || pause.is_zero() {
                        messages::warning("the engine is lost, so any values above are stale; trying again");
                        pause = Duration::from_millis(100);
                    }
                    tokio::time::sleep(pause).await;
                    pause = LONGEST_PAUSE.min(2 * pause);
                }
                outcome => return outcome,
            }
        }
    }

    async fn follow(&self, request: &mut WatchRequest, shown: &mut u64) -> Result<()> {
        let mut updates = self.named.common.live().await?.watch(request.clone()).await?.into_inner();
        while self.count.is_none_or(|count| *shown < count) {
            let silence =
                || Failure::Other("the engine has gone silent, so the values above are stale".into());
            let update = tokio::time::timeout(3 * HEARTBEAT, updates.message())
                .await
                .map_err(|_| silence())??
                .ok_or_else(silence)?;
            (request.after_revision, request.state_id) = (Some(update.revision), update.state_id.clone());
            // That values are pending matters only where older ones have been shown.
            if update.cause() != UpdateCause::Heartbeat && !(update.pending && *shown == 0) {
                *shown += u64::from(!update.pending);
                self.show(update)?;
            }
        }
        Ok(())
    }

    fn show(&self, mut update: WatchResponse) -> Result<()> {
        output::messages::diagnostics("warning", &update.warnings);
        if !self.named.common.json {
            return output::text(&live::update(&update));
        }
        let outputs = std::mem::take(&mut update.outputs);
        output::json_within(&update, "outputs", &outputs)
    }
}

fn is_passing(failure: &Failure) -> bool {
    match failure {
        Failure::Call(status) => matches!(
            status.code(),
            Code::Unavailable | Code::Unknown | Code::Cancelled | Code::Internal | Code::ResourceExhausted
        ),
        Failure::Other(_) => true,
        Failure::Usage(_) | Failure::OutputClosed => false,
    }
}

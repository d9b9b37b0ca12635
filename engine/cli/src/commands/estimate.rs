//! `ninefold estimate`.

use clap::Args;
use ninefold_server::proto::{Estimate, EstimateRequest, Stopping};
use tokio_stream::StreamExt;

use crate::connection::{Common, Hardware};
use crate::failure::{Failure, Result};
use crate::inputs::ModelArguments;
use crate::output::progress::Progress;
use crate::output::{self, estimates, messages};
use crate::values;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(
    after_help = "A run stops at the first limit that it meets. With none, it stops at ±1%. With neither \
                        --trials nor --max-seconds, it also stops after 60 seconds."
)]
pub(crate) struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// Report on this block, fault or component; may be repeated [default: the model's outputs]
    #[arg(long = "output", value_name = "NAME")]
    outputs: Vec<String>,
    /// auto, sample, direct or dagger
    #[arg(long, value_name = "M", default_value = "auto")]
    method: String,
    /// Evaluate at this time, such as 720 or 30d, or inf for the steady state [default: the mission time]
    #[arg(long, value_name = "HOURS", value_parser = values::hours)]
    time: Option<f64>,
    /// Stop after at least this many trials
    #[arg(long, value_name = "N", value_parser = values::count)]
    trials: Option<u64>,
    /// Stop when the interval's half-width is this share of the smaller probability, such as 0.01 or 1%
    #[arg(long, value_name = "E", value_parser = values::fraction)]
    rel_error: Option<f64>,
    /// Stop after this long
    #[arg(long, value_name = "S")]
    max_seconds: Option<f64>,
    /// The level of the interval [default: 0.95]
    #[arg(long, value_name = "C", value_parser = values::fraction)]
    confidence: Option<f64>,
    /// Repeat the run that reported this seed [default: a random one]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// auto, cpu or cuda
    #[arg(long, value_name = "X", default_value = "auto")]
    executor: String,
    /// The least time between two updates [default: 0.1]
    #[arg(long, value_name = "S")]
    update_seconds: Option<f64>,
    #[command(flatten)]
    hardware: Hardware,
    #[command(flatten)]
    common: Common,
}

impl Arguments {
    pub(super) async fn run(self) -> Result<()> {
        let stopping =
            Stopping { trials: self.trials, relative_error: self.rel_error, max_seconds: self.max_seconds };
        let request = EstimateRequest {
            model: Some(self.model.choice(self.common.server.is_some())?),
            outputs: self.outputs,
            time_hours: self.time,
            method: self.method,
            executor: self.executor,
            stopping: Some(stopping),
            confidence: self.confidence,
            seed: self.seed,
            threads: self.hardware.threads.unwrap_or(0),
            update_seconds: self.update_seconds,
        };
        let seeks_precision = self.rel_error.is_some() || stopping == Stopping::default();
        let mut connection = self.common.connect(&self.hardware).await?;
        let progress = Progress::start(self.common.json);
        let mut updates = connection.estimate(request).await?;
        let mut newest: Vec<Estimate> = Vec::new();
        let mut interrupt = std::pin::pin!(tokio::signal::ctrl_c());
        let is_final = |estimates: &[Estimate]| estimates.first().is_some_and(|it| it.r#final);
        while !is_final(&newest) {
            let update = tokio::select! {
                update = updates.next() => update,
                Ok(()) = &mut interrupt => break,
            };
            let update = update
                .ok_or_else(|| Failure::Other("the engine ended the run without a result".into()))??;
            progress.aside(|| messages::diagnostics("warning", &update.warnings));
            newest = update.estimates;
            progress.show(|| estimates::progress_line(&newest));
            if self.common.json {
                output::json(&newest)?;
            }
        }
        drop(progress);
        if !self.common.json {
            output::text(&estimates::result(&newest, seeks_precision))?;
        }
        estimates::caveats(&newest, seeks_precision).iter().for_each(|caveat| messages::warning(caveat));
        if is_final(&newest) { Ok(()) } else { Err(Failure::Other("interrupted".into())) }
    }
}

//! `ninefold estimate`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::{Estimate, EstimateRequest};
use tokio_stream::StreamExt;

use super::flags::{STOPPING_HELP, Sampling, Subject, Time};
use crate::failure::{Failure, Result};
use crate::output::progress::Progress;
use crate::output::{self, estimates, messages};
use crate::plot::{self, Convergence};

/// A short run would otherwise give a plot of two points.
const PLOT_SECONDS: f64 = 0.01;

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = STOPPING_HELP)]
pub(crate) struct Arguments {
    /// auto, exact, enumerate, inclusion-exclusion, sample, direct, dagger, bound, coverage, destruction,
    /// less-information, envelope, tilting, partition or annealing
    #[arg(long, value_name = "M", default_value = "auto")]
    method: String,
    #[command(flatten)]
    time: Time,
    /// Draw how the estimate converged, in this SVG file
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
        let Self { subject, sampling, .. } = &self;
        let request = EstimateRequest {
            method: self.method.clone(),
            update_seconds: self.update_seconds.or(self.plot.as_ref().map(|_| PLOT_SECONDS)),
            ..sampling.question(subject, &self.time)?
        };
        let (is_json, seeks_precision) = (subject.common.json, sampling.seeks_precision());
        let mut connection = subject.connect().await?;
        let progress = Progress::start(is_json);
        let mut updates = connection.estimate(request).await?;
        let (mut newest, mut convergence): (Vec<Estimate>, _) = (Vec::new(), Convergence::default());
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
            convergence.add(&newest);
            progress.show(|| estimates::progress_line(&newest));
            if is_json {
                output::json(&newest)?;
            }
        }
        drop(progress);
        if !is_json {
            output::text(&estimates::result(&newest, seeks_precision))?;
        }
        estimates::caveats(&newest, seeks_precision).iter().for_each(|caveat| messages::warning(caveat));
        self.plot.map(|path| convergence.save(&path)).transpose()?;
        if is_final(&newest) { Ok(()) } else { Err(Failure::Other("interrupted".into())) }
    }
}

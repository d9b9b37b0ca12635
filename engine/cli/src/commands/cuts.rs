//! `ninefold cuts` and `bounds`.

use clap::Args;
use ninefold_server::proto::{BoundsRequest, MinimalSetsRequest, Truncation};
use tokio_stream::StreamExt;

use super::flags::{Limits, Subject, Time};
use crate::failure::Result;
use crate::output::progress::Progress;
use crate::output::{self, bounds, messages, sets};
use crate::values;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Cuts {
    /// Count the sets, and list none
    #[arg(long, conflicts_with = "limit")]
    count: bool,
    /// List this many of the most probable sets, or all
    #[arg(long, value_name = "N", value_parser = values::limit, default_value = "100")]
    limit: u64,
    /// Find the minimal paths, which make the output work
    #[arg(long)]
    paths: bool,
    #[command(flatten)]
    limits: Limits,
    /// Where logic negates, name only the failed members of a cut or the working ones of a path, in place of prime
    /// implicants
    #[arg(long)]
    one_sided: bool,
    /// Take components with a fixed probability of 0 or 1 as switches, which are in no set
    #[arg(long)]
    fold_certain: bool,
    /// Print the sets' inclusion-exclusion polynomial
    #[arg(long)]
    polynomial: bool,
    #[command(flatten)]
    time: Time,
    #[command(flatten)]
    subject: Subject,
}

impl Cuts {
    pub(super) async fn run(self) -> Result<()> {
        let (subject, truncation) = (&self.subject, self.limits.truncation());
        let request = MinimalSetsRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            time_hours: self.time.hours,
            paths: self.paths,
            one_sided: self.one_sided,
            truncation: Some(truncation),
            limit: Some(if self.count { 0 } else { self.limit }),
            fold_certain: self.fold_certain,
            polynomial: self.polynomial,
            max_nodes: subject.max_nodes(),
        };
        let progress = Progress::start(subject.common.json);
        let mut connection = subject.connect().await?;
        let mut replies = connection.minimal_sets(request).await?;
        let mut listing = sets::Listing::new(truncation != Truncation::default());
        while let Some(mut reply) = replies.try_next().await? {
            progress.aside(|| {
                messages::diagnostics("warning", &std::mem::take(&mut reply.warnings));
                if subject.common.json { output::json(&[reply]) } else { output::text(&listing.text(&reply)) }
            })?;
        }
        Ok(())
    }
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Bounds {
    /// Take Bonferroni's bounds to this order [default: up to 4, as far as is quick]
    #[arg(long, value_name = "K")]
    order: Option<u32>,
    /// In place of the classical bounds, tighten the guaranteed ones until (high − low)/low is at most this, such as
    /// 0.01 or 1%
    #[arg(long, value_name = "G", value_parser = values::fraction)]
    gap: Option<f64>,
    /// Tighten them for no longer than this [default: 60, with --gap]
    #[arg(long, value_name = "S")]
    max_seconds: Option<f64>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    time: Time,
    #[command(flatten)]
    subject: Subject,
}

impl Bounds {
    pub(super) async fn run(self) -> Result<()> {
        let subject = &self.subject;
        let request = BoundsRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            time_hours: self.time.hours,
            bonferroni_order: self.order,
            gap: self.gap,
            max_seconds: self.max_seconds,
            truncation: Some(self.limits.truncation()),
            max_nodes: subject.max_nodes(),
        };
        let progress = Progress::start(subject.common.json);
        let mut connection = subject.connect().await?;
        let mut replies = connection.bounds(request).await?;
        while let Some(mut reply) = replies.try_next().await? {
            progress.aside(|| {
                messages::diagnostics("warning", &std::mem::take(&mut reply.warnings));
                if subject.common.json {
                    output::json(std::slice::from_ref(&reply))?;
                } else if reply.r#final || reply.guaranteed.is_none() {
                    output::text(&bounds::result(&reply, self.gap.is_some()))?;
                }
                self.gap.and(bounds::caveat(&reply)).inspect(|it| messages::warning(it));
                Result::Ok(())
            })?;
            progress.show(|| bounds::progress_line(&reply));
        }
        Ok(())
    }
}

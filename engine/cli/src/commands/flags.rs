//! The flags that several commands share.

use clap::Args;
use ninefold_server::proto::{EstimateRequest, ModelChoice, Stopping, Truncation};

use crate::connection::{Common, Connection, Hardware};
use crate::failure::Result;
use crate::inputs::ModelArguments;
use crate::values;

pub(super) const STOPPING_HELP: &str = "Sampling stops at the first limit that it meets. With none, it stops at ±1%. With \
                                        neither --trials nor --max-seconds, it also stops after 60 seconds.";

/// What a question is about, and where it is answered.
#[derive(Args)]
pub(super) struct Subject {
    #[command(flatten)]
    model: ModelArguments,
    /// Report on this block, fault, sequence or component; may be repeated [default: the model's outputs]
    #[arg(long = "output", value_name = "NAME")]
    pub(super) outputs: Vec<String>,
    #[command(flatten)]
    pub(super) hardware: Hardware,
    #[command(flatten)]
    pub(super) common: Common,
}

impl Subject {
    pub(super) fn model(&self) -> Result<Option<ModelChoice>> {
        self.model.choice(self.common.server.is_some()).map(Some)
    }

    pub(super) fn max_nodes(&self) -> u64 {
        self.hardware.max_nodes.unwrap_or(0)
    }

    pub(super) fn threads(&self) -> u32 {
        self.hardware.threads.unwrap_or(0)
    }

    pub(super) async fn connect(&self) -> Result<Connection> {
        self.common.connect(&self.hardware).await
    }
}

#[derive(Args)]
pub(super) struct Time {
    /// Evaluate at this time, such as 720 or 30d, or inf for the steady state [default: the mission time]
    #[arg(long = "time", value_name = "HOURS", value_parser = values::hours)]
    pub(super) hours: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Sampling")]
pub(super) struct Sampling {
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
    pub(super) confidence: Option<f64>,
    /// Repeat the run that reported this seed [default: a random one]
    #[arg(long, value_name = "S")]
    pub(super) seed: Option<u64>,
    /// auto, cpu or cuda [default: auto, or that of the engine at --server]
    #[arg(long, value_name = "X", default_value = "", hide_default_value = true)]
    pub(super) executor: String,
}

impl Sampling {
    pub(super) fn stopping(&self) -> Option<Stopping> {
        Some(Stopping { trials: self.trials, relative_error: self.rel_error, max_seconds: self.max_seconds })
    }

    /// With no method.
    pub(super) fn question(&self, subject: &Subject, time: &Time) -> Result<EstimateRequest> {
        Ok(EstimateRequest {
            model: subject.model()?,
            outputs: subject.outputs.clone(),
            time_hours: time.hours,
            executor: self.executor.clone(),
            stopping: self.stopping(),
            confidence: self.confidence,
            seed: self.seed,
            threads: subject.threads(),
            max_nodes: subject.max_nodes(),
            ..EstimateRequest::default()
        })
    }

    pub(super) fn seeks_precision(&self) -> bool {
        self.rel_error.is_some() || self.stopping() == Some(Stopping::default())
    }
}

#[derive(Args)]
pub(super) struct Limits {
    /// Keep only the sets with at most this many members
    #[arg(long, value_name = "K")]
    max_order: Option<u32>,
    /// Keep only the sets with at least this probability
    #[arg(long, value_name = "P", value_parser = values::fraction)]
    min_probability: Option<f64>,
}

impl Limits {
    pub(super) fn truncation(&self) -> Truncation {
        Truncation { max_order: self.max_order, min_probability: self.min_probability }
    }
}

//! An estimate's request and its updates.

use std::num::NonZeroUsize;
use std::time::Duration;

use ninefold_core::text::quote;
use ninefold_core::{Error, Interval, Method, Problem, Settings, Standing, StopReason, Stopping, Update};

use crate::failure::invalid;
use crate::proto::{self, Estimate, EstimateKind, EstimateRequest, EstimateResponse};
use crate::registry::Loaded;

const DEFAULT_UPDATE_SECONDS: f64 = 0.1;
/// A drawn seed survives a reader whose JSON numbers are doubles.
const SEED_BITS: u32 = 53;

impl TryFrom<&EstimateRequest> for Settings {
    type Error = Error;

    fn try_from(request: &EstimateRequest) -> Result<Self, Error> {
        let method = if request.method.is_empty() { Method::default() } else { request.method.parse()? };
        match request.executor.as_str() {
            "" | "auto" | "cpu" => {}
            "cuda" => {
                return Err(Error::Inapplicable("this engine has no CUDA executor; use cpu or auto".into()));
            }
            other => return Err(invalid(format!("the executor is auto, cpu or cuda, not {}", quote(other)))),
        }
        let pace = request.update_seconds.unwrap_or(DEFAULT_UPDATE_SECONDS);
        if !(0.01..=3600.0).contains(&pace) {
            return Err(invalid(format!(
                "the time between updates must be from 0.01 to 3600 seconds, not {pace}"
            )));
        }
        let proto::Stopping { trials, relative_error, max_seconds } = request.stopping.unwrap_or_default();
        Ok(Self {
            method,
            stopping: Stopping::new(trials, relative_error, max_seconds, request.confidence)?,
            seed: request.seed.unwrap_or_else(|| rand::random::<u64>() >> (64 - SEED_BITS)),
            threads: NonZeroUsize::new(request.threads as usize),
            pace: Duration::from_secs_f64(pace),
        })
    }
}

/// Holds what is the same in every update of a run.
pub(crate) struct Reporter {
    model_id: String,
    blanks: Vec<Estimate>,
}

impl Reporter {
    pub(crate) fn new(loaded: &Loaded, problem: &Problem, settings: &Settings) -> Self {
        let model = loaded.compiled.model();
        let blank = |&output| Estimate {
            output: model.name_of(output).into(),
            label: super::label(model, output),
            confidence: settings.stopping.confidence(),
            executor: "cpu".into(),
            seed: settings.seed,
            time_hours: problem.hours,
            ..Estimate::default()
        };
        Self { model_id: loaded.id.clone(), blanks: problem.outputs.iter().map(blank).collect() }
    }

    pub(crate) fn report(&self, update: &Update) -> EstimateResponse {
        let seconds = update.elapsed.as_secs_f64();
        let outputs = self.blanks.iter().zip(&update.estimates).zip(&update.precise);
        let estimates = outputs.map(|((blank, estimate), &precision_reached)| Estimate {
            kind: EstimateKind::from(estimate.standing).into(),
            unavailability: estimate.probability.failed,
            availability: estimate.probability.working,
            variance: estimate.variance,
            interval: Some(estimate.unavailability.into()),
            availability_interval: Some(estimate.availability.into()),
            relative_error: estimate.relative_error(),
            method: estimate.method.into(),
            trials: update.trials,
            trials_per_second: if seconds > 0.0 { update.trials as f64 / seconds } else { 0.0 },
            elapsed_seconds: seconds,
            exact: estimate.standing == Standing::Exact,
            r#final: update.stop.is_some(),
            stop_reason: update.stop.map(proto::StopReason::from).unwrap_or_default().into(),
            precision_reached,
            ..blank.clone()
        });
        EstimateResponse {
            estimates: estimates.collect(),
            warnings: Vec::new(),
            model_id: self.model_id.clone(),
        }
    }
}

impl From<Interval> for proto::Interval {
    fn from(Interval { low, high }: Interval) -> Self {
        Self { low, high }
    }
}

impl From<Standing> for EstimateKind {
    fn from(standing: Standing) -> Self {
        match standing {
            Standing::Exact => Self::Exact,
            Standing::Estimated => Self::Estimated,
            Standing::UpperBound => Self::UpperBound,
            Standing::LowerBound => Self::LowerBound,
            Standing::Unreliable => Self::Unreliable,
        }
    }
}

impl From<StopReason> for proto::StopReason {
    fn from(reason: StopReason) -> Self {
        match reason {
            StopReason::Precision => Self::Precision,
            StopReason::Trials => Self::Trials,
            StopReason::Time => Self::Time,
            StopReason::Exact => Self::Exact,
        }
    }
}

//! An estimate's request and its updates.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use ninefold_core::executor::Executor;
use ninefold_core::model::ElementId;
use ninefold_core::{
    Error, EstimateKind as CoreKind, Interval, Method, Nodes, Settings, StopReason, Stopping, Update,
};

use crate::failure::invalid;
use crate::proto::{self, Estimate, EstimateKind, EstimateResponse};
use crate::registry::Loaded;

const DEFAULT_UPDATE_SECONDS: f64 = 0.1;
/// With thousands of outputs, an update would otherwise pass the 4 MiB that clients take by default.
const ALL_LABEL_BYTES: usize = 1 << 20;
const ALL_NOTE_BYTES: usize = 1 << 19;
/// A drawn seed survives a reader whose JSON numbers are doubles.
const SEED_BITS: u32 = 53;

/// What every request that may sample has.
pub(crate) struct RunFields<'a> {
    method: &'a str,
    executor: &'a str,
    stopping: Option<proto::Stopping>,
    confidence: Option<f64>,
    seed: Option<u64>,
    threads: u32,
    update_seconds: Option<f64>,
}

macro_rules! run_fields {
    ($request:ty, $it:ident, $method:expr, $pace:expr) => {
        impl<'a> From<&'a $request> for RunFields<'a> {
            fn from($it: &'a $request) -> Self {
                Self {
                    method: $method,
                    executor: &$it.executor,
                    stopping: $it.stopping,
                    confidence: $it.confidence,
                    seed: $it.seed,
                    threads: $it.threads,
                    update_seconds: $pace,
                }
            }
        }
    };
}

run_fields!(proto::EstimateRequest, it, &it.method, it.update_seconds);
run_fields!(proto::ImportanceRequest, it, &it.method, it.update_seconds);
run_fields!(proto::CurveRequest, it, &it.method, None);
run_fields!(proto::AssessRequest, it, "", it.update_seconds);
run_fields!(proto::CapacityRequest, it, "", it.update_seconds);
run_fields!(proto::RamRequest, it, "", it.update_seconds);

impl RunFields<'_> {
    /// `usual` is the engine's own executor.
    pub(crate) fn settings(self, nodes: Nodes, usual: Executor) -> Result<Settings, Error> {
        let method = if self.method.is_empty() { Method::default() } else { self.method.parse()? };
        let executor = if self.executor.is_empty() { usual } else { self.executor.parse()? };
        let pace = self.update_seconds.unwrap_or(DEFAULT_UPDATE_SECONDS);
        if !(0.01..=3600.0).contains(&pace) {
            return Err(invalid(format!(
                "the time between updates must be from 0.01 to 3600 seconds, not {pace}"
            )));
        }
        let proto::Stopping { trials, relative_error, max_seconds } = self.stopping.unwrap_or_default();
        Ok(Settings {
            nodes,
            method,
            executor,
            stopping: Stopping::new(trials, relative_error, max_seconds, self.confidence)?,
            seed: self.seed.unwrap_or_else(|| rand::random::<u64>() >> (64 - SEED_BITS)),
            threads: NonZeroUsize::new(self.threads as usize),
            pace: Duration::from_secs_f64(pace),
        })
    }
}

/// Holds what is the same in every update of a run.
pub(crate) struct Reporter {
    loaded: Arc<Loaded>,
    blanks: Vec<Estimate>,
}

impl Reporter {
    pub(crate) fn new(
        loaded: Arc<Loaded>,
        outputs: &[ElementId],
        hours: Option<f64>,
        settings: &Settings,
    ) -> Self {
        let model = loaded.compiled.model();
        let blank = |&output| Estimate {
            output: model.name_of(output).into(),
            label: super::shortened(&super::label(model, output), ALL_LABEL_BYTES / outputs.len()),
            confidence: settings.stopping.confidence(),
            seed: settings.seed,
            time_hours: hours,
            sequence: model.is_sequence(output),
            ..Estimate::default()
        };
        Self { blanks: outputs.iter().map(blank).collect(), loaded }
    }

    pub(crate) fn report(&self, update: &Update) -> EstimateResponse {
        let seconds = update.elapsed.as_secs_f64();
        let outputs = self.blanks.iter().zip(&update.estimates).zip(&update.precise).enumerate();
        let (model, room) = (self.loaded.compiled.model(), super::POLYNOMIAL_BYTES / self.blanks.len());
        let estimates = outputs.map(|(index, ((blank, estimate), &precision_reached))| {
            let effort = update.efforts.get(index).and_then(Option::as_ref);
            let trials = effort.map_or(update.trials, |it| it.trials);
            let own_note = effort.map(|it| super::shortened(&it.note, ALL_NOTE_BYTES / self.blanks.len()));
            let notes =
                update.notes(index).map(String::from).into_iter().chain(own_note).filter(|it| !it.is_empty());
            Estimate {
                kind: EstimateKind::from(estimate.kind).into(),
                unavailability: estimate.probability.failed,
                availability: estimate.probability.working,
                variance: estimate.variance,
                interval: Some(estimate.unavailability.into()),
                availability_interval: Some(estimate.availability.into()),
                guaranteed: Some(estimate.guaranteed.into()),
                anytime: Some(estimate.anytime.into()),
                relative_error: estimate.relative_error(),
                method: estimate.method.name().into(),
                executor: if estimate.method == Method::Exact { "cpu" } else { update.executor.0 }.into(),
                executor_note: super::shortened(&update.executor.1, ALL_NOTE_BYTES / self.blanks.len()),
                trials,
                variance_reduction: effort.and_then(|it| it.variance_reduction),
                gain: effort.and_then(|it| it.gain),
                trials_per_second: if seconds > 0.0 { trials as f64 / seconds } else { 0.0 },
                elapsed_seconds: seconds,
                exact: estimate.kind == CoreKind::Exact,
                r#final: update.stop.is_some(),
                stop_reason: update.stop.map(proto::StopReason::from).unwrap_or_default().into(),
                precision_reached,
                note: notes.collect::<Vec<_>>().join("; "),
                polynomial: update.polynomials.get(index).map(|it| it.text(model, room)).unwrap_or_default(),
                ..blank.clone()
            }
        });
        EstimateResponse {
            estimates: estimates.collect(),
            warnings: Vec::new(),
            model_id: self.loaded.id.clone(),
        }
    }
}

impl From<Interval> for proto::Interval {
    fn from(Interval { low, high }: Interval) -> Self {
        Self { low, high }
    }
}

impl From<CoreKind> for EstimateKind {
    fn from(kind: CoreKind) -> Self {
        match kind {
            CoreKind::Exact => Self::Exact,
            CoreKind::Estimated => Self::Estimated,
            CoreKind::UpperBound => Self::UpperBound,
            CoreKind::LowerBound => Self::LowerBound,
            CoreKind::Unreliable => Self::Unreliable,
            CoreKind::Bounded => Self::Bounded,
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
            StopReason::Budget => Self::Budget,
        }
    }
}

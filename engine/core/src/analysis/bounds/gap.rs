//! Bounds that tighten until they are close enough.

use std::time::{Duration, Instant};

use crate::base::{Budget, Error, Halt, Interval, Result};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Tightener};
use crate::run::{StopReason, Stopping};

/// When to stop tightening.
#[derive(Clone, Copy, Debug)]
pub struct GapQuestion {
    pub hours: Option<f64>,
    gap: f64,
    /// For all the outputs together.
    pub time_limit: Duration,
}

impl GapQuestion {
    /// With no gap, it goes on for as long as it may.
    pub fn new(hours: Option<f64>, gap: Option<f64>, max_seconds: Option<f64>) -> Result<Self> {
        if let Some(gap) = gap.filter(|it| !(*it >= 0.0 && it.is_finite())) {
            return Err(Error::InvalidRequest(format!(
                "the gap must be finite and 0 or more, as 0.01 is 1%, not {gap}"
            )));
        }
        let time_limit = Stopping::new(None, None, max_seconds, None)?.time_limit().unwrap_or(Duration::MAX);
        Ok(Self { hours, gap: gap.unwrap_or(0.0), time_limit })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct GapUpdate {
    pub hours: Option<f64>,
    pub guaranteed: Interval,
    pub elapsed: Duration,
    /// Set on the last update. Precision means that the gap was reached.
    pub stop: Option<StopReason>,
}

pub struct Tightening {
    tightener: Tightener,
    gap: f64,
    hours: Option<f64>,
    started: Instant,
    /// What the last update said.
    reported: Option<Interval>,
}

impl Tightening {
    pub fn new(
        compiled: &CompiledModel,
        output: ElementId,
        question: GapQuestion,
        budget: Budget,
    ) -> Result<Self> {
        let started = Instant::now();
        let problem =
            compiled.pose_at(&[output], compiled.hours(&[output], question.hours)?, &budget.cancel)?;
        let circuit = &problem.structure.circuit;
        let mut tightener =
            Tightener::new(circuit, circuit.outputs[0], &problem.probabilities, budget.clone())
                .map_err(|halt| halt.explain(&budget, "preparing the bounds", "name another output"))?;
        tightener.stop_at(started.checked_add(question.time_limit));
        Ok(Self { tightener, gap: question.gap, hours: problem.hours, started, reported: None })
    }

    /// Works until the bounds are tighter than the last update's, or it has to stop.
    pub fn advance(&mut self) -> Result<GapUpdate> {
        let mut halt = None;
        loop {
            let guaranteed = self.tightener.interval().within(self.reported.unwrap_or(Interval::UNKNOWN));
            let stop = match halt {
                Some(Halt::Cancelled) => return Err(Error::Cancelled),
                _ if guaranteed.gap() <= self.gap => Some(StopReason::Precision),
                _ if self.tightener.is_exact() => Some(StopReason::Exact),
                Some(Halt::Time) => Some(StopReason::Time),
                _ if halt.is_some() || self.tightener.is_spent() => Some(StopReason::Budget),
                _ => None,
            };
            if self.reported.replace(guaranteed) != Some(guaranteed) || stop.is_some() {
                return Ok(GapUpdate {
                    hours: self.hours,
                    guaranteed,
                    elapsed: self.started.elapsed(),
                    stop,
                });
            }
            halt = self.tightener.tighten().err();
        }
    }
}

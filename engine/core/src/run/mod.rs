//! Runs a method on a problem and reports as it goes.

mod answer;
mod early_updates;
mod estimator;
mod ordered_merge;
mod placement;
mod pool;
mod sampling;
pub(crate) mod shards;
mod spread;
mod stopping;
mod update;
mod yielding;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use answer::Answer;
pub(crate) use estimator::{Estimator, Spent};
pub use pool::Pool;
pub use stopping::Stopping;
pub(crate) use update::UNDERFLOW_NOTE;
pub use update::{Effort, StopReason, Update};

use crate::base::{Budget, Cancel, Estimate, Method, Nodes, Probability, Result};
use crate::circuit::{Circuit, CircuitBuilder};
use crate::executor::Executor;
use crate::sets::Polynomial;
use ordered_merge::OrderedMerge;
use sampling::Sampling;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub executor: Executor,
    pub stopping: Stopping,
    pub seed: u64,
    /// The most threads that the run may use at once. None means all of the pool's.
    pub threads: Option<NonZeroUsize>,
    /// The least time between two updates. The first and the last do not wait.
    pub pace: Duration,
    pub nodes: Nodes,
}

impl Settings {
    /// On every thread of the CPU.
    pub fn new(method: Method, stopping: Stopping, seed: u64, pace: Duration, nodes: Nodes) -> Self {
        Self { method, executor: Executor::Cpu, stopping, seed, threads: None, pace, nodes }
    }
}

pub(crate) type Observer = Arc<dyn Fn(Result<Update>) + Send + Sync>;

impl Pool {
    /// Refuses an executor that is not there, or a method that it has no kernel for.
    pub fn check_executor(&self, executor: Executor, method: Method) -> Result<()> {
        placement::check(executor, self.accelerator.as_ref(), method.has_kernel())
    }
}

/// What a method is given: enough to build its estimator, and the way to run it.
#[derive(Clone)]
pub(crate) struct Start<'a> {
    /// What to sample. It is the whole question, unless a part of that is solved.
    pub(crate) circuit: Arc<Circuit>,
    pub(crate) probabilities: &'a [Probability],
    pub(crate) answers: Vec<Answer>,
    /// How many of the first answers must reach the precision.
    pub(crate) deciding: usize,
    /// As in [`Update`].
    pub(crate) note: String,
    pub(crate) inexact_note: String,
    /// The work of a direct trial of the whole problem, where only a part is sampled.
    pub(crate) direct_work: Option<f64>,
    /// The size of the whole circuit. A part gets as much preparation, so that it is never the worse prepared.
    pub(crate) whole_size: usize,
    pub(crate) cancel: Cancel,
    pub(crate) pool: &'a Pool,
    pub(crate) settings: Settings,
    pub(crate) started: Instant,
    pub(crate) observer: Observer,
}

impl<'a> Start<'a> {
    pub(crate) fn new(
        pool: &'a Pool,
        circuit: Arc<Circuit>,
        probabilities: &'a [Probability],
        settings: Settings,
        cancel: &Cancel,
        observer: Observer,
    ) -> Self {
        let answers = circuit.outputs.iter().enumerate().map(|(index, output)| match output.as_constant() {
            Some(failed) => Answer::Known(Estimate::exact(Probability::certain(failed))),
            None => Answer::Sampled(index),
        });
        Self {
            answers: answers.collect(),
            deciding: circuit.outputs.len(),
            whole_size: circuit.size(),
            circuit,
            probabilities,
            note: String::new(),
            inexact_note: String::new(),
            direct_work: None,
            cancel: cancel.clone(),
            pool,
            settings,
            started: Instant::now(),
            observer,
        }
    }

    /// For an estimator that keeps one tally for all its outputs, and publishes their estimates itself.
    #[must_use]
    pub(crate) fn with_one_tally(self) -> Self {
        let mut builder = CircuitBuilder::new();
        let output = builder.input(0);
        Self {
            circuit: Arc::new(builder.finish(vec![output])),
            answers: vec![Answer::Sampled(0)],
            deciding: 1,
            ..self
        }
    }

    pub(crate) fn budget(&self) -> Budget {
        self.settings.stopping.limit(self.pool.budget(self.settings.nodes, &self.cancel), self.started)
    }

    /// The circuit's outputs that some answer waits for.
    pub(crate) fn sampled(&self) -> Vec<usize> {
        let mut outputs: Vec<usize> = self.answers.iter().filter_map(Answer::output).collect();
        outputs.dedup();
        outputs
    }

    /// For an output of the circuit that turns out to need no sampling.
    pub(crate) fn settle(&mut self, output: usize, estimate: Estimate) {
        for answer in self.answers.iter_mut().filter(|answer| answer.output() == Some(output)) {
            *answer = Answer::Known(answer.given(|_| estimate));
        }
    }

    /// Every result, if none needs sampling.
    pub(crate) fn known(&self) -> Option<Vec<Estimate>> {
        self.answers
            .iter()
            .map(|it| if let Answer::Known(estimate) = it { Some(*estimate) } else { None })
            .collect()
    }

    /// The only update of a run that samples nothing.
    pub(crate) fn exact_update(&self, estimates: Vec<Estimate>) -> Update {
        Update {
            precise: estimates.iter().map(|estimate| self.settings.stopping.is_met_by(estimate)).collect(),
            estimates,
            polynomials: Vec::new(),
            efforts: Vec::new(),
            note: self.note.clone(),
            inexact_note: self.inexact_note.clone(),
            executor: (
                "cpu",
                if self.settings.executor == Executor::Cuda {
                    "nothing was left to sample".into()
                } else {
                    String::new()
                },
            ),
            trials: 0,
            elapsed: self.started.elapsed(),
            stop: Some(StopReason::Exact),
        }
    }

    pub(crate) fn finish(self, estimates: Vec<Estimate>, polynomials: Vec<Polynomial>) -> Result<()> {
        (self.observer)(Ok(Update { polynomials, ..self.exact_update(estimates) }));
        Ok(())
    }

    pub(crate) fn run(self, estimator: impl Estimator) -> Result<()> {
        self.cancel.check()?;
        if let Some(capture) = &self.pool.capture {
            *capture.lock() = Some(Box::new(shards::Prepared::new(estimator, self)));
            return Ok(());
        }
        let merge = OrderedMerge::new(&estimator, &self);
        Sampling::start(
            Arc::new(estimator),
            merge,
            self.pool,
            self.settings,
            self.started,
            &self.cancel,
            self.observer,
        )
    }
}

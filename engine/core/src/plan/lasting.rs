//! The plan for logic that is asked about in one state after another.
//!
//! What it keeps is made from the nominal state alone, so no answer depends on the states that came before.

use std::sync::Arc;
use std::time::Duration;

use super::{Plan, Structure};
use crate::base::stats::Confidence;
use crate::base::{Budget, Estimate, Method, Nodes, Probability, Result};
use crate::exact::Solution;
use crate::executor::cpu::BATCH;
use crate::run::{Settings, Stopping};
use crate::sampling::effects::{Enclosed, Fineness, Mixture, Outcome, Space, Sums};
use crate::sampling::scored::generator;

/// A model may use hundreds of switches, and be solvable only with them fixed. This much shows whether it does.
const NODES_WITH_SWITCHES: usize = 1 << 21;
/// Envelopes are kept for no more outputs than this, and all of them together may take this much work.
const MAX_ENCLOSED: usize = 16;
const ENVELOPE_WORK: f64 = 1e8;
/// What a first estimate of every output aims for, and the work after which a new envelope is the quicker way.
const FIRST_ERROR: f64 = 0.04;
const FIRST_WORK: f64 = 2e7;

pub(crate) struct LastingPlan(Approach);

enum Approach {
    /// One tape serves every state.
    Tape(Arc<Solution>),
    /// Solved anew for each set of switches that are off their nominal state.
    Switched,
    /// With an envelope for each output, or with none.
    Sampled(Vec<Enclosed>),
}

impl Plan {
    /// The tape of logic that is kept, if the budget allows one.
    pub(crate) fn tape(structure: &Structure, budget: &Budget) -> Result<Option<Arc<Solution>>> {
        Ok(Self::lasting(structure, Method::Auto, budget)?.solution().cloned())
    }

    /// For a question that has been found to have no tape.
    pub(crate) fn untaped(stopping: Stopping, seed: u64, pace: Duration, nodes: Nodes) -> Settings {
        Settings::new(Method::Sample, stopping, seed, pace, nodes)
    }
}

fn envelopes(free: &Structure, nominal: &[Probability], budget: &Budget) -> Result<Vec<Enclosed>> {
    let outputs = free.circuit.outputs.len();
    if outputs > MAX_ENCLOSED {
        return Ok(Vec::new());
    }
    let envelope = |output| {
        let outcome = Outcome::new(&free.circuit, output, nominal, budget)?;
        let found = outcome.enclose(
            &outcome.select(nominal),
            Fineness::USUAL,
            ENVELOPE_WORK / outputs as f64,
            budget,
        )?;
        Ok(found.unwrap_or_else(|| outcome.unenclosed()))
    };
    (0..outputs).map(envelope).collect()
}

impl LastingPlan {
    /// In `free` every switch is a variable, and `switched` gives the logic with them as they nominally are.
    pub(crate) fn new(
        free: &Structure,
        nominal: &[Probability],
        switched: impl FnOnce() -> Result<Arc<Structure>>,
        budget: &Budget,
    ) -> Result<Self> {
        let has_switches = nominal.iter().any(|it| it.as_certain().is_some());
        let first = if has_switches { budget.at_most(NODES_WITH_SWITCHES) } else { budget.clone() };
        Ok(Self(match Plan::tape(free, &first)? {
            Some(solution) => Approach::Tape(solution),
            None if has_switches && Plan::tape(&*switched()?, budget)?.is_some() => Approach::Switched,
            None => Approach::Sampled(envelopes(free, nominal, budget)?),
        }))
    }

    /// The one that serves every state, if there is one.
    pub(crate) fn tape(&self) -> Option<&Arc<Solution>> {
        if let Approach::Tape(solution) = &self.0 { Some(solution) } else { None }
    }

    /// The logic of a state, if it is worth trying to solve. `switched` gives that with the state's switches fixed.
    pub(crate) fn solvable(
        &self,
        free: &Arc<Structure>,
        switched: impl FnOnce() -> Result<Arc<Structure>>,
    ) -> Result<Option<Arc<Structure>>> {
        match self.0 {
            Approach::Tape(_) => Ok(Some(free.clone())),
            Approach::Switched => switched().map(Some),
            Approach::Sampled(_) => Ok(None),
        }
    }

    /// For a question about states that may or may not have a tape.
    pub(crate) fn settings(&self, stopping: Stopping, seed: u64, nodes: Nodes) -> Settings {
        let method = if matches!(self.0, Approach::Sampled(_)) { Method::Sample } else { Method::Auto };
        Settings::new(method, stopping, seed, Duration::ZERO, nodes)
    }

    /// A rough estimate of each output with its trials, from what is kept and within a few milliseconds. None if the
    /// state has left some envelope too loose for that. `probabilities` are by variable of the free structure.
    pub(crate) fn first_estimates(
        &self,
        probabilities: &[Probability],
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<(Estimate, u64)>>> {
        let Approach::Sampled(envelopes) = &self.0 else { return Ok(None) };
        let (confidence, mut left, mut all) = (Confidence::new(0.95), FIRST_WORK, Vec::new());
        for (output, envelope) in (0..).zip(envelopes) {
            let mixture = Mixture::plain(envelope, envelope.outcome.select(probabilities));
            let (mut space, mut sums, mut rng) =
                (Space::default(), Sums::default(), generator(seed, 0, output));
            all.push(loop {
                let work = mixture.run(&mut space, (BATCH, 0.0), &mut rng, &mut sums, &budget.cancel)?;
                let estimate = mixture.estimate(&sums, confidence);
                left -= work;
                let Some(error) = estimate.relative_error() else { return Ok(None) };
                if error <= FIRST_ERROR {
                    let guaranteed = envelope.guaranteed(&envelope.outcome.select(probabilities), budget);
                    break (
                        Estimate { guaranteed: estimate.guaranteed.within(guaranteed), ..estimate },
                        sums.trials,
                    );
                }
                if work * (sums.trials / BATCH as u64) as f64 * ((error / FIRST_ERROR).powi(2) - 1.0) > left {
                    return Ok(None);
                }
            });
        }
        Ok(Some(all).filter(|it| !it.is_empty()))
    }
}

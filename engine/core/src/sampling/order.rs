//! What the two methods share that draw the order in which components fail.

use std::sync::Arc;

use super::envelope::STEP_WORK;
use super::scored::{Event, Scale, explain};
use crate::base::stats::Scores;
use crate::base::{Budget, Method, Probability, Result};
use crate::circuit::{Parents, State};
use crate::sets::Envelope;

/// Trials in one call. Few, since each takes long on a large model.
pub(super) const TRIALS: usize = 32;
/// The work of visiting a gate or a vertex.
pub(super) const VISIT_WORK: f64 = 3.0;
/// The greatest odds of a component. A term of a [`Series`] times these, and times a count, still fits a double.
pub(super) const MAX_ODDS: f64 = 1e150;
/// The steps that go into finding how short a cut may be.
const STEPS: u64 = 1 << 20;

pub(super) struct System {
    pub(super) event: Arc<Event>,
    parents: Parents,
    pub(super) intact: State,
    /// No cut has fewer members. It limits the scores.
    pub(super) shortest_cut: usize,
    pub(super) work: f64,
}

impl System {
    pub(super) fn new(
        event: &Arc<Event>,
        method: Method,
        work: Option<f64>,
        budget: &Budget,
    ) -> Result<Self> {
        event.require_coherent(method)?;
        // With equal and tiny probabilities, an envelope keeps the shortest cuts the longest.
        let alike = vec![Probability { failed: 1e-4, working: 1.0 - 1e-4 }; event.probabilities.len()];
        let (mut meter, steps) =
            (budget.meter(), work.map_or(STEPS, |work| STEPS.min((work / STEP_WORK) as u64)));
        let shortest = Envelope::new(&event.circuit, &alike, Some(steps), &mut meter)
            .and_then(|it| it.family.fold([u32::MAX, 0], |_| 1, |a, b, low| a.saturating_add(b).min(low)))
            .map_err(|halt| explain(halt, budget, "finding the shortest cut"))?;
        Ok(Self {
            event: event.clone(),
            parents: Parents::new(&event.circuit),
            intact: State::new(&event.circuit, |_| false),
            shortest_cut: (shortest as usize).clamp(1, event.probabilities.len().max(1)),
            work: meter.steps as f64 * STEP_WORK,
        })
    }

    /// Propagates one more failure upward, and says whether the system is down.
    #[inline]
    pub(super) fn fail(&self, state: &mut State, variable: usize) -> bool {
        state.flip(&self.event.circuit, &self.parents, variable)
    }
}

/// The weights of 0, 1, 2, … failures, each given as its ratio to the last, summed before and from some count.
pub(super) struct Series {
    term: f64,
    pub(super) before: f64,
    pub(super) after: f64,
}

impl Series {
    pub(super) const START: Self = Self { term: 1.0, before: 1.0, after: 0.0 };

    #[inline]
    pub(super) fn push(&mut self, ratio: f64, is_after: bool) {
        self.term *= ratio;
        *(if is_after { &mut self.after } else { &mut self.before }) += self.term;
        if self.term > 1e100 {
            (self.before, self.after, self.term) = (self.before / self.term, self.after / self.term, 1.0);
        }
    }

    /// Whether the rest adds nothing, if no later ratio is above `ratio`.
    #[inline]
    pub(super) fn is_spent(&self, ratio: f64) -> bool {
        ratio < 1.0 && self.term * ratio <= 1e-15 * self.after * (1.0 - ratio)
    }

    /// The share that is after, and the share before.
    pub(super) fn shares(&self) -> Probability {
        let total = self.before + self.after;
        Probability { failed: self.after / total, working: self.before / total }
    }
}

/// The scale for scores that are at most `most`.
pub(super) fn scale(most: Probability) -> Scale {
    Scale { least: Probability { failed: 0.0, working: most.working }, span: most.failed }
}

/// Adds Pr{down}, given what a trial has drawn, as a score on that scale.
#[inline]
pub(super) fn add(scores: &mut Scores, down: Probability, most: Probability) {
    let below = if most.failed < 0.5 { most.failed - down.failed } else { down.working - most.working };
    scores.add((down.failed / most.failed).min(1.0), (below / most.failed).clamp(0.0, 1.0));
}

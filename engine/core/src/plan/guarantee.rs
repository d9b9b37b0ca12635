//! The bounds that go with every estimate. They get only as much work as is small beside the run's own.

use std::sync::{Arc, OnceLock};

use super::Problem;
use crate::base::{EstimateKind, Probability, Range};
use crate::circuit::Circuit;
use crate::run::Update;

/// A vote that needs more than this many of its arguments, and can spare as many, is not counted out.
const VOTE_STEPS: usize = 64;

/// Works out what it needs at the first update that is not exact.
pub(crate) struct Guarantee {
    circuit: Arc<Circuit>,
    probabilities: Vec<Probability>,
    by_gates: OnceLock<Vec<Range>>,
}

impl Guarantee {
    pub(crate) fn new(problem: &Problem) -> Self {
        let (circuit, probabilities) = (problem.structure.circuit.clone(), problem.probabilities.clone());
        Self { circuit, probabilities, by_gates: OnceLock::new() }
    }

    /// The update's first estimates are those of the problem's outputs.
    pub(crate) fn narrow(&self, mut update: Update) -> Update {
        for (output, estimate) in update.estimates.iter_mut().enumerate().take(self.circuit.outputs.len()) {
            let range = match estimate.kind {
                EstimateKind::Exact => Range::of_exact(estimate.probability, self.probabilities.len()),
                _ => self.by_gates()[output],
            };
            estimate.guaranteed = estimate.guaranteed.within(range.interval());
        }
        update
    }

    fn by_gates(&self) -> &[Range] {
        self.by_gates.get_or_init(|| {
            let ranges = self.circuit.gate_bounds(|it| Range::point(self.probabilities[it]), VOTE_STEPS);
            self.circuit.outputs.iter().map(|it| ranges[it.node()].negated_if(it.is_negated())).collect()
        })
    }
}

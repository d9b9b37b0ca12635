//! The bounds that go with every estimate. They get only as much work as is small beside the run's own.

use std::sync::{Arc, OnceLock};

use super::{Problem, Tightener};
use crate::base::{Budget, EstimateKind, Method, Probability, Range};
use crate::circuit::Circuit;
use crate::run::Update;

/// A vote that needs more than this many of its arguments, and can spare as many, is not counted out.
const VOTE_STEPS: usize = 64;
/// In gates and arguments times outputs: the bounds of the first are tightened at once, and beyond the second never.
const SIZES: [usize; 2] = [300, 40_000];
/// Between those, they are tightened once a run has made this many trials, by direct sampling and by another method.
const TRIALS: [u64; 2] = [1 << 24, 1 << 21];
const GAP: f64 = 0.01;
/// Of the last round.
const STEPS: u64 = 1 << 14;

/// Works out each kind of bound when the first update needs it.
pub(crate) struct Guarantee {
    circuit: Arc<Circuit>,
    probabilities: Vec<Probability>,
    /// Without one, nothing is tightened.
    budget: Option<Budget>,
    by_gates: OnceLock<Vec<Range>>,
    /// By output.
    tightened: Vec<OnceLock<Range>>,
}

impl Guarantee {
    pub(crate) fn new(problem: &Problem) -> Self {
        let (circuit, probabilities) = (problem.structure.circuit.clone(), problem.probabilities.clone());
        let tightened = vec![OnceLock::new(); circuit.outputs.len()];
        Self { circuit, probabilities, budget: None, by_gates: OnceLock::new(), tightened }
    }

    /// For a run that may be long enough to repay some work on diagrams.
    pub(crate) fn tightening(self, budget: Budget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// The update's first estimates are those of the problem's outputs.
    pub(crate) fn narrow(&self, mut update: Update) -> Update {
        let size = self.circuit.size() * self.circuit.outputs.len();
        for (output, estimate) in update.estimates.iter_mut().enumerate().take(self.circuit.outputs.len()) {
            let is_direct = matches!(estimate.method, Method::Direct | Method::Dagger | Method::Enumerate);
            let is_long = update.trials >= TRIALS[usize::from(!is_direct)];
            let range = match estimate.kind {
                EstimateKind::Exact => Range::of_exact(estimate.probability, self.probabilities.len()),
                _ if size <= SIZES[usize::from(is_long)] => {
                    self.tightened(output).within(self.by_gates()[output])
                }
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

    fn tightened(&self, output: usize) -> Range {
        let Some(budget) = &self.budget else { return Range::UNKNOWN };
        *self.tightened[output].get_or_init(|| {
            Tightener::new(&self.circuit, self.circuit.outputs[output], &self.probabilities, budget.clone())
                .and_then(|mut it| it.tighten_within(GAP, STEPS))
                .unwrap_or(Range::UNKNOWN)
        })
    }
}

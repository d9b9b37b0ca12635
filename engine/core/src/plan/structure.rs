//! The logic that a question comes to, with the exact solutions that are kept for it.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::base::{Budget, Metered};
use crate::circuit::Circuit;
use crate::exact::{Goal, Solution};
use crate::model::ElementId;

/// The logic of some outputs, with the house events and some components fixed. It holds no probability.
#[derive(Debug)]
pub(crate) struct Structure {
    pub(crate) circuit: Arc<Circuit>,
    /// By variable.
    pub(crate) components: Vec<ElementId>,
    /// The newest first. Two, so that `auto` and `exact` do not push out each other's.
    solutions: Mutex<Vec<Arc<Solution>>>,
}

impl Structure {
    /// The circuit's variables are ids of elements, and rise with its nodes.
    pub(crate) fn new(mut circuit: Circuit) -> Self {
        let components = circuit.renumber_inputs().into_iter().map(ElementId).collect();
        Self { circuit: Arc::new(circuit), components, solutions: Mutex::default() }
    }

    /// With nothing kept.
    pub(super) fn afresh(&self) -> Self {
        Self {
            circuit: self.circuit.clone(),
            components: self.components.clone(),
            solutions: Mutex::default(),
        }
    }

    /// The solution that is kept, if this budget would have found it.
    pub(super) fn solved(&self, budget: &Budget) -> Option<Arc<Solution>> {
        self.solutions.lock().iter().find(|solution| solution.is_result_of(budget)).cloned()
    }

    /// `goal` is the whole or its parts. Ask the solution for its roots to learn which it got.
    pub(super) fn solve(&self, goal: Goal, budget: &Budget) -> Metered<Arc<Solution>> {
        if let Some(solution) = self.solved(budget) {
            return Ok(solution);
        }
        let solution = Arc::new(Solution::new(&self.circuit, goal, budget)?);
        let mut kept = self.solutions.lock();
        kept.insert(0, solution.clone());
        kept.truncate(2);
        Ok(solution)
    }
}

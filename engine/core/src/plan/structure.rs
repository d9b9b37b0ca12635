//! The logic that a question comes to, with the exact solutions and the decisions that are kept for it.

use std::sync::Arc;

use parking_lot::Mutex;

use super::decision::{Decision, Grounds};
use crate::base::{Budget, Metered, Result};
use crate::circuit::{Circuit, CircuitBuilder};
use crate::exact::{Goal, Solution};
use crate::model::ElementId;

/// Two of each, so that two kinds of question do not push out each other's.
const KEPT: usize = 2;

/// The logic of some outputs, with the house events and some components fixed. It holds no probability.
pub(crate) struct Structure {
    pub(crate) circuit: Arc<Circuit>,
    /// By variable.
    pub(crate) components: Vec<ElementId>,
    kept: Mutex<Kept>,
}

/// The newest first.
#[derive(Default)]
struct Kept {
    solutions: Vec<Arc<Solution>>,
    decisions: Vec<(Grounds, Arc<Decision>)>,
}

impl Structure {
    /// The circuit's variables are ids of elements, and rise with its nodes.
    pub(crate) fn new(mut circuit: Circuit) -> Self {
        let components = circuit.renumber_inputs().into_iter().map(ElementId).collect();
        Self { circuit: Arc::new(circuit), components, kept: Mutex::default() }
    }

    /// Of an output that is one variable.
    pub(crate) fn of_variable(id: ElementId) -> Self {
        let mut builder = CircuitBuilder::new();
        let output = builder.input(id.0);
        Self::new(builder.finish(vec![output]))
    }

    /// With nothing kept.
    pub(crate) fn afresh(&self) -> Self {
        Self { circuit: self.circuit.clone(), components: self.components.clone(), kept: Mutex::default() }
    }

    /// The solution that is kept, if solving anew would find it.
    pub(super) fn solved(&self, goal: Goal, budget: &Budget) -> Option<Arc<Solution>> {
        self.kept.lock().solutions.iter().find(|solution| solution.is_result_of(goal, budget)).cloned()
    }

    /// `goal` is the whole or its parts. Ask the solution for its roots to learn which it got.
    pub(super) fn solve(&self, goal: Goal, budget: &Budget) -> Metered<Arc<Solution>> {
        if let Some(solution) = self.solved(goal, budget) {
            return Ok(solution);
        }
        let solution = Arc::new(Solution::new(&self.circuit, goal, budget)?);
        // Each try in a race has another number of steps, so one that fails is of no use again.
        if solution.cut_short_at().is_none() || goal == (Goal::Parts { wide_steps: 0 }) {
            keep(&mut self.kept.lock().solutions, solution.clone());
        }
        Ok(solution)
    }

    /// Keeps a solution of its circuit that was found by way of another.
    pub(super) fn adopt(&self, solution: Solution) {
        keep(&mut self.kept.lock().solutions, Arc::new(solution));
    }

    pub(super) fn decide(
        &self,
        grounds: Grounds,
        decide: impl FnOnce() -> Result<Decision>,
    ) -> Result<Arc<Decision>> {
        if let Some((_, decision)) = self.kept.lock().decisions.iter().find(|it| it.0 == grounds) {
            return Ok(decision.clone());
        }
        let decision = Arc::new(decide()?);
        keep(&mut self.kept.lock().decisions, (grounds, decision.clone()));
        Ok(decision)
    }
}

fn keep<T>(kept: &mut Vec<T>, newest: T) {
    kept.insert(0, newest);
    kept.truncate(KEPT);
}

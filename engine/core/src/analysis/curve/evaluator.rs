//! An output's exact solution, ready for any time.

use std::sync::Arc;

use crate::base::{Budget, Estimate, MIN_EXACT, Probability, Result};
use crate::circuit::Literal;
use crate::exact::{Solution, Values, explain};
use crate::model::Time;
use crate::plan::{CompiledModel, Plan, Structure};

/// Times that one pass over the tape evaluates.
pub(super) const LANES: usize = 4;
/// Evaluating a law takes about as long as this many slots.
const SLOTS_PER_LAW: usize = 32;

pub(super) struct Evaluator {
    structure: Arc<Structure>,
    solution: Arc<Solution>,
    root: Literal,
    values: Values<LANES>,
}

impl Evaluator {
    /// None if the plan samples.
    pub(super) fn new(structure: &Arc<Structure>, plan: &Plan) -> Result<Option<Self>> {
        let Some(solution) = plan.solution().cloned() else { return Ok(None) };
        let refusal = |halt| explain(halt, &plan.budget);
        let (root, values) =
            (solution.roots().map_err(refusal)?[0], solution.tape.values().map_err(refusal)?);
        Ok(Some(Self { structure: structure.clone(), solution, root, values }))
    }

    /// Of one time, in slots of a tape.
    pub(super) fn work(&self, compiled: &CompiledModel) -> usize {
        let laws: usize = self.structure.components.iter().map(|&id| compiled.law(id).terms()).sum();
        self.solution.tape.slots() + SLOTS_PER_LAW * laws
    }

    /// The probability at each time, and the failure frequency if `with_frequency`: the sum over the components
    /// of how often each fails, times the probability that it is then critical.
    pub(super) fn at(
        &mut self,
        compiled: &CompiledModel,
        times: &[Time],
        with_frequency: bool,
        budget: &Budget,
    ) -> Result<Vec<(Probability, f64)>> {
        let (tape, components) = (&self.solution.tape, &self.structure.components);
        let mut results = Vec::with_capacity(times.len());
        for times in times.chunks(LANES) {
            budget.cancel.check()?;
            for (variable, &id) in components.iter().enumerate() {
                for (lane, &time) in times.iter().enumerate() {
                    // The second way says where the law is wrong.
                    let own = compiled
                        .law(id)
                        .at_time(time)
                        .or_else(|_| compiled.probability(id, Some(time.hours)));
                    self.values.set(variable, lane, own?);
                }
            }
            tape.forward(&mut self.values, 0);
            let slopes = with_frequency.then(|| tape.backward(&self.values, self.root)).transpose();
            let slopes = slopes.map_err(|halt| explain(halt, budget))?.unwrap_or_default();
            results.extend(times.iter().enumerate().map(|(lane, &time)| {
                let through = components.iter().zip(&slopes);
                let frequency =
                    through.map(|(&id, slope)| slope[lane].max(0.0) * compiled.law(id).frequency(time));
                (self.values.get(self.root, lane), frequency.fold(0.0, |a, b| a + b))
            }));
        }
        Ok(results)
    }

    /// For a value that [`at`](Self::at) has given. One that has only underflowed is no exact 0.
    pub(super) fn estimate(
        &self,
        compiled: &CompiledModel,
        hours: f64,
        found: Probability,
        budget: &Budget,
    ) -> Result<Estimate> {
        if found.smaller() >= MIN_EXACT {
            return Ok(Estimate::exact(found));
        }
        let (tape, problem) =
            (&self.solution.tape, compiled.problem(&[], Some(hours), self.structure.clone())?);
        let values = tape.evaluate(&problem.probabilities).map_err(|halt| explain(halt, budget))?;
        Ok(tape.estimates(&values, &problem.probabilities, &[self.root])[0])
    }
}

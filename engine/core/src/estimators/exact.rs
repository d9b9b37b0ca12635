//! `exact`, and `auto`, which samples what `exact` cannot afford.

use std::sync::Arc;

use super::choice;
use super::direct::Direct;
use crate::budget::{Budget, Halt, Metered};
use crate::circuit::Literal;
use crate::exact::{Goal, Values};
use crate::run::{Answer, Start};
use crate::{Estimate, Probability, Result};

pub(crate) fn explain(halt: Halt, budget: &Budget) -> crate::Error {
    halt.explain(budget, "the exact solution", "try --method auto, which samples what it cannot solve")
}

pub(super) fn start_exact(start: Start<'_>) -> Result<()> {
    let budget = start.budget();
    let solved = || -> Metered<Vec<Estimate>> {
        let solution = start.problem.structure.solve(Goal::Whole, &budget)?;
        let (roots, values) = (solution.roots()?, solution.tape.evaluate(start.probabilities)?);
        Ok(roots.into_iter().map(|root| read(&values, root)).collect())
    };
    let estimates = solved().map_err(|halt| explain(halt, &budget))?;
    start.finish(estimates, Vec::new())
}

fn read(values: &Values<1>, root: Literal) -> Estimate {
    let probability = values.get(root, 0);
    if root.node() == 0 { Estimate::exact(probability) } else { Estimate::uncertain("exact", probability) }
}

pub(super) fn start_auto(start: Start<'_>) -> Result<()> {
    match start.problem.structure.solved(&start.budget().quick()) {
        Some(solution) if solution.rest.is_none() => solve_and_sample(start),
        _ => start.aloud(solve_and_sample, choice::hastily, "sampled while the exact solution is tried"),
    }
}

fn solve_and_sample(mut start: Start<'_>) -> Result<()> {
    let budget = start.budget().quick();
    let solution = (start.problem.structure.solve(Goal::Parts, &budget))
        .map_err(|halt| halt.explain(&budget, "the exact solution", "try --method sample"))?;
    let values = solution.tape.evaluate(start.probabilities).map_err(|halt| explain(halt, &budget))?;
    let given_pivot = solution.rest.as_ref().and_then(|rest| rest.given_pivot.as_ref());
    let mut sampled = 0;
    for (index, (answer, place)) in start.answers.iter_mut().zip(&solution.outputs).enumerate() {
        *answer = match (place, given_pivot) {
            (Some(root), _) => Answer::Known(read(&values, *root)),
            (None, Some(given)) => Answer::Conditional(given.each_ref().map(|it| values.get(it[index], 0))),
            (None, None) => Answer::Sampled(sampled),
        };
        sampled += usize::from(place.is_none());
    }
    let Some(rest) = &solution.rest else {
        let estimates = start.known().unwrap_or_default();
        return start.finish(estimates, Vec::new());
    };
    // A solved module may be too nearly certain for a double to tell.
    let of_slot = |slot: u32| values.get(Literal::of(slot as usize), 0);
    let mut circuit =
        rest.circuit.specialise(&rest.circuit.outputs, |slot| of_slot(slot).as_certain(), &start.cancel)?;
    let probabilities: Vec<Probability> = circuit.renumber_inputs().into_iter().map(of_slot).collect();
    let inexact_note = format!(
        "a part with {} inputs needs more than {} nodes and is sampled; the rest is solved exactly",
        probabilities.len(),
        budget.nodes
    );
    start.direct_work = Some(Direct::new(&start)?.work());
    choice::start(Start { circuit: Arc::new(circuit), probabilities: &probabilities, inexact_note, ..start })
}

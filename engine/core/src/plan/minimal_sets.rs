//! The minimal sets of an output: all of them where it can be solved, and otherwise the likeliest.

use std::sync::Arc;

use super::bounds::Alone;
use super::{Plan, Problem, Structure, Tightener, decision};
use crate::base::{Budget, Metered, Probability, Range, Result};
use crate::circuit::{Circuit, Literal};
use crate::exact::{Goal, Solution};
use crate::sets::{Family, Kind, Likeliest, Limits, Member};

/// Up to this order, leaving out the states with more failures costs less than it saves.
const SHORT: usize = 3;
/// What a module may take that is predicted not to fit.
const WIDE_STEPS: u64 = 1 << 22;
/// The search for the likeliest sets may take this part of the budget's steps, and as much for each so many sets.
const SEARCH_SHARE: u64 = 4;
const SETS_PER_SHARE: usize = 1000;
/// The gap that is sought for the probability of some sets, and the steps of the last round that seeks it.
const GAP: f64 = 1e-4;
const STEPS: u64 = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetKind {
    Cuts,
    Paths,
    /// Of failure.
    PrimeImplicants,
    /// Of success.
    SuccessImplicants,
}

impl SetKind {
    pub(crate) fn is_of_success(self) -> bool {
        matches!(self, Self::Paths | Self::SuccessImplicants)
    }
}

/// A family of minimal sets, with the solution that it comes from if that holds for every state.
pub(crate) struct AllSets {
    pub(crate) family: Family,
    pub(crate) solution: Option<Arc<Solution>>,
}

impl Plan {
    /// For an analysis that has a lesser answer without the exact solution. A budget that was stated is spent.
    pub(crate) fn is_worth_solving(structure: &Structure, budget: &Budget) -> Result<bool> {
        // Only a module that is predicted not to fit is ever given up early.
        let goal = Goal::Parts { wide_steps: WIDE_STEPS };
        Ok(budget.is_stated || decision::solve(structure, goal, &budget.quick())?.cut_short_at().is_none())
    }

    /// Whether [`all_sets`](Self::all_sets) has no way but the exact solution.
    pub(crate) fn needs_solution(kind: SetKind, most: Option<usize>) -> bool {
        kind != SetKind::Cuts || most.is_none()
    }

    /// The sets of a structure's only output, to at least the order `most`.
    pub(crate) fn all_sets(
        structure: &Structure,
        kind: SetKind,
        most: Option<usize>,
        budget: &Budget,
    ) -> Metered<AllSets> {
        let whole = |budget: &Budget| Self::exact(structure, budget).map(|it| (it, true));
        // Short cuts need only the states with few failures, which even a model with no exact solution affords.
        let few = |most: usize| {
            let goal = Goal::FewFailures(most.clamp(1, structure.components.len() + 1));
            Ok((Arc::new(Solution::new(&structure.circuit, goal, budget)?), false))
        };
        let (solution, is_whole) = match most.filter(|_| kind == SetKind::Cuts) {
            None => whole(budget)?,
            Some(most @ ..=SHORT) => few(most)?,
            Some(most) => whole(&budget.quick()).or_else(|_| few(most))?,
        };
        let is_monotone = is_whole && structure.circuit.coherent_outputs()[0];
        let (root, derived) = match (solution.roots()?[0], kind) {
            (root, SetKind::Cuts) => (root, Kind::Failures),
            (root, SetKind::Paths) => (!root, Kind::Survivals),
            (root, _) => (root ^ (kind == SetKind::SuccessImplicants), Kind::Implicants),
        };
        let family = Family::new(&solution.tape, root, derived, is_monotone, most, &mut budget.meter())?;
        Ok(AllSets { family, solution: is_whole.then_some(solution) })
    }

    /// The likeliest minimal cuts, or the likeliest minimal paths, in the structure's own variables.
    pub(crate) fn likeliest_sets(
        problem: &Problem,
        of_success: bool,
        limits: Limits,
        wanted: usize,
        budget: &Budget,
    ) -> Metered<Likeliest> {
        // A path is a cut of the dual, in which working and failing change places.
        let dual = of_success.then(|| problem.structure.circuit.dual());
        let circuit = dual.as_ref().unwrap_or(&problem.structure.circuit);
        let own = |it: &Probability| if of_success { it.complement() } else { *it };
        let probabilities: Vec<Probability> = problem.probabilities.iter().map(own).collect();
        let logic = Alone::new(circuit, circuit.outputs[0], &probabilities, false, budget)?;
        let steps =
            budget.steps() / SEARCH_SHARE * (1 + wanted / SETS_PER_SHARE).min(SEARCH_SHARE as usize) as u64;
        let mut found = Likeliest::new(&logic.circuit, &logic.probabilities, limits, wanted, steps, budget)?;
        found.cuts.iter_mut().flatten().for_each(|it| *it = logic.variables[*it as usize]);
        Ok(found)
    }

    /// The probability that one of `sets` has occurred, and that `also` is true if it is given.
    pub(crate) fn any_of(
        problem: &Problem,
        sets: &[Vec<Member>],
        also: Option<Literal>,
        budget: &Budget,
    ) -> Metered<Range> {
        let circuit = union(&problem.structure.circuit, sets, also);
        Tightener::new(&circuit, circuit.outputs[0], &problem.probabilities, budget.clone())?
            .tighten_within(GAP, STEPS)
    }

    /// The same, exactly.
    pub(crate) fn exactly_any_of(
        problem: &Problem,
        sets: &[Vec<Member>],
        budget: &Budget,
    ) -> Metered<Probability> {
        let solution = Solution::new(&union(&problem.structure.circuit, sets, None), Goal::Whole, budget)?;
        Ok(solution.tape.evaluate(&problem.probabilities)?.get(solution.roots()?[0], 0))
    }
}

fn union(circuit: &Circuit, sets: &[Vec<Member>], also: Option<Literal>) -> Circuit {
    let inputs: Vec<Literal> = circuit.inputs().map(|(node, _)| Literal::of(node)).collect();
    circuit.extended(|builder| {
        let all = |set: &Vec<Member>| {
            builder.and(set.iter().map(|it| inputs[it.variable()] ^ it.works()).collect())
        };
        let each = sets.iter().map(all).collect();
        let any = builder.or(each);
        vec![builder.and([any].into_iter().chain(also).collect())]
    })
}

//! Importance from the tape. One backward pass gives Q1 − Q0 for every component.

use super::measures::Influence;
use crate::base::{Budget, Estimate, Metered, Probability, Result};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Plan, Problem, SetKind};

/// Q1 or Q0 below this share of Q has lost digits in the subtraction, and is evaluated on its own.
const CANCELLATION: f64 = 1e-5;
/// Leaving certain components in the diagram is the quicker way while that takes no more nodes than this.
pub(super) const NODES_WITH_CERTAIN: usize = 1 << 19;

/// A problem's probability, the influence of each variable, and the work that its solution took, in nodes.
pub(super) fn influences(problem: &Problem, budget: &Budget) -> Metered<(Estimate, Vec<Influence>, usize)> {
    let solution = Plan::exact(&problem.structure, budget)?;
    let (tape, root) = (&solution.tape, solution.roots()?[0]);
    let mut values = tape.evaluate(&problem.probabilities)?;
    let (probability, slopes) = (values.get(root, 0), tape.backward(&values, root)?);
    let estimate = tape.estimates(&values, &problem.probabilities, &[root])[0];

    let (total, first_uses, meter) = (probability.failed, tape.first_uses(), budget.meter());
    // The values are right for the levels before this one.
    let mut stale_from = usize::MAX;
    let mut influences = Vec::with_capacity(slopes.len());
    for (variable, (&own, [slope])) in problem.probabilities.iter().zip(slopes).enumerate() {
        let mut given = |state: Probability, linear: f64| {
            if linear >= CANCELLATION * total {
                return Ok(linear.min(1.0));
            }
            meter.heed()?;
            values.set(variable, 0, state);
            tape.forward(&mut values, stale_from.min(first_uses[variable]));
            let given = values.get(root, 0).failed;
            values.set(variable, 0, own);
            stale_from = first_uses[variable];
            Ok(given)
        };
        let if_failed = given(Probability::FAILED, total + own.working * slope)?;
        influences.push(Influence {
            slope,
            if_failed,
            if_working: given(Probability::WORKING, total - own.failed * slope)?,
        });
    }
    Ok((estimate, influences, solution.work()))
}

pub(super) struct Ranker<'a> {
    pub(super) compiled: &'a CompiledModel,
    /// With every certain component fixed.
    pub(super) problem: &'a Problem,
    pub(super) components: &'a [(ElementId, Probability)],
    pub(super) budget: &'a Budget,
}

type Found = (Estimate, Vec<Influence>, String);

impl Ranker<'_> {
    /// The problem in which the certain components that `is_free` accepts are variables too.
    fn freed(&self, is_free: impl Fn(ElementId) -> bool) -> Result<Problem> {
        let Problem { outputs, hours, .. } = self.problem;
        let state = |id| Ok(self.compiled.probability(id, *hours)?.as_certain().filter(|_| !is_free(id)));
        self.compiled.problem(
            outputs,
            *hours,
            self.compiled.structure(outputs, *hours, state, &self.budget.cancel)?,
        )
    }

    /// By component, from the influences of a problem's variables.
    fn spread(&self, problem: &Problem, of_variables: &[Influence], total: f64) -> Vec<Influence> {
        let of = |id| {
            problem
                .structure
                .components
                .binary_search(id)
                .map_or(Influence::none(total), |it| of_variables[it])
        };
        self.components.iter().map(|(id, _)| of(id)).collect()
    }

    /// A certain component still has an importance, but a model may use hundreds as switches, and be solvable
    /// only with them fixed. Each is then freed on its own.
    pub(super) fn exact(&self) -> Result<Metered<Found>> {
        let certain: Vec<usize> =
            (0..self.components.len()).filter(|&it| self.components[it].1.as_certain().is_some()).collect();
        if !certain.is_empty() {
            let (whole, budget) = (self.freed(|_| true)?, self.budget.at_most(NODES_WITH_CERTAIN));
            if let Ok((estimate, found, _)) = influences(&whole, &budget) {
                return Ok(Ok((
                    estimate,
                    self.spread(&whole, &found, estimate.probability.failed),
                    String::new(),
                )));
            }
        }
        let (estimate, found, _) = match influences(self.problem, self.budget) {
            Ok(solved) => solved,
            Err(halt) => return Ok(Err(halt)),
        };
        let total = estimate.probability.failed;
        let (mut all, mut spent, mut missing) = (self.spread(self.problem, &found, total), 0, 0);
        for index in certain {
            all[index] = Influence::UNKNOWN;
            missing += 1;
            if spent < self.budget.nodes {
                let id = self.components[index].0;
                let alone = self.freed(|other| other == id)?;
                let Ok((_, found, work)) = influences(&alone, self.budget) else {
                    spent = self.budget.nodes;
                    continue;
                };
                all[index] = self.spread(&alone, &found, total)[index];
                (spent, missing) = (spent + work + self.compiled.size() / 4, missing - 1);
            }
        }
        self.budget.cancel.check()?;
        let note = format!(
            "{missing} components with a probability of 0 or 1 are undefined, as the budget of {} nodes is spent",
            self.budget.nodes
        );
        Ok(Ok((estimate, all, if missing > 0 { note } else { String::new() })))
    }

    /// The problem whose cuts count. A component that has failed for certain stays a member of its cuts, since fixing
    /// it would let them absorb others. One that never fails only takes its cuts away, and those never occur.
    pub(super) fn with_failed_members(&self) -> Result<Problem> {
        let has_failed = |id| {
            self.components
                .binary_search_by_key(&id, |it| it.0)
                .is_ok_and(|it| self.components[it].1.working == 0.0)
        };
        self.freed(has_failed)
    }

    /// For each variable of `problem`, the probability that a minimal cut with it has occurred.
    pub(super) fn through_cuts(&self, problem: &Problem) -> Metered<Vec<f64>> {
        let Problem { structure, probabilities, .. } = problem;
        let solution = Plan::exact(structure, self.budget)?;
        let (order, cuts) = (
            solution.tape.order(solution.roots()?[0]),
            Plan::all_sets(structure, SetKind::Cuts, None, self.budget)?.family,
        );
        cuts.through_each(&order, probabilities, &mut self.budget.meter())
    }
}

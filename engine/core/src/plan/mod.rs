//! The one place that decides how a question is answered.
//!
//! The circuit is cut into modules. Each is solved exactly if counted work allows, and what is left gets the sampler
//! that suits it best. Analyses and live states ask a [`Plan`], and choose no method.

mod bounds;
mod compiled;
mod decision;
mod effects;
mod estimate;
mod explanation;
mod groups;
mod guarantee;
mod lasting;
mod minimal_sets;
mod nested;
mod one_batch;
mod over_time;
mod pilot;
mod propagation;
mod sampler_choice;
mod shared;
mod simulated;
mod structure;

use std::sync::Arc;

pub(crate) use bounds::Tightener;
pub use compiled::{CompiledModel, MAX_OUTPUTS, Problem, Question};
pub use explanation::{Explanation, ModulePlan, OutputPlan};
pub(crate) use groups::{Module, Part};
pub(crate) use guarantee::Guarantee;
pub(crate) use lasting::LastingPlan;
pub use minimal_sets::SetKind;
pub(crate) use nested::NestedSampler;
pub(crate) use one_batch::BatchEstimator;
pub(crate) use over_time::MethodsOverTime;
pub(crate) use propagation::Propagation;
pub(crate) use simulated::SimulatedRun;
pub(crate) use structure::Structure;

use crate::base::{Budget, Error, Halt, Metered, Method, Result};
use crate::exact::{Goal, Solution, explain};
use crate::run::{Pool, Settings};
use decision::Decision;

/// How the outputs of a structure are answered.
pub(crate) struct Plan {
    /// Set if it holds every output.
    solution: Option<Arc<Solution>>,
    /// What further exact work on the same question may spend.
    pub(crate) budget: Budget,
    /// Why `auto` samples, if it does.
    pub(crate) reason: String,
}

impl Plan {
    /// For a question that takes as much sampling as `uses` estimates of the problem would.
    pub(crate) fn new(
        pool: &Pool,
        problem: &Problem,
        settings: &Settings,
        uses: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let (start, quick) = (problem.start(pool, *settings, &budget.cancel, Arc::new(drop)), budget.quick());
        let first = decision::first_goal(&start, &quick);
        // Only a module that a prediction has stopped has a race to run.
        if settings.method != Method::Auto
            || !problem.structure.solve(first, &quick).is_ok_and(|it| it.cut_short_at().is_some())
        {
            return Self::lasting(&problem.structure, settings.method, budget);
        }
        let solution = match Decision::new(&start, &problem.structure, uses) {
            Err(Error::OverBudget(_)) => None,
            decided => decided?.solution.clone().filter(|it| it.rest.is_none()),
        };
        let reason =
            if solution.is_some() { "" } else { "sampled, as the model is too wide to be solved sooner" };
        Ok(Self { solution, budget: quick, reason: reason.into() })
    }

    /// For logic that will be asked about without end, so that an exact solution is worth its whole budget.
    pub(crate) fn lasting(structure: &Structure, method: Method, budget: &Budget) -> Result<Self> {
        let (goal, budget) = match method {
            Method::Auto => (Goal::PARTS, budget.quick()),
            Method::Exact => (Goal::Whole, budget.clone()),
            _ => return Ok(Self { solution: None, budget: budget.clone(), reason: String::new() }),
        };
        match structure.solve(goal, &budget).and_then(|solution| solution.roots().map(|_| solution)) {
            Ok(solution) => Ok(Self { solution: Some(solution), budget, reason: String::new() }),
            Err(Halt::Nodes | Halt::Steps | Halt::Time | Halt::Memory) if method == Method::Auto => {
                let reason = format!(
                    "sampled, as the exact solution needs more than {} nodes or more time",
                    budget.nodes
                );
                Ok(Self { solution: None, budget, reason })
            }
            Err(halt) => Err(explain(halt, &budget)),
        }
    }

    /// For a question that has no other answer.
    pub(crate) fn exact(structure: &Structure, budget: &Budget) -> Metered<Arc<Solution>> {
        structure.solve(Goal::Whole, budget).and_then(|solution| solution.roots().map(|_| solution))
    }

    /// Like [`exact`](Self::exact), but a failure is kept too. Ask the solution for its roots to learn which it is.
    pub(crate) fn exact_in_parts(structure: &Structure, budget: &Budget) -> Metered<Arc<Solution>> {
        structure.solve(Goal::PARTS, budget)
    }

    /// The tape of every output, unless something is sampled.
    pub(crate) fn solution(&self) -> Option<&Arc<Solution>> {
        self.solution.as_ref()
    }
}

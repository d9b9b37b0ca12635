//! The value of a problem's outputs, by the method that was named or by the one that suits.

use std::sync::Arc;

use super::decision::{Decision, first_goal, read};
use super::{Guarantee, Plan, Problem, SimulatedRun, Structure, sampler_choice};
use crate::base::{Cancel, Error, Estimate, Metered, Method, Result};
use crate::exact::{enumerate, explain, inclusion_exclusion};
use crate::run::{Pool, Settings, Start, Update};
use crate::sampling::direct;
use crate::sampling::{
    annealing, bound, coverage, dagger, destruction, envelope, less_information, partition, tilting,
};

impl Pool {
    /// Plans and does any exact work on the calling thread, starts the run and returns. `observer` is called in
    /// order, and must not block. Its last call brings an error or an update with a reason for stopping.
    pub fn estimate(
        &self,
        problem: &Problem,
        settings: Settings,
        cancel: &Cancel,
        observer: impl Fn(Result<Update>) + Send + Sync + 'static,
    ) -> Result<()> {
        self.check_executor(settings.executor, settings.method)?;
        if problem.simulated().next().is_some() {
            let start = problem.start(self, settings, cancel, Arc::new(observer));
            return SimulatedRun::new(problem, &start)?.start(start);
        }
        let lasting = if self.is_sharding() { &Cancel::default() } else { cancel };
        let guarantee = Guarantee::new(problem).tightening(self.budget(settings.nodes, lasting));
        let observer = move |update: Result<Update>| observer(update.map(|it| guarantee.narrow(it)));
        let start = problem.start(self, settings, cancel, Arc::new(observer));
        match start.known() {
            Some(estimates) => start.finish(estimates, Vec::new()),
            None => begin(start, &problem.structure),
        }
    }

    /// Waits for the last update of [`estimate`](Self::estimate).
    pub fn estimate_once(&self, problem: &Problem, settings: Settings, cancel: &Cancel) -> Result<Update> {
        let (sender, updates) = std::sync::mpsc::channel();
        self.estimate(problem, settings, cancel, move |update| drop(sender.send(update)))?;
        Update::last(updates)
    }
}

fn begin(start: Start<'_>, structure: &Structure) -> Result<()> {
    match start.settings.method {
        Method::Auto => start_by_choice(start, structure, "sampled while the exact solution is tried"),
        Method::Exact => start_exact(start, structure),
        Method::Enumerate => enumerate::start(start),
        Method::InclusionExclusion => {
            let budget = start.budget();
            let solution = Plan::exact(structure, &budget)
                .map_err(|halt| inclusion_exclusion::explain(halt, &budget))?;
            inclusion_exclusion::start(start, &solution, &structure.components)
        }
        Method::Sample => start_by_choice(start, structure, "sampled while other methods are tried"),
        Method::Direct => direct::start(start),
        Method::Dagger => dagger::start(start),
        Method::Bound => sampler_choice::named(start, bound::prepare),
        Method::Coverage => sampler_choice::named(start, coverage::prepare),
        Method::Destruction => sampler_choice::named(start, destruction::prepare),
        Method::LessInformation => sampler_choice::named(start, less_information::prepare),
        Method::Tilting => sampler_choice::named(start, tilting::prepare),
        Method::Partition => sampler_choice::named(start, partition::prepare),
        Method::Annealing => sampler_choice::named(start, annealing::prepare),
        Method::Envelope => start.with_early_updates(
            |start| sampler_choice::choose(start, Some(envelope::prepare), sampler_choice::MAX_WORK),
            |start| sampler_choice::choose(start, Some(envelope::prepare), sampler_choice::HASTY_WORK),
            direct::start,
            "sampled while a tighter envelope is sought",
        ),
        method @ (Method::RandomTimes | Method::Assess | Method::Simulation) => {
            Err(Error::Internal(format!("{method} gives no single value")))
        }
    }
}

fn start_exact(start: Start<'_>, structure: &Structure) -> Result<()> {
    let budget = start.budget();
    let solved = || -> Metered<Vec<Estimate>> {
        let solution = Plan::exact(structure, &budget)?;
        let (roots, values) = (solution.roots()?, solution.tape.evaluate(start.probabilities)?);
        Ok(roots.into_iter().map(|root| read(&values, root)).collect())
    };
    let estimates = solved().map_err(|halt| explain(halt, &budget))?;
    start.finish(estimates, Vec::new())
}

fn decide_and_run(start: Start<'_>, structure: &Structure) -> Result<()> {
    Decision::new(&start, structure, 1.0)?.run(start)
}

/// `note` is for the updates that come while the choice is made.
fn start_by_choice(start: Start<'_>, structure: &Structure, note: &str) -> Result<()> {
    let budget = start.budget().quick();
    let kept = structure.solved(first_goal(&start, &budget), &budget);
    if start.settings.method == Method::Auto && kept.is_some_and(|it| it.rest.is_none()) {
        return decide_and_run(start, structure);
    }
    start.with_early_updates(
        |start| decide_and_run(start, structure),
        sampler_choice::hastily,
        direct::start,
        note,
    )
}

//! The value of a problem's outputs, by the method that was named or by the one that suits.

use std::sync::Arc;

use super::{Guarantee, Plan, Problem, Structure, sampler_choice};
use crate::base::{Cancel, Error, Estimate, Metered, Method, Probability, Result};
use crate::circuit::Literal;
use crate::exact::{Goal, Values, enumerate, explain, inclusion_exclusion};
use crate::run::{Answer, Pool, Settings, Start, Update};
use crate::sampling::direct::{self, Direct};
use crate::sampling::{bound, coverage, dagger, destruction, envelope, less_information};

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
        let guarantee = Guarantee::new(problem);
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
        let is_last = |update: &Result<Update>| !update.as_ref().is_ok_and(|it| it.stop.is_none());
        updates.into_iter().find(is_last).unwrap_or(Err(Error::Cancelled))
    }
}

fn begin(start: Start<'_>, structure: &Structure) -> Result<()> {
    match start.settings.method {
        Method::Auto => start_auto(start, structure),
        Method::Exact => start_exact(start, structure),
        Method::Enumerate => enumerate::start(start),
        Method::InclusionExclusion => {
            let budget = start.budget();
            let solution = Plan::exact(structure, &budget)
                .map_err(|halt| inclusion_exclusion::explain(halt, &budget))?;
            inclusion_exclusion::start(start, &solution, &structure.components)
        }
        Method::Sample => start.with_early_updates(
            sampler_choice::start,
            sampler_choice::hastily,
            direct::start,
            "sampled while other methods are tried",
        ),
        Method::Direct => direct::start(start),
        Method::Dagger => dagger::start(start),
        Method::Bound => sampler_choice::named(start, bound::prepare),
        Method::Coverage => sampler_choice::named(start, coverage::prepare),
        Method::Destruction => sampler_choice::named(start, destruction::prepare),
        Method::LessInformation => sampler_choice::named(start, less_information::prepare),
        Method::Envelope => start.with_early_updates(
            |start| sampler_choice::choose(start, Some(envelope::prepare), sampler_choice::MAX_WORK),
            |start| sampler_choice::choose(start, Some(envelope::prepare), sampler_choice::HASTY_WORK),
            direct::start,
            "sampled while a tighter envelope is sought",
        ),
        method @ (Method::RandomTimes | Method::Assess) => {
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

fn read(values: &Values<1>, root: Literal) -> Estimate {
    let probability = values.get(root, 0);
    if root.node() == 0 {
        Estimate::exact(probability)
    } else {
        Estimate::uncertain(Method::Exact, probability)
    }
}

fn start_auto(start: Start<'_>, structure: &Structure) -> Result<()> {
    match structure.solved(&start.budget().quick()) {
        Some(solution) if solution.rest.is_none() => solve_and_sample(start, structure),
        _ => start.with_early_updates(
            |start| solve_and_sample(start, structure),
            sampler_choice::hastily,
            direct::start,
            "sampled while the exact solution is tried",
        ),
    }
}

fn solve_and_sample(mut start: Start<'_>, structure: &Structure) -> Result<()> {
    let budget = start.budget().quick();
    let solution = structure
        .solve(Goal::Parts, &budget)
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
    sampler_choice::start(Start {
        circuit: Arc::new(circuit),
        probabilities: &probabilities,
        inexact_note,
        ..start
    })
}

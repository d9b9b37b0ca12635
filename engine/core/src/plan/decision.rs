//! What `auto` and `sample` do with a problem: which modules are solved, and which sampler takes the rest.
//!
//! A module whose diagram promises to fit gets the whole budget. One that is predicted not to gets a first short try,
//! and then races the samplers: it is tried again with a share of all the work that they take, or are about to take. So
//! a wrong prediction costs a few times the exact solution, and a right one a fraction of the sampling.

use std::sync::Arc;

use super::{Structure, sampler_choice};
use crate::base::{Budget, Estimate, Method, Probability, Result};
use crate::circuit::{Circuit, Literal};
use crate::exact::{Goal, Solution, Values, explain};
use crate::executor::Executor;
use crate::run::{Answer, Start};
use crate::sampling::direct::{self, Direct};
use crate::sampling::scored::Share;

/// The work of one step on a large diagram, in about nanoseconds.
pub(super) const STEP_WORK: f64 = 100.0;
/// The share of the samplers' work that a try gets. Sampling runs on every thread, and a try on one.
const EXACT_SHARE: f64 = 0.2;
/// A try starts afresh, so it is worth making only with this many times the steps of the last.
const GROWTH: u64 = 4;

pub(super) struct Decision {
    /// None under `sample`.
    pub(super) solution: Option<Arc<Solution>>,
    pub(super) rest: Option<SampledPart>,
}

pub(super) struct SampledPart {
    pub(super) circuit: Arc<Circuit>,
    pub(super) probabilities: Vec<Probability>,
    pub(super) answers: Vec<Answer>,
    pub(super) note: String,
    /// By output of its circuit. None where only direct sampling can run.
    pub(super) shares: Option<Vec<Option<Share>>>,
}

/// All that a decision rests on.
#[derive(Debug, PartialEq)]
pub(super) struct Grounds {
    probabilities: Vec<Probability>,
    method: Method,
    is_cuda: bool,
    stopping: (Option<f64>, Option<u64>, f64),
    nodes: (usize, usize, bool),
    uses: f64,
}

pub(super) fn read(values: &Values<1>, root: Literal) -> Estimate {
    let probability = values.get(root, 0);
    if root.node() == 0 {
        Estimate::exact(probability)
    } else {
        Estimate::uncertain(Method::Exact, probability)
    }
}

/// What `auto` tries first. A budget that the request has stated is spent on any module.
pub(super) fn first_goal(start: &Start<'_>, budget: &Budget) -> Goal {
    if budget.is_stated || start.settings.executor == Executor::Cuda {
        Goal::PARTS
    } else {
        Goal::Parts { wide_steps: 0 }
    }
}

pub(super) fn solve(structure: &Structure, goal: Goal, budget: &Budget) -> Result<Arc<Solution>> {
    structure
        .solve(goal, budget)
        .map_err(|halt| halt.explain(budget, "the exact solution", "try --method sample"))
}

impl Decision {
    /// For a question that takes as much sampling as `uses` estimates. The last ones are kept with the structure.
    pub(super) fn new(start: &Start<'_>, structure: &Structure, uses: f64) -> Result<Arc<Self>> {
        let (settings, budget) = (start.settings, start.budget().quick());
        let solution = match settings.method {
            Method::Sample => None,
            _ => Some(solve(structure, first_goal(start, &budget), &budget)?),
        };
        if solution.as_ref().is_some_and(|it| it.rest.is_none()) {
            return Ok(Arc::new(Self { solution, rest: None }));
        }
        let grounds = Grounds {
            probabilities: start.probabilities.to_vec(),
            method: settings.method,
            is_cuda: settings.executor == Executor::Cuda,
            stopping: (
                settings.stopping.relative_error(),
                settings.stopping.trials(),
                settings.stopping.confidence(),
            ),
            nodes: (start.budget().nodes, budget.nodes, budget.is_stated),
            uses,
        };
        structure.decide(grounds, || Self::race(start, structure, solution, uses, &budget))
    }

    fn race(
        start: &Start<'_>,
        structure: &Structure,
        solution: Option<Arc<Solution>>,
        uses: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let mut rest = SampledPart::new(start, solution.as_deref(), budget)?;
        let part = rest.start(start.clone());
        // Of the samplers, only the direct one has a kernel.
        if start.settings.executor == Executor::Cuda {
            return Ok(Self { solution, rest: Some(rest) });
        }
        let (mut tried, mut whole) = (solution.as_ref().and_then(|it| it.cut_short_at()), None);
        let mut rival = |work: f64| {
            let steps = ((work * uses * EXACT_SHARE / STEP_WORK) as u64).min(budget.steps());
            if tried.is_some_and(|tried| steps >= (GROWTH * tried).min(budget.steps())) {
                let goal =
                    if steps < budget.steps() { Goal::Parts { wide_steps: steps } } else { Goal::PARTS };
                let solution = solve(structure, goal, budget)?;
                tried = solution.cut_short_at();
                whole = Some(solution).filter(|it| it.rest.is_none());
            }
            Ok(whole.is_some())
        };
        let shares =
            sampler_choice::shares(&part, &Direct::new(&part)?, None, sampler_choice::MAX_WORK, &mut rival)?;
        let limit = |it: &Share| {
            start.settings.stopping.trials().map_or(f64::INFINITY, |trials| trials as f64 * it.trial_work())
        };
        rival(shares.iter().flatten().map(|it| it.need.min(limit(it))).sum())?;
        if whole.is_some() {
            return Ok(Self { solution: whole, rest: None });
        }
        rest.shares = Some(shares);
        Ok(Self { solution, rest: Some(rest) })
    }

    /// Each output's exact value, or its place in what is sampled.
    pub(super) fn answers(start: &Start<'_>, solution: &Solution, values: &Values<1>) -> Vec<Answer> {
        let (given_pivot, mut sampled) =
            (solution.rest.as_ref().and_then(|rest| rest.given_pivot.as_ref()), 0..);
        let answer = |(index, place): (usize, &Option<Literal>)| match (place, given_pivot) {
            (Some(root), _) => Answer::Known(read(values, *root)),
            (None, Some(given)) => Answer::Conditional(given.each_ref().map(|it| values.get(it[index], 0))),
            (None, None) => Answer::Sampled(sampled.next().unwrap_or_default()),
        };
        solution.outputs.iter().take(start.answers.len()).enumerate().map(answer).collect()
    }

    pub(super) fn run(&self, mut start: Start<'_>) -> Result<()> {
        let Some(rest) = &self.rest else {
            if let Some(solution) = &self.solution {
                let values = solution
                    .tape
                    .evaluate(start.probabilities)
                    .map_err(|halt| explain(halt, &start.budget()))?;
                start.answers = Self::answers(&start, solution, &values);
            }
            let estimates = start.known().unwrap_or_default();
            return start.finish(estimates, Vec::new());
        };
        if self.solution.is_some() {
            start.direct_work = Some(Direct::new(&start)?.work());
        }
        let part = rest.start(start);
        match &rest.shares {
            Some(shares) => sampler_choice::run(Direct::new(&part)?, shares.clone(), part),
            None => direct::start(part),
        }
    }
}

impl SampledPart {
    fn new(start: &Start<'_>, solution: Option<&Solution>, budget: &Budget) -> Result<Self> {
        let Some((solution, rest)) = solution.and_then(|it| Some((it, it.rest.as_ref()?))) else {
            let (circuit, probabilities) = (start.circuit.clone(), start.probabilities.to_vec());
            return Ok(Self {
                circuit,
                probabilities,
                answers: start.answers.clone(),
                note: String::new(),
                shares: None,
            });
        };
        let values = solution.tape.evaluate(start.probabilities).map_err(|halt| explain(halt, budget))?;
        // A solved module may be too nearly certain for a double to tell.
        let of_slot = |slot: u32| values.get(Literal::of(slot as usize), 0);
        let mut circuit = rest.circuit.specialise(
            &rest.circuit.outputs,
            |slot| of_slot(slot).as_certain(),
            &start.cancel,
        )?;
        let probabilities: Vec<Probability> = circuit.renumber_inputs().into_iter().map(of_slot).collect();
        let cause = match solution.cut_short_at() {
            Some(_) => "is too wide to be solved sooner than it is sampled".into(),
            None => format!("needs more than {} nodes and is sampled", budget.nodes),
        };
        let note = format!("a part with {} inputs {cause}; the rest is solved exactly", probabilities.len());
        let answers = Decision::answers(start, solution, &values);
        Ok(Self { circuit: Arc::new(circuit), probabilities, answers, note, shares: None })
    }

    /// The run on this part, in place of the whole.
    fn start<'a>(&'a self, whole: Start<'a>) -> Start<'a> {
        let (circuit, answers, inexact_note) =
            (self.circuit.clone(), self.answers.clone(), self.note.clone());
        Start { circuit, probabilities: &self.probabilities, answers, inexact_note, ..whole }
    }
}

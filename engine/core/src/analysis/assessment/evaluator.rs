//! Evaluates an assessment's trials in the way that the plan has chosen.

use super::draws::Draws;
use super::sampled::{self, SampledTrials};
use super::trials::{self, Tally, Trials};
use crate::base::{Budget, Cancel, Error, Halt, Probability, Result};
use crate::plan::{Plan, Problem};
use crate::run::{Pool, Settings};
use crate::sampling::effects::Space;

/// A sampled assessment takes about as many trials as this many estimates.
const USES: f64 = 1e4;
/// The precision to prepare for, when the run aims for none.
const USUAL_ERROR: f64 = 0.01;

pub(super) enum Evaluator {
    Exact(Trials, Budget),
    Sampled(SampledTrials),
}

#[derive(Default)]
pub(crate) struct Workspace {
    /// It is made in the first block, where running out of memory can be reported.
    exact: Option<trials::Workspace>,
    sampled: Space,
}

fn explain(halt: Halt, budget: &Budget) -> Error {
    let advice = "no sampling method keeps the noise of one trial well below the spread of the limits, so \
                  assess its parts with --output";
    halt.explain(budget, "the exact solution", advice)
}

impl Evaluator {
    pub(super) fn new(
        pool: &Pool,
        problem: &Problem,
        draws: Draws,
        settings: &Settings,
        budget: Budget,
    ) -> Result<Self> {
        let means = problem.probabilities.clone();
        let solution = if let Some(solution) = Plan::new(pool, problem, settings, USES, &budget)?.solution() {
            solution.clone()
        } else {
            let error = settings.stopping.relative_error().unwrap_or(USUAL_ERROR);
            // The search for a tape may have taken all of the time, and a first result is due all the same.
            let mut untimed = budget.clone();
            untimed.deadline = None;
            if let Some(sampler) = sampled::sampler(&problem.structure, (&draws, &means), error, &untimed)? {
                return Ok(Self::Sampled(SampledTrials::new(sampler, draws, means)));
            }
            Plan::exact(&problem.structure, &budget).map_err(|halt| explain(halt, &budget))?
        };
        let root = solution.roots().map_err(|halt| explain(halt, &budget))?[0];
        Ok(Self::Exact(Trials { root, solution, means, draws, path: pool.path() }, budget))
    }

    pub(super) fn draws(&self) -> &Draws {
        match self {
            Self::Exact(trials, _) => &trials.draws,
            Self::Sampled(trials) => &trials.draws,
        }
    }

    /// Of one trial, in about nanoseconds.
    pub(super) fn work(&self) -> usize {
        match self {
            Self::Exact(trials, _) => trials.work(),
            Self::Sampled(trials) => 60 + trials.draws.work() + trials.sampler.work as usize,
        }
    }

    pub(super) fn per_block(&self) -> usize {
        match self {
            Self::Exact(trials, _) => trials.per_block(),
            Self::Sampled(_) => sampled::PER_BLOCK,
        }
    }

    /// Whether results that are too small for a double may be other than exact zeros.
    pub(super) fn may_underflow(&self) -> Result<bool> {
        let Self::Exact(Trials { solution, root, means, .. }, budget) = self else { return Ok(true) };
        let values = solution.tape.evaluate(means).map_err(|halt| crate::exact::explain(halt, budget))?;
        Ok(solution.tape.estimates(&values, means, &[*root])[0].underflows())
    }

    /// Gives `take` each trial's result, with its halves if it is sampled.
    pub(super) fn run_block(
        &self,
        space: &mut Workspace,
        place: [u64; 2],
        tally: &mut Tally,
        cancel: &Cancel,
        mut take: impl FnMut(&mut Tally, Probability, &[Probability]),
    ) -> Result<()> {
        match self {
            Self::Exact(trials, budget) => {
                let own = space.exact.take().map_or_else(|| trials.workspace(), Ok);
                let take = |tally: &mut Tally, result| take(tally, result, &[]);
                own.and_then(|own| trials.run_block(space.exact.insert(own), place, tally, cancel, take))
                    .map_err(|halt| crate::exact::explain(halt, budget))
            }
            Self::Sampled(trials) => trials.run_block(&mut space.sampled, place, tally, cancel, take),
        }
    }
}

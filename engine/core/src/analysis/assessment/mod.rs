//! Locks's Bayesian assessment, which is also uncertainty analysis. Each trial draws every uncertain probability
//! and evaluates the system. Quantiles of the results are the confidence limits.

mod draws;
mod evaluator;
mod report;
mod sampled;
mod sketch;
mod trials;

use std::sync::Arc;

pub use report::{Assessment, Bar, Contributor, Limit, TargetMet};

use crate::base::stats::Confidence;
use crate::base::text::quote;
use crate::base::{Cancel, Error, Estimate, MIN_EXACT, Probability, Result};
use crate::model::{Definition, ElementId, Law, Prior};
use crate::plan::CompiledModel;
use crate::run::{Answer, Estimator, Observer, Pool, Settings, UNDERFLOW_NOTE, Update};
use crate::sampling::scored::PILOT_BLOCK;
use draws::Draws;
use evaluator::{Evaluator, Workspace};
use sketch::Grid;
use trials::Tally;

const USUAL_LEVELS: [f64; 9] = [0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99];
const MAX_LEVELS: usize = 100;
const PILOT_TRIALS: usize = 64;
/// Precision stops no run before it has done this much work, or the first or the second number of trials. The
/// histogram and the ranking need them.
const MIN_WORK: usize = 100_000_000;
const MIN_TRIALS: [usize; 2] = [2048, 1 << 19];

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Reliability(Probability),
    /// In hours.
    Mtbf(f64),
}

#[derive(Clone, Debug, Default)]
pub struct AssessmentQuestion {
    pub hours: Option<f64>,
    /// None for the usual ones.
    pub levels: Vec<f64>,
    /// For the test data that has none of its own.
    pub prior: Prior,
    pub target: Option<Target>,
}

struct Assessor {
    trials: Evaluator,
    grid: Grid,
    levels: Vec<f64>,

    target: Option<Probability>,
    /// The time, and that again if it gives a mean time between failures.
    hours: Option<f64>,
    mission: Option<f64>,
    /// By variable.
    components: Vec<ElementId>,
    settings: Settings,
    observer: Box<dyn Fn(Assessment) + Send + Sync>,
}

impl Pool {
    /// Like [`estimate`](Self::estimate), for the uncertainty of one output.
    pub fn assess(
        &self,
        compiled: &CompiledModel,
        output: ElementId,
        question: &AssessmentQuestion,
        settings: Settings,
        cancel: &Cancel,
        observer: impl Fn(Result<Assessment>) + Send + Sync + 'static,
    ) -> Result<()> {
        let mut levels =
            if question.levels.is_empty() { USUAL_LEVELS.into() } else { question.levels.clone() };
        if levels.len() > MAX_LEVELS || !levels.iter().all(|level| *level > 0.0 && *level < 1.0) {
            let cause = format!(
                "give up to {MAX_LEVELS} confidence levels, each above 0 and below 1, as 0.95 is 95%"
            );
            return Err(Error::InvalidRequest(cause));
        }
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let (model, hours) = (compiled.model(), compiled.hours(&[output], question.hours)?);
        let mission = question.hours.or(model.mission_time).filter(|hours| hours.is_finite() && *hours > 0.0);
        let target = match (question.target, mission) {
            (None, _) => None,
            (Some(Target::Reliability(target)), _) => Some(target),
            (Some(Target::Mtbf(target)), _) if !(target > 0.0 && target.is_finite()) => {
                return Err(Error::InvalidRequest(format!(
                    "the target MTBF must be a finite time above zero, not {target}"
                )));
            }
            (Some(Target::Mtbf(target)), Some(mission)) => Some(Probability::from_hazard(mission / target)),
            (Some(Target::Mtbf(_)), None) => {
                let name = quote(model.name_of(output));
                let cause =
                    format!("the MTBF of {name} needs a mission time; give the model one, or ask for a time");
                return Err(model.diagnostic(output, cause).into());
            }
        };
        for part in compiled.solve_groups(&[output], hours, cancel)? {
            let is_drawn = |id: &&ElementId| matches!(&model.element(**id).definition, Definition::Component(law) if law.is_drawn());
            if let Some(&id) = part.module.subsystem()?.system.components.iter().find(is_drawn) {
                return Err(Error::Inapplicable(format!(
                    "{} is uncertain and interacts with others, and an assessment draws only independent components",
                    quote(model.name_of(id))
                )));
            }
        }
        let fixed =
            |id| Ok(compiled.probability(id, hours)?.as_certain().filter(|_| !compiled.law(id).is_drawn()));
        let problem =
            compiled.problem(&[output], hours, compiled.structure(&[output], hours, fixed, cancel)?)?;
        let (observer, components) = (Arc::new(observer), problem.structure.components.clone());
        let failures = observer.clone();
        let on_error =
            move |update: Result<Update>| update.err().into_iter().for_each(|error| failures(Err(error)));
        let mut start = problem.start(self, settings, cancel, Arc::new(on_error));
        let draws =
            Draws::new(compiled, &components, &problem.probabilities, hours.unwrap_or(0.0), question.prior)?;
        let notes = [
            (
                draws.targets.is_empty(),
                "nothing that matters has test data or a deviate, so there is no uncertainty",
            ),
            (mission.is_none(), "no MTBF, as there is no mission time"),
            (
                !components
                    .iter()
                    .all(|&id| compiled.law(id).is_drawn() || Law::is_lifetime(compiled.law(id))),
                "some laws are no lifetimes, so reliability here is the probability of working at this time",
            ),
        ];
        start.note = notes.into_iter().filter(|it| it.0).map(|it| it.1).collect::<Vec<_>>().join("; ");
        start.answers = vec![Answer::Sampled(0)];

        let trials = Evaluator::new(self, &problem, draws, &settings, start.budget())?;
        if let Evaluator::Sampled(sampled) = &trials {
            start.inexact_note = sampled.note();
        }
        let (mut space, mut pilot, mut underflows) =
            (Workspace::default(), Vec::new(), trials.may_underflow()?);
        for block in 0..PILOT_TRIALS.div_ceil(trials.per_block()) as u64 {
            let take = |_: &mut Tally, result: Probability, _: &[Probability]| {
                underflows &= result.smaller() < MIN_EXACT;
                pilot.push(sketch::place(result));
            };
            trials.run_block(&mut space, [0, PILOT_BLOCK - block], &mut Tally::default(), cancel, take)?;
        }
        let grid = Grid::new(pilot);
        if underflows {
            let name = quote(model.name_of(output));
            return Err(Error::Inapplicable(format!("{name} has no confidence limits, as {UNDERFLOW_NOTE}")));
        }
        let (hours, observer) = (hours.or(mission), Box::new(move |report| observer(Ok(report))));
        start.run(Assessor { trials, grid, levels, target, hours, mission, components, settings, observer })
    }
}

impl Estimator for Assessor {
    type Tally = Tally;
    type Workspace = Workspace;

    fn trials_per_block(&self) -> u64 {
        self.trials.per_block() as u64
    }

    fn min_trials(&self) -> (u64, u64) {
        (0, (MIN_WORK / self.trials.work()).clamp(MIN_TRIALS[0], MIN_TRIALS[1]) as u64)
    }

    fn workspace(&self) -> Workspace {
        Workspace::default()
    }

    fn run_block(
        &self,
        space: &mut Workspace,
        seed: u64,
        block: u64,
        tallies: &mut [Tally],
        cancel: &Cancel,
    ) -> Result<()> {
        let target = self.target.map(sketch::place);
        let take = |tally: &mut Tally, result, halves: &[Probability]| {
            tally.add(result, self.grid, target);
            halves.iter().for_each(|&it| tally.halves.get_or_insert_default().add(it, self.grid, target));
        };
        self.trials.run_block(space, [seed, block], &mut tallies[0], cancel, take)
    }

    fn merge(total: &mut Tally, next: &Tally) {
        total.merge(next);
    }

    /// The limits must have the precision too. They take a while to work out, so only some blocks may end the run.
    fn min_relative_error(&self, _: usize, tally: &Tally, confidence: Confidence) -> f64 {
        let is_due = tally.results.trials >= self.min_trials().1
            && (tally.results.trials / self.trials_per_block()).is_multiple_of(8);
        if is_due { report::worst_error(&self.limits(tally, confidence)) } else { f64::INFINITY }
    }

    fn estimate(&self, _: usize, tally: &Tally, confidence: Confidence) -> Estimate {
        report::mean(&tally.results, confidence)
    }

    fn publish(&self, totals: &[Tally], update: Update, _: &Observer) {
        (self.observer)(self.report(&totals[0], update));
    }
}

//! The value of outputs with groups that no chain solves.
//!
//! Each such group is simulated on its own, and the tape of the static logic takes their figures. Where there is no
//! tape, or a group has several signals, each output is simulated whole.

use std::sync::{Arc, mpsc};

use super::{Module, Plan, Problem, Propagation, Structure};
use crate::base::stats::Confidence;
use crate::base::{Budget, Cancel, Error, Estimate, Figure, Metered, Method, Probability, Result};
use crate::circuit::Literal;
use crate::dynamic::simulation::{Batch, Batches, Choice};
use crate::exact::explain;
use crate::run::{Effort, Estimator, Observer, Pool, Settings, Start, Stopping, Update};

/// The share of the work that is spread evenly, in case a pilot has misjudged a group.
const EVEN_SHARE: f64 = 0.1;
/// The outputs whose slopes decide how the rest is shared.
const MAX_WEIGHED: usize = 16;

pub(crate) struct SimulatedRun {
    choices: Vec<Choice>,
    batch: Batch,
    /// With the places of the outputs on it. With none, there is a simulation for each output.
    tape: Option<(Propagation, Vec<Literal>)>,
    probabilities: Vec<Probability>,
    stopping: Stopping,
    pub(super) note: String,
    /// Is told the figures of the simulated variables, before each update is published.
    listener: Option<Box<dyn Fn(Vec<Figure>) + Send + Sync>>,
}

impl Problem {
    /// None unless every simulated group is one variable of a tape.
    pub(crate) fn propagation(&self, budget: &Budget) -> Result<Option<Propagation>> {
        if !self.simulated().all(|it| it.module.has_one_signal()) {
            return Ok(None);
        }
        let variables = self
            .simulated()
            .filter_map(|it| self.structure.components.binary_search(&it.module.variables[0]).ok());
        let variables = variables.collect();
        Ok(Plan::tape(&self.structure, budget)?.map(|solution| Propagation { solution, variables }))
    }
}

impl SimulatedRun {
    pub(crate) fn new(problem: &Problem, start: &Start<'_>) -> Result<Self> {
        let (hours, cancel) = (problem.hours.unwrap_or(0.0), &start.cancel);
        let cause =
            problem.simulated().next().map(|it| (it.module.name(), it.unsolved.clone().unwrap_or_default()));
        let (name, cause) = cause.unwrap_or_default();
        if !matches!(start.settings.method, Method::Auto | Method::Sample) {
            return Err(Error::Inapplicable(format!(
                "the method {} needs an exact value of {name}, which can only be simulated, as {cause}; use auto",
                start.settings.method
            )));
        }
        let propagation = problem.propagation(&start.budget())?;
        let modules = match propagation {
            Some(_) => problem.simulated().map(|it| &it.module).collect(),
            None => problem.wholes.iter().collect::<Vec<_>>(),
        };
        let choices = modules
            .iter()
            .map(|it| it.subsystem()?.choose(hours, &[], 0.0, cancel))
            .collect::<Result<Vec<_>>>()?;
        let refusal = |halt| explain(halt, &start.budget());
        let tape = propagation
            .map(|it| it.solution.roots().map(|roots| (it, roots)))
            .transpose()
            .map_err(refusal)?;
        let what = match (&tape, choices.len()) {
            (None, _) => "each output is simulated whole".into(),
            (Some(_), 1) => format!("{name} is simulated"),
            (Some(_), count) => format!("{count} groups, such as {name}, are simulated"),
        };
        let how =
            if choices.iter().any(|it| it.simulation.is_biased()) { " with failure biasing" } else { "" };
        let mut run = Self {
            batch: Batch::default(),
            note: format!("{what}{how}, as {cause}"),
            probabilities: problem.probabilities.clone(),
            stopping: start.settings.stopping,
            listener: None,
            choices,
            tape,
        };
        let shares = run.shares().map_err(refusal)?;
        run.batch = Batch::new(run.choices.iter().zip(shares));
        Ok(run)
    }

    /// Of the work. It is least for a given variance where each part's is as its effect times the root of its need.
    fn shares(&self) -> Metered<Vec<f64>> {
        let confidence = Confidence::new(0.95);
        let figures: Vec<_> = self.choices.iter().map(|it| it.figure(&it.pilot, confidence)).collect();
        let root_need = |it: &Choice| it.need.min(1e9).sqrt();
        let mut shares: Vec<f64> = self.choices.iter().map(|it| root_need(it).powi(2)).collect();
        if let Some((propagation, roots)) = &self.tape {
            shares.fill(0.0);
            for &root in roots.iter().take(MAX_WEIGHED) {
                let slopes = propagation.slopes(&self.probabilities, &figures, root)?;
                let effects: Vec<f64> =
                    slopes.iter().zip(&figures).map(|(slope, it)| slope.abs() * it.high).collect();
                let total = effects.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                for ((share, effect), choice) in shares.iter_mut().zip(effects).zip(&self.choices) {
                    *share += effect / total * root_need(choice);
                }
            }
        }
        let (total, count) = (shares.iter().sum::<f64>().max(f64::MIN_POSITIVE), shares.len() as f64);
        Ok(shares.into_iter().map(|it| (1.0 - EVEN_SHARE) * it / total + EVEN_SHARE / count).collect())
    }

    /// That of its pilots, and about what the precision will take, unless the pilots saw too little.
    pub(super) fn work(&self) -> (f64, Option<f64>) {
        let (z, error) =
            (Confidence::new(self.stopping.confidence()).z, self.stopping.relative_error().unwrap_or(0.01));
        let need = self.choices.iter().map(|it| it.need).sum::<f64>() / self.choices.len() as f64;
        (
            self.choices.iter().map(|it| it.pilot.work as f64).sum(),
            Some(need * (z / error).powi(2)).filter(|it| it.is_finite()),
        )
    }

    #[must_use]
    pub(crate) fn with_listener(self, listener: impl Fn(Vec<Figure>) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    pub(crate) fn start(self, start: Start<'_>) -> Result<()> {
        start.with_one_tally().run(self)
    }

    fn figures(&self, tally: &Batches, confidence: Confidence) -> Vec<Figure> {
        self.choices
            .iter()
            .zip(&tally.parts)
            .map(|(choice, tally)| choice.figure(tally, confidence))
            .collect()
    }

    fn estimates(&self, tally: &Batches, confidence: Confidence) -> impl Iterator<Item = Metered<Estimate>> {
        let figures = self.figures(tally, confidence);
        (0..self.tape.as_ref().map_or(figures.len(), |it| it.1.len())).map(move |output| match &self.tape {
            Some((propagation, roots)) => propagation.estimate(&self.probabilities, &figures, roots[output]),
            None => Ok(figures[output].into()),
        })
    }
}

impl Pool {
    /// The mean of a module's unavailability over a range of time.
    pub(crate) fn simulate_mean(
        &self,
        whole: &Module,
        range: [f64; 2],
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Update> {
        let choices = vec![Choice::window(&whole.subsystem()?.system, range, &[], true, cancel)?];
        let (batch, (sender, updates)) = (Batch::new(choices.iter().zip([1.0])), mpsc::channel());
        let (stopping, probabilities, note) = (settings.stopping, Vec::new(), String::new());
        let circuit = Structure::of_variable(whole.variables[0]).circuit;
        let start =
            Start::new(self, circuit, &[], settings, cancel, Arc::new(move |it| drop(sender.send(it))));
        start.run(SimulatedRun {
            choices,
            batch,
            tape: None,
            probabilities,
            stopping,
            note,
            listener: None,
        })?;
        Update::last(updates)
    }
}

impl Estimator for SimulatedRun {
    type Tally = Batches;
    type Workspace = ();

    fn trials_per_block(&self) -> u64 {
        self.batch.histories()
    }

    fn workspace(&self) {}

    fn run_block(
        &self,
        (): &mut (),
        seed: u64,
        block: u64,
        tallies: &mut [Batches],
        cancel: &Cancel,
    ) -> Result<()> {
        tallies[0] = self.batch.run(self.choices.iter(), seed, block, cancel)?;
        Ok(())
    }

    fn merge(total: &mut Batches, next: &Batches) {
        total.merge(next);
    }

    fn min_relative_error(&self, _: usize, tally: &Batches, confidence: Confidence) -> f64 {
        let is_met = |it: Metered<Estimate>| it.is_ok_and(|it| self.stopping.is_met_by(&it));
        if tally.is_due() && self.estimates(tally, confidence).all(is_met) { 0.0 } else { f64::INFINITY }
    }

    /// The floor alone decides when to stop, and `publish` gives the estimates.
    fn estimate(&self, _: usize, _: &Batches, _: Confidence) -> Estimate {
        Estimate::exact(Probability::WORKING)
    }

    fn publish(&self, totals: &[Batches], update: Update, observer: &Observer) {
        let confidence = Confidence::new(self.stopping.confidence());
        let Ok(estimates) = self.estimates(&totals[0], confidence).collect::<Metered<Vec<_>>>() else {
            return observer(Err(Error::OverBudget(
                "the system has no more memory for the tape's values".into(),
            )));
        };
        self.listener.iter().for_each(|it| it(self.figures(&totals[0], confidence)));
        let trials = |it: &Estimate| if it.method == Method::Simulation { update.trials } else { 0 };
        observer(Ok(Update {
            precise: estimates.iter().map(|it| self.stopping.is_met_by(it)).collect(),
            efforts: estimates
                .iter()
                .map(|it| Some(Effort { trials: trials(it), ..Effort::default() }))
                .collect(),
            inexact_note: self.note.clone(),
            estimates,
            ..update
        }));
    }
}

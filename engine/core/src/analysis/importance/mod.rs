//! Which components matter most to an output.

mod exact;
mod groups;
mod measures;
mod sampled;

use std::sync::Arc;

pub(crate) use measures::Influence;
pub use measures::{Importance, Ranking};

pub use crate::sampling::effects::Measure;

use super::refuse_method;
use crate::base::{Cancel, Error, Method, Probability, Result};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Plan};
use crate::run::{Pool, Settings, Update};
use exact::Ranker;
use groups::GroupRanker;

const FOLDED: &str = "the logic negates unless components with a probability of 1 are fixed, so the cuts are those of --fold-certain";

/// A sampled ranking takes about as many trials as this many estimates.
const USES: f64 = 30.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct ImportanceQuestion {
    pub hours: Option<f64>,
    /// Whether to work out Fussell and Vesely's measure from the cut sets too.
    pub by_cuts: bool,
    /// For the leading measures, where they are sampled. None means the usual one.
    pub relative_error: Option<f64>,
}

impl Pool {
    /// Like [`estimate`](Self::estimate), for the components under one output.
    pub fn importance(
        &self,
        compiled: &CompiledModel,
        output: ElementId,
        question: ImportanceQuestion,
        settings: Settings,
        cancel: &Cancel,
        observer: impl Fn(Result<Ranking>) + Send + Sync + 'static,
    ) -> Result<()> {
        if !matches!(settings.method, Method::Auto | Method::Exact | Method::Sample | Method::Direct) {
            return refuse_method(settings.method, "importance", "auto, exact, sample or direct");
        }
        let hours = compiled.hours(&[output], question.hours)?;
        if question.by_cuts {
            compiled.require_independence(output, "cut sets")?;
        } else if let Some(ranking) =
            self.rank_groups(compiled, (output, hours), question, settings, cancel)?
        {
            observer(Ok(ranking));
            return Ok(());
        }
        let problem = compiled.pose_at(&[output], hours, cancel)?;
        let components = compiled
            .components(&problem.outputs)
            .filter(|&id| !compiled.is_choice(id))
            .map(|id| Ok((id, compiled.probability(id, problem.hours)?)));
        let components = components.collect::<Result<Vec<_>>>()?;
        if question.by_cuts
            && (matches!(settings.method, Method::Sample | Method::Direct)
                || !problem.structure.circuit.coherent_outputs()[0])
        {
            return Err(Error::Inapplicable(
                "the measure by cut sets needs an exact solution, and logic that does not negate".into(),
            ));
        }
        let settings =
            Settings { method: if question.by_cuts { Method::Exact } else { settings.method }, ..settings };
        let mut start = problem.start(self, settings, cancel, Arc::new(drop));
        let plan = Plan::new(self, &problem, &settings, USES, &start.budget())?;
        if plan.solution().is_none() {
            start.inexact_note = plan.reason;
            return sampled::start(start, &problem, components, question.relative_error, observer);
        }
        let budget = plan.budget;
        let ranker = Ranker { compiled, problem: &problem, components: &components, budget: &budget };
        let (estimate, influences, mut note) =
            ranker.exact()?.map_err(|halt| crate::exact::explain(halt, &budget))?;
        // Nothing can be measured against a Q that has underflowed.
        let is_lost = estimate.underflows() && estimate.probability.failed < 0.5;
        let total = if is_lost { f64::NAN } else { estimate.probability.failed };
        let measured =
            components.iter().zip(influences).map(|(&(id, own), it)| it.measures(id, own.failed, total));
        let mut ranked: Vec<Importance> = measured.collect();
        if question.by_cuts {
            let whole = ranker.with_failed_members()?;
            let is_coherent = whole.structure.circuit.coherent_outputs()[0];
            if !is_coherent {
                note = if note.is_empty() { FOLDED.into() } else { format!("{note}; {FOLDED}") };
            }
            let problem = if is_coherent { &whole } else { &problem };
            let through = ranker
                .through_cuts(problem)
                .map_err(|halt| halt.explain(&budget, "the measure by cut sets", "leave out --by-cuts"))?;
            for (it, (_, own)) in ranked.iter_mut().zip(&components) {
                let variable = problem.structure.components.binary_search(&it.component);
                it.by_cuts = (is_coherent || own.working > 0.0)
                    .then(|| variable.map_or(0.0, |index| through[index]) / total);
            }
        }
        let update = Update { note, ..start.exact_update(vec![estimate]) };
        observer(Ok(Ranking::new(update, problem.hours, &ranked)));
        Ok(())
    }

    /// None if no components interact, or if the static logic is to be sampled. Each group then counts as a component.
    fn rank_groups(
        &self,
        compiled: &CompiledModel,
        (output, hours): (ElementId, Option<f64>),
        question: ImportanceQuestion,
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Option<Ranking>> {
        if compiled.modules(&[output]).is_empty()
            || matches!(settings.method, Method::Sample | Method::Direct)
        {
            return Ok(None);
        }
        // Certain components have an importance too, but may be switches without which the logic is too large.
        for frees_all in [true, false] {
            let problem = compiled.pose_with_groups(
                &[output],
                hours,
                |id| frees_all || compiled.module(id).is_some(),
                cancel,
            )?;
            let start = problem.start(self, settings, cancel, Arc::new(drop));
            let is_switch = |(id, it): (&ElementId, &Probability)| {
                compiled.module(*id).is_none() && it.as_certain().is_some()
            };
            let budget = match problem.structure.components.iter().zip(&problem.probabilities).any(is_switch)
            {
                true => start.budget().at_most(exact::NODES_WITH_CERTAIN),
                false => start.budget().quick(),
            };
            if let Some(propagation) = problem.propagation(&budget)? {
                let relative_error =
                    question.relative_error.or(settings.stopping.relative_error()).unwrap_or(0.01);
                return GroupRanker {
                    compiled,
                    problem: &problem,
                    propagation,
                    start,
                    budget,
                    relative_error,
                }
                .rank()
                .map(Some);
            }
        }
        Ok(None)
    }
}

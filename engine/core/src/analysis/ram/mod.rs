//! Reliability, availability and maintainability of one output over a period.

mod composition;
mod draft;
mod exact;
mod reliability;
mod report;
mod simulated;

use std::sync::Arc;

pub use report::Ram;

use crate::base::{Cancel, Error, Result};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Structure};
use crate::run::{Pool, Settings, Start, StopReason, Update};
use draft::Draft;
use report::Field;
use simulated::Simulator;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RamMethod {
    /// Each figure is exact where that is affordable, and simulated otherwise.
    #[default]
    Auto,
    Exact,
    Simulate,
    /// Like `Simulate`, and never with failure biasing.
    Plain,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RamQuestion {
    /// None means the model's mission time.
    pub hours: Option<f64>,
    pub method: RamMethod,
}

impl Pool {
    /// Like [`estimate`](Self::estimate). A trial is one history, and the method of `settings` is not read.
    pub fn ram(
        &self,
        compiled: &CompiledModel,
        output: ElementId,
        question: RamQuestion,
        settings: Settings,
        cancel: &Cancel,
        observer: impl Fn(Result<Ram>) + Send + Sync + 'static,
    ) -> Result<()> {
        let observer = Arc::new(observer);
        let failures = observer.clone();
        let on_error =
            move |update: Result<Update>| update.err().into_iter().for_each(|it| failures(Err(it)));
        let circuit = Structure::of_variable(output).circuit;
        let start = Start::new(self, circuit, &[], settings, cancel, Arc::new(on_error));
        let mut draft = outline(compiled, output, question.hours)?;
        if matches!(question.method, RamMethod::Auto | RamMethod::Exact) {
            let budget =
                if question.method == RamMethod::Exact { start.budget() } else { start.budget().quick() };
            exact::Solver { compiled, output, budget: &budget, draft: &mut draft }.solve()?;
        }
        let (whole, name) = (compiled.whole(output), compiled.model().subject(output));
        match (draft.reason(), whole.subsystem()) {
            (None, _) => {}
            (Some(reason), _)
                if question.method == RamMethod::Exact && draft.lacks(Field::Unavailability) =>
            {
                return Err(Error::Inapplicable(format!(
                    "{name} has no exact solution, as {reason}; use --method auto"
                )));
            }
            (Some(_), Err(error)) if draft.lacks(Field::Unavailability) => return Err(error),
            (Some(_), Err(error)) => draft.omit_rest(|_| error.to_string()),
            (Some(_), Ok(_)) if question.method == RamMethod::Exact => {
                draft.omit_rest(|reason| format!("it would have to be simulated, as {reason}"));
            }
            (Some(reason), Ok(whole)) => {
                let note = format!("what is not exact is simulated, as {reason}");
                draft.ram.notes.extend((question.method == RamMethod::Auto).then_some(note));
                let observer = Box::new(move |report| observer(report));
                return start.run(Simulator::new(
                    draft,
                    &whole.system,
                    question.method != RamMethod::Plain,
                    settings.stopping,
                    cancel,
                    observer,
                )?);
            }
        }
        let is_precise = settings.stopping.relative_error().is_some();
        observer(Ok(Ram {
            elapsed: start.started.elapsed(),
            is_precise,
            stop: Some(StopReason::Exact),
            ..draft.finish()
        }));
        Ok(())
    }
}

/// A report that lacks every figure which exists.
fn outline(compiled: &CompiledModel, output: ElementId, hours: Option<f64>) -> Result<Draft> {
    let model = compiled.model();
    let Some(hours) = hours.or(model.mission_time).filter(|it| it.is_finite() && *it >= 0.0) else {
        return Err(Error::InvalidRequest(
            "the period needs an end: give a time, or give the model a mission time".into(),
        ));
    };
    if let Some(id) = compiled.degrading(&[output]) {
        return Err(Error::Inapplicable(format!(
            "{} degrades, so the logic changes with time; use curve",
            model.subject(id)
        )));
    }
    let (mut draft, modules) = (Draft::new(hours), compiled.modules(&[output]));
    let systems = modules.iter().map(|it| Ok(&*it.subsystem()?.system)).collect::<Result<Vec<_>>>()?;
    let plain: Vec<ElementId> =
        compiled.components(&[output]).filter(|&id| compiled.module(id).is_none()).collect();
    let unsteady = plain.iter().copied().find(|&id| !compiled.law(id).has_steady_state());
    if let Some(id) = unsteady.or_else(|| systems.iter().find_map(|it| it.unrepaired())) {
        let is_lifetime = model.process(id).is_some();
        let cause = format!(
            "{} {}",
            model.subject(id),
            if is_lifetime { "is never repaired" } else { "has no steady state" }
        );
        Field::LONG_RUN.into_iter().for_each(|it| draft.omit(it, &cause));
    }
    if plain.iter().all(|&id| compiled.law(id).is_lifetime()) && !systems.iter().any(|it| it.has_repair()) {
        draft.omit(Field::Shares, "nothing is repaired; `importance` ranks the components");
    }
    for (field, is_used) in [
        (Field::Crews, systems.iter().any(|it| !it.crews.is_empty())),
        (Field::Shelves, systems.iter().any(|it| !it.shelves.is_empty())),
    ] {
        match (is_used, hours) {
            (false, _) => draft.settle(field),
            (true, 0.0) => draft.omit(field, "the period has no length"),
            (true, _) => {}
        }
    }
    let is_constant =
        |id: &&ElementId| !compiled.law(**id).depends_on_time() && compiled.law(**id).as_certain().is_none();
    draft.ram.notes.extend(plain.iter().find(is_constant).map(|&id| {
        format!(
            "a component with a constant probability, such as {}, is failed for all time or not at all",
            model.subject(id)
        )
    }));
    Ok(draft)
}

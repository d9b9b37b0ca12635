//! A model with its circuit, and the problems that are posed on it.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use parking_lot::Mutex;

use super::groups::Modules;
use super::{Module, Part, Structure};
use crate::base::text::quote;
use crate::base::{Cancel, Error, Probability, Result};
use crate::circuit::{Circuit, Literal};
use crate::executor::{Kernel, Task};
use crate::model::{Definition, ElementId, Flow, Gate, Kind, Law, Logic, Model};
use crate::run::{Observer, Pool, Settings, Start};

/// The most outputs in one question. Their results then fit gRPC's default message size.
pub const MAX_OUTPUTS: usize = 5_000;
/// Structures kept for each model.
const KEPT: usize = 4;

/// What is asked of a model.
#[derive(Clone, Debug, Default)]
pub struct Question {
    /// Any named elements. None means the model's own outputs.
    pub outputs: Vec<String>,
    /// Infinite for the steady state. None means the model's mission time.
    pub hours: Option<f64>,
}

/// A question reduced to what a method needs.
#[derive(Clone)]
pub struct Problem {
    pub outputs: Vec<ElementId>,
    /// None when no component that matters depends on time.
    pub hours: Option<f64>,
    pub(crate) structure: Arc<Structure>,
    /// By variable.
    pub(crate) probabilities: Vec<Probability>,
    /// The groups among its variables, where a question was posed.
    pub(crate) parts: Vec<Part>,
    /// By output, if some part is simulated.
    pub(super) wholes: Vec<Arc<Module>>,
}

impl Problem {
    pub(crate) fn new(
        outputs: &[ElementId],
        hours: Option<f64>,
        structure: Arc<Structure>,
        probabilities: Vec<Probability>,
    ) -> Self {
        Self {
            outputs: outputs.to_vec(),
            hours,
            structure,
            probabilities,
            parts: Vec::new(),
            wholes: Vec::new(),
        }
    }

    /// With no solution kept, so that a method's time is all its own.
    #[must_use]
    pub fn afresh(&self) -> Self {
        Self { structure: Arc::new(self.structure.afresh()), ..self.clone() }
    }

    pub fn kernel(&self, task: Task, cancel: &Cancel) -> Result<Kernel> {
        Kernel::new(&self.structure.circuit, &self.probabilities, task, cancel)
    }

    /// A run on the whole of it.
    pub(crate) fn start<'a>(
        &'a self,
        pool: &'a Pool,
        settings: Settings,
        cancel: &Cancel,
        observer: Observer,
    ) -> Start<'a> {
        Start::new(pool, self.structure.circuit.clone(), &self.probabilities, settings, cancel, observer)
    }
}

#[derive(Debug, PartialEq)]
struct Specialisation {
    outputs: Vec<ElementId>,
    /// The inputs that are fixed, in order, and whether each has failed.
    fixed: Vec<(ElementId, bool)>,
    /// Only where a capacity degrades.
    hours: Option<f64>,
}

pub struct CompiledModel {
    model: Arc<Model>,
    pub(super) modules: Modules,
    circuit: Circuit,
    /// The newest first.
    structures: Mutex<VecDeque<(Specialisation, Arc<Structure>)>>,
}

impl CompiledModel {
    pub fn new(model: Model, cancel: &Cancel) -> Result<Self> {
        let (model, modules) = Modules::new(model);
        let circuit = Circuit::compile(&model, &modules.stand_ins, &[], 0.0, cancel)?;
        Ok(Self { model, modules, circuit, structures: Mutex::default() })
    }

    pub(super) fn shared_model(&self) -> Arc<Model> {
        self.model.clone()
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// For each of the model's outputs, whether its form shows that no failure ever repairs it.
    pub fn coherent_outputs(&self) -> Vec<bool> {
        let coherent = self.circuit.coherent_outputs();
        self.model.outputs().iter().map(|output| coherent[output.index()]).collect()
    }

    /// No variable of the problem is certain.
    pub fn pose(&self, question: &Question, cancel: &Cancel) -> Result<Problem> {
        let outputs = self.outputs(&question.outputs)?;
        let hours = self.hours(&outputs, question.hours)?;
        self.pose_with_groups(&outputs, hours, |_| false, cancel)
    }

    /// Some of its variables may be [simulated](Problem::simulated). What `is_free` accepts is never fixed.
    pub(crate) fn pose_with_groups(
        &self,
        outputs: &[ElementId],
        hours: Option<f64>,
        is_free: impl Fn(ElementId) -> bool,
        cancel: &Cancel,
    ) -> Result<Problem> {
        let mut parts = self.solve_groups(outputs, hours, cancel)?;
        let unsolved: BTreeSet<ElementId> = parts
            .iter()
            .filter(|it| it.unsolved.is_some())
            .flat_map(|it| it.module.variables.clone())
            .collect();
        let probability = |id| {
            if unsolved.contains(&id) { Ok(Probability::plain(0.5)) } else { self.probability(id, hours) }
        };
        let structure = self.structure(
            outputs,
            hours,
            |id| Ok(probability(id)?.as_certain().filter(|_| !is_free(id))),
            cancel,
        )?;
        let probabilities = structure.components.iter().map(|&id| probability(id)).collect::<Result<_>>()?;
        let is_read =
            |it: &Part| it.module.variables.iter().any(|id| structure.components.binary_search(id).is_ok());
        parts.retain(|it| it.unsolved.is_none() || is_read(it));
        let wholes = outputs.iter().filter(|_| !unsolved.is_empty()).map(|&id| self.whole(id)).collect();
        Ok(Problem { parts, wholes, ..Problem::new(outputs, hours, structure, probabilities) })
    }

    /// Refuses unless every variable has an exact probability.
    pub(crate) fn pose_at(
        &self,
        outputs: &[ElementId],
        hours: Option<f64>,
        cancel: &Cancel,
    ) -> Result<Problem> {
        self.solve_groups(outputs, hours, cancel)?;
        let structure =
            self.structure(outputs, hours, |id| Ok(self.probability(id, hours)?.as_certain()), cancel)?;
        self.problem(outputs, hours, structure)
    }

    pub(crate) fn problem(
        &self,
        outputs: &[ElementId],
        hours: Option<f64>,
        structure: Arc<Structure>,
    ) -> Result<Problem> {
        let probabilities =
            structure.components.iter().map(|&id| self.probability(id, hours)).collect::<Result<_>>()?;
        Ok(Problem::new(outputs, hours, structure, probabilities))
    }

    /// The elements of these names, or with none the model's own outputs.
    pub fn outputs(&self, names: &[String]) -> Result<Vec<ElementId>> {
        let count = if names.is_empty() { self.model.outputs().len() } else { names.len() };
        if count > MAX_OUTPUTS {
            return Err(Error::OverBudget(format!(
                "{count} outputs are too many for one call; name at most {MAX_OUTPUTS} of them"
            )));
        }
        let outputs = if names.is_empty() {
            self.model.outputs().to_vec()
        } else {
            let find = |name: &String| match (self.model.find(name), self.model.lookup_total(name)) {
                (Err(_), Some(_)) => Err(Error::InvalidRequest(format!(
                    "{} is a frequency, and no probability; use `ninefold risk`",
                    quote(name)
                ))),
                (found, _) => found,
            };
            names.iter().map(find).collect::<Result<_>>()?
        };
        self.check_outputs(&outputs).map(|()| outputs)
    }

    pub(crate) fn check_outputs(&self, outputs: &[ElementId]) -> Result<()> {
        if let Some(&item) = outputs.iter().find(|&&id| self.model.item(id).is_some()) {
            let name = quote(self.model.name_of(item));
            return Err(Error::InvalidRequest(format!(
                "{name} has a state that can be set, and no probability"
            )));
        }
        if outputs.is_empty()
            || outputs.iter().any(|&id| self.model.element(id).definition.kind() == Kind::Capacity)
        {
            return Err(Error::InvalidRequest(
                "a capacity neither works nor fails; use `ninefold capacity`, or a block that gives it a demand".into(),
            ));
        }
        Ok(())
    }

    fn roots(&self, outputs: &[ElementId]) -> Vec<Literal> {
        outputs.iter().map(|output| self.circuit.outputs[output.index()]).collect()
    }

    /// The components, house events, capacities and demands under `outputs`, in order.
    pub(crate) fn inputs(&self, outputs: &[ElementId]) -> impl Iterator<Item = ElementId> {
        let uses = self.circuit.uses(&self.roots(outputs));
        self.circuit.inputs().filter(move |&(node, _)| uses[node] > 0).map(|(_, element)| ElementId(element))
    }

    /// A group of components that interact is among them as its variables.
    pub(crate) fn components(&self, outputs: &[ElementId]) -> impl Iterator<Item = ElementId> {
        self.inputs(outputs).filter(|&id| {
            matches!(self.model.element(id).definition, Definition::Component(_)) || self.module(id).is_some()
        })
    }

    /// A unit under `outputs` whose performance falls with time, or the component that it stands for.
    pub(crate) fn degrading(&self, outputs: &[ElementId]) -> Option<ElementId> {
        self.inputs(outputs).find_map(|id| match &self.model.element(id).definition {
            Definition::Gate(Gate {
                logic: Logic::Capacity(Flow::Unit { degradation: Some(_), .. }),
                arguments,
            }) => Some(if self.model.name_of(id).is_empty() { arguments[0] } else { id }),
            _ => None,
        })
    }

    pub(crate) fn size(&self) -> usize {
        self.circuit.size()
    }

    pub(crate) fn law(&self, component: ElementId) -> &Law {
        match (self.modules.law(component), &self.model.element(component).definition) {
            (Some(law), _) | (None, Definition::Component(law)) => law,
            _ => &Law::Unknown,
        }
    }

    /// A side is 0 only if that outcome is impossible.
    pub(crate) fn probability(&self, component: ElementId, hours: Option<f64>) -> Result<Probability> {
        if let Some(solved) = self.modules.probability(component, hours.unwrap_or(0.0)) {
            return solved;
        }
        self.law(component).at_without_underflow(hours.unwrap_or(0.0)).map_err(|cause| {
            let when = hours
                .filter(|_| self.law(component).depends_on_time())
                .map_or_else(String::new, |it| format!(" at {it} h"));
            self.model
                .diagnostic(component, format!("{}{when}: {cause}", quote(self.model.name_of(component))))
                .into()
        })
    }

    /// The time asked for, else the mission time, else the steady state if there is one. None if no law needs it.
    pub(crate) fn hours(&self, outputs: &[ElementId], asked: Option<f64>) -> Result<Option<f64>> {
        if let Some(hours) = asked.filter(|hours| hours.is_nan() || *hours < 0.0) {
            return Err(Error::InvalidRequest(format!("the time must be zero or more hours, not {hours}")));
        }
        let timed: Vec<ElementId> =
            self.components(outputs).filter(|&id| self.law(id).depends_on_time()).collect();
        let degrading = self.degrading(outputs);
        let unsteady = timed.iter().find(|&&id| !self.law(id).has_steady_state()).or(degrading.as_ref());
        match (asked.or(self.model.mission_time), unsteady) {
            _ if timed.is_empty() && degrading.is_none() => Ok(None),
            (Some(hours), _) => Ok(Some(hours)),
            (None, None) => Ok(Some(f64::INFINITY)),
            (None, Some(&id)) => {
                let unrepaired = self.module(id).and_then(|it| it.subsystem().ok()?.system.unrepaired());
                let id = unrepaired.unwrap_or(id);
                let name = quote(self.model.name_of(id));
                let why = match self.law(id) {
                    Law::Evidence(_) => {
                        "has times to failure, which give a reliability and an MTBF only for a mission"
                    }
                    _ => "has no steady state",
                };
                let cause = format!("{name} {why}; give the model a mission time, or ask for a time");
                Err(self.model.diagnostic(id, cause).into())
            }
        }
    }

    /// `state` says whether to fix a component, and whether as failed. `hours` matters only where a capacity degrades.
    pub(crate) fn structure(
        &self,
        outputs: &[ElementId],
        hours: Option<f64>,
        state: impl Fn(ElementId) -> Result<Option<bool>>,
        cancel: &Cancel,
    ) -> Result<Arc<Structure>> {
        let with_house_events = |id| match self.model.element(id).definition {
            Definition::HouseEvent(state) => Ok(Some(state)),
            _ => state(id),
        };
        self.structure_with(outputs, hours, with_house_events, cancel)
    }

    /// The same, where `state` speaks for the house events too.
    pub(crate) fn structure_with(
        &self,
        outputs: &[ElementId],
        hours: Option<f64>,
        state: impl Fn(ElementId) -> Result<Option<bool>>,
        cancel: &Cancel,
    ) -> Result<Arc<Structure>> {
        let mut key = Specialisation { outputs: outputs.to_vec(), fixed: Vec::new(), hours: None };
        let mut demands = Vec::new();
        for id in self.inputs(outputs) {
            let state = match self.model.element(id).definition {
                Definition::HouseEvent(_) | Definition::Component(_) => state(id)?,
                _ if self.module(id).is_some() => state(id)?,
                Definition::Gate(Gate {
                    logic: Logic::Capacity(Flow::Unit { degradation: Some(_), .. }),
                    ..
                }) => {
                    key.hours = hours;
                    continue;
                }
                Definition::Gate(_) | Definition::Item(_) => {
                    demands.push(id);
                    continue;
                }
            };
            key.fixed.extend(state.map(|failed| (id, failed)));
        }
        if let Some((_, structure)) = self.structures.lock().iter().find(|(other, _)| *other == key) {
            return Ok(structure.clone());
        }
        let fixed = |id| {
            key.fixed
                .binary_search_by_key(&ElementId(id), |entry| entry.0)
                .ok()
                .map(|found| key.fixed[found].1)
        };
        let lowered = (!demands.is_empty()).then(|| {
            Circuit::compile(&self.model, &self.modules.stand_ins, &demands, hours.unwrap_or(0.0), cancel)
        });
        let lowered = lowered.transpose()?;
        let whole = lowered.as_ref().unwrap_or(&self.circuit);
        let roots: Vec<Literal> = outputs.iter().map(|output| whole.outputs[output.index()]).collect();
        let structure = Arc::new(Structure::new(whole.specialise(&roots, fixed, cancel)?));
        let mut kept = self.structures.lock();
        kept.push_front((key, structure.clone()));
        kept.truncate(KEPT);
        Ok(structure)
    }
}

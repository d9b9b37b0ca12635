//! A model with its circuit, and the problems that are posed on it.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::circuit::{Circuit, Literal};
use crate::model::{Definition, ElementId, Law, Model};
use crate::text::quote;
use crate::{Cancel, Error, Probability, Result};

/// The most outputs in one question. Their results then fit gRPC's default message size.
pub const MAX_OUTPUTS: usize = 5_000;
/// Specialised circuits kept for each model.
const KEPT: usize = 4;

/// What is asked of a model.
#[derive(Clone, Debug, Default)]
pub struct Question {
    /// Any named elements. None means the model's own outputs.
    pub outputs: Vec<String>,
    /// Infinite for the steady state. None means the model's mission time.
    pub hours: Option<f64>,
}

/// A question reduced to what a method needs. No input of the circuit is certain.
pub struct Problem {
    pub outputs: Vec<ElementId>,
    /// None when no component that matters depends on time.
    pub hours: Option<f64>,
    pub(crate) circuit: Arc<Circuit>,
    /// By node. Only the inputs' entries mean anything.
    pub(crate) probabilities: Vec<Probability>,
}

#[derive(Debug, PartialEq)]
struct Specialisation {
    outputs: Vec<ElementId>,
    /// The inputs that are certain, in order, and whether each has failed.
    certain: Vec<(ElementId, bool)>,
}

#[derive(Debug)]
pub struct CompiledModel {
    model: Model,
    circuit: Circuit,
    /// The newest first.
    specialised: Mutex<VecDeque<(Specialisation, Arc<Circuit>)>>,
}

impl CompiledModel {
    pub fn new(model: Model, cancel: &Cancel) -> Result<Self> {
        Ok(Self { circuit: Circuit::compile(&model, cancel)?, model, specialised: Mutex::default() })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// For each of the model's outputs, whether its form shows that no failure ever repairs it.
    pub fn coherent_outputs(&self) -> Vec<bool> {
        let coherent = self.circuit.coherent_outputs();
        self.model.outputs().iter().map(|output| coherent[output.index()]).collect()
    }

    pub fn pose(&self, question: &Question, cancel: &Cancel) -> Result<Problem> {
        let outputs = self.outputs(&question.outputs)?;
        let roots: Vec<Literal> = outputs.iter().map(|output| self.circuit.outputs[output.index()]).collect();
        let uses = self.circuit.uses(&roots);
        let inputs: Vec<ElementId> =
            self.circuit.inputs().filter(|&(node, _)| uses[node] > 0).map(|(_, element)| element).collect();
        let hours = self.hours(&inputs, question.hours)?;

        let probability = |id| match &self.model.element(id).definition {
            Definition::Component(law) => law.at(hours.unwrap_or(0.0)),
            definition => Probability::certain(*definition == Definition::HouseEvent(true)),
        };
        let certain = inputs.iter().filter_map(|&id| Some((id, probability(id).as_certain()?))).collect();
        let circuit =
            self.specialise(Specialisation { outputs: outputs.clone(), certain }, &roots, cancel)?;
        let mut probabilities = vec![Probability::WORKING; circuit.len()];
        for (node, element) in circuit.inputs() {
            probabilities[node] = probability(element);
        }
        Ok(Problem { outputs, hours, circuit, probabilities })
    }

    fn outputs(&self, names: &[String]) -> Result<Vec<ElementId>> {
        let count = if names.is_empty() { self.model.outputs().len() } else { names.len() };
        if count > MAX_OUTPUTS {
            return Err(Error::OverBudget(format!(
                "{count} outputs are too many for one call; name at most {MAX_OUTPUTS} of them"
            )));
        }
        if names.is_empty() {
            return Ok(self.model.outputs().to_vec());
        }
        names.iter().map(|name| self.model.find(name)).collect()
    }

    /// The time asked for, else the mission time, else the steady state if there is one.
    fn hours(&self, inputs: &[ElementId], asked: Option<f64>) -> Result<Option<f64>> {
        if let Some(hours) = asked.filter(|hours| hours.is_nan() || *hours < 0.0) {
            return Err(Error::InvalidRequest(format!("the time must be zero or more hours, not {hours}")));
        }
        let first = |test: fn(&Law) -> bool| {
            inputs.iter().find(
                |&&id| matches!(&self.model.element(id).definition, Definition::Component(law) if test(law)),
            )
        };
        if first(Law::depends_on_time).is_none() {
            return Ok(None);
        }
        match (asked.or(self.model.mission_time), first(|law| !law.has_steady_state())) {
            (Some(hours), _) => Ok(Some(hours)),
            (None, None) => Ok(Some(f64::INFINITY)),
            (None, Some(&id)) => {
                let name = quote(self.model.name_of(id));
                let cause = format!(
                    "{name} is never repaired, so its state depends on the time; give the model a mission time, \
                     or ask for a time"
                );
                Err(self.model.diagnostic(id, cause).into())
            }
        }
    }

    fn specialise(&self, key: Specialisation, roots: &[Literal], cancel: &Cancel) -> Result<Arc<Circuit>> {
        if let Some((_, circuit)) = self.specialised.lock().iter().find(|(other, _)| *other == key) {
            return Ok(circuit.clone());
        }
        let fixed = |id| {
            key.certain.binary_search_by_key(&id, |entry| entry.0).ok().map(|found| key.certain[found].1)
        };
        let circuit = Arc::new(self.circuit.specialise(roots, fixed, cancel)?);
        let mut kept = self.specialised.lock();
        kept.push_front((key, circuit.clone()));
        kept.truncate(KEPT);
        Ok(circuit)
    }
}

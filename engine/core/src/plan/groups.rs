//! Groups of components that interact, as modules of the plan. Each is solved when it is first asked for.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::{CompiledModel, Problem};
use crate::base::text::quote;
use crate::base::{Cancel, Error, Probability, Result};
use crate::circuit::{Reading, StandIns};
use crate::dynamic::chain::{Limit, Options};
use crate::dynamic::{Groups, Signal, Subsystem, System};
use crate::model::{ElementId, GroupLaw, GroupTraits, Law, Model, SolvedGroup};

/// A group with more signals has too many patterns. What reads it is then solved whole, with all that is under that.
const MAX_SIGNALS: usize = 8;
/// In the name of a signal.
const NAMED: usize = 3;

/// Some signals, with everything that bears on them.
pub(crate) struct Module {
    model: Arc<Model>,
    groups: Arc<Groups>,
    signals: Vec<Signal>,
    /// That of its only signal, or those of the choices.
    pub(crate) variables: Vec<ElementId>,
    subsystem: OnceLock<Result<Arc<Subsystem>>>,
}

impl Module {
    pub(crate) fn subsystem(&self) -> Result<&Arc<Subsystem>> {
        let solved = self.subsystem.get_or_init(|| {
            let system = Arc::new(System::new(&self.model, &self.groups, &self.signals)?);
            Ok(Arc::new(Subsystem::new(system, &self.model, Options::reduced(Limit::USUAL))))
        });
        solved.as_ref().map_err(Clone::clone)
    }

    pub(crate) fn has_one_signal(&self) -> bool {
        self.signals.len() == 1
    }

    pub(crate) fn name(&self) -> String {
        self.model.subject(self.variables[0])
    }

    /// Of its variables, from the probabilities of its patterns.
    pub(crate) fn probabilities(patterns: &[f64]) -> Vec<Probability> {
        let mut rest = patterns[0];
        let choice = |&own: &f64| {
            let (working, all) = (rest, rest + own);
            rest = all;
            if all > 0.0 {
                Probability { failed: own / all, working: working / all }
            } else {
                Probability::WORKING
            }
        };
        let mut choices: Vec<_> = patterns[1..].iter().rev().map(choice).collect();
        choices.reverse();
        choices
    }
}

struct Variable {
    module: Arc<Module>,
    place: usize,
}

impl Variable {
    fn probability(&self, hours: f64) -> Result<Probability> {
        Ok(Module::probabilities(&self.module.subsystem()?.at(hours, &Cancel::default())?.patterns)
            [self.place])
    }
}

impl SolvedGroup for Variable {
    fn at(&self, hours: f64) -> std::result::Result<Probability, String> {
        self.probability(hours).map_err(|it| it.to_string())
    }

    fn frequency(&self, hours: f64) -> f64 {
        self.module
            .subsystem()
            .and_then(|it| it.at(hours, &Cancel::default()))
            .map_or(f64::NAN, |it| it.frequency())
    }

    fn traits(&self) -> GroupTraits {
        // What has no history is refused when its value is asked for, with the reason.
        self.module
            .subsystem()
            .map_or(GroupTraits { has_steady_state: true, ..GroupTraits::default() }, |it| it.traits)
    }
}

/// Empty for a static model.
pub(super) struct Modules {
    groups: Arc<Groups>,
    pub(super) stand_ins: StandIns,
    variables: BTreeMap<ElementId, (Law, Arc<Variable>)>,
}

fn name(model: &Model, elements: &[ElementId], word: &str) -> String {
    let names = elements.iter().take(NAMED).map(|&it| Some(model.name_of(it)).filter(|it| !it.is_empty()));
    let more = (elements.len() > NAMED).then(|| format!("{} more", elements.len() - NAMED));
    names.map(|it| it.unwrap_or("an inner gate").to_owned()).chain(more).collect::<Vec<_>>().join(word)
}

impl Modules {
    /// The model gets a stand-in for each variable that is none of its elements.
    pub(super) fn new(mut model: Model) -> (Arc<Model>, Self) {
        let (groups, mut stand_ins) = (Arc::new(Groups::new(&model)), StandIns::default());
        let (mut modules, mut readings) =
            (Vec::<(Vec<Signal>, Vec<ElementId>)>::new(), Vec::<Vec<Reading>>::new());
        for group in &groups.all {
            let (signals, count) = (&group.signals, group.signals.len());
            readings.push(match &signals[..] {
                [Signal { elements, .. }] if elements.len() == 1 => vec![Reading::Variable(elements[0])],
                [Signal { elements, needs_all }] => {
                    let name = name(&model, elements, if *needs_all { " and " } else { " or " });
                    modules.push((signals.clone(), vec![model.add_stand_in(&name, elements[0])]));
                    vec![Reading::Variable(modules[modules.len() - 1].1[0])]
                }
                [_, _, ..]
                    if count <= MAX_SIGNALS
                        && System::new(&model, &groups, signals)
                            .is_ok_and(|it| it.why_not_markov(&model).is_none()) =>
                {
                    let elements: Vec<_> = signals.iter().flat_map(|it| it.elements.clone()).collect();
                    let name = name(&model, &elements, " and ");
                    let choices: Vec<_> =
                        (1..1 << count).map(|_| model.add_stand_in(&name, elements[0])).collect();
                    let first = choices[0];
                    modules.push((signals.clone(), choices));
                    (0..count).map(|place| Reading::Signal { first, count, place }).collect()
                }
                _ => Vec::new(),
            });
        }
        let mut is_whole = Vec::new();
        for (id, element) in model.elements().filter(|_| !groups.all.is_empty()) {
            let is_unread = |it: &ElementId| groups.of(*it).is_some_and(|group| readings[group].is_empty());
            let arguments = element.definition.arguments();
            is_whole.push(
                groups.of(id).is_none() && arguments.iter().any(|it| is_whole[it.index()] || is_unread(it)),
            );
            stand_ins.is_variable.push(is_whole[id.index()] || groups.of(id).is_some());
            modules.extend(stand_ins.is_variable[id.index()].then(|| (vec![Signal::of(id)], vec![id])));
        }
        for (&(gate, argument), &place) in &groups.readings {
            let reading = groups.of(argument).and_then(|group| readings[group].get(place));
            stand_ins.readings.extend(reading.map(|&it| ((gate, argument), it)));
        }
        let (model, mut variables) = (Arc::new(model), BTreeMap::new());
        for (signals, own) in modules {
            let (model, groups, subsystem) = (model.clone(), groups.clone(), OnceLock::new());
            let module = Arc::new(Module { model, groups, signals, variables: own, subsystem });
            for (place, &id) in module.variables.iter().enumerate() {
                let variable = Arc::new(Variable { module: module.clone(), place });
                variables.insert(id, (Law::Group(GroupLaw(variable.clone())), variable));
            }
        }
        (model, Self { groups, stand_ins, variables })
    }

    pub(super) fn law(&self, id: ElementId) -> Option<&Law> {
        self.variables.get(&id).map(|it| &it.0)
    }

    pub(super) fn probability(&self, id: ElementId, hours: f64) -> Option<Result<Probability>> {
        let variable = &self.variables.get(&id)?.1;
        Some(variable.probability(hours).map_err(|error| match error {
            Error::OverBudget(cause) => Error::OverBudget(format!(
                "this needs an exact value of {}, which can only be simulated, as {cause}; use estimate or ram",
                variable.module.name()
            )),
            error => error,
        }))
    }
}

/// A module of some outputs, at one time.
#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) module: Arc<Module>,
    /// Why it has to be simulated, if it has.
    pub(crate) unsolved: Option<String>,
}

impl CompiledModel {
    pub(crate) fn groups(&self) -> &Groups {
        &self.modules.groups
    }

    /// The one whose variable this is.
    pub(crate) fn module(&self, id: ElementId) -> Option<&Arc<Module>> {
        self.modules.variables.get(&id).map(|it| &it.1.module)
    }

    /// Whether it is a variable that means nothing by itself.
    pub(crate) fn is_choice(&self, id: ElementId) -> bool {
        self.module(id).is_some_and(|it| !it.has_one_signal())
    }

    /// An element with all that is under it, however that would be cut otherwise.
    pub(crate) fn whole(&self, id: ElementId) -> Arc<Module> {
        self.module(id).cloned().unwrap_or_else(|| {
            let (model, groups) = (self.shared_model(), self.modules.groups.clone());
            Arc::new(Module {
                model,
                groups,
                signals: vec![Signal::of(id)],
                variables: vec![id],
                subsystem: OnceLock::new(),
            })
        })
    }

    pub(crate) fn modules(&self, outputs: &[ElementId]) -> Vec<Arc<Module>> {
        if self.modules.variables.is_empty() {
            return Vec::new();
        }
        let mut modules: Vec<_> = self.inputs(outputs).filter_map(|id| self.module(id).cloned()).collect();
        modules.dedup_by(|a, b| Arc::ptr_eq(a, b));
        modules
    }

    /// Solves the modules under `outputs` for this time, so that their laws have nothing long left to do.
    pub(crate) fn solve_groups(
        &self,
        outputs: &[ElementId],
        hours: Option<f64>,
        cancel: &Cancel,
    ) -> Result<Vec<Part>> {
        let part = |module: Arc<Module>| match module.subsystem()?.at(hours.unwrap_or(0.0), cancel) {
            Err(Error::OverBudget(cause)) => Ok(Part { module, unsolved: Some(cause) }),
            solved => solved.map(|_| Part { module, unsolved: None }),
        };
        self.modules(outputs).into_iter().map(part).collect()
    }

    /// Refuses `what` unless the components under `output` fail and are repaired independently of each other.
    pub(crate) fn require_independence(&self, output: ElementId, what: &str) -> Result<()> {
        for module in self.modules(&[output]) {
            if let [first, second, ..] = module.subsystem()?.system.components[..] {
                let [first, second] = [first, second].map(|it| quote(self.model().name_of(it)));
                return Err(Error::Inapplicable(format!(
                    "{what} assume independent components, but {first} and {second} are in a group that standby, a \
                     crew, spares or an order of failures ties together; use ram, estimate or importance"
                )));
            }
        }
        Ok(())
    }
}

impl Problem {
    /// The parts that have no exact value. Their variables have probabilities that mean nothing.
    pub(crate) fn simulated(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|it| it.unsolved.is_some())
    }
}

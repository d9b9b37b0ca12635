//! Live availability: a model's outputs, given what is known of its components now.
//!
//! A component of which nothing is known is nominal: it has the probability that an estimate would use.

mod conditions;
mod forecast;
mod sampled;
mod single_points;
mod status;
mod taped;

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;

pub use conditions::{Condition, Conditions};
pub use forecast::{Forecast, Outage};
pub use status::Status;
pub use taped::Scratch;

use crate::compiled::Structure;
use crate::exact::{Goal, Solution};
use crate::model::ElementId;
use crate::{Budget, Cancel, CompiledModel, Estimate, Nodes, Pool, Probability, Result};
use conditions::Overrides;
use single_points::Wiring;

/// Sampled readings share one seed, so that their ratio is steadier than either.
pub const SEED: u64 = 1;
/// The length of each list of priorities.
const LISTED: usize = 10;
/// A model may use hundreds of switches, and be solvable only with them fixed. This much shows whether it does.
const NODES_WITH_SWITCHES: usize = 1 << 21;

/// A component, and the output's unavailability if it were restored, or lost.
#[derive(Clone, Copy, Debug)]
pub struct Priority {
    pub component: ElementId,
    pub unavailability: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Priorities {
    pub restore: Vec<Priority>,
    pub protect: Vec<Priority>,
}

/// One output in one state.
#[derive(Clone, Debug)]
pub struct Reading {
    pub estimate: Estimate,
    pub trials: u64,
    /// To the nominal unavailability. None unless both are known.
    pub ratio: Option<f64>,
    pub priorities: Option<Priorities>,
    /// The components whose failure alone would now fail the output, and nominally would not.
    pub single_points: Option<Vec<ElementId>>,
}

/// What stays the same from one state of a model to the next.
pub struct Monitor {
    pub outputs: Vec<ElementId>,
    /// The time of the nominal laws.
    pub hours: Option<f64>,
    pub nominal: Vec<Estimate>,
    /// Every component and house event under the outputs is a variable of it.
    free: Arc<Structure>,
    /// By variable.
    probabilities: Vec<Probability>,
    approach: Approach,
    wiring: Wiring,
    /// By output, in order.
    nominal_single_points: Option<Vec<Vec<usize>>>,
    /// For the cause that fails a member of a common-cause group alone, that member.
    owners: HashMap<ElementId, ElementId>,
}

enum Approach {
    /// One tape serves every state.
    Tape(Arc<Solution>),
    /// Solved anew for each set of switches that are off their nominal state.
    Switched,
    Sampled,
}

/// The means of working on a model.
#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub compiled: &'a CompiledModel,
    pub pool: &'a Pool,
    pub nodes: Nodes,
    pub cancel: &'a Cancel,
}

impl Bench<'_> {
    fn budget(&self) -> Budget {
        self.pool.budget(self.nodes, self.cancel).quick()
    }

    fn solve(&self, structure: &Structure, budget: &Budget) -> Result<Option<Arc<Solution>>> {
        let solution = structure.solve(Goal::Parts, budget).ok().filter(|it| it.rest.is_none());
        self.cancel.check().map(|()| solution)
    }
}

impl Monitor {
    /// Solves the model, or failing that samples its nominal state.
    pub fn new(bench: Bench<'_>) -> Result<Self> {
        let compiled = bench.compiled;
        let outputs = compiled.outputs(&[])?;
        let hours = compiled.hours(&outputs, None)?;
        let free = compiled.structure_with(&outputs, hours, |_| Ok(None), bench.cancel)?;
        let probabilities =
            free.components.iter().map(|&id| compiled.nominal(id, hours)).collect::<Result<Vec<_>>>()?;
        let has_switches = probabilities.iter().any(|it| it.as_certain().is_some());
        let wiring = Wiring::new(&free.circuit);
        let mut monitor = Self {
            nominal_single_points: wiring.single_points(&free.circuit, &probabilities),
            nominal: Vec::new(),
            approach: Approach::Sampled,
            owners: compiled.owners(),
            outputs,
            hours,
            free,
            probabilities,
            wiring,
        };
        let first = if has_switches { bench.budget().at_most(NODES_WITH_SWITCHES) } else { bench.budget() };
        if let Some(solution) = bench.solve(&monitor.free, &first)? {
            monitor.approach = Approach::Tape(solution);
        } else if has_switches
            && bench.solve(&*monitor.switched(bench, &Overrides::new())?, &bench.budget())?.is_some()
        {
            monitor.approach = Approach::Switched;
        }
        monitor.nominal =
            monitor.estimates(bench, &mut Scratch::default(), &Overrides::new(), sampled::PATIENCE)?;
        Ok(monitor)
    }

    /// About the nanoseconds that a reading takes. None if it may take seconds.
    pub fn work(&self) -> Option<usize> {
        let Approach::Tape(solution) = &self.approach else { return None };
        let ranked = taped::most_ranked(solution).min(self.outputs.len());
        Some(solution.tape.slots() * (2 + 4 * ranked) + self.wiring.work() + 500 * self.outputs.len())
    }

    /// `now` is in hours, on the clock of the conditions. `interim` is told of a sampled estimate as it tightens.
    pub fn read(
        &self,
        bench: Bench<'_>,
        scratch: &mut Scratch,
        conditions: &Conditions,
        now: f64,
        mut interim: impl FnMut(Vec<Reading>),
    ) -> Result<Vec<Reading>> {
        let overrides = bench.compiled.overrides(conditions, now)?;
        let single_points = self.single_points(bench.compiled, &overrides);
        let readings = |estimates: Vec<(Estimate, u64)>| -> Vec<Reading> {
            let reading = |(output, (estimate, trials)): (usize, (Estimate, u64))| Reading {
                ratio: if overrides.is_empty() {
                    Some(1.0)
                } else {
                    status::ratio(&estimate, &self.nominal[output])
                },
                single_points: single_points.as_ref().map(|it| it[output].clone()),
                priorities: None,
                estimate,
                trials,
            };
            estimates.into_iter().enumerate().map(reading).collect()
        };
        let mut all;
        if let Some((structure, solution)) = self.solution(bench, &overrides)? {
            let pass = taped::Pass::new(self, bench, &structure, &solution, scratch, &overrides)?;
            all = readings(pass.estimates().into_iter().map(|it| (it, 0)).collect());
            pass.rank(&mut all)?;
        } else {
            let sampler = sampled::Sampler { monitor: self, bench, overrides: &overrides };
            all = readings(sampler.estimates(sampled::PATIENCE, |it| interim(readings(it)))?);
            interim(all.clone());
            sampler.rank(&mut all)?;
        }
        Ok(all)
    }

    fn estimates(
        &self,
        bench: Bench<'_>,
        scratch: &mut Scratch,
        overrides: &Overrides,
        patience: Duration,
    ) -> Result<Vec<Estimate>> {
        Ok(match self.solution(bench, overrides)? {
            Some((structure, solution)) => {
                taped::Pass::new(self, bench, &structure, &solution, scratch, overrides)?.estimates()
            }
            None => sampled::Sampler { monitor: self, bench, overrides }
                .estimates(patience, drop)?
                .into_iter()
                .map(|it| it.0)
                .collect(),
        })
    }

    fn solution(
        &self,
        bench: Bench<'_>,
        overrides: &Overrides,
    ) -> Result<Option<(Arc<Structure>, Arc<Solution>)>> {
        Ok(match &self.approach {
            Approach::Tape(solution) => Some((self.free.clone(), solution.clone())),
            Approach::Switched => {
                let structure = self.switched(bench, overrides)?;
                bench.solve(&structure, &bench.budget())?.map(|solution| (structure, solution))
            }
            Approach::Sampled => None,
        })
    }

    /// With the switches fixed, apart from those that have been set.
    fn switched(&self, bench: Bench<'_>, overrides: &Overrides) -> Result<Arc<Structure>> {
        let state = |id| Ok(self.usual(id).as_certain().filter(|_| !overrides.contains_key(&id)));
        bench.compiled.structure_with(&self.outputs, self.hours, state, bench.cancel)
    }

    /// An input that the logic has folded away counts as working.
    fn usual(&self, id: ElementId) -> Probability {
        self.free
            .components
            .binary_search(&id)
            .map_or(Probability::WORKING, |variable| self.probabilities[variable])
    }

    /// By variable of `structure`.
    fn probabilities(&self, structure: &Structure, overrides: &Overrides) -> Vec<Probability> {
        let mut all = match std::ptr::eq(structure, &*self.free) {
            true => self.probabilities.clone(),
            false => structure.components.iter().map(|&id| self.usual(id)).collect(),
        };
        for (id, &probability) in overrides {
            structure
                .components
                .binary_search(id)
                .into_iter()
                .for_each(|variable| all[variable] = probability);
        }
        all
    }

    /// The name under which an operator knows a variable.
    fn owner(&self, id: ElementId) -> ElementId {
        *self.owners.get(&id).unwrap_or(&id)
    }

    /// The variables that are worse than nominal.
    fn impaired<'a>(&'a self, overrides: &'a Overrides) -> impl Iterator<Item = ElementId> + 'a {
        let is_worse = |(id, it): &(&ElementId, &Probability)| it.failed > self.usual(**id).failed;
        overrides
            .iter()
            .filter(is_worse)
            .map(|it| *it.0)
            .filter(|id| self.free.components.binary_search(id).is_ok())
    }

    fn single_points(&self, compiled: &CompiledModel, overrides: &Overrides) -> Option<Vec<Vec<ElementId>>> {
        let usual = self.nominal_single_points.as_ref()?;
        let all =
            self.wiring.single_points(&self.free.circuit, &self.probabilities(&self.free, overrides))?;
        let new = |(now, usual): (Vec<usize>, &Vec<usize>)| {
            let ids = now
                .into_iter()
                .filter(|it| usual.binary_search(it).is_err())
                .map(|it| self.free.components[it]);
            ids.filter(|&id| !compiled.is_house_event(id)).map(|id| self.owner(id)).collect()
        };
        Some(all.into_iter().zip(usual).map(new).collect())
    }
}

/// The outputs that are furthest above their nominal risk come first.
fn most_pressing(readings: &[Reading], count: usize) -> Vec<usize> {
    let key =
        |output: usize| (readings[output].ratio.unwrap_or(1.0), readings[output].estimate.probability.failed);
    let mut order: Vec<usize> = (0..readings.len()).collect();
    order.sort_by(|&a, &b| key(b).0.total_cmp(&key(a).0).then(key(b).1.total_cmp(&key(a).1)));
    order.truncate(count);
    order
}

//! Exact figures of an output, from the tape of its static logic and a chain for each of its groups.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::time::{self, MAX_INSTANTS, integrate};
use crate::base::{Budget, Error, Probability, Result};
use crate::circuit::Literal;
use crate::dynamic::Subsystem;
use crate::dynamic::chain::Measure;
use crate::exact::{Solution, explain};
use crate::model::{ElementId, Law, Time};
use crate::plan::{CompiledModel, Module, Plan, Structure};

/// Slots that one integral may evaluate, for each node of the budget, and what a law and a chain count as.
const SLOTS_PER_NODE: usize = 128;
const SLOTS: [usize; 2] = [32, 1000];

/// A chain with the variables of the tape that it gives.
pub(super) struct Group {
    pub(super) subsystem: Arc<Subsystem>,
    variables: Vec<Option<usize>>,
}

/// What is integrated over the period.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quantity {
    Downtime,
    /// That the component is down, and that its repair alone would end the outage.
    Charge(ElementId),
    CrewLoad(String),
    EmptyShelf(String),
}

pub(super) struct Composition<'a> {
    compiled: &'a CompiledModel,
    structure: Arc<Structure>,
    solution: Arc<Solution>,
    root: Literal,
    pub(super) groups: Vec<Group>,
    /// The variables that have laws of their own.
    plain: Vec<(usize, &'a Law)>,
    budget: &'a Budget,
}

impl<'a> Composition<'a> {
    /// `solver` gives a module's subsystem. The structure's variables are the modules' and plain components.
    pub(super) fn new(
        compiled: &'a CompiledModel,
        structure: Arc<Structure>,
        modules: &[Arc<Module>],
        solver: impl Fn(&Module) -> Result<Arc<Subsystem>>,
        budget: &'a Budget,
    ) -> Result<Self> {
        let refusal = |halt| explain(halt, budget);
        let solution = Plan::exact_in_parts(&structure, budget).map_err(refusal)?;
        let root = solution.roots().map_err(refusal)?[0];
        let variable = |id: &ElementId| structure.components.binary_search(id).ok();
        let group = |it: &Arc<Module>| {
            Ok(Group { subsystem: solver(it)?, variables: it.variables.iter().map(variable).collect() })
        };
        let groups: Vec<Group> = modules.iter().map(group).collect::<Result<_>>()?;
        let is_plain = |id: &ElementId| {
            !modules.iter().any(|it| it.variables[0] == *id) && compiled.module(*id).is_none()
        };
        let plain = structure.components.iter().enumerate().filter(|it| is_plain(it.1));
        let plain = plain.map(|(variable, &id)| (variable, compiled.law(id))).collect();
        Ok(Self { compiled, structure, solution, root, groups, plain, budget })
    }

    /// Whether slopes show what is critical: no repair fails the output, and each variable is one thing that fails.
    pub(super) fn has_slopes(&self) -> bool {
        self.structure.circuit.coherent_outputs()[0] && self.groups.iter().all(|it| it.variables.len() == 1)
    }

    /// Whether an outage never ends.
    pub(super) fn is_permanent(&self) -> bool {
        self.has_slopes()
            && self.plain.iter().all(|it| it.1.is_lifetime())
            && self.groups.iter().all(|it| it.subsystem.traits.is_lifetime)
    }

    /// Of one time, in slots of a tape.
    pub(super) fn work(&self) -> usize {
        self.solution.tape.slots()
            + SLOTS[0] * self.plain.iter().map(|it| it.1.terms()).sum::<usize>()
            + SLOTS[1] * self.groups.len()
    }

    fn probabilities(&self, time: Time) -> Result<Vec<Probability>> {
        self.budget.meter().heed().map_err(|halt| explain(halt, self.budget))?;
        let mut all = vec![Probability::WORKING; self.structure.components.len()];
        for &(variable, law) in &self.plain {
            let id = self.structure.components[variable];
            all[variable] = law.at_time(time).or_else(|_| self.compiled.probability(id, Some(time.hours)))?;
        }
        for group in &self.groups {
            let own = Module::probabilities(&group.subsystem.at(time.hours, &self.budget.cancel)?.patterns);
            group
                .variables
                .iter()
                .zip(own)
                .filter_map(|it| Some(((*it.0)?, it.1)))
                .for_each(|it| all[it.0] = it.1);
        }
        Ok(all)
    }

    /// With the slopes by variable, if those are wanted.
    fn evaluate(
        &self,
        probabilities: &[Probability],
        with_slopes: bool,
    ) -> Result<(Probability, Vec<[f64; 1]>)> {
        let (tape, refusal) = (&self.solution.tape, |halt| explain(halt, self.budget));
        let values = tape.evaluate(probabilities).map_err(refusal)?;
        let slopes = with_slopes.then(|| tape.backward(&values, self.root)).transpose().map_err(refusal)?;
        Ok((values.get(self.root, 0), slopes.unwrap_or_default()))
    }

    pub(super) fn at(&self, time: Time) -> Result<Probability> {
        Ok(self.evaluate(&self.probabilities(time)?, false)?.0)
    }

    /// Outages per hour in the long run. None unless it [has slopes](Self::has_slopes) and every law has a rate.
    pub(super) fn steady_frequency(&self) -> Result<Option<f64>> {
        if !self.has_slopes() || !self.plain.iter().all(|it| it.1.has_frequency()) {
            return Ok(None);
        }
        let time = Time::from(f64::INFINITY);
        let slopes = self.evaluate(&self.probabilities(time)?, true)?.1;
        let mut sum = self
            .plain
            .iter()
            .fold(0.0, |sum, &(variable, law)| sum + slopes[variable][0].max(0.0) * law.frequency(time));
        for group in &self.groups {
            let slope = group.variables[0].map_or(0.0, |it| slopes[it][0].max(0.0));
            sum += slope * group.subsystem.at(time.hours, &self.budget.cancel)?.frequency();
        }
        Ok(Some(sum))
    }

    /// Whether every group can say which of its units are critical.
    pub(super) fn has_charges(&self, hours: f64) -> Result<bool> {
        let mut all = self.has_slopes();
        for group in &self.groups {
            all &= group.subsystem.chain(hours, &self.budget.cancel)?.classes.is_some();
        }
        Ok(all)
    }

    /// Gives `take` each quantity at one time. They come in the same order at every time.
    fn quantities(
        &self,
        time: Time,
        with_charges: bool,
        mut take: impl FnMut(&dyn Fn() -> Quantity, f64),
    ) -> Result<()> {
        let probabilities = self.probabilities(time)?;
        let (total, slopes) = self.evaluate(&probabilities, with_charges)?;
        take(&|| Quantity::Downtime, total.failed);
        for &(variable, _) in self.plain.iter().filter(|_| with_charges) {
            let charge = slopes[variable][0].max(0.0) * probabilities[variable].failed;
            take(&|| Quantity::Charge(self.structure.components[variable]), charge);
        }
        for Group { subsystem, variables } in &self.groups {
            let (means, system) = (subsystem.at(time.hours, &self.budget.cancel)?, &subsystem.system);
            let slope = variables[0].filter(|_| with_charges).map(|it| slopes[it][0].max(0.0));
            for (measure, mean) in means.all() {
                match (measure, slope.zip(means.chain.classes.as_ref())) {
                    (Measure::Critical(class, [1, 0]), Some((slope, classes))) => {
                        let members = || classes.iter().zip(&system.components).filter(|it| *it.0 == class);
                        let each = slope * mean / members().count() as f64;
                        members().for_each(|(_, &id)| take(&|| Quantity::Charge(id), each));
                    }
                    (Measure::Busy(crew), _) => {
                        let crew = &system.crews[crew];
                        take(&|| Quantity::CrewLoad(crew.name.clone()), mean / f64::from(crew.size));
                    }
                    (Measure::Empty(shelf), _) => {
                        take(&|| Quantity::EmptyShelf(system.shelves[shelf].name.clone()), mean)
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// The times up to `hours` between which every law is smooth.
    pub(super) fn edges(&self, hours: f64) -> Result<Vec<f64>> {
        let instants = time::instants(
            self.plain.iter().map(|it| (it.1, 0.0)),
            [0.0, hours],
            MAX_INSTANTS,
            &self.budget.cancel,
        )?;
        Ok(time::edges(instants.into_iter().chain([0.0, hours])))
    }

    /// The evaluations that one integral may take.
    pub(super) fn allowance(&self) -> usize {
        self.budget.nodes * SLOTS_PER_NODE / self.work()
    }

    /// The mean of each quantity from 0 to `hours`. One whose integral does not converge is left out.
    pub(super) fn means(&self, hours: f64, with_charges: bool) -> Result<BTreeMap<Quantity, f64>> {
        let (mut keys, mut last) = (Vec::new(), Vec::new());
        self.quantities(hours.into(), with_charges, |key, value| {
            keys.push(key());
            last.push(Some(value));
        })?;
        let (edges, mut left) = (self.edges(hours)?, self.allowance());
        let refusal = || Error::OverBudget("its integral over the period passes the budget".into());
        let mut evaluate = |times: &[Time]| {
            left = left.checked_sub(times.len()).ok_or_else(refusal)?;
            let mut values = Vec::with_capacity(times.len() * keys.len());
            times.iter().try_for_each(|&time| {
                self.quantities(time, with_charges, |_, value| values.push(value / hours))
            })?;
            Ok(values)
        };
        let means = if hours > 0.0 { integrate(&edges, keys.len(), &mut evaluate)? } else { last };
        Ok(keys.into_iter().zip(means).filter_map(|(key, mean)| Some((key, mean?))).collect())
    }
}

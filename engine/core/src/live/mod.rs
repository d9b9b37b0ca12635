//! Live availability: a model's outputs, given what is known of its components now.
//!
//! A component of which nothing is known is nominal: it has the probability that an estimate would use.

mod chances;
mod conditioning;
mod conditions;
mod explanations;
mod failed_sets;
mod forecast;
mod groups;
mod items;
mod owners;
mod priorities;
mod risk;
mod sampled;
mod sampled_priorities;
mod single_points;
mod status;
mod taped;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

pub use conditions::{Condition, Conditions};
pub use forecast::{Forecast, ForecastQuestion, Outage};
pub use priorities::{Priorities, Priority};
pub use risk::{
    Cut, CutQuestion, HOURS_PER_YEAR, Overlap, Profile, Ranked, Risk, RiskMonitor, SequenceShare, Step, Task,
};
pub use status::Status;
pub use taped::Scratch;

use crate::base::{Budget, Cancel, Error, Estimate, Figure, Nodes, Probability, Result};
use crate::exact::Solution;
use crate::model::ElementId;
use crate::plan::{CompiledModel, LastingPlan, Plan, Structure};
use crate::run::Pool;
use conditioning::Conditioning;
use conditions::{Overrides, Probabilities};
use groups::{Groups, Moment};
use owners::Owners;
use single_points::Wiring;

/// Sampled readings share one seed, so that their ratio is steadier than either.
pub const SEED: u64 = 1;
/// Two evaluations that differ by less than this share differ by rounding.
pub const ROUNDING: f64 = 1e-12;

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
    groups: Groups,
    /// The variables whose nominal probabilities are simulated.
    simulated: BTreeMap<ElementId, Figure>,
    plan: LastingPlan,
    wiring: Wiring,
    /// By output, in order.
    nominal_single_points: Option<Vec<Vec<usize>>>,
    owners: Arc<Owners>,
    /// For no failed member, and for the latest sets of them, from the newest.
    unconditioned: Arc<Conditioning>,
    conditionings: Mutex<VecDeque<Arc<Conditioning>>>,
}

/// A state at one time, with what its evidence does to the variables.
#[derive(Clone, Copy)]
struct Case<'a> {
    overrides: &'a Overrides,
    conditioning: &'a Conditioning,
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
}

impl Monitor {
    /// Solves the model, or failing that samples its nominal state.
    pub fn new(bench: Bench<'_>) -> Result<Self> {
        let compiled = bench.compiled;
        let outputs = compiled.model().watched().to_vec();
        if compiled.model().totals().is_empty() {
            compiled.check_outputs(&outputs)?;
        }
        let hours = compiled.hours(&outputs, None)?;
        let free = compiled.structure_with(&outputs, hours, |_| Ok(None), bench.cancel)?;
        Self::over(bench, outputs, hours, free, Arc::new(Owners::new(compiled.model())), true)
    }

    /// In `free`, every input of the outputs is a variable.
    fn over(
        bench: Bench<'_>,
        outputs: Vec<ElementId>,
        hours: Option<f64>,
        free: Arc<Structure>,
        owners: Arc<Owners>,
        has_single_points: bool,
    ) -> Result<Self> {
        let compiled = bench.compiled;
        let groups = Groups::new(compiled, &outputs, hours)?;
        let Overrides { probabilities: of_groups, simulated, .. } = groups.nominal(compiled, bench.cancel)?;
        let nominal =
            |id: &ElementId| of_groups.get(id).map_or_else(|| compiled.nominal(*id, hours), |it| Ok(*it));
        let probabilities = free.components.iter().map(nominal).collect::<Result<Vec<_>>>()?;
        let switched = || {
            let state = |id| {
                Ok(free
                    .components
                    .binary_search(&id)
                    .map_or(Some(false), |it| probabilities[it].as_certain()))
            };
            compiled.structure_with(&outputs, hours, state, bench.cancel)
        };
        let plan = LastingPlan::new(&free, &probabilities, switched, &bench.budget())?;
        let wiring = if has_single_points { Wiring::new(&free.circuit) } else { Wiring::default() };
        let mut monitor = Self {
            nominal_single_points: has_single_points
                .then(|| wiring.single_points(&free.circuit, &probabilities))
                .flatten(),
            nominal: Vec::new(),
            plan,
            owners,
            unconditioned: Arc::default(),
            conditionings: Mutex::default(),
            outputs,
            hours,
            free,
            probabilities,
            groups,
            simulated,
            wiring,
        };
        let nominal = monitor.overrides(bench, &Conditions::new(), Moment::present(0.0))?;
        monitor.nominal = monitor.estimates(bench, &mut Scratch::default(), &nominal, sampled::PATIENCE)?;
        Ok(monitor)
    }

    fn overrides(&self, bench: Bench<'_>, conditions: &Conditions, moment: Moment<'_>) -> Result<Overrides> {
        let mut overrides = Overrides {
            simulated: self.simulated.clone(),
            ..bench.compiled.overrides(conditions, moment.now)?
        };
        self.groups.apply(bench.compiled, conditions, moment, &mut overrides, bench.cancel)?;
        Ok(overrides)
    }

    /// About the nanoseconds that a reading takes. None if it may take seconds, as when the model has first to be
    /// solved for these failed members.
    pub fn work(&self, compiled: &CompiledModel, conditions: &Conditions) -> Option<usize> {
        self.work_of(compiled, &compiled.expanded(conditions), true)
    }

    /// For expanded conditions. Unless `is_ranked`, it is that of the values alone.
    fn work_of(&self, compiled: &CompiledModel, conditions: &Conditions, is_ranked: bool) -> Option<usize> {
        let usual = self.plan.tape()?;
        // A refusal takes no time.
        let Ok(conditioning) = self.conditioning(compiled, &compiled.failed_members(conditions)) else {
            return Some(0);
        };
        let solution = if conditioning.dependent.is_empty() { usual } else { conditioning.solution.get()? };
        let (slots, ranked) = (solution.tape.slots(), taped::max_ranked(solution).min(self.outputs.len()));
        let advice = 4 * ranked * slots
            + taped::variant_work(solution, &conditioning).unwrap_or(0)
            + self.wiring.work();
        let values = 2 * slots + self.groups.work(slots)? + conditioning.work() + 500 * self.outputs.len();
        Some(values + if is_ranked { advice } else { 0 })
    }

    fn reading(
        &self,
        output: usize,
        (estimate, trials): (Estimate, u64),
        overrides: &Overrides,
        conditioning: &Conditioning,
    ) -> Reading {
        let is_nominal = overrides.probabilities.is_empty() && conditioning.groups.is_empty();
        let ratio = if is_nominal { Some(1.0) } else { status::ratio(&estimate, &self.nominal[output]) };
        Reading { estimate, trials, ratio, priorities: None, single_points: None }
    }

    /// Like [`read`](Self::read), with the values alone.
    pub fn glance(
        &self,
        bench: Bench<'_>,
        scratch: &mut Scratch,
        conditions: &Conditions,
        now: f64,
    ) -> Result<Vec<Reading>> {
        let overrides = self.overrides(bench, &bench.compiled.expanded(conditions), Moment::present(now))?;
        let conditioning = self.conditioning(bench.compiled, &overrides.failed)?;
        let estimates =
            self.estimates(bench, scratch, &overrides, sampled::PATIENCE)?.into_iter().enumerate();
        Ok(estimates.map(|(output, it)| self.reading(output, (it, 0), &overrides, &conditioning)).collect())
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
        let conditions = &*bench.compiled.expanded(conditions);
        let overrides = self.overrides(bench, conditions, Moment::present(now))?;
        let conditioning = self.conditioning(bench.compiled, &overrides.failed)?;
        let case = Case { overrides: &overrides, conditioning: &conditioning };
        let single_points = self.single_points(bench.compiled, case);
        let readings = |estimates: Vec<(Estimate, u64)>| -> Vec<Reading> {
            let reading = |(output, it): (usize, (Estimate, u64))| Reading {
                single_points: single_points.as_ref().map(|it| it[output].clone()),
                ..self.reading(output, it, &overrides, &conditioning)
            };
            estimates.into_iter().enumerate().map(reading).collect()
        };
        let mut all;
        if let Some((structure, solution)) = self.solution(bench, case)? {
            let pass = taped::Pass::new(self, bench, &structure, &solution, scratch, case)?;
            all = readings(pass.estimates()?.into_iter().map(|it| (it, 0)).collect());
            pass.rank(
                &mut all,
                self.groups.changes(bench.compiled, conditions, now, &overrides, bench.cancel)?,
            )?;
        } else {
            let sampler = sampled::Sampler { monitor: self, bench, case };
            all = readings(sampler.promptly(|it| interim(readings(it)))?);
            interim(all.clone());
            sampler.rank(&mut all)?;
            for Priorities { restore, protect } in all.iter_mut().filter_map(|it| it.priorities.as_mut()) {
                [restore, protect]
                    .into_iter()
                    .for_each(|list| list.retain(|it| !bench.compiled.model().is_stand_in(it.component)));
            }
        }
        Ok(all)
    }

    /// Each output, with no advice.
    fn estimates(
        &self,
        bench: Bench<'_>,
        scratch: &mut Scratch,
        overrides: &Overrides,
        patience: Duration,
    ) -> Result<Vec<Estimate>> {
        let conditioning = self.conditioning(bench.compiled, &overrides.failed)?;
        let case = Case { overrides, conditioning: &conditioning };
        Ok(match self.solution(bench, case)? {
            Some((structure, solution)) => {
                taped::Pass::new(self, bench, &structure, &solution, scratch, case)?.estimates()?
            }
            None => sampled::Sampler { monitor: self, bench, case }
                .estimates(patience, drop)?
                .into_iter()
                .map(|it| it.0)
                .collect(),
        })
    }

    fn solution(&self, bench: Bench<'_>, case: Case<'_>) -> Result<Option<(Arc<Structure>, Arc<Solution>)>> {
        match (self.tape(bench, case)?, case.overrides.simulated.keys().next()) {
            (None, Some(&id)) => Err(Error::OverBudget(format!(
                "{} has to be simulated, and a live value then needs an exact solution of the logic around it, which passes the budget",
                bench.compiled.model().subject(id)
            ))),
            (found, _) => Ok(found),
        }
    }

    fn tape(&self, bench: Bench<'_>, case: Case<'_>) -> Result<Option<(Arc<Structure>, Arc<Solution>)>> {
        let Case { overrides, conditioning } = case;
        if let Some(solution) = self.plan.tape().filter(|_| conditioning.dependent.is_empty()) {
            return Ok(Some((self.free.clone(), solution.clone())));
        }
        let switched = || self.switched(bench, &conditioning.priors(bench.compiled, overrides));
        let Some(base) = self.plan.solvable(&self.free, switched)? else { return Ok(None) };
        let structure = conditioning.structure(base, bench.cancel)?;
        let solution = Plan::tape(&structure, &bench.budget())?;
        if let (Some(_), Some(solution)) = (self.plan.tape(), &solution) {
            conditioning.solution.get_or_init(|| solution.clone());
        }
        Ok(solution.map(|solution| (structure, solution)))
    }

    /// With the switches fixed, apart from those that have been set.
    fn switched(&self, bench: Bench<'_>, set: &Probabilities) -> Result<Arc<Structure>> {
        let state = |id| Ok(self.usual(id).as_certain().filter(|_| !set.contains_key(&id)));
        bench.compiled.structure_with(&self.outputs, self.hours, state, bench.cancel)
    }

    fn is_variable(&self, id: &ElementId) -> bool {
        self.free.components.binary_search(id).is_ok()
    }

    /// Of any input, under the outputs or not.
    fn nominal_of(&self, compiled: &CompiledModel, id: ElementId) -> Result<Probability> {
        compiled.nominal(id, self.hours.or(compiled.model().mission_time).or(Some(f64::INFINITY)))
    }

    /// An input that the logic has folded away counts as working.
    fn usual(&self, id: ElementId) -> Probability {
        self.free
            .components
            .binary_search(&id)
            .map_or(Probability::WORKING, |variable| self.probabilities[variable])
    }

    /// By variable of `structure`.
    fn probabilities(&self, structure: &Structure, set: &Probabilities) -> Vec<Probability> {
        let mut all = match std::ptr::eq(structure, &*self.free) {
            true => self.probabilities.clone(),
            false => structure.components.iter().map(|&id| self.usual(id)).collect(),
        };
        for (id, &probability) in set {
            structure
                .components
                .binary_search(id)
                .into_iter()
                .for_each(|variable| all[variable] = probability);
        }
        all
    }
}

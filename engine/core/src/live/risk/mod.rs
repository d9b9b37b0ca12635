//! A plant's totals, in any configuration.
//!
//! Each response to an initiator is a [`Part`] with a plan of its own. A change is worked out only in the parts that
//! read what it changes.

mod cuts;
mod importance;
mod part;
mod ranking;
mod schedule;

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

pub use cuts::{Cut, CutQuestion};
pub use ranking::{Ranked, SequenceShare};
pub use schedule::{Overlap, Profile, Step, Task};

use super::{Bench, Conditions, Monitor, Owners, Scratch};
use crate::base::{Error, Estimate, EstimateKind, Figure, Method, Result};
use crate::model::{ElementId, Response};
use crate::plan::{CompiledModel, Plan};
use part::Part;

pub const HOURS_PER_YEAR: f64 = 8760.0;
/// With fewer slots to evaluate, another thread is not worth its start.
const MIN_SPREAD_SLOTS: usize = 200_000;

/// One total in one configuration. Frequencies are per year.
#[derive(Clone, Debug)]
pub struct Risk {
    pub frequency: Figure,
    pub method: Method,
    /// From the largest share: each initiator, its own frequency, and what it adds.
    pub initiators: Vec<(ElementId, f64, f64)>,
}

/// What stays the same from one configuration of a plant to the next.
pub struct RiskMonitor {
    /// The time of the nominal laws.
    pub hours: Option<f64>,
    /// By total.
    pub nominal: Vec<Risk>,
    parts: Vec<Part>,
    /// By total, the place of each outcome's part and its place among that part's outputs.
    terms: Vec<Vec<[usize; 2]>>,
    idle: Mutex<Vec<Scratch>>,
}

/// A configuration at one time.
struct Configuration<'a> {
    bench: Bench<'a>,
    /// As they were given, and for components and house events alone.
    conditions: &'a Conditions,
    expanded: Conditions,
    now: f64,
}

impl<'a> Configuration<'a> {
    fn new(bench: Bench<'a>, conditions: &'a Conditions, now: f64) -> Self {
        Self { bench, conditions, expanded: bench.compiled.expanded(conditions).into_owned(), now }
    }

    fn frequency(&self, part: &Part) -> f64 {
        self.bench.compiled.frequency(part.response.initiator, self.conditions)
    }
}

impl RiskMonitor {
    /// Solves every event tree. `hours` is as for an estimate.
    pub fn new(bench: Bench<'_>, hours: Option<f64>) -> Result<Self> {
        let (compiled, totals) = (bench.compiled, bench.compiled.model().totals());
        if totals.is_empty() {
            return Err(Error::Inapplicable(
                "the model has no initiating event with a frequency, so it has no total".into(),
            ));
        }
        let mut responses: BTreeMap<Response, [Vec<ElementId>; 2]> = BTreeMap::new();
        for outcome in totals.iter().flat_map(|it| &it.outcomes) {
            let [gates, sequences] = responses.entry(outcome.response).or_default();
            gates.push(outcome.gate);
            sequences.extend(&outcome.sequences);
        }
        for own in responses.values_mut().flatten() {
            own.sort_unstable();
            own.dedup();
        }
        let responses: Vec<_> = responses.into_iter().collect();
        let hours =
            compiled.hours(&responses.iter().flat_map(|it| it.1[0].clone()).collect::<Vec<_>>(), hours)?;
        let free = |it: &(_, [Vec<_>; 2])| {
            Ok(Arc::new(compiled.structure_with(&it.1[0], hours, |_| Ok(None), bench.cancel)?.afresh()))
        };
        let structures = bench.pool.map(&responses, free)?;
        Plan::share_tapes(
            bench.pool,
            &structures.iter().map(|it| &**it).collect::<Vec<_>>(),
            &bench.budget(),
        )?;
        let (owners, places) = (Arc::new(Owners::new(compiled.model())), Vec::from_iter(0..responses.len()));
        let parts = bench.pool.map(&places, |&place| {
            let (response, [gates, sequences]) = responses[place].clone();
            let monitor =
                Monitor::over(bench, gates, hours, structures[place].clone(), owners.clone(), false)?;
            Ok(Part::new(response, monitor, sequences))
        })?;
        let term = |response: Response, gate: ElementId| {
            let place = parts.partition_point(|it| it.response < response);
            [place, parts[place].monitor.outputs.partition_point(|it| *it < gate)]
        };
        let terms = totals
            .iter()
            .map(|it| it.outcomes.iter().map(|it| term(it.response, it.gate)).collect())
            .collect();
        let mut monitor = Self { hours, nominal: Vec::new(), parts, terms, idle: Mutex::default() };
        monitor.nominal = monitor.read(bench, &Conditions::new(), 0.0)?;
        Ok(monitor)
    }

    /// About the nanoseconds that [`read`](Self::read) takes at most. None if it may take seconds.
    pub fn work(&self, compiled: &CompiledModel, conditions: &Conditions) -> Option<usize> {
        let expanded = compiled.expanded(conditions);
        self.parts.iter().map(|it| it.monitor.work_of(compiled, &expanded, false)).sum()
    }

    /// By total. `now` is in hours, on the clock of the conditions.
    pub fn read(&self, bench: Bench<'_>, conditions: &Conditions, now: f64) -> Result<Vec<Risk>> {
        let state = Configuration::new(bench, conditions, now);
        let estimates = self.estimates(&state, true)?;
        Ok(self.terms.iter().map(|terms| self.add_up(terms, &estimates, &state)).collect())
    }

    /// The frequencies alone, of a configuration that is only tried.
    pub fn frequencies(&self, bench: Bench<'_>, conditions: &Conditions, now: f64) -> Result<Vec<Figure>> {
        let state = Configuration::new(bench, conditions, now);
        let estimates = self.estimates(&state, false)?;
        Ok(self.terms.iter().map(|terms| self.add_up(terms, &estimates, &state).frequency).collect())
    }

    fn with_scratch<T>(&self, work: impl FnOnce(&mut Scratch) -> T) -> T {
        let mut scratch = self.idle.lock().pop().unwrap_or_default();
        let result = work(&mut scratch);
        self.idle.lock().push(scratch);
        result
    }

    /// By part, and then by output.
    fn estimates(&self, state: &Configuration<'_>, is_lasting: bool) -> Result<Vec<Arc<[Estimate]>>> {
        let (mut known, mut changed) = (Vec::new(), Vec::new());
        for (place, part) in self.parts.iter().enumerate() {
            let overrides = part.overrides(state)?;
            known.push(part.known(&overrides));
            changed.extend(known[place].is_none().then_some((place, overrides)));
        }
        let evaluate = |(place, overrides): &(usize, _)| {
            self.with_scratch(|scratch| {
                self.parts[*place].evaluate(state.bench, scratch, overrides, (changed.len(), is_lasting))
            })
        };
        let found = match changed.iter().map(|it| self.parts[it.0].slots()).sum() {
            MIN_SPREAD_SLOTS.. => state.bench.pool.map(&changed, evaluate)?,
            _ => changed.iter().map(evaluate).collect::<Result<_>>()?,
        };
        let mut found = found.into_iter();
        Ok(known.into_iter().filter_map(|it| it.or_else(|| found.next())).collect())
    }

    /// The samples share one seed, so the ends of their intervals are added up.
    fn add_up(&self, terms: &[[usize; 2]], estimates: &[Arc<[Estimate]>], state: &Configuration<'_>) -> Risk {
        let (mut sum, mut method, mut initiators) =
            (Figure::exact(0.0), Method::Exact, Vec::<(ElementId, f64, f64)>::new());
        let (mut deviation, mut doubt) = (0.0, 0.0);
        for &[part, output] in terms {
            let (initiator, frequency, it) = (
                self.parts[part].response.initiator,
                state.frequency(&self.parts[part]),
                &estimates[part][output],
            );
            // What has underflowed is far below the last digit.
            let is_solved = it.kind == EstimateKind::Exact || it.underflows() || frequency == 0.0;
            let value = frequency * it.probability.failed;
            let [low, high] = if is_solved {
                [value; 2]
            } else {
                [it.unavailability.low, it.unavailability.high].map(|it| it * frequency)
            };
            (sum.value, sum.low, sum.high) = (sum.value + value, sum.low + low, sum.high + high);
            if !is_solved {
                (method, deviation) = (it.method, deviation + frequency * it.variance.sqrt());
                doubt += if it.kind == EstimateKind::Unreliable { high - low } else { 0.0 };
            }
            match initiators.last_mut().filter(|it| it.0 == initiator) {
                Some(last) => last.2 += value,
                None => initiators.push((initiator, frequency, value)),
            }
        }
        initiators.sort_by(|a, b| b.2.total_cmp(&a.2).then(a.0.cmp(&b.0)));
        let kind = match method {
            Method::Exact if sum.low == sum.high => EstimateKind::Exact,
            _ if doubt > sum.value => EstimateKind::Unreliable,
            _ if sum.value == 0.0 => EstimateKind::UpperBound,
            _ => EstimateKind::Estimated,
        };
        Risk { frequency: Figure { variance: deviation * deviation, kind, ..sum }, method, initiators }
    }
}

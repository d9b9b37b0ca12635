//! A system of exponential times as a continuous-time Markov chain.
//!
//! The states are found breadth first, with the next-state generator. If the budget ends first, those that were not
//! looked into become one absorbing state. Its probability bounds the error, and a result is given only where that is
//! below the last digit. Nothing is ever subtracted, so 1e-30 keeps its digits.

mod dont_care;
mod explore;
mod key;
mod long_run;
mod observed;
mod occupancy;
mod symmetry;
mod transient;

use std::sync::Arc;

use parking_lot::Mutex;

pub(crate) use observed::Observed;

use super::System;
use crate::base::{Budget, Cancel, Error, MIN_POSSIBLE, Result};
use crate::model::TimeLaw;
use transient::Transient;

/// A larger system has too many states even where its units are all alike.
const MAX_UNITS: usize = 128;
/// The share of a result that the states which were not looked into may have.
const MAX_DOUBT: f64 = 1e-10;

/// What one chain may cost. A unit of work is about five nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limit(pub(crate) usize);

impl Limit {
    pub(crate) const USUAL: Self = Self(Budget::QUICK_NODES * Self::PER_NODE);
    const PER_NODE: usize = 16;

    pub(crate) fn of(budget: &Budget) -> Self {
        Self(budget.nodes * Self::PER_NODE)
    }

    /// Multiplications, which are quicker than units of work.
    fn operations(self) -> f64 {
        self.0 as f64 * 8.0
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) limit: Limit,
    /// Whether the first failure of the only signal ends the chain.
    pub(crate) stops_at_failure: bool,
    /// Whether states that differ only by a swap of like parts are one.
    pub(crate) uses_symmetry: bool,
    /// Whether what can no longer matter is forgotten.
    pub(crate) uses_dont_care: bool,
}

impl Options {
    pub(crate) fn reduced(limit: Limit) -> Self {
        Self { limit, stops_at_failure: false, uses_symmetry: true, uses_dont_care: true }
    }

    pub(crate) fn plain(limit: Limit) -> Self {
        Self { uses_symmetry: false, uses_dont_care: false, ..Self::reduced(limit) }
    }
}

/// Something whose mean a chain gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    /// That the signals have this pattern.
    Pattern(u32),
    /// Changes from one pattern to another, per hour.
    Flow([u32; 2]),
    /// The failed units of this class whose repair alone would change the first pattern to the second.
    Critical(usize, [u32; 2]),
    /// The members of this crew that are at work.
    Busy(usize),
    Empty(usize),
    /// That the state is one of those that were not looked into.
    Unexplored,
}

/// Sparse rows.
#[derive(Debug, Default)]
struct Rows {
    ends: Vec<u32>,
    entries: Vec<(u32, f64)>,
}

impl Rows {
    fn row(&self, index: usize) -> &[(u32, f64)] {
        let start = index.checked_sub(1).map_or(0, |it| self.ends[it]);
        &self.entries[start as usize..self.ends[index] as usize]
    }

    /// Adds up the entries of one column.
    fn push(&mut self, entries: &mut Vec<(u32, f64)>) {
        entries.sort_by_key(|it| it.0);
        self.entries.extend(
            entries.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|it| it.1).sum())),
        );
        self.ends.push(self.entries.len() as u32);
        entries.clear();
    }
}

pub(crate) struct Chain {
    /// By state, the rates to other states.
    rates: Rows,
    initial: Vec<f64>,
    /// By state.
    patterns: Vec<u32>,
    /// By state, the places of its measures with their values.
    rewards: Rows,
    pub(crate) measures: Vec<Measure>,
    /// The most transitions that any state is from the start.
    depth: usize,
    is_complete: bool,
    /// By unit, the first of those that symmetry makes alike. None if a reduction hides which of them are critical.
    pub(crate) classes: Option<Vec<usize>>,
    work: usize,
    limit: Limit,
    transient: Mutex<Transient>,
    long_run: Mutex<Option<Result<Arc<[f64]>>>>,
}

fn too_large(what: &str) -> Error {
    Error::OverBudget(format!("its Markov chain passes the budget for {what}"))
}

fn within_size(system: &System) -> Result<&System> {
    match system.units.len() {
        ..=MAX_UNITS => Ok(system),
        count => Err(Error::OverBudget(format!(
            "a Markov chain of {count} components passes the budget, which is {MAX_UNITS}"
        ))),
    }
}

impl Chain {
    /// The system must be [Markov](System::why_not_markov).
    pub(crate) fn new(system: &System, options: Options, cancel: &Cancel) -> Result<Self> {
        let mut explorer = explore::Explorer::new(within_size(system)?, options);
        explorer.start_new();
        explorer.finish(cancel).map(|it| it.0)
    }

    /// One that holds only at time 0, for any system.
    pub(crate) fn at_start(system: &System, options: Options, cancel: &Cancel) -> Result<Self> {
        let mut still = within_size(system)?.clone();
        still
            .units
            .iter_mut()
            .for_each(|it| (it.life, it.repair) = (None, it.repair.map(|_| TimeLaw::Fixed(1.0))));
        still.shelves.iter_mut().for_each(|it| it.lead_time = TimeLaw::Fixed(1.0));
        let mut explorer = explore::Explorer::new(&still, Options::plain(options.limit));
        explorer.start_new();
        explorer.finish(cancel).map(|it| it.0)
    }

    /// About what finding its states took.
    pub(crate) fn nanoseconds(&self) -> f64 {
        5.0 * self.work as f64
    }

    pub(crate) fn states(&self) -> usize {
        self.patterns.len()
    }

    fn exit_rate(&self, state: usize) -> f64 {
        self.rates.row(state).iter().map(|it| it.1).sum()
    }

    fn measure(&self, distribution: &[f64]) -> Vec<f64> {
        let mut means = vec![0.0; self.measures.len()];
        for (state, mass) in distribution.iter().enumerate().filter(|it| *it.1 > 0.0) {
            self.rewards.row(state).iter().for_each(|&(place, value)| means[place as usize] += mass * value);
        }
        means
    }

    /// The mean of each measure. `hours` may be infinite. A pattern's is 0 only if it is impossible.
    pub(crate) fn at(&self, hours: f64, cancel: &Cancel) -> Result<Vec<f64>> {
        if hours.is_infinite() {
            return Ok(self.measure(&self.long_run(cancel)?));
        }
        let mut means = self.transient.lock().means(self, hours, cancel)?;
        let (mut least, mut unexplored) = (1.0f64, 0.0);
        for (mean, measure) in means.iter_mut().zip(&self.measures).filter(|_| hours > 0.0) {
            match measure {
                Measure::Pattern(_) => (*mean, least) = (mean.max(MIN_POSSIBLE), least.min(*mean)),
                Measure::Unexplored => unexplored = *mean,
                _ => {}
            }
        }
        // A pattern that has not been met may lie among the unexplored states.
        let has_failure = self.measures.iter().any(|it| matches!(it, Measure::Pattern(1..)));
        if !self.is_complete && hours > 0.0 && (unexplored > MAX_DOUBT * least || !has_failure) {
            return Err(too_large("states"));
        }
        Ok(means)
    }

    /// By pattern, from what [`at`](Self::at) gives.
    pub(crate) fn by_pattern(&self, means: &[f64], signals: usize) -> Vec<f64> {
        let mut all = vec![0.0; 1 << signals];
        for (measure, mean) in self.measures.iter().zip(means) {
            if let Measure::Pattern(pattern) = measure {
                all[*pattern as usize] = mean.min(1.0);
            }
        }
        all
    }

    fn long_run(&self, cancel: &Cancel) -> Result<Arc<[f64]>> {
        let mut kept = self.long_run.lock();
        let found = kept.clone().unwrap_or_else(|| long_run::distribution(self, cancel).map(Into::into));
        *kept = Some(found.clone()).filter(|it| *it != Err(Error::Cancelled));
        found
    }
}

//! Where a chain ends up, and how long it takes to fail.
//!
//! States are eliminated from the last to the first. A state's exit rate is the sum of what is left of its row, and
//! never a difference. That is GTH elimination.
//!
//! Where the rows fill up, the chain is followed from its first state until all but a negligible part has returned.

use std::collections::BinaryHeap;

use super::{Chain, Rows, too_large};
use crate::base::{Cancel, Error, Result};

/// The most entries in the rows, which bounds the memory.
const MAX_ENTRIES: usize = 1 << 23;
/// What may be left of a cycle, as a share of its least likely pattern.
const RESIDUE: f64 = 1e-15;

/// Row `i` is that of the state `i` places from the last, and one more row is the start.
struct Elimination {
    /// The rates into later states, as these were when each was eliminated.
    into_later: Rows,
    /// The rates that are left, which lead to earlier states and to final ones.
    left: Rows,
    /// By state. Zero marks a final state, which stands for a class that is never left.
    exits: Vec<f64>,
}

impl Elimination {
    fn new(chain: &Chain, cancel: &Cancel) -> Result<Self> {
        let states = chain.states();
        let mut done = Self { into_later: Rows::default(), left: Rows::default(), exits: vec![0.0; states] };
        let (mut rates, mut work) = (vec![0.0; states], 0);
        let (mut later, mut staying, mut entries) = (BinaryHeap::new(), Vec::new(), Vec::new());
        let start: Vec<_> = (0..).zip(chain.initial.iter().copied()).filter(|it| it.1 > 0.0).collect();
        for own in (0..states).rev().map(Some).chain([None]) {
            cancel.check()?;
            let (mut row, mut scale) = (own.map_or(&start[..], |it| chain.rates.row(it)), 1.0);
            loop {
                work += row.len() + 10;
                for &(target, rate) in row.iter().filter(|it| Some(it.0 as usize) != own) {
                    let sum = &mut rates[target as usize];
                    match (*sum > 0.0, done.exits[target as usize] > 0.0) {
                        (true, _) => {}
                        (false, true) => later.push(target),
                        (false, false) => staying.push(target),
                    }
                    // A way that exists must not vanish, or a state would seem final.
                    *sum += (scale * rate).max(f64::MIN_POSITIVE);
                }
                let Some(next) = later.pop() else { break };
                let rate = std::mem::take(&mut rates[next as usize]);
                entries.push((next, rate));
                (row, scale) = (done.left.row(states - 1 - next as usize), rate / done.exits[next as usize]);
            }
            done.into_later.push(&mut entries);
            entries.extend(staying.drain(..).map(|it| (it, std::mem::take(&mut rates[it as usize]))));
            own.into_iter().for_each(|it| done.exits[it] = entries.iter().fold(0.0, |sum, it| sum + it.1));
            done.left.push(&mut entries);
            if work > chain.limit.0 || done.left.entries.len() + done.into_later.entries.len() > MAX_ENTRIES {
                return Err(too_large("the long run"));
            }
        }
        Ok(done)
    }

    /// The probability of ending with each final state.
    fn ends(&self) -> &[(u32, f64)] {
        self.left.row(self.exits.len())
    }

    fn distribution(&self) -> Vec<f64> {
        let states = self.exits.len();
        let (mut masses, mut classes, mut totals) = (vec![0.0; states], vec![0; states], vec![0.0; states]);
        for state in 0..states {
            if self.exits[state] == 0.0 {
                (masses[state], classes[state]) = (1.0, state);
            }
            totals[classes[state]] += masses[state];
            for &(later, rate) in self.into_later.row(states - 1 - state) {
                if masses[state] > 0.0 {
                    masses[later as usize] += masses[state] * rate / self.exits[later as usize];
                    classes[later as usize] = classes[state];
                }
            }
        }
        let mut shares = vec![0.0; states];
        self.ends().iter().for_each(|&(end, chance)| shares[end as usize] = chance / totals[end as usize]);
        masses.iter().zip(classes).map(|(mass, class)| mass * shares[class]).collect()
    }

    /// The mean hours until a final state.
    fn time(&self) -> f64 {
        let (states, mut hours) = (self.exits.len(), vec![0.0; self.exits.len()]);
        for state in [None].into_iter().chain((0..states).map(Some)) {
            let (row, own) = state.map_or((states, 1.0), |it| (states - 1 - it, hours[it]));
            for &(later, rate) in self.into_later.row(row) {
                hours[later as usize] += own * rate / self.exits[later as usize];
            }
        }
        hours.iter().sum()
    }
}

/// For one cycle from the first state back to it, the hours in each state that is left again, and the probability
/// of reaching each that is not.
fn cycle(chain: &Chain, cancel: &Cancel) -> Result<[Vec<f64>; 2]> {
    let states = chain.states();
    let exits: Vec<f64> = (0..states).map(|it| chain.exit_rate(it)).collect();
    let (mut hours, mut arriving) = (vec![0.0; states], chain.initial.clone());
    let mut visits = vec![None; chain.patterns.iter().max().map_or(0, |&it| it as usize + 1)];
    chain.patterns.iter().for_each(|&it| visits[it as usize] = Some(0.0));
    let sweeps = chain.limit.operations() as usize / 2 / (chain.rates.entries.len() + states);
    for sweep in (0..sweeps).take_while(|_| chain.initial[0] == 1.0) {
        cancel.check()?;
        for state in (0..states).map(|it| if sweep % 2 == 0 { it } else { states - 1 - it }) {
            if exits[state] > 0.0 && arriving[state] > f64::MIN_POSITIVE {
                let mass = std::mem::take(&mut arriving[state]);
                hours[state] += mass / exits[state];
                for &(target, rate) in chain.rates.row(state).iter().filter(|it| it.0 != 0) {
                    let moved = mass / exits[state] * rate;
                    arriving[target as usize] += moved;
                    visits[chain.patterns[target as usize] as usize].iter_mut().for_each(|it| *it += moved);
                }
            }
        }
        let residue: f64 = arriving.iter().zip(&exits).filter(|it| *it.1 > 0.0).map(|it| it.0).sum();
        if visits.iter().flatten().all(|it| residue <= RESIDUE * it.min(1.0)) {
            arriving.iter_mut().zip(&exits).filter(|it| *it.1 > 0.0).for_each(|it| *it.0 = 0.0);
            return Ok([hours, arriving]);
        }
    }
    Err(too_large("the long run"))
}

fn eliminated(chain: &Chain, cancel: &Cancel) -> Result<Option<Elimination>> {
    match Elimination::new(chain, cancel) {
        Err(Error::OverBudget(_)) => Ok(None),
        found => found.map(Some),
    }
}

pub(super) fn distribution(chain: &Chain, cancel: &Cancel) -> Result<Vec<f64>> {
    if !chain.is_complete {
        return Err(too_large("states"));
    }
    let masses = match eliminated(chain, cancel)? {
        Some(elimination) => elimination.distribution(),
        None => {
            let [hours, ends] = cycle(chain, cancel)?;
            let weights = if ends.iter().any(|&it| it > 0.0) { ends } else { hours };
            let total: f64 = weights.iter().sum();
            weights.into_iter().map(|it| it / total).collect()
        }
    };
    if masses.iter().all(|it| it.is_finite()) { Ok(masses) } else { Err(too_large("the range of its rates")) }
}

impl Chain {
    /// In hours, for a chain that stops at its failure. Infinite if that may never come.
    pub(crate) fn time_to_failure(&self, cancel: &Cancel) -> Result<f64> {
        if !self.is_complete {
            return Err(too_large("states"));
        }
        let (hours, ends) = match eliminated(self, cancel)? {
            Some(elimination) => (elimination.time(), elimination.ends().to_vec()),
            None => {
                let [hours, ends] = cycle(self, cancel)?;
                (
                    hours.iter().sum::<f64>() / ends.iter().sum::<f64>(),
                    (0..).zip(ends).filter(|it| it.1 > 0.0).collect(),
                )
            }
        };
        Ok(if ends.iter().any(|it| self.patterns[it.0 as usize] == 0) { f64::INFINITY } else { hours })
    }
}

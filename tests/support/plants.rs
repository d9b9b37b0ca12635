//! Random repairable plants, with a Markov chain of their own that shares no code with the engine's.

use std::collections::BTreeMap;

use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

#[derive(Clone, Debug)]
pub(crate) struct Unit {
    pub(crate) failure_rate: f64,
    pub(crate) repair_rate: f64,
    pub(crate) dormancy: f64,
    pub(crate) fails_to_start: f64,
    /// Its priority, if it needs the crew of one.
    pub(crate) priority: Option<i32>,
}

/// Units `u0` to `u2` are the standby block `bank`. The output `top` is [one of some logics](Self::is_down) over that
/// block, `u3` and `u4`.
#[derive(Clone, Debug)]
pub(crate) struct RandomPlant {
    pub(crate) units: Vec<Unit>,
    need: usize,
    logic: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct State {
    pub(crate) failed: [bool; 5],
    pub(crate) running: [bool; 3],
    /// The first is in repair.
    pub(crate) queue: Vec<usize>,
}

pub(crate) type Distribution = BTreeMap<State, f64>;

impl RandomPlant {
    pub(crate) fn new(seed: u64) -> Self {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let unit = |index| Unit {
            failure_rate: rng.random_range(0.02..0.3),
            repair_rate: rng.random_range(0.5..2.0),
            dormancy: if index < 3 && rng.random() { rng.random() } else { 0.0 },
            fails_to_start: if index < 3 && rng.random() { rng.random_range(0.0..0.2) } else { 0.0 },
            priority: rng.random_bool(0.6).then(|| rng.random_range(0..2)),
        };
        Self { units: (0..5).map(unit).collect(), need: 1 + seed as usize / 3 % 2, logic: seed as usize % 3 }
    }

    pub(crate) fn text(&self) -> String {
        let mut text = "crews.crew.size = 1\n".to_owned();
        for (index, Unit { failure_rate, repair_rate, dormancy, fails_to_start, priority }) in
            self.units.iter().enumerate()
        {
            let crew = priority.map_or(String::new(), |it| format!(", crew = 'crew', priority = {it}"));
            text += &format!(
                "components.u{index} = {{ failure_rate = {failure_rate}, repair_rate = {repair_rate}, dormancy = {dormancy:?}, \
                 fails_to_start = {fails_to_start:?}{crew} }}\n"
            );
        }
        let top = [
            "series = ['bank', { parallel = ['u3', 'u4'] }]",
            "parallel = [{ series = ['bank', 'u3'] }, 'u4']",
            "need = 2, of = ['bank', 'u3', 'u4']",
        ];
        format!(
            "{text}blocks.bank = {{ standby = ['u0', 'u1', 'u2'], need = {} }}\nblocks.top = {{ {} }}\n",
            self.need, top[self.logic]
        )
    }

    pub(crate) fn is_down(&self, failed: [bool; 5]) -> bool {
        let (bank, [.., a, b]) = (failed[..3].iter().filter(|it| !**it).count() < self.need, failed);
        [bank || a && b, (bank || a) && b, u8::from(bank) + u8::from(a) + u8::from(b) >= 2][self.logic]
    }

    pub(crate) fn start(&self) -> Distribution {
        [(State { running: std::array::from_fn(|it| it < self.need), ..State::default() }, 1.0)].into()
    }

    pub(crate) fn speed(&self, state: &State, unit: usize) -> f64 {
        if state.failed[unit] {
            0.0
        } else if unit >= 3 || state.running[unit] {
            1.0
        } else {
            self.units[unit].dormancy
        }
    }

    /// The states that its failure leads to.
    pub(crate) fn fail(&self, mut state: State, unit: usize, mass: f64, found: &mut Distribution) {
        state.failed[unit] = true;
        if let Some(own) = self.units[unit].priority {
            let lower = state.queue.iter().skip(1).position(|&it| self.units[it].priority < Some(own));
            state.queue.insert(lower.map_or(state.queue.len(), |it| it + 1), unit);
        }
        let ran = unit < 3 && std::mem::take(&mut state.running[unit]);
        match (0..3).find(|&it| ran && !state.failed[it] && !state.running[it]) {
            Some(next) => {
                let chance = self.units[next].fails_to_start;
                state.running[next] = true;
                self.fail(state.clone(), next, mass * chance, found);
                *found.entry(state).or_default() += mass * (1.0 - chance);
            }
            None => *found.entry(state).or_default() += mass,
        }
    }

    /// The rates out of a state. The repair of `held` does not end.
    fn rates(&self, state: &State, held: Option<usize>) -> Distribution {
        let mut found = Distribution::new();
        for (unit, own) in self.units.iter().enumerate() {
            if !state.failed[unit] {
                self.fail(state.clone(), unit, own.failure_rate * self.speed(state, unit), &mut found);
            } else if held != Some(unit) && (own.priority.is_none() || state.queue[0] == unit) {
                let mut next = state.clone();
                next.failed[unit] = false;
                next.queue.retain(|&it| it != unit);
                if unit < 3 {
                    next.running[unit] = next.running.iter().filter(|it| **it).count() < self.need;
                }
                *found.entry(next).or_default() += own.repair_rate;
            }
        }
        found
    }

    /// The distribution after `hours`, and the mean one up to then. With `stops`, an outage never ends.
    pub(crate) fn after(
        &self,
        start: &Distribution,
        hours: f64,
        held: Option<usize>,
        stops: bool,
    ) -> [Distribution; 2] {
        let mut states: Vec<State> = start.keys().cloned().collect();
        let mut rates: Vec<(usize, usize, f64)> = Vec::new();
        for from in 0.. {
            let Some(state) = states.get(from).cloned() else { break };
            for (next, rate) in
                self.rates(&state, held).into_iter().filter(|_| !(stops && self.is_down(state.failed)))
            {
                let to = states.iter().position(|it| *it == next).unwrap_or(states.len());
                states.extend((to == states.len()).then_some(next));
                rates.push((from, to, rate));
            }
        }
        // Taylor's series, in steps that are short beside the quickest change.
        let mut masses: Vec<f64> = states.iter().map(|it| start.get(it).copied().unwrap_or(0.0)).collect();
        let (steps, mut mean) = ((hours * 8.0).ceil(), vec![0.0; states.len()]);
        for _ in 0..steps as usize {
            let mut term = masses.clone();
            for order in (1..20).map(f64::from) {
                let mut next = vec![0.0; term.len()];
                for &(from, to, rate) in &rates {
                    let flow = term[from] * rate * hours / steps / order;
                    next[from] -= flow;
                    next[to] += flow;
                }
                mean.iter_mut().zip(&term).for_each(|(sum, it)| *sum += it / order / steps);
                masses.iter_mut().zip(&next).for_each(|(sum, it)| *sum += it);
                term = next;
            }
        }
        [masses, mean].map(|it| states.iter().cloned().zip(it).collect())
    }

    pub(crate) fn unavailability(&self, distribution: &Distribution) -> f64 {
        distribution.iter().filter(|it| self.is_down(it.0.failed)).map(|it| it.1).sum()
    }

    /// Outages per hour.
    pub(crate) fn frequency(&self, distribution: &Distribution) -> f64 {
        let up = distribution.iter().filter(|it| !self.is_down(it.0.failed));
        up.map(|(state, mass)| mass * self.unavailability(&self.rates(state, None))).sum()
    }

    /// By unit, the probability that the plant is down, and would not be if that unit worked.
    pub(crate) fn charges(&self, distribution: &Distribution) -> [f64; 5] {
        std::array::from_fn(|unit| {
            let is_critical = |mut failed: [bool; 5]| {
                self.is_down(failed) && std::mem::take(&mut failed[unit]) && !self.is_down(failed)
            };
            distribution.iter().filter(|it| is_critical(it.0.failed)).map(|it| it.1).sum()
        })
    }
}

//! The likeliest minimal cuts of logic whose cuts cannot all be found.
//!
//! A cut is a set of failures that fails the output when all else works. Every cut holds a set of an envelope, so the
//! search takes those from the likeliest down. A set that is no cut is lengthened by each component that could make it
//! one. Whatever is still waiting bounds every cut that has not been found.

mod blocking;
mod greedy;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, BinaryHeap};

use foldhash::HashSet;

use super::{Envelope, Family, Limits, Member, Walk, spare};
use crate::base::{Budget, Meter, Metered, Probability};
use crate::circuit::Circuit;

/// One step of a diagram takes as long as evaluating this many gates and arguments.
const GATES_PER_STEP: usize = 16;
/// Logarithms that differ by less are taken as equal.
const TIE: f64 = 1e-11;
/// The least work of the first round, for each gate and argument, and the factor from one round to the next.
const FIRST_STEPS: u64 = 32;
const GROWTH: u64 = 4;

/// Variables in order. The least sorts first, as does the longer of two that are equally likely.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cut {
    /// Falls as the sum of −ln q rises.
    rank: std::cmp::Reverse<(u64, usize)>,
    variables: std::cmp::Reverse<Vec<u32>>,
}

impl Cut {
    fn cost(&self) -> f64 {
        f64::from_bits(self.rank.0.0)
    }

    fn variables(&self) -> &[u32] {
        &self.variables.0
    }
}

pub(crate) struct Likeliest {
    /// Each is a minimal cut, and has its variables in order. The likeliest come first.
    pub(crate) cuts: Vec<Vec<u32>>,
    /// How many of the first are certainly the top of the ranking.
    pub(crate) certain: usize,
    /// No cut within the limits that is not listed is likelier than this.
    pub(crate) others: f64,
}

struct Search<'a> {
    circuit: &'a Circuit,
    /// Working counts as certain, since a cut's probability is that of its failures.
    probabilities: Vec<Probability>,
    /// By variable: −ln q.
    costs: Vec<f64>,
    limits: Limits,
    wanted: usize,
    /// The likeliest so far, and no more than are wanted.
    found: BTreeSet<Cut>,
    /// Every cut that costs less than this has been seen.
    settled: f64,
}

impl Likeliest {
    /// Of the only output of a circuit with no parity gate, whose variables rise with its nodes. It takes about `steps`
    /// at most.
    pub(crate) fn new(
        circuit: &Circuit,
        probabilities: &[Probability],
        limits: Limits,
        wanted: usize,
        steps: u64,
        budget: &Budget,
    ) -> Metered<Self> {
        let mut search = Search {
            circuit,
            probabilities: probabilities.iter().map(|it| Probability { working: 1.0, ..*it }).collect(),
            // One that cannot fail still ranks by its length.
            costs: probabilities.iter().map(|it| (-libm::log(it.failed)).clamp(0.0, 1e4).abs()).collect(),
            limits,
            wanted,
            found: BTreeSet::new(),
            settled: 0.0,
        };
        let (mut round, mut seeds) = ((steps / 2).max(1), Vec::new());
        while round > GROWTH * FIRST_STEPS * circuit.size() as u64 {
            round /= GROWTH;
        }
        while !search.is_done() && round <= steps / 2 {
            let mut meter = budget.meter();
            let outcome = Envelope::finest(circuit, probabilities, round, &mut meter).and_then(|family| {
                meter.allow(round);
                meter.pause_after(round);
                search.best_first(&family, &mut seeds, &mut meter)
            });
            spare(outcome)?;
            round *= GROWTH;
        }
        if !search.is_done() {
            spare(search.greedily(&seeds, steps / 2, &mut budget.meter()))?;
        }
        let certain = search.found.iter().filter(|it| it.cost() <= search.settled + TIE).count();
        let others = libm::exp(-search.settled.min(search.worst_kept()) + TIE).min(1.0);
        Ok(Self { cuts: search.found.into_iter().rev().map(|it| it.variables.0).collect(), certain, others })
    }
}

impl Search<'_> {
    fn cut(&self, mut variables: Vec<u32>) -> Cut {
        variables.sort_unstable();
        let cost = variables.iter().fold(0.0, |sum, &it| sum + self.costs[it as usize]);
        Cut {
            rank: std::cmp::Reverse((f64::to_bits(cost), variables.len())),
            variables: std::cmp::Reverse(variables),
        }
    }

    /// What a cut must beat to be listed.
    fn worst_kept(&self) -> f64 {
        self.found.first().filter(|_| self.found.len() >= self.wanted).map_or(f64::INFINITY, Cut::cost)
    }

    fn is_done(&self) -> bool {
        self.settled + TIE >= self.worst_kept()
    }

    fn is_within_limits(&self, cut: &Cut) -> bool {
        self.limits.order.is_none_or(|most| cut.variables().len() <= most)
            && self.limits.probability.is_none_or(|least| cut.cost() <= -libm::log(least) + TIE)
    }

    fn keep(&mut self, cut: Cut) {
        if self.is_within_limits(&cut) && self.found.insert(cut) && self.found.len() > self.wanted {
            self.found.pop_first();
        }
    }

    /// By literal, whether it is true in each of up to 64 states, in which just these variables have failed.
    fn evaluate(&self, states: &[Cut], meter: &mut Meter) -> Metered<Vec<u64>> {
        let mut failed = vec![0; self.costs.len()];
        for (lane, state) in states.iter().enumerate() {
            state.variables().iter().for_each(|&it| failed[it as usize] |= 1 << lane);
        }
        // In a graph, each state spreads on its own.
        meter.spend(
            self.circuit.size() * if self.circuit.has_graph() { states.len() } else { 1 } / GATES_PER_STEP,
        )?;
        Ok(self.circuit.certainties(|it| [failed[it], !failed[it]]))
    }

    /// Whether no part of a cut is a cut. One evaluation settles that for coherent logic. Where logic negates, a part
    /// whose outcome is open is split on one of its members.
    fn is_minimal(&self, cut: &[u32], meter: &mut Meter) -> Metered<bool> {
        // A case has one member working, and those after it open, failed or working.
        let mut cases: Vec<Vec<(usize, bool)>> = (0..cut.len()).map(|place| vec![(place, false)]).collect();
        let root = self.circuit.outputs[0];
        while !cases.is_empty() {
            let batch = cases.split_off(cases.len().saturating_sub(64));
            let mut known = vec![[0, !0]; self.costs.len()];
            cut.iter().for_each(|&it| known[it as usize] = [0, 0]);
            for (lane, case) in batch.iter().enumerate() {
                let before = (0..case[0].0).map(|place| (place, true));
                for (place, failed) in before.chain(case.iter().copied()) {
                    known[cut[place] as usize][usize::from(!failed)] |= 1 << lane;
                }
            }
            meter.spend((self.circuit.size() + batch.len() * cut.len()) / GATES_PER_STEP)?;
            let sure = self.circuit.certainties(|it| known[it]);
            for (lane, case) in
                batch.into_iter().enumerate().filter(|it| sure[(!root).index()] >> it.0 & 1 == 0)
            {
                if sure[root.index()] >> lane & 1 == 1 {
                    return Ok(false);
                }
                let next = case[0].0 + case.len();
                cases.extend([false, true].map(|failed| [&case[..], &[(next, failed)]].concat()));
            }
        }
        Ok(true)
    }

    /// `seeds` gets some of the likeliest sets that were no cuts.
    fn best_first(&mut self, family: &Family, seeds: &mut Vec<Cut>, meter: &mut Meter) -> Metered<()> {
        let mut walk = Walk::new(family, &self.probabilities, Limits { order: None, ..self.limits }, true)?;
        let (mut waiting, mut seen) = (BinaryHeap::<Cut>::new(), HashSet::default());
        let (mut is_walked, mut walked, mut held) = (false, 0.0, 0);
        let (root, blocker) =
            (self.circuit.outputs[0], blocking::Blocker::new(self.circuit, &self.probabilities));
        seeds.clear();
        loop {
            let mut batch = Vec::new();
            while batch.len() < 64 {
                // What is still to be walked costs at least `walked`.
                if !is_walked && waiting.peek().is_none_or(|it| it.cost() > walked) {
                    let Some((members, probability)) = walk.next(family, meter)? else {
                        is_walked = true;
                        continue;
                    };
                    let failures = members.into_iter().filter(|it| !it.works());
                    let set = self.cut(failures.map(|it: Member| it.variable() as u32).collect());
                    // The walk cannot rank the sets that underflow.
                    walked = -libm::log(probability.max(1e-300));
                    meter.spend(set.variables().len())?;
                    if self.is_within_limits(&set) && seen.insert(set.variables().to_vec()) {
                        waiting.push(set);
                    }
                    continue;
                }
                let Some(set) = waiting.pop() else { break };
                batch.push(set);
            }
            self.settled = self.settled.max(batch.first().map_or(f64::INFINITY, Cut::cost));
            if self.is_done() {
                return Ok(());
            }
            let values = self.evaluate(&batch, meter)?;
            for (lane, set) in batch.into_iter().enumerate() {
                if set.cost() > self.worst_kept() || self.found.contains(&set) {
                    continue;
                }
                if values[root.index()] >> lane & 1 == 1 {
                    if self.is_minimal(set.variables(), meter)? {
                        self.keep(set);
                    }
                    continue;
                }
                for variable in blocker.blocking(|it| values[it.index()] >> lane & 1 == 1, meter)? {
                    let longer = self.cut([set.variables(), &[variable]].concat());
                    meter.spend(2 + set.variables().len() / 8)?;
                    if longer.cost() <= self.worst_kept()
                        && self.is_within_limits(&longer)
                        && seen.insert(longer.variables().to_vec())
                    {
                        held += 4 + longer.variables().len() / 4;
                        waiting.push(longer);
                    }
                }
                meter.hold(held)?;
                seeds.extend((seeds.len() < self.wanted).then_some(set));
            }
        }
    }
}

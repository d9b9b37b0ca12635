//! The likeliest cuts that a search of the logic finds.
//!
//! At a small power, a great many long cuts can outweigh one short cut that matters as much in the end, and a
//! population may never meet it. So the states that hold one of these cuts are left out of the population's estimate,
//! and sampled by Karp and Luby's method.

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Dxsm;

use super::System;
use crate::base::Result;
use crate::circuit::{Literal, Node};
use crate::sampling::order::VISIT_WORK;
use crate::sampling::replicated::{Spend, copies};

const SEARCHES: usize = 96;
/// The searches end sooner on a large model, once each kind has had a turn.
const MAX_SEARCH_WORK: f64 = 1e7;
/// A cut with less than this share of the pilot's estimate is left to the population.
const MIN_SHARE: f64 = 1e-4;

pub(super) struct LikelyCuts {
    cuts: Vec<Vec<u32>>,
    /// Of each cut.
    probabilities: Vec<f64>,
    /// The cuts' components in order, each with its probability.
    members: Vec<(u32, f64)>,
}

/// Of a literal's arguments, negated as it is, how many make it true.
fn needed(system: &System, literal: Literal) -> usize {
    let count = system.circuit.arguments(literal.node()).len();
    match (system.circuit.node(literal.node()), literal.is_negated()) {
        (Node::Or, false) => 1,
        (Node::AtLeast(k), false) => k as usize,
        (Node::AtLeast(k), true) => count + 1 - k as usize,
        _ => count,
    }
}

/// Components whose failure brings the system down. Each gate takes its cheapest arguments, where a component costs
/// −ln q, and `factor` scales the cost of each node.
fn cheap_cut(system: &System, mut factor: impl FnMut(usize) -> f64) -> Vec<u32> {
    let circuit = &system.circuit;
    // In a coherent circuit a node is needed in one sense only.
    let mut senses = vec![Literal::FALSE; circuit.len()];
    senses[circuit.outputs[0].node()] = circuit.outputs[0];
    for node in (1..circuit.len()).rev() {
        let is_negated = senses[node].is_negated();
        circuit.arguments(node).iter().for_each(|&it| senses[it.node()] = it ^ is_negated);
    }
    let (mut costs, mut chosen) = (vec![0.0; circuit.len()], Vec::new());
    let choose = |node: usize, costs: &[f64], chosen: &mut Vec<usize>| {
        chosen.clear();
        chosen.extend(circuit.arguments(node).iter().map(|it| it.node()));
        let needed = needed(system, senses[node]);
        if needed < chosen.len() {
            chosen.select_nth_unstable_by(needed, |&a, &b| costs[a].total_cmp(&costs[b]).then(a.cmp(&b)));
            chosen.truncate(needed);
        }
    };
    for node in 1..circuit.len() {
        choose(node, &costs, &mut chosen);
        let own = if let Node::Input(variable) = circuit.node(node) {
            system.rates[variable as usize]
        } else {
            0.0
        };
        costs[node] = (own + chosen.iter().map(|&it| costs[it]).sum::<f64>()) * factor(node);
    }
    let mut is_needed = vec![false; circuit.len()];
    is_needed[circuit.outputs[0].node()] = true;
    for node in (1..circuit.len()).rev() {
        if is_needed[node] {
            choose(node, &costs, &mut chosen);
            chosen.iter().for_each(|&it| is_needed[it] = true);
        }
    }
    circuit.inputs().filter(|it| is_needed[it.0]).map(|it| it.1).collect()
}

impl LikelyCuts {
    pub(super) fn find(system: &System, guess: f64, rng: &mut Pcg64Dxsm, spend: Spend) -> Result<Self> {
        let (uses, rate) =
            (system.circuit.uses(&system.circuit.outputs), |it: u32| system.rates[it as usize]);
        let probability = |cut: &Vec<u32>| libm::exp(-cut.iter().map(|&it| rate(it)).sum::<f64>());
        let (mut cuts, mut spent) = (Vec::new(), 0.0);
        for search in 0..SEARCHES {
            if search >= 2 && spent > MAX_SEARCH_WORK {
                break;
            }
            // Every other search shares a node's cost among its uses, which favours common causes.
            let (is_shared, noise) = (search % 2 == 1, (search / 2 % 8) as f64 / 8.0);
            let mut blur = || libm::exp(noise * rng.sample::<f64, _>(StandardNormal));
            let mut cut =
                cheap_cut(system, |node| blur() / if is_shared { f64::from(uses[node]) } else { 1.0 });
            let mut state = system.state(&cut);
            let mut by_cost: Vec<(f64, u32)> = cut.drain(..).map(|it| (rate(it) * blur(), it)).collect();
            by_cost.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut work = 20.0 * system.circuit.size() as f64;
            for (_, variable) in by_cost {
                cut.extend((!system.repair(&mut state, variable)).then_some(variable));
                work += VISIT_WORK * std::mem::take(&mut state.steps) as f64;
                spent += work;
                spend(std::mem::take(&mut work))?;
            }
            cut.sort_unstable();
            if state.is_true(system.circuit.outputs[0]) && probability(&cut) > MIN_SHARE * guess {
                cuts.push(cut);
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        let mut members = cuts.concat();
        members.sort_unstable();
        members.dedup();
        let members = members.into_iter().map(|it| (it, libm::exp(-rate(it)))).collect();
        Ok(Self { probabilities: cuts.iter().map(probability).collect(), cuts, members })
    }

    pub(super) fn greatest(&self) -> f64 {
        self.probabilities.iter().copied().fold(0.0, f64::max)
    }

    fn held(&self, failed: &[u32]) -> impl Iterator<Item = &Vec<u32>> {
        self.cuts.iter().filter(move |cut| cut.iter().all(|it| failed.binary_search(it).is_ok()))
    }

    /// `failed` is in order.
    pub(super) fn is_held_by(&self, failed: &[u32]) -> bool {
        self.held(failed).next().is_some()
    }

    /// Of the probability that one of the cuts has failed.
    pub(super) fn estimate(&self, trials: usize, rng: &mut Pcg64Dxsm, spend: Spend) -> Result<f64> {
        let mut sum = 0.0;
        for (cut, count) in self.cuts.iter().zip(copies(&self.probabilities, trials, rng.random())) {
            for _ in 0..count {
                let fails = |it: &&(u32, f64)| cut.binary_search(&it.0).is_ok() || rng.random::<f64>() < it.1;
                let failed: Vec<u32> = self.members.iter().filter(fails).map(|it| it.0).collect();
                sum += 1.0 / self.held(&failed).count() as f64;
                spend(10.0 * (self.members.len() + self.cuts.len()) as f64)?;
            }
        }
        Ok(self.probabilities.iter().sum::<f64>() * sum / trials as f64)
    }
}

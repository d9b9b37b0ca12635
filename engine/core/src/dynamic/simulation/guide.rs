//! Which units most likely bring the first signal down from a given state.
//!
//! It is rough: it takes every gate's children to be independent, and every dynamic gate for a static one. It only
//! decides where failure biasing looks, so a poor guess costs variance and never the mean.

use crate::dynamic::System;
use crate::dynamic::state::State;
use crate::dynamic::system::Rule;
use crate::model::CouplingRule;

const MAX_ROUNDS: u32 = 4;

pub(super) struct Guide {
    /// By node: how likely it is to fail, and what turns a child's chance into its share of those failures.
    chances: Vec<f64>,
    scales: Vec<f64>,
    /// By node, the share of the outages that it takes part in.
    shares: Vec<f64>,
}

impl Guide {
    pub(super) fn new(system: &System) -> Self {
        let count = system.nodes.len();
        Self { chances: vec![0.0; count], scales: vec![0.0; count], shares: vec![0.0; count] }
    }

    pub(super) fn share(&self, system: &System, unit: usize) -> f64 {
        self.shares[system.unit_nodes[unit]].min(1.0)
    }

    /// `chance` is given a unit that works, and the phases that it has left.
    pub(super) fn update(&mut self, system: &System, state: &State, chance: impl Fn(usize, i32) -> f64) {
        let own = |unit: usize| {
            chance(unit, (system.units[unit].phases - state.unit(system, unit).phase).into()).min(1.0)
        };
        for node in 0..system.nodes.len() {
            self.chances[node] = match system.unit(node) {
                _ if state.nodes[node].is_failed => 1.0,
                Some(unit) if state.nodes[node].activity == 0 => {
                    (own(unit) + system.units[unit].fails_to_start.failed).min(1.0)
                }
                Some(unit) => own(unit),
                None => self.gate(system, state, node),
            };
        }
        self.shares.fill(0.0);
        self.shares[system.signals[0]] = 1.0;
        self.pass_down(system, state);
        if system.dependencies.len() + system.restrictions.len() > 0 {
            // A trigger brings its dependents down, and the members of a sequence wait for those before them.
            let links = system.restrictions.iter().filter(|it| it.rule == CouplingRule::Sequence);
            for link in links.chain(&system.dependencies) {
                let causes = if link.rule == CouplingRule::Sequence { link.nodes.len() - 1 } else { 1 };
                for place in (0..causes).rev() {
                    let most = link.nodes[place..].iter().fold(0.0, |most, &it| self.shares[it].max(most));
                    self.shares[link.nodes[place]] = most;
                }
            }
            self.pass_down(system, state);
        }
    }

    fn gate(&mut self, system: &System, state: &State, node: usize) -> f64 {
        let (count, failed) = (system.edges(node).len() as u32, state.nodes[node].failed_children);
        let least = match system.nodes[node].rule {
            Rule::Count { min, .. } => min,
            Rule::Standby { need, .. } => count + 1 - need,
            Rule::InOrder => count,
            Rule::Other(_) => 2,
            Rule::Unit(_) | Rule::Parity { .. } | Rule::FailedFirst => 1,
        };
        let (need, working) = (least.saturating_sub(failed).max(1), count - failed);
        let chances =
            || system.children(node).filter(|&it| !state.nodes[it].is_failed).map(|it| self.chances[it]);
        if need >= working {
            self.scales[node] = f64::INFINITY;
            return if need > working { 0.0 } else { chances().product() };
        }
        // The children that are far likelier than the rest are taken to fail, and the rest share what is still needed.
        let (mut scale, mut sure, mut chance) = (0.0, 0, 0.0);
        for _ in 0..need.min(MAX_ROUNDS) {
            let (found, product, sum) =
                chances().fold((0, 1.0, 0.0), |(found, product, sum), it| match it * scale >= 1.0 {
                    true => (found + 1, product * it, sum),
                    false => (found, product, sum + it),
                });
            if found >= need || found == sure && scale > 0.0 {
                break;
            }
            let (rest, mean) = (working - found, sum / f64::from(working - found));
            chance = (0..need - found)
                .fold(product, |all, it| all * mean * f64::from(rest - it) / f64::from(it + 1));
            (scale, sure) = (f64::from(need - found) / sum, found);
        }
        self.scales[node] = scale;
        chance.min(1.0)
    }

    fn pass_down(&mut self, system: &System, state: &State) {
        for node in (0..system.nodes.len()).rev().filter(|&it| !state.nodes[it].is_failed) {
            let (scale, share) = (self.scales[node], self.shares[node].min(1.0));
            for child in system.children(node).filter(|_| share > 0.0) {
                // With nothing to go by, this is no number, and the minimum is 1.
                self.shares[child] += share * (scale * self.chances[child]).min(1.0);
            }
        }
    }
}

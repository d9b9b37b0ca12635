//! Which units most likely bring the first signal down from a given state.
//!
//! It is rough: it takes every gate's children to be independent, and every dynamic gate for a static one. It only
//! decides where failure biasing looks, so a poor guess costs variance and never the mean.

use crate::dynamic::System;
use crate::dynamic::state::State;
use crate::dynamic::system::Rule;
use crate::model::CouplingRule;

pub(super) struct Guide {
    /// By node: how likely it is to fail, how many more of its children must, and the sum of how likely those are to.
    chances: Vec<f64>,
    needs: Vec<(f64, f64)>,
    /// By node, the share of the outages that it takes part in.
    shares: Vec<f64>,
}

impl Guide {
    pub(super) fn new(system: &System) -> Self {
        let count = system.nodes.len();
        Self { chances: vec![0.0; count], needs: vec![(0.0, 0.0); count], shares: vec![0.0; count] }
    }

    pub(super) fn share(&self, system: &System, unit: usize) -> f64 {
        self.shares[system.unit_nodes[unit]].min(1.0)
    }

    /// `chances` is by unit, for one that works.
    pub(super) fn update(&mut self, system: &System, state: &State, chances: &[f64]) {
        for node in 0..system.nodes.len() {
            self.chances[node] = match system.unit(node) {
                _ if state.nodes[node].is_failed => 1.0,
                Some(unit) if state.nodes[node].activity == 0 => {
                    (chances[unit] + system.units[unit].fails_to_start.failed).min(1.0)
                }
                Some(unit) => chances[unit],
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
        let children =
            system.children(node).filter(|&it| !state.nodes[it].is_failed).map(|it| self.chances[it]);
        let (sum, product) = children.fold((0.0, 1.0), |(sum, product), it| (sum + it, product * it));
        self.needs[node] = (if need >= working { f64::INFINITY } else { need.into() }, sum);
        if need >= working {
            return if need > working { 0.0 } else { product };
        }
        let mean = sum / f64::from(working);
        (0..need).fold(1.0, |all, it| all * mean * f64::from(working - it) / f64::from(it + 1)).min(1.0)
    }

    fn pass_down(&mut self, system: &System, state: &State) {
        for node in (0..system.nodes.len()).rev().filter(|&it| !state.nodes[it].is_failed) {
            let ((need, sum), share) = (self.needs[node], self.shares[node].min(1.0));
            for child in system.children(node).filter(|_| share > 0.0) {
                // With nothing to go by, this is no number, and the minimum is 1.
                self.shares[child] += share * (need * self.chances[child] / sum).min(1.0);
            }
        }
    }
}

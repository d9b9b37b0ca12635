//! Likely cuts where the search cannot reach them: fail components until the output fails, and then repair all that
//! can be repaired. Each is a minimal cut, but a likelier one may be missed.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::blocking::needed;
use super::{Cut, GATES_PER_STEP, Search};
use crate::base::{Meter, Metered};
use crate::circuit::{Literal, Node, Parents, State};
use crate::model::graph::Graph;

/// How far chance may move a component's −ln q in the order of failing. The tries take these in turn.
const NOISES: [f64; 4] = [1e-9, 1.0, 1e-3, 0.1];
/// Moves a component ahead of all the others in that order.
const FIRST: f64 = 1e5;
/// The same for a neighbour in a graph, over its distance.
const NEAR: f64 = 1e3;
/// Steps for each gate and argument.
const FIRST_TRY: u64 = 256;
/// It stops after this many tries in a row that find nothing new, and as many again for each cut that is wanted.
const PATIENCE: [usize; 2] = [200, 4];

impl Search<'_> {
    /// Tries start in turn from nothing, from one of `seeds`, and from a cut that was found, less one member.
    pub(super) fn greedily(&mut self, seeds: &[Cut], steps: u64, meter: &mut Meter) -> Metered<()> {
        let coherent = self.circuit.coherent_outputs()[0]
            .then(|| (Parents::new(self.circuit), State::new(self.circuit, |_| false)));
        let (mut rng, mut idle) = (Pcg64Dxsm::seed_from_u64(0), 0);
        for turn in 0.. {
            let (start, last) = match turn % 3 {
                1 if !seeds.is_empty() => (seeds[turn / 3 % seeds.len()].variables(), None),
                1 | 2 if !self.found.is_empty() => {
                    let place = (rng.random::<f64>().powi(2) * self.found.len().min(1000) as f64) as usize;
                    let own = self.found.iter().nth_back(place).map_or(&[][..], Cut::variables);
                    let dearest = own.iter().map(|&it| {
                        (self.costs[it as usize] + NOISES[turn / 3 % 4] * rng.random::<f64>(), it)
                    });
                    (own, dearest.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1))
                }
                _ => (&[][..], None),
            };
            let noise = NOISES[turn / 3 % NOISES.len()];
            let mut keys: Vec<f64> =
                self.costs.iter().map(|it| it + noise * libm::log(-libm::log(rng.random()))).collect();
            start.iter().for_each(|&it| keys[it as usize] -= FIRST);
            if let Some(last) = last {
                keys[last as usize] = f64::INFINITY;
                self.favour_neighbours(last, &mut keys);
            }
            for variable in self.cheapest(&keys) {
                keys[variable] -= FIRST;
            }
            let mut order: Vec<u32> = (0..keys.len() as u32).collect();
            order.sort_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));
            // The first try may take longer, so that there is a cut to show.
            if turn < 2 {
                let steps = if turn == 0 { steps.max(FIRST_TRY * self.circuit.size() as u64) } else { steps };
                meter.allow(steps);
                meter.pause_after(steps);
            }
            meter.spend(keys.len() + self.circuit.size() / 4)?;
            let cut = match &coherent {
                Some((parents, state)) => self.by_repairs(&order, parents, state.clone(), meter)?,
                None => self.by_evaluations(&order, meter)?,
            };
            let cut = cut
                .map(|it| self.cut(it))
                .filter(|it| it.cost() < self.worst_kept() && !self.found.contains(it));
            let cut = cut.filter(|it| self.is_within_limits(it));
            idle = if cut.is_some() { 0 } else { idle + 1 };
            cut.into_iter().for_each(|it| self.keep(it));
            if idle > PATIENCE[0] + PATIENCE[1] * self.wanted {
                break;
            }
        }
        Ok(())
    }

    /// In a graph, the way round a member that is taken out of a cut lies next to that member.
    fn favour_neighbours(&self, variable: u32, keys: &mut [f64]) {
        for node in 0..self.circuit.len() {
            let Node::Disconnected(graph) = self.circuit.node(node) else { continue };
            let inputs =
                self.circuit.arguments(node).iter().zip(Graph::FIRST..).filter_map(|(it, vertex)| {
                    if let Node::Input(own) = self.circuit.node(it.node()) {
                        Some((own, vertex))
                    } else {
                        None
                    }
                });
            let sources = inputs.clone().filter(|it| it.0 == variable).map(|it| it.1).collect();
            let distances = self.circuit.graph(graph).distances(sources);
            for (own, vertex) in inputs {
                keys[own as usize] -= distances[vertex as usize].map_or(0.0, |it| NEAR / (1 + it) as f64);
            }
        }
    }

    /// The failures that would make the output true at the least cost, if nothing were shared. A graph adds none.
    fn cheapest(&self, keys: &[f64]) -> Vec<usize> {
        let (circuit, mut chosen) = (self.circuit, Vec::new());
        let choose = |literal: Literal, costs: &[f64], chosen: &mut Vec<Literal>| {
            chosen.clear();
            if !matches!(circuit.node(literal.node()), Node::Disconnected(_)) {
                chosen.extend(circuit.arguments(literal.node()).iter().map(|&it| it ^ literal.is_negated()));
            }
            let count = needed(circuit, literal);
            if count < chosen.len() {
                chosen.select_nth_unstable_by(count, |a, b| costs[a.index()].total_cmp(&costs[b.index()]));
                chosen.truncate(count);
            }
        };
        let mut costs = vec![0.0; 2 * circuit.len()];
        for literal in (1..circuit.len()).flat_map(|it| [Literal::of(it), !Literal::of(it)]) {
            choose(literal, &costs, &mut chosen);
            costs[literal.index()] = match circuit.node(literal.node()) {
                Node::Input(variable) if !literal.is_negated() => keys[variable as usize].max(0.0),
                _ => chosen.iter().map(|it| costs[it.index()]).sum(),
            };
        }
        let (mut variables, mut waiting, mut is_seen) =
            (Vec::new(), vec![circuit.outputs[0]], vec![false; costs.len()]);
        while let Some(literal) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[literal.index()], true) {
                choose(literal, &costs, &mut chosen);
                waiting.extend(&chosen);
                if let (Node::Input(variable), false) = (circuit.node(literal.node()), literal.is_negated()) {
                    variables.push(variable as usize);
                }
            }
        }
        variables
    }

    /// For coherent logic, where one pass of repairs leaves a minimal cut.
    fn by_repairs(
        &self,
        order: &[u32],
        parents: &Parents,
        mut state: State,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<u32>>> {
        let mut flip = |variable: u32| {
            let has_failed = state.flip(self.circuit, parents, variable as usize);
            meter.spend(std::mem::take(&mut state.steps) / (GATES_PER_STEP / 2)).map(|()| has_failed)
        };
        for (index, &variable) in order.iter().enumerate() {
            if flip(variable)? {
                let mut cut = Vec::new();
                for &member in order[..=index].iter().rev() {
                    if !flip(member)? {
                        flip(member)?;
                        cut.push(member);
                    }
                }
                return Ok(Some(cut));
            }
        }
        Ok(None)
    }

    /// For logic that negates. Each evaluation tries 64 further failures, or 64 further repairs.
    fn by_evaluations(&self, order: &[u32], meter: &mut Meter) -> Metered<Option<Vec<u32>>> {
        let root = self.circuit.outputs[0];
        // Lane i has the first i + 1 of `changes` made.
        let mut lanes = |failed: &[bool], changes: &[u32]| {
            let mut masks: Vec<u64> = failed.iter().map(|&it| u64::from(it).wrapping_neg()).collect();
            changes.iter().enumerate().for_each(|(lane, &it)| masks[it as usize] ^= !0 << lane);
            meter.spend(self.circuit.size() / GATES_PER_STEP)?;
            Ok(self.circuit.certainties(|it| [masks[it], !masks[it]])[root.index()])
        };
        let (mut failed, mut count) = (vec![false; order.len()], 0);
        loop {
            let changes = &order[count..order.len().min(count + 64)];
            if changes.is_empty() {
                return Ok(None);
            }
            let first = lanes(&failed, changes)?.trailing_zeros() as usize;
            let made = &changes[..changes.len().min(first + 1)];
            made.iter().for_each(|&it| failed[it as usize] = true);
            count += made.len();
            if first < changes.len() {
                break;
            }
        }
        let (mut left, mut cut): (Vec<u32>, _) = (order[..count].iter().rev().copied().collect(), Vec::new());
        while !left.is_empty() {
            let changes = &left[..left.len().min(64)];
            let (repaired, tried) =
                (changes.len().min(lanes(&failed, changes)?.trailing_ones() as usize), changes.len());
            left.drain(..repaired).for_each(|it| failed[it as usize] = false);
            cut.extend((repaired < tried).then(|| left.remove(0)));
        }
        Ok(self.is_minimal(&cut, meter)?.then_some(cut))
    }
}

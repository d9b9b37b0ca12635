//! Sums the probabilities of the cuts round one terminal, by putting each node in turn on its side or on the source's.
//!
//! A cut's capacity is the greatest flow plus the room that the flow leaves on its arcs. So the likeliest cuts cost
//! nothing at any step, and the weight of a partition that is half made says much about what it will come to.
//! Partitions that agree on the frontier are merged, and the rest are thinned without bias (Fearnhead and Clifford,
//! 2003, doi:10.1111/1467-9868.00421).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::network::{Network, PERFECT, SOURCE};
use crate::base::Result;
use crate::sampling::replicated::Spend;

/// A partition with less than this share of the weight so far is thinned even when there is room for it.
const MIN_SHARE: f64 = 1e-9;
const THRESHOLD_ROUNDS: usize = 8;

/// The choice of one node's side. A pair is for the source's side and for the terminal's.
struct Step {
    node: usize,
    /// Its place on the frontier.
    slot: usize,
    /// What its arcs from the sources, and a sole exit, cost on the terminal's side.
    inside_cost: f64,
    /// The slots of its neighbours so far, each with the cost of being on the other side from it.
    neighbours: Vec<(usize, [f64; 2])>,
    /// The slots whose nodes have no neighbour left.
    freed: Vec<usize>,
}

pub(super) struct Sweep {
    terminal: usize,
    /// The probability of the likeliest cut.
    pub(super) likeliest: f64,
    steps: Vec<Step>,
    /// In a frontier.
    words: usize,
}

/// The partitions that are complete.
#[derive(Default)]
pub(super) struct Found {
    pub(super) weights: Vec<f64>,
    /// Each one's terminal, and the last entry of its side.
    ends: Vec<(usize, u32)>,
    /// The nodes on the terminals' sides, each with the entry before it. A terminal's is its own.
    entries: Vec<(u32, u32)>,
    total: f64,
    /// No cut that is likelier than this can have been dropped.
    pub(super) max_threshold: f64,
}

impl Found {
    /// A partition's terminal, and the nodes on its side.
    pub(super) fn get(&self, index: usize) -> (usize, Vec<usize>) {
        let (terminal, last) = self.ends[index];
        let before = |&entry: &u32| Some(self.entries[entry as usize].1).filter(|&it| it != entry);
        let side = std::iter::successors(Some(last), before).map(|it| self.entries[it as usize].0 as usize);
        (terminal, side.collect())
    }
}

#[derive(Default)]
struct Partitions {
    /// End to end. A bit is set for a node on the terminal's side.
    frontiers: Vec<u64>,
    /// Each one's weight, and its last entry.
    rest: Vec<(f64, u32)>,
}

/// From the sink on, always the node that those before it hold most firmly, so that a costly choice shows early.
fn order(network: &Network, sink: usize, is_free: &[bool], room: &[f64]) -> Vec<usize> {
    // By node: the room on its arcs to those before it, and from them.
    let (mut rooms, mut is_placed) = (vec![[0.0f64; 2]; is_free.len()], vec![false; is_free.len()]);
    let (mut heap, mut order) = (BinaryHeap::from([(0, Reverse(0), sink)]), Vec::new());
    while let Some((_, _, node)) = heap.pop() {
        if std::mem::replace(&mut is_placed[node], true) {
            continue;
        }
        order.push(node);
        for &arc in &network.leaving[node] {
            let next = network.arcs[arc].head;
            if is_free[next] && !is_placed[next] {
                let [to, from] = &mut rooms[next];
                *to += room[arc ^ 1];
                // No cut crosses an arc from the sink, which counts only so that its neighbours come soon.
                *from += if node == sink { room[arc] / 16.0 } else { room[arc] };
                // A node that is held one way only may be free to take either side.
                let hold = to.min(*from) + to.max(*from) / 4.0;
                heap.push((hold.to_bits(), Reverse(order.len()), next));
            }
        }
    }
    order
}

impl Sweep {
    /// The terminals before this one are on the source's side. None if nothing can cut it off from them.
    pub(super) fn new(
        network: &Network,
        terminal: usize,
        flows: usize,
        spend: Spend,
    ) -> Result<Option<Self>> {
        let (sink, nodes) = (network.terminals[terminal], network.leaving.len());
        let mut is_source = vec![false; nodes];
        network.terminals[..terminal].iter().chain([&SOURCE]).for_each(|&it| is_source[it] = true);
        // A node that cannot reach the sink is never on its side, and nor is one that always works into a source.
        let is_free = network.reach(sink, true, |_, next| !is_source[next]);
        let is_source: Vec<bool> = is_free.iter().map(|it| !it).collect();
        let (flow, room) = network.max_flow(&is_source, sink, flows, spend)?;
        spend(50.0 * network.arcs.len() as f64)?;
        if flow >= PERFECT / 2.0 {
            return Ok(None);
        }
        let arcs = |node: usize| network.leaving[node].iter().map(|&arc| (arc, network.arcs[arc].head));
        let mut left: Vec<usize> =
            (0..nodes).map(|node| arcs(node).filter(|it| is_free[it.1]).count()).collect();
        let (mut slots, mut spare, mut width, mut steps) = (vec![None; nodes], Vec::new(), 0, Vec::new());
        for node in order(network, sink, &is_free, &room) {
            let slot = spare.pop().unwrap_or(width);
            width = width.max(slot + 1);
            let inside_cost = if node == sink { 0.0 } else { network.exit_cost(node) };
            let mut step = Step { node, slot, inside_cost, neighbours: Vec::new(), freed: Vec::new() };
            for (arc, next) in arcs(node) {
                if let Some(other) = slots[next] {
                    step.neighbours.push((other, [room[arc], room[arc ^ 1]]));
                    (left[node], left[next]) = (left[node] - 1, left[next] - 1);
                    step.freed.extend((left[next] == 0).then_some(other));
                } else if is_source[next] {
                    step.inside_cost += room[arc ^ 1];
                }
            }
            slots[node] = Some(slot);
            step.freed.extend((left[node] == 0).then_some(slot));
            spare.extend(&step.freed);
            steps.push(step);
        }
        Ok(Some(Self { terminal, likeliest: libm::exp(-flow), steps, words: width.div_ceil(64) }))
    }

    /// Adds to `found` partitions whose weights are unbiased for their cuts' probabilities, keeping about `width`
    /// at each step.
    pub(super) fn run(
        &self,
        width: usize,
        found: &mut Found,
        rng: &mut Pcg64Dxsm,
        spend: Spend,
    ) -> Result<()> {
        let (words, hasher) = (self.words, FixedState::default());
        let mut now = Partitions {
            frontiers: vec![0; words],
            rest: vec![(self.likeliest, found.entries.len() as u32)],
        };
        let (mut next, mut index, mut weights) =
            (Partitions::default(), HashTable::<usize>::new(), Vec::new());
        let mut frontier = vec![0; words];
        for (place, step) in self.steps.iter().enumerate() {
            weights.clear();
            for (frontier, &(weight, _)) in now.frontiers.chunks_exact(words).zip(&now.rest) {
                let (mut outside, mut inside) = (if place == 0 { PERFECT } else { 0.0 }, step.inside_cost);
                for &(slot, costs) in &step.neighbours {
                    let is_inside = (frontier[slot / 64] >> (slot % 64) & 1) as f64;
                    (outside, inside) =
                        (outside + is_inside * costs[0], inside + (1.0 - is_inside) * costs[1]);
                }
                weights.extend([outside, inside].map(|cost| weight * libm::exp(-cost)));
            }
            spend((now.rest.len() * (100 + 2 * step.neighbours.len() + 4 * words)) as f64)?;
            let (threshold, mut credit) = (threshold(&weights, width, found.total), rng.random::<f64>());
            found.max_threshold = found.max_threshold.max(threshold);
            for (child, &weight) in weights.iter().enumerate() {
                if weight < threshold {
                    credit += weight / threshold;
                    if credit < 1.0 {
                        continue;
                    }
                    credit -= 1.0;
                }
                let (weight, mut last) = (weight.max(threshold), now.rest[child / 2].1);
                frontier.copy_from_slice(&now.frontiers[child / 2 * words..][..words]);
                if child % 2 == 1 {
                    frontier[step.slot / 64] |= 1 << (step.slot % 64);
                    found.entries.push((step.node as u32, last));
                    last = found.entries.len() as u32 - 1;
                }
                step.freed.iter().for_each(|slot| frontier[slot / 64] &= !(1 << (slot % 64)));
                // No later node can reach the terminal.
                if frontier.iter().all(|&word| word == 0) {
                    found.weights.push(weight);
                    found.ends.push((self.terminal, last));
                    found.total += weight;
                    continue;
                }
                let (hash, of) =
                    (hasher.hash_one(&frontier[..]), |it: usize| &next.frontiers[it * words..][..words]);
                if let Some(&same) = index.find(hash, |&it| of(it) == frontier) {
                    let (sum, kept) = &mut next.rest[same];
                    *sum += weight;
                    *kept = if rng.random::<f64>() * *sum < weight { last } else { *kept };
                } else {
                    index.insert_unique(hash, next.rest.len(), |&it| hasher.hash_one(of(it)));
                    next.frontiers.extend(&frontier);
                    next.rest.push((weight, last));
                }
            }
            std::mem::swap(&mut now, &mut next);
            next.frontiers.clear();
            next.rest.clear();
            index.clear();
            if now.rest.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

/// Weights above it are kept, and each of the others with the chance weight/threshold. That keeps at most `width`.
fn threshold(weights: &[f64], width: usize, found: f64) -> f64 {
    let total: f64 = weights.iter().sum();
    let floor = (MIN_SHARE * (total + found)).max(f64::MIN_POSITIVE);
    let mut threshold = if weights.len() <= width { 0.0 } else { total / width as f64 };
    for _ in 0..THRESHOLD_ROUNDS {
        if threshold <= floor {
            break;
        }
        let above = weights.iter().filter(|&&it| it >= threshold).count();
        let below: f64 = weights.iter().map(|&it| if it < threshold { it } else { 0.0 }).sum();
        let lower = below / width.saturating_sub(above).max(1) as f64;
        if lower > 0.8 * threshold {
            break;
        }
        threshold = lower;
    }
    threshold.max(floor)
}

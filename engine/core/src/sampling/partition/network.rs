//! A graph as a flow network, in which an arc's capacity is −ln q. The probability that a cut has failed is then
//! e^−capacity, and the likeliest cut is the least.

use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use crate::base::Result;
use crate::model::graph::Graph;
use crate::sampling::replicated::Spend;
use crate::sampling::scored::{PILOT_BLOCK, generator};

/// The capacity of what never fails: e^−this is zero in a double.
pub(super) const PERFECT: f64 = 2000.0;
/// An arc with less room than this is full.
const MIN_ROOM: f64 = 1e-9;
pub(super) const SOURCE: usize = 0;

/// Arcs 2i and 2i + 1 are each other's reverse.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) head: usize,
    /// Zero if the arc is only the reverse of another.
    pub(super) capacity: f64,
    /// The vertex of the graph whose failure breaks it. None where nothing ever passes.
    vertex: Option<u32>,
}

pub(super) struct Network {
    pub(super) arcs: Vec<Arc>,
    /// By node: the arcs that leave it.
    pub(super) leaving: Vec<Vec<usize>>,
    pub(super) terminals: Vec<usize>,
    /// By vertex of the graph.
    probabilities: Vec<f64>,
}

impl Network {
    /// A vertex that only joins two others becomes an arc. Any other that can fail becomes an arc from a node for
    /// its way in to a node for its way out. `vertices` gives the probability of failure and the capacity of each.
    pub(super) fn new(graph: &Graph, vertices: &[(f64, f64)]) -> Self {
        let (backward, count) = (graph.reversed(), graph.vertices());
        let (mut is_link, mut is_node) = (vec![false; count], vec![false; count]);
        graph.terminals().iter().chain([&Graph::IN]).for_each(|&it| is_node[it as usize] = true);
        for vertex in (0..count as u32).rev() {
            let (from, to) = (backward.successors(vertex), graph.successors(vertex));
            let only_joins = (from.len() == 1 && to.len() == 1) || (from.len() == 2 && from == to);
            if only_joins && !is_node[vertex as usize] {
                is_link[vertex as usize] = true;
                from.iter().chain(to).for_each(|&it| is_node[it as usize] = true);
            }
        }
        let probabilities = vertices.iter().map(|it| it.0).collect();
        let mut network =
            Self { arcs: Vec::new(), leaving: Vec::new(), terminals: Vec::new(), probabilities };
        let (is_reached, mut ends) = (graph.reach(Graph::IN, |_| true), vec![[SOURCE; 2]; count]);
        for vertex in (0..count).filter(|&it| !is_link[it]) {
            let (first, (failed, capacity)) = (network.leaving.len(), vertices[vertex]);
            ends[vertex] = [first, first + usize::from(failed > 0.0)];
            network.leaving.resize(ends[vertex][1] + 1, Vec::new());
            // No way in reaches a terminal unless its way out does, so no cut may cross the reverse.
            network.join(ends[vertex], [(capacity, Some(vertex as u32)), (PERFECT, None)]);
        }
        for vertex in (0..count as u32).filter(|&it| is_reached[it as usize]) {
            let (own, to) = ((vertices[vertex as usize].1, Some(vertex)), graph.successors(vertex));
            let between = |a: u32, b: u32| [ends[a as usize][1], ends[b as usize][0]];
            let is_whole = |it: u32| ends[it as usize][0] == ends[it as usize][1];
            match (is_link[vertex as usize], backward.successors(vertex)) {
                (true, &[a, b]) if is_whole(a) && is_whole(b) => network.join(between(a, b), [own, own]),
                (true, &[a, b]) => {
                    network.join(between(a, b), [own, (0.0, None)]);
                    network.join(between(b, a), [own, (0.0, None)]);
                }
                (true, from) if from != to => network.join(between(from[0], to[0]), [own, (0.0, None)]),
                (true, _) => {}
                (false, _) => (to.iter().filter(|&&it| !is_link[it as usize])).for_each(|&it| {
                    network.join(between(vertex, it), [(PERFECT, Some(Graph::IN)), (0.0, None)])
                }),
            }
        }
        let terminals =
            graph.breadth_first().into_iter().filter(|it| graph.terminals().binary_search(it).is_ok());
        network.terminals = terminals.map(|it| ends[it as usize][1]).collect();
        network
    }

    fn join(&mut self, [a, b]: [usize; 2], ways: [(f64, Option<u32>); 2]) {
        if a != b {
            for ((tail, head), (capacity, vertex)) in [(a, b), (b, a)].into_iter().zip(ways) {
                self.leaving[tail].push(self.arcs.len());
                self.arcs.push(Arc { head, capacity, vertex });
            }
        }
    }

    /// The greatest flow from the sources to `sink`, and the room that it leaves on each arc. The mean of several `flows`
    /// is one too, and fills fewer arcs that need not be full.
    pub(super) fn max_flow(
        &self,
        is_source: &[bool],
        sink: usize,
        flows: usize,
        spend: Spend,
    ) -> Result<(f64, Vec<f64>)> {
        let (mut flow, mut room, rng) = (0.0, vec![0.0; self.arcs.len()], &mut generator(0, PILOT_BLOCK, 2));
        for _ in 0..flows {
            let one = self.augment(is_source, sink, rng, spend)?;
            flow += one.0 / flows as f64;
            room.iter_mut().zip(one.1).for_each(|(mean, room)| *mean += room / flows as f64);
        }
        Ok((flow, room))
    }

    /// Edmonds and Karp's method, by shortest paths that are picked at random.
    fn augment(
        &self,
        is_source: &[bool],
        sink: usize,
        rng: &mut Pcg64Dxsm,
        spend: Spend,
    ) -> Result<(f64, Vec<f64>)> {
        spend(2.0 * self.arcs.len() as f64)?;
        let (mut flow, mut room): (f64, Vec<f64>) = (0.0, self.arcs.iter().map(|it| it.capacity).collect());
        let mut onward: Vec<Option<usize>> = vec![None; self.leaving.len()];
        while flow < PERFECT / 2.0 {
            let (mut queue, mut done, mut source, mut looks) = (vec![sink], 0, None, 0);
            while let (Some(&node), None) = (queue.get(done), source) {
                (done, looks) = (done + 1, looks + self.leaving[node].len());
                let (before, after) =
                    self.leaving[node].split_at(rng.random_range(0..=self.leaving[node].len()));
                for &arc in after.iter().chain(before) {
                    let tail = self.arcs[arc].head;
                    if room[arc ^ 1] > MIN_ROOM && onward[tail].is_none() && tail != sink {
                        onward[tail] = Some(arc ^ 1);
                        queue.push(tail);
                        source = source.or(is_source[tail].then_some(tail));
                    }
                }
            }
            spend(4.0 * looks as f64)?;
            let Some(source) = source else { break };
            let path = || std::iter::successors(onward[source], |&arc| onward[self.arcs[arc].head]);
            let more = path().map(|arc| room[arc]).fold(PERFECT, f64::min);
            path().for_each(|arc| (room[arc], room[arc ^ 1]) = (room[arc] - more, room[arc ^ 1] + more));
            flow += more;
            queue.into_iter().for_each(|node| onward[node] = None);
        }
        Ok((flow, room))
    }

    /// Which nodes `start` reaches, or which reach it, by the arcs that are `open`.
    pub(super) fn reach(
        &self,
        start: usize,
        is_backward: bool,
        mut open: impl FnMut(Arc, usize) -> bool,
    ) -> Vec<bool> {
        let (mut is_reached, mut waiting) = (vec![false; self.leaving.len()], vec![start]);
        is_reached[start] = true;
        while let Some(node) = waiting.pop() {
            for &arc in &self.leaving[node] {
                let (next, way) = (self.arcs[arc].head, self.arcs[arc ^ usize::from(is_backward)]);
                if !is_reached[next] && way.vertex.is_some() && open(way, next) {
                    is_reached[next] = true;
                    waiting.push(next);
                }
            }
        }
        is_reached
    }

    /// The vertex of a node's only way on. It must work if the node is to reach another, and that is weighed and not
    /// drawn. Otherwise each such vertex that is likely to fail would make a cut less likely to be confirmed.
    fn sole_exit(&self, node: usize) -> Option<usize> {
        let mut exits = self.leaving[node].iter().filter_map(|&arc| self.arcs[arc].vertex);
        exits.next().filter(|_| exits.next().is_none()).map(|it| it as usize)
    }

    /// −ln of the probability that a node's sole exit works, or zero if it has more.
    pub(super) fn exit_cost(&self, node: usize) -> f64 {
        self.sole_exit(node).map_or(0.0, |it| (-libm::log1p(-self.probabilities[it])).min(PERFECT))
    }

    /// Draws a state in which every arc into `side` has failed and its sole exits work. Says whether `side` is then
    /// exactly the nodes that reach the terminal of this index, and that is the first that the source does not reach.
    pub(super) fn confirms(&self, terminal: usize, side: &[usize], rng: &mut Pcg64Dxsm) -> bool {
        let mut is_inside = vec![false; self.leaving.len()];
        side.iter().for_each(|&node| is_inside[node] = true);
        let mut works: Vec<Option<bool>> = vec![None; self.probabilities.len()];
        let others = side.iter().filter(|&&node| node != self.terminals[terminal]);
        others.filter_map(|&node| self.sole_exit(node)).for_each(|vertex| works[vertex] = Some(true));
        let mut open = |way: Arc| {
            let vertex = way.vertex.unwrap_or(Graph::IN) as usize;
            *works[vertex].get_or_insert_with(|| rng.random::<f64>() >= self.probabilities[vertex])
        };
        let reaches = self.reach(self.terminals[terminal], true, |way, next| is_inside[next] && open(way));
        if !side.iter().all(|&node| reaches[node]) {
            return false;
        }
        let is_reached = self.reach(SOURCE, false, |way, next| terminal > 0 && !is_inside[next] && open(way));
        self.terminals[..terminal].iter().all(|&node| is_reached[node])
    }
}

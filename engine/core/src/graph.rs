//! The directed graph of a block diagram.

use std::collections::VecDeque;

/// Vertex [`Graph::IN`] is the source and [`Graph::OUT`] the sink. The rest stand for elements, in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    pub const IN: u32 = 0;
    pub const OUT: u32 = 1;
    /// The vertex of the first element.
    pub const FIRST: u32 = 2;

    /// Drops the edges that no path from IN to OUT needs: loops, repeats, those into IN and out of OUT.
    pub(crate) fn new(elements: usize, mut edges: Vec<(u32, u32)>) -> Self {
        edges.retain(|&(from, to)| from != to && to != Self::IN && from != Self::OUT);
        Self::from_edges(elements + Self::FIRST as usize, edges)
    }

    fn from_edges(vertices: usize, mut edges: Vec<(u32, u32)>) -> Self {
        edges.sort_unstable();
        edges.dedup();
        let starts = (0..=vertices as u32)
            .map(|vertex| edges.partition_point(|edge| edge.0 < vertex) as u32)
            .collect();
        Self { starts, targets: edges.iter().map(|edge| edge.1).collect() }
    }

    pub(crate) fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn successors(&self, vertex: u32) -> &[u32] {
        &self.targets[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.vertices() as u32).flat_map(|from| self.successors(from).iter().map(move |&to| (from, to)))
    }

    pub(crate) fn reversed(&self) -> Self {
        Self::from_edges(self.vertices(), self.edges().map(|(from, to)| (to, from)).collect())
    }

    /// Which vertices `start` reaches through the elements that `works` accepts, by their index.
    pub(crate) fn reach(&self, start: u32, works: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.vertices()];
        reached[start as usize] = true;
        let mut frontier = vec![start];
        while let Some(vertex) = frontier.pop() {
            for &next in self.successors(vertex) {
                if !reached[next as usize] && (next < Self::FIRST || works((next - Self::FIRST) as usize)) {
                    reached[next as usize] = true;
                    frontier.push(next);
                }
            }
        }
        reached
    }

    pub(crate) fn connects(&self, works: impl Fn(usize) -> bool) -> bool {
        self.reach(Self::IN, works)[Self::OUT as usize]
    }

    /// Every vertex, by its distance from IN.
    pub(crate) fn breadth_first(&self) -> Vec<u32> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.vertices()]);
        let mut queue = VecDeque::from([Self::IN]);
        let mut unreached = 0..self.vertices() as u32;
        while let Some(vertex) = queue.pop_front().or_else(|| unreached.next()) {
            if !std::mem::replace(&mut is_seen[vertex as usize], true) {
                order.push(vertex);
                queue.extend(self.successors(vertex));
            }
        }
        order
    }

    /// Every vertex after all its predecessors, or `None` when there is a cycle.
    pub(crate) fn topological_order(&self) -> Option<Vec<u32>> {
        let mut waiting = vec![0u32; self.vertices()];
        for &target in &self.targets {
            waiting[target as usize] += 1;
        }
        let mut ready: VecDeque<u32> =
            (0..self.vertices() as u32).filter(|&vertex| waiting[vertex as usize] == 0).collect();
        let mut order = Vec::with_capacity(self.vertices());
        while let Some(vertex) = ready.pop_front() {
            order.push(vertex);
            for &next in self.successors(vertex) {
                waiting[next as usize] -= 1;
                if waiting[next as usize] == 0 {
                    ready.push_back(next);
                }
            }
        }
        (order.len() == self.vertices()).then_some(order)
    }
}

//! The directed graph of a block diagram or of a network.

mod corridor;
mod lengthwise;
mod narrow;

use std::borrow::Cow;
use std::collections::VecDeque;

/// It works while [`Graph::IN`] reaches every terminal. A diagram's only terminal is [`Graph::OUT`]. The other
/// vertices stand for elements, in order, and in a network each link is a vertex too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
    /// In order.
    terminals: Vec<u32>,
    /// A network's vertices, in an order that keeps the frontier narrow. Empty for a diagram.
    narrow: Vec<u32>,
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

    /// The nodes' vertices come before the links'. IN leads to the first of `terminals`.
    pub(crate) fn network(
        nodes: usize,
        links: impl Iterator<Item = ([usize; 2], bool)>,
        terminals: &[usize],
    ) -> Self {
        let links: Vec<([u32; 2], bool)> =
            links.map(|(ends, is_directed)| (ends.map(|it| it as u32), is_directed)).collect();
        let order = narrow::order(&Self::from_edges(
            nodes,
            links.iter().flat_map(|&([a, b], _)| [(a, b), (b, a)]).collect(),
        ));
        let mut places = vec![0; nodes];
        order.iter().enumerate().for_each(|(place, &node)| places[node as usize] = place);
        // A link is decided as soon as both its ends are, so it never stays on the frontier.
        let mut narrow: Vec<(usize, u32)> = places.iter().copied().zip(Self::FIRST..).collect();
        let mut edges = vec![(Self::IN, Self::FIRST + terminals[0] as u32)];
        for (&(ends, is_directed), link) in links.iter().zip(Self::FIRST + nodes as u32..) {
            narrow.push((places[ends[0] as usize].max(places[ends[1] as usize]), link));
            let [from, to] = ends.map(|end| Self::FIRST + end);
            edges.extend(
                [(from, link), (link, to), (to, link), (link, from)].into_iter().take(if is_directed {
                    2
                } else {
                    4
                }),
            );
        }
        narrow.sort_unstable();
        let mut terminals: Vec<u32> = terminals.iter().map(|&node| Self::FIRST + node as u32).collect();
        terminals.sort_unstable();
        terminals.dedup();
        let narrow = [Self::IN].into_iter().chain(narrow.into_iter().map(|(_, vertex)| vertex)).collect();
        Self { terminals, narrow, ..Self::new(nodes + links.len(), edges) }
    }

    pub(crate) fn is_network(&self) -> bool {
        !self.narrow.is_empty()
    }

    pub(crate) fn terminals(&self) -> &[u32] {
        &self.terminals
    }

    /// The vertices from IN on, so that few of those so far have a neighbour among the rest.
    pub(crate) fn sweep(&self) -> Cow<'_, [u32]> {
        if self.is_network() { Cow::Borrowed(&self.narrow) } else { Cow::Owned(self.breadth_first()) }
    }

    fn from_edges(vertices: usize, mut edges: Vec<(u32, u32)>) -> Self {
        edges.sort_unstable();
        edges.dedup();
        let starts = (0..=vertices as u32)
            .map(|vertex| edges.partition_point(|edge| edge.0 < vertex) as u32)
            .collect();
        Self {
            starts,
            targets: edges.iter().map(|edge| edge.1).collect(),
            terminals: vec![Self::OUT],
            narrow: Vec::new(),
        }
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
        let reached = self.reach(Self::IN, works);
        self.terminals.iter().all(|&terminal| reached[terminal as usize])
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

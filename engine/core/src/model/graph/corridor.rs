//! The part of a graph that lies along its shortest paths. It is cut off whenever the whole is, and is far narrower.

use std::collections::VecDeque;

use super::Graph;

impl Graph {
    /// The vertices of shortest working paths to the terminals that can be reached.
    pub(crate) fn on_paths(&self, works: impl Fn(u32) -> bool) -> Vec<u32> {
        let (mut parents, mut queue) = (vec![None; self.vertices()], VecDeque::from([Self::IN]));
        while let Some(vertex) = queue.pop_front() {
            for &next in self.successors(vertex) {
                if next != Self::IN && parents[next as usize].is_none() && works(next) {
                    parents[next as usize] = Some(vertex);
                    queue.push_back(next);
                }
            }
        }
        let mut vertices = Vec::new();
        for mut vertex in self.terminals().iter().copied() {
            while let Some(parent) = parents[vertex as usize].take() {
                vertices.push(std::mem::replace(&mut vertex, parent));
            }
        }
        vertices
    }

    /// By vertex, the fewest edges from one of `sources`, whichever way they point.
    pub(crate) fn distances(&self, sources: Vec<u32>) -> Vec<Option<usize>> {
        let (mut distances, backward) = (vec![None; self.vertices()], self.reversed());
        let mut queue: VecDeque<(u32, usize)> = sources.into_iter().map(|it| (it, 0)).collect();
        while let Some((vertex, distance)) = queue.pop_front() {
            if distances[vertex as usize].is_none() {
                distances[vertex as usize] = Some(distance);
                let around = self.successors(vertex).iter().chain(backward.successors(vertex));
                queue.extend(around.map(|&it| (it, distance + 1)));
            }
        }
        distances
    }

    /// With only the edges within `radius` of the shortest working paths.
    pub(crate) fn corridor(&self, works: impl Fn(u32) -> bool, radius: usize) -> Self {
        let distances = self.distances([self.on_paths(works), vec![Self::IN]].concat());
        let is_near = |vertex: u32| distances[vertex as usize].is_some_and(|it| it <= radius);
        let edges = self.edges().filter(|&(from, to)| is_near(from) && is_near(to));
        let Self { starts, targets, .. } = Self::from_edges(self.vertices(), edges.collect());
        Self { starts, targets, ..self.clone() }
    }
}

//! An order of the vertices that runs along the paths between two terminals, one path after its neighbour.

use std::collections::VecDeque;

use super::Graph;

/// Enough to find a path at the edge of the bundle.
const MAX_PATHS: usize = 64;
const UNREACHED: u32 = u32::MAX;

impl Graph {
    /// Every vertex, by its distance from a path at the edge. With more terminals, or few long paths, it is the sweep.
    pub(crate) fn lengthwise(&self) -> Vec<u32> {
        let ends = match (self.is_network(), self.terminals()) {
            (false, _) => [Self::IN, Self::OUT],
            (true, &[a, b]) if self.successors(Self::IN) == [a] => [a, b],
            (true, &[a, b]) => [b, a],
            _ => return self.sweep().into_owned(),
        };
        let (mut paths, mut is_used) = (Vec::new(), vec![false; self.vertices()]);
        while paths.len() < MAX_PATHS {
            let (_, parents) = self.spread(&ends[..1], |vertex| !is_used[vertex as usize]);
            let back =
                |&vertex: &u32| Some(parents[vertex as usize]).filter(|&it| it != UNREACHED && it != ends[0]);
            let path: Vec<u32> = std::iter::successors(back(&ends[1]), back).collect();
            if path.is_empty() {
                break;
            }
            path.iter().for_each(|&vertex| is_used[vertex as usize] = true);
            paths.push(path);
        }
        // Across the paths a diagram tracks which have broken, and along them where.
        if paths.first().is_none_or(|path| paths.len() <= path.len().ilog2() as usize) {
            return self.sweep().into_owned();
        }
        // The terminals touch every path, so no distance is taken through them.
        let both_ways =
            Self::from_edges(self.vertices(), self.edges().flat_map(|(a, b)| [(a, b), (b, a)]).collect());
        let from = |path: &[u32]| both_ways.spread(path, |vertex| !ends.contains(&vertex)).0;
        let first = &paths[0];
        let mut places = vec![0; self.vertices()];
        from(first).into_iter().enumerate().for_each(|(place, vertex)| places[vertex as usize] = place);
        let edge = paths.iter().max_by_key(|path| places[path[path.len() / 2] as usize]).unwrap_or(first);
        let (mut order, mut is_placed) = (from(edge), vec![false; self.vertices()]);
        order.extend(paths.iter().flatten().chain(self.sweep().iter()));
        order.retain(|&vertex| !std::mem::replace(&mut is_placed[vertex as usize], true));
        order
    }

    /// Breadth first from `sources` through the vertices that are `open`: the order, and each one's parent.
    fn spread(&self, sources: &[u32], open: impl Fn(u32) -> bool) -> (Vec<u32>, Vec<u32>) {
        let (mut order, mut parents) = (Vec::new(), vec![UNREACHED; self.vertices()]);
        sources.iter().for_each(|&source| parents[source as usize] = source);
        let mut queue: VecDeque<u32> = sources.iter().copied().collect();
        while let Some(vertex) = queue.pop_front() {
            order.push(vertex);
            for &next in self.successors(vertex) {
                if parents[next as usize] == UNREACHED && open(next) {
                    parents[next as usize] = vertex;
                    queue.push_back(next);
                }
            }
        }
        (order, parents)
    }
}

//! Orders a network's nodes so that the frontier stays narrow: few nodes that are placed have a neighbour that
//! is not. The cost of an exact solution grows exponentially with that number.

use super::Graph;

/// Neighbours looked at, over all the starts that are tried.
const MAX_WORK: usize = 4_000_000;
/// About how many times as many states one more node on the frontier brings.
const GROWTH: f64 = 3.0;

/// The best of some greedy orders. `graph` has each link in both directions.
pub(super) fn order(graph: &Graph) -> Vec<u32> {
    let nodes = graph.vertices();
    let (mut best, mut work) = ((f64::INFINITY, None), 0);
    // A stride that is prime spreads the starts over a large network.
    for start in (0..nodes).map(|index| (index * 7919 % nodes) as u32) {
        if let Some((cost, order)) = greedy(graph, start, best.0, &mut work) {
            best = (cost, Some(order));
        }
        if work > MAX_WORK {
            break;
        }
    }
    best.1.unwrap_or_else(|| graph.breadth_first())
}

/// Always places the neighbour that widens the frontier least. None once it costs more than `limit`.
fn greedy(graph: &Graph, start: u32, limit: f64, work: &mut usize) -> Option<(f64, Vec<u32>)> {
    let nodes = graph.vertices();
    let mut unplaced: Vec<usize> = (0..nodes as u32).map(|node| graph.successors(node).len()).collect();
    let (mut is_placed, mut is_met) = (vec![false; nodes], vec![false; nodes]);
    let (mut order, mut candidates, mut width, mut cost) = (Vec::with_capacity(nodes), Vec::new(), 0, 0.0);
    let mut others = [start].into_iter().chain(0..nodes as u32);
    *work += nodes;
    loop {
        if candidates.is_empty() {
            let Some(next) = others.find(|&node| !is_met[node as usize]) else { return Some((cost, order)) };
            is_met[next as usize] = true;
            candidates.push(next);
        }
        let mut widening = |node: u32| {
            let neighbours = graph.successors(node);
            *work += neighbours.len();
            let closed =
                neighbours.iter().filter(|&&it| is_placed[it as usize] && unplaced[it as usize] == 1).count();
            let unmet = neighbours.iter().filter(|&&it| !is_met[it as usize]).count();
            (i32::from(unplaced[node as usize] > 0) - closed as i32, unmet)
        };
        // The one met last wins a tie, which finishes a branch before it opens another.
        let ((change, _), place) =
            candidates.iter().map(|&it| widening(it)).zip(0..).min_by_key(|it| (it.0, !it.1))?;
        let node = candidates.remove(place);
        (width, is_placed[node as usize]) = (width + change, true);
        cost += GROWTH.powi(width);
        if cost >= limit || *work > MAX_WORK + 64 * nodes {
            return None;
        }
        order.push(node);
        for &next in graph.successors(node) {
            unplaced[next as usize] -= 1;
            if !std::mem::replace(&mut is_met[next as usize], true) {
                candidates.push(next);
            }
        }
    }
}

//! Envelopes of a graph's two states.
//!
//! A cut breaks every path, so the sets that break a few chosen paths enclose the cuts. The paths are found by
//! drawing a set, and looking for a way round it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::algebra::{Algebra, EMPTY_SET, Form, NO_SET};
use crate::base::{Halt, Metered};
use crate::circuit::Literal;
use crate::model::graph::Graph;

/// Sets in a row that must bring no gain before a terminal is left.
const PATIENCE: u32 = 8;
/// A path that leaves more than this share of the mass is no gain.
const MIN_GAIN: f64 = 0.99;
/// The fewest vertices on a way that is taken in stages.
const MIN_STAGED: usize = 24;
/// Sets that are drawn to see which vertices a path should avoid.
const DRAWS: usize = 16;
/// What a vertex that may fail adds to a path's length. Winding paths tie distant levels together.
const HOP: f64 = 0.1;

/// The sets by which a vertex is in the state that `families` is for.
fn of_vertex(families: &[Literal], vertex: u32) -> Literal {
    vertex.checked_sub(Graph::FIRST).map_or(NO_SET, |index| families[index as usize])
}

/// Spreads from IN until nothing changes. It leaves no slack for negation above it to magnify, and suits only a
/// small graph. `events` are of working if `is_connected`, and otherwise of failing.
pub(super) fn by_spreading(
    algebra: &mut Algebra,
    graph: &Graph,
    is_connected: bool,
    events: &[Literal],
    cutoff: f64,
) -> Metered<Literal> {
    // In terms of being reached. Being cut off is the same with the two operations swapped.
    let mut join = |is_either: bool, a, b| {
        let operation = if is_either == is_connected { Algebra::union } else { Algebra::product };
        operation(algebra, Form::Function, a, b, cutoff)
    };
    let (always, backward) = (NO_SET ^ is_connected, graph.reversed());
    let mut reached = vec![!always; graph.vertices()];
    reached[Graph::IN as usize] = always;
    for _ in 0..graph.vertices() {
        let before = reached.clone();
        for vertex in graph.breadth_first().into_iter().skip(1) {
            let near = backward
                .successors(vertex)
                .iter()
                .try_fold(!always, |all, &it| join(true, all, reached[it as usize]))?;
            let own = if vertex == Graph::OUT { always } else { of_vertex(events, vertex) };
            reached[vertex as usize] = join(false, own, near)?;
        }
        if reached == before {
            break;
        }
    }
    graph.terminals().iter().try_fold(always, |all, &it| join(false, all, reached[it as usize]))
}

/// `working` is by argument. Every path to a terminal has a vertex at each smaller distance from IN.
pub(super) fn connected(
    algebra: &mut Algebra,
    form: Form,
    graph: &Graph,
    working: &[Literal],
    cutoff: f64,
) -> Metered<Literal> {
    let (mut layer, mut is_seen) = (vec![Graph::IN], vec![false; graph.vertices()]);
    let (mut all, mut left) = (EMPTY_SET, graph.terminals().len());
    while left > 0 && !layer.is_empty() {
        let next = layer.iter().flat_map(|&vertex| graph.successors(vertex));
        layer = next.copied().filter(|&it| !std::mem::replace(&mut is_seen[it as usize], true)).collect();
        left -= layer.iter().filter(|it| graph.terminals().binary_search(it).is_ok()).count();
        if !layer.contains(&Graph::OUT) {
            let mut families: Vec<Literal> = layer.iter().map(|&it| of_vertex(working, it)).collect();
            let some = algebra.union_of(form, &mut families, cutoff)?;
            all = algebra.product(form, all, some, cutoff)?;
        }
    }
    Ok(all)
}

/// `failed` is by argument. The first terminal that is not reached has no path from any before it, and such
/// paths are short.
pub(super) fn disconnected(
    algebra: &mut Algebra,
    form: Form,
    graph: &Graph,
    failed: &[Literal],
    cutoff: f64,
) -> Metered<Literal> {
    let mut search = Search {
        backward: graph.reversed(),
        failed,
        is_source: vec![false; graph.vertices()],
        crowds: vec![0.0; graph.vertices()],
        parents: vec![None; graph.vertices()],
        // Paths multiply far faster as functions, and single members are in either form.
        form: if failed.iter().all(|&it| it.node() == 0 || algebra.is_single(it)) {
            Form::Function
        } else {
            form
        },
        shares: vec![0.0; algebra.weights.len()],
        is_drawn: vec![false; algebra.weights.len()],
        rng: Pcg64Dxsm::seed_from_u64(0),
    };
    search.is_source[Graph::IN as usize] = true;
    let (mut families, before) = (Vec::new(), algebra.meter.steps);
    for terminal in graph.breadth_first().into_iter().filter(|it| graph.terminals().binary_search(it).is_ok())
    {
        let mut sets = search.by_stages(algebra, terminal, cutoff)?;
        match search.cut_off(algebra, &mut sets, terminal, cutoff) {
            // What the last terminal has come to is worth the few steps that end the pass.
            Err(Halt::Steps) if families.len() + 1 == graph.terminals().len() && !algebra.is_spent => {
                algebra.is_spent = true;
                algebra.allow((algebra.meter.steps - before) / 2 + 4 * graph.vertices() as u64);
            }
            outcome => outcome?,
        }
        families.push(if form == Form::Sets {
            algebra.sets(search.form, sets, false, cutoff)?
        } else {
            sets
        });
        search.is_source[terminal as usize] = true;
    }
    algebra.union_of(form, &mut families, cutoff)
}

struct Search<'a> {
    backward: Graph,
    failed: &'a [Literal],
    is_source: Vec<bool>,
    form: Form,
    /// By vertex: its share in the failure of a path so far. A path that has it too adds that much less.
    crowds: Vec<f64>,
    parents: Vec<Option<u32>>,
    /// By level: the share of the drawn sets that hold it, and whether the first does.
    shares: Vec<f64>,
    is_drawn: Vec<bool>,
    rng: Pcg64Dxsm,
}

impl Search<'_> {
    /// On a long way with few lanes, paths that run all of it say little. If the terminal is cut off, then some
    /// vertex on the way is cut off from those before it, and that is a local matter.
    fn by_stages(&mut self, algebra: &mut Algebra, terminal: u32, cutoff: f64) -> Metered<Literal> {
        let lanes = self.backward.successors(terminal).len();
        let is_long = |way: &Vec<u32>| way.len() >= MIN_STAGED && lanes <= way.len().ilog2() as usize;
        let Some(way) = self.path(algebra, terminal)?.filter(is_long) else { return Ok(EMPTY_SET) };
        // Links and other vertices with no side turning are passed over.
        let is_stage = |&&vertex: &&u32| vertex == terminal || self.backward.successors(vertex).len() > 2;
        let (stages, mut events): (Vec<u32>, _) =
            (way.iter().filter(is_stage).copied().collect(), Vec::new());
        for &stage in &stages {
            let mut sets = EMPTY_SET;
            self.cut_off(algebra, &mut sets, stage, cutoff)?;
            events.push(sets);
            self.is_source[stage as usize] = true;
        }
        stages.into_iter().for_each(|stage| self.is_source[stage as usize] = false);
        algebra.union_of(self.form, &mut events, cutoff)
    }

    /// Narrows `sets` for as long as that pays. They are an envelope after every step.
    fn cut_off(
        &mut self,
        algebra: &mut Algebra,
        sets: &mut Literal,
        terminal: u32,
        cutoff: f64,
    ) -> Metered<()> {
        let (mut idle, mut crowded) = (0, Vec::new());
        while idle < PATIENCE && *sets != NO_SET {
            if algebra.mass(self.form, *sets) < cutoff {
                algebra.truncations += 1;
                break;
            }
            idle += 1;
            let draws: Vec<Vec<u32>> = (0..DRAWS).map(|_| self.draw(algebra, *sets)).collect();
            algebra.meter.spend(DRAWS)?;
            draws.iter().flatten().for_each(|&level| self.shares[level as usize] += 1.0 / DRAWS as f64);
            draws[0].iter().for_each(|&level| self.is_drawn[level as usize] = true);
            let path = self.path(algebra, terminal)?;
            for &level in draws.iter().flatten() {
                (self.shares[level as usize], self.is_drawn[level as usize]) = (0.0, false);
            }
            let Some(path) = path else { continue };
            let mut families: Vec<Literal> = path.iter().map(|&it| of_vertex(self.failed, it)).collect();
            let broken = algebra.union_of(self.form, &mut families, cutoff)?;
            let fewer = algebra.product(self.form, *sets, broken, cutoff)?;
            for &vertex in &path {
                let share = algebra.mass(self.form, of_vertex(self.failed, vertex))
                    / algebra.mass(self.form, broken).max(f64::MIN_POSITIVE);
                self.crowds[vertex as usize] = self.crowds[vertex as usize].max(share);
            }
            crowded.extend(path);
            idle = if algebra.mass(self.form, fewer) < algebra.mass(self.form, *sets) * MIN_GAIN {
                0
            } else {
                idle
            };
            if algebra.mass(self.form, fewer) < algebra.mass(self.form, *sets) {
                *sets = fewer;
            }
        }
        crowded.into_iter().for_each(|vertex| self.crowds[vertex as usize] = 0.0);
        Ok(())
    }

    /// The levels of one set, chosen by its probability.
    fn draw(&mut self, algebra: &Algebra, mut sets: Literal) -> Vec<u32> {
        let mut levels = Vec::new();
        while sets.node() != 0 {
            let node = algebra.store.get(sets);
            let with = algebra.weights[node.level as usize] * algebra.mass(self.form, node.high);
            let takes = self.rng.random::<f64>() * algebra.mass(self.form, sets) < with;
            levels.extend(takes.then_some(node.level));
            sets = if takes { node.high } else { node.low };
        }
        levels
    }

    fn has_failed(&self, algebra: &mut Algebra, vertex: u32) -> Metered<bool> {
        let (mut sets, mut waiting) = (of_vertex(self.failed, vertex), Vec::new());
        while sets != EMPTY_SET {
            if sets == NO_SET {
                let Some(next) = waiting.pop() else { return Ok(false) };
                sets = next;
                continue;
            }
            algebra.meter.step()?;
            let node = algebra.store.get(sets);
            waiting.extend(self.is_drawn[node.level as usize].then_some(node.high));
            sets = node.low;
        }
        Ok(true)
    }

    /// The sturdiest path from a source that avoids the set that was drawn. The source is no part of it.
    fn path(&mut self, algebra: &mut Algebra, terminal: u32) -> Metered<Option<Vec<u32>>> {
        let (mut heap, mut seen) =
            (BinaryHeap::from([Reverse((0u64, 0u32, terminal, terminal))]), Vec::new());
        let mut path = None;
        while let Some(Reverse((length, hops, vertex, parent))) = heap.pop() {
            algebra.meter.step()?;
            if self.is_source[vertex as usize] {
                let towards = |&it: &u32| self.parents[it as usize].filter(|_| it != terminal);
                path = Some(std::iter::successors(Some(parent), towards).collect());
                break;
            }
            if self.parents[vertex as usize].is_some() {
                continue;
            }
            self.parents[vertex as usize] = Some(parent);
            seen.push(vertex);
            if self.has_failed(algebra, vertex)? {
                continue;
            }
            let sets = of_vertex(self.failed, vertex);
            let own = self.shares.get(algebra.level(sets) as usize).map_or(0.0, |share| {
                HOP + algebra.mass(self.form, sets) + (share + self.crowds[vertex as usize]) / 2.0
            });
            let length = (f64::from_bits(length) + own).to_bits();
            let open =
                self.backward.successors(vertex).iter().filter(|&&it| self.parents[it as usize].is_none());
            heap.extend(open.map(|&next| Reverse((length, hops + 1, next, vertex))));
        }
        seen.into_iter().for_each(|vertex| self.parents[vertex as usize] = None);
        Ok(path)
    }
}

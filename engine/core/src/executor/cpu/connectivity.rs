//! Whether IN reaches every terminal in a graph with cycles, for 512 trials at a time.

use std::collections::VecDeque;

use super::rows::{Rows, flip};
use crate::base::{Cancel, Result};
use crate::circuit::Literal;
use crate::model::graph::Graph;

pub(super) const WORDS: usize = 8;

/// Scratch space for flooding a graph from IN. A vertex is visited again whenever it gains a trial.
#[derive(Clone, Default)]
pub(super) struct Flood {
    reached: Vec<[u64; WORDS]>,
    /// The trials in which a vertex works and has not been reached.
    open: Vec<[u64; WORDS]>,
    queued: Vec<bool>,
    queue: VecDeque<u32>,
}

impl Flood {
    /// Sets `row` where the vertices that have not `failed` leave no path.
    #[inline(always)]
    pub(super) fn disconnected(
        &mut self,
        rows: &mut Rows,
        row: usize,
        graph: &Graph,
        failed: &[Literal],
        cancel: &Cancel,
    ) -> Result<()> {
        for offset in (0..rows.row(row).len()).step_by(WORDS) {
            let working = failed.iter().map(|&literal| {
                let words = &rows.row(literal.node())[offset..][..WORDS];
                std::array::from_fn(|word| words[word] ^ flip(!literal))
            });
            let (apart, _) = self.apart(graph, working, cancel)?;
            rows.row_mut(row)[offset..][..WORDS].copy_from_slice(&apart);
        }
        Ok(())
    }

    /// The trials in which some terminal is not reached, and the visits that it took to tell.
    #[inline(always)]
    pub(super) fn apart(
        &mut self,
        graph: &Graph,
        working: impl Iterator<Item = [u64; WORDS]>,
        cancel: &Cancel,
    ) -> Result<([u64; WORDS], usize)> {
        self.open.clear();
        self.open.extend([[0; WORDS], [u64::MAX; WORDS]]);
        self.open.extend(working);
        let (visits, mut apart) = (self.flood(graph, cancel)?, [0; WORDS]);
        for &terminal in graph.terminals() {
            apart
                .iter_mut()
                .zip(self.reached[terminal as usize])
                .for_each(|(apart, reached)| *apart |= !reached);
        }
        Ok((apart, visits))
    }

    #[inline(always)]
    fn flood(&mut self, graph: &Graph, cancel: &Cancel) -> Result<usize> {
        let mut visits = 0;
        self.reached.clear();
        self.reached.resize(graph.vertices(), [0; WORDS]);
        self.reached[Graph::IN as usize] = [u64::MAX; WORDS];
        self.queued.clear();
        self.queued.resize(graph.vertices(), false);
        self.queue.clear();
        self.queue.push_back(Graph::IN);
        while let Some(vertex) = self.queue.pop_front() {
            cancel.check()?;
            visits += 1;
            self.queued[vertex as usize] = false;
            // Trials that have reached OUT need go no further. In a network none ever does.
            let (reached, unsettled) = (self.reached[vertex as usize], self.open[Graph::OUT as usize]);
            for &next in graph.successors(vertex) {
                let (open, next_reached) = (&mut self.open[next as usize], &mut self.reached[next as usize]);
                let mut any = 0;
                for word in 0..WORDS {
                    let gained = reached[word] & unsettled[word] & open[word];
                    open[word] ^= gained;
                    next_reached[word] |= gained;
                    any |= gained;
                }
                if any != 0 && !std::mem::replace(&mut self.queued[next as usize], true) {
                    self.queue.push_back(next);
                }
            }
        }
        Ok(visits)
    }
}

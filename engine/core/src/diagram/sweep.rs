//! `or` on large diagrams, breadth first.
//!
//! Depth first, every step waits for memory three times over. A sweep gathers the requests of a whole level,
//! and works through them in short loops with no branch, whose reads the processor overlaps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::{black_box, select_unpredictable};

use bytemuck::{Pod, Zeroable};

use super::apply::{Operands, Operation};
use super::operations::Or;
use super::{Decision, Store, hash};
use crate::base::{List, Meter, Metered, Pages};
use crate::circuit::Literal;

const BATCH: usize = 64;
/// Marks a link to a task. Any other link is a finished edge.
const TASK: u32 = 1 << 31;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Request {
    operands: Operands,
    /// The link that waits for it.
    link: u32,
}

/// Batch 0 stands for none, and is always full.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Batch {
    room: u32,
    next: u32,
    requests: [Request; BATCH],
}

/// One `or` at a time. It can halt between two levels, and go on later.
#[derive(Default)]
pub(crate) struct Sweep {
    /// By level: the first batch of the requests that wait there.
    queues: Vec<u32>,
    waiting: BinaryHeap<Reverse<u32>>,
    batches: List<Batch>,
    /// The first batch that is free.
    free: u32,
    /// A task is a distinct request, and has two links: its low and its high result. Task 0 holds the answer.
    links: List<u32>,
    /// Each level that was expanded, with its first task.
    expanded: Vec<(u32, usize)>,
    /// The operands and the number of each task of the current level, by open addressing.
    seen: Pages<Request>,
}

impl Sweep {
    /// Forgets an `or` that was halted.
    pub(crate) fn abandon(&mut self) {
        if !self.links.is_empty() {
            *self = Self::default();
        }
    }

    /// After a halt for steps, call it again with the same operands.
    pub(crate) fn or(
        &mut self,
        store: &mut Store,
        mut operands: Operands,
        meter: &mut Meter,
    ) -> Metered<Literal> {
        if let Some(result) = Or::settle(store, &mut operands) {
            return Ok(result);
        }
        if self.batches.is_empty() {
            self.batches.push(Batch::zeroed())?;
        }
        if self.links.is_empty() {
            self.links.extend_by(2)?;
            let level = store.get(operands[0]).level.min(store.get(operands[1]).level);
            self.enqueue(level, Request { operands, link: 0 })?;
        }
        while let Some(Reverse(level)) = self.waiting.pop() {
            let first = self.links.len() / 2;
            self.expanded.push((level, first));
            self.expand(store, level, meter)?;
            let tasks = self.links.len() / 2;
            meter.hold(store.len() + tasks)?;
            meter.spend(tasks - first - 1)?;
        }
        self.reduce(store, meter)
    }

    #[inline(always)]
    fn enqueue(&mut self, level: u32, request: Request) -> Metered<()> {
        let mut head = self.queues.get(level as usize).map_or(0, |&it| it as usize);
        if self.batches[head].room == 0 {
            head = self.add_batch(level)?;
        }
        let batch = &mut self.batches[head];
        batch.requests[(BATCH - batch.room as usize) % BATCH] = request;
        batch.room -= 1;
        Ok(())
    }

    fn add_batch(&mut self, level: u32) -> Metered<usize> {
        if self.queues.len() <= level as usize {
            self.queues.resize(level as usize + 1, 0);
        }
        if self.free == 0 {
            self.free = self.batches.len() as u32;
            self.batches.push(Batch::zeroed())?;
        }
        let next = std::mem::replace(&mut self.queues[level as usize], self.free);
        if next == 0 {
            self.waiting.push(Reverse(level));
        }
        let added = self.free as usize;
        let batch = &mut self.batches[added];
        (self.free, batch.next, batch.room) = (batch.next, next, BATCH as u32);
        Ok(added)
    }

    /// Makes a task of each distinct request of a level, and passes its two halves down.
    fn expand(&mut self, store: &Store, level: u32, meter: &Meter) -> Metered<()> {
        let mut next = std::mem::take(&mut self.queues[level as usize]);
        let chain = std::iter::successors(Some(next), |&it| {
            Some(self.batches[it as usize].next).filter(|&it| it != 0)
        });
        let count: usize = chain.map(|it| BATCH - self.batches[it as usize].room as usize).sum();
        let slots = (2 * count).next_power_of_two();
        if self.seen.len() < slots {
            self.seen = Pages::default();
            self.seen = Pages::zeroed(slots)?;
        } else {
            self.seen[..slots].fill(Request::zeroed());
        }
        let mut halves = [[Literal::FALSE; 2]; 2 * BATCH];
        let mut levels = [0; 2 * BATCH];
        let nodes = store.nodes();
        while next != 0 {
            if count > 1 << 16 {
                meter.heed()?;
            }
            let (index, first_link) = (next as usize, self.links.len());
            let fresh = self.distinguish(index, slots, &mut halves)?;
            next = std::mem::replace(&mut self.batches[index].next, self.free);
            self.free = index as u32;

            for pair in halves[..2 * fresh].chunks_exact_mut(2) {
                let [a, b] = pair[0].map(|edge| {
                    let node = nodes[edge.node()];
                    let children = [node.low ^ edge.is_negated(), node.high ^ edge.is_negated()];
                    select_unpredictable(node.level == level, children, [edge; 2])
                });
                (pair[0], pair[1]) = ([a[0], b[0]], [a[1], b[1]]);
            }
            for (level, [a, b]) in levels.iter_mut().zip(&halves[..2 * fresh]) {
                *level = nodes[a.node()].level.min(nodes[b.node()].level);
            }
            for (link, (&(mut operands), &level)) in
                (first_link..).zip(halves[..2 * fresh].iter().zip(&levels))
            {
                match Or::settle(store, &mut operands) {
                    Some(result) => self.links[link] = result.index() as u32,
                    None => self.enqueue(level, Request { operands, link: link as u32 })?,
                }
            }
        }
        Ok(())
    }

    /// Links each request of a batch to its task. The new tasks' operands go to the even places of `fresh`.
    #[inline(always)]
    fn distinguish(
        &mut self,
        batch: usize,
        slots: usize,
        fresh: &mut [Operands; 2 * BATCH],
    ) -> Metered<usize> {
        let (batch, seen) = (&self.batches[batch], &mut self.seen[..slots]);
        let requests = &batch.requests[..BATCH - batch.room as usize];
        let home =
            |request: &Request| hash(0, request.operands[0], request.operands[1]) as usize & (slots - 1);
        if slots > 1 << 12 {
            black_box(requests.iter().fold(0, |touched, request| touched ^ seen[home(request)].link));
        }
        let (first, mut count) = (self.links.len() / 2, 0);
        let links = &mut *self.links;
        for request in requests {
            let mut place = home(request);
            while (seen[place].link != 0) & (seen[place].operands != request.operands) {
                place = (place + 1) & (slots - 1);
            }
            let is_new = seen[place].link == 0;
            let task = select_unpredictable(is_new, (first + count) as u32, seen[place].link);
            seen[place] = Request { operands: request.operands, link: task };
            links[request.link as usize] = TASK | task;
            fresh[2 * count] = request.operands;
            count += usize::from(is_new);
        }
        self.links.extend_by(2 * count)?;
        Ok(count)
    }

    /// Makes the nodes, from the deepest level up. A task's result replaces its low link.
    fn reduce(&mut self, store: &mut Store, meter: &mut Meter) -> Metered<Literal> {
        store.reserve(self.links.len() / 4, meter)?;
        let links = &mut *self.links;
        let result = |links: &[u32], link: u32| {
            let is_task = link & TASK != 0;
            let of_task = links[select_unpredictable(is_task, 2 * (link ^ TASK) as usize, 0)];
            bytemuck::cast::<u32, Literal>(select_unpredictable(is_task, of_task, link))
        };
        let mut end = links.len() / 2;
        let mut batch = [[Literal::FALSE; 2]; BATCH];
        while let Some((level, first)) = self.expanded.pop() {
            for start in (first..end).step_by(BATCH) {
                if end - first > 1 << 12 {
                    meter.heed()?;
                }
                let batch = &mut batch[..BATCH.min(end - start)];
                for (task, children) in (start..).zip(batch.iter_mut()) {
                    *children = [result(links, links[2 * task]), result(links, links[2 * task + 1])];
                }
                store.touch(batch.iter().map(|&[low, high]| Decision::regular(level, low, high)));
                for (task, &[low, high]) in (start..).zip(batch.iter()) {
                    links[2 * task] = store.branch(level, low, high, meter)?.index() as u32;
                }
            }
            end = first;
        }
        let answer = result(links, links[0]);
        self.links.truncate(0);
        Ok(answer)
    }
}

//! `or` on decision diagrams, rounded down or up wherever that changes little probability.
//!
//! It works breadth first, so it knows how likely each pair of nodes is to be reached before it expands the pair.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::{Meter, Metered, Probability, Range};
use crate::circuit::Literal;
use crate::diagram::Store;

/// A node with its bounds takes the memory of this many plain ones.
const NODE_COST: usize = 2;

/// Two functions: one that implies an event, and one that the event implies.
pub(super) type Bracket = [Literal; 2];

pub(super) fn negated_if([low, high]: Bracket, negate: bool) -> Bracket {
    if negate { [!high, !low] } else { [low, high] }
}

#[derive(Clone, Copy)]
struct Request {
    operands: [Literal; 2],
    /// The link that waits for it.
    link: u32,
    /// No less than the probability of getting here.
    reach: f64,
}

#[derive(Clone, Copy)]
enum Link {
    Done(Literal),
    Task(u32),
}

pub(super) struct Algebra<'a> {
    pub(super) store: Store,
    pub(super) meter: &'a mut Meter,
    /// By level.
    variables: Vec<Range>,
    /// By literal: the most that its probability can be, but for rounding.
    most: Vec<Probability>,
    /// A change to a function is allowed if its probability is below this.
    pub(super) cutoff: f64,
    /// Below this, states may be left out of an upper function, and their probability added to `slack`.
    pub(super) slack_cutoff: f64,
    /// For the lower functions, and for the upper ones: the probability of the states for which they may be wrong.
    pub(super) slack: [f64; 2],
    pub(super) roundings: u64,
    queues: Vec<Vec<Request>>,
    waiting: BinaryHeap<Reverse<u32>>,
    /// Two for each task: its low and its high result. Task 0 holds the answer.
    links: Vec<Link>,
    levels: Vec<u32>,
}

impl<'a> Algebra<'a> {
    pub(super) fn new(variables: Vec<Range>, meter: &'a mut Meter) -> Metered<Self> {
        Ok(Self {
            store: Store::new(true, meter)?,
            meter,
            queues: vec![Vec::new(); variables.len()],
            variables,
            most: vec![Probability::WORKING, Probability::FAILED],
            cutoff: 0.0,
            slack_cutoff: 0.0,
            slack: [0.0; 2],
            roundings: 0,
            waiting: BinaryHeap::new(),
            links: Vec::new(),
            levels: Vec::new(),
        })
    }

    /// But for rounding and slack.
    pub(super) fn range(&self, [low, high]: Bracket) -> Range {
        Range { low: self.most[(!low).index()].complement(), high: self.most[high.index()] }
    }

    pub(super) fn level(&self, [low, high]: Bracket) -> u32 {
        self.store.get(low).level.min(self.store.get(high).level)
    }

    pub(super) fn branch(&mut self, level: u32, low: Literal, high: Literal) -> Metered<Literal> {
        let function = self.store.branch(level, low, high, self.meter)?;
        self.weigh();
        Ok(function)
    }

    /// A node's probability is linear in its variable's, so it is greatest at one end of that.
    #[inline]
    fn weigh(&mut self) {
        while self.most.len() < 2 * self.store.len() {
            let node = self.store.get(Literal::of(self.most.len() / 2) ^ (self.most.len() % 2 == 1));
            let (own, low, high) = (
                self.variables[node.level as usize],
                self.most[node.low.index()],
                self.most[node.high.index()],
            );
            self.most.push(if high.is_below(low) { own.low } else { own.high }.blend(low, high));
        }
    }

    /// Drops what `roots` do not need, and updates them.
    pub(super) fn collect(&mut self, roots: &mut [Bracket]) -> Metered<()> {
        self.store.collect(roots.as_flattened_mut(), self.meter)?;
        self.most.truncate(2);
        self.weigh();
        Ok(())
    }

    /// Their `and` if `is_and`, and otherwise their `or`.
    pub(super) fn join(&mut self, a: Bracket, b: Bracket, is_and: bool) -> Metered<Bracket> {
        let ([a, b], before) = ([a, b].map(|it| negated_if(it, is_and)), self.roundings);
        let (low, _) = self.or([a[0], b[0]], false)?;
        let is_exact = self.roundings == before && a[0] == a[1] && b[0] == b[1];
        let (high, slack) = if is_exact { (low, 0.0) } else { self.or([a[1], b[1]], true)? };
        self.slack[usize::from(!is_and)] += slack;
        Ok(negated_if([low, high], is_and))
    }

    #[inline]
    fn request(&mut self, [a, b]: [Literal; 2], reach: f64) {
        let [a, b] = [a.min(b), a.max(b)];
        if a.node() == 0 || a.node() == b.node() {
            return self.links.push(Link::Done(if a == Literal::FALSE || a == b {
                b
            } else {
                Literal::TRUE
            }));
        }
        let level = self.level([a, b]);
        let queue = &mut self.queues[level as usize];
        if queue.is_empty() {
            self.waiting.push(Reverse(level));
        }
        queue.push(Request { operands: [a, b], link: self.links.len() as u32, reach });
        self.links.push(Link::Task(0));
    }

    /// With the slack that it took.
    fn or(&mut self, operands: [Literal; 2], is_up: bool) -> Metered<(Literal, f64)> {
        let mut slack = 0.0;
        self.links.clear();
        self.levels.clear();
        self.meter.step()?;
        self.request(operands, 1.0);
        self.links.push(Link::Done(Literal::FALSE));
        self.levels.push(0);
        while let Some(Reverse(level)) = self.waiting.pop() {
            let (mut queue, own) =
                (std::mem::take(&mut self.queues[level as usize]), self.variables[level as usize]);
            self.meter.hold(NODE_COST * (self.store.len() + self.levels.len() + queue.len()))?;
            queue.sort_unstable_by_key(|it| {
                (it.operands[0].index() as u64) << 32 | it.operands[1].index() as u64
            });
            for same in queue.chunk_by(|a, b| a.operands == b.operands) {
                self.meter.step()?;
                let ([a, b], reach) =
                    (same[0].operands, same.iter().map(|it| it.reach).sum::<f64>().min(1.0));
                let most = |it: Literal| self.most[it.index()].failed;
                let [lighter, heavier] =
                    if self.most[a.index()].is_below(self.most[b.index()]) { [a, b] } else { [b, a] };
                let (gained, lost) = (reach * most(!heavier), reach * most(lighter).min(most(!heavier)));
                let link = if is_up && gained < self.cutoff {
                    Link::Done(Literal::TRUE)
                } else if lost < if is_up { self.slack_cutoff } else { self.cutoff } {
                    slack += lost;
                    Link::Done(heavier)
                } else {
                    let [a, b] = [a, b].map(|it| match self.store.get(it) {
                        node if node.level == level => [node.low, node.high],
                        _ => [it, it],
                    });
                    self.request([a[0], b[0]], reach * own.low.working);
                    self.request([a[1], b[1]], reach * own.high.failed);
                    self.levels.push(level);
                    Link::Task(self.levels.len() as u32 - 1)
                };
                self.roundings += u64::from(matches!(link, Link::Done(_)));
                same.iter().for_each(|it| self.links[it.link as usize] = link);
            }
            if queue.capacity() <= 64 {
                queue.clear();
                self.queues[level as usize] = queue;
            }
        }
        for task in (1..self.levels.len()).rev() {
            if task % 4096 == 0 {
                self.meter.heed()?;
            }
            let [low, high] = [2 * task, 2 * task + 1].map(|link| self.result(link));
            self.links[2 * task] = Link::Done(self.branch(self.levels[task], low, high)?);
        }
        Ok((self.result(0), slack))
    }

    /// A task that is done has its result in its low link.
    fn result(&self, mut link: usize) -> Literal {
        loop {
            match self.links[link] {
                Link::Done(function) => return function,
                Link::Task(task) => link = 2 * task as usize,
            }
        }
    }
}

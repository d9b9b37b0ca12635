//! What exact work may spend. It is counted in nodes and steps, so that no choice rests on the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use crate::base::{Cancel, Error};

/// A step that finds its node already made takes time and no memory.
const STEPS_PER_NODE: u64 = 2;
/// Steps between two looks at the cancel flag and the clock.
const POLL: u64 = 1 << 12;
/// A diagram above this needs a seat.
const LARGE: usize = 1 << 22;

/// Limits how many large diagrams exist at once, and so an engine's memory. The others wait.
#[derive(Debug)]
pub(crate) struct Seats {
    free: Mutex<usize>,
    freed: Condvar,
}

impl Seats {
    pub(crate) fn new(count: usize) -> Arc<Self> {
        Arc::new(Self { free: Mutex::new(count), freed: Condvar::new() })
    }
}

/// The most nodes that one diagram may hold at once.
#[derive(Clone, Copy, Debug)]
pub enum Nodes {
    /// The engine's limit. A method that can do without the diagram takes only a part of it.
    Limit(usize),
    /// A request's own, which every method may spend.
    Stated(usize),
}

#[derive(Clone, Debug)]
pub struct Budget {
    pub(crate) nodes: usize,
    quick_nodes: usize,
    /// Whether the request asked for it.
    pub(crate) is_stated: bool,
    pub(crate) deadline: Option<Instant>,
    seats: Arc<Seats>,
    pub(crate) cancel: Cancel,
}

impl Budget {
    pub const DEFAULT_NODES: usize = 1 << 24;
    /// An edge is 32 bits, and the unique table keeps some for a tag.
    pub const MAX_NODES: usize = 1 << 30;
    pub(crate) const QUICK_NODES: usize = 1 << 23;

    pub(crate) fn new(nodes: Nodes, seats: Arc<Seats>, cancel: Cancel) -> Self {
        let is_stated = matches!(nodes, Nodes::Stated(_));
        let (nodes, quick_nodes) = match nodes {
            Nodes::Limit(nodes) => (nodes, Self::QUICK_NODES),
            Nodes::Stated(nodes) => (nodes, nodes),
        };
        Self { nodes: nodes.min(Self::MAX_NODES), quick_nodes, is_stated, deadline: None, seats, cancel }
    }

    /// For a method that can do without the diagram.
    pub(crate) fn quick(&self) -> Self {
        self.at_most(self.quick_nodes)
    }

    pub(crate) fn at_most(&self, nodes: usize) -> Self {
        Self { nodes: self.nodes.min(nodes), ..self.clone() }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.nodes as u64 * STEPS_PER_NODE
    }

    pub(crate) fn meter(&self) -> Meter {
        let limit = self.steps();
        Meter { budget: self.clone(), steps: 0, limit, pause: limit, next_poll: 0, peak: 0, is_seated: false }
    }
}

/// Why work on a diagram stopped. It is one byte, so that results stay in registers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Halt {
    Nodes,
    Steps,
    Memory,
    Time,
    Cancelled,
}

pub(crate) type Metered<T> = std::result::Result<T, Halt>;

impl Halt {
    /// `work` is what was being made, and `advice` what to try besides a larger budget.
    pub(crate) fn explain(self, budget: &Budget, work: &str, advice: &str) -> Error {
        let nodes = budget.nodes;
        Error::OverBudget(match self {
            Self::Nodes => {
                format!("{work} passed the budget of {nodes} nodes; {advice}, or raise --max-nodes")
            }
            Self::Steps => format!(
                "{work} passed the {} steps that a budget of {nodes} nodes allows; {advice}, or raise --max-nodes",
                budget.steps()
            ),
            Self::Memory => format!("the system has no more memory for {work}; {advice}"),
            Self::Time => format!("{work} passed the time limit; {advice}, or raise --max-seconds"),
            Self::Cancelled => return Error::Cancelled,
        })
    }
}

/// The spending of one piece of work.
pub(crate) struct Meter {
    pub(crate) budget: Budget,
    pub(crate) steps: u64,
    limit: u64,
    /// The step at which to halt: the limit, or sooner for work that takes turns.
    pause: u64,
    next_poll: u64,
    /// The most nodes that were asked for.
    peak: usize,
    is_seated: bool,
}

impl Meter {
    #[inline(always)]
    pub(crate) fn step(&mut self) -> Metered<()> {
        self.steps += 1;
        if self.steps >= self.next_poll { self.poll() } else { Ok(()) }
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Metered<()> {
        self.steps += steps as u64;
        self.step()
    }

    /// Halts after this many more steps, or at the budget's end if that is sooner.
    pub(crate) fn pause_after(&mut self, steps: u64) {
        (self.pause, self.next_poll) = (self.steps.saturating_add(steps).min(self.limit), 0);
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.steps > self.limit
    }

    /// Makes sure that this many more steps are allowed.
    pub(crate) fn allow(&mut self, steps: u64) {
        self.limit = self.limit.max(self.steps + steps);
        self.pause_after(u64::MAX);
    }

    /// Runs `work` with at most this many more steps, and says whether that is fewer than it would have had.
    pub(crate) fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let (limit, own) = (self.limit, self.steps.saturating_add(steps));
        self.limit = limit.min(own);
        self.pause_after(u64::MAX);
        let outcome = work(self);
        self.limit = limit.max(self.limit);
        self.pause_after(u64::MAX);
        (outcome, own < limit)
    }

    /// The least budget under which nothing so far would have gone otherwise.
    pub(crate) fn nodes_needed(&self) -> usize {
        self.peak.max(self.steps.div_ceil(STEPS_PER_NODE) as usize)
    }

    #[cold]
    fn poll(&mut self) -> Metered<()> {
        self.heed()?;
        self.next_poll = (self.steps + POLL).min(self.pause + 1);
        if self.steps > self.pause { Err(Halt::Steps) } else { Ok(()) }
    }

    /// For long loops that count as no steps.
    pub(crate) fn heed(&self) -> Metered<()> {
        if self.budget.cancel.is_cancelled() {
            return Err(Halt::Cancelled);
        }
        if self.budget.deadline.is_some_and(|it| Instant::now() >= it) { Err(Halt::Time) } else { Ok(()) }
    }

    /// For memory outside a store, which grows on its own and is counted as this many nodes.
    pub(crate) fn hold(&mut self, nodes: usize) -> Metered<()> {
        self.admit(nodes, nodes + 1).map(drop)
    }

    /// Returns how many nodes there may be, which is more than `held` and at most `wanted`.
    pub(crate) fn admit(&mut self, held: usize, wanted: usize) -> Metered<usize> {
        self.peak = self.peak.max(wanted);
        let granted = wanted.min(self.budget.nodes);
        if granted <= held {
            return Err(Halt::Nodes);
        }
        while granted > LARGE && !self.is_seated {
            self.heed()?;
            let mut free = self.budget.seats.free.lock();
            self.is_seated = *free > 0;
            if self.is_seated {
                *free -= 1;
            } else {
                self.budget.seats.freed.wait_for(&mut free, Duration::from_millis(20));
            }
        }
        Ok(granted)
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if self.is_seated {
            *self.budget.seats.free.lock() += 1;
            self.budget.seats.freed.notify_one();
        }
    }
}

//! The compute threads, shared fairly: each turn goes to the job that has had the least time.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::base::{Budget, Cancel, Error, Nodes, Result, Seats};
use crate::executor::{Accelerator, VectorPath};

/// Work that comes in short turns, which may run side by side.
pub(super) trait Job: Send + Sync {
    /// Returns whether there are turns left.
    fn take_turn(&self) -> bool;
}

/// Clones share the threads.
#[derive(Clone)]
pub struct Pool {
    threads: Arc<rayon::ThreadPool>,
    pub(super) capture: Option<super::shards::Capture>,
    queue: Arc<Mutex<Queue>>,
    path: VectorPath,
    seats: Arc<Seats>,
    pub(super) accelerator: Option<Arc<dyn Accelerator>>,
    pub(super) trials: Arc<AtomicU64>,
    pub(super) yields: bool,
}

#[derive(Default)]
struct Queue {
    entries: Vec<Entry>,
    workers: usize,
}

struct Entry {
    job: Arc<dyn Job>,
    served: Duration,
    /// How many more threads may take a turn at once.
    vacancies: usize,
}

impl Pool {
    /// Each thread first calls `on_start`.
    pub fn new(threads: NonZeroUsize, path: VectorPath, on_start: fn()) -> Result<Self> {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.get())
            .thread_name(|index| format!("compute-{index}"))
            .start_handler(move |_| on_start())
            .build()
            .map_err(|cause| Error::Internal(format!("cannot start the compute threads: {cause}")))?;
        Ok(Self {
            seats: Seats::new(threads.current_num_threads()),
            threads: Arc::new(threads),
            capture: None,
            queue: Arc::default(),
            path,
            accelerator: None,
            trials: Arc::default(),
            yields: false,
        })
    }

    #[must_use]
    pub fn with(self, accelerator: Arc<dyn Accelerator>) -> Self {
        Self { accelerator: Some(accelerator), ..self }
    }

    /// Whether sampling offers its core to other threads between blocks.
    #[must_use]
    pub fn yielding(self, yields: bool) -> Self {
        Self { yields, ..self }
    }

    pub fn threads(&self) -> usize {
        self.threads.current_num_threads()
    }

    /// All that it has run.
    pub fn trials(&self) -> u64 {
        self.trials.load(Ordering::Relaxed)
    }

    /// The runs that are taking turns.
    pub fn runs(&self) -> usize {
        self.queue.lock().entries.len()
    }

    pub fn path(&self) -> VectorPath {
        self.path
    }

    /// As many large diagrams as the pool has threads may exist at once.
    pub fn budget(&self, nodes: Nodes, cancel: &Cancel) -> Budget {
        Budget::new(nodes, self.seats.clone(), cancel.clone())
    }

    pub(super) fn submit(&self, job: Arc<dyn Job>, threads: usize) {
        let mut queue = self.queue.lock();
        // A newcomer starts level with the others, or it would shut them out until it had caught up.
        let served = queue.entries.iter().map(|entry| entry.served).min().unwrap_or_default();
        queue.entries.push(Entry { job, served, vacancies: threads });
        for _ in 0..threads.min(self.threads() - queue.workers) {
            queue.workers += 1;
            let queue = self.queue.clone();
            self.threads.spawn(move || work(&queue));
        }
    }
}

fn work(queue: &Mutex<Queue>) {
    loop {
        let job = {
            let mut queue = queue.lock();
            // From the newest, so that a tie gets a new call its first update sooner.
            let open = queue.entries.iter_mut().rev().filter(|entry| entry.vacancies > 0);
            let Some(entry) = open.min_by_key(|entry| entry.served) else {
                queue.workers -= 1;
                return;
            };
            entry.vacancies -= 1;
            entry.job.clone()
        };
        let started = Instant::now();
        let has_more = job.take_turn();
        let mut queue = queue.lock();
        match queue.entries.iter().position(|entry| Arc::ptr_eq(&entry.job, &job)) {
            Some(index) if has_more => {
                queue.entries[index].served += started.elapsed();
                queue.entries[index].vacancies += 1;
            }
            Some(index) => drop(queue.entries.remove(index)),
            None => {}
        }
    }
}

//! A sampling run as a job: each turn claims some blocks, runs them, and enters them in the merge.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

use super::ordered_merge::OrderedMerge;
use super::placement::Placement;
use super::pool::Job;
use super::{Observer, Pool, Settings};
use crate::base::{Cancel, Result, catch_panic};
use crate::run::{Estimator, StopReason, Update};

/// Between two looks at a kernel that is being loaded.
const PAUSE: Duration = Duration::from_millis(1);
/// Reporting on thousands of outputs takes a while. It is held to one part in this many of the time.
const REPORTING_SHARE: u32 = 50;
/// A run among many has little to add in each period. It reports once it has computed for one part in this many of
/// a period, or is this late.
const NEWS_SHARE: u32 = 10;
const MAX_LATENESS: Duration = Duration::from_secs(1);

pub(super) struct Sampling<E: Estimator> {
    estimator: Arc<E>,
    placement: Placement,
    settings: Settings,
    outputs: usize,
    started: Instant,
    cancel: Cancel,
    /// The pool's count.
    trials: Arc<AtomicU64>,
    yields: bool,
    state: Mutex<State<E>>,
}

struct State<E: Estimator> {
    merge: OrderedMerge<E>,
    /// Taken by the last update, which ends the run.
    observer: Option<Observer>,
    idle: Vec<E::Workspace>,
    claimed: u64,
    blocks_per_turn: u64,
    next_update: Duration,
    /// The time that its turns have taken since the last update.
    unreported: Duration,
}

impl<E: Estimator> Sampling<E> {
    pub(super) fn start(
        estimator: Arc<E>,
        merge: OrderedMerge<E>,
        pool: &Pool,
        settings: Settings,
        started: Instant,
        cancel: &Cancel,
        observer: Observer,
    ) -> Result<()> {
        let work = estimator.offload().map(|it| it.block_work());
        let placement = Placement::new(settings.executor, pool.accelerator.as_ref(), work)?;
        let (outputs, claimed, observer) = (merge.totals.len(), merge.merged, Some(observer));
        let state = Mutex::new(State {
            merge,
            observer,
            idle: Vec::new(),
            claimed,
            blocks_per_turn: 1,
            next_update: Duration::ZERO,
            unreported: Duration::MAX,
        });
        let run = Self {
            estimator,
            placement,
            settings,
            outputs,
            started,
            cancel: cancel.child(),
            trials: pool.trials.clone(),
            yields: pool.yields,
            state,
        };
        pool.submit(Arc::new(run), settings.threads.map_or(pool.threads(), NonZeroUsize::get));
        Ok(())
    }

    fn turn(&self) -> Result<bool> {
        self.cancel.check()?;
        let (seed, offload, mut state) = (self.settings.seed, self.estimator.offload(), self.state.lock());
        if state.claimed == state.merge.max_blocks {
            return Ok(false);
        }
        let Some(count) = self.placement.blocks(state.claimed, state.blocks_per_turn, offload)? else {
            MutexGuard::unlocked(&mut state, || std::thread::sleep(PAUSE));
            return Ok(self.go_on(&mut state, None));
        };
        let blocks = state.claimed..state.merge.max_blocks.min(state.claimed + count);
        state.claimed = blocks.end;
        drop(state);

        let (began, count) = (Instant::now(), blocks.end - blocks.start);
        let offloaded = self.placement.run(seed, blocks.clone(), offload, &self.cancel)?;
        let turn = Placement::turn(offloaded.is_some());
        let tallies = offloaded.map_or_else(|| self.run_here(blocks.clone()), Ok)?;
        self.trials.fetch_add(count * self.estimator.trials_per_block(), Ordering::Relaxed);
        let fitting = (count as f64 * turn.div_duration_f64(began.elapsed())) as u64;

        let mut state = self.state.lock();
        state.unreported = state.unreported.saturating_add(began.elapsed());
        state.blocks_per_turn = fitting.clamp(1, 2 * count);
        let stop =
            state.observer.is_some().then(|| state.merge.enter(&self.estimator, blocks.start, tallies));
        Ok(self.go_on(&mut state, stop.flatten()))
    }

    fn run_here(&self, blocks: Range<u64>) -> Result<Vec<E::Tally>> {
        let idle = self.state.lock().idle.pop();
        let mut workspace = idle.unwrap_or_else(|| self.estimator.workspace());
        let mut tallies = vec![E::Tally::default(); (blocks.end - blocks.start) as usize * self.outputs];
        for (block, tallies) in blocks.zip(tallies.chunks_exact_mut(self.outputs)) {
            self.estimator.run_block(&mut workspace, self.settings.seed, block, tallies, &self.cancel)?;
            if self.yields {
                super::yielding::offer_core();
            }
        }
        self.state.lock().idle.push(workspace);
        Ok(tallies)
    }

    /// Reports if that is due, and returns whether the run goes on.
    fn go_on(&self, state: &mut State<E>, stop: Option<StopReason>) -> bool {
        let stop = stop.or(self.is_out_of_time(state).then_some(StopReason::Time));
        let has_news = state.unreported >= self.settings.pace / NEWS_SHARE;
        let lateness = self.started.elapsed().checked_sub(state.next_update);
        let is_due = state.merge.merged > 0 && lateness.is_some_and(|it| has_news || it >= MAX_LATENESS);
        if state.observer.is_some() && (stop.is_some() || is_due) {
            self.report(state, stop);
        }
        state.observer.is_some()
    }

    /// Never before the first block, so that there is always something to report.
    fn is_out_of_time(&self, state: &State<E>) -> bool {
        state.merge.merged > 0
            && self.settings.stopping.time_limit.is_some_and(|it| self.started.elapsed() >= it)
    }

    fn report(&self, state: &mut State<E>, stop: Option<StopReason>) {
        let elapsed = self.started.elapsed();
        let executor = self.placement.report(state.merge.merged);
        match &state.observer {
            Some(observer) if !state.merge.is_recording() => {
                let update = Update { executor, ..state.merge.update(&self.estimator, elapsed, stop) };
                self.estimator.publish(&state.merge.totals, update, observer);
            }
            Some(observer) if stop.is_some() => observer(Ok(Update { executor, ..Update::default() })),
            _ => {}
        }
        let cost = self.started.elapsed() - elapsed;
        state.next_update = elapsed.saturating_add(self.settings.pace.max(cost * REPORTING_SHARE));
        state.unreported = Duration::ZERO;
        if stop.is_some() {
            state.observer = None;
            self.cancel.cancel();
        }
    }
}

impl<E: Estimator> Job for Sampling<E> {
    fn take_turn(&self) -> bool {
        catch_panic(|| self.turn()).unwrap_or_else(|error| {
            if let Some(observer) = self.state.lock().observer.take() {
                observer(Err(error));
            }
            self.cancel.cancel();
            false
        })
    }
}

//! A sampling run as a job: each turn claims some blocks, runs them, and enters them in the ledger.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::ledger::Ledger;
use super::pool::Job;
use super::{Observer, Settings, Start};
use crate::estimators::Estimator;
use crate::{Cancel, Result, StopReason, catch_panic};

/// Long enough to hide the locking, and short enough that calls share the cores smoothly.
const TURN: Duration = Duration::from_millis(2);
/// Reporting on thousands of outputs takes a while. It is held to one part in this many of the time.
const REPORTING_SHARE: u32 = 50;

pub(super) struct Sampling<E: Estimator> {
    estimator: E,
    settings: Settings,
    outputs: usize,
    started: Instant,
    cancel: Cancel,
    /// The pool's count.
    trials: Arc<AtomicU64>,
    state: Mutex<State<E>>,
}

struct State<E: Estimator> {
    ledger: Ledger<E>,
    /// Taken by the last update, which ends the run.
    observer: Option<Observer>,
    idle: Vec<E::Workspace>,
    claimed: u64,
    blocks_per_turn: u64,
    next_update: Duration,
}

impl<E: Estimator> Sampling<E> {
    pub(super) fn new(estimator: E, start: Start<'_>) -> Self {
        let state = State {
            ledger: Ledger::new(&estimator, &start),
            observer: Some(start.observer),
            idle: Vec::new(),
            claimed: 0,
            blocks_per_turn: 1,
            next_update: Duration::ZERO,
        };
        let (outputs, cancel) = (start.circuit.outputs.len(), start.cancel.child());
        Self {
            estimator,
            settings: start.settings,
            outputs,
            started: start.started,
            trials: start.pool.trials.clone(),
            cancel,
            state: Mutex::new(state),
        }
    }

    fn turn(&self) -> Result<bool> {
        self.cancel.check()?;
        let Some((blocks, workspace)) = self.claim() else { return Ok(false) };
        let mut workspace = workspace.unwrap_or_else(|| self.estimator.workspace());
        let (began, count) = (Instant::now(), blocks.end - blocks.start);
        let mut tallies = vec![E::Tally::default(); count as usize * self.outputs];
        for (block, tallies) in blocks.clone().zip(tallies.chunks_exact_mut(self.outputs)) {
            self.estimator.run_block(&mut workspace, self.settings.seed, block, tallies, &self.cancel)?;
        }
        self.trials.fetch_add(count * self.estimator.trials_per_block(), Ordering::Relaxed);
        let fitting = (count as f64 * TURN.div_duration_f64(began.elapsed())) as u64;

        let mut state = self.state.lock();
        if state.observer.is_none() {
            return Ok(false);
        }
        state.idle.push(workspace);
        state.blocks_per_turn = fitting.clamp(1, 2 * count);
        let stop = state.ledger.enter(&self.estimator, blocks.start, tallies);
        let stop = stop.or(self.is_out_of_time(&state).then_some(StopReason::Time));
        if stop.is_some() || (state.ledger.merged > 0 && self.started.elapsed() >= state.next_update) {
            self.report(&mut state, stop);
        }
        Ok(stop.is_none())
    }

    fn claim(&self) -> Option<(Range<u64>, Option<E::Workspace>)> {
        let mut state = self.state.lock();
        let blocks = state.claimed..state.ledger.most_blocks.min(state.claimed + state.blocks_per_turn);
        state.claimed = blocks.end;
        (!blocks.is_empty()).then(|| (blocks, state.idle.pop()))
    }

    /// Never before the first block, so that there is always something to report.
    fn is_out_of_time(&self, state: &State<E>) -> bool {
        state.ledger.merged > 0
            && self.settings.stopping.time_limit.is_some_and(|it| self.started.elapsed() >= it)
    }

    fn report(&self, state: &mut State<E>, stop: Option<StopReason>) {
        let elapsed = self.started.elapsed();
        let update = state.ledger.update(&self.estimator, elapsed, stop);
        if let Some(observer) = &state.observer {
            self.estimator.publish(&state.ledger.totals, update, observer);
        }
        let cost = self.started.elapsed() - elapsed;
        state.next_update = elapsed.saturating_add(self.settings.pace.max(cost * REPORTING_SHARE));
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

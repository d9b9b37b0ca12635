//! Sampled updates while a long preparation goes on. The clock decides only whether there are any.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Start;
use crate::base::{Error, Result};
use crate::executor::Executor;
use crate::run::{StopReason, Update};

const PATIENCE: Duration = Duration::from_millis(250);

impl<'a> Start<'a> {
    /// Starts `method`. If that takes long, `stand_in` samples on one more thread meanwhile, and if the time limit
    /// comes first, the stand-in's newest update is the result. If it has none, `last_resort` runs.
    pub(crate) fn with_early_updates(
        mut self,
        method: impl FnOnce(Self) -> Result<()>,
        stand_in: fn(Start<'_>) -> Result<()>,
        last_resort: fn(Start<'_>) -> Result<()>,
        note: &str,
    ) -> Result<()> {
        if self.pool.capture.is_some() {
            return method(self);
        }
        let (newest, plain) = (Arc::new(Mutex::new(None)), self.clone());
        let mut meanwhile = Start { cancel: self.cancel.child(), inexact_note: note.into(), ..self.clone() };
        (meanwhile.settings.threads, meanwhile.settings.executor) = (NonZeroUsize::new(1), Executor::Cpu);
        let cancel = meanwhile.cancel.clone();
        // The lock orders the two runs' updates, so that none of the stand-in's follows one of the method's.
        let (observer, kept, over) = (self.observer.clone(), newest.clone(), cancel.clone());
        meanwhile.observer = Arc::new(move |update| {
            let mut kept = kept.lock();
            if let (Ok(update), false) = (update, over.is_cancelled()) {
                observer(Ok(kept.insert(Update { stop: None, ..update }).clone()));
            }
        });
        let (observer, kept, over) = (self.observer.clone(), newest.clone(), cancel.clone());
        self.observer = Arc::new(move |update| {
            let _turn = kept.lock();
            over.cancel();
            observer(update);
        });
        let patience =
            self.settings.stopping.stated_time_limit.map_or(PATIENCE, |limit| PATIENCE.min(limit / 2));
        let outcome = std::thread::scope(|scope| {
            let (_preparing, prepared) = mpsc::channel::<()>();
            let _stop = cancel.on_drop();
            scope.spawn(move || {
                if prepared.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                    // If this cannot start, neither can the method, which will say why.
                    let _ = stand_in(meanwhile);
                }
            });
            method(self)
        });
        let is_late = plain.budget().deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let newest = newest.lock().take();
        match (outcome, newest) {
            (Err(Error::OverBudget(_)), Some(newest)) if is_late => {
                (plain.observer)(Ok(Update {
                    elapsed: plain.started.elapsed(),
                    stop: Some(StopReason::Time),
                    ..newest
                }));
                Ok(())
            }
            (Err(Error::OverBudget(_)), None) if is_late => last_resort(plain),
            (outcome, _) => outcome,
        }
    }
}

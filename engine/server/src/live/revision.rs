//! A revision is evaluated, then stored, and only then shown to anyone. Time ages it until the next.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use ninefold_core::live::{Conditions, Scratch};
use ninefold_core::{Cancel, Error};

use super::state::{Inner, LiveState, View};
use crate::clock::Moment;
use crate::convert::live::{self as convert, MOST_CHANGES};
use crate::failure::{Failure, Result};
use crate::proto::{Change, HistoryEntry, LiveOutput, UpdateCause, WatchResponse};
use crate::registry::Loaded;
use crate::store::Writer;

const SHOWN_CHANGES: usize = 100;
/// Ageing is shown every tick, unless that would take more than one part in 50 of a core. It is recorded every
/// minute, and a model with no single tape is evaluated no more often than that.
const TICK: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);

/// A revision that is not yet made.
pub(super) struct Revision {
    pub(super) number: u64,
    pub(super) model: Arc<Loaded>,
    pub(super) conditions: Conditions,
    pub(super) time: Moment,
    pub(super) entry: HistoryEntry,
    pub(super) digest: i64,
}

impl LiveState {
    pub(super) fn commit(
        self: &Arc<Self>,
        inner: &mut Inner,
        revision: Revision,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let Revision { number, model, conditions, time, mut entry, digest } = revision;
        let (view, changes) =
            (View { model, revision: number, conditions, time }, std::mem::take(&mut entry.changes));
        let outputs = inner.runtime.is_some().then(|| self.read_at_once(inner, &view)).flatten();
        entry.changes = changes.iter().take(MOST_CHANGES).cloned().collect();
        let cause = entry.cause();
        self.record(
            inner,
            &view,
            entry,
            digest,
            outputs.as_ref().and_then(|it| it.as_deref().ok()),
            |writer| {
                changes.iter().try_for_each(|it| writer.set_state(&self.name, it)).and_then(|()| also(writer))
            },
        )?;
        (inner.model, inner.revision, inner.background) = (view.model.clone(), number, None);
        inner.conditions.clone_from(&view.conditions);
        if inner.runtime.is_some() {
            self.show(inner, view, cause, outputs, &changes);
        }
        Ok(())
    }

    /// None if the model has no single tape.
    fn read_at_once(&self, inner: &mut Inner, view: &View) -> Option<Result<Vec<LiveOutput>>> {
        let is_slow = self.means.monitor(&view.model).is_ok_and(|it| it.work().is_none());
        (!is_slow).then(|| view.read(&self.means, &mut inner.scratch, &Cancel::default(), drop))
    }

    fn record(
        &self,
        inner: &mut Inner,
        view: &View,
        entry: HistoryEntry,
        digest: i64,
        outputs: Option<&[LiveOutput]>,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let time = view.time.max(Moment(inner.time.0 + 1));
        let entry = HistoryEntry {
            revision: view.revision,
            time: Some(time.into()),
            model_id: view.model.id.clone(),
            outputs: outputs.map(convert::remembered).unwrap_or_default(),
            ..entry
        };
        self.means.store.write(|writer| {
            also(writer).and_then(|()| writer.add_entry(&self.name, time, inner.entries + 1, digest, &entry))
        })?;
        (inner.time, inner.entries) = (time, inner.entries + 1);
        Ok(())
    }

    /// A value that no caller waits for. If the store is full, it is still shown.
    fn note(&self, inner: &mut Inner, view: &View, cause: UpdateCause, outputs: &[LiveOutput]) {
        let entry = HistoryEntry { cause: cause.into(), ..HistoryEntry::default() };
        let _ = self.record(inner, view, entry, 0, Some(outputs), |_| Ok(()));
    }

    /// Evaluates the same revision at a later time.
    pub(super) fn refresh(self: &Arc<Self>, inner: &mut Inner, cause: UpdateCause) {
        let view = inner.view();
        let outputs = self.read_at_once(inner, &view);
        let is_due = view.time.0 - inner.time.0 >= MINUTE.as_micros() as i64;
        if let Some(Ok(outputs)) = outputs.as_ref().filter(|_| is_due || inner.entries == 1) {
            // A new state's first entry was made before it had values.
            let cause = if inner.entries == 1 { UpdateCause::Estimate } else { UpdateCause::Time };
            self.note(inner, &view, cause, outputs);
        }
        self.show(inner, view, cause, outputs, &[]);
    }

    /// With no outputs, says that they are pending and starts on them.
    fn show(
        self: &Arc<Self>,
        inner: &mut Inner,
        view: View,
        cause: UpdateCause,
        outputs: Option<Result<Vec<LiveOutput>>>,
        changes: &[Change],
    ) {
        let is_pending = outputs.is_none();
        // The last values still hold for their own time.
        if !(is_pending && cause == UpdateCause::Time) {
            self.publish(&view, cause, outputs, changes);
        }
        inner.evaluated = Instant::now();
        if let Some(runtime) = inner.runtime.as_ref().filter(|_| is_pending) {
            let (state, cancel) = (self.clone(), Cancel::default());
            inner.background = Some(cancel.on_drop());
            runtime.spawn_blocking(move || state.read_slowly(&view, cause == UpdateCause::Time, &cancel));
        }
    }

    fn read_slowly(&self, view: &View, is_ageing: bool, cancel: &Cancel) {
        let cause = if is_ageing { UpdateCause::Time } else { UpdateCause::Estimate };
        let show = |outputs: Result<Vec<LiveOutput>>, is_last: bool| {
            // A newer revision cancels this one while it holds the state, so nothing old can follow it.
            let mut inner = self.inner.blocking_lock();
            if !cancel.is_cancelled() && (is_last || !is_ageing) {
                outputs
                    .iter()
                    .filter(|_| is_last)
                    .for_each(|outputs| self.note(&mut inner, view, cause, outputs));
                self.publish(view, cause, Some(outputs), &[]);
            }
        };
        if !cancel.is_cancelled() {
            show(view.read(&self.means, &mut Scratch::default(), cancel, |it| show(Ok(it), false)), true);
        }
    }

    fn publish(
        &self,
        view: &View,
        cause: UpdateCause,
        outputs: Option<Result<Vec<LiveOutput>>>,
        changes: &[Change],
    ) {
        let monitor = match self.means.monitor(&view.model) {
            Ok(monitor) => monitor,
            Err(failure) => return self.end_watches(Some(failure)),
        };
        let update = WatchResponse {
            cause: cause.into(),
            revision: view.revision,
            time: Some(view.time.into()),
            state_id: self.id.clone(),
            model_id: view.model.id.clone(),
            changes: changes.iter().take(SHOWN_CHANGES).cloned().collect(),
            change_count: changes.len() as u32,
            changed_component_count: view.conditions.len() as u32,
            pending: outputs.is_none(),
            problem: outputs
                .as_ref()
                .and_then(|it| it.as_ref().err())
                .map(ToString::to_string)
                .unwrap_or_default(),
            outputs: outputs
                .and_then(Result::ok)
                .unwrap_or_else(|| convert::blanks(view.model.compiled.model(), monitor)),
            ..WatchResponse::default()
        };
        self.feed.send_modify(|feed| {
            // A version that can be evaluated mends the end that one before it caused.
            feed.end.take_if(|it| {
                matches!(
                    it,
                    Failure::Core(Error::InvalidModel(_) | Error::InvalidRequest(_) | Error::OverBudget(_))
                )
            });
            feed.push(update);
        });
    }

    pub(super) async fn age(state: Weak<Self>) {
        loop {
            tokio::time::sleep(TICK).await;
            let Some(state) = state.upgrade() else { return };
            let inner = state.inner.clone().lock_owned().await;
            let period =
                inner.work().map_or(MINUTE, |work| Duration::from_nanos(50 * work as u64).max(TICK / 2));
            let ages = || inner.conditions.iter().any(|(&id, &it)| inner.model.compiled.ages(id, it));
            if !inner.is_deleted && inner.evaluated.elapsed() >= period && ages() {
                let refresh = |state: &Arc<Self>, inner: &mut Inner| {
                    state.refresh(inner, UpdateCause::Time);
                    Ok(())
                };
                let _ = state.run(inner, false, refresh).await;
            }
        }
    }
}

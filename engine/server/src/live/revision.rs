//! A revision is evaluated, then stored, and only then shown to anyone. Time ages it until the next.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use ninefold_core::live::{Conditions, Scratch};
use ninefold_core::model::ElementId;
use ninefold_core::{Cancel, catch_panic};

use super::ledger::Correction;
use super::{Inner, LiveState, View, view};
use crate::clock::Moment;
use crate::convert::changes::MAX_CHANGES;
use crate::convert::live as convert;
use crate::failure::{Failure, Result};
use crate::proto::{Change, HistoryEntry, LiveOutput, UpdateCause, WatchResponse};
use crate::registry::Loaded;
use crate::store::Writer;

const SHOWN_CHANGES: usize = 100;
/// Ageing is shown every tick, unless that would take more than one part in 50 of a core. It is recorded every
/// minute, and a model with no single tape is evaluated no more often than that.
const TICK: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);
/// Values that could not be worked out are tried again after this long, or after a minute where they are slow.
const RETRY: Duration = Duration::from_secs(5);
/// With more work than this, in about nanoseconds, a plant's values are shown before its ranked lists.
const PROMPT_WORK: usize = 3_000_000;

/// A revision that is not yet made.
pub(super) struct Revision {
    pub(super) number: u64,
    pub(super) model: Arc<Loaded>,
    pub(super) conditions: Conditions,
    pub(super) time: Moment,
    pub(super) entry: HistoryEntry,
    pub(super) digest: i64,
    pub(super) corrections: Vec<Correction>,
}

/// An entry of the history, before it has its values.
#[derive(Default)]
struct Draft {
    entry: HistoryEntry,
    digest: i64,
    corrections: Vec<Correction>,
}

/// What a reading in the background is for.
#[derive(Clone, Copy, PartialEq)]
struct Errand {
    /// Whether the last values hold meanwhile.
    is_ageing: bool,
    /// Whether the history has its values, so that only the ranked lists are missing.
    is_recorded: bool,
}

fn problem(outputs: Option<&Result<Vec<LiveOutput>>>) -> String {
    outputs.and_then(|it| it.as_ref().err()).map(ToString::to_string).unwrap_or_default()
}

fn is_unfinished(outputs: Option<&Result<Vec<LiveOutput>>>) -> bool {
    outputs.is_none_or(|it| it.as_ref().is_ok_and(|it| it.iter().any(|it| !it.r#final)))
}

impl LiveState {
    pub(super) fn commit(
        self: &Arc<Self>,
        inner: &mut Inner,
        revision: Revision,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let Revision { number, model, conditions, time, mut entry, digest, corrections } = revision;
        let (view, changes) =
            (View { model, revision: number, conditions, time }, std::mem::take(&mut entry.changes));
        let is_same = Arc::ptr_eq(&view.model, &inner.model) && view.conditions == inner.conditions;
        let mut outputs = inner.runtime.is_some().then(|| self.read_at_once(inner, &view)).flatten();
        // Slow work on the same conditions goes on, or a feed that repeats its picture would never let it end.
        let is_same = is_same && is_unfinished(outputs.as_ref());
        let carried = is_same.then(|| self.newest()).flatten().filter(|it| it.problem.is_empty());
        if let Some(last) = carried.as_ref().filter(|it| !it.pending) {
            outputs = Some(Ok(last.outputs.clone()));
        }
        entry.changes = changes.iter().take(MAX_CHANGES).cloned().collect();
        let cause = entry.cause();
        self.record(inner, &view, Draft { entry, digest, corrections }, outputs.as_ref(), also)?;
        (inner.model, inner.revision) = (view.model.clone(), number);
        if carried.is_some() {
            self.publish(inner, &view, cause, outputs, &changes);
            return Ok(());
        }
        inner.background = None;
        inner.conditions.clone_from(&view.conditions);
        if inner.runtime.is_some() {
            self.show(inner, view, cause, outputs, &changes);
        }
        Ok(())
    }

    /// None if no tape is ready for this state.
    fn read_at_once(&self, inner: &mut Inner, view: &View) -> Option<Result<Vec<LiveOutput>>> {
        if let Err(failure) = self.means.monitor(&view.model) {
            return Some(Err(failure));
        }
        let (work, cancel) = (view::work(&view.model, &view.conditions)?, Cancel::default());
        Some(match view.model.is_plant() && work > PROMPT_WORK {
            true => view.glance(&self.means, &mut inner.scratch, &cancel),
            false => view.read(&self.means, &mut inner.scratch, &cancel, drop),
        })
    }

    fn record(
        &self,
        inner: &mut Inner,
        view: &View,
        Draft { entry, digest, corrections }: Draft,
        outputs: Option<&Result<Vec<LiveOutput>>>,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let time = view.time.max(Moment(inner.time.0 + 1));
        let values = outputs.and_then(|it| it.as_deref().ok());
        let has_accounts = view.model.is_plant() || inner.ledger.accounts().next().is_some();
        let ledger =
            values.filter(|_| has_accounts).map(|it| inner.ledger.after(it, view.time, &corrections));
        let mut values = Cow::Borrowed(values.unwrap_or_default());
        ledger.iter().for_each(|it| it.0.complete(values.to_mut(), view.time));
        let entry = HistoryEntry {
            revision: view.revision,
            time: Some(time.into()),
            model_id: view.model.id.clone(),
            outputs: convert::remembered(&values),
            problem: problem(outputs),
            ..entry
        };
        self.means.store.write(|writer| {
            also(writer)?;
            ledger
                .iter()
                .try_for_each(|(ledger, days)| writer.set_accounts(&self.name, ledger.accounts(), days))?;
            writer.add_entry(&self.name, time, inner.entries + 1, digest, &entry)
        })?;
        if let Some((ledger, _)) = ledger {
            inner.ledger = ledger;
        }
        (inner.time, inner.entries, inner.noted_problem) =
            (time, inner.entries + 1, !entry.problem.is_empty());
        Ok(())
    }

    /// A value that no caller waits for. If the store is full, it is still shown.
    fn note(&self, inner: &mut Inner, view: &View, cause: UpdateCause, outputs: &Result<Vec<LiveOutput>>) {
        if outputs.is_err() && inner.noted_problem {
            return;
        }
        let entry = HistoryEntry { cause: cause.into(), ..HistoryEntry::default() };
        let _ = self.record(inner, view, Draft { entry, ..Draft::default() }, Some(outputs), |_| Ok(()));
    }

    /// Evaluates the same revision at a later time.
    pub(super) fn refresh(self: &Arc<Self>, inner: &mut Inner, cause: UpdateCause) {
        let view = inner.view();
        let outputs = self.read_at_once(inner, &view);
        let is_due = view.time.0 - inner.time.0 >= MINUTE.as_micros() as i64;
        // A plant's accounts are behind if it got a new model, or lost a value, while it was not in use.
        let is_behind = |it: &Vec<_>| cause == UpdateCause::Snapshot && !inner.ledger.follows(it);
        let is_news = |it: &&Result<_>| {
            is_due
                || inner.entries == 1
                || it.is_err() != inner.noted_problem
                || it.as_ref().is_ok_and(is_behind)
        };
        if let Some(outputs) = outputs.as_ref().filter(is_news) {
            // A new state's first entry was made before it had values.
            let cause = if inner.entries == 1 { UpdateCause::Estimate } else { UpdateCause::Time };
            self.note(inner, &view, cause, outputs);
        }
        self.show(inner, view, cause, outputs, &[]);
    }

    /// With no outputs, says that they are pending. Starts on whatever is missing.
    fn show(
        self: &Arc<Self>,
        inner: &mut Inner,
        view: View,
        cause: UpdateCause,
        outputs: Option<Result<Vec<LiveOutput>>>,
        changes: &[Change],
    ) {
        let is_pending = is_unfinished(outputs.as_ref());
        let errand = Errand { is_ageing: cause == UpdateCause::Time, is_recorded: outputs.is_some() };
        // The last values still hold for their own time.
        if !(is_pending && errand.is_ageing) {
            self.publish(inner, &view, cause, outputs, changes);
        }
        inner.evaluated = Instant::now();
        let Some(runtime) = inner.runtime.as_ref().filter(|_| is_pending) else {
            inner.preparation = None;
            return;
        };
        let (state, cancel) = (self.clone(), Cancel::default());
        let monitor = self.means.monitor(&view.model).ok().filter(|_| cause != UpdateCause::Time);
        if let Some(failed) = monitor.and_then(|it| it.unprepared(&view.model.compiled, &view.conditions)) {
            let subject = (view.model.id.clone(), failed.clone());
            if inner.preparation.as_ref().is_none_or(|it| it.0 != subject) {
                inner.preparation = Some((subject, cancel.on_drop()));
                runtime.spawn_blocking(move || state.prepare(&view.model, &failed, &cancel));
            }
        } else {
            (inner.background, inner.preparation) = (Some(cancel.on_drop()), None);
            runtime.spawn_blocking(move || state.read_slowly(&view, errand, &cancel));
        }
    }

    /// Solves the model for these failed members, and then reads whatever revision has been reached.
    fn prepare(&self, model: &Loaded, failed: &BTreeSet<ElementId>, cancel: &Cancel) {
        if let Ok(monitor) = self.means.monitor(model) {
            // The reading meets any error again, and tells the watchers.
            let _ = catch_panic(|| monitor.prepare(self.means.bench(model, cancel), failed));
        }
        let mut inner = self.inner.blocking_lock();
        if !cancel.is_cancelled() {
            let (view, reading) = (inner.view(), Cancel::default());
            (inner.background, inner.preparation) = (Some(reading.on_drop()), None);
            drop(inner);
            self.read_slowly(&view, Errand { is_ageing: false, is_recorded: false }, &reading);
        }
    }

    fn read_slowly(&self, view: &View, Errand { is_ageing, is_recorded }: Errand, cancel: &Cancel) {
        let cause = if is_ageing { UpdateCause::Time } else { UpdateCause::Estimate };
        let show = |outputs: Result<Vec<LiveOutput>>, is_last: bool| {
            // Other conditions cancel this work while they hold the state, so nothing old can follow them.
            let mut inner = self.inner.blocking_lock();
            if !cancel.is_cancelled() && (is_last || !is_ageing) {
                // The revision may have moved on by batches that changed nothing.
                let time = if is_recorded && !is_ageing { Moment::now().max(inner.time) } else { view.time };
                let view = &View { revision: inner.revision, time, ..view.clone() };
                if is_last && !(is_recorded && outputs.is_ok()) {
                    self.note(&mut inner, view, cause, &outputs);
                }
                self.publish(&inner, view, cause, Some(outputs), &[]);
            }
        };
        if !cancel.is_cancelled() {
            show(view.read(&self.means, &mut Scratch::default(), cancel, |it| show(Ok(it), false)), true);
        }
    }

    fn publish(
        &self,
        inner: &Inner,
        view: &View,
        cause: UpdateCause,
        outputs: Option<Result<Vec<LiveOutput>>>,
        changes: &[Change],
    ) {
        let (pending, problem) = (outputs.is_none(), problem(outputs.as_ref()));
        let mut outputs = match outputs.and_then(Result::ok).map_or_else(|| view.blanks(&self.means), Ok) {
            Ok(outputs) => outputs,
            Err(failure) => return self.end_watches(Some(failure)),
        };
        inner.ledger.complete(&mut outputs, view.time);
        let update = WatchResponse {
            cause: cause.into(),
            revision: view.revision,
            time: Some(view.time.into()),
            state_id: self.id.clone(),
            model_id: view.model.id.clone(),
            changes: changes.iter().take(SHOWN_CHANGES).cloned().collect(),
            change_count: changes.len() as u32,
            changed_component_count: view.conditions.len() as u32,
            pending,
            problem,
            output_count: outputs.len() as u32,
            outputs,
            ..WatchResponse::default()
        };
        self.feed.send_modify(|feed| {
            // A version that can be evaluated mends the end that one before it caused.
            feed.end.take_if(|it| matches!(it, Failure::Core(_)));
            feed.push(update);
        });
    }

    /// Shows the last values with what has accumulated since. The history gets them if that is an alarm.
    fn accumulate(self: &Arc<Self>, inner: &mut Inner) -> Result<()> {
        let is_settled = |it: &Arc<WatchResponse>| it.outputs.first().is_some_and(|it| it.r#final);
        let Some(last) = self.newest().filter(is_settled) else { return Ok(()) };
        let (view, mut outputs) = (inner.view(), last.outputs.clone());
        inner.ledger.complete(&mut outputs, view.time);
        let is_news = outputs.iter().zip(&last.outputs).any(|(now, then)| now.status != then.status);
        let outputs = Ok(outputs);
        if is_news {
            self.note(inner, &view, UpdateCause::Time, &outputs);
        }
        self.publish(inner, &view, UpdateCause::Time, Some(outputs), &[]);
        Ok(())
    }

    pub(super) async fn age(state: Weak<Self>) {
        loop {
            tokio::time::sleep(TICK).await;
            let Some(state) = state.upgrade() else { return };
            let inner = state.inner.clone().lock_owned().await;
            let period =
                inner.work().map_or(MINUTE, |work| Duration::from_nanos(50 * work as u64).max(TICK / 2));
            let ages = || inner.conditions.iter().any(|(&id, &it)| inner.model.compiled.ages(id, it));
            let has_problem = state.newest().is_some_and(|it| !it.problem.is_empty());
            let period = if has_problem { period.max(RETRY) } else { period };
            let is_idle = !inner.is_deleted && inner.preparation.is_none();
            if is_idle && inner.evaluated.elapsed() >= period && (has_problem || ages()) {
                let refresh = |state: &Arc<Self>, inner: &mut Inner| {
                    state.refresh(inner, UpdateCause::Time);
                    Ok(())
                };
                let _ = state.run(inner, false, refresh).await;
            } else if is_idle && inner.ledger.is_accumulating() && inner.evaluated.elapsed() >= TICK {
                let _ = state.run(inner, false, Self::accumulate).await;
            }
        }
    }
}

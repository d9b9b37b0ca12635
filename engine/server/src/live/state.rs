//! One live state. A revision is evaluated, then stored, and only then shown to anyone.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use ninefold_core::live::{Conditions, Monitor, Scratch};
use ninefold_core::model::ElementId;
use ninefold_core::text::quote;
use ninefold_core::{Cancel, CancelOnDrop, Error, catch_panic};
use tokio::runtime::Handle;
use tokio::sync::{Mutex, OwnedMutexGuard, watch};

use super::Means;
use super::feed::{Feed, Watcher};
use crate::clock::Moment;
use crate::convert::live::{self as convert, MOST_CHANGES};
use crate::failure::{Failure, Result, blocking};
use crate::proto::change::State;
use crate::proto::{Change, Condition, HistoryEntry, LiveOutput, UpdateCause, WatchResponse};
use crate::registry::Loaded;
use crate::store::{KeptState, Writer};

/// Less work than this, in about nanoseconds, is not worth the handing over to another thread.
const INLINE_WORK: usize = 400_000;
const SHOWN_CHANGES: usize = 100;
/// Ageing is shown every tick, unless that would take more than one part in 50 of a core. It is recorded every
/// minute, and a model with no single tape is evaluated no more often than that.
const TICK: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);

pub(crate) struct LiveState {
    pub(crate) name: String,
    pub(crate) id: String,
    pub(super) means: Arc<Means>,
    pub(super) inner: Arc<Mutex<Inner>>,
    feed: watch::Sender<Feed>,
}

pub(crate) struct Inner {
    pub(crate) model: Arc<Loaded>,
    pub(crate) revision: u64,
    pub(crate) conditions: Conditions,
    /// What was said, for each of the conditions.
    pub(crate) changes: BTreeMap<ElementId, Change>,
    /// The time and the number of the last entry in the history.
    pub(super) time: Moment,
    entries: i64,
    scratch: Scratch,
    /// Set once the state is in use. Until then nothing is evaluated.
    runtime: Option<Handle>,
    /// The evaluation that is under way, which a newer one cancels.
    background: Option<CancelOnDrop>,
    evaluated: Instant,
    is_deleted: bool,
}

/// A state at one moment, to work on without holding it up.
#[derive(Clone)]
pub(crate) struct View {
    pub(crate) model: Arc<Loaded>,
    pub(crate) revision: u64,
    pub(crate) conditions: Conditions,
    pub(crate) time: Moment,
}

/// A revision that is not yet made.
pub(super) struct Revision {
    pub(super) number: u64,
    pub(super) model: Arc<Loaded>,
    pub(super) conditions: Conditions,
    pub(super) time: Moment,
    pub(super) entry: HistoryEntry,
    pub(super) digest: i64,
}

pub(super) fn to_nominal(change: &Change, time: Moment) -> Change {
    Change {
        component: change.component.clone(),
        state: Some(State::Condition(Condition::Nominal.into())),
        since: Some(time.into()),
    }
}

impl View {
    /// `interim` is told of a sampled estimate as it tightens.
    pub(crate) fn read(
        &self,
        means: &Means,
        scratch: &mut Scratch,
        cancel: &Cancel,
        mut interim: impl FnMut(Vec<LiveOutput>),
    ) -> Result<Vec<LiveOutput>> {
        let (monitor, started) = (means.monitor(&self.model)?, Instant::now());
        let outputs = |readings, is_final| {
            convert::outputs(
                self.model.compiled.model(),
                monitor,
                readings,
                started.elapsed().as_secs_f64(),
                is_final,
            )
        };
        let read = || {
            monitor.read(
                means.bench(&self.model, cancel),
                scratch,
                &self.conditions,
                self.time.hours(),
                |it| interim(outputs(it, false)),
            )
        };
        Ok(outputs(catch_panic(read)?, true))
    }
}

impl Inner {
    pub(crate) fn view(&self) -> View {
        View {
            model: self.model.clone(),
            revision: self.revision,
            conditions: self.conditions.clone(),
            time: Moment::now().max(self.time),
        }
    }

    fn work(&self) -> Option<usize> {
        self.model.monitor.get()?.as_ref().ok().and_then(Monitor::work)
    }
}

impl LiveState {
    pub(super) fn restore(means: Arc<Means>, kept: KeptState, model: Arc<Loaded>) -> Result<Self> {
        let settings = kept.changes.iter().map(|it| convert::setting(&model.compiled, it, kept.time));
        let settings = settings.collect::<ninefold_core::Result<Vec<_>>>()?;
        let inner = Inner {
            conditions: settings.iter().filter_map(|it| Some((it.id, it.condition?))).collect(),
            changes: settings.into_iter().map(|it| (it.id, it.change)).collect(),
            model,
            revision: kept.revision,
            time: kept.time,
            entries: kept.entries,
            scratch: Scratch::default(),
            runtime: None,
            background: None,
            evaluated: Instant::now(),
            is_deleted: false,
        };
        Ok(Self {
            name: kept.name,
            id: kept.id,
            means,
            inner: Arc::new(Mutex::new(inner)),
            feed: watch::Sender::default(),
        })
    }

    pub(super) fn create(
        means: Arc<Means>,
        name: &str,
        model: &Arc<Loaded>,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<Arc<Self>> {
        let blank = KeptState {
            name: name.into(),
            id: format!("{:016x}", rand::random::<u64>()),
            ..KeptState::default()
        };
        let state = Arc::new(Self::restore(means, blank, model.clone())?);
        state.take_model(&mut state.inner.blocking_lock(), 0, model, also)?;
        Ok(state)
    }

    pub(super) fn replace_model(
        self: &Arc<Self>,
        model: &Arc<Loaded>,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let mut inner = self.inner.blocking_lock();
        let next = inner.revision + 1;
        if inner.model.id == model.id { Ok(()) } else { self.take_model(&mut inner, next, model, also) }
    }

    /// The components that remain keep their states.
    fn take_model(
        self: &Arc<Self>,
        inner: &mut Inner,
        number: u64,
        model: &Arc<Loaded>,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let (time, mut kept, mut dropped) = (inner.time.next(), Vec::new(), Vec::new());
        for change in inner.changes.values() {
            let known = model.compiled.model().lookup(&change.component);
            match known.and_then(|_| convert::setting(&model.compiled, change, time).ok()) {
                Some(setting) => kept.push(setting),
                None => dropped.push(to_nominal(change, time)),
            }
        }
        let entry =
            HistoryEntry { cause: UpdateCause::Model.into(), changes: dropped, ..HistoryEntry::default() };
        let conditions = kept.iter().filter_map(|it| Some((it.id, it.condition?))).collect();
        let revision = Revision { number, model: model.clone(), conditions, time, entry, digest: 0 };
        self.commit(inner, revision, |writer| {
            also(writer).and_then(|()| writer.set_name(&self.name, &model.id, &self.id))
        })?;
        inner.changes = kept.into_iter().map(|it| (it.id, it.change)).collect();
        Ok(())
    }

    pub(super) fn retire(&self, inner: &mut Inner) {
        (inner.is_deleted, inner.background) = (true, None);
        self.end_watches(Some(self.deleted()));
    }

    fn deleted(&self) -> Failure {
        Failure::ModelNotFound(format!("the name {} was deleted", quote(&self.name)))
    }

    pub(super) fn end_watches(&self, end: Option<Failure>) {
        self.feed.send_modify(|feed| feed.end = end);
    }

    pub(crate) fn newest(&self) -> Option<Arc<WatchResponse>> {
        let feed = self.feed.borrow();
        feed.newest.clone().filter(|_| feed.end.is_none())
    }

    /// After a restart, a state that has been set goes on being evaluated and recorded.
    pub(crate) async fn resume(self: Arc<Self>) {
        let is_set = !self.inner.lock().await.changes.is_empty();
        if is_set && let Err(failure) = self.activate().await {
            tracing::warn!(name = self.name, cause = %failure, "a live state cannot be evaluated");
        }
    }

    /// Waits for the model to be prepared, and for the state.
    pub(crate) async fn activate(self: &Arc<Self>) -> Result<OwnedMutexGuard<Inner>> {
        loop {
            let inner = self.inner.clone().lock_owned().await;
            match inner.model.monitor.get() {
                _ if inner.is_deleted => return Err(self.deleted()),
                Some(Err(error)) => return Err(error.clone().into()),
                Some(Ok(_)) if inner.runtime.is_some() => return Ok(inner),
                Some(Ok(_)) => self.run(inner, false, |state, inner| Ok(state.begin(inner))).await?,
                None => {
                    let (means, model) = (self.means.clone(), inner.model.clone());
                    drop(inner);
                    blocking(move || means.monitor(&model).map(drop)).await?;
                }
            }
        }
    }

    fn begin(self: &Arc<Self>, inner: &mut Inner) {
        inner.runtime = Some(Handle::current());
        tokio::spawn(Self::age(Arc::downgrade(self)));
        self.refresh(inner, UpdateCause::Snapshot);
    }

    pub(crate) async fn view(self: &Arc<Self>) -> Result<View> {
        Ok(self.activate().await?.view())
    }

    pub(crate) async fn watch(
        self: &Arc<Self>,
        after: Option<(u64, &str)>,
        heartbeat: Duration,
    ) -> Result<(Watcher, Arc<Loaded>)> {
        let inner = self.activate().await?;
        Ok((Watcher::new(self.feed.subscribe(), after, heartbeat), inner.model.clone()))
    }

    /// Work that has begun is finished even if its caller gives up, so that memory and store stay in step.
    pub(super) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        mut inner: OwnedMutexGuard<Inner>,
        is_large: bool,
        work: impl FnOnce(&Arc<Self>, &mut Inner) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if !is_large && !self.means.store.is_durable && inner.work().is_some_and(|it| it < INLINE_WORK) {
            return work(self, &mut inner);
        }
        let state = self.clone();
        blocking(move || work(&state, &mut inner)).await
    }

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
    fn refresh(self: &Arc<Self>, inner: &mut Inner, cause: UpdateCause) {
        let view = inner.view();
        let outputs = self.read_at_once(inner, &view);
        let is_due = view.time.0 - inner.time.0 >= MINUTE.as_micros() as i64;
        if let Some(Ok(outputs)) = outputs.as_ref().filter(|_| is_due || inner.entries == 1) {
            self.note(inner, &view, UpdateCause::Time, outputs);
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

    async fn age(state: Weak<Self>) {
        loop {
            tokio::time::sleep(TICK).await;
            let Some(state) = state.upgrade() else { return };
            let inner = state.inner.clone().lock_owned().await;
            let period =
                inner.work().map_or(MINUTE, |work| Duration::from_nanos(50 * work as u64).max(TICK / 2));
            let ages = || inner.conditions.iter().any(|(&id, &it)| inner.model.compiled.ages(id, it));
            if !inner.is_deleted && inner.evaluated.elapsed() >= period && ages() {
                let _ =
                    state.run(inner, false, |state, inner| Ok(state.refresh(inner, UpdateCause::Time))).await;
            }
        }
    }
}

//! One live state: what it holds, its model, and who may work on it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ninefold_core::CancelOnDrop;
use ninefold_core::live::{Conditions, Scratch};
use ninefold_core::model::ElementId;
use ninefold_core::text::quote;
use tokio::runtime::Handle;
use tokio::sync::{Mutex, OwnedMutexGuard, watch};

use super::feed::{Feed, Watcher};
use super::records::{Records, to_nominal};
use super::revision::Revision;
use super::{Ledger, Means, View, view};
use crate::clock::Moment;
use crate::failure::{Failure, Result, blocking, invalid};
use crate::proto::{Change, Condition, HistoryEntry, UpdateCause, WatchResponse};
use crate::registry::Loaded;
use crate::store::{KeptState, Writer};

/// Less work than this, in about nanoseconds, is not worth the handing over to another thread.
const INLINE_WORK: usize = 400_000;

pub(crate) struct LiveState {
    pub(crate) name: String,
    pub(crate) id: String,
    pub(crate) means: Arc<Means>,
    pub(super) inner: Arc<Mutex<Inner>>,
    pub(super) feed: watch::Sender<Feed>,
}

pub(crate) struct Inner {
    pub(crate) model: Arc<Loaded>,
    pub(crate) revision: u64,
    pub(crate) conditions: Conditions,
    /// What was said, from which the conditions follow.
    pub(crate) records: Records,
    pub(crate) ledger: Ledger,
    /// The time and the number of the last entry in the history.
    pub(super) time: Moment,
    pub(super) entries: i64,
    /// Whether that entry has a problem in place of values.
    pub(super) noted_problem: bool,
    pub(super) scratch: Scratch,
    /// Set once the state is in use. Until then nothing is evaluated.
    pub(super) runtime: Option<Handle>,
    /// The evaluation that is under way, which a newer one cancels.
    pub(super) background: Option<CancelOnDrop>,
    /// The model that is being solved for some failed members. Other changes do not cancel that.
    pub(super) preparation: Option<((String, BTreeSet<ElementId>), CancelOnDrop)>,
    pub(super) evaluated: Instant,
    pub(super) is_deleted: bool,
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

    pub(super) fn work(&self) -> Option<usize> {
        view::work(&self.model, &self.conditions)
    }
}

impl LiveState {
    pub(super) fn restore(means: Arc<Means>, kept: KeptState, model: Arc<Loaded>) -> Result<Self> {
        let (records, conditions, strays) = Records::fit(&model.compiled, kept.changes.iter(), kept.time);
        if let Some(stray) = strays.first() {
            return Err(
                invalid(format!("the state of {} does not fit its model", quote(&stray.component))).into()
            );
        }
        let inner = Inner {
            conditions,
            records,
            ledger: Ledger::new(kept.accounts),
            noted_problem: false,
            model,
            revision: kept.revision,
            time: kept.time,
            entries: kept.entries,
            scratch: Scratch::default(),
            runtime: None,
            background: None,
            preparation: None,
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
    ) -> Result<Vec<Change>> {
        let mut inner = self.inner.blocking_lock();
        let next = inner.revision + 1;
        if inner.model.id == model.id {
            Ok(Vec::new())
        } else {
            self.take_model(&mut inner, next, model, also)
        }
    }

    /// The components that remain keep their states. Returns the others.
    fn take_model(
        self: &Arc<Self>,
        inner: &mut Inner,
        number: u64,
        model: &Arc<Loaded>,
        also: impl FnOnce(&Writer) -> rusqlite::Result<()>,
    ) -> Result<Vec<Change>> {
        let time = inner.time.next();
        let (records, conditions, strays) = Records::fit(&model.compiled, inner.records.all(), time);
        let dropped: Vec<_> =
            strays.iter().filter(|it| it.condition() != Condition::Nominal).cloned().collect();
        let changes = dropped.iter().map(|it| to_nominal(&it.component, Some(time.into()))).collect();
        let entry = HistoryEntry { cause: UpdateCause::Model.into(), changes, ..HistoryEntry::default() };
        let revision = Revision {
            number,
            model: model.clone(),
            conditions,
            time,
            entry,
            digest: 0,
            corrections: Vec::new(),
        };
        self.commit(inner, revision, |writer| {
            strays.iter().try_for_each(|it| writer.remove_state(&self.name, &it.component))?;
            also(writer).and_then(|()| writer.set_name(&self.name, &model.id, &self.id))
        })?;
        inner.records = records;
        Ok(dropped)
    }

    pub(super) fn retire(&self, inner: &mut Inner) {
        (inner.is_deleted, inner.background, inner.preparation) = (true, None, None);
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

    /// After a restart, a plant, or a state that has been set, goes on being evaluated and recorded.
    pub(crate) async fn resume(self: Arc<Self>) {
        let is_wanted = {
            let inner = self.inner.lock().await;
            !inner.conditions.is_empty() || inner.model.is_plant()
        };
        if is_wanted && let Err(failure) = self.activate().await {
            tracing::warn!(name = self.name, cause = %failure, "a live state cannot be evaluated");
            self.end_watches(Some(failure));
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
                Some(Ok(_)) => self.run(inner, false, Self::begin).await?,
                None => {
                    let (means, model) = (self.means.clone(), inner.model.clone());
                    drop(inner);
                    blocking(move || means.monitor(&model).map(drop)).await?;
                }
            }
        }
    }

    fn begin(self: &Arc<Self>, inner: &mut Inner) -> Result<()> {
        inner.runtime = Some(Handle::current());
        tokio::spawn(Self::age(Arc::downgrade(self)));
        self.refresh(inner, UpdateCause::Snapshot);
        Ok(())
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
    pub(crate) async fn run<T: Send + 'static>(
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
}

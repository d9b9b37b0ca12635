//! The engine's life: what it is made of, what it admits, and how it starts and stops.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use ninefold_core::executor::Executor;
use ninefold_core::text::quote;
use ninefold_core::{Budget, Error, Nodes, Pool, VectorPath};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use super::models;
use crate::failure::{Failure, Result};
use crate::live::{Means, States};
use crate::proto::{EngineLimits, EngineLoad, GetEngineResponse, WatchResponse};
use crate::registry::Registry;
use crate::store::{Kept, Retention, Store};
use crate::system;

/// Reading, planning and exact work come in no short turns, so they get threads of their own, and enough that
/// large models do not hold up a small one. The system shares the cores among those.
const MAX_PREPARERS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub request_bytes: usize,
    pub models: usize,
    /// Calls that compute, at once. Live calls have as many again.
    pub jobs: usize,
    /// In one decision diagram.
    pub nodes: usize,
    /// Watches, and streams of changes.
    pub watchers: usize,
    pub connections: usize,
    /// New work is refused while it would take the process past this.
    pub memory_bytes: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            request_bytes: 256 << 20,
            models: 1000,
            jobs: 256,
            nodes: Budget::DEFAULT_NODES,
            watchers: 10_000,
            connections: 20_000,
            memory_bytes: None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub threads: NonZeroUsize,
    pub vector_path: VectorPath,
    /// For a request that names none.
    pub executor: Executor,
    pub limits: Limits,
    pub retention: Retention,
    /// Whether batch work runs at a lower priority. A single command has nothing to yield to.
    pub is_shared: bool,
    /// Whether its events are simulated.
    pub is_demo: bool,
}

impl Config {
    pub fn new(threads: NonZeroUsize, vector_path: VectorPath, limits: Limits) -> Self {
        Self {
            threads,
            vector_path,
            executor: Executor::Auto,
            limits,
            retention: Retention::IN_MEMORY,
            is_shared: false,
            is_demo: false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Phase {
    Serving,
    /// Takes no new work.
    Draining,
    Stopped,
}

/// Clones share one engine.
#[derive(Clone)]
pub struct Engine(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub(super) registry: Registry,
    pub(super) states: States,
    pub(super) pool: Pool,
    pub(super) plans: super::shards::Plans,
    pub(super) preparers: rayon::ThreadPool,
    /// The work that waits for a preparer.
    pub(super) waiting: AtomicU32,
    pub(super) jobs: Arc<Semaphore>,
    pub(super) live_jobs: Arc<Semaphore>,
    pub(super) watchers: Arc<Semaphore>,
    phase: watch::Sender<Phase>,
    pub(super) config: Config,
}

impl Shared {
    pub(super) fn check_memory(&self, more_bytes: usize) -> Result<()> {
        let Some(limit) = self.config.limits.memory_bytes else { return Ok(()) };
        let used = system::resident_bytes().unwrap_or(0);
        if used.saturating_add(more_bytes) <= limit {
            return Ok(());
        }
        Err(Failure::OutOfMemory(format!(
            "the engine uses {} MiB, and this needs about {} more, which passes its limit of {} MiB; retry later, delete models, or raise --max-memory-mib",
            used >> 20,
            more_bytes >> 20,
            limit >> 20
        )))
    }
}

impl Engine {
    /// One that keeps nothing.
    pub fn new(config: Config) -> std::result::Result<Self, String> {
        Store::in_memory(config.retention)
            .and_then(|store| Self::with(config, store))
            .map_err(|it| it.to_string())
    }

    /// One that keeps its models, states and history in `folder`, with those that are there.
    pub fn open(config: Config, folder: &Path) -> std::result::Result<Self, String> {
        let (store, (models, states)) = Store::open(folder, config.retention, |Kept { models, states }| {
            let compile = |(id, is_pinned, source): (String, _, _)| match models::restore(&id, source) {
                Ok(model) => Ok((id, (is_pinned, model))),
                Err(cause) => Err(format!("its model {id} cannot be read: {cause}")),
            };
            let models =
                models.into_iter().map(compile).collect::<std::result::Result<HashMap<String, _>, _>>()?;
            match states.iter().find(|it| !models.contains_key(&it.model)) {
                Some(orphan) => {
                    Err(format!("it is damaged (the model of {} is missing)", quote(&orphan.name)))
                }
                None => Ok((models, states)),
            }
        })?;
        let restore = || -> Result<Self> {
            let engine = Self::with(config, store)?;
            let (Shared { registry, states: live, .. }, mut last) = (&*engine.0, Vec::new());
            models.values().filter(|it| it.0).for_each(|it| registry.restore(it.1.clone(), None));
            for kept in states {
                let model = models[&kept.model].1.clone();
                registry.restore(model.clone(), Some(&kept.name));
                last.push((kept.name.clone(), kept.time, kept.entries));
                live.restore(kept, model)?;
            }
            let mut renamed = models.iter().filter(|(id, it)| **id != it.1.id);
            live.means
                .store
                .write(|writer| renamed.try_for_each(|(id, it)| writer.rename_model(id, &it.1.id)))?;
            // A full disk must not keep the engine from serving reads.
            let _ = live
                .means
                .store
                .write(|writer| last.iter().try_for_each(|it| writer.prune(&it.0, it.1, it.2)));
            Ok(engine)
        };
        restore().map_err(|cause| format!("cannot use {}: {cause}", folder.display()))
    }

    fn with(config: Config, store: Store) -> Result<Self> {
        let Config { threads, vector_path, limits, .. } = config;
        let on_start: fn() = if config.is_shared { system::yield_to_live_work } else { || {} };
        let preparers = rayon::ThreadPoolBuilder::new()
            .num_threads(limits.jobs.min(MAX_PREPARERS.max(threads.get())))
            .thread_name(|index| format!("prepare-{index}"))
            .start_handler(move |_| on_start())
            .build()
            .map_err(|cause| Error::Internal(format!("cannot start threads: {cause}")))?;
        let seats = |count: usize| Arc::new(Semaphore::new(count));
        Ok(Self(Arc::new(Shared {
            registry: Registry::new(limits.models),
            states: States::new(Means {
                store,
                pool: Pool::new(threads, vector_path, || {})?,
                nodes: Nodes::Limit(limits.nodes),
            }),
            pool: Pool::new(threads, vector_path, on_start)?
                .yielding(config.is_shared)
                .with(Arc::new(ninefold_cuda::Cuda::default())),
            plans: Default::default(),
            preparers,
            waiting: AtomicU32::new(0),
            jobs: seats(limits.jobs),
            live_jobs: seats(limits.jobs),
            watchers: seats(limits.watchers),
            phase: watch::Sender::new(Phase::Serving),
            config,
        })))
    }

    /// Whether its own executor is there.
    pub fn check_executor(&self) -> std::result::Result<(), String> {
        self.0.pool.check_executor(self.0.config.executor, Default::default()).map_err(|it| it.to_string())
    }

    pub fn limits(&self) -> Limits {
        self.0.config.limits
    }

    pub(super) fn check_serving(&self) -> Result<()> {
        if *self.0.phase.borrow() == Phase::Serving { Ok(()) } else { Err(Failure::ShuttingDown) }
    }

    pub(super) fn admit(&self, jobs: &Arc<Semaphore>) -> Result<OwnedSemaphorePermit> {
        self.check_serving()?;
        let cause = || format!("the engine is running its limit of {} jobs; retry later", self.limits().jobs);
        jobs.clone().try_acquire_owned().map_err(|_| Failure::Busy(cause()))
    }

    pub(crate) fn load(&self) -> EngineLoad {
        let (shared, limits) = (&*self.0, self.limits());
        let pools = [&shared.pool, &shared.states.means.pool];
        EngineLoad {
            jobs: (2 * limits.jobs - shared.jobs.available_permits() - shared.live_jobs.available_permits())
                as u32,
            queue: shared.waiting.load(Ordering::Relaxed)
                + pools.iter().map(|it| it.runs() as u32).sum::<u32>(),
            watchers: (limits.watchers - shared.watchers.available_permits()) as u32,
            models: shared.registry.len() as u32,
            trials: pools.iter().map(|it| it.trials()).sum(),
            resident_bytes: system::resident_bytes().unwrap_or(0) as u64,
            ..EngineLoad::default()
        }
    }

    pub(super) fn describe(&self, may_write: bool) -> GetEngineResponse {
        let Config { threads, vector_path, limits, is_demo, .. } = self.0.config;
        GetEngineResponse {
            version: env!("CARGO_PKG_VERSION").into(),
            threads: threads.get() as u32,
            vector_path: vector_path.to_string(),
            durable: self.0.states.means.store.is_durable,
            demo: is_demo,
            may_write,
            limits: Some(EngineLimits {
                request_bytes: limits.request_bytes as u64,
                models: limits.models as u32,
                jobs: limits.jobs as u32,
                nodes: limits.nodes as u64,
                watchers: limits.watchers as u32,
                memory_bytes: limits.memory_bytes.map(|it| it as u64),
            }),
            load: Some(EngineLoad {
                threads: system::count("task"),
                descriptors: system::count("fd"),
                ..self.load()
            }),
        }
    }

    pub(crate) fn live_values(&self) -> Vec<(String, Arc<WatchResponse>)> {
        self.0.states.newest()
    }

    pub(crate) fn live_problems(&self) -> Vec<(String, bool)> {
        self.0.states.problems()
    }

    pub(crate) fn resume(&self) {
        self.0.states.all().into_iter().for_each(|state| drop(tokio::spawn(state.resume())));
    }

    /// Refuses new calls and ends the watches. The calls that compute get `patience`, and are then ended too.
    pub(crate) async fn drain(&self, patience: Duration) {
        self.0.phase.send_replace(Phase::Draining);
        self.0.states.end_watches();
        let idle = async {
            while self.load().jobs > 0 {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        };
        let _ = tokio::time::timeout(patience, idle).await;
        self.0.phase.send_replace(Phase::Stopped);
    }

    pub(crate) fn close(&self) {
        self.0.states.means.store.checkpoint();
    }

    pub(crate) async fn draining(&self) {
        self.reached(Phase::Draining).await;
    }

    pub(crate) async fn stopped(&self) {
        self.reached(Phase::Stopped).await;
    }

    async fn reached(&self, phase: Phase) {
        // The sender lives as long as the engine, so the wait cannot fail.
        let _ = self.0.phase.subscribe().wait_for(|now| *now >= phase).await;
    }
}

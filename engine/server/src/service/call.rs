//! The life of a call that computes: its place among the jobs, its deadline, and its cancellation.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use ninefold_core::{Cancel, CancelOnDrop, Error, Nodes, Settings, catch_panic};
use tokio::sync::{OwnedSemaphorePermit, mpsc, oneshot, watch};
use tokio::time::Instant;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::{ReceiverStream, WatchStream};
use tonic::codegen::BoxStream;
use tonic::{Request, Status};

use super::{Engine, Shared};
use crate::convert::RunFields;
use crate::failure::{Failure, Result};

pub(super) type Replies<T> = BoxStream<T>;

pub(super) struct Outbox<T>(mpsc::Sender<std::result::Result<T, Status>>);

impl<T> Outbox<T> {
    pub(super) async fn send(&self, reply: T) {
        // If the reader has gone, the call is about to be dropped.
        let _ = self.0.send(Ok(reply)).await;
    }
}

/// Dropping it cancels its work.
pub(super) struct Call {
    engine: Engine,
    cancel: Cancel,
    deadline: Option<Instant>,
    is_live: bool,
    /// Shared with the work, since not all of it can stop at once.
    permit: Arc<OwnedSemaphorePermit>,
    _cancel_on_drop: CancelOnDrop,
}

/// What a run has to say. Only the newest is kept.
#[derive(Clone)]
pub(super) enum Progress<T> {
    Pending,
    Running(T),
    Ended(Result<T>),
}

pub(super) type Observer<T> = Box<dyn Fn(ninefold_core::Result<T>) + Send + Sync>;

pub(super) struct Reports<T>(Option<watch::Receiver<Progress<T>>>);

impl<T: Clone> Reports<T> {
    /// The newest report, once there is one that was not seen. None after the last.
    pub(super) async fn next(&mut self) -> Result<Option<T>> {
        let Some(run) = &mut self.0 else { return Ok(None) };
        run.changed().await.map_err(|_| Error::Cancelled)?;
        let newest = run.borrow_and_update().clone();
        match newest {
            Progress::Pending => Err(Error::Cancelled.into()),
            Progress::Running(report) => Ok(Some(report)),
            Progress::Ended(outcome) => {
                self.0 = None;
                outcome.map(Some)
            }
        }
    }
}

impl Call {
    pub(super) fn begin<T>(engine: &Engine, request: Request<T>) -> Result<(Self, T)> {
        engine.0.check_memory(0)?;
        Self::admitted(engine, request, false)
    }

    /// One that waits for no batch work.
    pub(super) fn begin_live<T>(engine: &Engine, request: Request<T>) -> Result<(Self, T)> {
        Self::admitted(engine, request, true)
    }

    fn admitted<T>(engine: &Engine, request: Request<T>, is_live: bool) -> Result<(Self, T)> {
        let permit = engine.admit(if is_live { &engine.0.live_jobs } else { &engine.0.jobs })?;
        let timeout = request.metadata().get("grpc-timeout").and_then(|it| parse_timeout(it.to_str().ok()?));
        let cancel = Cancel::default();
        let call = Self {
            engine: engine.clone(),
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            is_live,
            permit: Arc::new(permit),
            _cancel_on_drop: cancel.on_drop(),
            cancel,
        };
        Ok((call, request.into_inner()))
    }

    pub(super) fn settings<'a>(&self, request: impl Into<RunFields<'a>>, nodes: u64) -> Result<Settings> {
        let settings = request.into().settings(self.nodes(nodes)?, self.engine.0.config.executor)?;
        self.engine.0.pool.check_executor(settings.executor, settings.method)?;
        Ok(settings)
    }

    /// The budget of exact work, from what a request asks for.
    pub(super) fn nodes(&self, asked: u64) -> Result<Nodes> {
        let limit = self.engine.limits().nodes;
        if asked > limit as u64 {
            let cause = format!(
                "a budget of {asked} nodes is above the engine's limit; start it with a --max-nodes above {limit}"
            );
            return Err(Error::OverBudget(cause).into());
        }
        Ok(if asked == 0 { Nodes::Limit(limit) } else { Nodes::Stated(asked as usize) })
    }

    /// Runs `work` away from tokio's threads, and hands its outcome to `then`.
    pub(super) fn spawn<T>(
        &self,
        work: impl FnOnce(&Shared, &Cancel) -> Result<T> + Send + 'static,
        then: impl FnOnce(Result<T>) + Send + 'static,
    ) {
        let (engine, cancel, permit) = (self.engine.clone(), self.cancel.clone(), self.permit.clone());
        self.engine.0.waiting.fetch_add(1, Ordering::Relaxed);
        let job = move || {
            engine.0.waiting.fetch_sub(1, Ordering::Relaxed);
            let outcome = catch_panic(|| cancel.check().map(|()| work(&engine.0, &cancel)));
            drop(permit);
            then(outcome.unwrap_or_else(|error| Err(error.into())));
        };
        if self.is_live {
            drop(tokio::task::spawn_blocking(job))
        } else {
            self.engine.0.preparers.spawn_fifo(job)
        }
    }

    pub(super) async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared, &Cancel) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = oneshot::channel();
        // Nobody is listening if the call was dropped.
        self.spawn(work, |outcome| drop(sender.send(outcome)));
        self.receive(receiver).await
    }

    pub(super) async fn receive<T>(&self, receiver: oneshot::Receiver<Result<T>>) -> Result<T> {
        tokio::select! {
            biased;
            failure = self.interruption() => Err(failure),
            outcome = receiver => outcome.unwrap_or(Err(Error::Cancelled.into())),
        }
    }

    /// Starts a run, and follows its reports up to the one that `is_last`.
    pub(super) async fn follow<T: Clone + Send + Sync + 'static>(
        &self,
        is_last: fn(&T) -> bool,
        start: impl FnOnce(&Shared, &Cancel, Observer<T>) -> ninefold_core::Result<()> + Send + 'static,
    ) -> Result<Reports<T>> {
        let (run, newest) = watch::channel(Progress::Pending);
        self.compute(move |engine, cancel| {
            Ok(start(engine, cancel, Box::new(Progress::observer(run, is_last)))?)
        })
        .await?;
        Ok(Reports(Some(newest)))
    }

    /// Streams all that `body` sends. While the reader is behind, the body waits, and holds no thread.
    pub(super) fn stream_all<T: Send + 'static, F: Future<Output = Result<()>> + Send + 'static>(
        self,
        body: impl FnOnce(Arc<Self>, Outbox<T>) -> F,
    ) -> Replies<T> {
        let (call, (sender, receiver)) = (Arc::new(self), mpsc::channel(1));
        let body = body(call.clone(), Outbox(sender.clone()));
        tokio::spawn(async move {
            let outcome = tokio::select! {
                outcome = body => outcome,
                () = sender.closed() => Ok(()),
                failure = call.interruption() => Err(failure),
            };
            drop(call);
            if let Err(failure) = outcome {
                let _ = sender.send(Err(failure.into())).await;
            }
        });
        Box::pin(ReceiverStream::new(receiver))
    }

    /// Streams the newest of what `run` reports, until its end.
    ///
    /// A task watches over the call, because a stream whose reader has stalled is not polled, and could
    /// neither keep its deadline nor give up its place among the jobs.
    pub(super) fn stream_newest<T: Clone + Send + Sync + 'static>(
        self,
        run: watch::Sender<Progress<T>>,
    ) -> impl tokio_stream::Stream<Item = std::result::Result<T, Status>> {
        let (mut watched, updates) = (run.subscribe(), WatchStream::new(run.subscribe()));
        let (alive, dropped) = oneshot::channel::<()>();
        tokio::spawn(async move {
            let failure = tokio::select! {
                _ = dropped => return,
                _ = watched.wait_for(|progress| matches!(progress, Progress::Ended(_))) => return,
                failure = self.interruption() => failure,
            };
            Progress::Ended(Err(failure)).publish(&run);
        });
        updates.filter_map(move |progress| {
            let _alive = &alive;
            match progress {
                Progress::Pending => None,
                Progress::Running(update) => Some(Ok(update)),
                Progress::Ended(outcome) => Some(outcome.map_err(Status::from)),
            }
        })
    }

    async fn interruption(&self) -> Failure {
        tokio::select! {
            () = self.engine.stopped() => Failure::ShuttingDown,
            () = tokio::time::sleep_until(self.deadline.unwrap_or_else(Instant::now)), if self.deadline.is_some() => {
                Failure::DeadlineExceeded
            }
        }
    }
}

impl<T: Clone> Progress<T> {
    /// What a run reports to.
    pub(super) fn observer(
        run: watch::Sender<Self>,
        is_last: fn(&T) -> bool,
    ) -> impl Fn(ninefold_core::Result<T>) {
        move |report| match report {
            Ok(report) if !is_last(&report) => Self::Running(report).publish(&run),
            last => Self::Ended(last.map_err(Into::into)).publish(&run),
        }
    }

    /// Nothing replaces an end.
    pub(super) fn publish(self, run: &watch::Sender<Self>) {
        run.send_if_modified(|newest| {
            let is_open = !matches!(newest, Self::Ended(_));
            if is_open {
                *newest = self;
            }
            is_open
        });
    }
}

/// tonic applies this header only until a response's headers are sent.
fn parse_timeout(header: &str) -> Option<Duration> {
    let (count, unit) = header.split_at_checked(header.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(count.parse().ok()?)
}

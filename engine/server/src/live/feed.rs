//! A state's updates, and each watcher's way through them. A watcher has only a place in the feed, so a slow one
//! holds no memory and delays nobody.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use prost::Message;
use tokio::sync::watch;

use crate::clock::Moment;
use crate::failure::{Failure, Result};
use crate::proto::{UpdateCause, WatchResponse};

const KEPT_REVISIONS: usize = 256;
const KEPT_BYTES: usize = 8 << 20;
/// A watcher that is further behind than this skips to the newest update.
const MAX_LAG: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Feed {
    /// The first update of each recent revision, with its time and its size.
    revisions: VecDeque<(Arc<WatchResponse>, Instant, usize)>,
    bytes: usize,
    pub(super) newest: Option<Arc<WatchResponse>>,
    pub(super) end: Option<Failure>,
}

impl Feed {
    pub(super) fn push(&mut self, update: WatchResponse) {
        let update = Arc::new(update);
        if self.newest.replace(update.clone()).is_none_or(|last| last.revision != update.revision) {
            let size = update.encoded_len();
            self.bytes += size;
            self.revisions.push_back((update, Instant::now(), size));
            while self.revisions.len() > KEPT_REVISIONS || self.bytes > KEPT_BYTES {
                self.bytes -= self.revisions.pop_front().map_or(0, |it| it.2);
            }
        }
    }

    /// None while the state is not in use.
    pub(super) fn has_problem(&self) -> Option<bool> {
        if self.end.is_some() { Some(true) } else { self.newest.as_ref().map(|it| !it.problem.is_empty()) }
    }

    fn after(&self, revision: u64) -> Option<&(Arc<WatchResponse>, Instant, usize)> {
        let index = self.revisions.binary_search_by_key(&revision.checked_add(1)?, |it| it.0.revision);
        self.revisions.get(index.ok()?)
    }
}

pub(crate) struct Watcher {
    feed: watch::Receiver<Feed>,
    heartbeat: Duration,
    /// The last revision that it was sent, and that update.
    revision: Option<u64>,
    sent: Option<Arc<WatchResponse>>,
    is_resuming: bool,
    is_reset: bool,
}

impl Watcher {
    /// `after` is the revision to resume from, with its state's id if that is known.
    pub(super) fn new(feed: watch::Receiver<Feed>, after: Option<(u64, &str)>, heartbeat: Duration) -> Self {
        let fits = |&(revision, id): &(u64, &str)| {
            feed.borrow()
                .newest
                .as_ref()
                .is_some_and(|it| revision <= it.revision && (id.is_empty() || id == it.state_id))
        };
        let revision = after.filter(fits).map(|it| it.0);
        Self {
            feed,
            heartbeat,
            revision,
            sent: None,
            is_resuming: revision.is_some(),
            is_reset: after.is_some() && revision.is_none(),
        }
    }

    pub(crate) async fn next(&mut self) -> Result<WatchResponse> {
        loop {
            if let Some(update) = self.take()? {
                return Ok(update);
            }
            match (tokio::time::timeout(self.heartbeat, self.feed.changed()).await, &self.sent) {
                (Ok(Err(_)), _) => return Err(Failure::ShuttingDown),
                (Err(_), Some(sent)) => {
                    return Ok(WatchResponse {
                        cause: UpdateCause::Heartbeat.into(),
                        revision: sent.revision,
                        time: Some(Moment::now().into()),
                        state_id: sent.state_id.clone(),
                        model_id: sent.model_id.clone(),
                        changed_component_count: sent.changed_component_count,
                        problem: sent.problem.clone(),
                        ..WatchResponse::default()
                    });
                }
                _ => {}
            }
        }
    }

    fn take(&mut self) -> Result<Option<WatchResponse>> {
        let feed = self.feed.borrow_and_update();
        if let Some(end) = &feed.end {
            return Err(end.clone());
        }
        let Some(newest) =
            feed.newest.as_ref().filter(|it| !self.sent.as_ref().is_some_and(|sent| Arc::ptr_eq(sent, it)))
        else {
            return Ok(None);
        };
        let in_turn = self
            .revision
            .and_then(|it| feed.after(it))
            .filter(|it| self.is_resuming || it.1.elapsed() < MAX_LAG);
        let (next, is_snapshot) =
            (in_turn.map_or(newest, |it| &it.0).clone(), in_turn.is_none() && self.sent.is_none());
        let superseded = next.revision < newest.revision;
        drop(feed);
        let update = WatchResponse {
            cause: if is_snapshot { UpdateCause::Snapshot.into() } else { next.cause },
            skipped_revisions: self.revision.map_or(0, |last| (next.revision - last).saturating_sub(1)),
            reset: std::mem::take(&mut self.is_reset),
            superseded,
            ..WatchResponse::clone(&next)
        };
        (self.revision, self.sent, self.is_resuming) =
            (Some(next.revision), Some(next), self.is_resuming && superseded);
        Ok(Some(update))
    }
}

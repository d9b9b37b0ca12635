//! A batch of changes, from its request to its acknowledgement.

use std::sync::Arc;

use ninefold_core::text::quote;
use prost::Message;

use super::revision::Revision;
use super::{Inner, Ledger, LiveState, View, backdating};
use crate::failure::{Failure, Result, invalid};
use crate::proto::{ApplyChangesRequest, ApplyChangesResponse, Change, HistoryEntry, UpdateCause};

const ID_BYTES: usize = 200;
const NOTE_BYTES: usize = 1000;
const NAMED_PASSED_OVER: usize = 100;
/// More changes than this are worked on by another thread.
const INLINE_CHANGES: usize = 20;

/// Of what a batch does. A retry may expect another revision.
fn digest(request: &ApplyChangesRequest) -> i64 {
    let mut hasher = blake3::Hasher::new();
    request.changes.iter().for_each(|it| _ = hasher.update(&it.encode_length_delimited_to_vec()));
    hasher.update(&[u8::from(request.replace)]);
    request.observed.inspect(|it| _ = hasher.update(&it.encode_length_delimited_to_vec()));
    let hash = hasher.finalize();
    i64::from_le_bytes(std::array::from_fn(|byte| hash.as_bytes()[byte]))
}

impl LiveState {
    pub(crate) async fn apply(
        self: &Arc<Self>,
        request: ApplyChangesRequest,
        author: String,
    ) -> Result<ApplyChangesResponse> {
        if request.request_id.len() > ID_BYTES || request.note.len() > NOTE_BYTES {
            return Err(invalid(format!(
                "a request's id may have {ID_BYTES} bytes, and its note {NOTE_BYTES}"
            ))
            .into());
        }
        if request.changes.is_empty() && !request.replace {
            return Err(invalid("the batch has no changes").into());
        }
        let is_large = request.changes.len() > INLINE_CHANGES;
        let reply = self
            .run(self.activate().await?, is_large, |state, inner| state.commit_batch(inner, request, author))
            .await;
        // The watchers are written to first, and then the caller.
        tokio::task::yield_now().await;
        reply
    }

    /// The state as it is, and as it would be.
    pub(crate) async fn suppose(self: &Arc<Self>, changes: Vec<Change>) -> Result<([View; 2], Ledger)> {
        let is_large = changes.len() > INLINE_CHANGES;
        let suppose = move |_: &Arc<Self>, inner: &mut Inner| {
            let view = inner.view();
            let mut supposed = view.clone();
            inner.records.suppose(&view.model.compiled, &changes, view.time, &mut supposed.conditions)?;
            Ok(([view, supposed], inner.ledger.clone()))
        };
        self.run(self.activate().await?, is_large, suppose).await
    }

    fn commit_batch(
        self: &Arc<Self>,
        inner: &mut Inner,
        request: ApplyChangesRequest,
        author: String,
    ) -> Result<ApplyChangesResponse> {
        let (digest, request_id) = (digest(&request), request.request_id.clone());
        let reply = ApplyChangesResponse {
            request_id: request_id.clone(),
            state_id: self.id.clone(),
            durable: self.means.store.is_durable,
            ..ApplyChangesResponse::default()
        };
        let earlier =
            if request_id.is_empty() { None } else { self.means.store.request(&self.name, &request_id)? };
        if let Some((earlier, entry)) = earlier {
            let HistoryEntry { revision, time, passed_over, passed_over_count, unchanged, .. } = entry;
            if earlier != digest {
                return Err(invalid(format!(
                    "the id {} was used for other changes, in revision {revision}",
                    quote(&request_id)
                ))
                .into());
            }
            return Ok(ApplyChangesResponse {
                revision,
                time,
                duplicate: true,
                passed_over,
                passed_over_count,
                unchanged,
                ..reply
            });
        }
        if let Some(expected) = request.expected_revision.filter(|it| *it != inner.revision) {
            return Err(Failure::Conflict(format!(
                "the state is at revision {}, not {expected}; nothing was changed",
                inner.revision
            )));
        }
        let time = inner.time.next();
        let mut outcome = inner.records.weigh(&inner.model.compiled, &request, time)?;
        let mut conditions = inner.conditions.clone();
        outcome.impose(&mut conditions);
        // Whatever fails here fails the reading too, which tells the watchers.
        let corrections = backdating::corrections(&self.means, inner, outcome.settings(), &conditions, time)
            .unwrap_or_default();
        let reply = ApplyChangesResponse {
            revision: inner.revision + 1,
            time: Some(time.into()),
            passed_over: outcome.passed_over.iter().take(NAMED_PASSED_OVER).cloned().collect(),
            passed_over_count: outcome.passed_over.len() as u32,
            unchanged: !outcome.is_news,
            ..reply
        };
        let entry = HistoryEntry {
            cause: UpdateCause::Change.into(),
            changes: std::mem::take(&mut outcome.changes),
            passed_over: reply.passed_over.clone(),
            passed_over_count: reply.passed_over_count,
            unchanged: reply.unchanged,
            request_id,
            author,
            note: request.note,
            ..HistoryEntry::default()
        };
        let revision = Revision {
            number: reply.revision,
            model: inner.model.clone(),
            conditions,
            time,
            entry,
            digest,
            corrections,
        };
        self.commit(inner, revision, |writer| writer.set_states(&self.name, outcome.records()))?;
        inner.records.take(outcome);
        Ok(reply)
    }
}

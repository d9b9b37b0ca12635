//! A batch of changes, from its request to its acknowledgement.

use std::collections::HashSet;
use std::sync::Arc;

use ninefold_core::text::quote;
use prost::Message;

use super::revision::Revision;
use super::state::{Inner, LiveState, to_nominal};
use crate::convert::live::{Setting, impose, settings};
use crate::failure::{Failure, Result, invalid};
use crate::proto::{ApplyChangesRequest, ApplyChangesResponse, HistoryEntry, UpdateCause};

const ID_BYTES: usize = 200;
const NOTE_BYTES: usize = 1000;

/// Of what a batch does. A retry may expect another revision.
fn digest(request: &ApplyChangesRequest) -> i64 {
    let mut hasher = blake3::Hasher::new();
    request.changes.iter().for_each(|it| _ = hasher.update(&it.encode_length_delimited_to_vec()));
    let hash = hasher.update(&[u8::from(request.replace)]).finalize();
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
        let is_large = request.changes.len() > 20;
        let reply = self
            .run(self.activate().await?, is_large, |state, inner| state.commit_batch(inner, request, author))
            .await;
        // The watchers are written to first, and then the caller.
        tokio::task::yield_now().await;
        reply
    }

    fn commit_batch(
        self: &Arc<Self>,
        inner: &mut Inner,
        request: ApplyChangesRequest,
        author: String,
    ) -> Result<ApplyChangesResponse> {
        let (digest, request_id) = (digest(&request), request.request_id);
        let mut reply = ApplyChangesResponse {
            request_id: request_id.clone(),
            state_id: self.id.clone(),
            durable: self.means.store.is_durable,
            ..ApplyChangesResponse::default()
        };
        let earlier =
            if request_id.is_empty() { None } else { self.means.store.request(&self.name, &request_id)? };
        if let Some((earlier, HistoryEntry { revision, time, .. })) = earlier {
            if earlier != digest {
                return Err(invalid(format!(
                    "the id {} was used for other changes, in revision {revision}",
                    quote(&request_id)
                ))
                .into());
            }
            return Ok(ApplyChangesResponse { revision, time, duplicate: true, ..reply });
        }
        if let Some(expected) = request.expected_revision.filter(|it| *it != inner.revision) {
            return Err(Failure::Conflict(format!(
                "the state is at revision {}, not {expected}; nothing was changed",
                inner.revision
            )));
        }
        let time = inner.time.next();
        let mut settings = settings(&inner.model.compiled, &request.changes, time)?;
        if request.replace {
            let named: HashSet<_> = settings.iter().map(|it| it.id).collect();
            let others = inner.changes.iter().filter(|it| !named.contains(it.0));
            settings.extend(others.map(|(&id, it)| Setting {
                id,
                condition: None,
                change: to_nominal(it, time),
            }));
        }
        let mut conditions = inner.conditions.clone();
        impose(&settings, &mut conditions);
        let changes = settings.iter().map(|it| it.change.clone()).collect();
        let entry = HistoryEntry {
            cause: UpdateCause::Change.into(),
            changes,
            request_id,
            author,
            note: request.note,
            ..HistoryEntry::default()
        };
        let revision = Revision {
            number: inner.revision + 1,
            model: inner.model.clone(),
            conditions,
            time,
            entry,
            digest,
        };
        self.commit(inner, revision, |_| Ok(()))?;
        for Setting { id, condition, change } in settings {
            match condition {
                Some(_) => inner.changes.insert(id, change),
                None => inner.changes.remove(&id),
            };
        }
        (reply.revision, reply.time) = (inner.revision, Some(time.into()));
        Ok(reply)
    }
}

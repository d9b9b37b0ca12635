//! The bytes of the requests that are being received. A request takes its place among the jobs only once it is whole,
//! so without this limit many large ones at once could fill the memory.

use std::sync::Arc;

use http_body_util::{BodyStream, StreamBody};
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::Status;
use tonic::body::Body;

use super::Request;
use crate::failure::Failure;

/// This many requests of the largest size fit at once.
const LARGEST_AT_ONCE: usize = 4;
/// Of each request, so that uploads cannot shut out a live change.
const UNCOUNTED_BYTES: usize = 64 << 10;

pub(super) struct Intake(Arc<Semaphore>);

/// A request's bytes are counted until this is dropped. A stream of changes then goes on uncounted.
pub(super) type Claim = Arc<Mutex<Option<OwnedSemaphorePermit>>>;

impl Intake {
    pub(super) fn new(request_bytes: usize) -> Self {
        Self(Arc::new(Semaphore::new(LARGEST_AT_ONCE * request_bytes)))
    }

    pub(super) fn count(&self, request: Request) -> (Request, Claim) {
        let (claim, room, mut received) = (Claim::default(), self.0.clone(), 0);
        let held = Arc::downgrade(&claim);
        let mut admit = move |bytes: usize| {
            received += bytes;
            if let Some(held) = held.upgrade().filter(|_| received > UNCOUNTED_BYTES) {
                let cause = "the engine is receiving too many large requests at once; retry later";
                let permit = room.clone().try_acquire_many_owned(bytes as u32);
                let (permit, mut held) = (permit.map_err(|_| Failure::Busy(cause.into()))?, held.lock());
                match &mut *held {
                    Some(earlier) => earlier.merge(permit),
                    None => *held = Some(permit),
                }
            }
            Ok::<_, Status>(())
        };
        let counted = |body: Body| {
            let frames = tokio_stream::StreamExt::map(BodyStream::new(body), move |frame| {
                let frame = frame?;
                admit(frame.data_ref().map_or(0, |it| it.len())).map(|()| frame)
            });
            Body::new(StreamBody::new(frames))
        };
        (request.map(counted), claim)
    }
}

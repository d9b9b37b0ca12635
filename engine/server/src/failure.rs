//! Every way in which a call fails, and the status that it gets.

use std::fmt;

use ninefold_core::Error;
use prost::Message;
use prost_types::Any;
use tonic::{Code, Status};
use tonic_types::pb;

use crate::proto::Diagnostic;

/// A status travels in headers, and many clients drop those past 8 KiB. Its text is there three times, and
/// escaping can triple its size.
const DIAGNOSTIC_BYTES: usize = 3000;
const MESSAGE_BYTES: usize = 600;

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Core(Error),
    ModelNotFound(String),
    Busy(String),
    OutOfMemory(String),
    NotStored(String),
    Conflict(String),
    Unauthenticated(String),
    Forbidden(String),
    DeadlineExceeded,
    ShuttingDown,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

pub(crate) fn invalid(cause: impl Into<String>) -> Error {
    Error::InvalidRequest(cause.into())
}

/// Runs `work` on a thread that may block. It is finished even if the caller is dropped.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|cause| Error::Internal(cause.to_string()))?
}

impl Failure {
    /// With its reason.
    pub(crate) fn code(&self) -> (Code, &'static str) {
        match self {
            Self::Core(Error::InvalidModel(_)) => (Code::InvalidArgument, "INVALID_MODEL"),
            Self::Core(Error::InvalidRequest(_)) => (Code::InvalidArgument, "INVALID_REQUEST"),
            Self::Core(Error::Inapplicable(_)) => (Code::FailedPrecondition, "INAPPLICABLE"),
            Self::Core(Error::OverBudget(_)) => (Code::ResourceExhausted, "OVER_BUDGET"),
            Self::Core(Error::Cancelled) => (Code::Cancelled, "CANCELLED"),
            Self::Core(Error::Internal(_)) => (Code::Internal, "INTERNAL"),
            Self::ModelNotFound(_) => (Code::NotFound, "MODEL_NOT_FOUND"),
            Self::Busy(_) => (Code::ResourceExhausted, "BUSY"),
            Self::OutOfMemory(_) => (Code::ResourceExhausted, "OUT_OF_MEMORY"),
            Self::NotStored(_) => (Code::ResourceExhausted, "NOT_STORED"),
            Self::Conflict(_) => (Code::Aborted, "REVISION_CONFLICT"),
            Self::Unauthenticated(_) => (Code::Unauthenticated, "UNAUTHENTICATED"),
            Self::Forbidden(_) => (Code::PermissionDenied, "FORBIDDEN"),
            Self::DeadlineExceeded => (Code::DeadlineExceeded, "DEADLINE_EXCEEDED"),
            Self::ShuttingDown => (Code::Unavailable, "SHUTTING_DOWN"),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = match self {
            Self::Core(Error::InvalidModel(all)) => {
                let first = all.first().map(ToString::to_string).unwrap_or_default();
                if all.len() > 1 { format!("{first} (and {} more)", all.len() - 1) } else { first }
            }
            Self::Core(error @ (Error::Cancelled | Error::Internal(_))) => error.to_string(),
            Self::Core(
                Error::InvalidRequest(cause) | Error::Inapplicable(cause) | Error::OverBudget(cause),
            )
            | Self::ModelNotFound(cause)
            | Self::Busy(cause)
            | Self::OutOfMemory(cause)
            | Self::NotStored(cause)
            | Self::Conflict(cause)
            | Self::Unauthenticated(cause)
            | Self::Forbidden(cause) => cause.clone(),
            Self::DeadlineExceeded => "the call's deadline passed".into(),
            Self::ShuttingDown => "the engine is stopping".into(),
        };
        formatter.write_str(&crate::convert::shortened(&message, MESSAGE_BYTES))
    }
}

/// As gRPC's documents spell it.
pub fn code_name(code: Code) -> &'static str {
    const NAMES: &str = "OK CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS PERMISSION_DENIED \
                         RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED INTERNAL UNAVAILABLE \
                         DATA_LOSS UNAUTHENTICATED";
    NAMES.split(' ').nth(code as usize).unwrap_or("UNKNOWN")
}

impl From<Failure> for Status {
    fn from(failure: Failure) -> Self {
        let ((code, reason), message) = (failure.code(), failure.to_string());
        let diagnostics = match failure {
            Failure::Core(Error::InvalidModel(all)) => fitting(all.iter().map(Diagnostic::from).collect()),
            _ => Vec::new(),
        };
        let info = pb::ErrorInfo { reason: reason.into(), domain: "ninefold".into(), ..Default::default() };
        let details = [pack("google.rpc.ErrorInfo", &info)]
            .into_iter()
            .chain(diagnostics.iter().map(|diagnostic| pack("ninefold.v1.Diagnostic", diagnostic)))
            .collect();
        let rich = pb::Status { code: code.into(), message: message.clone(), details };
        Self::with_details(code, message, rich.encode_to_vec().into())
    }
}

/// As many as fit, and always the first.
fn fitting(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let (total, mut bytes) = (diagnostics.len(), 0);
    let fits = diagnostics.iter().take_while(|diagnostic| {
        bytes += diagnostic.encoded_len() + 50;
        bytes <= DIAGNOSTIC_BYTES
    });
    diagnostics.truncate(fits.count().max(1));
    if diagnostics.len() < total {
        let message = format!("{} more errors are not shown", total - diagnostics.len());
        diagnostics.push(Diagnostic { message, ..Diagnostic::default() });
    }
    diagnostics
}

fn pack(name: &str, message: &impl Message) -> Any {
    Any { type_url: format!("type.googleapis.com/{name}"), value: message.encode_to_vec() }
}

/// The mistakes in a model, from the status of a call that it failed.
pub fn diagnostics_of(status: &Status) -> Vec<Diagnostic> {
    let details = pb::Status::decode(status.details()).unwrap_or_default().details;
    details.iter().filter_map(|detail| detail.to_msg().ok()).collect()
}

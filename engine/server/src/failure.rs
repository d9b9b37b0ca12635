//! Every way in which a call fails, and the status that it gets.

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

impl From<Failure> for Status {
    fn from(failure: Failure) -> Self {
        let mut diagnostics = Vec::new();
        let (code, reason, message) = match failure {
            Failure::Core(Error::InvalidModel(all)) => {
                let first = all.first().map(ToString::to_string).unwrap_or_default();
                let rest =
                    if all.len() > 1 { format!(" (and {} more)", all.len() - 1) } else { String::new() };
                diagnostics = fitting(all.iter().map(Diagnostic::from).collect());
                (Code::InvalidArgument, "INVALID_MODEL", first + &rest)
            }
            Failure::Core(Error::InvalidRequest(cause)) => (Code::InvalidArgument, "INVALID_REQUEST", cause),
            Failure::Core(Error::Inapplicable(cause)) => (Code::FailedPrecondition, "INAPPLICABLE", cause),
            Failure::Core(Error::OverBudget(cause)) => (Code::ResourceExhausted, "OVER_BUDGET", cause),
            Failure::Core(error @ Error::Cancelled) => (Code::Cancelled, "CANCELLED", error.to_string()),
            Failure::Core(error @ Error::Internal(_)) => (Code::Internal, "INTERNAL", error.to_string()),
            Failure::ModelNotFound(cause) => (Code::NotFound, "MODEL_NOT_FOUND", cause),
            Failure::Busy(cause) => (Code::ResourceExhausted, "BUSY", cause),
            Failure::DeadlineExceeded => {
                (Code::DeadlineExceeded, "DEADLINE_EXCEEDED", "the call's deadline passed".into())
            }
            Failure::ShuttingDown => (Code::Unavailable, "SHUTTING_DOWN", "the engine is stopping".into()),
        };
        let message = crate::convert::shortened(&message, MESSAGE_BYTES);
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

//! Why a command failed, and the exit status that says so.

use std::error::Error;
use std::io;
use std::process::ExitCode;

use tonic::{Code, Status};

use crate::output::messages;

pub(crate) enum Failure {
    Usage(String),
    Call(Status),
    Other(String),
    /// Whoever reads standard output has had enough.
    OutputClosed,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        Self::Call(status)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::OutputClosed
        } else {
            Self::Other(error.to_string())
        }
    }
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (Self::Usage(cause) | Self::Other(cause)) = &self else {
            return if let Self::Call(status) = self { report_status(&status) } else { ExitCode::SUCCESS };
        };
        messages::error(cause);
        exit_code(matches!(self, Self::Usage(_)))
    }
}

fn exit_code(is_bad_input: bool) -> ExitCode {
    ExitCode::from(if is_bad_input { 2 } else { 1 })
}

fn report_status(status: &Status) -> ExitCode {
    match (ninefold_server::diagnostics_of(status), status.source()) {
        (mistakes, _) if !mistakes.is_empty() => messages::diagnostics("error", &mistakes),
        (_, Some(cause)) => messages::error(&format!("the connection to the engine failed: {}", root(cause))),
        (_, None) if status.message().is_empty() => {
            messages::error(&format!("the engine said {:?}", status.code()))
        }
        (_, None) => messages::error(status.message()),
    }
    exit_code(matches!(status.code(), Code::InvalidArgument | Code::NotFound | Code::FailedPrecondition))
}

/// The outer layers of a transport error say only "transport error".
pub(crate) fn root<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error)
}

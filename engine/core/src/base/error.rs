//! What can go wrong, and where in the user's files.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The model is wrong. Holds at least one diagnostic.
    InvalidModel(Vec<Diagnostic>),
    /// The question is wrong, whatever the method.
    InvalidRequest(String),
    /// The method does not fit this model.
    Inapplicable(String),
    /// The work would pass a stated limit.
    OverBudget(String),
    Cancelled,
    /// A fault of the engine's own.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidModel(diagnostics) => {
                let lines: Vec<String> = diagnostics.iter().map(ToString::to_string).collect();
                f.write_str(&lines.join("\n"))
            }
            Self::InvalidRequest(cause) | Self::Inapplicable(cause) | Self::OverBudget(cause) => {
                f.write_str(cause)
            }
            Self::Cancelled => f.write_str("cancelled"),
            Self::Internal(cause) => write!(f, "internal error: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::InvalidModel(vec![diagnostic])
    }
}

/// An error or a warning about a model. A model sent as a message has no file, and line 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagnostic {
    pub message: String,
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// The offending line, or the part of it around the column.
    pub excerpt: String,
    /// Where the column falls in the excerpt, counted in characters from 1.
    pub excerpt_column: u32,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.is_empty(), self.line) {
            (true, _) => {}
            (false, 0) => write!(f, "{}: ", self.file)?,
            (false, line) => write!(f, "{}:{line}: ", self.file)?,
        }
        f.write_str(&self.message)
    }
}

/// Runs `work`, turning a panic into an error, so that one call's fault does not take the engine down.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(cause.unwrap_or("a panic").to_owned()))
    })
}

//! Reliability, availability and maintainability of one output over a period.

mod report;

pub use report::Ram;

use crate::base::{Cancel, Error, Figure, Result};
use crate::model::ElementId;
use crate::plan::CompiledModel;
use crate::run::{Pool, Settings};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RamMethod {
    /// Each figure is exact where that is affordable, and simulated otherwise.
    #[default]
    Auto,
    Exact,
    Simulate,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RamQuestion {
    /// None means the model's mission time.
    pub hours: Option<f64>,
    pub method: RamMethod,
}

impl Pool {
    /// Like [`estimate`](Self::estimate). A trial is one history, and the method of `settings` is not read.
    pub fn ram(
        &self,
        _compiled: &CompiledModel,
        _output: ElementId,
        _question: RamQuestion,
        _settings: Settings,
        _cancel: &Cancel,
        _observer: impl Fn(Result<Ram>) + Send + Sync + 'static,
    ) -> Result<()> {
        let _ = Figure::exact(0.0);
        Err(Error::Inapplicable("this engine has no solver for repairable systems".into()))
    }
}

//! Reliability models, their circuits, and the methods that solve them. No I/O.
//!
//! A [`model::Model`] is compiled once into a [`CompiledModel`]. A [`Question`] cuts that down to a
//! [`Problem`], and a [`Pool`] runs an estimator on it, block by block, publishing [`Update`]s.

mod cancel;
mod circuit;
mod compiled;
mod cpu;
mod error;
mod estimate;
mod estimators;
mod graph;
pub mod model;
mod probability;
mod run;
mod stats;
pub mod text;

pub use cancel::{Cancel, CancelOnDrop};
pub use compiled::{CompiledModel, MAX_OUTPUTS, Problem, Question};
pub use cpu::VectorPath;
pub use error::{Diagnostic, Error, Result, catch_panic};
pub use estimate::{Estimate, Standing, StopReason, Update};
pub use estimators::Method;
pub use probability::Probability;
pub use run::{Pool, Settings, Stopping};
pub use stats::Interval;

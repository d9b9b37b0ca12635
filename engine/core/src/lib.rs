//! Reliability models, their circuits, and the methods that solve them. No I/O.
//!
//! A [`model::Model`] is compiled once into a [`CompiledModel`]. A [`Question`] cuts that down to a
//! [`Problem`], and a [`Pool`] solves it exactly, or runs an estimator on it block by block, publishing
//! [`Update`]s. The other questions are in [`analysis`].

pub mod analysis;
mod budget;
mod cancel;
mod circuit;
mod compiled;
mod cpu;
pub mod device;
mod diagram;
mod error;
mod estimate;
mod estimators;
mod exact;
mod graph;
mod levels;
pub mod live;
pub mod model;
mod pages;
mod probability;
mod run;
mod sets;
mod stats;
pub mod text;
mod underflow;

pub use budget::{Budget, Nodes};
pub use cancel::{Cancel, CancelOnDrop};
pub use compiled::{CompiledModel, MAX_OUTPUTS, Problem, Question};
pub use cpu::VectorPath;
pub use error::{Diagnostic, Error, Result, catch_panic};
pub use estimate::{Effort, Estimate, Standing, StopReason, Update};
pub use estimators::Method;
pub use probability::Probability;
pub use run::{Pool, Settings, Stopping, shards};
pub use sets::Polynomial;
pub use stats::Interval;

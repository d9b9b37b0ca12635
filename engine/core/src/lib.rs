//! Reliability models, their circuits, and the methods that solve them. No I/O.
//!
//! A [`model::Model`] is compiled once into a [`CompiledModel`]. A [`Question`] cuts that down to a
//! [`Problem`], and a [`Pool`] solves it exactly, or runs an estimator on it block by block, publishing
//! [`Update`]s. The other questions are in [`analysis`].
//!
//! The modules are layers, in this order. Each uses only those before it, and `tools/layers.py` checks that.

mod base;

pub mod model;

mod circuit;

mod diagram;

mod sets;

pub mod executor;

mod run;

mod exact;

mod sampling;

mod dynamic;

mod plan;

pub mod analysis;

pub mod live;

pub use base::{
    Budget, Cancel, CancelOnDrop, Diagnostic, Error, Estimate, EstimateKind, Figure, Interval, Method, Nodes,
    Probability, Result, catch_panic, text,
};
pub use executor::VectorPath;
pub use plan::{CompiledModel, Explanation, MAX_OUTPUTS, ModulePlan, OutputPlan, Problem, Question};
pub use run::{Effort, Pool, Settings, StopReason, Stopping, Update};
pub use sets::Polynomial;

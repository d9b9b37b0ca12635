//! Components that depend on each other or on their past.
//!
//! [`Groups`] finds what really interacts. A [`System`] is such a part of a model, and its [`state`] is the one
//! next-state generator. Two solvers drive that: a Markov [`chain`] and a [`simulation`]. So they cannot disagree on
//! what a rule means.

pub(crate) mod chain;
mod draws;
mod groups;
mod life;
mod logic;
#[cfg(test)]
mod random;
pub(crate) mod simulation;
mod state;
mod subsystem;
mod system;
#[cfg(test)]
mod tests;
mod traits;
mod value;
mod variant;

pub(crate) use groups::{Groups, Signal};
use life::Life;
pub(crate) use state::{Event, Observation};
pub(crate) use subsystem::Subsystem;
pub(crate) use system::System;
pub(crate) use value::{Allowance, Situation, Value};

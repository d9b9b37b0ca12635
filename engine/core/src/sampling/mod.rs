//! The sampling methods, one to a file. None chooses another: the plan does that.

pub(crate) mod annealing;
pub(crate) mod bound;
pub(crate) mod coverage;
pub(crate) mod dagger;
pub(crate) mod destruction;
pub(crate) mod direct;
pub(crate) mod effects;
pub(crate) mod envelope;
mod hazards;
pub(crate) mod less_information;
mod order;
pub(crate) mod partition;
mod proportion;
mod replicated;
pub(crate) mod scored;
pub(crate) mod tilting;

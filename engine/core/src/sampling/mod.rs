//! The sampling methods, one to a file. None chooses another: the plan does that.

pub(crate) mod bound;
pub(crate) mod coverage;
pub(crate) mod dagger;
pub(crate) mod destruction;
pub(crate) mod direct;
pub(crate) mod envelope;
pub(crate) mod less_information;
mod order;
mod proportion;
pub(crate) mod scored;

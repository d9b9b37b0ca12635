//! What every other layer builds on: probabilities, estimates, errors, budgets, cancellation, statistics and text.

mod budget;
mod cancel;
mod error;
mod estimate;
mod figure;
mod method;
mod pages;
mod probability;
mod range;
pub(crate) mod stats;
pub mod text;
mod underflow;

pub use budget::{Budget, Nodes};
pub(crate) use budget::{Halt, Meter, Metered, Seats};
pub use cancel::{Cancel, CancelOnDrop};
pub use error::{Diagnostic, Error, Result, catch_panic};
pub use estimate::{Estimate, EstimateKind};
pub use figure::Figure;
pub use method::Method;
pub(crate) use pages::{List, Pages};
pub use probability::Probability;
pub(crate) use range::Range;
pub use stats::Interval;
pub(crate) use underflow::{MIN_EXACT, MIN_POSSIBLE, UNDERFLOW_BOUND};

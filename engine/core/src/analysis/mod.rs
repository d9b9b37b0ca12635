//! Questions about one output that go beyond its probability.

mod assessment;
mod bounds;
mod capacity;
mod curve;
mod importance;
mod minimal_sets;
mod ram;
pub mod shards;
pub(crate) mod time;

pub use assessment::{Assessment, AssessmentQuestion, Bar, Contributor, Limit, Target, TargetMet};
pub use bounds::{Bound, Bounds, BoundsQuestion, Direction, GapQuestion, GapUpdate, Rule, Tightening};
pub use capacity::{Bounded, Capacity, CapacityQuestion, MAX_TERMS};
pub use curve::{Curve, CurveQuestion, Point, Summary};
pub(crate) use importance::Influence;
pub use importance::{Importance, ImportanceQuestion, Measure, Ranking};
pub use minimal_sets::{Coverage, MinimalSet, MinimalSets, Partial, SetQuestion, Truncation};
pub use ram::{Ram, RamMethod, RamQuestion};
pub use time::Mean;

use crate::base::{Error, Method, Result};
pub use crate::plan::SetKind;

/// For a part of an analysis that the rest can do without. What passes a budget gives nothing, and `omit` is told why.
fn optional<T>(outcome: Result<T>, omit: impl FnOnce(String)) -> Result<Option<T>> {
    match outcome {
        Err(Error::OverBudget(cause)) => {
            omit(cause);
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

fn refuse_method<T>(method: Method, analysis: &str, fitting: &str) -> Result<T> {
    Err(Error::Inapplicable(format!("the method {} gives no {analysis}; use {fitting}", method.name())))
}

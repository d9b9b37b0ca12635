//! Questions about one output that go beyond its probability.

mod bounds;
mod curve;
mod importance;
mod minimal_sets;

pub use bounds::{Bound, Bounds, BoundsQuestion, Direction, Rule};
pub use curve::{Curve, CurveQuestion, Point, Summary};
pub use importance::{Importance, ImportanceQuestion, Measure, Ranking};
pub use minimal_sets::{MinimalSet, MinimalSets, SetKind, SetQuestion, Truncation};

use crate::estimators::Approach;
use crate::{Error, Method, Result};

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

/// The budget for the tape that `approach` allows, if it allows any.
fn tape_budget(approach: Approach, budget: &crate::Budget) -> Option<crate::Budget> {
    match approach {
        Approach::Either => Some(budget.quick()),
        Approach::Tape => Some(budget.clone()),
        Approach::Independent | Approach::Other => None,
    }
}

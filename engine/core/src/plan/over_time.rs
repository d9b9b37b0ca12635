//! The methods for the points of a curve and for its mean.

use super::Plan;
use crate::base::Method;

#[derive(Clone, Copy, Debug)]
pub(crate) struct MethodsOverTime {
    /// For a point that has no tape.
    pub(crate) point: Method,
    /// For one at which some component is certain, so that its logic is not the one that was planned.
    pub(crate) point_with_other_logic: Method,
    pub(crate) mean: Method,
}

impl MethodsOverTime {
    /// There is a `plan` if the logic is the same at all times.
    pub(crate) fn new(asked: Method, plan: Option<&Plan>) -> Self {
        // What could not be solved once is not tried again for every time.
        match (asked, plan.filter(|it| it.solution().is_none())) {
            (Method::Auto, Some(plan)) => Self {
                point: if plan.budget.meter().heed().is_err() { Method::Sample } else { Method::Auto },
                point_with_other_logic: Method::Sample,
                mean: Method::Sample,
            },
            // Enumeration gives single points, and is as exact as the tape that gives their mean.
            (Method::Enumerate, _) => {
                Self { point: asked, point_with_other_logic: asked, mean: Method::Auto }
            }
            _ => Self { point: asked, point_with_other_logic: asked, mean: asked },
        }
    }

    pub(crate) fn tries_exact_mean(self) -> bool {
        matches!(self.mean, Method::Auto | Method::Exact)
    }

    /// Whether drawn times suit a model whose points have needed this method. Their trials are direct or from an
    /// envelope, and these methods are chosen where neither sees a failure.
    pub(crate) fn suits_drawn_times(used: Method) -> bool {
        !matches!(used, Method::Partition | Method::Annealing | Method::Tilting)
    }
}

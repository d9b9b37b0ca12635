//! What the errors of simulated variables do to a result that a tape gives from them.

use std::sync::Arc;

use crate::base::{Estimate, EstimateKind, Figure, Interval, Metered, Method, Probability};
use crate::circuit::Literal;
use crate::exact::Solution;

/// With a variable less precise than this, the result is not near enough to linear in them all.
const MAX_LINEAR_ERROR: f64 = 0.25;

/// A tape, and those of its variables that are simulated.
#[derive(Clone)]
pub(crate) struct Propagation {
    pub(crate) solution: Arc<Solution>,
    pub(crate) variables: Vec<usize>,
}

impl Propagation {
    /// `probabilities`, with what `pick` takes from each variable's place and figure.
    pub(crate) fn moved(
        &self,
        probabilities: &[Probability],
        figures: &[Figure],
        pick: impl Fn(usize, &Figure) -> f64,
    ) -> Vec<Probability> {
        let mut all = probabilities.to_vec();
        for (place, (&variable, figure)) in self.variables.iter().zip(figures).enumerate() {
            all[variable] = Probability::plain(pick(place, figure));
        }
        all
    }

    /// By simulated variable, at the middles of the intervals, where no variable hides another by being 0.
    pub(crate) fn slopes(
        &self,
        probabilities: &[Probability],
        figures: &[Figure],
        root: Literal,
    ) -> Metered<Vec<f64>> {
        let tape = &self.solution.tape;
        let values = tape.evaluate(&self.moved(probabilities, figures, |_, it| it.low.midpoint(it.high)))?;
        let slopes = tape.backward(&values, root)?;
        Ok(self.variables.iter().map(|&it| slopes[it][0]).collect())
    }

    /// The variables' errors are independent, so the distances to their ends add in squares.
    /// Imprecise variables are all put at their worse ends, and all at their better ones.
    pub(crate) fn estimate(
        &self,
        probabilities: &[Probability],
        figures: &[Figure],
        root: Literal,
    ) -> Metered<Estimate> {
        let tape = &self.solution.tape;
        let (points, slopes) = (
            self.moved(probabilities, figures, |_, it| it.value),
            self.slopes(probabilities, figures, root)?,
        );
        let found = tape.estimates(&tape.evaluate(&points)?, &points, &[root])[0];
        let bearing = || figures.iter().zip(&slopes).filter(|it| *it.1 != 0.0);
        if bearing().next().is_none() {
            return Ok(found);
        }
        let is_rough =
            |it: &Figure| it.kind != EstimateKind::Estimated || it.relative_error() > MAX_LINEAR_ERROR;
        let end = |figure: &Figure, slope: f64, rises: bool| {
            if (slope >= 0.0) == rises { figure.high } else { figure.low }
        };
        let [low, high] = [false, true].map(|rises| {
            let corner = self.moved(probabilities, figures, |place, it| {
                if is_rough(it) { end(it, slopes[place], rises) } else { it.value }
            });
            let steps = bearing()
                .filter(|it| !is_rough(it.0))
                .map(|(it, &slope)| slope * (end(it, slope, rises) - it.value));
            let step = steps.fold(0.0, f64::hypot) * if rises { 1.0 } else { -1.0 };
            let Probability { failed, working } = tape.evaluate(&corner)?.get(root, 0);
            Ok(Probability {
                failed: (failed + step).clamp(0.0, 1.0),
                working: (working - step).clamp(0.0, 1.0),
            })
        });
        let (low, high, probability) = (low?, high?, tape.evaluate(&points)?.get(root, 0));
        let is_unreliable = bearing().any(|it| it.0.kind == EstimateKind::Unreliable);
        Ok(Estimate {
            method: Method::Simulation,
            kind: match probability.as_certain() {
                _ if is_unreliable && high.failed - low.failed > probability.smaller() => {
                    EstimateKind::Unreliable
                }
                Some(false) => EstimateKind::UpperBound,
                Some(true) => EstimateKind::LowerBound,
                None => EstimateKind::Estimated,
            },
            probability,
            variance: bearing().map(|(it, slope)| slope * slope * it.variance).sum(),
            unavailability: Interval::between(low.failed, high.failed),
            availability: Interval::between(high.working, low.working),
            guaranteed: Interval::UNKNOWN,
            anytime: Interval::UNKNOWN,
        })
    }
}

impl From<Figure> for Estimate {
    /// Of a simulated unavailability.
    fn from(figure: Figure) -> Self {
        let unavailability = Interval { low: figure.low, high: figure.high };
        Self {
            method: Method::Simulation,
            kind: figure.kind,
            probability: Probability::plain(figure.value),
            variance: figure.variance,
            unavailability,
            availability: unavailability.complement(),
            guaranteed: Interval::UNKNOWN,
            anytime: Interval::UNKNOWN,
        }
    }
}

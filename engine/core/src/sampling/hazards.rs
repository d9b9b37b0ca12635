//! Draws which components fail, in time that follows the failures and not the components.

use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

use crate::base::Probability;

/// No exponential draw passes this, and a larger one would swamp the sums after it.
const MAX_HAZARD: f64 = 50.0;

/// Each component's hazard, added to those before it.
pub(super) struct Hazards(Vec<f64>);

/// −ln of the probability of working.
pub(super) fn hazard(probability: Probability) -> f64 {
    if probability.failed < 0.5 { -libm::log1p(-probability.failed) } else { -libm::log(probability.working) }
}

impl Hazards {
    /// Of drawing one failure.
    pub(super) const WORK: f64 = 30.0;

    pub(super) fn new(probabilities: impl Iterator<Item = Probability>) -> Self {
        let add = |sum: &mut f64, it| {
            *sum += hazard(it).min(MAX_HAZARD);
            Some(*sum)
        };
        Self(probabilities.scan(0.0, add).collect())
    }

    /// The failed components, in order.
    pub(super) fn draw(&self, rng: &mut Pcg64Dxsm) -> impl Iterator<Item = u32> {
        let (mut next, mut passed) = (0, 0.0);
        std::iter::from_fn(move || {
            let (point, rest) = (passed + rng.sample::<f64, _>(Exp1), &self.0[next..]);
            // The next failure is mostly near.
            let mut reach = 8;
            while rest.get(reach).is_some_and(|&it| it <= point) {
                reach *= 8;
            }
            next += rest[..reach.min(rest.len())].partition_point(|&it| it <= point);
            passed = *self.0.get(next)?;
            next += 1;
            Some(next as u32 - 1)
        })
    }
}

//! Where a run gets each output's result from.

use crate::base::{Estimate, EstimateKind, Interval, MIN_EXACT, Method, Probability, UNDERFLOW_BOUND};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Answer {
    Known(Estimate),
    /// The sampled circuit's output of this index.
    Sampled(usize),
    /// The sampled circuit's only output is a module. These are the exact results when it works and when it has
    /// failed.
    Conditional([Probability; 2]),
}

impl Answer {
    /// The sampled circuit's output that it waits for.
    pub(super) fn output(&self) -> Option<usize> {
        match self {
            Self::Known(_) => None,
            Self::Sampled(index) => Some(*index),
            Self::Conditional(_) => Some(0),
        }
    }

    /// The relative error of its result, over that of the sampled output, if that has this value.
    pub(crate) fn leverage(&self, sampled: Probability) -> f64 {
        let Self::Conditional([working, failed]) = self else {
            return f64::from(u8::from(self.output().is_some()));
        };
        let side = |of: fn(&Probability) -> f64| {
            (sampled.failed * of(failed) + sampled.working * of(working), (of(failed) - of(working)).abs())
        };
        let (down, up) = (side(|it| it.failed), side(|it| it.working));
        let (value, slope) = if down.0 <= up.0 { down } else { up };
        (slope * sampled.smaller() / value).min(1.0)
    }

    pub(super) fn given(&self, sampled: impl Fn(usize) -> Estimate) -> Estimate {
        match *self {
            Self::Known(estimate) => estimate,
            Self::Sampled(index) => sampled(index),
            Self::Conditional(given) => uncondition(given, &sampled(0)),
        }
    }
}

/// The result is linear in the module's probability, so its interval is the image of the module's.
fn uncondition([working, failed]: [Probability; 2], module: &Estimate) -> Estimate {
    let blend = |down: f64, up: f64| Probability {
        failed: (down * failed.failed + up * working.failed).min(1.0),
        working: (down * failed.working + up * working.working).min(1.0),
    };
    let a = blend(module.unavailability.low, module.availability.high);
    let b = blend(module.unavailability.high, module.availability.low);
    let probability = blend(module.probability.failed, module.probability.working);
    let slope = if probability.failed <= 0.5 {
        failed.failed - working.failed
    } else {
        working.working - failed.working
    };
    let ends = |a: f64, b: f64| {
        let Interval { low, high } = Interval::between(a, b);
        if high < MIN_EXACT { Interval { low: 0.0, high: UNDERFLOW_BOUND } } else { Interval { low, high } }
    };
    // Near 1 an end has lost the digits of its complement, so it moves outward by a rounding.
    let ever = |down: f64, side: f64| blend(down, (1.0 - down + side * f64::EPSILON).clamp(0.0, 1.0)).failed;
    let always_underflows =
        working.failed.max(failed.failed).min(working.working.max(failed.working)) < MIN_EXACT;
    // What a module has lost to underflow may be far below the result's last digit.
    let is_settled = module.kind == EstimateKind::Exact
        || (module.underflows() && probability.smaller() * f64::EPSILON > UNDERFLOW_BOUND);
    if always_underflows || is_settled {
        return Estimate::uncertain(Method::Exact, probability);
    }
    Estimate {
        method: module.method,
        kind: match module.kind {
            EstimateKind::Unreliable | EstimateKind::Exact | EstimateKind::Bounded => module.kind,
            _ if probability.failed == 0.0 => EstimateKind::UpperBound,
            _ if probability.working == 0.0 => EstimateKind::LowerBound,
            _ => EstimateKind::Estimated,
        },
        probability,
        variance: slope * slope * module.variance,
        unavailability: ends(a.failed, b.failed),
        availability: ends(a.working, b.working),
        anytime: ends(ever(module.anytime.low, 1.0), ever(module.anytime.high, -1.0)),
        guaranteed: guaranteed([working, failed], module.guaranteed),
    }
}

/// Each of the two exact results has its own rounding, and the least and the most lie at the module's ends.
fn guaranteed(given: [Probability; 2], module: Interval) -> Interval {
    let [working, failed] = given.map(|it| Estimate::uncertain(Method::Exact, it).guaranteed);
    let blends =
        |working: f64, failed: f64| [module.low, module.high].map(|q| q * failed + (1.0 - q) * working);
    let ([a, b], [c, d]) = (blends(working.low, failed.low), blends(working.high, failed.high));
    let [low, high] = [a.min(b), c.max(d)];
    // The margins of the two results cover this blend's rounding, but for an underflow and next to 1.
    Interval {
        low: if low < MIN_EXACT { 0.0 } else { low * (1.0 - 4.0 * f64::EPSILON) },
        high: (high * (1.0 + 4.0 * f64::EPSILON)).clamp(UNDERFLOW_BOUND, 1.0),
    }
}

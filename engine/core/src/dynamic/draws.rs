//! Random times and chances, as they come or biased. A biased draw multiplies `weight` by its likelihood ratio, and is
//! a mixture with the true law, so that ratio is bounded.

use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, StandardNormal};

use crate::base::Probability;
use crate::model::TimeLaw;

#[inline]
pub(super) fn time(law: TimeLaw, rng: &mut impl Rng) -> f64 {
    match law {
        TimeLaw::Fixed(hours) => hours.abs(),
        TimeLaw::Exponential { rate } => rng.sample::<f64, _>(Exp1) / rate,
        TimeLaw::Weibull { scale, shape } => scale * libm::pow(rng.sample(Exp1), 1.0 / shape),
        TimeLaw::Lognormal { median, sigma } => {
            median * libm::exp(sigma * rng.sample::<f64, _>(StandardNormal))
        }
    }
}

/// An outage that needs two more failures within a repair is as likely as the square of that repair's time. So half
/// of the draws have their density multiplied by that square.
pub(super) fn lengthened(law: TimeLaw, rng: &mut impl Rng, weight: &mut f64) -> f64 {
    let square = match law {
        TimeLaw::Fixed(hours) => return hours.abs(),
        TimeLaw::Exponential { rate } => 2.0 / rate / rate,
        _ => law.moment(2.0),
    };
    let hours = match law {
        _ if !square.is_normal() => return time(law, rng),
        _ if rng.random() => time(law, rng),
        TimeLaw::Weibull { scale, shape } => {
            let hazard = Gamma::new(1.0 + 2.0 / shape, 1.0).map_or(1.0, |it| rng.sample(it));
            scale * libm::pow(hazard, 1.0 / shape)
        }
        TimeLaw::Lognormal { sigma, .. } => time(law, rng) * libm::exp(2.0 * sigma * sigma),
        _ => time(law, rng) + time(law, rng) + time(law, rng),
    };
    *weight /= 0.5 + 0.5 * hours * hours / square;
    hours
}

/// Whether it fails, which is made at least as likely as `least`.
pub(super) fn chance(probability: Probability, least: f64, rng: &mut impl Rng, weight: &mut f64) -> bool {
    let fails = rng.random::<f64>() < probability.failed.max(least);
    if probability.failed < least {
        *weight *= if fails { probability.failed / least } else { probability.working / (1.0 - least) };
    }
    fails
}

/// An exponential deviate of which this share is forced below a limit.
#[derive(Clone, Copy)]
pub(super) struct Tilt {
    pub(super) share: f64,
    pub(super) below: f64,
}

impl Tilt {
    pub(super) fn forced(self, rng: &mut impl Rng) -> f64 {
        (-libm::log1p(rng.random::<f64>() * libm::expm1(-self.below))).min(self.below.next_down())
    }

    /// What the forced share adds to the density of a deviate that is below the limit, over the true density.
    pub(super) fn gain(self) -> f64 {
        self.share / -libm::expm1(-self.below)
    }

    pub(super) fn draw(self, rng: &mut impl Rng, weight: &mut f64) -> f64 {
        if self.below < f64::MIN_POSITIVE {
            return rng.sample(Exp1);
        }
        let deviate = if rng.random::<f64>() < self.share { self.forced(rng) } else { rng.sample(Exp1) };
        *weight /= 1.0 - self.share + if deviate < self.below { self.gain() } else { 0.0 };
        deviate
    }
}

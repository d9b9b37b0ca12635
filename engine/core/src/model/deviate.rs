//! Random draws of a deviate, and of a posterior.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Gamma, StandardNormal};

use super::{History, Number, Operator};
use crate::base::Probability;
use crate::base::stats::Confidence;

#[derive(Clone, Debug)]
pub(crate) enum Deviate {
    Normal {
        mean: f64,
        deviation: f64,
    },
    /// The logarithm's.
    Lognormal {
        mean: f64,
        deviation: f64,
    },
    Gamma(Gamma<f64>),
    /// A ratio of gammas, which gives the value and its complement each with its own digits.
    Beta([Gamma<f64>; 2]),
    /// 1 − e^(−x), for x from the gamma.
    Hazard(Gamma<f64>),
    /// For each bin: the weight up to its end, and its two bounds.
    Bins(Vec<[f64; 3]>),
}

fn gamma(shape: f64, scale: f64) -> Result<Gamma<f64>, String> {
    Gamma::new(shape, scale).map_err(|cause| cause.to_string())
}

impl Deviate {
    /// The parameters have passed the operator's own check.
    pub(crate) fn new(operator: Operator, x: &[f64]) -> Result<Self, String> {
        Ok(match (operator.name(), x) {
            ("uniform-deviate", &[low, high]) => Self::Bins(vec![[1.0, low, high]]),
            ("normal-deviate", &[mean, deviation]) => Self::Normal { mean, deviation },
            ("lognormal-deviate", &[mean, deviation]) => Self::Lognormal { mean, deviation },
            ("lognormal-deviate", &[_, _, ..=0.5]) => {
                return Err("an error factor's level must be above 0.5".into());
            }
            ("lognormal-deviate", &[mean, factor, level]) => {
                let deviation = libm::log(factor) / Confidence::new(2.0 * level - 1.0).z;
                Self::Lognormal { mean: libm::log(mean) - deviation * deviation / 2.0, deviation }
            }
            ("gamma-deviate", &[shape, scale]) => Self::Gamma(gamma(shape, scale)?),
            ("beta-deviate", &[alpha, beta]) => Self::Beta([gamma(alpha, 1.0)?, gamma(beta, 1.0)?]),
            (name, _) => {
                let (mut low, mut total) = (x[0], 0.0);
                let bin = |&[high, number]: &[f64; 2]| {
                    let [weight, from, to] =
                        if name == "histogram" { [number, low, high] } else { [high - low, number, number] };
                    (low, total) = (high, total + weight);
                    [total, from, to]
                };
                Self::Bins(x[1..].as_chunks().0.iter().map(bin).collect())
            }
        })
    }

    /// The unreliability over a mission.
    pub(crate) fn of_posterior(posterior: History, mission: f64) -> Result<Self, String> {
        Ok(match posterior {
            History::PassFail { passed, failed } => Self::Beta([gamma(failed, 1.0)?, gamma(passed, 1.0)?]),
            History::Timed { hours, .. } if mission / hours == 0.0 => Self::Bins(vec![[1.0, 0.0, 0.0]]),
            History::Timed { failures, hours } => Self::Hazard(gamma(failures, mission / hours)?),
        })
    }

    #[inline]
    pub(crate) fn draw(&self, rng: &mut impl Rng) -> Number {
        match self {
            Self::Normal { mean, deviation } => {
                (mean + deviation * rng.sample::<f64, _>(StandardNormal)).into()
            }
            Self::Lognormal { mean, deviation } => {
                libm::exp(mean + deviation * rng.sample::<f64, _>(StandardNormal)).into()
            }
            Self::Gamma(gamma) => gamma.sample(rng).into(),
            Self::Beta([alpha, beta]) => {
                let (x, y) = (alpha.sample(rng), beta.sample(rng));
                Number { value: x / (x + y), complement: y / (x + y) }
            }
            Self::Hazard(gamma) => Probability::from_hazard(gamma.sample(rng)).into(),
            Self::Bins(bins) => {
                let point = rng.random::<f64>() * bins[bins.len() - 1][0];
                let [_, low, high] = bins[bins.partition_point(|bin| bin[0] <= point).min(bins.len() - 1)];
                (low + (high - low) * rng.random::<f64>()).into()
            }
        }
    }
}

//! How a component's probability of being failed depends on time. Times are hours and rates per hour.

use std::sync::Arc;

use super::{Evidence, Expression, GroupLaw, History, Lognormal, PeriodicTest, TermId};
use crate::base::{MIN_POSSIBLE, Probability};

/// A time, also as an offset from an earlier one. A law that starts there with an infinite slope needs digits of the
/// offset that the sum has lost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    pub(crate) hours: f64,
    pub(crate) origin: f64,
    pub(crate) offset: f64,
}

impl From<f64> for Time {
    fn from(hours: f64) -> Self {
        Self { hours, origin: hours, offset: 0.0 }
    }
}

impl Time {
    fn since(self, start: f64) -> f64 {
        self.origin - start + self.offset
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Law {
    Fixed(Probability),
    /// Never repaired: 1 − e^(−λt).
    Exponential {
        failure_rate: f64,
    },
    /// Never repaired: 1 − exp(−((t − location)/scale)^shape), and 0 up to `location`.
    Weibull {
        scale: f64,
        shape: f64,
        location: f64,
    },
    /// Never repaired.
    Lognormal(Lognormal),
    /// Failed at time 0 with probability γ, and then with γ·e^(−(λ+μ)t) + λ/(λ+μ)·(1 − e^(−(λ+μ)t)).
    Repairable {
        failure_rate: f64,
        repair_rate: f64,
        on_demand: f64,
    },
    Tested(Box<PeriodicTest>),
    /// A common cause's part of a member's probability.
    Share {
        share: Probability,
        of: Arc<Law>,
    },
    Expression(Arc<Expression>),
    /// Known from tests. Its value is the posterior mean.
    Evidence(Arc<Evidence>),
    /// `point` is the law with each deviate at its mean, and `term` is what an assessment draws.
    Uncertain {
        point: Box<Law>,
        term: TermId,
    },
    /// Of components that interact. No model has it: the plan gives it to their variable.
    Group(GroupLaw),
    /// The model gives none, and serves only for its cut sets.
    Unknown,
}

impl Law {
    /// With each deviate at its mean.
    pub(crate) fn point(&self) -> &Self {
        if let Self::Uncertain { point, .. } = self { point } else { self }
    }

    /// Whether an assessment draws it.
    pub(crate) fn is_drawn(&self) -> bool {
        match self {
            Self::Share { of, .. } => of.is_drawn(),
            _ => matches!(self, Self::Evidence(_) | Self::Uncertain { .. }),
        }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        match *self {
            Self::Fixed(_)
            | Self::Share { .. }
            | Self::Expression(_)
            | Self::Evidence(_)
            | Self::Group(_)
            | Self::Unknown => Ok(()),
            Self::Uncertain { ref point, .. } => point.check(),
            Self::Exponential { failure_rate } => not_negative("failure rate", failure_rate),
            Self::Weibull { scale, shape, location } => {
                positive("Weibull scale", scale)?;
                positive("Weibull shape", shape)?;
                not_negative("Weibull location", location)
            }
            Self::Repairable { failure_rate, repair_rate, on_demand } => {
                not_negative("failure rate", failure_rate)?;
                not_negative("repair rate", repair_rate)?;
                probability("failure on demand", on_demand)?;
                not_negative("sum of the rates", failure_rate + repair_rate)
            }
            Self::Lognormal(life) => life.check(),
            Self::Tested(ref test) => test.check(),
        }
    }

    /// `hours` may be infinite, for the steady state.
    pub fn at(&self, hours: f64) -> Result<Probability, String> {
        self.at_time(hours.into())
    }

    pub(crate) fn at_time(&self, time: Time) -> Result<Probability, String> {
        let hours = time.hours;
        Ok(match *self {
            Self::Fixed(probability) => probability,
            Self::Exponential { failure_rate: 0.0 } => Probability::WORKING,
            Self::Exponential { failure_rate } => Probability::from_hazard(failure_rate * hours),
            Self::Weibull { scale, shape, location } => {
                Probability::from_hazard(libm::pow(time.since(location).max(0.0) / scale, shape))
            }
            Self::Lognormal(life) => life.at(hours),
            Self::Repairable { failure_rate: 0.0, repair_rate: 0.0, on_demand } => {
                Probability::of_failure(on_demand)?
            }
            Self::Repairable { failure_rate, repair_rate, on_demand } => {
                let total = failure_rate + repair_rate;
                let Probability { failed: settled, working: unsettled } =
                    Probability::from_hazard(total * hours);
                Probability {
                    failed: (failure_rate / total * settled + on_demand * unsettled).min(1.0),
                    working: (repair_rate / total * settled + (1.0 - on_demand) * unsettled).min(1.0),
                }
            }
            Self::Tested(ref test) if hours.is_finite() => test.at(hours)?.0,
            Self::Tested(_) => {
                return Err("a tested component has no steady state; take the mean of a curve".into());
            }
            Self::Share { share, ref of } => Self::share(share, of.at_time(time)?),
            Self::Expression(ref expression) => expression.at(hours)?,
            Self::Evidence(ref evidence) => evidence.mean(hours)?,
            Self::Uncertain { ref point, .. } => point.at_time(time)?,
            Self::Group(ref group) => match group.0.at(hours)? {
                found if found.smaller() <= 2.0 * MIN_POSSIBLE => Probability::certain(found.failed > 0.5),
                found => found,
            },
            Self::Unknown => return Err("it has no probability".into()),
        })
    }

    /// How often it goes from working to failed, per hour. It means nothing unless it [has one](Self::has_frequency).
    pub(crate) fn frequency(&self, time: Time) -> f64 {
        let working = || self.at_time(time).map_or(f64::NAN, |it| it.working);
        match *self {
            Self::Fixed(_) | Self::Expression(_) | Self::Evidence(_) | Self::Unknown => 0.0,
            Self::Uncertain { ref point, .. } => point.frequency(time),
            Self::Exponential { failure_rate } | Self::Repairable { failure_rate, .. } => {
                failure_rate * working()
            }
            Self::Weibull { location, .. } if time.since(location) < 0.0 || working() == 0.0 => 0.0,
            Self::Weibull { scale, shape, location } => {
                shape / scale * libm::pow(time.since(location) / scale, shape - 1.0) * working()
            }
            Self::Lognormal(life) => life.density(time.hours),
            Self::Tested(ref test) => test.at(time.hours).map_or(f64::NAN, |it| it.1),
            Self::Share { share, ref of } => share.failed * of.frequency(time),
            Self::Group(ref group) => group.0.frequency(time.hours),
        }
    }

    pub(crate) fn has_frequency(&self) -> bool {
        match self.point() {
            Self::Evidence(_) => !self.depends_on_time(),
            Self::Expression(_) | Self::Unknown => false,
            Self::Tested(test) => !test.fails_at_instants(),
            Self::Share { of, .. } => of.has_frequency(),
            Self::Group(group) => group.0.traits().has_frequency,
            _ => true,
        }
    }

    /// Whether it has failed, if it is a fixed probability of 0 or 1.
    pub(crate) fn as_certain(&self) -> Option<bool> {
        if let Self::Fixed(probability) = self.point() { probability.as_certain() } else { None }
    }

    pub fn depends_on_time(&self) -> bool {
        match self.point() {
            Self::Evidence(evidence) => matches!(evidence.history, History::Timed { .. }),
            Self::Fixed(_) | Self::Unknown => false,
            Self::Share { of, .. } => of.depends_on_time(),
            _ => true,
        }
    }

    /// Whether the long run says something other than "it has failed by then".
    pub fn has_steady_state(&self) -> bool {
        match self.point() {
            Self::Repairable { repair_rate, .. } => *repair_rate > 0.0,
            Self::Share { of, .. } => of.has_steady_state(),
            Self::Group(group) => group.0.traits().has_steady_state,
            _ => !self.depends_on_time(),
        }
    }

    /// Whether it is the distribution of the time of a failure that lasts. A share of one is not: it never
    /// reaches 1.
    pub(crate) fn is_lifetime(&self) -> bool {
        matches!(
            self.point(),
            Self::Exponential { .. }
                | Self::Weibull { .. }
                | Self::Lognormal(_)
                | Self::Repairable { repair_rate: 0.0, .. }
        ) || matches!(self, Self::Group(group) if group.0.traits().is_lifetime)
            || !self.depends_on_time()
    }

    /// The hours in which most of its change happens.
    pub(crate) fn time_scale(&self) -> Option<f64> {
        let hours = match self.point() {
            Self::Exponential { failure_rate } => 1.0 / failure_rate,
            Self::Weibull { scale, .. } => *scale,
            Self::Lognormal(life) => life.median,
            Self::Repairable { failure_rate, repair_rate, .. } => 1.0 / (failure_rate + repair_rate),
            Self::Share { of, .. } => of.time_scale()?,
            Self::Group(group) => group.0.traits().time_scale?,
            _ => return None,
        };
        hours.is_finite().then_some(hours)
    }

    pub(super) fn share(share: Probability, whole: Probability) -> Probability {
        Probability {
            failed: share.failed * whole.failed,
            working: share.working + share.failed * whole.working,
        }
    }
}

pub(crate) fn probability(what: &str, value: f64) -> Result<(), String> {
    if (0.0..=1.0).contains(&value) {
        return Ok(());
    }
    Err(format!("the {what} must lie between 0 and 1, not {value:?}"))
}

pub(crate) fn not_negative(what: &str, value: f64) -> Result<(), String> {
    if value.is_finite() && value >= 0.0 {
        return Ok(());
    }
    Err(format!("the {what} must be a finite number, zero or more, not {value:?}"))
}

pub(crate) fn positive(what: &str, value: f64) -> Result<(), String> {
    if value.is_finite() && value > 0.0 {
        return Ok(());
    }
    Err(format!("the {what} must be a finite number above zero, not {value:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn close(got: f64, expected: f64) {
        assert!((got - expected).abs() <= 1e-13 * expected, "{got:e} is not {expected:e}");
    }

    #[test]
    fn laws_match_their_closed_forms() {
        close(Law::Exponential { failure_rate: 1e-3 }.at(1000.0).unwrap().failed, 0.632_120_558_828_557_7);
        let weibull = Law::Weibull { scale: 1000.0, shape: 2.0, location: 100.0 };
        close(weibull.at(600.0).unwrap().failed, 0.221_199_216_928_595_13);
        assert_eq!(weibull.at(50.0).unwrap(), Probability::WORKING);
        let repairable = Law::Repairable { failure_rate: 0.01, repair_rate: 0.09, on_demand: 0.0 };
        close(repairable.at(10.0).unwrap().failed, 0.063_212_055_882_855_77);
        close(repairable.at(10.0).unwrap().working, 0.936_787_944_117_144_2);
        close(repairable.at(f64::INFINITY).unwrap().failed, 0.1);
    }

    #[test]
    fn both_tails_keep_their_digits() {
        close(
            Law::Repairable { failure_rate: 1e-18, repair_rate: 1e-20, on_demand: 0.0 }
                .at(1.0)
                .unwrap()
                .failed,
            1e-18,
        );
        close(Law::Exponential { failure_rate: 1.0 }.at(100.0).unwrap().working, 3.720_075_976_020_836e-44);
    }

    #[test]
    fn a_zero_rate_never_fails() {
        assert_eq!(Law::Exponential { failure_rate: 0.0 }.at(f64::INFINITY).unwrap(), Probability::WORKING);
        assert_eq!(
            Law::Repairable { failure_rate: 0.0, repair_rate: 0.0, on_demand: 0.0 }.at(5.0).unwrap(),
            Probability::WORKING
        );
    }
}

//! From a mixture's sums to the measures of importance.
//!
//! The other variables' states fall into three classes that matter: the outcome occurs only if this variable works,
//! only if it has failed, or either way. Each has a mean of limited scores, with its own interval. A measure rises or
//! falls with each of the three, so its interval reaches to the corners of theirs. That errs on the wide side.

use super::mixture::Moments;
use super::{Mixture, Sums};
use crate::base::stats::{Confidence, Scores};
use crate::base::{Estimate, Interval, Method, Probability};
use crate::sampling::scored::Scale;

/// A remainder below this share of a sum is the sum's rounding.
const ROUNDING: f64 = 1e-12;

/// NaN where it is undefined.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub value: f64,
    /// If it was sampled.
    pub interval: Option<Interval>,
}

impl From<f64> for Measure {
    fn from(value: f64) -> Self {
        // Adding zero takes the sign off a zero.
        Self { value: value + 0.0, interval: None }
    }
}

impl Measure {
    pub(crate) fn ends(self) -> Interval {
        self.interval.unwrap_or(Interval::point(self.value))
    }

    /// Whether its interval leaves room for less than half of it. The rest are some four standard errors from zero,
    /// which noise does not reach even among thousands of components.
    pub fn is_within_noise(self) -> bool {
        let Interval { low, high } = self.ends();
        let stands_out = (low > 0.0 && low >= self.value / 2.0) || (high < 0.0 && high <= self.value / 2.0);
        self.interval.is_some() && !stands_out && [low, high] != [0.0; 2]
    }
}

/// Of one variable, in the order of Birnbaum's, criticality, diagnostic, achievement and reduction.
pub(crate) type Measures = [Measure; 5];

/// The output's unavailability, as the three classes give it.
#[derive(Clone, Copy)]
pub(super) struct Given {
    pub(super) slope: f64,
    if_failed: f64,
    if_working: f64,
    total: f64,
    /// The probability of the rarer outcome.
    pub(super) outcome: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Effect {
    own: Probability,
    is_of_success: bool,
    /// For each class, its estimate and the ends of its interval.
    classes: [[f64; 3]; 3],
}

/// The estimate and the ends of its interval. `rate` is the inverse of the weight of a full score.
fn class(trials: u64, moments: Moments, rate: f64, confidence: Confidence) -> [f64; 3] {
    if rate == 0.0 {
        return [0.0; 3];
    }
    let scores = Scores::from_sums(trials, moments);
    let [Interval { low, high }, _] = scores.intervals(confidence);
    [scores.means()[0], low, high].map(|it| (it / rate).clamp(0.0, 1.0))
}

impl Effect {
    /// `whole` samples all of the outcome, and `part` at least the states in which the variable is critical.
    pub(crate) fn new(
        variable: usize,
        (whole, all): (&Mixture, &Sums),
        (part, sums): (&Mixture, &Sums),
        confidence: Confidence,
    ) -> Self {
        let (critical, rates) = (part.critical(sums, variable), part.rates(variable));
        let [only_working, only_failed] = [0, 1].map(|state| {
            let rate = if part.outcome.can_cause[variable][state] { rates[state] } else { 0.0 };
            class(sums.trials, critical[state], rate, confidence)
        });
        let [in_usual, in_rarer, _] = all.critical[variable];
        let rest = [0, 1].map(|it| match all.outcome[it] - in_usual[it] - in_rarer[it] {
            rest if rest > ROUNDING * all.outcome[it] => rest,
            _ => 0.0,
        });
        let classes = [only_working, only_failed, class(all.trials, rest, whole.usual, confidence)];
        Self { own: whole.probabilities[variable], is_of_success: whole.outcome.is_success, classes }
    }

    /// Of a variable that the logic does not need.
    pub(super) fn none(own: Probability, total: &Estimate) -> Self {
        let either = [total.probability.failed, total.unavailability.low, total.unavailability.high];
        Self { own, is_of_success: false, classes: [[0.0; 3], [0.0; 3], either] }
    }

    fn given(&self, [only_working, only_failed, either]: [f64; 3]) -> Given {
        let outcome = self.own.working * only_working + self.own.failed * only_failed + either;
        let of_failure = |it: f64| if self.is_of_success { (1.0 - it).max(0.0) } else { it };
        Given {
            slope: if self.is_of_success { only_working - only_failed } else { only_failed - only_working },
            if_failed: of_failure(only_failed + either),
            if_working: of_failure(only_working + either),
            total: of_failure(outcome),
            outcome,
        }
    }

    pub(super) fn measure(&self, of: impl Fn(Given) -> f64) -> Measure {
        let mut interval = Interval { low: f64::NAN, high: f64::NAN };
        for corner in 0..8 {
            let end =
                of(self.given(std::array::from_fn(|it| self.classes[it][1 + (corner >> it & 1)]))) + 0.0;
            interval = Interval { low: interval.low.min(end), high: interval.high.max(end) };
        }
        Measure { value: of(self.given(self.classes.map(|it| it[0]))) + 0.0, interval: Some(interval) }
    }

    pub(crate) fn slope(&self) -> Measure {
        self.measure(|it| it.slope)
    }

    pub(super) fn measures(&self) -> Measures {
        let q = self.own.failed;
        [
            self.slope(),
            self.measure(|it| (q * it.slope / it.total).clamp(f64::NEG_INFINITY, 1.0)),
            self.measure(|it| (q * it.if_failed / it.total).clamp(0.0, 1.0)),
            self.measure(|it| it.if_failed / it.total),
            self.measure(|it| it.total / it.if_working),
        ]
    }
}

impl Mixture {
    /// How the output's unavailability follows from the mean of the [`scores`](Self::scores).
    pub(crate) fn scale(&self) -> Scale {
        let Scale { least, span } = Scale::up_to(self.span());
        Scale { least: if self.outcome.is_success { least.complement() } else { least }, span }
    }

    pub(crate) fn scores(&self, sums: &Sums) -> Scores {
        let scores = Scores::from_sums(sums.trials, sums.outcome);
        if self.outcome.is_success { scores.complement() } else { scores }
    }

    /// Of the output.
    pub(crate) fn estimate(&self, sums: &Sums, confidence: Confidence) -> Estimate {
        match self.scale() {
            Scale { least, .. } if self.is_impossible => Estimate::exact(least),
            Scale { least, span: 0.0 } => Estimate::uncertain(Method::Envelope, least),
            scale => scale.estimate(Method::Envelope, &self.scores(sums), confidence),
        }
    }

    /// By variable, the inverse of the greatest weight that a trial can have with it working, and with it failed.
    fn rates(&self, variable: usize) -> [f64; 2] {
        let own = self.probabilities[variable];
        let mut rates = [own.working * self.usual, own.failed * self.usual];
        rates[usize::from(own.failed <= 0.5)] += self.held[variable];
        rates
    }

    /// By state, the scores of the trials in which a variable is critical.
    fn critical(&self, sums: &Sums, variable: usize) -> [Moments; 2] {
        let [in_usual, _, in_rarer] = sums.critical[variable];
        if self.probabilities[variable].failed <= 0.5 { [in_usual, in_rarer] } else { [in_rarer, in_usual] }
    }
}

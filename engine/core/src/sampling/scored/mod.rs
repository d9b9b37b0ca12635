//! Methods for rare events. Each gives every trial a score from 0 to 1, and Q is linear in the mean score. As
//! the scores have known limits, an interval can allow for those that have not turned up yet. The methods
//! that know no limit score whole [`replicates`] instead.

mod portfolio;
pub(crate) mod replicates;

use std::sync::Arc;

use rand::SeedableRng;
use rand_pcg::Pcg64Dxsm;

pub(crate) use portfolio::{Portfolio, Share};

use crate::base::stats::{Confidence, Scores};
use crate::base::{
    Budget, Cancel, Error, Estimate, EstimateKind, Halt, Interval, MIN_EXACT, Method, Probability, Result,
    UNDERFLOW_BOUND,
};
use crate::circuit::{Circuit, simplify};
use crate::run::Start;

/// An estimate that rests on fewer full scores than this is not yet reliable.
const MIN_EFFECTIVE: f64 = 5.0;
/// An interval may be narrower than the rounding in its scale, so it is widened by this share.
const ROUNDING: f64 = 1e-13;
/// Each output has a circuit of its own. This is the most gates and arguments in all of them.
pub(crate) const MAX_SIZE: usize = 1 << 25;

/// One output, with only the variables that it needs, and no parity gate.
pub(crate) struct Event {
    pub(crate) circuit: Circuit,
    pub(crate) probabilities: Vec<Probability>,
    pub(crate) is_coherent: bool,
}

impl Event {
    /// `size` is that of the events so far.
    pub(crate) fn new(
        start: &Start<'_>,
        output: usize,
        budget: &Budget,
        size: &mut usize,
    ) -> Result<Arc<Self>> {
        if *size > MAX_SIZE {
            return Err(Error::OverBudget(format!(
                "this method gives each output a circuit of its own, and these pass {MAX_SIZE} gates and arguments; \
                 name fewer outputs, or use --method sample"
            )));
        }
        *size += start.circuit.size();
        let own = start
            .circuit
            .specialise(&[start.circuit.outputs[output]], |_| None, &start.cancel)?
            .without_parity();
        let mut circuit = simplify(&own, &budget.meter())
            .map_err(|halt| halt.explain(budget, "simplifying the logic", "try --method direct"))?;
        let probabilities = circuit.renumber_inputs().into_iter().map(|it| start.probabilities[it as usize]);
        let probabilities = probabilities.collect();
        Ok(Arc::new(Self { is_coherent: circuit.coherent_outputs()[0], circuit, probabilities }))
    }

    pub(crate) fn require_coherent(&self, method: Method) -> Result<()> {
        if self.is_coherent {
            return Ok(());
        }
        Err(Error::Inapplicable(format!(
            "the method {method} needs a coherent system, in which no failure repairs anything, and this logic \
             negates; use --method envelope or sample"
        )))
    }
}

pub(crate) fn explain(halt: Halt, budget: &Budget, work: &str) -> Error {
    halt.explain(budget, work, "try --method envelope or sample")
}

/// Runs trials. Each thread has a clone, so what they share belongs in an `Arc`.
pub(crate) trait Trials: Clone + Send + Sync + 'static {
    /// Scores a fixed number of trials, and returns their work. Neither depends on earlier calls.
    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64>;

    /// What preparing them has shown of Q for certain.
    fn guaranteed(&self) -> Interval {
        Interval::UNKNOWN
    }

    /// The trials behind one score.
    fn population(&self) -> u64 {
        1
    }
}

pub(crate) trait Scorer: Send + Sync {
    fn bounds(&self) -> Interval;
    fn fork(&self) -> Box<dyn Scorer>;
    fn trials_per_score(&self) -> u64;
    fn score(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64>;
}

impl Clone for Box<dyn Scorer> {
    fn clone(&self) -> Self {
        self.fork()
    }
}

impl<T: Trials> Scorer for T {
    fn bounds(&self) -> Interval {
        self.guaranteed()
    }

    fn fork(&self) -> Box<dyn Scorer> {
        Box::new(self.clone())
    }

    fn trials_per_score(&self) -> u64 {
        self.population()
    }

    fn score(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        self.run(rng, scores, cancel)
    }
}

/// Q is `least.failed` + `span`·score, and its complement `least.working` + `span`·(1 − score).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub(crate) least: Probability,
    pub(crate) span: f64,
}

/// A method that is ready for one event.
#[derive(Clone)]
pub(crate) struct Prepared {
    pub(crate) method: Method,
    pub(crate) scale: Scale,
    pub(crate) scorer: Box<dyn Scorer>,
    pub(crate) note: String,
    /// What preparing took.
    pub(crate) work: f64,
    /// Whether more work would prepare it little better.
    pub(crate) is_settled: bool,
}

/// Takes the work that it may spend, or none if the user has named the method.
pub(crate) type Prepare = fn(&Arc<Event>, Option<f64>, &Budget) -> Result<Prepared>;

/// Streams are hashed from their numbers, because neighbouring PCG streams are correlated.
pub(crate) fn generator(seed: u64, block: u64, stream: u64) -> Pcg64Dxsm {
    Pcg64Dxsm::from_seed(blake3::hash([seed, block, stream].map(u64::to_le_bytes).as_flattened()).into())
}

/// No run reaches this block, so a pilot's trials are never an estimate's. Nor does a choice depend on the seed.
pub(crate) const PILOT_BLOCK: u64 = u64::MAX;

impl Prepared {
    /// The result, if no trial could change it.
    pub(crate) fn certain(&self) -> Option<Estimate> {
        let Scale { least, span } = self.scale;
        let underflows = span + least.smaller().max(0.0) < MIN_EXACT;
        (span < f64::MIN_POSITIVE || underflows).then(|| Estimate::uncertain(self.method, least))
    }

    /// A little under the normal interval, which is the narrower.
    pub(crate) fn min_relative_error(&self, scores: &Scores, confidence: Confidence) -> f64 {
        let error = self.scale.span * (scores.variance() / scores.trials as f64).sqrt();
        0.9 * confidence.z * error / self.scale.mean(scores).smaller()
    }
}

impl Scale {
    pub(crate) fn up_to(most: f64) -> Self {
        Self { least: Probability { failed: 0.0, working: 1.0 - most }, span: most }
    }

    pub(crate) fn mean(&self, scores: &Scores) -> Probability {
        let (Scale { least, span }, [score, rest]) = (*self, scores.means());
        Probability { failed: least.failed + span * score, working: least.working + span * rest }
    }

    pub(crate) fn estimate(&self, method: Method, scores: &Scores, confidence: Confidence) -> Estimate {
        if method.is_replicated() {
            return replicates::estimate(self, method, scores, confidence);
        }
        let (Scale { least, span }, mean) = (*self, self.mean(scores));
        let scaled = |least: f64, it: Interval| {
            let end =
                |score: f64, sign: f64| least + span * score + sign * ROUNDING * (least.abs() + span * score);
            match [end(it.low, -1.0), end(it.high, 1.0)].map(|it| it.clamp(0.0, 1.0)) {
                [..MIN_EXACT, high] => Interval { low: 0.0, high: high.max(UNDERFLOW_BOUND) },
                [low, high] => Interval { low, high },
            }
        };
        let ([score, rest], trials) = (scores.intervals(confidence), scores.trials as f64);
        let [ever, ever_rest] = scores.anytime(confidence);
        let (failed, working) = (scaled(least.failed, score), scaled(least.working, rest));
        let (unavailability, availability) = match mean {
            _ if mean.smaller() < 0.0 => (Interval::UNKNOWN, Interval::UNKNOWN),
            Probability { failed: ..=0.5, .. } => (failed, failed.complement()),
            _ => (working.complement(), working),
        };
        let kind = match (mean.failed, mean.working) {
            (0.0, _) => EstimateKind::UpperBound,
            (_, 0.0) => EstimateKind::LowerBound,
            _ if mean.smaller() * trials < MIN_EFFECTIVE * span => EstimateKind::Unreliable,
            _ => EstimateKind::Estimated,
        };
        // A calm sample may only have missed the odd score, so allow for one.
        let variance = scores.variance() + scores.means().into_iter().fold(0.0, f64::max).powi(2) / trials;
        Estimate {
            method,
            kind,
            probability: Probability {
                failed: mean.failed.clamp(0.0, 1.0),
                working: mean.working.clamp(0.0, 1.0),
            },
            variance: span * span * variance / trials,
            unavailability,
            availability,
            guaranteed: Interval::UNKNOWN,
            anytime: if mean.failed <= 0.5 {
                scaled(least.failed, ever)
            } else {
                scaled(least.working, ever_rest).complement()
            },
        }
    }
}

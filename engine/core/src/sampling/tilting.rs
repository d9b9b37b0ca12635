//! Exponential tilting of a vote (Siegmund, 1976, doi:10.1214/aos/1176343541).
//!
//! Every voter's odds are multiplied by e^θ, so that the count S is about k on average. A trial with S ≥ k scores
//! e^(−θ(S − k)). The mean score times Chernoff's bound, E e^(θ(S − k)), is the probability that S ≥ k.

use std::sync::Arc;

use rand_pcg::Pcg64Dxsm;

use super::hazards::Hazards;
use super::scored::{Event, Prepared, Scale, Trials};
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Error, Interval, MIN_EXACT, Method, Probability, Result};
use crate::circuit::Node;

const METHOD: Method = Method::Tilting;
const TRIALS: usize = 32;
/// Any θ is right, and one this near the best is as good as it.
const HALVINGS: usize = 32;
/// e^θ to the power of a voter's votes stays within a double.
const MAX_EXPONENT: f64 = 700.0;
/// Far more than the rounding in a sum of logarithms over all the voters.
const ROUNDING: f64 = 1e-3;

struct Vote {
    /// Of each voter, that it counts, and how many times.
    voters: Vec<(Probability, u32)>,
    k: u32,
}

impl Vote {
    /// The vote that is met when the only output has failed.
    fn of(event: &Event) -> Option<Self> {
        let (circuit, root) = (&event.circuit, event.circuit.outputs[0]);
        let Node::AtLeast(k) = circuit.node(root.node()) else { return None };
        let voters = circuit.arguments(root.node()).chunk_by(|a, b| a.node() == b.node()).map(|same| {
            let Node::Input(variable) = circuit.node(same[0].node()) else { return None };
            let own = event.probabilities[variable as usize];
            let counts = if same[0].is_negated() { own.complement() } else { own };
            same.iter().all(|&it| it == same[0]).then_some((counts, same.len() as u32))
        });
        let vote = Self { voters: voters.collect::<Option<_>>()?, k };
        Some(if root.is_negated() { vote.opposite() } else { vote })
    }

    /// The vote that is met when this one is not.
    fn opposite(self) -> Self {
        let votes: u32 = self.voters.iter().map(|it| it.1).sum();
        let voters = self.voters.into_iter().map(|(counts, votes)| (counts.complement(), votes));
        Self { voters: voters.collect(), k: votes + 1 - self.k }
    }

    /// Each voter's tilted probability, and E e^(θ·its votes).
    fn tilted(&self, theta: f64) -> impl Iterator<Item = (Probability, f64)> {
        let once = libm::exp(theta);
        self.voters.iter().map(move |&(Probability { failed, working }, votes)| {
            let failed = failed * if votes == 1 { once } else { libm::exp(theta * f64::from(votes)) };
            let total = failed + working;
            (Probability { failed: failed / total, working: working / total }, total)
        })
    }

    fn is_rare(&self, theta: f64) -> bool {
        let counts = self.tilted(theta).zip(&self.voters).map(|(it, own)| it.0.failed * f64::from(own.1));
        counts.sum::<f64>() < f64::from(self.k) - 0.5
    }
}

pub(crate) fn prepare(event: &Arc<Event>, _: Option<f64>, budget: &Budget) -> Result<Prepared> {
    let vote = Vote::of(event).ok_or_else(|| {
        Error::Inapplicable(format!(
            "the method {METHOD} needs an output that is one vote among components, such as 3 of 10; use --method \
             annealing, envelope or sample"
        ))
    })?;
    let is_of_success = !vote.is_rare(0.0);
    let vote = if is_of_success { vote.opposite() } else { vote };
    let max_votes = vote.voters.iter().map(|it| it.1).max().unwrap_or(1);
    let (mut theta, mut step) = (0.0, MAX_EXPONENT / f64::from(max_votes));
    for _ in 0..HALVINGS {
        budget.cancel.check()?;
        step /= 2.0;
        theta += if vote.is_rare(theta + step) { step } else { 0.0 };
    }
    let exponent: f64 = vote.tilted(theta).map(|it| libm::log(it.1)).sum();
    let bound = libm::exp(exponent - theta * f64::from(vote.k));
    let Scale { least, span } = Scale::up_to(bound);
    let hazards = Hazards::new(vote.tilted(theta).map(|it| it.0));
    Ok(Prepared {
        method: METHOD,
        scale: Scale { least: if is_of_success { least.complement() } else { least }, span },
        work: (4 * HALVINGS * vote.voters.len()) as f64,
        note: format!(
            "the odds are multiplied by {:.3e}",
            libm::exp(if is_of_success { -theta } else { theta })
        ),
        scorer: Box::new(Tilting { shared: Arc::new((vote, hazards)), theta, bound, is_of_success }),
        is_settled: true,
    })
}

#[derive(Clone)]
struct Tilting {
    shared: Arc<(Vote, Hazards)>,
    theta: f64,
    bound: f64,
    is_of_success: bool,
}

impl Trials for Tilting {
    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        let ((vote, hazards), mut work) = (&*self.shared, 0.0);
        for _ in 0..TRIALS {
            cancel.check()?;
            let count: u32 = hazards.draw(rng).map(|voter| vote.voters[voter as usize].1).sum();
            let exponent =
                count.checked_sub(vote.k).map_or(f64::NEG_INFINITY, |it| -self.theta * f64::from(it));
            let (score, rest) = (libm::exp(exponent), -libm::expm1(exponent));
            if self.is_of_success {
                scores.add(rest, score)
            } else {
                scores.add(score, rest)
            }
            work += Hazards::WORK * f64::from(count + 1);
        }
        Ok(work)
    }

    fn guaranteed(&self) -> Interval {
        let high = if self.is_of_success { 1.0 } else { self.bound.max(MIN_EXACT) * (1.0 + ROUNDING) };
        Interval { low: 0.0, high: high.min(1.0) }
    }
}

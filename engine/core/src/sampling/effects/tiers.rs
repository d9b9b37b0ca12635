//! Envelopes for the components that a few others overshadow.
//!
//! Where a handful of components hold nearly all of the probability, a sample of the outcome hardly ever shows what
//! the rest do. But none of the rest is critical in a state that the handful decide alone. So the envelope without
//! the handful's own sets still holds every state in which one of the rest is critical, and has far less mass.

use rand::Rng;

use super::{Effect, Enclosed, Mixture, Space, Sums};
use crate::base::stats::Confidence;
use crate::base::{Budget, Cancel, Halt, MIN_EXACT, Metered, Probability, Result};
use crate::executor::cpu::BATCH;
use crate::sets::Member;

/// Their states are enumerated.
const MAX_DECIDING: usize = 12;
/// A tier must have less mass than the one before by this factor.
const MIN_FALL: f64 = 6.0;
/// The batches of a cycle, which the tiers share by their needs. Each gets one at least.
const CYCLE: f64 = 8.0;

impl Enclosed {
    /// It holds every state in which a variable outside `deciding` is critical.
    fn beyond(&self, deciding: &[usize], budget: &Budget) -> Metered<Option<Self>> {
        let Some(sets) = self.family.sets_within(deciding) else { return Ok(None) };
        let (circuit, mut kept) = (&self.outcome.circuit, Vec::new());
        for first in (0..1u32 << deciding.len()).step_by(64) {
            if budget.cancel.is_cancelled() {
                return Err(Halt::Cancelled);
            }
            let failed = |place: usize| {
                (0..64).map(|case| u64::from((first + case) >> place & 1) << case).sum::<u64>()
            };
            let known = |variable| {
                deciding.iter().position(|&it| it == variable).map(failed).map_or([0; 2], |it| [it, !it])
            };
            let (sure, output) = (circuit.certainties(known), circuit.outputs[0]);
            let decided = sure[output.index()] | sure[(!output).index()];
            // Where the other variables still have a say, one of the state's sets must stay.
            for state in (first..first + 64).filter(|it| decided >> (it - first) & 1 == 0) {
                let mask: u32 = (0..deciding.len()).map(|it| 2 << (2 * it) >> (state >> it & 1)).sum();
                let is_held = |set: &u32| set & !mask == 0;
                if !kept.iter().any(is_held) {
                    kept.extend(sets.iter().copied().find(is_held));
                }
            }
        }
        Ok(Some(Self {
            outcome: self.outcome.clone(),
            family: self.family.beyond(deciding, &kept)?,
            is_settled: false,
        }))
    }
}

/// An envelope, and those that are cut from it.
pub(crate) struct Tiers {
    pub(crate) envelopes: Vec<Enclosed>,
    /// By variable: the last envelope that serves it.
    pub(crate) depths: Vec<usize>,
}

impl Tiers {
    pub(crate) fn single(envelope: Enclosed) -> Self {
        Self { depths: vec![0; envelope.outcome.variables.len()], envelopes: vec![envelope] }
    }

    /// `shares` says by variable about how much of the outcome it is critical in.
    pub(crate) fn new(
        envelope: Enclosed,
        probabilities: &[Probability],
        shares: &[f64],
        budget: &Budget,
    ) -> Metered<Self> {
        let mut order: Vec<usize> = (0..shares.len()).collect();
        order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let (whole, mut tiers) = (envelope.mass(probabilities), Self::single(envelope));
        let mut last = whole;
        for count in 1..=MAX_DECIDING.min(order.len().saturating_sub(1)) {
            let (first, deciding) = (&tiers.envelopes[0], &order[..count]);
            let own = |it: Member| {
                f64::from(deciding.contains(&it.variable())) * it.probability(probabilities).failed
            };
            if whole >= 1.0 || (whole - first.family.sum(own)?) * MIN_FALL >= last {
                continue;
            }
            let Some(next) = first.beyond(deciding, budget)? else { break };
            let mass = next.mass(probabilities);
            if mass * MIN_FALL < last && (mass > MIN_EXACT || next.is_impossible(probabilities)) {
                order[count..].iter().for_each(|&it| tiers.depths[it] = tiers.envelopes.len());
                tiers.envelopes.push(next);
                last = mass;
            }
        }
        Ok(tiers)
    }
}

/// The shares for a tier's mixture, and the trials that it should have.
pub(crate) type Allotment = (Vec<f64>, f64);

/// A mixture for each tier. The first also gives the outcome's probability.
pub(crate) struct Mixtures {
    pub(crate) all: Vec<Mixture>,
    batches: Vec<u64>,
    depths: Vec<usize>,
}

impl Mixtures {
    pub(crate) fn new(
        tiers: &Tiers,
        probabilities: &[Probability],
        allotments: &[Allotment],
    ) -> Metered<Self> {
        let all = tiers
            .envelopes
            .iter()
            .zip(allotments)
            .map(|(it, (shares, _))| Mixture::new(it, probabilities, shares));
        let totals = || allotments.iter().map(|it| it.1);
        let cycle = if allotments.len() > 1 { CYCLE } else { 1.0 };
        let batches =
            totals().map(|it| ((cycle * it / totals().sum::<f64>()).round() as u64).max(1)).collect();
        Ok(Self { all: all.collect::<Metered<_>>()?, batches, depths: tiers.depths.clone() })
    }

    pub(crate) fn sums(&self) -> Vec<Sums> {
        vec![Sums::with_variables(self.depths.len()); self.all.len()]
    }

    pub(crate) fn trials_per_cycle(&self) -> u64 {
        self.batches.iter().sum::<u64>() * BATCH as u64
    }

    /// Returns its work. `max_work` is as for one mixture.
    pub(crate) fn run_cycle(
        &self,
        space: &mut Space,
        max_work: f64,
        rng: &mut impl Rng,
        sums: &mut [Sums],
        cancel: &Cancel,
    ) -> Result<f64> {
        let mut work = 0.0;
        for ((mixture, &batches), sums) in self.all.iter().zip(&self.batches).zip(sums) {
            for _ in 0..batches {
                work += mixture.run(space, (BATCH, max_work), rng, sums, cancel)?;
            }
        }
        Ok(work)
    }

    /// The rarer outcome's probability.
    pub(crate) fn outcome(&self, sums: &[Sums]) -> f64 {
        self.all[0].span() * sums[0].outcome[0] / sums[0].trials as f64
    }

    /// By variable.
    pub(crate) fn effects(&self, sums: &[Sums], confidence: Confidence) -> Vec<Effect> {
        let effect = |(variable, &depth): (usize, &usize)| {
            let [whole, own] = [0, depth].map(|it| (&self.all[it], &sums[it]));
            Effect::new(variable, whole, own, confidence)
        };
        self.depths.iter().enumerate().map(effect).collect()
    }
}

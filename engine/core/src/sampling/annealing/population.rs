//! Weighted states in which the system is down, and the steps that take them from one stage to the next.

use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::System;
use crate::base::{Probability, Result};
use crate::circuit::State;
use crate::sampling::hazards::{Hazards, hazard};
use crate::sampling::order::VISIT_WORK;
use crate::sampling::replicated::{Spend, copies};

/// The components' probabilities at one power.
pub(super) struct Stage {
    hazards: Hazards,
    /// The logarithm of a state's probability, less that at the stage before, is `shift` and the `gains` of its
    /// failed components.
    gains: Vec<f64>,
    shift: f64,
}

impl Stage {
    pub(super) fn new(system: &System, power: f64, before: Option<f64>, spend: Spend) -> Result<Self> {
        spend(60.0 * system.rates.len() as f64)?;
        let at = |power: f64, rate: f64| Probability::from_hazard(power * rate).complement();
        let (mut gains, mut shift) = (Vec::new(), 0.0);
        if let Some(before) = before {
            for &rate in &system.rates {
                let if_working = hazard(at(before, rate)) - hazard(at(power, rate));
                gains.push((before - power) * rate - if_working);
                shift += if_working;
            }
        }
        Ok(Self { hazards: Hazards::new(system.rates.iter().map(|&rate| at(power, rate))), gains, shift })
    }
}

struct Particle {
    state: State,
    /// In order.
    failed: Vec<u32>,
}

pub(super) struct Population {
    particles: Vec<Particle>,
    weights: Vec<f64>,
    /// The product of the mean weights at the stages before.
    mass: f64,
}

impl Population {
    /// Independent states. Those in which the system works have no weight.
    pub(super) fn draw(
        system: &System,
        stage: &Stage,
        count: usize,
        rng: &mut Pcg64Dxsm,
        spend: Spend,
    ) -> Result<Self> {
        let (mut particles, mut weights) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let failed: Vec<u32> = stage.hazards.draw(rng).collect();
            let mut state = system.state(&failed);
            spend(2.0 * VISIT_WORK * std::mem::take(&mut state.steps) as f64 + 10.0 * failed.len() as f64)?;
            weights.push(f64::from(state.is_true(system.circuit.outputs[0])));
            particles.push(Particle { state, failed });
        }
        Ok(Self { particles, weights, mass: 1.0 })
    }

    /// Estimates the probability that the system is down and that its failed components are `wanted`.
    pub(super) fn share_down(&self, wanted: impl Fn(&[u32]) -> bool) -> f64 {
        let kept = self.particles.iter().zip(&self.weights).filter(|it| wanted(&it.0.failed));
        self.mass * kept.map(|it| it.1).sum::<f64>() / self.particles.len() as f64
    }

    /// Follows [`Self::renew`], which leaves the weights equal.
    pub(super) fn weigh(&mut self, next: &Stage) {
        for (particle, weight) in self.particles.iter().zip(&mut self.weights) {
            let gain: f64 = particle.failed.iter().map(|&it| next.gains[it as usize]).sum();
            *weight *= libm::exp(next.shift + gain);
        }
    }

    /// Of the slope of a state's log probability against the power.
    pub(super) fn deviation(&self, system: &System, power: f64) -> f64 {
        let slopes: Vec<f64> = system.rates.iter().map(|&it| it / libm::expm1(-power * it)).collect();
        let slope = |it: &Particle| it.failed.iter().map(|&it| slopes[it as usize]).sum::<f64>();
        let count = self.particles.len() as f64;
        let mean = self.particles.iter().map(slope).sum::<f64>() / count;
        (self.particles.iter().map(|it| (slope(it) - mean).powi(2)).sum::<f64>() / count).sqrt()
    }

    /// Resamples, and then moves each state by one sweep of Gibbs's sampler.
    pub(super) fn renew(
        &mut self,
        system: &System,
        stage: &Stage,
        rng: &mut Pcg64Dxsm,
        spend: Spend,
    ) -> Result<()> {
        self.mass = self.share_down(|_| true);
        if self.mass == 0.0 {
            return Ok(());
        }
        let counts: Vec<usize> = copies(&self.weights, self.particles.len(), rng.random()).collect();
        let spare = (0..counts.len()).flat_map(|it| std::iter::repeat_n(it, counts[it].saturating_sub(1)));
        for (from, to) in spare.zip((0..counts.len()).filter(|&it| counts[it] == 0)) {
            if let Ok([from, to]) = self.particles.get_disjoint_mut([from, to]) {
                to.state.reset(&from.state);
                to.failed.clone_from(&from.failed);
            }
        }
        self.weights.fill(1.0);
        let mut before = Vec::new();
        for particle in &mut self.particles {
            std::mem::swap(&mut before, &mut particle.failed);
            particle.sweep(system, &before, stage.hazards.draw(rng));
            let steps = std::mem::take(&mut particle.state.steps);
            spend(VISIT_WORK * steps as f64 + Hazards::WORK * (2 + particle.failed.len()) as f64)?;
        }
        Ok(())
    }
}

impl Particle {
    /// Gives each component in turn its `drawn` state, unless that would repair the system.
    fn sweep(&mut self, system: &System, before: &[u32], drawn: impl Iterator<Item = u32>) {
        self.failed.clear();
        let mut before = before.iter().copied().peekable();
        for next in drawn.map(Some).chain([None]) {
            while let Some(old) = before.next_if(|&old| next.is_none_or(|next| old < next)) {
                if !system.repair(&mut self.state, old) {
                    self.failed.push(old);
                }
            }
            if let Some(next) = next {
                if before.next_if_eq(&next).is_none() {
                    self.state.flip(&system.circuit, &system.parents, next as usize);
                }
                self.failed.push(next);
            }
        }
    }
}

impl System {
    pub(super) fn state(&self, failed: &[u32]) -> State {
        let mut has_failed = vec![false; self.rates.len()];
        failed.iter().for_each(|&it| has_failed[it as usize] = true);
        State::for_repairs(&self.circuit, |variable| has_failed[variable])
    }

    /// Repairs a failed component if the system stays down without it, and says whether it did.
    #[inline]
    pub(super) fn repair(&self, state: &mut State, variable: u32) -> bool {
        state.repair_if_spare(&self.circuit, &self.parents, variable as usize)
    }
}

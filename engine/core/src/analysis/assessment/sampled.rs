//! Trials for a model with no exact solution. Each draw of the probabilities is itself sampled, in two halves.
//!
//! Noise in a result moves the limits outward. The halves have twice its variance, so they show how far.

use super::draws::{Draws, LANES, Lanes};
use super::trials::{ROUND, Tally, change, halfway};
use crate::base::{Budget, Cancel, Probability, Result};
use crate::plan::{NestedSampler, Structure};
use crate::sampling::effects::Space;
use crate::sampling::scored::{PILOT_BLOCK, generator};

pub(super) const PER_BLOCK: usize = 2 * LANES;
const PILOT_DRAWS: usize = 48;

pub(super) struct SampledTrials {
    pub(super) sampler: NestedSampler,
    means: Vec<Probability>,
    pub(super) draws: Draws,
}

/// By target.
type Drawn = Vec<[Probability; LANES]>;

fn draw(draws: &Draws, registers: &mut [Lanes], rng: &mut impl rand::Rng, strays: &mut [u64]) -> Drawn {
    let mut drawn = vec![[Probability::WORKING; LANES]; draws.targets.len()];
    draws.draw(registers, rng, &mut drawn, strays);
    drawn
}

/// By variable, with `of_target` in place of the means that are drawn.
fn probabilities(
    draws: &Draws,
    means: &[Probability],
    of_target: impl Fn(usize) -> Probability,
) -> Vec<Probability> {
    let mut all = means.to_vec();
    draws.targets.iter().enumerate().for_each(|(index, target)| all[target.variable] = of_target(index));
    all
}

/// None if no method can keep the noise of a trial down.
pub(super) fn sampler(
    structure: &Structure,
    (draws, means): (&Draws, &[Probability]),
    error: f64,
    budget: &Budget,
) -> Result<Option<NestedSampler>> {
    let (mut registers, mut rng) = (draws.registers(), generator(0, PILOT_BLOCK, 1));
    let (mut strays, mut typical) = (vec![0; draws.targets.len()], Vec::new());
    while typical.len() < PILOT_DRAWS {
        let drawn = draw(draws, &mut registers, &mut rng, &mut strays);
        typical.extend((0..LANES).map(|lane| probabilities(draws, means, |it| drawn[it][lane])));
    }
    NestedSampler::new(structure, means, &typical, error, budget)
}

impl SampledTrials {
    pub(super) fn new(sampler: NestedSampler, draws: Draws, means: Vec<Probability>) -> Self {
        Self { sampler, means, draws }
    }

    pub(super) fn note(&self) -> String {
        let NestedSampler { method, trials, noise, spread, .. } = self.sampler;
        let unit = if method.is_replicated() { "replicates" } else { "states" };
        let what = format!("with no exact solution, each trial takes {} {unit} by {method}", 2 * trials);
        if self.draws.targets.is_empty() {
            return format!("{what}, and every limit is the mean");
        }
        let shares =
            if self.sampler.has_slopes() { "" } else { "; that method gives no shares of the variance" };
        format!(
            "{what}; its noise is {:.1}% beside a spread of {:.1}%, and the intervals allow for it{shares}",
            1e2 * noise,
            1e2 * spread
        )
    }

    /// Gives `take` each trial's result with its halves, and adds to the tally's counts by target.
    pub(super) fn run_block(
        &self,
        space: &mut Space,
        [seed, block]: [u64; 2],
        tally: &mut Tally,
        cancel: &Cancel,
        mut take: impl FnMut(&mut Tally, Probability, &[Probability]),
    ) -> Result<()> {
        let (draws, [mut outer, mut inner]) = (&self.draws, [0, 1].map(|it| generator(seed, block, it)));
        let mut registers = draws.registers();
        tally.strays.resize(draws.targets.len(), 0);
        tally.variances.resize(draws.targets.len(), 0.0);
        let [first, second] = [(); 2].map(|()| draw(draws, &mut registers, &mut outer, &mut tally.strays));
        for lane in 0..LANES {
            for drawn in [&first, &second] {
                let own = probabilities(draws, &self.means, |it| drawn[it][lane]);
                let halves = self.sampler.halves(space, &own, &mut inner, cancel)?;
                take(tally, halfway(halves[0], halves[1]), &halves);
            }
            if !block.is_multiple_of(ROUND as u64 / 2) || draws.targets.is_empty() {
                continue;
            }
            // As on the tape. The two factors have independent slopes, or their noise would count as variance.
            let middle = probabilities(draws, &self.means, |it| halfway(first[it][lane], second[it][lane]));
            let slopes = self.sampler.slopes(space, &middle, &mut inner, cancel)?;
            let part = |half: usize, index: usize| {
                slopes[half][draws.targets[index].variable] * change(first[index][lane], second[index][lane])
            };
            let mut of_groups = vec![0.0; draws.steps()];
            draws.targets.iter().enumerate().for_each(|(index, it)| of_groups[it.group] += part(0, index));
            for (index, (target, variance)) in draws.targets.iter().zip(&mut tally.variances).enumerate() {
                *variance += part(1, index) * of_groups[target.group];
            }
        }
        Ok(())
    }
}

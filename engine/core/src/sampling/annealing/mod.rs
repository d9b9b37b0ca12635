//! Sequential Monte Carlo on the failed states (Del Moral, Doucet and Jasra, 2006, doi:10.1111/j.1467-9868.2006.00553.x).
//!
//! Every component fails with the probability q^t. A population starts at a power t so small that the system is
//! often down, and t rises by stages to 1. At each stage the states are weighed by how much less likely they have
//! become, resampled, and redrawn one component at a time without ever repairing the system. The product of the
//! mean weights is unbiased for Q. A pilot fixes the stages.

mod likely_cuts;
mod population;

use std::sync::Arc;

use rand_pcg::Pcg64Dxsm;

use super::hazards::hazard;
use super::replicated::{self, MIN_PROBABILITY, Part, Piloted, Spend, too_rare};
use super::scored::{Event, PILOT_BLOCK, Prepared, generator};
use crate::base::{Budget, Error, Method, Result};
use crate::circuit::{Circuit, Parents};
use likely_cuts::LikelyCuts;
use population::{Population, Stage};

const METHOD: Method = Method::Annealing;
const PILOT_POPULATION: usize = 32;
const POPULATIONS: (usize, usize) = (64, 512);
/// The standard deviation of the logarithm of one stage's weights.
const STAGE_DEVIATION: f64 = 0.4;
/// The most by which a stage multiplies the power, however alike the pilot's states are.
const MAX_GROWTH: f64 = 1.15;
/// The first power lies between e^−this and 1, and is found to a part in 2^`HALVINGS` of that range.
const POWER_RANGE: f64 = 24.0;
const HALVINGS: usize = 11;
/// The most stages times components, and the most states times nodes. They limit the memory.
const MAX_CELLS: usize = 1 << 23;
/// Limits on −ln q that keep every stage's odds finite.
const RATES: (f64, f64) = (1e-200, 1e4);

struct System {
    circuit: Circuit,
    parents: Parents,
    /// By variable: −ln q.
    rates: Vec<f64>,
}

struct Annealing {
    system: System,
    stages: Vec<Stage>,
    population: usize,
    likely: LikelyCuts,
}

pub(crate) fn prepare(event: &Arc<Event>, work: Option<f64>, budget: &Budget) -> Result<Prepared> {
    replicated::prepare(METHOD, event, work, budget, |parts, spend| {
        parts.into_iter().map(|part| pilot(part, spend)).collect()
    })
}

/// The greatest power at which the system is down half the time.
fn first_power(system: &System, rng: &mut Pcg64Dxsm, spend: Spend) -> Result<f64> {
    let (mut exponent, mut step) = (-POWER_RANGE, POWER_RANGE);
    for _ in 0..HALVINGS {
        step /= 2.0;
        let stage = Stage::new(system, libm::exp(exponent + step), None, spend)?;
        let down = Population::draw(system, &stage, PILOT_POPULATION / 2, rng, spend)?.share_down(|_| true);
        exponent += if down >= 0.5 { step } else { 0.0 };
    }
    Ok(libm::exp(exponent))
}

pub(super) fn pilot(Event { circuit, probabilities, .. }: Event, spend: Spend) -> Result<Piloted> {
    let too_large = || {
        Error::Inapplicable(format!(
            "the model has too many components for the method {METHOD}; use --method envelope or sample"
        ))
    };
    let max_population = POPULATIONS.1.min(MAX_CELLS / circuit.len());
    if max_population < POPULATIONS.0 {
        return Err(too_large());
    }
    let rates = probabilities.iter().map(|it| hazard(it.complement()).clamp(RATES.0, RATES.1)).collect();
    let system = System { parents: Parents::new(&circuit), circuit, rates };
    let rng = &mut generator(0, PILOT_BLOCK, 1);
    let mut power = first_power(&system, rng, spend)?;
    let mut stages = vec![Stage::new(&system, power, None, spend)?];
    let mut population = Population::draw(&system, &stages[0], PILOT_POPULATION, rng, spend)?;
    while power < 1.0 {
        if stages.len() * system.rates.len() > MAX_CELLS {
            return Err(too_large());
        }
        population.renew(&system, &stages[stages.len() - 1], rng, spend)?;
        if population.share_down(|_| true) < MIN_PROBABILITY {
            return Err(too_rare(METHOD));
        }
        let step = STAGE_DEVIATION / population.deviation(&system, power);
        let next = (power + step).min(power * MAX_GROWTH).min(1.0);
        stages.push(Stage::new(&system, next, Some(power), spend)?);
        population.weigh(&stages[stages.len() - 1]);
        power = next;
    }
    let guess = population.share_down(|_| true);
    let likely = LikelyCuts::find(&system, guess, rng, spend)?;
    let (guess, population) =
        (guess.max(likely.greatest()), (2 * stages.len()).clamp(POPULATIONS.0, max_population));
    Ok((Box::new(Annealing { system, stages, population, likely }), guess))
}

impl Part for Annealing {
    fn replicate(&self, rng: &mut Pcg64Dxsm, spend: Spend) -> Result<f64> {
        let mut population = Population::draw(&self.system, &self.stages[0], self.population, rng, spend)?;
        for (stage, next) in self.stages.iter().zip(&self.stages[1..]) {
            population.renew(&self.system, stage, rng, spend)?;
            population.weigh(next);
        }
        let others = population.share_down(|failed| !self.likely.is_held_by(failed));
        Ok(others + self.likely.estimate(self.population, rng, spend)?)
    }

    fn population(&self) -> usize {
        self.population
    }
}

//! Dagger Monte Carlo. The trials of a tile are dependent, so the variance is taken across tiles.
//!
//! The interval is Korn and Graubard's: Clopper-Pearson on the number of independent trials that would give
//! the same variance.

use super::direct::Direct;
use super::proportion::{self, Proportion};
use crate::base::stats::{Confidence, anytime, clopper_pearson};
use crate::base::{Cancel, Estimate, EstimateKind, Interval, Method, Result};
use crate::executor::Offload;
use crate::executor::cpu::{self, Counts, Sampler, Workspace};
use crate::run::{Estimator, Spent, Start};

/// A variance from fewer tiles gives no interval.
const MIN_TILES: u64 = 16;
/// Stopping on a variance from fewer tiles would favour the runs in which it came out low.
const MIN_TILES_TO_STOP: u64 = 64;

struct Dagger {
    sampler: Sampler<cpu::Dagger>,
    coherent: Vec<bool>,
    direct_work: f64,
}

pub(crate) fn start(start: Start<'_>) -> Result<()> {
    let sampler = Sampler::new(&start.circuit, start.probabilities, start.pool.path(), &start.cancel)?;
    let (coherent, direct_work) = (start.circuit.coherent_outputs(), Direct::new(&start)?.work());
    start.run(Dagger { sampler, coherent, direct_work })
}

/// The tiles' squared deviations from their mean count, summed in integers so that nothing cancels.
fn deviations(counts: &Counts) -> f64 {
    let (square, tiles) = (u128::from(counts.failures).pow(2), u128::from(counts.tiles));
    (counts.squares - square / tiles) as f64 - (square % tiles) as f64 / tiles as f64
}

impl Estimator for Dagger {
    type Tally = Counts;
    type Workspace = Workspace;

    fn trials_per_block(&self) -> u64 {
        self.sampler.trials_per_block()
    }

    fn min_trials(&self) -> (u64, u64) {
        (MIN_TILES * self.sampler.trials_per_tile(), MIN_TILES_TO_STOP * self.sampler.trials_per_tile())
    }

    fn workspace(&self) -> Workspace {
        self.sampler.workspace()
    }

    fn run_block(
        &self,
        space: &mut Workspace,
        seed: u64,
        block: u64,
        counts: &mut [Counts],
        cancel: &Cancel,
    ) -> Result<()> {
        self.sampler.run_block(space, seed, block, counts, cancel)
    }

    fn offload(&self) -> Option<&dyn Offload<Counts>> {
        Some(&self.sampler)
    }

    fn merge(total: &mut Counts, next: &Counts) {
        proportion::merge(total, next);
    }

    fn min_relative_error(&self, _: usize, counts: &Counts, confidence: Confidence) -> f64 {
        let seen = Proportion::new(counts, self.sampler.trials_per_tile());
        confidence.z * deviations(counts).min(seen.events / 2.0).sqrt() / seen.events
    }

    fn spent(&self, _: usize, counts: &Counts) -> Option<Spent<'_>> {
        let trials = counts.tiles * self.sampler.trials_per_tile();
        Some(Spent { trials, work: self.sampler.work, direct_work: self.direct_work, note: "" })
    }

    fn estimate(&self, output: usize, counts: &Counts, confidence: Confidence) -> Estimate {
        let seen = Proportion::new(counts, self.sampler.trials_per_tile());
        let (tiles, share) = (counts.tiles as f64, seen.events / seen.trials);
        if counts.tiles < MIN_TILES {
            let estimate = seen.estimate(
                Method::Dagger,
                seen.binomial_variance(share),
                Interval::UNKNOWN,
                Interval::UNKNOWN,
            );
            return Estimate { kind: EstimateKind::Unreliable, ..estimate };
        }
        let variance = |deviations: f64| deviations * tiles / (tiles - 1.0) / (seen.trials * seen.trials);

        // Tiles may all agree only because what would tell them apart is rare: allow for z² such events.
        let widening = (confidence.student(tiles - 1.0) / confidence.z).powi(2);
        let cautious = variance(deviations(counts) + confidence.z * confidence.z) * widening;
        // Direct sampling is proved to be no better on a coherent system. On any other, all that is known is
        // that each tile is worth at least one trial.
        let least = if self.coherent[output] { seen.trials } else { tiles };
        let effective = (share * (1.0 - share) / cautious).max(least);
        let interval = clopper_pearson(seen.events * (effective / seen.trials), effective, confidence);
        // On a coherent system the trials are negatively associated. On any other only the tiles are independent.
        let anytime = if self.coherent[output] {
            anytime::of_events(seen.events, seen.trials, confidence)
        } else {
            let reach = anytime::reach(deviations(counts) * (tiles / seen.trials).powi(2), tiles, confidence);
            Interval { low: (share - reach).max(0.0), high: (share + reach).min(1.0) }
        };
        seen.estimate(Method::Dagger, variance(deviations(counts).max(1.0 - 1.0 / tiles)), interval, anytime)
    }
}

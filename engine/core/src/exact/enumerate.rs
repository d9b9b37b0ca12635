//! Briš's analytical method: add up the probability of every state. Until the last, the sums are bounds.

use twofloat::TwoFloat;

use crate::base::stats::Confidence;
use crate::base::{Cancel, Estimate, Interval, MIN_EXACT, Method, Probability, Result};
use crate::executor::cpu::{Enumerator, Masses, Tile};
use crate::executor::{Kernel, Offload};
use crate::run::{Estimator, Start};

/// Bounds are widened by this share, since one that is tight could be rounded past the truth.
const ROUNDING: f64 = 1e-12;

struct Enumerate {
    states: Enumerator,
    /// Whether some state is too improbable for a double, so that a sum of 0 proves nothing.
    may_underflow: bool,
}

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
struct Sums {
    blocks: u64,
    failed: TwoFloat,
    working: TwoFloat,
}

pub(crate) fn start(start: Start<'_>) -> Result<()> {
    let states = Enumerator::new(&start.circuit, start.probabilities, start.pool.path(), &start.cancel)?;
    let may_underflow = start.probabilities.iter().map(|it| it.smaller()).product::<f64>() < MIN_EXACT;
    start.run(Enumerate { states, may_underflow })
}

impl Offload<Sums> for Enumerate {
    fn block_work(&self) -> f64 {
        self.states.block_work()
    }

    fn kernel(&self) -> Result<Kernel> {
        self.states.kernel()
    }

    fn tally(&self, sums: [u64; 2]) -> Sums {
        let [failed, working] = sums.map(|bits| f64::from_bits(bits).into());
        Sums { blocks: 1, failed, working }
    }
}

impl Estimator for Enumerate {
    type Tally = Sums;
    type Workspace = Tile;

    fn trials_per_block(&self) -> u64 {
        self.states.states_per_block()
    }

    fn blocks_in_all(&self) -> Option<u64> {
        Some(self.states.blocks())
    }

    fn workspace(&self) -> Tile {
        self.states.tile()
    }

    fn run_block(
        &self,
        tile: &mut Tile,
        _: u64,
        block: u64,
        sums: &mut [Sums],
        cancel: &Cancel,
    ) -> Result<()> {
        for (sums, Masses { failed, working }) in
            sums.iter_mut().zip(self.states.run_block(tile, block, cancel)?)
        {
            *sums = Sums { blocks: 1, failed: failed.into(), working: working.into() };
        }
        Ok(())
    }

    fn offload(&self) -> Option<&dyn Offload<Sums>> {
        Some(self)
    }

    fn merge(total: &mut Sums, next: &Sums) {
        total.blocks += next.blocks;
        total.failed += next.failed;
        total.working += next.working;
    }

    /// No precision stops it.
    fn min_relative_error(&self, _: usize, _: &Sums, _: Confidence) -> f64 {
        f64::INFINITY
    }

    fn estimate(&self, _: usize, sums: &Sums, _: Confidence) -> Estimate {
        let [failed, working] = [sums.failed, sums.working].map(|sum| sum.hi().min(1.0));
        if sums.blocks == self.states.blocks() {
            let sums = Probability { failed, working };
            return match self.may_underflow {
                true => Estimate::uncertain(Method::Enumerate, sums),
                false => Estimate { method: Method::Enumerate, ..Estimate::exact(sums) },
            };
        }
        let rest = self.states.mass_from(sums.blocks);
        let [failed, working] = [failed, working].map(|low| Interval {
            low: low * (1.0 - ROUNDING),
            high: ((low + rest) * (1.0 + ROUNDING)).min(1.0),
        });
        Estimate::bounded(Method::Enumerate, failed, working)
    }
}

//! Runs a method for each output. A block gives each a share of the work that follows its need.

use super::{Prepared, Scorer, generator};
use crate::base::stats::{Confidence, Scores};
use crate::base::{Cancel, Estimate, Method, Result};
use crate::executor::cpu::{Counts, Workspace};
use crate::executor::{Kernel, Offload};
use crate::run::{Estimator, Spent};
use crate::sampling::direct::Direct;

/// A block repays its seeding and its entry in the merge from this much work on.
const BLOCK_WORK: f64 = 100_000.0;

/// What one output is given.
#[derive(Clone)]
pub(crate) struct Share {
    /// None for direct sampling, whose trials all such outputs have in common.
    pub(crate) prepared: Option<Prepared>,
    /// The trials of one call of the scorer, and their work.
    pub(crate) batch: (u64, f64),
    /// The work that its precision is expected to take.
    pub(crate) need: f64,
    pub(crate) note: String,
}

impl Share {
    pub(crate) fn method(&self) -> Method {
        self.prepared.as_ref().map_or(Method::Direct, |it| it.method)
    }

    pub(crate) fn trial_work(&self) -> f64 {
        self.batch.1 / self.batch.0.max(1) as f64
    }
}

pub(crate) struct Portfolio {
    direct: Direct,
    direct_batches: u64,
    /// By output, with its batches in a block. None where the result is known.
    shares: Vec<Option<(Share, u64)>>,
    trials_per_block: u64,
}

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Tally {
    counts: Counts,
    scores: Scores,
    work: f64,
}

impl Portfolio {
    pub(crate) fn new(direct: Direct, shares: Vec<Option<Share>>) -> Self {
        let (scored, plain): (Vec<&Share>, Vec<&Share>) =
            shares.iter().flatten().partition(|it| it.prepared.is_some());
        let neediest = plain.into_iter().max_by(|a, b| a.need.total_cmp(&b.need));
        let parts = || scored.iter().copied().chain(neediest);
        let need: f64 = parts().map(|it| it.need).sum();
        let work = BLOCK_WORK.max(1.5 * parts().map(|it| it.batch.1).sum::<f64>());
        let batches = |it: &Share| ((it.need / need * work / it.batch.1) as u64).max(1);
        Self {
            direct,
            direct_batches: neediest.map_or(0, batches),
            trials_per_block: parts().map(|it| batches(it) * it.batch.0).min().unwrap_or(1),
            shares: shares
                .into_iter()
                .map(|share| share.map(|it| (batches(&it), it)).map(|(n, it)| (it, n)))
                .collect(),
        }
    }

    fn prepared(&self, output: usize) -> Option<&Prepared> {
        self.shares[output].as_ref()?.0.prepared.as_ref()
    }
}

/// Where every output is sampled directly.
impl Offload<Tally> for Portfolio {
    fn block_work(&self) -> f64 {
        self.direct.0.block_work() * self.direct_batches as f64
    }

    fn kernel(&self) -> Result<Kernel> {
        self.direct.0.kernel().map(|it| Kernel { tiles: it.tiles * self.direct_batches, ..it })
    }

    fn tally(&self, sums: [u64; 2]) -> Tally {
        let counts = self.direct.0.tally(sums);
        Tally { counts: Counts { tiles: counts.tiles * self.direct_batches, ..counts }, ..Tally::default() }
    }
}

impl Estimator for Portfolio {
    type Tally = Tally;
    type Workspace = (Option<Workspace>, Vec<Option<Box<dyn Scorer>>>);

    fn trials_per_block(&self) -> u64 {
        self.trials_per_block
    }

    fn workspace(&self) -> Self::Workspace {
        let scorers = (0..self.shares.len()).map(|output| Some(self.prepared(output)?.scorer.fork()));
        ((self.direct_batches > 0).then(|| self.direct.workspace()), scorers.collect())
    }

    fn run_block(
        &self,
        (direct, scorers): &mut Self::Workspace,
        seed: u64,
        block: u64,
        tallies: &mut [Tally],
        cancel: &Cancel,
    ) -> Result<()> {
        if let Some(workspace) = direct {
            let mut counts = vec![Counts::default(); tallies.len()];
            for batch in block * self.direct_batches..(block + 1) * self.direct_batches {
                self.direct.run_block(workspace, seed, batch, &mut counts, cancel)?;
            }
            tallies.iter_mut().zip(counts).for_each(|(tally, counts)| tally.counts = counts);
        }
        for (output, (scorer, tally)) in scorers.iter_mut().zip(tallies).enumerate() {
            if let (Some(scorer), Some((_, batches))) = (scorer, &self.shares[output]) {
                let mut rng = generator(seed, block, output as u64);
                for _ in 0..*batches {
                    tally.work += scorer.score(&mut rng, &mut tally.scores, cancel)?;
                }
            }
        }
        Ok(())
    }

    fn offload(&self) -> Option<&dyn Offload<Tally>> {
        (0..self.shares.len()).all(|output| self.prepared(output).is_none()).then_some(self)
    }

    fn merge(total: &mut Tally, next: &Tally) {
        Direct::merge(&mut total.counts, &next.counts);
        total.scores.merge(&next.scores);
        total.work += next.work;
    }

    fn min_relative_error(&self, output: usize, tally: &Tally, confidence: Confidence) -> f64 {
        match self.prepared(output) {
            Some(prepared) => prepared.min_relative_error(&tally.scores, confidence),
            None => self.direct.min_relative_error(output, &tally.counts, confidence),
        }
    }

    fn estimate(&self, output: usize, tally: &Tally, confidence: Confidence) -> Estimate {
        match self.prepared(output) {
            Some(prepared) => Estimate {
                guaranteed: prepared.scorer.bounds(),
                ..prepared.scale.estimate(prepared.method, &tally.scores, confidence)
            },
            None => self.direct.estimate(output, &tally.counts, confidence),
        }
    }

    fn spent(&self, output: usize, tally: &Tally) -> Option<Spent<'_>> {
        let (direct, note) =
            (self.direct.spent(output, &tally.counts)?, &self.shares[output].as_ref()?.0.note);
        Some(match self.prepared(output) {
            Some(prepared) => {
                let trials = tally.scores.trials * prepared.scorer.trials_per_score();
                Spent { trials, work: tally.work / trials as f64, note, ..direct }
            }
            None => Spent { note, ..direct },
        })
    }
}

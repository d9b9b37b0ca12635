//! Several simulations as the blocks of one run.

use super::{Choice, Tally};
use crate::base::{Cancel, Result};
use crate::sampling::scored::generator;

/// Of one block. It is large beside the hash of a stream and the merge of a tally.
const BLOCK_WORK: f64 = 3e6;
const WORK_PER_PART: f64 = 5e4;
/// A request for few trials gets few more than it asks for.
const MAX_HISTORIES: f64 = 8192.0;
/// No run stops for its precision with fewer in any simulation.
const MIN_HISTORIES: u64 = 32;

/// By simulation, its histories in each block. One that has less than 1 runs in only some blocks.
#[derive(Default)]
pub(crate) struct Batch(Vec<f64>);

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Batches {
    pub(crate) parts: Vec<Tally>,
    blocks: u64,
}

impl Batch {
    /// Each comes with its share of the work.
    pub(crate) fn new<'a>(choices: impl Iterator<Item = (&'a Choice, f64)>) -> Self {
        let rates: Vec<f64> = choices.map(|(choice, share)| share / choice.work).collect();
        let work = BLOCK_WORK.max(WORK_PER_PART * rates.len() as f64);
        Self::with_count(rates.iter().fold(0.0, |a, &b| b.max(a)), work, &rates)
    }

    /// The same, where the first one's histories are the trials.
    pub(crate) fn led_by_first<'a>(choices: impl Iterator<Item = (&'a Choice, f64)>) -> Self {
        let rates: Vec<f64> = choices.map(|(choice, share)| share / choice.work).collect();
        Self::with_count(rates[0], BLOCK_WORK, &rates)
    }

    /// The simulation of this rate gets a whole number, which is kept last.
    fn with_count(rate: f64, work: f64, rates: &[f64]) -> Self {
        let count = (rate * work).clamp(1.0, MAX_HISTORIES).log2().floor().exp2();
        Self(rates.iter().map(|it| it / rate * count).chain([count]).collect())
    }

    /// The trials of a block.
    pub(crate) fn histories(&self) -> u64 {
        self.0.last().map_or(1, |&it| it as u64)
    }

    pub(crate) fn run<'a>(
        &self,
        choices: impl Iterator<Item = &'a Choice>,
        seed: u64,
        block: u64,
        cancel: &Cancel,
    ) -> Result<Batches> {
        let run = |(stream, (choice, each)): (u64, (&Choice, &f64))| {
            // Far into a run the product has no fraction left, so the pattern repeats.
            let place = (block % (1 << 24)) as f64;
            match ((place + 1.0) * each).ceil() - (place * each).ceil() {
                0.0 => Ok(Tally::default()),
                count => {
                    choice.simulation.run(count as u64, generator(seed, block, stream), u64::MAX, cancel)
                }
            }
        };
        Ok(Batches { parts: (0..).zip(choices.zip(&self.0)).map(run).collect::<Result<_>>()?, blocks: 1 })
    }
}

impl Batches {
    pub(crate) fn merge(&mut self, next: &Self) {
        self.parts.resize_with(self.parts.len().max(next.parts.len()), Tally::default);
        self.parts.iter_mut().zip(&next.parts).for_each(|(own, next)| own.merge(next));
        self.blocks += next.blocks;
    }

    /// Whether to look at the precision, which may take as long as a block. That happens every 3% or so.
    pub(crate) fn is_due(&self) -> bool {
        self.blocks.is_multiple_of((self.blocks / 32).next_power_of_two())
            && self.parts.iter().all(|it| it.histories >= MIN_HISTORIES || self.blocks >= 1024)
    }
}

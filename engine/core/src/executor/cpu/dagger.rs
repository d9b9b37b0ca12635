//! Rows for Kumamoto's dagger sampling.
//!
//! One uniform number u settles a group of ⌊1/p⌋ trials: trial ⌊u/p⌋ has its bit set, if the group has such a
//! trial. Each bit is then set with probability p, and at most one in a group. The tile's end cuts the last
//! group short, which keeps both properties and makes tiles independent.

use fearless_simd::Simd;

use super::rows::Rows;
use super::sampler::Source;
use super::stream::{Chance, Stream};
use crate::executor::Task;

pub(crate) enum Dagger {
    /// 1/p is the tile's length or more, so the tile is one group, with a set bit by this chance.
    Whole(Chance),
    Groups {
        length: usize,
        count: usize,
        /// 2^48 / p.
        scale: u64,
    },
}

impl Source for Dagger {
    // A union of dagger rows is no dagger row.
    const POOLS: bool = false;
    const TASK: Task = Task::Dagger;

    fn new(probability: f64, trials: usize) -> Self {
        if probability * (trials as f64) < 1.0 {
            return Self::Whole(Chance::new(probability * trials as f64));
        }
        let scale = (2f64.powi(48) / probability) as u64;
        let length = (scale >> 48) as usize;
        Self::Groups { length, count: trials.div_ceil(length), scale }
    }

    fn work(&self) -> f64 {
        match self {
            Self::Whole(_) => 1.0,
            Self::Groups { count, .. } => 3.0 * *count as f64,
        }
    }

    #[inline(always)]
    fn prepare(&self, _: &mut Stream) -> u32 {
        0
    }

    #[inline(always)]
    fn draw<S: Simd>(&self, simd: S, _: u32, rows: &mut Rows, row: usize, keep: bool, stream: &mut Stream) {
        if !keep {
            rows.fill(simd, row, false);
        }
        let row: &mut [u8] = bytemuck::cast_slice_mut(rows.row_mut(row));
        let (trials, Some(last)) = (row.len() * 8, row.len().checked_sub(1)) else { return };
        let mut set = |trial: usize, value: bool| row[(trial / 8) & last] |= u8::from(value) << (trial % 8);
        match *self {
            Self::Whole(chance) => {
                if chance.occurs(|| stream.word()) {
                    set(stream.word() as usize, true);
                }
            }
            Self::Groups { length, mut count, scale } => {
                let mut start = 0;
                while count > 0 {
                    let words = stream.words(count);
                    count -= words.len();
                    for &word in words {
                        let trial = start + ((u128::from(word) * u128::from(scale)) >> 112) as usize;
                        start += length;
                        set(trial, trial < start.min(trials));
                    }
                }
            }
        }
    }
}

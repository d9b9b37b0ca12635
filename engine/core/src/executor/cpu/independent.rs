//! Rows whose bits are independent, for direct Monte Carlo.
//!
//! Setting Poisson(−T·ln(1−p)) bits of a T-bit row, chosen with replacement, sets each with probability p,
//! independently. That costs one step per failure instead of one per trial. A larger p starts from a row of
//! density m/2^k, made of k random rows by `and` and `or`, and scatters only what is missing.

use fearless_simd::prelude::*;

use super::generator::LANES;
use super::poisson::Poisson;
use super::rows::{MAX_WORDS, MIN_WORDS, Rows};
use super::sampler::Source;
use super::stream::Stream;
use crate::executor::Task;

const MAX_DIGITS: usize = 8;
/// A random row takes as long as scattering this share of a row's bits. The figure is the same on every
/// vector path, since the choice that it guides decides which bits are drawn.
const ROW_COST: f64 = 1.0 / 80.0;

pub(crate) struct Independent {
    /// The dense part sets a bit with probability `numerator` / 2^`digits`. The numerator is odd or zero.
    numerator: u32,
    digits: u32,
    scattered: Poisson,
    work: f64,
}

impl Source for Independent {
    const POOLS: bool = true;
    const TASK: Task = Task::Direct;

    fn new(probability: f64, trials: usize) -> Self {
        let split = |digits: u32| {
            let scale = f64::from(1u32 << digits);
            let numerator = (probability * scale) as u32;
            let dense = f64::from(numerator) / scale;
            let hazard = -libm::log1p(-(probability - dense) / (1.0 - dense));
            (f64::from(digits) * ROW_COST + hazard, numerator, digits, hazard)
        };
        let candidates =
            (1..=MAX_DIGITS as u32).take_while(|&digits| f64::from(digits) * ROW_COST < 2.0 * probability);
        let (cost, numerator, digits, hazard) =
            candidates.map(split).fold(split(0), |best, other| if other.0 < best.0 { other } else { best });
        Self {
            numerator,
            digits,
            scattered: Poisson::new(hazard * trials as f64),
            work: cost * trials as f64,
        }
    }

    fn work(&self) -> f64 {
        self.work
    }

    #[inline(always)]
    fn prepare(&self, stream: &mut Stream) -> u32 {
        self.scattered.draw(stream)
    }

    #[inline(always)]
    fn draw<S: Simd>(
        &self,
        simd: S,
        count: u32,
        rows: &mut Rows,
        row: usize,
        keep: bool,
        stream: &mut Stream,
    ) {
        if self.digits > 0 {
            self.dense(simd, rows.row_mut(row), keep, stream);
        } else if !keep {
            rows.fill(simd, row, false);
        }
        match rows.padded(row) {
            _ if count == 0 => {}
            // The widest rows get a loop with no mask.
            (row, MAX_WORDS) => scatter(row, u8::MAX, count as usize, stream),
            (row, words) => scatter(row, (words - 1) as u8, count as usize, stream),
        }
    }
}

impl Independent {
    /// From the last binary digit to the first: `or` with a random row takes a density d to (1 + d)/2, and
    /// `and` takes it to d/2.
    #[inline(always)]
    fn dense<S: Simd>(&self, simd: S, row: &mut [u64], keep: bool, stream: &mut Stream) {
        let mask = |set: bool| u64::from(set).wrapping_neg();
        for strip in row.chunks_exact_mut(MIN_WORDS) {
            let random = stream.fresh(self.digits as usize * MIN_WORDS / LANES);
            for (index, words) in strip.chunks_exact_mut(8 * S::u64s::LEN).enumerate() {
                let mut bits = [S::u64s::splat(simd, 0); 8];
                for (digit, random) in random.chunks_exact(MIN_WORDS).enumerate() {
                    let is_one = S::u64s::splat(simd, mask(self.numerator >> digit & 1 == 1));
                    let random = &random[index * 8 * S::u64s::LEN..][..8 * S::u64s::LEN];
                    for (bits, random) in bits.iter_mut().zip(random.chunks_exact(S::u64s::LEN)) {
                        let random = S::u64s::from_slice(simd, random);
                        *bits = (*bits & random) | (is_one & (*bits | random));
                    }
                }
                for (bits, words) in bits.into_iter().zip(words.chunks_exact_mut(S::u64s::LEN)) {
                    (bits | (S::u64s::from_slice(simd, words) & mask(keep))).store_slice(words);
                }
            }
        }
    }
}

/// Eight positions come from two words: a byte of the first picks the row's word, and a byte of the second the
/// bit. That is four instructions for each, and leaves the stores as the limit.
#[inline(always)]
fn scatter(row: &mut [u64; MAX_WORDS], last: u8, count: usize, stream: &mut Stream) {
    let mut whole = count / 8;
    while whole > 0 {
        let pairs = stream.pairs(whole);
        whole -= pairs.len();
        for pair in pairs {
            set_bits(row, last, pair, 8);
        }
    }
    set_bits(row, last, &stream.pairs(1)[0], count % 8);
}

#[inline(always)]
fn set_bits(row: &mut [u64; MAX_WORDS], last: u8, [words, bits]: &[u64; 2], count: usize) {
    let words: &[u8; 8] = bytemuck::cast_ref(words);
    for lane in 0..8 {
        row[usize::from(words[lane] & last)] |= u64::from(lane < count) << (bits >> (8 * lane) & 63);
    }
}

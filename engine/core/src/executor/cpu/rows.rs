//! A tile of trials: one row of bits per live gate, one bit per trial. Gates are vector loops over rows.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use crate::circuit::Literal;

/// Vectors that a gate keeps in registers while it reads its arguments.
const STRIP: usize = 8;
/// The narrowest row, in words: one strip of the widest vectors.
pub(super) const MIN_WORDS: usize = 64;
/// Wider rows spread the cost of starting each step, until the live rows outgrow the cache.
pub(super) const MAX_WORDS: usize = 256;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u64; 8]);

/// Literals here name rows. Row 0 stays false.
pub(crate) struct Rows {
    lines: Vec<CacheLine>,
    words: usize,
}

type Strip<S> = [<S as Simd>::u64s; STRIP];

impl Rows {
    pub(super) fn new(rows: usize, words: usize) -> Self {
        Self { lines: vec![CacheLine::zeroed(); (rows * words + MAX_WORDS) / 8], words }
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> &[u64] {
        &bytemuck::cast_slice(&self.lines)[row * self.words..][..self.words]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[row * self.words..][..self.words]
    }

    /// A row and what follows it, with the row's own length. A byte indexes this with no bounds check.
    #[inline(always)]
    pub(super) fn padded(&mut self, row: usize) -> (&mut [u64; MAX_WORDS], usize) {
        let words: &mut [u64] = bytemuck::cast_slice_mut(&mut self.lines);
        (words[row * self.words..].first_chunk_mut().expect("the last row is padded"), self.words)
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, literal: Literal, offset: usize) -> Strip<S> {
        let words: &[u64] = bytemuck::cast_slice(&self.lines);
        let words = &words[literal.node() * self.words + offset..][..STRIP * S::u64s::LEN];
        let mut strip = [S::u64s::splat(simd, flip(literal)); STRIP];
        for (vector, words) in strip.iter_mut().zip(words.chunks_exact(S::u64s::LEN)) {
            *vector ^= S::u64s::from_slice(simd, words);
        }
        strip
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, row: usize, offset: usize, strip: Strip<S>) {
        let words: &mut [u64] = bytemuck::cast_slice_mut(&mut self.lines);
        let words = &mut words[row * self.words + offset..][..STRIP * S::u64s::LEN];
        for (vector, words) in strip.iter().zip(words.chunks_exact_mut(S::u64s::LEN)) {
            vector.store_slice(words);
        }
    }

    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, row: usize, value: bool) {
        // The barrier keeps the loop from becoming a call of `memset`, which is slower at this size.
        let strip = [S::u64s::splat(simd, std::hint::black_box(flip(Literal::FALSE ^ value))); STRIP];
        for offset in (0..self.words).step_by(STRIP * S::u64s::LEN) {
            self.store::<S>(row, offset, strip);
        }
    }

    /// `row` becomes the `or` of `arguments`, or their parity. It may be one of them.
    #[inline(always)]
    pub(super) fn combine<S: Simd, const PARITY: bool>(
        &mut self,
        simd: S,
        row: usize,
        arguments: &[Literal],
    ) {
        for offset in (0..self.words).step_by(STRIP * S::u64s::LEN) {
            let mut result = self.load(simd, arguments[0], offset);
            for &argument in &arguments[1..] {
                for (result, vector) in result.iter_mut().zip(self.load(simd, argument, offset)) {
                    *result = if PARITY { *result ^ vector } else { *result | vector };
                }
            }
            self.store::<S>(row, offset, result);
        }
    }

    /// Adds `argument` to the binary number in the rows `digits`, and sets `overflow` where it wraps.
    #[inline(always)]
    pub(super) fn increment<S: Simd>(
        &mut self,
        simd: S,
        digits: &[Literal],
        overflow: usize,
        argument: Literal,
    ) {
        for offset in (0..self.words).step_by(STRIP * S::u64s::LEN) {
            let mut carry = self.load(simd, argument, offset);
            for &digit in digits {
                let mut sum = self.load(simd, digit, offset);
                for (sum, carry) in sum.iter_mut().zip(&mut carry) {
                    (*sum, *carry) = (*sum ^ *carry, *sum & *carry);
                }
                self.store::<S>(digit.node(), offset, sum);
            }
            for (carry, earlier) in carry.iter_mut().zip(self.load(simd, Literal::of(overflow), offset)) {
                *carry |= earlier;
            }
            self.store::<S>(overflow, offset, carry);
        }
    }

    /// The trials in which `literal` is true.
    #[inline(always)]
    pub(super) fn count(&self, literal: Literal) -> u64 {
        let mut count = 0;
        for word in self.row(literal.node()) {
            count += u64::from((word ^ flip(literal)).count_ones());
        }
        count
    }
}

/// What to xor with a word of the literal's row.
#[inline(always)]
pub(super) fn flip(literal: Literal) -> u64 {
    u64::from(literal.is_negated()).wrapping_neg()
}

//! A block's random numbers, drawn in bulk and handed out as words.

use fearless_simd::Level;

use super::generator::{Generator, LANES, Round};

const ROUNDS: usize = 32;
const BUFFER_WORDS: usize = ROUNDS * LANES;

#[repr(align(64))]
struct Buffer([Round; ROUNDS]);

pub(crate) struct Stream {
    generator: Generator,
    buffer: Buffer,
    spare: Buffer,
    used: usize,
}

impl Stream {
    pub(super) fn new(level: Level, seed: u64, block: u64) -> Self {
        Self {
            generator: Generator::new(level, seed, block),
            buffer: Buffer([[0; LANES]; ROUNDS]),
            spare: Buffer([[0; LANES]; ROUNDS]),
            used: BUFFER_WORDS,
        }
    }

    /// Starts on another block.
    pub(super) fn restart(&mut self, level: Level, seed: u64, block: u64) {
        (self.generator, self.used) = (Generator::new(level, seed, block), BUFFER_WORDS);
    }

    /// Up to 32 whole rounds, aligned for vector loads.
    #[inline(always)]
    pub(super) fn fresh(&mut self, rounds: usize) -> &[u64] {
        self.generator.fill(&mut self.spare.0[..rounds]);
        self.spare.0[..rounds].as_flattened()
    }

    /// At least one word and at most `wanted`: as many as the buffer has left.
    #[inline(always)]
    pub(super) fn words(&mut self, wanted: usize) -> &[u64] {
        if self.used >= BUFFER_WORDS {
            self.generator.fill(&mut self.buffer.0);
            self.used = 0;
        }
        let start = self.used;
        self.used = BUFFER_WORDS.min(start + wanted);
        &self.buffer.0.as_flattened()[start..self.used]
    }

    #[inline(always)]
    pub(super) fn word(&mut self) -> u64 {
        self.words(1)[0]
    }

    /// Like [`words`](Self::words), two at a time.
    #[inline(always)]
    pub(super) fn pairs(&mut self, wanted: usize) -> &[[u64; 2]] {
        self.used += self.used % 2;
        self.words(2 * wanted).as_chunks().0
    }
}

/// An event of any probability below 1, drawn exactly: a tie on 64 bits is settled by further bits, so a
/// probability below 2^−64 is neither rounded up nor lost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chance {
    threshold: u64,
    rest: f64,
}

impl Chance {
    pub(super) fn new(probability: f64) -> Self {
        let scaled = probability * 2f64.powi(64);
        Self { threshold: scaled as u64, rest: scaled.fract() }
    }

    #[inline(always)]
    pub(super) fn occurs(mut self, mut draw: impl FnMut() -> u64) -> bool {
        loop {
            let word = draw();
            if word != self.threshold || self.rest == 0.0 {
                return word < self.threshold;
            }
            self = Self::new(self.rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chance_is_compared_on_all_its_bits() {
        let occurs = |probability: f64, words: &[u64]| {
            let mut words = words.iter();
            Chance::new(probability).occurs(|| *words.next().unwrap())
        };
        // 1e-18 × 2^64 = 18.4467440737…
        let fraction = |value: f64| (value * 2f64.powi(64)) as u64;
        assert!(occurs(1e-18, &[17]) && !occurs(1e-18, &[19]));
        assert!(
            occurs(1e-18, &[18, fraction(0.446_744_073)]) && !occurs(1e-18, &[18, fraction(0.446_744_074)])
        );
        assert!(occurs(1e-30, &[0, 1]) && !occurs(1e-30, &[1]));
        assert!(!occurs(0.0, &[0]));
    }
}

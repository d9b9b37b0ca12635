//! Poisson counts at a fixed cost, for any rate.
//!
//! A rate is split into a multiple of 32, a multiple of 1/8 and a remainder. The first two are read from
//! alias tables that all models share, and a sum of independent Poisson counts is a Poisson count.

use std::sync::OnceLock;

use super::stream::{Chance, Stream};

const COARSE: f64 = 32.0;
const FINE: f64 = 0.125;
const TABLES: usize = 256;

static COARSE_TABLES: [OnceLock<AliasTable>; TABLES] = [const { OnceLock::new() }; TABLES];
static FINE_TABLES: [OnceLock<AliasTable>; TABLES] = [const { OnceLock::new() }; TABLES];

pub(super) struct Poisson {
    tables: [&'static AliasTable; 2],
    remainder: f64,
    /// That the remainder's count is not zero.
    extra: Chance,
}

impl Poisson {
    /// `rate` is below 8,192.
    pub(super) fn new(rate: f64) -> Self {
        let steps = (rate / FINE) as usize;
        let (coarse, fine) = (steps / TABLES, steps % TABLES);
        let tables = [
            COARSE_TABLES[coarse].get_or_init(|| AliasTable::new(coarse as f64 * COARSE)),
            FINE_TABLES[fine].get_or_init(|| AliasTable::new(fine as f64 * FINE)),
        ];
        let remainder = rate - steps as f64 * FINE;
        Self { tables, remainder, extra: Chance::new(-libm::expm1(-remainder)) }
    }

    #[inline(always)]
    pub(super) fn draw(&self, stream: &mut Stream) -> u32 {
        let count = self.tables[0].draw(stream.word()) + self.tables[1].draw(stream.word());
        if self.extra.occurs(|| stream.word()) { count + self.at_least_one(stream.word()) } else { count }
    }

    /// The remainder's count, given that it is not zero, by inversion.
    #[cold]
    fn at_least_one(&self, word: u64) -> u32 {
        let mut left = (word >> 11) as f64 / 2f64.powi(53) * libm::expm1(self.remainder);
        let (mut count, mut term) = (1, self.remainder);
        while left >= term && term > 0.0 {
            left -= term;
            count += 1;
            term *= self.remainder / f64::from(count);
        }
        count
    }
}

/// Walker's table. An entry holds a 48-bit threshold above its 16-bit alias.
struct AliasTable {
    entries: Box<[u64]>,
    /// The count of the first entry.
    least: u32,
}

const ALIAS_BITS: u64 = 0xffff;

impl AliasTable {
    fn new(rate: f64) -> Self {
        // Counts further out than this have a probability below 1e-19.
        let reach = 9.5 * rate.sqrt() + 16.0;
        let (least, mode) = ((rate - reach).max(0.0) as usize, rate as usize);
        let mut weights = vec![0.0; (rate + reach) as usize - least];
        weights[mode - least] = 1.0;
        for index in mode - least + 1..weights.len() {
            weights[index] = weights[index - 1] * rate / (least + index) as f64;
        }
        for index in (0..mode - least).rev() {
            weights[index] = weights[index + 1] * (least + index + 1) as f64 / rate;
        }
        let scale = weights.len() as f64 / weights.iter().sum::<f64>();
        weights.iter_mut().for_each(|weight| *weight *= scale);

        let (mut light, mut heavy): (Vec<_>, Vec<_>) =
            (0..weights.len()).partition(|&index| weights[index] < 1.0);
        let mut entries: Box<[u64]> = (0..weights.len() as u64).collect();
        while let (Some(index), Some(&donor)) = (light.pop(), heavy.last()) {
            entries[index] = (weights[index] * 2f64.powi(64)) as u64 & !ALIAS_BITS | donor as u64;
            weights[donor] -= 1.0 - weights[index];
            if weights[donor] < 1.0 {
                light.extend(heavy.pop());
            }
        }
        Self { entries, least: least as u32 }
    }

    #[inline(always)]
    fn draw(&self, word: u64) -> u32 {
        let scaled = u128::from(word) * self.entries.len() as u128;
        let column = (scaled >> 64) as u64;
        let entry = self.entries[column as usize];
        let own = (scaled as u64) < entry & !ALIAS_BITS;
        self.least + std::hint::select_unpredictable(own, column, entry & ALIAS_BITS) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::Level;

    fn probability(rate: f64, count: f64) -> f64 {
        libm::exp(count * libm::log(rate) - rate - libm::lgamma(count + 1.0))
    }

    #[test]
    fn tables_hold_the_poisson_probabilities() {
        for rate in [0.125, 1.0, 31.875, 32.0, 160.0, 8160.0] {
            let table = AliasTable::new(rate);
            let mut held = vec![0.0; table.entries.len()];
            for (column, entry) in table.entries.iter().enumerate() {
                let own = (entry & !ALIAS_BITS) as f64 / 2f64.powi(64);
                held[column] += own / table.entries.len() as f64;
                held[(entry & ALIAS_BITS) as usize] += (1.0 - own) / table.entries.len() as f64;
            }
            for (count, held) in (table.least..).zip(held) {
                let expected = probability(rate, f64::from(count));
                assert!((held - expected).abs() < 1e-15 + 1e-10 * expected, "{rate}: {count}");
            }
        }
    }

    #[test]
    fn a_zero_rate_gives_nothing() {
        let table = AliasTable::new(0.0);
        assert!((0..=4096).all(|step| table.draw(u64::MAX / 4096 * step) == 0));
    }

    #[test]
    fn draws_follow_the_distribution() {
        let (mut stream, draws) = (Stream::new(Level::new(), 1, 0), 2_000_000);
        for rate in [1e-3, 0.124, 2.7, 164.66] {
            let (poisson, mut seen) = (Poisson::new(rate), [0.0f64; 400]);
            (0..draws).for_each(|_| seen[poisson.draw(&mut stream) as usize] += 1.0);
            for (count, seen) in seen.into_iter().enumerate() {
                let expected = f64::from(draws) * probability(rate, count as f64);
                assert!(
                    (seen - expected).abs() <= 5.0 * expected.sqrt() + 2.0,
                    "{rate}: {count} seen {seen}"
                );
            }
        }
    }
}

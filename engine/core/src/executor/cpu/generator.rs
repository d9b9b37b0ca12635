//! Sixteen `Pcg64Dxsm` generators read in turn, so that two AVX-512 registers can step them together.

use fearless_simd::Level;
use rand::Rng;
use rand_pcg::Pcg64Dxsm;

pub(super) const LANES: usize = 16;

/// One draw from each lane.
pub(super) type Round = [u64; LANES];

pub(super) struct Generator {
    level: Level,
    /// The low and the high halves of each lane's 128-bit numbers.
    state: [Round; 2],
    stream: [Round; 2],
}

impl Generator {
    /// The lanes are hashed from (seed, block), because neighbouring PCG streams are correlated.
    pub(super) fn new(level: Level, seed: u64, block: u64) -> Self {
        let mut words = [[0u64; LANES]; 4];
        let mut hash = blake3::Hasher::new();
        hash.update(&seed.to_le_bytes()).update(&block.to_le_bytes());
        hash.finalize_xof().fill(bytemuck::bytes_of_mut(&mut words));
        let [a, b, c, d] = words.map(|round| round.map(u64::from_le));
        Self { level, state: [a, b], stream: [c, d] }
    }

    pub(super) fn fill(&mut self, rounds: &mut [Round]) {
        match self.level {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(token) => avx512::fill(token, self, rounds),
            // Without a 64-bit vector multiply, scalar code is the faster.
            _ => self.fill_by_lane(rounds),
        }
    }

    fn fill_by_lane(&mut self, rounds: &mut [Round]) {
        let wide = |halves: &[Round; 2], lane: usize| {
            u128::from(halves[1][lane]) << 64 | u128::from(halves[0][lane])
        };
        // Two lanes at a time hide the multiplier's latency and still fit the registers.
        for first in (0..LANES).step_by(2) {
            let mut pair = [first, first + 1]
                .map(|lane| Pcg64Dxsm::from_state(wide(&self.state, lane), wide(&self.stream, lane)));
            for round in rounds.iter_mut() {
                round[first] = pair[0].next_u64();
                round[first + 1] = pair[1].next_u64();
            }
            for (lane, generator) in (first..).zip(pair) {
                self.state[0][lane] = generator.state() as u64;
                self.state[1][lane] = (generator.state() >> 64) as u64;
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx512 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{Generator, Round};

    /// `Pcg64Dxsm`'s multiplier, for both its step and its output.
    const MULTIPLIER: u64 = 0xda94_2042_e4dd_58b5;

    fearless_simd::kernel!(
        pub(super) fn fill(_token: Avx512, generator: &mut Generator, rounds: &mut [Round]) {
            let splat = |value: u64| _mm512_set1_epi64(value as i64);
            let (one, multiplier, multiplier_top) = (splat(1), splat(MULTIPLIER), splat(MULTIPLIER >> 32));
            let [mut low, mut high]: [[__m512i; 2]; 2] = cast(generator.state);
            let [stream_low, stream_high] = generator.stream;
            let increment_low: [__m512i; 2] = cast(stream_low.map(|word| word << 1 | 1));
            let increment_high: [__m512i; 2] =
                cast::<Round, _>(std::array::from_fn(|lane| stream_high[lane] << 1 | stream_low[lane] >> 63));
            for round in rounds {
                let mut draws = [one; 2];
                for half in 0..2 {
                    let (l, h) = (low[half], high[half]);
                    let mixed =
                        _mm512_mullo_epi64(_mm512_xor_si512(h, _mm512_srli_epi64::<32>(h)), multiplier);
                    let mixed = _mm512_xor_si512(mixed, _mm512_srli_epi64::<48>(mixed));
                    draws[half] = _mm512_mullo_epi64(mixed, _mm512_or_si512(l, one));

                    // The upper word of l × multiplier, from 32-bit products.
                    let top = _mm512_srli_epi64::<32>(l);
                    let least = _mm512_srli_epi64::<32>(_mm512_mul_epu32(l, multiplier));
                    let first = _mm512_add_epi64(_mm512_mul_epu32(top, multiplier), least);
                    let second = _mm512_add_epi64(
                        _mm512_mul_epu32(l, multiplier_top),
                        _mm512_maskz_mov_epi32(0x5555, first),
                    );
                    let carries =
                        _mm512_add_epi64(_mm512_srli_epi64::<32>(first), _mm512_srli_epi64::<32>(second));
                    let upper = _mm512_add_epi64(_mm512_mul_epu32(top, multiplier_top), carries);

                    low[half] = _mm512_add_epi64(_mm512_mullo_epi64(l, multiplier), increment_low[half]);
                    let sum = _mm512_add_epi64(_mm512_mullo_epi64(h, multiplier), increment_high[half]);
                    let sum = _mm512_add_epi64(sum, upper);
                    let wrapped = _mm512_cmplt_epu64_mask(low[half], increment_low[half]);
                    high[half] = _mm512_mask_add_epi64(sum, wrapped, sum, one);
                }
                *round = cast(draws);
            }
            generator.state = cast([low, high]);
        }
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::executor::VectorPath;

    #[test]
    fn every_path_gives_the_draws_of_rand_pcg() {
        for path in VectorPath::available() {
            let mut generator = Generator::new(path.level, 7, 3);
            let wide = |halves: [Round; 2], lane: usize| {
                u128::from(halves[1][lane]) << 64 | u128::from(halves[0][lane])
            };
            let mut peers: Vec<Pcg64Dxsm> = (0..LANES)
                .map(|lane| Pcg64Dxsm::from_state(wide(generator.state, lane), wide(generator.stream, lane)))
                .collect();
            for length in [1, 500, 3] {
                let mut rounds = vec![[0; LANES]; length];
                generator.fill(&mut rounds);
                for round in rounds {
                    assert_eq!(
                        round.to_vec(),
                        peers.iter_mut().map(Rng::next_u64).collect::<Vec<_>>(),
                        "{path}"
                    );
                }
            }
        }
    }
}

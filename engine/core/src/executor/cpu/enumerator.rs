//! Runs every state once. The first leaves count through a tile's bits, and the others through the tiles.

use std::sync::Arc;

use fearless_simd::Simd;

use super::VectorPath;
use super::leaves::Leaves;
use super::program::{Ends, Program, Tile};
use super::rows::{Rows, flip};
use crate::base::{Cancel, Error, Probability, Result};
use crate::circuit::{Circuit, Literal};
use crate::executor::{Kernel, Task};

/// The leaves that count through the bits of a word.
const IN_WORD: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];
const MAX_COMPONENTS: usize = 40;
/// Rows read or written over all tiles: a few minutes of one thread.
const MAX_PASSES: f64 = 2e10;
const MAX_TILE_BITS_IN_BLOCK: usize = 4;
/// Weighing an output's row takes about as long as this many passes over a row.
const PASSES_PER_OUTPUT: usize = 100;

/// The probability of some states, by their outcome.
#[derive(Clone, Copy, Default)]
pub(crate) struct Masses {
    pub(crate) failed: f64,
    pub(crate) working: f64,
}

pub(crate) struct Enumerator {
    program: Program,
    outputs: usize,
    /// How many leaves count within a tile, and how many within a block.
    in_tile: usize,
    in_block: usize,
    /// For each byte of a word and each value of it, the probability of the states whose bits are set.
    bytes: Box<[[f64; 256]; 8]>,
    words: Vec<f64>,
}

impl Enumerator {
    pub(crate) fn new(
        circuit: &Arc<Circuit>,
        probabilities: &[Probability],
        path: VectorPath,
        cancel: &Cancel,
    ) -> Result<Self> {
        let components = probabilities.len();
        let refuse = |limit: String| {
            Error::OverBudget(format!(
                "enumerating the 2^{components} states passes the limit of {limit}; try --method exact"
            ))
        };
        if components > MAX_COMPONENTS {
            return Err(refuse(format!("{MAX_COMPONENTS} components")));
        }
        let program = Program::new(circuit, &Leaves::new(circuit, probabilities), path, cancel)?;
        let (leaves, in_tile) = (&program.allocation.leaves, (64 * program.words).ilog2() as usize);
        let bits: Vec<f64> = (0..64).map(|bit| chance(leaves, 0..6, bit)).collect();
        let byte = |place: usize, value: usize| {
            (0..8).filter(|bit| value >> bit & 1 == 1).map(|bit| bits[8 * place + bit]).sum()
        };
        let enumerator = Self {
            outputs: circuit.outputs.len(),
            in_tile,
            in_block: leaves.len().clamp(in_tile, in_tile + MAX_TILE_BITS_IN_BLOCK),
            bytes: Box::new(std::array::from_fn(|place| std::array::from_fn(|value| byte(place, value)))),
            words: (0..program.words as u64).map(|word| chance(leaves, 6..in_tile, word << 6)).collect(),
            program,
        };
        if enumerator.blocks() as f64 * enumerator.block_passes() > MAX_PASSES {
            return Err(refuse(format!("{MAX_PASSES:e} vector passes")));
        }
        Ok(enumerator)
    }

    fn leaves(&self) -> &[f64] {
        &self.program.allocation.leaves
    }

    pub(crate) fn states_per_block(&self) -> u64 {
        1 << self.in_block.min(self.leaves().len())
    }

    pub(crate) fn blocks(&self) -> u64 {
        1 << self.leaves().len().saturating_sub(self.in_block)
    }

    fn tiles(&self) -> u64 {
        1 << (self.in_block - self.in_tile)
    }

    fn block_passes(&self) -> f64 {
        self.tiles() as f64 * (self.program.allocation.passes + PASSES_PER_OUTPUT * self.outputs) as f64
    }

    /// In about nanoseconds.
    pub(crate) fn block_work(&self) -> f64 {
        self.block_passes() * self.program.words as f64 / 8.0
    }

    pub(crate) fn kernel(&self) -> Result<Kernel> {
        self.program.kernel(Task::Enumerate, self.tiles())
    }

    /// The probability of the states in `block` and after it.
    pub(crate) fn mass_from(&self, block: u64) -> f64 {
        let leaves = self.leaves().iter().skip(self.in_block).enumerate();
        leaves.fold(1.0, |rest, (bit, p)| if block >> bit & 1 == 1 { p * rest } else { p + (1.0 - p) * rest })
    }

    pub(crate) fn tile(&self) -> Tile {
        self.program.tile()
    }

    /// By output.
    pub(crate) fn run_block(&self, tile: &mut Tile, block: u64, cancel: &Cancel) -> Result<Vec<Masses>> {
        let mut masses = vec![Masses::default(); self.outputs];
        for first in (block << self.in_block..(block + 1) << self.in_block).step_by(1 << self.in_tile) {
            let weight = chance(self.leaves(), self.in_tile..self.leaves().len(), first);
            self.program.run(
                tile,
                &mut States { enumerator: self, first, weight, masses: &mut masses },
                cancel,
            )?;
        }
        Ok(masses)
    }
}

/// That the leaves in `range` are as in `state`. Those past the last are never set.
fn chance(leaves: &[f64], range: std::ops::Range<usize>, state: u64) -> f64 {
    let set = |leaf: usize| leaves.get(leaf).copied().unwrap_or(0.0);
    range.map(|leaf| if state >> leaf & 1 == 1 { set(leaf) } else { 1.0 - set(leaf) }).product()
}

/// The tile whose first state is `first`.
struct States<'a> {
    enumerator: &'a Enumerator,
    first: u64,
    weight: f64,
    masses: &'a mut [Masses],
}

impl Ends for States<'_> {
    #[inline(always)]
    fn draw<S: Simd>(&mut self, _: S, leaf: usize, rows: &mut Rows, row: usize, keep: bool) {
        let (kept, pattern) = (u64::from(keep).wrapping_neg(), IN_WORD.get(leaf).copied().unwrap_or(0));
        for (index, word) in rows.row_mut(row).iter_mut().enumerate() {
            let state = self.first | (index as u64) << 6;
            *word = *word & kept | pattern | (state >> leaf & 1).wrapping_neg();
        }
    }

    #[inline(always)]
    fn tally(&mut self, output: usize, rows: &Rows, failed: Literal) {
        let Enumerator { bytes, words, .. } = self.enumerator;
        let mass = |bits: u64| match bits {
            0 => 0.0,
            u64::MAX => 1.0,
            _ => bytes.iter().zip(bits.to_le_bytes()).map(|(table, byte)| table[usize::from(byte)]).sum(),
        };
        let mut sums = Masses::default();
        for (word, weight) in rows.row(failed.node()).iter().zip(words) {
            sums.failed += weight * mass(word ^ flip(failed));
            sums.working += weight * mass(word ^ flip(!failed));
        }
        self.masses[output].failed += self.weight * sums.failed;
        self.masses[output].working += self.weight * sums.working;
    }
}

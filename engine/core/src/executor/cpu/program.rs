//! Runs an allocation over one tile. Where the leaves' bits come from, and what becomes of the outputs', is the caller's.

use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch};

use super::VectorPath;
use super::connectivity::Flood;
use super::leaves::Leaves;
use super::row_allocation::{RowAllocation, Step};
use super::rows::{MAX_WORDS, MIN_WORDS, Rows};
use crate::base::{Cancel, Error, Result};
use crate::circuit::{Circuit, Literal};

/// The size of a tile decides which numbers a seed gives, so it follows from the allocation and never from the machine.
const CACHE_BYTES: usize = 768 << 10;
/// The most memory that one thread's rows may take.
const MAX_BYTES: usize = 1 << 30;

/// The two ends of a tile. Implementations must be inlined, so that they are compiled for each vector path.
pub(super) trait Ends {
    /// Sets the bits of the allocation's `leaf` in `row`, on top of those that it has if `keep`.
    fn draw<S: Simd>(&mut self, simd: S, leaf: usize, rows: &mut Rows, row: usize, keep: bool);

    fn tally(&mut self, output: usize, rows: &Rows, failed: Literal);
}

pub(super) struct Program {
    pub(super) circuit: Arc<Circuit>,
    pub(super) allocation: RowAllocation,
    pub(super) level: Level,
    pub(super) words: usize,
}

/// One thread's memory for running a program.
pub(crate) struct Tile {
    rows: Rows,
    flood: Flood,
}

impl Program {
    pub(super) fn new(
        circuit: &Arc<Circuit>,
        leaves: &Leaves,
        path: VectorPath,
        cancel: &Cancel,
    ) -> Result<Self> {
        let allocation = RowAllocation::new(circuit, leaves, cancel)?;
        let words = 1 << (CACHE_BYTES / 8 / allocation.rows).clamp(MIN_WORDS, MAX_WORDS).ilog2();
        if allocation.rows * words * 8 > MAX_BYTES {
            return Err(Error::OverBudget(format!(
                "sampling this model keeps {} events in use at once, and the limit is {}",
                allocation.rows,
                MAX_BYTES / 8 / words
            )));
        }
        Ok(Self { circuit: circuit.clone(), allocation, level: path.level, words })
    }

    pub(super) fn tile(&self) -> Tile {
        Tile { rows: Rows::new(self.allocation.rows, self.words), flood: Flood::default() }
    }

    pub(super) fn run(&self, tile: &mut Tile, ends: &mut impl Ends, cancel: &Cancel) -> Result<()> {
        dispatch!(self.level, simd => self.run_steps(simd, tile, ends, cancel))
    }

    #[inline(always)]
    fn run_steps<S: Simd>(
        &self,
        simd: S,
        tile: &mut Tile,
        ends: &mut impl Ends,
        cancel: &Cancel,
    ) -> Result<()> {
        let Tile { rows, flood } = tile;
        let (allocation, mut leaf, mut output) = (&self.allocation, 0, 0);
        for step in &allocation.steps {
            cancel.check()?;
            match step {
                Step::Fill { row, value } => rows.fill(simd, *row as usize, *value),
                Step::Draw { row, keep } => {
                    ends.draw(simd, leaf, rows, *row as usize, *keep);
                    leaf += 1;
                }
                Step::Or { row, arguments } => {
                    rows.combine::<S, false>(simd, *row as usize, allocation.operands(arguments))
                }
                Step::Xor { row, arguments } => {
                    rows.combine::<S, true>(simd, *row as usize, allocation.operands(arguments))
                }
                Step::Increment { digits, overflow, argument } => {
                    rows.increment(simd, allocation.operands(digits), *overflow as usize, *argument);
                }
                Step::Disconnected { row, graph, arguments } => {
                    let graph = self.circuit.graph(*graph);
                    flood.disconnected(rows, *row as usize, graph, allocation.operands(arguments), cancel)?;
                }
                Step::Count(failed) => {
                    ends.tally(output, rows, *failed);
                    output += 1;
                }
            }
        }
        Ok(())
    }
}

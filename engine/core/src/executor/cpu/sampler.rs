//! Runs blocks of random trials.

use std::sync::Arc;

use fearless_simd::Simd;

use super::VectorPath;
use super::leaves::Leaves;
use super::program::{Ends, Program, Tile};
use super::rows::Rows;
use super::stream::Stream;
use crate::base::{Cancel, Probability, Result};
use crate::circuit::{Circuit, Literal};
use crate::executor::{Kernel, Offload, Task};

/// A block holds tiles up to about this much work, counted in scattered bits, to repay its seeding.
const BLOCK_WORK: f64 = 200_000.0;
/// A scattered bit in the units of counted work.
const BIT_WORK: f64 = 0.6;
const MAX_BLOCK_TRIALS: usize = 1 << 18;

/// A way to set a row's bits, each with a given probability.
pub(crate) trait Source: Send + Sync + 'static {
    /// Whether one leaf may stand for the union of several.
    const POOLS: bool;
    const TASK: Task;

    /// For rows of `trials` bits, a power of two. `probability` is at most one half.
    fn new(probability: f64, trials: usize) -> Self;

    /// The cost of one row, in scattered bits.
    fn work(&self) -> f64;

    /// A number for `draw`. A tile's are all drawn first, so that its loops do not wait for their lengths.
    fn prepare(&self, stream: &mut Stream) -> u32;

    /// Sets bits of `row`, on top of those that it has if `keep`.
    fn draw<S: Simd>(
        &self,
        simd: S,
        prepared: u32,
        rows: &mut Rows,
        row: usize,
        keep: bool,
        stream: &mut Stream,
    );
}

/// The failures of one output, over some tiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Counts {
    pub(crate) tiles: u64,
    pub(crate) failures: u64,
    /// The sum over the tiles of their failures squared.
    pub(crate) squares: u128,
}

pub(crate) struct Sampler<D> {
    program: Program,
    sources: Vec<D>,
    tiles: u64,
    /// Of one trial.
    pub(crate) work: f64,
}

/// One thread's memory for running blocks.
pub(crate) struct Workspace {
    tile: Tile,
    stream: Stream,
    prepared: Vec<u32>,
}

impl<D: Source> Sampler<D> {
    /// No variable may be certain.
    pub(crate) fn new(
        circuit: &Arc<Circuit>,
        probabilities: &[Probability],
        path: VectorPath,
        cancel: &Cancel,
    ) -> Result<Self> {
        let mut leaves = Leaves::new(circuit, probabilities);
        if D::POOLS {
            leaves.pool(circuit);
        }
        let program = Program::new(circuit, &leaves, path, cancel)?;
        let trials = program.words * 64;
        let mut sources = Vec::with_capacity(program.allocation.leaves.len());
        for &probability in &program.allocation.leaves {
            cancel.check()?;
            sources.push(D::new(probability, trials));
        }
        let work =
            sources.iter().map(D::work).sum::<f64>() + (program.allocation.passes * program.words / 8) as f64;
        let tiles = 1 << ((BLOCK_WORK / work) as usize).clamp(1, MAX_BLOCK_TRIALS / trials).ilog2();
        Ok(Self { program, sources, tiles, work: work * BIT_WORK / trials as f64 })
    }

    pub(crate) fn trials_per_tile(&self) -> u64 {
        self.program.words as u64 * 64
    }

    pub(crate) fn trials_per_block(&self) -> u64 {
        self.tiles * self.trials_per_tile()
    }

    pub(crate) fn workspace(&self) -> Workspace {
        let stream = Stream::new(self.program.level, 0, 0);
        Workspace { tile: self.program.tile(), stream, prepared: vec![0; self.sources.len()] }
    }

    /// Adds the failures of one block to `counts`, which has an entry for each output.
    pub(crate) fn run_block(
        &self,
        workspace: &mut Workspace,
        seed: u64,
        block: u64,
        counts: &mut [Counts],
        cancel: &Cancel,
    ) -> Result<()> {
        let Workspace { tile, stream, prepared } = workspace;
        stream.restart(self.program.level, seed, block);
        for _ in 0..self.tiles {
            for (prepared, source) in prepared.iter_mut().zip(&self.sources) {
                *prepared = source.prepare(stream);
            }
            self.program.run(
                tile,
                &mut Trials { sources: &self.sources, prepared, stream, counts },
                cancel,
            )?;
        }
        Ok(())
    }
}

impl<D: Source> Offload<Counts> for Sampler<D> {
    fn block_work(&self) -> f64 {
        self.work * self.trials_per_block() as f64
    }

    fn kernel(&self) -> Result<Kernel> {
        self.program.kernel(D::TASK, self.tiles)
    }

    fn tally(&self, [failures, squares]: [u64; 2]) -> Counts {
        Counts { tiles: self.tiles, failures, squares: squares.into() }
    }
}

struct Trials<'a, D> {
    sources: &'a [D],
    prepared: &'a [u32],
    stream: &'a mut Stream,
    counts: &'a mut [Counts],
}

impl<D: Source> Ends for Trials<'_, D> {
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, leaf: usize, rows: &mut Rows, row: usize, keep: bool) {
        self.sources[leaf].draw(simd, self.prepared[leaf], rows, row, keep, self.stream);
    }

    #[inline(always)]
    fn tally(&mut self, output: usize, rows: &Rows, failed: Literal) {
        let (failures, counts) = (rows.count(failed), &mut self.counts[output]);
        counts.tiles += 1;
        counts.failures += failures;
        counts.squares += u128::from(failures * failures);
    }
}

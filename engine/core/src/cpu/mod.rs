//! The bit-parallel CPU executor. A block of trials is a few tiles, and a tile is one pass over a plan.

mod connectivity;
mod dagger;
mod generator;
mod independent;
mod leaves;
mod plan;
mod poisson;
mod rows;
mod stream;
mod vector;

use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch};

pub(crate) use dagger::Dagger;
pub(crate) use independent::Independent;
pub use vector::VectorPath;

use crate::circuit::Circuit;
use crate::{Cancel, Error, Problem, Result};
use connectivity::Flood;
use leaves::Leaves;
use plan::{Plan, Step};
use rows::{LEAST_WORDS, MOST_WORDS, Rows};
use stream::Stream;

// Tile and block sizes decide which numbers a seed gives, so they follow from the plan and never from the
// machine.

const CACHE_BYTES: usize = 768 << 10;
/// The most memory that one thread's rows may take.
const MOST_BYTES: usize = 1 << 30;
/// A block holds tiles up to about this much work, counted in scattered bits, to repay its seeding.
const BLOCK_WORK: f64 = 200_000.0;
const MOST_BLOCK_TRIALS: usize = 1 << 18;

/// A way to set a row's bits, each with a given probability.
pub(crate) trait Source: Send + Sync + 'static {
    /// Whether one leaf may stand for the union of several.
    const POOLS: bool;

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
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Counts {
    pub(crate) tiles: u64,
    pub(crate) failures: u64,
    /// The sum over the tiles of their failures squared.
    pub(crate) squares: u128,
}

/// A problem made ready to run.
pub(crate) struct Sampler<D> {
    circuit: Arc<Circuit>,
    plan: Plan,
    sources: Vec<D>,
    level: Level,
    words: usize,
    tiles: u64,
}

/// One thread's memory for running blocks.
pub(crate) struct Workspace {
    rows: Rows,
    stream: Stream,
    prepared: Vec<u32>,
    flood: Flood,
}

impl<D: Source> Sampler<D> {
    pub(crate) fn new(problem: &Problem, path: VectorPath, cancel: &Cancel) -> Result<Self> {
        let mut leaves = Leaves::new(problem);
        if D::POOLS {
            leaves.pool(problem);
        }
        let mut plan = Plan::new(&problem.circuit, &leaves, cancel)?;
        let words = 1 << (CACHE_BYTES / 8 / plan.rows).clamp(LEAST_WORDS, MOST_WORDS).ilog2();
        if plan.rows * words * 8 > MOST_BYTES {
            return Err(Error::OverBudget(format!(
                "sampling this model keeps {} events in use at once, and the limit is {}",
                plan.rows,
                MOST_BYTES / 8 / words
            )));
        }
        let mut sources = Vec::with_capacity(plan.leaves.len());
        for probability in std::mem::take(&mut plan.leaves) {
            cancel.check()?;
            sources.push(D::new(probability, words * 64));
        }
        let work = sources.iter().map(D::work).sum::<f64>() + (plan.passes * words / 8) as f64;
        let tiles = 1 << ((BLOCK_WORK / work) as usize).clamp(1, MOST_BLOCK_TRIALS / (words * 64)).ilog2();
        Ok(Self { circuit: problem.circuit.clone(), plan, sources, level: path.level, words, tiles })
    }

    pub(crate) fn trials_per_tile(&self) -> u64 {
        self.words as u64 * 64
    }

    pub(crate) fn trials_per_block(&self) -> u64 {
        self.tiles * self.trials_per_tile()
    }

    pub(crate) fn workspace(&self) -> Workspace {
        Workspace {
            rows: Rows::new(self.plan.rows, self.words),
            stream: Stream::new(self.level, 0, 0),
            prepared: vec![0; self.sources.len()],
            flood: Flood::default(),
        }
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
        workspace.stream.restart(self.level, seed, block);
        for _ in 0..self.tiles {
            dispatch!(self.level, simd => self.run_tile(simd, workspace, counts, cancel))?;
        }
        Ok(())
    }

    /// Everything that this calls per step is inlined, so that it is compiled for each vector path.
    #[inline(always)]
    fn run_tile<S: Simd>(
        &self,
        simd: S,
        workspace: &mut Workspace,
        counts: &mut [Counts],
        cancel: &Cancel,
    ) -> Result<()> {
        let Workspace { rows, stream, prepared, flood } = workspace;
        for (prepared, source) in prepared.iter_mut().zip(&self.sources) {
            *prepared = source.prepare(stream);
        }
        let (plan, mut leaf, mut output) = (&self.plan, 0, 0);
        for step in &plan.steps {
            cancel.check()?;
            match step {
                Step::Fill { row, value } => rows.fill(simd, *row as usize, *value),
                Step::Draw { row, keep } => {
                    self.sources[leaf].draw(simd, prepared[leaf], rows, *row as usize, *keep, stream);
                    leaf += 1;
                }
                Step::Or { row, arguments } => {
                    rows.combine::<S, false>(simd, *row as usize, plan.operands(arguments))
                }
                Step::Xor { row, arguments } => {
                    rows.combine::<S, true>(simd, *row as usize, plan.operands(arguments))
                }
                Step::Increment { digits, overflow, argument } => {
                    rows.increment(simd, plan.operands(digits), *overflow as usize, *argument);
                }
                Step::Disconnected { row, graph, arguments } => {
                    let graph = self.circuit.graph(*graph);
                    flood.disconnected(rows, *row as usize, graph, plan.operands(arguments), cancel)?;
                }
                Step::Count(failed) => {
                    let (failures, counts) = (rows.count(*failed), &mut counts[output]);
                    counts.tiles += 1;
                    counts.failures += failures;
                    counts.squares += u128::from(failures * failures);
                    output += 1;
                }
            }
        }
        Ok(())
    }
}

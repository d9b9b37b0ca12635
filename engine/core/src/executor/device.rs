//! What an executor other than the CPU is given, and what it must do.

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use crate::base::text::quote;
use crate::base::{Cancel, Error, Probability, Result};
use crate::circuit::Circuit;
use crate::executor::VectorPath;
use crate::executor::cpu::{self, Enumerator, Sampler};

/// Where a run may go.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Executor {
    /// A device, if there is one and the run is long enough to repay it.
    #[default]
    Auto,
    Cpu,
    Cuda,
}

impl FromStr for Executor {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Ok(Self::Auto),
            "cpu" => Ok(Self::Cpu),
            "cuda" => Ok(Self::Cuda),
            other => {
                Err(Error::InvalidRequest(format!("the executor is auto, cpu or cuda, not {}", quote(other))))
            }
        }
    }
}

/// An error is a reason, for people.
pub trait Accelerator: Send + Sync {
    /// Whether there is a driver at all. It is quick.
    fn probe(&self) -> std::result::Result<(), String>;

    /// It may take many seconds.
    fn load(&self, kernel: &Kernel) -> std::result::Result<Box<dyn Resident>, String>;
}

/// A kernel on its devices.
pub trait Resident: Send + Sync {
    /// Fewer blocks than this leave a device partly idle.
    fn least_blocks(&self) -> u64;

    /// For each block and then each output: the failures and the sum of their squares over the tiles, or for an
    /// enumeration the bits of the probabilities of failing and of working. An error leaves nothing counted.
    fn run(
        &self,
        seed: u64,
        blocks: Range<u64>,
        cancel: &Cancel,
    ) -> std::result::Result<Vec<[u64; 2]>, String>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Direct,
    Dagger,
    /// In state s, leaf i is set if bit i of s is.
    Enumerate,
}

/// A row, or its negation. Row 0 is always false.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub row: u32,
    pub is_negated: bool,
}

/// A row has one bit for each trial of a tile. A step may overwrite a row that it reads.
#[derive(Clone, Debug)]
pub enum Operation {
    Fill {
        row: u32,
        value: bool,
    },
    /// Sets the bits of the next leaf, on top of those that the row has if `keep`.
    Draw {
        row: u32,
        keep: bool,
    },
    Or {
        row: u32,
        arguments: Vec<Operand>,
    },
    Xor {
        row: u32,
        arguments: Vec<Operand>,
    },
    /// Adds one to a counter, whose lowest digit is the first. A carry out of it is or-ed into `overflow`.
    Increment {
        digits: Vec<u32>,
        overflow: u32,
        argument: Operand,
    },
    /// Some terminal is not reached from vertex 0. Vertices 0 and 1 never fail, and `failed` is for the others.
    Disconnected {
        row: u32,
        edges: Vec<(u32, u32)>,
        terminals: Vec<u32>,
        failed: Vec<Operand>,
    },
    /// The failures of the next output.
    Count(Operand),
}

/// The CPU executor's own plan, with its own tiles and blocks, so that either can run any block of a run.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub task: Task,
    pub operations: Vec<Operation>,
    pub rows: usize,
    pub outputs: usize,
    /// The probability of a set bit, for each draw. None is above one half.
    pub leaves: Vec<f64>,
    /// Of 64 bits, in a tile.
    pub words: usize,
    /// In a block.
    pub tiles: u64,
    /// A tile of arbitrary bits for each leaf, and the rows of the outputs that the CPU makes of them.
    pub witness: [Vec<u64>; 2],
}

impl Kernel {
    /// Compiling takes minutes for many more operations, and so would a thread's one pass.
    pub(crate) const MAX_OPERATIONS: usize = 20_000;

    pub(crate) fn new(
        circuit: &Arc<Circuit>,
        probabilities: &[Probability],
        task: Task,
        cancel: &Cancel,
    ) -> Result<Self> {
        let path = VectorPath::widest();
        match task {
            Task::Direct => Sampler::<cpu::Independent>::new(circuit, probabilities, path, cancel)?.kernel(),
            Task::Dagger => Sampler::<cpu::Dagger>::new(circuit, probabilities, path, cancel)?.kernel(),
            Task::Enumerate => Enumerator::new(circuit, probabilities, path, cancel)?.kernel(),
        }
    }
}

/// An estimator whose blocks a device can run.
pub(crate) trait Offload<Tally> {
    /// In about nanoseconds of one core.
    fn block_work(&self) -> f64;

    fn kernel(&self) -> Result<Kernel>;

    fn tally(&self, sums: [u64; 2]) -> Tally;
}

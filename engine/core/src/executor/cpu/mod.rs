//! The bit-parallel CPU executor. A block of trials is a few tiles, and a tile is one pass over an allocation.

mod batch;
mod connectivity;
mod dagger;
mod enumerator;
mod export;
mod generator;
mod independent;
mod leaves;
mod poisson;
mod program;
mod row_allocation;
mod rows;
mod sampler;
mod stream;
mod vector;

pub(crate) use batch::{BATCH, Batch, Nominal};
pub(crate) use dagger::Dagger;
pub(crate) use enumerator::{Enumerator, Masses};
pub(crate) use independent::Independent;
pub(crate) use program::Tile;
pub(crate) use sampler::{Counts, Sampler, Workspace};
pub use vector::VectorPath;

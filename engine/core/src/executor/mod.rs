//! What runs blocks of trials: the CPU's bit-parallel rows, and the trait for any other executor.

pub(crate) mod cpu;
mod device;

pub use cpu::VectorPath;
pub(crate) use device::Offload;
pub use device::{Accelerator, Executor, Kernel, Operand, Operation, Resident, Task};

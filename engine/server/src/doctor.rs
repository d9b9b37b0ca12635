//! What `ninefold doctor` asks. It is about the process that asks, so it is no call of the API.

use ninefold_core::executor::{Kernel, Task};
use ninefold_core::{Cancel, CompiledModel, Question};
pub use ninefold_cuda::doctor::{Examined, Findings, Resources, examine, resources};
use tonic::Status;

use crate::failure::Failure;
use crate::proto::ModelSource;

/// One for each method that has a kernel and fits the model.
pub fn kernels(source: ModelSource) -> Result<Vec<Kernel>, Status> {
    let cancel = &Cancel::default();
    let make = || -> ninefold_core::Result<_> {
        let problem =
            CompiledModel::new(crate::convert::model(Some(source), Default::default(), cancel)?, cancel)?
                .pose(&Question::default(), cancel)?;
        let sampled = [Task::Direct, Task::Dagger].map(|task| problem.kernel(task, cancel));
        sampled.into_iter().chain(problem.kernel(Task::Enumerate, cancel).ok().map(Ok)).collect()
    };
    make().map_err(|error| Failure::Core(error).into())
}

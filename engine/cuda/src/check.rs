//! The self-check: each kernel on a model whose answers the CPU has solved exactly.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use ninefold_core::executor::Executor;
use ninefold_core::model::{Definition, Gate, Law, Logic, ModelBuilder, Position, Vertex};
use ninefold_core::{Budget, Cancel, CompiledModel, Nodes, Pool, Probability, Problem, Question, Result};
use ninefold_core::{Settings, Stopping, Update, VectorPath};

use crate::Cuda;
use crate::device::Device;

const TRIALS: u64 = 1 << 22;
/// In standard errors.
const TOLERANCE: f64 = 6.0;
const METHODS: [&str; 3] = ["enumerate", "direct", "dagger"];

/// Twenty components from 0.9 to 1e-7, under every kind of gate.
fn problem() -> Result<Problem> {
    let (mut builder, at) = (ModelBuilder::default(), Position::default());
    let mut add = |name: String, definition| {
        let id = builder.declare(&name, at);
        builder.define(id, definition);
        id
    };
    let chance = |index: usize| [0.3, 0.05, 0.9, 0.15, 1e-3, 0.5, 0.02, 0.2, 1e-5, 1e-7][index % 10];
    let law = |index| {
        Definition::Component(Law::Fixed(Probability { failed: chance(index), working: 1.0 - chance(index) }))
    };
    let parts: Vec<_> = (0..20).map(|index| add(format!("c{index}"), law(index))).collect();
    let vertex = |index: usize| Vertex::Element(parts[index]);
    let ring = (10..16)
        .flat_map(|it| [(it, 10 + (it + 1) % 6), (10 + (it + 1) % 6, it)])
        .map(|(a, b)| (vertex(a), vertex(b)));
    let edges: Vec<_> = ring.chain([(Vertex::In, vertex(11)), (vertex(14), Vertex::Out)]).collect();
    let mut gate = |name: &str, gate| add(name.into(), Definition::Gate(gate));
    let outputs = [
        gate("vote", Gate::new(Logic::AtLeast(3), &parts[..9])),
        gate("parity", Gate::new(Logic::Xor, [parts[0], parts[7], parts[16], parts[17]])),
        gate("network", Gate::diagram(&edges)),
        gate("any", Gate::new(Logic::Or, [parts[4], parts[9], parts[18], parts[19]])),
    ];
    outputs.into_iter().for_each(|id| builder.add_output(id));
    CompiledModel::new(builder.finish()?, &Cancel::default())?.pose(&Question::default(), &Cancel::default())
}

/// One device beside the CPU.
pub(crate) struct Trial {
    pool: Pool,
    problem: Problem,
}

impl Trial {
    pub(crate) fn new(device: &Arc<Device>, threads: NonZeroUsize) -> Result<Self> {
        let alone = Arc::new(Cuda { devices: Ok(vec![device.clone()]).into() });
        Ok(Self { pool: Pool::new(threads, VectorPath::widest(), || {})?.with(alone), problem: problem()? })
    }

    /// Each result is compared with the exact one.
    pub(crate) fn run(
        &self,
        method: &str,
        executor: Executor,
        stopping: Stopping,
    ) -> std::result::Result<Update, String> {
        let estimate = |method: &str, executor| {
            let settings = Settings::new(
                method.parse()?,
                stopping,
                1,
                Duration::MAX,
                Nodes::Limit(Budget::DEFAULT_NODES),
            );
            self.pool.estimate_once(&self.problem, Settings { executor, ..settings }, &Cancel::default())
        };
        let truths = estimate("exact", Executor::Cpu).map_err(|it| it.to_string())?;
        let update = estimate(method, executor).map_err(|it| it.to_string())?;
        for (found, truth) in update.estimates.iter().zip(&truths.estimates) {
            let (found, Probability { failed, working }) = (found.probability.failed, truth.probability);
            let allowed = if method == "enumerate" {
                1e-12 * failed
            } else {
                TOLERANCE * (failed * working / update.trials as f64).sqrt()
            };
            if found.is_nan() || (found - failed).abs() > allowed {
                return Err(format!("{method} gave {found:e} where the exact value is {failed:e}"));
            }
        }
        Ok(update)
    }
}

pub(crate) fn self_check(device: &Arc<Device>) -> std::result::Result<(), String> {
    let prepare =
        || Ok((Trial::new(device, NonZeroUsize::MIN)?, Stopping::new(Some(TRIALS), None, None, None)?));
    let (trial, stopping) = prepare().map_err(|it: ninefold_core::Error| it.to_string())?;
    METHODS.into_iter().try_for_each(|method| trial.run(method, Executor::Cuda, stopping).map(drop))
}

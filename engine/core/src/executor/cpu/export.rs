//! A program as a kernel for another executor.

use fearless_simd::Simd;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::program::{Ends, Program};
use super::row_allocation::Step;
use super::rows::{Rows, flip};
use crate::base::{Cancel, Error, Result};
use crate::circuit::Literal;
use crate::executor::{Kernel, Operand, Operation, Task};
use crate::model::graph::Graph;

/// Rows that are given, and those that come out.
struct Witness {
    leaves: Vec<u64>,
    outputs: Vec<u64>,
}

impl Ends for Witness {
    #[inline(always)]
    fn draw<S: Simd>(&mut self, _: S, leaf: usize, rows: &mut Rows, row: usize, keep: bool) {
        let row = rows.row_mut(row);
        let given = &self.leaves[leaf * row.len()..];
        row.iter_mut().zip(given).for_each(|(word, given)| *word = if keep { *word | given } else { *given });
    }

    #[inline(always)]
    fn tally(&mut self, _: usize, rows: &Rows, failed: Literal) {
        self.outputs.extend(rows.row(failed.node()).iter().map(|word| word ^ flip(failed)));
    }
}

/// From the nearest to IN, so that one pass goes far.
fn edges(graph: &Graph) -> Vec<(u32, u32)> {
    let onward = |from: u32| graph.successors(from).iter().map(move |&to| (from, to));
    graph.breadth_first().into_iter().flat_map(onward).collect()
}

impl Program {
    pub(super) fn kernel(&self, task: Task, tiles: u64) -> Result<Kernel> {
        let allocation = &self.allocation;
        if allocation.steps.len() > Kernel::MAX_OPERATIONS {
            let cause = format!(
                "the model takes {} steps, and a kernel may have {}",
                allocation.steps.len(),
                Kernel::MAX_OPERATIONS
            );
            return Err(Error::OverBudget(cause));
        }
        let operand = |it: &Literal| Operand { row: it.node() as u32, is_negated: it.is_negated() };
        let operands = |range| allocation.operands(range).iter().map(operand).collect::<Vec<_>>();
        let operations = allocation.steps.iter().map(|step| match step {
            &Step::Fill { row, value } => Operation::Fill { row, value },
            &Step::Draw { row, keep } => Operation::Draw { row, keep },
            Step::Or { row, arguments } => Operation::Or { row: *row, arguments: operands(arguments) },
            Step::Xor { row, arguments } => Operation::Xor { row: *row, arguments: operands(arguments) },
            Step::Increment { digits, overflow, argument } => {
                let digits = operands(digits).iter().map(|it| it.row).collect();
                Operation::Increment { digits, overflow: *overflow, argument: operand(argument) }
            }
            Step::Disconnected { row, graph, arguments } => {
                let graph = self.circuit.graph(*graph);
                Operation::Disconnected {
                    row: *row,
                    edges: edges(graph),
                    terminals: graph.terminals().into(),
                    failed: operands(arguments),
                }
            }
            Step::Count(failed) => Operation::Count(operand(failed)),
        });
        // From dense words to sparse ones, so that every gate is seen both true and false.
        let rng = &mut Pcg64Dxsm::seed_from_u64(0);
        let mut word = |index: usize| {
            (0..=index % 8).fold(u64::MAX, |word, _| word & rng.next_u64())
                ^ if index % 32 == 1 { u64::MAX } else { 0 }
        };
        let mut witness = Witness {
            leaves: (0..allocation.leaves.len() * self.words).map(&mut word).collect(),
            outputs: Vec::new(),
        };
        self.run(&mut self.tile(), &mut witness, &Cancel::default())?;
        Ok(Kernel {
            task,
            operations: operations.collect(),
            rows: allocation.rows,
            outputs: self.circuit.outputs.len(),
            leaves: allocation.leaves.clone(),
            words: self.words,
            tiles,
            witness: [witness.leaves, witness.outputs],
        })
    }
}

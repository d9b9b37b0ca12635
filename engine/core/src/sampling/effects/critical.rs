//! Finds the variables that are critical in each state of a batch.
//!
//! The arguments that suffice to give each gate its value are followed down from the output. No other variable can
//! be critical, and those few are changed in turn, one in every state at once.

use crate::base::{Cancel, Error, Result};
use crate::circuit::{Circuit, Literal, Node};
use crate::executor::cpu::{BATCH, Batch};

pub(super) const WORDS: usize = BATCH / 64;
pub(super) type Row = [u64; WORDS];

/// Gives `take` each trial whose bit is set.
#[inline]
pub(super) fn for_each_trial(row: Row, mut take: impl FnMut(usize)) {
    for (word, mut bits) in row.into_iter().enumerate() {
        while bits != 0 {
            take(64 * word + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}

#[inline]
pub(super) fn row(batch: &Batch, literal: Literal) -> Row {
    std::array::from_fn(|word| batch.word(literal, word))
}

#[derive(Default)]
pub(super) struct Search {
    /// By node: the trials in which the output's value rests on it.
    needed: Vec<Row>,
    /// By trial: inputs, and whether each has failed.
    suspects: Vec<Vec<(u32, bool)>>,
}

impl Search {
    fn trace(&mut self, circuit: &Circuit, batch: &Batch, trials: Row) {
        self.needed.clear();
        self.needed.resize(circuit.len(), [0; WORDS]);
        self.suspects.resize(BATCH, Vec::new());
        self.suspects.iter_mut().for_each(Vec::clear);
        self.needed[circuit.outputs[0].node()] = trials;
        for node in (1..circuit.len()).rev() {
            let (mut open, value) = (self.needed[node], row(batch, Literal::of(node)));
            if open == [0; WORDS] {
                continue;
            }
            if let Node::Input(_) = circuit.node(node) {
                let has_failed = |trial: usize| value[trial / 64] >> (trial % 64) & 1 == 1;
                for_each_trial(open, |trial| self.suspects[trial].push((node as u32, has_failed(trial))));
            }
            // One true argument suffices for an `or`.
            let settles = if circuit.node(node) == Node::Or { value } else { [0; WORDS] };
            for &argument in circuit.arguments(node) {
                let (own, needed) = (row(batch, argument), &mut self.needed[argument.node()]);
                for word in 0..WORDS {
                    needed[word] |= open[word] & !(own[word] ^ value[word]);
                    open[word] &= !(own[word] & settles[word]);
                }
            }
        }
    }

    /// The batch has been evaluated, and the output is true in `trials`. Gives `take` each trial with a variable that
    /// is critical in it, and whether that has failed. Returns its work, and refuses to pass `max_work`.
    pub(super) fn run(
        &mut self,
        (circuit, batch): (&Circuit, &mut Batch),
        trials: Row,
        max_work: f64,
        cancel: &Cancel,
        mut take: impl FnMut(usize, usize, bool),
    ) -> Result<f64> {
        self.trace(circuit, batch, trials);
        let mut work = 3.0 * circuit.size() as f64;
        for round in 0..self.suspects.iter().map(Vec::len).max().unwrap_or(0) {
            let changed = || {
                let all = self.suspects.iter().enumerate();
                all.filter_map(|(trial, it)| {
                    it.get(round).map(|&(node, failed)| (trial, node as usize, failed))
                })
            };
            changed().for_each(|(trial, node, failed)| batch.set(node, trial, !failed));
            let (remains, evaluation) = batch.evaluate(circuit, cancel)?;
            for (trial, node, failed) in changed() {
                batch.set(node, trial, failed);
                if let (0, Node::Input(variable)) =
                    (remains[trial / 64] >> (trial % 64) & 1, circuit.node(node))
                {
                    take(trial, variable as usize, failed);
                }
            }
            work += evaluation + 8.0 * BATCH as f64;
            if work > max_work {
                return Err(Error::OverBudget("too many components might be critical in each state".into()));
            }
        }
        Ok(work)
    }
}

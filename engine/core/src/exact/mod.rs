//! Exact methods. The usual one splits the logic into modules, builds a BDD for each, and flattens those to a tape.

mod build;
mod cut_importance;
pub(crate) mod enumerate;
mod frontier;
pub(crate) mod inclusion_exclusion;
mod minimal_sets;
mod order;
mod race;
mod solver;
mod tape;

pub(crate) use tape::{Tape, Values};

use crate::base::{Budget, Halt, Metered};
use crate::circuit::{Circuit, Literal};
use solver::Solver;

pub(crate) fn explain(halt: Halt, budget: &Budget) -> crate::base::Error {
    halt.explain(budget, "the exact solution", "try --method auto, which samples what it cannot solve")
}

/// How much of a circuit to solve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// Everything, or fail.
    Whole,
    /// The modules that fit the budget.
    Parts,
    /// A tape that is right only for the states with at most this many failures.
    FewFailures(usize),
}

#[derive(Debug)]
pub(crate) struct Solution {
    pub(crate) tape: Tape,
    /// Each output's place on the tape, if it was solved.
    pub(crate) outputs: Vec<Option<Literal>>,
    pub(crate) rest: Option<Rest>,
    /// The budget that it was given, and the least that would have done, in nodes.
    given: usize,
    needed: usize,
}

/// What did not fit the budget.
#[derive(Debug)]
pub(crate) struct Rest {
    pub(crate) halt: Halt,
    /// Its variables are slots of the tape. Its outputs are the unsolved ones, or the pivot alone.
    pub(crate) circuit: Circuit,
    /// When one module, the pivot, holds all that is unsolved: the outputs with it false, and with it true.
    pub(crate) given_pivot: Option<[Vec<Literal>; 2]>,
}

impl Solution {
    /// The circuit's variables must be numbered from 0.
    pub(crate) fn new(circuit: &Circuit, goal: Goal, budget: &Budget) -> Metered<Self> {
        let mut solver = Solver { tape: Tape::new(circuit.inputs().count()), meter: budget.meter(), goal };
        let (outputs, rest) = solver.solve(circuit)?;
        Ok(Self {
            outputs,
            rest,
            given: budget.nodes,
            needed: solver.meter.nodes_needed(),
            tape: solver.tape,
        })
    }

    /// Whether solving anew under `budget` would end the same way. An answer never depends on what is kept.
    pub(crate) fn is_result_of(&self, budget: &Budget) -> bool {
        self.given == budget.nodes || (self.rest.is_none() && self.given.min(self.needed) <= budget.nodes)
    }

    /// What it took, in nodes.
    pub(crate) fn work(&self) -> usize {
        self.needed
    }

    /// Every output's place, or why some have none.
    pub(crate) fn roots(&self) -> Metered<Vec<Literal>> {
        match &self.rest {
            Some(rest) => Err(rest.halt),
            None => Ok(self.outputs.iter().flatten().copied().collect()),
        }
    }
}

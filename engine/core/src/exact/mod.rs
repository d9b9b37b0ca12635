//! Exact methods. The usual one splits the logic into modules, builds a BDD for each, and flattens those to a tape.

mod build;
mod cut_importance;
pub(crate) mod enumerate;
mod frontier;
pub(crate) mod inclusion_exclusion;
mod minimal_sets;
mod order;
mod race;
mod record;
mod rounded;
mod solver;
mod tape;
mod width;

pub(crate) use record::ModuleRecord;
pub(crate) use rounded::Rounded;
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
    /// The modules that fit the budget. One that is predicted not to gets this many steps, or a short try if that is more.
    Parts { wide_steps: u64 },
    /// A tape that is right only for the states with at most this many failures.
    FewFailures(usize),
}

impl Goal {
    /// With no regard to predictions.
    pub(crate) const PARTS: Self = Self::Parts { wide_steps: u64::MAX };

    fn wide_steps(self) -> u64 {
        if let Self::Parts { wide_steps } = self { wide_steps } else { u64::MAX }
    }
}

#[derive(Debug)]
pub(crate) struct Solution {
    pub(crate) tape: Tape,
    /// Each output's place on the tape, if it was solved.
    pub(crate) outputs: Vec<Option<Literal>>,
    pub(crate) rest: Option<Rest>,
    pub(crate) modules: Vec<ModuleRecord>,
    wide: WideSteps,
    /// The budget that it was given, and the least that would have done, in nodes.
    given: usize,
    needed: usize,
}

/// The steps for a module that is predicted to be too large.
#[derive(Clone, Copy, Debug, Default)]
struct WideSteps {
    given: u64,
    /// The most that one took, if that was beyond its short try.
    needed: u64,
    /// The most that one was given, and was stopped by that and not by the budget.
    cut_short: Option<u64>,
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
        let (tape, wide) = (
            Tape::new(circuit.inputs().count()),
            WideSteps { given: goal.wide_steps(), ..WideSteps::default() },
        );
        let mut solver = Solver { tape, meter: budget.meter(), goal, records: Default::default(), wide };
        let (outputs, rest) = solver.solve(circuit)?;
        Ok(Self {
            outputs,
            rest,
            modules: solver.records.modules,
            wide: solver.wide,
            given: budget.nodes,
            needed: solver.meter.nodes_needed(),
            tape: solver.tape,
        })
    }

    /// A whole solution, for the circuit in which `images` gives the variable that takes each one's place.
    pub(crate) fn with_variables(&self, images: &[u32]) -> Self {
        let outputs = self.outputs.iter().map(|it| it.map(|it| self.tape.image(it, images))).collect();
        Self { tape: self.tape.with_variables(images), outputs, rest: None, modules: Vec::new(), ..*self }
    }

    /// Whether solving anew would end the same way. An answer never depends on what is kept.
    pub(crate) fn is_result_of(&self, goal: Goal, budget: &Budget) -> bool {
        let WideSteps { given, needed, cut_short } = self.wide;
        let is_as_patient =
            given == goal.wide_steps() || (cut_short.is_none() && needed <= goal.wide_steps());
        let fits = self.given == budget.nodes
            || (self.rest.is_none() && self.given.min(self.needed) <= budget.nodes);
        is_as_patient && fits
    }

    /// The steps after which a prediction stopped a module, if that may be why something is unsolved.
    pub(crate) fn cut_short_at(&self) -> Option<u64> {
        self.wide.cut_short.filter(|_| self.rest.is_some())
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

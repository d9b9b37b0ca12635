//! Bounds that are certain, and ever tighter.
//!
//! Several methods take turns with growing work, and the result is what all of them allow: rounded diagrams, which suit
//! most logic; an envelope, for very rare events; the likeliest cuts and a corridor, for networks; and the exact solution.

use std::time::Instant;

use super::{Plan, Problem};
use crate::base::{Budget, Halt, Interval, Metered, Probability, Range};
use crate::circuit::{Circuit, Literal, simplify};
use crate::exact::{Goal, Rounded, Solution};
use crate::sets::{Envelope, Likeliest, Limits, Member, union_from_below};

/// The first round's steps, and what it gains for each gate and argument.
const FIRST_STEPS: (u64, u64) = (1024, 8);
/// From this many steps on, a method that has not been the best at either end gets only a part of them.
const TRIAL_STEPS: u64 = 1 << 16;
const MINOR_SHARE: u64 = 8;
/// Comparing cuts takes the square of their number.
const MAX_CUTS: usize = 2048;
/// Bounds that are one part of an answer seek this gap, in rounds of up to these steps.
const USUAL_GAP: f64 = 0.01;
const USUAL_STEPS: u64 = 1 << 20;

impl Plan {
    /// Of a problem's only output: from its whole `solution`, or else as tight as a moment's work makes them.
    pub(crate) fn bounds(problem: &Problem, solution: Option<&Solution>, budget: &Budget) -> Metered<Range> {
        let Problem { structure, probabilities, .. } = problem;
        let Some(solution) = solution else {
            let mut tightener = Tightener::new(
                &structure.circuit,
                structure.circuit.outputs[0],
                probabilities,
                budget.clone(),
            )?;
            return tightener.tighten_within(USUAL_GAP, USUAL_STEPS);
        };
        let values = solution.tape.evaluate(probabilities)?;
        let value = solution.tape.estimates(&values, probabilities, &solution.roots()?)[0];
        let range = Range::of_exact(value.probability, probabilities.len());
        // The middle of a range that has underflowed is no result.
        Ok(if value.underflows() {
            Range::point(values.get(solution.roots()?[0], 0)).rounded(0)
        } else {
            range
        })
    }
}

/// One output's logic, simplified and with no parity gate.
pub(super) struct Alone {
    pub(super) circuit: Circuit,
    /// By variable: its number in the whole circuit.
    pub(super) variables: Vec<u32>,
    pub(super) probabilities: Vec<Probability>,
}

impl Alone {
    /// `folds` says whether the variables that are certain become constants.
    pub(super) fn new(
        whole: &Circuit,
        root: Literal,
        probabilities: &[Probability],
        folds: bool,
        budget: &Budget,
    ) -> Metered<Self> {
        let fixed = |variable: u32| probabilities[variable as usize].as_certain().filter(|_| folds);
        let own = whole.specialise(&[root], fixed, &budget.cancel).map_err(|_| Halt::Cancelled)?;
        let simple = simplify(&own.without_parity(), &budget.meter())?;
        // Simplifying may leave idle nodes.
        let mut circuit = simple.without_idle_nodes();
        let variables = circuit.renumber_inputs();
        Ok(Self {
            circuit,
            probabilities: variables.iter().map(|&it| probabilities[it as usize]).collect(),
            variables,
        })
    }
}

pub(crate) struct Tightener {
    logic: Alone,
    rounded: Rounded,
    range: Range,
    /// What the envelope and the cuts have shown, and the most steps that they and the exact solution have had.
    by_sets: Range,
    tried: [u64; 2],
    is_exact: bool,
    /// That of the next corridor, until one is the whole graph.
    radius: Option<usize>,
    round: u32,
    /// The steps of the next round.
    steps: u64,
    budget: Budget,
}

impl Tightener {
    /// `probabilities` is by variable.
    pub(crate) fn new(
        circuit: &Circuit,
        root: Literal,
        probabilities: &[Probability],
        budget: Budget,
    ) -> Metered<Self> {
        let logic = Alone::new(circuit, root, probabilities, true, &budget)?;
        // Simplifying may hide that the arguments of a gate are independent.
        let as_given = circuit.gate_bounds(|it| Range::point(probabilities[it]), 0)[root.node()]
            .negated_if(root.is_negated());
        let rounded = Rounded::new(&logic.circuit, &logic.probabilities, &budget.meter())?;
        Ok(Self {
            range: rounded.range().within(as_given),
            steps: FIRST_STEPS.0 + FIRST_STEPS.1 * logic.circuit.size() as u64,
            is_exact: false,
            radius: (logic.circuit.has_graph() && logic.circuit.rises_with_graphs()).then_some(2),
            logic,
            rounded,
            by_sets: Range::UNKNOWN,
            tried: [0; 2],
            round: 0,
            budget,
        })
    }

    pub(crate) fn stop_at(&mut self, deadline: Option<Instant>) {
        self.budget.deadline = deadline;
    }

    fn range(&self) -> Range {
        match self.logic.circuit.outputs[0].as_constant() {
            Some(failed) => Range::point(Probability::certain(failed)),
            None => self.range.rounded(1),
        }
    }

    pub(crate) fn interval(&self) -> Interval {
        self.range().interval()
    }

    /// Whether only rounding is left between the bounds.
    pub(crate) fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Whether no method can do more within the budget of nodes.
    pub(crate) fn is_spent(&self) -> bool {
        self.rounded.is_spent() && self.tried.iter().all(|&it| it >= self.budget.steps())
    }

    /// Makes rounds until the gap on the rarer outcome is reached, or the next would pass `steps`. The first is always made.
    pub(crate) fn tighten_within(&mut self, gap: f64, steps: u64) -> Metered<Range> {
        let is_close = |it: Range| it.width() <= gap * (it.scale() - it.width());
        while self.round == 0
            || !(self.steps > steps || self.is_exact || self.is_spent() || is_close(self.range))
        {
            self.tighten()?;
        }
        Ok(self.range())
    }

    /// One round, of twice the work of the last. After a halt, the bounds still hold.
    pub(crate) fn tighten(&mut self) -> Metered<()> {
        let (steps, is_even) = (self.steps, self.round.is_multiple_of(2));
        (self.steps, self.round) = (steps.saturating_mul(2).min(1 << 40), self.round + 1);
        self.budget.meter().heed()?;
        let outcome = self.rounded.tighten(steps, &self.budget);
        (self.range, self.is_exact) = (self.range.within(self.rounded.range()), self.rounded.is_exact());
        outcome?;
        let leads =
            !self.by_sets.low.is_below(self.range.low) || !self.range.high.is_below(self.by_sets.high);
        let steps = match is_even {
            true if leads || steps < TRIAL_STEPS => steps,
            true => steps / MINOR_SHARE,
            // Its steps are the quickest, and each try starts afresh.
            false => 2 * steps,
        };
        let (steps, tried) = (steps.min(self.budget.steps()), &mut self.tried[usize::from(!is_even)]);
        if self.is_exact || steps <= *tried {
            return Ok(());
        }
        *tried = steps;
        let outcome = if is_even { self.try_sets(steps) } else { self.try_exact(steps) };
        self.range = self.range.within(self.by_sets);
        match outcome {
            Err(Halt::Steps | Halt::Nodes | Halt::Memory) => Ok(()),
            outcome => outcome,
        }
    }

    fn solve(&self, circuit: &Circuit, steps: u64) -> Metered<Range> {
        let solution = Solution::new(circuit, Goal::Whole, &self.budget.at_most(steps.div_ceil(2) as usize))?;
        let value = solution.tape.evaluate(&self.logic.probabilities)?.get(solution.roots()?[0], 0);
        Ok(Range::point(value).rounded(2 * self.logic.probabilities.len()))
    }

    /// Of ever wider corridors, and then of the whole.
    fn try_exact(&mut self, steps: u64) -> Metered<()> {
        while let Some(radius) = self.radius {
            let narrower = self.logic.circuit.with_corridors(radius);
            self.radius = (radius < narrower.size() && narrower != self.logic.circuit).then_some(radius);
            if self.radius.is_some() {
                self.range =
                    self.range.within(Range { high: self.solve(&narrower, steps)?.high, ..Range::UNKNOWN });
                self.radius = Some(radius + 2.max(radius / 8 * 2));
            }
        }
        (self.range, self.is_exact) = (self.range.within(self.solve(&self.logic.circuit, steps)?), true);
        Ok(())
    }

    fn try_sets(&mut self, steps: u64) -> Metered<()> {
        let Alone { circuit, probabilities, .. } = &self.logic;
        let is_of_success = self.range.low.failed > self.range.high.working;
        let mut rarer = circuit.clone();
        rarer.outputs[0] = rarer.outputs[0] ^ is_of_success;
        let family = Envelope::finest(&rarer, probabilities, steps, &mut self.budget.meter())?;
        let range = family.bounds(&rarer, probabilities, steps, &mut self.budget.meter())?;
        self.by_sets = self.by_sets.within(range.negated_if(is_of_success));
        if circuit.has_graph() && circuit.coherent_outputs()[0] {
            let wanted = (steps.isqrt() as usize).min(MAX_CUTS);
            let cuts =
                Likeliest::new(circuit, probabilities, Limits::default(), wanted, steps, &self.budget)?.cuts;
            let sets: Vec<Vec<Member>> =
                cuts.iter().map(|cut| cut.iter().map(|it| Member(2 * it)).collect()).collect();
            self.by_sets.low =
                self.by_sets.low.max(union_from_below(&sets, probabilities, &mut self.budget.meter())?);
        }
        Ok(())
    }
}

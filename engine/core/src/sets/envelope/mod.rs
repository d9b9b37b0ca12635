//! An envelope of an event: a family of sets such that every state of the event holds one of them.
//!
//! It is built gate by gate, like a list of minimal cuts. Where a cut-off would drop the improbable sets, it
//! keeps a part of each instead, so it can be had for any budget and never leaves a way to fail out.

mod algebra;
mod demand;
mod gates;
mod network;
#[cfg(test)]
mod tests;

use super::{FIRST_MEMBER, Family, Term};
use crate::base::{Halt, List, Meter, Metered, Probability};
use crate::circuit::{Circuit, Literal, Node};
use algebra::{Algebra, EMPTY_SET, Form, NO_SET};
use demand::Demand;

/// A member that is more probable than this lengthens its sets for nothing.
const NEARLY_CERTAIN: f64 = 0.9999;
/// Steps for each argument within which an easy module is done whole.
const EASY_STEPS: u64 = 24;
/// The least factor between one cutoff and the next.
const STRIDE: f64 = 16.0;

pub(crate) struct Envelope {
    pub(crate) family: Family,
    /// Whether more steps would make it little better.
    pub(crate) is_settled: bool,
}

struct Builder<'a> {
    circuit: &'a Circuit,
    demand: Demand,
    algebra: Algebra<'a>,
    /// By literal: an event that encloses it.
    events: Vec<Literal>,
    /// Whether to keep what is as good as certain.
    is_strict: bool,
    /// Whether to use all the steps, even once the mass has ceased to fall.
    is_thorough: bool,
    /// The share of a module's mass that its truncations may have when it counts as settled.
    doubt: f64,
}

impl Envelope {
    pub(crate) const USUAL_DOUBT: f64 = 0.25;

    /// Of the only output of a circuit with no parity gate. With no `steps` it fails past the meter's budget, and
    /// if it is settled, the sets of a coherent circuit with no graph are its minimal cuts.
    pub(crate) fn new(
        circuit: &Circuit,
        probabilities: &[Probability],
        steps: Option<u64>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Self::by(circuit, probabilities, steps, meter, |builder, root| builder.module(root, steps))
    }

    /// With as many true minimal cuts as these steps allow, and not only those that matter to its mass.
    pub(crate) fn finest(
        circuit: &Circuit,
        probabilities: &[Probability],
        steps: u64,
        meter: &mut Meter,
    ) -> Metered<Family> {
        let module = |builder: &mut Builder, root| {
            (builder.is_thorough, builder.is_strict) = (true, true);
            builder.module(root, Some(steps))
        };
        Ok(Self::by(circuit, probabilities, Some(steps), meter, module)?.family)
    }

    /// The same, but settled only when the truncations have no more than a share `doubt` of the mass.
    pub(crate) fn to_doubt(
        circuit: &Circuit,
        probabilities: &[Probability],
        steps: u64,
        doubt: f64,
        meter: &mut Meter,
    ) -> Metered<Self> {
        Self::by(circuit, probabilities, Some(steps), meter, |builder, root| {
            builder.doubt = doubt;
            builder.module(root, Some(steps))
        })
    }

    fn by(
        circuit: &Circuit,
        probabilities: &[Probability],
        steps: Option<u64>,
        meter: &mut Meter,
        module: impl Fn(&mut Builder, Literal) -> Metered<(Literal, bool)>,
    ) -> Metered<Self> {
        let demand = Demand::new(circuit, probabilities);
        let mut builder = Builder {
            circuit,
            algebra: Algebra::new(circuit.len(), steps.unwrap_or(meter.budget.steps()), meter)?,
            events: vec![EMPTY_SET; 2 * circuit.len()],
            is_strict: steps.is_none(),
            is_thorough: false,
            doubt: Self::USUAL_DOUBT,
            demand,
        };
        builder.events[Literal::FALSE.index()] = NO_SET;
        // By level: the variable's member, or the module's sets.
        let mut factors = vec![Factor::Member(0); circuit.len()];
        let mut is_settled = true;
        for node in 1..circuit.len() {
            let Some(literal) = builder.demand.member(node) else { continue };
            let (factor, weight) = if let Node::Input(variable) = circuit.node(node) {
                let member = super::Member(2 * variable + u32::from(literal.is_negated()));
                (Factor::Member(member.0), member.probability(probabilities).failed)
            } else {
                let (sets, is_done) = module(&mut builder, literal)?;
                is_settled &= is_done;
                (Factor::Module(sets), builder.algebra.mass(Form::Sets, sets))
            };
            let level = builder.demand.levels[node];
            (factors[level as usize], builder.algebra.weights[level as usize]) =
                (factor, if builder.is_thorough { weight.min(1.0) } else { weight });
            builder.algebra.meter.allow(1);
            let event = match factor {
                Factor::Module(NO_SET) => NO_SET,
                _ if weight > NEARLY_CERTAIN && !builder.is_strict => EMPTY_SET,
                _ => builder.algebra.member(level)?,
            };
            builder.events[literal.index()] = event;
            builder.events[(!literal).index()] = if event == EMPTY_SET { EMPTY_SET } else { !event };
        }
        let root = builder.events[circuit.outputs[0].index()];
        let family = builder.flatten(root, &factors, probabilities.len())?;
        Ok(Self { family, is_settled })
    }
}

#[derive(Clone, Copy)]
enum Factor {
    Member(u32),
    Module(Literal),
}

impl Builder<'_> {
    /// A module's sets, and whether more steps would make them little better.
    fn module(&mut self, root: Literal, steps: Option<u64>) -> Metered<(Literal, bool)> {
        let Some(steps) = steps else {
            let truncations = self.algebra.truncations;
            return Ok((self.pass(Form::Sets, root, 0.0)?, self.algebra.truncations == truncations));
        };
        let (size, share) = self.demand.size(root.node());
        let steps = [EASY_STEPS * size, (share * steps as f64) as u64];
        if !self.demand.is_mixed(root.node()) {
            return self.refine(Form::Sets, root, steps);
        }
        // A function is the tighter where a failure can repair, and sets are often the smaller.
        let (by_function, is_settled) = self.refine(Form::Function, root, steps)?;
        let (by_sets, _) =
            self.refine(Form::Sets, root, [steps[0], if is_settled { 0 } else { steps[1] / 2 }])?;
        let is_lighter = self.algebra.mass(Form::Sets, by_sets) < self.algebra.mass(Form::Sets, by_function);
        Ok((if is_lighter { by_sets } else { by_function }, is_settled))
    }

    /// Tries for the whole in a few steps, and then by ever finer cutoffs while the steps last.
    fn refine(&mut self, form: Form, root: Literal, [few, more]: [u64; 2]) -> Metered<(Literal, bool)> {
        self.algebra.allow(few);
        if let (Some(sets), false) = (self.attempt(form, root, 0.0)?, self.algebra.is_spent) {
            return Ok((sets, true));
        }
        self.algebra.allow(few + more);
        let (mut best, mut cutoff, mut stride, mut last_steps) = (EMPTY_SET, 0.5, STRIDE, 0);
        loop {
            let (before, truncations) = (self.algebra.meter.steps, self.algebra.truncations);
            let Some(sets) = self.attempt(form, root, cutoff)? else { return Ok((best, false)) };
            let [mass, old_mass] = [sets, best].map(|it| self.algebra.mass(Form::Sets, it));
            // A mass above 1 says nothing of a probability, but its sets are still nearer to the cuts.
            let is_finer = self.is_thorough && old_mass >= 1.0 && !self.algebra.is_spent;
            best = if mass <= old_mass || is_finer { sets } else { best };
            let doubt = (self.algebra.truncations - truncations) as f64 * cutoff;
            let has_levelled = doubt < mass * self.doubt && mass > 0.9 * old_mass && !self.is_thorough;
            if self.algebra.is_spent || doubt == 0.0 || has_levelled {
                return Ok((best, !self.algebra.is_spent));
            }
            let spent = self.algebra.meter.steps - before;
            stride = if 2 * spent < 3 * last_steps { (stride * stride).min(1e30) } else { STRIDE };
            (cutoff, last_steps) = (cutoff.min(mass) / stride, spent);
        }
    }

    /// Nothing if the steps or the nodes run out.
    fn attempt(&mut self, form: Form, root: Literal, cutoff: f64) -> Metered<Option<Literal>> {
        self.algebra.is_spent = false;
        match self.pass(form, root, cutoff) {
            Err(Halt::Steps | Halt::Nodes) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn flatten(&self, root: Literal, factors: &[Factor], variables: usize) -> Metered<Family> {
        let nodes = self.algebra.store.nodes();
        let mut parts = vec![0u32; nodes.len()];
        parts[root.node()] = 1;
        for (index, node) in nodes.iter().enumerate().skip(1).rev() {
            if parts[index] != 0 {
                (parts[node.low.node()], parts[node.high.node()]) = (1, 1);
                if let Factor::Module(sets) = factors[node.level as usize] {
                    parts[sets.node()] = 1;
                }
            }
        }
        let part = |parts: &[u32], sets: Literal| {
            if sets.node() == 0 { sets.index() as u32 } else { parts[sets.node()] }
        };
        let first_term = FIRST_MEMBER + 2 * variables as u32;
        let mut terms = List::default();
        for (index, node) in nodes.iter().enumerate().skip(1) {
            if parts[index] == 0 {
                continue;
            }
            let factor = match factors[node.level as usize] {
                Factor::Member(member) => FIRST_MEMBER + member,
                Factor::Module(sets) => part(&parts, sets),
            };
            parts[index] = if [node.low, node.high] == [NO_SET, EMPTY_SET] {
                factor
            } else {
                terms.push(Term { factor, high: part(&parts, node.high), low: part(&parts, node.low) })?;
                first_term + terms.len() as u32 - 1
            };
        }
        Ok(Family { first_term, terms, root: part(&parts, root) })
    }
}

//! Bounds from decision diagrams that are rounded down and up, module by module.
//!
//! Each gate gets two functions: one that implies it, and one that it implies. A negation swaps them. Passes at ever
//! finer tolerances bring the two together, and a pass that rounds nothing is exact.

mod algebra;
mod pass;
#[cfg(test)]
mod tests;

use super::order::HEURISTICS;
use crate::base::{Budget, Halt, Meter, Metered, Probability, Range};
use crate::circuit::{Circuit, Cutter, Literal, Node, find_modules};
use pass::pass;

/// Steps for each argument within which an easy module is done whole.
const EASY_STEPS: u64 = 24;
/// A vote's count takes this many blends for one step.
const BLENDS_PER_STEP: u64 = 16;
const FIRST_TOLERANCE: f64 = 1.0 / 16.0;
/// The least and the most factor between one tolerance and the next.
const STRIDES: [f64; 2] = [2.0, 1e3];
/// Half of a module's attempts are dropped once it has had this many steps for each argument, and at each fourfold.
const TRIAL_STEPS: u64 = 256;

/// The bounds of one output, and the means to tighten them.
pub(crate) struct Rounded {
    /// From the bottom up.
    modules: Vec<Module>,
    /// By node, for the inputs and the modules.
    ranges: Vec<Range>,
    root: Literal,
}

struct Module {
    node: usize,
    /// Its variables are nodes of the whole circuit.
    circuit: Circuit,
    /// None until it has proved hard.
    attempts: Option<Vec<Attempt>>,
    /// Whether it is solved, given its inputs.
    is_whole: bool,
    /// Whether its inputs have changed since.
    is_stale: bool,
    granted: u64,
    next_trial: u64,
}

/// Passes under one variable order.
struct Attempt {
    order: Vec<usize>,
    /// That of the last pass, and the factor to the next.
    tolerance: f64,
    stride: f64,
    gates: Vec<Range>,
    /// From its own passes.
    range: Range,
    /// The steps that it has in hand, that the last pass took, and that the next is expected to take.
    credit: u64,
    spent: u64,
    expected: u64,
}

impl Rounded {
    /// Of the only output of a simplified circuit with no parity gate.
    pub(crate) fn new(circuit: &Circuit, probabilities: &[Probability], meter: &Meter) -> Metered<Self> {
        let (is_module, mut cutter) = (find_modules(circuit), Cutter::new(circuit));
        let (mut known, mut modules) = (vec![None; circuit.len()], Vec::new());
        for node in 0..circuit.len() {
            if is_module[node] {
                meter.heed()?;
                let circuit = cutter.cut(&[Literal::of(node)], &known);
                let next_trial = TRIAL_STEPS * circuit.size() as u64;
                modules.push(Module {
                    node,
                    circuit,
                    attempts: None,
                    is_whole: false,
                    is_stale: true,
                    granted: 0,
                    next_trial,
                });
            }
            known[node] =
                (is_module[node] || circuit.arguments(node).is_empty()).then_some(Literal::of(node));
        }
        let ranges = circuit.gate_bounds(|it| Range::point(probabilities[it]), 0);
        Ok(Self { modules, ranges, root: circuit.outputs[0] })
    }

    pub(crate) fn range(&self) -> Range {
        self.ranges[self.root.node()].negated_if(self.root.is_negated())
    }

    /// Whether every module is solved, so that only rounding is left between the bounds.
    pub(crate) fn is_exact(&self) -> bool {
        self.modules.iter().all(|it| it.is_whole && !it.is_stale)
    }

    /// Whether more steps can do nothing within the budget of nodes.
    pub(crate) fn is_spent(&self) -> bool {
        self.modules.iter().all(|it| it.is_whole || it.attempts.as_ref().is_some_and(Vec::is_empty))
    }

    /// Spends about this many steps on the hard modules, and what they need on the easy ones.
    pub(crate) fn tighten(&mut self, steps: u64, budget: &Budget) -> Metered<()> {
        let is_open = |it: &&Module| !it.is_whole && it.attempts.as_ref().is_none_or(|it| !it.is_empty());
        let open: usize = self.modules.iter().filter(is_open).map(|it| it.circuit.size()).sum();
        let mut has_changed = vec![false; self.ranges.len()];
        for module in &mut self.modules {
            module.is_stale |= module.circuit.inputs().any(|(_, node)| has_changed[node as usize]);
            if module.is_whole && !module.is_stale {
                continue;
            }
            let share = (steps as f64 * (module.circuit.size() as f64 / open.max(1) as f64).min(1.0)) as u64;
            let mut range = self.ranges[module.node];
            let outcome = module.tighten(&self.ranges, &mut range, share, budget);
            has_changed[module.node] = std::mem::replace(&mut self.ranges[module.node], range) != range;
            outcome?;
        }
        Ok(())
    }
}

fn meter(budget: &Budget, steps: u64) -> Meter {
    let mut meter = budget.meter();
    meter.allow(steps);
    meter.pause_after(steps);
    meter
}

/// For one gate of independent arguments, which needs no diagram: the counts to keep for each argument.
fn plain_vote(circuit: &Circuit) -> Option<usize> {
    let gate = circuit.outputs[0].node();
    let count = circuit.arguments(gate).len();
    let k = match circuit.node(gate) {
        Node::Or => 1,
        Node::AtLeast(k) => k as usize,
        _ => return None,
    };
    let is_plain = count + 2 == circuit.len() && count == circuit.inputs().count();
    is_plain.then(|| k.min(count + 1 - k))
}

impl Module {
    fn tighten(&mut self, inputs: &[Range], range: &mut Range, steps: u64, budget: &Budget) -> Metered<()> {
        let (circuit, size) = (&self.circuit, self.circuit.size() as u64);
        let (root, easy) = (circuit.outputs[0], (EASY_STEPS * size).min(budget.steps()));
        budget.meter().heed()?;
        self.granted += steps;
        let blends = (BLENDS_PER_STEP * (easy + self.granted) / size) as usize;
        let gates = circuit.gate_bounds(|node| inputs[node], blends);
        *range = range.within(gates[root.node()].negated_if(root.is_negated()));
        if let Some(width) = plain_vote(circuit) {
            (self.is_whole, self.is_stale) = (width <= blends, false);
            return Ok(());
        }
        let mut orders = HEURISTICS.iter().filter_map(|heuristic| heuristic(circuit));
        let attempts = match &mut self.attempts {
            Some(attempts) => attempts,
            none => {
                let first = orders.next().unwrap_or_default();
                match pass(circuit, &first, &gates, 0.0, &mut meter(budget, easy)) {
                    Ok(outcome) => {
                        (*range, self.is_whole, self.is_stale) = (range.within(outcome.range), true, false);
                        return Ok(());
                    }
                    Err(Halt::Steps | Halt::Nodes) => {}
                    Err(halt) => return Err(halt),
                }
                let mut all = vec![first];
                orders.for_each(|order| all.extend((!all.contains(&order)).then_some(order)));
                none.insert(all.into_iter().map(|order| Attempt::new(order, &gates)).collect())
            }
        };
        let (share, mut index) = (steps / attempts.len().max(1) as u64, 0);
        while let Some(attempt) = attempts.get_mut(index) {
            attempt.gates.iter_mut().zip(&gates).for_each(|(own, &other)| *own = own.within(other));
            attempt.credit += share.max(if self.is_whole { 2 * attempt.expected } else { 0 });
            let outcome = attempt.run(circuit, budget);
            *range = range.within(attempt.range);
            match outcome {
                Ok(true) => {
                    *attempts = vec![attempts.swap_remove(index)];
                    (self.is_whole, self.is_stale) = (true, false);
                    return Ok(());
                }
                Ok(false) => index += 1,
                Err(Halt::Nodes | Halt::Memory) => drop(attempts.remove(index)),
                Err(halt) => return Err(halt),
            }
        }
        self.is_whole = false;
        if self.granted >= self.next_trial {
            attempts.sort_by(|a, b| a.range.width().total_cmp(&b.range.width()));
            attempts.truncate(attempts.len().div_ceil(2));
            self.next_trial = 4 * self.granted;
        }
        Ok(())
    }
}

impl Attempt {
    fn new(order: Vec<usize>, gates: &[Range]) -> Self {
        let (gates, range) = (gates.to_vec(), Range::UNKNOWN);
        let stride = 1.0 / FIRST_TOLERANCE;
        Self { order, tolerance: 1.0, stride, gates, range, credit: 0, spent: 0, expected: 0 }
    }

    /// Makes the passes that its credit allows, and says whether one rounded nothing.
    fn run(&mut self, circuit: &Circuit, budget: &Budget) -> Metered<bool> {
        while self.credit > self.expected {
            let (tolerance, mut meter) = (self.tolerance / self.stride, meter(budget, self.credit));
            let outcome = pass(circuit, &self.order, &self.gates, tolerance, &mut meter);
            self.credit = self.credit.saturating_sub(meter.steps + 1);
            let outcome = match outcome {
                Ok(outcome) => outcome,
                Err(Halt::Steps) => {
                    (self.stride, self.expected) = (self.stride.sqrt().max(STRIDES[0]), meter.steps);
                    continue;
                }
                Err(Halt::Nodes) if self.stride > STRIDES[0] => {
                    self.stride = STRIDES[0];
                    continue;
                }
                Err(halt) => return Err(halt),
            };
            self.range = self.range.within(outcome.range);
            for (node, (own, new)) in self.gates.iter_mut().zip(outcome.gates).enumerate() {
                *own = if circuit.arguments(node).is_empty() { *own } else { own.within(new) };
            }
            if outcome.is_whole {
                return Ok(true);
            }
            // The next pass should take about twice as long.
            let growth = (meter.steps as f64 / self.spent.max(1) as f64).clamp(1.2, 4.0);
            self.stride = libm::pow(self.stride, 1.0 / libm::log2(growth)).clamp(STRIDES[0], STRIDES[1]);
            (self.tolerance, self.spent, self.expected) = (tolerance, meter.steps, 5 * meter.steps / 2);
        }
        Ok(false)
    }
}

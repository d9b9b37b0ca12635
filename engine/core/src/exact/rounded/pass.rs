//! One pass over a module's gates, at one tolerance.

use std::cmp::Reverse;

use super::algebra::{Algebra, Bracket, negated_if};
use crate::base::{Halt, Meter, Metered, Probability, Range};
use crate::circuit::{Circuit, Literal, Node, vertex_failed};
use crate::exact::frontier::{CONNECTED, DISCONNECTED, FIRST_STATE, pruned};
use crate::model::graph::Graph;

const NEVER: Bracket = [Literal::FALSE; 2];
const ALWAYS: Bracket = [Literal::TRUE; 2];
const UNKNOWN: Bracket = [Literal::FALSE, Literal::TRUE];
/// A smaller store fits the cache, dead nodes and all.
const MIN_COLLECTED: usize = 1 << 17;
/// A gate with more arguments joins them in pairs, and then pairs of those.
const MAX_CHAINED: usize = 16;

pub(super) struct Outcome {
    /// Of the output. It holds for certain.
    pub(super) range: Range,
    /// By node. They hold only roughly.
    pub(super) gates: Vec<Range>,
    /// Whether nothing was rounded.
    pub(super) is_whole: bool,
}

/// By node, the change in probability that each rounding may make: `tolerance` times the output's probability, over
/// the chance that the node decides the output. That chance is a guess, so every cutoff falls with the tolerance.
fn cutoffs(circuit: &Circuit, gates: &[Range], tolerance: f64) -> Vec<f64> {
    let root = circuit.outputs[0].node();
    let mut weights = vec![0.0f64; circuit.len()];
    weights[root] = 1.0;
    for node in (1..=root).rev() {
        weights[node] = weights[node].min(1.0);
        let range = |it: &Literal| gates[it.node()].negated_if(it.is_negated());
        let (gate, arguments) = (gates[node], circuit.arguments(node));
        // A gate whose arguments exclude each other is rare only while they are exact.
        let none = match circuit.node(node) {
            Node::Or => gate.low.working.max(arguments.iter().map(|it| range(it).low.working).product()),
            _ => gate.low.working,
        };
        for argument in arguments {
            // It decides the gate no more often than the gate is true when it is, or false when it is.
            let own = range(argument);
            weights[argument.node()] +=
                weights[node] * (gate.high.failed / own.high.failed).min(none / own.low.working).min(1.0);
        }
    }
    let least = tolerance * gates[root].scale();
    weights.into_iter().map(|it| (least / it.max(f64::MIN_POSITIVE)).min(tolerance.sqrt())).collect()
}

/// `order` has the node of each level's variable. `gates` is by node: certain for the inputs, and a guide for the rest.
pub(super) fn pass(
    circuit: &Circuit,
    order: &[usize],
    gates: &[Range],
    tolerance: f64,
    meter: &mut Meter,
) -> Metered<Outcome> {
    let (cutoffs, rises) = (cutoffs(circuit, gates, tolerance), circuit.polarities());
    let (root, mut gates) = (circuit.outputs[0], gates.to_vec());
    let mut algebra = Algebra::new(order.iter().map(|&node| gates[node]).collect(), meter)?;
    let (mut brackets, mut uses) = (vec![NEVER; circuit.len()], circuit.uses(&circuit.outputs));
    for (level, &node) in order.iter().enumerate() {
        brackets[node] = [algebra.branch(level as u32, Literal::FALSE, Literal::TRUE)?; 2];
    }
    let (mut slack, mut collect_at) = ([0.0; 2], MIN_COLLECTED);
    algebra.slack_cutoff = cutoffs[root.node()];
    for node in 1..circuit.len() {
        let arguments = circuit.arguments(node);
        if uses[node] == 0 || arguments.is_empty() {
            continue;
        }
        let of = |it: Literal| negated_if(brackets[it.node()], it.is_negated());
        algebra.cutoff = cutoffs[node];
        algebra.meter.spend(arguments.len())?;
        brackets[node] = match circuit.node(node) {
            Node::Or => algebra.any(arguments.iter().map(|&it| of(it)).collect())?,
            Node::AtLeast(k) => algebra.at_least(k as usize, arguments.iter().map(|&it| of(it)).collect())?,
            Node::Disconnected(graph) => {
                algebra.disconnected(circuit.graph(graph), |it| of(vertex_failed(arguments, it)))?
            }
            Node::False | Node::Input(_) | Node::Xor => UNKNOWN,
        };
        gates[node] = algebra.range(brackets[node]);
        let own = std::mem::take(&mut algebra.slack);
        for negate in [false, true].into_iter().filter(|&it| rises[(Literal::of(node) ^ it).index()]) {
            (0..2).for_each(|side| slack[side ^ usize::from(negate)] += own[side]);
        }
        for argument in arguments {
            uses[argument.node()] -= 1;
            if uses[argument.node()] == 0 {
                brackets[argument.node()] = NEVER;
            }
        }
        if algebra.store.len() > collect_at {
            algebra.collect(&mut brackets)?;
            let live = algebra.store.len();
            collect_at = collect_at.max((3 * live).min(live + algebra.meter.budget.nodes / 8));
        }
    }
    let Range { low, high } = gates[root.node()].negated_if(root.is_negated()).rounded(order.len());
    // The margin is far above the rounding of the sums.
    let less = |end: Probability, slack: f64| {
        if slack > 0.0 { end.less(slack * 1.0001).rounded_down(0) } else { end }
    };
    let range = Range { low: less(low, slack[0]), high: less(high.complement(), slack[1]).complement() };
    Ok(Outcome { range, gates, is_whole: algebra.roundings == 0 })
}

impl Algebra<'_> {
    fn any(&mut self, mut events: Vec<Bracket>) -> Metered<Bracket> {
        // From the deepest up, so that each step adds to the top of what there is.
        events.sort_by_key(|&it| Reverse(self.level(it)));
        while events.len() > MAX_CHAINED {
            let pairs =
                events.chunks(2).map(|it| self.join(it[0], it.get(1).copied().unwrap_or(NEVER), false));
            events = pairs.collect::<Metered<_>>()?;
        }
        events.into_iter().try_fold(NEVER, |all, it| self.join(all, it, false))
    }

    fn at_least(&mut self, k: usize, mut events: Vec<Bracket>) -> Metered<Bracket> {
        events.sort_by_key(|&it| Reverse(self.level(it)));
        let mut counts = vec![NEVER; k + 1];
        counts[0] = ALWAYS;
        for (index, &event) in events.iter().enumerate() {
            for j in ((k + index + 1).saturating_sub(events.len()).max(1)..=k.min(index + 1)).rev() {
                counts[j] = self.choose(event, counts[j], counts[j - 1])?;
            }
        }
        Ok(counts[k])
    }

    /// `high` where `condition` is true and `low` elsewhere, given that `low`'s event implies `high`'s.
    fn choose(&mut self, condition: Bracket, low: Bracket, high: Bracket) -> Metered<Bracket> {
        self.meter.step()?;
        let node = self.store.get(condition[0]);
        let is_variable = condition[0] == condition[1] && node.low.node() + node.high.node() == 0;
        let sides = [node.low, node.high].map(|it| if it.is_negated() { high } else { low });
        if is_variable && condition[0].node() == 0 {
            return Ok(sides[0]);
        }
        if !is_variable || node.level >= self.level(low).min(self.level(high)) {
            let with = self.join(condition, high, true)?;
            return self.join(with, low, false);
        }
        Ok([
            self.branch(node.level, sides[0][0], sides[1][0])?,
            self.branch(node.level, sides[0][1], sides[1][1])?,
        ])
    }

    fn disconnected(&mut self, graph: &Graph, failed: impl Fn(u32) -> Bracket) -> Metered<Bracket> {
        let ranges: Vec<Range> = (0..graph.vertices() as u32).map(|it| self.range(failed(it))).collect();
        let layers = match pruned::layers(graph, |it| ranges[it as usize], self.cutoff, self.meter) {
            // Its frontier is too wide, but the rest of the module may still say something.
            Err(Halt::Nodes) if self.meter.nodes_needed() < self.meter.budget.nodes => return Ok(UNKNOWN),
            layers => layers?,
        };
        let mut below = Vec::new();
        for layer in layers.into_iter().rev() {
            let event = |next: u32| match next {
                CONNECTED => NEVER,
                DISCONNECTED => ALWAYS,
                pruned::UNDECIDED => UNKNOWN,
                state => below[(state - FIRST_STATE) as usize],
            };
            let choices =
                layer.next.iter().map(|it| self.choose(failed(layer.vertex), event(it[0]), event(it[1])));
            below = choices.collect::<Metered<_>>()?;
        }
        self.roundings += u64::from(below[0][0] != below[0][1]);
        Ok(below[0])
    }
}

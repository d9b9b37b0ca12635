//! Builds a module's BDD under one order, gate by gate, so that several orders can take turns.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::frontier;
use crate::base::{Meter, Metered};
use crate::circuit::{Circuit, Literal, Node, vertex_failed};
use crate::diagram::{Store, Sweep};
use crate::model::graph::Graph;

/// A smaller store fits the cache, dead nodes and all.
const MIN_COLLECTED: usize = 1 << 17;
/// Depth first is the faster on a smaller store.
const MIN_SWEPT: usize = 1 << 14;

pub(super) struct Build<'a> {
    circuit: &'a Circuit,
    store: Store,
    sweep: Sweep,
    /// The node of each level's variable.
    pub(super) order: Vec<usize>,
    /// By node, and false once nothing needs it. After those, what the current gate has still to combine.
    functions: Vec<Literal>,
    uses: Vec<u32>,
    /// The steps that this build has taken, in all and up to the end of each node that is built.
    pub(super) spent: u64,
    pub(super) costs: Vec<u64>,
    /// The steps that the last halt threw away.
    pub(super) lost: u64,
    collect_at: usize,
    max_failures: Option<usize>,
}

impl<'a> Build<'a> {
    pub(super) fn new(
        circuit: &'a Circuit,
        order: Vec<usize>,
        max_failures: Option<usize>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let is_swept = |node| !matches!(circuit.node(node), Node::Xor | Node::Disconnected(_));
        let mut store = Store::new(max_failures.is_none() && (0..circuit.len()).all(is_swept), meter)?;
        let mut functions = vec![Literal::FALSE; circuit.len()];
        for (level, &node) in order.iter().enumerate() {
            functions[node] = store.branch(level as u32, Literal::FALSE, Literal::TRUE, meter)?;
        }
        Ok(Self {
            circuit,
            store,
            sweep: Sweep::default(),
            order,
            functions,
            uses: circuit.uses(&circuit.outputs),
            spent: 0,
            lost: 0,
            costs: Vec::with_capacity(circuit.len()),
            collect_at: MIN_COLLECTED,
            max_failures,
        })
    }

    pub(super) fn finish(self) -> (Store, Vec<usize>) {
        (self.store, self.order)
    }

    /// The outputs' functions. After a halt for steps it may be called again.
    pub(super) fn run(&mut self, meter: &mut Meter) -> Metered<Vec<Literal>> {
        for node in self.costs.len()..self.circuit.len() {
            let arguments = self.circuit.arguments(node);
            if self.uses[node] > 0 && !arguments.is_empty() {
                let before = meter.steps;
                let function = self.gate(node, meter);
                self.spent += meter.steps - before;
                let starts_again = function.is_err() && self.functions.len() == self.circuit.len();
                self.lost = if starts_again { meter.steps - before } else { 0 };
                self.functions[node] = function?;
                for argument in arguments {
                    self.uses[argument.node()] -= 1;
                    if self.uses[argument.node()] == 0 {
                        self.functions[argument.node()] = Literal::FALSE;
                    }
                }
            }
            self.costs.push(self.spent);
        }
        Ok(self.circuit.outputs.iter().map(|output| output.under(&self.functions)).collect())
    }

    /// After a halt, an `or` or a parity goes on where it was, and any other gate starts again.
    fn gate(&mut self, node: usize, meter: &mut Meter) -> Metered<Literal> {
        let kind = self.circuit.node(node);
        if self.functions.len() == self.circuit.len() {
            self.sweep.abandon();
            self.collect(meter)?;
            let mut arguments: Vec<Literal> =
                self.circuit.arguments(node).iter().map(|it| it.under(&self.functions)).collect();
            if let Node::Disconnected(graph) = kind {
                let graph = self.circuit.graph(graph);
                let solve = if graph.is_network() { Self::network } else { Self::diagram };
                return solve(self, graph, &arguments, meter);
            }
            // From the deepest up, so that each step adds to the top of what there is.
            arguments.sort_by_key(|&it| Reverse(self.store.get(it).level));
            if let Node::AtLeast(k) = kind {
                return self.at_least(k as usize, &arguments, meter);
            }
            self.functions.extend(arguments.iter().rev());
        }
        while let [.., a, b] = self.functions[self.circuit.len()..] {
            let function = match kind {
                Node::Xor => self.store.xor(a, b, meter)?,
                _ => self.or(a, b, meter)?,
            };
            let function = self.truncated(function, meter)?;
            self.functions.splice(self.functions.len() - 2.., [function]);
            if self.functions.len() > self.circuit.len() + 1 {
                self.collect(meter)?;
            }
        }
        Ok(self.functions.swap_remove(self.circuit.len()))
    }

    fn or(&mut self, a: Literal, b: Literal, meter: &mut Meter) -> Metered<Literal> {
        if self.store.len() < MIN_SWEPT {
            self.store.or(a, b, meter)
        } else {
            self.sweep.or(&mut self.store, [a, b], meter)
        }
    }

    fn collect(&mut self, meter: &Meter) -> Metered<()> {
        if self.store.len() > self.collect_at {
            self.store.collect(&mut self.functions, meter)?;
            let (live, most) = (self.store.len(), meter.budget.nodes);
            self.collect_at = self.collect_at.max((4 * live).min((live + most) / 2));
        }
        Ok(())
    }

    fn truncated(&mut self, function: Literal, meter: &mut Meter) -> Metered<Literal> {
        self.max_failures.map_or(Ok(function), |most| self.store.truncate(function, most, meter))
    }

    fn at_least(&mut self, k: usize, arguments: &[Literal], meter: &mut Meter) -> Metered<Literal> {
        // Entry j: at least j of the arguments so far are true.
        let mut counts = vec![Literal::FALSE; k + 1];
        counts[0] = Literal::TRUE;
        for (index, &argument) in arguments.iter().enumerate() {
            let still_useful = (k + index + 1).saturating_sub(arguments.len()).max(1)..=k.min(index + 1);
            for j in still_useful.rev() {
                let count = self.choose(argument, [counts[j], counts[j - 1]], meter)?;
                counts[j] = self.truncated(count, meter)?;
            }
        }
        Ok(counts[k])
    }

    /// From the last layer of the frontier method up.
    fn network(&mut self, graph: &Graph, failed: &[Literal], meter: &mut Meter) -> Metered<Literal> {
        let has_failed = |vertex| vertex_failed(failed, vertex);
        let mut below = Vec::new();
        for layer in
            frontier::layers(graph, |vertex| has_failed(vertex).as_constant(), meter)?.into_iter().rev()
        {
            let function = |next: u32| match next {
                frontier::CONNECTED => Literal::FALSE,
                frontier::DISCONNECTED => Literal::TRUE,
                state => below[(state - frontier::FIRST_STATE) as usize],
            };
            let choices = layer
                .next
                .iter()
                .map(|next| self.choose(has_failed(layer.vertex), next.map(function), meter));
            below = choices.collect::<Metered<_>>()?;
        }
        self.truncated(below[0], meter)
    }

    /// `high` where `condition` is true and `low` elsewhere, given that `low` implies `high`.
    fn choose(
        &mut self,
        condition: Literal,
        [low, high]: [Literal; 2],
        meter: &mut Meter,
    ) -> Metered<Literal> {
        meter.step()?;
        let node = self.store.get(condition);
        let is_above = |it: Literal| node.level < self.store.get(it).level;
        if low == high {
            return Ok(low);
        }
        if node.low.node() + node.high.node() == 0 && is_above(low) && is_above(high) {
            let [low, high] = [node.low, node.high].map(|it| if it.is_negated() { high } else { low });
            return self.store.branch(node.level, low, high, meter);
        }
        let with = !self.or(!condition, !high, meter)?;
        self.or(with, low, meter)
    }

    /// Spreads "is reached from IN" along the edges until nothing changes.
    fn diagram(&mut self, graph: &Graph, failed: &[Literal], meter: &mut Meter) -> Metered<Literal> {
        let mut reached = vec![Literal::FALSE; graph.vertices()];
        reached[Graph::IN as usize] = Literal::TRUE;
        let (mut queue, mut is_queued) = (VecDeque::from([Graph::IN]), vec![false; graph.vertices()]);
        while let Some(vertex) = queue.pop_front() {
            is_queued[vertex as usize] = false;
            for &next in graph.successors(vertex) {
                meter.step()?;
                let works = !vertex_failed(failed, next);
                let through = self.store.and(reached[vertex as usize], works, meter)?;
                let now = self.store.or(reached[next as usize], through, meter)?;
                if std::mem::replace(&mut reached[next as usize], now) != now
                    && !std::mem::replace(&mut is_queued[next as usize], true)
                {
                    queue.push_back(next);
                }
            }
        }
        Ok(!reached[Graph::OUT as usize])
    }
}

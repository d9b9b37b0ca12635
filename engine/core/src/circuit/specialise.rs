//! Cuts a circuit down to one question.

use super::{Circuit, CircuitBuilder, Literal, Node, vertex_failed};
use crate::base::{Cancel, Result};

impl Circuit {
    /// The circuit of `roots` alone, with the inputs that `fixed` knows folded away and nested `or` gates
    /// joined. No node in it is idle.
    pub(crate) fn specialise(
        &self,
        roots: &[Literal],
        fixed: impl Fn(u32) -> Option<bool>,
        cancel: &Cancel,
    ) -> Result<Self> {
        let mut circuit = self.rebuild(roots, fixed, cancel)?;
        // Folding strands gates and exposes new nests. A pass can strand more, so it ends on a clean one.
        loop {
            circuit = circuit.rebuild(&circuit.outputs, |_| None, cancel)?;
            if circuit.uses(&circuit.outputs).iter().skip(1).all(|&uses| uses > 0) {
                return Ok(circuit);
            }
        }
    }

    /// With only the nodes that the outputs need, and every gate as it is.
    pub(crate) fn without_idle_nodes(&self) -> Self {
        let (uses, mut builder, mut copies) =
            (self.uses(&self.outputs), CircuitBuilder::new(), vec![Literal::FALSE; self.len()]);
        for node in (0..self.len()).filter(|&node| uses[node] > 0) {
            copies[node] =
                builder.copy(self, node, self.arguments(node).iter().map(|it| it.under(&copies)).collect());
        }
        builder.finish(self.outputs.iter().map(|it| it.under(&copies)).collect())
    }

    /// With every input and every output negated.
    pub(crate) fn dual(&self) -> Self {
        let (mut builder, mut copies) = (CircuitBuilder::new(), Vec::with_capacity(self.len()));
        for node in 0..self.len() {
            let copy =
                builder.copy(self, node, self.arguments(node).iter().map(|it| it.under(&copies)).collect());
            copies.push(copy ^ matches!(self.node(node), Node::Input(_)));
        }
        builder.finish(self.outputs.iter().map(|it| !it.under(&copies)).collect())
    }

    /// With each graph cut down to a corridor of this radius. Each is cut off wherever the whole graph is.
    pub(crate) fn with_corridors(&self, radius: usize) -> Self {
        let mut narrower = self.clone();
        for node in 0..self.len() {
            if let Node::Disconnected(graph) = self.node(node) {
                let works = |vertex| vertex_failed(self.arguments(node), vertex) != Literal::TRUE;
                narrower.graphs[graph as usize] = self.graph(graph).corridor(works, radius);
            }
        }
        narrower
    }

    /// Whether cutting off a graph can only make the only output true.
    pub(crate) fn rises_with_graphs(&self) -> bool {
        let rises = self.polarities();
        let is_graph = |&node: &usize| matches!(self.node(node), Node::Disconnected(_));
        (0..self.len()).filter(is_graph).all(|node| !rises[(!Literal::of(node)).index()])
    }

    /// With each parity gate written out in `and` and `or`.
    pub(crate) fn without_parity(self) -> Self {
        if !self.nodes.contains(&Node::Xor) {
            return self;
        }
        let (mut builder, mut copies) = (CircuitBuilder::new(), Vec::with_capacity(self.len()));
        for node in 0..self.len() {
            let arguments: Vec<Literal> = self.arguments(node).iter().map(|it| it.under(&copies)).collect();
            copies.push(if self.node(node) == Node::Xor {
                arguments.into_iter().fold(Literal::FALSE, |odd, next| {
                    let cases = vec![builder.and(vec![odd, !next]), builder.and(vec![!odd, next])];
                    builder.or(cases)
                })
            } else {
                builder.copy(&self, node, arguments)
            });
        }
        builder.finish(self.outputs.iter().map(|it| it.under(&copies)).collect())
    }

    fn rebuild(
        &self,
        roots: &[Literal],
        fixed: impl Fn(u32) -> Option<bool>,
        cancel: &Cancel,
    ) -> Result<Self> {
        let uses = self.uses(roots);
        let joined = self.joined(&uses);
        let mut builder = CircuitBuilder::new();
        let mut copies = vec![Literal::FALSE; self.len()];
        let mut pending = Vec::new();
        for node in (0..self.len()).filter(|&node| uses[node] > 0 && !joined[node]) {
            cancel.check()?;
            if let Node::Input(variable) = self.node(node)
                && let Some(failed) = fixed(variable)
            {
                copies[node] = Literal::FALSE ^ failed;
                continue;
            }
            // Gathering from the top keeps a long chain linear.
            let mut arguments = Vec::new();
            pending.push(node);
            while let Some(gate) = pending.pop() {
                for argument in self.arguments(gate) {
                    if joined[argument.node()] {
                        pending.push(argument.node());
                    } else {
                        arguments.push(argument.under(&copies));
                    }
                }
            }
            copies[node] = builder.copy(self, node, arguments);
        }
        Ok(builder.finish(roots.iter().map(|root| root.under(&copies)).collect()))
    }

    /// The `or` gates whose only use is as a plain argument of another.
    fn joined(&self, uses: &[u32]) -> Vec<bool> {
        let mut joined = vec![false; self.len()];
        for parent in (0..self.len()).filter(|&node| uses[node] > 0 && self.node(node) == Node::Or) {
            for child in self.arguments(parent).iter().filter(|child| !child.is_negated()) {
                joined[child.node()] = self.node(child.node()) == Node::Or && uses[child.node()] == 1;
            }
        }
        joined
    }
}

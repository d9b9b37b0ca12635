//! Cuts a circuit down to one question.

use super::{Circuit, CircuitBuilder, Literal, Node};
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

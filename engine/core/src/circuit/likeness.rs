//! Finds circuits that are the same but for which variable is which.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;

use super::{Circuit, CircuitBuilder, Literal, Node};

/// Each round tells apart the variables whose neighbours the last one did.
const ROUNDS: usize = 3;

fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

/// A circuit's form, which does not depend on how its variables are numbered.
pub(crate) struct Form {
    /// The same for like circuits.
    pub(crate) key: u64,
    /// The variables, in an order that like circuits mostly share.
    order: Vec<u32>,
}

impl Circuit {
    pub(crate) fn form(&self) -> Form {
        let (mut below, mut above) = (vec![0u64; self.len()], vec![0u64; self.len()]);
        for _ in 0..ROUNDS {
            for node in 0..self.len() {
                let arguments =
                    self.arguments(node).iter().map(|it| hash((below[it.node()], it.is_negated())));
                below[node] = match self.node(node) {
                    Node::Input(_) => hash(above[node]),
                    kind => hash((kind, arguments.fold(0, u64::wrapping_add))),
                };
            }
            above.fill(0);
            for (place, output) in self.outputs.iter().enumerate() {
                above[output.node()] = above[output.node()].wrapping_add(hash((place, output.is_negated())));
            }
            for node in (0..self.len()).rev() {
                for argument in self.arguments(node) {
                    let own = hash((above[node], below[node], argument.is_negated()));
                    above[argument.node()] = above[argument.node()].wrapping_add(own);
                }
            }
        }
        let mut inputs: Vec<_> = self.inputs().map(|(node, variable)| (above[node], variable)).collect();
        inputs.sort_unstable();
        let key = hash((inputs.len(), self.outputs.iter().map(|it| below[it.node()]).collect::<Vec<_>>()));
        Form { key, order: inputs.into_iter().map(|it| it.1).collect() }
    }

    /// For each of its variables, the one of `other` that takes its place, if the two are alike. The variables of
    /// both must be numbered from 0. The forms only suggest the pairs, and the gates are then compared.
    pub(crate) fn likeness(&self, form: &Form, (other, other_form): (&Self, &Form)) -> Option<Vec<u32>> {
        if form.key != other_form.key || form.order.len() != other_form.order.len() {
            return None;
        }
        let (mut builder, mut images) = (CircuitBuilder::new(), vec![0; form.order.len()]);
        form.order.iter().zip(&other_form.order).for_each(|(&own, &image)| images[own as usize] = image);
        let inputs: Vec<Literal> = (0..images.len() as u32).map(|it| builder.input(it)).collect();
        let mut outputs = |circuit: &Self, image: &dyn Fn(u32) -> u32| {
            let mut copies: Vec<Literal> = Vec::with_capacity(circuit.len());
            for node in 0..circuit.len() {
                copies.push(match circuit.node(node) {
                    Node::Input(variable) => inputs[image(variable) as usize],
                    _ => builder.copy(
                        circuit,
                        node,
                        circuit.arguments(node).iter().map(|it| it.under(&copies)).collect(),
                    ),
                });
            }
            circuit.outputs.iter().map(|it| it.under(&copies)).collect::<Vec<_>>()
        };
        (outputs(self, &|it| images[it as usize]) == outputs(other, &|it| it)).then_some(images)
    }
}

//! One pass over a module's gates, at one cutoff.

use std::cmp::Reverse;

use super::algebra::{EMPTY_SET, Form, NO_SET};
use super::demand::threshold;
use super::{Builder, network};
use crate::base::Metered;
use crate::circuit::{Literal, Node};

const SMALL_GRAPH: usize = 64;

impl Builder<'_> {
    /// Gives sets, whichever form it works in.
    pub(super) fn pass(&mut self, form: Form, root: Literal, cutoff: f64) -> Metered<Literal> {
        for gate in self.demand.gates(root.node()) {
            for literal in [Literal::of(gate), !Literal::of(gate)] {
                if self.demand.needs(literal) {
                    self.events[literal.index()] = self.gate(form, literal, cutoff)?;
                }
            }
        }
        self.algebra.sets(form, self.events[root.index()], true, cutoff)
    }

    fn gate(&mut self, form: Form, literal: Literal, cutoff: f64) -> Metered<Literal> {
        let arguments = self.circuit.arguments(literal.node()).iter();
        // Sets cannot say that a member is absent, so they say nothing.
        let held = |event: Literal| if form == Form::Sets && event.is_negated() { EMPTY_SET } else { event };
        let mut events: Vec<Literal> =
            arguments.map(|&it| held(self.events[(it ^ literal.is_negated()).index()])).collect();
        let algebra = &mut self.algebra;
        algebra.meter.spend(events.len())?;
        let event = match (threshold(self.circuit, literal), self.circuit.node(literal.node())) {
            (Some(1), _) => algebra.union_of(form, &mut events, cutoff)?,
            (Some(k), _) if k == events.len() => {
                // Single members first, from the deepest, cost a step each. Then the lightest prune the most.
                events.sort_by_cached_key(|&event| {
                    let is_single = algebra.is_single(event ^ event.is_negated());
                    (
                        if is_single { 0 } else { algebra.mass(form, event).to_bits() },
                        Reverse(algebra.level(event)),
                    )
                });
                events
                    .into_iter()
                    .try_fold(EMPTY_SET, |all, event| algebra.product(form, all, event, cutoff))?
            }
            (Some(k), _) => {
                events.sort_by_key(|&event| Reverse(algebra.level(event)));
                let mut at_least = vec![NO_SET; k + 1];
                at_least[0] = EMPTY_SET;
                for (index, &event) in events.iter().enumerate() {
                    let fewest = (k + index + 1).saturating_sub(events.len()).max(1);
                    for count in (fewest..=k.min(index + 1)).rev() {
                        algebra.meter.step()?;
                        let with = algebra.product(form, event, at_least[count - 1], cutoff)?;
                        at_least[count] = algebra.union(form, at_least[count], with, cutoff)?;
                    }
                }
                at_least[k]
            }
            (None, Node::Disconnected(graph)) if form == Form::Function && events.len() <= SMALL_GRAPH => {
                network::by_spreading(
                    algebra,
                    self.circuit.graph(graph),
                    literal.is_negated(),
                    &events,
                    cutoff,
                )?
            }
            (None, Node::Disconnected(graph)) => {
                let of_graph = if literal.is_negated() { network::connected } else { network::disconnected };
                of_graph(algebra, form, self.circuit.graph(graph), &events, cutoff)?
            }
            (None, _) => EMPTY_SET,
        };
        let says_nothing = form == Form::Sets && !self.is_strict && algebra.mass(form, event) >= 1.0;
        Ok(if says_nothing { EMPTY_SET } else { event })
    }
}

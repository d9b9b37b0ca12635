//! Modules: gates that share nothing below them with the rest of the circuit, and so can be solved alone.
//!
//! Dutuit and Rauzy's test: walk depth first with a clock. A gate is a module if every visit to a node below
//! it falls between entering the gate and leaving it.

use crate::circuit::{Circuit, CircuitBuilder, Literal, Node};

#[derive(Clone, Copy, Default)]
struct Span {
    first: u32,
    last: u32,
}

impl Span {
    fn with(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    fn holds(self, other: Self) -> bool {
        self.first < other.first && other.last < self.last
    }
}

struct Visits {
    /// From entering each node to leaving it.
    inside: Vec<Span>,
    /// Over every visit to the node and to those below it.
    reach: Vec<Span>,
}

impl Visits {
    fn new(circuit: &Circuit) -> Self {
        let (mut inside, mut reach) =
            (vec![Span::default(); circuit.len()], vec![Span::default(); circuit.len()]);
        let mut path = vec![(None::<usize>, circuit.outputs.iter())];
        let mut clock = 0;
        while let Some((gate, arguments)) = path.last_mut() {
            clock += 1;
            // Constants tie nothing together.
            let Some(node) = arguments.map(|it| it.node()).find(|&node| node != 0) else {
                if let Some(gate) = *gate {
                    (inside[gate].last, reach[gate].last) = (clock, clock);
                }
                path.pop();
                continue;
            };
            reach[node].last = clock;
            if inside[node].first == 0 {
                (inside[node].first, reach[node].first) = (clock, clock);
                path.push((Some(node), circuit.arguments(node).iter()));
            }
        }
        for node in 1..circuit.len() {
            let below = circuit.arguments(node).iter().filter(|it| it.node() != 0);
            reach[node] = below.fold(reach[node], |span, it| span.with(reach[it.node()]));
        }
        Self { inside, reach }
    }
}

/// For each node, whether it is a gate and a module.
pub(crate) fn find(circuit: &Circuit) -> Vec<bool> {
    let Visits { inside, reach } = Visits::new(circuit);
    let is_module = |node: usize| {
        let arguments = circuit.arguments(node);
        !arguments.is_empty()
            && arguments.iter().all(|it| it.node() == 0 || inside[node].holds(reach[it.node()]))
    };
    (0..circuit.len()).map(is_module).collect()
}

/// Gives a gate of its own to each group of an `or` gate's arguments that would be a module, and one to all
/// those groups together.
pub(super) fn expose(circuit: &Circuit) -> Circuit {
    let Visits { inside, reach } = Visits::new(circuit);
    let mut builder = CircuitBuilder::new();
    let mut copies = vec![Literal::FALSE; circuit.len()];
    for node in (1..circuit.len()).filter(|&node| inside[node].first > 0) {
        let mut arguments = circuit.arguments(node).to_vec();
        if circuit.node(node) != Node::Or {
            copies[node] =
                builder.copy(circuit, node, arguments.iter().map(|it| it.under(&copies)).collect());
            continue;
        }
        arguments.sort_by_key(|it| reach[it.node()].first);
        let mut groups: Vec<(Span, Vec<Literal>)> = Vec::new();
        for argument in arguments {
            let (span, copy) = (reach[argument.node()], argument.under(&copies));
            match groups.last_mut() {
                Some((group, members)) if span.first <= group.last => {
                    *group = group.with(span);
                    members.push(copy);
                }
                _ => groups.push((span, vec![copy])),
            }
        }
        let (mut shared, mut own) = (Vec::new(), Vec::new());
        for (span, members) in groups {
            if inside[node].holds(span) { own.push(builder.or(members)) } else { shared.extend(members) }
        }
        shared.push(builder.or(own));
        copies[node] = builder.or(shared);
    }
    builder.finish(circuit.outputs.iter().map(|it| it.under(&copies)).collect())
}

/// Copies parts of a circuit, each in time that follows the part's own size.
pub(crate) struct Cutter<'a> {
    circuit: &'a Circuit,
    copies: Vec<Literal>,
    is_found: Vec<bool>,
}

impl<'a> Cutter<'a> {
    pub(crate) fn new(circuit: &'a Circuit) -> Self {
        Self { circuit, copies: vec![Literal::FALSE; circuit.len()], is_found: vec![false; circuit.len()] }
    }

    /// From `roots` down to the nodes whose place on the tape is `known`. A variable is such a place's slot.
    pub(crate) fn cut(&mut self, roots: &[Literal], known: &[Option<Literal>]) -> Circuit {
        let mut nodes = Vec::new();
        let mut waiting = roots.to_vec();
        while let Some(node) = waiting.pop().map(Literal::node) {
            if !std::mem::replace(&mut self.is_found[node], true) {
                nodes.push(node);
                waiting.extend(if known[node].is_none() { self.circuit.arguments(node) } else { &[] });
            }
        }
        nodes.sort_unstable();
        let mut builder = CircuitBuilder::new();
        for node in nodes {
            self.is_found[node] = false;
            self.copies[node] = match known[node] {
                Some(constant) if constant.node() == 0 => constant,
                Some(place) => builder.input(place.node() as u32) ^ place.is_negated(),
                None => {
                    let arguments = self.circuit.arguments(node).iter().map(|it| it.under(&self.copies));
                    builder.copy(self.circuit, node, arguments.collect())
                }
            };
        }
        builder.finish(roots.iter().map(|root| root.under(&self.copies)).collect())
    }
}

//! Rewrites that keep a circuit's meaning, and make its diagrams smaller or its modules more.

use std::borrow::Cow;

use foldhash::HashMap;

use super::modules;
use crate::base::{Halt, Meter, Metered};
use crate::circuit::{Circuit, CircuitBuilder, Literal, Node};

/// Later rounds find little, and a fixed number keeps the time linear.
const MAX_ROUNDS: usize = 8;

pub(crate) fn simplify(circuit: &Circuit, meter: &Meter) -> Metered<Circuit> {
    let mut circuit = Cow::Borrowed(circuit);
    // A tree is all modules as it stands.
    if circuit.size() + circuit.outputs.len() < 2 * circuit.len() {
        return Ok(circuit.into_owned());
    }
    for _ in 0..MAX_ROUNDS {
        let size = circuit.size();
        for rewrite in [absorb, factor] {
            meter.heed()?;
            if let Some(new) = rewrite(&circuit) {
                let tidy = new.specialise(&new.outputs, |_| None, &meter.budget.cancel);
                circuit = Cow::Owned(tidy.map_err(|_| Halt::Cancelled)?);
            }
        }
        if circuit.size() >= size {
            break;
        }
    }
    // A group that one pass gives a gate may hold groups of its own.
    for rewrite in [contract, modules::expose, modules::expose] {
        meter.heed()?;
        circuit = Cow::Owned(rewrite(&circuit));
    }
    Ok(circuit.into_owned())
}

/// Copies a circuit, letting `rewrite` make each node from its copied arguments.
fn rewritten(
    circuit: &Circuit,
    mut rewrite: impl FnMut(&mut CircuitBuilder, usize, &[Literal]) -> Vec<Literal>,
) -> Circuit {
    let mut builder = CircuitBuilder::new();
    let mut copies = Vec::with_capacity(circuit.len());
    for node in 0..circuit.len() {
        let arguments = rewrite(&mut builder, node, &copies);
        copies.push(builder.copy(circuit, node, arguments));
    }
    builder.finish(circuit.outputs.iter().map(|it| it.under(&copies)).collect())
}

/// In `a or g`, `g` matters only where `a` is false. So `a` is false in every gate that is reached through
/// that `or` alone, which are the gates that it dominates.
fn absorb(circuit: &Circuit) -> Option<Circuit> {
    let top = circuit.len();
    let mut dominated = vec![Vec::new(); top + 1];
    for (node, dominator) in dominators(circuit).into_iter().enumerate().take(top).skip(1) {
        if !circuit.arguments(node).is_empty() {
            dominated[dominator].push(node);
        }
    }
    // The value of each node, with the gate that fixed it, on the way down the dominator tree.
    let mut values: Vec<Option<(usize, bool)>> = vec![None; top];
    let mut folded: HashMap<(usize, usize), bool> = HashMap::default();
    let mut waiting: Vec<(usize, bool)> = dominated[top].iter().map(|&gate| (gate, true)).collect();
    while let Some((gate, is_entering)) = waiting.pop() {
        for argument in circuit.arguments(gate) {
            match values[argument.node()] {
                Some((fixer, _)) if fixer == gate => values[argument.node()] = None,
                Some((_, value)) if is_entering => {
                    folded.insert((gate, argument.node()), value);
                }
                None if is_entering && circuit.node(gate) == Node::Or => {
                    values[argument.node()] = Some((gate, argument.is_negated()));
                }
                _ => {}
            }
        }
        if is_entering {
            waiting.push((gate, false));
            waiting.extend(dominated[gate].iter().map(|&below| (below, true)));
        }
    }
    (!folded.is_empty()).then(|| {
        rewritten(circuit, |_, gate, copies| {
            let copy = |it: &Literal| match folded.get(&(gate, it.node())) {
                Some(&value) => Literal::FALSE ^ value ^ it.is_negated(),
                None => it.under(copies),
            };
            circuit.arguments(gate).iter().map(copy).collect()
        })
    })
}

/// For each node, the nearest gate that every path from an output to it passes, or the circuit's length.
fn dominators(circuit: &Circuit) -> Vec<usize> {
    let top = circuit.len();
    let mut dominators: Vec<Option<usize>> = vec![None; top + 1];
    circuit.outputs.iter().for_each(|output| dominators[output.node()] = Some(top));
    // Myers's skew-binary jumps find a common ancestor in logarithmic time.
    let (mut parent, mut jump, mut depth) = (vec![top; top + 1], vec![top; top + 1], vec![0; top + 1]);
    for node in (0..top).rev() {
        let above = dominators[node].unwrap_or(top);
        let is_even = depth[above] - depth[jump[above]] == depth[jump[above]] - depth[jump[jump[above]]];
        (parent[node], depth[node]) = (above, depth[above] + 1);
        jump[node] = if is_even { jump[jump[above]] } else { above };
        for argument in circuit.arguments(node) {
            let (mut a, mut b) = (node, dominators[argument.node()].unwrap_or(node));
            while a != b {
                if depth[a] < depth[b] {
                    (a, b) = (b, a);
                }
                (a, b) = match depth[a] > depth[b] {
                    true => (if depth[jump[a]] >= depth[b] { jump[a] } else { parent[a] }, b),
                    false if jump[a] == jump[b] => (parent[a], parent[b]),
                    false => (jump[a], jump[b]),
                };
            }
            dominators[argument.node()] = Some(a);
        }
    }
    parent
}

/// `(a and b) or (a and c)` becomes `a and (b or c)`, and likewise with the two swapped.
fn factor(circuit: &Circuit) -> Option<Circuit> {
    let uses = circuit.uses(&circuit.outputs);
    let is_term =
        |it: &Literal| it.is_negated() && circuit.node(it.node()) == Node::Or && uses[it.node()] == 1;
    let mut counts = vec![0u32; 2 * circuit.len()];
    let mut has_changed = false;
    let factored = rewritten(circuit, |builder, gate, copies| {
        let copied = |literals: &[Literal]| literals.iter().map(|it| it.under(copies)).collect::<Vec<_>>();
        if circuit.node(gate) != Node::Or {
            return copied(circuit.arguments(gate));
        }
        let (terms, others): (Vec<Literal>, Vec<Literal>) =
            circuit.arguments(gate).iter().partition(|it| is_term(it));
        let members = |term: &Literal| circuit.arguments(term.node());
        terms.iter().flat_map(members).for_each(|member| counts[member.index()] += 1);
        // Each term joins the others whose most widely shared member is the same.
        let mut keyed: Vec<_> = (terms.iter())
            .map(|term| (members(term).iter().map(|it| (counts[it.index()], *it)).max(), *term))
            .collect();
        terms.iter().flat_map(members).for_each(|member| counts[member.index()] = 0);
        keyed.sort_unstable();
        let mut arguments = copied(&others);
        for group in keyed.chunk_by(|a, b| a.0 == b.0) {
            if let [(_, only)] = group {
                arguments.push(only.under(copies));
                continue;
            }
            has_changed = true;
            let is_common =
                |member: &Literal| group.iter().all(|it| members(&it.1).binary_search(member).is_ok());
            let common: Vec<Literal> = members(&group[0].1).iter().copied().filter(is_common).collect();
            let rests = group.iter().map(|(_, term)| {
                let rest = members(term).iter().filter(|it| common.binary_search(it).is_err());
                builder.or(rest.map(|it| it.under(copies)).collect())
            });
            let rests = rests.collect();
            let inner = builder.and(rests);
            arguments.push(!builder.or([copied(&common), vec![inner]].concat()));
        }
        arguments
    });
    has_changed.then_some(factored)
}

/// Arguments that feed exactly the same `or` gates, and nothing else, become one.
fn contract(circuit: &Circuit) -> Circuit {
    let classes = circuit.twins(|_| true);
    rewritten(circuit, |builder, gate, copies| {
        let mut arguments = circuit.arguments(gate).to_vec();
        if circuit.node(gate) != Node::Or {
            return arguments.iter().map(|it| it.under(copies)).collect();
        }
        arguments.sort_by_key(|it| classes[it.index()]);
        let twins = arguments
            .chunk_by(|a, b| classes[a.index()].is_some() && classes[a.index()] == classes[b.index()]);
        twins.map(|twins| builder.or(twins.iter().map(|it| it.under(copies)).collect())).collect()
    })
}

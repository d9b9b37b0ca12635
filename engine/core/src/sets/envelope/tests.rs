//! However many truncations are cut, no state of the event is left out.

use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::{Envelope, Form};
use crate::base::{Budget, Cancel, Nodes, Probability, Seats};
use crate::circuit::{Circuit, CircuitBuilder, Literal, Node};
use crate::model::graph::Graph;
use crate::sets::{DrawnSet, Member, SetSampler};

const VARIABLES: usize = 10;

fn random_circuit(rng: &mut Pcg64Dxsm, negates: bool) -> Circuit {
    let mut builder = CircuitBuilder::new();
    let mut made: Vec<Literal> = (0..VARIABLES as u32).map(|variable| builder.input(variable)).collect();
    for _ in 0..rng.random_range(1..14) {
        let mut pick = |count: usize, among: usize| -> Vec<Literal> {
            (0..count).map(|_| made[rng.random_range(0..among)] ^ (negates && rng.random_bool(0.2))).collect()
        };
        let (few, links, plain) = (pick(4, made.len()), pick(40, made.len()), pick(40, VARIABLES));
        made.push(match rng.random_range(0..7) {
            0 | 1 => builder.or(few),
            2 | 3 => builder.and(few[..2].to_vec()),
            4 => builder.at_least(rng.random_range(2..4), few),
            kind => {
                // A ladder that may be long enough to be taken in stages, with some of its links one-way.
                let count = [8, 40][rng.random_range(0..2)];
                let ends = (0..count).map(|link: usize| {
                    [link * 2 / 3, link * 2 / 3 + 1 + usize::from(!link.is_multiple_of(3))]
                });
                let ends: Vec<_> = ends.map(|it| (it, rng.random_bool(0.1))).collect();
                let graph = Graph::network(
                    29,
                    ends.into_iter(),
                    &[0, count * 2 / 3 + 1, 3][..rng.random_range(2..4)],
                );
                builder.disconnected(
                    &graph,
                    [vec![Literal::FALSE; 29], (if kind == 5 { links } else { plain })[..count].to_vec()]
                        .concat(),
                )
            }
        });
    }
    let last = made[made.len() - 2..].to_vec();
    let top = builder.and(last) ^ (negates && rng.random_bool(0.3));
    builder.finish(vec![top]).specialise(&[top], |_| None, &Cancel::default()).unwrap()
}

fn is_true(circuit: &Circuit, state: usize) -> bool {
    let mut values: Vec<bool> = Vec::new();
    for node in 0..circuit.len() {
        let arguments: Vec<bool> =
            circuit.arguments(node).iter().map(|it| values[it.node()] != it.is_negated()).collect();
        values.push(match circuit.node(node) {
            Node::Input(variable) => state >> variable & 1 == 1,
            Node::AtLeast(k) => arguments.iter().filter(|&&it| it).count() >= k as usize,
            Node::Disconnected(graph) => !circuit.graph(graph).connects(|vertex| !arguments[vertex]),
            _ => arguments.contains(&true),
        });
    }
    values[circuit.outputs[0].node()] != circuit.outputs[0].is_negated()
}

#[test]
fn every_state_of_the_event_holds_a_set() {
    let budget = Budget::new(Nodes::Limit(1 << 24), Seats::new(1), Cancel::default());
    let mut excluding = 0;
    for seed in 0..600 {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let circuit = random_circuit(rng, seed % 2 == 1);
        let mut draw = |_| Probability::of_failure(10f64.powf(rng.random_range(-3.0..0.0))).unwrap();
        let probabilities: Vec<Probability> = (0..VARIABLES).map(&mut draw).collect();
        let table: Vec<bool> = (0..1 << VARIABLES).map(|state| is_true(&circuit, state)).collect();
        for (form, cutoff) in [Form::Sets, Form::Function]
            .into_iter()
            .flat_map(|it| [0.1, 1e-3, 1e-5, 0.0].map(|cutoff| (it, cutoff)))
        {
            let envelope =
                Envelope::by(&circuit, &probabilities, Some(0), &mut budget.meter(), |builder, root| {
                    Ok((builder.pass(form, root, cutoff)?, true))
                });
            let (sets, mut counts) = (SetSampler::new(&envelope.unwrap().family, &probabilities), Vec::new());
            for first in (0..table.len()).step_by(64) {
                let has =
                    |member: Member, state: usize| (state >> member.variable() & 1 == 1) != member.works();
                let holds = |member| (0..64).map(|lane| u64::from(has(member, first + lane)) << lane).sum();
                sets.count(&mut DrawnSet::default(), u64::MAX, holds, |count| counts.push(count));
            }
            assert!(
                table.iter().zip(&counts).all(|(&is_in, &count)| count >= 1.0 || !is_in),
                "{seed} {form:?} {cutoff}"
            );
            excluding += usize::from(counts.contains(&0.0));
        }
    }
    // The empty set alone would pass too.
    assert!(excluding > 2400, "{excluding}");
}

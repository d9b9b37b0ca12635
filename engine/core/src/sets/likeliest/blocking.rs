//! Why a state is no failure: some working components, of which a cut that holds the state must fail one.

use crate::base::{Meter, Metered, Probability};
use crate::circuit::{Circuit, Literal, Node, vertex_failed};

pub(super) struct Blocker<'a> {
    circuit: &'a Circuit,
    /// By literal: roughly how likely a further failure is to make it false.
    risks: Vec<f64>,
}

/// How many of a gate's arguments, each negated if the literal is, make the literal true.
pub(super) fn needed(circuit: &Circuit, literal: Literal) -> usize {
    let count = circuit.arguments(literal.node()).len();
    match (circuit.node(literal.node()), literal.is_negated()) {
        (Node::Or, false) => 1,
        (Node::AtLeast(k), false) => k as usize,
        (Node::AtLeast(k), true) => count + 1 - k as usize,
        _ => count,
    }
}

impl<'a> Blocker<'a> {
    pub(super) fn new(circuit: &'a Circuit, probabilities: &[Probability]) -> Self {
        let mut risks = vec![0.0; 2 * circuit.len()];
        for literal in (1..circuit.len()).flat_map(|it| [Literal::of(it), !Literal::of(it)]) {
            risks[literal.index()] = match circuit.node(literal.node()) {
                Node::Input(variable) if literal.is_negated() => probabilities[variable as usize].failed,
                _ => {
                    let arguments = circuit.arguments(literal.node()).iter();
                    let mut own: Vec<f64> =
                        arguments.map(|&it| risks[(it ^ literal.is_negated()).index()]).collect();
                    own.sort_by(f64::total_cmp);
                    own.iter().take(needed(circuit, literal)).sum::<f64>().min(f64::MAX)
                }
            };
        }
        Self { circuit, risks }
    }

    /// The output is false for as long as these variables work, and none that has failed is repaired.
    pub(super) fn blocking(&self, is_true: impl Fn(Literal) -> bool, meter: &mut Meter) -> Metered<Vec<u32>> {
        let (circuit, mut variables) = (self.circuit, Vec::new());
        let (mut waiting, mut is_seen) = (vec![!circuit.outputs[0]], vec![false; circuit.len()]);
        meter.spend(circuit.len() / 512)?;
        while let Some(literal) = waiting.pop() {
            if std::mem::replace(&mut is_seen[literal.node()], true) {
                continue;
            }
            let arguments = circuit.arguments(literal.node());
            meter.spend(arguments.len() / 4)?;
            match circuit.node(literal.node()) {
                Node::Input(variable) => variables.extend(literal.is_negated().then_some(variable)),
                Node::Disconnected(graph) if literal.is_negated() => {
                    meter.spend(arguments.len() / 2)?;
                    let works = |vertex| !vertex_failed(arguments, vertex);
                    waiting.extend(
                        circuit.graph(graph).on_paths(|it| is_true(works(it))).into_iter().map(works),
                    );
                }
                _ => {
                    let reasons = arguments.iter().map(|&it| it ^ literal.is_negated());
                    let mut reasons: Vec<Literal> = reasons.filter(|&it| is_true(it)).collect();
                    let count = needed(circuit, literal);
                    if reasons.len() > count {
                        let risk =
                            |it: &Literal| if is_seen[it.node()] { 0.0 } else { self.risks[it.index()] };
                        reasons.sort_by(|a, b| risk(a).total_cmp(&risk(b)));
                    }
                    waiting.extend(reasons.into_iter().take(count));
                }
            }
        }
        Ok(variables)
    }
}

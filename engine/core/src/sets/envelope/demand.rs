//! Which families an envelope needs, and in which state each input and module is a member of its sets.

use crate::base::Probability;
use crate::circuit::{Circuit, Literal, Node, banded, find_modules, preorder};
use crate::model::graph::Graph;

pub(super) struct Demand {
    /// By literal.
    needs: Vec<bool>,
    /// By module: whether some input or module of its own matters in both states.
    is_mixed: Vec<bool>,
    /// By node: for an input or a module, the state that sets name. The other one is left to chance.
    members: Vec<Option<Literal>>,
    pub(super) levels: Vec<u32>,
    /// Every gate, by its module and then from the bottom up.
    gates: Vec<(u32, u32)>,
    /// By module: its gates' arguments.
    sizes: Vec<u64>,
    /// Of the modules that may be hard.
    total_size: u64,
}

/// How many of its arguments make a gate's literal true. None for a network.
pub(super) fn threshold(circuit: &Circuit, literal: Literal) -> Option<usize> {
    let k = match circuit.node(literal.node()) {
        Node::Or => 1,
        Node::AtLeast(k) => k as usize,
        _ => return None,
    };
    Some(if literal.is_negated() { circuit.arguments(literal.node()).len() + 1 - k } else { k })
}

/// Whether each node seems more likely true than false, if nothing were shared.
fn likely(circuit: &Circuit, probabilities: &[Probability]) -> Vec<bool> {
    let mut rough = vec![0.0; circuit.len()];
    for node in 1..circuit.len() {
        let arguments = circuit.arguments(node).iter();
        let chances =
            arguments.map(|it| if it.is_negated() { 1.0 - rough[it.node()] } else { rough[it.node()] });
        rough[node] = match circuit.node(node) {
            Node::Input(variable) => probabilities[variable as usize].failed,
            Node::Or => 1.0 - chances.map(|it: f64| 1.0 - it).product::<f64>(),
            Node::AtLeast(k) => f64::from(chances.sum::<f64>() >= f64::from(k)),
            _ => 0.0,
        };
    }
    rough.into_iter().map(|chance| chance > 0.5).collect()
}

impl Demand {
    pub(super) fn new(circuit: &Circuit, probabilities: &[Probability]) -> Self {
        let (is_module, likely) = (find_modules(circuit), likely(circuit, probabilities));
        let mut demand = Self {
            needs: vec![false; 2 * circuit.len()],
            is_mixed: vec![false; circuit.len()],
            members: vec![None; circuit.len()],
            levels: vec![0; circuit.len()],
            gates: Vec::new(),
            sizes: vec![0; circuit.len()],
            total_size: 1,
        };
        let uses = circuit.uses(&circuit.outputs);
        let usual = preorder(circuit, |node| std::cmp::Reverse(uses[node]), Graph::lengthwise);
        for (level, node) in banded(circuit, &usual).unwrap_or(usual).into_iter().enumerate() {
            demand.levels[node] = level as u32;
        }
        demand.needs[circuit.outputs[0].index()] = true;
        let mut modules = vec![0; circuit.len()];
        for node in (1..circuit.len()).rev().filter(|&node| uses[node] > 0) {
            let (plain, arguments) = (Literal::of(node), circuit.arguments(node));
            if is_module[node] || arguments.is_empty() {
                let wanted = [plain, !plain].map(|it| demand.needs[it.index()]);
                let is_negated = if wanted == [true; 2] { likely[node] } else { wanted[1] };
                demand.members[node] = wanted.contains(&true).then_some(plain ^ is_negated);
                demand.needs[plain.index()..][..2].fill(false);
                demand.needs[(plain ^ is_negated).index()] = wanted.contains(&true);
                demand.is_mixed[modules[node] as usize] |= wanted == [true; 2];
                modules[node] = node as u32;
            }
            if arguments.is_empty() {
                continue;
            }
            demand.gates.push((modules[node], node as u32));
            demand.sizes[modules[node] as usize] += arguments.len() as u64;
            arguments.iter().for_each(|argument| modules[argument.node()] = modules[node]);
            for literal in [plain, !plain] {
                if demand.needs[literal.index()] {
                    arguments.iter().for_each(|&it| demand.needs[(it ^ literal.is_negated()).index()] = true);
                }
            }
        }
        demand.gates.sort_unstable();
        let is_plain =
            |gates: &[(u32, u32)]| gates.len() == 1 && circuit.node(gates[0].1 as usize) == Node::Or;
        let hard = demand.gates.chunk_by(|a, b| a.0 == b.0).filter(|gates| !is_plain(gates));
        demand.total_size += hard.map(|gates| demand.sizes[gates[0].0 as usize]).sum::<u64>();
        demand
    }

    pub(super) fn needs(&self, literal: Literal) -> bool {
        self.needs[literal.index()]
    }

    pub(super) fn is_mixed(&self, module: usize) -> bool {
        self.is_mixed[module]
    }

    pub(super) fn member(&self, node: usize) -> Option<Literal> {
        self.members[node]
    }

    /// A module's gates, from the bottom up.
    pub(super) fn gates(&self, module: usize) -> Vec<usize> {
        let start = self.gates.partition_point(|gate| (gate.0 as usize) < module);
        self.gates[start..]
            .iter()
            .take_while(|gate| gate.0 as usize == module)
            .map(|gate| gate.1 as usize)
            .collect()
    }

    /// A module's size, and its share of the work.
    pub(super) fn size(&self, module: usize) -> (u64, f64) {
        (self.sizes[module], (self.sizes[module] as f64 / self.total_size as f64).min(1.0))
    }
}

//! One state of a coherent circuit, kept up to date as components fail or are repaired one at a time.

use super::{Circuit, Literal, Node, vertex_failed};
use crate::model::graph::Graph;

/// Where each node is used.
pub(crate) struct Parents {
    starts: Vec<u32>,
    /// The gate, negated if the argument is, and the argument's index among all of the circuit's.
    uses: Vec<(Literal, u32)>,
    /// By variable.
    inputs: Vec<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct State {
    /// By node: how many more true arguments it needs. It is true from zero down.
    missing: Vec<i32>,
    /// By argument of a graph that is connected: whether it is on the paths that show so. Others fail unheeded.
    is_on_path: Vec<bool>,
    /// By argument of a graph that is not: whether it is in the cut that shows so. Empty unless repairs are many.
    is_in_cut: Vec<bool>,
    waiting: Vec<u32>,
    /// The nodes that a repair on trial has changed, each with what it missed before.
    changes: Vec<(u32, i32)>,
    /// Gates and vertices visited.
    pub(crate) steps: usize,
}

impl Parents {
    pub(crate) fn new(circuit: &Circuit) -> Self {
        let mut uses: Vec<(usize, Literal, u32)> = Vec::with_capacity(circuit.arguments.len());
        for gate in 0..circuit.len() {
            let arguments = circuit.arguments(gate).iter().zip(circuit.starts[gate]..);
            uses.extend(arguments.map(|(it, index)| (it.node(), Literal::of(gate) ^ it.is_negated(), index)));
        }
        uses.sort_unstable();
        Self {
            starts: (0..=circuit.len()).map(|node| uses.partition_point(|it| it.0 < node) as u32).collect(),
            uses: uses.into_iter().map(|(_, gate, index)| (gate, index)).collect(),
            inputs: circuit.inputs().map(|(node, _)| node as u32).collect(),
        }
    }

    fn of(&self, node: u32) -> &[(Literal, u32)] {
        &self.uses[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

impl State {
    pub(crate) fn new(circuit: &Circuit, failed: impl Fn(usize) -> bool) -> Self {
        Self::with_cuts(circuit, failed, false)
    }

    /// One in which a repair that cannot join a graph again takes no search.
    pub(crate) fn for_repairs(circuit: &Circuit, failed: impl Fn(usize) -> bool) -> Self {
        Self::with_cuts(circuit, failed, true)
    }

    fn with_cuts(circuit: &Circuit, failed: impl Fn(usize) -> bool, keeps_cuts: bool) -> Self {
        let is_on_path = vec![false; if circuit.has_graph() { circuit.arguments.len() } else { 0 }];
        let is_in_cut = if keeps_cuts { is_on_path.clone() } else { Vec::new() };
        let mut state = Self { is_on_path, is_in_cut, steps: circuit.size() / 2, ..Self::default() };
        for node in 0..circuit.len() {
            let count = circuit.arguments(node).iter().filter(|&&it| state.is_true(it)).count() as i32;
            let missing = match circuit.node(node) {
                Node::Input(variable) => i32::from(!failed(variable as usize)),
                Node::AtLeast(k) => k as i32 - count,
                Node::Disconnected(graph) => i32::from(state.connects(circuit, node, circuit.graph(graph))),
                Node::False | Node::Or | Node::Xor => 1 - count,
            };
            state.missing.push(missing);
        }
        state
    }

    pub(crate) fn reset(&mut self, to: &Self) {
        self.missing.clone_from(&to.missing);
        self.is_on_path.clone_from(&to.is_on_path);
        self.is_in_cut.clone_from(&to.is_in_cut);
        self.steps += self.missing.len() / 64;
    }

    pub(crate) fn is_true(&self, literal: Literal) -> bool {
        (self.missing[literal.node()] <= 0) != literal.is_negated()
    }

    /// Whether a graph would have to look for another way if this variable failed.
    pub(crate) fn is_on_path(&self, parents: &Parents, variable: usize) -> bool {
        parents
            .of(parents.inputs[variable])
            .iter()
            .any(|it| self.is_on_path.get(it.1 as usize) == Some(&true))
    }

    /// Changes a variable's state, and returns the only output's. Each node changes at most once, as none of
    /// them both rises and falls with a failure.
    #[inline]
    pub(crate) fn flip(&mut self, circuit: &Circuit, parents: &Parents, variable: usize) -> bool {
        self.propagate::<false>(circuit, parents, variable)
    }

    #[inline]
    fn propagate<const IS_ON_TRIAL: bool>(
        &mut self,
        circuit: &Circuit,
        parents: &Parents,
        variable: usize,
    ) -> bool {
        let input = parents.inputs[variable];
        self.missing[input as usize] ^= 1;
        self.waiting.push(input);
        while let Some(node) = self.waiting.pop() {
            let is_true = self.missing[node as usize] <= 0;
            self.steps += 1 + parents.of(node).len();
            for &(used, index) in parents.of(node) {
                let (gate, has_risen) = (used.node(), is_true != used.is_negated());
                let was_true = self.missing[gate] <= 0;
                if IS_ON_TRIAL {
                    self.changes.push((gate as u32, self.missing[gate]));
                }
                if let Node::Disconnected(graph) = circuit.node(gate) {
                    let witness = if was_true { &self.is_in_cut } else { &self.is_on_path };
                    if has_risen != was_true && witness.get(index as usize) != Some(&false) {
                        self.missing[gate] = i32::from(self.connects(circuit, gate, circuit.graph(graph)));
                    }
                } else {
                    self.missing[gate] += if has_risen { -1 } else { 1 };
                }
                if was_true != (self.missing[gate] <= 0) {
                    self.waiting.push(gate as u32);
                }
            }
        }
        self.is_true(circuit.outputs[0])
    }

    /// Repairs a failed variable if the only output stays true without it, and says whether it did.
    #[inline]
    pub(crate) fn repair_if_spare(&mut self, circuit: &Circuit, parents: &Parents, variable: usize) -> bool {
        self.changes.clear();
        let is_spare = self.propagate::<true>(circuit, parents, variable);
        if !is_spare {
            // A graph's cut is still one with this variable failed again.
            self.changes.iter().rev().for_each(|&(gate, missing)| self.missing[gate as usize] = missing);
            self.missing[parents.inputs[variable] as usize] ^= 1;
        }
        is_spare
    }

    /// Searches breadth first, and marks the shortest paths to the terminals.
    fn connects(&mut self, circuit: &Circuit, gate: usize, graph: &Graph) -> bool {
        const UNREACHED: u32 = u32::MAX;
        let (mut parents, mut queue) =
            (vec![UNREACHED; graph.vertices()], Vec::with_capacity(graph.vertices()));
        parents[Graph::IN as usize] = Graph::IN;
        queue.push(Graph::IN);
        let (arguments, mut done) = (circuit.arguments(gate), 0);
        while let Some(&vertex) = queue.get(done) {
            done += 1;
            for &next in graph.successors(vertex) {
                if parents[next as usize] == UNREACHED && !self.is_true(vertex_failed(arguments, next)) {
                    parents[next as usize] = vertex;
                    queue.push(next);
                }
            }
        }
        self.steps += 8 + 2 * queue.len();
        if graph.terminals().iter().any(|&terminal| parents[terminal as usize] == UNREACHED) {
            if !self.is_in_cut.is_empty() {
                let is_in_cut = &mut self.is_in_cut[circuit.starts[gate] as usize..][..arguments.len()];
                let is_unreached = |vertex: &u32| parents[*vertex as usize] == UNREACHED;
                is_in_cut.fill(false);
                for vertex in queue.iter().flat_map(|&it| graph.successors(it)).filter(|it| is_unreached(it))
                {
                    is_in_cut[(vertex - Graph::FIRST) as usize] =
                        graph.successors(*vertex).iter().any(is_unreached)
                            || graph.terminals().binary_search(vertex).is_ok();
                }
                self.steps += 2 * queue.len();
            }
            return false;
        }
        let is_on_path = &mut self.is_on_path[circuit.starts[gate] as usize..][..arguments.len()];
        is_on_path.fill(false);
        for &terminal in graph.terminals() {
            let mut vertex = if terminal == Graph::OUT { parents[terminal as usize] } else { terminal };
            while vertex != Graph::IN
                && !std::mem::replace(&mut is_on_path[(vertex - Graph::FIRST) as usize], true)
            {
                vertex = parents[vertex as usize];
            }
        }
        true
    }
}

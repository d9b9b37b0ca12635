//! Builds a circuit gate by gate, folding constants and sharing equal gates.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::{Circuit, Literal, Node, vertex_failed};
use crate::model::graph::Graph;

pub(crate) struct CircuitBuilder {
    circuit: Circuit,
    known: HashTable<u32>,
    hasher: RandomState,
}

impl CircuitBuilder {
    pub(crate) fn new() -> Self {
        let circuit = Circuit {
            nodes: vec![Node::False],
            starts: vec![0, 0],
            arguments: Vec::new(),
            graphs: Vec::new(),
            outputs: Vec::new(),
        };
        Self::after(circuit)
    }

    /// The gates that `circuit` already has are not shared.
    pub(super) fn after(circuit: Circuit) -> Self {
        Self { circuit, known: HashTable::new(), hasher: RandomState::default() }
    }

    pub(crate) fn finish(self, outputs: Vec<Literal>) -> Circuit {
        Circuit { outputs, ..self.circuit }
    }

    /// A new input. Each call makes another.
    pub(crate) fn input(&mut self, variable: u32) -> Literal {
        self.push(Node::Input(variable), &[])
    }

    pub(crate) fn or(&mut self, mut arguments: Vec<Literal>) -> Literal {
        arguments.retain(|&argument| argument != Literal::FALSE);
        arguments.sort_unstable();
        arguments.dedup();
        if arguments.first() == Some(&Literal::TRUE) || arguments.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Literal::TRUE;
        }
        match arguments[..] {
            [] => Literal::FALSE,
            [only] => only,
            _ => self.share(Node::Or, &arguments),
        }
    }

    pub(crate) fn and(&mut self, arguments: Vec<Literal>) -> Literal {
        !self.or(arguments.into_iter().map(|argument| !argument).collect())
    }

    pub(crate) fn xor(&mut self, mut arguments: Vec<Literal>) -> Literal {
        let negated = arguments.iter().fold(false, |odd, argument| odd ^ argument.is_negated());
        arguments.sort_unstable();
        let unpaired: Vec<Literal> = arguments
            .chunk_by(|a, b| a.node() == b.node())
            .filter(|run| run.len() % 2 == 1 && run[0].node() != 0)
            .map(|run| Literal::of(run[0].node()))
            .collect();
        let parity = match unpaired[..] {
            [] => Literal::FALSE,
            [only] => only,
            _ => self.share(Node::Xor, &unpaired),
        };
        parity ^ negated
    }

    pub(crate) fn at_least(&mut self, k: usize, mut arguments: Vec<Literal>) -> Literal {
        let k = k.saturating_sub(arguments.iter().filter(|&&argument| argument == Literal::TRUE).count());
        arguments.retain(|argument| argument.as_constant().is_none());
        match k {
            0 => Literal::TRUE,
            1 => self.or(arguments),
            _ if k > arguments.len() => Literal::FALSE,
            _ if k == arguments.len() => self.and(arguments),
            _ => {
                arguments.sort_unstable();
                self.share(Node::AtLeast(k as u32), &arguments)
            }
        }
    }

    /// True when the vertices that have not `failed` leave no path from IN to some terminal.
    pub(crate) fn disconnected(&mut self, graph: &Graph, failed: Vec<Literal>) -> Literal {
        if graph.connects(|vertex| failed[vertex] == Literal::FALSE) {
            return Literal::FALSE;
        }
        if !graph.connects(|vertex| failed[vertex] != Literal::TRUE) {
            return Literal::TRUE;
        }
        let Some(order) = graph.topological_order().filter(|_| !graph.is_network()) else {
            self.circuit.graphs.push(graph.clone());
            return self.push(Node::Disconnected(self.circuit.graphs.len() as u32 - 1), &failed);
        };
        // Without cycles, a vertex is cut off when it has failed or all its predecessors are cut off.
        let predecessors = graph.reversed();
        let mut cut_off = vec![Literal::FALSE; graph.vertices()];
        for vertex in order.into_iter().filter(|&vertex| vertex != Graph::IN) {
            let starved =
                self.and(predecessors.successors(vertex).iter().map(|&it| cut_off[it as usize]).collect());
            let own = vertex_failed(&failed, vertex);
            cut_off[vertex as usize] = self.or(vec![own, starved]);
        }
        cut_off[Graph::OUT as usize]
    }

    /// A node of `source`, over other arguments.
    pub(crate) fn copy(&mut self, source: &Circuit, node: usize, arguments: Vec<Literal>) -> Literal {
        match source.node(node) {
            Node::False => Literal::FALSE,
            Node::Input(variable) => self.input(variable),
            Node::Or => self.or(arguments),
            Node::Xor => self.xor(arguments),
            Node::AtLeast(k) => self.at_least(k as usize, arguments),
            Node::Disconnected(graph) => self.disconnected(source.graph(graph), arguments),
        }
    }

    fn share(&mut self, node: Node, arguments: &[Literal]) -> Literal {
        let key = |circuit: &Circuit, index: u32| {
            self.hasher.hash_one((circuit.node(index as usize), circuit.arguments(index as usize)))
        };
        let hash = self.hasher.hash_one((node, arguments));
        let circuit = &self.circuit;
        let equal = |&index: &u32| {
            circuit.node(index as usize) == node && circuit.arguments(index as usize) == arguments
        };
        if let Some(&index) = self.known.find(hash, equal) {
            return Literal::of(index as usize);
        }
        self.known.insert_unique(hash, circuit.len() as u32, |&index| key(circuit, index));
        self.push(node, arguments)
    }

    fn push(&mut self, node: Node, arguments: &[Literal]) -> Literal {
        let circuit = &mut self.circuit;
        circuit.nodes.push(node);
        circuit.arguments.extend_from_slice(arguments);
        circuit.starts.push(circuit.arguments.len() as u32);
        Literal::of(circuit.len() - 1)
    }
}

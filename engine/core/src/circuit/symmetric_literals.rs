//! Finds the literals that no gate can tell apart.

use super::{Circuit, Literal, Node};

impl Circuit {
    /// By literal: a class that it shares with those that feed exactly the same `or` gates. None if `accepts`
    /// refuses it, or if its node has any other use.
    pub(crate) fn twins(&self, accepts: impl Fn(Literal) -> bool) -> Vec<Option<u32>> {
        let uses = self.uses(&self.outputs);
        let (mut classes, mut counts) = (vec![0u32; 2 * self.len()], vec![0u32; 2 * self.len()]);
        // Each gate splits the classes that it touches. A class remembers the last gate to split it.
        let mut splits = vec![(0, 0u32)];
        for gate in (0..self.len()).filter(|&node| uses[node] > 0 && self.node(node) == Node::Or) {
            for literal in self.arguments(gate).iter().filter(|&&it| accepts(it)).map(|it| it.index()) {
                counts[literal] += 1;
                let old = classes[literal] as usize;
                if splits[old].0 != gate {
                    splits[old] = (gate, splits.len() as u32);
                    splits.push((0, 0));
                }
                classes[literal] = splits[old].1;
            }
        }
        let is_whole = |literal: usize| counts[literal] > 0 && counts[literal] == uses[literal / 2];
        (0..classes.len()).map(|literal| is_whole(literal).then_some(classes[literal])).collect()
    }
}

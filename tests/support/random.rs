//! Seeded random models, with an oracle that shares no code with the engine: it evaluates each rule from its
//! definition, one state at a time.

use ninefold_server::proto::ModelSource;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::models;

const COHERENT: [&str; 10] =
    ["or", "and", "atleast", "series", "parallel", "need", "paths", "cuts", "edges", "at_least_failed"];
const NEGATING: [&str; 9] =
    ["not", "xor", "iff", "nand", "nor", "imply", "cardinality", "not_failed", "odd_failed"];

struct Gate {
    rule: &'static str,
    /// Elements, where the components come first and the gates after them.
    arguments: Vec<usize>,
    k: usize,
    /// Places in `arguments`. For edges, the two places after the last are IN and OUT.
    sets: Vec<Vec<usize>>,
}

/// Element `i` is named `n{i}`, and every gate is an output.
pub(crate) struct RandomModel {
    pub(crate) unavailabilities: Vec<f64>,
    gates: Vec<Gate>,
}

impl RandomModel {
    /// Even seeds give coherent models.
    pub(crate) fn new(seed: u64, most_components: usize) -> Self {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let probability = |rng: &mut Pcg64Dxsm| match rng.random_range(0..20) {
            0 => 0.0,
            1 => 1.0,
            2..8 => 10f64.powf(rng.random_range(-4.0..-1.0)),
            _ => rng.random_range(0.01..0.99),
        };
        let components = rng.random_range(2..=most_components);
        let unavailabilities = (0..components).map(|_| probability(rng)).collect();
        let rules = [&COHERENT[..], if seed.is_multiple_of(2) { &[] } else { &NEGATING }].concat();
        let gates = (components..components + rng.random_range(1..=most_components))
            .map(|earlier| Gate::new(rules.choose(rng).unwrap(), earlier, rng))
            .collect();
        Self { unavailabilities, gates }
    }

    pub(crate) fn outputs(&self) -> Vec<String> {
        (0..self.gates.len()).map(|gate| format!("n{}", self.unavailabilities.len() + gate)).collect()
    }

    /// Two files that refer to each other.
    pub(crate) fn source(&self) -> ModelSource {
        self.source_with(|index| format!("unavailability = {:e}", self.unavailabilities[index]))
    }

    /// The same logic, with other laws for its components.
    pub(crate) fn source_with(&self, law: impl Fn(usize) -> String) -> ModelSource {
        let mut native = format!("outputs = {:?}\n", self.outputs());
        for index in 0..self.unavailabilities.len() {
            native += &format!("components.n{index} = {{ {} }}\n", law(index));
        }
        let mut xml = String::new();
        for (name, gate) in self.outputs().iter().zip(&self.gates) {
            match gate.native() {
                Some((section, rule)) => native += &format!("{section}.{name} = {{ {rule} }}\n"),
                None => xml += &format!("<define-gate name='{name}'>{}</define-gate>\n", gate.open_psa()),
            }
        }
        let xml = format!("<opsa-mef>{xml}</opsa-mef>");
        models::files(&[("a.toml", native.as_bytes()), ("b.xml", xml.as_bytes())])
    }

    /// For each gate, whether it has failed in each state. Bit `i` of a state is set when component `i` has.
    pub(crate) fn truth_tables(&self) -> Vec<Vec<bool>> {
        let components = self.unavailabilities.len();
        let mut tables = vec![Vec::new(); self.gates.len()];
        for state in 0..1usize << components {
            let mut failed: Vec<bool> = (0..components).map(|index| state >> index & 1 == 1).collect();
            for (gate, table) in self.gates.iter().zip(&mut tables) {
                failed.push(gate.has_failed(&failed));
                table.extend(failed.last());
            }
        }
        tables
    }

    pub(crate) fn truths(&self) -> Vec<f64> {
        self.truth_tables().iter().map(|table| probability(table, &self.unavailabilities)).collect()
    }
}

/// Of the states in which `table` is true.
pub(crate) fn probability(table: &[bool], unavailabilities: &[f64]) -> f64 {
    let chance = |state: usize| -> f64 {
        let factor = |(index, &q): (usize, &f64)| if state >> index & 1 == 1 { q } else { 1.0 - q };
        unavailabilities.iter().enumerate().map(factor).product()
    };
    (0..table.len()).filter(|&state| table[state]).map(chance).sum()
}

impl Gate {
    fn new(rule: &'static str, earlier: usize, rng: &mut Pcg64Dxsm) -> Self {
        let count = match rule {
            "not" | "not_failed" => 1,
            "imply" => 2,
            _ => rng.random_range(1..=earlier.min(6)),
        };
        let arguments = rand::seq::index::sample(rng, earlier, count).into_vec();
        let sets = if rule == "edges" {
            let mut edges = vec![vec![count, 0], vec![0, count - 1], vec![count - 1, count + 1]];
            let mut edge = || vec![rng.random_range(0..count + 2), rng.random_range(0..count + 2)];
            edges.extend((0..3 * count).map(|_| edge()).filter(|edge| *edge != [count, count + 1]));
            edges
        } else {
            let sizes: Vec<usize> =
                (0..rng.random_range(1..5)).map(|_| rng.random_range(1..=count)).collect();
            sizes.into_iter().map(|size| rand::seq::index::sample(rng, count, size).into_vec()).collect()
        };
        Self { rule, arguments, k: rng.random_range(1..=count), sets }
    }

    fn has_failed(&self, elements: &[bool]) -> bool {
        let failed: Vec<bool> = self.arguments.iter().map(|&argument| elements[argument]).collect();
        let (count, n) = (failed.iter().filter(|&&it| it).count(), failed.len());
        match self.rule {
            "or" | "series" => count > 0,
            "and" | "parallel" => count == n,
            "atleast" | "at_least_failed" => count >= self.k,
            "need" => n - count < self.k,
            "not" | "nor" | "not_failed" => count == 0,
            "nand" => count < n,
            "xor" | "odd_failed" => count % 2 == 1,
            "iff" => failed.iter().copied().reduce(|a, b| a == b).unwrap(),
            "imply" => !failed[0] || failed[1],
            "cardinality" => (self.k / 2..=self.k).contains(&count),
            "paths" => !self.sets.iter().any(|path| path.iter().all(|&member| !failed[member])),
            "cuts" => self.sets.iter().any(|cut| cut.iter().all(|&member| failed[member])),
            _ => {
                let mut reached = vec![n];
                let is_open = |vertex: usize| vertex >= n || !failed[vertex];
                while let Some(edge) = (self.sets.iter()).find(|edge| {
                    reached.contains(&edge[0]) && !reached.contains(&edge[1]) && is_open(edge[1])
                }) {
                    reached.push(edge[1]);
                }
                !reached.contains(&(n + 1))
            }
        }
    }

    fn names(&self) -> Vec<String> {
        self.arguments.iter().map(|argument| format!("n{argument}")).collect()
    }

    fn native(&self) -> Option<(&'static str, String)> {
        let (rule, k, names) = (self.rule, self.k, self.names());
        let vertices = [names.clone(), vec!["IN".into(), "OUT".into()]].concat();
        let sets: Vec<Vec<_>> =
            self.sets.iter().map(|set| set.iter().map(|&it| &vertices[it]).collect()).collect();
        let text = match rule {
            "series" | "parallel" | "not_failed" | "odd_failed" => format!("{rule} = {names:?}"),
            "need" | "at_least_failed" => format!("{rule} = {k}, of = {names:?}"),
            "paths" | "cuts" | "edges" => format!("{rule} = {sets:?}"),
            _ => return None,
        };
        Some((if rule.ends_with("failed") { "faults" } else { "blocks" }, text))
    }

    fn open_psa(&self) -> String {
        let bounds = match self.rule {
            "atleast" => format!(" min='{}'", self.k),
            "cardinality" => format!(" min='{}' max='{}'", self.k / 2, self.k),
            _ => String::new(),
        };
        let arguments: String = self.names().iter().map(|name| format!("<event name='{name}'/>")).collect();
        format!("<{0}{bounds}>{arguments}</{0}>", self.rule)
    }
}

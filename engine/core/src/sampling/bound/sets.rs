//! Finds minimal cuts and paths one at a time, by trimming a state, and keeps each kind's union as a BDD.

use std::cmp::Reverse;

use crate::base::{Meter, Metered};
use crate::circuit::{Literal, Node, Parents, State, preorder};
use crate::diagram::Store;
use crate::model::graph::Graph;
use crate::sampling::scored::Event;

/// Visits of a gate or a vertex that take as long as a step on a diagram.
const VISITS_PER_STEP: usize = 8;
/// The most sets of each kind to start from.
const MAX_DISJOINT: usize = 64;

pub(super) struct Sets<'a> {
    event: &'a Event,
    parents: Parents,
    store: Store,
    pub(super) meter: Meter,
    /// By level, and the other way round.
    variables: Vec<usize>,
    levels: Vec<u32>,
    /// The variables, from the one that is least likely to fail.
    by_chance: Vec<usize>,
    /// By literal of the store.
    probabilities: Vec<f64>,
    pub(super) some_cut: Literal,
    pub(super) some_path: Literal,
    decided: Literal,
    pub(super) cuts: usize,
    pub(super) paths: usize,
}

impl<'a> Sets<'a> {
    pub(super) fn new(event: &'a Event, mut meter: Meter) -> Metered<Self> {
        let (circuit, uses) = (&event.circuit, event.circuit.uses(&event.circuit.outputs));
        let order = preorder(circuit, |node| Reverse(uses[node]), Graph::lengthwise)
            .into_iter()
            .map(|node| circuit.node(node));
        let variables: Vec<usize> = order
            .filter_map(|node| if let Node::Input(it) = node { Some(it as usize) } else { None })
            .collect();
        let mut levels = vec![0; event.probabilities.len()];
        variables.iter().zip(0..).for_each(|(&variable, level)| levels[variable] = level);
        let mut by_chance = variables.clone();
        by_chance.sort_by(|&a, &b| event.probabilities[a].failed.total_cmp(&event.probabilities[b].failed));
        Ok(Self {
            event,
            parents: Parents::new(circuit),
            store: Store::new(false, &mut meter)?,
            meter,
            variables,
            levels,
            by_chance,
            probabilities: vec![0.0, 1.0],
            some_cut: Literal::FALSE,
            some_path: Literal::FALSE,
            decided: Literal::FALSE,
            cuts: 0,
            paths: 0,
        })
    }

    /// Each set is found with the members of those before it in the other state.
    pub(super) fn add_disjoint(&mut self) -> Metered<()> {
        for is_cut in [false, true] {
            let mut is_used = vec![false; self.levels.len()];
            for _ in 0..MAX_DISJOINT {
                let state = State::new(&self.event.circuit, |variable| is_used[variable] != is_cut);
                if state.is_true(self.event.circuit.outputs[0]) != is_cut {
                    break;
                }
                let members = self.add(state, |variable| is_used[variable] != is_cut)?;
                members.into_iter().for_each(|variable| is_used[variable] = true);
            }
        }
        Ok(())
    }

    /// Adds a cut within a state that is down, or a path within one that is up.
    pub(super) fn add_from(&mut self, failed: impl Fn(usize) -> bool) -> Metered<()> {
        self.add(State::new(&self.event.circuit, &failed), failed).map(drop)
    }

    /// Tries to do without each member, the least probable first.
    fn add(&mut self, mut state: State, failed: impl Fn(usize) -> bool) -> Metered<Vec<usize>> {
        let (circuit, parents) = (&self.event.circuit, &self.parents);
        let is_cut = state.is_true(circuit.outputs[0]);
        let mut candidates: Vec<usize> =
            self.by_chance.iter().copied().filter(|&it| failed(it) == is_cut).collect();
        if !is_cut {
            candidates.reverse();
            // This keeps a network's path short.
            candidates.sort_by_key(|&variable| state.is_on_path(parents, variable));
        }
        let mut members = Vec::new();
        for variable in candidates {
            if state.flip(circuit, parents, variable) != is_cut {
                state.flip(circuit, parents, variable);
                members.push(variable);
            }
            if state.steps >= 64 * VISITS_PER_STEP {
                self.meter.spend(std::mem::take(&mut state.steps) / VISITS_PER_STEP)?;
            }
        }
        members.sort_by_key(|&variable| Reverse(self.levels[variable]));
        let mut all = Literal::TRUE;
        for &variable in &members {
            let [low, high] = if is_cut { [Literal::FALSE, all] } else { [all, Literal::FALSE] };
            all = self.store.branch(self.levels[variable], low, high, &mut self.meter)?;
        }
        let decided = self.store.or(self.decided, all, &mut self.meter)?;
        let (union, count) = if is_cut {
            (&mut self.some_cut, &mut self.cuts)
        } else {
            (&mut self.some_path, &mut self.paths)
        };
        // Nothing changes until nothing can halt, so the sets so far always serve.
        *union = self.store.or(*union, all, &mut self.meter)?;
        *count += usize::from(std::mem::replace(&mut self.decided, decided) != decided);
        Ok(members)
    }

    /// The states that hold no cut and no path. It brings the probabilities up to date.
    pub(super) fn undecided(&mut self) -> Literal {
        for node in &self.store.nodes()[self.probabilities.len() / 2..] {
            let own = self.event.probabilities[self.variables[node.level as usize]];
            let side = |is_negated: bool| {
                let [low, high] =
                    [node.low, node.high].map(|it| self.probabilities[(it ^ is_negated).index()]);
                own.working * low + own.failed * high
            };
            let sides = [side(false), side(true)];
            self.probabilities.extend(sides);
        }
        !self.decided
    }

    pub(super) fn probability(&self, function: Literal) -> f64 {
        self.probabilities[function.index()]
    }

    /// The variable that a function tests first, and what is left when it works and when it has failed.
    pub(super) fn branch(&self, function: Literal) -> (usize, [Literal; 2]) {
        let node = self.store.get(function);
        (self.variables[node.level as usize], [node.low, node.high])
    }
}

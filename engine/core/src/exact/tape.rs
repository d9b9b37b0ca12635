//! Every module's BDD, flattened to one list of operations that hold for any probabilities.
//!
//! A slot holds the probabilities that something is true and that it is false, and a [`Literal`] indexes one of
//! the two. Slot 0 is the constant, the variables follow, and then one slot for each operation. An operation is
//! `Pr{condition}·high + Pr{not condition}·low` for each side, so nothing is ever subtracted.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use crate::base::{Estimate, List, MIN_EXACT, Metered, Method, Pages, Probability};
use crate::circuit::Literal;
use crate::diagram::Store;

#[derive(Debug)]
pub(crate) struct Tape {
    variables: usize,
    /// The nodes of one level: their condition, which is a variable or a module, and the slot after their last.
    levels: Vec<(Literal, u32)>,
    /// Low and high. Each is a slot of a deeper level of the same module.
    operations: Arc<List<[Literal; 2]>>,
}

/// By literal, for `N` sets of probabilities at once.
pub(crate) struct Values<const N: usize>(Pages<[f64; N]>);

impl<const N: usize> Values<N> {
    /// Whether it can serve this tape too, once every variable is set anew.
    pub(crate) fn fits(&self, tape: &Tape) -> bool {
        self.0.len() >= 2 * tape.slots()
    }

    pub(crate) fn get(&self, literal: Literal, lane: usize) -> Probability {
        let [failed, working] = [literal, !literal].map(|it| self.0[it.index()][lane].min(1.0));
        Probability { failed, working }
    }

    pub(crate) fn set(&mut self, variable: usize, lane: usize, probability: Probability) {
        let literal = Tape::variable(variable);
        (self.0[literal.index()][lane], self.0[(!literal).index()][lane]) =
            (probability.failed, probability.working);
    }
}

impl Tape {
    pub(crate) fn new(variables: usize) -> Self {
        Self { variables, levels: Vec::new(), operations: Arc::default() }
    }

    /// Where `images` gives the variable that takes each one's place.
    pub(super) fn image(&self, literal: Literal, images: &[u32]) -> Literal {
        let variable = literal.node().checked_sub(1).and_then(|it| images.get(it));
        variable.map_or(literal, |&it| Self::variable(it as usize) ^ literal.is_negated())
    }

    /// It shares its operations with this one.
    pub(super) fn with_variables(&self, images: &[u32]) -> Self {
        let levels =
            self.levels.iter().map(|&(condition, end)| (self.image(condition, images), end)).collect();
        Self { variables: self.variables, levels, operations: self.operations.clone() }
    }

    pub(crate) fn variable(variable: usize) -> Literal {
        Literal::of(variable + 1)
    }

    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    pub(crate) fn slots(&self) -> usize {
        1 + self.variables + self.operations.len()
    }

    /// From the deepest: each level's condition, its slots and their operations.
    pub(crate) fn levels(&self) -> impl DoubleEndedIterator<Item = (Literal, Range<usize>, &[[Literal; 2]])> {
        let (first, operations) = (1 + self.variables, &**self.operations);
        self.levels.iter().enumerate().map(move |(index, &(condition, end))| {
            let start = index.checked_sub(1).map_or(first, |it| self.levels[it].1 as usize);
            (condition, start..end as usize, &operations[start - first..end as usize - first])
        })
    }

    /// Adds the nodes under `roots`, and returns the roots' places. `conditions` is by level.
    pub(crate) fn append(
        &mut self,
        store: &Store,
        conditions: &[Literal],
        roots: &[Literal],
    ) -> Metered<Vec<Literal>> {
        let mut reached = store.reached(roots)?;
        let places: &mut [Literal] = bytemuck::cast_slice_mut(&mut reached);
        let mut next = vec![0; conditions.len()];
        for (node, _) in store.nodes().iter().zip(&*places).filter(|(_, mark)| **mark != Literal::FALSE) {
            next[node.level as usize] += 1;
        }
        let mut end = self.slots();
        for (next, &condition) in next.iter_mut().zip(conditions).rev().filter(|(count, _)| **count > 0) {
            (*next, end) = (end, end + *next);
            self.levels.push((condition, end as u32));
        }
        let added = end - self.slots();
        let Some(operations) = Arc::get_mut(&mut self.operations) else {
            unreachable!("only a finished tape is shared")
        };
        operations.extend_by(added)?;
        let operations = &mut **operations;
        for (index, node) in store.nodes().iter().enumerate() {
            if places[index] != Literal::FALSE {
                let slot = &mut next[node.level as usize];
                operations[*slot - 1 - self.variables] = [node.low.under(places), node.high.under(places)];
                places[index] = Literal::of(*slot);
                *slot += 1;
            }
        }
        Ok(roots.iter().map(|root| root.under(places)).collect())
    }

    /// The variables under `root` in the order of its levels, with each module's own in the module's place.
    pub(crate) fn order(&self, root: Literal) -> Vec<usize> {
        // For each slot that is reached, the root of its module. For each such root, its conditions from the top.
        let mut modules = vec![None; self.slots()];
        let mut conditions: HashMap<usize, Vec<usize>> = HashMap::default();
        modules[root.node()] = Some(root.node());
        for (condition, slots, operations) in self.levels().rev() {
            let Some(module) = slots.clone().find_map(|slot| modules[slot]) else { continue };
            operations.iter().flatten().for_each(|child| modules[child.node()] = Some(module));
            modules[condition.node()] = Some(condition.node());
            conditions.entry(module).or_default().push(condition.node());
        }
        let (mut order, mut waiting) = (Vec::new(), vec![root.node()]);
        while let Some(slot) = waiting.pop() {
            order.extend(slot.checked_sub(1).filter(|&variable| variable < self.variables));
            waiting.extend(conditions.remove(&slot).into_iter().flatten().rev());
        }
        order
    }

    /// With every variable still to be set.
    pub(crate) fn values<const N: usize>(&self) -> Metered<Values<N>> {
        let mut values = Pages::zeroed(2 * self.slots())?;
        values[Literal::TRUE.index()] = [1.0; N];
        Ok(Values(values))
    }

    pub(crate) fn evaluate(&self, probabilities: &[Probability]) -> Metered<Values<1>> {
        let mut values = self.values()?;
        probabilities.iter().enumerate().for_each(|(variable, &it)| values.set(variable, 0, it));
        self.forward(&mut values, 0);
        Ok(values)
    }

    /// The results at `roots`, of `values` that come from `probabilities`. One is exactly 0 or 1 only if the other
    /// outcome is impossible.
    pub(crate) fn estimates(
        &self,
        values: &Values<1>,
        probabilities: &[Probability],
        roots: &[Literal],
    ) -> Vec<Estimate> {
        let mut possible = None;
        let estimate = |&root: &Literal| {
            let found = values.get(root, 0);
            if found.smaller() < MIN_EXACT {
                let possible = possible.get_or_insert_with(|| self.possible(probabilities));
                if !possible[root.index()] || !possible[(!root).index()] {
                    return Estimate::exact(Probability::certain(possible[root.index()]));
                }
            }
            Estimate::uncertain(Method::Exact, found)
        };
        roots.iter().map(estimate).collect()
    }

    /// By literal, whether its probability is above 0. This is a forward pass that cannot underflow.
    fn possible(&self, probabilities: &[Probability]) -> Vec<bool> {
        let mut possible = vec![false; 2 * self.slots()];
        possible[Literal::TRUE.index()] = true;
        for (variable, own) in probabilities.iter().enumerate() {
            let literal = Self::variable(variable);
            (possible[literal.index()], possible[(!literal).index()]) = (own.failed > 0.0, own.working > 0.0);
        }
        for (condition, slots, operations) in self.levels() {
            let (yes, no) = (possible[condition.index()], possible[(!condition).index()]);
            for (slot, &[low, high]) in slots.zip(operations) {
                for side in [false, true] {
                    possible[(Literal::of(slot) ^ side).index()] =
                        yes & possible[(high ^ side).index()] | no & possible[(low ^ side).index()];
                }
            }
        }
        possible
    }

    /// The first level that tests each variable. Nothing before it changes with the variable.
    pub(crate) fn first_uses(&self) -> Vec<usize> {
        let mut first = vec![self.levels.len(); self.variables];
        for (level, (condition, _)) in self.levels.iter().enumerate().rev() {
            if let Some(first) = first.get_mut(condition.node() - 1) {
                *first = level;
            }
        }
        first
    }

    #[inline(always)]
    pub(crate) fn forward<const N: usize>(&self, values: &mut Values<N>, first_level: usize) {
        let values = &mut *values.0;
        for (condition, slots, operations) in self.levels().skip(first_level) {
            let (done, rest) = values.split_at_mut(2 * slots.start);
            let (yes, no) = (done[condition.index()], done[(!condition).index()]);
            let blend = |low: Literal, high: Literal| -> [f64; N] {
                let (low, high) = (done[low.index()], done[high.index()]);
                std::array::from_fn(|lane| yes[lane] * high[lane] + no[lane] * low[lane])
            };
            for (sides, &[low, high]) in rest.as_chunks_mut().0.iter_mut().zip(operations) {
                *sides = [blend(low, high), blend(!low, !high)];
            }
        }
    }

    /// For each variable, the derivative of `root`'s probability by the variable's.
    pub(crate) fn backward<const N: usize>(
        &self,
        values: &Values<N>,
        root: Literal,
    ) -> Metered<Vec<[f64; N]>> {
        Ok(self.backward_in(values, root, &mut Pages::zeroed(self.slots())?).to_vec())
    }

    /// The same in `slopes`, which has a zero for each slot.
    pub(crate) fn backward_in<'a, const N: usize>(
        &self,
        values: &Values<N>,
        root: Literal,
        slopes: &'a mut [[f64; N]],
    ) -> &'a [[f64; N]] {
        let values = &*values.0;
        let sign = |literal: Literal| [1.0, -1.0][usize::from(literal.is_negated())];
        slopes[root.node()] = [sign(root); N];
        for (condition, slots, operations) in self.levels().rev() {
            let (below, own) = slopes.split_at_mut(slots.start);
            let (yes, no) = (values[condition.index()], values[(!condition).index()]);
            let mut total = [0.0; N];
            for (slope, &[low, high]) in own.iter().zip(operations) {
                let [low_true, low_false, high_true, high_false] =
                    [low, !low, high, !high].map(|it| values[it.index()]);
                for lane in 0..N {
                    // The smaller side has the digits.
                    let rise = std::hint::select_unpredictable(
                        low_true[lane] + high_true[lane] <= 1.0,
                        high_true[lane] - low_true[lane],
                        low_false[lane] - high_false[lane],
                    );
                    total[lane] += slope[lane] * rise;
                    below[low.node()][lane] += slope[lane] * no[lane];
                    below[high.node()][lane] += slope[lane] * yes[lane] * sign(high);
                }
            }
            below[condition.node()].iter_mut().zip(total).for_each(|(slope, total)| *slope += total);
        }
        &slopes[1..=self.variables]
    }
}

//! From a function on the tape to its minimal sets, by Rauzy's and by Coudert and Madre's recursions.
//!
//! Each module is done alone, and stands as one member in the sets above it.

use crate::base::{List, Meter, Metered, Pages};
use crate::circuit::Literal;
use crate::diagram::Store;
use crate::exact::Tape;
use crate::sets::{EMPTY_SET, Family, Kind, Term};

/// A limit on the order takes a table for each order below it. A higher one is left to those who read the family.
const MAX_LIMITED: usize = 32;

/// Results by a number. Zero stands for none, so each is kept one higher.
#[derive(Default)]
struct Table(Pages<u32>);

impl Table {
    fn get(&self, key: usize) -> Option<u32> {
        self.0.get(key)?.checked_sub(1)
    }

    fn set(&mut self, key: usize, value: u32) -> Metered<()> {
        if key >= self.0.len() {
            self.0.resize(self.0.len(), (key + 1).next_power_of_two())?;
        }
        self.0[key] = value + 1;
        Ok(())
    }
}

/// A function, and the most members that its sets may have, if there is a limit.
type Task = (Literal, Option<usize>);

struct Deriver<'a> {
    store: Store,
    kind: Kind,
    is_monotone: bool,
    /// By slot: the function there.
    functions: Pages<Literal>,
    /// The tape's level i is the store's 2i, counted from the top. In a family, 2i stands for the level's
    /// condition and 2i + 1 for its negation. With each condition is its value in the state that sets start from.
    conditions: Vec<(Literal, bool)>,
    /// By limit, then by function.
    families: Vec<Table>,
    meter: &'a mut Meter,
}

impl Family {
    /// With a limit on the order it has at least the sets within it. `is_monotone` only makes it faster.
    pub(crate) fn new(
        tape: &Tape,
        root: Literal,
        kind: Kind,
        is_monotone: bool,
        most: Option<usize>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let most = most.filter(|&most| most <= MAX_LIMITED);
        let mut deriver = Deriver::new(tape, kind, is_monotone, meter)?;
        let mut family = Self {
            first_term: Tape::variable(tape.variables()).index() as u32,
            terms: List::default(),
            root: 0,
        };
        // A variable's literal has the number of its member, and a constant that of its family.
        let is_plain = |literal: Literal| literal.node() <= tape.variables();
        if is_plain(root) {
            let is_wanted = kind == Kind::Implicants
                || root.node() == 0
                || root.is_negated() == (kind == Kind::Survivals);
            return Ok(Self { root: if is_wanted { root.index() as u32 } else { EMPTY_SET }, ..family });
        }
        let mut parts = Table::default();
        let part = |parts: &Table, sets: Literal| {
            if sets.node() == 0 { Some(sets.index() as u32) } else { parts.get(sets.node()) }
        };
        let top = deriver.sets((root.under(&deriver.functions), most))?;
        let mut waiting = vec![top];
        while let Some(&sets) = waiting.last() {
            if part(&parts, sets).is_some() {
                waiting.pop();
                continue;
            }
            deriver.meter.step()?;
            let node = deriver.store.get(sets);
            let member = deriver.conditions[node.level as usize / 2].0 ^ (node.level % 2 == 1);
            let module = if is_plain(member) {
                None
            } else {
                Some(deriver.sets((member.under(&deriver.functions), most))?)
            };
            let factor = module.map_or(Some(member.index() as u32), |it| part(&parts, it));
            if let (Some(factor), Some(high), Some(low)) =
                (factor, part(&parts, node.high), part(&parts, node.low))
            {
                parts.set(sets.node(), family.size() as u32)?;
                family.terms.push(Term { factor, high, low })?;
            } else {
                waiting.extend([node.low, node.high].into_iter().chain(module));
            }
        }
        Ok(Self { root: part(&parts, top).unwrap_or_default(), ..family })
    }
}

impl<'a> Deriver<'a> {
    fn new(tape: &Tape, kind: Kind, is_monotone: bool, meter: &'a mut Meter) -> Metered<Self> {
        let (mut store, mut functions) = (Store::new(false, meter)?, Pages::zeroed(tape.slots())?);
        let mut at_start = vec![kind == Kind::Survivals; tape.slots()];
        at_start[0] = false;
        let mut conditions = vec![(Literal::FALSE, false); tape.levels().count()];
        for (level, (condition, slots, operations)) in (0..conditions.len()).rev().zip(tape.levels()) {
            meter.spend(slots.len())?;
            conditions[level] = (condition, at_start[condition.node()]);
            for (slot, children) in slots.zip(operations) {
                let taken = children[usize::from(conditions[level].1)];
                at_start[slot] = at_start[taken.node()] ^ taken.is_negated();
                let [low, high] = children.map(|child| child.under(&functions));
                functions[slot] = store.branch(2 * level as u32, low, high, meter)?;
            }
        }
        let families = (0..=MAX_LIMITED + 1).map(|_| Table::default()).collect();
        Ok(Self { store, kind, is_monotone, functions, conditions, families, meter })
    }

    fn known(&self, (function, most): Task) -> Option<Literal> {
        if function.node() == 0 {
            return Some(function);
        }
        self.families[most.map_or(0, |it| it + 1)].get(function.index()).map(bytemuck::cast)
    }

    fn sets(&mut self, top: Task) -> Metered<Literal> {
        let mut waiting = vec![top];
        while let Some(&task) = waiting.last() {
            if self.known(task).is_some() {
                waiting.pop();
            } else if let Some(sets) = self.attempt(task, &mut waiting)? {
                self.meter.step()?;
                self.families[task.1.map_or(0, |it| it + 1)].set(task.0.index(), sets.index() as u32)?;
            }
        }
        Ok(self.known(top).unwrap_or(Literal::FALSE))
    }

    /// Nothing until the tasks that it adds to `waiting` are done.
    fn attempt(&mut self, (function, most): Task, waiting: &mut Vec<Task>) -> Metered<Option<Literal>> {
        let node = self.store.get(function);
        let (if_true, if_false) = ((node.level, node.high), (node.level + 1, node.low));
        // The function whose sets need no member of this level, and each member with what it leaves.
        let (without, with) = match (self.kind, self.conditions[node.level as usize / 2].1) {
            (Kind::Implicants, _) => {
                (self.store.and(node.low, node.high, self.meter)?, [Some(if_false), Some(if_true)])
            }
            (_, false) => (node.low, [Some(if_true), None]),
            (_, true) => (node.high, [Some(if_false), None]),
        };
        let with = with.into_iter().flatten().filter(|_| most != Some(0));
        let with = with.map(|(level, rest)| (level, (rest, most.map(|it| it - 1))));
        let pending = waiting.len();
        waiting.extend(
            with.clone().map(|it| it.1).chain([(without, most)]).filter(|&it| self.known(it).is_none()),
        );
        let Some(lesser) = self.known((without, most)).filter(|_| waiting.len() == pending) else {
            return Ok(None);
        };
        // In these two cases a set that contains a lesser one is that one.
        let remove = if self.is_monotone || self.kind == Kind::Implicants {
            Store::difference
        } else {
            Store::without
        };
        let mut sets = lesser;
        for (level, task) in with {
            let all = self.known(task).unwrap_or(Literal::FALSE);
            let needing = remove(&mut self.store, all, lesser, self.meter)?;
            sets = self.store.extend(level, sets, needing, self.meter)?;
        }
        Ok(Some(sets))
    }
}

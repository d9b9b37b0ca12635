//! Unions and products that may err, but only outward: no state that belongs to the result is left out.
//!
//! Each operation takes a cutoff, and cuts truncations on whatever is lighter than that.

use crate::base::{Meter, Metered, Pages};
use crate::circuit::Literal;
use crate::diagram::Store;

pub(super) const NO_SET: Literal = Literal::FALSE;
pub(super) const EMPTY_SET: Literal = Literal::TRUE;
/// A set's members past this many count as lighter than any cutoff, which bounds the recursion.
const MAX_DEPTH: u32 = 400;
/// A result serves again for a cutoff that is finer by up to this factor.
const LEEWAY: f64 = 4.0;

/// How an event is held. A single member and the two constants are the same in both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// A ZBDD of minimal sets. Its mass is the sum of their probabilities.
    Sets,
    /// A BDD, which can also say that a member is absent. Its mass is its probability.
    Function,
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Union(Form),
    Product(Form),
    /// The sets of the first that contain no set of the second.
    Without,
    /// From a function to the members on each of its paths, with or without the sets that are not minimal.
    Spell {
        is_minimal: bool,
    },
}

impl Operation {
    fn operands(self) -> Form {
        match self {
            Self::Union(form) | Self::Product(form) => form,
            Self::Without => Form::Sets,
            Self::Spell { .. } => Form::Function,
        }
    }
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Memo {
    /// Zero if no corner was cut.
    cutoff: f64,
    key: [u32; 3],
    result: Literal,
}

pub(super) struct Algebra<'a> {
    pub(super) store: Store,
    pub(super) meter: &'a mut Meter,
    /// By level: the probability of its member.
    pub(super) weights: Vec<f64>,
    /// How many truncations were cut.
    pub(super) truncations: u64,
    /// Whether a pass has outlived its steps.
    pub(super) is_spent: bool,
    /// By literal and form.
    masses: Vec<[f64; 2]>,
    memos: Pages<Memo>,
    /// The operands along the low edges of every operation that is under way.
    chain: Vec<[Literal; 2]>,
}

impl<'a> Algebra<'a> {
    pub(super) fn new(levels: usize, steps: u64, meter: &'a mut Meter) -> Metered<Self> {
        Ok(Self {
            store: Store::new(true, meter)?,
            meter,
            weights: vec![0.0; levels],
            truncations: 0,
            is_spent: false,
            masses: vec![[0.0; 2], [1.0; 2]],
            memos: Pages::zeroed((steps as usize / 4).clamp(1 << 10, 1 << 20).next_power_of_two())?,
            chain: Vec::new(),
        })
    }

    /// Halts after this many more steps, and no sooner.
    pub(super) fn allow(&mut self, steps: u64) {
        self.meter.allow(steps);
        self.meter.pause_after(steps);
    }

    pub(super) fn mass(&self, form: Form, event: Literal) -> f64 {
        self.masses[event.index()][form as usize]
    }

    pub(super) fn level(&self, event: Literal) -> u32 {
        self.store.get(event).level
    }

    pub(super) fn member(&mut self, level: u32) -> Metered<Literal> {
        self.make(Form::Sets, level, NO_SET, EMPTY_SET)
    }

    pub(super) fn is_single(&self, event: Literal) -> bool {
        let node = self.store.get(event);
        [node.low, node.high] == [NO_SET, EMPTY_SET]
    }

    pub(super) fn union(&mut self, form: Form, a: Literal, b: Literal, cutoff: f64) -> Metered<Literal> {
        self.begin(Operation::Union(form), [a, b], cutoff)
    }

    pub(super) fn product(&mut self, form: Form, a: Literal, b: Literal, cutoff: f64) -> Metered<Literal> {
        self.begin(Operation::Product(form), [a, b], cutoff)
    }

    /// Deepest first, so that each goes on top of those before it.
    pub(super) fn union_of(&mut self, form: Form, events: &mut [Literal], cutoff: f64) -> Metered<Literal> {
        events.sort_by_key(|&event| std::cmp::Reverse(self.level(event)));
        events.iter().try_fold(NO_SET, |all, &event| self.union(form, all, event, cutoff))
    }

    pub(super) fn sets(
        &mut self,
        form: Form,
        event: Literal,
        is_minimal: bool,
        cutoff: f64,
    ) -> Metered<Literal> {
        if form == Form::Sets {
            Ok(event)
        } else {
            self.begin(Operation::Spell { is_minimal }, [event, NO_SET], cutoff)
        }
    }

    fn begin(&mut self, operation: Operation, operands: [Literal; 2], cutoff: f64) -> Metered<Literal> {
        self.chain.clear();
        self.apply(operation, operands, cutoff, 0)
    }

    fn make(&mut self, form: Form, level: u32, low: Literal, high: Literal) -> Metered<Literal> {
        let event = match form {
            // No other family holds the empty set, which `settle` relies on.
            Form::Sets if low == EMPTY_SET => low,
            Form::Sets => self.store.extend(level, low, high, self.meter)?,
            Form::Function => self.store.branch(level, low, high, self.meter)?,
        };
        if 2 * event.node() == self.masses.len() {
            let weight = self.weights[level as usize];
            for literal in [Literal::of(event.node()), !Literal::of(event.node())] {
                let node = self.store.get(literal);
                let [low, high] = [node.low, node.high].map(|it| self.masses[it.index()]);
                self.masses.push([
                    (low[0] + weight * high[0]).min(f64::MAX),
                    (1.0 - weight) * low[1] + weight * high[1],
                ]);
            }
        }
        Ok(event)
    }

    /// The event without the level's member, and with it.
    fn split(&self, form: Form, event: Literal, level: u32) -> [Literal; 2] {
        let node = self.store.get(event);
        match form {
            _ if node.level == level => [node.low, node.high],
            Form::Sets => [event, NO_SET],
            Form::Function => [event, event],
        }
    }

    fn place(&self, operation: Operation, [a, b]: [Literal; 2]) -> (usize, [u32; 3]) {
        let code = match operation {
            Operation::Union(form) => 1 + form as u32,
            Operation::Product(form) => 3 + form as u32,
            Operation::Without => 5,
            Operation::Spell { is_minimal } => 6 + u32::from(is_minimal),
        };
        let mixed = ((a.index() as u64) << 32 | b.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place = ((mixed >> 40) as usize + code as usize) & (self.memos.len() - 1);
        (place, [code, a.index() as u32, b.index() as u32])
    }

    /// The result, if it takes no recursion.
    fn settle(&mut self, operation: Operation, operands: &mut [Literal; 2], cutoff: f64) -> Option<Literal> {
        match operation {
            Operation::Without => {
                let level = self.level(operands[0]);
                while operands[0].node() != 0 && self.level(operands[1]) < level {
                    self.meter.steps += 1;
                    operands[1] = self.store.get(operands[1]).low;
                }
            }
            Operation::Union(_) | Operation::Product(_) => operands.sort_unstable(),
            Operation::Spell { .. } => {}
        }
        let [a, b] = *operands;
        let mass = |event| self.mass(operation.operands(), event);
        let corner = match operation {
            Operation::Union(_) if a == NO_SET || a == b => return Some(b),
            Operation::Union(_) if a == EMPTY_SET || a == !b => return Some(EMPTY_SET),
            Operation::Product(_) if a == EMPTY_SET || a == b => return Some(b),
            Operation::Product(_) if a == NO_SET || a == !b => return Some(NO_SET),
            Operation::Without if a == b || b == EMPTY_SET => return Some(NO_SET),
            Operation::Without if a.node() == 0 || b == NO_SET => return Some(a),
            // A function's edge is negated exactly when the empty set makes it true.
            Operation::Spell { .. } if a.is_negated() => return Some(EMPTY_SET),
            Operation::Spell { .. } if a == NO_SET => return Some(a),
            Operation::Spell { .. } => cutoff.is_infinite().then_some(EMPTY_SET),
            Operation::Union(_) => (cutoff > 1.0).then_some(EMPTY_SET),
            Operation::Product(_) => {
                Some(if mass(a) <= mass(b) { a } else { b }).filter(|&it| mass(it) < cutoff)
            }
            Operation::Without => (mass(a) < cutoff / LEEWAY).then_some(a),
        };
        let (place, key) = self.place(operation, *operands);
        let memo = self.memos[place];
        if memo.key == key && memo.cutoff <= LEEWAY * cutoff {
            self.truncations += u64::from(memo.cutoff > 0.0);
            return Some(memo.result);
        }
        self.truncations += u64::from(corner.is_some());
        corner
    }

    /// Loops along the low edges, and recurses only on the high ones.
    fn apply(
        &mut self,
        operation: Operation,
        mut operands: [Literal; 2],
        cutoff: f64,
        depth: u32,
    ) -> Metered<Literal> {
        let (base, truncations, form) = (self.chain.len(), self.truncations, operation.operands());
        let cutoff = if depth < MAX_DEPTH { cutoff } else { f64::INFINITY };
        let mut low = loop {
            if let Some(result) = self.settle(operation, &mut operands, cutoff) {
                break result;
            }
            self.meter.step()?;
            self.chain.push(operands);
            let level = self.level(operands[0]).min(self.level(operands[1]));
            operands = operands.map(|event| self.split(form, event, level)[0]);
        };
        while let Some([a, b]) = (self.chain.len() > base).then(|| self.chain.pop()).flatten() {
            let level = self.level(a).min(self.level(b));
            let ([a_low, a_high], [b_low, b_high]) = (self.split(form, a, level), self.split(form, b, level));
            let coarser = cutoff / self.weights[level as usize].max(f64::MIN_POSITIVE);
            let mut go = |operation, a, b| self.apply(operation, [a, b], coarser, depth + 1);
            let high = match operation {
                Operation::Union(Form::Function) | Operation::Product(Form::Function) => {
                    go(operation, a_high, b_high)?
                }
                Operation::Without => {
                    let rest = go(operation, a_high, b_high)?;
                    go(operation, rest, b_low)?
                }
                Operation::Union(Form::Sets) => {
                    let of_a = go(Operation::Without, a_high, b_low)?;
                    let of_b = go(Operation::Without, b_high, a_low)?;
                    go(operation, of_a, of_b)?
                }
                Operation::Spell { is_minimal: false } => go(operation, a_high, b)?,
                Operation::Product(Form::Sets) | Operation::Spell { .. } => {
                    let all = match (a_high, b_high) {
                        (_, NO_SET) => go(operation, a_high, b)?,
                        (NO_SET, _) => go(operation, a, b_high)?,
                        _ => {
                            let given_a = go(Operation::Union(form), a_high, a_low)?;
                            let given_b = go(Operation::Union(form), b_high, b_low)?;
                            go(operation, given_a, given_b)?
                        }
                    };
                    go(Operation::Without, all, low)?
                }
            };
            low = self.make(
                if matches!(operation, Operation::Spell { .. }) { Form::Sets } else { form },
                level,
                low,
                high,
            )?;
            let (place, key) = self.place(operation, [a, b]);
            let cutoff = if self.truncations == truncations { 0.0 } else { cutoff.max(f64::MIN_POSITIVE) };
            self.memos[place] = Memo { cutoff, key, result: low };
        }
        Ok(low)
    }
}

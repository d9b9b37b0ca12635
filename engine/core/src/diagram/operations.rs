//! The operations on functions and on families of sets.

use super::Store;
use super::apply::{Operands, Operation, Split};
use crate::base::{Meter, Metered};
use crate::circuit::Literal;

const FALSE: Literal = Literal::FALSE;
const TRUE: Literal = Literal::TRUE;

impl Store {
    pub(crate) fn or(&mut self, a: Literal, b: Literal, meter: &mut Meter) -> Metered<Literal> {
        self.apply::<Or>([a, b], meter)
    }

    pub(crate) fn and(&mut self, a: Literal, b: Literal, meter: &mut Meter) -> Metered<Literal> {
        Ok(!self.or(!a, !b, meter)?)
    }

    pub(crate) fn xor(&mut self, a: Literal, b: Literal, meter: &mut Meter) -> Metered<Literal> {
        self.apply::<Xor>([a, b], meter)
    }

    /// A function that agrees with `function` wherever at most `most` variables are true.
    pub(crate) fn truncate(&mut self, function: Literal, most: usize, meter: &mut Meter) -> Metered<Literal> {
        self.apply::<Truncate>([function, Literal::of(most)], meter)
    }

    /// The sets of `a` that are not in `b`.
    pub(crate) fn difference(&mut self, a: Literal, b: Literal, meter: &mut Meter) -> Metered<Literal> {
        self.apply::<Remove<false>>([a, b], meter)
    }

    /// The sets of `a` that contain no set of `b`.
    pub(crate) fn without(&mut self, a: Literal, b: Literal, meter: &mut Meter) -> Metered<Literal> {
        self.apply::<Remove<true>>([a, b], meter)
    }

    /// Shannon's expansion of two functions on the first variable of either.
    #[inline(always)]
    fn expand(&self, [a, b]: Operands) -> Split {
        let (x, y) = (self.get(a), self.get(b));
        let level = x.level.min(y.level);
        let [a_low, a_high] = if x.level == level { [x.low, x.high] } else { [a, a] };
        let [b_low, b_high] = if y.level == level { [y.low, y.high] } else { [b, b] };
        Split { level, low: [a_low, b_low], high: [a_high, b_high], again: FALSE }
    }
}

pub(super) struct Or;

impl Operation for Or {
    const CODE: u32 = 1;
    const ON_FAMILIES: bool = false;

    #[inline(always)]
    fn settle(_: &Store, operands: &mut Operands) -> Option<Literal> {
        let [a, b] = [operands[0].min(operands[1]), operands[0].max(operands[1])];
        *operands = [a, b];
        (a.node() == 0 || a.node() == b.node()).then_some(if a == FALSE || a == b { b } else { TRUE })
    }

    #[inline(always)]
    fn split(store: &Store, operands: Operands) -> Split {
        store.expand(operands)
    }
}

struct Xor;

impl Operation for Xor {
    const CODE: u32 = 2;
    const ON_FAMILIES: bool = false;

    fn settle(_: &Store, operands: &mut Operands) -> Option<Literal> {
        operands.sort_unstable();
        let [a, b] = *operands;
        a.as_constant().map(|negate| b ^ negate).or((a.node() == b.node()).then_some(FALSE ^ (a != b)))
    }

    fn split(store: &Store, operands: Operands) -> Split {
        store.expand(operands)
    }
}

/// The second operand holds the count.
struct Truncate;

impl Operation for Truncate {
    const CODE: u32 = 3;
    const ON_FAMILIES: bool = false;

    fn settle(_: &Store, &mut [function, most]: &mut Operands) -> Option<Literal> {
        (function.node() == 0 || most.node() == 0).then_some(FALSE ^ function.is_negated())
    }

    fn split(store: &Store, [function, most]: Operands) -> Split {
        let (node, fewer) = (store.get(function), Literal::of(most.node() - 1));
        Split { level: node.level, low: [node.low, most], high: [node.high, fewer], again: FALSE }
    }
}

struct Remove<const SUPERSETS: bool>;

impl<const SUPERSETS: bool> Operation for Remove<SUPERSETS> {
    const CODE: u32 = 4 + SUPERSETS as u32;
    const ON_FAMILIES: bool = true;

    #[inline(always)]
    fn settle(store: &Store, [a, b]: &mut Operands) -> Option<Literal> {
        if *a == FALSE {
            return Some(FALSE);
        }
        // A set of `b` with a member that no set of `a` has removes nothing.
        let level = store.get(*a).level;
        while store.get(*b).level < level {
            *b = store.get(*b).low;
        }
        if a == b || (SUPERSETS && *b == TRUE) { Some(FALSE) } else { (*b == FALSE).then_some(*a) }
    }

    #[inline(always)]
    fn split(store: &Store, [a, b]: Operands) -> Split {
        let (x, y) = (store.get(a), store.get(b));
        let [low, high] = if y.level == x.level { [y.low, y.high] } else { [b, FALSE] };
        let again = if SUPERSETS { low } else { FALSE };
        Split { level: x.level, low: [x.low, low], high: [x.high, high], again }
    }
}

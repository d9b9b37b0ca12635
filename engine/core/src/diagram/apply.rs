//! The recursion that every operation shares, on a stack of its own, since a diagram is as deep as its model.

use bytemuck::{Pod, Zeroable};

use super::{Store, hash};
use crate::base::{Meter, Metered};
use crate::circuit::Literal;

pub(super) type Operands = [Literal; 2];

pub(super) trait Operation {
    /// Tells its memos from those of the others. Not zero.
    const CODE: u32;
    const ON_FAMILIES: bool;

    /// The result, if it is plain to see. It may also put the operands in a standard form.
    fn settle(store: &Store, operands: &mut Operands) -> Option<Literal>;

    fn split(store: &Store, operands: Operands) -> Split;
}

#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) level: u32,
    pub(super) low: Operands,
    pub(super) high: Operands,
    /// Unless false, the operation is applied again, to the high result and this.
    pub(super) again: Literal,
}

/// A result that is remembered until another takes its place.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Memo {
    operands: Operands,
    code: u32,
    result: Literal,
}

pub(super) struct Frame {
    operands: Operands,
    split: Split,
    low: Option<Literal>,
}

impl Store {
    #[inline(always)]
    fn memo<O: Operation>(&mut self, [a, b]: Operands) -> &mut Memo {
        let memos = &mut *self.memos;
        &mut memos[hash(O::CODE, a, b) as usize & (memos.len() - 1)]
    }

    pub(super) fn apply<O: Operation>(
        &mut self,
        mut operands: Operands,
        meter: &mut Meter,
    ) -> Metered<Literal> {
        let mut frames = std::mem::take(&mut self.frames);
        loop {
            let mut result = loop {
                if let Some(result) = O::settle(self, &mut operands) {
                    break result;
                }
                // Before the memo is read, so that the cache misses overlap.
                let split = O::split(self, operands);
                let memo = *self.memo::<O>(operands);
                if memo.operands == operands && memo.code == O::CODE {
                    break memo.result;
                }
                meter.step()?;
                frames.push(Frame { operands, split, low: None });
                operands = split.low;
            };
            operands = loop {
                let Some(frame) = frames.last_mut() else {
                    self.frames = frames;
                    return Ok(result);
                };
                let Some(low) = frame.low else {
                    frame.low = Some(result);
                    break frame.split.high;
                };
                if O::ON_FAMILIES && frame.split.again != Literal::FALSE {
                    break [result, std::mem::replace(&mut frame.split.again, Literal::FALSE)];
                }
                result = if O::ON_FAMILIES {
                    self.extend(frame.split.level, low, result, meter)?
                } else {
                    self.branch(frame.split.level, low, result, meter)?
                };
                *self.memo::<O>(frame.operands) = Memo { operands: frame.operands, code: O::CODE, result };
                frames.pop();
            };
        }
    }
}

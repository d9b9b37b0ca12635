//! Decision diagrams: shared nodes, each of which tests one level.
//!
//! One store holds two kinds. In a binary decision diagram (BDD) a [`Literal`] is a function, a node that
//! decides nothing is left out, and negation is a bit on the edge. A low edge is never negated, so an edge is
//! negated exactly when its function is true with every variable false. In a zero-suppressed diagram (ZBDD) a
//! literal is a family of sets: `FALSE` has none, `TRUE` has the empty set, and no other edge is negated.

mod apply;
mod operations;
mod sweep;

use bytemuck::{Pod, Zeroable};

use crate::base::{Meter, Metered, Pages};
use crate::circuit::Literal;
use apply::{Frame, Memo};
pub(crate) use sweep::Sweep;

const MIN_NODES: usize = 32;
const MAX_MEMOS: usize = 1 << 19;
/// Below this a store grows fourfold, since moving costs more than the memory is worth.
const SMALL: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Decision {
    /// Lower levels are tested first.
    pub(crate) level: u32,
    pub(crate) low: Literal,
    pub(crate) high: Literal,
}

impl Decision {
    /// The form that is stored, whose low edge is not negated.
    #[inline(always)]
    fn regular(level: u32, low: Literal, high: Literal) -> Self {
        Self { level, low: low ^ low.is_negated(), high: high ^ low.is_negated() }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        hash(self.level, self.low, self.high)
    }
}

/// Node 0 is the terminal, and every other comes after its children.
#[derive(Default)]
pub(crate) struct Store {
    nodes: Pages<Decision>,
    len: usize,
    /// Open addressing, at most half full. An entry is a node, with a tag from its hash in the spare bits, so
    /// that a miss reads no node.
    unique: Pages<u32>,
    memos: Pages<Memo>,
    most_memos: usize,
    frames: Vec<Frame>,
}

#[inline(always)]
fn hash(a: u32, b: Literal, c: Literal) -> u64 {
    let pair = (b.index() as u64) << 32 | c.index() as u64;
    let wide =
        u128::from(pair ^ 0x9e37_79b9_7f4a_7c15) * u128::from(u64::from(a) * 2 + 0xd6e8_feb8_6659_fd93);
    wide as u64 ^ (wide >> 64) as u64
}

impl Store {
    /// `is_swept` says that the large operations will be sweeps, which need no memos.
    pub(crate) fn new(is_swept: bool, meter: &mut Meter) -> Metered<Self> {
        let mut store =
            Self { most_memos: if is_swept { MAX_MEMOS >> 6 } else { MAX_MEMOS }, ..Self::default() };
        store.grow(meter)?;
        store.nodes[0] = Decision { level: u32::MAX, low: Literal::FALSE, high: Literal::FALSE };
        store.len = 1;
        Ok(store)
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn nodes(&self) -> &[Decision] {
        &self.nodes[..self.len]
    }

    /// With the edge's negation passed on to its children.
    #[inline(always)]
    pub(crate) fn get(&self, edge: Literal) -> Decision {
        let Decision { level, low, high } = self.nodes[edge.node()];
        Decision { level, low: low ^ edge.is_negated(), high: high ^ edge.is_negated() }
    }

    /// The function that is `high` where the level's variable is true, and `low` elsewhere.
    #[inline(always)]
    pub(crate) fn branch(
        &mut self,
        level: u32,
        low: Literal,
        high: Literal,
        meter: &mut Meter,
    ) -> Metered<Literal> {
        if low == high {
            return Ok(low);
        }
        Ok(self.intern(Decision::regular(level, low, high), meter)? ^ low.is_negated())
    }

    /// The sets of `low`, and those of `high` with the level's member added.
    #[inline(always)]
    pub(crate) fn extend(
        &mut self,
        level: u32,
        low: Literal,
        high: Literal,
        meter: &mut Meter,
    ) -> Metered<Literal> {
        if high == Literal::FALSE { Ok(low) } else { self.intern(Decision { level, low, high }, meter) }
    }

    #[inline(always)]
    fn intern(&mut self, node: Decision, meter: &mut Meter) -> Metered<Literal> {
        if self.len == self.nodes.len() {
            self.grow(meter)?;
        }
        let (nodes, unique) = (&mut *self.nodes, &mut *self.unique);
        let (mask, hash) = (unique.len() - 1, node.hash());
        let (mut place, tag) = (hash as usize & mask, (hash >> 32) as u32 & !(mask as u32));
        while unique[place] != 0 {
            let known = (unique[place] ^ tag) as usize;
            if known <= mask && nodes[known] == node {
                return Ok(Literal::of(known));
            }
            place = (place + 1) & mask;
        }
        (unique[place], nodes[self.len]) = (tag | self.len as u32, node);
        self.len += 1;
        Ok(Literal::of(self.len - 1))
    }

    /// Reads where these nodes belong in the unique table, so that the cache misses overlap.
    #[inline(always)]
    fn touch(&self, nodes: impl Iterator<Item = Decision>) {
        let unique = &*self.unique;
        std::hint::black_box(
            nodes.fold(0, |all, node| all ^ unique[node.hash() as usize & (unique.len() - 1)]),
        );
    }

    #[cold]
    fn grow(&mut self, meter: &mut Meter) -> Metered<()> {
        let wanted = MIN_NODES.max(self.len * if self.len < SMALL { 4 } else { 2 });
        self.resize(meter.admit(self.len, wanted)?, meter)
    }

    /// Makes room at once for nodes that are likely to come, so that the tables are rebuilt no more than that.
    fn reserve(&mut self, more: usize, meter: &mut Meter) -> Metered<()> {
        let capacity = meter.admit(self.len, (self.len + more + 1).next_power_of_two())?;
        if capacity > 2 * self.nodes.len() { self.resize(capacity, meter) } else { Ok(()) }
    }

    fn resize(&mut self, capacity: usize, meter: &Meter) -> Metered<()> {
        // Freed first, so that they are no part of the peak.
        (self.unique, self.memos) = Default::default();
        self.nodes.resize(self.len, capacity)?;
        self.index(meter)
    }

    /// Starts both tables afresh.
    fn index(&mut self, meter: &Meter) -> Metered<()> {
        let slots = (2 * self.nodes.len()).next_power_of_two();
        (self.unique, self.memos) = Default::default();
        (self.unique, self.memos) = (Pages::zeroed(slots)?, Pages::zeroed((slots / 4).min(self.most_memos))?);
        for start in (1..self.len).step_by(256) {
            meter.heed()?;
            let nodes = &self.nodes[start..self.len.min(start + 256)];
            self.touch(nodes.iter().copied());
            let (unique, mask) = (&mut *self.unique, slots - 1);
            for (index, hash) in (start as u32..).zip(nodes.iter().map(|node| node.hash())) {
                let mut place = hash as usize & mask;
                while unique[place] != 0 {
                    place = (place + 1) & mask;
                }
                unique[place] = (hash >> 32) as u32 & !(mask as u32) | index;
            }
        }
        Ok(())
    }

    /// For each node, 1 if `roots` reach it, and otherwise 0.
    pub(crate) fn reached(&self, roots: &[Literal]) -> Metered<Pages<u32>> {
        let mut reached = Pages::zeroed(self.len)?;
        let marks = &mut *reached;
        roots.iter().for_each(|root| marks[root.node()] = 1);
        for (index, node) in self.nodes().iter().enumerate().rev() {
            if marks[index] == 1 {
                (marks[node.low.node()], marks[node.high.node()]) = (1, 1);
            }
        }
        marks[0] = 0;
        Ok(reached)
    }

    /// Drops the nodes that `roots` do not reach, and updates `roots`.
    pub(crate) fn collect(&mut self, roots: &mut [Literal], meter: &Meter) -> Metered<()> {
        (self.unique, self.memos) = Default::default();
        let mut reached = self.reached(roots)?;
        meter.heed()?;
        let (nodes, places): (_, &mut [Literal]) = (&mut *self.nodes, bytemuck::cast_slice_mut(&mut reached));
        let mut kept = 1;
        for index in 1..self.len {
            if places[index] != Literal::FALSE {
                let Decision { level, low, high } = nodes[index];
                nodes[kept] = Decision { level, low: low.under(places), high: high.under(places) };
                places[index] = Literal::of(kept);
                kept += 1;
            }
        }
        roots.iter_mut().for_each(|root| *root = root.under(places));
        drop(reached);
        self.len = kept;
        self.index(meter)
    }
}

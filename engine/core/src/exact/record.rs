//! What the solver did with each module, so that a plan can say it.

use crate::circuit::Literal;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ModuleRecord {
    /// Its first and last variable, and how many it has, with those of the modules within it.
    pub(crate) ends: [u32; 2],
    pub(crate) variables: u32,
    /// Its own gates.
    pub(crate) gates: u32,
    pub(crate) steps: u64,
    /// The width that made its diagram seem too large, if any did.
    pub(crate) excess_width: Option<u32>,
    /// Its operations on the tape. None if it was not solved.
    pub(crate) nodes: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Records {
    pub(super) modules: Vec<ModuleRecord>,
    /// The slot of each solved module, rising, with its place among the records.
    roots: Vec<(u32, u32)>,
}

impl Records {
    /// The ends and the count of the variables under these slots. The tape's first `variables` slots are variables.
    pub(super) fn span(&self, slots: impl Iterator<Item = u32>, variables: usize) -> ([u32; 2], u32) {
        let own = |slot: u32| match self.roots.binary_search_by_key(&slot, |it| it.0) {
            _ if slot as usize <= variables => Some(([slot - 1; 2], 1)),
            found => {
                found.ok().map(|it| self.modules[self.roots[it].1 as usize]).map(|it| (it.ends, it.variables))
            }
        };
        let join =
            |(a, m): ([u32; 2], u32), (b, n): ([u32; 2], u32)| ([a[0].min(b[0]), a[1].max(b[1])], m + n);
        slots.filter_map(own).reduce(join).unwrap_or_default()
    }

    pub(super) fn push(&mut self, record: ModuleRecord, root: Option<Literal>) {
        let is_new = |slot: &u32| self.roots.last().is_none_or(|last| last.0 < *slot);
        self.roots.extend(
            root.map(|it| it.node() as u32).filter(is_new).map(|slot| (slot, self.modules.len() as u32)),
        );
        self.modules.push(record);
    }
}

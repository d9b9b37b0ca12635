//! Lists a family's sets, leaving out whole branches that hold none within the limits.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use bytemuck::{Pod, Zeroable};

use super::{EMPTY_SET, FIRST_MEMBER, Family, Member, NO_SET};
use crate::base::{List, Meter, Metered, Pages, Probability};

/// Products that differ by less are taken as equal, so that 0.01³ meets a cut-off of 1e-6.
const ROUNDING: f64 = 1.0 - 1e-12;
/// The memory of a branch that waits, in nodes.
const NODES_PER_BRANCH: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Limits {
    pub(crate) order: Option<usize>,
    pub(crate) probability: Option<f64>,
}

/// What the sets of a part, or the unions of several parts' sets, have in store.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Outlook {
    best: f64,
    total: f64,
    fewest: f64,
}

impl Outlook {
    const NOTHING_MORE: Self = Self { best: 1.0, total: 1.0, fewest: 0.0 };

    fn and(self, other: Self) -> Self {
        Self {
            best: self.best * other.best,
            total: product(self.total, other.total),
            fewest: self.fewest + other.fewest,
        }
    }
}

/// A total may overflow, and zero times that is still zero.
fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// One of the parts that each give a set to a union. It has the outlook of itself and those after it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Link {
    outlook: Outlook,
    part: u32,
    next: u32,
}

/// The unions of a set of `part` with one of each part on two chains of links, which end at link 0.
#[derive(Clone, Copy)]
struct Branch {
    best: f64,
    part: u32,
    /// Parts that are still to be chosen from.
    open: u32,
    /// Single members.
    chosen: u32,
}

impl Ord for Branch {
    fn cmp(&self, other: &Self) -> Ordering {
        self.best.total_cmp(&other.best)
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

enum Waiting {
    Best(BinaryHeap<Branch>),
    /// Each with the number of links that it may refer to. The later ones are reused.
    Last(Vec<(Branch, usize)>),
}

pub(crate) struct Walk {
    outlooks: Pages<Outlook>,
    limits: Limits,
    links: List<Link>,
    waiting: Waiting,
    /// The sum of the probabilities of the sets that were left out so far.
    pub(crate) dropped: f64,
}

impl Walk {
    /// The most probable first if `is_sorted`. Otherwise in any order, with little memory.
    pub(crate) fn new(
        family: &Family,
        probabilities: &[Probability],
        limits: Limits,
        is_sorted: bool,
    ) -> Metered<Self> {
        let outlooks = family.fold_all(
            [Outlook { best: 0.0, total: 0.0, fewest: f64::INFINITY }, Outlook::NOTHING_MORE],
            |member| {
                let own = member.probability(probabilities).failed;
                Outlook { best: own, total: own, fewest: 1.0 }
            },
            |factor, high, low| {
                let with = factor.and(high);
                Outlook {
                    best: with.best.max(low.best),
                    total: with.total + low.total,
                    fewest: with.fewest.min(low.fewest),
                }
            },
        )?;
        let waiting = if is_sorted { Waiting::Best(BinaryHeap::new()) } else { Waiting::Last(Vec::new()) };
        let mut walk = Self { outlooks, limits, links: List::default(), waiting, dropped: 0.0 };
        walk.links.push(Link { outlook: Outlook::NOTHING_MORE, part: NO_SET, next: 0 })?;
        if let Some(all) = walk.branch(family.root, 0, 0) {
            walk.defer(all);
        }
        Ok(walk)
    }

    fn link(&mut self, part: u32, next: u32) -> Metered<u32> {
        let outlook = self.outlooks[part as usize].and(self.links[next as usize].outlook);
        self.links.push(Link { outlook, part, next })?;
        Ok(self.links.len() as u32 - 1)
    }

    /// None if it has no set within the limits.
    fn branch(&mut self, part: u32, open: u32, chosen: u32) -> Option<Branch> {
        let all = self.outlooks[part as usize]
            .and(self.links[open as usize].outlook)
            .and(self.links[chosen as usize].outlook);
        let fits = all.fewest <= self.limits.order.map_or(f64::MAX, |most| most as f64)
            && all.best >= self.limits.probability.unwrap_or(0.0) * ROUNDING;
        self.dropped += if fits { 0.0 } else { all.total };
        fits.then_some(Branch { best: all.best, part, open, chosen })
    }

    fn defer(&mut self, branch: Branch) {
        match &mut self.waiting {
            Waiting::Best(heap) => heap.push(branch),
            Waiting::Last(stack) => stack.push((branch, self.links.len())),
        }
    }

    fn resume(&mut self) -> Option<Branch> {
        match &mut self.waiting {
            Waiting::Best(heap) => heap.pop(),
            Waiting::Last(stack) => stack.pop().map(|(branch, links)| {
                self.links.truncate(links);
                branch
            }),
        }
    }

    /// The next set, in order of its members, with its probability.
    pub(crate) fn next(&mut self, family: &Family, meter: &mut Meter) -> Metered<Option<(Vec<Member>, f64)>> {
        let mut current = None;
        while let Some(Branch { best, part, open, chosen }) = current.take().or_else(|| self.resume()) {
            meter.step()?;
            if let Some(term) = family.term(part) {
                let rest = if term.high == EMPTY_SET { open } else { self.link(term.high, open)? };
                let (with, without) =
                    (self.branch(term.factor, rest, chosen), self.branch(term.low, open, chosen));
                let (better, other) = if with >= without { (with, without) } else { (without, with) };
                other.into_iter().for_each(|branch| self.defer(branch));
                // The limit on the order may have taken away the best set that this branch promised.
                match (better, &mut self.waiting) {
                    (Some(it), Waiting::Best(heap))
                        if heap.peek().is_some_and(|top| it.best < top.best * ROUNDING) =>
                    {
                        heap.push(it)
                    }
                    _ => current = better,
                }
                continue;
            }
            let chosen = if part == EMPTY_SET { chosen } else { self.link(part, chosen)? };
            if open != 0 {
                let Link { part, next, .. } = self.links[open as usize];
                current = Some(Branch { best, part, open: next, chosen });
                continue;
            }
            let held =
                if let Waiting::Best(heap) = &self.waiting { NODES_PER_BRANCH * heap.len() } else { 0 };
            meter.hold(held + self.links.len())?;
            let links = std::iter::successors(Some(self.links[chosen as usize]), |it| {
                Some(self.links[it.next as usize])
            });
            let mut members: Vec<Member> =
                links.map_while(|it| it.part.checked_sub(FIRST_MEMBER).map(Member)).collect();
            members.sort_unstable();
            return Ok(Some((members, self.links[chosen as usize].outlook.best)));
        }
        Ok(None)
    }

    /// The sets that are left, or nothing if they are more than `most`.
    pub(crate) fn rest(
        &mut self,
        family: &Family,
        most: usize,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Vec<Member>>>> {
        let mut sets = Vec::new();
        while let Some((members, _)) = self.next(family, meter)? {
            if sets.len() == most {
                return Ok(None);
            }
            sets.push(members);
        }
        Ok(Some(sets))
    }
}

//! The frontier method: decide a network's vertices one by one, and merge the histories that no longer differ.
//!
//! The frontier is the decided vertices that have an undecided neighbour. All that matters of a history is which
//! of those work, which the source reaches, which reach each other, and through which a terminal that is behind
//! can still be reached.

pub(super) mod pruned;

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::base::{Halt, List, Meter, Metered};
use crate::model::graph::Graph;

/// Vertices of the frontier, each by the slot that it has there.
type Slots = u32;

/// Where a decision leads: to one of these two, or to a state of the next layer, counted from [`FIRST_STATE`].
pub(super) const CONNECTED: u32 = 0;
pub(super) const DISCONNECTED: u32 = 1;
pub(super) const FIRST_STATE: u32 = 2;
/// A state takes about as long as this many steps of a diagram, and as much memory as this many nodes.
const COST: usize = 3;

/// One vertex, and for each state before it, where its working and its failing lead.
pub(super) struct Layer {
    pub(super) vertex: u32,
    pub(super) next: List<[u32; 2]>,
}

/// What deciding a vertex does to the frontier.
struct Move {
    own: Slots,
    from: Slots,
    to: Slots,
    leaving: Slots,
    is_source: bool,
    is_terminal: bool,
    are_terminals_left: bool,
}

#[derive(Default)]
struct State {
    /// Those that work and that the source does not reach yet.
    open: Slots,
    reached: Slots,
    /// By slot: the open vertices that an open one reaches, itself included.
    reaches: [Slots; Slots::BITS as usize],
    /// For each terminal that is not reached yet, the open vertices that reach it. None contains another.
    needs: Vec<Slots>,
}

fn slots(mut set: Slots) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(slot)
    })
}

impl State {
    fn read(&mut self, words: &[Slots]) {
        (self.open, self.reached) = (words[0], words[1]);
        let (reaches, needs) = words[2..].split_at(self.open.count_ones() as usize);
        slots(self.open).zip(reaches).for_each(|(slot, &set)| self.reaches[slot] = set);
        needs.clone_into(&mut self.needs);
    }

    fn write(&self, words: &mut Vec<Slots>) {
        words.clear();
        words.extend([self.open, self.reached]);
        words.extend(slots(self.open).map(|slot| self.reaches[slot] & self.open));
        words.extend(&self.needs);
    }

    fn add_working(&mut self, step: &Move) {
        let onward = slots(step.to & self.open).fold(step.own, |all, slot| all | self.reaches[slot]);
        if step.is_source || step.from & self.reached != 0 {
            (self.reached, self.open) = (self.reached | onward, self.open & !onward);
            self.needs.retain(|need| need & onward == 0);
            return;
        }
        let mut behind = step.own;
        for slot in slots(self.open) {
            if self.reaches[slot] & step.from != 0 {
                self.reaches[slot] |= onward;
                behind |= 1 << slot;
            }
        }
        self.reaches[step.own.trailing_zeros() as usize] = onward;
        self.open |= step.own;
        self.needs.iter_mut().filter(|need| **need & onward != 0).for_each(|need| *need |= behind);
        self.needs.extend(step.is_terminal.then_some(behind));
    }

    /// The outcome, if this decision settles it.
    fn decide(&mut self, step: &Move, works: bool) -> Option<u32> {
        if works {
            self.add_working(step);
        }
        (self.open, self.reached) = (self.open & !step.leaving, self.reached & !step.leaving);
        self.needs.iter_mut().for_each(|need| *need &= self.open);
        if (step.is_terminal && !works) || self.needs.contains(&0) {
            return Some(DISCONNECTED);
        }
        if self.needs.is_empty() && !step.are_terminals_left {
            return Some(CONNECTED);
        }
        // A subset is the smaller number, so it comes first.
        self.needs.sort_unstable();
        let mut kept = 0;
        for index in 0..self.needs.len() {
            let need = self.needs[index];
            self.needs[kept] = need;
            kept += usize::from(self.needs[..kept].iter().all(|lesser| lesser & !need != 0));
        }
        self.needs.truncate(kept);
        (self.reached == 0).then_some(DISCONNECTED)
    }
}

/// Distinct states, end to end.
#[derive(Default)]
struct States {
    words: List<Slots>,
    ends: List<u32>,
    index: HashTable<u32>,
}

fn nth<'a>(words: &'a [Slots], ends: &[u32], state: usize) -> &'a [Slots] {
    &words[state.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[state] as usize]
}

impl States {
    fn number(&mut self, state: &[Slots]) -> Metered<u32> {
        let (hasher, Self { words, ends, index }) = (FixedState::default(), self);
        let hash = hasher.hash_one(state);
        if let Some(&known) = index.find(hash, |&it| nth(words, ends, it as usize) == state) {
            return Ok(known);
        }
        index.insert_unique(hash, ends.len() as u32, |&it| hasher.hash_one(nth(words, ends, it as usize)));
        let start = words.len();
        words.extend_by(state.len())?;
        words[start..].copy_from_slice(state);
        ends.push(u32::try_from(words.len()).map_err(|_| Halt::Nodes)?)?;
        Ok(ends.len() as u32 - 1)
    }
}

fn moves(graph: &Graph) -> Metered<Vec<Move>> {
    let reversed = graph.reversed();
    let neighbours = |vertex| graph.successors(vertex).iter().chain(reversed.successors(vertex));
    let mut undecided: Vec<usize> = (0..graph.vertices() as u32).map(|it| neighbours(it).count()).collect();
    let (mut places, mut taken): (Vec<Slots>, Slots) = (vec![0; graph.vertices()], 0);
    let mut terminals_left = graph.terminals().len();
    let mut moves = Vec::new();
    for &vertex in graph.sweep().iter() {
        let own = Slots::checked_shl(1, taken.trailing_ones()).ok_or(Halt::Nodes)?;
        places[vertex as usize] = own;
        let of = |vertices: &[u32]| vertices.iter().fold(0, |all, &it| all | places[it as usize]);
        let (from, to) = (of(reversed.successors(vertex)), of(graph.successors(vertex)));
        neighbours(vertex).for_each(|&it| undecided[it as usize] -= 1);
        let done = neighbours(vertex).chain([&vertex]).filter(|&&it| undecided[it as usize] == 0);
        let leaving = done.fold(0, |all, &it| all | std::mem::take(&mut places[it as usize]));
        let is_terminal = graph.terminals().binary_search(&vertex).is_ok();
        (taken, terminals_left) = ((taken | own) & !leaving, terminals_left - usize::from(is_terminal));
        moves.push(Move {
            own,
            from,
            to,
            leaving,
            is_source: vertex == Graph::IN,
            is_terminal,
            are_terminals_left: terminals_left > 0,
        });
    }
    Ok(moves)
}

/// `fixed` says whether a vertex has failed, if that is certain. The first layer has one state.
pub(super) fn layers(
    graph: &Graph,
    fixed: impl Fn(u32) -> Option<bool>,
    meter: &mut Meter,
) -> Metered<Vec<Layer>> {
    let (mut states, mut state, mut words) = (States::default(), State::default(), Vec::new());
    states.number(&[0, 0])?;
    let (mut layers, mut held) = (Vec::new(), 0);
    for (&vertex, step) in graph.sweep().iter().zip(moves(graph)?) {
        let (mut following, mut next) = (States::default(), List::default());
        for index in 0..states.ends.len() {
            meter.spend(COST - 1)?;
            let mut after = |failed: bool| {
                state.read(nth(&states.words, &states.ends, index));
                state.decide(&step, !failed).map_or_else(
                    || {
                        state.write(&mut words);
                        Ok(FIRST_STATE + following.number(&words)?)
                    },
                    Ok,
                )
            };
            next.push(match fixed(vertex) {
                Some(failed) => [after(failed)?; 2],
                None => [after(false)?, after(true)?],
            })?;
        }
        held += next.len();
        meter.hold(held / COST + COST * following.ends.len())?;
        layers.push(Layer { vertex, next });
        states = following;
    }
    Ok(layers)
}

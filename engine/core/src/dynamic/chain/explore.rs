//! Finds a chain's states and rates, by running the next-state generator on every event and every outcome of chance.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use parking_lot::Mutex;

use super::dont_care::DontCare;
use super::key::Layout;
use super::symmetry::Symmetry;
use super::{Chain, Measure, Options, Rows, too_large};
use crate::base::{Cancel, Probability, Result};
use crate::dynamic::state::{Driver, Mode, State};
use crate::dynamic::{Event, System};
use crate::model::CouplingRule;

/// What a transition costs, besides one unit of work for each node.
const TRANSITION_WORK: usize = 20;

/// Goes through every sequence of outcomes, one for each run of an event.
#[derive(Default)]
struct Outcomes {
    chosen: Vec<bool>,
    used: usize,
    probability: f64,
}

impl Driver for Outcomes {
    fn chance(&mut self, probability: Probability) -> bool {
        if let Some(certain) = probability.as_certain() {
            return certain;
        }
        self.chosen.extend((self.used == self.chosen.len()).then_some(false));
        let happens = self.chosen[self.used];
        self.used += 1;
        self.probability *= if happens { probability.failed } else { probability.working };
        happens
    }
}

impl Outcomes {
    /// False after the last sequence.
    fn advance(&mut self) -> bool {
        while self.chosen.pop_if(|it| *it).is_some() {}
        self.chosen.last_mut().map(|it| *it = true).is_some()
    }
}

pub(super) struct Explorer<'a> {
    system: &'a System,
    options: Options,
    layout: Layout,
    symmetry: Symmetry,
    dont_care: Option<DontCare>,
    /// By unit, whether its repair is known not to have ended.
    pub(super) is_held: Vec<bool>,
    /// The states' keys, end to end.
    keys: Vec<u8>,
    known: HashTable<u32>,
    patterns: Vec<u32>,
    initial: Vec<(u32, f64)>,
    measures: Vec<Measure>,
    places: HashMap<Measure, u32>,
    key: Vec<u8>,
    next: State,
    work: usize,
}

impl<'a> Explorer<'a> {
    pub(super) fn new(system: &'a System, options: Options) -> Self {
        let layout = Layout::new(system);
        Self {
            symmetry: if options.uses_symmetry {
                Symmetry::new(system, &layout)
            } else {
                Symmetry::none(system)
            },
            dont_care: (options.uses_dont_care && system.permanence().contains(&true))
                .then(|| DontCare::new(system)),
            is_held: vec![false; system.units.len()],
            keys: Vec::new(),
            known: HashTable::new(),
            patterns: Vec::new(),
            initial: Vec::new(),
            measures: Vec::new(),
            places: HashMap::default(),
            key: Vec::new(),
            next: system.new.clone(),
            work: 0,
            system,
            options,
            layout,
        }
    }

    fn is_spent(&self) -> bool {
        self.work > self.options.limit.0
    }

    /// The number of the state in `next`.
    fn enter(&mut self) -> u32 {
        let (system, pattern) = (self.system, self.next.pattern(self.system));
        self.layout.encode(system, &self.next, &mut self.key);
        if self.options.stops_at_failure && pattern != 0 {
            self.key.fill(u8::MAX);
        } else {
            if let Some(dont_care) = &mut self.dont_care {
                dont_care.forget(system, &self.layout, &self.next, &mut self.key);
            }
            self.symmetry.sort(&mut self.key);
        }
        let (length, hasher, keys) = (self.layout.length, FixedState::default(), &self.keys);
        let stored = |state: &u32| &keys[*state as usize * length..][..length];
        let hash = hasher.hash_one(&self.key[..]);
        self.work += system.nodes.len() + TRANSITION_WORK;
        if let Some(&state) = self.known.find(hash, |it| stored(it) == self.key) {
            return state;
        }
        self.known.insert_unique(hash, self.patterns.len() as u32, |it| hasher.hash_one(stored(it)));
        self.keys.extend(&self.key);
        self.patterns.push(pattern);
        self.work += length;
        self.patterns.len() as u32 - 1
    }

    /// Adds to `found` each state that `change` may make of `state`, with its share of `mass`.
    fn follow(
        &mut self,
        state: &State,
        mass: f64,
        change: impl Fn(&mut State, &mut Outcomes),
        found: &mut Vec<(u32, f64)>,
    ) {
        let mut outcomes = Outcomes::default();
        while !self.is_spent() {
            (outcomes.used, outcomes.probability) = (0, mass);
            self.next.copy_from(state);
            change(&mut self.next, &mut outcomes);
            found.push((self.enter(), outcomes.probability));
            if !outcomes.advance() {
                break;
            }
        }
    }

    pub(super) fn start_new(&mut self) {
        let (system, mut initial) = (self.system, Vec::new());
        let start = |state: &mut State, outcomes: &mut Outcomes| {
            state.start(system, outcomes, |it, _, own| it.chance(own))
        };
        self.follow(&system.new, 1.0, start, &mut initial);
        self.initial = initial;
    }

    /// Adds to the start what `event` makes of a state that has this probability.
    pub(super) fn start_after(&mut self, state: &State, mass: f64, event: Option<Event>) {
        let (system, mut initial) = (self.system, std::mem::take(&mut self.initial));
        self.follow(
            state,
            mass,
            |state, outcomes| event.into_iter().for_each(|it| state.apply(system, it, outcomes)),
            &mut initial,
        );
        self.initial = initial;
    }

    fn events(&self, state: &State, events: &mut Vec<(Event, f64)>) {
        let system = self.system;
        for (unit, own) in system.units.iter().enumerate().filter(|it| !state.unit(system, it.0).is_frozen) {
            events.extend(match state.unit(system, unit).mode {
                Mode::Working => own
                    .life
                    .and_then(|it| it.rate())
                    .map(|it| (Event::Wear(unit), it * state.speed(system, unit))),
                Mode::InRepair if !self.is_held[unit] => {
                    own.repair.and_then(|it| Some((Event::Restore(unit), it.rate()?)))
                }
                _ => None,
            });
        }
        for (shelf, own) in system.shelves.iter().enumerate() {
            events.extend(
                own.lead_time.rate().map(|it| (Event::Delivery(shelf), it * f64::from(state.orders[shelf]))),
            );
        }
        for (place, own) in system.inspections.iter().enumerate() {
            if let CouplingRule::Inspection { rate, .. } = own.rule {
                events.push((Event::Inspection(place), rate));
            }
        }
        events.retain(|it| it.1 > 0.0);
    }

    fn place(&mut self, measure: Measure) -> u32 {
        *self.places.entry(measure).or_insert_with(|| {
            self.measures.push(measure);
            self.measures.len() as u32 - 1
        })
    }

    fn measures_of(&mut self, state: &mut State, row: &[(u32, f64)], found: &mut Vec<(u32, f64)>) {
        let (system, pattern) = (self.system, state.pattern(self.system));
        for &(target, rate) in row {
            let other = self.patterns[target as usize];
            found.extend((other != pattern).then(|| (self.place(Measure::Flow([pattern, other])), rate)));
        }
        for unit in (0..system.units.len()).filter(|_| pattern != 0) {
            let (own, class) =
                (state.unit(system, unit), self.symmetry.unit_classes.as_ref().map(|it| it[unit]));
            if let Some(class) = class.filter(|_| own.is_failed && self.dont_care.is_none()) {
                let other = state.pattern_if_restored(system, unit);
                found.extend(
                    (other != pattern).then(|| (self.place(Measure::Critical(class, [pattern, other])), 1.0)),
                );
            }
        }
        for (crew, &busy) in state.busy.iter().enumerate().filter(|it| *it.1 > 0) {
            found.push((self.place(Measure::Busy(crew)), busy.into()));
        }
        for shelf in (0..system.shelves.len()).filter(|&it| state.is_empty(system, it)) {
            found.push((self.place(Measure::Empty(shelf)), 1.0));
        }
    }

    /// Returns the states' keys too.
    pub(super) fn finish(mut self, cancel: &Cancel) -> Result<(Chain, Vec<u8>)> {
        if self.is_spent() {
            return Err(too_large("states"));
        }
        let (system, mut state) = (self.system, self.system.new.clone());
        let (mut rates, mut rewards) = (Rows::default(), Rows::default());
        let (mut events, mut row, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (mut depth, mut level_end) = (0, self.patterns.len());
        while rates.ends.len() < self.patterns.len() {
            cancel.check()?;
            let index = rates.ends.len();
            if index == level_end {
                (depth, level_end) = (depth + 1, self.patterns.len());
            }
            if !self.options.stops_at_failure || self.patterns[index] == 0 {
                self.layout.decode(
                    system,
                    &self.keys[index * self.layout.length..][..self.layout.length],
                    &mut state,
                );
                self.events(&state, &mut events);
                for (event, rate) in events.drain(..) {
                    self.follow(
                        &state,
                        rate,
                        |state, outcomes| state.apply(system, event, outcomes),
                        &mut row,
                    );
                }
                if self.is_spent() {
                    break;
                }
                row.retain(|it| it.0 as usize != index);
                if !self.options.stops_at_failure {
                    self.measures_of(&mut state, &row, &mut values);
                }
            }
            values.push((self.place(Measure::Pattern(self.patterns[index])), 1.0));
            rates.push(&mut row);
            rewards.push(&mut values);
        }
        let explored = rates.ends.len();
        let is_complete = explored == self.patterns.len();
        if !is_complete {
            rates.entries.iter_mut().chain(&mut self.initial).for_each(|it| it.0 = it.0.min(explored as u32));
            rates.push(&mut Vec::new());
            rewards.push(&mut vec![(self.place(Measure::Unexplored), 1.0)]);
            self.patterns.truncate(explored + 1);
        }
        let mut initial = vec![0.0; self.patterns.len()];
        self.initial.iter().for_each(|it| initial[it.0 as usize] += it.1);
        let chain = Chain {
            rates,
            initial,
            patterns: self.patterns,
            rewards,
            measures: self.measures,
            depth: depth + 1,
            is_complete,
            classes: self.symmetry.unit_classes.filter(|_| self.dont_care.is_none()),
            work: self.work,
            limit: self.options.limit,
            transient: Mutex::default(),
            long_run: Mutex::default(),
        };
        Ok((chain, self.keys))
    }
}

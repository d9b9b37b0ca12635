//! The driver of a history: it draws the times and the chances, and says what happens next.
//!
//! Constant failure rates are pooled, so a history that has no failure costs one random number.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

use super::Course;
use super::queues::{Alarm, Ceilings, Rates, Timers};
use crate::base::Probability;
use crate::dynamic::draws::{self, Tilt};
use crate::dynamic::state::{Driver, Mode, State};
use crate::dynamic::{Event, Observation, System};
use crate::model::{CouplingRule, TimeLaw};

/// The tilt of the phases after a unit's first.
const LATER_TILT: f64 = 0.8;
/// The weight of a history in which a unit that is seen to fail was not wearing. It counts only if all are such.
const UNEXPLAINED: f64 = 1e-9;

/// What is the same for every history.
pub(super) struct Setup {
    pub(super) system: Arc<System>,
    pub(super) course: Course,
    pub(super) script: Vec<(f64, Observation)>,
    pub(super) has_evidence: bool,
    /// By unit, its failure rate if that is pooled, and its tilt.
    pooled: Ceilings,
    pub(super) tilts: Vec<f64>,
    /// By unit, and as a list: whether its age matters.
    is_aged: Vec<bool>,
    aged: Vec<usize>,
    new: Rates,
}

impl Setup {
    pub(super) fn new(
        system: Arc<System>,
        course: Course,
        script: &[(f64, Observation)],
        tilts: &[f64],
    ) -> Self {
        let count = system.units.len();
        let tilts = if tilts.is_empty() { vec![0.0; count] } else { tilts.to_vec() };
        let (mut pooled, mut is_aged, mut new) = (Vec::new(), Vec::new(), Rates::new(count));
        for (unit, own) in system.units.iter().enumerate() {
            let rate = own.life.and_then(|it| it.rate()).filter(|_| tilts[unit] == 0.0);
            is_aged.push(own.replacement.is_some() || own.life.is_some() && rate.is_none());
            pooled.push(rate.unwrap_or(0.0));
            new.set(unit, pooled[unit] * system.new.speed(&system, unit));
        }
        Self {
            aged: (0..count).filter(|&it| is_aged[it]).collect(),
            has_evidence: script.iter().any(|it| matches!(it.1, Observation::Event(Event::Fail(_)))),
            script: script.to_vec(),
            system,
            course,
            pooled: Ceilings::new(pooled),
            tilts,
            is_aged,
            new,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct UnitClock {
    /// It had this age at that time. It ages only as fast as it wears.
    age: f64,
    since: f64,
    speed: f64,
    /// The age at which its phase ends, unless its rate is pooled.
    end: f64,
    stamp: u32,
    /// Whether it has not been renewed since time 0.
    is_first: bool,
    is_restoring: bool,
    /// Whether it is known to be still failed, and whether its repair would have ended otherwise.
    is_held: bool,
    is_overdue: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Pool,
    Lifetime,
    Schedule,
}

#[derive(Clone)]
pub(super) struct Clocks<'a> {
    pub(super) setup: &'a Setup,
    end: f64,
    pub(super) rng: Pcg64Dxsm,
    pub(super) now: f64,
    /// The likelihood ratio, times how well the history explains what was seen.
    pub(super) weight: f64,
    /// What a chance of failing is raised to, and whether long repairs are made likelier.
    pub(super) least_chance: f64,
    pub(super) biases_times: bool,
    is_copy: bool,
    units: Vec<UnitClock>,
    rates: Rates,
    /// The wear that is not pooled, of units that come back. An excursion draws that anew.
    lifetimes: Timers,
    schedule: Timers,
    /// Repairs, replacements and orders.
    pub(super) under_way: u32,
    /// Hours of work by crew, and then of being empty by shelf, up to the end.
    pub(super) usage: Vec<f64>,
}

impl<'a> Clocks<'a> {
    pub(super) fn new(setup: &'a Setup, rng: Pcg64Dxsm) -> Self {
        let system = &setup.system;
        Self {
            setup,
            end: setup.course.range()[1],
            rng,
            now: 0.0,
            weight: 1.0,
            least_chance: 0.0,
            biases_times: false,
            is_copy: false,
            units: vec![UnitClock::default(); system.units.len()],
            rates: setup.new.clone(),
            lifetimes: Timers::default(),
            schedule: Timers::default(),
            under_way: 0,
            usage: vec![0.0; system.crews.len() + system.shelves.len()],
        }
    }

    /// `has_changed` says whether anything has happened since the last time.
    #[inline]
    pub(super) fn reset(&mut self, has_changed: bool) {
        let (setup, system) = (self.setup, &*self.setup.system);
        self.lifetimes.clear();
        self.schedule.clear();
        (self.now, self.weight) = (0.0, 1.0);
        if has_changed {
            self.rates.copy_from(&setup.new);
            if self.under_way > 0 || !setup.script.is_empty() {
                self.units.fill(UnitClock::default());
            }
            self.under_way = 0;
            self.usage.fill(0.0);
            for (shelf, _) in system.shelves.iter().enumerate().filter(|it| it.1.stock == 0) {
                self.usage[system.crews.len() + shelf] = self.end;
            }
        }
        setup.aged.iter().for_each(|&unit| self.start_life(unit, system.new.speed(system, unit), true));
        (0..system.inspections.len()).for_each(|place| self.plan_inspection(place));
        setup
            .script
            .iter()
            .enumerate()
            .for_each(|(place, it)| self.schedule.push(it.0, Alarm::Script, place, 0));
    }

    /// All but the pool and the lifetimes, which an excursion does not read.
    pub(super) fn branch_from(&mut self, other: &Self) {
        (self.rng, self.now, self.weight, self.under_way) =
            (other.rng.clone(), other.now, other.weight, other.under_way);
        self.units.copy_from_slice(&other.units);
        self.schedule.copy_from(&other.schedule);
        self.is_copy = true;
        self.lifetimes.clear();
    }

    pub(super) fn pooled_rate(&self) -> f64 {
        self.rates.total()
    }

    #[inline]
    pub(super) fn age(&self, unit: usize) -> f64 {
        let own = &self.units[unit];
        if self.setup.is_aged[unit] { own.age + own.speed * (self.now - own.since) } else { 0.0 }
    }

    #[inline]
    pub(super) fn next_scheduled(&mut self) -> f64 {
        self.schedule.first(|unit| self.units[unit].stamp)
    }

    /// When the next event is, which is infinite if there is none.
    #[inline]
    pub(super) fn peek(&mut self) -> (f64, Source) {
        let mut first = (self.next_scheduled(), Source::Schedule);
        let worn = self.lifetimes.first(|unit| self.units[unit].stamp);
        if worn < first.0 {
            first = (worn, Source::Lifetime);
        }
        let pooled = self.now + self.rng.sample::<f64, _>(Exp1) / self.rates.total();
        if pooled < first.0 { (pooled, Source::Pool) } else { first }
    }

    /// What `peek` has found, at its time. None if it has no effect on the state.
    #[inline]
    pub(super) fn take(&mut self, source: Source, state: &State) -> Option<Event> {
        let (alarm, index) = match source {
            Source::Pool => return Some(Event::Wear(self.rates.pick(&self.setup.pooled, &mut self.rng))),
            Source::Lifetime => self.lifetimes.pop()?,
            Source::Schedule => self.schedule.pop()?,
        };
        match alarm {
            Alarm::Restore if self.units[index].is_held => {
                self.call_off(index);
                self.units[index].is_overdue = true;
                None
            }
            Alarm::Restore => Some(Event::Restore(index)),
            Alarm::Wear => Some(Event::Wear(index)),
            // A renewal that takes no time stops nothing.
            Alarm::Replace => match self.setup.system.units[index].replacement?.takes {
                TimeLaw::Fixed(0.0) => Some(Event::Restore(index)),
                _ => Some(Event::Replace(index)),
            },
            Alarm::Delivery => {
                self.under_way -= 1;
                (state.orders[index] > 0).then_some(Event::Delivery(index))
            }
            Alarm::Inspection => {
                self.plan_inspection(index);
                Some(Event::Inspection(index))
            }
            Alarm::Script => self.observe(self.setup.script[index].1, state),
        }
    }

    #[cold]
    fn observe(&mut self, seen: Observation, state: &State) -> Option<Event> {
        let system = &*self.setup.system;
        match seen {
            Observation::Event(Event::Fail(unit)) => {
                let works = state.unit(system, unit).mode == Mode::Working;
                self.weight *= if works { state.speed(system, unit).max(UNEXPLAINED) } else { UNEXPLAINED };
                self.units[unit].is_held = true;
            }
            Observation::Event(Event::Restore(unit)) => {
                (self.units[unit].is_held, self.units[unit].is_overdue) = (false, false);
            }
            Observation::Event(_) => {}
            Observation::Unwatched(unit) => {
                self.units[unit].is_held = false;
                if std::mem::take(&mut self.units[unit].is_overdue) {
                    self.began(unit, system.units[unit].repair?, None);
                }
            }
        }
        if let Observation::Event(event) = seen { Some(event) } else { None }
    }

    fn plan_inspection(&mut self, place: usize) {
        if let CouplingRule::Inspection { rate, .. } = self.setup.system.inspections[place].rule {
            self.schedule.push(
                self.now + self.rng.sample::<f64, _>(Exp1) / rate,
                Alarm::Inspection,
                place,
                0,
            );
        }
    }

    #[inline]
    fn call_off(&mut self, unit: usize) {
        let own = &mut self.units[unit];
        own.stamp = own.stamp.wrapping_add(1);
        self.under_way -= u32::from(std::mem::take(&mut own.is_restoring));
    }

    #[inline(never)]
    fn start_life(&mut self, unit: usize, speed: f64, is_first: bool) {
        let own = &mut self.units[unit];
        (own.age, own.since, own.speed, own.is_first) = (0.0, self.now, speed, is_first);
        self.draw_phase(unit, if is_first { self.setup.tilts[unit] } else { 0.0 });
    }

    fn draw_phase(&mut self, unit: usize, tilt: f64) {
        let (own, age) = (&self.setup.system.units[unit], self.age(unit));
        self.units[unit].end = match own.life.filter(|_| self.setup.pooled.rates[unit] == 0.0) {
            None => f64::INFINITY,
            Some(life) if tilt > 0.0 => {
                let tilt = Tilt { share: tilt, below: life.exposure(age, self.end - self.now) };
                life.age_after(age, tilt.draw(&mut self.rng, &mut self.weight))
            }
            Some(life) => life.draw_from(age, &mut self.rng),
        };
        self.plan_ageing(unit);
    }

    fn plan_ageing(&mut self, unit: usize) {
        self.call_off(unit);
        let (own, clock, age) = (&self.setup.system.units[unit], self.units[unit], self.age(unit));
        let when = |end: f64| Some(self.now + (end - age).max(0.0) / clock.speed).filter(|it| *it < self.end);
        if let Some(time) = when(clock.end) {
            let timers = if own.is_restored() { &mut self.lifetimes } else { &mut self.schedule };
            timers.push(time, Alarm::Wear, unit, clock.stamp);
        }
        if let Some(time) = own.replacement.and_then(|it| when(it.at_age)) {
            self.schedule.push(time, Alarm::Replace, unit, clock.stamp);
        }
    }

    #[inline]
    fn duration(&mut self, law: TimeLaw) -> f64 {
        match self.biases_times {
            true => draws::lengthened(law, &mut self.rng, &mut self.weight),
            false => draws::time(law, &mut self.rng),
        }
    }
}

impl Driver for Clocks<'_> {
    fn chance(&mut self, probability: Probability) -> bool {
        draws::chance(probability, self.least_chance, &mut self.rng, &mut self.weight)
    }

    #[inline]
    fn renewed(&mut self, unit: usize, speed: f64) {
        self.call_off(unit);
        self.rates.set(unit, self.setup.pooled.rates[unit] * speed);
        if self.setup.is_aged[unit] {
            self.start_life(unit, speed, false);
        }
    }

    fn survived(&mut self, unit: usize) {
        if self.setup.is_aged[unit] {
            let is_tilted = self.setup.tilts[unit] > 0.0 && self.units[unit].is_first;
            let is_read = !self.is_copy || !self.setup.system.units[unit].is_restored();
            let tilt =
                if self.setup.system.units[unit].is_restored() { LATER_TILT / 2.0 } else { LATER_TILT };
            self.draw_phase(unit, if is_tilted && is_read { tilt } else { 0.0 });
        }
    }

    #[inline]
    fn changed_speed(&mut self, unit: usize, speed: f64) {
        self.rates.set(unit, self.setup.pooled.rates[unit] * speed);
        if self.setup.is_aged[unit] {
            let (age, own) = (self.age(unit), &mut self.units[unit]);
            (own.age, own.since, own.speed) = (age, self.now, speed);
            self.plan_ageing(unit);
        }
    }

    #[inline]
    fn stopped(&mut self, unit: usize) {
        self.call_off(unit);
        self.rates.set(unit, 0.0);
    }

    #[inline]
    fn began(&mut self, unit: usize, takes: TimeLaw, crew: Option<usize>) {
        let hours = self.duration(takes);
        self.schedule.push(self.now + hours, Alarm::Restore, unit, self.units[unit].stamp);
        (self.units[unit].is_restoring, self.under_way) = (true, self.under_way + 1);
        if let Some(crew) = crew {
            self.usage[crew] += hours.min(self.end - self.now);
        }
    }

    fn ordered(&mut self, shelf: usize, became_empty: bool) {
        let system = &*self.setup.system;
        let hours = self.duration(system.shelves[shelf].lead_time);
        self.schedule.push(self.now + hours, Alarm::Delivery, shelf, 0);
        self.under_way += 1;
        if became_empty {
            self.usage[system.crews.len() + shelf] += self.end - self.now;
        }
    }

    fn refilled(&mut self, shelf: usize) {
        self.usage[self.setup.system.crews.len() + shelf] -= self.end - self.now;
    }
}

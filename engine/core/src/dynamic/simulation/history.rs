//! One history, and what it scores.

use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::Course;
use super::clocks::{Clocks, Setup, Source};
use crate::base::{Cancel, Error, Result};
use crate::dynamic::state::State;
use crate::dynamic::{Event, draws};

/// About the nanoseconds that an event takes. All work is counted in such units.
const EVENT_WORK: u64 = 40;
/// Of one history. With more, time makes no progress worth waiting for.
const MAX_EVENTS: u64 = 20_000_000;
const POLL: u64 = 1 << 17;
/// In a larger system only so many of the units are asked whether they cause an outage, and stand for the rest.
const MAX_ASKED: usize = 256;

/// Each is weighted, and what is not an instant's is for the course's window.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Totals {
    pub(super) downtime: f64,
    pub(super) outages: f64,
    pub(super) has_failed: f64,
    pub(super) ends_down: f64,
}

pub(super) struct Score<'a> {
    pub(super) totals: Totals,
    /// By unit, the downtime during which its repair alone would have ended the outage, and the units that have some.
    pub(super) charges: Vec<f64>,
    pub(super) charged: Vec<usize>,
    /// The hours from which it counts. Charges are made only in a period that starts at 0.
    from: f64,
    makes_charges: bool,
    /// What a history takes besides its events.
    overhead: u64,
    work: u64,
    next_poll: u64,
    /// For all histories, and for this one.
    max_work: u64,
    deadline: u64,
    cancel: &'a Cancel,
}

impl<'a> Score<'a> {
    pub(super) fn new(setup: &Setup, max_work: u64, cancel: &'a Cancel) -> Self {
        let (system, [from, to]) = (&setup.system, setup.course.range());
        let aged = system.units.iter().filter(|it| it.life.is_some_and(|it| it.rate().is_none())).count();
        Self {
            totals: Totals::default(),
            charges: vec![0.0; system.units.len()],
            charged: Vec::new(),
            from,
            makes_charges: from == 0.0 && to.is_finite() && system.has_repair(),
            overhead: (20 + system.nodes.len() / 2 + 60 * aged) as u64,
            work: 0,
            next_poll: 0,
            max_work,
            deadline: 0,
            cancel,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub(super) fn begin(&mut self) -> Result<()> {
        (self.totals, self.deadline) = (Totals::default(), self.work + MAX_EVENTS * EVENT_WORK);
        self.spend(self.overhead)
    }

    #[inline]
    pub(super) fn spend(&mut self, work: u64) -> Result<()> {
        self.work += work;
        if self.work >= self.next_poll { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<()> {
        self.next_poll = self.work + POLL;
        self.cancel.check()?;
        if self.work > self.deadline.min(self.max_work) {
            return Err(Error::OverBudget(format!(
                "time makes too little progress: one history needs more than {MAX_EVENTS} events; ask for a shorter \
                 period, or look for a time or a rate in the wrong unit"
            )));
        }
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct Walker<'a> {
    pub(super) state: State,
    pub(super) clocks: Clocks<'a>,
    pub(super) is_down: bool,
    /// When the first outage began.
    pub(super) first_outage: f64,
    /// Its own downtime, with no weight.
    pub(super) downtime: f64,
    has_changed: bool,
    /// Whether anything can happen at time 0.
    has_start: bool,
    /// Whether nothing that is measured can change once it is down.
    is_final: bool,
}

impl<'a> Walker<'a> {
    pub(super) fn new(setup: &'a Setup, rng: Pcg64Dxsm) -> Self {
        let system = &setup.system;
        Self {
            state: system.new.clone(),
            clocks: Clocks::new(setup, rng),
            is_down: false,
            first_outage: f64::INFINITY,
            downtime: 0.0,
            has_changed: true,
            is_final: system.is_permanent() && !system.has_repair() && setup.script.is_empty(),
            has_start: !system.new.triggered.is_empty()
                || system.units.iter().any(|it| it.initial.failed > 0.0),
        }
    }

    #[inline]
    pub(super) fn reset(&mut self) {
        let (setup, system) = (self.clocks.setup, &*self.clocks.setup.system);
        if self.has_changed {
            self.state.copy_from(&system.new);
        }
        self.clocks.reset(self.has_changed);
        if self.has_start {
            self.state.start(system, &mut self.clocks, |clocks, unit, probability| {
                draws::chance(probability, setup.tilts[unit], &mut clocks.rng, &mut clocks.weight)
            });
        }
        (self.has_changed, self.is_down) = (self.has_start, self.state.nodes[system.signals[0]].is_failed);
        (self.first_outage, self.downtime) = (if self.is_down { 0.0 } else { f64::INFINITY }, 0.0);
    }

    pub(super) fn branch_from(&mut self, other: &Self) {
        self.state.copy_from(&other.state);
        self.clocks.branch_from(&other.clocks);
        (self.is_down, self.first_outage) = (other.is_down, other.first_outage);
    }

    /// Lets time pass. It scores only if `counts`.
    #[inline]
    pub(super) fn advance(&mut self, until: f64, score: &mut Score<'_>, counts: bool) {
        let hours = until - self.clocks.now.max(score.from);
        self.clocks.now = until;
        if self.is_down && hours > 0.0 {
            self.downtime += hours;
            if counts {
                score.totals.downtime += hours * self.clocks.weight;
                if score.makes_charges {
                    self.charge(hours * self.clocks.weight, score);
                }
            }
        }
    }

    fn charge(&mut self, hours: f64, score: &mut Score<'_>) {
        let system = &*self.clocks.setup.system;
        let stride = system.units.len().div_ceil(MAX_ASKED).max(1);
        let first = if stride > 1 { self.clocks.rng.random_range(0..stride) } else { 0 };
        for unit in (first..system.units.len()).step_by(stride) {
            score.work += 1;
            if self.state.unit(system, unit).is_failed {
                score.work += EVENT_WORK / 2;
                if self.state.pattern_if_restored(system, unit) & 1 == 0 && hours > 0.0 {
                    score.charged.extend((score.charges[unit] == 0.0).then_some(unit));
                    score.charges[unit] += hours * stride as f64;
                }
            }
        }
    }

    #[inline]
    pub(super) fn apply(&mut self, event: Option<Event>, score: &mut Score<'_>, counts: bool) -> Result<()> {
        let (system, was_down) = (&*self.clocks.setup.system, self.is_down);
        if let Some(event) = event {
            self.state.apply(system, event, &mut self.clocks);
        }
        (self.has_changed, self.is_down) = (true, self.state.nodes[system.signals[0]].is_failed);
        if self.is_down && !was_down {
            if counts && self.clocks.now >= score.from {
                score.totals.outages += self.clocks.weight;
            }
            if counts && self.first_outage.is_infinite() {
                score.totals.has_failed += self.clocks.weight;
            }
            self.first_outage = self.first_outage.min(self.clocks.now);
        }
        score.spend(EVENT_WORK)
    }

    #[inline]
    pub(super) fn step(&mut self, source: Source, score: &mut Score<'_>, counts: bool) -> Result<()> {
        let event = self.clocks.take(source, &self.state);
        self.apply(event, score, counts)
    }

    /// Whether the event that has just happened ends the course before its time.
    #[inline]
    pub(super) fn is_over(&self) -> bool {
        let new = &self.clocks.setup.system.new;
        match self.clocks.setup.course {
            Course::Window(_) => false,
            Course::UntilOutage => self.is_down,
            Course::Cycle => {
                self.clocks.under_way == 0 && self.state.memory == new.memory && self.state.nodes == new.nodes
            }
        }
    }

    /// A whole history, as it comes.
    pub(super) fn follow(&mut self, score: &mut Score<'_>) -> Result<()> {
        self.reset();
        let (course, end) = (self.clocks.setup.course, self.clocks.setup.course.range()[1]);
        if self.is_down {
            score.totals.has_failed = 1.0;
            if course == Course::UntilOutage {
                return Ok(());
            }
        }
        loop {
            let (time, source) = self.clocks.peek();
            self.advance(time.min(end), score, true);
            if time >= end {
                score.totals.ends_down = if self.is_down { self.clocks.weight } else { 0.0 };
                return Ok(());
            }
            self.step(source, score, true)?;
            if self.is_down && self.is_final && course != Course::UntilOutage {
                self.advance(end, score, true);
                score.totals.ends_down = self.clocks.weight;
                return Ok(());
            }
            if self.is_over() {
                return Ok(());
            }
        }
    }
}

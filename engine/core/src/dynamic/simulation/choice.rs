//! Pilot runs, which decide the course of a simulation and whether it is biased. They count work, and have no seed.

use std::sync::Arc;

use super::biasing::would_be_overlooked;
use super::{Course, Simulation, Tally};
use crate::base::stats::Quotient;
use crate::base::{Cancel, Error, Result};
use crate::dynamic::{Observation, System};
use crate::sampling::scored::{PILOT_BLOCK, generator};

/// A pilot ends once it has this many scores of full weight, or has done this much work.
const ENOUGH: f64 = 40.0;
const PILOT_WORK: u64 = 20_000_000;
/// Histories as they come have the surer intervals, and are kept below this work for a relative variance of 1. That is
/// ±1% in a fifth of a second for one instant, of which a curve has many, and in two seconds otherwise.
const CHEAP: [f64; 2] = [5e3, 5e4];
/// The work of a run to ±5%, over that for a relative variance of 1.
const ROUGH_RUN: f64 = 1500.0;
/// Biasing must be this much better, as a pilot understates the variance of weights.
const MARGIN: f64 = 2.0;
/// The most work that one cycle may take on average, and one history of the long run or up to an outage.
const MAX_CYCLE_WORK: f64 = 2e5;
const MAX_LONG_WORK: u64 = 100_000_000;
const MAX_OUTAGE_WORK: u64 = 5_000_000;

/// The figure that a simulation is chosen for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Goal {
    EndsDown,
    Downtime,
    TimeToFailure,
}

impl Goal {
    fn of(self, tally: &Tally) -> &Quotient {
        match self {
            Self::EndsDown => &tally.ends_down,
            Self::Downtime => &tally.downtime,
            Self::TimeToFailure => &tally.time_to_failure,
        }
    }
}

pub(crate) struct Choice {
    pub(crate) simulation: Simulation,
    /// Of one history.
    pub(crate) work: f64,
    /// The work that gives a relative variance of 1. It is infinite if the pilot saw too little.
    pub(crate) need: f64,
    pub(crate) pilot: Tally,
}

fn too_long() -> Error {
    Error::OverBudget("the system takes too long to forget that it started new".into())
}

impl Choice {
    fn piloted(simulation: Simulation, goal: Goal, max_work: u64, cancel: &Cancel) -> Result<Self> {
        let mut pilot = Tally::default();
        for round in 0.. {
            let (count, rng) = (pilot.histories / 2 + 1, generator(0, PILOT_BLOCK, round));
            pilot.merge(&simulation.run(count, rng, max_work.saturating_mul(count.min(8)), cancel)?);
            let enough = if simulation.is_biased() { 5.0 * ENOUGH } else { ENOUGH };
            if goal.of(&pilot).effective() >= enough || pilot.work >= PILOT_WORK || pilot.stuck > 0 {
                break;
            }
        }
        let (sample, work) = (goal.of(&pilot), pilot.work as f64);
        let need = match sample.effective() {
            3.0.. => sample.relative_variance().max(0.01 / pilot.histories as f64) * work,
            _ => f64::INFINITY,
        };
        Ok(Self { simulation, work: work / pilot.histories as f64, need, pilot })
    }

    fn better(
        system: &Arc<System>,
        (course, script): (Course, &[(f64, Observation)]),
        (goal, may_bias): (Goal, bool),
        max_work: u64,
        cancel: &Cancel,
    ) -> Result<Self> {
        let piloted = |is_biased| {
            Self::piloted(Simulation::new(system.clone(), course, script, is_biased), goal, max_work, cancel)
        };
        let plain = piloted(false)?;
        if !may_bias || plain.pilot.stuck > 0 {
            return Ok(plain);
        }
        // Common short outages can make a run seem precise before it has met a rare long one.
        let hours = if course == Course::Cycle {
            plain.pilot.downtime.bottom.sum() / plain.pilot.histories as f64
        } else {
            course.range()[1]
        };
        let is_misled = would_be_overlooked(system, course, ROUGH_RUN * plain.need / plain.work, hours);
        if plain.need <= CHEAP[usize::from(goal != Goal::EndsDown)] && !is_misled {
            return Ok(plain);
        }
        Ok(match piloted(true) {
            Ok(biased) if biased.need * MARGIN < plain.need => biased,
            Ok(biased) if is_misled && goal.of(&biased.pilot).effective() >= ENOUGH => biased,
            Ok(biased)
                if goal.of(&biased.pilot).effective() > goal.of(&plain.pilot).effective()
                    && plain.need.is_infinite() =>
            {
                biased
            }
            Ok(_) | Err(Error::OverBudget(_)) => plain,
            Err(error) => return Err(error),
        })
    }

    pub(crate) fn window(
        system: &Arc<System>,
        range: [f64; 2],
        script: &[(f64, Observation)],
        may_bias: bool,
        cancel: &Cancel,
    ) -> Result<Self> {
        let goal = if range[0] == range[1] { Goal::EndsDown } else { Goal::Downtime };
        Self::better(system, (Course::Window(range), script), (goal, may_bias), u64::MAX, cancel)
    }

    /// None unless the system starts afresh often enough.
    pub(crate) fn cycles(system: &Arc<System>, may_bias: bool, cancel: &Cancel) -> Result<Option<Self>> {
        if !system.has_cycles() {
            return Ok(None);
        }
        match Self::better(system, (Course::Cycle, &[]), (Goal::Downtime, may_bias), PILOT_WORK, cancel) {
            Err(Error::OverBudget(_)) => Ok(None),
            found => Ok(Some(found?).filter(|it| it.work <= MAX_CYCLE_WORK && it.pilot.stuck == 0)),
        }
    }

    /// The hours after which the long run is taken to have begun.
    pub(crate) fn warm_up(system: &System) -> Result<f64> {
        Some(system.settling_time()).filter(|it| it.is_finite()).ok_or_else(too_long)
    }

    /// By cycles, or else by a window that opens once the start is forgotten.
    pub(crate) fn long_run(system: &Arc<System>, may_bias: bool, cancel: &Cancel) -> Result<Self> {
        if let Some(cycles) = Self::cycles(system, may_bias, cancel)? {
            return Ok(cycles);
        }
        let start = Self::warm_up(system)?;
        match Self::better(
            system,
            (Course::Window([start, 4.0 * start]), &[]),
            (Goal::Downtime, may_bias),
            MAX_LONG_WORK,
            cancel,
        ) {
            Err(Error::OverBudget(_)) => Err(too_long()),
            found => found,
        }
    }

    /// For a system that has no cycles.
    pub(crate) fn until_outage(system: &Arc<System>, cancel: &Cancel) -> Result<Self> {
        let refuse = |cause: &str| Err(Error::OverBudget(cause.into()));
        match Self::better(
            system,
            (Course::UntilOutage, &[]),
            (Goal::TimeToFailure, false),
            4 * MAX_OUTAGE_WORK,
            cancel,
        ) {
            Ok(found) if found.pilot.stuck > 0 => Ok(found),
            Ok(_) | Err(Error::OverBudget(_)) if !system.must_fail() => {
                refuse("there may be no outage ever, which histories cannot rule out")
            }
            Ok(found) if found.work <= MAX_OUTAGE_WORK as f64 => Ok(found),
            Ok(_) | Err(Error::OverBudget(_)) => {
                refuse("outages are too rare for histories to reach one, and the system has no short cycles")
            }
            Err(error) => Err(error),
        }
    }
}

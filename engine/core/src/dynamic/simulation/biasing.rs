//! How a system is biased on a course: which lifetimes are tilted, and when excursions start.
//!
//! An excursion ends when the system is calm, though it may not be as it was. A unit may have failed for good or have
//! worn, or another member of a standby block may be running. Only the history itself goes on from there, so it must
//! come to such states often. The first lifetime of a unit that may leave one is therefore tilted into the period.

use super::Course;
use super::guide::Guide;
use crate::base::Probability;
use crate::dynamic::System;
use crate::model::CouplingRule;

/// What an excursion raises a chance of failing to.
pub(super) const BIASED_CHANCE: f64 = 0.3;
/// For a unit that takes part in every outage: if its own failure or wear lasts, and if only the effects may.
const TILTS: [f64; 2] = [0.8, 0.35];
/// A failure that is this likely in the period needs no tilt.
const COMMON: f64 = 0.3;
const MAX_LAUNCHES: f64 = 4096.0;
/// A unit with this share of the outages must fail at least so often in histories as they come.
const NOTABLE_SHARE: f64 = 0.003;
const MIN_FAILURES: f64 = 10.0;

pub(super) struct Biasing {
    /// By unit.
    pub(super) tilts: Vec<f64>,
    /// What the history itself raises a chance of failing to.
    pub(super) least_chance: f64,
    /// By unit, about how likely a phase is to end when that matters. Zero for one that is never forced.
    pub(super) chances: Vec<f64>,
    pub(super) forced: Vec<usize>,
    /// The drawn times of a history: those that are even, and those that crowd towards its end.
    pub(super) launches: [usize; 2],
    /// The time before the end at which the crowding stops.
    pub(super) lag: f64,
}

/// That a phase ends within so many hours of work.
fn wear(system: &System, unit: usize, hours: f64) -> f64 {
    system.units[unit].life.map_or(0.0, |it| Probability::from_hazard(it.hazard(hours)).failed)
}

/// That a phase ends within a repair, or for a unit that has none within the period.
fn last_wear(system: &System, unit: usize, hours: f64) -> f64 {
    let own = &system.units[unit];
    match own.repair {
        Some(repair) => (repair.mean().min(hours) * f64::from(own.phases) / own.mean_life()).min(0.5),
        None => wear(system, unit, hours).min(0.5),
    }
}

/// For the outages of a period that starts with everything new.
fn guide(system: &System, hours: f64) -> Guide {
    let chance = |unit, phases: i32| {
        last_wear(system, unit, hours) * wear(system, unit, hours).powi(phases - 1)
            + system.units[unit].initial.failed
    };
    let mut guide = Guide::new(system);
    guide.update(system, &system.new, chance);
    guide
}

/// Whether so many histories as they come, each of so many hours, would miss a likely cause of the downtime.
pub(super) fn would_be_overlooked(system: &System, course: Course, histories: f64, hours: f64) -> bool {
    let guide = guide(system, course.range()[1]);
    (0..system.units.len()).any(|unit| {
        let own = &system.units[unit];
        let failures = histories * (wear(system, unit, hours).powi(own.phases.into()) + own.initial.failed);
        guide.share(system, unit) >= NOTABLE_SHARE && failures > 0.0 && failures < MIN_FAILURES
    })
}

impl Biasing {
    pub(super) fn new(system: &System, course: Course) -> Self {
        let ([from, to], count) = (course.range(), system.units.len());
        let (guide, has_effects) = (guide(system, to), system.lasting_effects());
        let tilt = |unit: usize| {
            let (own, worn) = (&system.units[unit], wear(system, unit, to));
            let most = match own.initial.failed > 0.0 || !own.is_restored() && worn > 0.0 {
                true => TILTS[0],
                false if worn == 0.0 || worn >= COMMON => return 0.0,
                false if own.phases > 1 || own.repair.is_none() => TILTS[0],
                false if has_effects[unit] => TILTS[1],
                false => return 0.0,
            };
            most * guide.share(system, unit) + 0.2 / count as f64
        };
        let tilts: Vec<f64> = (0..count).map(|it| tilt(it).min(0.9)).collect();
        let is_forced = |unit: usize| system.units[unit].life.is_some() && system.units[unit].is_restored();
        let chances =
            (0..count).map(|it| if is_forced(it) { last_wear(system, it, to) } else { 0.0 }).collect();
        let forced: Vec<usize> = (0..count).filter(|&it| is_forced(it)).collect();
        let failures: f64 = forced.iter().map(|&it| to / system.units[it].mean_life()).sum();
        let each = if forced.is_empty() || to == 0.0 {
            0
        } else {
            (2.0 + failures / 2.0).min(MAX_LAUNCHES) as usize
        };
        let launches = match course {
            Course::Window(_) if from == to => [0, 2 * each],
            Course::Window(_) if from == 0.0 => [each, each.div_ceil(2)],
            Course::Window(_) => [2 * each, 0],
            Course::Cycle | Course::UntilOutage => [0, 0],
        };
        let is_chancy = system.units.iter().any(|it| it.fails_to_start.failed > 0.0)
            || system.dependencies.iter().any(|it| it.rule != CouplingRule::Dependency { probability: 1.0 });
        let lasts = is_chancy && (tilts.iter().any(|it| *it > 0.0) || system.unrepaired().is_some());
        let least_chance = if lasts { BIASED_CHANCE.min(0.5 / (1.0 + failures)) } else { 0.0 };
        Self { tilts, least_chance, chances, forced, launches, lag: system.shortest_time().min(to) }
    }

    /// How many launches a history has for each hour, at this time.
    pub(super) fn density(&self, time: f64, end: f64) -> f64 {
        let [even, crowded] = self.launches.map(|it| it as f64);
        even / end + crowded / (end - time + self.lag) / libm::log1p(end / self.lag)
    }
}

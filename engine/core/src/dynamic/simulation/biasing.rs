//! Failure biasing, for outages that histories as they come would seldom see.
//!
//! A system is calm while it is up and no repair or order is under way. Every outage lies in an excursion from calm.
//! The history runs as it comes and scores nothing. At drawn times at which it is calm a copy of it is made to lose a
//! unit, and weighted by that unit's hazard rate. Further failures are then forced into the time before the next
//! repair ends, whatever its law, until the copy is down or calm again. Any other way out of calm gets a copy too.
//! The weights of one excursion never multiply with those of the next, so the variance does not grow with the period.
//!
//! A unit that is never repaired fails at most once. Its lifetime is tilted in the history itself.
//!
//! Forcing is that of Nicola, Heidelberger and Shahabuddin (1992), "Uniformization and exponential transformation".

use rand::RngExt;
use rand_distr::Exp1;

use super::Course;
use super::clocks::Source;
use super::guide::Guide;
use super::history::{Score, Walker};
use crate::base::{Probability, Result};
use crate::dynamic::draws::Tilt;
use crate::dynamic::state::Mode;
use crate::dynamic::{Event, System};

/// The share of steps that force a failure. It falls once the steps that did not have raised the weight this much.
const FORCING: f64 = 0.75;
const MAX_GROWTH: f64 = 8.0;
/// The share of forced failures that pay no heed to the guide.
const UNGUIDED: f64 = 0.15;
const MAX_TILT: f64 = 0.8;
const MAX_LAUNCHES: f64 = 4096.0;

pub(super) struct Biasing {
    /// By unit.
    pub(super) tilts: Vec<f64>,
    /// By unit, about how likely it is to be failed when that matters. Zero for one that is never forced.
    chances: Vec<f64>,
    forced: Vec<usize>,
    /// The drawn times of a history: those that are even, and those that crowd towards its end.
    launches: [usize; 2],
    /// The time before the end at which the crowding stops.
    lag: f64,
}

impl Biasing {
    pub(super) fn new(system: &System, course: Course) -> Self {
        let ([from, to], count) = (course.range(), system.units.len());
        let chance = |unit: usize| {
            let own = &system.units[unit];
            let worn = match own.life {
                Some(life) if !own.is_restored() => {
                    Probability::from_hazard(life.hazard(to)).failed.powi(own.phases.into())
                }
                _ => own.repair.map_or(to, |it| it.mean().min(to)) / own.mean_life(),
            };
            (worn + own.initial.failed).min(0.5)
        };
        let (mut chances, mut guide): (Vec<f64>, _) = ((0..count).map(chance).collect(), Guide::new(system));
        guide.update(system, &system.new, &chances);
        let tilt = |unit| MAX_TILT * guide.share(system, unit) + 0.1 / count as f64;
        let lasts =
            |unit: usize| !system.units[unit].is_restored() || system.units[unit].initial.failed > 0.0;
        let tilts: Vec<f64> =
            (0..count).map(|it| if lasts(it) && chances[it] > 0.0 { tilt(it) } else { 0.0 }).collect();
        let is_forced =
            |unit: usize| system.units[unit].life.is_some() && !system.units[unit].is_tilted(tilts[unit]);
        (0..count).filter(|&it| !is_forced(it)).for_each(|it| chances[it] = 0.0);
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
        Self { tilts, chances, forced, launches, lag: system.shortest_time().min(to) }
    }

    /// How many launches a history has for each hour, at this time.
    fn density(&self, time: f64, end: f64) -> f64 {
        let [even, crowded] = self.launches.map(|it| it as f64);
        even / end + crowded / (end - time + self.lag) / libm::log1p(end / self.lag)
    }
}

pub(super) struct Excursions<'a> {
    biasing: &'a Biasing,
    copy: Walker<'a>,
    guide: Guide,
    /// The latest first.
    times: Vec<f64>,
    /// The units that can fail, each with its hazard and its chance of being picked.
    candidates: Vec<(usize, f64, f64)>,
}

fn is_calm(walker: &Walker<'_>) -> bool {
    walker.clocks.under_way == 0 && !walker.is_down
}

impl<'a> Excursions<'a> {
    pub(super) fn new(biasing: &'a Biasing, walker: &Walker<'a>) -> Self {
        let guide = Guide::new(&walker.clocks.setup.system);
        Self { biasing, copy: walker.clone(), guide, times: Vec::new(), candidates: Vec::new() }
    }

    /// A whole history.
    pub(super) fn follow(&mut self, history: &mut Walker<'a>, score: &mut Score<'_>) -> Result<()> {
        let (biasing, course) = (self.biasing, history.clocks.setup.course);
        let ([even, crowded], end) = (biasing.launches, course.range()[1]);
        let mut within =
            |index: usize, count: usize| (index as f64 + history.clocks.rng.random::<f64>()) / count as f64;
        self.times.clear();
        self.times.extend((0..even).map(|it| end * within(it, even)));
        let lag = |share: f64| biasing.lag * libm::expm1(share * libm::log1p(end / biasing.lag));
        self.times.extend((0..crowded).map(|it| (end - lag(within(it, crowded))).max(0.0)));
        self.times.sort_unstable_by(|a, b| b.total_cmp(a));

        history.reset();
        score.totals.has_failed = if history.is_down { history.clocks.weight } else { 0.0 };
        if !is_calm(history) {
            self.branch(history, score, |_, _| Ok(()))?;
        }
        loop {
            if course == Course::Cycle && is_calm(history) {
                self.launch(history, history.clocks.now, 1.0 / history.clocks.pooled_rate(), score)?;
            }
            let (time, source) = history.clocks.peek();
            while let Some(launch) = self.times.pop_if(|it| *it < time.min(end)) {
                if is_calm(history) {
                    self.launch(history, launch, 1.0 / biasing.density(launch, end), score)?;
                }
            }
            history.advance(time.min(end), score, false);
            if time >= end {
                return Ok(());
            }
            if source == Source::Schedule && is_calm(history) {
                self.branch(history, score, |it, score| it.copy.step(source, score, true))?;
            }
            let event = history.clocks.take(source, &history.state);
            // A spare that is never repaired and fails to start leaves the system calm, so no copy follows that up.
            history.clocks.biases_chances =
                source == Source::Schedule && matches!(event, Some(Event::Wear(_)));
            history.apply(event, score, false)?;
            history.clocks.biases_chances = false;
            if history.is_over() {
                return Ok(());
            }
        }
    }

    /// An excursion that starts with a failure at `time`, and stands for those that start within so many hours.
    fn launch(
        &mut self,
        history: &mut Walker<'a>,
        time: f64,
        hours: f64,
        score: &mut Score<'_>,
    ) -> Result<()> {
        self.branch(history, score, |it, score| {
            it.copy.clocks.now = time;
            it.find_candidates(None, true, score)?;
            let Some((unit, hazard, chance)) = it.pick() else { return Ok(()) };
            it.copy.clocks.weight *= hazard * hours / chance;
            it.copy.apply(Some(Event::Wear(unit)), score, true)
        })
    }

    /// Follows a copy of the history from `start` until it is calm.
    fn branch(
        &mut self,
        history: &mut Walker<'a>,
        score: &mut Score<'_>,
        start: impl FnOnce(&mut Self, &mut Score<'_>) -> Result<()>,
    ) -> Result<()> {
        let end = history.clocks.setup.course.range()[1];
        self.copy.branch_from(history);
        (self.copy.clocks.biases_chances, self.copy.clocks.biases_times) = (true, true);
        start(self, score)?;
        let mut growth = 1.0f64;
        while !is_calm(&self.copy) && self.copy.clocks.weight > 0.0 {
            if self.copy.is_down {
                (self.copy.clocks.biases_chances, self.copy.clocks.biases_times, growth) =
                    (false, false, f64::INFINITY);
            }
            let (due, forcing) =
                (self.copy.clocks.next_scheduled().min(end), FORCING * (MAX_GROWTH / growth).min(1.0));
            let (failure, ratio) = self.first_failure(due, forcing, score)?;
            (self.copy.clocks.weight, growth) = (self.copy.clocks.weight * ratio, growth * ratio.max(1.0));
            self.copy.advance(failure.map_or(due, |it| it.0), score, true);
            match failure {
                Some((_, unit)) => self.copy.apply(Some(Event::Wear(unit)), score, true)?,
                None if due < end => self.copy.step(Source::Schedule, score, true)?,
                None => {
                    score.totals.ends_down += if self.copy.is_down { self.copy.clocks.weight } else { 0.0 };
                    break;
                }
            }
        }
        history.clocks.rng = self.copy.clocks.rng.clone();
        Ok(())
    }

    /// Their hazards are cumulative over `span`, or with none they are rates.
    fn find_candidates(&mut self, span: Option<f64>, is_guided: bool, score: &mut Score<'_>) -> Result<()> {
        let (Walker { state, clocks, .. }, system) = (&self.copy, &*self.copy.clocks.setup.system);
        if is_guided {
            self.guide.update(system, state, &self.biasing.chances);
        }
        self.candidates.clear();
        for &unit in self.biasing.forced.iter().filter(|&&it| state.unit(system, it).mode == Mode::Working) {
            let (speed, age) = (state.speed(system, unit), clocks.age(unit));
            let Some(life) = system.units[unit].life.filter(|_| speed > 0.0) else { continue };
            let hazard =
                span.map_or_else(|| life.hazard_rate(age) * speed, |it| life.exposure(age, it * speed));
            if hazard >= f64::MIN_POSITIVE {
                self.candidates.push((unit, hazard, self.guide.share(system, unit) * speed));
            }
        }
        let (total, even) =
            (self.candidates.iter().map(|it| it.2).sum::<f64>(), 1.0 / self.candidates.len() as f64);
        for (.., chance) in &mut self.candidates {
            *chance = if total >= f64::MIN_POSITIVE {
                UNGUIDED * even + (1.0 - UNGUIDED) * *chance / total
            } else {
                even
            };
        }
        score.spend(20 + 10 * system.nodes.len() as u64)
    }

    fn pick(&mut self) -> Option<(usize, f64, f64)> {
        let mut left: f64 = self.copy.clocks.rng.random();
        let picked = self.candidates.iter().find(|it| {
            left -= it.2;
            left < 0.0
        });
        picked.or(self.candidates.last()).copied()
    }

    /// The time and the unit of the first failure before `due`, and the likelihood ratio of that draw.
    fn first_failure(
        &mut self,
        due: f64,
        forcing: f64,
        score: &mut Score<'_>,
    ) -> Result<(Option<(f64, usize)>, f64)> {
        let now = self.copy.clocks.now;
        self.find_candidates(Some(due - now), forcing > 0.0, score)?;
        if self.candidates.is_empty() {
            return Ok((None, 1.0));
        }
        let forced =
            if self.copy.clocks.rng.random::<f64>() < forcing { self.pick().map(|it| it.0) } else { None };
        let (Walker { state, clocks, .. }, mut first, mut density) = (&mut self.copy, None, 1.0 - forcing);
        let system = &*clocks.setup.system;
        for &(unit, hazard, chance) in &self.candidates {
            let tilt = Tilt { share: forcing * chance, below: hazard };
            let deviate =
                if forced == Some(unit) { tilt.forced(&mut clocks.rng) } else { clocks.rng.sample(Exp1) };
            if let Some(life) = system.units[unit].life.filter(|_| deviate < hazard) {
                let age = clocks.age(unit);
                let time = (now + (life.age_after(age, deviate) - age) / state.speed(system, unit)).min(due);
                first = first.filter(|it: &(f64, usize)| it.0 <= time).or(Some((time, unit)));
                density += tilt.gain();
            }
        }
        Ok((first, 1.0 / density))
    }
}

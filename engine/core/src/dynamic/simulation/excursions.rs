//! Failure biasing, for outages that histories as they come would seldom see.
//!
//! A system is calm while it is up and no repair or order is under way. Every outage lies in an excursion from calm.
//! The history runs as it comes and scores nothing. At drawn times at which it is calm a copy of it is made to lose a
//! unit, and weighted by that unit's hazard rate. Further failures are then forced into the time before the next
//! repair ends, whatever its law, until the copy is down or calm again. Any other way out of calm gets a copy too.
//! The weights of one excursion never multiply with those of the next, so the variance does not grow with the period.
//!
//! A rare failure that leaves a trace when all is calm again is made likely in the history itself, by [`Biasing`].

use rand::RngExt;
use rand_distr::Exp1;

use super::Course;
use super::biasing::{BIASED_CHANCE, Biasing};
use super::clocks::Source;
use super::guide::Guide;
use super::history::{Score, Walker};
use crate::base::Result;
use crate::dynamic::Event;
use crate::dynamic::draws::Tilt;
use crate::dynamic::state::Mode;

/// The share of steps that force a failure. It falls once the steps that did not have raised the weight this much.
const FORCING: f64 = 0.75;
const MAX_GROWTH: f64 = 8.0;
/// The share of forced failures that pay no heed to the guide.
const UNGUIDED: f64 = 0.15;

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

        history.clocks.least_chance = biasing.least_chance;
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
            history.step(source, score, false)?;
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
        (self.copy.clocks.least_chance, self.copy.clocks.biases_times) = (BIASED_CHANCE, true);
        start(self, score)?;
        let mut growth = 1.0f64;
        while !is_calm(&self.copy) && self.copy.clocks.weight > 0.0 {
            if self.copy.is_down {
                (self.copy.clocks.least_chance, self.copy.clocks.biases_times, growth) =
                    (0.0, false, f64::INFINITY);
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
            self.guide.update(system, state, |unit, phases| self.biasing.chances[unit].powi(phases));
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

//! The mean of an output's unavailability over a period, by drawing the time as well as the state.
//!
//! The period is cut into cells, and each gets a ceiling that the unavailability cannot pass there. A draw picks a
//! time, more often where the ceiling is high, and estimates the value at that time from one batch of trials. Its
//! weighted score lies between 0 and 1, so the interval allows for times not yet drawn as it does for states.
//!
//! The times are a van der Corput sequence under Owen's random scrambling. Each is uniform, so none can fall in step
//! with the tests. Together they are more even than independent ones, which the interval takes no credit for.

use std::sync::Arc;
use std::time::Instant;

use rand::RngExt;

use super::{edges, interior};
use crate::base::stats::{Confidence, Scores};
use crate::base::{Budget, Error, Estimate, Method, Probability, Result};
use crate::executor::cpu::BATCH;
use crate::plan::{BatchEstimator, Structure};
use crate::run::Settings;
use crate::sampling::scored::{Scale, generator};

/// Even cells, besides those between the instants.
const EVEN_CELLS: usize = 256;
/// About the nanoseconds that the ceilings may take, and the draws where only a number of trials limits them.
const CEILING_WORK: f64 = 5e8;
const DRAWING_WORK: f64 = 3e9;
/// Evaluating one law takes about this long.
const LAW_WORK: f64 = 100.0;
/// Draws between two looks at the stopping rule.
const ROUND: u64 = 64;
const MIN_DRAWS: u64 = 4 * ROUND;
/// No point of a curve has this stream.
const STREAM: u64 = u64::MAX;

/// An output over time.
pub(crate) trait Timeline {
    /// The period's two ends, and between them the times at which the logic changes.
    fn stages(&self) -> Vec<f64>;

    /// See [`instants`](super::instants).
    fn instants(&self, max: usize) -> Result<Vec<f64>>;

    /// The logic throughout a range within a stage, with the output as its only one. None if it may change there.
    fn structure(&mut self, range: [f64; 2]) -> Result<Option<Arc<Structure>>>;

    /// By variable.
    fn probabilities(&mut self, structure: &Structure, hours: f64) -> Result<Vec<Probability>>;

    /// By variable, the least and the greatest that it can be in a range.
    fn extremes(&mut self, structure: &Structure, range: [f64; 2]) -> Result<Vec<[Probability; 2]>>;
}

#[derive(Clone, Copy, Debug)]
pub struct Mean {
    pub estimate: Estimate,
    /// The times that were drawn, if any were, and all the trials.
    pub times: u64,
    pub trials: u64,
}

impl Mean {
    pub(crate) fn exact(estimate: Estimate) -> Self {
        Self { estimate, times: 0, trials: 0 }
    }
}

struct Cell {
    range: [f64; 2],
    /// Its place among the estimators, unless the logic changes within it.
    estimator: Option<usize>,
    ceiling: f64,
    /// In proportion to how often its times are drawn.
    density: f64,
    /// The density's integral up to its end.
    reach: f64,
}

type Estimators = Vec<(Arc<Structure>, BatchEstimator)>;

fn cells(
    timeline: &mut impl Timeline,
    settings: &Settings,
    budget: &Budget,
) -> Result<(Vec<Cell>, Estimators)> {
    let (stages, mut estimators) = (timeline.stages(), Estimators::new());
    let (from, to) = (stages[0], stages[stages.len() - 1]);
    let mut places = Vec::new();
    for stage in stages.windows(2).map(|it| [it[0], it[1]]) {
        let structure = timeline.structure(stage)?;
        let known = structure.as_ref().map(|own| estimators.iter().position(|it| Arc::ptr_eq(&it.0, own)));
        places.push(known.map(|place| place.unwrap_or(estimators.len())));
        if let (Some(structure), Some(None)) = (structure, known) {
            let typical = typical(timeline, &structure, stage)?;
            let estimator = BatchEstimator::new(&structure, &typical, settings.method, budget)?;
            estimators.push((structure, estimator));
        }
    }
    let work = |it: &(Arc<Structure>, BatchEstimator)| {
        it.1.ceiling_work() + 2.0 * LAW_WORK * it.0.components.len() as f64
    };
    let room = (CEILING_WORK / estimators.iter().map(work).fold(5e3, f64::max)) as usize;
    let (instants, even) = match timeline.instants(room) {
        Err(Error::OverBudget(_)) => (Vec::new(), room.clamp(16, 16 * EVEN_CELLS)),
        found => (found?, room.clamp(16, EVEN_CELLS)),
    };
    let grid = (1..even).map(|index| from + (to - from) * (index as f64 / even as f64));
    let mut cells = Vec::new();
    for range in edges(grid.chain(instants).chain(stages.iter().copied())).windows(2).map(|it| [it[0], it[1]])
    {
        budget.cancel.check()?;
        let estimator = places[stages.partition_point(|&it| it <= range[0]).clamp(1, places.len()) - 1];
        let ceiling = match estimator.map(|it| &mut estimators[it]) {
            Some((structure, estimator)) => estimator.ceiling(&timeline.extremes(structure, range)?),
            None => 1.0,
        };
        cells.push(Cell { range, estimator, ceiling, density: ceiling, reach: 0.0 });
    }
    Ok((cells, estimators))
}

/// Probabilities for which to prepare: the means of a few times that no calendar follows.
fn typical(
    timeline: &mut impl Timeline,
    structure: &Structure,
    [from, to]: [f64; 2],
) -> Result<Vec<Probability>> {
    const TIMES: u32 = 32;
    let mut means = vec![Probability { failed: 0.0, working: 0.0 }; structure.components.len()];
    for index in 1..=TIMES {
        let hours = from + (to - from) * (f64::from(index) * std::f64::consts::SQRT_2).fract();
        for (mean, own) in means.iter_mut().zip(timeline.probabilities(structure, hours)?) {
            mean.failed += own.failed / f64::from(TIMES);
            mean.working += own.working / f64::from(TIMES);
        }
    }
    Ok(means)
}

/// Point `index` of the sequence, from 0 to 1. Each digit is flipped by a hash of the digits before it.
fn scrambled(index: u64, key: u64) -> f64 {
    let mix = |mut bits: u64| {
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    let digit = |place: u32| {
        let before = (index & ((1 << place) - 1)) | 1 << place;
        (index >> place ^ mix(mix(before) ^ key)) & 1
    };
    (0..53).fold(0u64, |digits, place| digits << 1 | digit(place)) as f64 / (1u64 << 53) as f64
}

/// On the calling thread. A limit on trials is heeded only as far as a few seconds' work goes.
pub(crate) fn sample_mean(
    timeline: &mut impl Timeline,
    settings: &Settings,
    budget: &Budget,
) -> Result<Mean> {
    let (started, stopping) = (Instant::now(), settings.stopping);
    let (mut cells, mut estimators) = cells(timeline, settings, budget)?;
    let length = |cell: &Cell| cell.range[1] - cell.range[0];
    let period: f64 = cells.iter().map(length).sum();
    let average = cells.iter().map(|it| it.ceiling * length(it)).sum::<f64>() / period;
    let certain = |it: &Cell| estimators[it.estimator?].0.circuit.outputs[0].as_constant();
    if let Some(failed) =
        certain(&cells[0]).filter(|&failed| cells.iter().all(|it| certain(it) == Some(failed)))
    {
        return Ok(Mean::exact(Estimate::exact(Probability::certain(failed))));
    }
    if average < f64::MIN_POSITIVE {
        return Ok(Mean::exact(Estimate::uncertain(Method::Envelope, Probability::WORKING)));
    }
    // A batch of direct trials may score 1 wherever it is drawn, so half of the draws are then spread evenly.
    let is_direct = estimators.iter().any(|it| it.1.is_direct());
    let mut reach = 0.0;
    for cell in &mut cells {
        cell.density += if is_direct { average } else { 0.0 };
        reach += cell.density * length(cell);
        cell.reach = reach;
    }
    let bound = |cell: &Cell| if is_direct { 1.0 } else { cell.ceiling };
    let steepest =
        cells.iter().filter(|it| it.density > 0.0).map(|it| bound(it) / it.density).fold(0.0, f64::max);
    let span = steepest * reach / period;
    let scale = Scale::up_to(if (span - 1.0).abs() < 1e-12 { 1.0 } else { span });

    let (confidence, mut rng) = (Confidence::new(stopping.confidence()), generator(settings.seed, 0, STREAM));
    let (key, mut scores, mut work, mut trials) = (rng.random(), Scores::default(), 0.0, 0);
    let mut method = Method::Exact;
    loop {
        budget.cancel.check()?;
        let place = scrambled(scores.trials, key) * reach;
        let cell = &cells[cells.partition_point(|it| it.reach <= place).min(cells.len() - 1)];
        let [first, last] = interior(cell.range);
        let hours = (cell.range[1] - (cell.reach - place) / cell.density).max(first).min(last);
        let mut own;
        let (structure, estimator) = match cell.estimator {
            Some(index) => &mut estimators[index],
            None => {
                let structure = timeline.structure([hours; 2])?.ok_or(Error::Cancelled)?;
                work += LAW_WORK * structure.circuit.size() as f64;
                own = (structure.clone(), BatchEstimator::direct(&structure));
                &mut own
            }
        };
        let probabilities = timeline.probabilities(structure, hours)?;
        let batch = estimator.estimate(&probabilities, cell.ceiling, &mut rng, &budget.cancel)?;
        match steepest * cell.density {
            1.0 => scores.add(batch.value.failed, batch.value.working),
            weight => {
                let score = (batch.value.failed / weight).min(1.0);
                scores.add(score, 1.0 - score);
            }
        }
        work += 2e3 + batch.work + LAW_WORK * probabilities.len() as f64;
        if batch.method != Method::Exact {
            trials += BATCH as u64;
            method = if method == Method::Envelope { method } else { batch.method };
        }
        let is_late = stopping.time_limit().is_some_and(|limit| started.elapsed() >= limit);
        if is_late || (scores.trials >= MIN_DRAWS && scores.trials % ROUND == 0) {
            // Only the time was drawn, but the result is no more exact for that.
            let estimate =
                scale.estimate(if trials == 0 { Method::RandomTimes } else { method }, &scores, confidence);
            let is_spent = |limit: u64| scores.trials * BATCH as u64 >= limit || work >= DRAWING_WORK;
            if is_late || stopping.trials().is_some_and(is_spent) || stopping.is_met_by(&estimate) {
                return Ok(Mean { estimate, times: scores.trials, trials });
            }
        }
    }
}

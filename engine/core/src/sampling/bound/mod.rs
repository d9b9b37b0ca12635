//! Kumamoto's bound method. Some minimal cuts prove failure, and some minimal paths prove success. Only the
//! states that neither decides are drawn, by a walk down their BDD, and a trial scores 1 if the system is down.

mod sets;

use std::sync::Arc;

use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::envelope::STEP_WORK;
use super::scored::{Event, PILOT_BLOCK, Prepared, Scale, Trials, explain, generator};
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Halt, Meter, Metered, Method, Probability, Result};
use crate::circuit::Literal;
use crate::executor::cpu::{BATCH, Batch, Nominal};
use sets::Sets;

const METHOD: Method = Method::Bound;
const FIRST_STEPS: u64 = 1 << 18;
/// The trials that a relative variance of 1 needs for ±1% at 95%.
const USUAL_TRIALS: f64 = 38_416.0;

/// Starts from the most probable sets that share no component, and adds those of undecided states until one
/// trial's deviation is less than Q, or more sets would cost more than they save.
pub(crate) fn prepare(event: &Arc<Event>, work: Option<f64>, budget: &Budget) -> Result<Prepared> {
    event.require_coherent(METHOD)?;
    let explain = |halt| explain(halt, budget, "finding cuts and paths for the method bound");
    let mut sets = Sets::new(event, budget.quick().meter()).map_err(explain)?;
    let most_steps = work.map_or(u64::MAX, |work| (work / STEP_WORK) as u64);
    // One set too many can make the diagram explode, so a round gets a few times the steps of those before it.
    let least_steps = FIRST_STEPS + 256 * event.circuit.size() as u64;
    let allow = |meter: &mut Meter| {
        meter.pause_after((least_steps + 4 * meter.steps).min(most_steps.saturating_sub(meter.steps)))
    };
    let (nominal, mut rng) =
        (Arc::new(Nominal::new(&event.circuit, &event.probabilities)), generator(0, PILOT_BLOCK, 1));
    allow(&mut sets.meter);
    let mut outcome = sets.add_disjoint();
    loop {
        if let Err(halt @ (Halt::Memory | Halt::Time | Halt::Cancelled)) = outcome {
            return Err(explain(halt));
        }
        let root = sets.undecided();
        let (mut undecided, scale) = Undecided::new(event, &nominal, &sets, root).map_err(explain)?;
        let prepared = Prepared {
            method: METHOD,
            scale,
            scorer: Box::new(undecided.clone()),
            note: format!("{} cuts and {} paths leave {:.6e} undecided", sets.cuts, sets.paths, scale.span),
            work: sets.meter.steps as f64 * STEP_WORK,
            is_settled: sets.meter.steps < most_steps,
        };
        if prepared.certain().is_some() || outcome.is_err() {
            return Ok(prepared);
        }
        let mut scores = Scores::default();
        let batch_work = undecided.run(&mut rng, &mut scores, &budget.cancel)?;
        let spread =
            (scale.span / scale.mean(&scores).smaller()).powi(2) * (scores.variance() + 1.0 / BATCH as f64);
        if spread <= 1.0 || spread * USUAL_TRIALS * batch_work / BATCH as f64 <= prepared.work {
            return Ok(prepared);
        }
        allow(&mut sets.meter);
        outcome = sets.meter.spend((batch_work / STEP_WORK) as usize).and_then(|()| {
            (0..((sets.cuts + sets.paths) / 4).clamp(1, BATCH)).try_for_each(|trial| {
                let row = |variable| undecided.batch.word(Literal::of(nominal.node(variable)), trial / 64);
                sets.add_from(|variable| row(variable) >> (trial % 64) & 1 == 1)
            })
        });
    }
}

/// A node of the BDD of the undecided states.
#[derive(Clone, Copy, Default)]
struct Fork {
    /// The input's node in the circuit.
    input: u32,
    /// The branch that is taken less often, and how often.
    is_failure_rarer: bool,
    chance: f64,
    /// When the component works, and when it has failed. Zero ends the walk.
    next: [u32; 2],
}

#[derive(Clone)]
struct Undecided {
    event: Arc<Event>,
    nominal: Arc<Nominal>,
    /// The root is the first after the end.
    forks: Arc<[Fork]>,
    batch: Batch,
}

impl Undecided {
    fn new(event: &Arc<Event>, nominal: &Arc<Nominal>, sets: &Sets, root: Literal) -> Metered<(Self, Scale)> {
        let mut places = foldhash::HashMap::from_iter([(root, 1)]);
        let (mut functions, mut forks) = (vec![Literal::TRUE, root], vec![Fork::default()]);
        while let Some(&function) = functions.get(forks.len()).filter(|it| it.node() != 0) {
            if forks.len() % 4096 == 0 {
                sets.meter.heed()?;
            }
            let (variable, children) = sets.branch(function);
            let Probability { failed, working } = event.probabilities[variable];
            let [up, down] =
                [working * sets.probability(children[0]), failed * sets.probability(children[1])];
            let next = children.map(|child| match child.node() {
                0 => 0,
                _ => *places
                    .entry(child)
                    .or_insert_with(|| (functions.push(child), functions.len() as u32 - 1).1),
            });
            let input = nominal.node(variable) as u32;
            forks.push(Fork { input, is_failure_rarer: down < up, chance: down.min(up) / (up + down), next });
        }
        let least = Probability {
            failed: sets.probability(sets.some_cut),
            working: sets.probability(sets.some_path),
        };
        let undecided = Self {
            event: event.clone(),
            nominal: nominal.clone(),
            forks: forks.into(),
            batch: Batch::default(),
        };
        Ok((undecided, Scale { least, span: sets.probability(root) }))
    }
}

impl Trials for Undecided {
    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        // Components that a walk does not meet keep these states.
        let mut work = self.batch.draw(&self.event.circuit, &self.nominal, rng);
        for trial in 0..BATCH {
            cancel.check()?;
            // One number serves until it picks a rarer branch: what is left of it is uniform again.
            let (mut place, mut point, mut room) =
                (usize::from(self.forks.len() > 1), rng.random::<f64>(), 1.0);
            while place != 0 {
                let fork = &self.forks[place];
                let share = room * fork.chance;
                let is_rarer = point < share;
                (point, room) =
                    if is_rarer || room < 1e-3 { (rng.random(), 1.0) } else { (point - share, room - share) };
                let failed = is_rarer == fork.is_failure_rarer;
                self.batch.set(fork.input as usize, trial, failed);
                (place, work) = (fork.next[usize::from(failed)] as usize, work + 4.0);
            }
        }
        let (failed, evaluation) = self.batch.evaluate(&self.event.circuit, cancel)?;
        let failures = failed.iter().map(|it| u64::from(it.count_ones())).sum();
        scores.add_ends(failures, BATCH as u64 - failures);
        Ok(work + evaluation)
    }
}

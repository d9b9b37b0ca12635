//! Karp and Luby's sampling, from an envelope of the rarer outcome.
//!
//! A trial draws one of the envelope's sets by its probability, and the other components as usual. It scores
//! 1/α if the outcome occurs, where α counts the sets that the state holds. Every state of the outcome holds a
//! set, so the mean score times the envelope's mass is the outcome's probability, however loose the envelope.

use std::sync::Arc;

use rand_pcg::Pcg64Dxsm;

use super::scored::{Event, PILOT_BLOCK, Prepared, Scale, Trials, explain, generator};
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Interval, Method, Result};
use crate::circuit::Literal;
use crate::executor::cpu::{BATCH, Batch, Nominal};
use crate::sets::{DrawnSet, Envelope, Family, Member, SetSampler};

pub(crate) const METHOD: Method = Method::Envelope;
/// The work of one step on a ZBDD.
pub(crate) const STEP_WORK: f64 = 32.0;
/// For the guaranteed lower bound. They are a small part of even the first envelope's.
pub(crate) const BOUND_STEPS: u64 = 4096;

pub(crate) fn prepare(event: &Arc<Event>, work: Option<f64>, budget: &Budget) -> Result<Prepared> {
    let nominal = Nominal::new(&event.circuit, &event.probabilities);
    let mut batch = Batch::default();
    batch.draw(&event.circuit, &nominal, &mut generator(0, PILOT_BLOCK, 1));
    let failures: u32 =
        batch.evaluate(&event.circuit, &budget.cancel)?.0.iter().map(|it| it.count_ones()).sum();
    let is_of_success = 2 * failures as usize > BATCH;
    let mut circuit = event.circuit.clone();
    circuit.outputs[0] = circuit.outputs[0] ^ is_of_success;

    let (mut meter, steps) = (budget.meter(), work.map(|work| (work / STEP_WORK) as u64));
    let Envelope { family, is_settled } = Envelope::new(&circuit, &event.probabilities, steps, &mut meter)
        .map_err(|halt| explain(halt, budget, "finding an envelope"))?;
    let sampler = StateSampler::new(event, &family, nominal);
    let guaranteed = match family.bounds(&circuit, &event.probabilities, BOUND_STEPS, &mut budget.meter()) {
        Ok(range) => range.negated_if(is_of_success).interval(),
        Err(_) => Interval::UNKNOWN,
    };
    let mass = sampler.sets.mass();
    let Scale { least, span } = Scale::up_to(mass);
    Ok(Prepared {
        method: METHOD,
        scale: Scale { least: if is_of_success { least.complement() } else { least }, span },
        scorer: Box::new(KarpLuby { guaranteed, ..KarpLuby::new(sampler, is_of_success) }),
        note: format!(
            "the envelope of {} has a mass of {mass:.3e}",
            if is_of_success { "success" } else { "failure" }
        ),
        work: meter.steps as f64 * STEP_WORK,
        is_settled,
    })
}

/// What the threads share.
pub(crate) struct StateSampler {
    pub(crate) event: Arc<Event>,
    pub(crate) sets: SetSampler,
    pub(crate) nominal: Nominal,
}

impl StateSampler {
    pub(crate) fn new(event: &Arc<Event>, family: &Family, nominal: Nominal) -> Self {
        Self { event: event.clone(), sets: SetSampler::new(family, &event.probabilities), nominal }
    }

    /// Gives `take` α for each of the `trials` of one word of the batch, and returns the work.
    pub(crate) fn count(
        &self,
        batch: &Batch,
        drawn: &mut DrawnSet,
        word: usize,
        trials: u64,
        take: impl FnMut(f64),
    ) -> f64 {
        let holds = |it: Member| batch.word(Literal::of(self.nominal.node(it.variable())) ^ it.works(), word);
        if trials == 0 { 0.0 } else { 3.0 * self.sets.count(drawn, trials, holds, take) as f64 }
    }
}

#[derive(Clone)]
pub(crate) struct KarpLuby {
    sampler: Arc<StateSampler>,
    is_of_success: bool,
    guaranteed: Interval,
    batch: Batch,
    drawn: DrawnSet,
}

impl KarpLuby {
    pub(crate) fn new(sampler: StateSampler, is_of_success: bool) -> Self {
        Self {
            sampler: Arc::new(sampler),
            is_of_success,
            guaranteed: Interval::UNKNOWN,
            batch: Batch::default(),
            drawn: DrawnSet::default(),
        }
    }
}

impl Trials for KarpLuby {
    fn guaranteed(&self) -> Interval {
        self.guaranteed
    }

    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        let Self { sampler, is_of_success, batch, drawn, .. } = self;
        let StateSampler { event, sets, nominal } = &**sampler;
        let mut work = batch.draw(&event.circuit, nominal, rng);
        for trial in 0..BATCH {
            let steps =
                sets.draw(drawn, rng, |it| batch.set(nominal.node(it.variable()), trial, !it.works()));
            work += 5.0 * (1 + steps) as f64;
        }
        let (failed, evaluation) = batch.evaluate(&event.circuit, cancel)?;
        for (word, failed) in failed.into_iter().enumerate() {
            cancel.check()?;
            let hits = if *is_of_success { !failed } else { failed };
            let misses = u64::from(hits.count_zeros());
            if *is_of_success {
                scores.add_ends(misses, 0);
                work +=
                    sampler.count(batch, drawn, word, hits, |sets| scores.add(1.0 - 1.0 / sets, 1.0 / sets));
            } else {
                scores.add_ends(0, misses);
                work +=
                    sampler.count(batch, drawn, word, hits, |sets| scores.add(1.0 / sets, 1.0 - 1.0 / sets));
            }
        }
        Ok(work + evaluation)
    }
}

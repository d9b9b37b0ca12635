//! A capacity by direct sampling, for one whose distribution passes the budget.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Bounded, Capacity, against};
use crate::base::stats::{Confidence, Scores};
use crate::base::{Cancel, Estimate, Method, Result};
use crate::circuit::{Circuit, Literal};
use crate::executor::cpu::{BATCH, Batch, Nominal};
use crate::model::{ElementId, Flow, Profile};
use crate::plan::CompiledModel;
use crate::run::{Answer, Estimator, Observer, Pool, Settings, Update};
use crate::sampling::scored::{Scale, generator};

const BINS: usize = 100;

/// Its members are earlier parts.
enum Part {
    Unit { levels: Vec<f64>, steps: Vec<Literal> },
    Block(Flow, Vec<usize>),
}

struct Sampler {
    circuit: Arc<Circuit>,
    nominal: Nominal,
    parts: Vec<Part>,
    /// The greatest performance and the greatest demand, above zero.
    most: [f64; 2],
    /// What is the same in every report.
    blank: Capacity,
    confidence: Confidence,
    observer: Box<dyn Fn(Capacity) + Send + Sync>,
}

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
struct Tally {
    unmet: Scores,
    performance: Scores,
    shortfall: Scores,
    /// By bin: its trials, and the sum of their levels.
    bins: Vec<(u64, f64)>,
}

/// `blank` has the note, and no result yet.
pub(super) fn start(
    pool: &Pool,
    compiled: &CompiledModel,
    root: ElementId,
    blank: Capacity,
    settings: Settings,
    cancel: &Cancel,
    observer: Arc<impl Fn(Result<Capacity>) + Send + Sync + 'static>,
) -> Result<()> {
    let (model, hours) = (compiled.model(), blank.hours);
    let (mut waiting, mut order, mut steps) = (BTreeSet::from([root]), Vec::new(), vec![]);
    while let Some(id) = waiting.pop_last() {
        match model.flow(id) {
            (Flow::Unit { .. }, own) => steps.extend(own),
            (_, members) => waiting.extend(members),
        }
        order.push(id);
    }
    let mut problem = compiled.pose_at(&steps, hours, cancel)?;
    let failed: BTreeMap<ElementId, Literal> =
        steps.iter().copied().zip(problem.structure.circuit.outputs.iter().copied()).collect();
    let (mut parts, mut most) = (Vec::new(), Vec::new());
    order.reverse();
    for &id in &order {
        let (flow, members) = model.flow(id);
        if let Some(levels) = flow.levels(hours.unwrap_or(0.0)) {
            most.push(levels[levels.len() - 1]);
            parts.push(Part::Unit { levels, steps: members.iter().map(|it| failed[it]).collect() });
        } else {
            let members: Vec<usize> =
                members.iter().map(|it| order.partition_point(|other| other < it)).collect();
            most.push(members.iter().map(|&it| most[it]).reduce(|a, b| flow.join(a, b)).unwrap_or(0.0));
            parts.push(Part::Block(flow.clone(), members));
        }
    }
    problem.outputs = vec![root];
    let failures = observer.clone();
    let on_error =
        move |update: Result<Update>| update.err().into_iter().for_each(|error| failures(Err(error)));
    let mut start = problem.start(pool, settings, cancel, Arc::new(on_error));
    // The run has one result, whatever the steps.
    start.circuit = Arc::new(start.circuit.extended(|_| vec![Literal::FALSE]));
    (start.answers, start.deciding, start.note) = (vec![Answer::Sampled(0)], 1, blank.note.clone());
    let most_demand = blank.demand.iter().flat_map(Profile::levels).last().map_or(0.0, |it| it.0);
    let circuit = start.circuit.clone();
    start.run(Sampler {
        nominal: Nominal::new(&circuit, &problem.probabilities),
        circuit,
        parts,
        most: [most[most.len() - 1], most_demand].map(|it| it.max(f64::MIN_POSITIVE)),
        blank,
        confidence: Confidence::new(settings.stopping.confidence()),
        observer: Box::new(move |report| observer(Ok(report))),
    })
}

impl Estimator for Sampler {
    type Tally = Tally;
    type Workspace = (Batch, Vec<[f64; 64]>);

    fn trials_per_block(&self) -> u64 {
        BATCH as u64
    }

    fn workspace(&self) -> Self::Workspace {
        (Batch::default(), vec![[0.0; 64]; self.parts.len()])
    }

    fn run_block(
        &self,
        (batch, values): &mut Self::Workspace,
        seed: u64,
        block: u64,
        tallies: &mut [Tally],
        cancel: &Cancel,
    ) -> Result<()> {
        batch.draw(&self.circuit, &self.nominal, &mut generator(seed, block, 0));
        batch.evaluate(&self.circuit, cancel)?;
        let tally = &mut tallies[0];
        tally.bins.resize(BINS, (0, 0.0));
        for word in 0..BATCH / 64 {
            cancel.check()?;
            for (index, part) in self.parts.iter().enumerate() {
                values[index] = match part {
                    Part::Unit { levels, steps } => {
                        let mut own = [levels[levels.len() - 1]; 64];
                        for (&step, &level) in steps.iter().zip(levels).rev() {
                            let mut failed = batch.word(step, word);
                            while failed != 0 {
                                own[failed.trailing_zeros() as usize] = level;
                                failed &= failed - 1;
                            }
                        }
                        own
                    }
                    Part::Block(flow, members) => members[1..].iter().fold(values[members[0]], |all, &it| {
                        std::array::from_fn(|lane| flow.join(all[lane], values[it][lane]))
                    }),
                };
            }
            for level in values[values.len() - 1] {
                let share = (level / self.most[0]).min(1.0);
                tally.performance.add(share, 1.0 - share);
                let bin = &mut tally.bins[((share * BINS as f64) as usize).min(BINS - 1)];
                *bin = (bin.0 + 1, bin.1 + level);
                if let Some((unmet, shortfall)) =
                    self.blank.demand.as_ref().map(|demand| against(level, demand))
                {
                    tally.unmet.add(unmet.failed, unmet.working);
                    tally.shortfall.add(shortfall / self.most[1], 1.0 - shortfall / self.most[1]);
                }
            }
        }
        Ok(())
    }

    fn merge(total: &mut Tally, next: &Tally) {
        total.unmet.merge(&next.unmet);
        total.performance.merge(&next.performance);
        total.shortfall.merge(&next.shortfall);
        total.bins.resize(BINS, (0, 0.0));
        total.bins.iter_mut().zip(&next.bins).for_each(|(own, more)| *own = (own.0 + more.0, own.1 + more.1));
    }

    fn min_relative_error(&self, _: usize, _: &Tally, _: Confidence) -> f64 {
        0.0
    }

    /// With no demand, the precision is that of the mean performance.
    fn estimate(&self, _: usize, tally: &Tally, confidence: Confidence) -> Estimate {
        let scores = if self.blank.demand.is_some() { &tally.unmet } else { &tally.performance };
        Scale::up_to(1.0).estimate(Method::Direct, scores, confidence)
    }

    fn publish(&self, totals: &[Tally], update: Update, _: &Observer) {
        let (tally, has_demand) = (&totals[0], self.blank.demand.is_some());
        let mean = |scores: &Scores, most: f64| {
            let [interval, _] = scores.intervals(self.confidence);
            Bounded {
                value: most * scores.means()[0],
                ends: [interval.low, interval.high].map(|it| most * it),
            }
        };
        let bins = tally.bins.iter().filter(|bin| bin.0 > 0);
        (self.observer)(Capacity {
            unmet: has_demand.then_some(update.estimates[0]),
            performance: mean(&tally.performance, self.most[0]),
            shortfall: has_demand.then(|| mean(&tally.shortfall, self.most[1])),
            distribution: bins
                .map(|&(count, sum)| (sum / count as f64, count as f64 / update.trials as f64))
                .collect(),
            is_binned: true,
            trials: update.trials,
            elapsed: update.elapsed,
            is_precise: update.precise[0],
            stop: update.stop,
            ..self.blank.clone()
        });
    }
}

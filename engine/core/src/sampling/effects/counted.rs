//! Importance from one run of direct sampling.
//!
//! Among the trials in which the output failed, those in which a component failed too are binomial, with the
//! diagnostic importance d as their probability. The component's own q is known, so every other measure is a
//! monotone function of d, and its interval is the image of d's. Birnbaum's also takes Q, and gives each of the
//! two half of the risk.

use std::sync::Arc;

use super::{Measure, Measures, Observer};
use crate::base::stats::{Confidence, clopper_pearson};
use crate::base::{Interval, Probability, Result};
use crate::circuit::Literal;
use crate::run::{Answer, Start, Update};
use crate::sampling::direct;

pub(crate) fn start(start: Start<'_>, observer: Observer) -> Result<()> {
    let (probabilities, drawn) =
        (super::uncertain(start.probabilities), super::uncertain(start.probabilities));
    let mut start = Start { probabilities: &drawn, ..start };
    let (top, inputs): (Literal, Vec<_>) = (start.circuit.outputs[0], start.circuit.inputs().collect());
    start.circuit = Arc::new(start.circuit.extended(|builder| {
        let joint = inputs.iter().map(|&(node, _)| builder.and(vec![top, Literal::of(node)]));
        [top].into_iter().chain(joint).collect()
    }));
    start.answers.extend((1..=inputs.len()).map(Answer::Sampled));
    let level = start.settings.stopping.confidence();
    let levels = [level, 1.0 - (1.0 - level) / 2.0].map(Confidence::new);
    start.observer = Arc::new(move |update: Result<Update>| {
        observer(update.map(|mut update| {
            let count =
                |output: usize| (update.estimates[output].probability.failed * update.trials as f64).round();
            let sample = Sample::new(count(0), update.trials as f64, levels);
            let measured =
                probabilities.iter().zip(1..).map(|(&own, output)| sample.measures(own, count(output)));
            let measured = measured.collect();
            update.estimates.truncate(1);
            update.precise.truncate(1);
            (update, measured)
        }));
    });
    match start.known() {
        Some(estimates) => start.finish(estimates, Vec::new()),
        None => direct::start(start),
    }
}

/// The ends of a proportion's interval, each with its complement.
fn limits(events: f64, trials: f64, confidence: Confidence) -> [Probability; 2] {
    if trials == 0.0 {
        return [Probability::WORKING, Probability::FAILED];
    }
    let rarer = clopper_pearson(events.min(trials - events), trials, confidence);
    let ends = [rarer.low, rarer.high].map(|failed| Probability { failed, working: 1.0 - failed });
    if events <= trials - events { ends } else { [ends[1].complement(), ends[0].complement()] }
}

struct Sample {
    failures: f64,
    total: f64,
    /// At the stricter level.
    total_limits: [Probability; 2],
    levels: [Confidence; 2],
}

impl Sample {
    fn new(failures: f64, trials: f64, levels: [Confidence; 2]) -> Self {
        Self { failures, total: failures / trials, total_limits: limits(failures, trials, levels[1]), levels }
    }

    fn measures(&self, own: Probability, joint: f64) -> Measures {
        let share =
            Probability { failed: joint / self.failures, working: (self.failures - joint) / self.failures };
        let [ends, strict_ends] = self.levels.map(|level| limits(joint, self.failures, level));
        let measure = |of: &dyn Fn(Probability) -> f64| Measure {
            value: of(share),
            interval: Some(Interval::between(of(ends[0]), of(ends[1]))),
        };
        let excess =
            |d: Probability| if own.failed <= 0.5 { d.failed - own.failed } else { own.working - d.working };
        let slope =
            |d: Probability, total: f64| (total * excess(d) / (own.failed * own.working)).clamp(-1.0, 1.0);
        let corners = strict_ends.map(|d| self.total_limits.map(|total| slope(d, total.failed)));
        let (low, high) = (corners[0][0].min(corners[0][1]), corners[1][0].max(corners[1][1]));
        [
            Measure { value: slope(share, self.total), interval: Some(Interval { low, high }) },
            measure(&|d| excess(d) / own.working),
            measure(&|d| d.failed),
            measure(&|d| d.failed / own.failed),
            measure(&|d| own.working / d.working),
        ]
    }
}

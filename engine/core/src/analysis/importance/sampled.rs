//! Importance where there is no tape. The plan samples it.

use std::sync::Arc;

use super::measures::{Importance, Influence, Ranking};
use crate::base::{Probability, Result};
use crate::model::ElementId;
use crate::plan::{Plan, Problem};
use crate::run::{Start, Update};
use crate::sampling::effects::{Aim, Measures, Ranked};

const USUAL_ERROR: f64 = 0.05;
/// The floors under Birnbaum's measure, as shares of Q, for the rankings by criticality and by achievement.
const FLOORS: [f64; 2] = [1e-12, 0.1];

pub(super) fn start(
    start: Start<'_>,
    problem: &Problem,
    components: Vec<(ElementId, Probability)>,
    relative_error: Option<f64>,
    observer: impl Fn(Result<Ranking>) + Send + Sync + 'static,
) -> Result<()> {
    let (structure, hours) = (problem.structure.clone(), problem.hours);
    let (failed, working) = problem.probabilities.iter().map(|it| (it.failed, it.working)).unzip();
    let rankings =
        [Ranked { weights: failed, floor: FLOORS[0] }, Ranked { weights: working, floor: FLOORS[1] }];
    let rank = move |(update, measures): (Update, Vec<Measures>)| {
        let total = update.estimates[0].probability.failed;
        let measured = components.iter().map(|&(id, own)| match structure.components.binary_search(&id) {
            Ok(variable) => Importance::sampled(id, own.failed, measures[variable]),
            Err(_) if own.as_certain().is_some() => Influence::UNKNOWN.measures(id, own.failed, total),
            Err(_) => Influence::none(total).measures(id, own.failed, total),
        });
        Ranking::new(update, hours, &measured.collect::<Vec<_>>())
    };
    let aim = Aim { rankings, error: relative_error.unwrap_or(USUAL_ERROR) };
    Plan::sample_effects(start, problem, &aim, Arc::new(move |update| observer(update.map(&rank))))
}

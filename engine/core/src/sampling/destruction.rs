//! Sequential destruction. A trial draws the order of failures from two-piece uniform lifetimes, finds the
//! failure u that brings the system down, and scores the probability that u or more have come by now.
//!
//! Given the order, j failures have the weight Ψ(j), and Ψ(j)/Ψ(j − 1) is the j-th's odds times (n − j + 1)/j.
//! Ratios need no factorial, and the sum ends where its terms no longer count.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

use super::order::{self, MAX_ODDS, Series, System, TRIALS, VISIT_WORK};
use super::scored::{Event, Prepared, Trials};
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Error, Method, Probability, Result};
use crate::circuit::State;

const METHOD: Method = Method::Destruction;

struct Shared {
    system: System,
    odds: Vec<f64>,
    most_odds: f64,
    /// Each variable's hazard, added to those before it.
    hazards: Vec<f64>,
    /// No score is higher.
    most: Probability,
}

pub(crate) fn prepare(event: &Arc<Event>, work: Option<f64>, budget: &Budget) -> Result<Prepared> {
    let system = System::new(event, METHOD, work, budget)?;
    let odds: Vec<f64> = event.probabilities.iter().map(|it| it.failed / it.working).collect();
    if odds.iter().any(|&it| it > MAX_ODDS) {
        return Err(Error::Inapplicable(format!(
            "the method {METHOD} cannot weigh a component whose availability is below 1e-150; use --method envelope or \
             sample"
        )));
    }
    let hazards = odds.iter().scan(0.0, |sum, &odds| Some(*sum + libm::log1p(odds)).inspect(|&it| *sum = it));
    let (most, work) = (highest_score(&odds, system.shortest_cut), system.work);
    let most_odds = odds.iter().copied().fold(0.0, f64::max);
    let shared = Arc::new(Shared { system, hazards: hazards.collect(), odds, most_odds, most });
    let scorer = Box::new(Destruction { shared, state: State::default(), order: Vec::new() });
    Ok(Prepared {
        method: METHOD,
        scale: order::scale(most),
        scorer,
        note: String::new(),
        work,
        is_settled: true,
    })
}

/// No Ψ from `shortest_cut` on is above that of the likeliest components first, and none before it is below that
/// of the least likely first.
fn highest_score(odds: &[f64], shortest_cut: usize) -> Probability {
    let mut sorted: Vec<f64> = odds.iter().map(|&it| libm::log(it)).collect();
    sorted.sort_by(f64::total_cmp);
    let add = |a: f64, b: f64| a.max(b) + libm::log1p(libm::exp(-(a - b).abs()));
    let (mut least, mut most, mut before, mut after) = (0.0, 0.0, 0.0, f64::MIN);
    for (count, (low, high)) in (1..).zip(sorted.iter().zip(sorted.iter().rev())) {
        let choices = libm::log((odds.len() + 1 - count) as f64 / count as f64);
        (least, most) = (least + low + choices, most + high + choices);
        if count < shortest_cut { before = add(before, least) } else { after = add(after, most) }
    }
    let total = add(before, after);
    Probability { failed: libm::exp(after - total), working: libm::exp(before - total) }
}

#[derive(Clone)]
struct Destruction {
    shared: Arc<Shared>,
    state: State,
    order: Vec<u32>,
}

impl Trials for Destruction {
    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        let Self { shared, state, order } = self;
        let Shared { system, odds, most_odds, hazards, most } = &**shared;
        let (count, mut work) = (odds.len(), 0.0);
        for _ in 0..TRIALS {
            // Those whose lifetime falls in the first piece go first. Within a piece, every order is as likely.
            order.clear();
            order.extend(0..count as u32);
            let (mut early, mut next, mut passed) = (0, 0, 0.0);
            loop {
                let point = passed + rng.sample::<f64, _>(Exp1);
                next += hazards[next..].partition_point(|&hazard| hazard <= point);
                let Some(&hazard) = hazards.get(next) else { break };
                order.swap(early, next);
                (early, next, passed) = (early + 1, next + 1, hazard);
            }
            state.reset(&system.intact);
            let (mut series, mut is_down) = (Series::START, false);
            for done in 0..count {
                let choices = (count - done) as f64 / (done + 1) as f64;
                if is_down && series.is_spent(most_odds * choices) {
                    break;
                }
                order.swap(done, rng.random_range(done..if done < early { early } else { count }));
                let variable = order[done] as usize;
                if !is_down {
                    cancel.check()?;
                    is_down = system.fail(state, variable);
                }
                series.push(odds[variable] * choices, is_down);
                work += 10.0;
            }
            order::add(scores, series.shares(), *most);
            work += (count / 8 + 20 * early) as f64 + VISIT_WORK * std::mem::take(&mut state.steps) as f64;
        }
        Ok(work)
    }
}

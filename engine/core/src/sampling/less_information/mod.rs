//! Kumamoto's less-information method, with exponential lifetimes. A trial draws the order of failures, and keeps
//! only the set that failed before the critical component. It scores the probability that the system is down by
//! now, given that set.

mod integral;

use std::sync::Arc;

use foldhash::HashMap;
use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::order::{self, Series, System, TRIALS, VISIT_WORK};
use super::scored::{Event, Prepared, Trials};
use crate::base::stats::Scores;
use crate::base::{Budget, Cancel, Method, Probability, Result};
use crate::circuit::State;

const METHOD: Method = Method::LessInformation;
/// The most rates in all the sets whose scores a thread keeps.
const MAX_KEPT: usize = 1 << 18;

struct Shared {
    system: System,
    /// A binary tree of sums, with its root at 1 and each variable's rate at a leaf. The time is 1.
    rates: Vec<f64>,
    /// No score is higher.
    most: Probability,
}

pub(crate) fn prepare(event: &Arc<Event>, work: Option<f64>, budget: &Budget) -> Result<Prepared> {
    let system = System::new(event, METHOD, work, budget)?;
    let leaves = event.probabilities.len().next_power_of_two();
    let mut rates = vec![0.0; 2 * leaves];
    for (rate, own) in rates[leaves..].iter_mut().zip(&event.probabilities) {
        *rate = libm::log1p(own.failed / own.working).min(750.0);
    }
    (1..leaves).rev().for_each(|node| rates[node] = rates[2 * node] + rates[2 * node + 1]);
    // Failures never come faster than at the start, so Poisson's tail from a shortest cut limits the score.
    let (mut series, mut count) = (Series::START, 1);
    while count <= system.shortest_cut || !series.is_spent(rates[1] / count as f64) {
        series.push(rates[1] / count as f64, count >= system.shortest_cut);
        count += 1;
    }
    let (most, work) = (series.shares(), system.work);
    let scorer = Box::new(LessInformation {
        shared: Arc::new(Shared { system, rates, most }),
        state: State::default(),
        left: Vec::new(),
        failed: Vec::new(),
        known: HashMap::default(),
        kept: 0,
    });
    Ok(Prepared {
        method: METHOD,
        scale: order::scale(most),
        scorer,
        note: String::new(),
        work,
        is_settled: true,
    })
}

#[derive(Clone)]
struct LessInformation {
    shared: Arc<Shared>,
    state: State,
    /// The rates of the components that still work.
    left: Vec<f64>,
    /// The bits of the failed ones' rates, and at last of the sum of the rest.
    failed: Vec<u64>,
    /// Like components make the same sets of rates come again and again.
    known: HashMap<Vec<u64>, Probability>,
    kept: usize,
}

impl Trials for LessInformation {
    fn run(&mut self, rng: &mut Pcg64Dxsm, scores: &mut Scores, cancel: &Cancel) -> Result<f64> {
        let Self { shared, state, left, failed, known, kept } = self;
        let Shared { system, rates, most } = &**shared;
        let (leaves, mut work) = (rates.len() / 2, 0.0);
        for _ in 0..TRIALS {
            left.clone_from(rates);
            state.reset(&system.intact);
            failed.clear();
            while left[1] > 0.0 {
                cancel.check()?;
                let (mut node, mut point) = (1, rng.random::<f64>() * left[1]);
                while node < leaves {
                    let is_right = (point >= left[2 * node]) & (left[2 * node + 1] > 0.0);
                    point -= std::hint::select_unpredictable(is_right, left[2 * node], 0.0);
                    node = 2 * node + usize::from(is_right);
                }
                if system.fail(state, node - leaves) {
                    break;
                }
                failed.push(std::mem::take(&mut left[node]).to_bits());
                // Summed afresh, as taking a large rate away would lose the small ones.
                while node > 1 {
                    left[node / 2] = left[node] + left[node ^ 1];
                    node /= 2;
                }
            }
            failed.sort_unstable();
            let kinds = failed.chunk_by(|a, b| a == b).count();
            failed.push(left[1].to_bits());
            let down = known.get(failed).copied().unwrap_or_else(|| {
                let down = integral::by_now(&failed[..failed.len() - 1], left[1]);
                if *kept < MAX_KEPT {
                    *kept += failed.len();
                    known.insert(failed.clone(), down);
                }
                down
            });
            order::add(scores, down, *most);
            // What is kept depends on the thread, so the work counts the integral only where repeats are unlikely.
            let integral = if kinds > 4 { integral::WORK_PER_RATE * kinds as f64 } else { 50.0 };
            work += integral + (leaves / 4 + 6 * failed.len() * (2 + leaves.ilog2() as usize)) as f64;
            work += VISIT_WORK * std::mem::take(&mut state.steps) as f64;
        }
        Ok(work)
    }
}

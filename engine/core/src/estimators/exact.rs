//! `exact`, and `auto`, which samples what `exact` cannot afford.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use parking_lot::Mutex;

use super::direct;
use crate::budget::{Budget, Halt, Metered};
use crate::circuit::Literal;
use crate::exact::{Goal, Solution, Values};
use crate::run::{Answer, Start};
use crate::{Estimate, Probability, Result, StopReason, Update};

/// After this long without a solution, `auto` shows sampled updates while it goes on solving.
const PATIENCE: Duration = Duration::from_millis(250);

pub(crate) fn explain(halt: Halt, budget: &Budget) -> crate::Error {
    halt.explain(budget, "the exact solution", "try --method auto, which samples what it cannot solve")
}

pub(super) fn start_exact(start: Start<'_>) -> Result<()> {
    let budget = start.budget();
    let solved = || -> Metered<Vec<Estimate>> {
        let solution = start.problem.structure.solve(Goal::Whole, &budget)?;
        let (roots, values) = (solution.roots()?, solution.tape.evaluate(start.probabilities)?);
        Ok(roots.into_iter().map(|root| read(&values, root)).collect())
    };
    let estimates = solved().map_err(|halt| explain(halt, &budget))?;
    start.finish(estimates, Vec::new())
}

fn read(values: &Values<1>, root: Literal) -> Estimate {
    let probability = values.get(root, 0);
    if root.node() == 0 { Estimate::exact(probability) } else { Estimate::uncertain("exact", probability) }
}

pub(super) fn start_auto(mut start: Start<'_>) -> Result<()> {
    let budget = start.budget().quick();
    let kept = start.problem.structure.solved(&budget);
    let solution = match kept.map_or_else(|| solve_aloud(&start, &budget), |solution| (Ok(solution), None)) {
        (Ok(solution), _) => solution,
        (Err(Halt::Time), Some(newest)) => {
            (start.observer)(Ok(Update {
                elapsed: start.started.elapsed(),
                stop: Some(StopReason::Time),
                ..newest
            }));
            return Ok(());
        }
        (Err(Halt::Time), None) => return direct::start(start),
        (Err(halt), _) => return Err(halt.explain(&budget, "the exact solution", "try --method sample")),
    };
    let values = solution.tape.evaluate(start.probabilities).map_err(|halt| explain(halt, &budget))?;
    let given_pivot = solution.rest.as_ref().and_then(|rest| rest.given_pivot.as_ref());
    let mut sampled = 0;
    for (index, (answer, place)) in start.answers.iter_mut().zip(&solution.outputs).enumerate() {
        *answer = match (place, given_pivot) {
            (Some(root), _) => Answer::Known(read(&values, *root)),
            (None, Some(given)) => Answer::Conditional(given.each_ref().map(|it| values.get(it[index], 0))),
            (None, None) => Answer::Sampled(sampled),
        };
        sampled += usize::from(place.is_none());
    }
    let Some(rest) = &solution.rest else {
        let estimates = start.known().unwrap_or_default();
        return start.finish(estimates, Vec::new());
    };
    // A solved module may be too nearly certain for a double to tell.
    let of_slot = |slot: u32| values.get(Literal::of(slot as usize), 0);
    let mut circuit =
        rest.circuit.specialise(&rest.circuit.outputs, |slot| of_slot(slot).as_certain(), &start.cancel)?;
    let probabilities: Vec<Probability> = circuit.renumber_inputs().into_iter().map(of_slot).collect();
    let note = format!(
        "a part with {} inputs needs more than {} nodes and is sampled; the rest is solved exactly",
        probabilities.len(),
        budget.nodes
    );
    direct::start(Start { circuit: Arc::new(circuit), probabilities: &probabilities, note, ..start })
}

/// The clock decides only whether there are updates in the meantime. The newest of them is returned too.
fn solve_aloud(start: &Start<'_>, budget: &Budget) -> (Metered<Arc<Solution>>, Option<Update>) {
    let newest = Arc::new(Mutex::new(None));
    let mut meanwhile = Start { cancel: start.cancel.child(), ..start.clone() };
    meanwhile.note = "sampled while the exact solution is tried".into();
    meanwhile.settings.threads = NonZeroUsize::new(1);
    let (cancel, observer, kept) = (meanwhile.cancel.clone(), start.observer.clone(), newest.clone());
    meanwhile.observer = Arc::new({
        let cancel = cancel.clone();
        move |update| {
            let mut kept = kept.lock();
            if let (Ok(update), false) = (update, cancel.is_cancelled()) {
                observer(Ok(kept.insert(Update { stop: None, ..update }).clone()));
            }
        }
    });
    let patience =
        start.settings.stopping.stated_time_limit.map_or(PATIENCE, |limit| PATIENCE.min(limit / 2));
    let outcome = std::thread::scope(|scope| {
        let (_solving, solved) = mpsc::channel::<()>();
        let _stop = cancel.on_drop();
        scope.spawn(move || {
            if solved.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                // If this cannot start, neither can the run that follows, which will say why.
                let _ = direct::start(meanwhile);
            }
        });
        start.problem.structure.solve(Goal::Parts, budget)
    });
    // The lock also waits out an update that is on its way.
    let newest = newest.lock().take();
    (outcome, newest)
}

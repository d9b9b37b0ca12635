//! Tries several variable orders at once.
//!
//! All build the same gates in the same sequence, so their costs up to a gate can be compared. The cheapest so
//! far gets most of the steps. The others keep a small share, since a good start may still end badly.

use super::build::Build;
use super::order::HEURISTICS;
use crate::base::{Halt, Meter, Metered};
use crate::circuit::{Circuit, Literal};

/// Most modules are done within this, under the first order.
const FIRST_STEPS: u64 = 4096;
const STEPS_PER_ARGUMENT: u64 = 4;
/// The leader gets this many steps for each one of any other.
const LEAD: u64 = 16;

/// The build that ended first, and the functions of the outputs.
pub(super) fn race<'a>(
    circuit: &'a Circuit,
    max_failures: Option<usize>,
    meter: &mut Meter,
) -> Metered<(Build<'a>, Vec<Literal>)> {
    let first_steps = FIRST_STEPS + STEPS_PER_ARGUMENT * circuit.size() as u64;
    let mut orders = HEURISTICS.iter().filter_map(|heuristic| heuristic(circuit));
    let mut builds: Vec<Build> = Vec::new();
    let (mut turn, mut leader, mut allowance) = (0, 0, first_steps);
    loop {
        if turn == builds.len() {
            if let Some(order) = orders.find(|order| builds.iter().all(|build| build.order != *order)) {
                builds.push(Build::new(circuit, order, max_failures, meter)?);
            } else {
                (turn, allowance) = (0, allowance + allowance / 4);
                leader = (0..builds.len())
                    .fold(leader, |best, it| if beats(&builds[it], &builds[best]) { it } else { best });
            }
        }
        let due = if turn == leader { allowance } else { first_steps.max(allowance / LEAD) };
        // A gate that must start again waits until it can go twice as far.
        if builds[turn].spent + 2 * builds[turn].lost < due {
            let is_alone = builds.len() == 1 && allowance > first_steps;
            meter.pause_after(if is_alone { u64::MAX } else { due - builds[turn].spent });
            let outcome = builds[turn].run(meter);
            meter.pause_after(u64::MAX);
            match outcome {
                Ok(outputs) => return Ok((builds.swap_remove(turn), outputs)),
                Err(Halt::Steps) if !meter.is_spent() => {}
                Err(halt) => return Err(halt),
            }
        }
        turn += 1;
    }
}

fn beats(challenger: &Build, leader: &Build) -> bool {
    let both = challenger.costs.len().min(leader.costs.len());
    // One that is stuck on a gate which the other has passed for less has lost, whatever came before.
    let passes =
        |ahead: &Build, behind: &Build| ahead.costs.get(both).is_some_and(|&cost| cost < behind.spent);
    let is_cheaper = both > 0 && challenger.costs[both - 1] * 5 < leader.costs[both - 1] * 4;
    passes(challenger, leader) || (is_cheaper && !passes(leader, challenger))
}

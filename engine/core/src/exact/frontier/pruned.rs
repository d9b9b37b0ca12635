//! The frontier method, without the states that are too unlikely to matter.

use super::{COST, FIRST_STATE, Layer, State, States, moves, nth};
use crate::base::{List, Meter, Metered, Range};
use crate::model::graph::Graph;

/// Where a decision leads from a state that was left out.
pub(in crate::exact) const UNDECIDED: u32 = u32::MAX;

/// `failed` is by vertex. It only ranks the states, so the layers are true whatever it says.
pub(in crate::exact) fn layers(
    graph: &Graph,
    failed: impl Fn(u32) -> Range,
    cutoff: f64,
    meter: &mut Meter,
) -> Metered<Vec<Layer>> {
    let (mut states, mut state, mut words) = (States::default(), State::default(), Vec::new());
    states.number(&[0, 0])?;
    let (mut layers, mut masses, mut held) = (Vec::new(), vec![1.0], 0);
    for (&vertex, step) in graph.sweep().iter().zip(moves(graph)?) {
        let (mut following, mut next, mut onward) = (States::default(), List::default(), Vec::new());
        let Range { low, high } = failed(vertex);
        for (index, &mass) in masses.iter().enumerate() {
            meter.spend(COST - 1)?;
            let mut after = |works: bool, chance: f64| -> Metered<u32> {
                if mass < cutoff || chance == 0.0 {
                    return Ok(UNDECIDED);
                }
                state.read(nth(&states.words, &states.ends, index));
                if let Some(outcome) = state.decide(&step, works) {
                    return Ok(outcome);
                }
                state.write(&mut words);
                let number = following.number(&words)?;
                onward.resize(following.ends.len(), 0.0);
                onward[number as usize] += mass * chance;
                Ok(FIRST_STATE + number)
            };
            next.push([after(true, low.working)?, after(false, high.failed)?])?;
        }
        held += next.len();
        meter.hold(held + COST * following.ends.len())?;
        layers.push(Layer { vertex, next });
        (states, masses) = (following, onward);
    }
    Ok(layers)
}

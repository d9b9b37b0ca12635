//! A system's state, given what has been seen of its units and when.
//!
//! Each observation is an event that is made to happen. Between two of them the plain chain runs, except that a unit
//! which is known to be still failed does not finish its repair.

use super::explore::Explorer;
use super::key::Layout;
use super::{Chain, Limit, Options, too_large};
use crate::base::{Cancel, Result};
use crate::dynamic::state::{Mode, State};
use crate::dynamic::{Event, Observation, System};

/// The chain from the last observation on.
pub(crate) struct Observed {
    chain: Chain,
    keys: Vec<u8>,
    is_held: Vec<bool>,
}

impl Observed {
    /// From everything new.
    pub(crate) fn new(system: &System, limit: Limit, cancel: &Cancel) -> Result<Self> {
        let mut explorer = Explorer::new(super::within_size(system)?, Options::plain(limit));
        explorer.start_new();
        Self::of(explorer, cancel)
    }

    fn of(explorer: Explorer<'_>, cancel: &Cancel) -> Result<Self> {
        let is_held = explorer.is_held.clone();
        let (chain, keys) = explorer.finish(cancel)?;
        if chain.is_complete { Ok(Self { chain, keys, is_held }) } else { Err(too_large("states")) }
    }

    pub(crate) fn chain(&self) -> &Chain {
        &self.chain
    }

    /// Each state that is possible after `hours`, with its probability.
    fn states(&self, system: &System, hours: f64, cancel: &Cancel) -> Result<Vec<(State, f64)>> {
        let (chain, layout) = (&self.chain, Layout::new(system));
        let masses = match hours {
            f64::INFINITY => chain.long_run(cancel)?.to_vec(),
            _ => chain.transient.lock().distribution(chain, hours, cancel)?,
        };
        let state = |(key, mass): (&[u8], f64)| {
            let mut state = system.new.clone();
            layout.decode(system, key, &mut state);
            (state, mass)
        };
        Ok(self.keys.chunks_exact(layout.length).zip(masses).filter(|it| it.1 > 0.0).map(state).collect())
    }

    /// By unit, the probability that it is down after `hours`.
    pub(crate) fn unavailabilities(&self, system: &System, hours: f64, cancel: &Cancel) -> Result<Vec<f64>> {
        let states = self.states(system, hours, cancel)?;
        let down = |unit| {
            states.iter().filter(|it| it.0.unit(system, unit).is_failed).fold(0.0, |sum, it| sum + it.1)
        };
        Ok((0..system.units.len()).map(|it| down(it).min(1.0)).collect())
    }

    /// With one more observation, made `hours` after the last.
    pub(crate) fn after(
        &self,
        system: &System,
        hours: f64,
        seen: Observation,
        cancel: &Cancel,
    ) -> Result<Self> {
        let mut states = self.states(system, hours, cancel)?;
        let mut explorer = Explorer::new(system, Options::plain(self.chain.limit));
        explorer.is_held.clone_from(&self.is_held);
        match seen {
            Observation::Event(Event::Fail(unit)) => {
                explorer.is_held[unit] = true;
                // A failure is evidence for the states in which the unit was wearing, as a cold one does not.
                let rate = |state: &State| match state.unit(system, unit).mode {
                    Mode::Working => state.speed(system, unit),
                    _ => 0.0,
                };
                let total: f64 = states.iter().map(|it| rate(&it.0) * it.1).sum();
                states.iter_mut().filter(|_| total > 0.0).for_each(|it| it.1 *= rate(&it.0) / total);
            }
            Observation::Event(Event::Restore(unit)) | Observation::Unwatched(unit) => {
                explorer.is_held[unit] = false
            }
            Observation::Event(_) => {}
        }
        let event = if let Observation::Event(event) = seen { Some(event) } else { None };
        states
            .iter()
            .filter(|it| it.1 > 0.0)
            .for_each(|(state, mass)| explorer.start_after(state, *mass, event));
        Self::of(explorer, cancel)
    }
}

//! A system's histories, drawn event by event. Any times will do.
//!
//! A [`Simulation`] follows one [`Course`], either as it comes or with [failure biasing](excursions). The seed and the
//! number of histories decide its [`Tally`], whose size does not depend on them.

mod batch;
mod biasing;
mod choice;
mod clocks;
mod excursions;
mod guide;
mod history;
mod queues;
mod settling;
mod spread;
mod tally;

use std::sync::Arc;

use rand_pcg::Pcg64Dxsm;

pub(crate) use batch::{Batch, Batches};
pub(crate) use choice::Choice;
pub(crate) use tally::Tally;

use super::{Observation, System};
use crate::base::{Cancel, Result};
use biasing::Biasing;
use clocks::Setup;
use excursions::Excursions;
use history::{Score, Walker};
use tally::Counter;

/// What one history covers. Each starts with everything new.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Course {
    /// Up to the second time, of which what follows the first counts.
    Window([f64; 2]),
    /// Until everything is as new again.
    Cycle,
    UntilOutage,
}

impl Course {
    fn range(self) -> [f64; 2] {
        if let Self::Window(range) = self { range } else { [0.0, f64::INFINITY] }
    }
}

pub(crate) struct Simulation {
    setup: Setup,
    biasing: Option<Biasing>,
}

impl Simulation {
    /// Of the system's first signal. `script` holds what is made to happen, each with its time.
    pub(crate) fn new(
        system: Arc<System>,
        course: Course,
        script: &[(f64, Observation)],
        is_biased: bool,
    ) -> Self {
        let biasing = is_biased.then(|| Biasing::new(&system, course));
        let tilts = biasing.as_ref().map_or(&[][..], |it| &it.tilts);
        Self { setup: Setup::new(system, course, script, tilts), biasing }
    }

    pub(crate) fn is_biased(&self) -> bool {
        self.biasing.is_some()
    }

    pub(crate) fn course(&self) -> Course {
        self.setup.course
    }

    pub(crate) fn system(&self) -> &System {
        &self.setup.system
    }

    /// Whether every history counts the same.
    fn is_unweighted(&self) -> bool {
        !self.is_biased() && !self.setup.has_evidence
    }

    /// `count` histories, or a refusal once they have taken `max_work`.
    pub(crate) fn run(&self, count: u64, rng: Pcg64Dxsm, max_work: u64, cancel: &Cancel) -> Result<Tally> {
        let (mut walker, mut counter) = (Walker::new(&self.setup, rng), Counter::new(&self.setup));
        let mut score = Score::new(&self.setup, max_work, cancel);
        let mut excursions = self.biasing.as_ref().map(|it| Excursions::new(it, &walker));
        for _ in 0..count {
            score.begin()?;
            match &mut excursions {
                Some(excursions) => excursions.follow(&mut walker, &mut score)?,
                None => walker.follow(&mut score)?,
            }
            counter.add(&mut score, &walker);
        }
        Ok(counter.finish(score.work()))
    }
}

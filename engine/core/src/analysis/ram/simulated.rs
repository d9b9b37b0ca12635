//! Simulates the figures that a report still lacks.

use std::sync::Arc;

use super::report::{Field, LEVELS};
use super::{Draft, Ram};
use crate::base::stats::Confidence;
use crate::base::{Cancel, Error, Estimate, Figure, Probability, Result};
use crate::dynamic::System;
use crate::dynamic::simulation::{Batch, Batches, Choice, Course};
use crate::run::{Estimator, Observer, Stopping, Update};

/// The share of the work for a simulation whose figures do not decide when to stop, beside 1 for the period.
const SIDE_SHARE: f64 = 0.1;
/// Where only the shares, the loads or the spread are simulated, this many histories or this much work will do.
const ENOUGH_FOR_EXTRAS: [u64; 2] = [100_000, 500_000_000];
/// Fewer may all have missed some kind of outage.
const MIN_HISTORIES: u64 = 256;

pub(super) struct Simulator {
    draft: Draft,
    /// That of the period, and then those of the long run and of the first outage, where they are needed.
    choices: Vec<Choice>,
    long_run: Option<usize>,
    first_outage: Option<usize>,
    deciding: Vec<Field>,
    batch: Batch,
    stopping: Stopping,
    observer: Box<dyn Fn(Result<Ram>) + Send + Sync>,
}

impl Simulator {
    pub(super) fn new(
        mut draft: Draft,
        system: &Arc<System>,
        may_bias: bool,
        stopping: Stopping,
        cancel: &Cancel,
        observer: Box<dyn Fn(Result<Ram>) + Send + Sync>,
    ) -> Result<Self> {
        let mut choices = vec![Choice::window(system, [0.0, draft.ram.hours], &[], may_bias, cancel)?];
        let mut add = |draft: &mut Draft, fields: &[Field], choice: Result<Choice>| match choice {
            Err(Error::OverBudget(cause)) => {
                fields.iter().for_each(|&it| draft.omit(it, &format!("it cannot be simulated, as {cause}")));
                Ok::<_, Error>(None)
            }
            choice => {
                choices.push(choice?);
                Ok(Some((choices.len() - 1, choices[choices.len() - 1].simulation.course())))
            }
        };
        let (mut long_run, mut first_outage) = (None, None);
        if Field::LONG_RUN.iter().any(|&it| draft.lacks(it)) {
            long_run = add(&mut draft, &Field::LONG_RUN, Choice::long_run(system, may_bias, cancel))?;
        }
        if draft.lacks(Field::TimeToFailure) {
            first_outage = match long_run {
                Some((_, Course::Cycle)) => long_run,
                Some(_) => add(&mut draft, &[Field::TimeToFailure], Choice::until_outage(system, cancel))?,
                None => {
                    let choice = Choice::cycles(system, may_bias, cancel)?
                        .map_or_else(|| Choice::until_outage(system, cancel), Ok);
                    add(&mut draft, &[Field::TimeToFailure], choice)?
                }
            };
        }
        draft.ram.notes.extend(long_run.map(|it| match it.1 {
            Course::Window([from, _]) => {
                format!("the long run is simulated from {from:.3e} h on, by when the start is forgotten")
            }
            _ => "the long run is simulated in cycles, from everything as new until that is so again".into(),
        }));
        let is_biased = choices.iter().any(|it| it.simulation.is_biased());
        draft.ram.method = if is_biased { "failure-biasing" } else { "simulation" };
        let lacking =
            |fields: &[Field]| fields.iter().copied().filter(|&it| draft.lacks(it)).collect::<Vec<_>>();
        let mut deciding = lacking(&[Field::Mean, Field::Unreliability, Field::Steady]);
        if deciding.is_empty() {
            deciding = lacking(&[Field::Frequency, Field::TimeToFailure]);
        }
        let [long_run, first_outage] = [long_run, first_outage].map(|it| it.map(|it| it.0));
        let mut simulator = Self {
            draft,
            choices,
            long_run,
            first_outage,
            deciding,
            batch: Batch::default(),
            stopping,
            observer,
        };
        let shares = (0..simulator.choices.len()).map(|it| simulator.share(it));
        simulator.batch = Batch::led_by_first(simulator.choices.iter().zip(shares));
        Ok(simulator)
    }

    fn source(&self, field: Field) -> Option<usize> {
        match field {
            Field::Steady | Field::Frequency | Field::OutageLength => self.long_run,
            Field::TimeToFailure => self.first_outage,
            _ => Some(0),
        }
    }

    /// Of the work. Simulations that must all reach a precision should do so together.
    fn share(&self, place: usize) -> f64 {
        let decides = |place| {
            self.stopping.relative_error().is_some()
                && self.deciding.iter().any(|&it| self.source(it) == Some(place))
        };
        let need = |place: usize| self.choices[place].need.min(1e12);
        match (decides(place), decides(0)) {
            _ if place == 0 => 1.0,
            // A few long histories say little of their variance, which is near that of as much time in periods.
            (true, true) if self.choices[place].pilot.histories < 32 => 1.3,
            (true, true) => (need(place) / need(0)).clamp(SIDE_SHARE, 1.0 / SIDE_SHARE),
            (true, false) => 2.0,
            (false, _) => SIDE_SHARE,
        }
    }

    /// None for a field that is no single figure.
    fn figure(&self, field: Field, tally: &Batches, confidence: Confidence) -> Option<Figure> {
        let place = self.source(field)?;
        let (simulation, tally) = (&self.choices[place].simulation, &tally.parts[place]);
        Some(match field {
            Field::Mean if self.draft.ram.hours > 0.0 => simulation.mean_unavailability(tally, confidence),
            Field::Unavailability | Field::Mean => simulation.unavailability(tally, confidence),
            Field::Unreliability => simulation.unreliability(tally, confidence),
            Field::Steady => simulation.mean_unavailability(tally, confidence),
            Field::Frequency => simulation.frequency(tally, confidence),
            Field::OutageLength => simulation.outage_length(tally, confidence),
            Field::TimeToFailure if self.choices[place].pilot.stuck > 0 => Figure::exact(f64::INFINITY),
            Field::TimeToFailure => simulation.time_to_failure(tally, confidence),
            Field::Shares | Field::Crews | Field::Shelves | Field::Quantiles => return None,
        })
    }

    fn worst_error(&self, tally: &Batches, confidence: Confidence) -> f64 {
        let error =
            |&field: &Field| self.figure(field, tally, confidence).map_or(0.0, |it| it.relative_error());
        self.deciding.iter().map(error).fold(0.0, f64::max)
    }

    fn report(&self, tally: &Batches, update: &Update) -> Ram {
        let (mut draft, confidence) = (self.draft.clone(), Confidence::new(self.stopping.confidence()));
        for field in Field::ALL.into_iter().filter(|&it| self.draft.lacks(it)) {
            match self.figure(field, tally, confidence) {
                // Its top is the time that was simulated, and its bottom the outages that were seen.
                Some(it)
                    if !it.value.is_finite() && !it.is_exact()
                        || field == Field::OutageLength && it.value == 0.0 =>
                {
                    draft.omit(field, "no history has had an outage that would show it");
                }
                Some(figure) => draft.set(field, figure),
                None => self.add_list(field, tally, confidence, &mut draft),
            }
        }
        Ram {
            histories: update.trials,
            elapsed: update.elapsed,
            is_precise: self
                .stopping
                .relative_error()
                .is_some_and(|it| self.worst_error(tally, confidence) <= it),
            stop: update.stop,
            ..draft.finish()
        }
    }

    fn add_list(&self, field: Field, tally: &Batches, confidence: Confidence, draft: &mut Draft) {
        let (simulation, period) = (&self.choices[0].simulation, &tally.parts[0]);
        let (system, ram) = (simulation.system(), &mut draft.ram);
        let usage = || simulation.usage(period, confidence).into_iter();
        match field {
            Field::Shares => {
                let shares =
                    system.components.iter().copied().zip(simulation.downtime_shares(period, confidence));
                ram.set_shares(shares.filter(|it| it.1.value > 0.0).collect());
            }
            Field::Crews => {
                ram.crew_loads = system.crews.iter().map(|it| it.name.clone()).zip(usage()).collect()
            }
            Field::Shelves => {
                ram.empty_shelves = system
                    .shelves
                    .iter()
                    .map(|it| it.name.clone())
                    .zip(usage().skip(system.crews.len()))
                    .collect();
            }
            _ => {
                // A period that has no outage has no downtime.
                let most = ram.unreliability.map_or(1.0, |it| it.high);
                let quantile = |level: f64| {
                    let none = Figure { kind: crate::base::EstimateKind::Estimated, ..Figure::exact(0.0) };
                    Some((
                        level,
                        if most <= 1.0 - level {
                            none
                        } else {
                            simulation.downtime_quantile(period, level, confidence)?
                        },
                    ))
                };
                ram.downtime_quantiles = LEVELS.into_iter().filter_map(quantile).collect();
                if ram.downtime_quantiles.is_empty() {
                    return draft.omit(field, "the histories are biased towards failure");
                }
            }
        }
        draft.settle(field);
    }
}

impl Estimator for Simulator {
    type Tally = Batches;
    type Workspace = ();

    fn trials_per_block(&self) -> u64 {
        self.batch.histories()
    }

    fn workspace(&self) {}

    fn run_block(
        &self,
        (): &mut (),
        seed: u64,
        block: u64,
        tallies: &mut [Batches],
        cancel: &Cancel,
    ) -> Result<()> {
        tallies[0] = self.batch.run(self.choices.iter(), seed, block, cancel)?;
        Ok(())
    }

    fn merge(total: &mut Batches, next: &Batches) {
        total.merge(next);
    }

    fn min_relative_error(&self, _: usize, tally: &Batches, confidence: Confidence) -> f64 {
        let (period, [histories, work]) = (&tally.parts[0], ENOUGH_FOR_EXTRAS);
        let has_enough = match self.deciding.is_empty() {
            true => period.histories >= histories || period.work >= work,
            false => (period.histories >= MIN_HISTORIES || period.work >= work) && tally.is_due(),
        };
        if has_enough { self.worst_error(tally, confidence) } else { f64::INFINITY }
    }

    /// The floor alone decides when to stop, and `publish` gives the figures.
    fn estimate(&self, _: usize, _: &Batches, _: Confidence) -> Estimate {
        Estimate::exact(Probability::WORKING)
    }

    fn publish(&self, totals: &[Batches], update: Update, _: &Observer) {
        (self.observer)(Ok(self.report(&totals[0], &update)));
    }
}

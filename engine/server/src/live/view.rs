//! A state at one moment, and its values.

use std::sync::Arc;
use std::time::Instant;

use ninefold_core::live::{Conditions, Reading, Risk, Scratch};
use ninefold_core::model::Item;
use ninefold_core::{Cancel, catch_panic};

use super::Means;
use crate::clock::Moment;
use crate::convert::{live as convert, risk};
use crate::failure::Result;
use crate::proto::LiveOutput;
use crate::registry::Loaded;

/// About how many evaluations the priorities and the sequences of the totals take, besides one for each equipment.
const RANKING_PASSES: usize = 8;

type Outputs = Vec<LiveOutput>;

/// To work on without holding the state up.
#[derive(Clone)]
pub(crate) struct View {
    pub(crate) model: Arc<Loaded>,
    pub(crate) revision: u64,
    pub(crate) conditions: Conditions,
    pub(crate) time: Moment,
}

/// About the nanoseconds that a reading takes. None if it may take seconds.
pub(super) fn work(model: &Loaded, conditions: &Conditions) -> Option<usize> {
    let (compiled, monitor) = (&model.compiled, model.monitor.get()?.as_ref().ok()?);
    let whole = monitor.work(compiled, conditions)?;
    let Some(totals) = model.totals.get() else { return Some(whole) };
    let equipment = compiled.model().items().filter(|it| matches!(it.1, Item::Equipment { .. })).count();
    let pass = totals.work(compiled, conditions)?;
    Some(whole + pass * (RANKING_PASSES + equipment.min(100)))
}

impl View {
    /// The outputs while they have no values.
    pub(crate) fn blanks(&self, means: &Means) -> Result<Vec<LiveOutput>> {
        let (model, monitor) = (self.model.compiled.model(), means.monitor(&self.model)?);
        let totals = self
            .model
            .totals
            .get()
            .into_iter()
            .flat_map(|it| (0..it.nominal.len()).map(|total| risk::blank(model, it, total)));
        Ok(totals.chain(convert::blanks(model, monitor)).collect())
    }

    fn risks(&self, means: &Means, cancel: &Cancel) -> ninefold_core::Result<(Vec<Risk>, Vec<LiveOutput>)> {
        let Some(monitor) = self.model.totals.get() else { return Ok(Default::default()) };
        let risks = monitor.read(means.bench(&self.model, cancel), &self.conditions, self.time.hours())?;
        let live = |(total, it)| risk::live(self.model.compiled.model(), monitor, total, it);
        let outputs = risks.iter().enumerate().map(live).collect();
        Ok((risks, outputs))
    }

    /// What puts totals and readings together. The totals come first.
    fn joiner<'a>(
        &'a self,
        means: &Means,
    ) -> Result<impl Fn(&Outputs, Vec<Reading>, bool) -> Outputs + use<'a>> {
        let (monitor, started) = (means.monitor(&self.model)?, Instant::now());
        Ok(move |totals: &Outputs, readings, is_final| {
            let elapsed_seconds = started.elapsed().as_secs_f64();
            let totals =
                totals.iter().map(|it| LiveOutput { elapsed_seconds, r#final: is_final, ..it.clone() });
            totals
                .chain(convert::outputs(
                    self.model.compiled.model(),
                    monitor,
                    readings,
                    elapsed_seconds,
                    is_final,
                ))
                .collect()
        })
    }

    /// The values alone, which are not final.
    pub(crate) fn glance(
        &self,
        means: &Means,
        scratch: &mut Scratch,
        cancel: &Cancel,
    ) -> Result<Vec<LiveOutput>> {
        let (monitor, join) = (means.monitor(&self.model)?, self.joiner(means)?);
        Ok(catch_panic(|| {
            let (_, totals) = self.risks(means, cancel)?;
            let readings = monitor.glance(
                means.bench(&self.model, cancel),
                scratch,
                &self.conditions,
                self.time.hours(),
            )?;
            Ok(join(&totals, readings, false))
        })?)
    }

    /// `interim` is told of a sampled estimate as it tightens.
    pub(crate) fn read(
        &self,
        means: &Means,
        scratch: &mut Scratch,
        cancel: &Cancel,
        mut interim: impl FnMut(Vec<LiveOutput>),
    ) -> Result<Vec<LiveOutput>> {
        let (monitor, join) = (means.monitor(&self.model)?, self.joiner(means)?);
        Ok(catch_panic(|| {
            let (risks, mut totals) = self.risks(means, cancel)?;
            let bench = means.bench(&self.model, cancel);
            let readings = monitor.read(bench, scratch, &self.conditions, self.time.hours(), |it| {
                interim(join(&totals, it, false))
            })?;
            if let Some(monitor) = self.model.totals.get() {
                let (model, state) = (self.model.compiled.model(), (&self.conditions, self.time.hours()));
                for (ranked, total) in monitor
                    .rank(bench, state.0, state.1)?
                    .iter()
                    .flatten()
                    .zip(&mut totals)
                    .take(risk::MAX_DETAILED)
                {
                    risk::add_priorities(model, ranked, total);
                }
                // The priorities do not wait for an event tree whose sequences have yet to be solved.
                let mut is_shown = false;
                for (place, own) in risks.iter().enumerate().take(risk::MAX_DETAILED) {
                    let show = || {
                        if !std::mem::replace(&mut is_shown, true) {
                            interim(join(&totals, readings.clone(), false));
                        }
                    };
                    let leaders = monitor.sequences(bench, state, place, risk::LIVE_SEQUENCES, show)?;
                    totals[place].sequences = risk::sequences(model, own, &leaders);
                }
            }
            Ok(join(&totals, readings, true))
        })?)
    }
}

//! One initiator's event tree, or a part of it, with its latest results.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Configuration;
use crate::base::{Estimate, Probability, Result};
use crate::live::conditions::Overrides;
use crate::live::groups::Moment;
use crate::live::{Bench, Case, Condition, Conditions, Monitor, Scratch, sampled, taped};
use crate::model::{ElementId, Response};

/// The states whose results are kept: of the plant itself, and of what is only tried.
const KEPT: [usize; 2] = [2, 4];

/// The probability of each variable that is one component, and by output its slopes.
pub(super) struct Slopes {
    pub(super) variables: Vec<(ElementId, Probability)>,
    pub(super) by_output: Vec<Vec<f64>>,
}

type Evaluated = (Overrides, Arc<[Estimate]>);

/// What is kept has no bearing on the results.
pub(super) struct Part {
    pub(super) response: Response,
    pub(super) monitor: Monitor,
    nominal: Arc<[Estimate]>,
    /// In order.
    pub(super) sequences: Vec<ElementId>,
    /// The newest first.
    recent: Mutex<[VecDeque<Evaluated>; 2]>,
    slopes: Mutex<Option<(Overrides, Option<Arc<Slopes>>)>>,
    /// Of the sequences one by one. It is made when the part is first among the leaders.
    by_sequence: Mutex<Option<Arc<Self>>>,
}

impl Part {
    pub(super) fn new(response: Response, monitor: Monitor, sequences: Vec<ElementId>) -> Self {
        let (nominal, by_sequence) = (monitor.nominal.clone().into(), Mutex::default());
        Self {
            response,
            nominal,
            monitor,
            sequences,
            recent: Mutex::default(),
            slopes: Mutex::default(),
            by_sequence,
        }
    }

    pub(super) fn slots(&self) -> usize {
        self.monitor.plan.tape().map_or(0, |it| it.tape.slots())
    }

    /// Of what it reads. A failed member may be evidence of causes that it reads through others.
    pub(super) fn overrides(&self, state: &Configuration<'_>) -> Result<Overrides> {
        let (compiled, monitor) = (state.bench.compiled, &self.monitor);
        let is_read = |id: &ElementId| {
            compiled.parts(id).iter().any(|it| monitor.is_variable(it) || monitor.groups.have(*it))
        };
        let has_evidence = state
            .expanded
            .iter()
            .any(|(id, it)| compiled.is_member(*id) && matches!(it, Condition::Failed { .. }));
        let own =
            state.expanded.iter().filter(|it| is_read(it.0) || has_evidence && compiled.is_member(*it.0));
        monitor.overrides(
            state.bench,
            &own.map(|(id, it)| (*id, *it)).collect::<Conditions>(),
            Moment::present(state.now),
        )
    }

    pub(super) fn known(&self, overrides: &Overrides) -> Option<Arc<[Estimate]>> {
        if overrides.probabilities.is_empty() && overrides.failed.is_empty() {
            return Some(self.nominal.clone());
        }
        self.recent.lock().iter().flatten().find(|it| it.0 == *overrides).map(|it| it.1.clone())
    }

    /// It is one of so many that share the time for sampling.
    pub(super) fn evaluate(
        &self,
        bench: Bench<'_>,
        scratch: &mut Scratch,
        overrides: &Overrides,
        (runs, is_lasting): (usize, bool),
    ) -> Result<Arc<[Estimate]>> {
        bench.cancel.check()?;
        let estimates: Arc<[Estimate]> =
            self.monitor.estimates(bench, scratch, overrides, sampled::PATIENCE / runs as u32)?.into();
        let recent = &mut self.recent.lock()[usize::from(!is_lasting)];
        recent.push_front((overrides.clone(), estimates.clone()));
        recent.truncate(KEPT[usize::from(!is_lasting)]);
        Ok(estimates)
    }

    /// None if it has no tape in this state.
    pub(super) fn slopes(
        &self,
        state: &Configuration<'_>,
        scratch: &mut Scratch,
    ) -> Result<Option<Arc<Slopes>>> {
        let (overrides, bench, monitor) = (self.overrides(state)?, state.bench, &self.monitor);
        if let Some((_, slopes)) = self.slopes.lock().as_ref().filter(|it| it.0 == overrides) {
            return Ok(slopes.clone());
        }
        bench.cancel.check()?;
        let conditioning = monitor.conditioning(bench.compiled, &overrides.failed)?;
        let (case, mut found) = (Case { overrides: &overrides, conditioning: &conditioning }, None);
        if let Some((structure, solution)) = monitor.solution(bench, case)? {
            let (probabilities, all) =
                taped::Pass::new(monitor, bench, &structure, &solution, scratch, case)?.slopes();
            let is_plain = |id| {
                !conditioning.is_choice(id)
                    && bench.compiled.module(id).is_none()
                    && !bench.compiled.is_switch(id)
            };
            let places: Vec<usize> =
                (0..probabilities.len()).filter(|&it| is_plain(structure.components[it])).collect();
            let variables = places.iter().map(|&it| (structure.components[it], probabilities[it])).collect();
            let by_output = all.iter().map(|slopes| places.iter().map(|&it| slopes[it]).collect()).collect();
            found = Some(Arc::new(Slopes { variables, by_output }));
        }
        *self.slopes.lock() = Some((overrides, found.clone()));
        Ok(found)
    }

    pub(super) fn has_sequences(&self) -> bool {
        self.by_sequence.try_lock().is_some_and(|it| it.is_some())
    }

    /// The same, with its sequences as its outputs.
    pub(super) fn by_sequence(&self, bench: Bench<'_>) -> Result<Arc<Self>> {
        let (mut kept, monitor) = (self.by_sequence.lock(), &self.monitor);
        if let Some(part) = &*kept {
            return Ok(part.clone());
        }
        let free =
            bench.compiled.structure_with(&self.sequences, monitor.hours, |_| Ok(None), bench.cancel)?;
        let own =
            Monitor::over(bench, self.sequences.clone(), monitor.hours, free, monitor.owners.clone(), false)?;
        Ok(kept.insert(Arc::new(Self::new(self.response, own, Vec::new()))).clone())
    }
}

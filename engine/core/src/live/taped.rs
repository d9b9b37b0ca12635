//! A reading from the tape: a forward pass from the first level that has changed, and a backward pass for each output.

use std::sync::Arc;

use super::conditioning::Conditioning;
use super::conditions::Overrides;
use super::groups::Change;
use super::priorities::{leading, most_pressing};
use super::{Bench, Case, Monitor, Priorities, Priority, ROUNDING, Reading};
use crate::base::{Estimate, Halt, Pages, Probability, Result};
use crate::circuit::Literal;
use crate::exact::{Solution, Values, explain};
use crate::model::ElementId;
use crate::plan::{Propagation, Structure};

/// Only so many outputs get priorities, and only so many as take this many slots in all.
const MAX_RANKED: usize = 32;
const MAX_RANKED_SLOTS: usize = 1 << 22;
/// A result below this share of the present one has lost digits in the subtraction, and is evaluated on its own.
const CANCELLATION: f64 = 1e-5;
/// About the nanoseconds that the variants of a state may take. Past that it gets no priorities.
const MAX_VARIANT_WORK: usize = 500_000_000;

pub(super) fn max_ranked(solution: &Solution) -> usize {
    (MAX_RANKED_SLOTS / solution.tape.slots()).clamp(1, MAX_RANKED)
}

/// The loss or return of what takes part in the evidence changes the other causes too, so no slope gives it. Each such
/// variant of the state is evaluated. None if that would take too long.
pub(super) fn variant_work(solution: &Solution, conditioning: &Conditioning) -> Option<usize> {
    let variants = conditioning.members().count() + conditioning.dependent.len();
    Some(variants * (2 * solution.tape.slots() + conditioning.work())).filter(|it| *it <= MAX_VARIANT_WORK)
}

/// A component, and every output if it were restored, or lost.
type Variant = (ElementId, Vec<Probability>);

fn rise(from: Probability, to: Probability) -> f64 {
    let rise = if from.failed <= 0.5 { to.failed - from.failed } else { from.working - to.working };
    if rise.abs() > ROUNDING * from.smaller() { rise } else { 0.0 }
}

/// What one reading leaves for the next. It has no bearing on the results.
#[derive(Default)]
pub struct Scratch(Option<Kept>);

struct Kept {
    solution: Arc<Solution>,
    values: Values<1>,
    slopes: Pages<[f64; 1]>,
    first_uses: Vec<usize>,
    /// What `values` is for. Empty at first.
    probabilities: Vec<Probability>,
}

impl Kept {
    fn evaluate(&mut self, probabilities: &[Probability]) {
        let mut first = if self.probabilities.is_empty() { 0 } else { usize::MAX };
        for (variable, probability) in probabilities.iter().enumerate() {
            if self.probabilities.get(variable) != Some(probability) {
                self.values.set(variable, 0, *probability);
                first = first.min(self.first_uses[variable]);
            }
        }
        probabilities.clone_into(&mut self.probabilities);
        self.solution.tape.forward(&mut self.values, first);
    }

    /// By variable.
    fn slopes(&mut self, root: Literal) -> Vec<f64> {
        self.slopes[..self.solution.tape.slots()].fill([0.0]);
        self.solution.tape.backward_in(&self.values, root, &mut self.slopes).as_flattened().to_vec()
    }
}

pub(super) struct Pass<'a> {
    monitor: &'a Monitor,
    bench: Bench<'a>,
    structure: &'a Structure,
    case: Case<'a>,
    kept: &'a mut Kept,
    roots: Vec<Literal>,
    probabilities: Vec<Probability>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(
        monitor: &'a Monitor,
        bench: Bench<'a>,
        structure: &'a Structure,
        solution: &Arc<Solution>,
        scratch: &'a mut Scratch,
        case: Case<'a>,
    ) -> Result<Self> {
        let (tape, refusal) = (&solution.tape, |halt: Halt| {
            halt.explain(&bench.budget(), "a live value", "delete models that are not needed")
        });
        let kept = match scratch.0.take().filter(|it| it.values.fits(tape)) {
            Some(kept) if Arc::ptr_eq(&kept.solution, solution) => kept,
            // Fresh pages would take longer to map than to fill.
            Some(kept) => Kept {
                solution: solution.clone(),
                first_uses: tape.first_uses(),
                probabilities: Vec::new(),
                ..kept
            },
            None => Kept {
                solution: solution.clone(),
                values: tape.values().map_err(refusal)?,
                slopes: Pages::zeroed(tape.slots()).map_err(refusal)?,
                first_uses: tape.first_uses(),
                probabilities: Vec::new(),
            },
        };
        let posteriors = case.conditioning.posteriors(bench.compiled, case.overrides);
        let (kept, probabilities) = (scratch.0.insert(kept), monitor.probabilities(structure, &posteriors));
        kept.evaluate(&probabilities);
        Ok(Self {
            monitor,
            bench,
            structure,
            case,
            kept,
            roots: solution.roots().map_err(refusal)?,
            probabilities,
        })
    }

    pub(super) fn estimates(&self) -> Result<Vec<Estimate>> {
        let simulated =
            self.case.overrides.simulated.iter().filter_map(|(id, it)| Some((self.variable(id)?, *it)));
        let (variables, figures): (Vec<_>, Vec<_>) = simulated.unzip();
        if figures.is_empty() {
            return Ok(self.kept.solution.tape.estimates(
                &self.kept.values,
                &self.probabilities,
                &self.roots,
            ));
        }
        let propagation = Propagation { solution: self.kept.solution.clone(), variables };
        let estimates =
            self.roots.iter().map(|&root| propagation.estimate(&self.probabilities, &figures, root));
        estimates.map(|it| it.map_err(|halt| explain(halt, &self.bench.budget()))).collect()
    }

    /// The probability of each variable, and by output their slopes.
    pub(super) fn slopes(self) -> (Vec<Probability>, Vec<Vec<f64>>) {
        (self.probabilities, self.roots.iter().map(|&root| self.kept.slopes(root)).collect())
    }

    fn variant(&mut self, id: ElementId, overrides: &Overrides) -> Result<Variant> {
        self.bench.cancel.check()?;
        let posteriors = self.case.conditioning.posteriors(self.bench.compiled, overrides);
        self.kept.evaluate(&self.monitor.probabilities(self.structure, &posteriors));
        Ok((id, self.roots.iter().map(|&root| self.kept.values.get(root, 0)).collect()))
    }

    /// The changes are those of the units that interact.
    pub(super) fn rank(
        mut self,
        readings: &mut [Reading],
        [unit_returns, unit_losses]: [Vec<Change>; 2],
    ) -> Result<()> {
        let (monitor, case) = (self.monitor, self.case);
        if variant_work(&self.kept.solution, case.conditioning).is_none() {
            return Ok(());
        }
        let (mut returns, mut losses) = (Vec::new(), Vec::new());
        for id in monitor.impaired(case).filter(|id| case.is_evidence(id)).collect::<Vec<_>>() {
            returns.push(self.variant(id, &monitor.restored(self.bench.compiled, case.overrides, id))?);
        }
        for id in monitor.suspects(case) {
            losses.push(self.variant(id, &case.overrides.with(id, Probability::FAILED))?);
        }
        for change in unit_returns {
            returns.push(self.variant(change.unit, &change.overrides)?);
        }
        for change in unit_losses {
            losses.push(self.lose_unit(&change, readings)?);
        }
        for output in most_pressing(readings, max_ranked(&self.kept.solution)) {
            self.bench.cancel.check()?;
            self.kept.evaluate(&self.probabilities);
            let total = readings[output].estimate.probability;
            let slopes = self.kept.slopes(self.roots[output]);
            let protect = self.protect(output, total, &slopes, &losses);
            readings[output].priorities =
                Some(Priorities { protect, restore: self.restore(output, total, &slopes, &returns) });
        }
        Ok(())
    }

    /// Lists it as a single point of each output that it would now fail for certain, and nominally would not.
    fn lose_unit(&mut self, change: &Change, readings: &mut [Reading]) -> Result<Variant> {
        let (lost, is_certain) =
            (self.variant(change.unit, &change.overrides)?, |it: Probability| it.working < ROUNDING);
        let Some(nominal) = change.from_nominal.as_ref().filter(|_| lost.1.iter().any(|it| is_certain(*it)))
        else {
            return Ok(lost);
        };
        for ((reading, &now), usual) in
            readings.iter_mut().zip(&lost.1).zip(self.variant(change.unit, nominal)?.1)
        {
            let is_new = is_certain(now) && !is_certain(usual) && !is_certain(reading.estimate.probability);
            reading
                .single_points
                .iter_mut()
                .filter(|_| is_new)
                .for_each(|it| it.push(self.monitor.owners.of(change.unit)));
        }
        Ok(lost)
    }

    fn variable(&self, id: &ElementId) -> Option<usize> {
        self.structure.components.binary_search(id).ok()
    }

    fn priority(&self, id: ElementId, unavailability: f64) -> Priority {
        // A sum that should be 1 may miss it by a rounding.
        let unavailability = if unavailability > 1.0 - 1e-13 { 1.0 } else { unavailability };
        Priority { component: self.monitor.owners.of(id), unavailability }
    }

    fn protect(
        &self,
        output: usize,
        total: Probability,
        slopes: &[f64],
        losses: &[Variant],
    ) -> Vec<Priority> {
        let rises = slopes.iter().zip(&self.probabilities).map(|(slope, own)| slope * own.working);
        let rises = self
            .structure
            .components
            .iter()
            .copied()
            .zip(rises)
            .filter(|it| self.bench.compiled.module(it.0).is_none());
        let rises = rises.chain(losses.iter().map(|(id, lost)| (*id, rise(total, lost[output]))));
        let is_component = |id| !self.case.conditioning.is_choice(id) && !self.bench.compiled.is_switch(id);
        let leading = leading(rises.filter(|it| it.1 > 0.0 && is_component(it.0)).collect());
        leading.into_iter().map(|(id, rise)| self.priority(id, total.failed + rise)).collect()
    }

    fn restore(
        &mut self,
        output: usize,
        total: Probability,
        slopes: &[f64],
        returns: &[Variant],
    ) -> Vec<Priority> {
        let (root, impaired) = (self.roots[output], self.monitor.impaired(self.case));
        let variables = impaired
            .filter(|id| {
                !self.case.is_evidence(id)
                    && !self.bench.compiled.model().is_phase(*id)
                    && self.bench.compiled.module(*id).is_none()
            })
            .filter_map(|id| Some((id, self.variable(&id)?)));
        let mut falls: Vec<_> =
            variables.map(|(id, it)| (id, slopes[it] * self.probabilities[it].failed)).collect();
        falls.extend(returns.iter().map(|(id, restored)| (*id, -rise(total, restored[output]))));
        if total.working == 0.0 && falls.iter().all(|it| it.1 <= 0.0) {
            return self.needed(root, falls.into_iter().map(|it| it.0).collect());
        }
        falls.retain(|it| it.1 > 0.0);
        let mut restore = Vec::new();
        for (id, fall) in leading(falls) {
            let mut restored = total.failed - fall;
            if let Some((_, outputs)) = returns.iter().find(|it| it.0 == id) {
                restored = outputs[output].failed;
            } else if let Some(variable) =
                self.variable(&id).filter(|_| restored < CANCELLATION * total.failed)
            {
                let mut probabilities = self.probabilities.clone();
                probabilities[variable] = Probability::WORKING;
                self.kept.evaluate(&probabilities);
                restored = self.kept.values.get(root, 0).failed;
            }
            restore.push(self.priority(id, restored));
        }
        restore.sort_by(|a, b| a.unavailability.total_cmp(&b.unavailability));
        restore
    }

    /// No one repair brings it back. With each as likely done as not, those that some recovery needs stand out.
    fn needed(&mut self, root: Literal, impaired: Vec<ElementId>) -> Vec<Priority> {
        let own = |id: ElementId| Some((id, self.variable(&self.bench.compiled.parts(&id)[0])?));
        let (variables, mut halfway): (Vec<_>, _) =
            (impaired.into_iter().filter_map(own).collect(), self.probabilities.clone());
        variables.iter().for_each(|it| halfway[it.1] = Probability { failed: 0.5, working: 0.5 });
        self.kept.evaluate(&halfway);
        let slopes = self.kept.slopes(root);
        let needed = variables.iter().map(|it| (it.0, slopes[it.1])).filter(|it| it.1 > 0.0);
        leading(needed.collect()).into_iter().map(|it| self.priority(it.0, 1.0)).collect()
    }
}

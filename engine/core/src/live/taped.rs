//! A reading from the tape: a forward pass from the first level that has changed, and a backward pass for each output.

use std::sync::Arc;

use super::conditions::Overrides;
use super::{Bench, LISTED, Monitor, Priorities, Priority, Reading, most_pressing};
use crate::circuit::Literal;
use crate::compiled::Structure;
use crate::estimators::exact::explain;
use crate::exact::{Solution, Values};
use crate::pages::Pages;
use crate::{Estimate, Probability, Result};

/// Only so many outputs get priorities, and only so many as take this many slots in all.
const MOST_RANKED: usize = 32;
const MOST_RANKED_SLOTS: usize = 1 << 22;
/// A result below this share of the present one has lost digits in the subtraction, and is evaluated on its own.
const CANCELLATION: f64 = 1e-5;

pub(super) fn most_ranked(solution: &Solution) -> usize {
    (MOST_RANKED_SLOTS / solution.tape.slots()).clamp(1, MOST_RANKED)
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
        self.slopes.fill([0.0]);
        self.solution.tape.backward_in(&self.values, root, &mut self.slopes).as_flattened().to_vec()
    }
}

pub(super) struct Pass<'a> {
    monitor: &'a Monitor,
    bench: Bench<'a>,
    structure: &'a Structure,
    overrides: &'a Overrides,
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
        overrides: &'a Overrides,
    ) -> Result<Self> {
        let (tape, refusal) = (&solution.tape, |halt| explain(halt, &bench.budget()));
        let kept = match scratch.0.take().filter(|it| Arc::ptr_eq(&it.solution, solution)) {
            Some(kept) => kept,
            None => Kept {
                solution: solution.clone(),
                values: tape.values().map_err(refusal)?,
                slopes: Pages::zeroed(tape.slots()).map_err(refusal)?,
                first_uses: tape.first_uses(),
                probabilities: Vec::new(),
            },
        };
        let (kept, probabilities) = (scratch.0.insert(kept), monitor.probabilities(structure, overrides));
        kept.evaluate(&probabilities);
        Ok(Self {
            monitor,
            bench,
            structure,
            overrides,
            kept,
            roots: solution.roots().map_err(refusal)?,
            probabilities,
        })
    }

    pub(super) fn estimates(&self) -> Vec<Estimate> {
        self.kept.solution.tape.estimates(&self.kept.values, &self.probabilities, &self.roots)
    }

    pub(super) fn rank(mut self, readings: &mut [Reading]) -> Result<()> {
        for output in most_pressing(readings, most_ranked(&self.kept.solution)) {
            self.bench.cancel.check()?;
            self.kept.evaluate(&self.probabilities);
            let (root, total) = (self.roots[output], readings[output].estimate.probability);
            let slopes = self.kept.slopes(root);
            let protect = self.protect(total.failed, &slopes);
            readings[output].priorities =
                Some(Priorities { protect, restore: self.restore(root, total, &slopes) });
        }
        Ok(())
    }

    fn priority(&self, variable: usize, unavailability: f64) -> Priority {
        // A sum that should be 1 may miss it by a rounding.
        let unavailability = if unavailability > 1.0 - 1e-13 { 1.0 } else { unavailability };
        Priority { component: self.monitor.owner(self.structure.components[variable]), unavailability }
    }

    fn protect(&self, total: f64, slopes: &[f64]) -> Vec<Priority> {
        let rises =
            slopes.iter().zip(&self.probabilities).map(|(slope, own)| slope * own.working).enumerate();
        let is_component =
            |variable: usize| !self.bench.compiled.is_house_event(self.structure.components[variable]);
        let leading = leading(rises.filter(|it| it.1 > 0.0 && is_component(it.0)).collect());
        leading.into_iter().map(|(variable, rise)| self.priority(variable, total + rise)).collect()
    }

    fn restore(&mut self, root: Literal, total: Probability, slopes: &[f64]) -> Vec<Priority> {
        let variables = self
            .monitor
            .impaired(self.overrides)
            .filter_map(|id| self.structure.components.binary_search(&id).ok());
        let mut falls: Vec<(usize, f64)> =
            variables.map(|it| (it, slopes[it] * self.probabilities[it].failed)).collect();
        if total.working == 0.0 && falls.iter().all(|it| it.1 <= 0.0) {
            // No one repair brings it back. With each as likely done as not, those that some recovery needs stand out.
            let mut halfway = self.probabilities.clone();
            falls.iter().for_each(|it| halfway[it.0] = Probability { failed: 0.5, working: 0.5 });
            self.kept.evaluate(&halfway);
            let slopes = self.kept.slopes(root);
            let needed = falls.iter().map(|it| (it.0, slopes[it.0])).filter(|it| it.1 > 0.0);
            return leading(needed.collect()).into_iter().map(|it| self.priority(it.0, 1.0)).collect();
        }
        falls.retain(|it| it.1 > 0.0);
        let mut restore = Vec::new();
        for (variable, fall) in leading(falls) {
            let mut restored = total.failed - fall;
            if restored < CANCELLATION * total.failed {
                let mut probabilities = self.probabilities.clone();
                probabilities[variable] = Probability::WORKING;
                self.kept.evaluate(&probabilities);
                restored = self.kept.values.get(root, 0).failed;
            }
            restore.push(self.priority(variable, restored));
        }
        restore.sort_by(|a, b| a.unavailability.total_cmp(&b.unavailability));
        restore
    }
}

/// The greatest values, and among equals the first variables.
fn leading(mut all: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    let order = |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    if all.len() > LISTED {
        all.select_nth_unstable_by(LISTED, order);
        all.truncate(LISTED);
    }
    all.sort_by(order);
    all
}

//! Minimal cut sets, minimal path sets and prime implicants: how many, and the most probable first.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::{Budget, Error, Halt, Meter, Metered, Probability, Result};
use crate::exact::{Goal, Solution};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Plan, Structure};
use crate::sets::{Expansion, Family, Kind, Limits, Member, Polynomial, Walk};

/// Up to this order, leaving out the states with more failures costs less than it saves.
const SHORT: usize = 3;
/// Sums of doubles count exactly below this.
const EXACT_COUNT: f64 = (1u64 << 53) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetKind {
    Cuts,
    Paths,
    /// Of failure.
    PrimeImplicants,
    /// Of success.
    SuccessImplicants,
}

/// Which sets to keep.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Truncation {
    pub max_order: Option<usize>,
    pub min_probability: Option<f64>,
}

impl Truncation {
    /// A cut-off also limits the order of cuts, since the most probable members can make only so long a set.
    pub(super) fn limits(self, probabilities: &[Probability], kind: SetKind) -> Result<Limits> {
        if let Some(cutoff) = self.min_probability.filter(|it| !(0.0..=1.0).contains(it)) {
            return Err(Error::InvalidRequest(format!(
                "the least probability must lie between 0 and 1, not {cutoff}"
            )));
        }
        let Some(cutoff) = self.min_probability.filter(|_| kind == SetKind::Cuts) else {
            return Ok(Limits { order: self.max_order, probability: self.min_probability });
        };
        let mut failures: Vec<f64> = probabilities.iter().map(|it| it.failed).collect();
        failures.sort_by(|a, b| b.total_cmp(a));
        let products =
            failures.iter().scan(1.0, |product, q| Some(*product * q).inspect(|&it| *product = it));
        let longest = products.take_while(|&product| product >= cutoff * 0.999).count();
        Ok(Limits {
            order: Some(self.max_order.map_or(longest, |most| most.min(longest))),
            probability: Some(cutoff),
        })
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SetQuestion {
    /// Whether the sets are of success, and not of failure.
    pub of_success: bool,
    /// For logic that negates: whether to leave out of a set what it needs in the other state.
    pub one_sided: bool,
    pub truncation: Truncation,
    pub hours: Option<f64>,
    /// Whether components with a fixed probability of 0 or 1 are switches, and not members.
    pub fold_certain: bool,
}

pub struct MinimalSet {
    pub failed: Vec<ElementId>,
    pub working: Vec<ElementId>,
    pub probability: Option<f64>,
}

pub struct MinimalSets {
    pub kind: SetKind,
    /// None when there are too many to count exactly.
    pub count: Option<u64>,
    pub approximate_count: f64,
    /// Each order that some set has, with the number of those sets. Empty if that passes the budget.
    pub by_order: Vec<(usize, f64)>,
    pub hours: Option<f64>,
    /// Why the sets have no probabilities. They then come by their order.
    pub unweighted: Option<Error>,
    structure: Arc<Structure>,
    probabilities: Vec<Probability>,
    limits: Limits,
    family: Family,
    walk: Option<Walk>,
    budget: Budget,
}

fn explain(halt: Halt, budget: &Budget) -> Error {
    halt.explain(
        budget,
        "finding the minimal sets",
        "try --max-order, --min-probability, --fold-certain, or --one-sided if the logic negates",
    )
}

/// The sets of a structure's only output, to at least the order `most`.
pub(super) fn family(
    structure: &Structure,
    kind: SetKind,
    most: Option<usize>,
    budget: &Budget,
) -> Metered<Family> {
    let whole = |budget: &Budget| Plan::exact(structure, budget).map(|it| (it, true));
    // Short cuts need only the states with few failures, which even a model with no exact solution affords.
    let few = |most: usize| {
        let goal = Goal::FewFailures(most.clamp(1, structure.components.len() + 1));
        Ok((Arc::new(Solution::new(&structure.circuit, goal, budget)?), false))
    };
    let (solution, is_whole) = match most.filter(|_| kind == SetKind::Cuts) {
        None => whole(budget)?,
        Some(most @ ..=SHORT) => few(most)?,
        Some(most) => whole(&budget.quick()).or_else(|_| few(most))?,
    };
    let is_monotone = is_whole && structure.circuit.coherent_outputs()[0];
    let (root, derived) = match (solution.roots()?[0], kind) {
        (root, SetKind::Cuts) => (root, Kind::Failures),
        (root, SetKind::Paths) => (!root, Kind::Survivals),
        (root, _) => (root ^ (kind == SetKind::SuccessImplicants), Kind::Implicants),
    };
    Family::new(&solution.tape, root, derived, is_monotone, most, &mut budget.meter())
}

impl MinimalSets {
    pub fn new(
        compiled: &CompiledModel,
        output: ElementId,
        question: SetQuestion,
        budget: Budget,
    ) -> Result<Self> {
        let fixed = |id| Ok(compiled.law(id).as_certain().filter(|_| question.fold_certain));
        let hours = compiled.hours(&[output], question.hours);
        let when = if compiled.degrading(&[output]).is_some() { hours.clone()? } else { None };
        let structure = compiled.structure(&[output], when, fixed, &budget.cancel)?;
        let kind = match (question.one_sided || structure.circuit.coherent_outputs()[0], question.of_success)
        {
            (true, false) => SetKind::Cuts,
            (true, true) => SetKind::Paths,
            (false, false) => SetKind::PrimeImplicants,
            (false, true) => SetKind::SuccessImplicants,
        };
        let problem = hours.and_then(|it| compiled.problem(&[output], it, structure.clone()));
        let (hours, probabilities, unweighted) = match problem {
            Ok(problem) => (problem.hours, problem.probabilities, None),
            Err(error @ Error::InvalidModel(_)) if question.truncation.min_probability.is_none() => (
                None,
                vec![Probability { failed: 0.5, working: 0.5 }; structure.components.len()],
                Some(error),
            ),
            Err(error) => return Err(error),
        };
        let limits = question.truncation.limits(&probabilities, kind)?;
        let family =
            family(&structure, kind, limits.order, &budget).map_err(|halt| explain(halt, &budget))?;
        let mut sets = Self {
            kind,
            count: None,
            approximate_count: 0.0,
            by_order: Vec::new(),
            hours,
            unweighted,
            structure,
            probabilities,
            limits,
            family,
            walk: None,
            budget,
        };
        sets.count(&mut sets.budget.meter()).map_err(|halt| explain(halt, &sets.budget))?;
        Ok(sets)
    }

    fn count(&mut self, meter: &mut Meter) -> Metered<()> {
        self.by_order = match self.limits {
            Limits { probability: Some(_), .. } => {
                let (mut walk, mut counts) =
                    (Walk::new(&self.family, &self.probabilities, self.limits, false)?, BTreeMap::new());
                while let Some((members, _)) = walk.next(&self.family, meter)? {
                    *counts.entry(members.len()).or_default() += 1.0;
                }
                counts.into_iter().collect()
            }
            Limits { order: Some(most), .. } => self.family.count_by_order(most, meter)?,
            Limits { .. } => {
                (self.count, self.approximate_count) = (self.family.count()?, self.family.sum(|_| 1.0)?);
                self.by_order = self
                    .family
                    .count_by_order(usize::MAX, &mut self.budget.quick().meter())
                    .unwrap_or_default();
                return meter.heed();
            }
        };
        self.approximate_count = self.by_order.iter().fold(0.0, |sum, it| sum + it.1);
        self.count = (self.approximate_count < EXACT_COUNT).then_some(self.approximate_count as u64);
        Ok(())
    }

    /// The next sets: at most `most`, and no more once they have `members` in all. None are left after the last.
    pub fn next(&mut self, most: usize, members: usize) -> Result<Vec<MinimalSet>> {
        self.take(most, members).map_err(|halt| {
            halt.explain(&self.budget, "listing the sets by their probability", "try a lower --limit")
        })
    }

    fn take(&mut self, most: usize, mut room: usize) -> Metered<Vec<MinimalSet>> {
        let (mut sets, mut meter) = (Vec::new(), self.budget.meter());
        while sets.len() < most && room > 0 {
            let walk = match &mut self.walk {
                Some(walk) => walk,
                none => none.insert(Walk::new(&self.family, &self.probabilities, self.limits, true)?),
            };
            let Some((members, probability)) = walk.next(&self.family, &mut meter)? else { break };
            room = room.saturating_sub(members.len());
            let those = |works: bool| {
                let members = members.iter().filter(|member| member.works() == works);
                members.map(|member: &Member| self.structure.components[member.variable()]).collect()
            };
            let probability = self.unweighted.is_none().then_some(probability);
            sets.push(MinimalSet { failed: those(false), working: those(true), probability });
        }
        Ok(sets)
    }

    /// The probability that one of the sets occurs.
    pub fn polynomial(&self) -> Result<Polynomial> {
        let expansion =
            Expansion::new(&self.family, &self.probabilities, self.limits, &mut self.budget.meter())?;
        Ok(Polynomial {
            is_availability: matches!(self.kind, SetKind::Paths | SetKind::SuccessImplicants),
            expansion: Arc::new(expansion),
            components: self.structure.components[..].into(),
        })
    }
}

//! Minimal cut sets, minimal path sets and prime implicants: how many, and the most probable first.

mod coverage;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use coverage::Coverage;

use super::optional;
use crate::base::{Budget, Error, Halt, Meter, Metered, Probability, Result};
use crate::exact::Solution;
use crate::model::ElementId;
use crate::plan::{CompiledModel, Plan, Problem, SetKind};
use crate::sets::{Expansion, Family, Limits, Member, Polynomial, Walk};
use coverage::Listed;

/// Sums of doubles count exactly below this.
const EXACT_COUNT: f64 = (1u64 << 53) as f64;
/// The most sets that a search for the likeliest may be asked for.
const MAX_LIKELIEST: u64 = 100_000;
const EVEN: Probability = Probability { failed: 0.5, working: 0.5 };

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
    /// How many are to be listed.
    pub limit: u64,
    /// Whether the answer is of no use without all the sets, as a polynomial is.
    pub needs_all: bool,
}

pub struct MinimalSet {
    pub failed: Vec<ElementId>,
    pub working: Vec<ElementId>,
    pub probability: Option<f64>,
}

/// What a search has found, where all the sets could not be.
#[derive(Clone, Debug)]
pub struct Partial {
    /// Why not.
    pub reason: String,
    /// How many of the first sets are certainly the top of the ranking.
    pub certain: usize,
    /// No set within the limits that is not listed is likelier than this.
    pub others: f64,
}

enum Source {
    All(Family, Option<Walk>),
    Likeliest(std::vec::IntoIter<Vec<u32>>),
}

pub struct MinimalSets {
    pub kind: SetKind,
    /// None when there are too many to count exactly.
    pub count: Option<u64>,
    /// NaN if the list is partial.
    pub approximate_count: f64,
    /// Each order that some set has, with the number of those sets. Empty if that passes the budget.
    pub by_order: Vec<(usize, f64)>,
    pub hours: Option<f64>,
    /// Why the sets have no probabilities. They then come by their order.
    pub unweighted: Option<Error>,
    pub partial: Option<Partial>,
    problem: Problem,
    limits: Limits,
    source: Source,
    /// The output's whole solution, if the sets come from it.
    solution: Option<Arc<Solution>>,
    listed: Listed,
    budget: Budget,
}

fn explain(halt: Halt, budget: &Budget) -> Error {
    halt.explain(
        budget,
        "finding the minimal sets",
        "try --max-order, --min-probability, --fold-certain, or --one-sided if the logic negates",
    )
}

impl MinimalSets {
    pub fn new(
        compiled: &CompiledModel,
        output: ElementId,
        question: SetQuestion,
        budget: Budget,
    ) -> Result<Self> {
        compiled.require_independence(output, "minimal sets")?;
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
            Err(error @ (Error::InvalidModel(_) | Error::OverBudget(_)))
                if question.truncation.min_probability.is_none() =>
            {
                (None, vec![EVEN; structure.components.len()], Some(error))
            }
            Err(error) => return Err(error),
        };
        let limits = question.truncation.limits(&probabilities, kind)?;
        let mut sets = Self {
            kind,
            count: None,
            approximate_count: f64::NAN,
            by_order: Vec::new(),
            hours,
            unweighted,
            partial: None,
            problem: Problem::new(&[output], hours, structure, probabilities),
            limits,
            source: Source::Likeliest(Default::default()),
            solution: None,
            listed: Listed::default(),
            budget,
        };
        let may_search = !question.needs_all && (1..=MAX_LIKELIEST).contains(&question.limit);
        let mut reason = "the model is too wide to be solved soon; --count tries all the same".to_owned();
        let may_give_up = may_search && Plan::needs_solution(kind, limits.order);
        if !may_give_up || Plan::is_worth_solving(&sets.problem.structure, &sets.budget)? {
            match sets.find_all().map_err(|halt| explain(halt, &sets.budget)) {
                Err(Error::OverBudget(cause)) if may_search => reason = cause,
                outcome => return outcome.map(|()| sets),
            }
        }
        sets.search(question.limit as usize, reason).map_err(|halt| explain(halt, &sets.budget))?;
        Ok(sets)
    }

    fn find_all(&mut self) -> Metered<()> {
        let all = Plan::all_sets(&self.problem.structure, self.kind, self.limits.order, &self.budget)?;
        self.solution = all.solution;
        self.count(&all.family, &mut self.budget.meter())?;
        self.source = Source::All(all.family, None);
        Ok(())
    }

    /// Where logic negates, it finds the one-sided sets.
    fn search(&mut self, wanted: usize, reason: String) -> Metered<()> {
        let of_success = self.kind.is_of_success();
        let found = Plan::likeliest_sets(&self.problem, of_success, self.limits, wanted, &self.budget)?;
        self.kind = if of_success { SetKind::Paths } else { SetKind::Cuts };
        self.partial = Some(Partial { reason, certain: found.certain, others: found.others });
        self.source = Source::Likeliest(found.cuts.into_iter());
        Ok(())
    }

    fn count(&mut self, family: &Family, meter: &mut Meter) -> Metered<()> {
        self.by_order = match self.limits {
            Limits { probability: Some(_), .. } => {
                let (mut walk, mut counts) =
                    (Walk::new(family, &self.problem.probabilities, self.limits, false)?, BTreeMap::new());
                while let Some((members, _)) = walk.next(family, meter)? {
                    *counts.entry(members.len()).or_default() += 1.0;
                }
                counts.into_iter().collect()
            }
            Limits { order: Some(most), .. } => family.count_by_order(most, meter)?,
            Limits { .. } => {
                (self.count, self.approximate_count) = (family.count()?, family.sum(|_| 1.0)?);
                self.by_order =
                    family.count_by_order(usize::MAX, &mut self.budget.quick().meter()).unwrap_or_default();
                return meter.heed();
            }
        };
        self.approximate_count = self.by_order.iter().fold(0.0, |sum, it| sum + it.1);
        self.count = (self.approximate_count < EXACT_COUNT).then_some(self.approximate_count as u64);
        Ok(())
    }

    /// Of the sets that were listed so far. None without a set, or without probabilities.
    pub fn coverage(&self) -> Result<Option<Coverage>> {
        if self.listed.count == 0 || self.unweighted.is_some() {
            return Ok(None);
        }
        optional(self.cover().map_err(|halt| explain(halt, &self.budget)), drop)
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
            let probabilities = &self.problem.probabilities;
            let next = match &mut self.source {
                Source::All(family, Some(walk)) => walk.next(family, &mut meter)?,
                Source::All(family, none) => none
                    .insert(Walk::new(family, probabilities, self.limits, true)?)
                    .next(family, &mut meter)?,
                Source::Likeliest(rest) => rest.next().map(|variables| {
                    let member = |variable| Member(2 * variable + u32::from(self.kind.is_of_success()));
                    let members: Vec<Member> = variables.into_iter().map(member).collect();
                    let probability = members.iter().map(|it| it.probability(probabilities).failed).product();
                    (members, probability)
                }),
            };
            let Some((members, probability)) = next else { break };
            room = room.saturating_sub(members.len());
            let those = |works: bool| {
                let members = members.iter().filter(|member| member.works() == works);
                members.map(|member: &Member| self.problem.structure.components[member.variable()]).collect()
            };
            let shown = self.unweighted.is_none().then_some(probability);
            sets.push(MinimalSet { failed: those(false), working: those(true), probability: shown });
            self.listed.add(members, probability);
        }
        Ok(sets)
    }

    /// The probability that one of the sets occurs.
    pub fn polynomial(&self) -> Result<Polynomial> {
        let Source::All(family, _) = &self.source else {
            return Err(Error::Inapplicable("a polynomial needs all the sets".into()));
        };
        let expansion =
            Expansion::new(family, &self.problem.probabilities, self.limits, &mut self.budget.meter())?;
        Ok(Polynomial {
            is_availability: self.kind.is_of_success(),
            expansion: Arc::new(expansion),
            components: self.problem.structure.components[..].into(),
        })
    }
}

//! Locks's bounds and approximations, each with its direction.

mod bonferroni;
mod esary_proschan;
mod gap;
mod truncation;

pub use gap::{GapQuestion, GapUpdate, Tightening};

use super::minimal_sets::Truncation;
use super::optional;
use crate::base::{Budget, Error, Interval, MIN_EXACT, Meter, Metered, Range, Result, UNDERFLOW_BOUND};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Plan, Problem, SetKind};
use crate::sets::{Family, Limits, Member, Walk};

/// The order of the cuts that are kept when all of them are too many, and the request names none.
const FALLBACK_ORDER: usize = 3;
const MAX_BONFERRONI_ORDER: usize = 20;

#[derive(Clone, Copy, Debug, Default)]
pub struct BoundsQuestion {
    pub hours: Option<f64>,
    pub bonferroni_order: Option<usize>,
    pub truncation: Truncation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Exact,
    RareEvent,
    EsaryProschanCuts,
    EsaryProschanPaths,
    /// To this order.
    Bonferroni(usize),
    Truncation,
    TruncatedRareEvent,
    TruncationWithError,
    PartsCount,
    SinglePoints,
}

/// Where a value lies from the true unavailability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Exact,
    Lower,
    Upper,
    Either,
}

#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub rule: Rule,
    pub direction: Direction,
    pub unavailability: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Bounds {
    pub hours: Option<f64>,
    pub bounds: Vec<Bound>,
    /// The tightest that are known, rounded outward.
    pub guaranteed: Option<Interval>,
    /// S1, S2 and so on, over the cuts.
    pub sums: Vec<f64>,
    /// The most probable first.
    pub single_points: Vec<ElementId>,
    /// The number of all the cuts.
    pub cuts: Option<f64>,
    pub kept: Option<f64>,
    /// No more than this is lost with the cuts that truncation leaves out.
    pub truncation_error: Option<f64>,
    /// What is left out, and why.
    pub omissions: Vec<String>,
}

struct Bounder<'a> {
    problem: &'a Problem,
    budget: Budget,
    /// False once it is known that the output never fails.
    can_fail: bool,
    /// What is certain so far.
    range: Range,
    found: Bounds,
}

impl Bounds {
    pub fn new(
        compiled: &CompiledModel,
        output: ElementId,
        question: BoundsQuestion,
        budget: Budget,
    ) -> Result<Self> {
        if let Some(order) = question.bonferroni_order.filter(|it| !(1..=MAX_BONFERRONI_ORDER).contains(it)) {
            return Err(Error::InvalidRequest(format!(
                "the order of Bonferroni's bounds must be from 1 to {MAX_BONFERRONI_ORDER}, not {order}"
            )));
        }
        compiled.require_independence(output, "bounds from minimal sets")?;
        let problem =
            compiled.pose_at(&[output], compiled.hours(&[output], question.hours)?, &budget.cancel)?;
        let mut bounder = Bounder {
            problem: &problem,
            budget: budget.quick(),
            can_fail: problem.structure.circuit.outputs[0].as_constant() != Some(false),
            range: Range::UNKNOWN,
            found: Self { hours: problem.hours, ..Self::default() },
        };
        bounder.all(question, Plan::is_worth_solving(&problem.structure, &budget)?)?;
        Ok(Self { guaranteed: Some(bounder.range.interval()), ..bounder.found })
    }

    /// Locks's estimate of truncation's relative error, 1 − e^(−m1/m). It takes all cuts as equally likely.
    pub fn equal_cuts_error(&self) -> Option<f64> {
        self.cuts
            .zip(self.kept)
            .map(|(all, kept)| if all == kept { 0.0 } else { -libm::expm1(kept / all - 1.0) })
    }
}

impl Bounder<'_> {
    fn add(&mut self, rule: Rule, direction: Direction, unavailability: f64) {
        let (direction, unavailability) = match direction {
            _ if unavailability >= MIN_EXACT || !self.can_fail => {
                (direction, unavailability.clamp(0.0, 1.0).abs())
            }
            // It may have underflowed, and been rounded to either side.
            Direction::Exact | Direction::Upper => (Direction::Upper, UNDERFLOW_BOUND),
            Direction::Lower | Direction::Either => (direction, 0.0),
        };
        self.found.bounds.push(Bound { rule, direction, unavailability });
    }

    fn attempt<T>(
        &mut self,
        work: &str,
        advice: &str,
        run: impl FnOnce(&mut Self, &mut Meter) -> Metered<T>,
    ) -> Result<Option<T>> {
        let budget = self.budget.clone();
        let outcome = run(self, &mut budget.meter());
        optional(outcome.map_err(|halt| halt.explain(&budget, work, advice)), |cause| {
            self.found.omissions.push(cause)
        })
    }

    fn all(&mut self, question: BoundsQuestion, is_worth_solving: bool) -> Result<()> {
        let Problem { structure, probabilities, .. } = self.problem;
        let is_coherent = structure.circuit.coherent_outputs()[0];
        let kind = if is_coherent { SetKind::Cuts } else { SetKind::PrimeImplicants };
        let mut limits = question.truncation.limits(probabilities, kind)?;
        let advice = "truncate with --max-order";
        let exact = |it: &mut Self, _: &mut Meter| {
            // A solution in parts is kept, so the search for short cuts does not fail at the whole again.
            let solution = Plan::exact_in_parts(structure, &it.budget)?;
            let root = solution.roots()?[0];
            it.can_fail = root.as_constant() != Some(false);
            it.add(Rule::Exact, Direction::Exact, solution.tape.evaluate(probabilities)?.get(root, 0).failed);
            Ok(solution)
        };
        let solution = if is_worth_solving {
            self.attempt("the exact solution, which gives all the cuts,", advice, exact)?
        } else {
            let why = "the exact solution and all the cuts, as the model is too wide to be solved soon; --max-nodes tries them";
            self.found.omissions.push(why.into());
            None
        };
        let certain =
            |it: &mut Self, _: &mut Meter| Plan::bounds(it.problem, solution.as_deref(), &it.budget);
        self.range =
            self.attempt("tightening the bounds", "use the others", certain)?.unwrap_or(Range::UNKNOWN);
        let family = |it: &Self, most| Ok(Plan::all_sets(structure, kind, most, &it.budget)?.family);
        let mut cuts = match solution {
            Some(_) => self.attempt("finding all the cuts", advice, |it, _| family(it, None))?,
            None => None,
        };
        if let Some(cuts) = &cuts {
            self.attempt("Bonferroni's sums", "lower --order", |it, meter| {
                it.bonferroni(cuts, question.bonferroni_order, meter)
            })?;
            if is_coherent {
                self.attempt("Esary and Proschan's bounds", "use the others", |it, meter| {
                    it.esary_proschan(cuts, meter)
                })?;
            }
        } else if is_coherent {
            let most = *limits.order.get_or_insert(FALLBACK_ORDER);
            cuts = self.attempt("finding the short cuts", "lower --max-order", |it, _| {
                family(it, Some(most.max(1)))
            })?;
        }
        if let Some(cuts) = cuts.as_ref().filter(|_| limits != Limits::default()) {
            self.attempt("truncation", "keep fewer cuts", |it, meter| it.truncate(cuts, limits, meter))?;
        }
        if !is_coherent {
            let why = "the logic negates, so the cuts are prime implicants, and Esary and Proschan's bounds, the parts \
                       count and single-point failures do not apply";
            self.found.omissions.push(why.into());
            return Ok(());
        }
        if structure.circuit.outputs[0].as_constant() != Some(true) {
            self.add(Rule::PartsCount, Direction::Upper, probabilities.iter().map(|it| it.failed).sum());
        }
        if let Some(cuts) = &cuts {
            self.attempt("finding single-point failures", "use the others", |it, meter| {
                it.single_points(cuts, meter)
            })?;
        }
        Ok(())
    }

    fn walk(&self, family: &Family, limits: Limits, is_sorted: bool) -> Metered<Walk> {
        Walk::new(family, &self.problem.probabilities, limits, is_sorted)
    }

    fn weight(&self, member: Member) -> f64 {
        member.probability(&self.problem.probabilities).failed
    }

    fn single_points(&mut self, cuts: &Family, meter: &mut Meter) -> Metered<()> {
        let mut walk = self.walk(cuts, Limits { order: Some(1), probability: None }, true)?;
        let members = walk.rest(cuts, usize::MAX, meter)?.unwrap_or_default().concat();
        let none: f64 = members.iter().map(|&member| libm::log1p(-self.weight(member))).sum();
        self.add(Rule::SinglePoints, Direction::Lower, -libm::expm1(none));
        self.found.single_points =
            members.iter().map(|it| self.problem.structure.components[it.variable()]).collect();
        Ok(())
    }
}

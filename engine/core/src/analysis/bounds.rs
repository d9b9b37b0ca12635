//! Locks's bounds and approximations, each with its direction.

use super::minimal_sets::{SetKind, Truncation, family};
use super::optional;
use crate::budget::{Meter, Metered};
use crate::circuit::CircuitBuilder;
use crate::exact::{Goal, Solution};
use crate::model::ElementId;
use crate::sets::{Family, Limits, Member, Walk};
use crate::{Budget, CompiledModel, Error, Probability, Problem, Result};

/// The order of the cuts that are kept when all of them are too many, and the request names none.
const FALLBACK_ORDER: usize = 3;
const MOST_BONFERRONI_ORDER: usize = 20;
/// With no order asked for, it goes up to this as far as the second number of intersections allows.
const USUAL_BONFERRONI: (usize, f64) = (4, 2e7);
const MOST_INTERSECTIONS: f64 = 2e8;
const MOST_KEPT: usize = 200_000;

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
    found: Bounds,
}

impl Bounds {
    pub fn new(
        compiled: &CompiledModel,
        output: ElementId,
        question: BoundsQuestion,
        budget: Budget,
    ) -> Result<Self> {
        if let Some(order) = question.bonferroni_order.filter(|it| !(1..=MOST_BONFERRONI_ORDER).contains(it))
        {
            return Err(Error::InvalidRequest(format!(
                "the order of Bonferroni's bounds must be from 1 to {MOST_BONFERRONI_ORDER}, not {order}"
            )));
        }
        let problem =
            compiled.pose_at(&[output], compiled.hours(&[output], question.hours)?, &budget.cancel)?;
        let mut bounder = Bounder {
            problem: &problem,
            budget: budget.quick(),
            found: Self { hours: problem.hours, ..Self::default() },
        };
        bounder.all(question)?;
        Ok(bounder.found)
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
        self.found.bounds.push(Bound {
            rule,
            direction,
            unavailability: unavailability.clamp(0.0, 1.0).abs(),
        });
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

    fn all(&mut self, question: BoundsQuestion) -> Result<()> {
        let Problem { structure, probabilities, .. } = self.problem;
        let is_coherent = structure.circuit.coherent_outputs()[0];
        let kind = if is_coherent { SetKind::Cuts } else { SetKind::PrimeImplicants };
        let mut limits = question.truncation.limits(probabilities, kind)?;
        let advice = "truncate with --max-order";
        let exact = self.attempt("the exact solution, which gives all the cuts,", advice, |it, _| {
            let solution = structure.solve(Goal::Whole, &it.budget)?;
            let root = solution.roots()?[0];
            it.add(Rule::Exact, Direction::Exact, solution.tape.evaluate(probabilities)?.get(root, 0).failed);
            Ok(())
        })?;
        let mut cuts = match exact {
            Some(()) => self
                .attempt("finding all the cuts", advice, |it, _| family(structure, kind, None, &it.budget))?,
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
                family(structure, kind, Some(most.max(1)), &it.budget)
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

    fn bonferroni(&mut self, cuts: &Family, asked: Option<usize>, meter: &mut Meter) -> Metered<()> {
        let (count, mut sums) = (cuts.sum(|_| 1.0)?, vec![cuts.sum(|member| self.weight(member))?]);
        self.found.cuts = Some(count);
        self.add(Rule::RareEvent, Direction::Upper, sums[0]);
        let (wanted, most) = asked.map_or(USUAL_BONFERRONI, |order| (order, MOST_INTERSECTIONS));
        let (mut order, mut ways, mut all) = (1, count, count);
        while order < wanted && (order as f64) < count {
            ways *= (count - order as f64) / (order + 1) as f64;
            all += ways;
            if all > most {
                let why = format!(
                    "Bonferroni's bounds stop at order {order}: {count} cuts have more than {most:e} intersections past it"
                );
                self.found.omissions.extend(asked.map(|_| why.clone()).or((order == 1).then_some(why)));
                break;
            }
            order += 1;
        }
        if order > 1 {
            let sets =
                self.walk(cuts, Limits::default(), false)?.rest(cuts, usize::MAX, meter)?.unwrap_or_default();
            let mut uses = vec![0; 2 * self.problem.probabilities.len()];
            sums = vec![0.0; order];
            self.intersect(&sets, 1.0, &mut uses, &mut sums, meter)?;
        }
        let mut partial = 0.0;
        for (index, sum) in sums.iter().enumerate() {
            let is_added = index % 2 == 0;
            partial += if is_added { *sum } else { -sum };
            self.add(
                Rule::Bonferroni(index + 1),
                if is_added { Direction::Upper } else { Direction::Lower },
                partial,
            );
        }
        self.found.sums = sums;
        Ok(())
    }

    /// Adds to `sums` each further choice among `sets`. `uses` counts the members of those chosen so far. It is
    /// as deep as the order.
    fn intersect(
        &self,
        sets: &[Vec<Member>],
        so_far: f64,
        uses: &mut [u32],
        sums: &mut [f64],
        meter: &Meter,
    ) -> Metered<()> {
        let Some((own, higher)) = sums.split_first_mut() else { return Ok(()) };
        meter.heed()?;
        let mut sum = 0.0;
        for (index, set) in sets.iter().enumerate() {
            let factor = |it: &Member| match (uses[it.0 as usize], uses[it.0 as usize ^ 1]) {
                (0, 0) => self.weight(*it),
                (_, contradictions) => f64::from(u8::from(contradictions == 0)),
            };
            let probability = so_far * set.iter().map(factor).product::<f64>();
            sum += probability;
            if probability > 0.0 && !higher.is_empty() {
                set.iter().for_each(|it| uses[it.0 as usize] += 1);
                self.intersect(&sets[index + 1..], probability, uses, higher, meter)?;
                set.iter().for_each(|it| uses[it.0 as usize] -= 1);
            }
        }
        *own += sum;
        Ok(())
    }

    fn esary_proschan(&mut self, cuts: &Family, meter: &mut Meter) -> Metered<()> {
        let no_cut = self.log_of_none(cuts, meter)?;
        self.add(Rule::EsaryProschanCuts, Direction::Upper, -libm::expm1(no_cut));
        let paths = family(&self.problem.structure, SetKind::Paths, None, &self.budget)?;
        let no_path = self.log_of_none(&paths, meter)?;
        self.add(Rule::EsaryProschanPaths, Direction::Lower, libm::exp(no_path));
        Ok(())
    }

    /// Σ ln(1 − p) over the sets. Those above one half are listed, and few can be before the product vanishes.
    /// The others are in the series −Σ_k Σ p^k / k, whose inner sums need no list.
    fn log_of_none(&self, family: &Family, meter: &mut Meter) -> Metered<f64> {
        const VANISHED: f64 = -746.0;
        let mut walk = self.walk(family, Limits { order: None, probability: Some(0.5) }, false)?;
        let (mut log, mut listed) = (0.0, Vec::new());
        while log > VANISHED
            && let Some((members, probability)) = walk.next(family, meter)?
        {
            let of_member = |it: &Member| libm::log1p(-it.probability(&self.problem.probabilities).working);
            log += libm::log(-libm::expm1(members.iter().map(of_member).sum()));
            listed.push(probability);
        }
        log -= walk.dropped;
        for power in 2..=56 {
            if log <= VANISHED || walk.dropped == 0.0 {
                break;
            }
            meter.heed()?;
            let all = family.sum(|member| self.weight(member).powi(power))?;
            let term = (all - listed.iter().map(|it| it.powi(power)).sum::<f64>()) / f64::from(power);
            if term <= -log * f64::EPSILON {
                break;
            }
            log -= term;
        }
        Ok(log)
    }

    fn truncate(&mut self, cuts: &Family, limits: Limits, meter: &mut Meter) -> Metered<()> {
        let (mut walk, mut builder) = (self.walk(cuts, limits, false)?, CircuitBuilder::new());
        let inputs: Vec<_> =
            (0..self.problem.probabilities.len()).map(|it| builder.input(it as u32)).collect();
        let (mut kept, mut count, mut sum) = (Vec::new(), 0, 0.0);
        while let Some((members, probability)) = walk.next(cuts, meter)? {
            (count, sum) = (count + 1, sum + probability);
            if count <= MOST_KEPT {
                kept.push(builder.and(members.iter().map(|it| inputs[it.variable()] ^ it.works()).collect()));
            }
        }
        // Where the long cuts were never found, each of them needs that many failures.
        let unfound =
            limits.order.filter(|_| self.found.cuts.is_none()).map_or(0.0, |it| self.more_failures_than(it));
        let error = (walk.dropped + unfound).min(1.0);
        (self.found.kept, self.found.truncation_error) = (Some(count as f64), Some(error));
        self.add(Rule::TruncatedRareEvent, Direction::Either, sum);
        if count > MOST_KEPT {
            self.found
                .omissions
                .push(format!("the lower bound from truncation takes at most {MOST_KEPT} cuts; keep fewer"));
            return Ok(());
        }
        let any = builder.or(kept);
        let solution = Solution::new(&builder.finish(vec![any]), Goal::Whole, &self.budget)?;
        let lower = solution.tape.evaluate(&self.problem.probabilities)?.get(solution.roots()?[0], 0).failed;
        self.add(Rule::Truncation, Direction::Lower, lower);
        self.add(Rule::TruncationWithError, Direction::Upper, lower + error);
        Ok(())
    }

    fn more_failures_than(&self, most: usize) -> f64 {
        let probabilities = &self.problem.probabilities;
        // Entry k: at least k have failed.
        let mut at_least = vec![0.0; most.min(probabilities.len()).min(1000) + 2];
        at_least[0] = 1.0;
        for Probability { failed, working } in probabilities {
            (1..at_least.len())
                .rev()
                .for_each(|k| at_least[k] = failed * at_least[k - 1] + working * at_least[k]);
        }
        at_least[at_least.len() - 1]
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

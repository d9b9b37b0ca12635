//! Importance measures. With Q1 and Q0 the output's unavailability given that a component has failed and that it
//! works, all follow from Q1 − Q0, which one backward pass over the tape gives for every component.

use std::sync::Arc;
use std::time::Instant;

use super::minimal_sets::{SetKind, family};
use super::{refuse_method, sampled_importance, tape_budget};
use crate::budget::{Halt, Metered};
use crate::circuit::{CircuitBuilder, Literal};
use crate::estimators::Approach;
use crate::exact::{Goal, Solution};
use crate::model::ElementId;
use crate::run::Start;
use crate::{
    Budget, Cancel, CompiledModel, Error, Estimate, Interval, Pool, Probability, Problem, Result, Settings,
    StopReason, Update,
};

/// Q1 or Q0 below this share of Q has lost digits in the subtraction, and is evaluated on its own.
const CANCELLATION: f64 = 1e-5;
/// Leaving certain components in the diagram is the quicker way while that takes no more nodes than this.
const NODES_WITH_CERTAIN: usize = 1 << 19;

#[derive(Clone, Copy, Debug, Default)]
pub struct ImportanceQuestion {
    pub hours: Option<f64>,
    /// Whether to work out Fussell and Vesely's measure from the cut sets too.
    pub by_cuts: bool,
}

/// NaN where it is undefined.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub value: f64,
    /// If it was sampled.
    pub interval: Option<Interval>,
}

impl From<f64> for Measure {
    fn from(value: f64) -> Self {
        // Adding zero takes the sign off a zero.
        Self { value: value + 0.0, interval: None }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Importance {
    pub component: ElementId,
    pub unavailability: f64,
    /// Q1 − Q0.
    pub birnbaum: Measure,
    /// (Q1 − Q0)·q / Q, which is also (Q − Q0) / Q.
    pub criticality: Measure,
    /// q·Q1 / Q.
    pub diagnostic: Measure,
    /// Q1 / Q.
    pub achievement: Measure,
    /// Q / Q0.
    pub reduction: Measure,
    /// The probability that a minimal cut with the component has occurred, over Q.
    pub by_cuts: Option<f64>,
}

/// How a component bears on the output.
#[derive(Clone, Copy)]
pub(super) struct Influence {
    slope: f64,
    if_failed: f64,
    if_working: f64,
}

impl Influence {
    pub(super) const UNKNOWN: Self = Self { slope: f64::NAN, if_failed: f64::NAN, if_working: f64::NAN };

    pub(super) fn none(total: f64) -> Self {
        Self { slope: 0.0, if_failed: total, if_working: total }
    }

    pub(super) fn measures(self, component: ElementId, q: f64, total: f64) -> Importance {
        Importance {
            component,
            unavailability: q,
            birnbaum: self.slope.into(),
            criticality: (self.slope * q / total).into(),
            diagnostic: (self.if_failed * q / total).min(if total > 0.0 { 1.0 } else { f64::NAN }).into(),
            achievement: (self.if_failed / total).into(),
            reduction: (total / self.if_working).into(),
            by_cuts: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Ranking {
    /// Of the output alone.
    pub update: Update,
    pub hours: Option<f64>,
    /// By criticality, then by Birnbaum's measure.
    pub components: Arc<[Importance]>,
}

impl Ranking {
    pub(super) fn new(update: Update, hours: Option<f64>, mut components: Vec<Importance>) -> Self {
        let key = |it: Measure| if it.value.is_nan() { f64::NEG_INFINITY } else { it.value };
        components.sort_by(|a, b| {
            key(b.criticality)
                .total_cmp(&key(a.criticality))
                .then(key(b.birnbaum).total_cmp(&key(a.birnbaum)))
        });
        Self { update, hours, components: components.into() }
    }
}

/// A problem's probability, the influence of each variable, and the work that its solution took, in nodes.
fn influences(problem: &Problem, goal: Goal, budget: &Budget) -> Metered<(Estimate, Vec<Influence>, usize)> {
    let solution = problem.structure.solve(goal, budget)?;
    let (tape, root) = (&solution.tape, solution.roots()?[0]);
    let mut values = tape.evaluate(&problem.probabilities)?;
    let (probability, slopes) = (values.get(root, 0), tape.backward(&values, root)?);
    let is_uncertain = root.node() != 0 && problem.probabilities.iter().all(|it| it.as_certain().is_none());
    let estimate =
        if is_uncertain { Estimate::uncertain("exact", probability) } else { Estimate::exact(probability) };

    let (total, first_uses, meter) = (probability.failed, tape.first_uses(), budget.meter());
    // The values are right for the levels before this one.
    let mut stale_from = usize::MAX;
    let mut influences = Vec::with_capacity(slopes.len());
    for (variable, (&own, [slope])) in problem.probabilities.iter().zip(slopes).enumerate() {
        let mut given = |state: Probability, linear: f64| {
            if linear >= CANCELLATION * total {
                return Ok(linear.min(1.0));
            }
            meter.heed()?;
            values.set(variable, 0, state);
            tape.forward(&mut values, stale_from.min(first_uses[variable]));
            let given = values.get(root, 0).failed;
            values.set(variable, 0, own);
            stale_from = first_uses[variable];
            Ok(given)
        };
        let if_failed = given(Probability::FAILED, total + own.working * slope)?;
        influences.push(Influence {
            slope,
            if_failed,
            if_working: given(Probability::WORKING, total - own.failed * slope)?,
        });
    }
    Ok((estimate, influences, solution.work()))
}

struct Ranker<'a> {
    compiled: &'a CompiledModel,
    /// With every certain component fixed.
    problem: &'a Problem,
    components: &'a [(ElementId, Probability)],
    goal: Goal,
    budget: &'a Budget,
}

type Found = (Estimate, Vec<Influence>, String);

impl Ranker<'_> {
    /// The problem in which the certain components that `is_free` accepts are variables too.
    fn freed(&self, is_free: impl Fn(ElementId) -> bool) -> Result<Problem> {
        let Problem { outputs, hours, .. } = self.problem;
        let state = |id| Ok(self.compiled.probability(id, *hours)?.as_certain().filter(|_| !is_free(id)));
        self.compiled.problem(outputs, *hours, self.compiled.structure(outputs, state, &self.budget.cancel)?)
    }

    /// By component, from the influences of a problem's variables.
    fn spread(&self, problem: &Problem, of_variables: &[Influence], total: f64) -> Vec<Influence> {
        let of = |id| {
            problem
                .structure
                .components
                .binary_search(id)
                .map_or(Influence::none(total), |it| of_variables[it])
        };
        self.components.iter().map(|(id, _)| of(id)).collect()
    }

    /// A certain component still has an importance, but a model may use hundreds as switches, and be solvable
    /// only with them fixed. Each is then freed on its own.
    fn exact(&self) -> Result<Metered<Found>> {
        let certain: Vec<usize> =
            (0..self.components.len()).filter(|&it| self.components[it].1.as_certain().is_some()).collect();
        if !certain.is_empty() {
            let (whole, budget) = (self.freed(|_| true)?, self.budget.at_most(NODES_WITH_CERTAIN));
            if let Ok((estimate, found, _)) = influences(&whole, Goal::Whole, &budget) {
                return Ok(Ok((
                    estimate,
                    self.spread(&whole, &found, estimate.probability.failed),
                    String::new(),
                )));
            }
        }
        let (estimate, found, _) = match influences(self.problem, self.goal, self.budget) {
            Ok(solved) => solved,
            Err(halt) => return Ok(Err(halt)),
        };
        let total = estimate.probability.failed;
        let (mut all, mut spent, mut missing) = (self.spread(self.problem, &found, total), 0, 0);
        for index in certain {
            all[index] = Influence::UNKNOWN;
            missing += 1;
            if spent < self.budget.nodes {
                let id = self.components[index].0;
                let alone = self.freed(|other| other == id)?;
                let Ok((_, found, work)) = influences(&alone, Goal::Whole, self.budget) else {
                    spent = self.budget.nodes;
                    continue;
                };
                all[index] = self.spread(&alone, &found, total)[index];
                (spent, missing) = (spent + work + self.compiled.size() / 4, missing - 1);
            }
        }
        self.budget.cancel.check()?;
        let note = format!(
            "{missing} components with a probability of 0 or 1 are undefined, as the budget of {} nodes is spent",
            self.budget.nodes
        );
        Ok(Ok((estimate, all, if missing > 0 { note } else { String::new() })))
    }

    /// For each variable, the probability that a minimal cut with it has occurred.
    fn through_cuts(&self) -> Metered<Vec<f64>> {
        let Problem { structure, probabilities, .. } = self.problem;
        let (cuts, mut meter) = (family(structure, SetKind::Cuts, None, self.budget)?, self.budget.meter());
        let mut through = |variable: usize| {
            let mut builder = CircuitBuilder::new();
            let inputs: Vec<Literal> = (0..probabilities.len()).map(|it| builder.input(it as u32)).collect();
            // For each part: that one of its sets has occurred, and that one with the variable has.
            let [_, with] = cuts.fold(
                [[Literal::FALSE; 2], [Literal::TRUE, Literal::FALSE]],
                |it| {
                    [
                        inputs[it.variable()],
                        if it.variable() == variable { inputs[variable] } else { Literal::FALSE },
                    ]
                },
                |factor, high, low| {
                    let pairs = [(0, 0), (1, 0), (0, 1)].map(|(a, b)| builder.and(vec![factor[a], high[b]]));
                    [builder.or(vec![pairs[0], low[0]]), builder.or(vec![pairs[1], pairs[2], low[1]])]
                },
            )?;
            let solution = Solution::new(&builder.finish(vec![with]), Goal::Whole, self.budget)?;
            meter.spend(solution.work() + 8 * cuts.size())?;
            Ok(solution.tape.evaluate(probabilities)?.get(solution.roots()?[0], 0).failed)
        };
        (0..probabilities.len()).map(&mut through).collect()
    }
}

impl Pool {
    /// Like [`estimate`](Self::estimate), for the components under one output.
    pub fn importance(
        &self,
        compiled: &CompiledModel,
        output: ElementId,
        question: ImportanceQuestion,
        settings: Settings,
        cancel: &Cancel,
        observer: impl Fn(Result<Ranking>) + Send + Sync + 'static,
    ) -> Result<()> {
        let (started, approach) = (Instant::now(), settings.method.approach);
        if approach == Approach::Other {
            return refuse_method(settings.method, "importance", "auto, exact or direct");
        }
        let problem = compiled.pose_at(&[output], compiled.hours(&[output], question.hours)?, cancel)?;
        let components = compiled
            .components(&problem.outputs)
            .map(|id| Ok((id, compiled.probability(id, problem.hours)?)));
        let components = components.collect::<Result<Vec<_>>>()?;
        if question.by_cuts
            && (approach == Approach::Independent || !problem.structure.circuit.coherent_outputs()[0])
        {
            return Err(Error::Inapplicable(
                "the measure by cut sets needs an exact solution, and logic that does not negate".into(),
            ));
        }
        let approach = if question.by_cuts { Approach::Tape } else { approach };
        let mut start = Start { started, ..Start::new(self, &problem, settings, cancel, Arc::new(drop)) };
        let Some(budget) = tape_budget(approach, &start.budget()) else {
            return sampled_importance::start(start, components, observer);
        };
        let goal = if approach == Approach::Tape { Goal::Whole } else { Goal::Parts };
        let ranker = Ranker { compiled, problem: &problem, components: &components, goal, budget: &budget };
        let (estimate, influences, note) = match ranker.exact()? {
            Ok(found) => found,
            Err(Halt::Nodes | Halt::Steps | Halt::Time) if approach == Approach::Either => {
                start.note = format!(
                    "sampled, as the exact solution needs more than {} nodes or more time",
                    budget.nodes
                );
                return sampled_importance::start(start, components, observer);
            }
            Err(halt) => return Err(crate::estimators::exact::explain(halt, &budget)),
        };
        let total = estimate.probability.failed;
        let measured =
            components.iter().zip(influences).map(|(&(id, own), it)| it.measures(id, own.failed, total));
        let mut ranked: Vec<Importance> = measured.collect();
        if question.by_cuts {
            let through = ranker
                .through_cuts()
                .map_err(|halt| halt.explain(&budget, "the measure by cut sets", "leave out --by-cuts"))?;
            for it in &mut ranked {
                let variable = problem.structure.components.binary_search(&it.component);
                it.by_cuts =
                    (it.unavailability < 1.0).then(|| variable.map_or(0.0, |index| through[index]) / total);
            }
        }
        let (precise, elapsed) = (vec![settings.stopping.is_met_by(&estimate)], started.elapsed());
        let update = Update {
            estimates: vec![estimate],
            precise,
            polynomials: Vec::new(),
            note,
            trials: 0,
            elapsed,
            stop: Some(StopReason::Exact),
        };
        observer(Ok(Ranking::new(update, problem.hours, ranked)));
        Ok(())
    }
}

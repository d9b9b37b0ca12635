//! An output's unavailability over time.

mod quadrature;
mod summary;
mod times;

use std::sync::Arc;
use std::time::Instant;

pub(crate) use quadrature::integrate;
pub use summary::Summary;
pub use times::CurveQuestion;
pub(super) use times::times;

use super::{refuse_method, tape_attempt};
use crate::budget::Halt;
use crate::circuit::Literal;
use crate::compiled::Structure;
use crate::estimators::Approach;
use crate::estimators::exact::explain;
use crate::exact::{Solution, Values};
use crate::model::ElementId;
use crate::{Budget, Cancel, CompiledModel, Estimate, Method, Pool, Probability, Result, Settings};

/// Times that one pass over the tape evaluates.
const LANES: usize = 4;
/// Slots evaluated for one batch of points, which is a few milliseconds.
const BATCH_SLOTS: usize = 1 << 21;
const MOST_BATCH_POINTS: usize = 1000;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub hours: f64,
    pub estimate: Estimate,
    pub trials: u64,
    pub executor: &'static str,
    /// Failures per hour.
    pub frequency: Option<f64>,
}

impl Point {
    fn exact(hours: f64, (probability, frequency): (Probability, f64), has_frequency: bool) -> Self {
        let frequency = Some(frequency).filter(|it| has_frequency && !it.is_nan());
        Self { hours, estimate: Estimate::exact(probability), trials: 0, executor: "cpu", frequency }
    }
}

/// The exact solution, ready for any time.
struct Evaluator {
    solution: Arc<Solution>,
    root: Literal,
    values: Values<LANES>,
    /// Why there is no failure frequency, if there is none.
    no_frequency: Option<String>,
}

pub struct Curve {
    output: ElementId,
    structure: Arc<Structure>,
    times: Vec<f64>,
    evaluator: Option<Evaluator>,
    /// Those that were sampled so far.
    sampled: Vec<Point>,
    done: usize,
    settings: Settings,
    budget: Budget,
}

impl Evaluator {
    fn slots(&self) -> usize {
        self.solution.tape.slots()
    }

    /// The probability at each time, and the failure frequency if `with_frequency`: the sum over the components
    /// of how often each fails, times the probability that it is then critical.
    fn at(
        &mut self,
        compiled: &CompiledModel,
        components: &[ElementId],
        times: &[f64],
        with_frequency: bool,
        budget: &Budget,
    ) -> Result<Vec<(Probability, f64)>> {
        let (tape, mut results) = (&self.solution.tape, Vec::with_capacity(times.len()));
        for times in times.chunks(LANES) {
            budget.cancel.check()?;
            for (variable, &id) in components.iter().enumerate() {
                for (lane, &hours) in times.iter().enumerate() {
                    self.values.set(variable, lane, compiled.probability(id, Some(hours))?);
                }
            }
            tape.forward(&mut self.values, 0);
            let slopes = with_frequency.then(|| tape.backward(&self.values, self.root)).transpose();
            let slopes = slopes.map_err(|halt| explain(halt, budget))?.unwrap_or_default();
            results.extend(times.iter().enumerate().map(|(lane, &hours)| {
                let through = |(&id, slope): (&ElementId, &[f64; LANES])| {
                    slope[lane].max(0.0) * compiled.law(id).frequency(hours)
                };
                (
                    self.values.get(self.root, lane),
                    components.iter().zip(&slopes).map(through).fold(0.0, |a, b| a + b),
                )
            }));
        }
        Ok(results)
    }
}

impl Curve {
    pub fn new(
        compiled: &CompiledModel,
        output: ElementId,
        question: &CurveQuestion,
        mut settings: Settings,
        budget: Budget,
    ) -> Result<Self> {
        let fixed = |id| Ok(compiled.law(id).as_certain());
        let structure = compiled.structure(&[output], Some(0.0), fixed, &budget.cancel)?;
        // With degradation the logic itself changes with time, so each point is a problem of its own.
        let is_degrading = compiled.degrading(&[output]).is_some();
        let components: Vec<ElementId> = if is_degrading {
            compiled.components(&[output]).collect()
        } else {
            structure.components.clone()
        };
        let laws = || components.iter().map(|&id| compiled.law(id));
        let (times, approach) =
            (times::times(question, compiled.model().mission_time, laws)?, settings.method.approach);
        if settings.method.name() == "inclusion-exclusion" {
            return refuse_method(settings.method, "curve", "exact, or a sampling method");
        }
        let mut evaluator = None;
        if let Some((goal, budget)) =
            tape_attempt(approach, &settings.stopping.limit(budget.clone(), Instant::now()))
                .filter(|_| !is_degrading)
        {
            let solved = structure.solve(goal, &budget).and_then(|solution| {
                let no_frequency = summary::no_frequency(compiled, &structure);
                Ok(Evaluator {
                    root: solution.roots()?[0],
                    values: solution.tape.values()?,
                    solution,
                    no_frequency,
                })
            });
            match solved {
                Ok(solved) => evaluator = Some(solved),
                Err(Halt::Nodes | Halt::Steps) if approach == Approach::Either => {}
                Err(Halt::Time) if approach == Approach::Either => settings.method = Method::sample(),
                Err(halt) => return Err(explain(halt, &budget)),
            }
        }
        settings.stopping = settings.stopping.shared_by(times.len() + 1);
        Ok(Self { output, structure, times, evaluator, sampled: Vec::new(), done: 0, settings, budget })
    }

    /// The next points. None are left after the last.
    pub fn next(&mut self, compiled: &CompiledModel, pool: &Pool) -> Result<Vec<Point>> {
        let left = &self.times[self.done..];
        let points = match (&mut self.evaluator, left.first()) {
            (_, None) => Vec::new(),
            (Some(evaluator), _) => {
                let times = &left
                    [..(BATCH_SLOTS / evaluator.slots()).clamp(LANES, MOST_BATCH_POINTS).min(left.len())];
                let has_frequency = evaluator.no_frequency.is_none();
                let results =
                    evaluator.at(compiled, &self.structure.components, times, has_frequency, &self.budget)?;
                times
                    .iter()
                    .zip(results)
                    .map(|(&hours, result)| Point::exact(hours, result, has_frequency))
                    .collect()
            }
            (None, Some(&hours)) => {
                let point = self.sample(compiled, pool, hours, &self.budget.cancel)?;
                self.sampled.push(point);
                vec![point]
            }
        };
        self.done += points.len();
        Ok(points)
    }

    /// Each point has a seed of its own, so that their errors are independent.
    fn sample(&self, compiled: &CompiledModel, pool: &Pool, hours: f64, cancel: &Cancel) -> Result<Point> {
        // The curve's own structure has the solved modules, and serves whenever no law makes a component certain.
        let mut problem = compiled.problem(&[self.output], Some(hours), self.structure.clone())?;
        let mut settings = Settings { seed: self.settings.seed ^ (self.done as u64) << 40, ..self.settings };
        if compiled.degrading(&[self.output]).is_some() {
            problem = compiled.pose_at(&[self.output], Some(hours), cancel)?;
        } else if problem.probabilities.iter().any(|it| it.as_certain().is_some()) {
            problem = compiled.pose_at(&[self.output], Some(hours), cancel)?;
            if settings.method.approach == Approach::Either {
                settings.method = Method::sample();
            }
        }
        let update = pool.estimate_once(&problem, settings, cancel)?;
        Ok(Point {
            hours,
            estimate: update.estimates[0],
            trials: update.trials,
            executor: update.executor.0,
            frequency: None,
        })
    }

    /// Call it after the last point.
    pub fn summary(&mut self, compiled: &CompiledModel, pool: &Pool) -> Result<Summary> {
        Summary::new(self, compiled, pool)
    }
}

//! An output's unavailability over time.

mod evaluator;
mod period;
mod summary;
mod times;

use std::sync::Arc;
use std::time::Instant;

pub use summary::Summary;
pub use times::CurveQuestion;
pub(super) use times::times;

use super::refuse_method;
use crate::base::{Budget, Error, Estimate, Method, Result};
use crate::model::{ElementId, Time};
use crate::plan::{CompiledModel, MethodsOverTime, Plan, Structure};
use crate::run::{Pool, Settings};
use evaluator::{Evaluator, LANES};

/// Slots evaluated for one batch of points, which is a few milliseconds.
const BATCH_SLOTS: usize = 1 << 21;
const MAX_BATCH_POINTS: usize = 1000;
/// A sampled mean gets the trials of as many points, up to this.
const MAX_POINTS_OF_TRIALS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub hours: f64,
    pub estimate: Estimate,
    pub trials: u64,
    pub executor: &'static str,
    /// Failures per hour.
    pub frequency: Option<f64>,
}

pub struct Curve {
    output: ElementId,
    /// At time 0, which matters only where a capacity degrades.
    structure: Arc<Structure>,
    times: Vec<f64>,
    methods: MethodsOverTime,
    /// The points so far, if they are sampled.
    sampled: Vec<Point>,
    /// Where one solution serves for all times.
    evaluator: Option<Evaluator>,
    /// Whether some group has no exact curve.
    is_simulated: bool,
    /// Why that gives no failure frequency, if it gives none.
    no_frequency: Option<String>,
    done: usize,
    settings: Settings,
    budget: Budget,
    started: Instant,
}

impl Curve {
    pub fn new(
        compiled: &CompiledModel,
        pool: &Pool,
        output: ElementId,
        question: &CurveQuestion,
        settings: Settings,
        budget: Budget,
    ) -> Result<Self> {
        let (started, structure) =
            (Instant::now(), period::structure_at(compiled, output, 0.0, &budget.cancel)?);
        // With degradation the logic itself changes with time, so each point is a problem of its own.
        let is_degrading = compiled.degrading(&[output]).is_some();
        let components: Vec<ElementId> = if is_degrading {
            compiled.components(&[output]).collect()
        } else {
            structure.components.clone()
        };
        let laws = || components.iter().map(|&id| compiled.law(id));
        let times = times::times(question, compiled.model().mission_time, laws, &budget.cancel)?;
        if settings.method == Method::InclusionExclusion {
            return refuse_method(settings.method, "curve", "exact, or a sampling method");
        }
        let limited = settings.stopping.limit(budget.clone(), started);
        let last = || compiled.problem(&[output], times.last().copied(), structure.clone());
        let parts = compiled.solve_groups(&[output], times.last().copied(), &budget.cancel)?;
        let is_simulated = parts.iter().any(|it| it.unsolved.is_some());
        let plan = (!is_degrading && !is_simulated)
            .then(|| Plan::new(pool, &last()?, &settings, times.len() as f64, &limited))
            .transpose()?;
        let evaluator = plan.as_ref().map(|plan| Evaluator::new(&structure, plan)).transpose()?.flatten();
        let methods = MethodsOverTime::new(settings.method, plan.as_ref());
        let no_frequency = summary::no_frequency(compiled, &structure);
        Ok(Self {
            output,
            structure,
            times,
            methods,
            sampled: Vec::new(),
            evaluator,
            is_simulated,
            no_frequency,
            done: 0,
            settings,
            budget,
            started,
        })
    }

    /// The next points. None are left after the last.
    pub fn next(&mut self, compiled: &CompiledModel, pool: &Pool) -> Result<Vec<Point>> {
        let batch = |it: &Evaluator| (BATCH_SLOTS / it.work(compiled)).clamp(LANES, MAX_BATCH_POINTS);
        let times: Vec<f64> =
            self.times[self.done..].iter().copied().take(self.evaluator.as_ref().map_or(1, batch)).collect();
        let points = self.points(compiled, pool, &times)?;
        self.done += points.len();
        self.sampled.extend(points.iter().filter(|_| self.evaluator.is_none()));
        Ok(points)
    }

    fn points(&mut self, compiled: &CompiledModel, pool: &Pool, times: &[f64]) -> Result<Vec<Point>> {
        let parts = compiled.solve_groups(&[self.output], times.last().copied(), &self.budget.cancel)?;
        let Some(evaluator) =
            self.evaluator.as_mut().filter(|_| parts.iter().all(|it| it.unsolved.is_none()))
        else {
            return times.iter().map(|&hours| self.sample(compiled, pool, hours)).collect();
        };
        let (has_frequency, budget) = (self.no_frequency.is_none(), &self.budget);
        let results = evaluator.at(
            compiled,
            &times.iter().copied().map(Time::from).collect::<Vec<_>>(),
            has_frequency,
            budget,
        )?;
        let point = |(&hours, (probability, frequency)): (&f64, (_, f64))| {
            let estimate = evaluator.estimate(compiled, hours, probability, budget)?;
            let frequency = Some(frequency).filter(|it| has_frequency && !it.is_nan());
            Ok(Point { hours, estimate, trials: 0, executor: "cpu", frequency })
        };
        times.iter().zip(results).map(point).collect()
    }

    /// Each point has a seed of its own, so that their errors are independent. Together they get half of the time.
    fn sample(&self, compiled: &CompiledModel, pool: &Pool, hours: f64) -> Result<Point> {
        let (cancel, stopping) =
            (&self.budget.cancel, self.settings.stopping.shared_by(2 * (self.times.len() + 1)));
        let mut settings = Settings {
            seed: self.settings.seed ^ (self.done as u64) << 40,
            method: self.methods.point,
            stopping,
            ..self.settings
        };
        // The curve's own structure has the solved modules, and serves whenever no law makes a component certain.
        let own = match compiled.problem(&[self.output], Some(hours), self.structure.clone()) {
            Err(Error::OverBudget(_)) => None,
            own => Some(own?).filter(|_| compiled.degrading(&[self.output]).is_none()),
        };
        let problem = match own {
            Some(own) if own.probabilities.iter().all(|it| it.as_certain().is_none()) => own,
            _ => {
                settings.method = own.map_or(settings.method, |_| self.methods.point_with_other_logic);
                compiled.pose_with_groups(&[self.output], Some(hours), |_| false, cancel)?
            }
        };
        let update = pool.estimate_once(&problem, settings, cancel)?;
        Ok(Point {
            hours,
            estimate: update.estimates[0],
            trials: update.trials,
            executor: update.executor.0,
            frequency: None,
        })
    }

    fn mean_settings(&self) -> Settings {
        let points = self.times.len().min(MAX_POINTS_OF_TRIALS) as u64;
        Settings {
            method: self.methods.mean,
            stopping: self.settings.stopping.after(points, self.started.elapsed()),
            ..self.settings
        }
    }

    /// Call it after the last point.
    pub fn summary(&mut self, compiled: &CompiledModel, pool: &Pool) -> Result<Summary> {
        Summary::new(self, compiled, pool)
    }
}

//! What a multi-state system delivers, and how that compares with a demand.

mod compose;
mod sampled;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::CurveQuestion;
use crate::base::text::quote;
use crate::base::{Cancel, Error, Estimate, Method, Probability, Result};
use crate::model::{Definition, ElementId, Gate, Kind, Logic, Profile};
use crate::plan::{CompiledModel, MAX_OUTPUTS};
use crate::run::{Pool, Settings, StopReason, UNDERFLOW_NOTE};

/// The most terms in one composition. Each takes up to 32 bytes.
pub const MAX_TERMS: usize = 1 << 22;
/// A longer distribution is binned, to fit a message.
const MAX_SHOWN: usize = 100_000;

/// A capacity, and what is asked of it.
#[derive(Clone, Debug)]
pub struct CapacityQuestion {
    /// What was named: the capacity, or a block that gives it a demand.
    pub output: ElementId,
    capacity: ElementId,
    demand: Option<Profile>,
    pub max_terms: usize,
}

/// A mean with its interval.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounded {
    pub value: f64,
    pub ends: [f64; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Capacity {
    pub hours: Option<f64>,
    pub demand: Option<Profile>,
    /// That the demand is not met.
    pub unmet: Option<Estimate>,
    pub performance: Bounded,
    pub shortfall: Option<Bounded>,
    /// Each level with its probability, rising. If it is binned, each is the mean of some neighbours.
    pub distribution: Vec<(f64, f64)>,
    pub is_binned: bool,
    /// Zero if it is exact.
    pub trials: u64,
    pub elapsed: Duration,
    pub is_precise: bool,
    pub note: String,
    pub stop: Option<StopReason>,
}

/// That a level falls short of the demand, and by how much on average.
fn against(level: f64, demand: &Profile) -> (Probability, f64) {
    let (mut unmet, mut shortfall) = (Probability { failed: 0.0, working: 0.0 }, 0.0);
    for &(asked, chance) in demand.levels() {
        if level >= asked * (1.0 - Profile::SLACK) {
            unmet.working += chance;
        } else {
            (unmet.failed, shortfall) = (unmet.failed + chance, shortfall + chance * (asked - level));
        }
    }
    (unmet, shortfall)
}

impl CompiledModel {
    /// For these names, or else for each block with a demand and each capacity that nothing uses. `demand` takes the
    /// place of a block's own.
    pub fn capacities(&self, names: &[String], demand: Option<&Profile>) -> Result<Vec<CapacityQuestion>> {
        let model = self.model();
        let question = |output: ElementId| {
            let (capacity, own) = match &model.element(output).definition {
                Definition::Gate(Gate { logic: Logic::Meets(own), arguments }) => (arguments[0], Some(own)),
                definition if definition.kind() == Kind::Capacity => (output, None),
                _ => return None,
            };
            Some(CapacityQuestion { output, capacity, demand: demand.or(own).cloned(), max_terms: MAX_TERMS })
        };
        let named = |name: &String| {
            let cause = || format!("{} is neither a capacity nor a block with a demand", quote(name));
            question(model.find(name)?).ok_or_else(|| Error::InvalidRequest(cause()))
        };
        let mut questions = names.iter().take(MAX_OUTPUTS + 1).map(named).collect::<Result<Vec<_>>>()?;
        if names.is_empty() {
            let used: BTreeSet<ElementId> =
                model.elements().flat_map(|(_, it)| it.definition.arguments()).copied().collect();
            let is_top = |it: &CapacityQuestion| it.output != it.capacity || !used.contains(&it.output);
            let all = model
                .elements()
                .filter(|(id, _)| !model.name_of(*id).is_empty())
                .filter_map(|(id, _)| question(id));
            // Under one demand, the blocks of one capacity would all say the same.
            let mut seen = BTreeSet::new();
            questions.extend(
                all.filter(is_top)
                    .filter(|it| seen.insert(it.capacity) || demand.is_none())
                    .take(MAX_OUTPUTS + 1),
            );
            for it in
                questions.iter_mut().filter(|it| demand.is_some() && !model.name_of(it.capacity).is_empty())
            {
                it.output = it.capacity;
            }
        }
        match questions.len() {
            0 => Err(Error::Inapplicable("the model has no capacity; define one under [capacities]".into())),
            1..=MAX_OUTPUTS => Ok(questions),
            _ => Err(Error::OverBudget(format!("name at most {MAX_OUTPUTS} capacities in one call"))),
        }
    }

    /// The times of a curve of a capacity.
    pub fn capacity_times(
        &self,
        question: &CapacityQuestion,
        curve: &CurveQuestion,
        cancel: &Cancel,
    ) -> Result<Vec<f64>> {
        let components: Vec<ElementId> = self.components(&[question.capacity]).collect();
        super::curve::times(
            curve,
            self.model().mission_time,
            || components.iter().map(|&id| self.law(id)),
            cancel,
        )
    }
}

impl Pool {
    /// Like [`estimate`](Self::estimate). It is exact within the budget of terms, and otherwise sampled.
    pub fn capacity(
        &self,
        compiled: &CompiledModel,
        question: &CapacityQuestion,
        hours: Option<f64>,
        settings: Settings,
        cancel: &Cancel,
        observer: impl Fn(Result<Capacity>) + Send + Sync + 'static,
    ) -> Result<()> {
        let (started, hours) = (Instant::now(), compiled.hours(&[question.capacity], hours)?);
        if compiled.modules(&[question.capacity]).iter().any(|it| !it.has_one_signal()) {
            compiled.require_independence(question.capacity, "the levels of a capacity")?;
        }
        compiled.solve_groups(&[question.capacity], hours, cancel)?;
        let blank = Capacity { hours, demand: question.demand.clone(), ..Capacity::default() };
        let mut levels =
            match compose::distribution(compiled, question.capacity, hours, question.max_terms, cancel) {
                Err(Error::OverBudget(cause)) => {
                    let blank = Capacity { note: format!("sampled, as {cause}"), ..blank };
                    return sampled::start(
                        self,
                        compiled,
                        question.capacity,
                        blank,
                        settings,
                        cancel,
                        Arc::new(observer),
                    );
                }
                outcome => outcome?.0,
            };
        let exact = |value: f64| Bounded { value, ends: [value; 2] };
        let mean = |terms: &[(f64, f64)]| terms.iter().fold(0.0, |sum, it| sum + it.0 * it.1);
        let (mut unmet, mut shortfall) = (Probability { failed: 0.0, working: 0.0 }, 0.0);
        let (mut can_miss, mut can_meet) = (false, false);
        for (demand, &(level, chance)) in
            question.demand.iter().flat_map(|demand| levels.iter().map(move |it| (demand, it)))
        {
            cancel.check()?;
            let (own, missing) = against(level, demand);
            unmet.failed = (unmet.failed + chance * own.failed).min(1.0);
            unmet.working = (unmet.working + chance * own.working).min(1.0);
            shortfall += chance * missing;
            (can_miss, can_meet) = (can_miss || own.failed > 0.0, can_meet || own.working > 0.0);
        }
        let unmet = match can_miss && can_meet {
            true => Estimate::uncertain(Method::Exact, unmet),
            false => Estimate::exact(Probability::certain(can_miss)),
        };
        let mut shortfall = exact(shortfall);
        if unmet.underflows() && unmet.probability.failed < 0.5 {
            let largest =
                question.demand.iter().flat_map(|it| it.levels()).fold(0.0, |most, it| it.0.max(most));
            shortfall.ends = [0.0, largest * unmet.unavailability.high];
        }
        levels.retain(|it| it.1 >= f64::MIN_POSITIVE);
        let bin = |terms: &[(f64, f64)]| match (terms, terms.iter().map(|it| it.1).sum::<f64>()) {
            (&[only], _) => only,
            (_, chance) => (mean(terms) / chance, chance),
        };
        observer(Ok(Capacity {
            unmet: question.demand.is_some().then_some(unmet),
            performance: exact(mean(&levels)),
            shortfall: question.demand.is_some().then_some(shortfall),
            distribution: levels.chunks(levels.len().div_ceil(MAX_SHOWN).max(1)).map(bin).collect(),
            is_binned: levels.len() > MAX_SHOWN,
            elapsed: started.elapsed(),
            is_precise: settings.stopping.relative_error().is_some() && !unmet.underflows(),
            note: if unmet.underflows() { UNDERFLOW_NOTE.into() } else { String::new() },
            stop: Some(StopReason::Exact),
            ..blank
        }));
        Ok(())
    }
}

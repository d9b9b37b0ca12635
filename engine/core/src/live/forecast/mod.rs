//! The coming hours, if nothing changes but what is planned.

mod downtime;
mod drawn;

use super::conditions::Overrides;
use super::groups::Moment;
use super::{Bench, Condition, Conditions, Monitor, Scratch, sampled};
use crate::analysis::time::edges;
use crate::base::{Estimate, Result};
use crate::model::{ElementId, Law};

/// In hours from now. The component is down from the first up to the second, and nominal after that.
#[derive(Clone, Copy, Debug)]
pub struct Outage {
    pub component: ElementId,
    pub hours: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct ForecastQuestion<'a> {
    /// Their places among the monitor's outputs.
    pub outputs: &'a [usize],
    pub outages: &'a [Outage],
    /// How far ahead.
    pub hours: f64,
    /// At least 2.
    pub points: u32,
}

#[derive(Clone, Debug)]
pub struct Forecast {
    /// Hours from now, and each of the monitor's outputs then. There is one on each side of every planned change.
    pub points: Vec<(f64, Vec<Estimate>)>,
    /// The mean unavailability of each output that was asked for.
    pub means: Vec<Estimate>,
}

/// A live state as it goes on, with its planned outages. Times are hours from now.
struct Schedule<'a> {
    monitor: &'a Monitor,
    bench: Bench<'a>,
    question: ForecastQuestion<'a>,
    conditions: Conditions,
    scratch: Scratch,
    /// While nothing ages, one result serves until the next planned change.
    last: Option<(Overrides, Vec<Estimate>)>,
    /// Those that share the time for sampling.
    runs: u32,
}

impl<'a> Schedule<'a> {
    fn conditions(&self, hours: f64) -> Conditions {
        let (mut conditions, outages) = (self.conditions.clone(), self.question.outages);
        conditions.retain(|id, _| !outages.iter().any(|it| it.component == *id && hours >= it.hours[1]));
        for outage in outages.iter().filter(|it| (it.hours[0]..it.hours[1]).contains(&hours)) {
            // A failure stays evidence until its repair ends.
            if !matches!(conditions.get(&outage.component), Some(Condition::Failed { .. })) {
                conditions.insert(outage.component, Condition::Down);
            }
        }
        self.bench.compiled.expanded(&conditions).into_owned()
    }

    fn overrides(&self, hours: f64) -> Result<Overrides> {
        // The repair of a unit that has failed may end from now on, unless a planned outage says when it does.
        let is_planned =
            |id| self.question.outages.iter().any(|it| it.component == id && hours >= it.hours[0]);
        let watched_until = &|id| if is_planned(id) { f64::INFINITY } else { 0.0 };
        self.monitor.overrides(self.bench, &self.conditions(hours), Moment { now: hours, watched_until })
    }

    /// The variables of groups whose probability changes with time.
    fn ageing_groups(&self, hours: f64) -> Vec<ElementId> {
        self.monitor.groups.ageing(self.bench.compiled, &self.conditions(hours))
    }

    /// The inputs whose probability changes with time, each with its law and its age now.
    fn ageing(&self, hours: f64) -> impl Iterator<Item = (ElementId, &'a Law, f64)> + use<'a> {
        let compiled = self.bench.compiled;
        let restarts = compiled.restarts(&self.conditions(hours)).into_iter();
        let restarts = restarts.filter(move |it| !compiled.interacts(it.0));
        restarts.map(|(id, since)| (id, compiled.law(id), -since)).filter(|it| it.1.depends_on_time())
    }

    /// The planned changes.
    fn changes(&self) -> impl Iterator<Item = f64> {
        let all = self.question.outages.iter().flat_map(|it| it.hours);
        all.filter(|hours| *hours > 0.0 && *hours <= self.question.hours)
    }

    fn at(&mut self, hours: f64) -> Result<&[Estimate]> {
        self.bench.cancel.check()?;
        let overrides = self.overrides(hours)?;
        let estimates = match self.last.take() {
            Some((same, estimates)) if same == overrides => estimates,
            _ => self.monitor.estimates(
                self.bench,
                &mut self.scratch,
                &overrides,
                sampled::PATIENCE / self.runs,
            )?,
        };
        Ok(&self.last.insert((overrides, estimates)).1)
    }
}

impl Monitor {
    /// `now` is in hours, on the clock of the conditions.
    pub fn forecast(
        &self,
        bench: Bench<'_>,
        conditions: &Conditions,
        now: f64,
        question: ForecastQuestion<'_>,
    ) -> Result<Forecast> {
        // Ages are counted from now, so that they keep their digits.
        let conditions = conditions.iter().map(|(&id, it)| (id, it.counted_from(now))).collect();
        let mut schedule = Schedule {
            monitor: self,
            bench,
            question,
            conditions,
            scratch: Scratch::default(),
            last: None,
            runs: 1,
        };
        let ForecastQuestion { hours: horizon, points, .. } = question;
        let even = (0..points).map(|index| horizon * (f64::from(index) / f64::from(points - 1)));
        let times = edges(even.chain(schedule.changes().flat_map(|hours| [hours.next_down(), hours])));
        let ages = [0.0].into_iter().chain(schedule.changes()).any(|hours| {
            schedule.ageing(hours).next().is_some() || !schedule.ageing_groups(hours).is_empty()
        });
        // A sampled mean takes the other half of the time.
        schedule.runs = if ages { 2 * times.len() } else { 1 + schedule.changes().count() } as u32;
        let point = |hours| Ok((hours, schedule.at(hours)?.to_vec()));
        let points = times.into_iter().map(point).collect::<Result<Vec<_>>>()?;
        let means = if ages { schedule.ageing_means(&points)? } else { schedule.stepwise_means(&points) };
        Ok(Forecast { points, means })
    }
}

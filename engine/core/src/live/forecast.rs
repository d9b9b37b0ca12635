//! The coming hours, if nothing changes but what is planned.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::conditions::Overrides;
use super::{Bench, Condition, Conditions, Monitor, Scratch, sampled};
use crate::analysis::{Bounded, integrate};
use crate::model::ElementId;
use crate::{Error, Estimate, Result, Standing};

/// About the nanoseconds that the integrals may take, and the results that they may keep.
const MOST_WORK: usize = 5_000_000_000;
const MOST_KEPT: usize = 1 << 19;
const MOST_TESTS: usize = 1000;

/// In hours from now. The component is down from the first up to the second, and nominal after that.
#[derive(Clone, Copy, Debug)]
pub struct Outage {
    pub component: ElementId,
    pub hours: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Forecast {
    /// Hours from now, and each output then. There is one on each side of every planned change.
    pub points: Vec<(f64, Vec<Estimate>)>,
    /// By output, in hours.
    pub downtime: Vec<Bounded>,
    /// Whether those are integrals of exact values, and not sums over the points.
    pub is_exact: bool,
}

struct Plan<'a> {
    monitor: &'a Monitor,
    bench: Bench<'a>,
    conditions: &'a Conditions,
    now: f64,
    outages: &'a [Outage],
    scratch: Scratch,
    /// While nothing ages, one result serves until the next planned change.
    last: Option<(Overrides, Vec<Estimate>)>,
    points: u32,
}

impl Plan<'_> {
    fn at(&mut self, hours: f64) -> Result<Vec<Estimate>> {
        self.bench.cancel.check()?;
        let mut conditions = self.conditions.clone();
        conditions.retain(|id, _| !self.outages.iter().any(|it| it.component == *id && hours >= it.hours[1]));
        let running = self.outages.iter().filter(|it| (it.hours[0]..it.hours[1]).contains(&hours));
        // A failure stays evidence until its repair ends.
        let is_failed = |id| matches!(conditions.get(id), Some(Condition::Failed { .. }));
        let running: Vec<_> = running.filter(|it| !is_failed(&it.component)).collect();
        conditions.extend(running.iter().map(|it| (it.component, Condition::Down)));
        // Ages are counted from now, so that they keep their digits.
        conditions.values_mut().for_each(|it| *it = it.counted_from(self.now));
        let overrides = self.bench.compiled.overrides(&conditions, hours)?;
        let estimates = match self.last.take() {
            Some((same, estimates)) if same == overrides => estimates,
            _ => self.monitor.estimates(
                self.bench,
                &mut self.scratch,
                &overrides,
                sampled::PATIENCE / self.points,
            )?,
        };
        Ok(self.last.insert((overrides, estimates)).1.clone())
    }

    /// None past the budget.
    fn integrals(&mut self, mut edges: Vec<f64>, horizon: f64, work: usize) -> Result<Option<Vec<f64>>> {
        for (id, since) in self.bench.compiled.restarts(self.conditions) {
            let (age, first) = ((self.now - since).max(0.0), edges.len());
            self.bench.compiled.law(id).instants(age, age + horizon, MOST_TESTS, &mut edges);
            edges[first..].iter_mut().for_each(|hours| *hours = (*hours - age).clamp(0.0, horizon));
            if edges.len() > MOST_TESTS {
                return Ok(None);
            }
        }
        edges.sort_by(f64::total_cmp);
        let (outputs, mut known) = (self.monitor.outputs.len(), HashMap::<u64, Vec<f64>>::default());
        let mut integral = |output: usize| {
            let mut value = |hours: &f64| {
                if known.len() * work > MOST_WORK || known.len() * outputs > MOST_KEPT {
                    return Err(Error::OverBudget(String::new()));
                }
                let values = match known.entry(hours.to_bits()) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => {
                        entry.insert(self.at(*hours)?.iter().map(|it| it.probability.failed).collect())
                    }
                };
                Ok([values[output]])
            };
            let mut values = |times: &[f64]| times.iter().map(&mut value).collect();
            edges
                .windows(2)
                .try_fold([0.0], |total, range| integrate([range[0], range[1]], total, &mut values))
        };
        match (0..outputs).map(|output| integral(output).map(|[hours]| hours)).collect() {
            Err(Error::OverBudget(_)) => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

impl Monitor {
    /// `points` is at least 2.
    pub fn forecast(
        &self,
        bench: Bench<'_>,
        conditions: &Conditions,
        now: f64,
        outages: &[Outage],
        horizon: f64,
        points: u32,
    ) -> Result<Forecast> {
        let changes =
            || outages.iter().flat_map(|it| it.hours).filter(|hours| *hours > 0.0 && *hours <= horizon);
        let even = (0..points).map(|index| horizon * (f64::from(index) / f64::from(points - 1)));
        let mut times: Vec<f64> =
            even.chain(changes().flat_map(|hours| [hours.next_down(), hours])).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let ages = conditions.iter().any(|(&id, &condition)| bench.compiled.ages(id, condition));
        let runs = if ages { times.len() } else { 1 + changes().count() } as u32;
        let mut plan = Plan {
            monitor: self,
            bench,
            conditions,
            now,
            outages,
            scratch: Scratch::default(),
            last: None,
            points: runs,
        };
        let points =
            times.into_iter().map(|hours| Ok((hours, plan.at(hours)?))).collect::<Result<Vec<_>>>()?;

        let is_solved = points.iter().flat_map(|it| &it.1).all(|it| it.standing == Standing::Exact);
        let integrals = match self.work(bench.compiled, conditions).filter(|_| ages && is_solved) {
            Some(work) => {
                plan.integrals([0.0, horizon].into_iter().chain(changes()).collect(), horizon, work)?
            }
            None => None,
        };
        let sum = |output: usize, of: fn(&Estimate) -> f64| {
            points
                .windows(2)
                .map(|it| (it[1].0 - it[0].0) * of(&it[0].1[output]).midpoint(of(&it[1].1[output])))
                .sum()
        };
        let downtime = |output: usize| match &integrals {
            Some(all) => Bounded { value: all[output], ends: [all[output]; 2] },
            None => Bounded {
                value: sum(output, |it| it.probability.failed),
                ends: [sum(output, |it| it.unavailability.low), sum(output, |it| it.unavailability.high)],
            },
        };
        let downtime = (0..self.outputs.len()).map(downtime).collect();
        Ok(Forecast { is_exact: integrals.is_some() || (is_solved && !ages), downtime, points })
    }
}

//! The risk profile of planned work.

use super::{HOURS_PER_YEAR, RiskMonitor};
use crate::analysis::time::edges;
use crate::base::Result;
use crate::live::priorities::LISTED;
use crate::live::{Bench, Condition, Conditions, ROUNDING};
use crate::model::ElementId;

const MAX_OVERLAPS: usize = 5;
/// In a step with more tasks, only so many of those that began last are tried.
const MAX_TRIED: usize = 20;

/// From the first time up to the second, in hours from the origin. None is nominal.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub subject: ElementId,
    pub condition: Option<Condition>,
    pub hours: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub hours: [f64; 2],
    /// Per year.
    pub frequency: f64,
    pub tasks: usize,
}

#[derive(Clone, Debug)]
pub struct Overlap {
    pub step: Step,
    /// The place of each task that raises it, the frequency without that task, and that with no other.
    pub tasks: Vec<(usize, f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct Profile {
    pub steps: Vec<Step>,
    pub overlaps: Vec<Overlap>,
    /// The integrals of the excess over nominal, and of the frequency itself.
    pub accumulated: f64,
    pub expected: f64,
    pub is_exact: bool,
}

impl Profile {
    /// The first of the highest steps.
    pub fn peak(&self) -> Option<Step> {
        self.steps.iter().copied().reduce(|peak, it| if it.frequency > peak.frequency { it } else { peak })
    }
}

struct Schedule<'a> {
    conditions: &'a Conditions,
    tasks: &'a [Task],
    /// Their places, by their start.
    order: Vec<usize>,
    from: f64,
}

impl Schedule<'_> {
    fn under_way(&self, hours: f64) -> Vec<usize> {
        self.order
            .iter()
            .copied()
            .filter(|&it| (self.tasks[it].hours[0]..self.tasks[it].hours[1]).contains(&hours))
            .collect()
    }

    /// Of two tasks on one thing, the later holds.
    fn conditions(&self, tasks: &[usize]) -> Conditions {
        let mut conditions = self.conditions.clone();
        // A task that is under way at the start is the reason for the state of its subject, and ends that.
        conditions.retain(|id, _| {
            !self.tasks.iter().any(|it| it.subject == *id && (it.hours[0]..it.hours[1]).contains(&self.from))
        });
        for Task { subject, condition, .. } in tasks.iter().map(|&it| self.tasks[it]) {
            conditions.remove(&subject);
            conditions.extend(condition.map(|it| (subject, it)));
        }
        conditions
    }
}

impl RiskMonitor {
    /// For each of `totals`, from `from` or the first task's start, whichever is later. `origin` is on the clock of the
    /// conditions.
    pub fn profiles(
        &self,
        bench: Bench<'_>,
        (conditions, origin): (&Conditions, f64),
        tasks: &[Task],
        from: f64,
        totals: &[usize],
    ) -> Result<Vec<Profile>> {
        let mut schedule = Schedule { conditions, tasks, order: (0..tasks.len()).collect(), from };
        schedule.order.sort_by(|&a, &b| tasks[a].hours[0].total_cmp(&tasks[b].hours[0]));
        let at = |[start, end]: [f64; 2], tasks: &[usize]| {
            self.frequencies(bench, &schedule.conditions(tasks), origin + start.midpoint(end))
        };
        let mut steps = Vec::new();
        for range in edges(tasks.iter().flat_map(|it| it.hours).map(|it| it.max(from))).windows(2) {
            bench.cancel.check()?;
            let (hours, tasks) = ([range[0], range[1]], schedule.under_way(range[0]));
            steps.push((hours, tasks.len(), at(hours, &tasks)?));
        }
        let all = conditions
            .iter()
            .map(|(id, it)| (*id, *it))
            .chain(tasks.iter().filter_map(|it| Some((it.subject, it.condition?))));
        let ages = all.into_iter().any(|(id, it)| bench.compiled.ages(id, it));
        let profile = |&total: &usize| {
            let own: Vec<Step> = steps
                .iter()
                .map(|(hours, tasks, it)| Step { hours: *hours, frequency: it[total].value, tasks: *tasks })
                .collect();
            let nominal = self.nominal[total].frequency.value;
            let integral = |base: f64| {
                own.iter()
                    .fold(0.0, |sum, it| sum + (it.frequency - base).max(0.0) * (it.hours[1] - it.hours[0]))
                    / HOURS_PER_YEAR
            };
            let mut highest: Vec<Step> = own.iter().copied().filter(|it| it.tasks > 1).collect();
            highest.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
            let mut overlaps: Vec<Overlap> = Vec::new();
            for step in highest.into_iter().take(3 * MAX_OVERLAPS) {
                let (together, mut raising) = (schedule.under_way(step.hours[0]), Vec::new());
                // A step in which the leaders of a higher overlap still meet is the same overlap.
                if overlaps.len() == MAX_OVERLAPS
                    || overlaps.iter().any(|it| it.tasks[..2].iter().all(|it| together.contains(&it.0)))
                {
                    continue;
                }
                for &task in together.iter().rev().take(MAX_TRIED) {
                    let others: Vec<usize> = together.iter().copied().filter(|it| *it != task).collect();
                    let without = at(step.hours, &others)?[total].value;
                    raising.extend((without < step.frequency * (1.0 - ROUNDING)).then_some((task, without)));
                }
                raising.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
                if raising.len() > 1 {
                    let alone = raising
                        .into_iter()
                        .take(LISTED)
                        .map(|(task, without)| Ok((task, without, at(step.hours, &[task])?[total].value)));
                    overlaps.push(Overlap { step, tasks: alone.collect::<Result<_>>()? });
                }
            }
            let is_exact = !ages && steps.iter().all(|it| it.2[total].is_exact());
            Ok(Profile {
                accumulated: integral(nominal),
                expected: integral(0.0),
                steps: own,
                overlaps,
                is_exact,
            })
        };
        totals.iter().map(profile).collect()
    }
}

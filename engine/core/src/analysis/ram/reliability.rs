//! The time to an output's first outage, exactly.
//!
//! Unlike unavailability, it does not follow from the curves of independent groups, except where they are in series.
//! Each part of that series gets a chain that ends at the part's first outage.

use std::sync::Arc;

use crate::analysis::time::{self, integrate};
use crate::base::{Budget, Error, Probability, Result};
use crate::dynamic::chain::{Limit, Options};
use crate::dynamic::{Subsystem, System};
use crate::exact::explain;
use crate::model::{ElementId, Time};
use crate::plan::CompiledModel;

/// Of the longest piece of an integral, what may be left after it.
const NEGLIGIBLE: f64 = 1e-18;
/// Evaluations of a part, for each thousand nodes of the budget.
const EVALUATIONS: usize = 100;

pub(super) struct Series<'a> {
    /// Those of one unit that needs no chain, and the others.
    lone: Vec<System>,
    chains: Vec<Subsystem>,
    budget: &'a Budget,
}

impl<'a> Series<'a> {
    pub(super) fn new(compiled: &CompiledModel, output: ElementId, budget: &'a Budget) -> Result<Self> {
        let (model, mut series) = (compiled.model(), Self { lone: Vec::new(), chains: Vec::new(), budget });
        for part in compiled.groups().series_parts(model, output) {
            budget.cancel.check()?;
            let system = System::new(model, compiled.groups(), &[part])?;
            if system.first_failure(0.0).is_some() {
                series.lone.push(system);
            } else {
                let options = Options { stops_at_failure: true, ..Options::reduced(Limit::of(budget)) };
                series.chains.push(Subsystem::new(Arc::new(system), model, options));
            }
        }
        series
            .chains
            .iter()
            .filter_map(|it| it.why_not_markov.clone())
            .try_for_each(|it| Err(Error::OverBudget(it)))?;
        Ok(series)
    }

    /// Failed, if there has been an outage by then.
    pub(super) fn at(&self, hours: f64) -> Result<Probability> {
        self.budget.meter().heed().map_err(|halt| explain(halt, self.budget))?;
        let or = |a: Probability, b: Probability| Probability {
            failed: (a.failed + a.working * b.failed).min(1.0),
            working: a.working * b.working,
        };
        let mut all =
            self.lone.iter().filter_map(|it| it.first_failure(hours)).fold(Probability::WORKING, or);
        for chain in &self.chains {
            let patterns = &chain.at(hours, &self.budget.cancel)?.patterns;
            all = or(all, Probability { failed: patterns[1], working: patterns[0] });
        }
        Ok(all)
    }

    pub(super) fn mean(&self) -> Result<f64> {
        let cancel = &self.budget.cancel;
        let means = self
            .chains
            .iter()
            .map(|it| it.chain(0.0, cancel)?.time_to_failure(cancel))
            .collect::<Result<Vec<_>>>()?;
        if let ([], [only]) = (&self.lone[..], &means[..]) {
            return Ok(*only);
        }
        let scales = means.into_iter().chain(self.lone.iter().filter_map(System::time_scale));
        let scale = 1.0 / scales.map(|it| 1.0 / it).sum::<f64>();
        let bends = |end: f64| Ok(self.lone.iter().flat_map(System::bends).filter(|&it| it < end).collect());
        let allowance =
            self.budget.nodes / 1000 * EVALUATIONS / (self.chains.len() + self.lone.len() / 50).max(1);
        mean_life(|time| Ok(self.at(time.hours)?.working), scale, bends, allowance)
    }
}

/// The integral of a reliability, over pieces that grow from `scale` until nothing is left of it. `bends` gives the
/// times up to an end at which it is not smooth.
pub(super) fn mean_life(
    survival: impl Fn(Time) -> Result<f64>,
    scale: f64,
    bends: impl FnOnce(f64) -> Result<Vec<f64>>,
    mut allowance: usize,
) -> Result<f64> {
    if survival(f64::INFINITY.into())? > 0.0 {
        return Ok(f64::INFINITY);
    }
    let (mut ends, mut least) = (vec![0.0, if scale.is_normal() { scale } else { 1.0 }], 0.0f64);
    loop {
        let end = ends[ends.len() - 1];
        let rest = survival(end.into())? * end;
        least = least.max(rest);
        if rest <= NEGLIGIBLE * least || rest < 1e-280 * end {
            break;
        } else if end > 1e300 {
            return Err(Error::OverBudget("the reliability lasts beyond the largest number of hours".into()));
        }
        ends.push(4.0 * end);
    }
    let refusal = || Error::OverBudget("the integral of the reliability passes the budget".into());
    ends.extend(bends(ends[ends.len() - 1])?);
    let sums = integrate(&time::edges(ends), 1, &mut |times| {
        allowance = allowance.checked_sub(times.len()).ok_or_else(refusal)?;
        times.iter().map(|&it| survival(it)).collect()
    });
    sums?[0].ok_or_else(refusal)
}

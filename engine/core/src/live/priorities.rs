//! What calls for attention, whichever way the outputs are worked out.

use super::conditions::Overrides;
use super::{Case, Monitor, Reading};
use crate::base::Probability;
use crate::model::ElementId;
use crate::plan::CompiledModel;

/// The length of each list of priorities.
pub(super) const LISTED: usize = 10;

/// A component, and the output's unavailability if it were restored, or lost.
#[derive(Clone, Copy, Debug)]
pub struct Priority {
    pub component: ElementId,
    pub unavailability: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Priorities {
    pub restore: Vec<Priority>,
    pub protect: Vec<Priority>,
}

impl Case<'_> {
    /// Whether its loss or return changes other causes too.
    pub(super) fn is_evidence(&self, id: &ElementId) -> bool {
        self.overrides.failed.contains(id) || self.conditioning.dependent.contains(id)
    }
}

impl Monitor {
    /// The failed members, and the variables that are worse than nominal.
    pub(super) fn impaired<'a>(&'a self, case: Case<'a>) -> impl Iterator<Item = ElementId> + 'a {
        let is_worse = |(id, it): &(&ElementId, &Probability)| it.failed > self.usual(**id).failed;
        let worse = case.overrides.probabilities.iter().filter(is_worse).map(|it| *it.0);
        // A failed member stands for its own cause.
        let is_listed = move |id: &ElementId| {
            self.is_variable(id) && !case.overrides.failed.contains(&self.owners.of(*id))
        };
        case.conditioning.members().chain(worse.filter(is_listed))
    }

    /// The common causes that could be lost, and that the evidence has taken out of the variables.
    pub(super) fn suspects<'a>(&'a self, case: Case<'a>) -> impl DoubleEndedIterator<Item = ElementId> + 'a {
        case.conditioning.dependent.iter().copied().filter(move |id| self.is_variable(id))
    }

    /// With one of the impaired working. A failed member is then no evidence, and its own cause has not occurred.
    pub(super) fn restored(
        &self,
        compiled: &CompiledModel,
        overrides: &Overrides,
        id: ElementId,
    ) -> Overrides {
        let mut restored = overrides.clone();
        restored.failed.remove(&id);
        let own = compiled.parts(&id).iter().filter(|&&it| it == id || self.owners.of(it) == id);
        restored.probabilities.extend(own.map(|&it| (it, Probability::WORKING)));
        restored
    }

    pub(super) fn single_points(
        &self,
        compiled: &CompiledModel,
        case: Case<'_>,
    ) -> Option<Vec<Vec<ElementId>>> {
        let usual = self.nominal_single_points.as_ref()?;
        let certainties = case.conditioning.certainties(self, compiled, case.overrides)?;
        let all =
            self.wiring.single_points(&self.free.circuit, &self.probabilities(&self.free, &certainties))?;
        let new = |(now, usual): (Vec<usize>, &Vec<usize>)| {
            let ids = now
                .into_iter()
                .filter(|it| usual.binary_search(it).is_err())
                .map(|it| self.free.components[it]);
            ids.filter(|&id| !compiled.is_switch(id) && compiled.module(id).is_none())
                .map(|id| self.owners.of(id))
                .collect()
        };
        Some(all.into_iter().zip(usual).map(new).collect())
    }
}

/// The outputs that are furthest above their nominal risk come first.
pub(super) fn most_pressing(readings: &[Reading], count: usize) -> Vec<usize> {
    let key =
        |output: usize| (readings[output].ratio.unwrap_or(1.0), readings[output].estimate.probability.failed);
    let mut order: Vec<usize> = (0..readings.len()).collect();
    order.sort_by(|&a, &b| key(b).0.total_cmp(&key(a).0).then(key(b).1.total_cmp(&key(a).1)));
    order.truncate(count);
    order
}

/// The greatest values, and among equals the first components.
pub(super) fn leading(mut all: Vec<(ElementId, f64)>) -> Vec<(ElementId, f64)> {
    let order = |a: &(ElementId, f64), b: &(ElementId, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    if all.len() > LISTED {
        all.select_nth_unstable_by(LISTED, order);
        all.truncate(LISTED);
    }
    all.sort_by(order);
    all
}

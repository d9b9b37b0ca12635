//! Warnings about keys whose meaning is likely not the one that their writer had in mind.

use std::sync::Arc;

use super::{Definition, ElementId, Law, Model, ModelBuilder, Position};
use crate::base::Diagnostic;
use crate::base::text::{list, quote};

/// Above this, dividing the probability and dividing the rate differ by over 5%.
const LARGE: f64 = 0.1;

/// A common-cause group whose factors divide its members' probability.
#[derive(Debug)]
pub(super) struct ProbabilitySplit {
    pub(super) name: String,
    pub(super) at: Position,
    pub(super) law: Arc<Law>,
}

impl ProbabilitySplit {
    /// The greatest probability that a member reaches up to `hours`, if that is large.
    fn large_value(&self, hours: Option<f64>) -> Option<f64> {
        let end = hours.or(self.law.has_steady_state().then_some(f64::INFINITY))?;
        let mut times = vec![0.0, end];
        if let Law::Tested(test) = self.law.point() {
            // It peaks just before a test, and highest before the first or the last.
            let last = test.first_test + ((end - test.first_test) / test.interval).floor() * test.interval;
            times.extend([test.first_test, last].map(|it| it * (1.0 - 1e-9)).iter().filter(|it| **it < end));
        }
        let values = times.into_iter().filter_map(|hours| match self.law.point() {
            Law::Tested(test) if test.is_down_in_test() => {
                let available = super::PeriodicTest { available_in_test: true, ..(**test).clone() };
                Law::Tested(Box::new(available)).at(hours.max(0.0)).ok()
            }
            law => law.at(hours.max(0.0)).ok(),
        });
        values.map(|it| it.failed).reduce(f64::max).filter(|it| *it > LARGE)
    }

    fn warning(&self, hours: Option<f64>) -> Option<String> {
        let advice = match self.law.depends_on_time() {
            true => "; in a native file, split = \"rate\" divides the failure rate, as IEC 61508-6 does",
            false => "",
        };
        Some(format!(
            "the factors of the common-cause group {} divide a probability as large as {:.2}, so each member fails \
             less often than its own law says{advice}",
            quote(&self.name),
            self.large_value(hours)?,
        ))
    }
}

/// The components that each warning is about.
#[derive(Default)]
pub(super) struct Cautions {
    coverage: Vec<ElementId>,
    on_demand: Vec<ElementId>,
}

impl ModelBuilder {
    /// For a law that was written with the native keys. Open-PSA's own specification says what its arguments mean.
    pub fn review_law(&mut self, id: ElementId) {
        match &self.slots[id.index()].definition {
            Some(Definition::Component(Law::Tested(it))) if it.coverage < 1.0 && it.proof_coverage == 1.0 => {
                self.cautions.coverage.push(id);
            }
            Some(Definition::Component(Law::Repairable { on_demand, repair_rate, .. }))
                if *on_demand > 0.0 && *repair_rate > 0.0 =>
            {
                self.cautions.on_demand.push(id);
            }
            _ => {}
        }
    }

    /// Call it before the groups are expanded and the elements renumbered.
    pub(super) fn warn_of_laws(&mut self) {
        let Cautions { coverage, on_demand } = std::mem::take(&mut self.cautions);
        let texts = [
            (
                coverage,
                "`coverage` gives each test a fresh chance to find a failure, so every failure is found in the end; \
                 for a proof test that never finds some failures, as in IEC 61508, use `proof_coverage`",
            ),
            (
                on_demand,
                "`on_demand` is the chance of being failed at time 0, and with repair it fades to nothing; for a \
                 failure to start that is there at every demand, put a component with that `unavailability` in series",
            ),
        ];
        for (ids, text) in texts.iter().filter(|it| !it.0.is_empty()) {
            let names = list(ids.iter().map(|&id| self.names.get(id)));
            self.warn(self.slots[ids[0].index()].at, format!("{names}: {text}"));
        }
    }

    pub(super) fn warn_of_splits(&mut self, mission_time: Option<f64>) {
        let splits = std::mem::take(&mut self.probability_splits);
        for (split, warning) in splits.iter().filter_map(|it| Some((it, it.warning(mission_time)?))) {
            self.warn(split.at, warning);
        }
        self.probability_splits = splits;
    }
}

impl Model {
    /// Its warnings, with those that apply only to a question that reaches up to `hours`.
    pub fn warnings_up_to(&self, hours: Option<f64>) -> Vec<Diagnostic> {
        let new = self.probability_splits.iter().filter(|it| it.large_value(self.mission_time).is_none());
        let later = new.filter_map(|it| Some(it.at.diagnostic(&self.files, it.warning(Some(hours?))?)));
        self.warnings.iter().cloned().chain(later.take(super::builder::MAX_DIAGNOSTICS)).collect()
    }
}

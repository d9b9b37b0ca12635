//! Which components matter most to a total. The measures are the usual ones, with its frequency for Q.

use super::{Configuration, RiskMonitor};
use crate::analysis::{Importance, Influence};
use crate::base::{Error, Probability, Result};
use crate::live::{Bench, Condition, Conditions};
use crate::model::ElementId;

/// A frequency below this share of the total has lost digits in the subtraction, and is evaluated on its own.
const CANCELLATION: f64 = 1e-5;

impl RiskMonitor {
    /// In the nominal configuration, by criticality.
    pub fn importance(&self, bench: Bench<'_>, total: usize) -> Result<Vec<Importance>> {
        let (nominal, frequency) = (Conditions::new(), self.nominal[total].frequency);
        let effects =
            self.effects(&Configuration::new(bench, &nominal, 0.0))?.filter(|_| frequency.is_exact());
        let effects = effects.ok_or_else(|| {
            Error::Inapplicable("the importance to a total needs an exact solution of every event tree; ask for that to one of its sequences".into())
        })?;
        let given = |id: ElementId, state: Probability| {
            Ok::<_, Error>(
                self.frequencies(bench, &[(id, Condition::Probability(state))].into(), 0.0)?[total].value,
            )
        };
        let is_read = |id: &ElementId| {
            self.terms[total].iter().any(|it| {
                self.parts[it[0]].monitor.is_variable(id) || self.parts[it[0]].monitor.groups.have(*id)
            })
        };
        let mut all = Vec::new();
        for (&id, (own, slopes)) in effects.iter().filter(|it| is_read(it.0)) {
            let slope = slopes[total];
            let or_given = |linear: f64, state| {
                if linear >= CANCELLATION * frequency.value { Ok(linear) } else { given(id, state) }
            };
            let if_failed = or_given(frequency.value + own.working * slope, Probability::FAILED)?;
            let if_working = or_given(frequency.value - own.failed * slope, Probability::WORKING)?;
            all.push(Influence { slope, if_failed, if_working }.measures(id, own.failed, frequency.value));
        }
        for id in self.interacting().into_iter().filter(|it| is_read(it) && !effects.contains_key(it)) {
            let own = bench.compiled.probability(id, self.hours).map_or(f64::NAN, |it| it.failed);
            all.push(Importance::of_unit(
                id,
                own,
                [given(id, Probability::FAILED)?, given(id, Probability::WORKING)?],
                frequency.value,
            ));
        }
        Importance::sort(&mut all);
        Ok(all)
    }
}

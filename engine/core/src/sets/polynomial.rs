//! The probability that some set occurs, as a polynomial, by inclusion and exclusion.

use std::collections::BTreeMap;
use std::sync::Arc;

use twofloat::TwoFloat;

use super::{Family, Limits, Member, Walk};
use crate::base::{Error, Halt, Meter, Probability, Result};
use crate::model::{ElementId, Model};

const MAX_SETS: usize = 2_000;
const MAX_TERMS: usize = 100_000;
/// Of one operation on pairs of doubles.
const ROUNDING: f64 = 1e-31;

/// Like terms are merged, and none has a coefficient of zero.
#[derive(Debug, Default)]
pub(crate) struct Expansion(BTreeMap<Vec<Member>, i64>);

/// None if the two contradict each other.
fn union(a: &[Member], b: &[Member]) -> Option<Vec<Member>> {
    let mut members = [a, b].concat();
    members.sort();
    members.dedup();
    members.windows(2).all(|pair| pair[0].variable() != pair[1].variable()).then_some(members)
}

impl Expansion {
    pub(crate) fn new(
        family: &Family,
        probabilities: &[Probability],
        limits: Limits,
        meter: &mut Meter,
    ) -> Result<Self> {
        let budget = meter.budget.clone();
        let explain = |halt: Halt| halt.explain(&budget, "inclusion-exclusion", "try --method exact");
        let refuse = |limit: usize, what: &str| {
            Error::OverBudget(format!(
                "inclusion-exclusion passed its limit of {limit} {what}; try --method exact, or `ninefold bounds`"
            ))
        };
        let mut walk = Walk::new(family, probabilities, limits, false).map_err(explain)?;
        let sets = walk.rest(family, MAX_SETS, meter).map_err(explain)?;
        let mut terms: BTreeMap<Vec<Member>, i64> = BTreeMap::new();
        // Pr{A or s} = Pr{A} + Pr{s} − Pr{A and s}.
        for set in sets.ok_or_else(|| refuse(MAX_SETS, "minimal sets"))? {
            let mut added = vec![(set.clone(), 1)];
            for (members, coefficient) in &terms {
                meter.spend(members.len() + set.len()).map_err(explain)?;
                added.extend(union(members, &set).map(|both| (both, -coefficient)));
            }
            for (members, change) in added {
                let coefficient = terms.entry(members).or_default();
                *coefficient = (coefficient.checked_add(change).filter(|sum| sum.unsigned_abs() < 1 << 53))
                    .ok_or_else(|| refuse(53, "bits for a coefficient"))?;
            }
            terms.retain(|_, coefficient| *coefficient != 0);
            if terms.len() > MAX_TERMS {
                return Err(refuse(MAX_TERMS, "terms"));
            }
        }
        Ok(Self(terms))
    }

    /// The value with its complement, and how far rounding may have moved them. The terms alternate and cancel,
    /// so they are summed with 32 digits.
    pub(crate) fn evaluate(&self, probabilities: &[Probability]) -> (Probability, f64) {
        let factor = |member: &Member| match member.probability(probabilities) {
            Probability { failed, working } if failed <= working => TwoFloat::from(failed),
            Probability { working, .. } => TwoFloat::new_sub(1.0, working),
        };
        let (mut sum, mut error) = (TwoFloat::from(0.0), 0.0);
        for (members, &coefficient) in &self.0 {
            let term =
                members.iter().map(factor).fold(TwoFloat::from(coefficient as f64), |all, it| all * it);
            sum += term;
            error += ROUNDING * (term.hi().abs() * members.len() as f64 + sum.hi().abs());
        }
        let [failed, working] = [sum, 1.0 - sum].map(|it| it.hi().clamp(0.0, 1.0));
        (Probability { failed, working }, error)
    }
}

/// An expansion in terms of a model's components.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// Whether it gives the availability, from paths, and not the unavailability.
    pub(crate) is_availability: bool,
    pub(crate) expansion: Arc<Expansion>,
    pub(crate) components: Arc<[ElementId]>,
}

impl Polynomial {
    /// As in `R = r(a)·r(b) + r(c) − r(a)·r(b)·r(c)`, by degree. Past `bytes` it counts the terms that are left.
    pub fn text(&self, model: &Model, bytes: usize) -> String {
        let factor = |member: &Member| (model.name_of(self.components[member.variable()]), member.works());
        let mut terms: Vec<_> = (self.expansion.0.iter())
            .map(|(members, &coefficient)| {
                let mut factors: Vec<(&str, bool)> = members.iter().map(factor).collect();
                factors.sort_unstable();
                (factors.len(), factors, coefficient)
            })
            .collect();
        terms.sort_unstable();
        let mut text = String::from(if self.is_availability { "R =" } else { "Q =" });
        for (index, (degree, factors, coefficient)) in terms.iter().enumerate() {
            let number = (coefficient.abs() != 1 || *degree == 0).then(|| coefficient.abs().to_string());
            let factors =
                factors.iter().map(|(name, works)| format!("{}({name})", if *works { 'r' } else { 'q' }));
            let term = number.into_iter().chain(factors).collect::<Vec<_>>().join("·");
            if text.len() + term.len() > bytes {
                return format!("{text} … ({} more terms)", terms.len() - index);
            }
            let sign = if *coefficient < 0 {
                " − "
            } else if index > 0 {
                " + "
            } else {
                " "
            };
            text += &format!("{sign}{term}");
        }
        if terms.is_empty() { text + " 0" } else { text }
    }
}

//! Locks's method: the polynomial of the minimal cuts, or of the minimal paths if those are fewer.

use std::sync::Arc;

use crate::base::{
    Budget, Error, Estimate, EstimateKind, Halt, Interval, MIN_EXACT, Meter, Method, Probability, Result,
};
use crate::circuit::Literal;
use crate::exact::{Solution, Tape};
use crate::model::ElementId;
use crate::run::Start;
use crate::sets::{Expansion, Family, Kind, Limits, Polynomial};

const METHOD: Method = Method::InclusionExclusion;
/// A result with a larger relative error from rounding is given as bounds.
const TOLERANCE: f64 = 1e-11;

pub(crate) fn explain(halt: Halt, budget: &Budget) -> Error {
    halt.explain(budget, "finding the minimal sets", "try --method auto")
}

/// `components` is by variable.
pub(crate) fn start(mut start: Start<'_>, solution: &Solution, components: &[ElementId]) -> Result<()> {
    let budget = start.budget();
    let (mut meter, components, explain) =
        (budget.meter(), Arc::from(components), |halt| explain(halt, &budget));
    let mut results = Vec::new();
    for (root, is_coherent) in
        solution.roots().map_err(explain)?.into_iter().zip(start.circuit.coherent_outputs())
    {
        results.push(solve(&solution.tape, root, is_coherent, start.probabilities, &components, &mut meter)?);
    }
    let (estimates, polynomials): (Vec<Estimate>, _) = results.into_iter().unzip();
    if estimates.iter().any(|estimate| estimate.kind != EstimateKind::Exact) {
        start.inexact_note =
            "cancellation among the terms has eaten the digits; --method exact subtracts nothing".into();
    }
    start.finish(estimates, polynomials)
}

fn solve(
    tape: &Tape,
    root: Literal,
    is_coherent: bool,
    probabilities: &[Probability],
    components: &Arc<[ElementId]>,
    meter: &mut Meter,
) -> Result<(Estimate, Polynomial)> {
    let budget = meter.budget.clone();
    let explain = |halt: Halt| halt.explain(&budget, "finding the minimal sets", "try --method exact");
    let mut sides = Vec::new();
    let mut refusal = Error::Cancelled;
    for (is_availability, kind) in [(false, Kind::Failures), (true, Kind::Survivals)] {
        let kind = if is_coherent { kind } else { Kind::Implicants };
        let family =
            Family::new(tape, root ^ is_availability, kind, is_coherent, None, &mut budget.quick().meter());
        match family.and_then(|family| Ok((family.sum(|_| 1.0)?, is_availability, family))) {
            Ok(side) => sides.push(side),
            Err(halt) => {
                refusal = halt.explain(&budget.quick(), "finding the minimal sets", "try --method exact")
            }
        }
    }
    sides.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rough = None;
    for (_, is_availability, family) in sides {
        meter.heed().map_err(explain)?;
        let expansion = match Expansion::new(&family, probabilities, Limits::default(), meter) {
            Ok(expansion) => Arc::new(expansion),
            Err(error) => {
                refusal = error;
                continue;
            }
        };
        let (value, error) = expansion.evaluate(probabilities);
        let value = if is_availability { value.complement() } else { value };
        let polynomial = Polynomial { is_availability, expansion, components: components.clone() };
        if root.node() == 0 {
            return Ok((Estimate { method: METHOD, ..Estimate::exact(value) }, polynomial));
        }
        if error <= TOLERANCE * value.smaller() || value.smaller() + error < MIN_EXACT {
            return Ok((Estimate::uncertain(METHOD, value), polynomial));
        }
        let around = |it: f64| Interval { low: (it - error).max(0.0), high: (it + error).min(1.0) };
        rough = Some((Estimate::bounded(METHOD, around(value.failed), around(value.working)), polynomial));
    }
    rough.ok_or(refusal)
}

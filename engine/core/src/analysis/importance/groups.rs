//! Importance where some components interact.
//!
//! A group's variable is ranked like a component. So is each of its units, with Q1 the output's unavailability if the
//! unit is out of service all along and Q0 that if it never fails. For an independent component those are the usual two.

use std::sync::{Arc, mpsc};

use super::exact::influences;
use super::measures::Influence;
use super::{Importance, Measure, Ranking};
use crate::base::{Budget, Error, Figure, Interval, Probability, Result};
use crate::dynamic::{Allowance, Situation, Value};
use crate::exact::explain;
use crate::model::ElementId;
use crate::plan::{CompiledModel, Module, Problem, Propagation, SimulatedRun};
use crate::run::{Start, Update};

/// What the units of all groups may take, in about nanoseconds, and one simulation of one of them.
const MAX_WORK: f64 = 2e10;
const SIMULATION_WORK: f64 = 1e8;

/// A unit of a group, with its own unavailability, and the group's variables if it is out and if it never fails.
struct Unit {
    id: ElementId,
    unavailability: f64,
    module: Arc<Module>,
    given: [Value; 2],
}

pub(super) struct GroupRanker<'a> {
    pub(super) compiled: &'a CompiledModel,
    /// No group's variable is fixed in it.
    pub(super) problem: &'a Problem,
    pub(super) propagation: Propagation,
    pub(super) start: Start<'a>,
    pub(super) budget: Budget,
    pub(super) relative_error: f64,
}

fn measures(it: &mut Importance) -> [&mut Measure; 5] {
    [&mut it.birnbaum, &mut it.criticality, &mut it.diagnostic, &mut it.achievement, &mut it.reduction]
}

impl GroupRanker<'_> {
    pub(super) fn rank(&self) -> Result<Ranking> {
        let (mut update, figures) = self.simulate()?;
        let (units, unranked) = self.units()?;
        let point = |_, it: &Figure| it.value;
        let mut ranked = self.rows(&figures, point, &units, |_, it| it.value)?;
        // Each source of error is moved to its ends in turn, and what that does to a measure adds in squares.
        let (mut squares, end) =
            (vec![[[0.0; 2]; 5]; ranked.len()], |it: &Figure, rises| if rises { it.high } else { it.low });
        let has_variants = units.iter().flat_map(|it| &it.given).any(|it| matches!(it, Value::Simulated(_)));
        let sources = figures.len() + if has_variants { 2 } else { 0 };
        for (source, rises) in (0..sources).flat_map(|it| [(it, false), (it, true)]) {
            let moved = |place: usize, it: &Figure| if place == source { end(it, rises) } else { it.value };
            let rows = self.rows(&figures, moved, &units, |side, it| moved(figures.len() + side, it))?;
            for ((mut row, own), squares) in rows.into_iter().zip(&mut ranked).zip(&mut squares) {
                for ((moved, own), squares) in measures(&mut row).into_iter().zip(measures(own)).zip(squares)
                {
                    let step = if moved.value == own.value { 0.0 } else { moved.value - own.value };
                    match own.value {
                        f64::INFINITY => squares[0] = f64::max(squares[0], 1.0 / moved.value),
                        _ => squares[usize::from(step > 0.0)] += step * step,
                    }
                }
            }
        }
        for (row, squares) in ranked.iter_mut().zip(squares).filter(|_| sources > 0) {
            for (it, [below, above]) in
                measures(row).into_iter().zip(squares).filter(|it| !it.0.value.is_nan())
            {
                let low = if it.value == f64::INFINITY { 1.0 / below } else { it.value - below.sqrt() };
                it.interval = Some(Interval { low, high: it.value + above.sqrt() });
            }
        }
        let notes = [
            (!units.is_empty()).then(|| "a unit that interacts with others is taken as out of service all along, or as never failing".into()),
            unranked.first().map(|name| format!("the units of {} groups, such as {name}, are too many to rank", unranked.len())),
        ];
        update.note = notes.into_iter().flatten().collect::<Vec<String>>().join("; ");
        Ok(Ranking::new(update, self.problem.hours, &ranked))
    }

    /// The output's last update, and the figures of the simulated variables.
    fn simulate(&self) -> Result<(Update, Vec<Figure>)> {
        if self.propagation.variables.is_empty() {
            let (estimate, ..) =
                influences(self.problem, &self.budget).map_err(|it| explain(it, &self.budget))?;
            return Ok((self.start.exact_update(vec![estimate]), Vec::new()));
        }
        let ((sender, updates), (listener, figures)) = (mpsc::channel(), mpsc::channel());
        let start = Start { observer: Arc::new(move |it| drop(sender.send(it))), ..self.start.clone() };
        SimulatedRun::new(self.problem, &start)?
            .with_listener(move |it| drop(listener.send(it)))
            .start(start)?;
        Ok((Update::last(updates)?, figures.try_iter().last().unwrap_or_default()))
    }

    /// With the names of the groups whose units are left out.
    fn units(&self) -> Result<(Vec<Unit>, Vec<String>)> {
        let (compiled, cancel, settings) = (self.compiled, &self.budget.cancel, self.start.settings);
        let situation = Situation { hours: self.problem.hours.unwrap_or(0.0), ..Situation::default() };
        let (mut units, mut unranked, mut left) = (Vec::new(), Vec::new(), MAX_WORK);
        for part in &self.problem.parts {
            let (module, subsystem) = (&part.module, part.module.subsystem()?);
            let each = match part.unsolved {
                None => subsystem.chain(situation.hours, cancel).map_or(0.0, |it| 2.0 * it.nanoseconds()),
                Some(_) => SIMULATION_WORK,
            };
            let components = &subsystem.system.components;
            let work = 3.0 * components.len() as f64 * (each + self.propagation.solution.tape.slots() as f64);
            if module.variables == *components {
                continue;
            } else if work > left {
                unranked.push(module.name());
                continue;
            }
            left -= work;
            for &id in components {
                let allowance = |stream: u64| Allowance {
                    seed: [settings.seed, u64::from(id.0 + 1) << 32 | stream],
                    relative_error: self.relative_error,
                    work: SIMULATION_WORK,
                    confidence: settings.stopping.confidence(),
                };
                let given = |state, stream| {
                    subsystem.holding(compiled.model(), &[(id, state)]).value(
                        &situation,
                        allowance(stream),
                        cancel,
                    )
                };
                let unavailability = match compiled
                    .module(id)
                    .map(|it| it.subsystem()?.value(&situation, allowance(2), cancel))
                    .transpose()?
                {
                    Some(Value::Exact(patterns)) => patterns[1],
                    Some(Value::Simulated(figure)) => figure.value,
                    None => compiled.probability(id, self.problem.hours)?.failed,
                };
                let given = [given(Probability::FAILED, 0)?, given(Probability::WORKING, 1)?];
                units.push(Unit { id, unavailability, module: module.clone(), given });
            }
        }
        Ok((units, unranked))
    }

    /// `of_variable` picks a value of each simulated variable, and `of_unit` one of a unit's first or second variant.
    fn rows(
        &self,
        figures: &[Figure],
        of_variable: impl Fn(usize, &Figure) -> f64,
        units: &[Unit],
        of_unit: impl Fn(usize, &Figure) -> f64,
    ) -> Result<Vec<Importance>> {
        let (compiled, refusal) = (self.compiled, |halt| explain(halt, &self.budget));
        let mut problem = self.problem.clone();
        problem.probabilities = self.propagation.moved(&problem.probabilities, figures, of_variable);
        let (estimate, found, _) = influences(&problem, &self.budget).map_err(refusal)?;
        let (total, variable) = (estimate.probability.failed, |id: &ElementId| {
            problem.structure.components.binary_search(id).ok()
        });
        let mut rows = Vec::new();
        for id in compiled.components(&problem.outputs) {
            let has_units = || units.iter().any(|it| it.module.variables[0] == id);
            let is_hidden = compiled.model().name_of(id).is_empty()
                || compiled.model().is_stand_in(id)
                || problem.outputs == [id];
            if compiled.is_choice(id)
                || compiled.module(id).is_some()
                    && (is_hidden && has_units() || units.iter().any(|it| it.id == id))
            {
                continue;
            }
            rows.push(match variable(&id) {
                Some(it) => found[it].measures(id, problem.probabilities[it].failed, total),
                None => {
                    let own = compiled.probability(id, problem.hours).unwrap_or(Probability::plain(f64::NAN));
                    own.as_certain()
                        .map_or(Influence::none(total), |_| Influence::UNKNOWN)
                        .measures(id, own.failed, total)
                }
            });
        }
        let solution = &self.propagation.solution;
        let root = solution.roots().map_err(refusal)?[0];
        for Unit { id, unavailability, module, given } in units {
            let output = |side: usize| {
                let own = match &given[side] {
                    Value::Exact(patterns) => Module::probabilities(patterns),
                    Value::Simulated(figure) => vec![Probability::plain(of_unit(side, figure))],
                };
                if let ([own], Some(it)) = (&own[..], variable(&module.variables[0])) {
                    return Ok(own.failed * found[it].if_failed + own.working * found[it].if_working);
                }
                let mut probabilities = problem.probabilities.clone();
                module
                    .variables
                    .iter()
                    .zip(own)
                    .for_each(|(id, own)| variable(id).into_iter().for_each(|it| probabilities[it] = own));
                Ok::<_, Error>(solution.tape.evaluate(&probabilities).map_err(refusal)?.get(root, 0).failed)
            };
            rows.push(Importance::of_unit(*id, *unavailability, [output(0)?, output(1)?], total));
        }
        Ok(rows)
    }
}

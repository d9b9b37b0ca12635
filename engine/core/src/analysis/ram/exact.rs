//! Fills a report with every figure that can be had exactly, and keeps the reason for each that cannot.

use std::cell::Cell;
use std::sync::Arc;

use super::composition::{Composition, Quantity};
use super::reliability::{Series, mean_life};
use super::report::{Field, LEVELS};
use super::{Draft, Ram};
use crate::base::stats::bisect;
use crate::base::{Budget, Error, Figure, MIN_EXACT, Result};
use crate::dynamic::Subsystem;
use crate::dynamic::chain::{Limit, Options};
use crate::model::ElementId;
use crate::plan::{CompiledModel, Module, Structure};

/// What only the shares of the downtime or its spread need gets this many nodes. A short simulation gives them too.
const NODES_FOR_EXTRAS: usize = 1 << 19;

pub(super) struct Solver<'a> {
    pub(super) compiled: &'a CompiledModel,
    pub(super) output: ElementId,
    pub(super) budget: &'a Budget,
    pub(super) draft: &'a mut Draft,
}

/// One that has underflowed is known only to be tiny.
fn probability(value: f64) -> Figure {
    if value > 0.0 && value < MIN_EXACT { Figure::underflow() } else { Figure::exact(value.min(1.0)) }
}

impl<'a> Solver<'a> {
    pub(super) fn solve(mut self) -> Result<()> {
        let (compiled, hours) = (self.compiled, self.draft.ram.hours);
        let (extras, whole) = (self.budget.at_most(NODES_FOR_EXTRAS), compiled.whole(self.output));
        let fixed = |id| Ok(compiled.law(id).as_certain());
        let structure = compiled.structure(&[self.output], Some(hours), fixed, &self.budget.cancel)?;
        let modules = compiled.modules(&[self.output]);
        let parts = compose(compiled, structure.clone(), &modules, self.budget, true);
        if let Some(parts) = self.attempt(&Field::ALL, parts)? {
            self.read(&parts)?;
            self.describe(&parts);
            if parts.is_permanent() || whole.subsystem().is_ok_and(|it| it.traits.is_lifetime) {
                self.read_permanent(&parts)?;
            }
            // What a reduction forgets may be charged with downtime.
            if self.draft.lacks(Field::Shares) && !self.draft.lacks(Field::Mean) && parts.has_slopes() {
                let plain = compose(compiled, structure, &modules, &extras, false);
                self.attempt(&[Field::Shares], plain)?.map_or(Ok(()), |it| self.read_means(&it))?;
            }
        }
        if self.draft.lacks(Field::Unreliability) || self.draft.lacks(Field::TimeToFailure) {
            self.read_series()?;
        }
        // The whole output as one chain. Where it is one group, that chain has been tried.
        let is_one_group = compiled.module(self.output).is_some();
        let as_one = |budget| {
            compose(
                compiled,
                Arc::new(Structure::of_variable(self.output)),
                std::slice::from_ref(&whole),
                budget,
                false,
            )
        };
        let is_needed = [Field::Unavailability, Field::Frequency].iter().any(|&it| self.draft.lacks(it));
        if whole.subsystem().is_ok() && !is_one_group && (is_needed || self.draft.lacks(Field::Shares)) {
            let is_hopeless = self.draft.lacks(Field::Unavailability) && !modules.is_empty();
            self.read(&as_one(if is_needed && !is_hopeless { self.budget } else { &extras })?)?;
        }
        self.read_quantiles(&whole, &extras)
    }

    /// What passes a budget is a reason for these fields.
    fn attempt<T>(&mut self, fields: &[Field], outcome: Result<T>) -> Result<Option<T>> {
        crate::analysis::optional(outcome, |cause| {
            fields.iter().for_each(|&it| self.draft.explain(it, &cause))
        })
    }

    fn fill(&mut self, field: Field, find: impl FnOnce() -> Result<Figure>) -> Result<()> {
        if self.draft.lacks(field) {
            let found = self.attempt(&[field], find())?;
            found.into_iter().for_each(|it| self.draft.set(field, it));
        }
        Ok(())
    }

    fn read(&mut self, parts: &Composition<'_>) -> Result<()> {
        let hours = self.draft.ram.hours;
        self.fill(Field::Unavailability, || Ok(probability(parts.at(hours.into())?.failed)))?;
        self.read_means(parts)?;
        self.fill(Field::Steady, || Ok(probability(parts.at(f64::INFINITY.into())?.failed)))?;
        let cause = "the logic negates or reads several states of one group, so the frequency needs one chain of it all";
        self.fill(Field::Frequency, || {
            parts.steady_frequency()?.map(Figure::exact).ok_or(Error::OverBudget(cause.into()))
        })?;
        let Ram { steady_unavailability, steady_frequency, .. } = self.draft.ram;
        match steady_unavailability.zip(steady_frequency).filter(|_| self.draft.lacks(Field::OutageLength)) {
            Some((_, it)) if it.value == 0.0 => {
                self.draft.omit(Field::OutageLength, "no outage begins in the long run")
            }
            Some((down, it)) if down.is_exact() => {
                self.draft.set(Field::OutageLength, Figure::exact(down.value / it.value))
            }
            _ => {}
        }
        Ok(())
    }

    fn read_means(&mut self, parts: &Composition<'_>) -> Result<()> {
        let (hours, fields) =
            (self.draft.ram.hours, [Field::Mean, Field::Shares, Field::Crews, Field::Shelves]);
        let means = || {
            let with_charges = self.draft.lacks(Field::Shares) && parts.has_charges(hours)?;
            let is_needed = with_charges || self.draft.lacks(Field::Mean);
            is_needed.then(|| Ok((parts.means(hours, with_charges)?, with_charges))).transpose()
        };
        let Some(Some((means, with_charges))) = self.attempt(&fields, means())? else { return Ok(()) };
        let Some(&downtime) = means.get(&Quantity::Downtime) else {
            self.draft.explain(Field::Mean, "its integral over the period does not converge");
            return Ok(());
        };
        let systems = || parts.groups.iter().map(|it| &it.subsystem.system);
        let mean = |name: &String, of: fn(String) -> Quantity| {
            (name.clone(), probability(means.get(&of(name.clone())).map_or(0.0, |it| *it)))
        };
        self.draft.set(Field::Mean, probability(downtime));
        let crews = systems().flat_map(|it| &it.crews).map(|it| mean(&it.name, Quantity::CrewLoad)).collect();
        let shelves =
            systems().flat_map(|it| &it.shelves).map(|it| mean(&it.name, Quantity::EmptyShelf)).collect();
        (self.draft.ram.crew_loads, self.draft.ram.empty_shelves) = (crews, shelves);
        [Field::Crews, Field::Shelves].into_iter().for_each(|it| self.draft.settle(it));
        if with_charges {
            let charges = || {
                means.iter().filter_map(
                    |(it, &mean)| if let Quantity::Charge(id) = *it { Some((id, mean)) } else { None },
                )
            };
            let total: f64 = charges().map(|it| it.1).sum();
            self.draft.ram.set_shares(
                charges().filter(|it| it.1 > 0.0).map(|(id, it)| (id, Figure::exact(it / total))).collect(),
            );
            self.draft.settle(Field::Shares);
        }
        Ok(())
    }

    /// Where an outage never ends, the output is down just if it has failed by then.
    fn read_permanent(&mut self, parts: &Composition<'_>) -> Result<()> {
        let Ram { hours, unavailability: Some(at_end), .. } = self.draft.ram else { return Ok(()) };
        self.fill(Field::Unreliability, || Ok(at_end))?;
        let time_scale = |id| self.compiled.law(id).time_scale();
        let scale =
            self.compiled.components(&[self.output]).filter_map(time_scale).fold(f64::INFINITY, f64::min);
        let survival = |time| Ok(parts.at(time)?.working);
        self.fill(Field::TimeToFailure, || {
            mean_life(survival, scale, |end| parts.edges(end), parts.allowance()).map(Figure::exact)
        })?;
        let failure = Cell::new(None);
        let exceeds = |time: f64, level: f64| {
            parts.at(time.into()).map_err(|it| failure.set(Some(it))).is_ok_and(|it| it.failed > 1.0 - level)
        };
        let quantile = |level: f64| match at_end.value <= 1.0 - level {
            true => 0.0,
            false if exceeds(0.0, level) => hours,
            false => hours - bisect(0.0, hours, |it| exceeds(it, level)),
        };
        let quantiles = LEVELS.map(|level| (level, Figure::exact(quantile(level))));
        if let Some(quantiles) =
            self.attempt(&[Field::Quantiles], failure.take().map_or(Ok(quantiles), Err))?
        {
            self.draft.ram.downtime_quantiles = quantiles.into();
            self.draft.settle(Field::Quantiles);
        }
        Ok(())
    }

    fn read_series(&mut self) -> Result<()> {
        let (fields, hours) = ([Field::Unreliability, Field::TimeToFailure], self.draft.ram.hours);
        let series = match Series::new(self.compiled, self.output, self.budget) {
            // It has no history, which the simulation will say.
            Err(Error::Inapplicable(_)) => None,
            made => self.attempt(&fields, made)?,
        };
        let Some(series) = series else { return Ok(()) };
        self.fill(Field::Unreliability, || Ok(probability(series.at(hours)?.failed)))?;
        self.fill(Field::TimeToFailure, || series.mean().map(Figure::exact))
    }

    fn read_quantiles(&mut self, whole: &Module, budget: &Budget) -> Result<()> {
        let hours = self.draft.ram.hours;
        let quantiles = match (self.draft.ram.unreliability, whole.subsystem()) {
            _ if !self.draft.lacks(Field::Quantiles) => return Ok(()),
            (Some(it), _) if LEVELS.iter().all(|level| it.high <= 1.0 - level) || hours == 0.0 => {
                Ok(vec![0.0; LEVELS.len()])
            }
            (_, Ok(whole)) => {
                let own = Subsystem::new(
                    whole.system.clone(),
                    self.compiled.model(),
                    Options::reduced(Limit::of(budget)),
                );
                own.chain(hours, &budget.cancel)
                    .and_then(|it| it.downtime_quantiles(hours, &LEVELS, &budget.cancel))
            }
            (_, Err(_)) => return Ok(()),
        };
        if let Some(quantiles) = self.attempt(&[Field::Quantiles], quantiles)? {
            self.draft.ram.downtime_quantiles =
                LEVELS.into_iter().zip(quantiles.into_iter().map(Figure::exact)).collect();
            self.draft.settle(Field::Quantiles);
        }
        Ok(())
    }

    fn describe(&mut self, parts: &Composition<'_>) {
        let hours =
            if self.draft.lacks(Field::Unavailability) { f64::INFINITY } else { self.draft.ram.hours };
        let is_solved =
            !self.draft.lacks(Field::Unavailability) || self.draft.ram.steady_unavailability.is_some();
        let chains = parts
            .groups
            .iter()
            .filter(|_| is_solved)
            .filter_map(|it| it.subsystem.chain(hours, &self.budget.cancel).ok());
        let states: Vec<usize> = chains.map(|it| it.states()).collect();
        self.draft.ram.notes.extend(match (states.len(), states.iter().max()) {
            (_, None) => None,
            (1, Some(states)) => {
                Some(format!("the components that interact form a Markov chain of {states} states"))
            }
            (count, Some(states)) => {
                Some(format!("{count} groups are Markov chains, of which the largest has {states} states"))
            }
        });
    }
}

/// With the chains that the model keeps, where those are the ones that this budget would give.
fn compose<'a>(
    compiled: &'a CompiledModel,
    structure: Arc<Structure>,
    modules: &[Arc<Module>],
    budget: &'a Budget,
    uses_dont_care: bool,
) -> Result<Composition<'a>> {
    let solver = |module: &Module| {
        let (kept, limit) = (module.subsystem()?, Limit::of(budget));
        let own = || {
            Subsystem::new(
                kept.system.clone(),
                compiled.model(),
                Options { uses_dont_care, ..Options::reduced(limit) },
            )
        };
        Ok(if uses_dont_care && limit == Limit::USUAL { kept.clone() } else { Arc::new(own()) })
    };
    Composition::new(compiled, structure, modules, solver, budget)
}

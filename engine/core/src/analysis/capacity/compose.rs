//! The exact distribution of a capacity.
//!
//! Composition needs independence. So whatever is used twice becomes a condition: each part above it keeps one
//! distribution for each of its states, until all its uses have met and the states can be summed out.

use std::collections::BTreeMap;

use crate::base::text::quote;
use crate::base::{Cancel, Error, Result};
use crate::circuit::Levels;
use crate::model::{Definition, ElementId, Flow, Logic};
use crate::plan::CompiledModel;

/// All the compositions together may take this many times the terms of one.
const ROUNDS: usize = 32;
/// Counts of paths are exact below this.
const MAX_PATHS: f64 = 1e15;

/// One distribution for each state of its conditions. The first condition varies the fastest.
#[derive(Clone)]
struct Table {
    /// Each with the number of paths from here to it, in order.
    conditions: Vec<(ElementId, f64)>,
    rows: Vec<Levels>,
}

impl Table {
    fn of(levels: Levels) -> Self {
        Self { conditions: Vec::new(), rows: vec![levels] }
    }

    fn map(mut self, level: impl Fn(f64) -> f64) -> Self {
        for row in &mut self.rows {
            *row = Levels::merged(row.0.iter().map(|term| (level(term.0), term.1)).collect());
        }
        self
    }
}

struct Composer<'a> {
    /// By element: the paths to it from the root.
    paths: BTreeMap<ElementId, f64>,
    /// The states of the conditions.
    states: BTreeMap<ElementId, Levels>,
    max_terms: usize,
    left: usize,
    cancel: &'a Cancel,
}

/// Two-state elements have the levels 0 and 1. Past `max_terms` it fails with [`Error::OverBudget`].
pub(super) fn distribution(
    compiled: &CompiledModel,
    root: ElementId,
    hours: Option<f64>,
    max_terms: usize,
    cancel: &Cancel,
) -> Result<Levels> {
    let model = compiled.model();
    let (mut waiting, mut paths) = (BTreeMap::from([(root, 1.0)]), BTreeMap::new());
    while let Some((id, count)) = waiting.pop_last() {
        model
            .element(id)
            .definition
            .arguments()
            .iter()
            .for_each(|&it| *waiting.entry(it).or_default() += count);
        paths.insert(id, count);
    }
    let order: Vec<ElementId> = paths.keys().copied().collect();
    let mut composer = Composer {
        paths,
        states: BTreeMap::new(),
        max_terms,
        left: max_terms.saturating_mul(ROUNDS),
        cancel,
    };
    let mut tables: BTreeMap<ElementId, Table> = BTreeMap::new();
    for id in order {
        let (definition, uses) = (&model.element(id).definition, composer.paths[&id]);
        composer.spend(if uses > MAX_PATHS { usize::MAX } else { 0 })?;
        let mut take = |it: &ElementId| {
            if composer.paths[it] == 1.0 { tables.remove(it) } else { tables.get(it).cloned() }
        };
        let arguments: Vec<Table> = definition.arguments().iter().filter_map(&mut take).collect();
        let (count, is_alone) = (arguments.len() as f64, uses == 1.0);
        let mut table = match definition {
            Definition::Item(_) => unreachable!("the builder lets no logic read an item"),
            Definition::HouseEvent(failed) => Table::of(Levels::certain(f64::from(!failed))),
            Definition::Component(_) => {
                let own = compiled.probability(id, hours)?;
                Table::of(Levels(
                    [(0.0, own.failed), (1.0, own.working)].into_iter().filter(|it| it.1 > 0.0).collect(),
                ))
            }
            Definition::Gate(gate) => match &gate.logic {
                Logic::Capacity(flow @ Flow::Unit { .. }) => {
                    // The first step that has failed gives the level.
                    let levels = flow.levels(hours.unwrap_or(0.0)).unwrap_or_default();
                    let top = levels[levels.len() - 1];
                    let steps = arguments
                        .into_iter()
                        .zip(levels)
                        .map(|(step, own)| step.map(|it| if it == 0.0 { own } else { top }));
                    composer.fold(
                        &Flow::Minimum,
                        steps.chain([Table::of(Levels::certain(top))]).collect(),
                        is_alone,
                    )?
                }
                Logic::Capacity(flow) => composer.fold(flow, arguments, is_alone)?,
                Logic::Or | Logic::Causes | Logic::Series => {
                    composer.fold(&Flow::Minimum, arguments, is_alone)?
                }
                Logic::And | Logic::Parallel => composer.fold(&Flow::Maximum, arguments, is_alone)?,
                Logic::Not | Logic::Nor => {
                    composer.fold(&Flow::Minimum, arguments, is_alone)?.map(|it| 1.0 - it)
                }
                Logic::KOfN(k) => {
                    composer.fold(&Flow::Sum, arguments, is_alone)?.map(|it| f64::from(it >= f64::from(*k)))
                }
                Logic::AtLeast(k) => composer
                    .fold(&Flow::Sum, arguments, is_alone)?
                    .map(|it| f64::from(count - it < f64::from(*k))),
                _ => {
                    let name =
                        Some(model.name_of(id)).filter(|it| !it.is_empty()).map_or("a gate".into(), quote);
                    return Err(Error::OverBudget(format!(
                        "the logic of {name} is neither series, parallel nor a vote"
                    )));
                }
            },
        };
        // Where all the conditions end here, the element's own level is the one thing that its uses share.
        if !is_alone && table.conditions.iter().all(|&(it, paths)| paths * uses == composer.paths[&it]) {
            let own = composer.sum_out(table, |_| true)?.rows.swap_remove(0);
            table = Table {
                conditions: vec![(id, 1.0)],
                rows: own.0.iter().map(|it| Levels::certain(it.0)).collect(),
            };
            composer.states.insert(id, own);
        }
        tables.insert(id, table);
    }
    Ok(tables.remove(&root).and_then(|mut it| it.rows.pop()).unwrap_or_default())
}

impl Composer<'_> {
    fn spend(&mut self, terms: usize) -> Result<()> {
        self.cancel.check()?;
        let left = self.left.checked_sub(terms).filter(|_| terms <= self.max_terms);
        self.left = left.ok_or_else(|| {
            Error::OverBudget(format!("the distribution passes the budget of {} terms", self.max_terms))
        })?;
        Ok(())
    }

    /// A sum grows by one member at a time. The others pair up, which keeps a long series near linear.
    fn fold(&mut self, flow: &Flow, mut tables: Vec<Table>, is_alone: bool) -> Result<Table> {
        while tables.len() > 1 {
            let (mut rest, mut joined) = (tables.into_iter(), Vec::new());
            while let Some(first) = rest.next() {
                let mut others = rest.by_ref().take(if *flow == Flow::Sum { usize::MAX } else { 1 });
                joined.push(others.try_fold(first, |all, next| self.join(flow, &all, &next, is_alone))?);
            }
            tables = joined;
        }
        Ok(tables.swap_remove(0))
    }

    fn states(&self, condition: ElementId) -> usize {
        self.states[&condition].0.len()
    }

    /// The row of `part` for a row of a table that has all its conditions.
    fn row(&self, all: &[(ElementId, f64)], mut row: usize, part: &[(ElementId, f64)]) -> usize {
        let (mut own, mut stride, mut part) = (0, 1, part.iter().peekable());
        for &(condition, _) in all {
            let states = self.states(condition);
            if part.next_if(|it| it.0 == condition).is_some() {
                (own, stride) = (own + row % states * stride, stride * states);
            }
            row /= states;
        }
        own
    }

    fn join(&mut self, flow: &Flow, a: &Table, b: &Table, is_alone: bool) -> Result<Table> {
        let mut conditions = [&a.conditions[..], &b.conditions].concat();
        conditions.sort_by_key(|it| it.0);
        conditions.dedup_by(|next, kept| next.0 == kept.0 && (kept.1 += next.1, true).1);
        let count = conditions.iter().fold(1usize, |count, it| count.saturating_mul(self.states(it.0)));
        // A row costs as much as several terms.
        self.spend(count.saturating_mul(8 + conditions.len()))?;
        let pair = |row| [a, b].map(|it| &it.rows[self.row(&conditions, row, &it.conditions)]);
        let pairs: Vec<[&Levels; 2]> = (0..count).map(pair).collect();
        self.spend(pairs.iter().fold(0, |all: usize, [a, b]| all.saturating_add(a.cost(flow, b))))?;
        let table = Table { rows: pairs.into_iter().map(|[a, b]| a.compose(flow, b)).collect(), conditions };
        let closed: Vec<ElementId> = table
            .conditions
            .iter()
            .filter(|it| is_alone && it.1 == self.paths[&it.0])
            .map(|it| it.0)
            .collect();
        self.sum_out(table, |it| closed.contains(&it))
    }

    fn sum_out(&mut self, table: Table, is_closed: impl Fn(ElementId) -> bool) -> Result<Table> {
        let (closed, open): (Vec<(ElementId, f64)>, Vec<_>) =
            table.conditions.iter().partition(|it| is_closed(it.0));
        if closed.is_empty() {
            return Ok(table);
        }
        let mut terms = vec![Vec::new(); open.iter().map(|it| self.states(it.0)).product()];
        for (row, levels) in table.rows.iter().enumerate() {
            self.spend(levels.0.len())?;
            let chance =
                |it: &(ElementId, f64)| self.states[&it.0].0[self.row(&table.conditions, row, &[*it])].1;
            let weight: f64 = closed.iter().map(chance).product();
            terms[self.row(&table.conditions, row, &open)]
                .extend(levels.0.iter().map(|it| (it.0, it.1 * weight)));
        }
        Ok(Table { conditions: open, rows: terms.into_iter().map(Levels::merged).collect() })
    }
}

//! A report while it is made: which figures it still lacks, and why each could not be exact.

use std::collections::BTreeMap;

use super::Ram;
use super::report::Field;
use crate::base::Figure;

#[derive(Clone)]
pub(super) struct Draft {
    pub(super) ram: Ram,
    /// With the first reason that was found.
    lacking: BTreeMap<Field, Option<String>>,
    omitted: BTreeMap<Field, String>,
}

impl Draft {
    pub(super) fn new(hours: f64) -> Self {
        let ram = Ram { hours, method: "exact", ..Ram::default() };
        Self { ram, lacking: Field::ALL.into_iter().map(|it| (it, None)).collect(), omitted: BTreeMap::new() }
    }

    pub(super) fn lacks(&self, field: Field) -> bool {
        self.lacking.contains_key(&field)
    }

    /// Why the first field that it lacks is not exact. None if it lacks none.
    pub(super) fn reason(&self) -> Option<String> {
        let unknown = || "it needs one Markov chain of the whole output".to_owned();
        (!self.lacking.is_empty())
            .then(|| self.lacking.values().flatten().next().cloned().unwrap_or_else(unknown))
    }

    pub(super) fn explain(&mut self, field: Field, reason: &str) {
        self.lacking.entry(field).and_modify(|it| _ = it.get_or_insert_with(|| reason.into()));
    }

    pub(super) fn settle(&mut self, field: Field) {
        self.lacking.remove(&field);
    }

    pub(super) fn set(&mut self, field: Field, figure: Figure) {
        self.settle(field);
        self.ram.figure_mut(field).into_iter().for_each(|it| *it = Some(figure));
    }

    /// Unless it has been given.
    pub(super) fn omit(&mut self, field: Field, reason: &str) {
        if self.lacking.remove(&field).is_some() {
            self.omitted.insert(field, reason.into());
        }
    }

    /// Leaves out all that it lacks. `reason` is given each one's own.
    pub(super) fn omit_rest(&mut self, reason: impl Fn(&str) -> String) {
        let usual = self.reason().unwrap_or_default();
        for (field, own) in std::mem::take(&mut self.lacking) {
            self.omitted.insert(field, reason(own.as_ref().unwrap_or(&usual)));
        }
    }

    pub(super) fn finish(mut self) -> Ram {
        if self.ram.downtime_shares.is_empty() {
            let cause = "no downtime was found that the repair of one component would end";
            self.omitted.entry(Field::Shares).or_insert_with(|| cause.into());
        }
        Ram {
            omissions: self.omitted.into_iter().map(|(field, reason)| (field.name(), reason)).collect(),
            ..self.ram
        }
    }
}

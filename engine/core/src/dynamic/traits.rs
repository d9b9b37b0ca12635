//! What a system's form shows, before anything is solved.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;

use super::Life;
use super::system::{Rule, System, Unit};
use crate::base::Probability;
use crate::model::{CouplingRule, ElementId, Logic, Model, TimeLaw};

impl Unit {
    /// Whether it comes back once it is down.
    pub(super) fn is_restored(&self) -> bool {
        self.repair.is_some() || self.replacement.is_some() || !self.inspections.is_empty()
    }

    /// Of all its phases, at work. Infinite if it never fails by itself.
    pub(super) fn mean_life(&self) -> f64 {
        self.life.map_or(f64::INFINITY, |it| it.mean() * f64::from(self.phases))
    }
}

impl System {
    fn first_unit(&self, fits: impl Fn(usize, &Unit) -> bool) -> Option<ElementId> {
        (0..self.units.len()).find(|&it| fits(it, &self.units[it])).map(|it| self.components[it])
    }

    /// Why it is no Markov chain, if it is none.
    pub(crate) fn why_not_markov(&self, model: &Model) -> Option<String> {
        type Applies<'a> = &'a dyn Fn(&Unit) -> bool;
        let causes: [(&str, Applies<'_>); 4] = [
            ("a failure rate that changes with age", &|it| it.life.is_some_and(|it| it.rate().is_none())),
            ("a repair time that is not exponential", &|it| it.repair.is_some_and(|it| it.rate().is_none())),
            ("a planned replacement", &|it| it.replacement.is_some()),
            ("spares whose lead time is not exponential", &|it| {
                it.shelf.is_some_and(|it| self.shelves[it].lead_time.rate().is_none())
            }),
        ];
        causes.iter().find_map(|(cause, has)| {
            Some(format!("{} has {cause}", model.subject(self.first_unit(|_, it| has(it))?)))
        })
    }

    /// Units that never wait and never meet have a long run that depends on their mean times alone. This is the Markov
    /// system with those means.
    pub(crate) fn with_mean_rates(&self) -> Option<Self> {
        let users = |crew| self.units.iter().filter(|it| it.crew == Some(crew)).count();
        let has_memory =
            |rule: &Rule| matches!(rule, Rule::Standby { .. } | Rule::InOrder | Rule::FailedFirst);
        if self.nodes.iter().any(|it| has_memory(&it.rule))
            || self.shelves.len() + self.dependencies.len() + self.restrictions.len() + self.inspections.len()
                > 0
            || self.crews.iter().enumerate().any(|(crew, it)| users(crew) > it.size as usize)
            || self
                .units
                .iter()
                .any(|it| it.replacement.is_some() || it.repair.is_some_and(|it| it.mean() == 0.0))
        {
            return None;
        }
        let mut twin = self.clone();
        for unit in &mut twin.units {
            let exponential = |mean: f64| TimeLaw::Exponential { rate: 1.0 / mean };
            unit.life = unit.life.map(|it| Life { law: exponential(it.mean()), location: 0.0 });
            unit.repair = unit.repair.map(|it| exponential(it.mean()));
        }
        Some(twin)
    }

    pub(super) fn is_dependent(&self, unit: usize) -> bool {
        self.dependencies.iter().any(|it| it.nodes[1..].contains(&self.unit_nodes[unit]))
    }

    /// Whether it can fail after time 0.
    pub(super) fn is_mortal(&self, unit: usize) -> bool {
        let own = &self.units[unit];
        own.life.is_some()
            || own.replacement.is_some()
            || own.fails_to_start.failed > 0.0
            || self.is_dependent(unit)
    }

    /// A component that fails for good sooner or later, so that the long run says only that.
    pub(crate) fn unrepaired(&self) -> Option<ElementId> {
        self.first_unit(|unit, it| {
            it.repair.is_none()
                && it.inspections.is_empty()
                && self.is_mortal(unit)
                && (it.life.is_some() || it.replacement.is_none())
        })
    }

    pub(crate) fn has_repair(&self) -> bool {
        self.units.iter().any(Unit::is_restored)
    }

    /// Whether no repair of a child can fail the gate, nor any failure repair it.
    pub(super) fn is_monotone(&self, node: usize) -> bool {
        match &self.nodes[node].rule {
            Rule::Count { max, .. } => *max as usize == self.edges(node).len(),
            Rule::Parity { .. } => false,
            Rule::Other(logic) => **logic != Logic::Imply,
            Rule::Unit(_) | Rule::Standby { .. } | Rule::InOrder | Rule::FailedFirst => true,
        }
    }

    /// By node, whether it stays failed once it has failed.
    pub(super) fn permanence(&self) -> Vec<bool> {
        let mut lasts = Vec::with_capacity(self.nodes.len());
        for node in 0..self.nodes.len() {
            let own = self.unit(node).is_none_or(|it| !self.units[it].is_restored());
            lasts.push(own && self.is_monotone(node) && self.children(node).all(|it| lasts[it]));
        }
        lasts
    }

    /// By unit, whether its failure may change which member of a standby block runs, or fail another unit.
    pub(super) fn lasting_effects(&self) -> Vec<bool> {
        let mut has_effects: Vec<bool> = self.nodes.iter().map(|it| it.is_trigger).collect();
        for node in (0..self.nodes.len()).rev() {
            if has_effects[node] || self.is_standby(node) {
                self.children(node).for_each(|it| has_effects[it] = true);
            }
        }
        self.unit_nodes.iter().map(|&it| has_effects[it]).collect()
    }

    /// Whether no signal ever recovers.
    pub(crate) fn is_permanent(&self) -> bool {
        let lasts = self.permanence();
        self.signals.iter().all(|&it| lasts[it])
    }

    /// Whether its form shows that the first signal fails sooner or later.
    pub(super) fn must_fail(&self) -> bool {
        let has_exclusion = self.restrictions.iter().any(|it| it.rule == CouplingRule::Exclusion);
        let blockers: Vec<usize> = self.restrictions.iter().flat_map(|it| it.nodes.clone()).collect();
        let (lasts, mut fails) = (self.permanence(), Vec::with_capacity(self.nodes.len()));
        for node in 0..self.nodes.len() {
            let failing = self.children(node).filter(|&it| fails[it]).count();
            let count = self.edges(node).len();
            fails.push(match &self.nodes[node].rule {
                Rule::Unit(unit) => {
                    let own = &self.units[*unit as usize];
                    own.life.is_some_and(|it| own.replacement.is_none_or(|own| own.at_age > it.location))
                        && own.repair.is_none_or(|it| it.mean() > 0.0 || self.parents(node).len() == 0)
                }
                Rule::Count { min, .. } => self.is_monotone(node) && failing >= *min as usize,
                Rule::Standby { need, .. } => count - failing < *need as usize,
                // What is repaired gets another chance to fail in order.
                Rule::InOrder => {
                    failing == count
                        && !self.children(node).skip(1).any(|it| lasts[it])
                        && self.unrepaired().is_none()
                }
                Rule::Other(_) => self.is_monotone(node) && failing == count,
                Rule::Parity { .. } | Rule::FailedFirst => false,
            });
        }
        fails[self.signals[0]] && !has_exclusion && blockers.iter().all(|&it| fails[it])
    }

    /// By node, a hash that is the same for two nodes of one form with like units under them.
    pub(super) fn shapes(&self) -> Vec<u64> {
        fn hash(value: impl Hash) -> u64 {
            FixedState::default().hash_one(value)
        }
        let mut shapes: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for (node, own) in self.nodes.iter().enumerate() {
            let mut below: Vec<u64> = self.children(node).map(|it| shapes[it]).collect();
            if self.is_commutative(node) {
                below.sort_unstable();
            }
            let text = self
                .unit(node)
                .map_or_else(|| format!("{:?}", own.rule), |it| format!("{:?}", self.units[it]));
            shapes.push(hash((text, own.is_governed, below)));
        }
        shapes
    }

    pub(super) fn is_commutative(&self, node: usize) -> bool {
        matches!(self.nodes[node].rule, Rule::Count { .. } | Rule::Parity { .. })
    }

    /// The hours in which most of its change happens.
    pub(crate) fn time_scale(&self) -> Option<f64> {
        let own =
            |it: &Unit| it.repair.map_or(it.mean_life(), |repair| 2.0 * repair.mean().min(it.mean_life()));
        let all = self.units.iter().map(own).chain(self.shelves.iter().map(|it| it.lead_time.mean()));
        all.filter(|it| it.is_normal()).reduce(if self.has_repair() { f64::max } else { f64::min })
    }

    /// Whether it has failed by then, if that is whether any of its units has. Their repairs then play no part.
    pub(crate) fn first_failure(&self, hours: f64) -> Option<Probability> {
        let is_series = |node: usize| match self.nodes[node].rule {
            Rule::Unit(_) => true,
            Rule::Count { min, .. } => min == 1 && self.is_monotone(node) && !self.edges(node).is_empty(),
            _ => false,
        };
        let is_read = |node: usize| self.parents(node).len() > 0 || self.signals == [node];
        let is_plain = |it: &Unit| it.replacement.is_none() && it.phases == 1 && it.inspections.is_empty();
        let fits =
            (0..self.nodes.len()).all(|it| is_series(it) && is_read(it)) && self.units.iter().all(is_plain);
        let hazard = |it: &Unit| it.life.map_or(0.0, |it| it.hazard(hours)) - libm::log1p(-it.initial.failed);
        (fits && self.restrictions.is_empty())
            .then(|| Probability::from_hazard(self.units.iter().map(hazard).sum()))
    }

    /// The ages at which a lifetime begins, and those near which it may be steep.
    pub(crate) fn bends(&self) -> impl Iterator<Item = f64> {
        let ageing = self.units.iter().filter_map(|it| it.life).filter(|it| it.rate().is_none());
        let is_steep = |it: &Life| it.law.moment(2.0) < 1.05 * it.law.mean().powi(2);
        ageing.flat_map(move |it| [it.location, if is_steep(&it) { it.mean() } else { 0.0 }])
    }

    /// The hours in which its quickest change happens.
    pub(crate) fn shortest_time(&self) -> f64 {
        let times = self.units.iter().flat_map(|it| [Some(it.mean_life()), it.repair.map(TimeLaw::mean)]);
        times.flatten().filter(|it| *it > 0.0).fold(f64::INFINITY, f64::min)
    }
}

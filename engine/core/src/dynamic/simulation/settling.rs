//! How a simulation reaches the long run.

use crate::base::Probability;
use crate::dynamic::System;
use crate::dynamic::system::Unit;
use crate::model::{CouplingRule, TimeLaw};

/// After this many times the longest memory, about e^-10 of the start is left.
const MEMORIES: f64 = 10.0;
/// Of a failure that may lengthen a cycle: one in so many.
const MAX_RARITY: f64 = 100.0;

/// The mean of the long times, which are those that outages of several units fall into.
fn long_time(law: TimeLaw) -> f64 {
    if law.mean() > 0.0 { law.moment(3.0) / law.moment(2.0) } else { 0.0 }
}

/// The hours in which a unit forgets that it was new.
fn memory(unit: &Unit) -> f64 {
    let own =
        unit.repair.into_iter().chain(unit.replacement.map(|it| it.takes)).map(long_time).fold(0.0, f64::max);
    let ageing = match (unit.life, unit.replacement) {
        // Only failures put units that are replaced out of step.
        (life, Some(replacement)) => {
            let chance =
                Probability::from_hazard(life.map_or(0.0, |it| it.hazard(replacement.at_age))).failed;
            replacement.at_age.min(unit.mean_life()) / chance
        }
        (Some(life), None) if life.rate().is_none() || unit.phases > 1 || unit.repair.is_none() => {
            // Lives of nearly one length stay in step for many renewals.
            let (mean, phases) = (unit.mean_life(), f64::from(unit.phases));
            let variance = (life.law.moment(2.0) - life.law.mean().powi(2)) * phases;
            (life.location + long_time(life.law)).max(mean).max(mean * (mean * mean / variance) / 15.0)
        }
        _ => 0.0,
    };
    own.max(ageing)
}

impl System {
    /// Whether it starts afresh whenever all its units are back as they were, and whether they always come back.
    pub(crate) fn has_cycles(&self) -> bool {
        let comes_back = |(unit, it): (usize, &Unit)| {
            let is_idle = !self.is_mortal(unit) && !self.nodes[self.unit_nodes[unit]].is_governed;
            let is_renewed = it.repair.is_some() && it.replacement.is_none();
            it.initial.failed == 0.0
                && (is_idle || is_renewed && it.life.is_some_and(|it| it.rate().is_some()))
        };
        // What a rare failure changes may last so long that the few cycles which have it hold most of the time.
        let (total, has_effects) =
            (self.units.iter().map(|it| 1.0 / it.mean_life()).sum::<f64>(), self.lasting_effects());
        let is_even = |(unit, it): (usize, &Unit)| {
            !(has_effects[unit] || it.phases > 1) || it.life.is_none() || it.mean_life() * total <= MAX_RARITY
        };
        self.units.iter().enumerate().all(|it| comes_back(it) && is_even(it))
            && self.inspections.is_empty()
            && self.new.triggered.is_empty()
            && !self.new.nodes[self.signals[0]].is_failed
    }

    /// The hours after which it no longer shows that everything started new. They may be infinite.
    pub(crate) fn settling_time(&self) -> f64 {
        let mut longest = self.units.iter().map(memory).fold(0.0, f64::max);
        // Which member of a standby block runs changes only with a failure.
        let governed = self.units.iter().zip(&self.unit_nodes).filter(|it| self.nodes[*it.1].is_governed);
        let governed =
            governed.filter(|it| it.0.life.is_some()).map(|it| it.0.mean_life().max(2.0 * memory(it.0)));
        longest = governed.fold(longest, f64::max);
        for (crew, own) in self.crews.iter().enumerate() {
            let (mut load, mut backlog, mut service, mut life) = (0.0, 0.0, 0.0f64, 0.0f64);
            for unit in self.units.iter().filter(|it| it.crew == Some(crew) && it.life.is_some()) {
                let repair = unit.repair.unwrap_or(TimeLaw::Fixed(0.0));
                load += repair.mean() / unit.mean_life() / f64::from(own.size);
                backlog += repair.mean() / f64::from(own.size);
                (service, life) = (service.max(long_time(repair)), life.max(unit.mean_life()));
            }
            // A queue that is nearly overloaded takes long to reach its usual length.
            longest =
                longest.max((service / (1.0 - load.sqrt()).max(0.0).powi(2)).min(life + backlog + service));
        }
        longest = self.shelves.iter().map(|it| 2.0 * long_time(it.lead_time)).fold(longest, f64::max);
        for link in &self.inspections {
            if let CouplingRule::Inspection { phases, rate } = link.rule {
                longest = longest.max(f64::from(phases) / rate);
            }
        }
        MEMORIES * if longest > 0.0 { longest } else { self.shortest_time().min(1.0) }
    }
}

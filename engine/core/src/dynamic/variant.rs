//! A system in which some units or house events are held in a state.

use super::System;
use super::state::State;
use super::system::{Rule, Unit};
use crate::base::Probability;
use crate::model::{CouplingRule, ElementId};

impl System {
    pub(crate) fn unit_of(&self, component: ElementId) -> Option<usize> {
        self.components.binary_search(&component).ok()
    }

    pub(crate) fn has_input(&self, id: ElementId) -> bool {
        self.unit_of(id).is_some() || self.house_events.iter().any(|it| it.0 == id)
    }

    /// Each of these is failed all along with its probability, and otherwise never fails. Nobody works on it.
    pub(super) fn holding(&self, held: &[(ElementId, Probability)]) -> Self {
        let mut variant = self.clone();
        for &(id, initial) in held {
            for &(_, node) in self.house_events.iter().filter(|it| it.0 == id) {
                variant.nodes[node].rule = Rule::Count { min: u32::from(initial.failed == 0.0), max: 0 };
            }
            let Some(unit) = self.unit_of(id) else { continue };
            let node = self.unit_nodes[unit];
            variant.units[unit] = Unit {
                initial,
                life: None,
                repair: None,
                crew: None,
                shelf: None,
                replacement: None,
                fails_to_start: Probability::WORKING,
                phases: 1,
                inspections: Vec::new(),
                ..self.units[unit]
            };
            variant.nodes[node].is_restricted = false;
            for link in variant.dependencies.iter_mut().chain(&mut variant.inspections) {
                let trigger = matches!(link.rule, CouplingRule::Dependency { .. }).then(|| link.nodes[0]);
                link.nodes.retain(|&it| it != node || Some(it) == trigger);
            }
        }
        variant.new = State::new(&variant);
        variant
    }
}

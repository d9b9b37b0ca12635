//! Finds where a model leaves open the order of two things that happen at one instant, and that order may matter.

use std::collections::{BTreeMap, BTreeSet};

use super::{CouplingRule, Definition, ElementId, Gate, Logic, Model, Position};

/// Elements that the search may visit. Past that it warns without knowing.
const MAX_VISITS: usize = 20_000_000;

/// For an element, up to two of the simultaneous failures below it.
type Sources = [Option<ElementId>; 2];

impl Model {
    pub(super) fn races(&self) -> Vec<(Position, String)> {
        let mut sharers: BTreeMap<ElementId, Vec<ElementId>> = BTreeMap::new();
        for (block, _, members) in self.standby_blocks() {
            members.iter().for_each(|&it| sharers.entry(it).or_default().push(block));
        }
        sharers.retain(|_, blocks| blocks.len() > 1);
        // Each list holds elements of which it matters which fails first.
        let mut contests: Vec<(String, &[ElementId])> = Vec::new();
        for (id, element) in self.elements() {
            if let Definition::Gate(Gate { logic: Logic::InOrder | Logic::FailedFirst, arguments }) =
                &element.definition
            {
                contests.push((self.subject(id), arguments));
            }
        }
        contests.extend(
            sharers.iter().map(|(&spare, it)| (format!("who gets {}", self.subject(spare)), &it[..])),
        );
        let restrictions = self
            .dynamics
            .couplings
            .iter()
            .filter(|it| matches!(it.rule, CouplingRule::Sequence | CouplingRule::Exclusion));
        contests.extend(restrictions.map(|it| (crate::base::text::quote(&it.name), &it.elements[..])));

        let mut warnings = self.claim_races(&sharers);
        let dependencies =
            || self.dynamics.couplings.iter().filter(|it| matches!(it.rule, CouplingRule::Dependency { .. }));
        let (mut visits, mut reported) = (0, BTreeSet::new());
        for first in dependencies().filter(|_| !contests.is_empty()) {
            let mut dependents: BTreeSet<ElementId> = first.elements[1..].iter().copied().collect();
            let sources = loop {
                visits += self.elements.len();
                if visits > MAX_VISITS {
                    let text = "dependent events fail in the order in which they are listed, and the tree is too \
                                large to tell whether that matters";
                    warnings.push((first.at, text.into()));
                    return warnings;
                }
                // What the trigger fails may be the trigger of more.
                let with_trigger = self.sources(dependents.iter().copied().chain([first.elements[0]]));
                let before = dependents.len();
                let fired = dependencies().filter(|it| with_trigger[it.elements[0].index()][0].is_some());
                dependents.extend(fired.flat_map(|it| &it.elements[1..]));
                if dependents.len() == before {
                    break self.sources(dependents.iter().copied());
                }
            };
            for (place, (what, rivals)) in contests.iter().enumerate() {
                if let Some([a, b]) = different_sources(rivals, &sources).filter(|_| reported.insert(place)) {
                    let [a, b] = [a, b].map(|it| self.subject(it));
                    let text = format!(
                        "{a} and {b} can fail at one instant, and their order matters to {what}; they are taken in \
                         the order in which the dependencies list them"
                    );
                    warnings.push((first.at, text));
                }
            }
        }
        warnings
    }

    fn sources(&self, failing: impl Iterator<Item = ElementId>) -> Vec<Sources> {
        let mut sources = vec![[None; 2]; self.elements.len()];
        failing.for_each(|id| sources[id.index()][0] = Some(id));
        for (id, element) in self.elements() {
            for argument in element.definition.arguments() {
                for source in sources[argument.index()].into_iter().flatten() {
                    let own = &mut sources[id.index()];
                    own[usize::from(own[0].is_some_and(|it| it != source))].get_or_insert(source);
                }
            }
        }
        sources
    }

    /// Blocks that one component can send for the same spare.
    fn claim_races(&self, sharers: &BTreeMap<ElementId, Vec<ElementId>>) -> Vec<(Position, String)> {
        let (mut warnings, mut visits) = (Vec::new(), 0);
        'spares: for (&spare, blocks) in sharers {
            let mut first_users = BTreeMap::new();
            for &block in blocks {
                let members = self.element(block).definition.arguments().iter();
                let mut waiting: Vec<_> = members.filter(|it| !sharers.contains_key(it)).copied().collect();
                while let Some(id) = waiting.pop().filter(|_| visits < MAX_VISITS) {
                    visits += 1;
                    match first_users.insert(id, block) {
                        None => waiting.extend(self.element(id).definition.arguments()),
                        Some(other) if other == block => {}
                        Some(other) => {
                            let [cause, a, b, spare] = [id, other, block, spare].map(|it| self.subject(it));
                            let text = format!(
                                "when {cause} fails, {a} and {b} call for {spare} at one instant, and the order \
                                 matters; {a} is served first"
                            );
                            warnings.push((self.element(block).at, text));
                            continue 'spares;
                        }
                    }
                }
            }
        }
        warnings
    }
}

/// Two different failures that lie under two different rivals.
fn different_sources(rivals: &[ElementId], sources: &[Sources]) -> Option<[ElementId; 2]> {
    let mut earlier: Vec<ElementId> = Vec::new();
    for rival in rivals {
        let own = sources[rival.index()];
        for source in own.into_iter().flatten() {
            if let Some(&other) = earlier.iter().find(|&&it| it != source) {
                return Some([other, source]);
            }
        }
        earlier.extend(own.into_iter().flatten());
        earlier.dedup();
    }
    None
}

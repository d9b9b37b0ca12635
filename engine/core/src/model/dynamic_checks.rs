//! The checks on standby blocks, crews, spares and couplings. They read a model whose elements are in order.

use std::collections::BTreeMap;

use super::builder::MAX_DIAGNOSTICS;
use super::law::{positive, probability};
use super::{
    Behaviour, Coupling, CouplingRule, Definition, ElementId, Gate, Kind, Law, Logic, Model, Position,
    check_name,
};
use crate::base::text::{list, quote, suggest};
use crate::base::{Error, Result};

/// The most stages of wear of one component, or between two inspections.
pub const MAX_PHASES: u32 = 200;

type Findings = Vec<(Position, String)>;

impl Model {
    /// `has_usual_dormancy` is for a format in which every component states one, whether it waits or not.
    pub(super) fn check_dynamics(&mut self, has_usual_dormancy: bool) -> Result<()> {
        let is_dynamic = |it: &Definition| matches!(it, Definition::Gate(gate) if gate.logic.is_dynamic());
        let dynamics = &self.dynamics;
        if dynamics.behaviours.len()
            + dynamics.crews.len()
            + dynamics.shelves.len()
            + dynamics.couplings.len()
            == 0
            && !self.elements.iter().any(|it| is_dynamic(&it.definition))
        {
            return Ok(());
        }
        let mut errors = self.resource_errors();
        for (&id, behaviour) in &dynamics.behaviours {
            let cause = self.check_behaviour(id, behaviour).err();
            errors.extend(cause.map(|it| (self.element(id).at, format!("{}: {it}", self.subject(id)))));
        }
        for coupling in &dynamics.couplings {
            let cause = self.check_coupling(coupling).err();
            errors.extend(cause.map(|it| (coupling.at, format!("{} {it}", quote(&coupling.name)))));
        }
        errors.extend(self.sharing_errors());
        errors.extend(self.process_errors());
        errors.extend(self.dependency_loop());
        let placed = |findings: Findings| -> Vec<_> {
            findings
                .into_iter()
                .take(MAX_DIAGNOSTICS)
                .map(|(at, it)| at.diagnostic(&self.files, it))
                .collect()
        };
        if !errors.is_empty() {
            return Err(Error::InvalidModel(placed(errors)));
        }
        let races = self.races();
        let has_races = !races.is_empty();
        let warnings = placed([races, self.idle_keys(has_usual_dormancy)].concat());
        self.warnings.extend(warnings);
        self.dynamics.has_races = has_races;
        Ok(())
    }

    /// The element as the subject of a message.
    pub(crate) fn subject(&self, id: ElementId) -> String {
        match self.name_of(id) {
            "" => "an inner gate".to_owned(),
            name => quote(name),
        }
    }

    fn resource_errors(&self) -> Findings {
        let crews = self.dynamics.crews.iter().map(|it| {
            let size =
                (it.size == 0).then(|| "it has no members, so nothing would ever be repaired".to_owned());
            ("crew", &it.name, it.at, size)
        });
        let shelves = self
            .dynamics
            .shelves
            .iter()
            .map(|it| ("shelf", &it.name, it.at, it.lead_time.check("lead time").err()));
        let (mut errors, mut previous) = (Vec::new(), None);
        for (kind, name, at, cause) in crews.chain(shelves) {
            let twice =
                (previous.replace((kind, name)) == Some((kind, name))).then(|| "it is defined twice".into());
            let cause = check_name(name).err().or(twice).or(cause);
            errors.extend(cause.map(|it| (at, format!("the {kind} {}: {it}", quote(name)))));
        }
        errors
    }

    fn check_behaviour(&self, id: ElementId, it: &Behaviour) -> std::result::Result<(), String> {
        let Definition::Component(law) = &self.element(id).definition else {
            return Err(
                "a member of a common-cause group has only a law; give the common cause a component of its \
                        own, in series with the block"
                    .into(),
            );
        };
        probability("dormancy", it.dormancy)?;
        probability("probability of failing to start", it.fails_to_start)?;
        it.repair_time.map_or(Ok(()), |time| time.check("repair time"))?;
        if let Some(replacement) = it.replacement {
            positive("age of replacement", replacement.at_age)
                .map_err(|cause| format!("{cause}, or time could make no progress"))?;
            replacement.takes.check("time of a replacement")?;
        }
        if let Some(name) = it.crew.as_ref().filter(|name| self.dynamics.crew(name).is_none()) {
            let hint = suggest(name, self.dynamics.crews.iter().map(|it| it.name.as_str()));
            return Err(format!("the crew {} is not defined{hint}", quote(name)));
        }
        if let Some(name) = it.spare.as_ref().filter(|name| self.dynamics.shelf(name).is_none()) {
            let hint = suggest(name, self.dynamics.shelves.iter().map(|it| it.name.as_str()));
            return Err(format!("the shelf of spares {} is not defined{hint}", quote(name)));
        }
        // A law with no process is reported with the others.
        let Some(own) = law.process() else { return Ok(()) };
        if own.repair.is_some() && it.repair_time.is_some() {
            Err("it has both a repair rate and a repair time".into())
        } else if own.repair.or(it.repair_time).is_none() && (it.crew.is_some() || it.spare.is_some()) {
            Err("it has a crew or a spare, but is never repaired; give it `mttr` or `repair_time`".into())
        } else if !law.depends_on_time() && it.changes_law() {
            Err("a constant probability does not say when it fails; give it a failure rate or a lifetime"
                .into())
        } else if !(1..=MAX_PHASES).contains(&it.phases) {
            Err(format!("it may have from 1 to {MAX_PHASES} phases, not {}", it.phases))
        } else if it.phases > 1 && own.life.is_some_and(|life| life.rate().is_none()) {
            Err("only a component with a constant failure rate can have phases".into())
        } else {
            Ok(())
        }
    }

    fn check_coupling(&self, coupling: &Coupling) -> std::result::Result<(), String> {
        let elements = coupling.elements.as_slice();
        let (least, components) = match coupling.rule {
            CouplingRule::Dependency { probability: chance } => {
                probability("probability", chance).map_err(|cause| format!("is wrong: {cause}"))?;
                (2, elements.get(1..).unwrap_or_default())
            }
            CouplingRule::Sequence | CouplingRule::Exclusion => (1, &elements[..0]),
            CouplingRule::Inspection { phases, rate } => {
                positive("rate", rate).map_err(|cause| format!("is wrong: {cause}"))?;
                if !(1..=MAX_PHASES).contains(&phases) {
                    return Err(format!("may have from 1 to {MAX_PHASES} phases, not {phases}"));
                }
                (1, elements)
            }
        };
        if elements.len() < least {
            return Err(format!("needs {least} or more arguments"));
        }
        if let Some(&gate) =
            components.iter().find(|&&it| self.element(it).definition.kind() != Kind::Component)
        {
            return Err(format!("acts on {}, which is no basic event", self.subject(gate)));
        }
        let mut sorted = elements.to_vec();
        sorted.sort_unstable();
        match sorted.windows(2).find(|pair| pair[0] == pair[1]).filter(|_| components.is_empty()) {
            Some(pair) => Err(format!("lists {} twice", self.subject(pair[0]))),
            None => Ok(()),
        }
    }

    /// Each standby block, with how many of its members run, and those members.
    pub(crate) fn standby_blocks(&self) -> impl Iterator<Item = (ElementId, usize, &[ElementId])> {
        self.elements().filter_map(|(id, it)| match &it.definition {
            Definition::Gate(Gate { logic, arguments }) => Some((id, logic.need()?, &**arguments)),
            _ => None,
        })
    }

    /// Blocks may share a member that waits, and no member that runs from the start.
    fn sharing_errors(&self) -> Findings {
        let (mut first_users, mut errors) = (BTreeMap::new(), Vec::new());
        for (block, need, members) in self.standby_blocks() {
            for (place, &member) in members.iter().enumerate() {
                let (other, runs) = *first_users.entry(member).or_insert((block, place < need));
                if other != block && (runs || place < need) {
                    let [duty, second] = if runs { [other, block] } else { [block, other] };
                    let [member, duty, second] = [member, duty, second].map(|it| self.subject(it));
                    let cause = format!(
                        "{member} runs in {duty} from the start, so it cannot also serve {second}; standby blocks \
                         may share only a member that waits"
                    );
                    errors.push((self.element(block).at, cause));
                }
            }
        }
        errors
    }

    /// Whatever takes part in a history must say when it fails.
    fn process_errors(&self) -> Findings {
        let mut takes_part = vec![false; self.elements.len()];
        let coupled = self.dynamics.couplings.iter().flat_map(|it| &it.elements);
        let behaving = self.dynamics.behaviours.iter().filter(|it| it.1.changes_law()).map(|it| it.0);
        coupled.chain(behaving).for_each(|id| takes_part[id.index()] = true);
        let mut errors = Vec::new();
        for (index, element) in self.elements.iter().enumerate().rev() {
            let id = ElementId(index as u32);
            takes_part[index] |=
                matches!(&element.definition, Definition::Gate(gate) if gate.logic.is_dynamic());
            if takes_part[index] {
                element.definition.arguments().iter().for_each(|it| takes_part[it.index()] = true);
                errors.extend(self.no_process(id).map(|cause| {
                    (
                        element.at,
                        format!("{cause}, so it can take no part in standby, repair or an order of failures"),
                    )
                }));
            }
        }
        errors.reverse();
        errors
    }

    /// Why the element has no history of failures and repairs, if it has none.
    pub(crate) fn no_process(&self, id: ElementId) -> Option<String> {
        let cause = match &self.element(id).definition {
            Definition::Gate(Gate { logic: Logic::Capacity(_) | Logic::Meets(_), .. }) => {
                "has levels of capacity"
            }
            Definition::Component(law) if law.process().is_none() => match law.point() {
                Law::Tested(_) => "is tested periodically",
                Law::Share { .. } => {
                    "is a share of a probability (split = \"rate\" gives a common cause a rate)"
                }
                Law::Unknown => "has no law",
                _ => "has a law that does not say when it fails",
            },
            _ => return None,
        };
        Some(format!("{} {cause}", self.subject(id)))
    }

    /// A loop that passes through a gate has a meaning, and public trees have such loops.
    fn dependency_loop(&self) -> Option<(Position, String)> {
        let mut triggers: BTreeMap<ElementId, Vec<(ElementId, Position)>> = BTreeMap::new();
        for it in
            self.dynamics.couplings.iter().filter(|it| matches!(it.rule, CouplingRule::Dependency { .. }))
        {
            for &dependent in it.elements.iter().skip(1) {
                triggers.entry(dependent).or_default().push((it.elements[0], it.at));
            }
        }
        // True while an element is on the path.
        let mut is_open = BTreeMap::new();
        for &start in triggers.keys() {
            let mut path = vec![(start, 0)];
            while let Some((id, next)) = path.last_mut() {
                let is_done = !*is_open.entry(*id).or_insert(true);
                let Some(&(trigger, at)) = triggers.get(id).and_then(|it| it.get(*next)).filter(|_| !is_done)
                else {
                    is_open.insert(*id, false);
                    path.pop();
                    continue;
                };
                *next += 1;
                if is_open.get(&trigger) == Some(&true) {
                    let names =
                        list(path.iter().skip_while(|it| it.0 != trigger).map(|it| self.name_of(it.0)));
                    return Some((at, format!("the dependencies form a loop through {names}")));
                }
                path.push((trigger, 0));
            }
        }
        None
    }

    /// Keys that change nothing, which is most likely not what their writer meant.
    fn idle_keys(&self, has_usual_dormancy: bool) -> Findings {
        let mut may_wait = vec![false; self.elements.len()];
        self.standby_blocks().flat_map(|it| it.2).for_each(|it| may_wait[it.index()] = true);
        for (index, element) in self.elements.iter().enumerate().rev() {
            let waits = may_wait[index];
            element.definition.arguments().iter().for_each(|it| may_wait[it.index()] |= waits);
        }
        let behaviours = || self.dynamics.behaviours.iter();
        let mut warnings = Vec::new();
        let mut warn = |ids: Vec<ElementId>, text: &str| {
            let names = list(ids.iter().map(|&id| self.name_of(id)));
            warnings.extend(ids.first().map(|&id| (self.element(id).at, format!("{names}: {text}"))));
        };
        let never_waits = behaviours().filter(|(id, it)| {
            !may_wait[id.index()] && (it.fails_to_start > 0.0 || it.dormancy > 0.0 && !has_usual_dormancy)
        });
        warn(
            never_waits.map(|it| *it.0).collect(),
            "`dormancy` and `fails_to_start` change nothing outside a standby block",
        );
        let never_queues =
            behaviours().filter(|(_, it)| it.priority != 0 && it.crew.is_none() && it.spare.is_none());
        warn(never_queues.map(|it| *it.0).collect(), "`priority` changes nothing without a crew or a spare");
        let used: std::collections::BTreeSet<_> = behaviours()
            .flat_map(|(_, it)| [("crew", it.crew.as_deref()), ("shelf", it.spare.as_deref())])
            .collect();
        let crews = self.dynamics.crews.iter().map(|it| ("crew", it.name.as_str(), it.at));
        let shelves = self.dynamics.shelves.iter().map(|it| ("shelf", it.name.as_str(), it.at));
        let unused = crews.chain(shelves).filter(|it| !used.contains(&(it.0, Some(it.1))));
        warnings
            .extend(unused.map(|(kind, name, at)| (at, format!("nothing uses the {kind} {}", quote(name)))));
        warnings
    }
}

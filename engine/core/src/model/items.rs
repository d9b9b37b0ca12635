//! What an operator sets in a plant, besides its components: initiators, equipment, conditions and alignments.

use std::collections::{BTreeMap, BTreeSet};

use super::law::not_negative;
use super::{Definition, ElementId, Gate, Kind, Law, Logic, ModelBuilder, Position, check_name};
use crate::base::Probability;
use crate::base::text::quote;

/// The fractions of an alignment may miss a sum of 1 by this much.
const ROUNDING: f64 = 1e-4;
/// For all equipment together, once that which names other equipment is written out.
const MAX_EVENTS: usize = 10_000_000;

/// House events, each with the state that it is given.
pub type Switches = Vec<(ElementId, bool)>;

/// It neither works nor fails, so no logic reads it.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Initiator {
        per_year: f64,
    },
    /// While it is out, so are the components and the equipment in `down`. A frozen model lists only components there.
    Equipment {
        down: Vec<ElementId>,
        switches: Switches,
    },
    /// While it holds.
    Condition {
        effects: Vec<(ElementId, Effect)>,
        switches: Switches,
    },
    /// It is in the first phase if the first choice is failed, else in the second if the second is, and so on.
    /// Make one with [`ModelBuilder::define_alignment`].
    Alignment {
        phases: Vec<String>,
        choices: Vec<ElementId>,
    },
}

/// On an initiator's frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Multiply(f64),
    /// Per year.
    Replace(f64),
}

/// One of the ways in which an alignment can be.
#[derive(Clone, Debug)]
pub struct Phase {
    pub name: String,
    /// Of the time, while nobody has said which phase it is in.
    pub fraction: f64,
    pub switches: Switches,
}

impl Item {
    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Initiator { .. } => Kind::Initiator,
            Self::Equipment { .. } => Kind::Equipment,
            Self::Condition { .. } => Kind::Condition,
            Self::Alignment { .. } => Kind::Alignment,
        }
    }

    pub(crate) fn switches(&self) -> &[(ElementId, bool)] {
        match self {
            Self::Equipment { switches, .. } | Self::Condition { switches, .. } => switches,
            Self::Initiator { .. } | Self::Alignment { .. } => &[],
        }
    }

    pub(super) fn renumber(&mut self, new_ids: &[ElementId]) {
        let renumber = |id: &mut ElementId| *id = new_ids[id.index()];
        match self {
            Self::Initiator { .. } => {}
            Self::Equipment { down, switches } => {
                down.iter_mut().chain(switches.iter_mut().map(|it| &mut it.0)).for_each(renumber)
            }
            Self::Condition { effects, switches } => {
                effects
                    .iter_mut()
                    .map(|it| &mut it.0)
                    .chain(switches.iter_mut().map(|it| &mut it.0))
                    .for_each(renumber);
            }
            Self::Alignment { choices, .. } => choices.iter_mut().for_each(renumber),
        }
    }
}

impl From<Item> for Definition {
    fn from(item: Item) -> Self {
        Self::Item(Box::new(item))
    }
}

impl ModelBuilder {
    /// The house events that its phases set become logic, and follow it.
    pub fn define_alignment(&mut self, id: ElementId, phases: Vec<Phase>) {
        let (at, mut names) = (self.slots[id.index()].at, BTreeSet::new());
        let mut check = |it: &Phase| {
            check_name(&it.name)
                .and_then(|()| super::law::probability("fraction of the time", it.fraction))?;
            if names.insert(it.name.clone()) {
                Ok(())
            } else {
                Err(format!("it has two phases named {}", quote(&it.name)))
            }
        };
        let total: f64 = phases.iter().map(|it| it.fraction).sum();
        let sum = || {
            Some(format!("the fractions of its phases add up to {total}, and not to 1"))
                .filter(|_| (total - 1.0).abs() > ROUNDING)
        };
        if let Some(cause) = phases.iter().find_map(|it| check(it).err()).or_else(sum) {
            return self.error(at, format!("{}: {cause}", self.subject(id)));
        }
        let choice = |place: usize| {
            let (own, rest) =
                (phases[place].fraction, phases[place + 1..].iter().map(|it| it.fraction).sum::<f64>());
            let law = if own > 0.0 {
                Probability { failed: own / (own + rest), working: rest / (own + rest) }
            } else {
                Probability::WORKING
            };
            let choice = self.declare(&format!("{}={}", self.names.get(id), phases[place].name), at);
            self.define(choice, Definition::Component(Law::Fixed(law)));
            choice
        };
        let choices = (0..phases.len() - 1).map(choice).collect();
        self.define(
            id,
            Item::Alignment { phases: phases.iter().map(|it| it.name.clone()).collect(), choices }.into(),
        );
        self.alignments.push((id, phases));
    }

    pub(super) fn kind_of(&self, id: ElementId) -> Option<Kind> {
        self.slots[id.index()].definition.as_ref().map(Definition::kind)
    }

    pub(super) fn inner_gate(&mut self, logic: Logic, arguments: &[ElementId], at: Position) -> ElementId {
        let id = self.unnamed(at);
        self.define(id, Definition::Gate(Gate::new(logic, arguments)));
        id
    }

    /// What is wrong with an item, apart from names that are not defined.
    pub(super) fn item_error(&self, item: &Item) -> Result<(), String> {
        let expect = |id: ElementId, kinds: &[Kind], what: &str| match self.kind_of(id) {
            Some(kind) if !kinds.contains(&kind) => Err(format!("{} is not {what}", self.subject(id))),
            _ => Ok(()),
        };
        item.switches()
            .iter()
            .try_for_each(|it| expect(it.0, &[Kind::HouseEvent], "a house event that can be set"))?;
        match item {
            Item::Initiator { per_year } => not_negative("frequency", *per_year),
            Item::Equipment { down, switches } if down.len() + switches.len() == 0 => {
                Err("it stands for nothing".into())
            }
            Item::Equipment { down, .. } => down.iter().try_for_each(|&it| {
                expect(it, &[Kind::Component, Kind::Equipment], "a component or equipment")
            }),
            Item::Condition { effects, switches } if effects.len() + switches.len() == 0 => {
                Err("it changes nothing".into())
            }
            Item::Condition { effects, .. } => {
                effects.iter().try_for_each(|&(id, Effect::Multiply(number) | Effect::Replace(number))| {
                    expect(id, &[Kind::Initiator], "an initiator")
                        .and_then(|()| not_negative("factor or frequency", number))
                })
            }
            Item::Alignment { .. } => Ok(()),
        }
    }

    /// Makes each house event that an alignment sets a gate over that alignment's choices.
    pub(super) fn settle_alignments(&mut self) {
        let mut owners = BTreeMap::new();
        for (id, phases) in std::mem::take(&mut self.alignments) {
            let (at, Some(Definition::Item(item))) =
                (self.slots[id.index()].at, self.slots[id.index()].definition.clone())
            else {
                continue;
            };
            let Item::Alignment { choices, .. } = *item else { continue };
            for house in phases.iter().flat_map(|it| &it.switches).map(|it| it.0).collect::<BTreeSet<_>>() {
                let usual = match (owners.insert(house, id), &self.slots[house.index()].definition) {
                    (_, None) => continue,
                    (None, Some(Definition::HouseEvent(state))) => Ok(*state),
                    (None, _) => Err("is not a house event".into()),
                    (Some(other), _) => Err(format!(
                        "is set by {} too, and can follow only one alignment",
                        self.subject(other)
                    )),
                };
                let usual = usual.map_err(|cause| {
                    self.error(at, format!("{}: {} {cause}", self.subject(id), self.subject(house)))
                });
                let Ok(usual) = usual else { continue };
                let state =
                    |it: &Phase| it.switches.iter().rfind(|it| it.0 == house).map_or(usual, |it| it.1);
                let mut later = self.inner_gate(Logic::Constant(state(&phases[choices.len()])), &[], at);
                for (&choice, phase) in choices.iter().zip(&phases).rev() {
                    let (logic, own) = if state(phase) {
                        (Logic::Or, choice)
                    } else {
                        (Logic::And, self.inner_gate(Logic::Not, &[choice], at))
                    };
                    later = self.inner_gate(logic, &[own, later], at);
                }
                self.define(house, Definition::Gate(Gate::new(Logic::Or, [later])));
                self.aligned.push(house);
            }
        }
    }

    /// Writes out the equipment that other equipment names. Naming itself in the end adds nothing.
    pub(super) fn settle_equipment(&mut self) {
        let parts = |id: ElementId| match &self.slots[id.index()].definition {
            Some(Definition::Item(item)) => {
                if let Item::Equipment { down, switches } = &**item {
                    Some((down, switches))
                } else {
                    None
                }
            }
            _ => None,
        };
        let (mut written, mut count) = (Vec::new(), 0);
        for &id in self.declared.iter().filter(|&&it| parts(it).is_some()) {
            let (mut waiting, mut seen, mut down, mut switches) =
                (vec![id], BTreeSet::new(), Vec::new(), Vec::new());
            while let Some(next) = waiting.pop().filter(|_| count <= MAX_EVENTS) {
                count += 1;
                match parts(next) {
                    _ if !seen.insert(next) => {}
                    Some(own) => _ = (waiting.extend(own.0.iter().rev()), switches.extend(own.1)),
                    None => down.push(next),
                }
            }
            written.push((id, Item::Equipment { down, switches }));
        }
        if let Some(&(id, _)) = written.last().filter(|_| count > MAX_EVENTS) {
            self.error(
                self.slots[id.index()].at,
                format!("all equipment together may stand for at most {MAX_EVENTS} events"),
            );
        }
        written.into_iter().for_each(|(id, item)| self.define(id, item.into()));
    }
}

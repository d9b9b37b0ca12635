//! A part of a model with everything that bears on it, laid out for the next-state generator.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::groups::gate;
use super::state::State;
use super::{Groups, Life, Signal};
use crate::base::{Error, Probability, Result};
use crate::model::{
    Behaviour, CouplingRule, Crew, Definition, ElementId, Logic, Model, Replacement, Shelf, TimeLaw,
};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Rule {
    Unit(u32),
    /// Failed while the number of failed children is within these.
    Count {
        min: u32,
        max: u32,
    },
    Parity {
        is_odd: bool,
    },
    /// Static logic that a count does not decide.
    Other(Box<Logic>),
    /// Under `keeps_active`, a member that fails at work stays active until it is repaired.
    Standby {
        need: u32,
        keeps_active: bool,
    },
    InOrder,
    FailedFirst,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) rule: Rule,
    /// Its places in the system's `children` and `parents`.
    edges: [u32; 2],
    users: [u32; 2],
    /// Whether it is active only when some parent passes activity on to it.
    pub(super) is_governed: bool,
    /// Whether only a standby block can do that.
    pub(super) is_member: bool,
    /// Whether several standby blocks have it as a member.
    pub(super) is_shared: bool,
    pub(super) is_trigger: bool,
    /// Whether its failure may break a sequence or an exclusion.
    pub(super) is_restricted: bool,
}

/// A component.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Unit {
    pub(super) initial: Probability,
    /// Of one phase.
    pub(super) life: Option<Life>,
    pub(super) repair: Option<TimeLaw>,
    pub(super) crew: Option<usize>,
    pub(super) shelf: Option<usize>,
    pub(super) priority: i32,
    pub(super) replacement: Option<Replacement>,
    pub(super) dormancy: f64,
    pub(super) fails_to_start: Probability,
    pub(super) phases: u8,
    pub(super) threshold: u8,
    pub(super) inspections: Vec<usize>,
}

/// A coupling, over nodes.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub(super) rule: CouplingRule,
    pub(super) nodes: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct System {
    /// Each after its children.
    pub(super) nodes: Vec<Node>,
    pub(super) children: Vec<u32>,
    /// Each with the edge that leads from it.
    parents: Vec<[u32; 2]>,
    pub(super) units: Vec<Unit>,
    /// By unit.
    pub(super) unit_nodes: Vec<usize>,
    pub(crate) components: Vec<ElementId>,
    pub(crate) crews: Vec<Crew>,
    pub(crate) shelves: Vec<Shelf>,
    pub(super) dependencies: Vec<Link>,
    pub(super) restrictions: Vec<Link>,
    pub(super) inspections: Vec<Link>,
    /// The nodes that are watched. Bit `i` of a pattern says that signal `i` has failed.
    pub(super) signals: Vec<usize>,
    /// Each with its node.
    pub(super) house_events: Vec<(ElementId, usize)>,
    pub(super) has_races: bool,
    /// With every unit new.
    pub(super) new: State,
}

fn rule(logic: &Logic, count: usize) -> Rule {
    let (n, between) = (count as u32, |min, max| Rule::Count { min, max });
    match *logic {
        Logic::Or | Logic::Causes | Logic::Series => between(1, n),
        Logic::And | Logic::Parallel => between(n, n),
        Logic::AtLeast(k) => between(k, n),
        Logic::KOfN(k) => between(n + 1 - k, n),
        Logic::Cardinality { min, max } => between(min, max.min(n)),
        Logic::Not | Logic::Nor => between(0, 0),
        Logic::Nand => between(0, n - 1),
        Logic::Constant(failed) => between(if failed { 0 } else { n + 1 }, n),
        Logic::Xor => Rule::Parity { is_odd: true },
        Logic::Iff => Rule::Parity { is_odd: n % 2 == 1 },
        Logic::Standby(need) => Rule::Standby { need, keeps_active: false },
        Logic::Spare => Rule::Standby { need: 1, keeps_active: true },
        Logic::InOrder => Rule::InOrder,
        Logic::FailedFirst => Rule::FailedFirst,
        _ => Rule::Other(Box::new(logic.clone())),
    }
}

/// The elements under the signals with the whole cores of their groups, in order, and those groups' couplings.
fn closure(model: &Model, groups: &Groups, signals: &[Signal]) -> (Vec<ElementId>, BTreeSet<usize>) {
    let mut waiting: Vec<ElementId> = signals.iter().flat_map(|it| it.elements.clone()).collect();
    let (mut seen, mut touched) = (HashSet::default(), BTreeSet::new());
    while let Some(id) = waiting.pop() {
        if seen.insert(id) {
            waiting.extend(model.element(id).definition.arguments());
            waiting.extend(
                groups.of(id).filter(|&it| touched.insert(it)).iter().flat_map(|&it| &groups.all[it].core),
            );
        }
    }
    let mut elements: Vec<_> = seen.into_iter().collect();
    elements.sort_unstable();
    (elements, touched.into_iter().flat_map(|it| groups.all[it].couplings.clone()).collect())
}

impl System {
    /// Refuses if something in it has no history of failures and repairs.
    pub(crate) fn new(model: &Model, groups: &Groups, signals: &[Signal]) -> Result<Self> {
        let (elements, couplings) = closure(model, groups, signals);
        if let Some(cause) = elements.iter().find_map(|&id| model.no_process(id)) {
            return Err(Error::Inapplicable(format!("{cause}, which gives it no history to follow")));
        }
        let mut system = Self {
            nodes: Vec::new(),
            children: Vec::new(),
            parents: Vec::new(),
            units: Vec::new(),
            unit_nodes: Vec::new(),
            components: Vec::new(),
            crews: Vec::new(),
            shelves: Vec::new(),
            dependencies: Vec::new(),
            restrictions: Vec::new(),
            inspections: Vec::new(),
            signals: Vec::new(),
            house_events: Vec::new(),
            has_races: model.dynamics().has_races,
            new: State::default(),
        };
        let places: HashMap<ElementId, usize> = elements.iter().copied().zip(0..).collect();
        let nodes = |ids: &[ElementId]| ids.iter().map(|it| places[it]).collect::<Vec<_>>();
        let mut resources = BTreeMap::new();
        for &id in &elements {
            let definition = &model.element(id).definition;
            let rule = match definition {
                Definition::Component(_) => system.add_unit(model, id, &mut resources)?,
                Definition::HouseEvent(state) => rule(&Logic::Constant(*state), 0),
                Definition::Item(_) => return Err(Error::Internal("logic reads an item".into())),
                Definition::Gate(gate) => rule(&gate.logic, gate.arguments.len()),
            };
            system
                .house_events
                .extend(matches!(definition, Definition::HouseEvent(_)).then_some((id, system.nodes.len())));
            system.add_node(rule, &nodes(definition.arguments()), groups.is_governed(id));
            for member in gate(model, id)
                .filter(|it| matches!(it.logic, Logic::Standby(_)))
                .iter()
                .flat_map(|it| &it.arguments)
            {
                system.nodes[places[member]].is_member = true;
            }
        }
        for signal in signals {
            let parts = nodes(&signal.elements);
            let logic = if signal.needs_all { Logic::And } else { Logic::Or };
            let node = if let [only] = parts[..] {
                only
            } else {
                system.add_node(rule(&logic, parts.len()), &parts, false)
            };
            system.signals.push(node);
        }
        for coupling in couplings.into_iter().map(|it| &model.dynamics().couplings[it]) {
            system.add_link(Link { rule: coupling.rule, nodes: nodes(&coupling.elements) });
        }
        system.connect();
        system.new = State::new(&system);
        Ok(system)
    }

    fn add_node(&mut self, rule: Rule, children: &[usize], is_governed: bool) -> usize {
        let first = self.children.len() as u32;
        self.children.extend(children.iter().map(|&it| it as u32));
        self.nodes.push(Node {
            rule,
            edges: [first, self.children.len() as u32],
            users: [0; 2],
            is_governed,
            is_member: false,
            is_shared: false,
            is_trigger: false,
            is_restricted: false,
        });
        self.nodes.len() - 1
    }

    /// `resources` holds the places here of the model's crews and shelves.
    fn add_unit(
        &mut self,
        model: &Model,
        id: ElementId,
        resources: &mut BTreeMap<(bool, usize), usize>,
    ) -> Result<Rule> {
        let (dynamics, plain) = (model.dynamics(), Behaviour::default());
        let (behaviour, process) = (dynamics.behaviours.get(&id).unwrap_or(&plain), model.process(id));
        let process = process.ok_or_else(|| Error::Internal("a component has no process".into()))?;
        let crew = behaviour.crew.as_ref().and_then(|it| dynamics.crew(it)).map(|crew| {
            *resources.entry((true, crew)).or_insert_with(|| {
                self.crews.push(dynamics.crews[crew].clone());
                self.crews.len() - 1
            })
        });
        let shelf = behaviour.spare.as_ref().and_then(|it| dynamics.shelf(it)).map(|shelf| {
            *resources.entry((false, shelf)).or_insert_with(|| {
                self.shelves.push(dynamics.shelves[shelf].clone());
                self.shelves.len() - 1
            })
        });
        self.units.push(Unit {
            initial: process.initial,
            life: process.life.map(|law| Life { law, location: process.location }),
            repair: process.repair,
            crew,
            shelf,
            priority: behaviour.priority,
            replacement: behaviour.replacement,
            dormancy: behaviour.dormancy,
            fails_to_start: Probability::of_failure(behaviour.fails_to_start).map_err(Error::Internal)?,
            phases: behaviour.phases as u8,
            threshold: behaviour.threshold.min(u8::MAX.into()) as u8,
            inspections: Vec::new(),
        });
        self.unit_nodes.push(self.nodes.len());
        self.components.push(id);
        Ok(Rule::Unit(self.units.len() as u32 - 1))
    }

    fn add_link(&mut self, link: Link) {
        match link.rule {
            CouplingRule::Dependency { .. } => {
                self.nodes[link.nodes[0]].is_trigger = true;
                self.dependencies.push(link);
            }
            CouplingRule::Sequence | CouplingRule::Exclusion => {
                link.nodes.iter().for_each(|&it| self.nodes[it].is_restricted = true);
                self.restrictions.push(link);
            }
            CouplingRule::Inspection { .. } => {
                for unit in link.nodes.iter().filter_map(|&it| self.unit(it)).collect::<Vec<_>>() {
                    self.units[unit].inspections.push(self.inspections.len());
                }
                self.inspections.push(link);
            }
        }
    }

    fn connect(&mut self) {
        let mut uses: Vec<[u32; 3]> = Vec::with_capacity(self.children.len());
        for node in (0..self.nodes.len()).rev() {
            for edge in self.edges(node) {
                uses.push([self.children[edge], node as u32, edge as u32]);
                self.nodes[self.children[edge] as usize].is_restricted |= self.nodes[node].is_restricted;
            }
        }
        uses.sort_unstable();
        for own in uses.chunk_by(|a, b| a[0] == b[0]) {
            let blocks = own.iter().filter(|it| self.is_standby(it[1] as usize)).count();
            let (node, first) = (&mut self.nodes[own[0][0] as usize], self.parents.len() as u32);
            (node.users, node.is_shared) = ([first, first + own.len() as u32], blocks > 1);
            self.parents.extend(own.iter().map(|it| [it[1], it[2]]));
        }
    }

    #[inline]
    pub(super) fn edges(&self, node: usize) -> Range<usize> {
        let [first, end] = self.nodes[node].edges;
        first as usize..end as usize
    }

    #[inline]
    pub(super) fn children(
        &self,
        node: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone {
        self.children[self.edges(node)].iter().map(|&it| it as usize)
    }

    /// Each with the edge that leads from it to `node`.
    #[inline]
    pub(super) fn parents(&self, node: usize) -> impl ExactSizeIterator<Item = (usize, usize)> {
        let [first, end] = self.nodes[node].users;
        self.parents[first as usize..end as usize].iter().map(|it| (it[0] as usize, it[1] as usize))
    }

    pub(super) fn unit(&self, node: usize) -> Option<usize> {
        if let Rule::Unit(unit) = self.nodes[node].rule { Some(unit as usize) } else { None }
    }

    pub(crate) fn gates(&self) -> usize {
        self.nodes.len() - self.units.len()
    }

    pub(super) fn is_standby(&self, node: usize) -> bool {
        matches!(self.nodes[node].rule, Rule::Standby { .. })
    }
}

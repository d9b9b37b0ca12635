//! Multi-state systems: units that deliver a level of performance, blocks that combine those, and demands.
//!
//! A unit of several levels becomes a chain of two-state components, one for each step up, so that every method
//! for two-state logic applies to whether a demand is met.

use foldhash::HashMap;

use super::law::{not_negative, positive, probability};
use super::{Definition, ElementId, Gate, Kind, Law, Logic, MAX_NAME_BYTES, ModelBuilder, Position};
use crate::base::Probability;

/// How far from 1 the probabilities of levels may add up, as they are written to a few digits.
const SUM_TOLERANCE: f64 = 1e-6;
const MAX_LEVELS: usize = 10_000;
/// Far enough from overflow that no model's sum reaches it.
const MAX_PERFORMANCE: f64 = 1e200;

/// How a capacity follows from its arguments.
#[derive(Clone, Debug, PartialEq)]
pub enum Flow {
    Minimum,
    Sum,
    Maximum,
    /// The levels rise, and it has the one after as many arguments as work in a row from the first.
    Unit {
        levels: Box<[f64]>,
        degradation: Option<Degradation>,
    },
}

impl Flow {
    /// A unit's levels at a time. None for a block.
    pub(crate) fn levels(&self, hours: f64) -> Option<Vec<f64>> {
        let Self::Unit { levels, degradation } = self else { return None };
        let left = degradation.map_or(1.0, |it| it.left(hours));
        Some(levels.iter().map(|level| level * left).collect())
    }

    #[inline]
    pub(crate) fn join(&self, a: f64, b: f64) -> f64 {
        match self {
            Self::Sum => a + b,
            Self::Maximum => a.max(b),
            Self::Minimum | Self::Unit { .. } => a.min(b),
        }
    }
}

/// The share of its performance that is left at time t is exp(−(t/scale)^shape).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Degradation {
    pub(super) scale: f64,
    pub(super) shape: f64,
}

impl Degradation {
    pub fn new(scale: f64, shape: f64) -> Result<Self, String> {
        positive("shape of the degradation", shape).and(positive("scale of the degradation", scale))?;
        Ok(Self { scale, shape })
    }

    /// `left.failed` is the share that is left at `hours`.
    pub fn through(hours: f64, left: Probability, shape: f64) -> Result<Self, String> {
        positive("time of the degradation's point", hours)
            .and(positive("shape of the degradation", shape))?;
        if left.as_certain().is_some() {
            return Err("the fraction that is left must lie strictly between 0 and 1".into());
        }
        Self::new(hours / libm::pow(libm::log1p(left.working / left.failed), 1.0 / shape), shape)
    }

    fn left(self, hours: f64) -> f64 {
        libm::exp(-libm::pow(hours / self.scale, self.shape))
    }
}

/// Levels of performance or of demand, rising, each with a probability above zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile(pub(crate) Vec<(f64, f64)>);

impl Profile {
    /// A shortfall of less than this share still meets a demand, so that 0.1 + 0.7 meets 0.8.
    pub(crate) const SLACK: f64 = 1e-9;

    /// Each item is a level and its probability.
    pub fn new(mut levels: Vec<(f64, f64)>) -> Result<Self, String> {
        if !(1..=MAX_LEVELS).contains(&levels.len()) {
            return Err(format!("there must be from 1 to {MAX_LEVELS} levels, not {}", levels.len()));
        }
        levels
            .iter()
            .try_for_each(|it| performance(it.0).and(probability("probability of a level", it.1)))?;
        let total: f64 = levels.iter().map(|it| it.1).sum();
        if (total - 1.0).abs() > SUM_TOLERANCE {
            return Err(format!(
                "the probabilities of the levels add up to {}, not 1",
                (total * 1e12).round() / 1e12
            ));
        }
        levels.retain(|it| it.1 > 0.0);
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let joined = levels
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0.abs(), run.iter().map(|it| it.1 / total).sum()));
        Ok(Self(joined.collect()))
    }

    pub fn levels(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// For each level after the first: that it is not reached, given that the one before is.
    fn steps(&self) -> Vec<Probability> {
        let mut above = 0.0;
        let step = |pair: &[(f64, f64)]| {
            above += pair[1].1;
            Probability { failed: pair[0].1 / (pair[0].1 + above), working: above / (pair[0].1 + above) }
        };
        let mut steps: Vec<Probability> = self.0.windows(2).rev().map(step).collect();
        steps.reverse();
        steps
    }
}

fn performance(level: f64) -> Result<(), String> {
    not_negative("level", level)?;
    if level > MAX_PERFORMANCE { Err(format!("a level may be at most 1e200, not {level:e}")) } else { Ok(()) }
}

fn flow(flow: Flow, arguments: impl Into<Box<[ElementId]>>) -> Definition {
    Definition::Gate(Gate::new(Logic::Capacity(flow), arguments))
}

/// For each two-state component that has a capacity, the unit that stands for it in capacities.
pub(super) type Ratings = HashMap<ElementId, ElementId>;

impl ModelBuilder {
    /// Gives a two-state component its performance while it works.
    pub fn rate(
        &mut self,
        id: ElementId,
        capacity: f64,
        degradation: Option<Degradation>,
    ) -> Result<(), String> {
        performance(capacity)?;
        let unit = self.unnamed(self.slots[id.index()].at);
        self.define(unit, flow(Flow::Unit { levels: [0.0, capacity.abs()].into(), degradation }, [id]));
        self.ratings.insert(id, unit);
        Ok(())
    }

    pub fn levels(
        &mut self,
        id: ElementId,
        profile: &Profile,
        degradation: Option<Degradation>,
    ) -> Definition {
        let steps = profile.0[1..].iter().zip(profile.steps());
        let steps: Vec<_> =
            steps.map(|(level, step)| self.step(id, &format!("<{:?}", level.0), step)).collect();
        flow(Flow::Unit { levels: profile.0.iter().map(|it| it.0).collect(), degradation }, steps)
    }

    /// It delivers nothing unless all of `needs` work.
    pub fn capacity(
        &mut self,
        rule: Flow,
        members: Vec<ElementId>,
        needs: Vec<ElementId>,
        at: Position,
    ) -> Definition {
        if needs.is_empty() {
            return flow(rule, members);
        }
        let [own, all, switch] = [(); 3].map(|()| self.unnamed(at));
        self.define(own, flow(rule, members));
        self.define(all, Definition::Gate(Gate::new(Logic::Series, needs)));
        self.define(switch, flow(Flow::Unit { levels: [0.0, f64::MAX].into(), degradation: None }, [all]));
        flow(Flow::Minimum, [own, switch])
    }

    /// A block that works while `capacity` meets the demand. A step up in demand counts as a failure.
    pub fn meets(&mut self, id: ElementId, capacity: ElementId, demand: Profile) -> Gate {
        let steps = demand.0[1..].iter().zip(demand.steps());
        let steps =
            steps.map(|(level, step)| self.step(id, &format!("demand>={:?}", level.0), step.complement()));
        let arguments: Vec<_> = [capacity].into_iter().chain(steps).collect();
        Gate::new(Logic::Meets(demand), arguments)
    }

    /// A component that is named like `turbine[<50]`.
    fn step(&mut self, owner: ElementId, event: &str, probability: Probability) -> ElementId {
        let (own, event) = (self.names.get(owner), event.trim_end_matches(".0"));
        let is_usable = !own.is_empty() && own.len() + event.len() + 2 <= MAX_NAME_BYTES;
        let name = if is_usable { format!("{own}[{event}]") } else { format!("#{}[{event}]", owner.0) };
        let id = self.declare(&name, self.slots[owner.index()].at);
        self.define(id, Definition::Component(Law::Fixed(probability)));
        id
    }

    /// Puts the units in the place of rated components, and keeps capacities and two-state logic apart.
    pub(super) fn settle_capacities(&mut self) {
        let kind = |builder: &Self, id: ElementId| {
            builder.slots[id.index()].definition.as_ref().map(Definition::kind)
        };
        if !(0..self.slots.len() as u32).any(|index| kind(self, ElementId(index)) == Some(Kind::Capacity))
            && !self.slots.iter().any(|it| {
                matches!(&it.definition, Some(Definition::Gate(Gate { logic: Logic::Meets(_), .. })))
            })
        {
            return;
        }
        for id in self
            .outputs
            .clone()
            .into_iter()
            .filter(|&id| kind(self, id) == Some(Kind::Capacity))
            .collect::<Vec<_>>()
        {
            self.error(
                self.slots[id.index()].at,
                format!("{} is a capacity, so it cannot be an output{NEEDS_DEMAND}", self.subject(id)),
            );
        }
        for index in 0..self.slots.len() {
            let Some(Definition::Gate(mut gate)) = self.slots[index].definition.clone() else { continue };
            let flows = match gate.logic {
                Logic::Capacity(Flow::Unit { .. }) => 0,
                Logic::Capacity(_) => gate.arguments.len(),
                Logic::Meets(_) => 1,
                _ => 0,
            };
            for (place, argument) in gate.arguments.iter_mut().enumerate() {
                *argument = *self.ratings.get(argument).filter(|_| place < flows).unwrap_or(argument);
                let cause = match kind(self, *argument).map(|it| it == Kind::Capacity) {
                    Some(false) if place < flows => {
                        "has no capacity; give it one, or list it under `needs`".into()
                    }
                    Some(true) if place >= flows => {
                        format!("is a capacity, which neither works nor fails{NEEDS_DEMAND}")
                    }
                    _ => continue,
                };
                self.error(self.slots[index].at, format!("{} {cause}", self.subject(*argument)));
            }
            self.slots[index].definition = Some(Definition::Gate(gate));
        }
    }
}

const NEEDS_DEMAND: &str = "; use a block such as { capacity = ..., demand = ... }";

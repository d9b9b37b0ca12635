//! A model sent as a message.

use ninefold_core::model::{
    CommonCause, Definition, ElementId, Factors, Flow, Gate, Law, Link, Logic, Lognormal, Model,
    ModelBuilder, Network, PeriodicTest, Position, Split,
};
use ninefold_core::text::quote;
use ninefold_core::{Cancel, Probability};

use super::{assess, capacity, dynamics, live, plant};
use crate::proto::{self, block, capacity_block, common_cause, component, fault};

pub(super) const NOWHERE: Position = Position { file: 0, line: 0, column: 0 };

type Defined = Result<Definition, String>;

pub(super) fn read(model: &proto::Model, cancel: &Cancel) -> ninefold_core::Result<Model> {
    let mut builder = ModelBuilder::new(cancel.clone());
    (builder.name, builder.description) = (model.name.clone(), model.description.clone());
    if let Some(hours) = model.mission_time_hours {
        builder.set_mission_time(hours, NOWHERE);
    }
    for id in mention(&mut builder, &model.outputs) {
        builder.add_output(id);
    }
    for it in &model.components {
        add(&mut builder, &it.name, &it.label, |builder, id| component(builder, id, it))?;
    }
    dynamics::add_resources(&mut builder, model);
    for (name, tests) in &model.test_data {
        match assess::evidence(name, tests) {
            Ok(evidence) => builder.add_evidence(evidence, NOWHERE),
            Err(cause) => builder.error(NOWHERE, format!("{}: {cause}", quote(name))),
        }
    }
    for (name, it) in &model.thresholds {
        builder.set_thresholds(name, live::thresholds(it), false, NOWHERE);
    }
    for it in &model.capacities {
        add(&mut builder, &it.name, &it.label, |builder, _| flow(builder, it))?;
    }
    for it in &model.house_events {
        add(&mut builder, &it.name, &it.label, |_, _| Ok(Definition::HouseEvent(it.state)))?;
    }
    for it in &model.blocks {
        add(&mut builder, &it.name, &it.label, |builder, id| block(builder, id, it.logic.as_ref()))?;
    }
    for it in &model.faults {
        add(&mut builder, &it.name, &it.label, |builder, _| fault(builder, it.logic.as_ref()))?;
    }
    for it in &model.common_causes {
        let members = mention(&mut builder, &it.members);
        let split = match common_cause::Split::try_from(it.split) {
            Ok(common_cause::Split::Unspecified | common_cause::Split::Probability) => Ok(Split::Probability),
            Ok(common_cause::Split::Rate) => Ok(Split::Rate),
            Err(_) => Err("has a split that this engine does not know"),
        };
        match (it.model.clone().map(factors).ok_or("has no model"), split) {
            (Ok(factors), Ok(split)) => {
                builder.add_common_cause(CommonCause {
                    name: it.name.clone(),
                    at: NOWHERE,
                    members,
                    factors,
                    split,
                });
            }
            (Err(cause), _) | (_, Err(cause)) => {
                builder.error(NOWHERE, format!("{}: the common-cause group {cause}", quote(&it.name)));
            }
        }
    }
    plant::read(&mut builder, model)?;
    builder.finish()
}

pub(super) fn add(
    builder: &mut ModelBuilder,
    name: &str,
    label: &str,
    define: impl FnOnce(&mut ModelBuilder, ElementId) -> Defined,
) -> ninefold_core::Result<()> {
    let id = builder.declare(name, NOWHERE);
    builder.set_label(id, label);
    match define(builder, id) {
        Ok(definition) => builder.define(id, definition),
        Err(cause) => builder.error(NOWHERE, format!("{}: {cause}", quote(name))),
    }
    builder.review_law(id);
    builder.proceed()
}

/// An unset rate would read as zero, which is a component that never fails.
fn required(value: Option<f64>, field: &str) -> Result<f64, String> {
    value.ok_or_else(|| format!("`{field}` is not set"))
}

fn component(builder: &mut ModelBuilder, id: ElementId, component: &proto::Component) -> Defined {
    let degradation = component.degradation.as_ref().map(capacity::degradation).transpose()?;
    match (&component.law, component.capacity) {
        (Some(component::Law::Levels(_)), Some(_)) => {
            return Err("give levels or a capacity, but not both".into());
        }
        (Some(component::Law::Levels(_)), None) => {}
        (_, Some(capacity)) => builder.rate(id, capacity, degradation)?,
        (_, None) if degradation.is_some() => return Err("a degradation needs a capacity or levels".into()),
        (_, None) => {}
    }
    let mut behaviour = dynamics::behaviour(component)?;
    let law = match component.law.as_ref().ok_or("the component has no law")? {
        component::Law::Levels(it) => return Ok(builder.levels(id, &capacity::profile(it)?, degradation)),
        component::Law::Tests(it) => {
            builder.add_evidence(assess::evidence(&component.name, it)?, NOWHERE);
            Law::Unknown
        }
        component::Law::SharedTests(name) => {
            builder.use_evidence(id, name, NOWHERE);
            Law::Unknown
        }
        component::Law::Unavailability(failed) => Law::Fixed(Probability::of_failure(*failed)?),
        component::Law::Availability(working) => Law::Fixed(Probability::of_failure(*working)?.complement()),
        component::Law::Exponential(it) => {
            Law::Exponential { failure_rate: required(it.failure_rate, "failure_rate")? }
        }
        component::Law::Weibull(it) => {
            Law::Weibull { scale: it.scale_hours, shape: it.shape, location: it.location_hours }
        }
        component::Law::Lognormal(it) => Law::Lognormal(Lognormal::new(it.median_hours, it.sigma)),
        component::Law::Repairable(it) => Law::Repairable {
            failure_rate: required(it.failure_rate, "failure_rate")?,
            repair_rate: required(it.repair_rate.or(behaviour.repair_time.map(|_| 0.0)), "repair_rate")?,
            on_demand: it.on_demand,
        },
        component::Law::PeriodicTest(it) => {
            let first_test = it.first_test_hours.unwrap_or(it.interval_hours);
            let perfect =
                PeriodicTest::new(required(it.failure_rate, "failure_rate")?, it.interval_hours, first_test);
            Law::Tested(Box::new(PeriodicTest {
                repair_rate: it.repair_rate.unwrap_or(perfect.repair_rate),
                duration: it.duration_hours,
                available_in_test: it.available_in_test || it.duration_hours == 0.0,
                failure_rate_in_test: it.failure_rate_in_test.unwrap_or(perfect.failure_rate),
                failure_at_start: it.failure_at_start,
                coverage: it.coverage.unwrap_or(perfect.coverage),
                bad_restart: it.bad_restart,
                proof_coverage: it.proof_coverage.unwrap_or(perfect.proof_coverage),
                overhaul: it.overhaul_hours.unwrap_or(perfect.overhaul),
                ..perfect
            }))
        }
    };
    let law = dynamics::with_repair(law, &mut behaviour);
    builder.set_behaviour(id, behaviour);
    Ok(Definition::Component(law))
}

fn flow(builder: &mut ModelBuilder, block: &proto::CapacityBlock) -> Defined {
    let (rule, members) = match block.rule.as_ref().ok_or("the capacity has no rule")? {
        capacity_block::Rule::Series(it) => (Flow::Minimum, it),
        capacity_block::Rule::Parallel(it) => (Flow::Sum, it),
        capacity_block::Rule::Maximum(it) => (Flow::Maximum, it),
    };
    let (members, needs) = (mention(builder, &members.names), mention(builder, &block.needs));
    Ok(builder.capacity(rule, members, needs, NOWHERE))
}

fn factors(model: common_cause::Model) -> Factors {
    match model {
        common_cause::Model::Beta(beta) => Factors::Beta(beta),
        common_cause::Model::Mgl(it) => Factors::Mgl(it.factors),
        common_cause::Model::Alpha(it) => Factors::Alpha(it.factors),
        common_cause::Model::Phi(it) => Factors::Phi(it.factors),
    }
}

pub(super) fn mention(builder: &mut ModelBuilder, names: &[String]) -> Vec<ElementId> {
    names.iter().map(|name| builder.mention(name, NOWHERE)).collect()
}

fn sets(builder: &mut ModelBuilder, sets: &proto::NameSets) -> Vec<Vec<ElementId>> {
    sets.sets.iter().map(|set| mention(builder, &set.names)).collect()
}

fn block(builder: &mut ModelBuilder, id: ElementId, logic: Option<&block::Logic>) -> Defined {
    Ok(Definition::Gate(match logic.ok_or("the block has no logic")? {
        block::Logic::Series(it) => Gate::new(Logic::Series, mention(builder, &it.names)),
        block::Logic::Parallel(it) => Gate::new(Logic::Parallel, mention(builder, &it.names)),
        block::Logic::Need(it) => Gate::new(Logic::KOfN(it.count), mention(builder, &it.names)),
        block::Logic::Standby(it) => {
            Gate::new(Logic::Standby(it.need.unwrap_or(1)), mention(builder, &it.names))
        }
        block::Logic::Paths(it) => Gate::paths(&sets(builder, it)),
        block::Logic::Cuts(it) => Gate::cuts(&sets(builder, it)),
        block::Logic::Network(it) => network(builder, it)?,
        block::Logic::Meets(it) => {
            let capacity = builder.mention(&it.capacity, NOWHERE);
            builder.meets(id, capacity, capacity::profile(it.demand.as_ref().ok_or("`demand` is not set")?)?)
        }
        block::Logic::Diagram(it) => {
            let mut vertex = |name| builder.vertex(name, NOWHERE);
            let edges = it.edges.iter().map(|edge| (vertex(&edge.source), vertex(&edge.target)));
            Gate::diagram(&edges.collect::<Vec<_>>())
        }
    }))
}

fn network(builder: &mut ModelBuilder, message: &proto::Network) -> Result<Gate, String> {
    let mut network = Network::default();
    for link in &message.links {
        if link.source.is_empty() || link.target.is_empty() {
            return Err("a link needs both its ends".into());
        }
        let ends = [network.node(&link.source), network.node(&link.target)];
        let element = (!link.member.is_empty()).then(|| builder.mention(&link.member, NOWHERE));
        network.links.push(Link { ends, is_directed: link.directed, element });
    }
    for (name, member) in &message.nodes {
        let node = network.known(name, "name")?;
        network.nodes[node].element = Some(builder.mention(member, NOWHERE));
    }
    network.into_gate(&super::terminals(&message.terminals.clone().unwrap_or_default())?, builder, NOWHERE)
}

fn fault(builder: &mut ModelBuilder, logic: Option<&fault::Logic>) -> Defined {
    let (logic, names) = match logic.ok_or("the fault has no logic")? {
        fault::Logic::AnyFailed(it) => (Logic::Or, it.names.as_slice()),
        fault::Logic::AllFailed(it) => (Logic::And, it.names.as_slice()),
        fault::Logic::AtLeastFailed(it) => (Logic::AtLeast(it.count), it.names.as_slice()),
        fault::Logic::NotFailed(name) => (Logic::Not, std::slice::from_ref(name)),
        fault::Logic::InOrderFailed(it) => (Logic::InOrder, it.names.as_slice()),
        fault::Logic::OddFailed(it) => (Logic::Xor, it.names.as_slice()),
    };
    Ok(Definition::Gate(Gate::new(logic, mention(builder, names))))
}

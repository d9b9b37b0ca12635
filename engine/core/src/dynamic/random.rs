//! Random Markov systems for the tests, with every kind of gate and coupling, and with like parts.

use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use super::{Groups, Signal, System};
use crate::base::{Cancel, Probability};
use crate::model::{
    Behaviour, Coupling, CouplingRule, Crew, Definition, ElementId, Gate, Law, Logic, ModelBuilder, Position,
    Shelf, TimeLaw,
};

/// Failure rates are near `rate`, and repair rates near 1. None if the model's checks refuse it.
pub(super) fn random_system(seed: u64, rate: f64) -> Option<System> {
    let (rng, at) = (&mut Pcg64Dxsm::seed_from_u64(seed), Position::default());
    let mut builder = ModelBuilder::new(Cancel::default());
    let repaired = [0.0, 0.5, 1.0][seed as usize % 3];
    let kind = |rng: &mut Pcg64Dxsm| {
        let (failure_rate, is_repaired) = (rate * rng.random_range(0.3..2.0), rng.random_bool(repaired));
        let behaviour = Behaviour {
            crew: (is_repaired && rng.random_bool(0.5)).then(|| "crew".into()),
            spare: (is_repaired && rng.random_bool(0.15)).then(|| "shelf".into()),
            priority: rng.random_range(0..2),
            dormancy: [0.0, 0.4, 1.0][rng.random_range(0..3)],
            fails_to_start: [0.0, 0.0, rate / 3.0][rng.random_range(0..3)],
            phases: [1, 1, 1, 2][rng.random_range(0..4)],
            ..Behaviour::default()
        };
        match is_repaired {
            true => (
                Law::Repairable { failure_rate, repair_rate: rng.random_range(0.5..2.0), on_demand: 0.0 },
                behaviour,
            ),
            false if rng.random_bool(0.1) => (Law::Fixed(Probability::plain(rate)), Behaviour::default()),
            false => (Law::Exponential { failure_rate }, behaviour),
        }
    };
    let kinds = [kind(rng), kind(rng), kind(rng)];
    let (mut units, likeness) = (Vec::new(), rng.random_range(1..=3));
    for index in 0..rng.random_range(3..=6) {
        let (id, (law, behaviour)) = (builder.declare(&format!("u{index}"), at), &kinds[index % likeness]);
        builder.define(id, Definition::Component(law.clone()));
        builder.set_behaviour(id, behaviour.clone());
        units.push(id);
    }
    builder.add_crew(Crew { name: "crew".into(), size: rng.random_range(1..=2), at });
    builder.add_shelf(Shelf {
        name: "shelf".into(),
        stock: rng.random_range(0..2),
        lead_time: TimeLaw::Exponential { rate: 1.5 },
        at,
    });
    let (mut made, mut unread) = (units.clone(), units.clone());
    while unread.len() > 1 {
        let count = if unread.len() == 6 && rng.random_bool(0.3) {
            6
        } else {
            rng.random_range(2..=3).min(unread.len())
        };
        let mut arguments: Vec<ElementId> = unread.drain(..count).collect();
        let shared = made.choose(rng).filter(|it| !arguments.contains(it) && rng.random_bool(0.25));
        arguments.extend(shared);
        let logic = [
            Logic::And,
            Logic::Or,
            Logic::AtLeast(2),
            Logic::Standby(1),
            Logic::Standby(2),
            Logic::Spare,
            Logic::InOrder,
            Logic::FailedFirst,
            Logic::Xor,
        ];
        let id = builder.declare(&format!("g{}", made.len()), at);
        builder.define(id, Definition::Gate(Gate::new(logic.choose(rng)?.clone(), arguments)));
        [&mut made, &mut unread].into_iter().for_each(|it| it.push(id));
    }
    let rules = [
        CouplingRule::Dependency { probability: 1.0 },
        CouplingRule::Dependency { probability: 0.4 },
        CouplingRule::Sequence,
    ];
    let rules =
        [&rules[..], &[CouplingRule::Exclusion, CouplingRule::Inspection { phases: 2, rate: 2.0 }]].concat();
    if let Some(&rule) = rules.get(rng.random_range(0..10)) {
        let mut elements: Vec<ElementId> = units.sample(rng, 2).copied().collect();
        if matches!(rule, CouplingRule::Dependency { .. }) {
            elements[0] = *made.choose(rng)?;
        }
        builder.add_coupling(Coupling { name: "coupling".into(), rule, elements, at });
    }
    builder.add_output(unread[0]);
    let model = builder.finish().ok()?;
    System::new(&model, &Groups::new(&model), &[Signal::of(model.outputs()[0])]).ok()
}

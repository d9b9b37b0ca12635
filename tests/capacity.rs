//! Multi-state systems, against the published pumps and against enumeration.

use ninefold_server::proto::capacity_request::When;
use ninefold_server::proto::engine_service_server::EngineService;
use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::Request;

use crate::support::engine::{ENGINE, assert_mistake, estimate, exact, ranking, streamed};
use crate::support::models::{self, example, sent, toml};
use crate::support::process::ninefold;
use crate::support::{assert_agrees, assert_close};

fn profile(levels: &[(f64, f64)]) -> Profile {
    Profile { levels: levels.iter().map(|&(level, probability)| Level { level, probability }).collect() }
}

fn request(model: &ModelSource) -> CapacityRequest {
    CapacityRequest { model: sent(model), seed: Some(1), ..CapacityRequest::default() }
}

#[track_caller]
fn finals(request: CapacityRequest) -> Vec<CapacityResponse> {
    streamed(ENGINE.capacity(Request::new(request))).unwrap().into_iter().filter(|it| it.r#final).collect()
}

#[test]
fn the_published_pumps_are_reproduced() {
    let result =
        ninefold("capacity examples/pumping-station.toml --time 100 --demand 3 --json").json().remove(0);
    let levels = [
        (0.0, 0.00107026465622),
        (1.998001, 0.0384228373238),
        (2.9970015, 0.00927747351931),
        (3.996002, 0.0281130781141),
        (4.9950025, 0.0182789283507),
        (6.9930035, 0.904837418036),
    ];
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    assert_eq!(result["distribution"].as_array().unwrap().len(), levels.len());
    for (index, (level, probability)) in levels.into_iter().enumerate() {
        assert_close(number(&result["distribution"][index]["level"]), level, 1e-8);
        assert_close(number(&result["distribution"][index]["probability"]), probability, 1e-11);
    }
    assert_close(number(&result["mean_performance"]), 6.63574790878, 1e-11);
    let curve = [
        (100.0, 0.951229424501),
        (500.0, 0.778800783071),
        (700.0, 0.571209063849),
        (900.0, 0.406569659741),
        (1000.0, 0.0),
    ];
    let (model, when) =
        (example("pumping-station"), Some(When::Times(Times { hours: curve.map(|it| it.0).into() })));
    let points = finals(CapacityRequest { when, ..request(&model) });
    assert_eq!(points.len(), curve.len());
    for (point, (hours, availability)) in points.iter().zip(curve) {
        assert_close(point.availability(), availability, 1e-11);
        assert_close(exact(&model, hours), 1.0 - availability, 1e-10);
    }
    assert_close(number(&result["availability"]), curve[0].1, 1e-11);
}

#[test]
fn a_point_gives_the_scale_of_a_degradation() {
    let model = toml(
        "components.a = { unavailability = 0, capacity = 1, degradation = { time = 200, fraction = 0.99, shape = 3 } }
         capacities.flow.series = ['a']",
    );
    let left = |hours| {
        finals(CapacityRequest { when: Some(When::TimeHours(hours)), ..request(&model) })[0].mean_performance
    };
    assert_close(left(200.0), 0.99, 1e-14);
    assert_close(left(926.7654), (-1f64).exp(), 1e-6);
}

#[test]
fn levels_that_differ_by_rounding_are_one() {
    let model = toml(
        "[components]
         a = { unavailability = 0.5, capacity = 0.1 }
         b = { unavailability = 0.5, capacity = 0.7 }
         c = { unavailability = 0.5, capacity = 0.8 }
         [blocks]
         enough = { capacity = { parallel = ['a', 'b', 'c'] }, demand = 0.8 }",
    );
    let result = finals(request(&model)).remove(0);
    assert_eq!((result.distribution.len(), result.availability(), exact(&model, None)), (7, 0.625, 0.375));
}

/// Units `u0…`, and then blocks `b0…` over earlier ones of either kind, so that both are often shared.
struct System {
    units: Vec<Vec<(f64, f64)>>,
    /// The rule, the members, and whether it needs the component `power`.
    blocks: Vec<(&'static str, Vec<usize>, bool)>,
    demand: Vec<(f64, f64)>,
}

const POWER: f64 = 0.9;

impl System {
    fn new(seed: u64) -> Self {
        let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
        let levels = |rng: &mut Pcg64Dxsm, count| {
            let levels: Vec<_> = (0..count)
                .map(|_| (f64::from(rng.random_range(0..9)) / 2.0, rng.random_range(0.1..1.0)))
                .collect();
            levels
                .iter()
                .map(|it| (it.0, it.1 / levels.iter().map(|it| it.1).sum::<f64>()))
                .collect::<Vec<_>>()
        };
        let mut units: Vec<_> = (0..rng.random_range(2..7)).map(|index| levels(rng, 2 + index % 3)).collect();
        units.iter_mut().filter(|it| it.len() == 2).for_each(|it| it[0].0 = 0.0);
        let block = |earlier: usize| {
            let count = rng.random_range(1..=earlier.min(3));
            let members = rand::seq::index::sample(rng, earlier, count).into_vec();
            (
                *["series", "parallel", "parallel", "maximum"].choose(rng).unwrap(),
                members,
                rng.random_bool(0.2),
            )
        };
        let blocks = (units.len()..units.len() + 1 + seed as usize % 5).map(block).collect();
        Self { units, blocks, demand: levels(rng, 1 + seed as usize % 3) }
    }

    fn text(&self) -> String {
        let list = |key: &str, levels: &[(f64, f64)]| {
            let items: Vec<_> =
                levels.iter().map(|it| format!("{{ {key} = {}, probability = {} }}", it.0, it.1)).collect();
            format!("[{}]", items.join(", "))
        };
        let mut text = format!("components.power.availability = {POWER}\n");
        for (index, levels) in self.units.iter().enumerate() {
            text += &match levels[..] {
                [(_, failed), (level, _)] => {
                    format!("components.n{index} = {{ unavailability = {failed}, capacity = {level} }}\n")
                }
                _ => format!("components.n{index}.levels = {}\n", list("capacity", levels)),
            };
        }
        for (index, (rule, members, needs_power)) in self.blocks.iter().enumerate() {
            let members: Vec<_> = members.iter().map(|it| format!("n{it}")).collect();
            let needs = if *needs_power { ", needs = ['power']" } else { "" };
            text +=
                &format!("capacities.n{} = {{ {rule} = {members:?}{needs} }}\n", self.units.len() + index);
        }
        let top = self.units.len() + self.blocks.len() - 1;
        text + &format!(
            "blocks.enough = {{ capacity = 'n{top}', demand = {} }}\n",
            list("demand", &self.demand)
        )
    }

    /// The last block's level in every state, with the state's probability.
    fn states(&self) -> Vec<(f64, f64)> {
        let count: usize = 2 * self.units.iter().map(Vec::len).product::<usize>();
        let state = |code: usize| {
            let (has_power, mut rest) = (code.is_multiple_of(2), code / 2);
            let (mut levels, mut chance) = (Vec::new(), if has_power { POWER } else { 1.0 - POWER });
            for unit in &self.units {
                levels.push(unit[rest % unit.len()].0);
                (chance, rest) = (chance * unit[rest % unit.len()].1, rest / unit.len());
            }
            for (rule, members, needs_power) in &self.blocks {
                let members = members.iter().map(|&it| levels[it]);
                levels.push(match *rule {
                    _ if *needs_power && !has_power => 0.0,
                    "series" => members.fold(f64::MAX, f64::min),
                    "parallel" => members.sum(),
                    _ => members.fold(0.0, f64::max),
                });
            }
            (levels[levels.len() - 1], chance)
        };
        (0..count).map(state).collect()
    }

    fn expect(&self, score: impl Fn(f64, f64) -> f64) -> f64 {
        let states = self.states();
        self.demand
            .iter()
            .flat_map(|demand| states.iter().map(|it| it.1 * demand.1 * score(it.0, demand.0)))
            .sum()
    }
}

#[test]
fn random_systems_agree_with_enumeration() {
    let mut sampled = 0;
    for seed in 0..300 {
        let system = System::new(seed);
        let (text, states) = (system.text(), system.states());
        let model = toml(&text);
        let asked = CapacityRequest { outputs: vec!["enough".into()], ..request(&model) };
        let result = finals(asked.clone()).remove(0);
        let unmet = system.expect(|level, demand| f64::from(level < demand));
        let (mean, shortfall) =
            (system.expect(|level, _| level), system.expect(|level, demand| (demand - level).max(0.0)));
        assert!(result.exact, "{text}");
        for (found, truth) in [
            (result.unavailability(), unmet),
            (result.mean_performance, mean),
            (result.expected_shortfall(), shortfall),
        ] {
            assert!((found - truth).abs() < 1e-12, "{found} is not {truth}\n{text}");
        }
        for Level { level, probability } in &result.distribution {
            assert_close(*probability, states.iter().filter(|it| it.0 == *level).map(|it| it.1).sum(), 1e-12);
        }
        assert_close(result.distribution.iter().map(|it| it.probability).sum(), 1.0, 1e-12);
        for method in ["exact", "direct"] {
            let asked =
                EstimateRequest { outputs: vec!["enough".into()], ..models::request(&model, method, 20_000) };
            assert_agrees(&estimate(asked), unmet, &text);
        }
        let stopping = Some(Stopping { trials: Some(20_000), ..Stopping::default() });
        let guess =
            finals(CapacityRequest { max_terms: 1, stopping, confidence: Some(0.99999), ..asked }).remove(0);
        sampled += usize::from(!guess.exact && guess.note.contains("sampled") && guess.method == "direct");
        for (interval, truth) in [
            (guess.interval, unmet),
            (guess.mean_performance_interval, mean),
            (guess.expected_shortfall_interval, shortfall),
        ] {
            let Interval { low, high } = interval.unwrap();
            assert!(
                low - 1e-12 <= truth && truth <= high + 1e-12 && high - low < 0.5,
                "{truth} {guess:?}\n{text}"
            );
        }
    }
    assert!(sampled > 150, "{sampled}");
}

#[test]
fn a_demand_feeds_a_fault_tree_and_is_ranked() {
    let model = toml(
        "[components]
         large = { failure_rate = 0.01, repair_rate = 0.09, capacity = 5 }
         small = { unavailability = 0.2, capacity = 2 }
         spare = { unavailability = 1e-18 }
         [faults]
         dry = { all_failed = ['spare', { capacity = { parallel = ['large', 'small'] }, demand = 2 }] }",
    );
    assert_close(exact(&model, None), 0.1 * 0.2 * 1e-18, 1e-12);
    let large = ranking(&model).into_iter().find(|it| it.component == "large").unwrap();
    assert_close(large.birnbaum, 0.2 * 1e-18, 1e-12);
}

#[test]
fn a_message_says_what_a_file_says() {
    let levels = profile(&[(0.0, 1e-15), (50.0, 0.25), (100.0, 0.75)]);
    let degradation = Some(Degradation { shape: 1.0, pace: Some(degradation::Pace::ScaleHours(100.0)) });
    let unit = |name: &str, law, capacity| Component {
        name: name.into(),
        law: Some(law),
        capacity,
        degradation,
        ..Component::default()
    };
    let names = Names { names: vec!["a".into(), "b".into()] };
    let meets = block::Logic::Meets(Demand { capacity: "flow".into(), demand: Some(profile(&[(1.0, 1.0)])) });
    let model = models::message(Model {
        mission_time_hours: Some(100.0),
        components: vec![
            unit("a", component::Law::Levels(levels), None),
            unit("b", component::Law::Unavailability(0.5), Some(10.0)),
        ],
        capacities: vec![CapacityBlock {
            name: "flow".into(),
            rule: Some(capacity_block::Rule::Parallel(names)),
            ..CapacityBlock::default()
        }],
        blocks: vec![Block { name: "enough".into(), logic: Some(meets), ..Block::default() }],
        ..Model::default()
    });
    let result = finals(request(&model)).remove(0);
    assert_close(result.mean_performance, 92.5 * (-1f64).exp(), 1e-12);
    assert_close(result.unavailability(), 5e-16, 1e-12);
    assert_close(exact(&model, None), 5e-16, 1e-12);
    let other =
        finals(CapacityRequest { demand: Some(profile(&[(0.0, 0.5), (30.0, 0.5)])), ..request(&model) })
            .remove(0);
    assert_close(other.availability(), 0.875, 1e-12);
}

#[test]
fn wrong_capacities_are_refused_at_their_line() {
    for (line, cause) in [
        (
            "components.b.levels = [{ capacity = 1, probability = 0.5 }, { capacity = 2, probability = 0.4 }]",
            "add up to 0.9",
        ),
        ("components.b = { unavailability = 0.1, capacity = -1 }", "zero or more"),
        (
            "components.b = { unavailability = 0.1, degradation = { scale = 1, shape = 1 } }",
            "needs a `capacity`",
        ),
        (
            "components.b = { mttf = 9, capacity = 1, degradation = { time = 1, fraction = 1, shape = 1 } }",
            "strictly between",
        ),
        ("capacities.flow.parallel = ['a']", "has no capacity"),
        ("blocks.enough = { capacity = 'a' }", "`demand` is missing"),
        (
            "blocks.enough.series = ['flow']\ncapacities.flow.series = ['b']\ncomponents.b = { mttf = 9, capacity = 1 }",
            "neither works nor fails",
        ),
        ("capacities.flow.series = ['flow']", "flow"),
    ] {
        assert_mistake(toml(&format!("components.a.unavailability = 0.1\n{line}")), 2, cause);
    }
    assert!(
        ninefold("capacity examples/pumping-station.toml --demand 3:0.5").stderr.contains("add up to 0.5")
    );
    assert_eq!(ninefold("capacity examples/bridge.toml").status, 2);
}

#[test]
fn a_curve_is_written_and_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("flow.svg");
    let outcome = ninefold(&format!(
        "capacity examples/pumping-station.toml --to 1000 --points 11 --csv --plot {}",
        plot.display()
    ));
    assert!(outcome.stdout.lines().nth(6).unwrap().contains(",0.77880078307"), "{}", outcome.stdout);
    assert!(std::fs::read_to_string(plot).unwrap().contains("mean performance"));
}

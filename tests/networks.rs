//! Networks, against a search of every state and against published values.

use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;

use crate::support::engine::{assert_mistake, check, estimate, exact, minimal_sets, ranking};
use crate::support::models::{BRIDGE, as_network, file, message, request, sent, toml};
use crate::support::random::probability;
use crate::support::{assert_agrees, assert_close, data};

/// Its links and nodes fail with components that others may share, and it is one of two branches of its output.
pub(crate) fn random_network(seed: u64) -> (ModelSource, f64) {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let (nodes, count) = (rng.random_range(2..=7), rng.random_range(3..=12));
    let q: Vec<f64> = (0..count)
        .map(|_| [0.0, 1.0, 1e-6, 0.9].get(rng.random_range(0..20)).copied().unwrap_or(0.2))
        .collect();
    let mut components = (0..count).cycle();
    let mut member =
        |chance: f64, rng: &mut Pcg64Dxsm| rng.random_bool(chance).then(|| components.next().unwrap());
    let one_way = [0.0, 0.4, 1.0][seed as usize % 3];
    let mut links = Vec::new();
    for index in 1..nodes + rng.random_range(0..9) {
        let to = if index < nodes { index } else { rng.random_range(0..nodes) };
        links.push((rng.random_range(0..index.min(nodes)), to, rng.random_bool(one_way), member(0.9, rng)));
    }
    let failing: Vec<Option<usize>> = (0..nodes).map(|_| member(0.25, rng)).collect();
    let chosen = rng.random_range(2..=nodes);
    let mut terminals = rand::seq::index::sample(rng, nodes, chosen).into_vec();
    terminals.sort_by_key(|&node| node != 0);

    let is_down = |state: usize| {
        let works = |member: Option<usize>| member.is_none_or(|it| state >> it & 1 == 0);
        let mut reached = vec![false; nodes];
        reached[terminals[0]] = works(failing[terminals[0]]);
        for &(from, to, is_directed, _) in
            links.iter().cycle().take(nodes * links.len()).filter(|link| works(link.3))
        {
            reached[to] |= reached[from] && works(failing[to]);
            reached[from] |= !is_directed && reached[to] && works(failing[from]);
        }
        !terminals.iter().all(|&node| reached[node]) && (seed.is_multiple_of(2) || !works(Some(1)))
    };
    let name = |member: usize| format!("c{member}");
    let network = Network {
        links: (links.iter())
            .map(|&(from, to, directed, it)| Link {
                source: from.to_string(),
                target: to.to_string(),
                member: it.map(name).unwrap_or_default(),
                directed,
            })
            .collect(),
        nodes: failing
            .iter()
            .enumerate()
            .filter_map(|(node, it)| Some((node.to_string(), name((*it)?))))
            .collect(),
        terminals: Some(Terminals {
            choice: Some(terminals::Choice::Nodes(Names {
                names: terminals.iter().map(ToString::to_string).collect(),
            })),
        }),
    };
    let branches =
        Names { names: ["net".to_owned()].into_iter().chain((seed % 2 == 1).then(|| name(1))).collect() };
    let block = |name: &str, logic| Block { name: name.into(), label: String::new(), logic: Some(logic) };
    let component = |(index, &q)| Component {
        name: name(index),
        label: String::new(),
        law: Some(component::Law::Unavailability(q)),
        ..Component::default()
    };
    let model = Model {
        components: q.iter().enumerate().map(component).collect(),
        blocks: vec![
            block("net", block::Logic::Network(network)),
            block("top", block::Logic::Parallel(branches)),
        ],
        ..Model::default()
    };
    (message(model), probability(&(0..1 << count).map(is_down).collect::<Vec<_>>(), &q))
}

#[test]
pub(crate) fn random_networks_agree_with_a_search_of_every_state() {
    for seed in 0..3000 {
        let (model, truth) = random_network(seed);
        for method in ["exact", "enumerate", "direct"] {
            assert_agrees(
                &estimate(request(&model, method, 100_000)),
                truth,
                &format!("{method}, seed {seed}"),
            );
        }
    }
}

const BRIDGE_NETWORK: &str = "[blocks.bridge]
    links = [['s', 'a', 1], ['s', 'b', 2], ['a', 'b', 3], ['a', 't', 4], ['b', 't', 5]]
    terminals = ['s', 't']
    [components]
    1.unavailability = 0.01\n2.unavailability = 0.02\n3.unavailability = 0.03\n4.unavailability = 0.04\n5.unavailability = 0.05";

#[test]
fn the_bridge_as_a_network_has_its_value_its_cuts_and_its_importance() {
    let model = toml(BRIDGE_NETWORK);
    assert_close(exact(&model, None), BRIDGE, 1e-13);
    assert_close(ranking(&model)[0].birnbaum, 0.0505396, 1e-12);
    let cuts = minimal_sets(MinimalSetsRequest { model: sent(&model), ..Default::default() })
        .unwrap()
        .remove(0)
        .sets;
    assert_eq!(cuts.iter().map(|set| set.failed.concat()).collect::<Vec<_>>(), ["45", "12", "234", "135"]);
}

#[test]
fn terminals_that_are_apart_give_1_and_unknown_ones_are_named() {
    let apart = toml(
        &BRIDGE_NETWORK
            .replace("terminals = ['s', 't']", "one_way_links = [['u', 's']]\nterminals = ['s', 'u']"),
    );
    assert_eq!(exact(&apart, None), 1.0);
    assert!(check(apart).unwrap().warnings[0].message.contains("no path leads from `s` to `u`"));
    for (terminals, cause) in [
        ("['s', 'T']", "the terminal `T` is no node of the network; did you mean `t`?"),
        ("['s', 's']", "two different"),
    ] {
        assert_mistake(toml(&BRIDGE_NETWORK.replace("['s', 't']", terminals)), 3, cause);
    }
}

#[test]
fn a_ring_of_20_000_nodes_is_solved() {
    let links: Vec<String> =
        (0..20_000).map(|it| format!("[{it}, {}, 'l{it}']", (it + 1) % 20_000)).collect();
    let components: String =
        (0..20_000).map(|it| format!("components.l{it}.unavailability = 1e-4\n")).collect();
    let ring =
        toml(&format!("{components}blocks.ring = {{ terminals = 'all', links = [{}] }}", links.join(", ")));
    assert_close(exact(&ring, None), 1.0 - 0.9999f64.powi(19_999) * (0.9999 + 2.0), 1e-10);
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn every_public_network_has_its_expected_value() {
    for row in data::expected("networks") {
        let [q, truth] = [&row[2], &row[3]].map(|it| it.parse::<f64>().unwrap());
        let model = as_network(file(&data::path("networks").join(&row[0])), &row[1], q);
        let solved = estimate(request(&model, "auto", 0));
        assert!(solved.exact, "{row:?}");
        assert_close(solved.unavailability, truth, 1e-9);
        assert_agrees(&estimate(request(&model, "direct", 1_000_000)), truth, &row[0]);
    }
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn the_paths_that_join_every_node_of_the_dodecahedron_are_its_spanning_trees() {
    let model = sent(&as_network(file(&data::path("networks/dodecahedron.graphml")), "all", 0.1));
    let reply = minimal_sets(MinimalSetsRequest { model, paths: true, limit: Some(0), ..Default::default() })
        .unwrap()
        .remove(0);
    assert_eq!(reply.orders, [OrderCount { order: 19, count: 5_184_000.0 }]);
}

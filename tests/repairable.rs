//! The figures of repairable systems, against closed forms and against a chain that is written apart from the engine's.

use ninefold_server::proto::*;
use tonic::Code;

use crate::support::engine::{assert_refusal, exact, ram, try_ram};
use crate::support::models::{self, file, ram_request, toml};
use crate::support::plants::RandomPlant;
use crate::support::random::RandomModel;
use crate::support::{assert_close, assert_holds, data};

fn solved(model: &str, hours: f64) -> RamResponse {
    ram(ram_request(&toml(model), hours, "exact"))
}

fn simulated(model: &str, hours: f64) -> RamResponse {
    ram(ram_request(&toml(model), hours, "simulate"))
}

fn share(reply: &RamResponse, component: &str) -> Option<Figure> {
    reply.downtime_shares.iter().find(|it| it.component == component)?.share
}

#[test]
fn both_solvers_agree_with_another_chain_on_random_plants() {
    for seed in 0..30 {
        let (plant, hours) = (RandomPlant::new(seed), 10.0);
        let [end, mean] = plant.after(&plant.start(), hours, None, false);
        let [steady, _] = plant.after(&end, 1500.0, None, false);
        let [first, _] = plant.after(&plant.start(), hours, None, true);
        let (charges, load) =
            (plant.charges(&mean), mean.iter().filter(|it| !it.0.queue.is_empty()).map(|it| it.1).sum());
        let (exact, sampled) = (solved(&plant.text(), hours), simulated(&plant.text(), hours));
        for reply in [&exact, &sampled] {
            let context = format!("seed {seed}, {}", reply.method);
            assert_holds(reply.unavailability, plant.unavailability(&end), &context);
            assert_holds(reply.mean_unavailability, plant.unavailability(&mean), &context);
            assert_holds(reply.unreliability, plant.unavailability(&first), &context);
            assert_holds(reply.steady_unavailability, plant.unavailability(&steady), &context);
            assert_holds(reply.steady_frequency, plant.frequency(&steady), &context);
            assert_holds(
                reply.mean_down_hours,
                plant.unavailability(&steady) / plant.frequency(&steady),
                &context,
            );
            reply.crew_loads.iter().for_each(|it| assert_holds(it.load, load, &context));
            for (unit, charge) in
                charges.iter().enumerate().filter(|it| *it.1 > 0.02 * charges.iter().sum::<f64>())
            {
                assert_holds(
                    share(reply, &format!("u{unit}")),
                    charge / charges.iter().sum::<f64>(),
                    &context,
                );
            }
        }
        assert_holds(sampled.mttf_hours, exact.mttf_hours.unwrap().value, &format!("seed {seed}"));
        for (exact, sampled) in exact.downtime_quantiles.iter().zip(&sampled.downtime_quantiles) {
            assert_holds(
                sampled.hours,
                exact.hours.unwrap().value,
                &format!("seed {seed} at {}", exact.level),
            );
        }
        assert!(exact.method == "exact" && sampled.downtime_quantiles.len() == 5);
        assert!(sampled.mean_unavailability.is_some_and(|it| it.high < 1.5 * it.low));
    }
}

#[test]
fn a_model_with_no_dependence_has_the_static_values() {
    for seed in 0..40 {
        let model = RandomModel::new(seed, 7).source();
        let replies =
            |method| try_ram(RamRequest { outputs: vec![], ..ram_request(&model, 5.0, method) }).unwrap();
        for (exact, sampled) in replies("exact").into_iter().zip(replies("simulate")) {
            let request =
                EstimateRequest { outputs: vec![exact.output], ..models::request(&model, "exact", 0) };
            let truth = crate::support::engine::estimate(request).unavailability;
            [exact.unavailability, exact.mean_unavailability, sampled.unavailability]
                .into_iter()
                .for_each(|it| assert_holds(it, truth, &format!("seed {seed}")));
        }
    }
    // A crew for each, and a hot spare that always starts, change nothing.
    let parts = |keys: &str| {
        format!(
            "components.a = {{ mttf = 50, mttr = 4{keys} }}\ncomponents.b = {{ mttf = 80, mttr = 9{keys} }}\n"
        )
    };
    let truth = exact(&toml(&(parts("") + "blocks.s.parallel = ['a', 'b']")), 20.0);
    for model in [
        parts(", crew = 'c'") + "crews.c.size = 2\nblocks.s.parallel = ['a', 'b']",
        parts(", dormancy = 1") + "blocks.s.standby = ['a', 'b']",
    ] {
        assert_holds(solved(&model, 20.0).unavailability, truth, &model);
        assert_holds(simulated(&model, 20.0).unavailability, truth, &model);
    }
}

#[test]
fn a_lone_unit_has_the_long_run_of_its_mean_times() {
    let life = 100.0 * 0.886_226_925_452_758;
    for (repair, mean) in [
        ("12", 12.0),
        ("{ lognormal = { median = 8, sigma = 0.6 } }", 8.0 * 0.18f64.exp()),
        ("{ weibull = { scale = 5, shape = 0.5 } }", 10.0),
    ] {
        let model = format!(
            "components.a = {{ weibull = {{ scale = 100, shape = 2 }}, repair_time = {repair} }}\nblocks.s.series = ['a']"
        );
        let auto = ram(ram_request(&toml(&model), 50.0, "auto"));
        assert!(
            [auto.steady_unavailability, auto.unreliability, auto.mttf_hours]
                .iter()
                .all(|it| it.unwrap().exact)
        );
        for reply in [auto, simulated(&model, 50.0)] {
            assert_holds(reply.steady_unavailability, mean / (life + mean), repair);
            assert_holds(reply.steady_frequency, 1.0 / (life + mean), repair);
            assert_holds(reply.unreliability, 1.0 - (-0.25f64).exp(), repair);
            assert_holds(reply.mttf_hours, life, repair);
        }
    }
}

#[test]
fn planned_replacement_has_the_long_run_of_its_renewals() {
    // A cycle is up for the integral of the reliability to that age, which is 100·√π/2·erf(0.8).
    let (up, failing) = (88.622_692_545_275_8 * 0.742_100_964_707_660_5, 1.0 - (-0.64f64).exp());
    for takes in [0.0, 2.0] {
        let reply = simulated(
            &format!(
                "components.a = {{ weibull = {{ scale = 100, shape = 2 }}, repair_time = 10, replace = {{ at_age = 80, takes = {takes} }} }}
                 blocks.s.series = ['a']"
            ),
            90.0,
        );
        let down = failing * 10.0 + (1.0 - failing) * takes;
        assert_holds(reply.steady_unavailability, down / (up + down), "unavailability");
        assert_holds(
            reply.steady_frequency,
            if takes > 0.0 { 1.0 } else { failing } / (up + down),
            "frequency",
        );
        assert_holds(reply.mttf_hours, if takes > 0.0 { up } else { up / failing }, "time to failure");
    }
}

#[test]
fn a_shelf_is_a_queue_of_orders() {
    // With instant repairs, one unit and s spares are Erlang's loss system with s + 1 servers, whatever the lead time's law.
    let terms = [1.0, 0.8, 0.32, 0.512 / 6.0];
    for lead_time in
        ["80", "{ exponential = 80 }", "{ lognormal = { median = 70.59975220676764, sigma = 0.5 } }"]
    {
        let model = format!(
            "components.a = {{ mttf = 100, repair_time = 0, spare = 's' }}\nspares.s = {{ stock = 2, lead_time = {lead_time} }}\nblocks.top.series = ['a']"
        );
        assert_holds(
            simulated(&model, 100.0).steady_unavailability,
            terms[3] / terms.iter().sum::<f64>(),
            lead_time,
        );
    }
    let model = "components.a = { mttf = 100, mttr = 10, spare = 's' }\nspares.s = { stock = 1, lead_time.exponential = 80 }\nblocks.top.series = ['a']";
    let [exact, sampled] =
        [solved(model, 500.0), simulated(model, 500.0)].map(|it| it.empty_shelves[0].share);
    assert_holds(sampled, exact.unwrap().value, "the empty shelf");
}

#[test]
fn an_order_of_failures_and_a_cold_spare_have_their_closed_forms() {
    let parts = "components.a.failure_rate = 0.3\ncomponents.b.failure_rate = 0.5\n";
    let [a, b, both] = [0.3f64, 0.5, 0.8].map(|it| (-2.0 * it).exp());
    let rows = [
        ("faults.top.in_order_failed = ['a', 'b']", 1.0 - b - 0.5 / 0.8 * (1.0 - both), f64::INFINITY),
        ("blocks.top.standby = ['a', 'b']", 1.0 - (0.5 * a - 0.3 * b) / 0.2, 1.0 / 0.3 + 2.0),
    ];
    for (logic, failed, life) in rows {
        for reply in [solved(&format!("{parts}{logic}"), 2.0), simulated(&format!("{parts}{logic}"), 2.0)] {
            assert_holds(reply.unreliability, failed, logic);
            assert_holds(reply.mttf_hours, life, logic);
            assert!(
                reply.steady_unavailability.is_none()
                    && reply.omissions.iter().any(|it| it.reason == "`a` is never repaired")
            );
        }
    }
    // A cold spare does not age, so the pair lasts for the sum of two lives.
    let worn = "components.a.weibull = { scale = 10, shape = 2 }\ncomponents.b.weibull = { scale = 30, shape = 2 }\nblocks.top.standby = ['a', 'b']";
    assert_holds(simulated(worn, 20.0).mttf_hours, 40.0 * 0.886_226_925_452_758, worn);
}

#[test]
fn rare_outages_have_intervals_that_hold_their_level() {
    for (repair, truth) in [("repair_rate = 0.1", 9.367970508e-11), ("repair_time = 10", 1.562402158e-11)] {
        let units = ["a", "b", "c"]
            .map(|it| format!("components.{it} = {{ failure_rate = 2.5e-5, {repair}, crew = 'c' }}\n"));
        let model = toml(&(units.concat() + "crews.c.size = 1\nblocks.s.parallel = ['a', 'b', 'c']"));
        let holds = |&seed: &u64| {
            let stopping = Some(Stopping { relative_error: Some(0.15), ..Stopping::default() });
            let reply = ram(RamRequest {
                seed: Some(seed),
                stopping,
                confidence: Some(0.9),
                ..ram_request(&model, 100.0, "simulate")
            });
            assert_eq!((reply.method.as_str(), reply.precision_reached), ("failure-biasing", true));
            reply.steady_unavailability.is_some_and(|it| it.low <= truth && truth <= it.high)
        };
        let held = (0..100).filter(holds).count();
        assert!(held >= 82, "{held} of 100 with {repair}");
    }
}

#[test]
fn a_rare_long_outage_is_not_hidden_by_common_short_ones() {
    let model = "components.filter = { mttf = 100, repair_time = 0.01 }\ncomponents.transformer = { mttf = 1e8, repair_time = 1e4 }
                 blocks.plant.series = ['filter', 'transformer']";
    let reply = simulated(model, 1e4);
    assert_holds(reply.steady_unavailability, 1.0 - 1.0 / (1.0001 * 1.0001), "in the long run");
    assert_holds(reply.mean_unavailability, 1.5e-4, "in the period");
}

#[test]
fn a_chain_that_passes_its_budget_falls_back_and_says_so() {
    let plant = RandomPlant::new(1);
    let request = |method| RamRequest { max_nodes: 20, ..ram_request(&toml(&plant.text()), 10.0, method) };
    let reply = ram(request("auto"));
    assert!(
        reply.notes.iter().any(|it| it.contains("simulated, as its Markov chain passes the budget")),
        "{:?}",
        reply.notes
    );
    assert_holds(
        reply.unavailability,
        plant.unavailability(&plant.after(&plant.start(), 10.0, None, false)[0]),
        "simulated",
    );
    assert_refusal(
        &try_ram(request("exact")).unwrap_err(),
        Code::FailedPrecondition,
        "INAPPLICABLE",
        "passes the budget",
    );
}

#[test]
fn a_model_that_makes_no_progress_is_refused() {
    let model = toml("components.a = { failure_rate = 1e300, repair_time = 0 }\nblocks.s.series = ['a']");
    let status = try_ram(ram_request(&model, 1000.0, "simulate")).unwrap_err();
    assert!(status.message().contains("time makes too little progress"), "{}", status.message());
}

#[test]
fn what_has_no_history_keeps_the_figures_that_need_none() {
    let model = models::example("high-pressure-trip");
    let reply = ram(ram_request(&model, 20_000.0, "auto"));
    assert_close(reply.unavailability.unwrap().value, exact(&model, 20_000.0), 1e-12);
    assert!(
        reply.omissions.iter().any(|it| it.field == "unreliability" && it.reason.contains("no history")),
        "{reply:?}"
    );
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn public_trees_have_their_values_and_their_chains_agree_with_histories() {
    for row in data::expected("galileo").into_iter().filter(|it| it[0] != "ftpp.4-2-false.dft") {
        let (model, hours) = (file(&data::path("galileo").join(&row[0])), row[1].parse().unwrap());
        let found = ram(ram_request(&model, hours, "exact")).unreliability.unwrap();
        assert!(found.exact, "{}", row[0]);
        if let Some(published) = row.get(2).filter(|it| !it.is_empty()) {
            assert_close(
                found.value,
                published.parse().unwrap(),
                if published.len() < 10 { 1e-3 } else { 1e-8 },
            );
        }
        let stopping = Some(Stopping { trials: Some(50_000), ..Stopping::default() });
        assert_holds(
            ram(RamRequest { stopping, ..ram_request(&model, hours, "simulate") }).unreliability,
            found.value,
            &row[0],
        );
    }
}

//! Groups that interact, as modules of the plan: estimates, curves, importance, and what is refused.

use ninefold_server::proto::*;

use crate::support::assert_close;
use crate::support::engine::{
    ENGINE, bounds, curve, estimate, exact, minimal_sets, ranking, rankings, try_on,
};
use crate::support::models::{self, example, toml};
use crate::support::plants::RandomPlant;
use crate::support::process::ninefold;

/// Its steady unavailability is known.
const FIXED_PAIR: f64 = 4.814130076e-3;

/// The pair, whose repairs take a fixed time, or both of two valves.
fn with_valves() -> ModelSource {
    let pair = models::case_text("standby-pair.toml").replace("mission_time", "#");
    toml(&format!(
        "{pair}\nvalves.parallel = ['v', 'w']\ntop.series = ['pumps', 'valves']\n[components.v]\nunavailability = 0.1\n[components.w]\nunavailability = 0.05"
    ))
}

fn at(hours: &[f64]) -> Option<curve_request::When> {
    Some(curve_request::When::Times(Times { hours: hours.into() }))
}

fn holds(interval: Option<Interval>, truth: f64) -> bool {
    interval.is_some_and(|it| it.low <= truth && truth <= it.high && it.high < 1.3 * it.low)
}

#[test]
fn estimates_and_curves_are_those_of_another_chain() {
    for seed in 0..40 {
        let (plant, hours) = (RandomPlant::new(seed), 6.0);
        let (model, [end, mean]) = (toml(&plant.text()), plant.after(&plant.start(), hours, None, false));
        assert_close(exact(&model, hours), plant.unavailability(&end), 1e-9);
        let sampled = estimate(EstimateRequest {
            time_hours: Some(hours),
            ..models::request(&model, "direct", 200_000)
        });
        crate::support::assert_agrees(&sampled, plant.unavailability(&end), &plant.text());
        let (points, summary) = curve(CurveRequest {
            model: models::sent(&model),
            when: at(&[0.0, 1.0, hours]),
            ..Default::default()
        })
        .unwrap();
        assert_close(points[2].unavailability, plant.unavailability(&end), 1e-9);
        assert_close(summary.mean_unavailability.unwrap(), plant.unavailability(&mean), 1e-8);
        points[2].failure_frequency.into_iter().for_each(|it| assert_close(it, plant.frequency(&end), 1e-8));
    }
}

#[test]
fn a_unit_is_ranked_by_the_plant_without_it_and_with_it_perfect() {
    for seed in 0..12 {
        let plant = RandomPlant::new(seed);
        let at_end = |plant: &RandomPlant| plant.after(&plant.start(), 6.0, None, false)[0].clone();
        let (end, rows) = (at_end(&plant), ranking(&toml(&format!("mission_time = 6\n{}", plant.text()))));
        for unit in 0..5 {
            let row = rows.iter().find(|it| it.component == format!("u{unit}")).unwrap();
            let mut perfect = plant.clone();
            (perfect.units[unit].failure_rate, perfect.units[unit].fails_to_start) = (0.0, 0.0);
            let (mut absent, mut start) = (plant.clone(), Default::default());
            absent.units[unit].priority = None;
            plant.start().into_keys().for_each(|it| absent.fail(it, unit, 1.0, &mut start));
            let total = plant.unavailability(&end);
            assert_close(row.risk_reduction_worth, total / plant.unavailability(&at_end(&perfect)), 1e-7);
            assert_close(
                row.risk_achievement_worth,
                plant.unavailability(&absent.after(&start, 6.0, Some(unit), false)[0]) / total,
                1e-7,
            );
            assert_close(
                row.unavailability,
                end.iter().filter(|it| it.0.failed[unit]).map(|it| it.1).sum(),
                1e-8,
            );
        }
        assert!(
            rows.iter()
                .all(|it| it.component.starts_with('u') && it.component.len() == 2 || it.component == "bank"),
            "{rows:?}"
        );
    }
}

#[test]
fn a_group_with_no_chain_is_simulated_and_the_logic_around_it_is_solved() {
    let (model, truth) = (with_valves(), FIXED_PAIR + (1.0 - FIXED_PAIR) * 0.005);
    let found = estimate(EstimateRequest { confidence: Some(0.9999), ..models::request(&model, "auto", 0) });
    assert!(holds(found.interval, truth) && !found.exact && found.precision_reached, "{found:?}");
    assert!(
        found.method == "simulation"
            && found.note.contains("`duty` has a repair time that is not exponential"),
        "{found:?}"
    );

    let request = ImportanceRequest {
        model: models::sent(&model),
        confidence: Some(0.9999),
        seed: Some(1),
        ..Default::default()
    };
    let rows = rankings(request).unwrap().remove(0).1;
    let worth = |name: &str| {
        rows.iter().find(|it| it.component == name).unwrap().intervals.unwrap().risk_achievement_worth
    };
    assert!(holds(worth("v"), (FIXED_PAIR + (1.0 - FIXED_PAIR) * 0.05) / truth), "{rows:?}");
    // The other pump alone is down for 50 h in every 550.
    assert!(holds(worth("duty"), (1.0 - 10.0 / 11.0 * 0.995) / truth), "{rows:?}");

    let times = CurveRequest { when: at(&[2000.0, 3000.0]), ..Default::default() };
    let (points, summary) =
        curve(CurveRequest { model: models::sent(&model), confidence: Some(0.9999), seed: Some(1), ..times })
            .unwrap();
    assert!(
        points.iter().chain(&summary.steady_state).all(|it| holds(it.interval, truth))
            && holds(summary.mean_interval, truth),
        "{summary:?}"
    );
}

#[test]
fn a_crew_that_ties_many_trains_together_makes_them_one_system() {
    // Each train is read on its own, so the group has too many signals to be a variable. One crew for each changes nothing.
    let train = |it| {
        format!(
            "components.p{it} = {{ mttf = 10, mttr = 1 CREW }}\ncomponents.v{it}.unavailability = 0.1\nblocks.t{it}.series = ['p{it}', 'v{it}']\n"
        )
    };
    let trains: Vec<_> = (0..9).map(|it| format!("t{it}")).collect();
    let text =
        (0..9).map(train).collect::<String>() + &format!("blocks.top = {{ need = 6, of = {trains:?} }}\n");
    let crewed = toml(&(text.replace("CREW", ", crew = 'c'") + "crews.c.size = 9"));
    assert_close(exact(&crewed, 3.0), exact(&toml(&text.replace("CREW", "")), 3.0), 1e-9);
}

#[test]
fn a_capacity_reads_a_group_as_it_reads_any_unit() {
    let text = "components.a = { mttf = 10, mttr = 1, crew = 'c' MORE }\ncomponents.b = { mttf = 20, mttr = 3, crew = 'c' MORE }\ncrews.c.size = 1\n";
    let demand = text.replace("MORE", ", capacity = 5")
        + "capacities.both.parallel = ['a', 'b']\nblocks.top = { capacity = 'both', demand = 5 }";
    assert_close(
        exact(&toml(&demand), 4.0),
        exact(&toml(&(text.replace("MORE", "") + "blocks.top.parallel = ['a', 'b']")), 4.0),
        1e-10,
    );
}

#[test]
fn an_analysis_that_has_no_meaning_is_refused_with_the_reason() {
    let model = models::sent(&example("duty-and-standby"));
    let causes = [
        minimal_sets(MinimalSetsRequest { model: model.clone(), ..Default::default() }).unwrap_err(),
        bounds(BoundsRequest { model: model.clone(), ..Default::default() }).unwrap_err(),
        rankings(ImportanceRequest { model, by_cuts: true, ..Default::default() }).unwrap_err(),
    ];
    assert!(
        causes
            .iter()
            .all(|it| it.message().contains("assume independent components, but `pump_a` and `pump_b`")),
        "{causes:?}"
    );
    let status = try_on(&ENGINE, models::request(&with_valves(), "exact", 0)).unwrap_err();
    assert!(status.message().contains("`pumps`, which can only be simulated"), "{}", status.message());
}

#[test]
fn the_plan_names_each_group_with_its_solver() {
    for (file, method, reason) in [
        ("examples/duty-and-standby.toml", "exact", "Markov chain of 26 states"),
        ("tests/cases/standby-pair.toml", "simulation", "not exponential"),
    ] {
        let plan = ninefold(&format!("plan {file} --json")).json().pop().unwrap();
        assert_eq!(
            (&plan["modules"][0]["method"], &plan["outputs"][0]["method"]),
            (&method.into(), &method.into())
        );
        assert!(plan["modules"][0]["reason"].as_str().unwrap().contains(reason), "{plan}");
    }
}

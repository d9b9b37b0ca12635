//! `failed` as evidence of a common cause, against sums over all states and closed forms.

use ninefold_server::proto::*;
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use tonic::Code;

use crate::support::assert_close;
use crate::support::data::repository;
use crate::support::engine::{assert_refusal, exact};
use crate::support::groups::{Cause, GroupModel, Said};
use crate::support::live::{Plant, batch, changes, with_nodes};
use crate::support::models::{self, toml};

/// Members `{name}0` and on, and a fault `{name}` of `need` of them.
fn group(name: &str, size: usize, need: usize, q: f64, factors: &str) -> String {
    let members: Vec<_> = (0..size).map(|it| format!("{name}{it}")).collect();
    let laws: String = members.iter().map(|it| format!("components.{it}.unavailability = {q:e}\n")).collect();
    format!(
        "{laws}common_cause.{name}s = {{ members = {members:?}, {factors} }}
         faults.{name} = {{ at_least_failed = {need}, of = {members:?} }}\n"
    )
}

fn all_failed(name: &str, count: usize) -> String {
    (0..count).map(|it| format!("{name}{it}=failed ")).collect()
}

fn random_state(model: &GroupModel, rng: &mut Pcg64Dxsm) -> Said {
    let word = |cause: &Cause| {
        let words: &[&str] = match cause.fails.count_ones() {
            1 => &["failed", "failed", "failed", "failed", "up", "down", "0.4", "in-service", "", "", ""],
            _ => &["0.25", "0", "", "", "", "", "", "", "", ""],
        };
        Some((cause.name.clone(), (*words.choose(rng)?).to_owned())).filter(|it| !it.1.is_empty())
    };
    model.causes.iter().filter_map(word).collect()
}

fn picture(said: &Said) -> ApplyChangesRequest {
    let text: String = said.iter().map(|(name, word)| format!("{name}={word} ")).collect();
    ApplyChangesRequest { replace: true, ..batch("", &text) }
}

fn check_advice(model: &GroupModel, said: &Said, output: &LiveOutput, table: &[bool]) {
    let given = |name: &str, word: &str| {
        let changed = said.clone().into_iter().chain([(name.to_owned(), word.to_owned())]).collect();
        model.chance(&changed, |state| table[state])
    };
    let ((priors, failed), truth) = (model.priors(said), output.unavailability);
    let (mut best, mut worst, mut certain) = (truth, truth, failed);
    for (cause, &prior) in model.causes.iter().zip(&priors) {
        let has_failed = said.get(&cause.name).is_some_and(|it| it == "failed");
        if has_failed || prior > cause.nominal {
            best = best.min(given(&cause.name, "0"));
        }
        // To lose a component that is up clears its own cause alone, which this oracle has no word for.
        if !has_failed && said.get(&cause.name).is_none_or(|it| it != "up") {
            worst = worst.max(given(&cause.name, "down"));
        }
        certain |= if prior == 1.0 { cause.fails } else { 0 };
    }
    output
        .restore_first
        .iter()
        .for_each(|it| assert_close(it.unavailability, given(&it.component, "0"), 1e-9));
    assert_close(output.restore_first.first().map_or(truth, |it| it.unavailability), best, 1e-9);
    for it in output.protect_now.iter().filter(|it| said.get(&it.component).is_none_or(|it| it != "up")) {
        assert_close(it.unavailability, given(&it.component, "down"), 1e-9);
    }
    assert!(output.protect_now.first().map_or(truth, |it| it.unavailability) >= worst * (1.0 - 1e-9));
    let is_single = |state: usize, cause: &Cause| !table[state] && table[state | cause.fails];
    let new = model.causes.iter().filter(|it| is_single(certain, it) && !is_single(0, it));
    let mut single =
        [new.map(|it| &it.name).collect(), output.single_points.iter().map(|it| &it.component).collect()];
    single.iter_mut().for_each(|it: &mut Vec<_>| it.sort());
    assert_eq!(single[0], single[1]);
}

#[test]
fn values_chances_and_advice_are_conditional_on_the_failures() {
    let mut moved = 0;
    for seed in 0..120 {
        let (model, rng) = (GroupModel::new(seed), &mut Pcg64Dxsm::seed_from_u64(seed));
        let plant = Plant::new(&model.source());
        for _ in 0..4 {
            let said = random_state(&model, rng);
            println!("seed {seed}, {said:?}");
            plant.apply(picture(&said)).unwrap();
            let forecast = plant.forecast(ForecastRequest { points: Some(2), ..Default::default() });
            for ((output, table), ahead) in
                plant.watch().settled().outputs.iter().zip(&model.tables).zip(forecast)
            {
                let truth = model.chance(&said, |state| table[state]);
                assert!(output.exact);
                assert_close(output.unavailability, truth, 1e-11);
                assert_close(output.availability, model.chance(&said, |state| !table[state]), 1e-11);
                assert_close(ahead.expected_downtime_hours, 24.0 * truth, 1e-11);
                check_advice(&model, &said, output, table);
                let as_down = said.iter().map(|it| (it.0.clone(), it.1.replace("failed", "down"))).collect();
                moved +=
                    usize::from((model.chance(&as_down, |state| table[state]) / truth - 1.0).abs() > 0.01);
            }
            for it in plant.components() {
                if let Ok(index) = it.component[1..].parse::<usize>() {
                    assert_close(
                        it.unavailability(),
                        model.chance(&said, |state| state >> index & 1 == 1),
                        1e-11,
                    );
                }
            }
        }
    }
    assert!(moved > 100, "{moved}");
}

#[test]
fn a_failed_twin_pump_makes_the_other_likelier_to_have_failed() {
    let plant = Plant::new(&models::file(&repository().join("tests/cases/twin-pumps.toml")));
    let q = -(-1f64).exp_m1();
    assert_close(plant.what_if("a=down").unwrap().outputs[0].unavailability, q - 0.09 * q * q, 1e-12);
    plant.set("a=failed");
    assert_close(plant.now().unavailability, 0.614_618_111_1, 1e-10);
    let common = plant.components().into_iter().find(|it| it.component == "pumps[a,b]").unwrap();
    assert_close(common.unavailability(), 0.1 / (1.0 - 0.09 * q), 1e-12);

    // Both are new, and then one is found failed. It stays evidence until its repair ends.
    plant.set("a=up b=up");
    let outages = vec![Outage { component: "a".into(), start_hours: 0.0, end_hours: 2000.0 }];
    let request =
        ForecastRequest { hours: Some(500.0), changes: changes("a=failed"), outages, ..Default::default() };
    let (last, q) = (plant.forecast(request)[0].points.last().unwrap().unavailability, -(-0.5f64).exp_m1());
    assert_close(last, (0.1 + (1.0 - 0.1 * q) * 0.81 * q) / (1.0 - 0.09 * q), 1e-4);
}

#[test]
fn a_failure_that_nothing_could_have_caused_is_the_members_own() {
    for factors in ["beta = 0.1", "alpha = [0.8, 0.1, 0.1]"] {
        let plant = Plant::new(&toml(&group("p", 3, 2, 0.1, factors)));
        let value = |text| plant.what_if(text).unwrap().outputs[0].unavailability;
        let impossible = value("p0=failed ps[p0]=0 p1=up p2=up");
        assert_eq!((impossible, value("p0=failed p1=failed ps[p0]=0 ps[p1]=0 p2=up")), (0.0, 1.0));
    }
    let plant = Plant::new(&toml(&group("p", 2, 2, 0.1, "beta = 1")));
    assert_eq!(plant.what_if("p0=failed p1=up").unwrap().outputs[0].unavailability, 1.0);
}

#[test]
fn many_groups_add_to_the_work_and_one_too_large_is_refused() {
    let names: Vec<_> = (0..40).map(|it| format!("g{it}_")).collect();
    let one = |name: &str| group(name, 4, 3, 1e-12, "mgl = [0.1, 0.3, 0.5]");
    let text: String = names.iter().map(|it| one(it)).collect();
    let plant = Plant::new(&toml(&format!("{text}faults.top.all_failed = {names:?}")));
    plant.set(&names.iter().map(|it| all_failed(it, 2)).collect::<String>());
    // To first order the two failed by one cause: that of the pair, of either triple, or of all four.
    let (pair, more) = (0.1 * 0.7 / 3.0, 2.0 * 0.1 * 0.3 * 0.5 / 3.0 + 0.1 * 0.3 * 0.5);
    let now = plant.now();
    assert!(now.exact);
    assert_close(now.unavailability, f64::powi(more / (pair + more), 40), 1e-7);

    let large = Plant::new(&toml(&group("p", 24, 1, 0.01, "mgl = [0.1]")));
    let refusal = large.what_if(&all_failed("p", 20)).unwrap_err();
    assert_refusal(&refusal, Code::ResourceExhausted, "OVER_BUDGET", "as down");
}

#[test]
fn changes_that_come_while_the_model_is_solved_again_are_in_its_first_value() {
    let text = group("p", 6, 5, 0.01, "mgl = [0.3, 0.3, 0.3, 0.3]") + "components.x.unavailability = 0.5\n";
    let plant = Plant::new(&toml(&(text + "faults.top.all_failed = ['p', 'x']")));
    let mut updates = plant.watch();
    plant.set(&all_failed("p", 3));
    let last = (1..=20).map(|step| plant.set(&format!("x={}", f64::from(step) / 100.0))).max().unwrap();
    let settled = std::iter::repeat_with(|| updates.settled()).find(|it| it.revision == last).unwrap();
    let whole = plant.what_if("x=down").unwrap().outputs[0].unavailability;
    assert_close(settled.outputs[0].unavailability, 0.2 * whole, 1e-12);
}

/// The state, and by the exact route the value that it gives a group of three.
fn two_of_three() -> (String, &'static str, f64) {
    let (text, said) = (group("p", 3, 2, 0.05, "alpha = [0.8, 0.15, 0.05]"), "p0=failed p1=0.1");
    let value = Plant::new(&toml(&text)).what_if(said).unwrap().outputs[0].unavailability;
    (text, said, value)
}

#[test]
fn the_evidence_holds_where_switches_must_be_fixed() {
    let (text, said, truth) = two_of_three();
    let text =
        text + &models::tangle(60, 200, "unavailability = 0") + "faults.top.any_failed = ['p', 'tangle']";
    let plant = Plant::on(with_nodes(3000), &toml(&text));
    plant.set(said);
    let now = plant.now();
    assert!(now.exact && now.restore_first[0].component == "p0", "{now:?}");
    assert_close(now.unavailability, truth, 1e-12);
}

#[test]
fn the_evidence_holds_where_the_model_is_sampled_and_a_repeated_picture_does_not_start_that_again() {
    let ((text, said, group), tangle) = (two_of_three(), models::tangle(28, 90, "unavailability = 0.02"));
    let truth = group + (1.0 - group) * exact(&toml(&tangle), None);
    let plant =
        Plant::on(with_nodes(200), &toml(&(text + &tangle + "faults.top.any_failed = ['p', 'tangle']")));
    plant.set(said);
    plant.set(said);
    let mut updates = plant.watch();
    let first = updates.settled();
    let now = &first.outputs[0];
    assert!(!now.exact && (now.unavailability - truth).abs() < 4.5 * now.variance.sqrt(), "{truth} {now:?}");
    assert_eq!((first.revision, now.restore_first[0].component.as_str()), (2, "p0"));
    assert!(now.single_points.iter().any(|it| it.component == "p2"), "{now:?}");
    plant.set(said);
    let again = updates.next();
    assert_eq!((again.revision, again.outputs), (3, first.outputs));
}

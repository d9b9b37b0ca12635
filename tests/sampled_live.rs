//! Live advice for a model that is sampled, against that of the same model with a tape.

use ninefold_server::proto::*;

use crate::support::assert_close;
use crate::support::live::{Plant, with_nodes};
use crate::support::models::{tangle, toml};

/// `idle` has no effect, `rare` hardly ever fails, and the loss of `spare` helps.
fn plant() -> ModelSource {
    toml(&format!(
        "outputs = ['top']\n{}
         components.idle.unavailability = 0.1
         components.rare.unavailability = 1e-12
         components.spare.unavailability = 0.1
         faults.top.any_failed = [{{ all_failed = ['tangle', {{ not_failed = 'spare' }}] }}, {{ all_failed = ['rare', 't5'] }},
                                  {{ all_failed = ['idle', 'rare', 't5'] }}]",
        tangle(24, 70, "unavailability = 2e-3")
    ))
}

/// `found` has the same leaders as `truth`, as far as a relative `error` can tell them apart.
#[track_caller]
fn assert_agrees(found: &[Priority], truth: &[Priority], error: f64) {
    assert_eq!(found.len(), truth.len(), "{found:?} {truth:?}");
    for (it, at_rank) in found.iter().zip(truth) {
        let own = truth.iter().find(|own| own.component == it.component).or(truth.get(9)).unwrap();
        assert_close(it.unavailability, own.unavailability, error);
        assert_close(it.unavailability, at_rank.unavailability, error);
    }
}

#[test]
fn the_advice_is_that_of_the_exact_route_and_lists_no_noise() {
    let [sampled, exact] = [Plant::on(with_nodes(2000), &plant()), Plant::new(&plant())];
    for changes in ["idle=down", "t0=down t1=0.3", "t2=up t3=up t5=0.1", "t1=down t4=down"] {
        let [now, truth] = [&sampled, &exact].map(|it| (it.set(changes), it.now()).1);
        assert!(truth.exact && !now.exact, "{changes}");
        assert_close(now.unavailability, truth.unavailability, 0.025);
        assert_agrees(&now.protect_now, &truth.protect_now, 0.12);
        assert_agrees(&now.restore_first, &truth.restore_first, 0.05);
        assert!(now.protect_now.iter().all(|it| !["idle", "spare"].contains(&&*it.component)), "{now:?}");
    }
}

#[test]
fn a_first_value_is_within_five_percent_and_none_depends_on_the_states_before() {
    let outputs = |before: &[&str]| {
        let plant = Plant::on(with_nodes(2000), &plant());
        before.iter().for_each(|it| _ = (plant.set(it), plant.now()));
        let (_, mut updates) = (plant.now(), plant.watch());
        let revision = plant.set("t0=0.004 t1=nominal t2=nominal");
        let first =
            std::iter::repeat_with(|| updates.next()).find(|it| it.revision == revision && !it.pending);
        let last = plant.now();
        assert!(!first.as_ref().unwrap().outputs[0].r#final);
        [first.unwrap().outputs.remove(0), last].map(|it| (it.unavailability, it.interval, it.protect_now))
    };
    let [first, last] = outputs(&[]);
    let Interval { low, high } = first.1.unwrap();
    assert!((high - low) / 2.0 < 0.05 * first.0, "{first:?}");
    assert_close(first.0, last.0, 0.08);
    assert_eq!(outputs(&["t1=down t2=down", "t0=up"]), [first, last]);
}

#[test]
fn where_no_one_repair_suffices_those_that_a_recovery_needs_are_listed() {
    let laws = "components.x.unavailability = 0.01\ncomponents.y.unavailability = 0.01\ncomponents.idle.unavailability = 0.1";
    let logic = "faults.top.any_failed = ['x', 'y', 'tangle', { all_failed = ['x', 'idle'] }]";
    let model =
        toml(&format!("outputs = ['top']\n{}{laws}\n{logic}", tangle(24, 70, "unavailability = 2e-3")));
    let plant = Plant::on(with_nodes(2000), &model);
    assert!(!plant.now().exact);
    plant.set("x=down y=down idle=down");
    let mut needed: Vec<_> =
        plant.now().restore_first.into_iter().map(|it| (it.component, it.unavailability)).collect();
    needed.sort_by(|a, b| a.0.cmp(&b.0));
    assert_eq!(needed, [("x".into(), 1.0), ("y".into(), 1.0)]);
}

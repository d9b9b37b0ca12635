//! Depth and size overflow no stack.

use ninefold_server::proto::MinimalSetsRequest;

use crate::support::assert_agrees;
use crate::support::engine::{assert_mistake, estimate, minimal_sets};
use crate::support::models::{request, sent, toml, xml};

const DEPTH: usize = 100_000;

/// Gates alternate between or and and, so Q = q + (1 − q)·q·Q in the limit.
const CHAIN: f64 = 0.25 / (1.0 - 0.75 * 0.25);

fn chain(last: &str) -> String {
    let link = |level: usize| {
        let (rule, below) = (["any_failed", "all_failed"][level % 2], level + 1);
        format!(
            "components.e{level}.unavailability = 0.25\nfaults.g{level}.{rule} = ['e{level}', 'g{below}']\n"
        )
    };
    (0..DEPTH).map(link).collect::<String>() + &format!("faults.g{DEPTH}.any_failed = ['{last}']")
}

#[test]
fn a_chain_100_000_deep_runs() {
    let model = toml(&chain("e0"));
    for method in ["direct", "dagger", "auto"] {
        assert_agrees(&estimate(request(&model, method, 50_000)), CHAIN, method);
    }
}

#[test]
fn a_cycle_100_000_long_is_shown_in_brief() {
    assert_mistake(toml(&chain("g0")), 2, "(100001 in all)");
}

#[test]
fn a_formula_nested_100_000_deep_runs() {
    let formula = format!("{}<event name='a'/>{}", "<not>".repeat(DEPTH + 1), "</not>".repeat(DEPTH + 1));
    let model = xml(&format!(
        "<define-gate name='top'>{formula}</define-gate>
         <define-basic-event name='a'><float value='0.25'/></define-basic-event>"
    ));
    assert_agrees(&estimate(request(&model, "direct", 100_000)), 0.75, "");
}

#[test]
fn a_tree_of_a_million_events_runs() {
    let mut text = String::new();
    for pair in 0..500_000 {
        text +=
            &format!("components.a{pair}.unavailability = 1e-3\ncomponents.b{pair}.unavailability = 1e-3\n");
        text += &format!("faults.g{pair}.all_failed = ['a{pair}', 'b{pair}']\n");
    }
    let pairs: Vec<String> = (0..500_000).map(|pair| format!("g{pair}")).collect();
    let model = toml(&format!("{text}faults.top.any_failed = {pairs:?}"));
    let truth = -(500_000.0 * (-1e-6f64).ln_1p()).exp_m1();
    for method in ["direct", "exact"] {
        assert_agrees(&estimate(request(&model, method, 50_000)), truth, method);
    }
}

#[test]
fn a_diagram_100_000_deep_is_solved_and_its_sets_are_counted() {
    // The last component is also at the top, so no gate is a module.
    let model = toml(&chain("e1").replace("['e0', 'g1']", "['e0', 'g1', { odd_failed = ['e0', 'e99999'] }]"));
    assert_agrees(&estimate(request(&model, "exact", 0)), 1.0 - 0.75 * 0.75 * (1.0 - 0.25 * CHAIN), "");
    let request =
        MinimalSetsRequest { model: sent(&toml(&chain("e0"))), limit: Some(3), ..Default::default() };
    assert_eq!(minimal_sets(request).unwrap()[0].count, Some(DEPTH as u64 / 2));
}

//! Event trees.

use std::collections::BTreeMap;

use ninefold_server::proto::ModelSource;

use crate::support::assert_close;
use crate::support::engine::{assert_mistake, estimates};
use crate::support::models::{request, xml};

/// With the functional events F and G, the sequences S and T, and the basic events a = 0.1 and b = 0.2.
pub(crate) fn tree(initial_state: &str, branches: &str, definitions: &str) -> ModelSource {
    xml(&format!(
        "<define-event-tree name='tree'><initial-state>{initial_state}</initial-state>{branches}
           <define-functional-event name='F'/><define-functional-event name='G'/>
           <define-sequence name='S'/><define-sequence name='T'/></define-event-tree>
         <define-initiating-event name='I' event-tree='tree'/>
         <define-basic-event name='a'><float value='0.1'/></define-basic-event>
         <define-basic-event name='b'><float value='0.2'/></define-basic-event>{definitions}"
    ))
}

pub(crate) fn fork(event: &str, paths: &[String]) -> String {
    let paths = paths.iter().enumerate().map(|(index, path)| format!("<path state='s{index}'>{path}</path>"));
    format!("<fork functional-event='{event}'>{}</fork>", paths.collect::<String>())
}

pub(crate) fn failed(event: &str) -> String {
    format!("<collect-formula><event name='{event}'/></collect-formula>")
}

pub(crate) fn works(event: &str) -> String {
    format!("<collect-formula><not><event name='{event}'/></not></collect-formula>")
}

pub(crate) fn times(factor: f64) -> String {
    format!("<collect-expression><float value='{factor}'/></collect-expression>")
}

pub(crate) const S: &str = "<sequence name='S'/>";
pub(crate) const T: &str = "<sequence name='T'/>";

#[track_caller]
pub(crate) fn assert_sequences(model: ModelSource, expected: &[(&str, f64)]) {
    let got: BTreeMap<_, _> =
        estimates(request(&model, "exact", 0)).into_iter().map(|it| (it.output, it.unavailability)).collect();
    assert_eq!(got.keys().collect::<Vec<_>>(), expected.iter().map(|it| it.0).collect::<Vec<_>>());
    expected.iter().for_each(|&(name, probability)| assert_close(got[name], probability, 1e-12));
}

#[test]
fn formulas_conjoin_along_a_path_and_paths_unite() {
    let second = fork("G", &[works("b") + T, failed("b") + S]);
    assert_sequences(
        tree(&fork("F", &[failed("a") + S, works("a") + &second]), "", ""),
        &[("S", 0.28), ("T", 0.72)],
    );
    // A success branch is negated only where the file says so.
    assert_sequences(
        tree(&fork("F", &[failed("a") + S, failed("b") + S, T.into()]), "", ""),
        &[("S", 0.28), ("T", 1.0)],
    );
}

#[test]
fn expressions_multiply_along_a_path_and_add_across_a_fork() {
    let paths =
        [times(0.7) + &failed("a") + S, times(0.5) + &times(0.4) + &failed("b") + S, times(1e-15) + T];
    assert_sequences(
        tree(&(times(0.5) + &fork("F", &paths)), "", ""),
        &[("S", 0.5 * (0.07 + 0.04)), ("T", 5e-16)],
    );
    // Formulas already keep these two apart, so their factors may add up to more than 1.
    let apart = [failed("a") + &times(0.9) + S, works("a") + &times(0.8) + S];
    assert_sequences(tree(&fork("F", &apart), "", ""), &[("S", 0.09 + 0.72)]);
}

#[test]
fn a_house_event_is_set_for_what_is_collected_after_it() {
    let definitions = "<define-house-event name='h'/>
        <define-gate name='g'><or><event name='a'/><and><event name='h'/><event name='b'/></and></or></define-gate>";
    let set = "<set-house-event name='h'><constant value='true'/></set-house-event>";
    let paths = [format!("{}{set}{}{S}", works("g"), failed("g")), failed("g") + T];
    assert_sequences(tree(&fork("F", &paths), "", definitions), &[("S", 0.9 * 0.2), ("T", 0.1)]);
}

#[test]
fn branches_rules_conditions_and_links_are_followed_for_each_initiating_event() {
    let branch = "<define-branch name='common'><rule name='choose'/><sequence name='on'/></define-branch>
                  <define-sequence name='on'><event-tree name='next'/></define-sequence>";
    let definitions = format!(
        "<define-initiating-event name='J' event-tree='tree'/>
         <define-parameter name='is-J'><test-initiating-event name='J'/></define-parameter>
         <define-rule name='choose'><if><test-functional-event name='F' state='s0'/>{}<block>{}{}</block></if></define-rule>
         <define-event-tree name='next'><define-sequence name='U'/>
           <initial-state><if><parameter name='is-J'/>{}</if><sequence name='U'/></initial-state></define-event-tree>",
        failed("a"),
        works("a"),
        failed("b"),
        times(0.5)
    );
    let common = || "<branch name='common'/>".to_owned();
    assert_sequences(
        tree(&fork("F", &[common(), common()]), branch, &definitions),
        &[("I.U", 0.28), ("J.U", 0.14)],
    );
}

#[test]
fn wrong_trees_are_refused_at_their_line() {
    let again = "<define-branch name='again'><branch name='again'/></define-branch>";
    for (initial_state, cause) in [
        ("<branch name='again'/>".into(), "cycle of branches"),
        ("<sequence name='SS'/>".into(), "the sequence `SS` is not defined; did you mean `S`?"),
        (failed("a"), "ends in no fork"),
        (format!("{S}{T}"), "must be the last"),
        (failed("c") + S, "`c` is not defined"),
        (times(2.0) + S, "<collect-expression>: a probability"),
        (fork("F", &[times(0.6) + S, times(0.6) + T]), "add up to more than 1"),
        (fork("H", &[S.into()]), "the functional event `H`"),
        (format!("<set-parameter name='p'/>{S}"), "the parameter `p` is not defined"),
        (format!("<set-house-event name='a' direction='up'/>{S}"), "forward, backward or both"),
    ] {
        assert_mistake(tree(&initial_state, again, ""), 2, cause);
    }
    let doubling = |it: usize| {
        let next = if it < 60 { format!("<branch name='b{}'/>", it + 1) } else { S.into() };
        format!("<define-branch name='b{it}'>{}</define-branch>", fork("F", &[next.clone(), next]))
    };
    assert_mistake(
        tree("<branch name='b0'/>", &(0..=60).map(doubling).collect::<String>(), ""),
        2,
        "more than 5000000 steps",
    );
}

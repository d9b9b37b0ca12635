//! The `set-` instructions of event trees, and their directions.

use ninefold_server::proto::ModelSource;

use crate::event_trees::{S, T, assert_sequences, failed, fork, times, tree, works};
use crate::open_psa_plant::{float, warnings, with_units};
use crate::support::engine::{assert_mistake, check};

/// g = a or (h and b), and c = 2p with p = 0.15. The event d is in a common-cause group that depends on r.
const DEFINITIONS: &str = "<define-house-event name='h'/>
    <define-gate name='g'><or><event name='a'/><gate name='inner'/></or></define-gate>
    <define-gate name='inner'><and><event name='h'/><event name='b'/></and></define-gate>
    <define-parameter name='p'><float value='0.15'/></define-parameter>
    <define-parameter name='twice'><mul><int value='2'/><parameter name='p'/></mul></define-parameter>
    <define-basic-event name='c'><parameter name='twice'/></define-basic-event>
    <define-parameter name='r'><float value='0.1'/></define-parameter>
    <define-CCF-group name='pair' model='beta-factor'>
      <members><basic-event name='d'/><basic-event name='e'/></members>
      <distribution><float value='0.01'/></distribution><factor><parameter name='r'/></factor></define-CCF-group>";
const TRUE: &str = "<constant value='true'/>";

fn set(what: &str, name: &str, direction: &str, value: &str) -> String {
    format!("<set-{what} name='{name}' direction='{direction}'>{value}</set-{what}>")
}

/// The instructions lead to S. Another path, which sets nothing, collects `other` and leads to T.
fn beside(instructions: &[String], other: &str) -> ModelSource {
    tree(&fork("F", &[instructions.concat() + S, failed(other) + T]), "", DEFINITIONS)
}

#[test]
fn a_gate_gets_a_new_formula_on_one_path() {
    let inner = |formula| set("gate", "inner", "forward", formula);
    assert_sequences(beside(&[inner("<event name='c'/>"), failed("g")], "g"), &[("S", 0.37), ("T", 0.1)]);
    // Its own name means what it was, and a house event that is set later still reaches into it.
    let (negated, house) =
        (inner("<not><gate name='inner'/></not>"), set("house-event", "h", "forward", TRUE));
    assert_sequences(
        beside(&[negated.clone(), house.clone(), failed("inner")], "g"),
        &[("S", 0.8), ("T", 0.1)],
    );
    assert_sequences(
        beside(&[negated.clone(), negated, house, failed("inner")], "g"),
        &[("S", 0.2), ("T", 0.1)],
    );
}

#[test]
fn a_basic_event_gets_another_probability_on_one_path() {
    let a = |value| set("basic-event", "a", "forward", &float(value));
    let model = beside(&[a(0.5), failed("g")], "g");
    assert!(warnings(&model).contains("such as `a#2`, which a state that is given to `a` does not reach"));
    assert_sequences(model, &[("S", 0.5), ("T", 0.1)]);
    // One probability is one component, however often it is set.
    assert_sequences(beside(&[a(0.5), failed("a"), a(0.5), failed("g")], "g"), &[("S", 0.5), ("T", 0.1)]);
    assert_sequences(beside(&[failed("a"), a(0.5), a(0.1), works("g")], "g"), &[("S", 0.0), ("T", 0.1)]);
    assert_sequences(beside(&[failed("a"), a(0.5), works("g")], "g"), &[("S", 0.05), ("T", 0.1)]);
}

#[test]
fn a_parameter_reaches_events_expressions_and_conditions() {
    let p = |value: &str| set("parameter", "p", "forward", value);
    let weight = "<collect-expression><parameter name='twice'/></collect-expression>".to_owned();
    assert_sequences(beside(&[p(&float(0.4)), failed("c")], "c"), &[("S", 0.8), ("T", 0.3)]);
    assert_sequences(beside(&[p(&float(0.4)), weight], "c"), &[("S", 0.8), ("T", 0.3)]);
    let doubled = p("<parameter name='twice'/>");
    assert_sequences(beside(&[doubled, failed("c"), failed("d")], "c"), &[("S", 0.6 * 0.009991), ("T", 0.3)]);
    let unless = format!("<if><parameter name='p'/>{}{}</if>", failed("a"), failed("b"));
    assert_sequences(beside(&[p(&float(0.0)), unless], "c"), &[("S", 0.2), ("T", 0.3)]);
}

#[test]
fn a_parameter_is_set_in_its_own_unit_and_leaves_other_deviates_alone() {
    let definitions = "<define-parameter name='rate' unit='years-1'><float value='1'/></define-parameter>
        <define-basic-event name='c'><exponential><parameter name='rate'/><system-mission-time/></exponential></define-basic-event>
        <define-parameter name='u'><uniform-deviate><float value='0.1'/><float value='0.3'/></uniform-deviate></define-parameter>
        <define-basic-event name='d'><parameter name='u'/></define-basic-event>";
    let path =
        [failed("d"), set("parameter", "rate", "forward", &float(2.0)), failed("c"), failed("d")].concat();
    let model = with_units(tree(&fork("F", &[path + S, failed("c") + T]), "", definitions));
    assert_sequences(model, &[("S", 0.2 * (1.0 - (-2f64).exp())), ("T", 1.0 - (-1f64).exp())]);
}

#[test]
fn a_direction_says_which_formulas_change() {
    for (direction, before, after) in [("forward", 0.1, 0.28), ("backward", 0.28, 0.1), ("both", 0.28, 0.28)]
    {
        let house = set("house-event", "h", direction, TRUE);
        assert_sequences(beside(&[failed("g"), house.clone()], "g"), &[("S", before), ("T", 0.1)]);
        assert_sequences(beside(&[house, failed("g")], "g"), &[("S", after), ("T", 0.1)]);
    }
    // It reaches back past a fork and its weights, and overrides an earlier setting.
    let later =
        fork("G", &[times(0.25) + &set("parameter", "p", "backward", &float(0.4)) + S, times(0.75) + T]);
    let path = [set("parameter", "p", "forward", &float(0.05)), failed("c"), times(0.5), later].concat();
    assert_sequences(tree(&path, "", DEFINITIONS), &[("S", 0.8 * 0.5 * 0.25), ("T", 0.1 * 0.5 * 0.75)]);
    let event = set("basic-event", "a", "backward", &float(0.5));
    let gate = set("gate", "inner", "backward", "<event name='b'/>");
    assert_sequences(beside(&[failed("g"), event, gate], "g"), &[("S", 0.6), ("T", 0.1)]);
}

#[test]
fn settings_that_have_no_sound_meaning_are_refused() {
    let weight = "<collect-expression><parameter name='p'/></collect-expression>".to_owned();
    let swap = set("gate", "g", "forward", "<gate name='inner'/>")
        + &set("gate", "inner", "forward", "<gate name='g'/>");
    for (instructions, cause) in [
        (set("gate", "a", "forward", TRUE), "`a` is not a gate"),
        (set("basic-event", "g", "forward", &float(0.1)), "`g` is not a basic event"),
        (set("basic-event", "a", "forward", &float(2.0)), "probability"),
        (set("basic-event", "d", "forward", &float(0.1)), "in a common-cause group"),
        (set("parameter", "r", "forward", &float(0.2)) + &failed("d"), "the common-cause group `pair`"),
        (weight + &set("parameter", "p", "both", &float(0.2)), "cannot apply backward to an expression"),
    ] {
        assert_mistake(beside(&[instructions], "g"), 2, cause);
    }
    // The second formula reads `g` as the file defines it, so the two do not chase each other.
    assert!(check(beside(&[swap, failed("g")], "g")).is_ok());
}

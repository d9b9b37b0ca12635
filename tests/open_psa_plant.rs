//! A plant in Open-PSA: frequencies, groups of initiating events, consequences and alignments.

use ninefold_server::proto::ModelSource;
use ninefold_server::proto::model_source::Source;

use crate::support::assert_close;
use crate::support::engine::{assert_mistake, check, exact, risk};
use crate::support::models::{case, xml};

/// It ends in `damage` if the pump fails, at 0.004, or if the house event `bypass` is set.
const TREE: &str = "<define-event-tree name='response'><define-functional-event name='F'/>
      <define-sequence name='safe'/><define-sequence name='damage'/>
      <initial-state><fork functional-event='F'>
        <path state='works'><collect-formula><not><gate name='cooling'/></not></collect-formula><sequence name='safe'/></path>
        <path state='fails'><collect-formula><gate name='cooling'/></collect-formula><sequence name='damage'/></path>
      </fork></initial-state></define-event-tree>
    <define-gate name='cooling'><or><event name='pump'/><event name='bypass'/></or></define-gate>
    <define-house-event name='bypass'/><define-basic-event name='pump'><float value='0.004'/></define-basic-event>";
const BYPASS: &str = "<set-house-event name='bypass'><constant value='true'/></set-house-event>";

pub(crate) fn float(value: f64) -> String {
    format!("<float value='{value}'/>")
}

pub(crate) fn with_units(mut model: ModelSource) -> ModelSource {
    let Some(Source::Files(files)) = &mut model.source else { panic!("a message has no units") };
    files.apply_units = true;
    model
}

pub(crate) fn warnings(model: &ModelSource) -> String {
    check(model.clone()).unwrap().warnings.iter().map(|it| format!("{}\n", it.message)).collect()
}

/// `definitions` are on line 2.
fn plant(definitions: &[&str]) -> ModelSource {
    xml(&format!("{}\n{TREE}", definitions.concat()))
}

fn initiator(name: &str, frequency: &str) -> String {
    format!(
        "<define-initiating-event name='{name}' event-tree='response'>{frequency}</define-initiating-event>"
    )
}

fn parameter(name: &str, unit: &str, value: &str) -> String {
    format!("<define-parameter name='{name}' unit='{unit}'>{value}</define-parameter>")
}

fn consequence(name: &str, initiator: &str, sequence: &str) -> String {
    format!(
        "<define-consequence name='{name}'><initiating-event name='{initiator}'/><sequence name='{sequence}'/></define-consequence>"
    )
}

#[track_caller]
fn assert_totals(model: &ModelSource, states: &str, expected: &[(&str, f64)]) {
    let totals = risk(model, states);
    for &(name, per_year) in expected {
        assert_close(
            totals.iter().find(|it| it.output == name).expect(name).frequency_per_year,
            per_year,
            1e-12,
        );
    }
}

#[test]
fn each_sequence_is_an_end_state_with_a_frequency() {
    for model in [case("frequency.xml"), with_units(case("frequency.xml"))] {
        assert_totals(&model, "", &[("damage", 0.01), ("safe", 2.49)]);
        assert_totals(&model, "pump=down", &[("damage", 2.5), ("safe", 0.0)]);
        assert_eq!((risk(&model, "").len(), warnings(&model)), (2, String::new()));
    }
}

#[test]
fn a_frequency_is_per_year_whether_or_not_units_are_applied() {
    let (p, half) = ("<parameter name='p'/>", "<mul><parameter name='p'/><float value='0.5'/></mul>");
    let sum = "<add><parameter name='p'/><parameter name='q'/></add>";
    for (frequency, definitions, per_year) in [
        (&*float(3.0), String::new(), 3.0),
        (p, parameter("p", "float", &float(3.0)), 3.0),
        (p, parameter("p", "hours-1", &float(1e-3)), 8.76),
        (p, parameter("p", "fit", &float(500.0)), 4.38e-3),
        ("<parameter name='p' unit='fit'/>", parameter("p", "", &float(500.0)), 4.38e-3),
        (sum, parameter("p", "years-1", &float(2.0)) + &parameter("q", "hours-1", &float(1e-3)), 10.76),
        ("<parameter name='q'/>", parameter("p", "years-1", &float(2.0)) + &parameter("q", "", half), 1.0),
        ("<parameter name='q'/>", parameter("p", "fit", &float(1e3)) + &parameter("q", "fit", half), 4.38e-3),
        (
            "<basic-event name='trip'/>",
            format!("<define-basic-event name='trip'>{}</define-basic-event>", float(4.0)),
            4.0,
        ),
    ] {
        let model = plant(&[&initiator("trip", frequency), &definitions]);
        for model in [with_units(model.clone()), model] {
            assert_totals(&model, "", &[("damage", 0.004 * per_year)]);
            assert_eq!(warnings(&model), "", "{definitions}");
        }
    }
    // In a law the unit is still a label.
    let law = "<define-basic-event name='x'><mul><parameter name='q'/></mul></define-basic-event>";
    let rates = parameter("p", "years-1", &float(0.5)) + &parameter("q", "", half);
    assert!(warnings(&plant(&[&initiator("trip", p), &rates, law])).contains("`p` is taken as per hour"));
}

#[test]
fn initiators_add_up_and_may_come_in_groups() {
    let groups = "<define-initiating-event-group name='all' event-tree='response'>\
        <initiating-event-group name='rare'/></define-initiating-event-group>\
        <define-initiating-event-group name='rare'><initiating-event name='pump'/></define-initiating-event-group>\
        <define-initiating-event name='pump'><float value='0.5'/></define-initiating-event>";
    let model = plant(&[&initiator("trip", &float(2.0)), groups]);
    assert_totals(&model, "", &[("damage", 0.01)]);
    assert_totals(&model, "initiator.pump=8", &[("damage", 0.04)]);
}

#[test]
fn consequences_and_their_groups_are_totals() {
    let groups = "<define-consequence-group name='damage'><consequence name='melt'/><consequence-group name='minor'/>\
        </define-consequence-group><define-consequence-group name='minor'><consequence name='safe'/>\
        <consequence name='melt'/></define-consequence-group>";
    let consequences = consequence("melt", "trip", "damage") + &consequence("safe", "leak", "safe") + groups;
    let model = plant(&[&initiator("trip", &float(2.0)), &initiator("leak", &float(0.5)), &consequences]);
    let of_sequences = [("damage", 0.01), ("safe", 2.49)];
    let own =
        [("melt", 0.008), ("consequence.safe", 0.498), ("minor", 0.506), ("consequence-group.damage", 0.506)];
    assert_totals(&model, "", &[&of_sequences[..], &own].concat());
    let without = plant(&[&initiator("trip", ""), &initiator("leak", ""), &consequences]);
    assert!(warnings(&without).contains("so the consequences have no result"));
}

#[test]
fn a_plant_of_very_many_consequences_keeps_its_groups() {
    let all: String = (0..1200).map(|it| consequence(&format!("c{it}"), "trip", "damage")).collect();
    let group = "<define-consequence-group name='melt'><consequence name='c7'/></define-consequence-group>";
    let model = plant(&[&initiator("trip", &float(2.0)), &all, group]);
    assert_totals(&model, "", &[("melt", 0.008)]);
    assert!(warnings(&model).contains("only the groups of consequences"));
}

fn alignment(fraction: &str, instructions: &str) -> String {
    format!(
        "<define-alignment name='mode'><define-phase name='power' time-fraction='0.99'/>\
         <define-phase name='test' time-fraction='{fraction}'>{instructions}</define-phase></define-alignment>"
    )
}

#[test]
fn an_alignment_is_the_mean_of_its_phases_until_one_is_set() {
    let rule = format!("<define-rule name='open'><block>{BYPASS}</block></define-rule>");
    let model = plant(&[&initiator("trip", &float(2.0)), &alignment("0.01", "<rule name='open'/>"), &rule]);
    assert_totals(&model, "", &[("damage", 2.0 * (0.99 * 0.004 + 0.01))]);
    assert_totals(&model, "mode=power", &[("damage", 0.008)]);
    assert_totals(&model, "mode=test", &[("damage", 2.0)]);
    let gates = &TREE[TREE.find("<define-gate").unwrap()..];
    assert_close(exact(&xml(&(alignment("0.01", BYPASS) + gates)), None), 0.99 * 0.004 + 0.01, 1e-12);
}

#[test]
fn what_would_make_a_total_wrong_is_refused_or_warned_of() {
    let (trip, p) = (initiator("trip", &float(2.0)), "<parameter name='p'/>");
    let other_tree = "<define-event-tree name='other'><define-sequence name='s'/>\
        <initial-state><sequence name='s'/></initial-state></define-event-tree>";
    let group = "<define-initiating-event-group name='g' event-tree='other'><initiating-event name='trip'/>\
        </define-initiating-event-group>";
    let yearly = "<mul><parameter name='p'/><int value='8760'/></mul>";
    let cycle = "<define-rule name='r'><rule name='r'/></define-rule>";
    for (definitions, cause) in [
        (initiator("leak", ""), "`leak` has no frequency while others have"),
        (initiator("leak", &float(-1.0)), "frequency must be"),
        (initiator("leak", "<system-mission-time/>"), "cannot depend on the time"),
        (initiator("leak", "<gate name='cooling'/>"), "`gate` is not supported as a frequency"),
        (initiator("leak", "<basic-event name='none'/>"), "no public basic event is named `none`"),
        (initiator("leak", p) + &parameter("p", "years", &float(2.0)), "cannot take the time `p`"),
        (initiator("leak", p) + &parameter("p", "moons-1", &float(2.0)), "the unit `moons-1`"),
        (initiator("leak", yearly) + &parameter("p", "hours-1", &float(1e-4)), "leave the factor out"),
        (format!("{group}{other_tree}"), "`trip` leads to two event trees"),
        (consequence("c", "trip", "s") + other_tree, "no path from `trip` ends in `s`"),
        (consequence("c", "trap", "safe"), "did you mean `trip`?"),
        (alignment("0.02", BYPASS), "add up to 1.01"),
        (alignment("some", BYPASS), "`some`"),
        (alignment("0.01", "<set-parameter name='p'/>"), "`set-parameter` is not supported in a phase"),
        (alignment("0.01", "<rule name='r'/>") + cycle, "cycle of rules"),
    ] {
        assert_mistake(plant(&[&trip, &definitions]), 2, cause);
    }
    assert_mistake(plant(&[&initiator("trip", "<basic-event name='pump'/>")]), 9, "so no formula can use it");
    assert!(warnings(&plant(&[&trip, other_tree])).contains("the event tree `other`, so it is in no total"));
    let idle = "<define-initiating-event name='idle'><float value='1'/></define-initiating-event>";
    assert!(warnings(&plant(&[&trip, idle])).contains("`idle` leads to no event tree"));
}

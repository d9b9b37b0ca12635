//! Faults that users of other tools have reported.

use ninefold_server::proto::{EstimateRequest, ImportanceRequest, MinimalSetsRequest};
use tonic::Code;

use crate::support::assert_close;
use crate::support::engine::{
    ENGINE, assert_mistake, assert_refusal, estimate, exact, minimal_sets, ranking, rankings, try_on,
};
use crate::support::models::{example, gate, one_component, one_event, request, sent, toml, xml};

const ABC: &str = "components = { a.unavailability = 0.1, b.unavailability = 0.1, c.unavailability = 0.1 }\n";

#[test]
fn a_component_in_two_branches_is_one() {
    let model = toml(&format!(
        "{ABC}faults.top.all_failed = [{{ any_failed = ['a', 'b'] }}, {{ any_failed = ['a', 'c'] }}]"
    ));
    assert_close(exact(&model, None), 0.109, 1e-14);
}

#[test]
fn voting_gates_are_right_and_within_range() {
    assert_close(exact(&gate("at_least_failed = 3, of = ALL", &[1e-5; 3]), None), 1e-15, 1e-14);
    let nearly_certain = estimate(request(&gate("at_least_failed = 2, of = ALL", &[0.9; 30]), "exact", 0));
    assert_eq!(nearly_certain.unavailability, 1.0);
    assert_close(nearly_certain.availability, 1e-30 + 30.0 * 0.9 * 1e-29, 1e-12);
}

#[test]
fn a_negated_gate_with_two_parents_is_right_for_both() {
    let model = toml(&format!(
        "{ABC}faults.neither.not_failed = {{ any_failed = ['a', 'b'] }}
         faults.top.odd_failed = [{{ any_failed = ['a', 'neither'] }}, {{ all_failed = ['c', 'neither'] }}]"
    ));
    assert_close(exact(&model, None), 0.1 + 0.81 * 0.9, 1e-14);
}

#[test]
fn degenerate_models_have_answers() {
    let constant = |value| xml(&format!("<define-gate name='top'><constant value='{value}'/></define-gate>"));
    let contradiction = toml(&format!("{ABC}faults.top.all_failed = ['a', {{ not_failed = 'a' }}]"));
    for (model, truth, cuts, birnbaum) in [
        (one_component("unavailability = 0.25"), 0.25, 1, vec![1.0]),
        (one_component("unavailability = 0"), 0.0, 1, vec![1.0]),
        (constant(true), 1.0, 1, vec![]),
        (constant(false), 0.0, 0, vec![]),
        (contradiction, 0.0, 0, vec![]),
    ] {
        for method in ["auto", "exact", "enumerate", "inclusion-exclusion"] {
            assert_eq!(estimate(request(&model, method, 0)).unavailability, truth);
        }
        assert_eq!(ranking(&model).iter().map(|it| it.birnbaum).collect::<Vec<_>>(), birnbaum);
        assert_eq!(
            minimal_sets(MinimalSetsRequest { model: sent(&model), ..Default::default() }).unwrap()[0].count,
            Some(cuts)
        );
    }
}

#[test]
fn an_infinite_risk_reduction_worth_is_infinite() {
    let ranked =
        ranking(&toml(&format!("{ABC}faults.top.all_failed = ['a', {{ any_failed = ['b', 'c'] }}]")));
    assert_eq!((ranked[0].component.as_str(), ranked[0].risk_reduction_worth), ("a", f64::INFINITY));
}

#[test]
fn each_measure_that_is_called_fussell_vesely_has_a_field_and_a_formula_of_its_own() {
    let request = ImportanceRequest {
        model: sent(&gate("any_failed = ALL", &[0.5, 0.2])),
        by_cuts: true,
        ..Default::default()
    };
    let first = rankings(request).unwrap().remove(0).1.remove(0);
    assert_close(first.fussell_vesely, (0.6 - 0.2) / 0.6, 1e-14);
    assert_close(first.fussell_vesely_by_cuts(), 0.5 / 0.6, 1e-14);
}

#[test]
fn a_probability_needs_no_cut_set() {
    // It has 1e29 of them.
    let model = gate("at_least_failed = 50, of = ALL", &[0.5; 100]);
    let estimate = estimate(EstimateRequest { max_nodes: 10_000, ..request(&model, "exact", 0) });
    assert_close(estimate.unavailability, 0.539_794_618_693_589_4, 1e-13);
}

#[test]
fn an_unknown_attribute_and_a_wild_probability_are_errors_with_a_line() {
    assert_mistake(one_event("<float value='0.1' units='h'/>", ""), 2, "no attribute `units`");
    assert_mistake(one_event("<float value='80085'/>", ""), 2, "between 0 and 1");
}

#[test]
fn a_mistyped_name_gets_the_nearest() {
    let request =
        EstimateRequest { outputs: vec!["pump_aa".into()], ..request(&example("cooling-plant"), "", 0) };
    assert_refusal(
        &try_on(&ENGINE, request).unwrap_err(),
        Code::InvalidArgument,
        "INVALID_REQUEST",
        "did you mean `pump_a`?",
    );
    let forced = "<define-house-event name='bypass'/><define-event-tree name='t'><define-sequence name='s'/><initial-state>
                  <set-house-event name='bypas'><constant value='true'/></set-house-event><sequence name='s'/>
                  </initial-state></define-event-tree>";
    assert_mistake(xml(forced), 3, "did you mean `bypass`?");
}

#[test]
fn a_missing_include_is_named_and_not_what_it_would_have_defined() {
    let model =
        xml("<include file='data/pumps.xml'/><define-gate name='top'><event name='pump'/></define-gate>");
    assert_mistake(model, 2, "the included file `data/pumps.xml` is not among those supplied");
}

#[test]
fn intervals_stay_within_zero_and_one() {
    for q in [1e-6, 1e-5, 0.999_99] {
        for method in ["direct", "dagger"] {
            let request = EstimateRequest {
                confidence: Some(0.999_999),
                ..request(&gate("any_failed = ALL", &[q]), method, 1)
            };
            let estimate = estimate(request);
            for interval in [estimate.interval.unwrap(), estimate.availability_interval.unwrap()] {
                assert!(0.0 <= interval.low && interval.low < interval.high && interval.high <= 1.0);
            }
        }
    }
}

#[test]
fn the_integers_0_and_1_are_probabilities() {
    for q in [0, 1] {
        assert_eq!(exact(&one_component(&format!("unavailability = {q}")), None), f64::from(q));
        assert_eq!(exact(&one_event(&format!("<int value='{q}'/>"), ""), None), f64::from(q));
    }
}

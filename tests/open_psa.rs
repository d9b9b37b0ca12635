//! Open-PSA's expressions, parameters, roles and includes.

use ninefold_server::proto::EstimateRequest;
use tonic::Code;

use crate::support::assert_close;
use crate::support::engine::{ENGINE, assert_mistake, assert_refusal, check, estimates, exact, try_on};
use crate::support::models::{applied, files, one_event, request, xml};

#[test]
fn laws_and_deviates_have_their_values_at_the_default_mission_time() {
    for (operator, arguments, expected) in [
        ("exponential", "1e-22 t", 8.76e-19),
        ("exponential", "1e-3 100", 1.0 - (-0.1f64).exp()),
        ("GLM", "0.2 1e-4 2e-4 t", (1e-4 - (1e-4 - 0.2 * 3e-4) * (-2.628f64).exp()) / 3e-4),
        ("Weibull", "1e4 2 760 t", 1.0 - (-0.64f64).exp()),
        ("Weibull", "1e4 2 9000 t", 0.0),
        ("periodic-test", "1e-5 730 0 t", 1.0 - (-7.3e-3f64).exp()),
        ("uniform-deviate", "0.1 0.3", 0.2),
        ("normal-deviate", "0.1 0.01", 0.1),
        ("gamma-deviate", "3 0.01", 0.03),
        ("beta-deviate", "1 9", 0.1),
        ("lognormal-deviate", "0.01 3 0.95", 0.01),
        ("lognormal-deviate", "-5 2", (-3.0f64).exp()),
        ("sub", "1 0.99999999999999999999", 1e-20),
    ] {
        assert_close(exact(&one_event(&applied(operator, arguments), ""), None), expected, 1e-12);
    }
}

#[test]
fn an_expression_of_time_keeps_its_digits_and_is_checked_when_it_is_used() {
    let decay = format!("<sub><int value='1'/><exp>{}</exp></sub>", applied("mul", "-1e-20 t"));
    assert_close(exact(&one_event(&decay, ""), 100.0), 1e-18, 1e-12);
    let linear = one_event(&applied("mul", "1e-3 t"), "");
    assert_close(exact(&linear, 100.0), 0.1, 1e-15);
    let late =
        try_on(&ENGINE, EstimateRequest { time_hours: Some(2000.0), ..request(&linear, "", 0) }).unwrap_err();
    assert_refusal(
        &late,
        Code::InvalidArgument,
        "INVALID_MODEL",
        "model.xml:2: `a` at 2000 h: a probability must lie",
    );
}

#[test]
fn a_parameter_of_time_has_its_value_at_any_place_in_several_expressions() {
    let (p, half) = ("<parameter name='p'/>", "<float value='0.5'/>");
    let uses = [
        format!("<sub>{half}{p}</sub>"),
        format!("<mul>{p}{half}</mul>"),
        p.to_owned(),
        format!("<div><mul>{p}{p}</mul>{half}</div>"),
    ];
    let event = |(index, it)| format!("<define-basic-event name='e{index}'>{it}</define-basic-event>");
    let events: String = uses.iter().enumerate().map(event).collect();
    let all: String = (0..uses.len()).map(|index| format!("<event name='e{index}'/>")).collect();
    let model = xml(&format!(
        "<define-gate name='top'><and>{all}</and></define-gate>{events}
         <define-parameter name='p'>{}</define-parameter>",
        applied("div", "t 1000")
    ));
    assert_close(exact(&model, 200.0), 0.3 * 0.1 * 0.2 * 0.08, 1e-12);
}

#[test]
fn a_condition_passes_over_what_is_undefined() {
    let (wrong, early) = (applied("log", "-1"), applied("lt", "t 10"));
    let switch = format!(
        "<switch><case><bool value='false'/>{wrong}</case><case>{early}<float value='0.1'/></case><float value='0.2'/></switch>"
    );
    assert_eq!([5.0, 15.0].map(|hours| exact(&one_event(&switch, ""), hours)), [0.1, 0.2]);
}

#[test]
fn a_histogram_says_which_reading_it_gets() {
    let bins = format!(
        "<histogram><float value='0.1'/>{}{}</histogram>",
        applied("bin", "0.2 0.25"),
        applied("bin", "0.6 0.75")
    );
    let warning = check(one_event(&bins, "")).unwrap().warnings.remove(0).message;
    assert!(
        warning.contains("as SCRAM does") && warning.contains("0.3375") && warning.contains("0.6"),
        "{warning}"
    );
    for (reading, mean) in
        [("scram", 0.25 * 0.15 + 0.75 * 0.4), ("specification", (0.1 * 0.25 + 0.4 * 0.75) / 0.5)]
    {
        let model = one_event(
            &format!("<attributes><attribute name='histogram' value='{reading}'/></attributes>{bins}"),
            "",
        );
        assert_close(exact(&model, None), mean, 1e-12);
        assert!(check(model).unwrap().warnings.is_empty());
    }
}

#[test]
fn a_private_name_is_the_nearest_one_and_is_reached_by_its_path() {
    let train = |name: &str, q: f64| {
        format!(
            "<define-component name='{name}' role='private'>
               <define-parameter name='q'><float value='{q}'/></define-parameter>
               <define-basic-event name='pump'><parameter name='q'/></define-basic-event>
               <define-gate name='lost'><event name='pump'/></define-gate></define-component>"
        )
    };
    let model = xml(&format!(
        "<define-fault-tree name='plant'>{}{}
           <define-gate name='top'><and><gate name='A.lost'/><gate name='plant.B.lost'/><event name='pump'/></and></define-gate>
           <define-basic-event name='pump'><parameter name='B.q'/></define-basic-event></define-fault-tree>",
        train("A", 0.5),
        train("B", 0.25)
    ));
    assert_eq!(exact(&model, None), 0.5 * 0.25 * 0.25);
    let inner = estimates(EstimateRequest { outputs: vec!["plant.A.pump".into()], ..request(&model, "", 0) });
    assert_eq!(inner[0].unavailability, 0.5);
}

#[test]
fn a_chain_of_100_000_parameters_is_read() {
    let link = |it: usize| {
        format!(
            "<define-parameter name='p{it}'><abs><parameter name='p{}'/></abs></define-parameter>",
            it + 1
        )
    };
    let chain: String = (0..100_000).map(link).collect();
    let last = format!("<define-parameter name='p100000'>{}</define-parameter>", applied("div", "t 1000"));
    let chain = chain + &last;
    assert_eq!(exact(&one_event("<parameter name='p0'/>", &chain), 250.0), 0.25);
    // Each event that uses it evaluates all of it.
    let user = |it| format!("<define-basic-event name='e{it}'><parameter name='p0'/></define-basic-event>");
    assert_mistake(
        one_event("<parameter name='p0'/>", &(chain + &(0..200).map(user).collect::<String>())),
        3,
        "10000000 terms",
    );
}

#[test]
fn an_include_is_read_once_in_its_place() {
    let main = b"<opsa-mef xmlns:xi='http://www.w3.org/2001/XInclude'>
        <xi:include href='data.xml' xpointer='xpointer(/opsa-mef/*)'/><include file='./data.xml'/>
        <define-fault-tree name='plant'><xi:include href='parts/gate.xml'/></define-fault-tree></opsa-mef>";
    let data =
        b"<opsa-mef><define-basic-event name='a'><float value='0.25'/></define-basic-event></opsa-mef>";
    let gate = b"<define-gate name='top' role='private'><event name='a'/></define-gate>";
    let model = files(&[("m/parts/gate.xml", gate), ("m/main.xml", main), ("m/data.xml", data)]);
    assert_eq!(
        (check(model.clone()).unwrap().model.unwrap().outputs[0].name.as_str(), exact(&model, None)),
        ("plant.top", 0.25)
    );
}

#[test]
fn what_is_wrong_or_unsupported_is_refused_by_name_and_line() {
    let cycle = "<define-parameter name='p'><parameter name='q'/></define-parameter>
                 <define-parameter name='q'><neg><parameter name='p'/></neg></define-parameter>";
    for (expression, definitions, line, cause) in [
        (applied("exponential", "-1 t"), "", 2, "failure rate must be"),
        (applied("exponential", "1"), "", 2, "has 1 arguments, but takes 2"),
        (applied("periodic-test", "1 1 1 1 1 t"), "", 2, "4 or 5 or 11"),
        (applied("div", "1 0"), "", 2, "not inf"),
        (applied("sqrt", "-1"), "", 2, "<sqrt> is undefined"),
        (applied("add", "0.7 0.7"), "", 2, "not 1.4"),
        (applied("add", "0,7"), "", 2, "ambiguous"),
        (applied("exponentail", "1 t"), "", 2, "did you mean `exponential`?"),
        ("<extern-function name='f'/>".into(), "", 2, "`extern-function` is not supported"),
        ("<test-initiating-event name='f'/>".into(), "", 2, "only in an event tree"),
        ("<parameter name='rate'/>".into(), "", 2, "the parameter `rate` is not defined"),
        ("<parameter name='p'/>".into(), cycle, 4, "cycle: `p` → `q` → `p`"),
        (applied("abs", "0"), "<define-substitution name='s'/>", 3, "a substitution holds <hypothesis>"),
        (applied("abs", "0"), "<define-alignment name='s'/>", 3, "add up to"),
        (applied("abs", "0"), "<define-extern-library name='s' path='x'/>", 3, "`define-extern-library`"),
    ] {
        assert_mistake(one_event(&expression, definitions), line, cause);
    }
}

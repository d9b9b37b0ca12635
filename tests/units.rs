//! Units: in the headings of tables, on Open-PSA's parameters, and in hints.

use ninefold_server::proto::ModelSource;
use ninefold_server::proto::model_source::Source;

use crate::support::assert_close;
use crate::support::engine::{assert_mistake, check, exact};
use crate::support::models::{as_network, files, toml, xml};
use crate::support::process::{Server, ninefold};

fn unavailability(arguments: &str) -> f64 {
    ninefold(&format!("estimate {arguments} --json")).json()[0]["unavailability"].as_f64().unwrap()
}

fn warnings(model: ModelSource) -> String {
    check(model).unwrap().warnings.into_iter().map(|it| it.message + "\n").collect()
}

#[test]
fn feeders_have_their_rates_per_year_and_their_repairs_in_hours() {
    assert_close(unavailability("tests/cases/feeders.csv --terminals all"), 6.388634216e-7, 1e-9);
}

#[test]
fn mtbf_is_the_mean_time_up() {
    assert_close(unavailability("tests/cases/mtbf.toml"), 3.99840064e-4, 1e-9);
    assert_mistake(toml("components.a = { mtbf = 1, mttf = 1 }"), 1, "not both");
}

#[test]
fn a_rate_in_fit_is_a_label_with_a_warning_until_units_are_applied() {
    let checked = ninefold("check tests/cases/rate-in-fit.xml");
    assert!(
        checked.stderr.contains("`fit` is only a label, so the parameter `lambda`"),
        "{}",
        checked.stderr
    );
    assert_eq!(unavailability("tests/cases/rate-in-fit.xml"), 1.0);
    assert_close(unavailability("tests/cases/rate-in-fit.xml --apply-units"), 4.370421789e-3, 1e-9);
    assert_eq!(ninefold("check tests/cases/rate-in-fit.xml --apply-units").stderr, "");
}

#[test]
fn applied_units_outlast_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Server::start(&format!("--data-dir {}", folder.path().display()));
    let first = start();
    ninefold(&format!(
        "load tests/cases/rate-in-fit.xml --apply-units --name card --json --server {}",
        first.address
    ))
    .json();
    drop(first);
    let second = start();
    assert_close(unavailability(&format!("--model card --server {}", second.address)), 4.370421789e-3, 1e-9);
    assert_eq!(
        ninefold(&format!("estimate --model card --apply-units --server {}", second.address)).status,
        2
    );
}

#[test]
fn an_open_psa_root_is_read() {
    let text = include_str!("cases/frequency.xml");
    let without = text
        .replace("<parameter name=\"trips\"/>", "")
        .replace("<sequence name=\"safe\"/>", "<sequence name=\"damage\"/>");
    let model = files(&[("model.xml", without.as_bytes())]);
    assert_close(exact(&model, None), 1.0, 1e-15);
    assert_eq!(warnings(model), "no path reaches the sequence `safe`, so it has no result\n");
}

fn link(headings: &str, cells: &str) -> ModelSource {
    let table = format!("From Bus;TO BUS;{headings}\na;b;{cells}");
    as_network(files(&[("net.csv", table.as_bytes())]), "all", None)
}

#[test]
fn a_heading_gives_its_column_a_unit() {
    // Each is up for 2,000 h and down for 6 h.
    for (headings, cells) in [
        ("MTBF [h];Repair Time (min)", "2 000;360"),
        ("Failure Rate (1/yr);MTTR (d)", "4,38;0,25"),
        ("λ (FIT);µ (1/day)", "500\u{a0}000;4"),
        ("λ (10⁻⁶ h⁻¹);r (h)", "500;6"),
        ("Failure rate λ (failures per million hours);Mean time to repair (MTTR) [hrs]", "500;6 h"),
        ("failure_rate_per_year;repairTimeHours", "4.38 /y;6"),
        ("MTTF in 1000 h;Avg. repair time, days", "2;0.25"),
        ("FIT;MTTR / h", "5e5;6"),
        ("Failure rate;Repair time\n;;1/a;min", "4.38;360"),
    ] {
        assert_close(exact(&link(headings, cells), None), 6.0 / 2006.0, 1e-14);
    }
    for (heading, cell, expected) in [
        ("Availability (%)", "99.9999999999999999", 1e-18),
        ("Availability %", "99,5 %", 0.005),
        ("Unavailability [ppm]", "20", 2e-5),
        ("Unavailability (h/yr)", "8.76", 1e-3),
    ] {
        assert_close(exact(&link(heading, cell), None), expected, 1e-14);
    }
}

#[test]
fn a_unit_that_is_unknown_or_in_conflict_is_refused() {
    for (headings, cells, line, cause) in [
        ("MTBF [m]", "2", 1, "`m` is no unit of a time"),
        ("mttf;Repair Time (shifts)", "2;1", 1, "`shifts` is no unit of a time"),
        ("Failure Rate (h)", "2", 1, "no unit of a rate"),
        ("λ (f/km/yr)", "2", 1, "no unit of a rate"),
        ("Failure rate (x10^6/h)", "2", 1, "no unit of a rate"),
        ("MTTFd", "2", 1, "may or may not be a unit"),
        ("MTBF [h]", "2 y", 2, "another unit than its heading"),
        ("Unavailability (ppm)", "2%", 2, "another unit than its heading"),
        ("MTBF [h]\n;;y", "2", 1, "no unit of a time"),
        ("Availability (%)", "0.999", 2, "ambiguous"),
        ("mttf;mttr", "1.234,5;0.5", 2, "separates thousands elsewhere"),
    ] {
        assert_mistake(link(headings, cells), line, cause);
    }
}

#[test]
fn a_key_goes_before_its_synonym_with_a_warning() {
    let model = link("unavailability;MTBF [h];Repair Time (h)", "0.25;10;1");
    assert_eq!(exact(&model, None), 0.25);
    assert!(warnings(model).contains("not used"));
}

#[test]
fn a_hint_keeps_to_its_dimension() {
    let message = |key: &str| {
        let status = check(toml(&format!("components.a = {{ mttf = 1, '{key}' = 2 }}"))).unwrap_err();
        status.message().split_once("did you mean ").map(|it| it.1.split('`').nth(1).unwrap().to_owned())
    };
    for (key, hint) in [
        ("Repair Time (h)", Some("mttr")),
        ("repair_tme", Some("repair_time")),
        ("repair_days", Some("mttr")),
        ("repair_rte", Some("repair_rate")),
        ("lambda", Some("failure_rate")),
        ("failure_prob", Some("unavailability")),
        ("failure_time", None),
        ("failure_mode", None),
        ("repair_date", Some("repair_time")),
    ] {
        assert_eq!(message(key).as_deref(), hint, "{key}");
    }
    assert_mistake(link("mttf;Repiar Time (h)", "2;1"), 1, "did you mean `mttr`?");
}

/// One event that fails at `rate` over `time`. Each parameter is a name, a unit and an expression.
fn exponential(rate: &str, time: &str, parameters: &[[&str; 3]], are_applied: bool) -> ModelSource {
    let define = |[name, unit, value]: &[&str; 3]| {
        format!("<define-parameter name='{name}' unit='{unit}'>{value}</define-parameter>")
    };
    let mut model = xml(&format!(
        "<define-gate name='top'><event name='e'/></define-gate>{}<define-basic-event name='e'><exponential>{rate}{time}</exponential></define-basic-event>",
        parameters.iter().map(define).collect::<String>()
    ));
    let Some(Source::Files(files)) = &mut model.source else { unreachable!() };
    files.apply_units = are_applied;
    model
}

const A: &str = "<parameter name='a'/>";
const B: &str = "<parameter name='b'/>";
const TWO: &str = "<float value='2'/>";
const TIME: &str = "<system-mission-time/>";
const YEARS: &str = "<system-mission-time unit='years'/>";

#[test]
fn a_unit_is_applied_once() {
    let (sum, inverse) = (format!("<add>{B}{TWO}</add>"), format!("<div><int value='1'/>{B}</div>"));
    let cases: [(&str, &str, &[[&str; 3]], f64); 7] = [
        (A, TIME, &[["a", "years-1", TWO]], 2.0),
        (A, YEARS, &[["a", "years-1", TWO]], 2.0),
        ("<parameter name='a' unit='years-1'/>", TIME, &[["a", "float", TWO]], 2.0),
        (A, B, &[["a", "fit", TWO], ["b", "years", TWO]], 2e-9 * 17520.0),
        (A, TIME, &[["a", "fit", &sum], ["b", "fit", TWO]], 4e-9 * 8760.0),
        (A, TIME, &[["a", "years-1", &inverse], ["b", "years", TWO]], 0.5),
        (A, TIME, &[["a", "hours-1", &inverse], ["b", "years", TWO]], 0.5),
    ];
    for (rate, time, parameters, hazard) in cases {
        assert_close(exact(&exponential(rate, time, parameters, true), None), -(-hazard).exp_m1(), 1e-14);
        assert!(warnings(exponential(rate, time, parameters, false)).contains("only a label"));
    }
    assert_eq!(warnings(exponential(A, TIME, &[["a", "hours-1", TWO], ["b", "fit", TWO]], false)), "");
}

#[test]
fn units_that_have_two_readings_are_not_applied() {
    let cases: [(&str, &str, &[[&str; 3]], &str); 4] = [
        (A, TIME, &[["a", "furlongs", TWO]], "cannot be applied"),
        (A, TIME, &[["a", "fit", B], ["b", "years-1", TWO]], "may or may not convert"),
        ("<parameter name='a' unit='fit'/>", TIME, &[["a", "years-1", TWO]], "another unit here"),
        (TWO, YEARS, &[], "nothing beside it has"),
    ];
    for (rate, time, parameters, cause) in cases {
        assert_mistake(exponential(rate, time, parameters, true), 2, cause);
    }
}

//! The event trees of the generic pressurised water reactor.

use ninefold_server::proto::ImportanceRequest;

use crate::support::engine::{estimates, exact, rankings};
use crate::support::models::{file, files, request, sent};
use crate::support::{assert_close, data};

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn every_sequence_has_its_expected_probability() {
    for rows in data::expected("pwr").chunk_by(|a, b| a[0] == b[0]) {
        let estimates = estimates(request(&file(&data::path("pwr").join(&rows[0][0])), "auto", 0));
        assert_eq!(estimates.len(), rows.len());
        for row in rows {
            let estimate = estimates.iter().find(|estimate| estimate.output == row[1]).unwrap();
            assert!(estimate.exact);
            assert_close(estimate.unavailability, row[2].parse().unwrap(), 1e-9);
        }
    }
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn a_switch_that_is_off_has_the_worth_that_turning_it_on_shows() {
    let path = data::path("pwr/LOOPGR-1.xml");
    let request =
        ImportanceRequest { model: sent(&file(&path)), outputs: vec!["S126".into()], ..Default::default() };
    let (estimate, ranked) = rankings(request).unwrap().remove(0);
    let switch = ranked.iter().find(|it| it.unavailability == 0.0).unwrap();
    assert!(!switch.label.is_empty() && ranked.iter().all(|it| !it.birnbaum.is_nan()));

    let mut text = std::fs::read_to_string(path).unwrap();
    let definition = text.find(&format!("<define-basic-event name=\"{}\"", switch.component)).unwrap();
    let value = definition + text[definition..].find("value=\"").unwrap() + 7;
    text.replace_range(value..value + text[value..].find('"').unwrap(), "1");
    let turned_on = files(&[
        ("on.xml", text.as_bytes()),
        ("choice.toml", b"outputs = ['top']\nfaults.top.any_failed = ['S126']"),
    ]);
    assert_close(switch.risk_achievement_worth, exact(&turned_on, None) / estimate.unavailability, 1e-9);
}

//! Open-PSA's substitutions: delete terms, recovery rules and exchange events.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use ninefold_server::proto::{MinimalSetsRequest, ModelSource};
use rand::prelude::*;
use rand_pcg::Pcg64Dxsm;
use roxmltree::{Document, Node};

use crate::event_trees::{S, T, assert_sequences, failed, fork, tree, works};
use crate::scram::{assert_same, examples, source};
use crate::support::assert_close;
use crate::support::engine::{assert_mistake, exact, minimal_sets};
use crate::support::models::{sent, xml};

const FALSE: &str = "<constant value='false'/>";

/// One basic event for each letter.
fn events(letters: &str) -> String {
    letters.chars().map(|it| format!("<basic-event name='{it}'/>")).collect()
}

fn all(letters: &str) -> String {
    if letters.len() == 1 { events(letters) } else { format!("<and>{}</and>", events(letters)) }
}

fn substitution(hypothesis: &str, source: &str, target: &str) -> String {
    let source =
        if source.is_empty() { String::new() } else { format!("<source>{}</source>", events(source)) };
    format!(
        "<define-substitution><hypothesis>{hypothesis}</hypothesis>{source}<target>{target}</target></define-substitution>"
    )
}

/// A top event with these cut sets, over events of which a is 0.1, b is 0.2 and so on up to h, and t and u are 0.5.
fn text(cuts: &str, substitutions: &str) -> String {
    let gate = |(index, cut)| format!("<define-gate name='g{index}'>{}</define-gate>", all(cut));
    let gates: String = cuts.split(' ').enumerate().map(gate).collect();
    let uses: String = (0..cuts.split(' ').count()).map(|it| format!("<gate name='g{it}'/>")).collect();
    let event = |(name, tenths)| {
        format!("<define-basic-event name='{name}'><float value='0.{tenths}'/></define-basic-event>")
    };
    let laws: String = "abcdefghtu".chars().zip([1, 2, 3, 4, 5, 6, 7, 8, 5, 5]).map(event).collect();
    format!(
        "{substitutions}\n<define-fault-tree name='tree'><define-gate name='top'><or>{uses}</or></define-gate>{gates}{laws}
         </define-fault-tree>"
    )
}

fn cut_sets(model: &ModelSource) -> BTreeSet<BTreeSet<String>> {
    let request = MinimalSetsRequest {
        model: sent(model),
        one_sided: true,
        limit: Some(u64::MAX),
        ..Default::default()
    };
    minimal_sets(request)
        .unwrap()
        .into_iter()
        .flat_map(|it| it.sets)
        .map(|it| it.failed.into_iter().collect())
        .collect()
}

#[track_caller]
fn assert_result(cuts: &str, substitutions: &str, expected: &str, probability: f64) {
    let model = xml(&text(cuts, substitutions));
    assert_eq!(
        cut_sets(&model),
        expected.split(' ').map(|it| it.chars().map(String::from).collect()).collect()
    );
    assert_close(exact(&model, None), probability, 1e-12);
}

#[test]
fn one_without_a_source_is_a_constraint() {
    assert_result("ab c", &substitution(&all("ab"), "", FALSE), "c", 0.3 * 0.98);
    assert_result("ab c", &substitution(&all("ab"), "", &events("t")), "abt c", 0.3 * 0.98 + 0.02 * 0.5);
    let two = format!("<atleast min='2'>{}</atleast>", events("abc"));
    assert_result("ab bc ad", &substitution(&two, "", FALSE), "ad", 0.04 * 0.8 * 0.7);
}

#[test]
fn one_with_a_source_exchanges_events_in_the_cut_sets() {
    let t = events("t");
    assert_result("ab c", &substitution(&all("a"), "a", &t), "tb c", 1.0 - 0.9 * 0.7);
    assert_result("ab c", &substitution(&all("ab"), "ab", &t), "t c", 1.0 - 0.5 * 0.7);
    assert_result("ab c", &substitution(&all("ab"), "b", "<constant value='true'/>"), "a c", 1.0 - 0.9 * 0.7);
    assert_result("ab c", &substitution(&all("ad"), "a", &t), "ab c", 1.0 - 0.98 * 0.7);
    // The set `bd` lacks a, so it stays. Where d has failed, a is not needed, and nothing is exchanged.
    assert_result("abc bd", &substitution(&all("ab"), "b", &t), "atc bd", 0.08 + 0.1 * 0.5 * 0.3 * 0.6);
    let either = format!("<or>{}</or>", events("ab"));
    assert_result("ac bd", &substitution(&either, "c", &t), "at bdt", 0.5 * (1.0 - 0.9 * 0.92));
}

#[test]
fn many_exchanges_in_different_places_stay_small() {
    let event = |name: &str, index| format!("<basic-event name='{name}{index}'/>");
    let (mut cuts, mut definitions) = (String::new(), String::new());
    for index in 0..100 {
        let (both, second, target) =
            (event("a", index) + &event("b", index), event("b", index), event("t", index));
        cuts += &format!("<and>{both}</and>");
        definitions += &format!(
            "<define-substitution><hypothesis><and>{both}</and></hypothesis><source>{second}</source>
             <target>{target}</target></define-substitution>"
        );
        for (name, value) in [("a", 0.01), ("b", 0.01), ("t", 0.1)] {
            definitions += &format!(
                "<define-basic-event name='{name}{index}'><float value='{value}'/></define-basic-event>"
            );
        }
    }
    let model = xml(&format!("<define-gate name='top'><or>{cuts}</or></define-gate>{definitions}"));
    assert_close(exact(&model, None), 1.0 - 0.999f64.powi(100), 1e-11);
}

#[test]
fn they_apply_to_each_sequence() {
    let paths = fork("F", &[failed("a") + S, works("a") + T]);
    assert_sequences(tree(&paths, "", &substitution(&all("ab"), "", FALSE)), &[("S", 0.08), ("T", 0.9)]);
    assert_sequences(
        tree(&paths, "", &substitution(&all("a"), "a", &events("b"))),
        &[("S", 0.2), ("T", 0.8)],
    );
}

#[test]
fn those_with_no_sound_meaning_are_refused() {
    let (t, exchange) = (events("t"), substitution(&all("ab"), "b", &events("t")));
    let group = format!(
        "<define-CCF-group name='pair' model='beta-factor'><members>{}</members><distribution><float value='0.1'/>\
         </distribution><factor><float value='0.1'/></factor></define-CCF-group>",
        events("xy")
    );
    for (substitutions, cause) in [
        (substitution(&all("ab"), "", "<constant value='true'/>"), "does nothing"),
        (substitution("<event name='g0'/>", "", FALSE), "`g0` is a gate, not a basic event"),
        (substitution(&all("az"), "", FALSE), "`z` is not defined"),
        (substitution(&format!("<not>{t}</not>"), "a", &t), "`not` is not supported as the hypothesis"),
        (substitution(&all("ax"), "a", &t) + &group, "`x`, which is in a common-cause group"),
        (substitution(&all("bc"), "c", &events("u")) + &exchange, "in the hypothesis of another"),
        (substitution(&all("c"), "ct", &events("u")) + &exchange, "also the source"),
        (substitution(&all("c"), "", &events("a")) + &exchange, "the target of another"),
        (exchange.replace("<define-substitution", "<define-substitution type='swap'"), "not `swap`"),
    ] {
        assert_mistake(xml(&text("ab c", &substitutions)), 2, cause);
    }
    let set = "<set-basic-event name='a'><float value='0.5'/></set-basic-event>".to_owned();
    let model = tree(&(set + &failed("a") + S), "", &substitution(&all("ab"), "", FALSE));
    assert_mistake(model, 7, "whose probability a path sets");
}

/// SCRAM has an exact probability only where no substitution has a source.
fn compare(paths: &[PathBuf], is_declarative: bool) {
    let method = if is_declarative { "--bdd" } else { "--rare-event" };
    let run = Command::new("scram").args([method, "--probability", "true"]).args(paths).output().unwrap();
    let text = std::fs::read_to_string(&paths[0]).unwrap();
    assert!(run.status.success(), "{}\n{text}", String::from_utf8_lossy(&run.stderr));
    let (report, model) = (String::from_utf8(run.stdout).unwrap(), source(paths));
    let report = Document::parse(&report).unwrap();
    let top = report.descendants().find(|it| it.has_tag_name("sum-of-products")).unwrap();
    let names = |it: Node| it.children().filter_map(|it| it.attribute("name")).map(String::from).collect();
    assert_eq!(cut_sets(&model), top.children().filter(Node::is_element).map(names).collect(), "{text}");
    if is_declarative {
        assert_same(exact(&model, None), top, "probability");
    }
}

#[test]
#[ignore = "runs SCRAM"]
fn its_examples_have_scrams_cut_sets() {
    compare(&examples("TwoTrain/substitutions"), true);
    compare(&examples("TwoTrain/nondeclarative_substitutions"), false);
}

#[test]
#[ignore = "runs SCRAM"]
fn random_models_have_scrams_cut_sets() {
    let (folder, rng) = (tempfile::tempdir().unwrap(), &mut Pcg64Dxsm::seed_from_u64(1));
    let path = folder.path().join("model.xml");
    for round in 0..300 {
        let mut letters: Vec<char> = "abcdefgh".chars().collect();
        let mut pick = |rng: &mut Pcg64Dxsm, count| {
            letters.shuffle(rng);
            letters[..count].iter().collect::<String>()
        };
        let cuts: Vec<String> = [2, 2, 3, 3, 3, 4].map(|it| pick(rng, it)).into();
        let (has_constraints, has_sources) = (round % 3 != 1, round % 3 != 0);
        let (own, mut substitutions) = (pick(rng, 8), String::new());
        if has_constraints {
            substitutions += &substitution(&all(&pick(rng, 2)), "", FALSE);
            substitutions += &substitution(&all(&pick(rng, 2)), "", &events(&own[3..4]));
        }
        for (own, target) in [(&own[..4], "t"), (&own[4..], "u")].into_iter().filter(|_| has_sources) {
            let hypothesis = &own[..rng.random_range(1..3)];
            let hypothesis = match hypothesis.len() > 1 && rng.random_bool(0.3) {
                true => format!("<or>{}</or>", events(hypothesis)),
                false => all(hypothesis),
            };
            let source = [&own[..1], &own[..2], &own[1..3], &own[2..]];
            substitutions += &substitution(&hypothesis, source.choose(rng).unwrap(), &events(target));
        }
        let named = |(index, rest)| format!("<define-substitution name='s{index}'>{rest}");
        let substitutions: String =
            substitutions.split("<define-substitution>").enumerate().skip(1).map(named).collect();
        std::fs::write(&path, format!("<opsa-mef>{}</opsa-mef>", text(&cuts.join(" "), &substitutions)))
            .unwrap();
        compare(std::slice::from_ref(&path), !has_sources);
    }
}

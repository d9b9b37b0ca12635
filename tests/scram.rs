//! Agreement with SCRAM, on the examples that Debian ships with it and on every law and operator.

use std::path::{Path, PathBuf};
use std::process::Command;

use ninefold_server::proto::{ImportanceRequest, ModelSource};
use roxmltree::{Document, Node};

use crate::support::assert_close;
use crate::support::engine::{check, estimates, exact, rankings};
use crate::support::models::{applied, files, request, sent};

const EXAMPLES: &str = "/usr/share/scram/input";
/// SCRAM prints six digits.
const TOLERANCE: f64 = 6e-6;

pub(crate) fn source(paths: &[PathBuf]) -> ModelSource {
    let contents: Vec<_> =
        paths.iter().map(|path| (path.to_str().unwrap(), std::fs::read(path).unwrap())).collect();
    files(&contents.iter().map(|(name, content)| (*name, &content[..])).collect::<Vec<_>>())
}

pub(crate) fn examples(names: &str) -> Vec<PathBuf> {
    names.split(' ').map(|name| Path::new(EXAMPLES).join(format!("{name}.xml"))).collect()
}

#[track_caller]
pub(crate) fn assert_same(ours: f64, node: Node, attribute: &str) {
    let theirs: f64 = node.attribute(attribute).unwrap().parse().unwrap();
    // It takes each of these as a difference from 1, or of two probabilities.
    assert!((ours - theirs).abs() <= TOLERANCE * theirs.abs() + 1e-13, "{attribute} is {ours} for {node:?}");
}

/// How many probabilities, and how many components' measures, were compared.
fn compare(paths: &[PathBuf], with_importance: bool) -> (usize, usize) {
    // Its importance lists only the events that are in a product, so products are cut short only without it.
    let flags = if with_importance { ["--importance", "true"] } else { ["--limit-order", "1"] };
    let run = Command::new("scram")
        .args(["--bdd", "--probability", "true", "--ccf", "true"])
        .args(flags)
        .args(paths)
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    let (report, model) = (String::from_utf8(run.stdout).unwrap(), source(paths));
    let (report, mut counts) = (Document::parse(&report).unwrap(), (0, 0));
    let is_top = |node: &Node, tag: &str| {
        node.has_tag_name(tag) && node.has_attribute("name") && !node.has_attribute("initiating-event")
    };
    let name = |node: Node| node.attribute("name").unwrap().to_owned();

    let sequences = estimates(request(&model, "auto", 0));
    for node in report.descendants().filter(|node| node.has_tag_name("sequence")) {
        let names = [name(node), format!("{}.{}", name(node.parent().unwrap()), name(node))];
        assert_same(
            sequences.iter().find(|it| names.contains(&it.output)).unwrap().unavailability,
            node,
            "value",
        );
        counts.0 += 1;
    }
    for node in report.descendants().filter(|node| is_top(node, "sum-of-products")) {
        let request =
            ImportanceRequest { model: sent(&model), outputs: vec![name(node)], ..Default::default() };
        let (estimate, ranked) = rankings(request).unwrap().remove(0);
        assert_same(estimate.unavailability, node, "probability");
        counts.0 += 1;
        let own = report.descendants().filter(|it| is_top(it, "importance") && name(*it) == name(node));
        for event in own.flat_map(|it| it.children()).filter(Node::is_element) {
            let members: Vec<String> = event.children().filter(Node::is_element).map(name).collect();
            let wanted = event
                .attribute("ccf-group")
                .map_or_else(|| name(event), |it| format!("{it}[{}]", members.join(",")));
            let it = ranked
                .iter()
                .find(|it| it.component.ends_with(&format!(".{wanted}")) || it.component == wanted)
                .expect(&wanted);
            let measures =
                [it.unavailability, it.birnbaum, it.criticality, it.diagnostic, it.risk_achievement_worth];
            measures
                .into_iter()
                .zip(["probability", "MIF", "CIF", "DIF", "RAW"])
                .for_each(|(ours, key)| assert_same(ours, event, key));
            // It prints an infinite one as 0.
            assert_same(
                if it.risk_reduction_worth.is_finite() { it.risk_reduction_worth } else { 0.0 },
                event,
                "RRW",
            );
            counts.1 += 1;
        }
    }
    counts
}

#[test]
#[ignore = "runs SCRAM"]
fn its_fault_trees_have_its_probabilities_and_importances() {
    for names in [
        "BSCU/BSCU",
        "Baobab/baobab1 Baobab/baobab1-basic-events",
        "Baobab/baobab2 Baobab/baobab2-basic-events",
        "Chinese/chinese Chinese/chinese-basic-events",
        "Chinese/chinese Chinese/high-prob",
        "Chinese/chinese Chinese/mcs_prob",
        "Chinese/chinese Chinese/mixed_mcs_prob",
        "HIPPS/HIPPS",
        "Lift/lift",
        "SmallTree/SmallTree",
        "Theatre/theatre",
        "ThreeMotor/three_motor",
        "TwoTrain/common_cause",
        "TwoTrain/two_train",
        "ne574/ne574",
    ] {
        let (probabilities, components) = compare(&examples(names), true);
        assert!(probabilities >= 1 && components >= 3, "{names}");
    }
    assert_eq!(compare(&examples("CEA9601/CEA9601 CEA9601/CEA9601-basic-events"), false), (1, 0));
}

#[test]
#[ignore = "runs SCRAM"]
fn its_event_trees_have_its_probabilities() {
    for (names, sequences) in [
        ("EventTrees/attack", 2),
        ("EventTrees/bcd", 2),
        ("EventTrees/attack EventTrees/attack_alignment", 2),
        ("EventTrees/gas_leak/gas_leak_reactive", 8),
        ("EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive", 17),
        ("ThreeMotor/event_tree ThreeMotor/three_motor", 8),
        ("TwoTrain/event_tree TwoTrain/two_train", 1),
    ] {
        assert!(compare(&examples(names), false).0 >= sequences, "{names}");
    }
}

#[test]
#[ignore = "runs SCRAM"]
fn its_unfinished_example_is_refused() {
    let status = check(source(&examples("EventTrees/mef_example"))).unwrap_err();
    assert!(status.message().contains("`F` is not defined"), "{}", status.message());
}

#[test]
#[ignore = "runs SCRAM"]
fn an_alignment_has_the_mean_of_its_phases() {
    let paths = examples("TwoTrain/two_train_alignment");
    let run =
        Command::new("scram").args(["--probability", "true", "--ccf", "true"]).args(&paths).output().unwrap();
    let report = String::from_utf8(run.stdout).unwrap();
    let report = Document::parse(&report).unwrap();
    let phases = report.descendants().filter(|it| it.has_tag_name("sum-of-products"));
    let value = |it: Node| it.attribute("probability").unwrap().parse::<f64>().unwrap();
    let share = |it: Node| if it.attribute("phase") == Some("Normal") { 0.99452 } else { 0.00274 };
    assert_close(exact(&source(&paths), None), phases.map(|it| share(it) * value(it)).sum(), TOLERANCE);
}

fn compare_written(definitions: &str, with_importance: bool) -> (usize, usize) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.xml");
    std::fs::write(
        &path,
        format!("<opsa-mef><define-fault-tree name='f'>{definitions}</define-fault-tree></opsa-mef>"),
    )
    .unwrap();
    compare(&[path], with_importance)
}

#[test]
#[ignore = "runs SCRAM"]
fn every_law_and_operator_has_its_value() {
    let mut laws: Vec<String> =
        ["1e-4 720 100 t", "1e-4 730 730 t", "1e-4 0.002 720 100 t", "1e-4 0.002 730 0 t"]
            .map(|arguments| applied("periodic-test", arguments))
            .into();
    for (hours, available) in
        [50, 100, 102, 104, 600, 602, 700, 8760].into_iter().flat_map(|it| [(it, 0), (it, 1)])
    {
        laws.push(applied(
            "periodic-test",
            &format!("1e-4 2e-3 0.003 500 100 0.01 4 {available} 0.9 0.02 {hours}"),
        ));
    }
    laws.extend([applied("GLM", "0.1 1e-4 1e-5 t"), applied("Weibull", "9000 1.5 100 t")]);
    laws.push(format!(
        "<histogram><float value='0.1'/>{}{}</histogram>",
        applied("bin", "0.2 1"),
        applied("bin", "0.6 3")
    ));
    let unary = "neg abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor not"
        .split(' ')
        .map(|it| applied(it, "0.3"));
    let binary =
        "mod pow eq df lt gt leq geq".split(' ').flat_map(|it| ["7 4", "2 2"].map(|pair| applied(it, pair)));
    let any = "add sub mul div min max mean and or ite".split(' ').map(|it| applied(it, "6 0.5 3"));
    let scaled = |value| format!("<div><add><int value='10'/>{value}</add><int value='5000'/></div>");
    laws.extend(unary.chain(binary).chain(any).chain(["<pi/>".into()]).map(scaled));
    let event = |(index, law)| {
        format!(
            "<define-gate name='g{index}'><event name='e{index}'/></define-gate><define-basic-event name='e{index}'>{law}</define-basic-event>"
        )
    };
    assert_eq!(compare_written(&laws.iter().enumerate().map(event).collect::<String>(), false).0, laws.len());
}

#[test]
#[ignore = "runs SCRAM"]
fn every_common_cause_model_has_its_events() {
    let members: String = ["a", "b", "c", "d"].map(|name| format!("<basic-event name='{name}'/>")).concat();
    for (model, factors, events) in [
        ("beta-factor", "0.2", 5),
        ("MGL", "0.2 0.3 0.4", 15),
        ("alpha-factor", "0.6 0.2 0.15 0.05", 15),
        ("phi-factor", "0.6 0.2 0.15 0.05", 15),
    ] {
        let factors: String = factors.split(' ').map(|factor| applied("factor", factor)).collect();
        let definitions = format!(
            "<define-gate name='top'><atleast min='3'>{members}</atleast></define-gate>
             <define-CCF-group name='g' model='{model}'><members>{members}</members>
               <distribution>{}</distribution><factors>{factors}</factors></define-CCF-group>",
            applied("exponential", "1e-5 t")
        );
        assert_eq!(compare_written(&definitions, true), (1, events), "{model}");
    }
}

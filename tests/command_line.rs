//! The command line's contract.

use serde_json::json;

use crate::support::models::BRIDGE;
use crate::support::process::{Server, command, ninefold};

#[test]
fn json_lines_carry_the_promised_fields() {
    let run = ninefold("estimate examples/bridge.toml --method dagger --trials 1e7 --seed 7 --json");
    let last = run.json().pop().unwrap();
    let fields = ["output", "method", "executor", "exact", "final", "seed", "precision_reached"];
    assert_eq!(json!(fields.map(|it| &last[it])), json!(["bridge", "dagger", "cpu", false, true, 7, false]));
    let number = |pointer| last.pointer(pointer).unwrap().as_f64().unwrap();
    assert!((number("/unavailability") - BRIDGE).abs() < 5.0 * number("/variance").sqrt());
    assert!(
        number("/interval/low") < number("/unavailability")
            && number("/unavailability") < number("/interval/high")
    );
    assert!((number("/availability") + number("/unavailability") - 1.0).abs() < 1e-15);
    assert!(number("/trials") >= 1e7 && number("/elapsed_seconds") > 0.0);
    assert_eq!(run.stderr, "");
}

#[test]
fn a_result_reads_at_a_glance() {
    let run = ninefold("estimate examples/bridge.toml --method direct --rel-error 0.1% --seed 1");
    for words in
        ["99.776%  (2.6 nines)", "19.6 h a year", "95% interval", "direct on cpu", "precision reached"]
    {
        assert!(run.stdout.contains(words), "{}", run.stdout);
    }
}

#[test]
fn bad_input_exits_with_2_and_shows_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.toml");
    std::fs::write(&path, "[components]\npump = { unavailability = 80085 }\n").unwrap();
    let run = ninefold(&format!("check {}", path.display()));
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert!(
        run.stderr.contains("plant.toml:2:27: `pump`: a probability") && run.stderr.contains("2 | pump = {")
    );
    for arguments in [
        "estimate",
        "estimate missing.toml",
        "estimate examples/bridge.toml --trials many",
        "estimate examples/bridge.toml --output nothing",
        "estimate examples/bridge.toml --executor cuda",
    ] {
        assert_eq!(ninefold(arguments).status, 2, "{arguments}");
    }
}

#[test]
fn a_label_cannot_drive_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plant.toml");
    let model = r#"name = "\u001b[2Jplant"
        components.a.unavailability = 0.1
        blocks.b = { series = ["a"], label = "\u001b[31mred" }"#;
    std::fs::write(&path, model).unwrap();
    let output = command("check -").stdin(std::fs::File::open(path).unwrap()).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("[2Jplant") && text.contains("[31mred") && !text.contains('\x1b'), "{text:?}");
}

#[test]
fn a_loaded_model_is_listed_estimated_and_deleted() {
    let server = Server::start("");
    let address = server.address.clone();
    let remote = |arguments: &str| ninefold(&format!("{arguments} --server {address} --json"));
    let id = remote("load examples/cooling-plant.toml --name plant").json()[0]["id"].clone();
    assert_eq!(id, ninefold("check examples/cooling-plant.toml --json").json()[0]["id"]);
    assert_eq!(remote("models").json()[0]["names"], json!(["plant"]));

    let flags = "--method direct --seed 3 --output pumps --time 2d";
    let local =
        ninefold(&format!("estimate examples/cooling-plant.toml {flags} --json")).json().pop().unwrap();
    let served = remote(&format!("estimate plant {flags}")).json().pop().unwrap();
    assert_eq!((&served["interval"], &served["time_hours"]), (&local["interval"], &json!(48.0)));

    assert_eq!(remote("delete plant").json()[0]["id"], id);
    assert_eq!(remote("estimate plant").status, 2);
    assert!(remote("models").json().is_empty());
}

#[test]
fn every_analysis_gives_the_same_in_process_and_over_grpc() {
    let server = Server::start("");
    for arguments in
        ["cuts --polynomial", "bounds --max-order 2", "importance --csv", "curve --csv", "curve --json"]
    {
        let arguments = format!("{arguments} examples/high-pressure-trip.toml")
            + if arguments.starts_with("curve") { " --seed 1" } else { "" };
        let (local, remote) =
            (ninefold(&arguments), ninefold(&format!("{arguments} --server {}", server.address)));
        assert_eq!((local.status, remote.status), (0, 0), "{}", local.stderr);
        assert!(local.stdout.contains("trip") && local.stdout == remote.stdout, "{arguments}");
    }
    let counted = ninefold("cuts examples/bridge.toml --count --json").json();
    assert_eq!(
        json!([counted[0]["output"], counted[0]["count"], counted[0]["sets"], counted.len()]),
        json!(["bridge", 4, [], 1])
    );
}

#[test]
fn names_stay_text_in_plots_and_csv() {
    let folder = tempfile::tempdir().unwrap();
    let (model, plot) = (folder.path().join("plant.toml"), folder.path().join("plot.svg"));
    let text = r#"components."=1+<b>&" = { mttf = 100, mttr = 1, label = "@a, \"b\"" }
                  faults."-<script>".any_failed = ["=1+<b>&"]"#;
    std::fs::write(&model, text).unwrap();
    for (arguments, row, words) in [
        ("importance --csv", r#"'-<script>,'=1+<b>&,"'@a, ""b""","#, "=1+<b>&"),
        ("curve --csv --points 3 --to 10", "'-<script>,5.0,", "-<script> over time"),
        ("estimate --method direct", "-<script>", "-<script> as trials complete"),
        ("estimate", "-<script>", "exact 9.901e-3"),
    ] {
        let run = ninefold(&format!("{arguments} {} --plot {}", model.display(), plot.display()));
        assert!(run.status == 0 && run.stdout.contains(row), "{}{}", run.stdout, run.stderr);
        let svg = std::fs::read_to_string(&plot).unwrap();
        let svg = roxmltree::Document::parse(&svg).unwrap();
        assert!(
            svg.descendants().any(|node| node.text().is_some_and(|text| text.contains(words))),
            "{arguments}"
        );
        assert!(!svg.descendants().any(|node| node.has_tag_name("script") || node.has_tag_name("b")));
    }
    assert_eq!(ninefold(&format!("curve examples/bridge.toml --plot {}", model.display())).status, 2);
}

#[test]
fn includes_are_gathered_from_beside_the_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("data")).unwrap();
    for (name, content) in [
        (
            "main.xml",
            "<include file='data/events.xml'/><define-gate name='top'><event name='a'/></define-gate>",
        ),
        (
            "data/events.xml",
            "<include file='../rates.xml'/><define-basic-event name='a'><parameter name='q'/></define-basic-event>",
        ),
        (
            "rates.xml",
            "<include file='main.xml'/><define-parameter name='q'><float value='0.125'/></define-parameter>",
        ),
    ] {
        std::fs::write(folder.path().join(name), format!("<opsa-mef>{content}</opsa-mef>")).unwrap();
    }
    let run = ninefold(&format!("estimate {} --json", folder.path().join("main.xml").display()));
    assert_eq!(run.json()[0]["unavailability"], 0.125);
}

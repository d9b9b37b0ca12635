//! Model files: what they mean, however they were saved, and where their mistakes are.

use ninefold_server::proto::*;

use crate::support::assert_agrees;
use crate::support::engine::{assert_mistake, check, estimate};
use crate::support::models::{BRIDGE, files, message, request, toml, xml};

const TOML: &str = r#"name = "Kühlung"
[components]
pump = { mttf = "4 d", mttr = "30 min", label = "Pompe à eau" }
valve = { availability = "99.5%" }
[blocks]
train = { series = ["pump", "valve"] }
"#;

const JSON: &str = r#"{"blocks": {"train": {"series": ["pump", "valve"]}}, "name": "Kühlung",
"components": {"valve": {"unavailability": 0.005},
               "pump": {"mttf": 96, "repair_rate": 2, "label": "Pompe à eau"}}}"#;

const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE opsa-mef>
<opsa-mef><define-fault-tree name="Kühlung">
<define-gate name="top"><label>Pompe à eau</label><or><basic-event name="pump"/></or></define-gate>
<define-basic-event name="pump"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>
"#;

fn id(source: ModelSource) -> String {
    check(source).unwrap().model.unwrap().id
}

#[test]
fn toml_json_and_a_message_are_one_model() {
    let rates = Repairable { failure_rate: Some(1.0 / 96.0), repair_rate: Some(2.0), on_demand: 0.0 };
    let component = |name: &str, label: &str, law| Component {
        name: name.into(),
        label: label.into(),
        law,
        ..Component::default()
    };
    let series = block::Logic::Series(Names { names: vec!["pump".into(), "valve".into()] });
    let model = Model {
        name: "Kühlung".into(),
        components: vec![
            component("pump", "Pompe à eau", Some(component::Law::Repairable(rates))),
            component("valve", "", Some(component::Law::Availability(0.995))),
        ],
        blocks: vec![Block { name: "train".into(), label: String::new(), logic: Some(series) }],
        ..Model::default()
    };
    assert_eq!(id(files(&[("model.json", JSON.as_bytes())])), id(toml(TOML)));
    assert_eq!(id(message(model)), id(toml(TOML)));
    assert_ne!(id(toml(&TOML.replace("99.5", "99.4"))), id(toml(TOML)));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    for clean in [TOML, JSON, XML] {
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}{clean}").encode_utf16().flat_map(bytes).collect()
        };
        let saved = [
            format!("\u{feff}{clean}").into_bytes(),
            clean.replace('\n', "\r\n").into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            format!("\n\n{}\n\n", clean.replace('\n', " \t\n")).into_bytes(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            clean.chars().map(|latin| latin as u8).collect(),
        ];
        for bytes in saved {
            assert_eq!(id(files(&[("model", &bytes)])), id(files(&[("model", clean.as_bytes())])));
        }
    }
}

#[test]
fn the_bridge_is_the_same_by_paths_by_cuts_and_by_its_matrix() {
    let components: String =
        (1..=5).map(|it| format!("components.{it}.unavailability = 0.0{it}\n")).collect();
    for logic in [
        "paths = [[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]",
        "cuts = [[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]]",
        "vertices = [1, 2, 3, 4, 5]
         adjacency = [[0,1,1,0,0,0,0], [0,0,0,1,1,0,0], [0,0,0,1,0,1,0], [0,1,1,0,1,1,0], [0,0,0,1,0,0,1],
                      [0,0,0,1,0,0,1], [0,0,0,0,0,0,0]]",
    ] {
        let model = toml(&format!("{components}[blocks.bridge]\n{logic}"));
        assert_agrees(&estimate(request(&model, "direct", 200_000_000)), BRIDGE, logic);
    }
}

#[test]
fn native_mistakes_name_their_line_and_cause() {
    for (right, wrong, line, cause) in [
        ("\"99.5%\"", "80085", 4, "between 0 and 1"),
        ("\"99.5%\"", "nan", 4, "between 0 and 1"),
        ("99.5%", "99,5%", 4, "ambiguous"),
        ("availability", "availabilty", 4, "did you mean `availability`?"),
        ("{ availability = \"99.5%\" }", "0.995", 4, "expected a table"),
        ("availability", "mttr = 1, availability", 4, "`mttr` does not go with `availability`"),
        ("30 min", "30 m", 3, "is not a time"),
        ("\"4 d\"", "-4", 3, "above zero"),
        ("\"valve\"]", "\"vavle\"]", 6, "`vavle` is not defined; did you mean `valve`?"),
        ("\"valve\"]", "\"train\"]", 6, "cycle"),
        ("series", "need = 3, of", 6, "k cannot be above n"),
        ("series", "any_failed", 6, "belongs under [faults]"),
        ("series = [\"pump\", \"valve\"]", "edges = [['IN', 'pump']]", 6, "no path from IN to OUT"),
        ("train =", "pump =", 6, "defined twice, first at model.toml:3"),
        ("[blocks]", "[blocks", 5, "TOML"),
    ] {
        assert_mistake(toml(&TOML.replace(right, wrong)), line, cause);
    }
    let json = |right, wrong| files(&[("model.json", JSON.replace(right, wrong).as_bytes())]);
    assert_mistake(json("0.005", "1.005"), 2, "between 0 and 1");
    assert_mistake(json("96,", "96, \"mttf\": 9,"), 3, "given twice");
    assert_mistake(json("96,", "96"), 3, "JSON");
    // The second byte of this Shift JIS character is a backslash.
    assert_mistake(files(&[("model.toml", b"name = \"\x95\x5cx\"")]), 1, "save it as UTF-8");
    assert_mistake(toml(" \n"), 1, "empty");
    assert_mistake(files(&[("model.xlsx", b"PK\x03\x04")]), 1, "zip archive");
}

#[test]
fn open_psa_mistakes_name_their_line_and_cause() {
    for (right, wrong, line, cause) in [
        ("0.1", "80085", 5, "between 0 and 1"),
        ("value=", "unit=\"h\" value=", 5, "no attribute `unit`"),
        ("or>", "orr>", 4, "did you mean `or`?"),
        ("<basic-event", "<gate", 4, "is a basic-event"),
        ("<basic-event name=\"pump\"", "<gate name=\"top\"", 4, "cycle"),
        ("</or>", "</and>", 4, "not valid XML"),
        ("<!DOCTYPE opsa-mef>", "<!DOCTYPE opsa-mef [<!ENTITY a 'b'>]>", 2, "not accepted"),
    ] {
        assert_mistake(files(&[("model.xml", XML.replace(right, wrong).as_bytes())]), line, cause);
    }
}

#[test]
fn a_repeated_argument_is_a_warning_and_counts_once() {
    let model = xml("<define-gate name='top'><and><event name='a'/><event name='a'/></and></define-gate>
                     <define-basic-event name='a'><float value='0.5'/></define-basic-event>");
    let warnings = check(model.clone()).unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.line == 2 && only.message.contains("`a` twice")));
    assert_agrees(&estimate(request(&model, "direct", 100_000)), 0.5, "");
}

#[test]
fn an_accent_is_the_same_in_either_of_its_forms() {
    let model = "components.'\u{e9}' = { unavailability = 0.25 }\nblocks.train.series = ['e\u{301}']";
    assert_agrees(&estimate(request(&toml(model), "direct", 100_000)), 0.25, "");
}

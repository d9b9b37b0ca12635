//! Standby, crews, spares and repair times in native files and in messages: what they mean, and their mistakes.

use ninefold_server::proto::*;

use crate::support::engine::{assert_mistake, check};
use crate::support::models::{files, message, toml};

const TOML: &str = r#"[components]
pump_a = { failure_rate = 1e-3, repair_rate = 0.05, crew = "fitters", priority = -2 }
pump_b = { failure_rate = 1e-3, repair_time = "20 h", crew = "fitters", dormancy = 0.1, fails_to_start = "2%" }
seal = { weibull = { scale = "2 y", shape = 2.5 }, repair_time = { lognormal = { median = "8 h", sigma = 0.6 } }, spare = "seals", replace = { at_age = "1 y", takes = "4 h" } }
relay = { lognormal = { median = 900, sigma = 1 }, mttr = "4 h", replace = { at_age = 500 } }
[crews]
fitters = { size = 1 }
[spares]
seals = { stock = 2, lead_time = { weibull = { scale = "6 w", shape = 3 } } }
[blocks]
pumps = { standby = ["pump_a", "pump_b"], need = 1 }
system = { series = ["pumps", "seal"] }
[faults]
unnoticed = { in_order_failed = ["relay", "seal"] }
"#;

const JSON: &str = r#"{"crews": {"fitters": {}},
"spares": {"seals": {"lead_time": {"weibull": {"scale": 1008, "shape": 3}}, "stock": 2}},
"faults": {"unnoticed": {"in_order_failed": ["relay", "seal"]}},
"blocks": {"pumps": {"standby": ["pump_a", "pump_b"]}, "system": {"series": ["pumps", "seal"]}},
"components": {
  "pump_a": {"mttf": 1000, "repair_time": {"exponential": {"mean": 20}}, "crew": "fitters", "priority": -2},
  "pump_b": {"mttf": 1000, "repair_time": {"fixed": 20}, "crew": "fitters", "dormancy": 0.1, "fails_to_start": 0.02},
  "seal": {"weibull": {"scale": 17520, "shape": 2.5}, "repair_time": {"lognormal": {"median": 8, "sigma": 0.6}},
           "spare": "seals", "replace": {"at_age": 8760, "takes": {"fixed": 4}}},
  "relay": {"lognormal": {"median": 900, "sigma": 1}, "repair_time": {"exponential": "4 h"},
            "replace": {"at_age": 500, "takes": 0}}}}"#;

fn id(source: ModelSource) -> String {
    check(source).unwrap().model.unwrap().id
}

fn time(law: time_law::Law) -> Option<TimeLaw> {
    Some(TimeLaw { law: Some(law) })
}

fn plant() -> Model {
    use time_law::Law::{ExponentialMeanHours, FixedHours};
    let names = |names: [&str; 2]| names.map(String::from).to_vec();
    let weibull = |scale_hours, shape| Weibull { scale_hours, shape, location_hours: 0.0 };
    let unit = |name: &str, law, repair| Component {
        name: name.into(),
        law: Some(law),
        repair_time: time(repair),
        ..Component::default()
    };
    let pump = |name, repair| Component {
        crew: "fitters".into(),
        ..unit(name, component::Law::Exponential(Exponential { failure_rate: Some(1e-3) }), repair)
    };
    let seal_repair = time_law::Law::Lognormal(Lognormal { median_hours: 8.0, sigma: 0.6 });
    let relay_life = component::Law::Lognormal(Lognormal { median_hours: 900.0, sigma: 1.0 });
    let block = |name: &str, logic| Block { name: name.into(), logic: Some(logic), ..Block::default() };
    let seals = Shelf { stock: Some(2), lead_time: time(time_law::Law::Weibull(weibull(1008.0, 3.0))) };
    Model {
        components: vec![
            Component { priority: -2, ..pump("pump_a", ExponentialMeanHours(20.0)) },
            Component { dormancy: 0.1, fails_to_start: 0.02, ..pump("pump_b", FixedHours(20.0)) },
            Component {
                spare: "seals".into(),
                replace: Some(Replacement { at_age_hours: 8760.0, takes: time(FixedHours(4.0)) }),
                ..unit("seal", component::Law::Weibull(weibull(17520.0, 2.5)), seal_repair)
            },
            Component {
                replace: Some(Replacement { at_age_hours: 500.0, takes: None }),
                ..unit("relay", relay_life, ExponentialMeanHours(4.0))
            },
        ],
        crews: [("fitters".into(), Crew { size: None })].into(),
        spares: [("seals".into(), seals)].into(),
        blocks: vec![
            block("pumps", block::Logic::Standby(Standby { names: names(["pump_a", "pump_b"]), need: None })),
            block("system", block::Logic::Series(Names { names: names(["pumps", "seal"]) })),
        ],
        faults: vec![Fault {
            name: "unnoticed".into(),
            logic: Some(fault::Logic::InOrderFailed(Names { names: names(["relay", "seal"]) })),
            ..Fault::default()
        }],
        ..Model::default()
    }
}

#[test]
fn toml_json_and_a_message_are_one_model() {
    let checked = check(toml(TOML)).unwrap();
    let info = checked.model.unwrap();
    assert_eq!((checked.warnings, info.component_count, info.gate_count), (vec![], 4, 3));
    assert_eq!(id(files(&[("model.json", JSON.as_bytes())])), info.id);
    assert_eq!(id(message(plant())), info.id);
}

#[test]
fn every_key_is_part_of_the_model() {
    let mut ids = vec![id(toml(TOML))];
    for (old, new) in [
        ("priority = -2", "priority = 2"),
        ("repair_time = \"20 h\"", "mttr = \"20 h\""),
        ("\"20 h\"", "\"21 h\""),
        ("crew = \"fitters\", dormancy", "dormancy"),
        ("dormancy = 0.1", "dormancy = 0.2"),
        ("2%", "3%"),
        ("sigma = 0.6", "sigma = 0.7"),
        ("spare = \"seals\", ", ""),
        ("\"1 y\"", "\"3 y\""),
        ("takes = \"4 h\"", "takes = { exponential = \"4 h\" }"),
        ("mttr = \"4 h\", ", ""),
        ("size = 1", "size = 2"),
        ("stock = 2", "stock = 0"),
        ("6 w", "7 w"),
        ("need = 1", "need = 2"),
        ("[\"pump_a\", \"pump_b\"]", "[\"pump_b\", \"pump_a\"]"),
        ("in_order_failed", "all_failed"),
    ] {
        let changed = id(toml(&TOML.replace(old, new)));
        assert!(!ids.contains(&changed), "{new}");
        ids.push(changed);
    }
}

#[test]
fn an_exponential_repair_time_is_an_ordinary_repair_rate() {
    for more in ["", ", on_demand = 0.1", ", periodic_test = { interval = 720 }"] {
        let model = |repair| {
            id(toml(&format!("components.a = {{ mttf = 90, {repair}{more} }}\nblocks.b.series = ['a']")))
        };
        assert_eq!(model("repair_time = { exponential = '8 h' }"), model("mttr = 8"));
    }
}

#[test]
fn crews_and_spares_may_be_in_another_file() {
    let (start, end) = (TOML.find("[crews]").unwrap(), TOML.find("[blocks]").unwrap());
    let (plant, site) = (TOML.replace(&TOML[start..end], ""), &TOML.as_bytes()[start..end]);
    assert_eq!(id(files(&[("plant.toml", plant.as_bytes()), ("site.toml", site)])), id(toml(TOML)));
    assert_mistake(
        files(&[("plant.toml", TOML.as_bytes()), ("site.toml", b"crews.fitters.size = 3")]),
        1,
        "twice",
    );
}

#[test]
fn a_standby_block_may_hold_blocks_and_be_written_inside_a_fault() {
    let units: String = ["a", "b", "c", "d"].map(|it| format!("components.{it}.mttf = 100\n")).concat();
    let standby = "{ need = 2, standby = ['a', 'b', { series = ['c', 'd'] }] }";
    let checked = check(toml(&format!("{units}faults.top.any_failed = [{standby}]"))).unwrap();
    assert_eq!((checked.warnings, checked.model.unwrap().gate_count), (vec![], 3));
}

#[test]
fn mistakes_name_their_line_and_cause() {
    for (right, wrong, line, cause) in [
        ("size = 1", "size = 0", 7, "the crew `fitters`: it has no members"),
        ("size = 1", "size = 1.5", 7, "a whole number"),
        ("size = 1", "sise = 1", 7, "did you mean `size`?"),
        ("{ size = 1 }", "1", 7, "a table such as { size = 2 }"),
        ("[crews]", "[crew]", 6, "did you mean `crews`?"),
        ("fitters = ", "fitter = ", 2, "the crew `fitters` is not defined; did you mean `fitter`?"),
        ("spare = \"seals\"", "spare = \"rings\"", 4, "the shelf of spares `rings` is not defined"),
        ("stock = 2", "stock = -1", 9, "a whole number"),
        ("stock = 2, ", "", 9, "`stock` is missing"),
        ("shape = 3", "shape = 0", 9, "Weibull shape of the lead time"),
        ("at_age = 500", "at_age = 0", 5, "time could make no progress"),
        ("at_age = 500", "takes = 5", 5, "`at_age` is missing"),
        ("priority = -2", "priority = 0.5", 2, "a whole number"),
        ("repair_rate = 0.05, ", "", 2, "never repaired"),
        ("repair_rate", "repair_time = 3, repair_rate", 2, "`repair_time` or `repair_rate`, but not both"),
        ("\"20 h\"", "\"-20 h\"", 3, "repair time"),
        ("\"20 h\"", "[20]", 3, "a time such as"),
        ("\"20 h\"", "{ exponential = 0 }", 3, "above zero"),
        ("\"20 h\"", "{ exponential = { rate = 2 } }", 3, "unknown key `rate`"),
        ("\"20 h\"", "{ fixed = 1, exponential = 2 }", 3, "but not both"),
        ("\"20 h\"", "{ fixd = 1 }", 3, "did you mean `fixed`?"),
        ("\"20 h\"", "20, periodic_test = { interval = 9 }", 3, "give its mean as `mttr`"),
        ("dormancy = 0.1", "dormancy = 1.1", 3, "between 0 and 1"),
        ("dormancy", "dormanci", 3, "did you mean `dormancy`?"),
        ("fails_to_start", "fail_to_start", 3, "did you mean `fails_to_start`?"),
        ("failure_rate = 1e-3, repair_rate = 0.05", "unavailability = 0.1", 2, "`crew` does not go with"),
        ("need = 1", "need = 3", 11, "k cannot be above n"),
        ("need = 1", "need = 0", 11, "at least 1"),
        ("need = 1", "of = []", 11, "`of` does not go with `standby`"),
        ("standby", "stand_by", 11, "did you mean `standby`?"),
        ("\"pump_b\"]", "\"pump_a\"]", 11, "lists `pump_a` twice"),
        (
            "series = [\"pumps\", \"seal\"]",
            "standby = ['seal', 'pump_a']",
            12,
            "may share only a member that waits",
        ),
        ("series", "in_order_failed", 12, "belongs under [faults]"),
        ("in_order_failed", "need = 1, standby", 14, "`standby` belongs under [blocks]"),
    ] {
        assert_mistake(toml(&TOML.replace(right, wrong)), line, cause);
    }
}

#[test]
fn mistakes_in_a_message_name_their_cause() {
    type Change = fn(&mut Model);
    let cases: [(Change, &str); 9] = [
        (|it| it.crews.get_mut("fitters").unwrap().size = Some(0), "no members"),
        (|it| it.spares.get_mut("seals").unwrap().stock = None, "`stock` is not set"),
        (|it| it.spares.get_mut("seals").unwrap().lead_time = None, "`lead_time` is not set"),
        (|it| it.components[1].repair_time = Some(TimeLaw::default()), "`pump_b`: a time has no law"),
        (|it| it.components[1].repair_time = time(time_law::Law::ExponentialMeanHours(0.0)), "above zero"),
        (|it| it.components[1].dormancy = f64::NAN, "dormancy"),
        (|it| it.components[1].law = Some(component::Law::Unavailability(0.1)), "need a failure rate"),
        (|it| it.components[3].replace = Some(Replacement::default()), "no progress"),
        (
            |it| {
                let rates = Repairable { failure_rate: Some(1.0), repair_rate: Some(1.0), on_demand: 0.0 };
                it.components[0].law = Some(component::Law::Repairable(rates));
            },
            "both a repair rate and a repair time",
        ),
    ];
    for (change, cause) in cases {
        let mut model = plant();
        change(&mut model);
        assert_mistake(message(model), 0, cause);
    }
}

#[test]
fn a_key_that_changes_nothing_earns_a_warning() {
    for (old, new, line, text) in [
        (
            "standby = [\"pump_a\", \"pump_b\"], need = 1",
            "parallel = ['pump_a', 'pump_b']",
            3,
            "outside a standby",
        ),
        ("crew = \"fitters\", priority", "priority", 2, "`priority` changes nothing"),
        ("spare = \"seals\", ", "", 9, "nothing uses the shelf `seals`"),
    ] {
        let warnings = check(toml(&TOML.replace(old, new))).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.line == line && only.message.contains(text)),
            "{warnings:?}"
        );
    }
}

#[test]
fn two_blocks_that_call_for_one_spare_at_one_instant_earn_a_warning() {
    let warnings = |second_supply: &str| {
        let units = ["a", "b", "spare", "bus"].map(|it| format!("components.{it}.mttf = 100\n")).concat();
        let east = "blocks.east.standby = [{ series = ['a', 'bus'] }, 'spare']";
        let west = format!("blocks.west.standby = [{{ series = ['b', {second_supply}] }}, 'spare']");
        check(toml(&format!("{units}{east}\n{west}"))).unwrap().warnings
    };
    assert_eq!(warnings(""), []);
    let warnings = warnings("'bus'");
    assert!(
        matches!(&warnings[..], [only] if only.line == 6 && only.message.contains("`east` is served first"))
    );
}

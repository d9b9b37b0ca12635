//! Dynamic fault trees in the Galileo format: what is read, what is refused, and what earns a warning.

use std::io::Write;

use ninefold_server::proto::ModelSource;

use crate::support::engine::{assert_mistake, check, exact};
use crate::support::models::{file, files, toml};
use crate::support::{assert_close, data};

const TREE: &str = r#"toplevel "System";
"System" or "Pumps" "Late" "Vote";
"Pumps" wsp "A" "B";
"Late" pand "C" "D";
"Vote" 2of3 "C" "E" "F";
"Surge" pdep=0.25 "E" "A";
"A" lambda=0.5 dorm=1;
"B" lambda=0.5 dorm=0.25;
"C" lambda=2e-3 dorm=1 repair=0.1;
"D" lambda=1 phases=3 interval=1 dorm=1;
"E" lambda=1 dorm=1;
"F" prob=0.125 dorm=1;
"Round" 2insp4 "D";
"#;

fn tree(text: &str) -> ModelSource {
    files(&[("tree.dft", text.as_bytes())])
}

fn id(source: ModelSource) -> String {
    check(source).unwrap().model.unwrap().id
}

/// `TREE` with one change, which must apply.
fn changed(old: &str, new: &str) -> ModelSource {
    assert!(TREE.contains(old), "{old}");
    tree(&TREE.replace(old, new))
}

#[test]
fn spelling_and_layout_change_nothing() {
    let checked = check(tree(TREE)).unwrap();
    let info = checked.model.unwrap();
    assert_eq!((checked.warnings, info.component_count, info.gate_count), (vec![], 6, 4));
    assert_eq!(
        (info.mission_time_hours, info.outputs[0].name.as_str(), info.output_count),
        (None, "System", 1)
    );
    for (old, new) in [
        ("\"", ""),
        ("\n", ""),
        ("\n", "\r"),
        (" ", "\n\t"),
        ("=", " = "),
        (";", " ;; // \"x\" or; /*"),
        (" ", "/* a; \n b */"),
        ("wsp", "spare"),
        ("wsp", "CSP"),
        ("pand", "pand<="),
        ("pand", "pand-inc"),
        ("pand", "pand-incl"),
        ("2of3", "vot2"),
        ("0.25", "1/4"),
        (" dorm=1", ""),
        ("lambda=0.5", "cov=1 res=0 repl=1 repair=0 phases=1 lambda=.5"),
        ("\"Vote\";", "\"Surge\" \"Vote\" \"Round\";"),
    ] {
        assert_eq!(id(changed(old, new)), info.id, "{new}");
    }
}

#[test]
fn every_gate_and_attribute_is_part_of_the_model() {
    let mut ids = vec![id(tree(TREE))];
    for (old, new) in [
        ("pand", "por"),
        ("pand", "and"),
        ("wsp", "and"),
        ("2of3", "3of3"),
        ("pdep=0.25", "pdep=0.5"),
        ("pdep=0.25", "fdep"),
        ("pdep=0.25", "seq"),
        ("pdep=0.25", "mutex"),
        ("dorm=0.25", "dorm=0"),
        (" repair=0.1", ""),
        ("phases=3", "phases=2"),
        ("interval=1", "interval=2"),
        ("2insp4", "4insp2"),
        ("2insp4", "2insp0.5"),
    ] {
        let changed = id(changed(old, new));
        assert!(!ids.contains(&changed), "{new}");
        ids.push(changed);
    }
}

#[test]
fn a_tree_is_told_by_its_content_and_may_be_gzipped() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(TREE.as_bytes()).unwrap();
    let (top, rest) = TREE.split_once('\n').unwrap();
    let (commented, top_last) = (format!("// a = b, c\n{TREE}"), format!("{rest}{top}"));
    for (name, content) in [
        ("tree.dft.gz", &packer.finish().unwrap()[..]),
        ("tree", TREE.as_bytes()),
        ("tree.txt", commented.as_bytes()),
        ("tree.toml", top_last.as_bytes()),
    ] {
        assert_eq!(id(files(&[(name, content)])), id(tree(TREE)), "{name}");
    }
    let native = "components.a.mttf = 1\nblocks.toplevel.series = ['a']";
    assert_eq!(id(tree(&format!("# or toplevel\n{native}"))), id(toml(native)));
}

#[test]
fn each_law_has_the_meaning_that_storm_gives_it() {
    for (attributes, expected) in [
        ("lambda=0.25", 1.0 - (-0.5f64).exp()),
        ("lambda=1 repair=3", 0.25 * (1.0 - (-8.0f64).exp())),
        ("prob=0.3 dorm=0", 0.3),
        ("rate=4 shape=3", 1.0 - (-0.125f64).exp()),
        // The logarithm of 2 hours is one standard deviation above the mean.
        ("mean=0.1931471805599453 stddev=0.5", 0.841_344_746_068_542_9),
    ] {
        assert_close(exact(&tree(&format!("toplevel A; A {attributes};")), 2.0), expected, 1e-12);
    }
}

#[test]
fn a_vote_counts_failures_and_a_tree_may_use_another_file() {
    let logic = b"toplevel T; T 3of4 a b c d; a prob=0.1; b prob=0.1; c prob=0.1;";
    let model = files(&[("tree.dft", logic), ("data.toml", b"components.d.unavailability = 0.1")]);
    assert_close(exact(&model, 1.0), 4.0 * 1e-3 * 0.9 + 1e-4, 1e-12);
}

#[test]
fn mistakes_name_their_line_and_cause() {
    for (right, wrong, line, cause) in [
        ("toplevel \"System\";", "", 1, "no statement names the top event"),
        ("toplevel \"System\"", "toplevel \"Sytem\"", 1, "did you mean `System`?"),
        ("toplevel \"System\"", "toplevel \"Surge\"", 1, "`Surge` acts on other events"),
        ("\"System\";", "\"System\"", 2, "is a `;` missing"),
        ("\"B\";", "\"B\"", 4, "is a `;` missing"),
        ("\"A\";", "\"A\"", 7, "is a `;` missing"),
        ("dorm=0.25;", "dorm=0.25", 9, "is a `;` missing"),
        ("4 \"D\";", "4 \"D\"", 13, "does not end with `;`"),
        ("\"Round\"", "toplevel A; \"Round\"", 13, "already named on line 1"),
        ("\"Round\"", "/* \"Round\"", 13, "never closed"),
        ("\"B\";", "\"B;", 3, "no closing quotation mark"),
        ("\"Surge\"", "\"Late\"", 6, "`Late` is defined twice, first on line 4"),
        ("wsp", "wps", 3, "did you mean `wsp`?"),
        ("wsp ", "", 3, "expected a kind of gate"),
        ("wsp \"A\" \"B\"", "wsp", 3, "has no arguments"),
        ("pand \"C\" \"D\"", "wsp \"A\" \"D\"", 4, "`A` runs in `Pumps` from the start"),
        ("pand \"C\"", "pand \"System\"", 2, "cycle"),
        ("2of3", "2of4", 5, "it is `2of4`, but lists 3"),
        ("2of3", "vot4", 5, "k cannot be above n"),
        ("pdep=0.25", "pdep", 6, "needs its probability"),
        ("pdep=0.25", "pdep=1.25", 6, "between 0 and 1"),
        ("\"E\" \"A\"", "\"E\" \"Late\"", 6, "`Late`, which is no basic event"),
        ("\"E\" \"A\";", "\"E\" \"A\"; Back fdep A E;", 6, "the dependencies form a loop"),
        ("lambda=0.5", "lamda=0.5", 7, "did you mean `lambda`?"),
        ("lambda=0.5", "lambda=0,5", 7, "ambiguous"),
        ("lambda=0.5", "lambda=-0.5", 7, "failure rate"),
        ("lambda=0.5", "lambda=1/0", 7, "not a finite number"),
        ("lambda=0.5", "lambda=", 7, "`lambda` has no value"),
        ("lambda=0.5 ", "", 7, "it has no law"),
        ("lambda=0.5", "shape=2", 7, "`shape` needs `rate`"),
        ("dorm=0.25", "dorm=2", 8, "dormancy"),
        ("dorm=0.25", "dorm=0 dorm=0", 8, "given twice"),
        ("phases=3", "phases=2.5", 10, "not a whole number"),
        ("phases=3", "phases=100000", 10, "phases"),
        (" interval=1", "", 10, "needs `interval`"),
        ("interval=1", "interval=4", 10, "above the number of phases"),
        ("prob=0.125", "prob=2", 12, "between 0 and 1"),
        ("2insp4", "2insp0", 13, "rate"),
    ] {
        assert_mistake(changed(right, wrong), line, cause);
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    for (right, wrong, line, cause) in [
        ("toplevel", "param x; toplevel", 1, "`param`"),
        ("pand", "pand-excl", 4, "exclusive"),
        ("pand", "por<", 4, "exclusive"),
        ("pand", "sand", 4, "sequential AND"),
        ("pdep=0.25", "rdep=2", 6, "rate dependency"),
        ("pdep=0.25", "fcfs", 6, "repair unit"),
        ("dorm=0.25", "cov=0.9", 8, "imperfect coverage"),
        ("dorm=0.25", "res=0.5", 8, "restoration"),
        ("dorm=0.25", "repl=2", 8, "replication"),
        ("lambda=0.5", "aph=\"a.bcg\"", 7, "phase-type"),
        ("prob=0.125", "prob=0.125 lambda=1", 12, "`lambda` does not go with `prob`"),
        ("prob=0.125", "prob=0.125 repair=1", 12, "cannot have `repair`"),
        ("4 \"D\"", "4 \"C\"", 9, "`repair` on an inspected event"),
        ("2insp4", "insp4", 13, "inspection at fixed times"),
        ("2insp4", "2rep4", 13, "periodic replacement"),
    ] {
        assert_mistake(changed(right, wrong), line, cause);
    }
}

#[test]
fn what_has_another_reading_earns_a_warning() {
    for (old, new, line, text) in [
        (" dorm=0.25", "", 8, "`B`: `dorm` is not given and is taken as 1"),
        ("wsp", "csp", 8, "`B`: `dorm` is above 0 in a spare of a `csp` gate"),
        ("wsp", "hsp", 8, "`B`: `dorm` is below 1 in a spare of an `hsp` gate"),
        ("lambda=0.5 dorm=0.25", "prob=0.5 dorm=0.25", 8, "`dorm` does not lower it"),
        ("lambda=1 dorm=1", "rate=2 shape=2", 11, "`E`: `rate` is read as the Weibull scale"),
        ("lambda=1 dorm=1", "mean=2 stddev=2", 11, "natural logarithm"),
        ("interval=1 dorm=1;", "interval=2; Tour 1insp1 D E;", 10, "only for its own wear"),
        ("pand \"C\"", "pand \"Surge\" \"C\"", 4, "`Surge` has no output, so `Late` is read as if"),
        ("\"Vote\";", "\"Vote\" Order; Order seq B D;", 2, "`Order` has no output"),
        (
            "pdep=0.25 \"E\" \"A\"",
            "fdep E C D",
            6,
            "`C` and `D` can fail at one instant, and their order matters",
        ),
    ] {
        let warnings = check(changed(old, new)).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.line == line && only.message.contains(text)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let gates: String = (0..100_000).map(|it| format!("g{it} or g{};\n", it + 1)).collect();
    let model = tree(&format!("toplevel T; T wsp a g0; a lambda=1; {gates} g100000 lambda=1;"));
    let warnings = check(model).unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.message.starts_with("`g100000`: `dorm`")), "{warnings:?}");
}

#[test]
#[ignore = "reads NINEFOLD_DATA"]
fn every_public_tree_is_read() {
    for row in data::expected("galileo") {
        let path = data::path("galileo").join(&row[0]);
        let events = std::fs::read_to_string(&path).unwrap().matches("lambda=").count();
        let info = check(file(&path)).unwrap_or_else(|it| panic!("{}", it.message())).model.unwrap();
        assert_eq!((info.component_count as usize, info.output_count), (events, 1), "{}", row[0]);
    }
}

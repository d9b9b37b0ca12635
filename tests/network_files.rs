//! GraphML, edge lists and adjacency matrices.

use ninefold_server::proto::ModelSource;

use crate::support::assert_close;
use crate::support::engine::{assert_mistake, check, exact};
use crate::support::models::{as_network, files};
use crate::support::process::ninefold;

const GRAPHML: &str = r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="q" for="edge" attr.name="Unavailability"><default>0.1</default></key>
<key id="r" for="node" attr.name="availability"/><key id="l" for="node" attr.name="label"/><key id="x" for="node"/>
<graph edgedefault="undirected">
<edge source="a" target="b"/><edge source="b" target="a"><data key="q">20%</data></edge><edge source="b" target="b"/>
<edge source="b" target="c" directed="true"/>
<node id="a"><data key="l">Zürich</data><data key="x"><shape/></data></node>
<node id="b"><data key="r">0.5</data><data key="l">Hub</data></node><node id="c"/><node id="alone"><data key="l">Hub</data></node>
</graph></graphml>"#;

fn graphml(text: &str, terminals: &str) -> ModelSource {
    as_network(files(&[("net.graphml", text.as_bytes())]), terminals, None)
}

#[test]
fn graphml_has_parallel_and_one_way_links_and_failing_nodes() {
    assert_close(exact(&graphml(GRAPHML, "Zürich,c"), None), 1.0 - 0.98 * 0.5 * 0.9, 1e-14);
    assert_eq!(["c,a", "all"].map(|terminals| exact(&graphml(GRAPHML, terminals), None)), [1.0; 2]);
}

#[test]
fn a_network_file_is_a_block_of_a_larger_model() {
    let plant = b"components.power.unavailability = 0.5\nblocks.plant.series = ['power', 'net']";
    let model =
        as_network(files(&[("plant.toml", plant), ("maps/net.graphml", GRAPHML.as_bytes())]), "a,b", None);
    assert_close(exact(&model, None), 1.0 - 0.5 * 0.98 * 0.5, 1e-14);
}

#[test]
fn graphml_mistakes_name_their_line_and_cause() {
    assert_mistake(graphml(GRAPHML, "a,Hub"), 1, "label of several nodes; name one of `b`, `alone`");
    assert_mistake(graphml(GRAPHML, "a,Zurich"), 1, "did you mean `Zürich`?");
    assert_mistake(files(&[("net.graphml", GRAPHML.as_bytes())]), 1, "--terminals");
    for (right, wrong, line, cause) in [
        ("Unavailability", "unavailibility", 2, "did you mean `unavailability`?"),
        ("<default>0.1</default>", "", 5, "the link `a-b` has no probability"),
        ("20%", "20", 5, "between 0 and 1"),
        ("target=\"c\"", "target=\"d\"", 6, "the target `d` is no node"),
        ("<node id=\"c\"/>", "<node id=\"a\"/>", 8, "defined twice"),
        ("<node id=\"c\"/>", "<hyperedge/>", 8, "`hyperedge` is not supported"),
        ("<node id=\"c\"/>", "<node id=\"c\"><graph/></node>", 8, "`graph` is not supported"),
        (" edgedefault=\"undirected\"", "", 4, "edgedefault"),
    ] {
        assert_mistake(graphml(&GRAPHML.replace(right, wrong), "a,b"), line, cause);
    }
}

fn table(text: &str, link_unavailability: impl Into<Option<f64>>) -> ModelSource {
    as_network(files(&[("net.csv", text.as_bytes())]), "a,c", link_unavailability)
}

#[test]
fn a_table_reads_the_same_however_a_spreadsheet_saved_it() {
    let id = |model| check(model).unwrap().model.unwrap().id;
    let clean = table("source,target,unavailability\na,b,0.125\na,c,0.125\nb,c,0.125\n", None);
    assert_close(exact(&clean, None), 0.125 * (1.0 - 0.875 * 0.875), 1e-14);
    for (text, default) in [
        (
            "\u{feff}Links, 2026;;\r\n;;\r\n From ;TO;Unavailability\r\na;b;0,125\r\n\r\na;c;12,5 %\r\nb;c;0,125;;\r\n",
            None,
        ),
        ("availability\tnode1\tnode2\n87.5%\ta\tb\n0,875\ta\tc\n\tb\tc", Some(0.125)),
        ("sep=,\n\"source\",\"target\",km\na,b,3\na,c,4\nb,c,5", Some(0.125)),
        ("Backbone\n,a,b,c\na,0,1,1\nb,1,,1\nc,1,1,\n", Some(0.125)),
    ] {
        assert_eq!(id(table(text, default)), id(clean.clone()), "{text}");
    }
}

#[test]
fn a_table_that_has_two_readings_is_refused() {
    for (text, line, cause) in [
        ("source,target,unavailability\n\na,c,0,5", 3, "is a comma in a number?"),
        ("source\ttarget\tmttf\na\tc\t1,500", 2, "ambiguous"),
        ("source,target,MTTF (fortnights)\na,c,2", 1, "no unit of a time"),
        ("source,target,mttf,availability\na,c,2,0.5", 2, "not both"),
        ("source,target\na,b\nB.,c", 3, "`b` and `B.` look like one"),
        ("source,target\na,é\nE\u{301},c", 3, "look like one"),
        ("source,target\na,", 2, "both its ends"),
        ("a,b\nb,c\nc,a", 1, "no edge list"),
        (",a,c\na,0,1\nc,0,0", 1, "--directed or --undirected"),
        (",a,c\na,0,0.9\nc,0.9,0", 2, "holds 0 or 1"),
    ] {
        assert_mistake(table(text, 0.1), line, cause);
    }
}

#[test]
fn the_flags_fill_in_what_a_file_leaves_open() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("chain.csv");
    std::fs::write(&path, "0,1,0\n0,0,1\n0,0,0\n").unwrap();
    for (flags, expected) in [
        ("--terminals 3,1 --undirected --link-unavailability 50%", 0.75),
        ("--terminals 3,1 --directed --link-unavailability 0.5", 1.0),
        ("--terminals all --directed --node-unavailability 0.5", 0.875),
    ] {
        assert_eq!(
            ninefold(&format!("estimate {} {flags} --json", path.display())).json()[0]["unavailability"],
            expected
        );
    }
    assert_eq!(ninefold("estimate examples/bridge.toml --terminals all").status, 2);
}

//! Files as people and their programs save them.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use ninefold_server::proto::ModelSource;

use crate::support::assert_close;
use crate::support::data::repository;
use crate::support::engine::{assert_mistake, check, exact};
use crate::support::models::{as_network, files, toml, xml};
use crate::support::process::{Server, ninefold};

const PLANT: &str = "components.a.unavailability = 0.25\nblocks.train.series = ['a']\n";
const TREE: &str = "<opsa-mef><define-gate name='top'><event name='a'/></define-gate></opsa-mef>";
const DATA: &str =
    "<model-data><define-basic-event name='a'><float value='0.25'/></define-basic-event></model-data>";

fn id(model: ModelSource) -> String {
    check(model).unwrap().model.unwrap().id
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn table(text: &str) -> ModelSource {
    as_network(files(&[("net.csv", text.as_bytes())]), "all", 0.5)
}

#[test]
fn toml_takes_names_in_any_script_and_typeset_numbers() {
    let clean = "[components]\n'насос' = { mttf = 10000, mttr = 4, label = 'a\u{a0}= 1 000' }\n[blocks.'冷却']\nseries = ['насос']";
    let typed = "[components] # l'été\nнасос\u{a0}= { mttf = 10\u{202f}000, mttr = '４ h', label = 'a\u{a0}= 1 000' }\n[blocks.冷却]\nseries = ['насос']";
    assert_eq!(id(toml(typed)), id(toml(clean)));
    assert_eq!(id(toml(&format!("```toml\n{typed}\n```\n"))), id(toml(clean)));
    let status = check(toml("components.насос = { mtff = 1 }")).unwrap_err();
    assert_eq!(ninefold_server::diagnostics_of(&status)[0].column, 22);
    assert_mistake(toml("blocks.b.series = [1 200]"), 1, "not valid TOML");
}

#[test]
fn a_table_may_group_its_digits_and_name_its_ends_in_many_ways() {
    let clean = id(table("source,target,mttf,mttr\né,b,17520,0.5\nb,é,26280.5,2"));
    for text in [
        "From Node,TO NODE,mttf,mttr\né,b,\"17,520\",0.5\nb,e\u{301},\"26,280.5\",2",
        "Node A;Node B;mttf;mttr\né;b;17.520;0,5\nb;é;26.280,5;2\nTotal;;43.800,5;2,5",
        "fbus;tbus;mttf;mttr\né;b;17\u{a0}520;0,5\nb;é;26 280,5;2",
    ] {
        assert_eq!(id(table(text)), clean, "{text}");
    }
    let doubtful = check(table("from;to;mttf;mttr\na;b;17.520;0,5")).unwrap();
    assert!(doubtful.warnings[0].message.contains("read as a decimal point"));
    assert_eq!(id(table("C,B,A,\n0,1,0,a\n1,0,1,b\n0,1,0,c")), id(table("from,to\na,b\nb,c")));
    // Its first row could pass for the header of an edge list.
    assert_eq!(id(table("Made,today\n,start,end\nstart,0,1\nend,1.0,0")), id(table("from,to\nstart,end")));
}

#[test]
fn test_data_has_units_in_its_headings_and_is_known_by_them() {
    let logic = b"mission_time = 10\nblocks.train.series = ['pump']";
    let with = |data: &str| files(&[("plant.toml", logic), ("tests.csv", data.as_bytes())]);
    let clean = id(toml(
        "mission_time = 10\nblocks.train.series = ['pump']\ncomponents.pump.tests = { failures = 3, time = 12000 }",
    ));
    for data in [
        "Tag,No. of failures,Test Time (d)\npump,3,500",
        "Component;Failures;Operating hours\npump;3;12 000",
        "component,failed,time\n,,days\npump,3,500",
    ] {
        assert_eq!(id(with(data)), clean, "{data}");
    }
    assert_mistake(with("name,failed,Time (cycles)\npump,3,500"), 1, "no unit of a time");
    assert_mistake(with("name,failed,Time (d)\npump,3,500 h"), 2, "another unit than its heading");
}

#[test]
fn graphml_is_read_as_networkx_writes_it() {
    let text = r#"<graphml>
<key id="mttf" for="edge" attr.name="mttf" attr.type="double"><default>90</default></key>
<key id="mttf" for="edge" attr.name="mttf" attr.type="long"><default>90</default></key>
<key id="mttf" for="node" attr.name="mttf" attr.type="long"/>
<key id="d1" for="edge" attr.name="Repair Time (min)" attr.type="long"><default>600</default></key>
<key id="d2" for="edge" attr.name="availability" attr.type="double"/>
<graph edgedefault="undirected"><node id="(0, 0)"/><node id="b"/><node id="c"/><node id="(1, 1)"/>
<edge source="(0, 0)" target="b"><data key="d2">nan</data></edge>
<edge source="b" target="c"><data key="mttf">30</data></edge>
<edge source="c" target="(1, 1)"><data key="d2">0.5</data></edge></graph></graphml>"#;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grid.graphml");
    std::fs::write(&path, text.replace(", ", ",")).unwrap();
    let lines = ninefold(&format!("estimate {} --terminals (0,0),(1,1) --json", path.display())).json();
    assert_close(lines[0]["unavailability"].as_f64().unwrap(), 1.0 - 0.9 * 0.75 * 0.5, 1e-14);
}

#[test]
fn a_gzipped_file_is_the_file_that_it_unpacks_to() {
    let links = "from,to\na,b";
    assert_eq!(id(as_network(files(&[("net.csv.gz", &gzip(links))]), "all", 0.5)), id(table(links)));
    let (head, tail) = PLANT.split_at(20);
    assert_eq!(id(files(&[("plant", &[gzip(head), gzip(tail)].concat())])), id(toml(PLANT)));
    assert_mistake(files(&[("plant.toml.gz", &gzip(PLANT)[..30])]), 1, "damaged or cut short");

    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), gzip(text)).unwrap();
    write("main.xml.gz", "<opsa-mef><include file='tree.xml.gz'/><include file='data.xml'/></opsa-mef>");
    write("tree.xml.gz", TREE);
    write("data.xml.gz", DATA);
    write("large.toml.gz", &format!("{PLANT}{}", "\n".repeat(1 << 20)));
    let server = Server::start("--max-request-mib 1");
    let run = |name| {
        ninefold(&format!("estimate {}/{name} --json --server {}", folder.path().display(), server.address))
    };
    assert_eq!(run("main.xml.gz").json()[0]["unavailability"], 0.25);
    assert!(
        run("large.toml.gz").stderr.contains("once unpacked, the files pass this engine's limit of 1 MiB")
    );
}

#[test]
fn data_alone_can_be_checked_and_needs_logic_for_anything_else() {
    for (name, text) in [
        ("data.xml", DATA),
        ("data.toml", "components.a.mttf = 1"),
        ("data.csv", "name,passed,failed\na,3,1"),
    ] {
        let reply = check(files(&[(name, text.as_bytes())])).unwrap();
        let model = reply.model.unwrap();
        assert_eq!((model.component_count, model.output_count), (1, 0), "{name}");
        assert!(matches!(&reply.warnings[..], [only] if only.message.contains("no gate")), "{name}");
    }
    assert_eq!(exact(&files(&[("tree.xml", TREE.as_bytes()), ("data.xml", DATA.as_bytes())]), None), 0.25);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.xml"), DATA).unwrap();
    assert!(ninefold(&format!("estimate {}/data.xml", folder.path().display())).stderr.contains("error"));
}

#[test]
fn a_file_that_is_given_twice_is_read_once() {
    for (name, text) in [("plant.toml", PLANT), ("data.xml", DATA)] {
        let twice =
            check(files(&[(name, text.as_bytes()), (&format!("copy/{name}.gz"), &gzip(text))])).unwrap();
        assert_eq!(twice.model.unwrap().id, id(files(&[(name, text.as_bytes())])));
        assert!(twice.warnings[0].message.contains("given twice"));
    }
    let link = b"from,to\na,b";
    let both = files(&[
        ("east.csv", link),
        ("west.csv", link),
        ("all.toml", b"blocks.b.parallel = ['east', 'west']"),
    ]);
    assert_eq!(exact(&as_network(both, "all", 0.5), None), 0.25);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let cases: [(&str, &[u8], &str); 9] = [
        ("parts.csv", b"PK\x03\x04\0\0xl/workbook.xml", "Excel workbook"),
        ("parts.xls", b"\xd0\xcf\x11\xe0\0", "Excel workbook"),
        ("parts", b"%PDF-1.7", "PDF"),
        ("plant.yml", b"- a", "YAML"),
        ("plant", b"components:\n  a: 1", "YAML"),
        ("net", b"graph [\n node [ id 0 ]\n]", "GML"),
        ("net", b"digraph G { a -> b [weight=1] }", "DOT"),
        ("net.xml", b"<?xml version='1.0'?><gexf/>", "GEXF"),
        ("tree.xml", b"<!DOCTYPE html><html><br></html>", "web page"),
    ];
    for (name, content, kind) in cases {
        assert_mistake(files(&[(name, content)]), 1, kind);
        assert_mistake(as_network(files(&[(name, content)]), "all", None), 1, kind);
    }
    assert_eq!(id(files(&[("plant.dft", PLANT.as_bytes())])), id(toml(PLANT)));
}

#[test]
fn a_fork_that_lists_a_state_twice_is_reported() {
    let tree = |second: &str| {
        xml(&format!(
            "<define-event-tree name='t'><define-functional-event name='F'/><define-sequence name='S'/><initial-state>
             <fork functional-event='F'><path state='ok'><sequence name='S'/></path>
             <path state='{second}'><sequence name='S'/></path></fork></initial-state></define-event-tree>"
        ))
    };
    assert_mistake(tree("ok"), 4, "the fork on `F` lists the state `ok` twice");
    assert!(check(tree("OK")).unwrap().warnings[0].message.contains("lists a state twice"));
    assert!(check(tree("lost")).unwrap().warnings.is_empty());
}

/// The store was written by a version that passed over the model's `Repair Time (h)`.
#[test]
fn a_stored_model_keeps_the_meaning_that_it_was_loaded_with() {
    let folder = tempfile::tempdir().unwrap();
    let dump = std::fs::read_to_string(repository().join("tests/stores/unread-column.sql")).unwrap();
    rusqlite::Connection::open(folder.path().join("ninefold.sqlite")).unwrap().execute_batch(&dump).unwrap();
    let server = Server::start(&format!("--data-dir {}", folder.path().display()));
    let lines =
        ninefold(&format!("estimate --model net --time 100 --json --server {}", server.address)).json();
    assert_close(lines[0]["unavailability"].as_f64().unwrap(), -(-0.1f64).exp_m1(), 1e-14);
}

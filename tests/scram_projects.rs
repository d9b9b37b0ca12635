//! SCRAM's project files.

use ninefold_server::proto::ModelSource;

use crate::open_psa_plant::warnings;
use crate::support::assert_close;
use crate::support::engine::{assert_mistake, exact};
use crate::support::models::files;
use crate::support::process::ninefold;

const LOGIC: &str = "<opsa-mef><define-gate name='top'><and><event name='a'/><event name='b'/></and></define-gate></opsa-mef>";
const DATA: &str = "<opsa-mef><define-CCF-group name='pair' model='beta-factor'>
    <members><basic-event name='a'/><basic-event name='b'/></members>
    <distribution><mul><float value='1e-5'/><system-mission-time/></mul></distribution>
    <factor><float value='0.1'/></factor></define-CCF-group></opsa-mef>";
const HOURS: &str = "<limits><mission-time> 1000 </mission-time></limits>";
/// At 1,000 h.
const WITH_COMMON_CAUSE: f64 = 0.001 + 0.999 * 0.009 * 0.009;

/// The options are on line 2.
fn project(options: &str) -> String {
    format!(
        "<scram><model><file>logic.xml</file><file>parts/data.xml</file></model>\n<options>{options}</options></scram>"
    )
}

fn with(project: &str) -> ModelSource {
    files(&[
        ("logic.xml", LOGIC.as_bytes()),
        ("run.xml", project.as_bytes()),
        ("parts/data.xml", DATA.as_bytes()),
    ])
}

#[test]
fn the_command_gathers_the_files_that_a_project_lists() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    for (name, text) in [("run.xml", &*project(HOURS)), ("logic.xml", LOGIC), ("parts/data.xml", DATA)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let lines = ninefold(&format!("estimate --json {}", folder.path().join("run.xml").display())).json();
    assert_close(lines.last().unwrap()["unavailability"].as_f64().unwrap(), WITH_COMMON_CAUSE, 1e-12);
}

#[test]
fn the_mission_time_and_the_common_causes_are_honoured() {
    let on =
        with(&project(&format!("<algorithm name='bdd'/><analysis probability='true' ccf='true'/>{HOURS}")));
    assert_close(exact(&on, None), WITH_COMMON_CAUSE, 1e-12);
    assert_eq!(warnings(&on), "");
    let off = with(&project(&format!("<analysis ccf='false'/>{HOURS}")).replace("model>", "input-files>"));
    assert_close(exact(&off, None), 1e-4, 1e-12);
    assert!(warnings(&off).contains("`ccf` is off"));
    assert!(warnings(&with(&project(HOURS))).contains("the common-cause groups apply"));
}

#[test]
fn other_options_are_warned_of_or_refused() {
    let limits = "<approximation name='mcub'/><limits><product-order>2</product-order><cut-off>1e-3</cut-off></limits>";
    let text = warnings(&with(&project(limits)));
    assert!(
        ["`mcub` is not applied", "`product-order`", "`cut-off`"].iter().all(|it| text.contains(it)),
        "{text}"
    );
    for (options, cause) in [
        ("<algorithm name='guess'/>", "not `guess`"),
        ("<analysis ccf='perhaps'/>", "true or false"),
        ("<limits><mision-time>1</mision-time></limits>", "did you mean `mission-time`?"),
        ("<limits><mission-time>-1</mission-time></limits>", "mission time must be"),
        ("<limits><mission-time/></limits>", "holds one text"),
        ("<truncate/>", "`truncate` is not supported"),
    ] {
        assert_mistake(with(&project(options)), 2, cause);
    }
    assert_mistake(
        with(&project("").replace("logic.xml", "lost.xml")),
        1,
        "`lost.xml` is not among those supplied",
    );
}

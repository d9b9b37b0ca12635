//! The keys of a solver file. Any other might change a result, and so might another value of those that are fixed here.

use ninefold_core::text::quote;

use crate::native::value::{Data, Fields, Value};
use crate::{Parsed, mistake};

/// Those that are read or have no bearing on an exact result, and those that must have one of some values.
pub(super) type Keys = (&'static [&'static str], &'static [(&'static str, &'static [&'static str])]);

const PHASES: Keys = (&[], &[("ph", &["1"]), ("mt", &["1"])]);
/// How SAPHIRE treats a success branch in its cut sets. An exact solution negates the tree, whichever it is.
const PROCESS_FLAGS: &[&str] = &["", "I", "W", "Y", "Z"];

pub(super) const ROOT: Keys = (&["saphiresolveinput"], &[("version", &["1.0"])]);
pub(super) const INPUT: Keys =
    (&["header", "sysgatelist", "faulttreelist", "sequencelist", "eventlist"], &[]);
pub(super) const HEADER: Keys = (
    &[
        "projectpath",
        "eventtree",
        "flagnum",
        "ftcount",
        "fthigh",
        "sqcount",
        "sqhigh",
        "becount",
        "behigh",
        "truncparam",
        "workspacepair",
        "iworkspacepair",
    ],
    &[("mthigh", &["1"]), ("phhigh", &["1"])],
);
const TRUNCATION: Keys = (
    &[
        "ettruncopt",
        "fttruncopt",
        "sizeopt",
        "ettruncval",
        "fttruncval",
        "sizeval",
        "translevel",
        "dualcutoff",
    ],
    &[("transrepl", &["false"]), ("transzones", &["false"]), ("usedual", &["false"])],
);
pub(super) const EVENT_TREE: Keys = (&["name", "number", "initevent"], &[("seqphase", &["1"])]);
pub(super) const SYSTEM_GATE: Keys = (
    &["name", "id", "gateid", "gateorig", "gatepos", "eventid", "gatecomp", "comppos", "bddsuccess", "done"],
    &[("compflag", &[""]), ("gateflag", &[""]), ("gatet", PROCESS_FLAGS)],
);
pub(super) const TREE: Keys = (&["ftheader", "gatelist"], &[]);
pub(super) const TREE_HEADER: Keys = (&["ftid", "gtid", "evid", "numgates"], &[("defflag", &["0"])]);
pub(super) const GATE: Keys =
    (&["gateid", "gatetype", "numinputs", "gateinput", "eventinput", "compeventinput"], &[]);
pub(super) const SEQUENCE: Keys =
    (&["seqid", "etid", "initid", "qmethod", "qpasses", "numlogic", "blocksize", "logiclist"], &[]);
/// Every calculation type but T and F only says how SAPHIRE came by the value.
pub(super) const EVENT: Keys = (
    &["id", "corrgate", "name", "evworkspacepair", "value"],
    &[
        ("initf", &["", "I"]),
        ("processf", PROCESS_FLAGS),
        ("calctype", &["1", "2", "3", "5", "7", "C", "F", "J", "N", "R", "S", "T", "V", "X"]),
    ],
);

pub(super) fn known<'v, 'a>(value: &'v Value<'a>, (free, fixed): Keys) -> Parsed<Fields<'v, 'a>> {
    let entries = value.entries("an object")?;
    for (place, entry) in entries.iter().enumerate() {
        let key = &*entry.key;
        if entries[..place].iter().any(|it| it.key == key) {
            return mistake(entry.at, format!("the key {} is given twice", quote(key)));
        } else if let Some((_, allowed)) = fixed.iter().find(|it| it.0 == key) {
            let given = if let Data::Flag(flag) = entry.value.data {
                ["false", "true"][usize::from(flag)]
            } else {
                entry.value.text("text")?
            };
            if !allowed.contains(&given) {
                return mistake(
                    entry.at,
                    format!("`{key}` is {}, which is not understood and may change the result", quote(given)),
                );
            }
        } else if !free.contains(&key) {
            return mistake(entry.at, format!("{} is not understood, and may change the result", quote(key)));
        } else if key.ends_with("workspacepair") || key == "truncparam" {
            known(&entry.value, if key == "truncparam" { TRUNCATION } else { PHASES })?;
        }
    }
    Ok(Fields::unchecked(value.at, entries))
}

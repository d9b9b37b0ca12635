//! Test data: a component's own, or a body that several share.

use ninefold_core::model::{Definition, ElementId, Evidence, History, Law, ModelBuilder, Prior};

use super::value::{Data, Entry, Fields, Value};
use crate::{Parsed, mistake};

pub(super) const KEYS: &[&str] = &["tests", "prior"];
const RECORD: &[&str] = &["passed", "failed", "failures", "time"];
const EXAMPLE: &str = "a table such as { passed = 98, failed = 2 } or { failures = 1, time = \"990 h\" }";

/// An entry of `[test_data]`.
pub(super) fn add(builder: &mut ModelBuilder, entry: &Entry) -> Parsed<()> {
    let fields = entry.value.fields("a table such as { tests = { passed = 98, failed = 2 } }", KEYS)?;
    builder.add_evidence(evidence(entry.key.trim(), &fields)?, entry.at);
    Ok(())
}

pub(super) fn define(builder: &mut ModelBuilder, id: ElementId, name: &str, fields: &Fields) -> Parsed<()> {
    let tests = fields.required("tests")?;
    if matches!(tests.data, Data::Table(_) | Data::List(_)) {
        builder.define(id, Definition::Component(Law::Unknown));
        builder.add_evidence(evidence(name, fields)?, tests.at);
    } else if let Some(prior) = fields.get("prior") {
        return mistake(prior.at, "the prior of shared data goes with the data, under [test_data]");
    } else if matches!(tests.data, Data::Text(_)) {
        builder.use_evidence(id, tests.text("a name")?, tests.at);
    } else {
        return tests.unexpected(EXAMPLE);
    }
    Ok(())
}

fn evidence(name: &str, fields: &Fields) -> Parsed<Evidence> {
    let tests = fields.required("tests")?;
    let mut total = None;
    for record in tests.list("").unwrap_or(std::slice::from_ref(tests)) {
        let history = record.checked(history(record)?.check())?;
        total = Some(record.checked(total.map_or(Ok(history), |it: History| it.plus(history)))?);
    }
    let Some(history) = total else { return mistake(tests.at, "the list of tests is empty") };
    Ok(Evidence { name: name.into(), history, prior: fields.get("prior").map(prior).transpose()? })
}

fn history(value: &Value) -> Parsed<History> {
    let fields = value.fields(EXAMPLE, RECORD)?;
    let (_, failures) = fields.one_of(&["failed", "failures"])?;
    match fields.choice(&["passed", "time"])? {
        Some(("time", time)) => Ok(History::Timed { failures: failures.number()?, hours: time.hours()? }),
        Some((_, passed)) => Ok(History::PassFail { passed: passed.number()?, failed: failures.number()? }),
        None => {
            mistake(value.at, "there is a number of failures, but no test time; give `time`, or `passed`")
        }
    }
}

fn prior(value: &Value) -> Parsed<Prior> {
    match value.text("").map(str::to_lowercase).as_deref() {
        Ok("uniform") => Ok(Prior::Uniform),
        Ok("jeffreys") => Ok(Prior::Jeffreys),
        Ok(_) => {
            value.unexpected("\"uniform\", \"jeffreys\", or a table such as { passed = 19, failed = 1 }")
        }
        Err(_) => history(value).map(Prior::Explicit),
    }
}

//! Common-cause groups.

use ninefold_core::model::{CommonCause, Factors, ModelBuilder, Split};

use super::value::{Entry, Value};
use crate::Parsed;

pub(super) fn add(builder: &mut ModelBuilder, entry: &Entry) -> Parsed<()> {
    let example = "a table such as { members = [...], beta = 0.1 }";
    let fields = entry.value.fields(example, &["members", "beta", "mgl", "alpha", "phi", "split"])?;
    let factor = |value: &Value| Ok(value.probability()?.failed);
    let list = |value: &Value| value.list("a list of factors")?.iter().map(factor).collect::<Parsed<_>>();
    let factors = match fields.one_of(&["beta", "mgl", "alpha", "phi"])? {
        ("beta", value) => Factors::Beta(factor(value)?),
        ("mgl", value) => Factors::Mgl(list(value)?),
        ("alpha", value) => Factors::Alpha(list(value)?),
        (_, value) => Factors::Phi(list(value)?),
    };
    let split = match fields.get("split") {
        None => Split::Probability,
        Some(value) => match value.text("\"rate\" or \"probability\"")?.trim().to_lowercase().as_str() {
            "rate" => Split::Rate,
            "probability" => Split::Probability,
            _ => return value.unexpected("\"rate\" or \"probability\""),
        },
    };
    let members = fields.required("members")?.list("a list of names")?.iter();
    let members = members.map(|it| Ok(builder.mention(it.text("a name")?, it.at))).collect::<Parsed<_>>()?;
    builder.add_common_cause(CommonCause {
        name: entry.key.trim().into(),
        at: entry.at,
        members,
        factors,
        split,
    });
    Ok(())
}

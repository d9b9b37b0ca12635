//! Results go to standard output, and everything else to standard error.

pub(crate) mod assessment;
pub(crate) mod bounds;
pub(crate) mod capacity;
pub(crate) mod csv;
pub(crate) mod curves;
pub(crate) mod estimates;
pub(crate) mod figures;
pub(crate) mod importance;
pub(crate) mod live;
pub(crate) mod messages;
pub(crate) mod models;
pub(crate) mod numbers;
pub(crate) mod plans;
pub(crate) mod progress;
pub(crate) mod ram;
pub(crate) mod risk;
pub(crate) mod schedule;
pub(crate) mod sets;
mod table;

use std::io::{self, Write};

use ninefold_server::to_json;
use serde_json::{Map, Value};

use crate::failure::Result;

pub(crate) fn text(text: &str) -> Result<()> {
    Ok(io::stdout().write_all(inert(text).as_bytes())?)
}

/// One line for each message, with the proto's field names and with zero values.
pub(crate) fn json<M: prost::Name>(messages: &[M]) -> Result<()> {
    let mut lines = Vec::new();
    for message in messages {
        lines.extend(to_json(message)?);
        lines.push(b'\n');
    }
    Ok(io::stdout().write_all(&lines)?)
}

/// One line for each of `parts`, which were the `field` of `whole`, with the other fields of that too.
pub(crate) fn json_within<M: prost::Name>(whole: &impl prost::Name, field: &str, parts: &[M]) -> Result<()> {
    let fields =
        |text: Vec<u8>| serde_json::from_slice::<Map<String, Value>>(&text).map_err(io::Error::other);
    let (mut shared, mut lines) = (fields(to_json(whole)?)?, String::new());
    shared.remove(field);
    for part in parts {
        lines += &format!(
            "{}\n",
            Value::Object(shared.clone().into_iter().chain(fields(to_json(part)?)?).collect())
        );
    }
    Ok(io::stdout().write_all(lines.as_bytes())?)
}

/// Text from a model or from a server must not drive the terminal.
pub(crate) fn inert(text: &str) -> String {
    text.chars().map(|it| if it.is_control() && it != '\n' { ' ' } else { it }).collect()
}

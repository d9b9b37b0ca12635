//! Results go to standard output, and everything else to standard error.

pub(crate) mod assessment;
pub(crate) mod bounds;
pub(crate) mod capacity;
pub(crate) mod csv;
pub(crate) mod curves;
pub(crate) mod estimates;
pub(crate) mod importance;
pub(crate) mod messages;
pub(crate) mod models;
pub(crate) mod numbers;
pub(crate) mod progress;
pub(crate) mod sets;
mod table;

use std::io::{self, Write};
use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, DynamicMessage, SerializeOptions};

use crate::failure::Result;

static DESCRIPTORS: LazyLock<DescriptorPool> = LazyLock::new(|| {
    DescriptorPool::decode(ninefold_server::proto::BARE_DESCRIPTORS)
        .expect("the build wrote these descriptors")
});

pub(crate) fn text(text: &str) -> Result<()> {
    Ok(io::stdout().write_all(inert(text).as_bytes())?)
}

/// One line for each message, with the proto's field names and with zero values.
pub(crate) fn json<M: prost::Name>(messages: &[M]) -> Result<()> {
    let descriptor =
        DESCRIPTORS.get_message_by_name(&M::full_name()).expect("the message is one of the API's");
    let options = SerializeOptions::new()
        .use_proto_field_name(true)
        .skip_default_fields(false)
        .stringify_64_bit_integers(false);
    let mut lines = Vec::new();
    for message in messages {
        let mut dynamic = DynamicMessage::new(descriptor.clone());
        dynamic.transcode_from(message).map_err(io::Error::other)?;
        dynamic
            .serialize_with_options(&mut serde_json::Serializer::new(&mut lines), &options)
            .map_err(io::Error::other)?;
        lines.push(b'\n');
    }
    Ok(io::stdout().write_all(&lines)?)
}

/// Text from a model or from a server must not drive the terminal.
pub(crate) fn inert(text: &str) -> String {
    text.chars().map(|it| if it.is_control() && it != '\n' { ' ' } else { it }).collect()
}

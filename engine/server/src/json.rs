//! Messages as JSON, with the proto's field names and with zero values.

use std::sync::LazyLock;

use prost_reflect::{DescriptorPool, DynamicMessage, SerializeOptions};

pub(crate) static DESCRIPTORS: LazyLock<DescriptorPool> = LazyLock::new(|| {
    // Without the comments, which take a command several milliseconds to decode.
    let bare: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/bare.bin"));
    DescriptorPool::decode(bare).expect("the build wrote these descriptors")
});

pub(crate) fn dynamic_json(message: &DynamicMessage) -> serde_json::Result<Vec<u8>> {
    let options = SerializeOptions::new()
        .use_proto_field_name(true)
        .skip_default_fields(false)
        .stringify_64_bit_integers(false);
    let mut text = Vec::new();
    message.serialize_with_options(&mut serde_json::Serializer::new(&mut text), &options)?;
    Ok(text)
}

/// On one line.
pub fn to_json<M: prost::Name>(message: &M) -> std::io::Result<Vec<u8>> {
    let descriptor =
        DESCRIPTORS.get_message_by_name(&M::full_name()).expect("the message is one of the API's");
    let mut dynamic = DynamicMessage::new(descriptor);
    dynamic.transcode_from(message).map_err(std::io::Error::other)?;
    Ok(dynamic_json(&dynamic)?)
}

//! Any message of the API from a fuzzer's bytes. Names and numbers mostly come from short lists, so that a request
//! gets past the first check.

use arbitrary::{Result, Unstructured};
use prost_reflect::{DynamicMessage, FieldDescriptor, Kind, MessageDescriptor, Value};

const MAX_DEPTH: usize = 8;
const NAMES: [&str; 11] = ["a", "b", "c", "d", "h", "top", "train", "flow", "IN", "OUT", ""];
const METHODS: [&str; 15] = [
    "auto",
    "exact",
    "direct",
    "dagger",
    "sample",
    "bound",
    "coverage",
    "destruction",
    "less-information",
    "tilting",
    "partition",
    "annealing",
    "envelope",
    "enumerate",
    "inclusion-exclusion",
];
const USUAL: [f64; 8] = [0.5, 0.01, 1.0, 0.0, 2.0, 100.0, 1e-9, 0.95];
const EXTREME: [f64; 8] = [-1.0, -0.0, 5e-324, 1e-300, 1e300, f64::MAX, f64::INFINITY, f64::NAN];

pub(crate) fn message(
    descriptor: MessageDescriptor,
    input: &mut Unstructured,
    depth: usize,
) -> Result<DynamicMessage> {
    let mut message = DynamicMessage::new(descriptor.clone());
    for field in descriptor.fields().filter(|it| depth < MAX_DEPTH && !it.is_map()) {
        let is_needed =
            matches!(field.name(), "model" | "name" | "loaded" | "source" | "component" | "changes");
        let share = if is_needed && field.name() != "source" {
            230
        } else if is_needed {
            110
        } else {
            70
        };
        if input.arbitrary::<u8>()? < 255 - share {
            continue;
        }
        let value = if field.is_list() {
            let count = input.int_in_range(1..=4)?;
            Value::List((0..count).map(|_| value(&field, input, depth)).collect::<Result<_>>()?)
        } else {
            value(&field, input, depth)?
        };
        message.set_field(&field, value);
    }
    Ok(message)
}

fn value(field: &FieldDescriptor, input: &mut Unstructured, depth: usize) -> Result<Value> {
    let is_wild = input.arbitrary::<u8>()? > 235;
    let integer = |input: &mut Unstructured| match (is_wild, input.arbitrary::<bool>()?) {
        (true, true) => Ok(u64::MAX >> input.int_in_range(0..=63)?),
        (true, false) => input.arbitrary(),
        _ => input.choose(&[0, 1, 2, 3, 5, 1000]).copied(),
    };
    Ok(match field.kind() {
        Kind::Message(descriptor) => Value::Message(message(descriptor, input, depth + 1)?),
        Kind::Enum(it) => Value::EnumNumber(input.int_in_range(0..=it.values().len() as i32)?),
        Kind::Bool => Value::Bool(input.arbitrary()?),
        Kind::Bytes => Value::Bytes(input.arbitrary::<Vec<u8>>()?.into()),
        Kind::String if is_wild => Value::String(input.arbitrary()?),
        Kind::String => Value::String(word(field, input, depth)?.into()),
        Kind::Double if is_wild && input.arbitrary()? => Value::F64(input.arbitrary()?),
        Kind::Double => Value::F64(*input.choose(if is_wild { &EXTREME } else { &USUAL })?),
        Kind::Float => Value::F32(input.arbitrary()?),
        Kind::Uint64 | Kind::Fixed64 => Value::U64(integer(input)?),
        Kind::Uint32 | Kind::Fixed32 => Value::U32(integer(input)? as u32),
        Kind::Int64 | Kind::Sint64 | Kind::Sfixed64 => Value::I64(integer(input)? as i64),
        Kind::Int32 | Kind::Sint32 | Kind::Sfixed32 => Value::I32(integer(input)? as i32),
    })
}

fn word(field: &FieldDescriptor, input: &mut Unstructured, depth: usize) -> Result<&'static str> {
    match field.name() {
        "method" | "methods" => input.choose(&METHODS).copied(),
        "loaded" | "model" => Ok("plant"),
        "name" if depth == 0 => Ok("plant"),
        _ => input.choose(&NAMES).copied(),
    }
}

//! TOML text to a [`Value`].

use std::borrow::Cow;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::value::{Data, Entry, Value};
use crate::source::Source;
use crate::{Mistake, Parsed};

/// The parser limits nesting, which bounds the recursion here.
pub(super) fn parse<'a>(source: &'a Source) -> Parsed<Value<'a>> {
    let root = DeTable::parse(&source.text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let hint = match source.text.get(span.start..).unwrap_or_default().chars().next() {
            Some('“' | '”' | '‘' | '’' | '„') => {
                " (a word processor has curled this quotation mark)"
            }
            Some('\u{a0}') => " (this is a no-break space)",
            _ => "",
        };
        let cause = format!("this is not valid TOML: {}{hint}", error.message().replace('\n', "; "));
        Mistake { at: source.position(span.start), cause }
    })?;
    Ok(Value { at: source.position(0), data: table(source, root.into_inner()) })
}

fn table<'a>(source: &Source, table: DeTable<'a>) -> Data<'a> {
    let entry = |(key, value): (Spanned<Cow<'a, str>>, _)| Entry {
        at: source.position(key.span().start),
        key: key.into_inner(),
        value: convert(source, value),
    };
    let mut entries: Vec<Entry> = table.into_iter().map(entry).collect();
    entries.sort_unstable_by_key(|entry| entry.at);
    Data::Table(entries)
}

fn convert<'a>(source: &Source, value: Spanned<DeValue<'a>>) -> Value<'a> {
    let at = source.position(value.span().start);
    let data = match value.into_inner() {
        DeValue::String(text) => Data::Text(text),
        DeValue::Integer(number) if number.radix() == 10 => Data::Number(number.as_str().to_owned().into()),
        DeValue::Integer(_) => Data::Other("a number that is not decimal"),
        DeValue::Float(number) => Data::Number(number.as_str().to_owned().into()),
        DeValue::Boolean(flag) => Data::Flag(flag),
        DeValue::Datetime(_) => Data::Other("a date or a time of day"),
        DeValue::Array(items) => Data::List(items.into_iter().map(|item| convert(source, item)).collect()),
        DeValue::Table(entries) => table(source, entries),
    };
    Value { at, data }
}

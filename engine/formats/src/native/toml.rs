//! TOML text to a [`Value`].

use std::borrow::Cow;

use ninefold_core::model::Position;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::mend::Mended;
use super::value::{Data, Entry, Value};
use crate::source::Source;
use crate::{Mistake, Parsed};

/// From an offset in the text that was parsed.
type Place<'p> = &'p dyn Fn(usize) -> Position;

/// `spare` holds the mended text, if the file needs that. The parser limits nesting, which bounds the recursion here.
pub(super) fn parse<'a>(source: &'a Source, spare: &'a mut Option<Mended>) -> Parsed<Value<'a>> {
    tree(&source.text, &|offset| source.position(offset)).or_else(move |_| {
        let mended: &'a Mended = spare.insert(Mended::new(&source.text));
        tree(&mended.text, &|offset| source.position(mended.original(offset)))
    })
}

fn tree<'a>(text: &'a str, place: Place) -> Parsed<Value<'a>> {
    let root = DeTable::parse(text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let hint = match text.get(span.start..).unwrap_or_default().chars().next() {
            Some('“' | '”' | '‘' | '’' | '„') => {
                " (a word processor has curled this quotation mark)"
            }
            _ => "",
        };
        let cause = format!("this is not valid TOML: {}{hint}", error.message().replace('\n', "; "));
        Mistake { at: place(span.start), cause }
    })?;
    Ok(Value { at: place(0), data: table(place, root.into_inner()) })
}

fn table<'a>(place: Place, table: DeTable<'a>) -> Data<'a> {
    let entry = |(key, value): (Spanned<Cow<'a, str>>, _)| Entry {
        at: place(key.span().start),
        key: key.into_inner(),
        value: convert(place, value),
    };
    let mut entries: Vec<Entry> = table.into_iter().map(entry).collect();
    entries.sort_unstable_by_key(|entry| entry.at);
    Data::Table(entries)
}

fn convert<'a>(place: Place, value: Spanned<DeValue<'a>>) -> Value<'a> {
    let at = place(value.span().start);
    let data = match value.into_inner() {
        DeValue::String(text) => Data::Text(text),
        DeValue::Integer(number) if number.radix() == 10 => Data::Number(number.as_str().to_owned().into()),
        DeValue::Integer(_) => Data::Other("a number that is not decimal"),
        DeValue::Float(number) => Data::Number(number.as_str().to_owned().into()),
        DeValue::Boolean(flag) => Data::Flag(flag),
        DeValue::Datetime(_) => Data::Other("a date or a time of day"),
        DeValue::Array(items) => Data::List(items.into_iter().map(|item| convert(place, item)).collect()),
        DeValue::Table(entries) => table(place, entries),
    };
    Value { at, data }
}

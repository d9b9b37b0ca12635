//! The tree that a TOML or a JSON file becomes, with the place of everything in it.

use std::borrow::Cow;

use ninefold_core::Probability;
use ninefold_core::model::Position;
use ninefold_core::text::quote;

use crate::hint::hint;
use crate::{Mistake, Parsed, mistake, number, units};

pub(crate) struct Value<'a> {
    pub(crate) at: Position,
    pub(crate) data: Data<'a>,
}

pub(crate) enum Data<'a> {
    Text(Cow<'a, str>),
    /// As it was written, so that 0.999999999999999999 keeps its digits.
    Number(Cow<'a, str>),
    Flag(bool),
    List(Vec<Value<'a>>),
    /// In the order of the file.
    Table(Vec<Entry<'a>>),
    /// Something that no key takes, by its description.
    Other(&'static str),
}

pub(crate) struct Entry<'a> {
    pub(crate) key: Cow<'a, str>,
    pub(crate) at: Position,
    pub(crate) value: Value<'a>,
}

impl<'a> Value<'a> {
    pub(crate) fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        let found = match &self.data {
            Data::Text(text) => format!("the text {}", quote(text)),
            Data::Number(number) => format!("the number {}", quote(number)),
            Data::Flag(flag) => flag.to_string(),
            Data::List(_) => "a list".into(),
            Data::Table(_) => "a table".into(),
            Data::Other(kind) => (*kind).into(),
        };
        mistake(self.at, format!("expected {wanted}, but found {found}"))
    }

    /// A number counts as text, since components are often named 1, 2, 3.
    pub(crate) fn text(&self, wanted: &str) -> Parsed<&str> {
        match &self.data {
            Data::Text(text) | Data::Number(text) => Ok(text.trim()),
            _ => self.unexpected(wanted),
        }
    }

    pub(crate) fn flag(&self) -> Parsed<bool> {
        if let Data::Flag(flag) = self.data { Ok(flag) } else { self.unexpected("true or false") }
    }

    pub(crate) fn list(&self, wanted: &str) -> Parsed<&[Value<'a>]> {
        if let Data::List(items) = &self.data { Ok(items) } else { self.unexpected(wanted) }
    }

    pub(crate) fn entries(&self, wanted: &str) -> Parsed<&[Entry<'a>]> {
        if let Data::Table(entries) = &self.data { Ok(entries) } else { self.unexpected(wanted) }
    }

    /// A table that has no key but these, and none twice.
    pub(crate) fn fields(&self, wanted: &str, keys: &[&str]) -> Parsed<Fields<'_, 'a>> {
        let entries = self.entries(wanted)?;
        for (index, entry) in entries.iter().enumerate() {
            if !keys.contains(&&*entry.key) {
                let hint = match hint(&entry.key, keys) {
                    near if near.is_empty() => format!("; the keys here are {}", keys.join(", ")),
                    near => near,
                };
                return mistake(entry.at, format!("unknown key {}{hint}", quote(&entry.key)));
            }
            if entries[..index].iter().any(|earlier| earlier.key == entry.key) {
                return mistake(entry.at, format!("the key {} is given twice", quote(&entry.key)));
            }
        }
        Ok(Fields { at: self.at, entries })
    }

    fn parse<T>(&self, wanted: &str, parse: impl Fn(&str) -> Result<T, String>) -> Parsed<T> {
        let text = self.text(wanted)?;
        self.checked(parse(text))
    }

    /// Puts a check's complaint at this value.
    pub(crate) fn checked<T>(&self, outcome: Result<T, String>) -> Parsed<T> {
        outcome.map_err(|cause| Mistake { at: self.at, cause })
    }

    pub(crate) fn number(&self) -> Parsed<f64> {
        self.parse("a number", number::parse)
    }

    pub(crate) fn count(&self) -> Parsed<u32> {
        let number = self.number()?;
        if f64::from(number as u32) == number { Ok(number as u32) } else { self.unexpected("a whole number") }
    }

    pub(crate) fn probability(&self) -> Parsed<Probability> {
        self.parse("a probability", units::probability)
    }

    pub(crate) fn hours(&self) -> Parsed<f64> {
        self.parse("a time, such as \"24 h\"", units::hours)
    }

    pub(crate) fn rate(&self) -> Parsed<f64> {
        self.parse("a rate, such as \"2e-4 /h\"", units::per_hour)
    }
}

/// A table whose keys are known.
pub(crate) struct Fields<'v, 'a> {
    pub(crate) at: Position,
    entries: &'v [Entry<'a>],
}

impl<'v, 'a> Fields<'v, 'a> {
    /// For a reader that checks the keys in its own way.
    pub(crate) fn unchecked(at: Position, entries: &'v [Entry<'a>]) -> Self {
        Self { at, entries }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&'v Value<'a>> {
        self.entries.iter().find(|entry| entry.key == key).map(|entry| &entry.value)
    }

    pub(crate) fn required(&self, key: &str) -> Parsed<&'v Value<'a>> {
        self.get(key).map_or_else(|| mistake(self.at, format!("the key `{key}` is missing")), Ok)
    }

    /// Whichever of `keys` is there, when they exclude each other.
    pub(crate) fn choice(&self, keys: &[&str]) -> Parsed<Option<(&'v str, &'v Value<'a>)>> {
        let mut given = self.entries.iter().filter(|entry| keys.contains(&&*entry.key));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => {
                mistake(second.at, format!("give `{}` or `{}`, but not both", first.key, second.key))
            }
            (only, _) => Ok(only.map(|entry| (&*entry.key, &entry.value))),
        }
    }

    pub(crate) fn one_of(&self, keys: &[&str]) -> Parsed<(&'v str, &'v Value<'a>)> {
        self.choice(keys)?.map_or_else(|| mistake(self.at, format!("give one of {}", keys.join(", "))), Ok)
    }

    /// Refuses keys that mean nothing beside the `chosen` one, rather than ignore them.
    pub(crate) fn only(&self, chosen: &str, companions: &[&str]) -> Parsed<()> {
        let fits = |key: &str| key == chosen || key == "label" || companions.contains(&key);
        match self.entries.iter().find(|entry| !fits(&entry.key)) {
            Some(stray) => mistake(stray.at, format!("`{}` does not go with `{chosen}`", stray.key)),
            None => Ok(()),
        }
    }
}

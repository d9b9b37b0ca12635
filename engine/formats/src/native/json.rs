//! JSON text to a [`Value`].

use jiter::{Jiter, JiterError, JiterErrorType, Peek};

use super::value::{Data, Entry, Value};
use crate::source::Source;
use crate::{Mistake, Parsed, mistake};

/// As deep as the TOML parser goes.
const DEEPEST: usize = 80;

pub(crate) fn parse<'a>(source: &'a Source) -> Parsed<Value<'a>> {
    // Python writes NaN, and the model's own message about that is the clearer.
    let mut parser = Parser { source, jiter: Jiter::new(source.text.as_bytes()).with_allow_inf_nan() };
    let first = parser.step(Jiter::peek)?;
    let root = parser.value(first, 0)?;
    parser.step(Jiter::finish)?;
    Ok(root)
}

struct Parser<'a> {
    source: &'a Source<'a>,
    jiter: Jiter<'a>,
}

impl<'a> Parser<'a> {
    fn step<T>(&mut self, step: impl FnOnce(&mut Jiter<'a>) -> Result<T, JiterError>) -> Parsed<T> {
        step(&mut self.jiter).map_err(|error| {
            let cause = match &error.error_type {
                JiterErrorType::JsonError(cause) => cause.to_string(),
                other => other.to_string(),
            };
            let hint = match self.source.text.get(error.index..).unwrap_or_default().chars().next() {
                Some('/' | '#') => " (JSON has no comments; TOML has)",
                Some('“' | '”' | '„') => " (a word processor has curled this quotation mark)",
                Some('\u{a0}' | '\u{202f}') => " (this is a no-break space)",
                Some('0'..='9') => " (a number with spaces or commas in it needs quotation marks)",
                _ => "",
            };
            Mistake {
                at: self.source.position(error.index),
                cause: format!("this is not valid JSON: {cause}{hint}"),
            }
        })
    }

    fn value(&mut self, peek: Peek, depth: usize) -> Parsed<Value<'a>> {
        let start = self.jiter.current_index();
        let at = self.source.position(start);
        let data = match peek {
            Peek::Array | Peek::Object if depth == DEEPEST => {
                return mistake(at, format!("nesting deeper than {DEEPEST} levels; name the inner gates"));
            }
            Peek::Array => self.list(depth + 1)?,
            Peek::Object => self.table(depth + 1)?,
            Peek::Null => self.step(Jiter::known_null).map(|()| Data::Other("null"))?,
            Peek::True | Peek::False => Data::Flag(self.step(|it| it.known_bool(peek))?),
            Peek::String => Data::Text(self.step(|it| it.known_str().map(str::to_owned))?.into()),
            _ => {
                self.step(|it| it.known_float(peek))?;
                Data::Number(self.source.text[start..self.jiter.current_index()].into())
            }
        };
        Ok(Value { at, data })
    }

    fn list(&mut self, depth: usize) -> Parsed<Data<'a>> {
        let (mut items, mut next) = (Vec::new(), self.step(Jiter::known_array)?);
        while let Some(peek) = next {
            items.push(self.value(peek, depth)?);
            next = self.step(Jiter::array_step)?;
        }
        items.shrink_to_fit();
        Ok(Data::List(items))
    }

    fn table(&mut self, depth: usize) -> Parsed<Data<'a>> {
        let (mut entries, mut before) = (Vec::new(), self.jiter.current_index());
        let mut next = self.step(|it| it.known_object().map(|key| key.map(str::to_owned)))?;
        while let Some(key) = next {
            let at = self.source.position(before + self.source.text[before..].find('"').unwrap_or(0));
            let peek = self.step(Jiter::peek)?;
            entries.push(Entry { key: key.into(), at, value: self.value(peek, depth)? });
            before = self.jiter.current_index();
            next = self.step(|it| it.next_key().map(|key| key.map(str::to_owned)))?;
        }
        entries.shrink_to_fit();
        Ok(Data::Table(entries))
    }
}

//! Cuts a Galileo text into statements, each a list of words that ends with a semicolon.

use ninefold_core::text::quote;

/// A mistake, at an offset in the text.
pub(super) type Slip = (usize, String);

#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
    /// Only a name is quoted, so a quoted word is never a keyword.
    pub(super) is_quoted: bool,
}

impl Word<'_> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        !self.is_quoted && self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn slip<T>(&self, cause: impl Into<String>) -> Result<T, Slip> {
        Err((self.offset, cause.into()))
    }

    /// A decimal, or a fraction such as `1/3`.
    pub(super) fn number(&self) -> Result<f64, Slip> {
        let (above, below) = self.text.split_once('/').unwrap_or((self.text, "1"));
        let parse = |text| crate::number::parse(text).map_err(|cause| (self.offset, cause));
        match parse(above)? / parse(below)? {
            // Adding zero turns -0 into 0.
            number if number.is_finite() => Ok(number + 0.0),
            _ => self.slip(format!("{} is not a finite number", quote(self.text))),
        }
    }

    pub(super) fn count(&self) -> Result<u32, Slip> {
        match self.number()? {
            number if f64::from(number as u32) == number => Ok(number as u32),
            _ => self.slip(format!("{} is not a whole number", quote(self.text))),
        }
    }
}

/// Yields the words of a text, among them `=` and `;`. It ends after a mistake.
pub(super) struct Words<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    /// The words up to the next semicolon, of which there is at least one.
    pub(super) fn statement(&mut self) -> Result<Option<Vec<Word<'a>>>, Slip> {
        let mut words = Vec::new();
        for word in self.by_ref() {
            match word? {
                word if !word.is(";") => words.push(word),
                _ if words.is_empty() => {}
                _ => return Ok(Some(words)),
            }
        }
        // To accept it would be to accept a file that was cut off in the middle of a number.
        words.last().map_or(Ok(None), |last| last.slip("the last statement does not end with `;`"))
    }

    fn give_up(&mut self, cause: &str) -> Slip {
        (std::mem::replace(&mut self.offset, self.text.len()), cause.into())
    }

    fn skip_comments(&mut self) -> Result<&'a str, Slip> {
        loop {
            let rest = self.text[self.offset..].trim_start();
            self.offset = self.text.len() - rest.len();
            if rest.starts_with("//") {
                self.offset += rest.find(['\n', '\r']).unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let length =
                    comment.find("*/").ok_or_else(|| self.give_up("this comment is never closed"))?;
                self.offset += length + "/**/".len();
            } else {
                return Ok(rest);
            }
        }
    }

    fn word(&mut self) -> Result<Option<Word<'a>>, Slip> {
        let rest = self.skip_comments()?;
        let offset = self.offset;
        if let Some(name) = rest.strip_prefix('"') {
            let end = name.find(['"', '\n', '\r']).filter(|&end| name[end..].starts_with('"'));
            let end = end.ok_or_else(|| self.give_up("this name has no closing quotation mark"))?;
            self.offset += end + 2;
            return Ok(Some(Word { text: name[..end].trim(), offset, is_quoted: true }));
        }
        let ends_word = |&(at, character): &(usize, char)| match character {
            // As in `pand<=`.
            '=' => !rest[..at].ends_with('<'),
            '/' => rest[at + 1..].starts_with(['/', '*']),
            _ => character.is_whitespace() || matches!(character, ';' | '"'),
        };
        let end = match rest.starts_with([';', '=']) {
            true => 1,
            false => rest.char_indices().find(ends_word).map_or(rest.len(), |it| it.0),
        };
        self.offset += end;
        Ok((end > 0).then(|| Word { text: &rest[..end], offset, is_quoted: false }))
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = Result<Word<'a>, Slip>;

    fn next(&mut self) -> Option<Self::Item> {
        self.word().transpose()
    }
}

//! What people write in TOML and TOML forbids: bare names in any script, no-break spaces between the parts of a
//! line, and values such as `10 000` with no quotation marks. Each has only one reading.

/// The text with quotation marks added, and with plain spaces.
pub(super) struct Mended {
    pub(super) text: String,
    /// Where the marks were added, in the mended text.
    added: Vec<usize>,
}

impl Mended {
    pub(super) fn new(text: &str) -> Self {
        let (mut mended, mut rest) = (Self { text: String::new(), added: Vec::new() }, text);
        let mut starts_value = false;
        while let Some(first) = rest.chars().next() {
            let up_to = |ends: fn(char) -> bool| &rest[..rest.find(ends).unwrap_or(rest.len())];
            let (piece, needs_marks) = match first {
                '"' | '\'' => (string(rest), false),
                '#' => (up_to(|it| it == '\n'), false),
                _ if starts_value && first.is_numeric() => {
                    let value = up_to(|it| ",}#\n=\"'\\".contains(it));
                    let is_whole = !rest[value.len()..].starts_with(['=', '"', '\'', '\\']);
                    let value = value.trim_end();
                    (value, is_whole && (value.contains(' ') || !value.is_ascii()))
                }
                _ if is_in_name(first) => {
                    let name = up_to(|it| !is_in_name(it));
                    (name, !name.is_ascii())
                }
                _ => (&rest[..first.len_utf8()], false),
            };
            if needs_marks {
                mended.added.extend([mended.text.len(), mended.text.len() + piece.len() + 1]);
                mended.text.extend(["\"", piece, "\""]);
            } else if first.is_whitespace() && !first.is_ascii() {
                mended.text += &" ".repeat(piece.len());
            } else {
                mended.text += piece;
            }
            starts_value = first == '=' || (starts_value && first.is_whitespace() && first != '\n');
            rest = &rest[piece.len()..];
        }
        mended
    }

    /// A place in the mended text, as a place in the file.
    pub(super) fn original(&self, offset: usize) -> usize {
        offset - self.added.partition_point(|&mark| mark < offset)
    }
}

fn is_in_name(character: char) -> bool {
    match character {
        '_' | '-' => true,
        '“' | '”' | '‘' | '’' | '„' => false,
        _ if character.is_ascii() => character.is_ascii_alphanumeric(),
        _ => !character.is_whitespace(),
    }
}

/// The string that `text` starts with, or all of it if the string has no end.
fn string(text: &str) -> &str {
    let (bytes, mark) = (text.as_bytes(), text.as_bytes()[0]);
    let closing = &[mark; 3][..if bytes.starts_with(&[mark; 3]) { 3 } else { 1 }];
    let mut at = closing.len();
    while at < bytes.len() && !bytes[at..].starts_with(closing) {
        at += if mark == b'"' && bytes[at] == b'\\' { 2 } else { 1 };
    }
    // A long string may end in marks of its own.
    let marks = bytes.iter().skip(at).take(2 * closing.len() - 1).take_while(|&&it| it == mark).count();
    &text[..text.len().min(at + marks)]
}

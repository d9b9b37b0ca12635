//! From bytes to text, however the file was saved. Every reader goes through here.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) struct Decoded<'a> {
    pub(crate) text: Cow<'a, str>,
    /// The line of the first character whose encoding had to be guessed.
    pub(crate) guessed_at: Option<u32>,
}

/// An error gives a line and a cause.
pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded<'_>, (u32, String)> {
    if let Some(cause) = crate::foreign::by_signature(bytes) {
        return Err((1, cause));
    }
    let (marked, body) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let mut guessed_at = None;
    let encoding = marked.unwrap_or_else(|| match (declared(body), std::str::from_utf8(body)) {
        (Some(encoding), _) => encoding,
        (None, Ok(_)) => UTF_8,
        (None, Err(error)) => {
            guessed_at = Some(line_at(&body[..error.valid_up_to()]));
            WINDOWS_1252
        }
    });
    let (text, damaged) = encoding.decode_without_bom_handling(body);
    let first = |character| text.find(character).map(|offset| line_at(&text.as_bytes()[..offset]));
    if damaged {
        let line = first(char::REPLACEMENT_CHARACTER).unwrap_or(1);
        return Err((line, format!("the text is not valid {}; save it as UTF-8", encoding.name())));
    }
    if let Some(line) = first('\0') {
        return Err((line, "the file holds a zero byte, so it is damaged or is not text".into()));
    }
    Ok(Decoded { text: unfenced(tidy(text)), guessed_at })
}

/// Every format starts with ASCII, whose UTF-16 form has a zero byte on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The code page that an XML declaration names. Editors change a file's Unicode form and leave the
/// declaration as it was, so the bytes decide among those forms.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    let is_utf8 = std::str::from_utf8(bytes).is_ok();
    Encoding::for_label(label.as_bytes()).filter(|it| it.output_encoding() != UTF_8 && !is_utf8)
}

fn line_at(before: &[u8]) -> u32 {
    before.iter().filter(|&&byte| byte == b'\n').count() as u32 + 1
}

/// A file that was copied from a page of Markdown may have come with its fence. The lines keep their numbers.
fn unfenced(text: Cow<'_, str>) -> Cow<'_, str> {
    let fenced = text.trim().strip_prefix("```").and_then(|it| it.strip_suffix("\n```")?.split_once('\n'));
    let Some((_, inner)) = fenced else { return text };
    let lines_above = text[..text.len() - text.trim_start().len()].matches('\n').count() + 1;
    Cow::Owned("\n".repeat(lines_above) + inner.trim_end_matches('\r'))
}

/// Mends what no parser takes: bare carriage returns, a doubled byte-order mark and DOS's end mark.
fn tidy(text: Cow<'_, str>) -> Cow<'_, str> {
    let trimmed = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let has_bare_return = trimmed.match_indices('\r').any(|(at, _)| !trimmed[at..].starts_with("\r\n"));
    if trimmed.len() == text.len() && !has_bare_return {
        return text;
    }
    Cow::Owned(trimmed.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

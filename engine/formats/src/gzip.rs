//! Gzipped files. Limits apply to what they unpack to.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::MultiGzDecoder;
use ninefold_core::{Cancel, Result};

/// No deflated data unpacks to more than this many times its size.
const MAX_RATIO: usize = 1032;

pub(crate) fn is_packed(content: &[u8]) -> bool {
    content.starts_with(b"\x1f\x8b")
}

/// The size of a file once it is unpacked, counted no further than just past `limit`. Nothing is kept, so a
/// small file that unpacks to a huge one costs no memory.
pub fn unpacked_size(content: &[u8], limit: usize, cancel: &Cancel) -> Result<usize> {
    if !is_packed(content) {
        return Ok(content.len());
    }
    let (mut decoder, mut buffer, mut size) = (MultiGzDecoder::new(content), vec![0; 1 << 16], 0);
    // Damage is reported when the file is read.
    while let Some(count @ 1..) = decoder.read(&mut buffer).ok().filter(|_| size <= limit) {
        size += count;
        cancel.check()?;
    }
    Ok(size)
}

pub(crate) enum Unpacked<'a> {
    Whole(Cow<'a, [u8]>),
    TooLarge,
    /// With the cause.
    Damaged(String),
}

/// A file that is not gzipped comes back as it is.
pub(crate) fn unpack<'a>(content: &'a [u8], room: usize, cancel: &Cancel) -> Result<Unpacked<'a>> {
    if content.len().saturating_mul(MAX_RATIO) > room && unpacked_size(content, room, cancel)? > room {
        return Ok(Unpacked::TooLarge);
    }
    if !is_packed(content) {
        return Ok(Unpacked::Whole(content.into()));
    }
    let (mut decoder, mut bytes) = (MultiGzDecoder::new(content), Vec::new());
    loop {
        cancel.check()?;
        match decoder.by_ref().take(1 << 20).read_to_end(&mut bytes) {
            Ok(0) => return Ok(Unpacked::Whole(bytes.into())),
            Ok(_) => {}
            Err(cause) => {
                return Ok(Unpacked::Damaged(format!("this gzip file is damaged or cut short ({cause})")));
            }
        }
    }
}

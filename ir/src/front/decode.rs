//! Turns files, as people save them, into text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::Error;
use crate::limits::SOURCE_BYTES;

/// The text of the file `name`, with `\n` for each line ending and no byte-order mark.
///
/// It reads UTF-8 and UTF-16 in either byte order. Bytes that are neither, such as those of a
/// legacy code page, become U+FFFD, which every language accepts in comments alone.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String, Error> {
    check_size(name, bytes)?;
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in its first character, which is ASCII in every language.
        [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// The bytes of a source file. It stops just past the size limit, so that an endless or huge
/// file is refused by [`decode`] or [`compile`](super::compile) without being held in memory.
pub fn read_source(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn check_size(name: &str, bytes: &[u8]) -> Result<(), Error> {
    if bytes.len() > SOURCE_BYTES {
        let limit = SOURCE_BYTES >> 20;
        return Err(
            Error::new(format!("the file is larger than the limit of {limit} MiB")).in_file(name)
        );
    }
    Ok(())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
        .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
        .chain(odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "a // \u{e9}\u{1f600}\nb\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for newline in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}{}", CLEAN.replace('\n', newline));
                let little = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [little, big, saved.into_bytes()] {
                    assert_eq!(decode("file", &bytes).unwrap(), CLEAN);
                }
            }
        }
    }

    #[test]
    fn a_legacy_byte_swallows_nothing_after_it() {
        assert_eq!(decode("file", b"/*\xE9*/\xF0\nb").unwrap(), "/*\u{fffd}*/\u{fffd}\nb");
    }

    #[test]
    fn a_huge_file_is_refused() {
        assert!(decode("big", &vec![b' '; SOURCE_BYTES]).is_ok());
        let error = decode("big", &vec![b' '; SOURCE_BYTES + 1]).unwrap_err();
        assert_eq!(error.to_string(), "big: the file is larger than the limit of 16 MiB");
    }
}

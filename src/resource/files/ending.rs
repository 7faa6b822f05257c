//! Finds the ends of PNG and JPEG files, since their decoders make do without.
//!
//! The JPEG decoder even invents the part of a picture that is missing.

use super::cut_short;
use crate::Result;

const PNG_SIGNATURE_BYTES: usize = 8;
/// A PNG chunk's length, kind and checksum.
const CHUNK_FRAME_BYTES: usize = 12;

const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: u8 = 0xd9;

pub(super) fn check_png(bytes: &[u8]) -> Result<()> {
    let mut rest = bytes.get(PNG_SIGNATURE_BYTES..).unwrap_or_default();
    while let Some(length) = rest.first_chunk().map(|&length| u32::from_be_bytes(length)) {
        let length = (length as usize).saturating_add(CHUNK_FRAME_BYTES);
        match rest.split_off(..length) {
            Some(chunk) if chunk[4..].starts_with(b"IEND") => return Ok(()),
            Some(_) => {}
            None => break,
        }
    }
    Err(cut_short("its PNG chunks"))
}

/// Steps over whole segments, as one may hold a thumbnail with an end of its own.
pub(super) fn check_jpeg(bytes: &[u8]) -> Result<()> {
    let mut rest = bytes;
    let mut blocks = 0;
    let mut bytes_from_first_scan = None;
    while let Some(marker) = take_marker(&mut rest) {
        if marker == END_OF_IMAGE {
            // No block takes less than a bit, so a file with fewer lies about its size.
            let scan_bits = bytes_from_first_scan.map_or(0, |all: usize| (all - rest.len()) * 8);
            return if scan_bits < blocks { Err(cut_short("its JPEG scans")) } else { Ok(()) };
        }
        let length = rest.first_chunk().map(|&length| u16::from_be_bytes(length));
        let Some(segment) = length.and_then(|length| rest.split_off(..length.into())) else {
            break;
        };
        match (marker, segment) {
            (START_OF_SCAN, _) => _ = bytes_from_first_scan.get_or_insert(rest.len()),
            // The start of a frame: a length, a precision, a height and a width.
            (0xc0..=0xc2, &[_, _, _, height_high, height_low, width_high, width_low, ..]) => {
                let sides = [[height_high, height_low], [width_high, width_low]];
                blocks =
                    sides.map(|side| usize::from(u16::from_be_bytes(side)) / 8).iter().product();
            }
            _ => {}
        }
    }
    Err(cut_short("its JPEG data"))
}

/// Skips to just after the next marker that starts a segment or ends the image.
fn take_marker(rest: &mut &[u8]) -> Option<u8> {
    // The others are a stuffed byte, padding, restarts and the start of the image.
    let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 1 | 0xd0..=0xd8 | 0xff);
    let position = rest.windows(2).position(is_marker)?;
    rest.split_off(..position + 2)?.last().copied()
}

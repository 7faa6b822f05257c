//! The lossless compression that a KTX2 file may have over each level.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;
use ktx2::SupercompressionScheme;
use ruzstd::decoding::StreamingDecoder;

use crate::resource::files::MOST_DECODED_BYTES;

/// A level's plain bytes, of which there should be `needed`.
///
/// Memory grows only with what the stream really holds, and stops just past `needed`.
pub(super) fn undo(
    scheme: Option<SupercompressionScheme>,
    stored: &[u8],
    needed: u64,
) -> io::Result<Cow<'_, [u8]>> {
    let Some(scheme) = scheme else { return Ok(stored.into()) };
    if needed > MOST_DECODED_BYTES {
        return Err(io::Error::other(format!("it unpacks to over {MOST_DECODED_BYTES} bytes")));
    }
    let mut plain = Vec::new();
    match scheme {
        SupercompressionScheme::Zstandard => zstandard(stored, needed + 1, &mut plain)?,
        SupercompressionScheme::ZLIB => {
            ZlibDecoder::new(stored).take(needed + 1).read_to_end(&mut plain)?;
        }
        _ => return Err(io::Error::other(format!("{scheme:?} is not supported"))),
    }
    Ok(plain.into())
}

fn zstandard(mut frames: &[u8], limit: u64, plain: &mut Vec<u8>) -> io::Result<()> {
    while !frames.is_empty() && (plain.len() as u64) < limit {
        let mut frame = StreamingDecoder::new(&mut frames).map_err(io::Error::other)?;
        (&mut frame).take(limit - plain.len() as u64).read_to_end(plain)?;
        let checksum = frame.decoder.get_checksum_from_data();
        if checksum.is_some() && checksum != frame.decoder.get_calculated_checksum() {
            return Err(io::Error::other("its Zstandard checksum is wrong"));
        }
    }
    Ok(())
}

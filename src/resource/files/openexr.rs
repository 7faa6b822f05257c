//! OpenEXR files without plain R, G and B channels, which the `image` crate does not read.

use std::io::Cursor;

use exr::meta::header::Header;
use exr::prelude::{ReadChannels, ReadLayers};
use image::Rgba32FImage;

use super::{MOST_DECODED_BYTES, cut_short};
use crate::error::{ensure, refuse, zeroed};
use crate::{Error, Result};

/// Checks that the file is whole, and reads it unless it has R, G and B.
pub(super) fn decode_unless_rgb(bytes: &[u8]) -> Result<Option<Rgba32FImage>> {
    let reader = exr::block::read(Cursor::new(bytes), false).map_err(refusal)?;
    let headers = reader.headers().to_vec();
    // The readers of pixels skip smaller levels and later parts, and so would miss their loss.
    for chunk in reader.all_chunks(false).map_err(refusal)? {
        chunk.map_err(refusal)?;
    }
    let has_rgb = |header: &Header| {
        let names = channel_names(header);
        ["R", "G", "B"].iter().all(|color| names.iter().any(|name| name == color))
    };
    match headers.first() {
        Some(first) if !headers.iter().any(has_rgb) => decode(bytes, first).map(Some),
        _ => Ok(None),
    }
}

fn refusal(cause: exr::error::Error) -> Error {
    match cause {
        // This is how the crate reports the end of its input.
        exr::error::Error::Invalid(text) if text.contains("missing bytes") => {
            cut_short("its EXR data")
        }
        _ => Error::Resource(format!("the EXR file cannot be read: {cause}")),
    }
}

fn channel_names(header: &Header) -> Vec<String> {
    header.channels.list.iter().map(|channel| channel.name.to_string()).collect()
}

/// Which of the file's channels become red, green, blue and alpha.
fn pick_channels(names: &[String]) -> Result<[Option<usize>; 4]> {
    let find = |wanted: &str| names.iter().position(|name| name == wanted);
    // Renderers put a layer's name in front, as in `diffuse.R`.
    let prefixes = names.iter().filter_map(|name| name.strip_suffix('R'));
    let layer = prefixes.filter(|prefix| prefix.ends_with('.')).min();
    let colors = |prefix: &str| ["R", "G", "B", "A"].map(|name| find(&format!("{prefix}{name}")));
    let alpha = find("A");
    let mut others = (0..names.len()).filter(|&channel| Some(channel) != alpha);
    let only_other = others.next().filter(|_| others.next().is_none());
    ensure!(find("RY").is_none(), Resource, "EXR files of luminance and chroma are not supported");
    Ok(if colors("")[..3].iter().any(Option::is_some) || names == ["A"] {
        colors("")
    } else if let Some(grey) = find("Y").or(only_other) {
        [Some(grey), Some(grey), Some(grey), alpha]
    } else if let Some(prefix) = layer {
        colors(prefix)
    } else {
        refuse!(Resource, "the EXR channels {} are not colours", names.join(", "));
    })
}

/// The display window of the first part. What its data does not cover is zero.
fn decode(bytes: &[u8], header: &Header) -> Result<Rgba32FImage> {
    let names = channel_names(header);
    let picks = pick_channels(&names)?;
    let window = header.shared_attributes.display_window;
    for (size, channels) in [(window.size, 4), (header.layer_size, names.len())] {
        let samples = size.area().saturating_mul(channels) as u64;
        let (width, height) = size.into();
        let fits = samples <= MOST_DECODED_BYTES / size_of::<f32>() as u64;
        ensure!(fits, Resource, "an EXR picture of {width}x{height} is too large");
    }
    let levels = exr::prelude::read().no_deep_data().largest_resolution_level();
    let parts = levels.all_channels().first_valid_layer().all_attributes().non_parallel();
    let part = parts.from_buffered(Cursor::new(bytes)).map_err(refusal)?.layer_data;

    let values = zeroed(window.size.area() * 4)?;
    let mut picture = Rgba32FImage::from_raw(window.size.0 as u32, window.size.1 as u32, values)
        .expect("the buffer has room for every pixel");
    let corner = header.own_attributes.layer_position;
    let within = |place: u32, window_start: i32, data_start: i32, length: usize| {
        let place = i64::from(place) + i64::from(window_start) - i64::from(data_start);
        usize::try_from(place).ok().filter(|&place| place < length)
    };
    for (x, y, pixel) in picture.enumerate_pixels_mut() {
        let column = within(x, window.position.0, corner.0, part.size.0);
        let row = within(y, window.position.1, corner.1, part.size.1);
        let Some((column, row)) = column.zip(row) else { continue };
        pixel.0 = [0.0, 0.0, 0.0, 1.0];
        for (value, pick) in pixel.0.iter_mut().zip(picks) {
            if let Some(channel) = pick {
                let samples = &part.channel_data.list[channel].sample_data;
                *value = samples.value_by_flat_index(row * part.size.0 + column).to_f32();
            }
        }
    }
    Ok(picture)
}

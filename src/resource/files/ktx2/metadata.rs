//! The swizzle and orientation that a KTX2 file asks for, which are applied to its texels.

use ktx2::KeyValueDataIterator;

use crate::Result;
use crate::error::{ensure, refuse};
use crate::ir::Scalar;
use crate::resource::files::layout::{Layout, with_four_channels};
use crate::resource::files::{Decoded, Shape, without_curve};
use crate::resource::{Format, Texture, TextureDimension};

/// What a swizzle can pick. The value of a texel is followed by the two constants.
const SOURCES: &[u8] = b"rgba01";
const ZERO: usize = 4;
const ONE: usize = 5;
const ALPHA: usize = 3;

pub(super) fn apply(mut file: Decoded, metadata: KeyValueDataIterator<'_>) -> Result<Decoded> {
    for (key, value) in metadata {
        let text = value.split(|&byte| byte == 0).next().unwrap_or(value);
        file = match key {
            "KTXswizzle" => swizzled(file, text)?,
            "KTXorientation" => upright(file, text)?,
            "KTXcubemapIncomplete" => refuse!(Resource, "the cube map lacks some of its faces"),
            _ => file,
        };
    }
    Ok(file)
}

/// BC1 without alpha. It stays compressed unless some texel would read as transparent.
pub(super) fn opaque_bc1(file: Decoded) -> Result<Decoded> {
    let has_hole = |block: &[u8; 8]| {
        let [first, second]: [u16; 2] = bytemuck::pod_read_unaligned(&block[..4]);
        let indices: u32 = bytemuck::pod_read_unaligned(&block[4..]);
        let has_index_3 = indices & indices >> 1 & 0x5555_5555 != 0;
        first <= second && has_index_3
    };
    let has_holes = file.levels.iter().flat_map(|level| level.as_chunks().0).any(has_hole);
    if has_holes { swizzled(file, b"rgb1") } else { Ok(file) }
}

fn swizzled(file: Decoded, text: &[u8]) -> Result<Decoded> {
    let picks = text.iter().map(|letter| SOURCES.iter().position(|source| source == letter));
    let picks = picks.collect::<Option<Vec<usize>>>().and_then(|picks| picks.try_into().ok());
    let Some(picks): Option<[usize; 4]> = picks else {
        refuse!(Resource, "the KTXswizzle `{}` is not valid", text.escape_ascii());
    };
    let format = file.shape.format;
    let changes_nothing = (0..4).all(|channel| {
        let default = if channel == ALPHA { ONE } else { ZERO };
        let is_absent = format.encoding().channels[channel].bits == 0;
        picks[channel] == channel || is_absent && picks[channel] == default
    });
    if changes_nothing {
        return Ok(file);
    }
    let is_color = !format.has_depth() && !format.has_stencil();
    ensure!(is_color, Resource, "a KTXswizzle of {format} is not supported");

    let mut file = decompressed(file)?;
    let layout = swizzling(file.shape.format, picks);
    for (level, texels) in (0..).zip(&mut file.levels) {
        let [width, ..] = file.shape.level_size(level);
        let rows = texels.chunks_exact(layout.row_bytes(width) as usize);
        *texels = layout.pack(width, rows.len(), rows)?;
    }
    file.shape.format = layout.format;
    Ok(file)
}

fn swizzling(format: Format, picks: [usize; 4]) -> Layout {
    // Only colours follow the sRGB curve, so no 8-bit format holds one that has moved to or from
    // alpha.
    let crosses = picks[ALPHA] < ALPHA || picks[..ALPHA].contains(&ALPHA);
    let (holder, source) = if format.is_srgb() && crosses {
        (Format::Rgba32Float, *format.encoding())
    } else {
        (with_four_channels(format.encoding()), without_curve(*format.encoding()))
    };
    let target = without_curve(*holder.encoding());
    let one = if source.scalar() == Scalar::F32 { 1f32.to_bits() } else { 1 };
    Layout::mapped(holder, format.bytes(), move |texel| {
        let [red, green, blue, alpha] = source.decode(texel);
        let sources = [red, green, blue, alpha, 0, one];
        target.encode(picks.map(|pick| sources[pick]))
    })
}

/// Puts the top left texel first. Slices have no natural front, and keep their order.
fn upright(file: Decoded, text: &[u8]) -> Result<Decoded> {
    let (runs_left, runs_up) = match text {
        [x @ (b'r' | b'l')] => (*x == b'l', false),
        [x @ (b'r' | b'l'), y @ (b'd' | b'u')]
        | [x @ (b'r' | b'l'), y @ (b'd' | b'u'), b'i' | b'o'] => (*x == b'l', *y == b'u'),
        _ => refuse!(Resource, "the KTXorientation `{}` is not valid", text.escape_ascii()),
    };
    if !runs_left && !runs_up {
        return Ok(file);
    }
    let mut file = decompressed(file)?;
    let texel_bytes = file.shape.format.bytes();
    for (level, texels) in (0..).zip(&mut file.levels) {
        let [width, height, _] = file.shape.level_size(level);
        let row_bytes = width as usize * texel_bytes;
        if runs_left {
            reverse_within(texels, row_bytes, texel_bytes);
        }
        if runs_up {
            reverse_within(texels, row_bytes * height as usize, row_bytes);
        }
    }
    Ok(file)
}

/// Reverses the order of the items in each group. Both sizes are in bytes.
fn reverse_within(bytes: &mut [u8], group: usize, item: usize) {
    for items in bytes.chunks_exact_mut(group) {
        items.reverse();
        items.chunks_exact_mut(item).for_each(<[u8]>::reverse);
    }
}

/// The same values in a format without blocks, whose texels can be moved one by one.
fn decompressed(mut file: Decoded) -> Result<Decoded> {
    let compressed = file.shape.format;
    if !compressed.is_compressed() {
        return Ok(file);
    }
    let mut format = compressed;
    for (level, texels) in (0..).zip(&mut file.levels) {
        let builder = Texture::builder(compressed, file.shape.level_size(level));
        let texture = builder.dimension(TextureDimension::D2Array).build()?;
        texture.write(texels)?;
        let picture = texture.to_image()?;
        format = match picture.color() {
            image::ColorType::Rgba8 if compressed.is_srgb() => Format::Rgba8UnormSrgb,
            image::ColorType::Rgba8 => Format::Rgba8Unorm,
            _ => Format::Rgba32Float,
        };
        *texels = picture.into_bytes();
    }
    Ok(Decoded { shape: Shape { format, ..file.shape }, ..file })
}

//! Decodes BC1 to BC7 into their stored formats.

use super::{Format, Image, View};
use crate::Result;

/// Decodes the blocks of a view's first level into its image.
pub(super) fn decode_into(image: &mut Image, view: &View, blocks: &[u8]) -> Result<()> {
    let level = image.levels[view.first_level as usize];
    let bytes = image.format.bytes();
    let memory = image.bytes_mut()?;
    let corners = view.layer_range().flat_map(|plane| {
        let tops = (0..level.height).step_by(4);
        tops.flat_map(move |y| (0..level.width).step_by(4).map(move |x| (x, y, plane)))
    });
    for ((x, top, plane), block) in corners.zip(blocks.chunks_exact(view.format.bytes())) {
        let texels = decode(view.format, block);
        let rows = bytemuck::cast_slice::<f32, u8>(&texels).chunks_exact(4 * bytes);
        let length = (level.width - x).min(4) as usize * bytes;
        for (y, row) in (top..level.height).take(4).zip(rows) {
            memory[level.index(x, y, plane) * bytes..][..length].copy_from_slice(&row[..length]);
        }
    }
    Ok(())
}

/// Sixteen stored texels, packed at the start of room for the widest.
fn decode(format: Format, block: &[u8]) -> [f32; 64] {
    let mut texels = [0.0; 64];
    let bytes = bytemuck::cast_slice_mut(&mut texels);
    match format.srgb_twins().map_or(format, |[linear, _]| linear) {
        Format::Bc1RgbaUnorm => bcdec_rs::bc1(block, bytes, 16),
        Format::Bc2RgbaUnorm => bcdec_rs::bc2(block, bytes, 16),
        Format::Bc3RgbaUnorm => bcdec_rs::bc3(block, bytes, 16),
        Format::Bc7RgbaUnorm => bcdec_rs::bc7(block, bytes, 16),
        Format::Bc4RUnorm => bcdec_rs::bc4_float(block, &mut texels, 4, false),
        Format::Bc5RgUnorm => bcdec_rs::bc5_float(block, &mut texels, 8, false),
        Format::Bc4RSnorm => bcdec_rs::bc4_float(signed_channel(block), &mut texels, 4, true),
        Format::Bc5RgSnorm => {
            let channels = [signed_channel(&block[..8]), signed_channel(&block[8..])];
            bcdec_rs::bc5_float(&channels.concat(), &mut texels, 8, true);
        }
        _ => {
            let mut colors = [0.0; 48];
            bcdec_rs::bc6h_float(block, &mut colors, 12, format == Format::Bc6hRgbFloat);
            for (texel, color) in texels.chunks_exact_mut(4).zip(colors.chunks_exact(3)) {
                texel.copy_from_slice(&[color[0], color[1], color[2], 1.0]);
            }
        }
    }
    texels
}

/// One channel of a signed block, in a form that `bcdec_rs` reads rightly.
///
/// The ends -127 and -128 both mean -1, but the first is greater, so all eight steps lie between
/// them (D3D11.3 19.5.10). `bcdec_rs` compares the values, and would make the last step +1.
fn signed_channel(block: &[u8]) -> &[u8] {
    const ALL_MINUS_ONE: [u8; 8] = [0x81, 0x80, 0, 0, 0, 0, 0, 0];
    if block[..2] == ALL_MINUS_ONE[..2] { &ALL_MINUS_ONE } else { block }
}

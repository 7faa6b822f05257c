//! Decodes BC1 to BC7 into their stored formats.

use super::Format;

/// Sixteen stored texels, packed at the start of room for the widest.
pub(super) fn decode(format: Format, block: &[u8]) -> [f32; 64] {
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

//! The formats of the old header: four-character codes, channel masks and palettes.
//!
//! Each gives a shader what Direct3D 9 gave it, so luminance is grey.

use super::dxgi;
use super::header::{PixelFormat, take};
use crate::Result;
use crate::error::{ensure, refuse};
use crate::resource::files::layout::{Layout, color_format};
use crate::resource::{Channel, Encoding, Format, Numeric};

// `PixelFormat::flags`.
const WITH_ALPHA: u32 = 0x1;
const ALPHA: u32 = 0x2;
const FOUR_CC: u32 = 0x4;
const PALETTE: u32 = 0x20;
const RGB: u32 = 0x40;
const LUMINANCE: u32 = 0x2_0000;
const BUMP_LUMINANCE: u32 = 0x4_0000;
const BUMP: u32 = 0x8_0000;

/// The code that names the format, unless masks describe it. Some writers set no flag at all.
pub(super) fn four_cc(pixel: &PixelFormat) -> Option<[u8; 4]> {
    let is_named = pixel.flags & FOUR_CC != 0 || pixel.flags == 0;
    (is_named && pixel.four_cc != [0; 4]).then_some(pixel.four_cc)
}

/// A palette, if there is one, is taken from the start of `rest`.
pub(super) fn layout(pixel: &PixelFormat, rest: &mut &[u8]) -> Result<Layout> {
    if let Some(code) = four_cc(pixel) {
        return dxgi::named(dxgi_name(code)?);
    }
    if pixel.flags & PALETTE != 0 {
        return with_palette(pixel.bits, take(rest)?);
    }
    let Some(encoding) = masked(pixel) else {
        let PixelFormat { flags, bits, masks, .. } = pixel;
        refuse!(
            Resource,
            "the DDS pixel format with the flags {flags:#x}, {bits} bits and the masks {masks:x?} \
             is not supported"
        );
    };
    Ok(if pixel.flags & (BUMP | BUMP_LUMINANCE) != 0 {
        bump(pixel.flags, encoding)
    } else {
        color(encoding)
    })
}

fn dxgi_name(code: [u8; 4]) -> Result<&'static str> {
    Ok(match &code {
        b"DXT1" => "BC1_UNORM",
        b"DXT2" | b"DXT3" => "BC2_UNORM",
        b"DXT4" | b"DXT5" => "BC3_UNORM",
        // DXT5 with its channels in another order, which is for the shader to undo.
        b"A2D5" | b"xGBR" | b"RxBG" | b"RBxG" | b"xRBG" | b"RGxB" | b"xGxR" | b"GXRB" | b"GRXB"
        | b"RXGB" | b"BRGX" => "BC3_UNORM",
        b"ATI1" | b"BC4U" => "BC4_UNORM",
        b"BC4S" => "BC4_SNORM",
        b"ATI2" | b"BC5U" | b"A2XY" => "BC5_UNORM",
        b"BC5S" => "BC5_SNORM",
        b"BC6H" => "BC6H_UF16",
        b"BC7L" | b"BC7\0" => "BC7_UNORM",
        b"RGBG" => "R8G8_B8G8_UNORM",
        b"GRGB" => "G8R8_G8B8_UNORM",
        // Direct3D 9's numbers.
        [36, 0, 0, 0] => "R16G16B16A16_UNORM",
        [110, 0, 0, 0] => "R16G16B16A16_SNORM",
        [111, 0, 0, 0] => "R16_FLOAT",
        [112, 0, 0, 0] => "R16G16_FLOAT",
        [113, 0, 0, 0] => "R16G16B16A16_FLOAT",
        [114, 0, 0, 0] => "R32_FLOAT",
        [115, 0, 0, 0] => "R32G32_FLOAT",
        [116, 0, 0, 0] => "R32G32B32A32_FLOAT",
        [117, 0, 0, 0] => refuse!(Resource, "the DDS format CxV8U8 is not supported"),
        [number, 0, 0, 0] => {
            refuse!(Resource, "the DDS format D3DFORMAT {number} is not supported")
        }
        other => refuse!(Resource, "the DDS format `{}` is not supported", other.escape_ascii()),
    })
}

/// P8, or A8P8, whose second byte replaces the palette's alpha.
fn with_palette(bits: u32, palette: [u32; 256]) -> Result<Layout> {
    ensure!(matches!(bits, 8 | 16), Resource, "a DDS palette of {bits} bits is not supported");
    Ok(Layout::mapped(Format::Rgba8Unorm, bits as usize / 8, move |texel| {
        let [index, own_alpha, ..] = texel.to_le_bytes();
        let [red, green, blue, alpha] = palette[usize::from(index)].to_le_bytes();
        u32::from_le_bytes([red, green, blue, if bits == 16 { own_alpha } else { alpha }]).into()
    }))
}

/// The channels that the masks mark, as unorms.
fn masked(pixel: &PixelFormat) -> Option<Encoding> {
    let has = |flags: u32| pixel.flags & flags != 0;
    let [red, green, blue, alpha] = pixel.masks;
    // A8L8 is also found with the flag of RGB, and with a count of 8 bits.
    let is_a8l8 = pixel.masks == [0xff, 0, 0, 0xff00] && has(LUMINANCE | WITH_ALPHA);
    let bits = if is_a8l8 { pixel.bits.max(16) } else { pixel.bits };
    let masks = if has(LUMINANCE) || is_a8l8 {
        [red, red, red, alpha]
    } else if has(BUMP | BUMP_LUMINANCE) {
        pixel.masks
    } else if has(RGB) {
        [red, green, blue, if has(WITH_ALPHA | ALPHA) { alpha } else { 0 }]
    } else if has(WITH_ALPHA | ALPHA) {
        [0, 0, 0, if alpha == 0 && bits == 8 { 0xff } else { alpha }]
    } else {
        return None;
    };
    if bits == 32 && masks == [u32::MAX, 0, 0, 0] && has(RGB) {
        // Direct3D 9 had no other format with one channel of 32 bits.
        return Some(*Format::R32Float.encoding());
    }
    let channels = masks.map(|mask| Channel {
        offset: (mask.trailing_zeros() % 32) as u8,
        bits: mask.count_ones() as u8,
    });
    let is_sound = |(channel, mask): (&Channel, u32)| {
        let is_one_run = channel.max() << channel.offset == mask;
        is_one_run && channel.bits <= 16 && u32::from(channel.offset + channel.bits) <= bits
    };
    let is_supported = matches!(bits, 8 | 16 | 24 | 32)
        && masks != [0; 4]
        && channels.iter().zip(masks).all(is_sound);
    is_supported.then_some(Encoding { bytes: (bits / 8) as u8, channels, numeric: Numeric::Unorm })
}

/// D3DX wrote the first and third masks of 10:10:10:2 the wrong way round, and every later writer
/// has had to follow it.
fn unswapped(mut encoding: Encoding) -> Encoding {
    if encoding.channels.map(|channel| channel.bits) == [10, 10, 10, 2] {
        encoding.channels.swap(0, 2);
    }
    encoding
}

fn color(encoding: Encoding) -> Layout {
    let is_wide = encoding.channels.iter().any(|channel| channel.bits > 8);
    let widened = if is_wide { Format::Rgba16Unorm } else { Format::Rgba8Unorm };
    let format = color_format(|known| *known == encoding).unwrap_or(widened);
    Layout::recoded(format, unswapped(encoding))
}

/// Signed channels. Luminance after two of them, or alpha after three, is unsigned.
fn bump(flags: u32, encoding: Encoding) -> Layout {
    let unsigned = unswapped(encoding);
    let signed = Encoding { numeric: Numeric::Snorm, ..unsigned };
    let signed_count = if flags & BUMP_LUMINANCE != 0 {
        2
    } else if unsigned.channels[3].bits == 2 {
        3
    } else {
        return Layout::exact(signed);
    };
    Layout::mapped(Format::Rgba32Float, encoding.bytes.into(), move |texel| {
        let mut value = unsigned.decode(texel);
        value[..signed_count].copy_from_slice(&signed.decode(texel)[..signed_count]);
        Format::Rgba32Float.encoding().encode(value)
    })
}

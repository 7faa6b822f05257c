//! The formats of Direct3D 10's header. Most are read off their names.

use crate::Result;
use crate::error::refuse;
use crate::resource::Format;
use crate::resource::files::layout::{Layout, spelled};

/// The values of `DXGI_FORMAT`, in runs from a first number.
const NAMES: [(u32, &str); 3] = [
    (
        0,
        "UNKNOWN R32G32B32A32_TYPELESS R32G32B32A32_FLOAT R32G32B32A32_UINT R32G32B32A32_SINT
        R32G32B32_TYPELESS R32G32B32_FLOAT R32G32B32_UINT R32G32B32_SINT R16G16B16A16_TYPELESS
        R16G16B16A16_FLOAT R16G16B16A16_UNORM R16G16B16A16_UINT R16G16B16A16_SNORM
        R16G16B16A16_SINT R32G32_TYPELESS R32G32_FLOAT R32G32_UINT R32G32_SINT R32G8X24_TYPELESS
        D32_FLOAT_S8X24_UINT R32_FLOAT_X8X24_TYPELESS X32_TYPELESS_G8X24_UINT R10G10B10A2_TYPELESS
        R10G10B10A2_UNORM R10G10B10A2_UINT R11G11B10_FLOAT R8G8B8A8_TYPELESS R8G8B8A8_UNORM
        R8G8B8A8_UNORM_SRGB R8G8B8A8_UINT R8G8B8A8_SNORM R8G8B8A8_SINT R16G16_TYPELESS R16G16_FLOAT
        R16G16_UNORM R16G16_UINT R16G16_SNORM R16G16_SINT R32_TYPELESS D32_FLOAT R32_FLOAT R32_UINT
        R32_SINT R24G8_TYPELESS D24_UNORM_S8_UINT R24_UNORM_X8_TYPELESS X24_TYPELESS_G8_UINT
        R8G8_TYPELESS R8G8_UNORM R8G8_UINT R8G8_SNORM R8G8_SINT R16_TYPELESS R16_FLOAT D16_UNORM
        R16_UNORM R16_UINT R16_SNORM R16_SINT R8_TYPELESS R8_UNORM R8_UINT R8_SNORM R8_SINT A8_UNORM
        R1_UNORM R9G9B9E5_SHAREDEXP R8G8_B8G8_UNORM G8R8_G8B8_UNORM BC1_TYPELESS BC1_UNORM
        BC1_UNORM_SRGB BC2_TYPELESS BC2_UNORM BC2_UNORM_SRGB BC3_TYPELESS BC3_UNORM BC3_UNORM_SRGB
        BC4_TYPELESS BC4_UNORM BC4_SNORM BC5_TYPELESS BC5_UNORM BC5_SNORM B5G6R5_UNORM
        B5G5R5A1_UNORM B8G8R8A8_UNORM B8G8R8X8_UNORM R10G10B10_XR_BIAS_A2_UNORM B8G8R8A8_TYPELESS
        B8G8R8A8_UNORM_SRGB B8G8R8X8_TYPELESS B8G8R8X8_UNORM_SRGB BC6H_TYPELESS BC6H_UF16 BC6H_SF16
        BC7_TYPELESS BC7_UNORM BC7_UNORM_SRGB AYUV Y410 Y416 NV12 P010 P016 420_OPAQUE YUY2 Y210
        Y216 NV11 AI44 IA44 P8 A8P8 B4G4R4A4_UNORM R10G10B10_7E3_A2_FLOAT R10G10B10_6E4_A2_FLOAT
        D16_UNORM_S8_UINT R16_UNORM_X8_TYPELESS X16_TYPELESS_G8_UINT",
    ),
    (130, "P208 V208 V408"),
    (189, "R10G10B10_SNORM_A2_UNORM R4G4_UNORM A4B4G4R4_UNORM"),
];

fn name(number: u32) -> Option<&'static str> {
    NAMES.iter().find_map(|(first, names)| {
        names.split_whitespace().nth(number.checked_sub(*first)? as usize)
    })
}

/// Whether the format leaves open what its bits mean.
pub(super) fn is_typeless(number: u32) -> bool {
    name(number).and_then(|name| name.split_once('_')).is_some_and(|(_, rest)| rest == "TYPELESS")
}

pub(super) fn layout(number: u32) -> Result<Layout> {
    let Some(name) = name(number) else {
        refuse!(Resource, "the DDS format DXGI_FORMAT {number} is unknown");
    };
    named(name)
}

/// The layout of a format with a DXGI name.
pub(super) fn named(name: &str) -> Result<Layout> {
    let layout = (irregular(name).map(Layout::same)).or_else(|| converted(name));
    match layout.or_else(|| regular(name)) {
        Some(layout) => Ok(layout),
        None => refuse!(Resource, "the DDS format {name} is not supported"),
    }
}

/// The library's formats that no list of channels describes.
fn irregular(name: &str) -> Option<Format> {
    Some(match name {
        "R9G9B9E5_SHAREDEXP" => Format::Rgb9e5Ufloat,
        "D16_UNORM" => Format::Depth16Unorm,
        "D32_FLOAT" => Format::Depth32Float,
        "R24_UNORM_X8_TYPELESS" => Format::Depth24Plus,
        "D24_UNORM_S8_UINT" | "R24G8_TYPELESS" => Format::Depth24PlusStencil8,
        "D32_FLOAT_S8X24_UINT" | "R32G8X24_TYPELESS" => Format::Depth32FloatStencil8,
        "BC1_UNORM" | "BC1_TYPELESS" => Format::Bc1RgbaUnorm,
        "BC1_UNORM_SRGB" => Format::Bc1RgbaUnormSrgb,
        "BC2_UNORM" | "BC2_TYPELESS" => Format::Bc2RgbaUnorm,
        "BC2_UNORM_SRGB" => Format::Bc2RgbaUnormSrgb,
        "BC3_UNORM" | "BC3_TYPELESS" => Format::Bc3RgbaUnorm,
        "BC3_UNORM_SRGB" => Format::Bc3RgbaUnormSrgb,
        "BC4_UNORM" | "BC4_TYPELESS" => Format::Bc4RUnorm,
        "BC4_SNORM" => Format::Bc4RSnorm,
        "BC5_UNORM" | "BC5_TYPELESS" => Format::Bc5RgUnorm,
        "BC5_SNORM" => Format::Bc5RgSnorm,
        "BC6H_UF16" | "BC6H_TYPELESS" => Format::Bc6hRgbUfloat,
        "BC6H_SF16" => Format::Bc6hRgbFloat,
        "BC7_UNORM" | "BC7_TYPELESS" => Format::Bc7RgbaUnorm,
        "BC7_UNORM_SRGB" => Format::Bc7RgbaUnormSrgb,
        _ => return None,
    })
}

/// The formats that need a conversion of their own.
fn converted(name: &str) -> Option<Layout> {
    Some(match name {
        "B8G8R8X8_UNORM" | "B8G8R8X8_TYPELESS" => opaque(Format::Bgra8Unorm),
        "B8G8R8X8_UNORM_SRGB" => opaque(Format::Bgra8UnormSrgb),
        "R8G8_B8G8_UNORM" => pairs(0, [1, 3], 2),
        "G8R8_G8B8_UNORM" => pairs(1, [0, 2], 3),
        "R1_UNORM" => Layout::shared(Format::R8Unorm, 1, 8, |bits, x| (bits >> (7 - x) & 1) * 255),
        "R10G10B10_XR_BIAS_A2_UNORM" => Layout::mapped(Format::Rgba32Float, 4, extended_range),
        "R32_FLOAT_X8X24_TYPELESS" => regular("R32X32_FLOAT")?,
        "X32_TYPELESS_G8X24_UINT" => regular("X32G8X24_UINT")?,
        "X24_TYPELESS_G8_UINT" => regular("X24G8_UINT")?,
        _ => return None,
    })
}

fn regular(name: &str) -> Option<Layout> {
    let (channels, numeric) = name.split_once('_')?;
    let numeric = match numeric {
        // There is no unorm of 32 bits.
        "TYPELESS" if channels.starts_with("R32") => "FLOAT",
        "TYPELESS" => "UNORM",
        other => other,
    };
    spelled(channels, numeric, None).map(Layout::exact)
}

fn opaque(format: Format) -> Layout {
    Layout::mapped(format, 4, |texel| texel | 0xff00_0000)
}

/// Two texels in four bytes, which share red and blue. The arguments say which byte is which.
fn pairs(red: usize, greens: [usize; 2], blue: usize) -> Layout {
    Layout::shared(Format::Rgba8Unorm, 4, 2, move |pair, x| {
        let bytes = pair.to_le_bytes();
        u32::from_le_bytes([bytes[red], bytes[greens[x]], bytes[blue], 255]).into()
    })
}

/// Colours in which the code 384 is black and 894 is white.
fn extended_range(texel: u128) -> u128 {
    let codes = Format::Rgb10a2Unorm.encoding().codes(texel).map(|code| code as f32);
    let color = |channel: usize| (codes[channel] - 384.0) / 510.0;
    let value = [color(0), color(1), color(2), codes[3] / 3.0];
    Format::Rgba32Float.encoding().encode(value.map(f32::to_bits))
}

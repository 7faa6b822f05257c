//! Vulkan's formats, as KTX2 files store them. Most are read off their names.

use ktx2::Format as Vulkan;

use crate::Result;
use crate::error::refuse;
use crate::resource::Format;
use crate::resource::files::layout::{Layout, spelled};

pub(super) fn layout(format: Vulkan) -> Result<Layout> {
    let name = format!("{format:?}");
    let layout = (irregular(format).map(Layout::same)).or_else(|| converted(format));
    match layout.or_else(|| regular(&name)) {
        Some(layout) => Ok(layout),
        None => refuse!(Resource, "the KTX2 format {name} is not supported"),
    }
}

/// Whether it is the BC1 in which transparent black is plain black.
pub(super) fn is_opaque_bc1(format: Vulkan) -> bool {
    matches!(format, Vulkan::BC1_RGB_UNORM_BLOCK | Vulkan::BC1_RGB_SRGB_BLOCK)
}

/// The library's formats that no list of channels describes.
fn irregular(format: Vulkan) -> Option<Format> {
    Some(match format {
        Vulkan::E5B9G9R9_UFLOAT_PACK32 => Format::Rgb9e5Ufloat,
        Vulkan::S8_UINT => Format::Stencil8,
        Vulkan::D16_UNORM => Format::Depth16Unorm,
        Vulkan::X8_D24_UNORM_PACK32 => Format::Depth24Plus,
        Vulkan::D32_SFLOAT => Format::Depth32Float,
        Vulkan::D32_SFLOAT_S8_UINT => Format::Depth32FloatStencil8,
        Vulkan::BC1_RGB_UNORM_BLOCK | Vulkan::BC1_RGBA_UNORM_BLOCK => Format::Bc1RgbaUnorm,
        Vulkan::BC1_RGB_SRGB_BLOCK | Vulkan::BC1_RGBA_SRGB_BLOCK => Format::Bc1RgbaUnormSrgb,
        Vulkan::BC2_UNORM_BLOCK => Format::Bc2RgbaUnorm,
        Vulkan::BC2_SRGB_BLOCK => Format::Bc2RgbaUnormSrgb,
        Vulkan::BC3_UNORM_BLOCK => Format::Bc3RgbaUnorm,
        Vulkan::BC3_SRGB_BLOCK => Format::Bc3RgbaUnormSrgb,
        Vulkan::BC4_UNORM_BLOCK => Format::Bc4RUnorm,
        Vulkan::BC4_SNORM_BLOCK => Format::Bc4RSnorm,
        Vulkan::BC5_UNORM_BLOCK => Format::Bc5RgUnorm,
        Vulkan::BC5_SNORM_BLOCK => Format::Bc5RgSnorm,
        Vulkan::BC6H_UFLOAT_BLOCK => Format::Bc6hRgbUfloat,
        Vulkan::BC6H_SFLOAT_BLOCK => Format::Bc6hRgbFloat,
        Vulkan::BC7_UNORM_BLOCK => Format::Bc7RgbaUnorm,
        Vulkan::BC7_SRGB_BLOCK => Format::Bc7RgbaUnormSrgb,
        _ => return None,
    })
}

/// Depth with stencil, where KTX2 lays them out otherwise than the library does.
fn converted(format: Vulkan) -> Option<Layout> {
    Some(match format {
        // The stencil is the lowest byte.
        Vulkan::D24_UNORM_S8_UINT => Layout::mapped(Format::Depth24PlusStencil8, 4, |texel| {
            (texel as u32).rotate_right(8).into()
        }),
        Vulkan::D16_UNORM_S8_UINT => Layout::mapped(Format::Depth32FloatStencil8, 4, |texel| {
            let [depth, ..] = Format::Depth16Unorm.encoding().decode(texel);
            let stencil = texel >> 16 & 0xff;
            u128::from(depth) | stencil << 32
        }),
        _ => return None,
    })
}

/// A name such as `R8G8_UNORM`, `A1R5G5B5_UNORM_PACK16` or `R10X6G10X6_UNORM_2PACK16`.
fn regular(name: &str) -> Option<Layout> {
    let words: Vec<&str> = name.split('_').collect();
    let encoding = match words[..] {
        [channels, numeric] => spelled(channels, numeric, None),
        [channels, numeric, packing] => {
            let (_, word_bits) = packing.split_once("PACK")?;
            spelled(channels, numeric, Some(word_bits.parse().ok()?))
        }
        _ => None,
    };
    encoding.map(Layout::exact)
}

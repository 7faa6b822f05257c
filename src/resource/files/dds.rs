//! DDS files, with the old header or Direct3D 10's: arrays, cubes, volumes and mip levels.

use ddsfile::{Caps2, D3D10ResourceDimension, Dds, DxgiFormat, MiscFlag, PixelFormatFlags};

use super::{Decoded, recode, without_curve};
use crate::error::{ensure, refuse, zeroed};
use crate::resource::{Channel, Encoding, Format, Numeric, Texture, TextureDimension};
use crate::{Error, Result};

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    let dds = Dds::read(bytes)
        .map_err(|cause| Error::Resource(format!("not a valid DDS file: {cause}")))?;
    let (format, foreign) = format(&dds)?;
    let (dimension, size) = shape(&dds)?;
    let count = dds.header.mip_map_count.unwrap_or(1).max(1);
    // An empty texture checks the header, and knows the size of each level.
    let texture = Texture::builder(format, size).dimension(dimension).levels(count).build()?;
    let texel_bytes = foreign.map_or(format.bytes(), |encoding| encoding.bytes.into());
    let sizes = (0..count)
        .map(|level| Ok(texture.view().level(level).packed_size()? / format.bytes() * texel_bytes));
    let sizes: Vec<usize> = sizes.collect::<Result<_>>()?;
    let (needed, found) = (sizes.iter().sum::<usize>(), dds.data.len());
    ensure!(
        found >= needed,
        Resource,
        "the file is cut short: it has {found} of {needed} bytes of texels"
    );

    // The file has each layer with all its levels.
    let layers = if dimension == TextureDimension::D3 { 1 } else { size[2] as usize };
    let mut levels: Vec<Vec<u8>> = sizes.into_iter().map(zeroed).collect::<Result<_>>()?;
    let mut rest = &dds.data[..];
    for layer in 0..layers {
        for level in &mut levels {
            let part;
            (part, rest) = rest.split_at(level.len() / layers);
            level[layer * part.len()..][..part.len()].copy_from_slice(part);
        }
    }
    if let Some(encoding) = foreign {
        for level in &mut levels {
            *level = recode(level, &encoding, &without_curve(*format.encoding()))?;
        }
    }
    Ok(Decoded { format, dimension, size, levels })
}

fn shape(dds: &Dds) -> Result<(TextureDimension, [u32; 3])> {
    let (header, newer) = (&dds.header, dds.header10.as_ref());
    let is = |kind| newer.is_some_and(|newer| newer.resource_dimension == kind);
    let layers = newer.map_or(1, |newer| newer.array_size.max(1));
    let is_old_cube = newer.is_none() && header.caps2.contains(Caps2::CUBEMAP);
    ensure!(
        !is_old_cube || header.caps2.contains(Caps2::CUBEMAP_ALLFACES),
        Resource,
        "the cube map lacks some of its faces"
    );
    let is_cube =
        is_old_cube || newer.is_some_and(|newer| newer.misc_flag.contains(MiscFlag::TEXTURECUBE));
    let (single, array, depth) = if is_cube {
        (TextureDimension::Cube, TextureDimension::CubeArray, layers.saturating_mul(6))
    } else if is(D3D10ResourceDimension::Texture3D) || header.caps2.contains(Caps2::VOLUME) {
        (TextureDimension::D3, TextureDimension::D3, header.depth.unwrap_or(1))
    } else if is(D3D10ResourceDimension::Texture1D) {
        (TextureDimension::D1, TextureDimension::D1Array, layers)
    } else {
        (TextureDimension::D2, TextureDimension::D2Array, layers)
    };
    Ok((if layers > 1 { array } else { single }, [header.width, header.height.max(1), depth]))
}

/// The format to load the file as, and the file's own encoding if that is no format of ours.
fn format(dds: &Dds) -> Result<(Format, Option<Encoding>)> {
    let without_alpha = |format: Format| {
        let mut encoding = without_curve(*format.encoding());
        encoding.channels[3].bits = 0;
        (format, Some(encoding))
    };
    Ok(match (dds.header10.as_ref().map(|newer| newer.dxgi_format), &dds.header.spf.fourcc) {
        (Some(DxgiFormat::B8G8R8X8_UNorm), _) => without_alpha(Format::Bgra8Unorm),
        (Some(DxgiFormat::B8G8R8X8_UNorm_sRGB), _) => without_alpha(Format::Bgra8UnormSrgb),
        (Some(dxgi), _) => (from_dxgi(dxgi)?, None),
        (None, Some(code)) => (from_four_cc(code.0)?, None),
        (None, None) => from_masks(&dds.header.spf)?,
    })
}

fn from_masks(pixel: &ddsfile::PixelFormat) -> Result<(Format, Option<Encoding>)> {
    let bits = pixel.rgb_bit_count.unwrap_or(0);
    let is_grey = pixel.flags.contains(PixelFormatFlags::LUMINANCE);
    let masks = match is_grey {
        true => [pixel.r_bit_mask, pixel.r_bit_mask, pixel.r_bit_mask, pixel.a_bit_mask],
        false => [pixel.r_bit_mask, pixel.g_bit_mask, pixel.b_bit_mask, pixel.a_bit_mask],
    };
    let channels = masks.map(|mask| match mask.unwrap_or(0) {
        0 => Channel { offset: 0, bits: 0 },
        mask => Channel { offset: mask.trailing_zeros() as u8, bits: mask.count_ones() as u8 },
    });
    let widest = channels.iter().fold(0, |widest, channel| channel.bits.max(widest));
    ensure!(
        matches!(bits, 8 | 16 | 24 | 32) && (1..=16).contains(&widest),
        Resource,
        "the DDS pixel format, with {bits} bits and the masks {masks:x?}, is not supported"
    );
    let encoding = Encoding { bytes: (bits / 8) as u8, channels, numeric: Numeric::Unorm };
    Ok(match Format::ALL.iter().find(|format| *format.encoding() == encoding) {
        Some(&format) => (format, None),
        None if widest > 8 => (Format::Rgba16Unorm, Some(encoding)),
        None => (Format::Rgba8Unorm, Some(encoding)),
    })
}

fn from_four_cc(code: u32) -> Result<Format> {
    Ok(match &code.to_le_bytes() {
        b"DXT1" => Format::Bc1RgbaUnorm,
        b"DXT2" | b"DXT3" => Format::Bc2RgbaUnorm,
        b"DXT4" | b"DXT5" => Format::Bc3RgbaUnorm,
        b"ATI1" | b"BC4U" => Format::Bc4RUnorm,
        b"BC4S" => Format::Bc4RSnorm,
        b"ATI2" | b"BC5U" => Format::Bc5RgUnorm,
        b"BC5S" => Format::Bc5RgSnorm,
        // Direct3D 9's numbers.
        [36, 0, 0, 0] => Format::Rgba16Unorm,
        [110, 0, 0, 0] => Format::Rgba16Snorm,
        [111, 0, 0, 0] => Format::R16Float,
        [112, 0, 0, 0] => Format::Rg16Float,
        [113, 0, 0, 0] => Format::Rgba16Float,
        [114, 0, 0, 0] => Format::R32Float,
        [115, 0, 0, 0] => Format::Rg32Float,
        [116, 0, 0, 0] => Format::Rgba32Float,
        other => refuse!(Resource, "the DDS format `{}` is not supported", other.escape_ascii()),
    })
}

fn from_dxgi(format: DxgiFormat) -> Result<Format> {
    Ok(match format {
        DxgiFormat::R8_UNorm => Format::R8Unorm,
        DxgiFormat::R8_SNorm => Format::R8Snorm,
        DxgiFormat::R8_UInt => Format::R8Uint,
        DxgiFormat::R8_SInt => Format::R8Sint,
        DxgiFormat::R16_UNorm => Format::R16Unorm,
        DxgiFormat::R16_SNorm => Format::R16Snorm,
        DxgiFormat::R16_UInt => Format::R16Uint,
        DxgiFormat::R16_SInt => Format::R16Sint,
        DxgiFormat::R16_Float => Format::R16Float,
        DxgiFormat::R32_UInt => Format::R32Uint,
        DxgiFormat::R32_SInt => Format::R32Sint,
        DxgiFormat::R32_Float => Format::R32Float,
        DxgiFormat::R8G8_UNorm => Format::Rg8Unorm,
        DxgiFormat::R8G8_SNorm => Format::Rg8Snorm,
        DxgiFormat::R8G8_UInt => Format::Rg8Uint,
        DxgiFormat::R8G8_SInt => Format::Rg8Sint,
        DxgiFormat::R16G16_UNorm => Format::Rg16Unorm,
        DxgiFormat::R16G16_SNorm => Format::Rg16Snorm,
        DxgiFormat::R16G16_UInt => Format::Rg16Uint,
        DxgiFormat::R16G16_SInt => Format::Rg16Sint,
        DxgiFormat::R16G16_Float => Format::Rg16Float,
        DxgiFormat::R32G32_UInt => Format::Rg32Uint,
        DxgiFormat::R32G32_SInt => Format::Rg32Sint,
        DxgiFormat::R32G32_Float => Format::Rg32Float,
        DxgiFormat::R8G8B8A8_UNorm => Format::Rgba8Unorm,
        DxgiFormat::R8G8B8A8_SNorm => Format::Rgba8Snorm,
        DxgiFormat::R8G8B8A8_UInt => Format::Rgba8Uint,
        DxgiFormat::R8G8B8A8_SInt => Format::Rgba8Sint,
        DxgiFormat::R16G16B16A16_UNorm => Format::Rgba16Unorm,
        DxgiFormat::R16G16B16A16_SNorm => Format::Rgba16Snorm,
        DxgiFormat::R16G16B16A16_UInt => Format::Rgba16Uint,
        DxgiFormat::R16G16B16A16_SInt => Format::Rgba16Sint,
        DxgiFormat::R16G16B16A16_Float => Format::Rgba16Float,
        DxgiFormat::R32G32B32A32_UInt => Format::Rgba32Uint,
        DxgiFormat::R32G32B32A32_SInt => Format::Rgba32Sint,
        DxgiFormat::R32G32B32A32_Float => Format::Rgba32Float,
        DxgiFormat::R32G32B32_UInt => Format::Rgb32Uint,
        DxgiFormat::R32G32B32_SInt => Format::Rgb32Sint,
        DxgiFormat::R32G32B32_Float => Format::Rgb32Float,
        DxgiFormat::R8G8B8A8_UNorm_sRGB => Format::Rgba8UnormSrgb,
        DxgiFormat::B8G8R8A8_UNorm => Format::Bgra8Unorm,
        DxgiFormat::B8G8R8A8_UNorm_sRGB => Format::Bgra8UnormSrgb,
        DxgiFormat::A8_UNorm => Format::A8Unorm,
        DxgiFormat::B5G6R5_UNorm => Format::B5g6r5Unorm,
        DxgiFormat::B5G5R5A1_UNorm => Format::Bgr5a1Unorm,
        DxgiFormat::B4G4R4A4_UNorm => Format::Bgra4Unorm,
        DxgiFormat::R10G10B10A2_UNorm => Format::Rgb10a2Unorm,
        DxgiFormat::R10G10B10A2_UInt => Format::Rgb10a2Uint,
        DxgiFormat::R11G11B10_Float => Format::Rg11b10Ufloat,
        DxgiFormat::R9G9B9E5_SharedExp => Format::Rgb9e5Ufloat,
        DxgiFormat::D16_UNorm => Format::Depth16Unorm,
        DxgiFormat::D24_UNorm_S8_UInt => Format::Depth24PlusStencil8,
        DxgiFormat::D32_Float => Format::Depth32Float,
        DxgiFormat::D32_Float_S8X24_UInt => Format::Depth32FloatStencil8,
        DxgiFormat::BC4_UNorm => Format::Bc4RUnorm,
        DxgiFormat::BC4_SNorm => Format::Bc4RSnorm,
        DxgiFormat::BC5_UNorm => Format::Bc5RgUnorm,
        DxgiFormat::BC5_SNorm => Format::Bc5RgSnorm,
        DxgiFormat::BC6H_UF16 => Format::Bc6hRgbUfloat,
        DxgiFormat::BC6H_SF16 => Format::Bc6hRgbFloat,
        DxgiFormat::BC1_UNorm => Format::Bc1RgbaUnorm,
        DxgiFormat::BC1_UNorm_sRGB => Format::Bc1RgbaUnormSrgb,
        DxgiFormat::BC2_UNorm => Format::Bc2RgbaUnorm,
        DxgiFormat::BC2_UNorm_sRGB => Format::Bc2RgbaUnormSrgb,
        DxgiFormat::BC3_UNorm => Format::Bc3RgbaUnorm,
        DxgiFormat::BC3_UNorm_sRGB => Format::Bc3RgbaUnormSrgb,
        DxgiFormat::BC7_UNorm => Format::Bc7RgbaUnorm,
        DxgiFormat::BC7_UNorm_sRGB => Format::Bc7RgbaUnormSrgb,
        other => refuse!(Resource, "the DDS format {other:?} is not supported"),
    })
}

//! The table of Vulkan's formats, and what each can be used for.

use ash::vk::{self, FormatFeatureFlags as Feature};
use quadrille::ir::Scalar;
use quadrille::{Format, Swizzle, VertexFormat};

use crate::fault::{Fault, Result};

pub const IDENTITY: [Swizzle; 4] = [Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::A];

/// One of Vulkan's formats, as the library has it.
#[derive(Clone, Copy, PartialEq)]
pub struct Row {
    pub name: vk::Format,
    pub texel: Format,
    /// What a shader reads from it.
    pub scalar: Scalar,
    pub vertex: Option<VertexFormat>,
}

macro_rules! formats {
    (@vertex) => { None };
    (@vertex $vertex:ident) => { Some(VertexFormat::$vertex) };
    ($($name:ident $texel:ident $scalar:ident $($vertex:ident)?;)*) => {
        const ROWS: &[Row] = &[$(Row {
            name: vk::Format::$name,
            texel: Format::$texel,
            scalar: Scalar::$scalar,
            vertex: formats!(@vertex $($vertex)?),
        }),*];
    };
}

formats! {
    R8_UNORM R8Unorm F32 Unorm8;
    R8_SNORM R8Snorm F32 Snorm8;
    R8_UINT R8Uint U32 Uint8;
    R8_SINT R8Sint I32 Sint8;
    R8G8_UNORM Rg8Unorm F32 Unorm8x2;
    R8G8_SNORM Rg8Snorm F32 Snorm8x2;
    R8G8_UINT Rg8Uint U32 Uint8x2;
    R8G8_SINT Rg8Sint I32 Sint8x2;
    R8G8B8A8_UNORM Rgba8Unorm F32 Unorm8x4;
    R8G8B8A8_SNORM Rgba8Snorm F32 Snorm8x4;
    R8G8B8A8_UINT Rgba8Uint U32 Uint8x4;
    R8G8B8A8_SINT Rgba8Sint I32 Sint8x4;
    R16_UNORM R16Unorm F32 Unorm16;
    R16_SNORM R16Snorm F32 Snorm16;
    R16_UINT R16Uint U32 Uint16;
    R16_SINT R16Sint I32 Sint16;
    R16_SFLOAT R16Float F32 Float16;
    R16G16_UNORM Rg16Unorm F32 Unorm16x2;
    R16G16_SNORM Rg16Snorm F32 Snorm16x2;
    R16G16_UINT Rg16Uint U32 Uint16x2;
    R16G16_SINT Rg16Sint I32 Sint16x2;
    R16G16_SFLOAT Rg16Float F32 Float16x2;
    R16G16B16A16_UNORM Rgba16Unorm F32 Unorm16x4;
    R16G16B16A16_SNORM Rgba16Snorm F32 Snorm16x4;
    R16G16B16A16_UINT Rgba16Uint U32 Uint16x4;
    R16G16B16A16_SINT Rgba16Sint I32 Sint16x4;
    R16G16B16A16_SFLOAT Rgba16Float F32 Float16x4;
    R32_UINT R32Uint U32 Uint32;
    R32_SINT R32Sint I32 Sint32;
    R32_SFLOAT R32Float F32 Float32;
    R32G32_UINT Rg32Uint U32 Uint32x2;
    R32G32_SINT Rg32Sint I32 Sint32x2;
    R32G32_SFLOAT Rg32Float F32 Float32x2;
    R32G32B32_UINT Rgb32Uint U32 Uint32x3;
    R32G32B32_SINT Rgb32Sint I32 Sint32x3;
    R32G32B32_SFLOAT Rgb32Float F32 Float32x3;
    R32G32B32A32_UINT Rgba32Uint U32 Uint32x4;
    R32G32B32A32_SINT Rgba32Sint I32 Sint32x4;
    R32G32B32A32_SFLOAT Rgba32Float F32 Float32x4;
    A8B8G8R8_UNORM_PACK32 Rgba8Unorm F32 Unorm8x4;
    A8B8G8R8_SNORM_PACK32 Rgba8Snorm F32 Snorm8x4;
    A8B8G8R8_UINT_PACK32 Rgba8Uint U32 Uint8x4;
    A8B8G8R8_SINT_PACK32 Rgba8Sint I32 Sint8x4;
    A8B8G8R8_SRGB_PACK32 Rgba8UnormSrgb F32;
    R8G8B8A8_SRGB Rgba8UnormSrgb F32;
    B8G8R8A8_UNORM Bgra8Unorm F32 Unorm8x4Bgra;
    B8G8R8A8_SRGB Bgra8UnormSrgb F32;
    R5G6B5_UNORM_PACK16 B5g6r5Unorm F32;
    A1R5G5B5_UNORM_PACK16 Bgr5a1Unorm F32;
    B4G4R4A4_UNORM_PACK16 Bgra4Unorm F32;
    A2B10G10R10_UNORM_PACK32 Rgb10a2Unorm F32 Unorm10_10_10_2;
    A2B10G10R10_UINT_PACK32 Rgb10a2Uint U32 Uint10_10_10_2;
    B10G11R11_UFLOAT_PACK32 Rg11b10Ufloat F32 Ufloat11_11_10;
    E5B9G9R9_UFLOAT_PACK32 Rgb9e5Ufloat F32;
    S8_UINT Stencil8 U32;
    D16_UNORM Depth16Unorm F32;
    X8_D24_UNORM_PACK32 Depth24Plus F32;
    D24_UNORM_S8_UINT Depth24PlusStencil8 F32;
    D32_SFLOAT Depth32Float F32;
    D32_SFLOAT_S8_UINT Depth32FloatStencil8 F32;
    BC1_RGB_UNORM_BLOCK Bc1RgbaUnorm F32;
    BC1_RGB_SRGB_BLOCK Bc1RgbaUnormSrgb F32;
    BC1_RGBA_UNORM_BLOCK Bc1RgbaUnorm F32;
    BC1_RGBA_SRGB_BLOCK Bc1RgbaUnormSrgb F32;
    BC2_UNORM_BLOCK Bc2RgbaUnorm F32;
    BC2_SRGB_BLOCK Bc2RgbaUnormSrgb F32;
    BC3_UNORM_BLOCK Bc3RgbaUnorm F32;
    BC3_SRGB_BLOCK Bc3RgbaUnormSrgb F32;
    BC7_UNORM_BLOCK Bc7RgbaUnorm F32;
    BC7_SRGB_BLOCK Bc7RgbaUnormSrgb F32;
    BC4_UNORM_BLOCK Bc4RUnorm F32;
    BC4_SNORM_BLOCK Bc4RSnorm F32;
    BC5_UNORM_BLOCK Bc5RgUnorm F32;
    BC5_SNORM_BLOCK Bc5RgSnorm F32;
    BC6H_UFLOAT_BLOCK Bc6hRgbUfloat F32;
    BC6H_SFLOAT_BLOCK Bc6hRgbFloat F32;
}

impl Row {
    pub fn find(name: vk::Format) -> Result<Self> {
        let refusal = || {
            let reason = format!("the format {name:?} is not supported");
            Fault::new(vk::Result::ERROR_FORMAT_NOT_SUPPORTED, reason)
        };
        ROWS.iter().find(|row| row.name == name).copied().ok_or_else(refusal)
    }

    pub fn is_depth_or_stencil(self) -> bool {
        self.texel.has_depth() || self.texel.has_stencil()
    }

    pub fn aspects(self) -> vk::ImageAspectFlags {
        match [self.texel.has_depth(), self.texel.has_stencil()] {
            [true, true] => vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL,
            [true, false] => vk::ImageAspectFlags::DEPTH,
            [false, true] => vk::ImageAspectFlags::STENCIL,
            [false, false] => vk::ImageAspectFlags::COLOR,
        }
    }

    /// The side of a block, in texels.
    pub fn block_side(self) -> u32 {
        if self.texel.is_compressed() { 4 } else { 1 }
    }

    /// Where the library's format has each of this one's channels.
    pub fn swizzle(self) -> [Swizzle; 4] {
        use Swizzle::{A, B, G, One, R};
        match self.name {
            vk::Format::B4G4R4A4_UNORM_PACK16 => [G, R, A, B],
            vk::Format::BC1_RGB_UNORM_BLOCK | vk::Format::BC1_RGB_SRGB_BLOCK => [R, G, B, One],
            _ => IDENTITY,
        }
    }

    /// The library's format for some aspects of this one.
    pub fn part(self, aspects: vk::ImageAspectFlags) -> Format {
        match (aspects, self.texel) {
            (vk::ImageAspectFlags::STENCIL, _) => Format::Stencil8,
            (vk::ImageAspectFlags::DEPTH, Format::Depth24PlusStencil8) => Format::Depth24Plus,
            (vk::ImageAspectFlags::DEPTH, Format::Depth32FloatStencil8) => Format::Depth32Float,
            _ => self.texel,
        }
    }

    /// The numbers that the library clears with, from the words of a `VkClearValue`.
    pub fn clear_value(self, words: [u32; 4]) -> [f64; 4] {
        if self.is_depth_or_stencil() {
            return [f32::from_bits(words[0]).into(), (words[1] as u8).into(), 0.0, 0.0];
        }
        let mut numbers = [0.0; 4];
        for (word, place) in words.into_iter().zip(self.swizzle()) {
            let Some(channel) = IDENTITY.iter().position(|&own| own == place) else { continue };
            numbers[channel] = match self.scalar {
                Scalar::U32 => word.into(),
                Scalar::I32 => word.cast_signed().into(),
                _ => f32::from_bits(word).into(),
            };
        }
        numbers
    }

    fn features(self) -> vk::FormatProperties {
        let texel = self.texel;
        let when = |holds: bool, features| if holds { features } else { Feature::empty() };
        let is_float = self.scalar == Scalar::F32;
        // Only a shader's reads go through a swizzle.
        let is_direct = self.swizzle() == IDENTITY;
        let is_target = is_direct && texel.is_color_target();
        let is_storage = is_target && !texel.is_srgb();
        let has_atomics = matches!(texel, Format::R32Uint | Format::R32Sint);
        let transferred_and_read = Feature::TRANSFER_SRC
            | Feature::TRANSFER_DST
            | Feature::SAMPLED_IMAGE
            | when(is_float, Feature::SAMPLED_IMAGE_FILTER_LINEAR)
            | when(is_direct, Feature::BLIT_SRC)
            | when(is_target || self.is_depth_or_stencil(), Feature::BLIT_DST);
        let optimal_tiling_features = transferred_and_read
            | when(is_target, Feature::COLOR_ATTACHMENT)
            | when(is_target && is_float, Feature::COLOR_ATTACHMENT_BLEND)
            | when(is_storage, Feature::STORAGE_IMAGE)
            | when(has_atomics, Feature::STORAGE_IMAGE_ATOMIC)
            | when(self.is_depth_or_stencil(), Feature::DEPTH_STENCIL_ATTACHMENT);
        let buffer_features = when(self.vertex.is_some(), Feature::VERTEX_BUFFER)
            | when(is_storage, Feature::UNIFORM_TEXEL_BUFFER | Feature::STORAGE_TEXEL_BUFFER)
            | when(has_atomics, Feature::STORAGE_TEXEL_BUFFER_ATOMIC);
        let linear_tiling_features = when(texel.is_color_target(), transferred_and_read);
        vk::FormatProperties { linear_tiling_features, optimal_tiling_features, buffer_features }
    }
}

/// What a format can be used for. One that is not in the table has no use.
pub fn features(name: vk::Format) -> vk::FormatProperties {
    Row::find(name).map(Row::features).unwrap_or_default()
}

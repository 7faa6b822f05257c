//! The table of texture formats.
//!
//! Each has a *stored format*, which its texels are held in. That is the format itself, unless
//! floats or plain bytes are much quicker to sample and to blend.

use super::encoding::{Channel, Encoding, Numeric, saturate};
use crate::ir::Scalar;
use crate::names::named_enum;

macro_rules! formats {
    (@stored $format:ident) => { Format::$format };
    (@stored $format:ident $stored:ident) => { Format::$stored };
    ($($format:ident $name:literal $bytes:literal $order:literal $bits:tt $numeric:ident
        $(=> $stored:ident)?;)*) => {
        named_enum! {
            /// The format of a texture. Channels are named from the lowest bit upwards.
            ///
            /// `depth24plus` is a 24-bit unorm in the low bits of a word. Where a format also has
            /// stencil, that is the byte after the depth.
            Format "format" { $($format = $name,)* }
        }

        static ROWS: &[(Encoding, Format)] = &[$((
            packed($bytes, $order.as_bytes(), &$bits, Numeric::$numeric),
            formats!(@stored $format $($stored)?),
        )),*];
    };
}

// The name; the bytes in a texel or a block; the channels from the lowest bit, and their widths;
// what they mean; and the stored format, if it is another.
formats! {
    R8Unorm "r8unorm" 1 "r" [8] Unorm;
    R8Snorm "r8snorm" 1 "r" [8] Snorm;
    R8Uint "r8uint" 1 "r" [8] Uint;
    R8Sint "r8sint" 1 "r" [8] Sint;
    R16Unorm "r16unorm" 2 "r" [16] Unorm;
    R16Snorm "r16snorm" 2 "r" [16] Snorm;
    R16Uint "r16uint" 2 "r" [16] Uint;
    R16Sint "r16sint" 2 "r" [16] Sint;
    R16Float "r16float" 2 "r" [16] Float => R32Float;
    R32Uint "r32uint" 4 "r" [32] Uint;
    R32Sint "r32sint" 4 "r" [32] Sint;
    R32Float "r32float" 4 "r" [32] Float;
    Rg8Unorm "rg8unorm" 2 "rg" [8, 8] Unorm;
    Rg8Snorm "rg8snorm" 2 "rg" [8, 8] Snorm;
    Rg8Uint "rg8uint" 2 "rg" [8, 8] Uint;
    Rg8Sint "rg8sint" 2 "rg" [8, 8] Sint;
    Rg16Unorm "rg16unorm" 4 "rg" [16, 16] Unorm;
    Rg16Snorm "rg16snorm" 4 "rg" [16, 16] Snorm;
    Rg16Uint "rg16uint" 4 "rg" [16, 16] Uint;
    Rg16Sint "rg16sint" 4 "rg" [16, 16] Sint;
    Rg16Float "rg16float" 4 "rg" [16, 16] Float => Rg32Float;
    Rg32Uint "rg32uint" 8 "rg" [32, 32] Uint;
    Rg32Sint "rg32sint" 8 "rg" [32, 32] Sint;
    Rg32Float "rg32float" 8 "rg" [32, 32] Float;
    Rgba8Unorm "rgba8unorm" 4 "rgba" [8, 8, 8, 8] Unorm;
    Rgba8Snorm "rgba8snorm" 4 "rgba" [8, 8, 8, 8] Snorm;
    Rgba8Uint "rgba8uint" 4 "rgba" [8, 8, 8, 8] Uint;
    Rgba8Sint "rgba8sint" 4 "rgba" [8, 8, 8, 8] Sint;
    Rgba16Unorm "rgba16unorm" 8 "rgba" [16, 16, 16, 16] Unorm;
    Rgba16Snorm "rgba16snorm" 8 "rgba" [16, 16, 16, 16] Snorm;
    Rgba16Uint "rgba16uint" 8 "rgba" [16, 16, 16, 16] Uint;
    Rgba16Sint "rgba16sint" 8 "rgba" [16, 16, 16, 16] Sint;
    Rgba16Float "rgba16float" 8 "rgba" [16, 16, 16, 16] Float => Rgba32Float;
    Rgba32Uint "rgba32uint" 16 "rgba" [32, 32, 32, 32] Uint;
    Rgba32Sint "rgba32sint" 16 "rgba" [32, 32, 32, 32] Sint;
    Rgba32Float "rgba32float" 16 "rgba" [32, 32, 32, 32] Float;
    Rgba8UnormSrgb "rgba8unorm-srgb" 4 "rgba" [8, 8, 8, 8] Srgb;
    Bgra8Unorm "bgra8unorm" 4 "bgra" [8, 8, 8, 8] Unorm;
    Bgra8UnormSrgb "bgra8unorm-srgb" 4 "bgra" [8, 8, 8, 8] Srgb;
    A8Unorm "a8unorm" 1 "a" [8] Unorm;
    B5g6r5Unorm "b5g6r5unorm" 2 "bgr" [5, 6, 5] Unorm;
    Bgr5a1Unorm "bgr5a1unorm" 2 "bgra" [5, 5, 5, 1] Unorm;
    Bgra4Unorm "bgra4unorm" 2 "bgra" [4, 4, 4, 4] Unorm;
    Rgb10a2Unorm "rgb10a2unorm" 4 "rgba" [10, 10, 10, 2] Unorm;
    Rgb10a2Uint "rgb10a2uint" 4 "rgba" [10, 10, 10, 2] Uint;
    Rg11b10Ufloat "rg11b10ufloat" 4 "rgb" [11, 11, 10] Float => Rgba32Float;
    Rgb9e5Ufloat "rgb9e5ufloat" 4 "rgb" [9, 9, 9] SharedExponent;
    Rgb32Uint "rgb32uint" 12 "rgb" [32, 32, 32] Uint => Rgba32Uint;
    Rgb32Sint "rgb32sint" 12 "rgb" [32, 32, 32] Sint => Rgba32Sint;
    Rgb32Float "rgb32float" 12 "rgb" [32, 32, 32] Float => Rgba32Float;
    Stencil8 "stencil8" 1 "r" [8] Uint => R8Uint;
    Depth16Unorm "depth16unorm" 2 "r" [16] DepthUnorm => R32Float;
    Depth24Plus "depth24plus" 4 "r" [24] DepthUnorm => R32Float;
    Depth24PlusStencil8 "depth24plus-stencil8" 4 "r" [24] DepthUnorm => R32Float;
    Depth32Float "depth32float" 4 "r" [32] Float => R32Float;
    Depth32FloatStencil8 "depth32float-stencil8" 8 "r" [32] Float => R32Float;
    Bc1RgbaUnorm "bc1-rgba-unorm" 8 "rgba" [8, 8, 8, 8] Unorm => Rgba8Unorm;
    Bc1RgbaUnormSrgb "bc1-rgba-unorm-srgb" 8 "rgba" [8, 8, 8, 8] Srgb => Rgba8UnormSrgb;
    Bc2RgbaUnorm "bc2-rgba-unorm" 16 "rgba" [8, 8, 8, 8] Unorm => Rgba8Unorm;
    Bc2RgbaUnormSrgb "bc2-rgba-unorm-srgb" 16 "rgba" [8, 8, 8, 8] Srgb => Rgba8UnormSrgb;
    Bc3RgbaUnorm "bc3-rgba-unorm" 16 "rgba" [8, 8, 8, 8] Unorm => Rgba8Unorm;
    Bc3RgbaUnormSrgb "bc3-rgba-unorm-srgb" 16 "rgba" [8, 8, 8, 8] Srgb => Rgba8UnormSrgb;
    Bc4RUnorm "bc4-r-unorm" 8 "r" [8] Unorm => R32Float;
    Bc4RSnorm "bc4-r-snorm" 8 "r" [8] Snorm => R32Float;
    Bc5RgUnorm "bc5-rg-unorm" 16 "rg" [8, 8] Unorm => Rg32Float;
    Bc5RgSnorm "bc5-rg-snorm" 16 "rg" [8, 8] Snorm => Rg32Float;
    Bc6hRgbUfloat "bc6h-rgb-ufloat" 16 "rgb" [16, 16, 16] Float => Rgba32Float;
    Bc6hRgbFloat "bc6h-rgb-float" 16 "rgb" [16, 16, 16] Float => Rgba32Float;
    Bc7RgbaUnorm "bc7-rgba-unorm" 16 "rgba" [8, 8, 8, 8] Unorm => Rgba8Unorm;
    Bc7RgbaUnormSrgb "bc7-rgba-unorm-srgb" 16 "rgba" [8, 8, 8, 8] Srgb => Rgba8UnormSrgb;
}

const fn packed(bytes: u8, order: &[u8], bits: &[u8], numeric: Numeric) -> Encoding {
    let mut channels = [Channel { offset: 0, bits: 0 }; 4];
    let (mut i, mut offset) = (0, 0);
    while i < order.len() {
        let channel = match order[i] {
            b'r' => 0,
            b'g' => 1,
            b'b' => 2,
            _ => 3,
        };
        channels[channel] = Channel { offset, bits: bits[i] };
        offset += bits[i];
        i += 1;
    }
    Encoding { bytes, channels, numeric }
}

/// Formats with the same bits, the second of which applies the sRGB curve.
const SRGB_TWINS: [[Format; 2]; 6] = [
    [Format::Rgba8Unorm, Format::Rgba8UnormSrgb],
    [Format::Bgra8Unorm, Format::Bgra8UnormSrgb],
    [Format::Bc1RgbaUnorm, Format::Bc1RgbaUnormSrgb],
    [Format::Bc2RgbaUnorm, Format::Bc2RgbaUnormSrgb],
    [Format::Bc3RgbaUnorm, Format::Bc3RgbaUnormSrgb],
    [Format::Bc7RgbaUnorm, Format::Bc7RgbaUnormSrgb],
];

impl Format {
    /// The bytes in a texel, or in a 4x4 block of a compressed format.
    pub fn bytes(self) -> usize {
        self.encoding().bytes.into()
    }

    /// Whether this is one of BC1 to BC7.
    pub fn is_compressed(self) -> bool {
        self as u8 >= Self::Bc1RgbaUnorm as u8
    }

    /// Whether it holds depth.
    pub fn has_depth(self) -> bool {
        (Self::Depth16Unorm as u8..=Self::Depth32FloatStencil8 as u8).contains(&(self as u8))
    }

    /// Whether it holds stencil.
    pub fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil8 | Self::Depth24PlusStencil8 | Self::Depth32FloatStencil8)
    }

    /// Whether its codes follow the sRGB curve, which reading undoes and writing applies.
    pub fn is_srgb(self) -> bool {
        self.srgb_twins().is_some_and(|[_, srgb]| srgb == self)
    }

    /// Whether it can be a colour attachment.
    pub fn is_color_target(self) -> bool {
        let only_read = self.is_compressed() || self == Self::Rgb9e5Ufloat;
        !(only_read || self.has_depth() || self.has_stencil())
    }

    /// Its channels. Depth is red. Of a compressed format, this tells only which channels it has
    /// and their range.
    pub(crate) fn encoding(self) -> &'static Encoding {
        &ROWS[self as usize].0
    }

    /// The format that its texels are held in.
    pub(crate) fn stored(self) -> Self {
        ROWS[self as usize].1
    }

    /// The value of a stored texel. Channels that only the stored format has are not to be
    /// trusted, and take their defaults.
    pub(crate) fn load(self, stored: u128) -> [u32; 4] {
        self.encoding().with_defaults(self.stored().encoding().decode(stored))
    }

    /// The stored texel for a value, which is first rounded to this uncompressed format.
    pub(crate) fn store(self, mut value: [u32; 4]) -> u128 {
        if self.has_depth() {
            value[0] = saturate(f32::from_bits(value[0])).to_bits();
        }
        let texel = self.encoding().encode(value);
        match self.stored() {
            stored if stored == self => texel,
            stored => stored.encoding().encode(self.encoding().decode(texel)),
        }
    }

    /// The value for some numbers, which are whole for an integer format.
    pub(crate) fn value_of(self, numbers: [f64; 4]) -> [u32; 4] {
        numbers.map(|number| match self.encoding().scalar() {
            Scalar::U32 => number as u32,
            Scalar::I32 => number as i32 as u32,
            _ => (number as f32).to_bits(),
        })
    }

    /// The same bits without and with the sRGB curve, where both formats exist.
    pub(crate) fn srgb_twins(self) -> Option<[Self; 2]> {
        SRGB_TWINS.into_iter().find(|twins| twins.contains(&self))
    }

    /// This format without its stencil.
    pub(crate) fn depth_only(self) -> Self {
        match self {
            Self::Depth24PlusStencil8 => Self::Depth24Plus,
            Self::Depth32FloatStencil8 => Self::Depth32Float,
            other => other,
        }
    }
}

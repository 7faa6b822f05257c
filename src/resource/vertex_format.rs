//! The table of vertex formats: each is a texture format's encoding under another name.

use super::{Encoding, Format};
use crate::names::named_enum;

macro_rules! vertex_formats {
    ($($format:ident $name:literal $texel:ident;)*) => {
        named_enum! {
            /// The format of a vertex attribute. Components that it lacks read as 0, 0, 0, 1.
            VertexFormat "vertex format" { $($format = $name,)* }
        }

        impl VertexFormat {
            pub(crate) fn encoding(self) -> &'static Encoding {
                match self {
                    $(Self::$format => Format::$texel.encoding(),)*
                }
            }
        }
    };
}

vertex_formats! {
    Uint8 "uint8" R8Uint;
    Uint8x2 "uint8x2" Rg8Uint;
    Uint8x4 "uint8x4" Rgba8Uint;
    Sint8 "sint8" R8Sint;
    Sint8x2 "sint8x2" Rg8Sint;
    Sint8x4 "sint8x4" Rgba8Sint;
    Unorm8 "unorm8" R8Unorm;
    Unorm8x2 "unorm8x2" Rg8Unorm;
    Unorm8x4 "unorm8x4" Rgba8Unorm;
    Snorm8 "snorm8" R8Snorm;
    Snorm8x2 "snorm8x2" Rg8Snorm;
    Snorm8x4 "snorm8x4" Rgba8Snorm;
    Uint16 "uint16" R16Uint;
    Uint16x2 "uint16x2" Rg16Uint;
    Uint16x4 "uint16x4" Rgba16Uint;
    Sint16 "sint16" R16Sint;
    Sint16x2 "sint16x2" Rg16Sint;
    Sint16x4 "sint16x4" Rgba16Sint;
    Unorm16 "unorm16" R16Unorm;
    Unorm16x2 "unorm16x2" Rg16Unorm;
    Unorm16x4 "unorm16x4" Rgba16Unorm;
    Snorm16 "snorm16" R16Snorm;
    Snorm16x2 "snorm16x2" Rg16Snorm;
    Snorm16x4 "snorm16x4" Rgba16Snorm;
    Float16 "float16" R16Float;
    Float16x2 "float16x2" Rg16Float;
    Float16x4 "float16x4" Rgba16Float;
    Uint32 "uint32" R32Uint;
    Uint32x2 "uint32x2" Rg32Uint;
    Uint32x3 "uint32x3" Rgb32Uint;
    Uint32x4 "uint32x4" Rgba32Uint;
    Sint32 "sint32" R32Sint;
    Sint32x2 "sint32x2" Rg32Sint;
    Sint32x3 "sint32x3" Rgb32Sint;
    Sint32x4 "sint32x4" Rgba32Sint;
    Float32 "float32" R32Float;
    Float32x2 "float32x2" Rg32Float;
    Float32x3 "float32x3" Rgb32Float;
    Float32x4 "float32x4" Rgba32Float;
    Unorm10_10_10_2 "unorm10-10-10-2" Rgb10a2Unorm;
    Uint10_10_10_2 "uint10-10-10-2" Rgb10a2Uint;
    Ufloat11_11_10 "ufloat11-11-10" Rg11b10Ufloat;
    Unorm8x4Bgra "unorm8x4-bgra" Bgra8Unorm;
}

impl VertexFormat {
    /// The bytes in one attribute.
    pub fn bytes(self) -> u32 {
        self.encoding().bytes.into()
    }
}

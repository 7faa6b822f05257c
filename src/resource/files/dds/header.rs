//! The fields of a DDS file's header, and the shape that they describe.

use bytemuck::{Pod, Zeroable};

use crate::Result;
use crate::error::{ensure, refuse};
use crate::resource::TextureDimension;
use crate::resource::files::cut_short;

// `Header::flags`. Many writers get these wrong, so they only ever settle a doubt.
const HAS_MIP_COUNT: u32 = 0x2_0000;
const HAS_DEPTH: u32 = 0x80_0000;

// `Header::shape_flags`.
const CUBE: u32 = 0x200;
const ALL_FACES: u32 = 0xfc00;
const VOLUME: u32 = 0x20_0000;

// `Extension::dimension` and `Extension::flags`.
const TEXTURE_1D: u32 = 2;
const TEXTURE_3D: u32 = 4;
const TEXTURE_CUBE: u32 = 4;

/// The magic number and `DDS_HEADER`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    magic: u32,
    size: u32,
    flags: u32,
    height: u32,
    width: u32,
    pub pitch: u32,
    depth: u32,
    pub mip_count: u32,
    reserved: [u32; 11],
    pub pixel: PixelFormat,
    surface_flags: u32,
    shape_flags: u32,
    unused: [u32; 3],
}

/// `DDS_PIXELFORMAT`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PixelFormat {
    size: u32,
    pub flags: u32,
    pub four_cc: [u8; 4],
    pub bits: u32,
    /// Red, green, blue and alpha.
    pub masks: [u32; 4],
}

/// `DDS_HEADER_DXT10`, which Direct3D 10 added.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Extension {
    pub format: u32,
    dimension: u32,
    flags: u32,
    array_size: u32,
    alpha_mode: u32,
}

/// Takes a structure from the start of `rest`.
pub(super) fn take<T: Pod>(rest: &mut &[u8]) -> Result<T> {
    let bytes = rest.split_off(..size_of::<T>()).ok_or_else(|| cut_short("its DDS header"))?;
    Ok(bytemuck::pod_read_unaligned(bytes))
}

impl Header {
    pub fn take(rest: &mut &[u8]) -> Result<Self> {
        let header: Self = take(rest)?;
        let sizes = [header.size, header.pixel.size];
        // The odd sizes are mistakes of old writers, whose headers are otherwise sound.
        ensure!(
            matches!(sizes, [124 | 24, 32 | 24 | 0]),
            Resource,
            "not a valid DDS file: its header gives the sizes {sizes:?}, not [124, 32]"
        );
        Ok(header)
    }

    pub fn vouches_for_mip_count(&self) -> bool {
        self.flags & HAS_MIP_COUNT != 0
    }

    /// The dimension, and the size that ends with the layers, the faces or the depth.
    pub fn shape(&self, extension: Option<&Extension>) -> Result<(TextureDimension, [u32; 3])> {
        let single = match extension {
            Some(extension) => extension.single(),
            None => self.legacy_dimension()?,
        };
        let count = extension.map_or(1, |extension| extension.array_size.max(1));
        let (dimension, third) = match (single, count) {
            (TextureDimension::D3, 1) => (single, self.depth.max(1)),
            (TextureDimension::D3, _) => refuse!(Resource, "arrays of volumes are not supported"),
            (TextureDimension::Cube, 1) => (single, 6),
            (TextureDimension::Cube, _) => (TextureDimension::CubeArray, count.saturating_mul(6)),
            (_, 1) => (single, 1),
            (TextureDimension::D1, _) => (TextureDimension::D1Array, count),
            _ => (TextureDimension::D2Array, count),
        };
        Ok((dimension, [self.width, self.height.max(1), third]))
    }

    fn legacy_dimension(&self) -> Result<TextureDimension> {
        if self.shape_flags & CUBE != 0 {
            let is_whole = self.shape_flags & ALL_FACES == ALL_FACES;
            ensure!(is_whole, Resource, "the cube map lacks some of its faces");
            return Ok(TextureDimension::Cube);
        }
        let has_slices = self.flags & HAS_DEPTH != 0 && self.depth > 1;
        let is_volume = has_slices || self.shape_flags & VOLUME != 0;
        Ok(if is_volume { TextureDimension::D3 } else { TextureDimension::D2 })
    }
}

impl Extension {
    /// The shape of one element of the array.
    fn single(&self) -> TextureDimension {
        match self.dimension {
            TEXTURE_1D => TextureDimension::D1,
            TEXTURE_3D => TextureDimension::D3,
            _ if self.flags & TEXTURE_CUBE != 0 => TextureDimension::Cube,
            _ => TextureDimension::D2,
        }
    }
}

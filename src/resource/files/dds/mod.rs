//! DDS files, with the old header or Direct3D 10's: arrays, cubes, volumes and mip levels.
//!
//! Headers are read as Microsoft's DDSTextureLoader and DirectXTex read them. DirectXTex has
//! switches for the mistakes of old writers. Here the file's length tells which one was made.

mod dxgi;
mod header;
mod legacy;

use header::{Extension, Header};

use super::layout::Layout;
use super::{Decoded, Packed, Shape};
use crate::Result;
use crate::error::ensure;
use crate::resource::TextureDimension;

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    let mut rest = bytes;
    let header = Header::take(&mut rest)?;
    let is_extended = legacy::four_cc(&header.pixel) == Some(*b"DX10");
    let extension: Option<Extension> = is_extended.then(|| header::take(&mut rest)).transpose()?;
    let layout = match extension {
        Some(extension) => dxgi::layout(extension.format)?,
        None => legacy::layout(&header.pixel, &mut rest)?,
    };
    let (dimension, size) = header.shape(extension.as_ref())?;
    let shape = Shape { format: layout.format, dimension, size };
    let declared = Storage { layout: &layout, shape, levels: 1, row_alignment: 1 };

    let found = rest.len() as u64;
    let storage = declared.with_levels(&header, found);
    let storage = if is_extended { storage.mend_cubes(found) } else { storage.pad(&header, found) };
    let shape = storage.shape;
    let levels = storage.levels.min(shape.most_levels());
    shape.check(levels)?;
    let needed = storage.bytes();
    ensure!(
        found >= needed,
        Resource,
        "the file is cut short: it has {found} of {needed} bytes of {} texels",
        shape.format
    );
    let levels = (0..levels).map(|level| storage.level(rest, level)).collect::<Result<_>>()?;
    let is_typeless = extension.is_some_and(|extension| dxgi::is_typeless(extension.format));
    Ok(Decoded { shape, levels, is_typeless })
}

/// Where the texels lie: each layer with all its levels, and each level with all its slices.
#[derive(Clone, Copy)]
struct Storage<'a> {
    layout: &'a Layout,
    shape: Shape,
    /// The levels that take up room, which may go on past the one of a single texel.
    levels: u32,
    row_alignment: u64,
}

impl Storage<'_> {
    /// Takes the header's count of levels, as far as the `found` bytes of texels bear it out.
    fn with_levels(self, header: &Header, found: u64) -> Self {
        if !header.vouches_for_mip_count() && self.bytes() == found {
            return self;
        }
        // Some writers count too many levels. A few also store them, between the layers.
        let counted = Self { levels: header.mip_count.clamp(1, u32::BITS), ..self };
        if counted.bytes() == found {
            return counted;
        }
        Self { levels: counted.levels.min(self.shape.most_levels()), ..self }
    }

    /// Allows for writers that count a cube's faces, where they should count cubes.
    fn mend_cubes(self, found: u64) -> Self {
        let [width, height, faces] = self.shape.size;
        if self.shape.dimension != TextureDimension::CubeArray || !faces.is_multiple_of(36) {
            return self;
        }
        let dimension = if faces == 36 { TextureDimension::Cube } else { self.shape.dimension };
        let shape = Shape { dimension, size: [width, height, faces / 6], ..self.shape };
        let mended = Self { shape, ..self };
        if mended.bytes() == found { mended } else { self }
    }

    /// Allows for DirectDraw's rows, which are padded to four bytes.
    fn pad(self, header: &Header, found: u64) -> Self {
        let padded = Self { row_alignment: 4, ..self };
        let pitch = u64::from(header.pitch);
        let says_so = pitch == padded.pitch(0) && pitch != self.pitch(0);
        let is_padded = found == padded.bytes() || says_so && found != self.bytes();
        if is_padded { padded } else { self }
    }

    fn layers(&self) -> u32 {
        if self.shape.dimension == TextureDimension::D3 { 1 } else { self.shape.size[2] }
    }

    fn pitch(&self, level: u32) -> u64 {
        let [width, ..] = self.shape.level_size(level);
        self.layout.row_bytes(width).next_multiple_of(self.row_alignment)
    }

    /// The rows in one layer of a level.
    fn rows(&self, level: u32) -> u64 {
        let [_, height, third] = self.shape.level_size(level);
        self.layout.rows(height) * u64::from(third / self.layers())
    }

    /// Where a level starts in its layer.
    fn start(&self, level: u32) -> u64 {
        let sizes = (0..level).map(|level| self.pitch(level).saturating_mul(self.rows(level)));
        sizes.fold(0, u64::saturating_add)
    }

    fn bytes(&self) -> u64 {
        self.start(self.levels).saturating_mul(self.layers().into())
    }

    /// Gathers a level from every layer. `texels` must hold them all.
    fn level(&self, texels: &[u8], level: u32) -> Result<Packed> {
        let within_layer = self.start(level) as usize..self.start(level + 1) as usize;
        let layers = texels.chunks_exact(self.start(self.levels) as usize);
        let pitch = self.pitch(level) as usize;
        let rows = layers.flat_map(|layer| layer[within_layer.clone()].chunks_exact(pitch));
        let count = self.rows(level) as usize * self.layers() as usize;
        self.layout.pack(self.shape.level_size(level)[0], count, rows)
    }
}

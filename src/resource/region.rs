//! Boxes of texels, which transfers read and write as packed rows.

use std::ops::Range;

use smallvec::SmallVec;

use super::packing::{Part, parts};
use super::{Claim, Format, Subresources, Texels, Texture, TextureView, View, blocks, ranges_meet};
use crate::Result;
use crate::error::ensure;

/// The side of a compressed format's blocks.
const BLOCK: u32 = 4;
/// Which of a compressed texture's images holds its blocks.
const BLOCKS: usize = 1;

/// A box within the first mip level of a view, for a transfer. It is checked when it is used.
///
/// A texture or a view converts into the region that covers that level.
#[derive(Clone, Debug)]
#[must_use]
pub struct TextureRegion {
    view: TextureView,
    origin: [u32; 3],
    size: [u32; 3],
}

impl TextureView {
    /// A box in its first mip level. The last axis counts the view's layers, faces or depth slices.
    /// In a compressed format the box lies on whole blocks, or ends at the level's edge.
    pub fn region(self, origin: [u32; 3], size: [u32; 3]) -> TextureRegion {
        TextureRegion { view: self, origin, size }
    }
}

impl<T: Into<TextureView>> From<T> for TextureRegion {
    fn from(view: T) -> Self {
        let view: TextureView = view.into();
        let size = view.size();
        view.region([0; 3], size)
    }
}

impl TextureRegion {
    pub(crate) fn resolve(&self) -> Result<Area> {
        let Self { origin, size, .. } = *self;
        let view = self.view.resolve()?;
        let whole = self.view.size();
        ensure!(
            (0..3).all(
                |axis| size[axis] > 0 && origin[axis].saturating_add(size[axis]) <= whole[axis]
            ),
            Resource,
            "a region of {size:?} at {origin:?} is empty, or is not within a level of {whole:?}"
        );
        let is_on_blocks = |axis: usize| {
            origin[axis].is_multiple_of(BLOCK)
                && (size[axis].is_multiple_of(BLOCK) || origin[axis] + size[axis] == whole[axis])
        };
        ensure!(
            !view.format.is_compressed() || is_on_blocks(0) && is_on_blocks(1),
            Resource,
            "a region of {size:?} at {origin:?} does not lie on the 4x4 blocks of {}",
            view.format
        );
        Ok(Area {
            texture: self.view.texture().clone(),
            view: View {
                levels: 1,
                first_layer: view.first_layer + origin[2],
                layers: size[2],
                ..view
            },
            origin: [origin[0], origin[1]],
            size: [size[0], size[1]],
        })
    }
}

/// A region that has been checked. Its view has one level, and only the region's layers.
#[derive(Clone)]
pub(crate) struct Area {
    pub texture: Texture,
    pub view: View,
    pub origin: [u32; 2],
    pub size: [u32; 2],
}

impl Area {
    /// The texels, or blocks, in a row; the rows of all samples in a layer; and the layers.
    pub fn packed_extent(&self) -> [u32; 3] {
        let [columns, rows] = self.size.map(|texels| texels.div_ceil(self.unit()));
        [columns, rows * self.texture.samples(), self.view.layers]
    }

    pub fn row_bytes(&self) -> usize {
        self.packed_extent()[0] as usize * self.view.format.bytes()
    }

    /// The rows of all layers.
    pub fn row_count(&self) -> usize {
        let [_, rows, layers] = self.packed_extent();
        rows as usize * layers as usize
    }

    /// The side of a packed texel or block.
    fn unit(&self) -> u32 {
        if self.view.format.is_compressed() { BLOCK } else { 1 }
    }

    fn subresources(&self) -> Subresources {
        let format = self.view.format;
        let has_both_images = format.is_compressed() || format.has_depth() && format.has_stencil();
        let own = self.view.subresources();
        if has_both_images { Subresources { images: 0b11, ..own } } else { own }
    }

    pub fn claim(&self, writes: bool) -> Claim<'_> {
        self.texture.claim(self.subresources(), writes)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let along =
            |area: &Self, axis: usize| area.origin[axis]..area.origin[axis] + area.size[axis];
        self.texture.address() == other.texture.address()
            && self.subresources().overlaps(&other.subresources())
            && (0..2).all(|axis| ranges_meet(&along(self, axis), &along(other, axis)))
    }

    /// Its rows, for whoever has claimed it for writing. What was derived from them is forgotten.
    pub fn rows_to_write(&self) -> Result<Rows<'_>> {
        let rows = self.rows()?;
        for texels in rows.parts.iter().map(|(texels, _)| texels).chain(&rows.decoded) {
            texels.note_write(self.view.first_level, &self.view.layer_range());
        }
        Ok(rows)
    }

    /// Its rows, for whoever holds its claim.
    pub fn rows(&self) -> Result<Rows<'_>> {
        // Reinterpreting changes no packed bit, so the texture's own format serves to pack them.
        let format = if self.view.is_in_place { self.view.format } else { self.texture.format() };
        let allocated = |(image, part)| Ok((self.texture.image(image).texels()?, part));
        if format.is_compressed() {
            let parts = smallvec::smallvec![allocated((BLOCKS, Part::Same))?];
            let decoded = Some(self.texture.image(0).texels()?);
            return Ok(Rows { area: self, format, parts, decoded });
        }
        let parts = parts(format, self.view.image).map(allocated).collect::<Result<_>>()?;
        Ok(Rows { area: self, format, parts, decoded: None })
    }
}

/// The packed rows of an area: from the top, then sample by sample, then layer by layer.
pub(crate) struct Rows<'a> {
    area: &'a Area,
    format: Format,
    parts: SmallVec<[(Texels, Part); 2]>,
    /// Where a compressed texture's texels go.
    decoded: Option<Texels>,
}

impl Rows<'_> {
    /// The first texel or block of a row, as x, y and plane.
    fn position(&self, row: usize) -> [u32; 3] {
        let Area { texture, view, origin, size } = self.area;
        let unit = self.area.unit();
        let height = size[1].div_ceil(unit) as usize;
        let plane = view.first_layer * texture.samples() + (row / height) as u32;
        [origin[0] / unit, origin[1] / unit + (row % height) as u32, plane]
    }

    fn locate(&self, texels: &Texels, row: usize) -> Range<usize> {
        texels.locate(self.area.view.first_level, self.position(row), self.area.packed_extent()[0])
    }

    pub fn read(&self, row: usize, packed: &mut [u8]) {
        for (texels, part) in &self.parts {
            // SAFETY: the area's claim keeps writers away.
            part.load_row(unsafe { texels.memory.slice(self.locate(texels, row)) }, packed);
        }
    }

    /// These must be [`Area::rows_to_write`].
    pub fn write(&self, row: usize, packed: &[u8]) {
        for (texels, part) in &self.parts {
            // SAFETY: the claim makes the area ours, and each row is written by one thread.
            part.store_row(packed, unsafe { texels.memory.slice_mut(self.locate(texels, row)) });
        }
        if let Some(decoded) = &self.decoded {
            self.decode(decoded, row, packed);
        }
    }

    /// Whether rows can be copied from another area just as they are stored.
    pub fn is_stored_like(&self, source: &Self) -> bool {
        let is_packed = |rows: &Self| rows.parts.iter().all(|(_, part)| *part == Part::Same);
        self.decoded.is_none()
            && (self.format == source.format || is_packed(self) && is_packed(source))
    }

    /// As [`Self::write`], from a row that is [stored alike](Self::is_stored_like).
    pub fn copy(&self, row: usize, source: &Self, source_row: usize) {
        for ((to, _), (from, _)) in self.parts.iter().zip(&source.parts) {
            to.memory.copy_from(
                self.locate(to, row).start,
                &from.memory,
                source.locate(from, source_row),
            );
        }
    }

    fn decode(&self, decoded: &Texels, row: usize, packed: &[u8]) {
        let level = self.area.view.first_level;
        let extent = decoded.levels[level as usize];
        let [first_column, block_row, plane] = self.position(row);
        for (column, block) in (first_column..).zip(packed.chunks_exact(self.format.bytes())) {
            let texels = blocks::decode(self.format, block);
            let lines = bytemuck::cast_slice::<f32, u8>(&texels)
                .chunks_exact(BLOCK as usize * decoded.format.bytes());
            let x = column * BLOCK;
            for (y, line) in (block_row * BLOCK..extent.height).take(BLOCK as usize).zip(lines) {
                let place = decoded.locate(level, [x, y, plane], BLOCK.min(extent.width - x));
                decoded.memory.write(place.start, &line[..place.len()]);
            }
        }
    }
}

//! Moves texels between the caller's memory and a texture's stored format.

use std::ops::Range;

use bytemuck::{NoUninit, Pod};

use super::{
    Contents, Format, Image, Numeric, TextureView, View, blocks, narrow_float, texel_from_bytes,
    texel_to_bytes, widen_float,
};
use crate::Result;
use crate::error::{ensure, zeroed};

/// How a view's first level is packed: rows of texels or of blocks.
struct Packing {
    row_bytes: usize,
    rows_per_layer: usize,
    rows: usize,
}

impl Packing {
    fn size(&self) -> usize {
        self.rows * self.row_bytes
    }

    /// Checks that `length` bytes hold every row, when they start `stride` bytes apart.
    fn check_stride(&self, length: usize, stride: usize) -> Result<()> {
        let Self { row_bytes, rows, .. } = *self;
        ensure!(
            stride >= row_bytes
                && stride.saturating_mul(rows - 1).saturating_add(row_bytes) <= length,
            Resource,
            "{rows} rows of {row_bytes} bytes do not fit {length} bytes with a stride of {stride}"
        );
        Ok(())
    }
}

impl TextureView {
    /// Replaces the view's first mip level with tightly packed texels, or blocks, of its format:
    /// rows from the top, then samples, then layers.
    pub fn write<T: NoUninit>(&self, texels: &[T]) -> Result<()> {
        let (_, packing) = self.packing()?;
        let (given, needed) = (size_of_val(texels), packing.size());
        ensure!(
            given == needed,
            Resource,
            "the texels take {needed} bytes, but {given} were given"
        );
        self.write_from(texels, packing.row_bytes)
    }

    /// Writes from the caller's memory, where rows start `stride` bytes apart.
    pub fn write_from<T: NoUninit>(&self, texels: &[T], stride: usize) -> Result<()> {
        let data: &[u8] = bytemuck::cast_slice(texels);
        let (view, packing) = self.packing()?;
        packing.check_stride(data.len(), stride)?;
        let packed_rows = data.chunks(stride).map(|row| &row[..packing.row_bytes.min(row.len())]);
        let Contents { images, blocks } = &mut *self.texture.lock();
        if view.format.is_compressed() {
            let kept = self.blocks(blocks, &view, &packing)?;
            for (row, packed) in kept.chunks_exact_mut(packing.row_bytes).zip(packed_rows) {
                row.copy_from_slice(packed);
            }
            return blocks::decode_into(Image::make_mut(&mut images[0])?, &view, kept);
        }
        for (image, part) in parts(&view) {
            let image = Image::make_mut(&mut images[image])?;
            let rows = image.rows(view.first_level, view.layer_range());
            let memory = image.bytes_mut()?;
            for (row, packed) in rows.zip(packed_rows.clone()) {
                part.store_row(packed, &mut memory[row]);
            }
        }
        Ok(())
    }

    /// The view's first mip level, packed as [`Self::write`] takes it.
    pub fn read(&self) -> Result<Vec<u8>> {
        let (_, packing) = self.packing()?;
        let mut data = zeroed(packing.size())?;
        self.read_into::<u8>(&mut data, packing.row_bytes)?;
        Ok(data)
    }

    /// Reads into the caller's memory, where rows start `stride` bytes apart. What lies between
    /// them is left alone.
    pub fn read_into<T: Pod>(&self, texels: &mut [T], stride: usize) -> Result<()> {
        let data: &mut [u8] = bytemuck::cast_slice_mut(texels);
        let (view, packing) = self.packing()?;
        packing.check_stride(data.len(), stride)?;
        let row_bytes = packing.row_bytes;
        let mut contents = self.texture.lock();
        if view.format.is_compressed() {
            let blocks = self.blocks(&mut contents.blocks, &view, &packing)?;
            for (packed, row) in data.chunks_mut(stride).zip(blocks.chunks_exact(row_bytes)) {
                packed[..row_bytes].copy_from_slice(row);
            }
            return Ok(());
        }
        for (image, part) in parts(&view) {
            let image = &contents.images[image];
            image.allocate()?;
            let rows = image.rows(view.first_level, view.layer_range());
            for (row, packed) in rows.zip(data.chunks_mut(stride)) {
                part.load_row(&image.bytes()[row], &mut packed[..row_bytes]);
            }
        }
        Ok(())
    }

    /// The bytes that [`Self::write`] takes and [`Self::read`] gives.
    pub fn packed_size(&self) -> Result<usize> {
        Ok(self.packing()?.1.size())
    }

    fn packing(&self) -> Result<(View, Packing)> {
        let view = self.resolve()?;
        let block = if view.format.is_compressed() { 4 } else { 1 };
        let [width, height, _] = self.texture.level_size(view.first_level);
        let rows_per_layer = (height.div_ceil(block) * self.texture.samples()) as usize;
        let row_bytes = width.div_ceil(block) as usize * view.format.bytes();
        let rows = rows_per_layer * view.layers as usize;
        Ok((view, Packing { row_bytes, rows_per_layer, rows }))
    }

    /// The kept blocks of a compressed view.
    fn blocks<'a>(
        &self,
        levels: &'a mut Vec<Vec<u8>>,
        view: &View,
        packing: &Packing,
    ) -> Result<&'a mut [u8]> {
        levels.resize(self.texture.levels() as usize, Vec::new());
        let level = &mut levels[view.first_level as usize];
        let layer_bytes = packing.rows_per_layer * packing.row_bytes;
        if level.is_empty() {
            *level = zeroed(layer_bytes * self.texture.level_size(view.first_level)[2] as usize)?;
        }
        Ok(&mut level[view.first_layer as usize * layer_bytes..][..packing.size()])
    }
}

/// The images that a view's packed texels are spread over, and what each holds of them.
fn parts(view: &View) -> impl Iterator<Item = (usize, Part)> {
    let format = view.format;
    let stencil = (format.has_depth() && format.has_stencil()).then(|| {
        let offset = usize::from(format.encoding().channels[0].bits / 8);
        (1, Part::Stencil { offset, stride: format.bytes() })
    });
    let encoding = format.encoding();
    let main = if format.stored().encoding() == encoding && !format.has_depth() {
        Part::Same
    } else if encoding.numeric == Numeric::Float && encoding.channels[0].bits == 16 {
        Part::Halves
    } else {
        Part::Converted(format)
    };
    std::iter::once((view.image, main)).chain(stencil)
}

/// How an image's texels relate to packed ones.
enum Part {
    Same,
    Halves,
    Converted(Format),
    Stencil { offset: usize, stride: usize },
}

impl Part {
    fn store_row(&self, packed: &[u8], row: &mut [u8]) {
        match *self {
            Self::Same => row.copy_from_slice(packed),
            Self::Halves => {
                for (wide, half) in row.as_chunks_mut().0.iter_mut().zip(packed.as_chunks().0) {
                    *wide = widen_float(u16::from_le_bytes(*half).into(), 16).to_le_bytes();
                }
            }
            Self::Converted(format) => {
                for (from, to) in texel_pairs(packed.len(), format, format.stored()) {
                    let value = format.encoding().decode(texel_from_bytes(&packed[from]));
                    texel_to_bytes(format.store(value), &mut row[to]);
                }
            }
            Self::Stencil { offset, stride } => {
                row.iter_mut().zip(packed.chunks(stride)).for_each(|(to, from)| *to = from[offset]);
            }
        }
    }

    fn load_row(&self, row: &[u8], packed: &mut [u8]) {
        match *self {
            Self::Same => packed.copy_from_slice(row),
            Self::Halves => {
                for (half, wide) in packed.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
                    *half = (narrow_float(u32::from_le_bytes(*wide), 16) as u16).to_le_bytes();
                }
            }
            Self::Converted(format) => {
                for (from, to) in texel_pairs(row.len(), format.stored(), format) {
                    let value = format.load(texel_from_bytes(&row[from]));
                    texel_to_bytes(format.encoding().encode(value), &mut packed[to]);
                }
            }
            Self::Stencil { offset, stride } => {
                packed.chunks_mut(stride).zip(row).for_each(|(to, from)| to[offset] = *from);
            }
        }
    }
}

/// The bytes of each texel in a row of `length` bytes, and in the same row in another format.
fn texel_pairs(
    length: usize,
    from: Format,
    to: Format,
) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let span = |i: usize, format: Format| i * format.bytes()..(i + 1) * format.bytes();
    (0..length / from.bytes()).map(move |i| (span(i, from), span(i, to)))
}

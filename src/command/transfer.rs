//! Commands that move bytes and texels with no shader.

use crate::error::ensure;
use crate::resource::{Area, Bytes};
use crate::{Buffer, Filter, Result, Texture};

/// A buffer as packed rows of texels, or of blocks, in the order of
/// [`TextureView::write`](crate::TextureView::write). A buffer converts into tightly packed rows.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct BufferRows<'a> {
    pub(super) buffer: &'a Buffer,
    row_stride: Option<usize>,
    layer_stride: Option<usize>,
}

impl<'a> From<&'a Buffer> for BufferRows<'a> {
    fn from(buffer: &'a Buffer) -> Self {
        Self { buffer, row_stride: None, layer_stride: None }
    }
}

impl BufferRows<'_> {
    /// Sets the bytes from the start of one row to the start of the next.
    pub fn row_stride(self, bytes: usize) -> Self {
        Self { row_stride: Some(bytes), ..self }
    }

    /// Sets the bytes from the start of one layer or depth slice to the start of the next.
    pub fn layer_stride(self, bytes: usize) -> Self {
        Self { layer_stride: Some(bytes), ..self }
    }

    pub(super) fn lay_out(self, bytes: Bytes, area: &Area) -> Result<PackedRows> {
        let [_, rows, layers] = area.packed_extent().map(|count| count as usize);
        let row_bytes = area.row_bytes();
        let row_stride = self.row_stride.unwrap_or(row_bytes);
        let layer_stride = self.layer_stride.unwrap_or(row_stride.saturating_mul(rows));
        let layer_bytes = row_stride.saturating_mul(rows - 1).saturating_add(row_bytes);
        let needed = layer_stride.saturating_mul(layers - 1).saturating_add(layer_bytes);
        let are_apart =
            (rows == 1 || row_stride >= row_bytes) && (layers == 1 || layer_stride >= layer_bytes);
        ensure!(
            are_apart && needed <= bytes.size as usize,
            Transfer,
            "{layers} layers of {rows} rows of {row_bytes} bytes do not fit {} bytes with strides of \
             {layer_stride} and {row_stride}",
            bytes.size
        );
        Ok(PackedRows { bytes, rows_per_layer: rows, row_stride, layer_stride })
    }
}

/// The bytes that hold an area's rows, which all fit and do not overlap.
pub(crate) struct PackedRows {
    pub bytes: Bytes,
    rows_per_layer: usize,
    row_stride: usize,
    layer_stride: usize,
}

impl PackedRows {
    /// Where a row starts in the memory.
    pub fn start(&self, row: usize) -> usize {
        let layer = row / self.rows_per_layer;
        self.bytes.offset as usize
            + layer * self.layer_stride
            + row % self.rows_per_layer * self.row_stride
    }
}

/// How [`CommandList::blit`](crate::CommandList::blit) reads its source. A filter converts into one that mirrors nothing.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Blit {
    pub(crate) filter: Filter,
    pub(crate) is_mirrored: [bool; 3],
}

impl From<Filter> for Blit {
    fn from(filter: Filter) -> Self {
        Self { filter, is_mirrored: [false; 3] }
    }
}

impl Blit {
    /// Sets the axes along which the picture is turned round.
    pub fn mirror(self, is_mirrored: [bool; 3]) -> Self {
        Self { is_mirrored, ..self }
    }
}

pub(crate) enum Transfer {
    CopyBytes {
        from: Bytes,
        to: Bytes,
    },
    FillBytes {
        to: Bytes,
        word: u32,
    },
    Upload {
        from: PackedRows,
        to: Area,
    },
    Download {
        from: Area,
        to: PackedRows,
    },
    /// Both have the same packed extent, and do not overlap.
    CopyTexels {
        from: Area,
        to: Area,
    },
    /// With one packed texel.
    Clear {
        to: Area,
        texel: Vec<u8>,
    },
    /// Both are in place.
    Blit {
        from: Area,
        to: Area,
        how: Blit,
    },
    /// Both are in place, and have one size.
    Resolve {
        from: Area,
        to: Area,
    },
    GenerateMips(Texture),
}

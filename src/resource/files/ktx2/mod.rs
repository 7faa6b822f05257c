//! KTX2 files: every shape, with or without supercompression.
//!
//! The `ktx2` crate reads the header and knows the formats' names. Its `Reader` is not used, as
//! that panics on some damaged format descriptors.

mod metadata;
mod supercompression;
mod vulkan;

use ktx2::{ColorModel, Header, KeyValueDataIterator, LevelIndex};

use super::layout::Layout;
use super::{Decoded, Packed, Shape, cut_short};
use crate::error::{ensure, refuse};
use crate::resource::TextureDimension;
use crate::{Error, Result};

/// Where the data format descriptor gives its colour model.
const COLOR_MODEL_OFFSET: usize = 12;

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    let header = bytes.first_chunk().ok_or_else(|| cut_short("its KTX2 header"))?;
    let header = Header::from_bytes(header)
        .map_err(|cause| Error::Resource(format!("not a valid KTX2 file: {cause}")))?;
    let index = header.index;
    let part = |offset: u32, length: u32, what| part(bytes, offset.into(), length.into(), what);
    let descriptor = part(index.dfd_byte_offset, index.dfd_byte_length, "its format descriptor")?;
    let metadata = part(index.kvd_byte_offset, index.kvd_byte_length, "its metadata")?;
    let Some(format) = header.format else {
        refuse!(Resource, "the KTX2 format {} is not supported", described(descriptor));
    };
    let layout = vulkan::layout(format)?;
    let (dimension, size) = shape(&header)?;
    let shape = Shape { format: layout.format, dimension, size };
    let count = header.level_count.max(1);
    shape.check(count)?;

    let levels = (0..count).map(|level| read_level(bytes, &header, &layout, shape, level));
    let file = Decoded { shape, levels: levels.collect::<Result<_>>()?, is_typeless: false };
    let file = if vulkan::is_opaque_bc1(format) { metadata::opaque_bc1(file)? } else { file };
    metadata::apply(file, KeyValueDataIterator::new(metadata))
}

fn part<'a>(bytes: &'a [u8], offset: u64, length: u64, what: &str) -> Result<&'a [u8]> {
    let rest = usize::try_from(offset).ok().and_then(|offset| bytes.get(offset..));
    rest.and_then(|rest| rest.get(..usize::try_from(length).ok()?)).ok_or_else(|| cut_short(what))
}

/// The name of a format that Vulkan has no number for.
fn described(descriptor: &[u8]) -> String {
    match descriptor.get(COLOR_MODEL_OFFSET).copied().and_then(ColorModel::new) {
        Some(model @ (ColorModel::ETC1S | ColorModel::UASTC)) => {
            format!("Basis Universal {model:?}")
        }
        Some(model) => format!("UNDEFINED, with {model:?},"),
        None => "UNDEFINED".into(),
    }
}

/// The header has 0 for each extent that the shape lacks.
fn shape(header: &Header) -> Result<(TextureDimension, [u32; 3])> {
    let Header { pixel_height: height, pixel_depth: depth, layer_count: layers, .. } = *header;
    let faces = header.face_count;
    let dimension = match (height, depth, faces, layers) {
        (0, 0, 1, 0) => TextureDimension::D1,
        (0, 0, 1, _) => TextureDimension::D1Array,
        (_, 0, 1, 0) => TextureDimension::D2,
        (_, 0, 1, _) => TextureDimension::D2Array,
        (_, 0, 6, 0) => TextureDimension::Cube,
        (_, 0, 6, _) => TextureDimension::CubeArray,
        (_, _, 1, 0) => TextureDimension::D3,
        (_, _, 1, _) => refuse!(Resource, "arrays of volumes are not supported"),
        _ => refuse!(Resource, "not a valid KTX2 file: it has {faces} faces and the depth {depth}"),
    };
    let third = depth.max(layers).max(1).saturating_mul(faces);
    Ok((dimension, [header.pixel_width, height.max(1), third]))
}

fn read_level(
    bytes: &[u8],
    header: &Header,
    layout: &Layout,
    shape: Shape,
    level: u32,
) -> Result<Packed> {
    let entries = bytes[Header::LENGTH..].as_chunks().0;
    let entry = entries.get(level as usize).ok_or_else(|| cut_short("its list of levels"))?;
    let entry = LevelIndex::from_bytes(entry);
    let stored = part(bytes, entry.byte_offset, entry.byte_length, &format!("level {level}"))?;

    let [width, height, layers] = shape.level_size(level);
    let row_bytes = layout.row_bytes(width);
    let rows = layout.rows(height) * u64::from(layers);
    let needed = row_bytes * rows;
    let texels = supercompression::undo(header.supercompression_scheme, stored, needed)
        .map_err(|cause| Error::Resource(format!("level {level} cannot be read: {cause}")))?;
    let found = texels.len() as u64;
    ensure!(found == needed, Resource, "level {level} has {found} bytes, but needs {needed}");
    layout.pack(width, rows as usize, texels.chunks_exact(row_bytes as usize))
}

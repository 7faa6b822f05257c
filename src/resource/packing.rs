//! Converts rows of texels between their packed form and the form that a texture stores them in.

use std::ops::Range;

use super::{Format, Numeric, narrow_float, texel_from_bytes, texel_to_bytes, widen_float};

/// The images that packed texels are spread over, and what each holds of them.
pub(super) fn parts(format: Format, image: usize) -> impl Iterator<Item = (usize, Part)> {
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
    std::iter::once((image, main)).chain(stencil)
}

/// How an image's texels relate to packed ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Same,
    Halves,
    Converted(Format),
    Stencil { offset: usize, stride: usize },
}

impl Part {
    pub fn store_row(&self, packed: &[u8], row: &mut [u8]) {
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

    pub fn load_row(&self, row: &[u8], packed: &mut [u8]) {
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

//! How a file's texels lie, and how they become those of a format that the library has.

use super::{Packed, without_curve};
use crate::Result;
use crate::error::zeroed;
use crate::resource::{Channel, Encoding, Format, Numeric, texel_from_bytes, texel_to_bytes};

/// Gives the library's texel for a unit of the file, and for a place among that unit's texels.
type Conversion = Box<dyn Fn(u128, usize) -> u128>;

/// A file's format. Its rows are made of *units*: texels, blocks, or texels that share bytes.
pub(super) struct Layout {
    /// What it is loaded as.
    pub format: Format,
    unit_bytes: usize,
    /// The width and height of a unit, in texels.
    unit_size: [u32; 2],
    conversion: Option<Conversion>,
}

impl Layout {
    /// A format that the library has.
    pub fn same(format: Format) -> Self {
        let side = if format.is_compressed() { 4 } else { 1 };
        Self { format, unit_bytes: format.bytes(), unit_size: [side; 2], conversion: None }
    }

    /// Texels of `bytes` bytes, each of which a function converts.
    pub fn mapped(format: Format, bytes: usize, convert: impl Fn(u128) -> u128 + 'static) -> Self {
        Self::shared(format, bytes, 1, move |texel, _| convert(texel))
    }

    /// Runs of `width` texels that share `bytes` bytes.
    pub fn shared(
        format: Format,
        bytes: usize,
        width: u32,
        convert: impl Fn(u128, usize) -> u128 + 'static,
    ) -> Self {
        let conversion: Conversion = Box::new(convert);
        Self { format, unit_bytes: bytes, unit_size: [width, 1], conversion: Some(conversion) }
    }

    /// Texels of any encoding, as the nearest values of `format`.
    pub fn recoded(format: Format, encoding: Encoding) -> Self {
        if *format.encoding() == encoding {
            return Self::same(format);
        }
        let source = without_curve(encoding);
        let target = without_curve(*format.encoding());
        Self::mapped(format, source.bytes.into(), move |texel| target.encode(source.decode(texel)))
    }

    /// Texels of any encoding, in a format that gives shaders the same values.
    pub fn exact(encoding: Encoding) -> Self {
        let widths = |of: &Encoding| (of.numeric, of.channels.map(|channel| channel.bits));
        let format = color_format(|known| *known == encoding)
            .or_else(|| color_format(|known| widths(known) == widths(&encoding)))
            .unwrap_or_else(|| with_four_channels(&encoding));
        Self::recoded(format, encoding)
    }

    /// The bytes in a row of units, without padding.
    pub fn row_bytes(&self, width: u32) -> u64 {
        u64::from(width.div_ceil(self.unit_size[0])) * self.unit_bytes as u64
    }

    /// The rows of units in one slice.
    pub fn rows(&self, height: u32) -> u64 {
        height.div_ceil(self.unit_size[1]).into()
    }

    /// Packs `count` of a file's rows, each `width` texels wide, as the library's format.
    pub fn pack<'a>(
        &self,
        width: u32,
        count: usize,
        rows: impl Iterator<Item = &'a [u8]>,
    ) -> Result<Packed> {
        let row_bytes = Self::same(self.format).row_bytes(width) as usize;
        let mut packed = zeroed(row_bytes.saturating_mul(count))?;
        for (row, place) in rows.zip(packed.chunks_exact_mut(row_bytes)) {
            match &self.conversion {
                Some(convert) => self.convert_row(convert, row, place),
                None => place.copy_from_slice(&row[..row_bytes]),
            }
        }
        Ok(packed)
    }

    fn convert_row(&self, convert: &Conversion, row: &[u8], converted: &mut [u8]) {
        let units = row.chunks_exact(self.unit_bytes).map(texel_from_bytes);
        let places = 0..self.unit_size[0] as usize;
        let texels = units.flat_map(|unit| places.clone().map(move |place| convert(unit, place)));
        for (texel, place) in texels.zip(converted.chunks_exact_mut(self.format.bytes())) {
            texel_to_bytes(texel, place);
        }
    }
}

/// The first uncompressed colour format whose encoding passes a test.
pub(super) fn color_format(accepts: impl Fn(&Encoding) -> bool) -> Option<Format> {
    let is_color =
        |format: &Format| !(format.is_compressed() || format.has_depth() || format.has_stencil());
    Format::ALL.iter().copied().filter(is_color).find(|format| accepts(format.encoding()))
}

/// The narrowest format with red, green, blue and alpha that holds an encoding's every value.
pub(super) fn with_four_channels(encoding: &Encoding) -> Format {
    let fits = |bits: u8| {
        let mut widths = encoding.channels.iter().map(|it| it.bits).filter(|&width| width > 0);
        widths.all(|width| match encoding.numeric {
            Numeric::Uint | Numeric::Sint => width <= bits,
            // The largest code of n bits divides that of any multiple of n.
            Numeric::Unorm => bits.is_multiple_of(width),
            _ => width == bits,
        })
    };
    let holder = |bits: u8| {
        let has_width = |known: &Encoding| known.channels.iter().all(|it| it.bits == bits);
        color_format(|known| known.numeric == encoding.numeric && has_width(known))
    };
    [8, 16, 32]
        .into_iter()
        .filter(|&bits| fits(bits))
        .find_map(holder)
        .unwrap_or(Format::Rgba32Float)
}

/// The encoding that a DXGI or Vulkan name spells, such as `B5G6R5` with `UNORM`.
///
/// Channels are named from the lowest bit, and `X` is unused. With `word_bits`, they are named
/// from the highest bit of each word of that size, as in Vulkan's packed formats.
pub(super) fn spelled(channels: &str, numeric: &str, word_bits: Option<u8>) -> Option<Encoding> {
    let numeric = match numeric {
        "UNORM" => Numeric::Unorm,
        "SNORM" => Numeric::Snorm,
        "SRGB" | "UNORM_SRGB" => Numeric::Srgb,
        "UINT" => Numeric::Uint,
        "SINT" => Numeric::Sint,
        "FLOAT" | "SFLOAT" | "UFLOAT" => Numeric::Float,
        _ => return None,
    };
    let mut encoding =
        Encoding { bytes: 0, channels: [Channel { offset: 0, bits: 0 }; 4], numeric };
    let letters = channels.chars().filter(char::is_ascii_alphabetic);
    let widths = channels.split(|letter: char| letter.is_ascii_alphabetic()).skip(1);
    let mut named_bits = 0;
    for (letter, width) in letters.zip(widths) {
        let bits: u8 = width.parse().ok().filter(|&bits| bits <= 32)?;
        let offset = match word_bits {
            Some(word) => named_bits / word * word + (word - named_bits % word - bits),
            None => named_bits,
        };
        if letter != 'X' {
            encoding.channels["RGBA".find(letter)?] = Channel { offset, bits };
        }
        named_bits += bits;
    }
    encoding.bytes = named_bits / 8;
    Some(encoding)
}

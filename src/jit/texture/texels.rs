//! The few layouts that texels are filtered in, and the copies that put other formats in them.

use std::sync::Arc;

use wide::{f32x4, i32x4};

use super::apron;
use crate::constants::{FIXED_ONE, SRGB_TO_LINEAR};
use crate::error::zeroed;
use crate::jit::resources::SamplerKey;
use crate::resource::{Apron, Encoding, FilterCopy, Image, Numeric, View, lock, texel_from_bytes};
use crate::threads::Threads;
use crate::{AddressMode, Format, Result};

/// The texels that one thread converts at a time.
const STRETCH: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterLayout {
    /// Four bytes, with the place of red, green, blue and alpha.
    Bytes([u8; 4]),
    /// Four linear 15-bit values, which sRGB becomes.
    Shorts,
    /// So many floats, or integers that can only be gathered.
    Words(u8),
}

impl FilterLayout {
    pub fn of(format: Format) -> Self {
        let stored = format.stored().encoding();
        match stored.numeric {
            Numeric::Unorm if stored.is_8_bit() && stored.bytes == 4 => {
                Self::Bytes(stored.channels.map(|channel| channel.offset / 8))
            }
            Numeric::Unorm if stored.is_8_bit() => Self::Bytes([0, 1, 2, 3]),
            Numeric::Srgb => Self::Shorts,
            _ => {
                let channels = stored.channels.iter().filter(|channel| channel.bits > 0).count();
                Self::Words(channels.next_power_of_two() as u8)
            }
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Bytes(_) => 4,
            Self::Shorts => 8,
            Self::Words(count) => 4 * usize::from(count),
        }
    }

    /// What stands for 1, if it holds integers that are filtered as such.
    pub fn fixed_one(self) -> Option<u32> {
        match self {
            Self::Bytes(_) => Some(255),
            Self::Shorts => Some(FIXED_ONE.into()),
            Self::Words(_) => None,
        }
    }
}

/// What a sampler needs of a view, beyond the texels as they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FilterNeed {
    format: Format,
    apron: Option<Apron>,
}

impl FilterNeed {
    pub fn new(view: &View, sampler: SamplerKey, is_gathered: bool) -> Option<Self> {
        let [u, v, _] = sampler.state.address;
        let is_adjacent = |mode| matches!(mode, AddressMode::Repeat | AddressMode::ClampToEdge);
        let apron = if view.dimension.is_cube() {
            Some(Apron::Cube { first: view.first_layer % 6 })
        } else {
            let repeats = [u, v].map(|mode| mode == AddressMode::Repeat);
            (view.dimension.axes() > 1 && is_adjacent(u) && is_adjacent(v))
                .then_some(Apron::Flat { repeats })
        };
        (is_gathered || sampler.filters()).then_some(Self { format: view.format, apron })
    }

    fn is_stored_so(self) -> bool {
        let stored = self.format.stored().encoding();
        match FilterLayout::of(self.format) {
            FilterLayout::Bytes(_) => stored.bytes == 4,
            FilterLayout::Shorts => false,
            FilterLayout::Words(_) => stored.channels[0].bits == 32,
        }
    }

    fn accepts(self, apron: Option<Apron>) -> bool {
        self.apron.is_none() || self.apron == apron
    }

    /// Fills the image's own apron if that meets this need and disturbs nobody.
    pub fn prepare(self, image: &mut Arc<Image>) -> Result<()> {
        if let Some(wanted) = self.apron.filter(|_| self.is_stored_so())
            && let Some(image) = Arc::get_mut(image).filter(|image| image.derived.apron.is_none())
        {
            let levels = image.levels.clone();
            apron::fill(bytemuck::cast_slice_mut(image.bytes_mut()?), &levels, self.format, wanted);
            image.derived.apron = Some(wanted);
        }
        Ok(())
    }

    /// What already meets this need, if anything does: a copy, or with `None` the image itself.
    pub fn find(self, image: &Image) -> Option<Option<Arc<FilterCopy>>> {
        if self.is_stored_so() && self.accepts(image.derived.apron) {
            return Some(None);
        }
        let fits = |copy: &&Arc<FilterCopy>| copy.format == self.format && self.accepts(copy.apron);
        lock(&image.derived.copies).iter().find(fits).cloned().map(Some)
    }

    /// Makes a copy that meets this need.
    pub fn copy(self, image: &Image, threads: Threads<'_>) -> Result<Arc<FilterCopy>> {
        let (from, to) = (image.format.bytes(), FilterLayout::of(self.format).bytes() / 4);
        let mut words = zeroed::<u32>(image.bytes().len() / from * to)?;
        let stretches = image.bytes().chunks(STRETCH * from).zip(words.chunks_mut(STRETCH * to));
        threads.each(stretches, |(bytes, words)| {
            self.convert(bytes, words);
            Ok(())
        })?;
        if let Some(wanted) = self.apron {
            apron::fill(&mut words, &image.levels, self.format, wanted);
        }
        let copy = Arc::new(FilterCopy { format: self.format, apron: self.apron, words });
        lock(&image.derived.copies).push(copy.clone());
        Ok(copy)
    }

    fn convert(self, bytes: &[u8], words: &mut [u32]) {
        let (stored, layout) = (self.format.stored().encoding(), FilterLayout::of(self.format));
        match (layout, stored.bytes) {
            _ if self.is_stored_so() => bytemuck::cast_slice_mut(words).copy_from_slice(bytes),
            (FilterLayout::Shorts, _) => convert_srgb(stored, bytes, words),
            (_, 1) => convert_each::<1>(stored, layout, bytes, words),
            (_, 2) => convert_each::<2>(stored, layout, bytes, words),
            (_, 4) => convert_each::<4>(stored, layout, bytes, words),
            _ => convert_each::<8>(stored, layout, bytes, words),
        }
    }
}

fn convert_srgb(stored: &Encoding, bytes: &[u8], words: &mut [u32]) {
    let order = stored.channels.map(|channel| usize::from(channel.offset / 8) % 4);
    for (texel, words) in bytes.as_chunks::<4>().0.iter().zip(words.as_chunks_mut().0) {
        let [r, g, b] =
            [0, 1, 2].map(|channel| u32::from(SRGB_TO_LINEAR[usize::from(texel[order[channel]])]));
        *words = [r | g << 16, b | u32::from(texel[3]) << 23];
    }
}

fn convert_each<const BYTES: usize>(
    stored: &Encoding,
    layout: FilterLayout,
    bytes: &[u8],
    words: &mut [u32],
) {
    let largest = f32x4::from(stored.channels.map(|channel| channel.max().max(1) as f32));
    for (texel, words) in
        bytes.as_chunks::<BYTES>().0.iter().zip(words.chunks_exact_mut(layout.bytes() / 4))
    {
        let texel = texel_from_bytes(texel);
        let codes =
            stored.channels.map(|channel| (texel as u64 >> channel.offset) as u32 & channel.max());
        let value: [u32; 4] = match (layout, stored.numeric) {
            (FilterLayout::Bytes(_), _) => [u32::from_le_bytes(codes.map(|code| code as u8)); 4],
            (_, Numeric::Unorm) => {
                bytemuck::cast(f32x4::from_i32x4(bytemuck::cast::<_, i32x4>(codes)) / largest)
            }
            _ => stored.decode(texel),
        };
        words.iter_mut().zip(value).for_each(|(word, value)| *word = value);
    }
}

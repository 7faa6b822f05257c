//! The few layouts that texels are filtered in, and the copies that put other formats in them.

use std::ops::Range;
use std::sync::Arc;

use wide::{f32x4, i32x4};

use super::apron;
use crate::constants::{FIXED_ONE, SRGB_TO_LINEAR};
use crate::jit::resources::SamplerKey;
use crate::pipeline::BoundTexture;
use crate::resource::{
    Apron, Encoding, FilterCopy, Level, Memory, Numeric, Texels, View, texel_from_bytes,
};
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
            Some(Apron::Cube { first: view.first_layer % 6, format: view.format })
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

    /// The texels of a view as this need wants them: the image's own if they can be, and else a
    /// copy. Only the planes that the view shows, and that have changed, are worked on.
    pub fn meet(self, texture: &BoundTexture, threads: Threads<'_>) -> Result<Arc<Memory>> {
        let texels = &texture.texels;
        let derived = &mut *texels.derived();
        if self.is_stored_so() && self.fill_own_aprons(texture, &mut derived.aprons) {
            return Ok(texels.memory.clone());
        }
        let fits = |copy: &FilterCopy| copy.format == self.format && copy.apron == self.apron;
        let number = derived.copies.iter().position(fits).unwrap_or(derived.copies.len());
        if number == derived.copies.len() {
            let memory =
                Arc::new(Memory::zeroed(texels.length * FilterLayout::of(self.format).bytes())?);
            let is_current = vec![false; texels.plane_count()];
            derived.copies.push(FilterCopy {
                format: self.format,
                apron: self.apron,
                memory,
                is_current,
            });
        }
        let copy = &mut derived.copies[number];
        for (level, planes) in self.pieces(texture) {
            let is_current = &mut copy.is_current[level.plane_numbers(&planes)];
            if is_current.contains(&false) {
                self.convert_planes(texels, &copy.memory, level.indices(&planes), threads)?;
                if let Some(wanted) = self.apron {
                    apron::fill(&copy.memory, level, planes, self.format, wanted);
                }
                is_current.fill(true);
            }
        }
        Ok(copy.memory.clone())
    }

    /// The planes that a view shows, one by one or cube by cube.
    fn pieces(self, texture: &BoundTexture) -> impl Iterator<Item = (Level, Range<u32>)> {
        let BoundTexture { texels, view } = texture;
        let together = if view.dimension.is_cube() { 6 } else { 1 };
        view.level_range().flat_map(move |level| {
            let level = texels.levels[level as usize];
            // A volume's later levels have fewer slices.
            let planes = view.first_layer..level.planes.min(view.first_layer + view.layers);
            planes.step_by(together as usize).map(move |plane| (level, plane..plane + together))
        })
    }

    /// Gives the image's own planes the apron, unless one has another that somebody may be reading.
    fn fill_own_aprons(self, texture: &BoundTexture, aprons: &mut Vec<Option<Apron>>) -> bool {
        let Some(wanted) = self.apron else { return true };
        if aprons.is_empty() {
            aprons.resize(texture.texels.plane_count(), None);
        }
        let mut numbers =
            self.pieces(texture).flat_map(|(level, planes)| level.plane_numbers(&planes));
        if numbers.any(|number| aprons[number].is_some_and(|held| held != wanted)) {
            return false;
        }
        for (level, planes) in self.pieces(texture) {
            let held = &mut aprons[level.plane_numbers(&planes)];
            if held.contains(&None) {
                apron::fill(&texture.texels.memory, level, planes, self.format, wanted);
                held.fill(Some(wanted));
            }
        }
        true
    }

    fn convert_planes(
        self,
        texels: &Texels,
        copy: &Memory,
        indices: Range<usize>,
        threads: Threads<'_>,
    ) -> Result<()> {
        let scaled = |bytes: usize| indices.start * bytes..indices.end * bytes;
        let stored_bytes = texels.format.bytes();
        let filter_bytes = FilterLayout::of(self.format).bytes();
        // SAFETY: the job's claim keeps writers from the texels, and the lock on what is derived
        // keeps them from the aprons.
        let source = unsafe { texels.memory.slice(scaled(stored_bytes)) };
        // SAFETY: nobody reads planes of a copy that are out of date, and that lock is held.
        let target: &mut [u32] =
            bytemuck::cast_slice_mut(unsafe { copy.slice_mut(scaled(filter_bytes)) });
        let stretches = source
            .chunks(STRETCH * stored_bytes)
            .zip(target.chunks_mut(STRETCH * filter_bytes / 4));
        threads.each(stretches, |(bytes, words)| {
            self.convert(bytes, words);
            Ok(())
        })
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

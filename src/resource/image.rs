//! The storage of a texture's texels, laid out for generated code.
//!
//! Every plane has an apron of one texel on all four sides, so that a filter can read a pair of
//! texels without a test. Its contents are the JIT's business. Long rows start on a cache line,
//! and an odd number of lines apart, so that a tile's rows do not fall in one cache set.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::{Derived, Format, texel_from_bytes, texel_to_bytes};
use crate::Result;
use crate::error::{ensure, zeroed};

const CACHE_LINE: usize = 64;
/// Rows of at least this many bytes are aligned.
const LONG_ROW: usize = 256;
/// Bytes after the last texel, which a vector load may touch.
const SLACK: usize = 32;

/// Where one mip level lies. Distances are in texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Level {
    pub width: u32,
    pub height: u32,
    /// Layers, faces or depth slices, times samples. Sample `s` of layer `l` is plane
    /// `l * samples + s`.
    pub planes: u32,
    /// From one row to the next: below 32768, and 0 in a typed buffer.
    pub pitch: u32,
    /// From one plane to the next.
    pub plane_stride: u32,
    /// From the start of the image to texel (0, 0) of plane 0.
    pub origin: u32,
}

impl Level {
    /// From the start of the image to a texel.
    pub fn index(&self, x: u32, y: u32, plane: u32) -> usize {
        (self.origin + plane * self.plane_stride + y * self.pitch + x) as usize
    }
}

/// All the levels of a texture, or of its stencil, in one allocation of under 2^31 texels.
pub(crate) struct Image {
    /// The stored format of the texture. A view's may be its sRGB twin.
    pub format: Format,
    pub samples: u32,
    pub levels: SmallVec<[Level; 1]>,
    pub derived: Derived,
    /// The size of [`Self::bytes`].
    length: usize,
    memory: OnceLock<Vec<u8>>,
}

impl Image {
    /// Lays out levels of the given width, height and layers. Nothing is allocated yet.
    pub fn new(
        format: Format,
        samples: u32,
        extents: impl Iterator<Item = [u32; 3]>,
        has_apron: bool,
    ) -> Result<Self> {
        let bytes = format.bytes();
        let line = (CACHE_LINE / bytes) as u64;
        let mut levels = SmallVec::new();
        let mut end = 0u64;
        for [width, height, layers] in extents {
            let planes = layers * samples;
            let (lead, pitch) = match (has_apron, u64::from(width) + 2) {
                (false, _) => (0, 0),
                (true, row) if width as usize * bytes < LONG_ROW => (1, row),
                (true, row) => (line, (row.div_ceil(line) | 1) * line),
            };
            let plane_stride = (pitch * (u64::from(height) + 2)).max(width.into());
            let start = end.next_multiple_of(line) + lead;
            end = start + plane_stride * u64::from(planes);
            ensure!(end < 1 << 31, Resource, "a texture must have fewer than 2^31 texels in all");
            let [pitch, plane_stride, origin] =
                [pitch, plane_stride, start + pitch].map(|n| n as u32);
            levels.push(Level { width, height, planes, pitch, plane_stride, origin });
        }
        let length = end as usize * bytes + SLACK;
        let (derived, memory) = Default::default();
        Ok(Self { format, samples, levels, derived, length, memory })
    }

    /// The image to write to: `image` itself, after a copy if a snapshot shares it.
    pub fn make_mut(image: &mut Arc<Self>) -> Result<&mut Self> {
        if Arc::get_mut(image).is_none() {
            let (derived, memory) = Default::default();
            let mut copy = Self { levels: image.levels.clone(), derived, memory, ..**image };
            if image.is_allocated() {
                copy.bytes_mut()?.copy_from_slice(image.bytes());
            }
            *image = Arc::new(copy);
        }
        Ok(Arc::get_mut(image).expect("the image was just made unique"))
    }

    pub fn is_allocated(&self) -> bool {
        self.memory.get().is_some()
    }

    /// Makes sure that the memory exists. It starts as zeros, whose pages stay untouched.
    pub fn allocate(&self) -> Result<()> {
        if !self.is_allocated() {
            // Asking the allocator for the alignment would make it clear every page by hand.
            let memory = zeroed(self.length + CACHE_LINE)?;
            super::huge_pages::prefer_huge_pages(&memory);
            self.memory.get_or_init(|| memory);
        }
        Ok(())
    }

    /// The memory, aligned to 64 bytes. It is empty until it is allocated.
    pub fn bytes(&self) -> &[u8] {
        self.memory.get().map_or(&[], |memory| &memory[aligned(memory, self.length)])
    }

    /// The memory to write to, allocated if need be. This resets what was derived from it.
    pub fn bytes_mut(&mut self) -> Result<&mut [u8]> {
        self.allocate()?;
        Ok(self.allocated_mut())
    }

    fn allocated_mut(&mut self) -> &mut [u8] {
        self.derived = Derived::default();
        let length = self.length;
        self.memory.get_mut().map_or(&mut [], |memory| {
            let range = aligned(memory, length);
            &mut memory[range]
        })
    }

    /// Where `count` texels lie in the bytes, from the one at `[x, y, plane]`.
    fn span(&self, level: u32, [x, y, plane]: [u32; 3], count: u32) -> Range<usize> {
        let start = self.levels[level as usize].index(x, y, plane);
        start * self.format.bytes()..(start + count as usize) * self.format.bytes()
    }

    /// The stored texel at `[x, y, plane]` of an allocated image.
    pub fn texel(&self, level: u32, position: [u32; 3]) -> u128 {
        texel_from_bytes(&self.bytes()[self.span(level, position, 1)])
    }

    /// Replaces the stored texel at `[x, y, plane]` of an allocated image.
    pub fn set_texel(&mut self, level: u32, position: [u32; 3], texel: u128) {
        let span = self.span(level, position, 1);
        texel_to_bytes(texel, &mut self.allocated_mut()[span]);
    }

    /// Where each row of some layers lies in the bytes, plane by plane and from the top.
    pub fn rows(
        &self,
        level: u32,
        layers: Range<u32>,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let (level, bytes) = (self.levels[level as usize], self.format.bytes());
        (layers.start * self.samples..layers.end * self.samples)
            .flat_map(move |plane| (0..level.height).map(move |y| level.index(0, y, plane)))
            .map(move |start| start * bytes..(start + level.width as usize) * bytes)
    }

    /// Makes some layers of a level zero. If they are all there is, the memory is given back.
    pub fn discard(&mut self, level: u32, layers: Range<u32>) {
        let planes = layers.len() as u32 * self.samples;
        if matches!(self.levels[..], [only] if only.planes == planes) {
            (self.derived, self.memory) = Default::default();
        } else if self.is_allocated() {
            let rows = self.rows(level, layers);
            let bytes = self.allocated_mut();
            rows.for_each(|row| bytes[row].fill(0));
        }
    }
}

fn aligned(memory: &[u8], length: usize) -> Range<usize> {
    let start = memory.as_ptr().addr().wrapping_neg() % CACHE_LINE;
    start..start + length
}

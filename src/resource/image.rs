//! The storage of a texture's texels, laid out for generated code.
//!
//! Every plane has an apron of one texel on all four sides, so that a filter can read a pair of
//! texels without a test. Its contents are the JIT's business. Long rows start on a cache line,
//! and an odd number of lines apart, so that a tile's rows do not fall in one cache set.

use std::ops::{Deref, Range};
use std::sync::{Arc, Mutex, MutexGuard};

use smallvec::SmallVec;

use super::memory::ALIGNMENT;
use super::{Bytes, Derived, Format, Memory, lock, texel_from_bytes};
use crate::Result;
use crate::error::ensure;

/// Rows of at least this many bytes are aligned.
const LONG_ROW: usize = 256;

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
    /// The planes of the levels before it.
    earlier_planes: u32,
}

impl Level {
    /// From the start of the image to a texel.
    pub fn index(&self, x: u32, y: u32, plane: u32) -> usize {
        (self.origin + plane * self.plane_stride + y * self.pitch + x) as usize
    }

    /// The indices of some planes' texels and aprons. No other plane has any of them.
    pub fn indices(&self, planes: &Range<u32>) -> Range<usize> {
        let corner = |plane| self.index(0, 0, plane) - self.pitch as usize - 1;
        corner(planes.start)..corner(planes.end)
    }

    /// The numbers of some of its planes, among those of all levels.
    pub fn plane_numbers(&self, planes: &Range<u32>) -> Range<usize> {
        (self.earlier_planes + planes.start) as usize..(self.earlier_planes + planes.end) as usize
    }
}

/// All the levels of a texture, or of its stencil, in one allocation of under 2^31 texels.
pub(crate) struct Image {
    /// The stored format of the texture. A view's may be another of the same size.
    pub format: Format,
    pub samples: u32,
    pub levels: SmallVec<[Level; 1]>,
    /// The texels that it has room for, aprons and gaps included.
    pub length: usize,
    /// Absent while all of it is zeros.
    memory: Mutex<Option<Arc<Memory>>>,
    derived: Mutex<Derived>,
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
        let line = (ALIGNMENT / bytes) as u64;
        let mut levels = SmallVec::new();
        let mut end = 0u64;
        let mut earlier_planes = 0;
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
            levels.push(Level {
                width,
                height,
                planes,
                pitch,
                plane_stride,
                origin,
                earlier_planes,
            });
            earlier_planes += planes;
        }
        Ok(Self {
            format,
            samples,
            levels,
            length: end as usize,
            memory: Mutex::default(),
            derived: Mutex::default(),
        })
    }

    /// The planes of all levels.
    pub fn plane_count(&self) -> usize {
        self.levels.iter().map(|level| level.planes as usize).sum()
    }

    /// The planes that hold some layers.
    pub fn planes(&self, layers: &Range<u32>) -> Range<u32> {
        layers.start * self.samples..layers.end * self.samples
    }

    /// Its texels, which are allocated if they were not yet.
    pub fn texels(self: &Arc<Self>) -> Result<Texels> {
        let mut slot = lock(&self.memory);
        let memory = match &*slot {
            Some(memory) => memory,
            None => slot.insert(Arc::new(Memory::zeroed(self.length * self.format.bytes())?)),
        };
        Ok(Texels { image: self.clone(), memory: memory.clone(), start: 0 })
    }

    pub fn derived(&self) -> MutexGuard<'_, Derived> {
        lock(&self.derived)
    }

    /// Whoever writes some layers of a level calls this while it holds its claim on them.
    pub fn note_write(&self, level: u32, layers: &Range<u32>) {
        self.derived().forget(&self.levels[level as usize], &self.planes(layers));
    }

    /// Makes some layers of a level zero. If they are all there is, the memory is given back.
    pub fn discard(&self, level: u32, layers: &Range<u32>) {
        let planes = self.planes(layers);
        if planes.len() == self.plane_count() {
            *lock(&self.memory) = None;
            *self.derived() = Derived::default();
            return;
        }
        if let Some(memory) = &*lock(&self.memory) {
            let indices = self.levels[level as usize].indices(&planes);
            let bytes = self.format.bytes();
            memory.fill(indices.start * bytes..indices.end * bytes, 0);
        }
        self.note_write(level, layers);
    }

    /// Takes the contents of an image of the same shape.
    pub fn copy_all(&self, source: &Self) -> Result<()> {
        let copy = lock(&source.memory).as_ref().map(|memory| memory.duplicate()).transpose()?;
        *lock(&self.memory) = copy.map(Arc::new);
        Ok(())
    }
}

/// An image and its memory.
#[derive(Clone)]
pub(crate) struct Texels {
    image: Arc<Image>,
    pub memory: Arc<Memory>,
    /// Where in that the image starts, in bytes.
    start: usize,
}

impl Deref for Texels {
    type Target = Image;

    fn deref(&self) -> &Image {
        &self.image
    }
}

impl Texels {
    /// The whole elements of a buffer, as one row of packed texels.
    pub fn of_buffer(bytes: &Bytes, format: Format) -> Result<Self> {
        let extent = [bytes.size / format.bytes() as u32, 1, 1];
        let image = Arc::new(Image::new(format, 1, [extent].into_iter(), false)?);
        Ok(Self { image, memory: bytes.memory.clone(), start: bytes.offset as usize })
    }

    /// The address of the image, for a kernel to use.
    pub fn address(&self) -> u64 {
        self.memory.address(self.start)
    }

    /// Where `count` texels lie in the memory, from the one at `[x, y, plane]`.
    pub fn locate(&self, level: u32, [x, y, plane]: [u32; 3], count: u32) -> Range<usize> {
        let bytes = self.format.bytes();
        let start = self.start + self.levels[level as usize].index(x, y, plane) * bytes;
        start..start + count as usize * bytes
    }

    /// The stored texel at `[x, y, plane]`.
    pub fn get(&self, level: u32, position: [u32; 3]) -> u128 {
        let mut texel = [0; 16];
        let place = self.locate(level, position, 1);
        self.memory.read(place.start, &mut texel[..place.len()]);
        texel_from_bytes(&texel)
    }

    /// Replaces the stored texel at `[x, y, plane]`.
    pub fn set(&self, level: u32, position: [u32; 3], texel: u128) {
        let place = self.locate(level, position, 1);
        self.memory.write(place.start, &texel.to_le_bytes()[..place.len()]);
    }
}

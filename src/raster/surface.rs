//! The images that a pass draws into, shared among threads that each own one tile at a time.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::chunk::{Grid, TILE};
use super::simd::stream;
use crate::Result;
use crate::jit::{Kernel, resolve_kernel};
use crate::pass::{self, Job, Target, Targets};
use crate::resource::Level;

/// Images up to this size are likely to be in the cache still when they are read.
const CACHED_BYTES: usize = 2 << 20;

/// The right to read and write one tile of every surface.
pub struct Patch {
    tile: usize,
    origin: [u32; 2],
    layer: u32,
}

impl Patch {
    pub fn tile(&self) -> usize {
        self.tile
    }

    pub fn origin(&self) -> [u32; 2] {
        self.origin
    }
}

/// The attachments, and the tiles that nobody has claimed yet.
pub struct Surfaces<'a> {
    pub attachments: Vec<Attachment<'a>>,
    grid: Grid,
    next_tile: AtomicUsize,
}

pub struct Attachment<'a> {
    /// A colour's number, and after those the depth and then the stencil.
    pub slot: usize,
    pub target: Target,
    /// Only if the image is read or written.
    pub surface: Option<Surface<'a>>,
    pub resolve: Option<(Surface<'a>, Arc<Kernel>)>,
}

/// The layers of one level of an image.
pub struct Surface<'a> {
    bytes: *mut [u8],
    pub texel_bytes: usize,
    level: Level,
    samples: u32,
    first_layer: u32,
    images: PhantomData<&'a mut [u8]>,
}

// SAFETY: its bytes are only reached through a `Patch`, and no two of those share any.
unsafe impl Sync for Surface<'_> {}

impl<'a> Surfaces<'a> {
    /// With `keeps_all`, even attachments that are not to be stored get their memory.
    pub fn new(job: &Job<'_>, targets: &'a mut Targets<'_>, keeps_all: bool) -> Result<Self> {
        let mut memory = Vec::new();
        for image in &mut targets.images {
            let bytes = if keeps_all || image.is_allocated() {
                Some(std::ptr::from_mut(image.bytes_mut()?))
            } else {
                None
            };
            memory.push(bytes);
        }
        let surface = |surface: pass::Surface| {
            let (image, pass::Surface { level, first_layer, .. }) =
                (&targets.images[surface.image], surface);
            let (texel_bytes, level) = (image.format.bytes(), image.levels[level as usize]);
            Some(Surface {
                bytes: memory[surface.image]?,
                texel_bytes,
                level,
                samples: image.samples,
                first_layer,
                images: PhantomData,
            })
        };
        let layout = job.layout;
        let mut attachments = Vec::new();
        for (slot, target) in
            layout.colors.iter().chain([&layout.depth, &layout.stencil]).enumerate()
        {
            let Some(target) = *target else { continue };
            let resolve = match target.resolve.and_then(surface) {
                Some(resolved) => Some((
                    resolved,
                    resolve_kernel(target.surface.format, layout.samples, job.settings.cpu)?,
                )),
                None => None,
            };
            attachments.push(Attachment {
                slot,
                target,
                surface: surface(target.surface),
                resolve,
            });
        }
        Ok(Self { attachments, grid: Grid::new(layout), next_tile: AtomicUsize::new(0) })
    }

    /// A tile that nobody else has had.
    pub fn claim(&self) -> Option<Patch> {
        let tile = self.next_tile.fetch_add(1, Ordering::Relaxed);
        let (origin, layer) = (tile < self.grid.tiles()).then(|| self.grid.locate(tile))?;
        Some(Patch { tile, origin, layer })
    }
}

impl Surface<'_> {
    /// The bytes of one row of one sample of a tile. They are none below the image.
    #[inline(always)]
    fn row<'p>(&self, patch: &'p mut Patch, row: usize, sample: usize) -> &'p mut [u8] {
        let [x, y] = [patch.origin[0], patch.origin[1] + row as u32];
        if y >= self.level.height {
            return &mut [];
        }
        let plane = (self.first_layer + patch.layer) * self.samples + sample as u32;
        let start = self.level.index(x, y, plane) * self.texel_bytes;
        let bytes: Range<usize> =
            start..start + TILE.min(self.level.width - x) as usize * self.texel_bytes;
        assert!(
            row < TILE as usize && sample < self.samples as usize && bytes.end <= self.bytes.len()
        );
        // SAFETY: the range lies in the image, which is borrowed for as long as the surfaces live,
        // and within the one tile that only this patch gives access to.
        unsafe {
            std::slice::from_raw_parts_mut(self.bytes.cast::<u8>().add(bytes.start), bytes.len())
        }
    }

    /// Copies a row to the start of `to`.
    #[inline(always)]
    pub fn read(&self, patch: &mut Patch, row: usize, sample: usize, to: &mut [u8]) {
        let from = self.row(patch, row, sample);
        to[..from.len()].copy_from_slice(from);
    }

    /// Copies a row from the start of `from`.
    #[inline(always)]
    pub fn write(&self, patch: &mut Patch, row: usize, sample: usize, from: &[u8]) {
        let to = self.row(patch, row, sample);
        let from = &from[..to.len()];
        if self.bytes.len() > CACHED_BYTES { stream(to, from) } else { to.copy_from_slice(from) }
    }

    /// Sets every sample of a tile to one texel.
    pub fn fill(&self, patch: &mut Patch, texel: u128) {
        let pattern: [u8; 16] =
            std::array::from_fn(|byte| texel.to_le_bytes()[byte % self.texel_bytes]);
        let row = [pattern; TILE as usize];
        for sample in 0..self.samples as usize {
            (0..TILE as usize).for_each(|y| self.write(patch, y, sample, row.as_flattened()));
        }
    }
}

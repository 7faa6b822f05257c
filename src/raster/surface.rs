//! The images that a pass draws into, shared among threads that each own one tile at a time.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::chunk::{Grid, TILE};
use super::simd::stream;
use crate::Result;
use crate::command::{self, Job, Layout, Target};
use crate::jit::abi::ResolveCall;
use crate::jit::{Kernel, resolve_kernel};
use crate::resource::{Level, Memory};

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
pub struct Surfaces {
    pub attachments: Vec<Attachment>,
    grid: Grid,
    next_tile: AtomicUsize,
}

pub struct Attachment {
    /// A colour's number, and after those the depth and then the stencil.
    pub slot: usize,
    pub target: Target,
    /// Only if the image is read or written.
    pub surface: Option<Surface>,
    pub resolve: Option<(Surface, Arc<Kernel<ResolveCall>>)>,
}

/// The layers of one level of an image, which the job has claimed.
pub struct Surface {
    memory: Arc<Memory>,
    pub texel_bytes: usize,
    level: Level,
    /// The part of the level that the pass uses.
    size: [u32; 2],
    samples: u32,
    first_layer: u32,
    /// Whether its stores go past the cache.
    is_streamed: bool,
}

impl Surface {
    fn new(job: &Job<'_>, surface: command::Surface) -> Result<Self> {
        let texels = job.images[surface.attached].texels()?;
        let level = texels.levels[surface.level as usize];
        let texel_bytes = texels.format.bytes();
        let planes = (job.layout.layers * texels.samples) as usize;
        Ok(Self {
            texel_bytes,
            level,
            size: [job.layout.width, job.layout.height],
            samples: texels.samples,
            first_layer: surface.first_layer,
            is_streamed: planes * level.plane_stride as usize * texel_bytes > CACHED_BYTES,
            memory: texels.memory,
        })
    }
}

impl Surfaces {
    /// With `keeps_all`, even attachments that are cleared and not stored get their memory.
    pub fn new(job: &Job<'_>, keeps_all: bool) -> Result<Self> {
        let layout = job.layout;
        let mut attachments = Vec::new();
        for (slot, target) in
            layout.colors.iter().chain([&layout.depth, &layout.stencil]).enumerate()
        {
            let Some(target) = *target else { continue };
            let resolve = match target.resolve {
                Some(resolved) => Some((
                    Surface::new(job, resolved)?,
                    resolve_kernel(target.surface.format, layout.samples, job.settings.cpu)?,
                )),
                None => None,
            };
            let is_in_memory = keeps_all || target.store || target.clear.is_none();
            let surface = is_in_memory.then(|| Surface::new(job, target.surface)).transpose()?;
            attachments.push(Attachment { slot, target, surface, resolve });
        }
        Ok(Self { attachments, grid: Grid::new(layout), next_tile: AtomicUsize::new(0) })
    }

    /// A tile that nobody else has had.
    pub fn claim(&self, layout: &Layout) -> Option<Patch> {
        loop {
            let tile = self.next_tile.fetch_add(1, Ordering::Relaxed);
            let (origin, layer) = (tile < self.grid.tiles()).then(|| self.grid.locate(tile))?;
            if layout.has_layer(layer) {
                return Some(Patch { tile, origin, layer });
            }
        }
    }
}

impl Surface {
    /// Where one row of one sample of a tile lies. It has no bytes below the image.
    #[inline(always)]
    fn row(&self, patch: &Patch, row: usize, sample: usize) -> Range<usize> {
        assert!(row < TILE as usize && sample < self.samples as usize);
        let [x, y] = [patch.origin[0], patch.origin[1] + row as u32];
        if y >= self.size[1] {
            return 0..0;
        }
        let plane = (self.first_layer + patch.layer) * self.samples + sample as u32;
        let start = self.level.index(x, y, plane) * self.texel_bytes;
        start..start + TILE.min(self.size[0] - x) as usize * self.texel_bytes
    }

    /// Copies a row to the start of `to`.
    #[inline(always)]
    pub fn read(&self, patch: &mut Patch, row: usize, sample: usize, to: &mut [u8]) {
        let from = self.row(patch, row, sample);
        self.memory.read(from.start, &mut to[..from.len()]);
    }

    /// Copies a row from the start of `from`.
    #[inline(always)]
    pub fn write(&self, patch: &mut Patch, row: usize, sample: usize, from: &[u8]) {
        // SAFETY: the job has claimed the surface, and the row lies within the one tile that only
        // this patch gives access to.
        let to = unsafe { self.memory.slice_mut(self.row(patch, row, sample)) };
        let from = &from[..to.len()];
        if self.is_streamed { stream(to, from) } else { to.copy_from_slice(from) }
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

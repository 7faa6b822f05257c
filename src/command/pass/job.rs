//! What a back end is given: plain data, all of it valid.

use std::ops::Deref;
use std::sync::Arc;

use smallvec::SmallVec;

use super::viewport::MAX_VIEWPORTS;
use super::{IndexFormat, Query, Region, Statistics};
use crate::command::CachedPipeline;
use crate::error::ensure;
use crate::pipeline::{Bindings, Context, MAX_COLORS, PerStage};
use crate::resource::{Bytes, Image, texel_from_bytes};
use crate::{Format, Result};

/// A section of a pass that is being run. All that it reads and writes is claimed.
pub(crate) struct Job<'a> {
    pub layout: &'a Layout,
    /// The image of each attachment, as [`Surface::attached`] counts them. Attachments may share
    /// one, but never a subresource. Whatever a back end leaves in an attachment that is not stored
    /// is made zero afterwards.
    pub images: Vec<&'a Arc<Image>>,
    /// None is indirect, and each has at least one vertex and one instance.
    pub draws: &'a [Recorded],
    pub context: &'a Context<'a>,
}

impl<'a> Deref for Job<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        self.context
    }
}

impl Job<'_> {
    /// Whether its effects must happen in the documented order.
    pub fn is_ordered(&self) -> bool {
        self.settings.is_ordered
            && self.draws.first().is_some_and(|draw| draw.pipeline.has_effects())
    }
}

/// What a back end returns: for each draw that has a query, its number and its counts.
pub(crate) type Counts = Vec<(usize, Statistics)>;

/// The attachments of a pass, which all have its samples, and at least its size and layers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
    pub colors: [Option<Target>; MAX_COLORS],
    pub depth: Option<Target>,
    /// Its format is `stencil8`.
    pub stencil: Option<Target>,
    /// A bit for each view of a multiview pass, and else 0.
    pub views: u32,
}

impl Layout {
    /// Whether the pass touches a layer at all. A multiview pass leaves those that it has no view of.
    pub fn has_layer(&self, layer: u32) -> bool {
        self.views == 0 || self.views.unbounded_shr(layer) & 1 == 1
    }

    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        self.colors.iter().chain([&self.depth, &self.stencil]).flatten()
    }

    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut Target> {
        self.colors.iter_mut().chain([&mut self.depth, &mut self.stencil]).flatten()
    }
}

/// One attachment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub surface: Surface,
    /// The stored texel that it starts as. Without one, it starts as the image is.
    pub clear: Option<u128>,
    pub store: bool,
    /// Whether its image must not be written at all, since others may be reading it.
    pub is_read_only: bool,
    /// Where the mean of a colour's samples goes. It has the same format.
    pub resolve: Option<Surface>,
}

/// [`Layout::layers`] layers of one level of an image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surface {
    /// An index into [`Job::images`].
    pub attached: usize,
    /// The real format, never with both depth and stencil. Texels are in its stored format.
    pub format: Format,
    pub level: u32,
    pub first_layer: u32,
}

/// An index buffer.
#[derive(Clone)]
pub(crate) struct Indices {
    /// They start at a multiple of an index's size.
    pub bytes: Bytes,
    pub format: IndexFormat,
}

impl Indices {
    /// The index at a position. Past the end of the buffer it is 0.
    pub fn get(&self, position: u32) -> u32 {
        let size = self.format.bytes();
        let start = position as usize * size;
        self.bytes.contents().get(start..start + size).map_or(0, texel_from_bytes) as u32
    }

    /// The index that starts a new strip.
    pub fn restart(&self) -> u32 {
        u32::MAX >> (32 - 8 * self.format.bytes())
    }
}

/// Where the ranges of some draws are found when they run.
#[derive(Clone)]
pub(crate) struct Indirect {
    /// They hold all `count` draws.
    pub arguments: Bytes,
    pub stride: u32,
    pub count: u32,
    /// A word that lowers the count.
    pub limit: Option<Bytes>,
}

/// A draw of at most 2^32 vertices in all.
#[derive(Clone)]
pub(crate) struct Recorded {
    pub pipeline: Arc<CachedPipeline>,
    /// Its place among the pass's draws. One that is indirect or has several views runs as several.
    pub number: usize,
    /// With this, the ranges below are not yet known.
    pub indirect: Option<Box<Indirect>>,
    /// Which of an indirect command's draws it is.
    pub draw_index: u32,
    /// The view of a multiview pass that it draws, into the layer of that number.
    pub view: Option<u32>,
    /// The first vertex, or the first position in the indices. Adding the count does not wrap.
    pub first: u32,
    pub count: u32,
    /// Adding the number of instances does not wrap.
    pub first_instance: u32,
    pub instances: u32,
    /// Added to each index, wrapping. It is 0 without indices.
    pub base_vertex: i32,
    pub indices: Option<Indices>,
    /// At least as many as the pipeline's fetches refer to.
    pub vertex_buffers: SmallVec<[Bytes; 2]>,
    pub bindings: PerStage<Bindings>,
    /// Whether a shader can read through one binding what is written through another.
    pub has_aliases: bool,
    /// 1 to 16, for a shader to choose from.
    pub regions: SmallVec<[Region; 1]>,
    pub blend_constant: [f32; 4],
    /// For front faces, and for back faces.
    pub stencil_references: [u8; 2],
    pub query: Option<Query>,
}

impl Recorded {
    /// Checks the number of vertices in all its instances.
    pub fn check_size(&self) -> Result<()> {
        let Self { count, instances, .. } = *self;
        ensure!(
            u64::from(count) * u64::from(instances) <= 1 << 32,
            Draw,
            "a draw has at most 2^32 vertices in all, not {instances} instances of {count}"
        );
        Ok(())
    }

    /// What is added to a vertex's ID to give the element that it fetches.
    pub fn vertex_offset(&self) -> u32 {
        if self.indices.is_some() { self.base_vertex as u32 } else { self.first }
    }

    /// The number of the region for a shader's viewport index. A slot that exists but was never set
    /// draws nothing, and an index past all slots selects the first.
    pub fn region_number(&self, index: u32) -> Option<usize> {
        let number = if (index as usize) < MAX_VIEWPORTS { index as usize } else { 0 };
        (number < self.regions.len()).then_some(number)
    }

    /// The layer for a shader's target slice. One that does not exist selects the first.
    pub fn layer(&self, slice: u32, layout: &Layout) -> u32 {
        self.view.unwrap_or(if slice < layout.layers { slice } else { 0 })
    }
}

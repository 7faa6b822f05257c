//! What a back end is given: plain data, all of it valid.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use smallvec::SmallVec;

use super::{IndexFormat, Query, Region, Statistics};
use crate::names::named_enum;
use crate::pipeline::{Linked, MAX_COLORS};
use crate::resource::{Bytes, Image, View, texel_from_bytes};
use crate::{Error, Format, Result, Sampler};

named_enum! {
    /// The instructions that generated code may use. The results are the same with either.
    #[derive(Default)]
    Cpu "instruction set" {
        /// All that this processor has.
        #[default]
        Native = "native",
        /// The oldest supported set.
        Baseline = "baseline",
    }
}

/// The renderer's options that matter to a back end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub cpu: Cpu,
    /// The loop iterations that one invocation may take in all.
    pub loop_budget: u32,
    /// The bytes that bins may take before they are drawn.
    pub bin_budget: usize,
    /// Where the JIT is not to choose.
    pub batching: Option<Batching>,
}

/// How many quads a kernel shades at once, and whether two share a vector if the processor can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Batching {
    /// A power of two.
    pub quads: u8,
    pub is_paired: bool,
}

/// A pass that is being run, apart from the memory that it draws into.
pub(crate) struct Job<'a> {
    pub layout: &'a Layout,
    pub draws: &'a [Recorded],
    /// What [`Bindings::textures`] refers to.
    pub textures: Vec<BoundTexture>,
    pub settings: Settings,
    /// Once this is set, the back end soon returns [`Error::Cancelled`].
    pub cancel: &'a AtomicBool,
}

impl Job<'_> {
    /// Fails once the pass is cancelled.
    pub fn poll(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// What a back end returns: for each draw that has a query, its number and its counts.
pub(crate) type Counts = Vec<(usize, Statistics)>;

/// The images that a pass draws into. Attachments may share one, but never a subresource.
///
/// An image is allocated unless its only attachments are cleared and not stored. Whatever a back
/// end leaves in an attachment that is not stored is made zero afterwards.
pub(crate) struct Targets<'a> {
    /// What [`Surface::image`] refers to.
    pub images: SmallVec<[&'a mut Image; 4]>,
}

/// The attachments of a pass, which all have its size, layers and samples.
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
}

impl Layout {
    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        self.colors.iter().chain([&self.depth, &self.stencil]).flatten()
    }
}

/// One attachment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub surface: Surface,
    /// The stored texel that it starts as. Without one, it starts as the image is.
    pub clear: Option<u128>,
    pub store: bool,
    /// Where the mean of a colour's samples goes. It has the same format.
    pub resolve: Option<Surface>,
}

/// [`Layout::layers`] layers of one level of an image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surface {
    /// An index into [`Targets::images`].
    pub image: usize,
    /// The real format, never with both depth and stencil. Texels are in its stored format.
    pub format: Format,
    pub level: u32,
    pub first_layer: u32,
}

/// A snapshot of a texture that shaders read. The image is allocated.
#[derive(Clone)]
pub(crate) struct BoundTexture {
    pub image: Arc<Image>,
    /// Its dimension is the one that the shader declares.
    pub view: View,
}

/// One stage's resources, each list in the order of the module's declarations.
#[derive(Clone, Default)]
pub(crate) struct Bindings {
    /// An empty slot has no bytes.
    pub buffers: SmallVec<[Arc<Bytes>; 2]>,
    /// Indices into [`Job::textures`], or `None` for an empty slot.
    pub textures: SmallVec<[Option<u32>; 2]>,
    pub samplers: SmallVec<[Sampler; 1]>,
}

/// An index buffer.
#[derive(Clone)]
pub(crate) struct Indices {
    pub bytes: Arc<Bytes>,
    pub format: IndexFormat,
}

impl Indices {
    /// The index at a position, or `None` for a cut. Past the end of the buffer it is 0.
    pub fn get(&self, position: u32) -> Option<u32> {
        let size = self.format.bytes();
        let start = position as usize * size;
        let index = self.bytes.contents().get(start..start + size).map_or(0, texel_from_bytes);
        (index != (1 << (8 * size)) - 1).then_some(index as u32)
    }
}

/// A draw with at least one vertex and one instance, and at most 2^32 vertices in all.
#[derive(Clone)]
pub(crate) struct Recorded {
    pub pipeline: Arc<Linked>,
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
    pub vertex_buffers: SmallVec<[Arc<Bytes>; 2]>,
    pub vertex: Bindings,
    pub geometry: Bindings,
    pub pixel: Bindings,
    /// 1 to 16, for the geometry shader to choose from. An index out of range selects the first.
    pub regions: SmallVec<[Region; 1]>,
    pub blend_constant: [f32; 4],
    pub stencil_reference: u8,
    pub query: Option<Query>,
}

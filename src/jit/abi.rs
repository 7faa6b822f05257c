//! The structures through which Rust and generated code meet.
//!
//! Addresses are held as `u64`. A kernel checks every index that a shader computes against the
//! sizes here, and trusts the addresses and the sizes themselves.

use bytemuck::{Pod, Zeroable};

use crate::geometry::Plane;
use crate::pipeline::MAX_COLORS;

/// The most quads in a batch. Lists that kernels read are padded to a multiple of it.
pub const MAX_BATCH: usize = 8;
/// The quads in a span.
pub const SPAN: usize = 4;

/// The most mip levels, with room for the one after the last.
pub const MAX_LEVELS: usize = 16;

/// The status of a kernel that used up its loop budget or was cancelled.
pub const STOPPED: u32 = 1;
/// The status of a kernel that only partly came to its shader's first barrier. Each later barrier
/// adds one.
pub const DIVERGED: u32 = 2;

/// The address of a slice's first element, for a kernel to use.
pub fn address<T>(items: &[T]) -> u64 {
    items.as_ptr().expose_provenance() as u64
}

/// As [`address`], for a kernel to write to.
pub fn address_mut<T>(items: &mut [T]) -> u64 {
    items.as_mut_ptr().expose_provenance() as u64
}

/// The start of every call.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Common {
    /// [`Slot`]s, in the order of the shader's [occupants](crate::shader::Occupant).
    pub slots: u64,
    /// The loop iterations that one batch may take.
    pub budget: u64,
    /// A byte that becomes 1 when the kernel is to stop.
    pub cancel: u64,
    /// How many quads to run, or workgroups: at least one.
    pub count: u64,
    /// The view of a multiview pass.
    pub view: u32,
}

/// One bound resource. Each kind fills only its own fields.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Slot {
    /// A buffer's first byte, a [`TextureInfo`], or filtered texels. A kernel may load 32 bytes
    /// before a buffer and after it.
    pub address: u64,
    /// A buffer's size.
    pub bytes: u64,
    /// The part of that which is whole words to a read.
    pub readable: u64,
    /// From a buffer's first byte to 32 zeros.
    pub to_zeros: u32,
    pub border: [f32; 4],
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    pub anisotropy: f32,
}

/// A view of a texture.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct TextureInfo {
    /// The start of the image.
    pub texels: u64,
    pub level_count: u32,
    /// Layers, or the faces of all cubes.
    pub layers: u32,
    pub samples: u32,
    /// From the view's first level on. The last one repeats.
    pub levels: [LevelInfo; MAX_LEVELS],
}

/// One mip level. Distances are in texels.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct LevelInfo {
    pub size: [u32; 3],
    /// The size, times 256.
    pub scale: [f32; 3],
    /// Where texel (0, 0) of the view's first plane is.
    pub origin: u32,
    /// Where texel (-1, -1) is.
    pub corner: u32,
    pub pitch: u32,
    /// 1 in the low half and the pitch in the high half: the steps in x and y.
    pub steps: u32,
    pub plane_stride: u32,
}

/// Shades four vertices for each quad.
#[derive(Default)]
#[repr(C)]
pub struct VertexCall {
    pub common: Common,
    /// Each vertex's index as stored, or its position in the draw from 0.
    pub vertices: u64,
    /// Each quad's instance, from 0.
    pub instances: u64,
    /// For each quad, a byte with a bit for each real vertex. Only a shader with effects has it.
    pub live: u64,
    pub draw_index: u32,
    /// What is added to those for the element to fetch.
    pub base_vertex: u32,
    pub first_instance: u32,
    /// Written: for each quad, four x, four y, four z and four w.
    pub positions: u64,
    /// Written: a record for each vertex.
    pub records: u64,
}

/// What one lane of a geometry kernel works on.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Invocation {
    /// The byte offset of each vertex's record.
    pub vertices: [u32; 6],
    pub primitive: u32,
    pub instance: u32,
    /// All ones, unless it only pads the list.
    pub is_live: u32,
}

/// Runs four [`Invocation`]s for each quad.
#[derive(Default)]
#[repr(C)]
pub struct GeometryCall {
    pub common: Common,
    pub invocations: u64,
    /// The vertex shader's records.
    pub inputs: u64,
    /// Written: for each invocation, room for one record more than it may emit.
    pub records: u64,
    /// Written: the number of records that each invocation emitted.
    pub counts: u64,
}

/// Where a 2x2 quad lies in its tile.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(4))]
pub struct Place {
    /// Its number.
    pub index: u16,
    /// Its top left pixel.
    pub x: u8,
    pub y: u8,
}

impl Place {
    #[inline(always)]
    pub fn column_and_row(self) -> (usize, usize) {
        (usize::from(self.x / 2), usize::from(self.y / 2))
    }
}

/// One quad of one triangle. A span kernel takes a list of these, each the first of a batch of
/// quads that lie side by side and are wholly live.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Site {
    /// The byte offset of its [`Triangle`].
    pub triangle: u32,
    pub place: Place,
}

/// A quad, and which of its samples are drawn.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Quad {
    pub site: Site,
    /// Four bits for each sample: the pixels to draw. When shading by sample there are four bits
    /// in all, and the sample's number is in the second byte.
    pub live: u64,
    /// Four bits for each sample: the pixels that the triangle covers.
    pub covered: u64,
}

/// What a pixel kernel knows of a triangle. Its varyings follow in groups of four: an
/// interpolated group has the three vectors of its planes, and a constant group has one.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Triangle {
    /// The first vertex, in pixels.
    pub origin: [f32; 2],
    pub depth: Plane,
    /// The slopes in x and y of the plane that corrects for perspective.
    pub perspective: [f32; 2],
    pub w: f32,
    /// All ones for a front face.
    pub front: u32,
    pub primitive: u32,
    pub depth_range: [f32; 2],
    /// Where triangles are drawn out of order, the higher rank wins at equal depths.
    pub rank: i32,
    /// In pixels, if it is half of a point. Its first vertex is then the point's top left corner.
    pub point_size: f32,
    pub padding: [u32; 2],
}

/// Shades and merges a list of [`Quad`]s.
///
/// A tile holds vectors with one 32-bit word of each pixel of a quad: for each quad, for each
/// sample, the words of the stored texel.
#[derive(Default)]
#[repr(C)]
pub struct PixelCall {
    pub common: Common,
    pub quads: u64,
    pub triangles: u64,
    /// For each column and then each row of quads, the x or the y of its four pixel centres.
    pub centres: [u64; 2],
    pub colors: [u64; MAX_COLORS],
    pub depth: u64,
    pub stencil: u64,
    /// A tile of [`Triangle::rank`]s.
    pub ranks: u64,
    /// Added to: [`MAX_BATCH`] vectors of samples that passed, then as many of invocations.
    pub counters: u64,
    pub blend_constant: [f32; 4],
    /// For front faces, and for back faces.
    pub stencil_references: [u32; 2],
    pub target_size: [u32; 2],
}

/// The most invocations in one call of a compute kernel, which keeps its numbers small.
pub const MAX_INVOCATIONS: u32 = 1 << 16;

/// Runs some workgroups that lie in a row along x.
#[repr(C)]
pub struct ComputeCall {
    pub common: Common,
    pub first_group: [u32; 3],
    /// Of the whole dispatch.
    pub group_count: [u32; 3],
    /// A [`Progress`] that starts as zeros.
    pub progress: u64,
    /// Room for the workgroup's memory, rounded up to [`ZEROED_AT_ONCE`], with margins like a buffer's.
    pub memory: u64,
}

/// The bytes of workgroup memory that one iteration of a kernel's loop clears.
pub const ZEROED_AT_ONCE: u32 = 128;

/// How far the batches of a workgroup have come. Each number is in all four lanes.
#[derive(Default)]
#[repr(C, align(16))]
pub struct Progress {
    /// Which of the workgroup's barriers, counted as they are passed, a batch came to last.
    pub round: [u32; 4],
    /// That barrier's number in the shader.
    pub barrier: [u32; 4],
    /// How often a batch has ended a workgroup, and how often one has gone on to the next.
    pub ended: [u32; 4],
    pub released: [u32; 4],
}

/// The start of each frame of a kernel whose batches take turns.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct FrameHeader {
    /// The bytes from this frame to that of the batch whose turn is next.
    pub to_next: i64,
    /// Where the batch goes on: 0 at the start, and else after the wait of this number.
    pub resume: u64,
    /// Its number in the workgroup.
    pub batch: u64,
}

/// Averages the samples of a tile's quads, which lie as in a [`PixelCall`].
#[repr(C)]
pub struct ResolveCall {
    pub samples: u64,
    pub means: u64,
    pub quads: u64,
}

/// The address of a field of one of these structures.
macro_rules! field {
    ($address:expr, $structure:ident . $($field:tt)+) => {
        $address.at(std::mem::offset_of!($crate::jit::abi::$structure, $($field)+))
    };
}

pub(super) use field;

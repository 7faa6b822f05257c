//! From clip space to shapes on the screen. Both back ends share this set-up.

mod aliased;
mod clip;
mod exact;
mod planes;
mod screen;
mod shapes;

use smallvec::SmallVec;

pub use aliased::AliasedLine;
pub use planes::*;
pub use shapes::SetUp;

/// The most clip and cull distances of a vertex.
const MAX_DISTANCES: usize = 8;

/// Room for 32 registers, the distances, and the system values that a geometry shader hands on.
type Varyings = SmallVec<[f32; 32 * 4 + MAX_DISTANCES + 4]>;

/// How many varyings there are of each mode. They lie in this order, and the rest are constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VaryingCounts {
    pub perspective: usize,
    pub linear: usize,
}

/// A vertex in clip space.
#[derive(Clone, Copy, Debug)]
pub struct Vertex<'a> {
    pub position: [f32; 4],
    /// In the order of their numbers.
    pub clip_distances: &'a [f32],
    pub cull_distances: &'a [f32],
    /// Constant ones are raw bits.
    pub varyings: &'a [f32],
    /// In pixels, as the shader gave it.
    pub point_size: f32,
}

/// Part of a primitive, ready to be rasterized.
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    /// Within the guard band, with an area of either sign but not zero, and with biased depth.
    pub corners: [ScreenVertex; 3],
    /// At each corner. The constant ones of the first are the leading vertex's.
    pub varyings: [&'a [f32]; 3],
    pub is_front: bool,
    pub coverage: Coverage,
}

/// The samples that a [`Shape`] covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coverage {
    /// Those of the triangle between its corners.
    Triangle,
    /// Those of a line. The corners only give the planes, which vary along its major axis.
    Line(AliasedLine),
}

//! Inputs and outputs: how a stage meets its neighbours.

use crate::{Location, Type};

/// An input or an output.
///
/// Vertex attributes feed a vertex shader's register inputs in the order of their registers. A
/// pixel shader's output register N is colour target N.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Port {
    /// The name in the source.
    pub name: String,
    /// Its type. Registers hold no [`Bool`](crate::Scalar::Bool).
    pub ty: Type,
    /// What it is connected to.
    pub binding: Binding,
    /// How a pixel shader's input varies over a primitive. Other ports keep the default.
    pub interpolation: Interpolation,
    /// The HLSL semantic of a register, in capitals and with its index: `TEXCOORD0`.
    pub semantic: Option<String>,
    /// Where it is declared.
    pub location: Location,
}

impl Port {
    /// A port with default interpolation and no semantic.
    pub fn new(name: impl Into<String>, ty: Type, binding: Binding) -> Self {
        Self {
            name: name.into(),
            ty,
            binding,
            interpolation: Interpolation::default(),
            semantic: None,
            location: Location::default(),
        }
    }
}

/// What a [`Port`] is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binding {
    /// Adjacent components of a four-component register. Ports may share a register but no
    /// component, and together they make its mask.
    Register {
        /// The register's number.
        register: u32,
        /// The first component; x is 0.
        component: u8,
    },
    /// A value that the pipeline makes or consumes.
    System(SystemValue),
}

/// Direct3D's system values. Each is one `u32` unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SystemValue {
    /// `f32x4`. The clip-space position. In a pixel shader: x and y in pixels, the unclamped
    /// depth, and clip-space w (not its reciprocal).
    Position,
    /// Floats: the clip distances from this number on. Clip and cull distances total at most 8.
    ClipDistance(u8),
    /// Floats: the cull distances from this number on.
    CullDistance(u8),
    /// Vertex input, as Direct3D counts: the index as stored, or the position in a draw
    /// without indices, from 0.
    VertexId,
    /// Vertex input: the instance, from 0 in each draw.
    InstanceId,
    /// Vertex input, as WebGPU and Vulkan count: with the first or base vertex added.
    VertexIndex,
    /// Vertex input, as WebGPU and Vulkan count: with the first instance added.
    InstanceIndex,
    /// Geometry input and output, pixel input.
    PrimitiveId,
    /// Geometry input: which of the primitive's invocations this is.
    GeometryInstance,
    /// Vertex and geometry output, pixel input: the slice of the targets.
    TargetSlice,
    /// Vertex and geometry output, pixel input: the viewport and scissor.
    ViewportIndex,
    /// `bool`. Pixel input.
    FrontFace,
    /// Pixel input. Declaring it makes the shader run for each sample.
    SampleIndex,
    /// Pixel input and output: a bit for each sample.
    Coverage,
    /// `f32`. Pixel output that replaces the interpolated depth.
    Depth,
    /// `f32`. Like [`Self::Depth`], but raised to at least the rasterizer's depth.
    DepthGreaterEqual,
    /// `f32`. Like [`Self::Depth`], but lowered to at most the rasterizer's depth.
    DepthLessEqual,
    /// Vertex input: the bits of the draw's base vertex, or without indices its first vertex.
    BaseVertex,
    /// Vertex input: the draw's first instance.
    BaseInstance,
    /// Vertex input: which of an indirect command's draws this is, and else 0.
    DrawIndex,
    /// Input of every stage that draws: the view of a multiview pass, and else 0.
    ViewIndex,
    /// `f32`. Vertex and geometry output, geometry input: the side of a point's square, in pixels.
    /// Without it that is 1.
    PointSize,
    /// `f32x2`. Pixel input: the place in a point, from (0, 0) at its top left to (1, 1). It is
    /// zero in other primitives.
    PointCoordinate,
    /// `bool`. Pixel input: whether, when it is read, the pixel is uncovered or discarded.
    IsHelper,
    /// `u32x2`. Pixel input: the width and height of the pass.
    TargetSize,
    /// `u32x3`. Compute input: the group's ID times its size, plus the local ID.
    GlobalId,
    /// `u32x3`. Compute input: the workgroup's place in the dispatch.
    GroupId,
    /// `u32x3`. Compute input: the number of workgroups in the dispatch.
    GroupCount,
    /// `u32x3`. Compute input: the invocation's place in its workgroup.
    LocalId,
    /// Compute input: the local ID as one number, in which x counts fastest.
    LocalIndex,
}

/// How and where a pixel shader's input is interpolated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interpolation {
    /// How. Integer registers must be [`Mode::Constant`]. The position ignores it.
    pub mode: Mode,
    /// Where.
    pub site: Site,
}

/// How an input varies between the vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Linearly in clip space.
    #[default]
    Perspective,
    /// Linearly on the screen.
    NoPerspective,
    /// Not at all: the leading vertex's bits.
    Constant,
}

/// The point of a pixel at which an input is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Site {
    /// The centre, covered or not.
    #[default]
    Center,
    /// The centre of a fully covered pixel, else its first covered sample.
    Centroid,
    /// The sample being shaded. Declaring it makes the shader run for each sample.
    Sample,
}

//! The state of primitive assembly, the rasterizer, and the depth and stencil tests.

use super::{Blend, ColorWrites, LogicOp, MAX_COLORS};
use crate::Compare;
use crate::ir::InputPrimitive;
use crate::names::named_enum;

named_enum! {
    /// How vertices join into primitives. In an indexed draw, the all-ones index starts afresh
    /// unless [primitive restart](crate::PipelineBuilder::primitive_restart) is off.
    #[derive(Default)]
    Topology "topology" {
        PointList = "point-list",
        LineList = "line-list",
        LineStrip = "line-strip",
        #[default]
        TriangleList = "triangle-list",
        TriangleStrip = "triangle-strip",
        LineListAdjacency = "line-list-adjacency",
        LineStripAdjacency = "line-strip-adjacency",
        TriangleListAdjacency = "triangle-list-adjacency",
        TriangleStripAdjacency = "triangle-strip-adjacency",
        /// Triangles around the first vertex. Each is led by the earlier of its other two.
        TriangleFan = "triangle-fan",
    }
}

impl Topology {
    /// What a geometry shader is given.
    pub(crate) fn primitive(self) -> InputPrimitive {
        match self {
            Self::PointList => InputPrimitive::Point,
            Self::LineList | Self::LineStrip => InputPrimitive::Line,
            Self::TriangleList | Self::TriangleStrip | Self::TriangleFan => {
                InputPrimitive::Triangle
            }
            Self::LineListAdjacency | Self::LineStripAdjacency => InputPrimitive::LineAdjacency,
            Self::TriangleListAdjacency | Self::TriangleStripAdjacency => {
                InputPrimitive::TriangleAdjacency
            }
        }
    }
}

named_enum! {
    /// Which triangles are dropped.
    #[derive(Default)]
    Cull "cull mode" {
        #[default]
        None = "none",
        Front = "front",
        Back = "back",
    }
}

named_enum! {
    /// Which way the vertices of a front face run on the screen.
    #[derive(Default)]
    FrontFace "front face" {
        #[default]
        Ccw = "ccw",
        Cw = "cw",
    }
}

named_enum! {
    /// Whether triangles are filled or drawn as their edges.
    #[derive(Default)]
    FillMode "fill mode" {
        #[default]
        Solid = "solid",
        Wireframe = "wireframe",
    }
}

named_enum! {
    /// How lines and wireframe edges are rasterized.
    #[derive(Default)]
    LineMode "line mode" {
        /// Whole pixels, by the diamond rule.
        #[default]
        Aliased = "aliased",
        /// Rectangles 1.4 pixels wide, with coverage for each sample.
        Quadrilateral = "quadrilateral",
    }
}

/// What is added to a triangle's depth.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DepthBias {
    /// In the depth format's smallest steps.
    pub constant: i32,
    /// Times the steepest slope of the depth.
    pub slope_scale: f32,
    /// The limit of the sum, unless it is 0.
    pub clamp: f32,
}

named_enum! {
    /// What becomes of a stencil value.
    #[derive(Default)]
    StencilOperation "stencil operation" {
        #[default]
        Keep = "keep",
        Zero = "zero",
        Replace = "replace",
        Invert = "invert",
        IncrementClamp = "increment-clamp",
        DecrementClamp = "decrement-clamp",
        IncrementWrap = "increment-wrap",
        DecrementWrap = "decrement-wrap",
    }
}

/// The stencil test of one side of a triangle. The default always passes and changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StencilFace {
    /// The test of the reference against the stored value.
    pub compare: Compare,
    /// What happens when that test fails.
    pub fail: StencilOperation,
    /// What happens when it passes, but the depth test fails.
    pub depth_fail: StencilOperation,
    /// What happens when both pass.
    pub pass: StencilOperation,
}

impl Default for StencilFace {
    fn default() -> Self {
        let keep = StencilOperation::Keep;
        Self { compare: Compare::Always, fail: keep, depth_fail: keep, pass: keep }
    }
}

/// The stencil test. Each draw gives its reference value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stencil {
    /// For front faces, points and lines.
    pub front: StencilFace,
    /// For back faces.
    pub back: StencilFace,
    /// The bits that are compared.
    pub read_mask: u8,
    /// The bits that may change.
    pub write_mask: u8,
}

impl Stencil {
    /// The same test for both sides, on all eight bits.
    pub fn both(face: StencilFace) -> Self {
        Self { front: face, back: face, read_mask: u8::MAX, write_mask: u8::MAX }
    }
}

impl Default for Stencil {
    fn default() -> Self {
        Self::both(StencilFace::default())
    }
}

/// All of the stencil test that one side of a triangle gets from its pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StencilSide {
    pub face: StencilFace,
    pub read_mask: u8,
    pub write_mask: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DepthState {
    pub compare: Compare,
    pub write: bool,
}

/// A pipeline's fixed-function state. Tests pass where the pass has no attachment for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub topology: Topology,
    pub primitive_restart: bool,
    pub cull: Cull,
    pub front_face: FrontFace,
    pub fill: FillMode,
    pub line_mode: LineMode,
    pub depth_clip: bool,
    pub sample_mask: u32,
    /// Off if the pixel shader writes coverage, or there is none.
    pub alpha_to_coverage: bool,
    pub depth: Option<DepthState>,
    pub stencil: Option<Stencil>,
    /// The read and write masks of back faces, if they have their own.
    pub back_stencil_masks: Option<[u8; 2]>,
    /// With `min` and `max`, both factors are one.
    pub blends: [Option<Blend>; MAX_COLORS],
    pub write_masks: [ColorWrites; MAX_COLORS],
    pub logic_op: Option<LogicOp>,
}

impl Default for State {
    fn default() -> Self {
        Self {
            topology: Topology::default(),
            primitive_restart: true,
            cull: Cull::default(),
            front_face: FrontFace::default(),
            fill: FillMode::default(),
            line_mode: LineMode::default(),
            depth_clip: true,
            sample_mask: u32::MAX,
            alpha_to_coverage: false,
            depth: None,
            stencil: None,
            back_stencil_masks: None,
            blends: [None; MAX_COLORS],
            write_masks: [ColorWrites::ALL; MAX_COLORS],
            logic_op: None,
        }
    }
}

impl State {
    pub fn writes_depth(&self) -> bool {
        self.depth.is_some_and(|depth| depth.write)
    }

    /// The stencil test of front faces, and that of back faces.
    pub fn stencil_sides(&self) -> Option<[StencilSide; 2]> {
        let Stencil { front, back, read_mask, write_mask } = self.stencil?;
        let front = StencilSide { face: front, read_mask, write_mask };
        let [read_mask, write_mask] = self.back_stencil_masks.unwrap_or([read_mask, write_mask]);
        Some([front, StencilSide { face: back, read_mask, write_mask }])
    }

    pub fn writes_stencil(&self) -> bool {
        self.stencil_sides().iter().flatten().any(|StencilSide { face, write_mask, .. }| {
            *write_mask != 0
                && [face.fail, face.depth_fail, face.pass] != [StencilOperation::Keep; 3]
        })
    }

    /// Whether colour register 1 is the second source of target 0, the only target.
    pub fn is_dual_source(&self) -> bool {
        self.blends[0].is_some_and(Blend::is_dual_source)
    }
}

//! Pipelines: shaders and fixed-function state, checked and linked once.

mod blend;
mod bound;
mod builder;
mod link;
mod stages;
mod state;
mod vertex;

pub use blend::{Blend, BlendComponent, BlendFactor, BlendOperation, ColorWrites, LogicOp};
pub(crate) use bound::{Bindings, BoundTexture, Context};
pub use builder::PipelineBuilder;
#[cfg(feature = "scene")]
pub(crate) use link::is_opengl;
pub(crate) use link::{ColorOutput, Sources};
pub(crate) use stages::{DrawStage, PerStage};
pub use state::{
    Cull, DepthBias, FillMode, FrontFace, LineMode, Stencil, StencilFace, StencilOperation,
    Topology,
};
pub(crate) use state::{DepthState, State, StencilSide};
pub use vertex::VertexLayout;
pub(crate) use vertex::{Fetch, Step};

use crate::Shader;
use crate::ir::{OutputTopology, Stage};

/// The most colour attachments in a pass.
pub(crate) const MAX_COLORS: usize = 8;

/// A pipeline as the back ends see it.
#[derive(Clone)]
pub(crate) struct Linked {
    pub vertex: Shader,
    pub geometry: Option<Shader>,
    /// `None` is the NULL shader.
    pub pixel: Option<Shader>,
    pub state: State,
    pub depth_bias: DepthBias,
    /// One for each register input of the vertex shader.
    pub fetches: Vec<Fetch>,
    /// For each input of the geometry shader, the vertex shader's outputs that feed it.
    pub geometry_inputs: Vec<Sources>,
    /// For each input of the pixel shader, the outputs of [`Self::last_vertex_stage`] that feed
    /// it. What the rasterizer makes has none: the position, the face, the sample index, the
    /// coverage and their like, and without a geometry shader the primitive ID.
    pub pixel_inputs: Vec<Sources>,
    /// The pixel shader's colour registers, where it declares them.
    pub colors: [Option<ColorOutput>; MAX_COLORS],
}

impl Linked {
    pub fn stages(&self) -> PerStage<Option<&Shader>> {
        PerStage {
            vertex: Some(&self.vertex),
            geometry: self.geometry.as_ref(),
            pixel: self.pixel.as_ref(),
        }
    }

    /// Its shaders, in the order in which they run.
    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        self.stages().into_iter().flatten()
    }

    /// Whether any of its shaders writes a resource.
    pub fn has_effects(&self) -> bool {
        self.shaders().any(|shader| shader.facts().has_effects)
    }

    /// Whether what it rasterizes is points.
    pub fn draws_points(&self) -> bool {
        match self.last_vertex_stage().module().stage {
            Stage::Geometry(geometry) => geometry.output == OutputTopology::PointList,
            _ => self.state.topology == Topology::PointList,
        }
    }

    /// Whether its primitives can change a target.
    pub fn rasterizes(&self) -> bool {
        self.pixel.is_some() || self.state.depth.is_some() || self.state.stencil.is_some()
    }

    pub fn with_state(&self, state: State) -> Self {
        Self { state, ..self.clone() }
    }

    /// The shader whose vertices are rasterized. It has a position output.
    pub fn last_vertex_stage(&self) -> &Shader {
        self.geometry.as_ref().unwrap_or(&self.vertex)
    }
}

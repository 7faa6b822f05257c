//! Pipelines: shaders and fixed-function state, checked and linked once.

mod blend;
mod builder;
mod link;
mod state;
mod vertex;

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

pub use blend::{Blend, BlendComponent, BlendFactor, BlendOperation, ColorWrites, LogicOp};
pub use builder::PipelineBuilder;
pub(crate) use link::{ColorOutput, Sources};
pub use state::{
    Cull, DepthBias, FillMode, FrontFace, LineMode, Stencil, StencilFace, StencilOperation,
    Topology,
};
pub(crate) use state::{DepthState, State};
pub use vertex::VertexLayout;
pub(crate) use vertex::{Fetch, Step};

use crate::Shader;

/// The most colour attachments in a pass.
pub(crate) const MAX_COLORS: usize = 8;

/// Shaders and the state around them. Clones refer to the same pipeline.
///
/// It takes its target formats and sample count from each pass that uses it. Code is generated
/// on first use, and freed with the last clone.
#[derive(Clone)]
pub struct Pipeline(pub(crate) Arc<Linked>);

impl Pipeline {
    /// Describes a pipeline that starts with this vertex shader.
    pub fn builder(vertex: &Shader) -> PipelineBuilder {
        PipelineBuilder::new(vertex)
    }

    /// Its shaders, in the order in which they run.
    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        self.0.stages().into_iter().flatten()
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").field("stages", &self.0.stages()).finish_non_exhaustive()
    }
}

/// A pipeline as the back ends see it.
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
    /// coverage, and without a geometry shader the primitive ID.
    pub pixel_inputs: Vec<Sources>,
    /// The pixel shader's colour registers, where it declares them.
    pub colors: [Option<ColorOutput>; MAX_COLORS],
    /// Whatever the JIT keeps for this pipeline.
    pub cache: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Linked {
    /// The vertex, geometry and pixel shaders.
    pub fn stages(&self) -> [Option<&Shader>; 3] {
        [Some(&self.vertex), self.geometry.as_ref(), self.pixel.as_ref()]
    }

    /// Whether its primitives can change a target.
    pub fn rasterizes(&self) -> bool {
        self.pixel.is_some() || self.state.depth.is_some() || self.state.stencil.is_some()
    }

    /// A copy with other state, which has none of its code yet.
    pub fn with_state(&self, state: State) -> Self {
        Self {
            vertex: self.vertex.clone(),
            geometry: self.geometry.clone(),
            pixel: self.pixel.clone(),
            state,
            fetches: self.fetches.clone(),
            geometry_inputs: self.geometry_inputs.clone(),
            pixel_inputs: self.pixel_inputs.clone(),
            cache: OnceLock::new(),
            ..*self
        }
    }

    /// The shader whose vertices are rasterized. It has a position output.
    pub fn last_vertex_stage(&self) -> &Shader {
        self.geometry.as_ref().unwrap_or(&self.vertex)
    }
}

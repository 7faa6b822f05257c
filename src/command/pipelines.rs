//! The handles of pipelines. Each owns the code that has been generated for it.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use crate::error::refuse;
use crate::ir::Stage;
use crate::jit::{Cache, ComputeKey, ComputeProgram, Program, ProgramKey};
use crate::pipeline::Linked;
use crate::{PipelineBuilder, Result, Shader, ir};

/// Shaders and the state around them. Clones refer to the same pipeline.
///
/// It takes its target formats and sample count from each pass that uses it. Code is generated
/// on first use, and freed with the last clone.
#[derive(Clone)]
pub struct Pipeline(pub(crate) Arc<CachedPipeline>);

pub(crate) struct CachedPipeline {
    linked: Linked,
    pub programs: Cache<ProgramKey, Program>,
}

impl From<Linked> for CachedPipeline {
    fn from(linked: Linked) -> Self {
        Self { linked, programs: Cache::default() }
    }
}

impl Deref for CachedPipeline {
    type Target = Linked;

    fn deref(&self) -> &Linked {
        &self.linked
    }
}

impl Pipeline {
    /// Describes a pipeline that starts with this vertex shader.
    pub fn builder(vertex: &Shader) -> PipelineBuilder {
        PipelineBuilder::new(vertex)
    }

    /// Its shaders, in the order in which they run.
    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        self.0.shaders()
    }
}

impl PipelineBuilder {
    /// Checks the description and links the stages.
    pub fn build(self) -> Result<Pipeline> {
        Ok(Pipeline(Arc::new(self.link()?.into())))
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").field("stages", &self.0.stages()).finish_non_exhaustive()
    }
}

/// A compute shader, and its code. Clones refer to the same pipeline.
///
/// Code is generated on first use, and freed with the last clone.
#[derive(Clone)]
pub struct ComputePipeline(pub(crate) Arc<CachedCompute>);

pub(crate) struct CachedCompute {
    pub shader: Shader,
    pub workgroup: ir::Compute,
    pub programs: Cache<ComputeKey, ComputeProgram>,
}

impl ComputePipeline {
    /// The pipeline of a compute shader.
    pub fn new(shader: &Shader) -> Result<Self> {
        let Stage::Compute(workgroup) = shader.module().stage else {
            let stage = shader.stage();
            refuse!(
                Pipeline,
                "`{}` is a {stage} shader, but is used as a compute shader",
                shader.name()
            );
        };
        Ok(Self(Arc::new(CachedCompute {
            shader: shader.clone(),
            workgroup,
            programs: Cache::default(),
        })))
    }

    /// Its shader.
    pub fn shader(&self) -> &Shader {
        &self.0.shader
    }
}

impl fmt::Debug for ComputePipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ComputePipeline").field(self.shader()).finish()
    }
}

//! Shaders in any language, and what they declare.

mod constants;
mod options;
mod reflect;
mod slots;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use constants::{Constant, Constants};
pub use options::ShaderOptions;
pub(crate) use reflect::{Class, Declaration, Facts, Placement, Usage};
pub(crate) use slots::Occupant;

use crate::error::refuse;
use crate::ir::front;
use crate::ir::{self, Module, StageKind};
use crate::{Error, Result};

/// The stages, in the order in which they run.
pub(crate) const STAGES: [StageKind; 3] =
    [StageKind::Vertex, StageKind::Geometry, StageKind::Pixel];

/// One validated entry point. Clones refer to the same shader.
///
/// Stages written in different languages can share a pipeline.
#[derive(Clone)]
pub struct Shader(Arc<Reflected>);

struct Reflected {
    module: Arc<Module>,
    survey: reflect::Survey,
    declarations: Vec<Declaration>,
    slots: Vec<Occupant>,
}

impl Shader {
    /// An entry point of WGSL source.
    pub fn from_wgsl(source: &str, entry: &str) -> Result<Self> {
        Self::from_bytes("shader.wgsl", source.as_bytes(), &ShaderOptions::new().entry(entry))
    }

    /// An entry point of HLSL source, with a profile such as `ps_5_0`.
    pub fn from_hlsl(source: &str, entry: &str, profile: &str) -> Result<Self> {
        let options = ShaderOptions::new().entry(entry).profile(profile.parse()?);
        Self::from_bytes("shader.hlsl", source.as_bytes(), &options)
    }

    /// A module in the IR's text form.
    pub fn from_qir(source: &str) -> Result<Self> {
        Self::from_bytes("shader.qir", source.as_bytes(), &ShaderOptions::new())
    }

    /// The contents of the file `name`. DXBC and SPIR-V are known by their magic numbers, and
    /// other languages by the name's extension.
    ///
    /// No file is read unless the options say where included ones are.
    pub fn from_bytes(name: &str, bytes: &[u8], options: &ShaderOptions) -> Result<Self> {
        let module =
            front::compile(options.language_of(name, bytes)?, bytes, &options.for_file(name))?;
        Ok(Self::reflect(module))
    }

    /// Reads a file in any language, and those that it includes.
    pub fn load(path: impl AsRef<Path>, options: &ShaderOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&path.to_string_lossy(), &read_source(path)?, &options.reading_files())
    }

    /// Reads every entry point of a file, or the one that the options name.
    pub fn load_all(path: impl AsRef<Path>, options: &ShaderOptions) -> Result<Vec<Self>> {
        let path = path.as_ref();
        let (name, bytes, options) =
            (path.to_string_lossy(), read_source(path)?, options.reading_files());
        let settings = options.for_file(&name);
        let entries = match settings.entry {
            Some(_) => Vec::new(),
            None => front::entry_points(options.language_of(&name, &bytes)?, &bytes, &settings)?,
        };
        if entries.is_empty() {
            // The front end says best why there is nothing to compile.
            return Ok(vec![Self::from_bytes(&name, &bytes, &options)?]);
        }
        let load = |(entry, stage): (String, StageKind)| {
            Self::from_bytes(&name, &bytes, &options.clone().entry(entry).stage(stage))
        };
        entries.into_iter().map(load).collect()
    }

    /// Validates a module, such as one from an [`ir::Builder`].
    pub fn from_module(module: Module) -> Result<Self> {
        ir::validate(&module)?;
        Ok(Self::reflect(module))
    }

    fn reflect(module: Module) -> Self {
        let survey = reflect::Survey::new(&module);
        let declarations = reflect::declarations(&module, &survey);
        let slots = slots::layout(&module);
        Self(Arc::new(Reflected { module: Arc::new(module), survey, declarations, slots }))
    }

    /// The entry point's name.
    pub fn name(&self) -> &str {
        self.module().name()
    }

    /// The stage that it runs in.
    pub fn stage(&self) -> StageKind {
        self.module().stage.into()
    }

    /// Its IR, which lists its inputs, outputs, buffers, textures and samplers alike for every
    /// language.
    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// Contents for the constant buffer with this name or register, to be filled in by name. They
    /// start as the source's defaults, or as zeros.
    pub fn constants(&self, buffer: &str) -> Result<Constants> {
        let buffers = || self.declarations().iter().filter(|found| found.class == Class::Buffer);
        match buffers().find(|found| found.names.iter().any(|name| name == buffer)) {
            Some(found) => {
                Constants::holding(self, found.index, &self.module().buffers[found.index].defaults)
            }
            None => {
                let names: Vec<&str> = buffers().map(|found| &*found.names[0]).collect();
                refuse!(Resource, "{}", crate::names::unknown("buffer", buffer, &names))
            }
        }
    }

    pub(crate) fn shared_module(&self) -> &Arc<Module> {
        &self.0.module
    }

    pub(crate) fn facts(&self) -> Facts {
        self.0.survey.facts
    }

    pub(crate) fn declarations(&self) -> &[Declaration] {
        &self.0.declarations
    }

    pub(crate) fn slots(&self) -> &[Occupant] {
        &self.0.slots
    }

    pub(crate) fn buffer_usage(&self, buffer: usize) -> Usage {
        self.0.survey.buffers[buffer]
    }

    pub(crate) fn texture_usage(&self, texture: usize) -> Usage {
        self.0.survey.textures[texture]
    }

    /// Its barriers, in the order by which the back ends number them.
    pub(crate) fn barriers(&self) -> Vec<&ir::Statement> {
        let mut barriers = Vec::new();
        for function in &self.module().functions {
            ir::walk(&function.body, &mut |statement| {
                if statement.action == ir::Action::Barrier {
                    barriers.push(statement);
                }
            });
        }
        barriers
    }

    /// The error for a barrier that only part of a workgroup came to.
    pub(crate) fn divergence_at(&self, barrier: &ir::Statement) -> Error {
        let message = format!("a barrier of `{}` is in divergent code", self.name());
        let error = ir::Error::new(message).at(&self.module().sources, barrier.location);
        error
            .note("each invocation of a workgroup must come to the same barriers, until it ends")
            .into()
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shader").field("name", &self.name()).field("stage", &self.stage()).finish()
    }
}

pub(crate) fn read_source(path: &Path) -> Result<Vec<u8>> {
    front::read_source(path).map_err(|cause| Error::File { path: path.into(), cause })
}

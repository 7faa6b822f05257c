//! What a caller can change about a scene as it is loaded.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::{Format, ShaderOptions};

/// How to load a scene file or a lone pixel shader.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SceneOptions {
    pub(super) size: Option<[u32; 2]>,
    pub(super) format: Option<Format>,
    /// For each name, a file for each layer.
    pub(super) textures: BTreeMap<String, Vec<PathBuf>>,
    pub(super) allows_missing_media: bool,
    pub(super) shader: ShaderOptions,
}

impl SceneOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the size of a lone shader's target, which is 800x450 by default. In a scene file it
    /// replaces the `size` key.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: Some([width, height]), ..self }
    }

    /// Sets the format of a lone shader's target. The default is `rgba8unorm`, or 32-bit integers
    /// for a shader that outputs them.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Gives a file to a lone shader's texture, or replaces the contents of a scene file's. A name
    /// that is given again gets another layer, face or slice.
    pub fn texture(mut self, name: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        self.textures.entry(name.into()).or_default().push(file.into());
        self
    }

    /// Sets whether the pictures and videos of an export of Shadertoy's may be left without a file,
    /// and are then black. By default one that is read needs a [file](Self::texture).
    pub fn allow_missing_media(self, allows_missing_media: bool) -> Self {
        Self { allows_missing_media, ..self }
    }

    /// Says how to read a lone shader.
    pub fn shader(self, shader: ShaderOptions) -> Self {
        Self { shader, ..self }
    }
}

//! Scenes: resources, pipelines and passes from a TOML file, around a lone pixel shader, or from
//! an export of Shadertoy's. `docs/scene-files.md` lists the keys.

mod bind_groups;
mod bindings;
mod buffers;
mod constants;
mod context;
mod debug;
mod dispatches;
mod draws;
mod keys;
mod lone;
mod options;
mod origin;
mod passes;
mod pipelines;
mod resources;
mod shaders;
mod shadertoy;
mod source;
mod transfers;
mod values;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use toml::Spanned;

pub use self::options::SceneOptions;
use self::origin::Origin;
use self::passes::PlannedPass;
pub use self::source::SceneSource;
use crate::{Buffer, CommandList, Pass, Query, Renderer, Result, TextureView};

/// A scene that is ready to be drawn.
pub struct Scene {
    origin: Origin,
    passes: Vec<Spanned<PlannedPass>>,
    textures: BTreeMap<String, TextureView>,
    queries: BTreeMap<String, Query>,
    output: String,
    buffers: BTreeMap<String, Buffer>,
}

impl Scene {
    fn new(
        origin: Origin,
        passes: Vec<Spanned<PlannedPass>>,
        textures: BTreeMap<String, TextureView>,
        output: String,
    ) -> Self {
        Self {
            origin,
            passes,
            textures,
            queries: BTreeMap::new(),
            output,
            buffers: BTreeMap::new(),
        }
    }

    /// Reads and compiles a scene file, a lone pixel shader in any language, or the `.json` file
    /// that Shadertoy exports.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        SceneSource::load(path)?.compile()
    }

    /// The same with another size, other textures and so on.
    pub fn load_with(path: impl AsRef<Path>, options: &SceneOptions) -> Result<Self> {
        SceneSource::load_with(path, options)?.compile()
    }

    /// Compiles a scene file's text. `name` is for messages, and paths are relative to `folder`.
    pub fn parse(name: &str, text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        SceneSource::parse(name, text, folder)?.compile()
    }

    /// Records its passes. A scene with dispatches or transfers is refused: it needs
    /// [`Self::commands`].
    pub fn record(&self) -> Result<Vec<Pass>> {
        let record = |planned| {
            let refusal = || {
                self.origin.error(
                    planned,
                    "a scene with dispatches or transfers can only be recorded as a command list",
                )
            };
            passes::record_draws(&self.origin, planned)?.ok_or_else(refusal)
        };
        self.passes.iter().map(record).collect()
    }

    /// Records all the commands of one frame.
    pub fn commands(&self) -> Result<CommandList> {
        let mut list = CommandList::new();
        for planned in &self.passes {
            passes::record(&self.origin, planned, &mut list)?;
        }
        Ok(list)
    }

    /// Draws one frame: records every pass, and runs them. Its queries then hold that frame's counts.
    pub fn render(&self, renderer: &Renderer) -> Result<()> {
        renderer.submit(&self.start_frame()?)
    }

    /// Draws a frame as [`Self::render`] does, and tells where the time went.
    pub fn render_timed(&self, renderer: &Renderer) -> Result<crate::Timings> {
        renderer.submit_timed(&self.start_frame()?)
    }

    fn start_frame(&self) -> Result<CommandList> {
        let list = self.commands()?;
        for query in self.queries.values() {
            query.take();
        }
        Ok(list)
    }

    /// A buffer, by its name.
    pub fn buffer(&self, name: &str) -> Result<&Buffer> {
        self.origin.in_file(origin::find("buffer", &self.buffers, name))
    }

    /// Every buffer that is not given member by member, in the order of their names.
    pub fn buffers(&self) -> impl Iterator<Item = (&str, &Buffer)> {
        self.buffers.iter().map(|(name, buffer)| (name.as_str(), buffer))
    }

    /// The texture or view that the `output` key names, or else the one called `output`.
    pub fn output(&self) -> Result<&TextureView> {
        self.texture(&self.output)
    }

    /// A texture or a view, by its name.
    ///
    /// For a typed buffer, that is a copy of its first contents. [`Self::buffer`] has its bytes.
    pub fn texture(&self, name: &str) -> Result<&TextureView> {
        self.origin.in_file(origin::find("texture", &self.textures, name))
    }

    /// Every texture and view, in the order of their names.
    pub fn textures(&self) -> impl Iterator<Item = (&str, &TextureView)> {
        self.textures.iter().map(|(name, view)| (name.as_str(), view))
    }

    /// The files that it was made from, included ones too.
    pub fn files(&self) -> Vec<PathBuf> {
        self.origin.files()
    }

    /// Every query that a draw names, in the order of their names.
    pub fn queries(&self) -> impl Iterator<Item = (&str, &Query)> {
        self.queries.iter().map(|(name, query)| (name.as_str(), query))
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scene").field(&self.origin.name).finish()
    }
}
